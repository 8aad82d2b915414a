"""Whatever state `current` and its release are in, nothing published is erased or renumbered."""

import shutil

import pytest

import belmarc_ld
from belmarc_ld import SiteError
from belmarc_ld.store.integrity import find_damage
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, topic
from tests.publish.sites import answer, labels
from tests.publish.test_feed import Mirror

pytestmark = pytest.mark.usefixtures("no_recheck")

FIRST = [topic("1", "ЛЕС")]
SECOND = [topic("1", "ЛЯСЫ"), topic("2", "БОР")]


@pytest.fixture(scope="module")
def two_releases(tmp_path_factory):
    site = tmp_path_factory.mktemp("two")
    for records in (FIRST, SECOND):
        built(site, *records)
    return site


@pytest.fixture
def site(two_releases, tmp_path):
    return shutil.copytree(two_releases, tmp_path / "site")


def remove(path):
    shutil.rmtree(path) if path.is_dir() else path.unlink()


def cut(path):
    path.write_bytes(path.read_bytes()[:-9])


def overwrite(path):
    path.write_bytes(b"\xff" * path.stat().st_size)


def flip_a_bit(path):
    content = path.read_bytes()
    path.write_bytes(content[:-20] + bytes([content[-20] ^ 1]) + content[-19:])


@pytest.mark.parametrize("pointer", [None, "", "rubbish", "000001", "000000"])
def test_a_wrong_pointer_stops_a_build_and_not_a_rollback(site, pointer):
    (site / "current").unlink() if pointer is None else (site / "current").write_text(pointer)
    for update in (False, True):
        with pytest.raises(SiteError, match="Write 000002 into that file"):
            built(site, *FIRST, update=update)
    assert belmarc_ld.rollback(site).release == "000003"
    assert Site(site).names() == ["000001", "000002", "000003"]
    assert labels(site) == {"1": "ЛЕС", "2": "†БОР"}


def test_a_failed_build_leaves_the_only_release_that_has_lost_its_pointer(tmp_path):
    built(tmp_path, *FIRST)
    (tmp_path / "current").unlink()
    with pytest.raises(belmarc_ld.InputError):
        belmarc_ld.build(tmp_path / "absent.mrc", site=tmp_path, force=True)
    assert Site(tmp_path).names() == ["000001"]
    assert built(tmp_path, *FIRST, force=True).release == "000002"


@pytest.mark.parametrize(
    ("name", "damage", "starts_anew"),
    [
        ("manifest.json", cut, False),
        ("private/records.jsonl.gz", remove, False),
        ("index.sqlite", overwrite, True),
        ("index.sqlite", flip_a_bit, True),
        ("changes/feed.sqlite", remove, True),
    ],
)
def test_a_damaged_release_can_be_rolled_back(site, name, damage, starts_anew):
    damage(site / "releases/000002" / name)
    with pytest.raises(SiteError, match=r"000002 is .*belmarc-ld rollback"):
        built(site, *SECOND)
    belmarc_ld.rollback(site)
    assert labels(site) == {"1": "ЛЕС", "2": "†БОР"}
    assert answer(site, "/changes/2").status_code == (410 if starts_anew else 200)
    mirror = Mirror(site)
    mirror.follow()
    assert mirror.triples == set(dumped(site).splitlines())


def test_a_lost_folder_keeps_its_number(site):
    remove(site / "releases/000002")
    with pytest.raises(SiteError, match=r"000002 is missing\. Restore that folder"):
        built(site, *SECOND)
    assert belmarc_ld.rollback(site).release == "000003"
    assert answer(site, "/changes/2").status_code == 410


def test_force_replaces_a_damaged_only_release_and_keeps_its_base_and_uris(tmp_path):
    built(tmp_path, *SECOND)
    for name in ("manifest.json", "index.sqlite", "private"):
        remove(tmp_path / "releases/000001" / name)
    with pytest.raises(SiteError, match="build --force"):
        belmarc_ld.rollback(tmp_path)
    built(tmp_path, *FIRST, base="", force=True)
    assert (Site(tmp_path).current().base, labels(tmp_path)) == (BASE, {"1": "ЛЕС", "2": "†"})


def test_the_same_records_mend_a_release_that_has_lost_a_dump(site):
    remove(site / "releases/000002/dumps/all.nt.gz")
    assert built(site, *SECOND).release == "000003"


def test_each_missing_or_cut_file_is_found(site):
    release = Site(site).current()
    assert find_damage(release, thorough=True) == {}
    for path in [path for path in release.folder.rglob("*") if path.is_file()]:
        name, content = path.relative_to(release.folder).as_posix(), path.read_bytes()
        if name != "manifest.json" and not name.startswith("store/LO"):
            for damage in (cut, remove) if content else (remove,):
                damage(path)
                assert find_damage(release).keys() == {name}
            path.write_bytes(content)


@pytest.mark.parametrize(("name", "damage"), [("store", remove), ("search.sqlite", overwrite)])
def test_health_fails_when_a_part_is_lost_under_a_running_server(site, name, damage):
    client = belmarc_ld.create_app(site).test_client()
    assert client.get("/health").status_code == 200
    damage(site / "releases/000002" / name)
    assert client.get("/health").status_code == 503

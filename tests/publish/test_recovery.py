"""Damage is found and mended, backups are whole, and no release number is used twice."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import belmarc_ld
from belmarc_ld import SettingsError, SiteError
from belmarc_ld.publish.apply import Change
from belmarc_ld.store import backup
from belmarc_ld.store.backup import back_up
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, record, topic
from tests.publish.sites import answer, files_holding, labels, many
from tests.publish.test_feed import Mirror
from tests.running import command

FIRST = [topic("1", "ЛЕС")]
SECOND = [topic("1", "ЛЯСЫ"), record("2", "250 ##$aБОР", "830 ##$aСлужбовае")]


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
    middle = len(content) // 3
    path.write_bytes(content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :])


def spoil_a_page(path):
    with closing(sqlite3.connect(path)) as db:
        (page,) = db.execute("SELECT max(rootpage) FROM sqlite_master").fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 8192)
        file.write(b"\xff" * 100)


def largest(site, pattern):
    return max(site.glob(pattern), key=lambda path: path.stat().st_size)


def assert_mirror_follows(site):
    mirror = Mirror(site)
    mirror.follow()
    assert mirror.triples == set(dumped(site).splitlines())


@pytest.mark.parametrize("damage", [remove, overwrite, spoil_a_page])
@pytest.mark.parametrize("name", ["site.sqlite", "private.sqlite"])
def test_a_damaged_database_is_made_again_from_the_other(site, name, damage):
    damage(site / name)
    if damage is spoil_a_page:
        assert belmarc_ld.verify(site).keys() == {name}
    with pytest.raises(SiteError, match=rf"{name} is missing, damaged.*build --force"):
        built(site, *SECOND)
    assert built(site, *FIRST, base="", force=True).release == "000003"
    assert (Site(site).current().base, labels(site)) == (BASE, {"1": "ЛЕС", "2": "†БОР"})
    assert answer(site, "/changes/2").status_code == (410 if name == "site.sqlite" else 200)
    assert_mirror_follows(site)
    assert belmarc_ld.verify(site) == {}


def test_a_lost_public_database_can_be_rolled_back(site):
    remove(site / "site.sqlite")
    assert belmarc_ld.rollback(site).release == "000003"
    assert labels(site) == {"1": "ЛЕС", "2": "†БОР"}


@pytest.mark.parametrize("name", ["site.sqlite", "private.sqlite"])
def test_one_database_from_an_older_backup_costs_no_release(site, tmp_path, name):
    back_up(Site(site), tmp_path / "backup", public=False)
    built(site, topic("3", "ЛУГ"), update=True)
    shutil.copyfile(tmp_path / "backup" / name, site / "copy")
    (site / "copy").replace(site / name)
    with pytest.raises(SiteError, match=rf"{name} is missing, damaged or out of date"):
        built(site, *SECOND)
    assert built(site, *SECOND, force=True).release == "000004"
    assert labels(site)["3"] == "†ЛУГ"


def test_a_site_with_neither_database_sound_is_not_started_anew(site):
    for name in ("site.sqlite", "private.sqlite"):
        overwrite(site / name)
    with pytest.raises(SiteError, match=r"Restore the site from a backup$"):
        built(site, *SECOND, force=True)


@pytest.mark.parametrize("damage", [remove, cut, flip_a_bit])
@pytest.mark.parametrize("files", ["graph/000002/*.sst", "dumps/000002/*.gz"])
def test_the_same_records_mend_the_graph_or_the_dumps(site, files, damage):
    client = belmarc_ld.create_app(site).test_client()
    damage(largest(site, files))
    assert client.get("/health").status_code == (200 if damage is flip_a_bit else 503)
    [part] = belmarc_ld.verify(site)
    assert part.startswith(files[:12])
    assert client.get("/health").status_code == 503
    assert built(site, *SECOND).is_new == files.startswith("graph")
    assert (belmarc_ld.verify(site), client.get("/health").status_code) == ({}, 200)


def empty(path):
    path.write_bytes(b"")


@pytest.mark.parametrize("damage", [remove, cut, empty])
@pytest.mark.parametrize("name", ["changes/000001-added.nt.gz", "changes/000002-removed.nt.gz"])
def test_a_lost_patch_starts_the_feed_anew_and_costs_no_version(site, name, damage):
    damage(site / name)
    assert belmarc_ld.verify(site).keys() == {name}
    assert built(site, *SECOND).release == "000003"
    assert (belmarc_ld.verify(site), answer(site, "/changes/1").status_code) == ({}, 410)
    assert_mirror_follows(site)
    assert [one["label"] for one in answer(site, "/history/1").json["versions"]] == ["ЛЕС", "ЛЯСЫ"]


def test_a_build_notices_that_the_first_patch_was_cut_with_its_dump(tmp_path):
    built(tmp_path, *FIRST)
    cut(tmp_path / "dumps/000001/all.nt.gz")  # the two are one file
    built(tmp_path, *FIRST)
    assert belmarc_ld.verify(tmp_path) == {}
    assert_mirror_follows(tmp_path)


@pytest.mark.parametrize(
    ("lost", "named"),
    [
        ("dumps", "dumps/000002"),
        ("dumps/000002", "dumps/000002"),
        ("dumps/000002/dumps.json", "dumps/000002"),
        ("dumps/000001/all.ttl.gz", "dumps/000001/all.ttl.gz"),
    ],
)
def test_any_lost_dump_is_noticed_and_then_made_again_or_given_up(site, lost, named):
    remove(site / lost)
    assert answer(site, "/health").json["parts"] == {named: "is missing"}
    assert answer(site, "/dumps/1/all.ttl.gz").status_code in (200, 410, 503)
    assert not built(site, *SECOND).is_new
    assert belmarc_ld.verify(site) == {}
    assert answer(site, "/dumps/all.nt.gz").headers["Content-Location"] == "000002/all.nt.gz"
    assert answer(site, "/dumps/1/all.ttl.gz").status_code == (200 if "02" in lost else 410)


def test_a_lost_private_database_is_damage_but_a_public_copy_is_sound(site, tmp_path):
    back_up(Site(site), tmp_path / "copy", public=True)
    for path in site.glob("private.*"):
        remove(path)
    assert belmarc_ld.verify(site) == {"private.sqlite": "is missing, damaged or out of date"}
    assert belmarc_ld.verify(tmp_path / "copy") == {}


def test_a_site_that_has_lost_a_database_is_not_taken_for_an_empty_one(site):
    remove(site / "site.sqlite")
    with pytest.raises(SiteError, match=r"site.sqlite is missing. Restore"):
        Site(site).current()
    remove(site / "private.sqlite")
    with pytest.raises(SiteError, match=r"Restore the site from a backup$"):
        built(site, *SECOND)


@pytest.mark.parametrize("damage", [remove, flip_a_bit])
@pytest.mark.parametrize("files", ["graph/000002/*.sst", "dumps/000001/*.gz", "changes/*2-*"])
def test_no_backup_is_made_that_could_not_be_restored(site, tmp_path, files, damage):
    damage(largest(site, files))
    with pytest.raises(SiteError, match=rf"is damaged \({files[:7]}.*no backup is made"):
        back_up(Site(site), tmp_path / "backup", public=False)
    assert [path.name for path in tmp_path.iterdir()] == ["site"]


@pytest.mark.parametrize(
    ("name", "table", "column"), [("site", "document", "packed"), ("private", "source", "record")]
)
def test_a_corrupt_value_in_a_sound_database_is_found_and_mended(
    site, tmp_path, name, table, column
):
    back_up(Site(site), tmp_path / "good", public=False)
    cut_short = f"{column} = substr({column}, 1, length({column}) - 1)"
    with closing(sqlite3.connect(site / f"{name}.sqlite")) as db, db:
        db.execute(f"UPDATE {table} SET {cut_short} WHERE path = 'auth/2'")
    assert answer(site, "/doc/2.ttl").status_code == (503 if name == "site" else 200)
    with pytest.raises(SiteError, match=rf"{name}.sqlite is corrupt.*no backup is made"):
        back_up(Site(site), tmp_path / "bad", public=False)
    assert belmarc_ld.verify(site).keys() == {f"{name}.sqlite"}
    belmarc_ld.restore(tmp_path / "good", site=site)
    assert (belmarc_ld.verify(site), labels(site)) == ({}, {"1": "ЛЯСЫ", "2": "БОР"})


@pytest.mark.parametrize("name", ["site.sqlite", "private.sqlite"])
def test_databases_of_two_releases_are_damage(site, tmp_path, name):
    back_up(Site(site), tmp_path / "old", public=False)
    built(site, topic("3", "ЛУГ"), update=True)
    (tmp_path / "old" / name).replace(site / name)
    with pytest.raises(SiteError, match=rf"{name} is missing, damaged or out of date"):
        back_up(Site(site), tmp_path / "mixed", public=False)
    assert belmarc_ld.verify(site).keys() == {name}


def test_a_site_that_has_lost_both_databases_is_restored_in_its_folder(site, tmp_path):
    back_up(Site(site), tmp_path / "backup", public=False)
    overwrite(site / "site.sqlite")
    assert belmarc_ld.verify(site).keys() == {"site.sqlite"}
    for path in site.glob("*.sqlite*"):
        remove(path)
    assert belmarc_ld.restore(tmp_path / "backup", site=site).release == "010003"
    assert answer(site, "/health").status_code == 200
    assert {path.stat().st_nlink for path in site.glob("graph/010003/*.sst")} == {1}  # loaded anew


def test_a_stopped_restore_into_an_empty_folder_still_skips_the_numbers(site, tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Draft, "publish", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            belmarc_ld.restore(site, site=tmp_path / "new")
    assert belmarc_ld.restore(site, site=tmp_path / "new").release == "010003"
    assert answer(tmp_path / "new", "/changes/1").status_code == 410
    assert belmarc_ld.verify(tmp_path / "new") == {}


@pytest.mark.parametrize("name", ["graph/000003", "changes/000003-added.nt.gz"])
def test_a_draft_that_has_lost_a_file_is_not_published(site, name):
    built(site, topic("3", "ЛУГ"), update=True, draft=True)
    remove(site / name)
    with pytest.raises(SiteError, match=f"the draft is damaged .{name}"):
        belmarc_ld.publish_draft(site)
    assert Site(site).current().name == "000002"


def test_an_update_that_meets_a_corrupt_triple_store_loads_a_new_one(tmp_path):
    built(tmp_path, *many(100))
    for path in tmp_path.glob("graph/000001/*.sst"):
        flip_a_bit(path)
    built(tmp_path, topic("new", "НОВАЕ"), update=True)
    assert belmarc_ld.verify(tmp_path) == {}


def test_a_rollback_does_not_wait_for_dump_hours_to_replace_what_it_withdrew(tmp_path):
    built(tmp_path, *FIRST, settings=belmarc_ld.Settings(dump_hours=24))
    remove(tmp_path / "dumps/000001/all.ttl.gz")  # so that the next release writes dumps
    built(tmp_path, topic("1", "ЛЯСЫ"))
    belmarc_ld.rollback(tmp_path)
    assert answer(tmp_path, "/dumps/all.nt.gz").headers["Content-Location"] == "000003/all.nt.gz"


@pytest.mark.parametrize(
    ("name", "statement", "where"),
    [
        ("site", "UPDATE heading SET label = 'ІНШАЕ' WHERE path = 'auth/2'", "heading: auth/2"),
        ("site", "UPDATE word SET count = 5 WHERE name = 'бор'", "word: бор"),
        ("private", "DELETE FROM state WHERE path = 'auth/1'", "state: auth/1"),
        ("private", "DELETE FROM tie", "ties"),
    ],
)
def test_verify_says_where_rows_differ_from_a_rebuild(site, name, statement, where):
    with closing(sqlite3.connect(site / f"{name}.sqlite")) as db, db:
        db.execute(statement)
    result = command("verify", "--site", site)
    assert (result.returncode, where in result.stdout) == (1, True)
    built(site, "", update=True)
    assert belmarc_ld.verify(site) == {}


def test_a_site_of_a_later_format_is_left_alone(site):
    with closing(sqlite3.connect(site / "site.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")
    for act in (
        belmarc_ld.create_app,
        belmarc_ld.rollback,
        lambda site: built(site, *FIRST, force=True),
    ):
        with pytest.raises(SiteError, match=r"format 99.*upgrade"):
            act(site)


def test_the_side_files_stay_for_a_server_that_may_not_write(two_releases):
    assert {"site.sqlite-wal", "site.sqlite-shm"} <= {path.name for path in two_releases.iterdir()}


@pytest.mark.parametrize("stage", [(Change, "_prepare"), (Draft, "publish"), (Draft, "prune")])
def test_a_backup_taken_during_a_build_is_a_whole_site(site, tmp_path, monkeypatch, stage):
    copy, step = tmp_path / "backup", getattr(*stage)
    with monkeypatch.context() as patch:
        patch.setattr(
            *stage, lambda *values: back_up(Site(site), copy, public=False) and step(*values)
        )
        built(site, topic("3", "ЛУГ"), update=True)
    assert Site(copy).current().name == ("000003" if "prune" in stage else "000002")
    built(copy, topic("4", "ГАЙ"), update=True)
    assert (belmarc_ld.verify(copy), "3" in labels(copy)) == ({}, "prune" in stage)
    assert (copy / "private.sqlite").stat().st_mode & 0o777 == 0o600


def test_a_release_that_becomes_live_during_a_backup_is_not_in_it(site, tmp_path, monkeypatch):
    connect, builds = backup.connect, [lambda: built(site, topic("3", "ЛУГ"), update=True)]
    monkeypatch.setattr(
        backup, "connect", lambda *values: (builds and builds.pop()(), connect(*values))[1]
    )
    assert back_up(Site(site), tmp_path / "backup", public=False).name == "000002"
    assert (labels(tmp_path / "backup").keys(), belmarc_ld.verify(tmp_path / "backup")) == (
        {"1", "2"},
        {},
    )


def test_a_server_follows_a_link_from_one_public_copy_to_the_next(site, tmp_path):
    served = tmp_path / "served"
    assert command("backup", tmp_path / "a", "--public", "--site", site).returncode == 0
    served.symlink_to(tmp_path / "a")
    client = belmarc_ld.create_app(served).test_client()
    assert (client.get("/health").json["release"], belmarc_ld.verify(served)) == ("000002", {})
    assert (files_holding(tmp_path / "a", "Службовае"), bool(files_holding(site, "Службовае"))) == (
        set(),
        True,
    )

    built(site, topic("3", "ЛУГ"), update=True)
    back_up(Site(site), tmp_path / "b", public=True)
    (tmp_path / "next").symlink_to(tmp_path / "b")
    (tmp_path / "next").replace(served)
    assert "ЛУГ" in client.get("/doc/3.ttl").text
    with pytest.raises(SettingsError, match="not empty"):
        back_up(Site(site), tmp_path / "b", public=True)

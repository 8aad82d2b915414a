"""After `forget`, no file holds what should never have been public, and every URI answers."""

import pytest
from click.testing import CliRunner
from rdflib import DCTERMS

import belmarc_ld
from belmarc_ld import InputError, Settings, SiteError
from belmarc_ld.cli import releases as commands
from belmarc_ld.publish.apply import Change
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, pairs, published, record, topic
from tests.publish.sites import BARE_DELETION, answer, files_holding, labels, records_with
from tests.publish.test_feed import Mirror

pytestmark = pytest.mark.usefixtures("no_recheck")

SECRET = "Сакрэтава"
OTHER = record("2", "200 #1$aІншая$bГанна")
PERSON = f"200 #1$a{SECRET}$bГанна", f"400 #1$a{SECRET}$bГ.", f"340 ##$aЖыве ў вёсцы {SECRET}"
MERGED = record("1", *PERSON, "835 ##$92", kind="dx")


def assert_answers(site, name):
    assert answer(site, f"/auth/{name}").status_code == 303
    for extension in ("html", "ttl", "jsonld", "rdf", "nt"):
        assert answer(site, f"/doc/{name}.{extension}").status_code == 200


@pytest.mark.parametrize("deletion", ["", BARE_DELETION.format(1), MERGED])
def test_a_tombstone_loses_its_text_for_good(tmp_path, deletion):
    built(tmp_path, record("1", *PERSON), OTHER)
    built(tmp_path, deletion, OTHER)
    assert {"site.sqlite", "graph/000002"} <= files_holding(tmp_path, SECRET)
    belmarc_ld.forget("1", site=tmp_path)
    for _ in range(2):
        assert files_holding(tmp_path, SECRET) == set()
        assert labels(tmp_path)["1"] == "†"
        successors = pairs(published(tmp_path), DCTERMS.isReplacedBy)
        assert successors == ({("1", "2")} if deletion == MERGED else set())
        assert_answers(tmp_path, "1")
        built(tmp_path, deletion, OTHER, topic("3", "ЛЕС"))  # the export still has it


def test_a_heading_that_was_only_cited_loses_its_label(tmp_path):
    built(tmp_path, record("2", "250 ##$aЛЕС", f"500 #1$39$a{SECRET}"))
    built(tmp_path, topic("2", "ЛЕС"))
    belmarc_ld.forget(BASE + "auth/9", site=tmp_path)
    assert files_holding(tmp_path, SECRET) == set()
    assert_answers(tmp_path, "9")


def test_a_staff_note_goes_and_the_graph_stays(tmp_path):
    noted = record(
        "1", f"830 ##$a{SECRET}", "250 ##$aЛЕС", "550 ##$92$5g$aБОР", f"999 ##$a{SECRET}"
    )
    built(tmp_path, noted, topic("2", "БОР"), settings=Settings(editorial_notes=True))
    built(tmp_path, noted, topic("2", "БОР"))
    before = dumped(tmp_path)
    assert belmarc_ld.forget(site=tmp_path).headings == (0, 0, 0)
    assert (files_holding(tmp_path, SECRET), dumped(tmp_path)) == (set(), before)


def test_mirrors_are_told_to_load_afresh_and_can_follow_on(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"), topic("2", SECRET))
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР"))
    belmarc_ld.forget(site=tmp_path)
    for path in ("/changes/1", "/changes/2", "/changes/000002-removed.nt.gz"):
        gone = answer(tmp_path, path)
        assert (gone.status_code, f"afresh from {BASE}changes/3" in gone.text) == (410, True)
    assert answer(tmp_path, "/dumps/000002/all.nt.gz").status_code == 410
    first = answer(tmp_path, "/changes/3").json
    assert ("afresh" in first["summary"], "prev" in first) == (True, False)
    mirror = Mirror(tmp_path)
    assert mirror.follow() >= {("Add", "auth/1"), ("Add", "auth/2")}
    with pytest.raises(SiteError, match="no earlier release"):
        belmarc_ld.rollback(tmp_path)
    built(tmp_path, topic("3", "ЛУГ"), update=True)
    assert mirror.follow() == {("Create", "auth/3")}
    assert mirror.triples == set(dumped(tmp_path).splitlines())
    feed = Site(tmp_path).current().feed()
    assert [feed.item(f"auth/{n}").release for n in (1, 2, 3)] == [1, 2, 4]


def test_the_next_build_finishes_a_forget_that_was_stopped(tmp_path, monkeypatch):
    built(tmp_path, topic("1", SECRET))
    built(tmp_path, topic("1", "ЛЕС"))
    with monkeypatch.context() as patch:
        patch.setattr(Change, "_finish", lambda *_: None)
        belmarc_ld.forget(site=tmp_path)
    built(tmp_path, "", update=True)
    assert files_holding(tmp_path, SECRET) == set()


@pytest.mark.parametrize(("name", "message"), [("1", "is in use"), ("7", "nothing was ever")])
def test_a_wrong_id_erases_nothing(tmp_path, name, message):
    built(tmp_path, topic("1", "ЛЕС"))
    with pytest.raises(InputError, match=message):
        belmarc_ld.forget([name], site=tmp_path)
    assert Site(tmp_path).names() == ["000001"]


def test_a_record_that_still_has_the_text_is_named(tmp_path):
    citing = record("2", "200 #1$aІншая$bГанна", f"500 #1$31$a{SECRET}$bГанна")
    built(tmp_path, record("1", *PERSON, kind="dx"), citing)
    result = CliRunner().invoke(commands.forget, ["1", "--site", str(tmp_path)])
    assert (result.exit_code, "Record 2, 500: This field still" in result.stderr) == (1, True)
    assert records_with(built(tmp_path, record("1", *PERSON), OTHER), "forgotten-in-use") == ["1"]

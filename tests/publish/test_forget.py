"""After `forget`, no file holds what should never have been public, and every URI answers."""

import pytest
from click.testing import CliRunner
from rdflib import DCTERMS

import belmarc_ld
from belmarc_ld import InputError, Settings, SiteError
from belmarc_ld.cli import commands
from belmarc_ld.mapping.erasure import Erasures, marks_of
from belmarc_ld.publish import apply
from belmarc_ld.store.backup import back_up
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, pairs, published, record, topic
from tests.privacy.outlets import everything_served
from tests.publish.sites import BARE_DELETION, answer, files_holding, labels, records_with
from tests.publish.test_feed import Mirror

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


def test_a_note_that_only_the_history_has_loses_the_name(tmp_path):
    friend = record("2", "200 #1$aІншая$bГанна", "300 0#$aСяброўка Ганны Сакрэтавай")
    built(tmp_path, record("1", *PERSON), friend)
    built(tmp_path, record("1", *PERSON), OTHER)
    assert "Сакрэтавай" in answer(tmp_path, "/doc/2.ttl?release=1").text
    belmarc_ld.forget("1", site=tmp_path)
    assert files_holding(tmp_path, "Сакрэтавай") <= {"private.sqlite"}
    assert "Сакрэтавай" not in answer(tmp_path, "/doc/2.ttl?release=1").text


@pytest.mark.parametrize(
    ("note", "is_named"),
    [
        ("Вучань Канстанціна Зарблата", True),
        ("Ліст Зарблату Канстанціну", True),
        ("Вучань Івана Зарблата", False),
    ],
)
def test_an_erased_name_is_known_in_any_case(note, is_named):
    marks = marks_of(["Зарблат, Канстанцін (1901—1970)"], (), is_person=True)
    assert Erasures({"auth/1": ()}, marks).is_named_in(note) == is_named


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
        patch.setattr(apply, "finish", lambda *_, **__: None)
        belmarc_ld.forget("1", site=tmp_path)
    for path in (
        "/doc/1.ttl?release=1",
        "/history/1",
        "/changes/000001-added.nt.gz",
        "/changes/1.ru",
    ):
        assert answer(tmp_path, path).status_code == 503
    built(tmp_path, "", update=True)
    assert files_holding(tmp_path, SECRET) == set()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ids": "7"}, "nothing was ever"),
        ({"ids": "1", "fields": "250"}, "its heading"),
        ({"fields": "300"}, "name the record"),
        ({"ids": "1", "lift": True}, "nothing of 1"),
    ],
)
def test_a_wrong_request_erases_nothing(tmp_path, options, message):
    built(tmp_path, topic("1", "ЛЕС"))
    with pytest.raises(InputError, match=message):
        belmarc_ld.forget(site=tmp_path, **options)
    assert Site(tmp_path).names() == ["000001"]


CITING = (
    record(
        "2",
        "200 #1$aІншая$bГанна",
        f"500 #1$31$5xxxe$a{SECRET}$bГанна",
        f"300 0#$aСястра {SECRET}й",
    ),
    record("3", "250 ##$aЛЕС", f"500 #1$a{SECRET}$bГанна"),
    f"LDR 00000nam0#2200000###450#\n001 b\n200 1#$aВершы$fГанна {SECRET}\n"
    f"700 #1$31$a{SECRET}$bГ.\n\n",
)


def test_a_record_in_use_goes_from_everything_and_stays_gone(tmp_path):
    site, export = tmp_path / "site", (record("1", *PERSON), *CITING)
    built(site, *export, topic("4", "БОР"))
    built(site, *export, topic("4", "БАРЫ"))
    back_up(Site(site), tmp_path / "backup", public=False)
    result = CliRunner().invoke(commands.forget, ["1", "--site", str(site)])
    assert (result.exit_code, "push URL --full" in result.stderr) == (0, True)
    served = everything_served(site, ["Ганна", "ЛЕС"])
    assert [place for place, text in served.items() if SECRET in text] == []
    for step in (
        lambda: None,
        lambda: built(site, *export, topic("4", "БОРЫК")),
        lambda: belmarc_ld.rollback(site),
        lambda: belmarc_ld.restore(tmp_path / "backup", site=site),
        lambda: built(site, record("1", *PERSON), update=True, force=True),
    ):
        step()
        assert files_holding(site, SECRET) == set()
        assert labels(site)["1"] == "†"
    assert_answers(site, "1")
    assert belmarc_ld.verify(site) == {}
    assert "БОР" in answer(site, "/doc/4.ttl?release=1").text
    assert "Іншая" in answer(site, "/doc/2.ttl?release=1").text
    listed = CliRunner().invoke(commands.forget, ["--list", "--site", str(site)]).stdout
    assert listed.split() == ["1", f"{BASE}auth/1", "whole", "record"]
    belmarc_ld.forget("1", lift=True, site=site)
    built(site, *export, topic("4", "БАРЫ"))
    assert all(SECRET in answer(site, f"/doc/{name}.ttl").text for name in ("1", "2", "work/b"))


def test_a_field_goes_from_every_version_and_the_rest_stays(tmp_path):
    def version(number):
        return record("1", "250 ##$aЛЕС", f"300 0#$a{SECRET} {number}", f"450 ##$aпушча {number}")

    built(tmp_path, version(1))
    built(tmp_path, version(2))
    mirror = Mirror(tmp_path)
    mirror.follow()
    belmarc_ld.forget("1", fields="300", site=tmp_path)
    built(tmp_path, version(3))
    assert files_holding(tmp_path, SECRET) == set()
    assert "пушча 1" in answer(tmp_path, "/doc/1.ttl?release=1").text
    mirror.follow()
    assert mirror.triples == set(dumped(tmp_path).splitlines())


def test_a_record_that_still_has_the_name_is_named_and_a_namesake_keeps_its_links(tmp_path):
    noted = record("2", "250 ##$aЛЕС", f"300 0#$aАпісала Ганна {SECRET}")
    namesake = record("3", f"200 #1$a{SECRET}$bГанна$f1800—1870")
    citing = record("4", "250 ##$aБОР", f"500 #1$33$a{SECRET}$bГанна$f1800—1870")
    built(tmp_path, record("1", *PERSON), noted, namesake, citing)
    assert "2" in records_with(belmarc_ld.forget("1", site=tmp_path), "forgotten-cited")
    assert SECRET in answer(tmp_path, "/doc/4.ttl").text
    assert records_with(built(tmp_path, record("1", *PERSON), update=True), "forgotten-in-use") == [
        "1"
    ]

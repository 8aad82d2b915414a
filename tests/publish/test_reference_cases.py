"""The nightly accidents of the reference data, each with its right result."""

import pytest
from rdflib import DCTERMS, SKOS

import belmarc_ld
from belmarc_ld import ReleaseRefusedError, Settings
from belmarc_ld.store.site import Site
from tests.examples import BASE, pairs, published
from tests.needs import shared
from tests.publish.sites import answer, files_holding, labels, records_with


def nights(site, *steps, **options):
    """Builds each step in turn: file names, after a + for an update."""
    for step in steps:
        files = [shared(f"cases/releases/{name}") for name in step.lstrip("+").split()]
        report = belmarc_ld.build(files, site=site, base=BASE, update=step[0] == "+", **options)
    return report


TWO = {"a1": "МЛЫНЫ", "a2": "ВЕТРАКІ"}


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ("cut.xml", "breaks off"),
        ("oai-page1.xml", "p2"),
        ("oai-page1.xml oai-error.xml", "badResumptionToken.*The token has expired"),
        ("oai-error.xml", "badResumptionToken.*The token has expired"),
        ("+oai-error.xml", "badResumptionToken.*The token has expired"),
        ("sru-page1.xml", "goes on"),
    ],
)
def test_an_incomplete_input_is_refused(tmp_path, files, reason):
    nights(tmp_path, "two.txt")
    with pytest.raises(ReleaseRefusedError, match=f"{reason}.*--force"):
        nights(tmp_path, files)
    assert (Site(tmp_path).names(), labels(tmp_path)) == (["000001"], TWO)


@pytest.mark.parametrize(
    ("steps", "expected", "findings"),
    [
        (
            ["two.txt", "a2-broken.xml"],
            TWO,
            {"last-good-version": ["a2"], "record-malformed": ["a2"]},
        ),
        (["two.txt places-same-ids.txt"], TWO, {"duplicate-id": ["a1", "a2"]}),
        (["two.txt", "+places-same-ids.txt"], TWO, {"kind-changed": ["a1", "a2"]}),
        (
            ["two.txt", "places-same-ids.txt"],
            TWO,
            {"kind-changed": ["a1", "a2"]},
        ),
        (
            ["renumbered-2.txt", "renumbered-1.txt"],
            {"1": "Млыны", "2": "Першы, Іван", "3": "Горад"},
            {"kind-changed": ["1", "2", "3"]},
        ),
        (
            ["oai-1.xml", "+oai-2.xml"],
            {"BY-X-a1": "†Адзін", "a2": "†Два", "000000003": "†Тры", "4": "†Чатыры"}
            | {"5": "†Пяць", "6": "†Шэсць", "7": "Сем"},
            {},
        ),
        (["two.txt", "+oai-delete-same-day.xml"], {"a1": "МЛЫНЫ", "a2": "†ВЕТРАКІ"}, {}),
        (
            ["oai-page1.xml oai-page2.xml", "+oai-deleted-utc.xml"],
            {"1": "Mills", "2": "†Bridges", "3": "Roads", "4": "Wells"},
            {},
        ),
        (["aleph.xml"], {"a1": "Млыны", "a2": "†Выдалены", "a3": "†Выдалены ў Aleph"}, {}),
        (["late-005-a.txt", "+late-005-b.txt"], {"1": "НОВЫ"}, {"older-than-published": ["1"]}),
        (["tenths.txt"], {"1": "НОВЫ"}, {"replaced-by-newer": ["1"], "duplicate-id": []}),
        (["future-1.txt"], {"1": "Млынны"}, {"future-version": ["1"]}),
        (["future-1.txt", "+future-2.txt"], {"1": "Млыны"}, {"future-version": []}),
        (["future-1.txt", "future-2.txt"], {"1": "Млыны"}, {"version-went-back": []}),
    ],
)
def test_what_is_published_and_what_is_reported(tmp_path, steps, expected, findings):
    report = nights(tmp_path, *steps)
    assert labels(tmp_path) == expected
    assert {code: records_with(report, code) for code in findings} == findings


@pytest.mark.parametrize(
    "steps", [["foreign-035-1.txt", "foreign-035-2.txt"], ["other-system-035.txt"]]
)
def test_another_systems_number_makes_no_successor(tmp_path, steps):
    nights(tmp_path, *steps)
    graph = published(tmp_path)
    assert pairs(graph, DCTERMS.isReplacedBy) == pairs(graph, SKOS.broader) == set()


@pytest.mark.parametrize("rolls_back", [True, False])
def test_a_mistaken_former_id_does_not_stick(tmp_path, rolls_back):
    nights(tmp_path, "sticky-1.txt", "sticky-2.txt", "sticky-3-mistake.txt")
    assert answer(tmp_path, "/auth/never").status_code == 301
    if rolls_back:
        belmarc_ld.rollback(tmp_path)
        assert pairs(published(tmp_path), DCTERMS.isReplacedBy) == set()
        assert answer(tmp_path, "/auth/never").status_code == 404
    nights(tmp_path, "sticky-4-corrected.txt")
    assert pairs(published(tmp_path), DCTERMS.isReplacedBy) == {("old", "forest")}
    assert answer(tmp_path, "/auth/never").status_code == 404


def test_a_quiet_night(tmp_path):
    report = nights(tmp_path, "two.txt", "+oai-norecords.xml")
    assert (report.is_new, Site(tmp_path).names()) == (False, ["000001"])


def test_a_staff_note_is_forgotten(tmp_path):
    nights(tmp_path, "staff-note.txt", settings=Settings(editorial_notes=True))
    nights(tmp_path, "staff-note.txt")
    assert files_holding(tmp_path, "STAFFONLY") == {"private.sqlite"}
    belmarc_ld.forget(site=tmp_path)
    assert files_holding(tmp_path, "STAFFONLY") == set()

"""What a tombstone keeps of its record, and which record a provider's deletion makes one of."""

import pytest
from rdflib import DCTERMS, OWL, RDF, SKOS, Literal, URIRef

from belmarc_ld.publish import run
from belmarc_ld.store.site import Site
from tests.examples import AUTH, BASE, MADS, built, converted, pairs, published, record, topic
from tests.marc21.examples import marc21
from tests.publish.provider import BOOK, item, marcxml, page
from tests.publish.sites import BARE_DELETION, answer, labels

FOREST = record("1", "152 ##$bDVNLB", "250 ##$aЛЕС", "035 ##$a7")


def merged(identifier, *successors):
    return record(identifier, "250 ##$aСТАРЫ", *(f"835 ##$9{one}" for one in successors), kind="dx")


@pytest.mark.parametrize(
    ("changes", "is_update"),
    [([BARE_DELETION.format(1)], True), ([BARE_DELETION.format(1)], False), ([], False)],
)
def test_a_tombstone_keeps_its_label_kind_scheme_and_former_id(tmp_path, changes, is_update):
    built(tmp_path, FOREST, topic("2", "БОР"))
    built(
        tmp_path,
        BARE_DELETION.format("unknown"),
        *changes,
        topic("2", "БОР"),
        update=is_update,
        force=True,
    )
    assert set(published(tmp_path).predicate_objects(AUTH["1"])) >= {
        (OWL.deprecated, Literal(True)),
        (SKOS.prefLabel, Literal("ЛЕС", "be")),
        (RDF.type, MADS.Topic),
        (SKOS.inScheme, URIRef(BASE + "scheme/DVNLB")),
    }
    heading = Site(tmp_path).current().index().heading_at("auth/1")
    assert (heading.entity_type, heading.dialect, heading.deleted) == ("topic", "unimarc", 1)
    assert answer(tmp_path, "/auth/7").location.endswith("auth/1")


@pytest.mark.parametrize(
    ("again", "successor"),
    [
        (BARE_DELETION.format(1), "2"),
        (BARE_DELETION.format(1).rstrip() + "\n835 ##$93\n\n", "3"),
        ("", "2"),
    ],
)
def test_a_successor_stays_until_the_deletion_names_another(tmp_path, again, successor):
    others = topic("2", "БОР"), topic("3", "ГАЙ")
    built(tmp_path, merged("1", "2"), *others)
    built(tmp_path, again, *others)
    assert pairs(published(tmp_path), DCTERMS.isReplacedBy) == {("1", successor)}


def test_every_vanished_record_gets_a_tombstone_however_many_there_are(tmp_path, monkeypatch):
    monkeypatch.setattr("belmarc_ld.publish.apply.CHUNK", 2)
    monkeypatch.setattr(run, "CHUNK", 2)
    built(tmp_path, *(topic(name, f"ЛЕС {name}") for name in "abc"), marc21("d", "150 ##$aD"))
    built(tmp_path, topic("e", "БОР"), force=True)
    assert labels(tmp_path) == {**{n: f"†ЛЕС {n}" for n in "abc"}, "d": "†D", "e": "БОР"}
    assert Site(tmp_path).current().index().heading_at("auth/d").dialect == "marc21"


def test_two_chains_of_merges_lead_to_one_heading():
    steps = {"a": "b", "b": "z", "c": "d", "d": "z"}
    graph, _ = converted(*(merged(*step) for step in steps.items()), topic("z", "ЛЕС"))
    assert pairs(graph, DCTERMS.isReplacedBy) == {(name, "z") for name in steps}


def test_a_loop_of_merges_is_reported_at_each_of_its_records():
    _, findings = converted(merged("b", "c"), merged("c", "a"), merged("a", "b"))
    assert [one.record for one in findings["merge-loop"]] == ["b", "c", "a"]
    assert "a, b, c" in findings["merge-loop"][0].message


def test_the_id_of_a_deleted_place_is_not_a_former_id_of_a_topic():
    graph, findings = converted(record("7", "215 ##$aЛіда", kind="dx"), FOREST)
    assert (pairs(graph, DCTERMS.isReplacedBy), len(findings["foreign-former-id"])) == (set(), 1)


def test_a_deletion_from_a_repository_of_books_never_means_a_heading(tmp_path):
    def sent(number):
        return item(
            f"oai:x.example:{number}", "2024-01-01", marcxml(number, "200 $aК", leader=BOOK)
        )

    built(tmp_path, page(sent("1")))
    book = "LDR 00000nam0#2200000###450#\n001 4\n200 1#$aКніга\n\n"
    built(tmp_path, book, topic("4", "ЛЕС"), update=True)
    built(tmp_path, page(item("oai:x.example:4", "2024-02-01")), update=True)
    assert labels(tmp_path) == {"4": "ЛЕС"}
    assert set(published(tmp_path).subjects(OWL.deprecated)) == {URIRef(BASE + "work/4")}


def test_a_conversion_passes_on_no_deletion_of_an_id_that_came_with_another_identifier():
    heading = item("oai:y.example:9", "2024-01-01", marcxml("5", "250 $aЛЕС"))
    graph, findings = converted(page(heading, item("oai:x.example:5", "2024-02-01")))
    assert (None, OWL.deprecated, None) not in graph
    assert "oai:x.example:5" in findings["unknown-deletion"][0].message


def test_a_replaced_version_is_counted_and_names_the_newer_one(tmp_path):
    older = record("1", "250 ##$aЛЕС", "550 ##$3??", version="20200101")
    report = built(tmp_path, older, topic("1", "ЛЯСЫ", version="20210101"))
    [finding] = [one for one in report.findings if one.position == 1]
    assert (finding.code, report.summary.replaced) == ("replaced-by-newer", 1)
    assert "“ЛЯСЫ”" in finding.message
    assert "records.txt:2" in finding.message

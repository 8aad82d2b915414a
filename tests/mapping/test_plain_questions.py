"""The RDF answers who was born where, what was held when, and who wrote what."""

from datetime import date

import pytest
from rdflib import DCTERMS, SKOS, XSD, Literal, URIRef

import belmarc_ld
from tests.examples import AUTH, SCHEMA, built, converted, graph_of, published, record
from tests.publish.sites import answer

NUMBER = URIRef("http://rdaregistry.info/Elements/a/P50019")
VILLAGE, POET = record("2", "215 ##$aВязынка, вёска"), "200 #1$aКупала$bЯ.$f1882—1942"


def marc21(identifier, *fields):
    head = f"LDR 00000nz##a2200000n##4500\n001 {identifier}\n040 ##$aXX-1$beng\n"
    return head + "008 200131n|#azannaabn##########|a#aaa######\n" + "\n".join(fields) + "\n\n"


def links(graph, predicate):
    found = graph.objects(AUTH["1#entity"], predicate)
    return {one.removeprefix(AUTH) for one in found if isinstance(one, URIRef)}


@pytest.mark.parametrize(
    ("heading", "field", "name", "linked"),
    [
        (POET, "640 1#$32$dВязынка", "birthPlace", True),
        (POET, "640 2#$39$aБеларусь$32$dВязынка", "deathPlace", True),
        (POET, "640 1#$dВязынка", "birthPlace", False),  # many villages share a name
        (POET, "640 1#$33$dЛЕС", "birthPlace", False),  # which is no place
        ("210 02$aМузей", "640 1#$32$dВязынка", "foundingLocation", True),
        ("210 02$aМузей", "640 3#$32$dВязынка", "location", True),
        (f"200 #1$aЖывая$f{date.today().year - 30}—", "640 1#$32$dВязынка", "birthPlace", False),
    ],
)
def test_a_place_with_an_id_is_a_link(heading, field, name, linked):
    graph = graph_of(record("1", heading, field), VILLAGE, record("3", "250 ##$aЛЕС"))
    assert links(graph, SCHEMA[name]) == ({"2#entity"} if linked else set())
    assert not [*graph.subject_objects(SKOS.related)]


@pytest.mark.parametrize(
    ("field", "linked"),
    [
        ("370 ##$aSalzburg (Austria)$2naf", True),
        ("370 ##$aSalzburg$0(XX-1)2", True),
        ("370 ##$aSalzburg (Austria)", False),
        ("370 ##$aLinz$0http://id.loc.gov/authorities/names/n79018895", False),
        ("551 ##$0(XX-1)2$aSalzburg (Austria)$4ortg", True),
    ],
)
def test_so_is_one_in_marc_21(field, linked):
    person = marc21("1", "003 XX-1", "100 1#$aMozart, W. A.,$d1756-1791", field)
    graph, findings = converted(person, marc21("2", "003 XX-1", "151 ##$aSalzburg (Austria)"))
    assert links(graph, SCHEMA.birthPlace) == ({"2#entity"} if linked else set())
    assert not findings


def test_the_page_has_the_place_once_and_follows_its_record(tmp_path):
    built(tmp_path, record("1", POET, "640 1#$32$dВязынка"), VILLAGE)
    page = answer(tmp_path, "/doc/1.html?ui=en").text
    assert page.count("<dt>Place of birth") == 1
    assert "doc/2.html" in page
    built(tmp_path, record("2", "215 ##$aВязынка", kind="dx"), update=True)
    assert links(published(tmp_path), SCHEMA.birthPlace) == set()
    assert belmarc_ld.verify(tmp_path) == {}


@pytest.mark.parametrize(
    ("text", "number", "years", "place"),
    [
        (record("1", "210 12$aЗ’езд$d15$f2013$eМінск"), "15", ["2013", None], "Мінск"),
        (record("1", "210 12$aСабор$d2$f1962—1965$eРым"), "2", ["1962", "1965"], "Рым"),
        (
            marc21("1", "111 2#$aCongress$n(3rd :$d1911 :$cParis (Tex.))"),
            *("3rd", ["1911", None], "Paris (Tex.)"),
        ),
    ],
)
def test_a_meeting_has_its_number_years_and_place(text, number, years, place):
    graph, meeting = graph_of(text), AUTH["1#entity"]
    assert (str(graph.value(meeting, NUMBER)), str(graph.value(meeting, SCHEMA.location))) == (
        number,
        place,
    )
    assert [graph.value(meeting, one) for one in (SCHEMA.startDate, SCHEMA.endDate)] == [
        year and Literal(year, datatype=XSD.gYear) for year in years
    ]


def test_a_work_in_marc_21_has_its_creator_if_only_one_record_has_the_name():
    name = "100 1#$aMozart, Wolfgang Amadeus,$d1756-1791"
    records = marc21("1", name), marc21("2", f"{name}.$tZauberflöte")
    assert [*graph_of(*records).subject_objects(DCTERMS.creator)] == [(AUTH["2"], AUTH["1"])]
    assert not [*graph_of(*records, marc21("3", name)).subject_objects(DCTERMS.creator)]


def test_coded_facts_have_the_uris_of_the_usual_vocabularies():
    fields = "101 ##$afre", "102 ##$aDE$aSU", "120 ##$aaa", "160 ##$ae-bw---"
    found = graph_of(record("1", *fields, POET)).objects(AUTH["1#entity"])
    assert {str(one) for one in found if one.startswith("http")} >= {
        "http://id.loc.gov/vocabulary/iso639-2/fre",
        "http://publications.europa.eu/resource/authority/country/DEU",
        "http://id.loc.gov/vocabulary/geographicAreas/e-bw",
        "http://schema.org/Female",
    }


def test_a_place_does_not_tell_of_a_living_person_either(tmp_path):
    born = date.today().year - 30
    town = record("2", "215 ##$aТураў", f"500 #1$31$0Тут нарадзілася$aЖывая$f{born}—")
    built(tmp_path, record("1", f"200 #1$aЖывая$f{born}—"), town)
    assert "нарадзілася" not in answer(tmp_path, "/doc/2.marcxml").text
    assert not [*published(tmp_path).subject_objects(SKOS.related)]
    built(tmp_path, record("1", f"200 #1$aЖывая$f{born}—{born + 29}"), update=True)
    assert published(tmp_path).value(AUTH["1"], SKOS.related) == AUTH["2"]

"""Only what a record supports is published. The expected values are from the format."""

import pytest
from rdflib import FOAF, OWL, RDF, RDFS, SKOS, Literal, URIRef

from belmarc_ld.mapping.model import Relation
from tests.examples import AUTH, MADS, SCHEMA, converted, graph_of, pairs
from tests.marc21.examples import mapped, marc21, subject

PERSON, TOPIC, PLACE = "100 1#$aExample, Ann", "150 ##$aMills", "151 ##$aLida"
POINT = "$dE0273000$eE0273000$fN0534500$gN0534500"
LC, GND = "http://id.loc.gov/authorities/", "https://d-nb.info/gnd/"


def matches(text):
    graph, findings = converted(text)
    assert "bad-outside-id" not in findings
    things = {str(uri) for uri in graph.objects(None, OWL.sameAs) if uri.startswith(GND)}
    return {str(uri) for uri in graph.objects(None, SKOS.exactMatch)} | things


@pytest.mark.parametrize(
    ("source", "more", "is_lc"),
    [
        ("$aDLC", [], True),
        ("$aUk$beng", [], True),
        ("$aXX-1$bpol$dDLC", [], True),
        ("$aXX-1", ["035 ##$a(OCoLC)oca00000001"], True),
        ("", [], True),
        ("$aXX-1", [], False),
        ("$aXX-1$bpol", [], False),
    ],
)
def test_whose_number_an_010_is(source, more, is_lc):
    found = matches(marc21("1", "010 ##$an  99000001", *more, PERSON, source=source))
    assert found == ({LC + "names/n99000001"} if is_lc else set())


def test_a_bare_number_in_a_link_of_another_national_file_is_its_own():
    [link] = mapped(PERSON, "500 1#$aB$0n  99000002", source="$aXX-1$bpol")[0].links
    assert (link.target_id, link.target_uri) == ("n99000002", "")


@pytest.mark.parametrize(
    ("own", "agency", "fields", "expected"),
    [
        ("14", "DE-588", [], GND + "14"),
        ("14", "DE-588", ["035 ##$a(DE-588)9000003-3"], GND + "9000003-3"),
        ("14", "DE-588", [f"024 7#$a{GND}9000003-3$2uri"], GND + "9000003-3"),
        ("n99000001", "DLC", ["010 ##$an  99000002"], LC + "names/n99000002"),
        ("n99000001", "DLC", ["035 ##$a(DLC)5500001"], LC + "names/n99000001"),
        ("n99000001", "DLC", ["010 ##$zn  99000001"], None),
        ("1", "", ["010 ##$zn  99000001", "035 ##$a(DLC)n  99000001"], None),
        ("1", "", [f"024 7#$a{GND}14$2uri", "035 ##$z(DE-588)14"], None),
    ],
)
def test_a_number_is_a_match_unless_the_record_says_otherwise(own, agency, fields, expected):
    assert matches(marc21(own, *fields, PERSON, agency=agency)) == {expected} - {None}


def test_a_link_goes_by_the_agencys_number_and_not_by_a_local_001():
    graph = graph_of(
        subject("1", "035 ##$a(XX-1)2", "150 ##$aWindmills", "550 ##$wg$aMills$0(XX-1)3"),
        subject("2", "035 ##$a(XX-1)3", TOPIC),
        subject("3", "035 ##$a(XX-1)4", "150 ##$aCats"),
    )
    assert pairs(graph, SKOS.broader) == {("1", "2")}


def test_a_016_with_no_source_is_canadian():
    graph = graph_of(
        marc21("1", "110 2#$aMill Board", "710 25$aOffice des moulins$0(CaOONL)0001F"),
        marc21("2", "016 ##$a0001F", "110 2#$aOffice des moulins", source="$aXX-1$bfre"),
    )
    assert pairs(graph, SKOS.exactMatch) == {("1", "2"), ("2", "1")}


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        *[(PLACE, f"034 ##{POINT}{more}") for more in ("$zMars", "$x1569$y1795", "$3North")],
        (PLACE, f"034 #1{POINT}"),
        (PLACE, "034 ##$jN0300000$kN0300000$m021800$n021800"),
        (PLACE, "046 ##$q1320$2hijri"),
        (PLACE, "046 ##$3North$q1920"),
        (PLACE, "046 ##$o1920"),
        (PLACE, "083 04$y1$a07"),
        ("100 0#$aAnn", "046 ##$q1920"),
        ("100 1#$aExample, Ann,$d1835-1910$c(Spirit)", ""),
        ("100 1#$aExample, Ann,$d1606-1669,$jPupil of", ""),
    ],
)
def test_what_would_read_as_false_is_withheld(heading, field):
    authority, codes, ledger = mapped(*filter(None, (heading, field)))
    entity = authority.entity
    assert not any((entity.geometries, entity.dates, entity.statements, authority.classes))
    assert (codes, [notice.code for notice in ledger.notices]) == ([], ["withheld-field"])


@pytest.mark.parametrize("field", [f"034 #0{POINT}", f"034 ##{POINT}$x1991$zEarth"])
def test_an_outer_ring_and_a_border_that_still_holds_are_published(field):
    assert mapped(PLACE, field)[0].entity.geometries == ["POINT(27.5 53.75)"]


def test_a_name_that_several_persons_share_has_no_facts():
    assert mapped(PERSON, "370 ##$aLida", "046 ##$s1900", fixed={32: "b"})[0].statements == []


@pytest.mark.parametrize(
    ("fields", "dates", "codes"),
    [
        ([PERSON, "046 ##$f-0383$g-0321"], {"start": "-0383", "end": "-0321"}, []),
        ([PERSON, "046 ##$f1999-02-31$2edtf"], {}, ["bad-date"]),
        ([PERSON, "046 ##$f1990$g1950"], {}, ["impossible-dates"]),
        ([PERSON, "046 ##$s1990$t1950"], {}, ["impossible-dates"] * 2),
        ([PERSON, "046 ##$f1950$g2950$2edtf"], {"start": "1950"}, ["impossible-dates"]),
        ([f"{PERSON},$d1990-", "046 ##$g1950"], {}, ["impossible-dates"]),
        ([PERSON, "548 ##$a1990-1950$4datl"], {}, ["impossible-dates"]),
        (["110 2#$aGuild", "046 ##$q1500$r1900"], {"start": "1500", "end": "1900"}, []),
        (["110 2#$aGuild", "046 ##$q1900$r1500"], {}, ["impossible-dates"]),
    ],
)
def test_only_possible_dates_are_published(fields, dates, codes):
    authority, found, _ = mapped(*fields)
    assert (authority.entity.dates, found) == (dates, codes)
    assert not [name for name, _ in authority.entity.statements if "Date" in name]


def test_dates_that_are_not_understood_are_reported():
    [finding] = converted(marc21("1", f"{PERSON},$djin shi 1523"))[1]["unread-dates"]
    assert "“jin shi 1523” in 100 $d" in finding.message


@pytest.mark.parametrize(
    ("said", "match"),
    [
        *[("$4=EQ", "exact"), ("$4EQ", "exact"), ("$4~EQ", "close"), ("$wnb", "close")],
        *[("$4BM", "broad"), ("$iNarrower mapping:", "narrow"), ("$4RM", "related")],
        *[("$wb", "related"), (f"$4{MADS}hasCloseExternalAuthority", "close")],
    ],
)
@pytest.mark.parametrize("target", ["#4$02", "#7$2other$0(XX-1)2", "#4$0http://lib.example/2"])
def test_the_kind_of_a_7xx_holds_for_a_record_of_the_input(target, said, match):
    graph = graph_of(
        subject("1", "150 ##$aQuerns", f"750 {target}$aMills{said}"),
        subject("2", "024 7#$ahttp://lib.example/2$2uri", TOPIC, source="$aXX-1$beng$fother"),
    )
    said = {name for name in graph.predicates(AUTH["1"], AUTH["2"]) if name in SKOS}
    assert said == {SKOS[f"{match}Match"]}


def test_a_7xx_of_another_file_does_not_link_to_our_heading_with_its_text():
    graph = graph_of(
        marc21("1", "100 1#$aExample, A.", "700 17$aExample, Ann$0(YY)7$2other"),
        marc21("2", PERSON),
    )
    assert pairs(graph, SKOS.exactMatch) == set()


def test_a_mapping_to_an_absent_record_is_only_a_match():
    graph = graph_of(subject("1", TOPIC, "750 #4$4BM$aWorks$0http://lib.example/2"))
    said = set(graph.predicates(AUTH["1"], URIRef("http://lib.example/2")))
    assert (SKOS.broadMatch in said, RDFS.seeAlso in said) == (True, False)


def test_a_7xx_with_the_records_own_address_is_a_translation():
    address = "http://lib.example/1"
    fields = f"024 7#$a{address}$2uri", "150 ##$amyllyt", f"750 #7$akvarnar$2t/swe$0{address}"
    graph = graph_of(subject("1", *fields, source="$aXX-1$bfin$ft/fin"))
    labels = set(graph.objects(AUTH["1"], SKOS.prefLabel))
    assert labels == {Literal("myllyt", "fi"), Literal("kvarnar", "sv")}
    assert (None, SKOS.closeMatch, None) not in graph


@pytest.mark.parametrize(
    ("field", "language"),
    [
        ("750 #4$aMoulins", ""),
        ("450 ##$aMühlen$7(dpeloe)ger", "de"),
        ("450 ##$aA$7(bcp47)pl", "pl"),
    ],
)
def test_the_language_of_a_variant(field, language):
    assert [one.heading.language for one in mapped(TOPIC, field)[0].variants] == [language]


def test_the_second_indicator_of_a_730_is_no_count_of_letters():
    [other] = mapped("130 #0$aArabian nights", "730 #6$aMille et une nuits")[0].other_headings
    assert other.filing == "Mille et une nuits"


@pytest.mark.parametrize(
    ("code", "relation"),
    [
        ("http://purl.org/iso25964/skos-thes#broaderPartitive", Relation.BROADER),
        ("http://purl.org/iso25964/skos-thes#narrowerGeneric", Relation.NARROWER),
        ("https://d-nb.info/standards/elementset/gnd#broaderTermInstantial", Relation.BROADER),
        ("https://d-nb.info/standards/elementset/gnd#precedingCorporateBody", Relation.EARLIER),
        (f"{MADS}hasBroaderAuthority", Relation.BROADER),
        (f"{MADS}hasLaterEstablishedForm", Relation.LATER),
        (f"odd$4{SKOS}narrower", Relation.NARROWER),
        ("BTG", Relation.BROADER),
        ("broaderThan", Relation.RELATED),
    ],
)
def test_a_relation_given_as_a_uri_or_a_code(code, relation):
    authority, _, ledger = mapped(TOPIC, f"550 ##$wr$4{code}$aWorks")
    assert ([link.relation for link in authority.links], ledger.notices) == ([relation], [])


def test_a_relation_given_only_as_an_unknown_uri_is_reported():
    ledger = mapped(TOPIC, "550 ##$wr$4http://lib.example/P1$aWorks")[2]
    assert [notice.code for notice in ledger.notices] == ["undefined-code"]


@pytest.mark.parametrize(
    ("field", "label"),
    [
        ("100 1#$aMuster, Carl$cjun.$d1770-1827", "Muster, Carl, jun., 1770-1827"),
        ("100 1#$aMuster, Carl jun.$d1770-1827", "Muster, Carl jun., 1770-1827"),
        ("130 #0$aKonzerte$mVioline$oArr.$pRondo", "Konzerte, Violine; Arr. Rondo"),
        ("130 #0$aPsalms.$nPart 1.$lLatin$xStudy", "Psalms. Part 1. Latin--Study"),
    ],
)
def test_the_full_stop_of_an_abbreviation_is_no_stored_punctuation(field, label):
    assert mapped(field)[0].heading.label == label


@pytest.mark.parametrize(
    ("heading", "kind"),
    [("151 ##$aEngland$zOxford", SCHEMA.Place), ("147 ##$aBattle of Orsha", SCHEMA.Event)],
)
def test_a_place_within_a_place_and_an_event_are_things(heading, kind):
    things = ["http://lib.example/1", "http://lib.example/2"]
    fields = f"024 8#$1{things[0]}", f"034 ##{POINT}", heading, f"751 #0$aB$1{things[1]}"
    graph = graph_of(subject("1", *fields, source="$aXX-1$beng$ffast"))
    entity = graph.value(AUTH["1"], FOAF.focus)
    assert (entity, RDF.type, kind) in graph
    assert sorted(map(str, graph.objects(entity, OWL.sameAs))) == things
    assert Literal("POINT(27.5 53.75)") in {Literal(str(one)) for one in graph.objects()}


def test_the_history_of_a_place_is_no_place():
    assert mapped("151 ##$aEngland$xHistory$zOxford")[0].entity is None


@pytest.mark.parametrize(
    ("field", "system"), [("086 0#$aA 1", "sudocs"), ("087 1#$aA 1", "cacodoc")]
)
def test_an_indicator_names_the_system_of_a_class_number(field, system):
    assert mapped(TOPIC, field)[0].classes == [(system, "A 1")]


def test_a_heading_under_an_unknown_tag_is_a_concept_of_no_special_kind():
    graph, findings = converted(
        subject("1", "153 ##$aMills", "453 ##$aQuerns", "553 ##$wg$aWorks"),
        subject("2", "153 ##$aWorks"),
    )
    assert set(graph.objects(AUTH["1"], RDF.type)) == {
        SKOS.Concept,
        MADS.Authority,
        MADS.SimpleType,
    }
    assert graph.value(AUTH["1"], SKOS.altLabel) == Literal("Querns", "en")
    assert pairs(graph, SKOS.broader) == {("1", "2")}
    finding, _ = findings.pop("unknown-heading-tag")
    assert ("Field 153" in finding.message, findings) == (True, {})

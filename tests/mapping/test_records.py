"""Whole records, each with the whole graph that it should give."""

import pytest
from rdflib import DCTERMS, OWL, RDFS, SKOS, BNode, Graph, Literal, Namespace, URIRef
from rdflib.compare import graph_diff

from belmarc_ld import Settings
from tests.examples import (
    AUTH,
    BASE,
    MADS,
    OPEN,
    SCHEMA,
    converted,
    graph_of,
    record,
    topic,
    turtle,
)

GEO = Namespace("http://www.opengis.net/ont/geosparql#")


def assert_describes(graph, identifier, expected):
    """Hash IRIs that come from content count as blank nodes here."""
    anonymous, found = {}, Graph()

    def named(term):
        hashed = isinstance(term, URIRef) and "-" in term.partition(f"{identifier}#")[2]
        return anonymous.setdefault(term, BNode()) if hashed else term

    waiting = [AUTH[identifier]]
    for subject in waiting:
        for name, value in graph.predicate_objects(subject):
            found.add((named(subject), name, named(value)))
            own = isinstance(value, BNode) or value.startswith(AUTH[identifier] + "#")
            if own and value not in waiting:
                waiting.append(value)
    _, extra, lacking = graph_diff(found, turtle(expected))
    assert (sorted(extra), sorted(lacking)) == ([], [])


def test_a_topic():
    graph = graph_of(
        record(
            "t",
            "152 ##$bDVNLB",
            "250 ##$aАЗЁРЫ",
            "300 1#$aВадаёмы",
            "330 1#$aгідралогія",
            "450 ##$aвазёры",
            "450 ##$5z0$aазеры",
            "686 ##$2rugasnti$a37.27",
            "801 #0$aBY$bNLB$c20200131",
            "810 ##$aСлоўнік$bвозера",
            "815 ##$aДаведнік",
            "830 ##$aслужбовае",
            "999 ##$f40$t20200131",
            version="20210203040506.0",
        ),
        settings=OPEN,
    )
    assert_describes(
        graph,
        "t",
        """
        :t a skos:Concept, mads:Authority, mads:Topic ;
            dct:identifier "t" ;
            dct:created "2020-01-31"^^xsd:date ;
            dct:modified "2021-02-03T04:05:06"^^xsd:dateTime ;
            skos:inScheme <scheme/DVNLB> ; mads:isMemberOfMADSScheme <scheme/DVNLB> ;
            skos:prefLabel "АЗЁРЫ"@be ; mads:authoritativeLabel "АЗЁРЫ"@be ;
            mads:elementList ( [ a mads:TopicElement ; mads:elementValue "АЗЁРЫ"@be ] ) ;
            skos:note "Вадаёмы"@be ; mads:note "Вадаёмы"@be ;
            skos:scopeNote "гідралогія"@be ; mads:scopeNote "гідралогія"@be ;
            skos:altLabel "вазёры"@be ;
            mads:hasVariant [ a mads:Variant, mads:Topic ; mads:variantLabel "вазёры"@be ] ;
            skos:hiddenLabel "азеры"@be ;
            mads:hasHiddenVariant [ a mads:Variant, mads:Topic ; mads:hiddenLabel "азеры"@be ] ;
            dct:subject <class/rugasnti/37.27> ;
            mads:adminMetadata [ a ri:RecordInfo ; ri:recordContentSource <code/agency/BY-NLB> ;
                dct:type <code/agency-function/original> ; dct:date "2020-01-31"^^xsd:date ] ;
            mads:hasSource
                [ a mads:Source ; mads:citationStatus "found" ; mads:citationSource "Слоўнік" ;
                  mads:citationNote "возера" ],
                [ a mads:Source ; mads:citationStatus "not found" ;
                  mads:citationSource "Даведнік" ] .
        """,
    )
    number = URIRef(BASE + "class/rugasnti/37.27")
    assert graph.value(number, SKOS.notation) == Literal("37.27")
    assert graph.value(number, SKOS.broader) == URIRef(BASE + "class/rugasnti/37")


def test_a_person_and_the_entity():
    graph = graph_of(
        record(
            "p",
            "003 http://example.net/record/7",
            "010 ##$a0000 0001 2146 438X",
            "033 ##$ahttps://www.wikidata.org/wiki/Q42",
            "035 ##$a123$2VIAF",
            "101 ##$apol$aspa",
            "102 ##$aBY$aCL",
            "106 ##$a0",
            "200 #1$aДамейка$bІгнат$f1802–1889",
            "340 ##$aГеолаг",
        )
    )
    assert_describes(
        graph,
        "p",
        """
        :p a skos:Concept, mads:Authority, mads:PersonalName ;
            dct:identifier "p" ; dct:created "2020-01-31"^^xsd:date ;
            dct:type <code/subject-use/allowed> ;
            skos:inScheme <scheme/persons> ; mads:isMemberOfMADSScheme <scheme/persons> ;
            skos:prefLabel "Дамейка, Ігнат (1802–1889)"@be ;
            mads:authoritativeLabel "Дамейка, Ігнат (1802–1889)"@be ;
            mads:elementList (
                [ a mads:FamilyNameElement ; mads:elementValue "Дамейка"@be ]
                [ a mads:GivenNameElement ; mads:elementValue "Ігнат"@be ]
                [ a mads:DateNameElement ; mads:elementValue "1802–1889"@be ] ) ;
            skos:historyNote "Геолаг"@be ; mads:historyNote "Геолаг"@be ;
            skos:exactMatch <http://example.net/record/7> ;
            mads:hasExactExternalAuthority <http://example.net/record/7> ;
            foaf:focus <auth/p#entity> ; mads:identifiesRWO <auth/p#entity> .
        <auth/p#entity> a schema:Person, mads:RWO ;
            schema:name "Дамейка, Ігнат (1802–1889)"@be ;
            schema:familyName "Дамейка"@be ; schema:givenName "Ігнат"@be ;
            schema:birthDate "1802"^^xsd:gYear ; schema:deathDate "1889"^^xsd:gYear ;
            dct:language <code/language/pl>, <code/language/es>,
                <http://id.loc.gov/vocabulary/iso639-2/pol>,
                <http://id.loc.gov/vocabulary/iso639-2/spa> ;
            schema:nationality <code/country/BY>, <code/country/CL>,
                <http://publications.europa.eu/resource/authority/country/BLR>,
                <http://publications.europa.eu/resource/authority/country/CHL> ;
            owl:sameAs <https://isni.org/isni/000000012146438X>,
                <http://www.wikidata.org/entity/Q42>, <http://viaf.org/viaf/123> .
        """,
    )
    assert Literal("Chile", "en") in graph.objects(URIRef(BASE + "code/country/CL"), RDFS.label)


def test_a_complex_subject_has_components_and_names_no_thing():
    assert_describes(
        graph_of(record("c", "215 ##$aЛіда$xгісторыя"), vocab="mads"),
        "c",
        """
        :c a mads:Authority, mads:ComplexSubject ;
            dct:identifier "c" ; dct:created "2020-01-31"^^xsd:date ;
            mads:isMemberOfMADSScheme <scheme/places> ;
            mads:authoritativeLabel "Ліда -- гісторыя"@be ;
            mads:componentList (
                [ a mads:Geographic ; rdfs:label "Ліда"@be ; mads:elementList (
                    [ a mads:GeographicElement ; mads:elementValue "Ліда"@be ] ) ]
                [ a mads:Topic ; rdfs:label "гісторыя"@be ; mads:elementList (
                    [ a mads:TopicElement ; mads:elementValue "гісторыя"@be ] ) ] ) .
        """,
    )


def test_a_reference_record_leads_to_headings_and_is_no_concept():
    graph = graph_of(
        record("y", "250 ##$aсвет", "310 1#$aГл.:$bСУСВЕТ$bНЯМА", kind="ny"),
        topic("1", "СУСВЕТ"),
        record("2", "250 ##$aЗЯМЛЯ", "450 ##$3y$5z0$aсвет"),
    )
    assert_describes(
        graph,
        "y",
        """
        :y a mads:Variant, mads:Topic ; mads:variantLabel "свет"@be ; rdfs:label "свет"@be ;
            dct:identifier "y" ; dct:created "2020-01-31"^^xsd:date ;
            dct:type <code/record/reference> ; skos:inScheme <scheme/topics> ;
            skos:note "Гл.: СУСВЕТ; НЯМА"@be ; mads:note "Гл.: СУСВЕТ; НЯМА"@be ;
            rdfs:seeAlso :1, :2 .
        """,
    )


def test_an_explanatory_record():
    assert_describes(
        graph_of(record("z", "250 ##$aзаконы", "320 ##$aГл. пад назвай закону", kind="nz")),
        "z",
        """
        :z rdfs:label "законы"@be ; dct:identifier "z" ; dct:created "2020-01-31"^^xsd:date ;
            dct:type <code/record/explanatory> ; skos:inScheme <scheme/topics> ;
            skos:note "Гл. пад назвай закону"@be ; mads:note "Гл. пад назвай закону"@be .
        """,
    )


@pytest.mark.parametrize("successor", ["$91", "$bНОВЫ"])
def test_a_deleted_record(successor):
    graph = graph_of(
        record("d", "250 ##$aСТАРЫ", "550 ##$31$5g$aНОВЫ", f"835 ##$aДублет{successor}", kind="dx"),
        topic("1", "НОВЫ"),
    )
    assert_describes(
        graph,
        "d",
        """
        :d a skos:Concept, mads:DeprecatedAuthority, mads:Topic ; owl:deprecated true ;
            dct:identifier "d" ; dct:created "2020-01-31"^^xsd:date ;
            skos:inScheme <scheme/topics> ;
            skos:prefLabel "СТАРЫ"@be ; rdfs:label "СТАРЫ"@be ;
            mads:deletionNote "Дублет"@be ; skos:changeNote "Дублет"@be ;
            dct:isReplacedBy :1 ; mads:useInstead :1 .
        """,
    )
    assert (AUTH["1"], SKOS.narrower, None) not in graph


@pytest.mark.parametrize(
    ("control", "link", "code"),
    [
        ("$5d", MADS.hasAcronymVariant, None),
        ("$5t|xxx", MADS.hasAbbreviationVariant, None),
        ("$5a", MADS.hasVariant, "earlier-name"),
        ("$5b", MADS.hasVariant, "later-name"),
        ("$5d0", MADS.hasHiddenVariant, None),
    ],
)
def test_kinds_of_variant(control, link, code):
    graph = graph_of(record("1", "210 02$aМузей", f"410 02{control}$aМ."))
    [variant] = graph.objects(AUTH["1"], link)
    expected = code and URIRef(f"{BASE}code/variant/{code}")
    assert graph.value(variant, DCTERMS.type) == expected


def test_one_literal_takes_one_role():
    graph, findings = converted(
        record(
            "1", "250 ##$aЛЕС", "450 ##$5z0$aбор", "450 ##$aбор", "450 ##$aЛЕС", "450 ##$8rus$aЛЕС"
        )
    )
    assert set(graph.objects(AUTH["1"], SKOS.altLabel)) == {
        Literal("бор", "be"),
        Literal("ЛЕС", "ru"),
    }
    assert (AUTH["1"], SKOS.hiddenLabel, None) not in graph
    assert len(findings["variant-equals-heading"]) == 1


def test_a_replaced_heading_is_a_change_note_and_a_hidden_label():
    graph = graph_of(record("1", "250 ##$aЛЕС", "836 ##$bЛЯСЫ$d20190102"))
    assert graph.value(AUTH["1"], SKOS.hiddenLabel) == Literal("ЛЯСЫ", "be")
    assert "ЛЯСЫ (2019-01-02)" in graph.value(AUTH["1"], SKOS.changeNote)


def test_a_variants_uri_does_not_depend_on_the_other_variants():
    alone = graph_of(record("1", "250 ##$aЛЕС", "450 ##$aбор"))
    among = graph_of(record("1", "250 ##$aЛЕС", "450 ##$aпушча", "450 ##$aбор"))
    assert set(alone.objects(None, MADS.hasVariant)) < set(among.objects(None, MADS.hasVariant))


BOX = "POLYGON((23.5 51.25, 32 51.25, 32 56, 23.5 56, 23.5 51.25))"


@pytest.mark.parametrize(
    ("subfields", "wkt"),
    [
        ("$de0233000$ee0320000$fn0560000$gn0511500", BOX),
        ("$de0233000$ee0320000$gn0560000$fn0511500", BOX),  # as the manuals print it
        ("$dw0703600$ew0703600$fs0332700$gs0332700", "POINT(-70.6 -33.45)"),
        ("$q27.5$r27.5$s53.9$t53.9", "POINT(27.5 53.9)"),
        (
            "$de1700000$ew1700000$fn0200000$gn0100000",
            "MULTIPOLYGON(((170 10, 180 10, 180 20, 170 20, 170 10)), "
            "((-180 10, -170 10, -170 20, -180 20, -180 10)))",
        ),
        ("$de0233000$ee0320000$fn0960000$gn0511500", None),
        ("$de0233000", None),
    ],
)
def test_coordinates(subfields, wkt):
    graph, findings = converted(record("1", f"123 ##{subfields}", "215 ##$aМесца"))
    expected = [Literal(wkt, datatype=GEO.wktLiteral)] if wkt else []
    assert list(graph.objects(None, GEO.asWKT)) == expected
    assert ("bad-coordinates" in findings) == (wkt is None)


@pytest.mark.parametrize(
    ("dates", "years"),
    [
        ("1936-....", ("1936", None)),
        ("0354-0430", ("0354", "0430")),
        ("–1477", (None, "1477")),
        ("каля 1490–1551", (None, "1551")),
        ("19..-....", (None, None)),
        ("0427-0347", (None, None)),
        ("1889", (None, None)),
    ],
)
def test_life_dates_only_where_unambiguous(dates, years):
    graph = graph_of(record("1", f"200 #0$aАсоба$f{dates}"))
    found = (graph.value(AUTH["1#entity"], SCHEMA[name]) for name in ("birthDate", "deathDate"))
    assert tuple(year and str(year) for year in found) == years


@pytest.mark.parametrize(
    ("address", "iri"),
    [
        ("https://example.net/a b<c>", "https://example.net/a%20b%3Cc%3E"),
        ("http://example.net/?a[1]=100%", "http://example.net/?a%5B1%5D=100%25"),
        ("javascript:alert(1)", None),
        ("www.example.net", None),
        ("http:// example.net", None),
    ],
)
def test_only_web_addresses_become_links(address, iri):
    graph = graph_of(record("1", "250 ##$aЛЕС", f"856 4#$u{address}$zСайт"))
    source = graph.value(AUTH["1"], MADS.hasSource)
    assert graph.value(source, RDFS.seeAlso) == (iri and URIRef(iri))
    assert graph.value(source, MADS.citationSource) == Literal(address)


def test_a_setting_publishes_staff_notes_but_never_999():
    text = record("1", "250 ##$aЛЕС", "820 ##$aа", "825 ##$aб", "830 ##$aв", "999 ##$aхтосьці")
    graph = graph_of(text, settings=Settings(editorial_notes=True))
    assert set(map(str, graph.objects(None, SKOS.editorialNote))) == {"а", "б", "в"}
    assert "хтосьці" not in graph.serialize()


def test_provisional_and_incomplete_records_are_coded():
    text = topic("1", "ЛЕС").replace("31abel", "31cbel").replace("000###45", "0003##45")
    assert set(graph_of(text).objects(AUTH["1"], DCTERMS.type)) == {
        URIRef(BASE + "code/status/provisional"),
        URIRef(BASE + "code/record/incomplete"),
    }


def test_faulty_records_are_named_and_the_rest_published():
    graph, findings = converted(
        topic("x", "БЕЗ НУМАРА").replace("001 x\n", ""),
        record("2", "450 ##$aбез загалоўка"),
        topic("3", "ЛЕС", version="20201350000000.0"),
        topic("4" * 256, "ДОЎГІ"),
    )
    assert {
        code: [(f.position, f.severity) for f in found] for code, found in findings.items()
    } == {
        "missing-id": [(1, "error")],
        "missing-heading": [(2, "error")],
        "bad-date": [(3, "warning")],
        "id-too-long": [(4, "error")],
    }
    assert set(graph.objects(None, DCTERMS.identifier)) == {Literal("3")}
    assert (None, DCTERMS.modified, None) not in graph
    assert (None, OWL.deprecated, None) not in graph


@pytest.mark.parametrize(
    ("source", "code"),
    [("$aBY$bBY-HM0000", "BY-HM0000"), ("$bBY-HM0000", "BY-HM0000"), ("$aBY$bBYLIB", "BY-BYLIB")],
)
def test_an_agency_has_its_country_once(source, code):
    graph = graph_of(record("1", "250 ##$aЛЕС", f"801 #0{source}$c20200131"))
    agencies = {value for value in graph.objects() if "/code/agency/" in value}
    assert agencies == {URIRef(f"{BASE}code/agency/{code}")}

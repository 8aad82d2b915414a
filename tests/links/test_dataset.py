"""What the dumps and the dataset's description say, and what other people's tools make of them."""

import logging
from collections import Counter

import owlrl
import pyshacl
import pytest
import skosify
from rdflib import DCAT, DCTERMS, FOAF, OWL, RDF, SKOS, VOID, Graph, Literal, URIRef

import belmarc_ld
from belmarc_ld import Settings
from belmarc_ld.demo import DEMO_FILE
from belmarc_ld.store.site import Site
from tests.examples import AUTH, BASE, built, dumped, graph_of, pairs, published, record, topic
from tests.links.files import EX, WD, outside, person, sssom
from tests.needs import shared
from tests.rules.bibliographic.samples import HEADINGS, book, saved

LICENCE = "https://creativecommons.org/publicdomain/zero/1.0/"
CREDITS = {"title": 'Файл "А"', "publisher": "Бібліятэка", "licence": LICENCE, "workers": 1}
RECORDS = (
    record("1", "250 ##$aЛЯСЫ", "450 ##$aпушчы", "550 ##$32$5w$aЛЕСА", "686 ##$a68.47$2rugasnti"),
    topic("2", "ЛЕСА", "w 1", language="rus"),
    topic("3", "БАРЫ", "g 1", "w 4", "c 99"),
    record("4", "152 ##$bother", "250 ##$aБОРЫ", "550 ##$33$5w$aБАРЫ", language="rus"),
    record("5", "250 ##$aГАЙ", "835 ##$91", kind="dx"),
    person("p", "Лясун", "Ян", "", f"033 ##$a{WD}Q9"),
    person("q", "Бортнік"),
)
ROWS = ("own:q owl:sameAs wd:Q1", "own:2 exact ex:a/b", "own:3 broad ex:c", "own:1 close wd:Q5")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    site = tmp_path_factory.mktemp("demo")
    belmarc_ld.build(DEMO_FILE, site=site, base=BASE, settings=Settings(workers=1))
    return site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("linked")
    settings = Settings(mappings=[sssom(folder, *ROWS)], description="Пра лес.", **CREDITS)
    built(folder / "site", *RECORDS, settings=settings)
    return folder / "site"


def description(site):
    text = belmarc_ld.create_app(site).test_client().get("/.well-known/void").text
    graph = Graph().parse(data=text, format="turtle")
    return graph, graph.value(None, RDF.type, DCAT.Dataset)


def judge(graph, shapes):
    conforms, _, said = pyshacl.validate(graph, shacl_graph=Graph().parse(shared(shapes)))
    assert conforms, said


def test_skohubs_shapes_pass_on_the_demo(demo):
    judge(published(demo, "skos.ttl.gz"), "conformance/skohub/skos.shacl.ttl")


def test_dcat_ap_passes_with_no_setting_and_with_all(demo, site):
    for graph, _ in map(description, (demo, site)):
        judge(graph, "conformance/dcat-ap-3.0.1/shapes.ttl")
    graph, dataset = description(site)
    assert graph.value(dataset, DCTERMS.description) == Literal("Пра лес.")


def test_an_owl_rl_closure_breaks_no_integrity_condition(site):
    graph = published(site)
    graph.parse(shared("vocab/skos.ttl")).parse(shared("vocab/madsrdf-2015-10-28.rdf"))
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    assert (AUTH["3"], SKOS.broaderTransitive, AUTH["1"]) in graph
    assert list(graph.objects(None, owlrl.Namespaces.ERRNS.error)) == []  # S9, S37, MADS's classes
    for one, other in (
        (SKOS.prefLabel, SKOS.altLabel),  # S13
        (SKOS.prefLabel, SKOS.hiddenLabel),
        (SKOS.altLabel, SKOS.hiddenLabel),
        (SKOS.related, SKOS.broaderTransitive),  # S27
        (SKOS.exactMatch, SKOS.broadMatch),  # S46
        (SKOS.exactMatch, SKOS.relatedMatch),
    ):
        assert not set(graph.subject_objects(one)) & set(graph.subject_objects(other))
    labels = Counter((s, label.language) for s, label in graph.subject_objects(SKOS.prefLabel))
    assert max(labels.values()) == 1  # S14


@pytest.mark.parametrize("name", ["all", "skos", "skos-other", "bilingual", "bilingual-other"])
def test_a_dump_carries_the_title_the_publisher_and_the_licence(site, name):
    graph, scheme = published(site, f"{name}.ttl.gz"), URIRef(f"{BASE}scheme/other")
    assert graph.value(scheme, DCTERMS.title) == Literal('Файл "А"')
    assert graph.value(graph.value(scheme, DCTERMS.publisher), FOAF.name) == Literal("Бібліятэка")
    assert graph.value(scheme, DCTERMS.license) == URIRef(LICENCE)
    assert graph.value(URIRef(f"{BASE}class/rugasnti"), DCTERMS.license) is None  # not ours


def test_the_dump_of_works_carries_them_too(tmp_path):
    path = saved(tmp_path, "records.txt", HEADINGS + book("606 ##$3BY-T-ar3$aМЛЫНЫ$2DVNLB"))
    belmarc_ld.build(path, site=tmp_path / "site", base=BASE, settings=Settings(**CREDITS))
    graph, dump = published(tmp_path / "site", "works.ttl.gz"), URIRef(f"{BASE}dumps/works.ttl.gz")
    assert graph.value(dump, DCTERMS.title) == Literal('Файл "А"')
    assert graph.value(graph.value(dump, DCTERMS.publisher), FOAF.name) == Literal("Бібліятэка")
    assert graph.value(dump, DCTERMS.license) == URIRef(LICENCE)


def test_every_heading_of_a_hierarchy_is_under_a_top_concept():
    graph = graph_of(
        topic("a", "А", "g cited"),
        topic("b", "Б", "g a"),
        record("c", "152 ##$bother", "250 ##$aВ", "550 ##$3b$5g$aБ"),
        topic("e", "Д", "g d"),  # a cycle with nothing above it
        topic("d", "Г", "g e"),
        topic("f", "Е", "g g", "g e"),  # and one below that
        topic("g", "Ж", "g f"),
        topic("h", "З", "g cited", "g a"),
        topic("i", "І", "c a"),
    )
    tops = {("a", "topics"), ("c", "other"), ("d", "topics")}
    assert pairs(graph, SKOS.topConceptOf) == {(top, f"{BASE}scheme/{code}") for top, code in tops}
    assert set(graph.objects(None, SKOS.hasTopConcept)) == {AUTH[top] for top, _ in tops}


def test_a_schemes_thesaurus_holds_that_scheme_alone(site):
    topics, other = (published(site, f"bilingual-{code}.ttl.gz") for code in ("topics", "other"))
    assert set(topics.subjects(RDF.type, SKOS.Concept)) == {AUTH["1"], AUTH["3"]}
    assert pairs(topics, SKOS.broader) == {("3", "1")}
    assert outside(topics) == {"1 exact ex:a/b", "1 close wd:Q5", "3 broad ex:c"}
    assert not {DCTERMS.subject, SKOS.related, OWL.deprecated} & set(topics.predicates())
    # A pair whose records are in two schemes is in both, and may be a top concept in one.
    assert {*other.objects(AUTH["3"], SKOS.prefLabel)} == {
        Literal("БАРЫ", "be"),
        Literal("БОРЫ", "ru"),
    }
    assert pairs(other, SKOS.inScheme) == pairs(other, SKOS.topConceptOf)
    assert (pairs(other, SKOS.inScheme), pairs(other, SKOS.broader)) == (
        {("3", f"{BASE}scheme/other")},
        set(),
    )


def test_skosify_takes_exactly_the_headings_of_a_scheme(demo, tmp_path, caplog):
    whole, scheme = published(demo), URIRef(f"{BASE}scheme/DVNLB")
    expected = {
        concept
        for concept in whole.subjects(SKOS.inScheme, scheme)
        if (concept, OWL.deprecated, None) not in whole
        if any(label.language == "be" for label in whole.objects(concept, SKOS.prefLabel))
    }
    (tmp_path / "in.ttl").write_bytes(dumped(demo, "bilingual-DVNLB.ttl.gz"))
    with caplog.at_level(logging.WARNING):
        graph = skosify.skosify(str(tmp_path / "in.ttl"))
    assert caplog.messages == []
    assert set(graph.subjects(RDF.type, SKOS.Concept)) == expected != set()
    assert list(graph.subjects(RDF.type, SKOS.ConceptScheme)) == [scheme]
    for concept in expected:
        assert {label.language for label in graph.objects(concept, SKOS.prefLabel)} >= {"be", "ru"}


def test_void_counts_each_class_and_property(site):
    (graph, dataset), data = description(site), published(site)
    for partition, key, unit, total, counted in (
        (
            VOID.classPartition,
            VOID["class"],
            VOID.entities,
            VOID.classes,
            data.objects(None, RDF.type),
        ),
        (VOID.propertyPartition, VOID.property, VOID.triples, VOID.properties, data.predicates()),
    ):
        parts = graph.objects(dataset, partition)
        stated = {graph.value(part, key): graph.value(part, unit).value for part in parts}
        assert stated == Counter(counted)
        assert graph.value(dataset, total).value == len(stated)


def test_void_lists_the_linksets(site):
    graph, dataset = description(site)
    found = {
        (
            str(graph.value(graph.value(linkset, VOID.objectsTarget), VOID.uriSpace)),
            graph.value(linkset, VOID.linkPredicate),
            graph.value(linkset, VOID.triples).value,
        )
        for linkset in graph.subjects(VOID.subjectsTarget, dataset)
    }
    assert found == {
        (WD, OWL.sameAs, 2),
        (WD, SKOS.closeMatch, 1),
        (EX, SKOS.exactMatch, 1),
        (EX, SKOS.broadMatch, 1),
    }


def test_beacon_files_lead_from_outside_ids_to_headings(site):
    client = belmarc_ld.create_app(site).test_client()
    answer = client.get("/dumps/beacon-wikidata.txt")
    head, links = answer.text.split("\n\n")
    assert answer.mimetype == "text/plain"
    assert head.splitlines()[:3] == ["#FORMAT: BEACON", f"#PREFIX: {WD}", f"#TARGET: {AUTH}{{ID}}"]
    assert links.splitlines() == ["Q1||q", "Q9||p"]
    other = client.get("/dumps/beacon-other.example.txt").text
    assert f"#PREFIX: {EX}{{+ID}}\n" in other
    assert other.endswith("\n\na/b||2\n")


def test_only_the_hundred_largest_sources_are_listed(tmp_path):
    rows = [f"own:1 exact http://site{n}.example/a" for n in range(101)]
    mappings = sssom(tmp_path, *rows, "own:1 exact http://site99.example/b")
    built(tmp_path / "site", topic("1", "А"), settings=Settings(mappings=[mappings], workers=1))
    dumps = Site(tmp_path / "site").current().dumps()["dumps"]
    sources = [dump["scheme"] for dump in dumps if dump["content"] == "beacon"]
    assert len(sources) == 100
    assert "site99.example" in sources

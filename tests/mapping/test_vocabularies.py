"""Our graphs against the SKOS and MADS/RDF ontologies themselves."""

from collections import defaultdict
from functools import cache

import pytest
from rdflib import OWL, RDF, RDFS, SKOS, BNode, Graph, Literal, URIRef

import belmarc_ld
from belmarc_ld.demo import DEMO_FILE
from belmarc_ld.mapping.model import ENTITY_TYPES
from belmarc_ld.mapping.rdf.properties import NOTE_PROPERTIES, PROPERTIES
from belmarc_ld.mapping.unimarc import heading_tags as tables
from benchmarks.generator import records, write_iso2709
from tests.examples import BASE, MADS, graph_of, record, topic
from tests.needs import shared


@pytest.fixture(scope="module")
def ontologies():
    graph = Graph()
    for name in ("skos.ttl", "skos-xl.ttl", "madsrdf-2015-10-28.rdf"):
        graph.parse(shared(f"vocab/{name}"))
    return graph


@pytest.fixture(scope="module")
def demo():
    return belmarc_ld.convert(DEMO_FILE, base=BASE)


@pytest.fixture(
    scope="module",
    params=["demo", "synthetic", "awkward", "belmarc/places.txt", "belmarc/organisations.txt"],
)
def graph(request, tmp_path_factory):
    if request.param == "demo":
        return request.getfixturevalue("demo")
    if request.param == "awkward":
        return graph_of(
            topic("x", "А", "g y", "h z", "c d", "w y", "a d"),
            topic("y", "б", "g x", kind="ny"),
            topic("z", "в", "w x", kind="nz"),
            record("d", "215 ##$aГ", "415 ##$aг", "835 ##$9y", "801 #0$aBY$bX", kind="dx"),
            record("e", "250 ##$aд", "835 ##$9x", kind="dy"),
        )
    if request.param == "synthetic":
        write_iso2709(records(300, faults=0.2), path := tmp_path_factory.mktemp("in") / "in.mrc")
    else:
        path = shared(f"data/{request.param}")
    return belmarc_ld.convert(path, base=BASE)


def test_every_term_used_exists(graph, ontologies):
    terms = {term for triple in graph for term in triple if isinstance(term, URIRef)}
    used = {term for term in terms if str(term).startswith((str(SKOS), str(MADS)))}
    assert len(used) > 10
    assert {term for term in used if (term, RDF.type, None) not in ontologies} == set()


def test_every_term_in_the_tables_exists(ontologies):
    names = {kind.mads_class for kind in ENTITY_TYPES.values()} | set(tables.PLACE_LEVELS.values())
    names |= {part.element for row in tables.HEADING_TAGS.values() for part in row.parts.values()}
    names |= {name + end for name in tables.SUBDIVISIONS.values() for end in ("", "Element")}
    names |= {mads.removeprefix("madsrdf:") for _, mads in NOTE_PROPERTIES.values()}
    registered = (row.name.partition(":") for row in PROPERTIES.values())
    names |= {name for prefix, _, name in registered if prefix == "madsrdf"}
    known = ontologies + Graph().parse(shared("vocab/madsrdf-1.5.0.ttl"))
    assert {name for name in names if (MADS[name], RDF.type, None) not in known} == set()


def clashes(graph, ontologies):
    """Resources in two disjoint classes, by their types and by domains and ranges."""

    @cache
    def implied(name, end):
        general = ontologies.transitive_objects(name, RDFS.subPropertyOf)
        return {one for above in general for one in ontologies.objects(above, end)}

    @cache
    def superclasses(name):
        return set(ontologies.transitive_objects(name, RDFS.subClassOf))

    classes = defaultdict(set)
    for subject, name, value in graph:
        if name == RDF.type:
            classes[subject].add(value)
        classes[subject] |= implied(name, RDFS.domain)
        if not isinstance(value, Literal):
            classes[value] |= implied(name, RDFS.range)
    disjoint = list(ontologies.subject_objects(OWL.disjointWith))
    for resource, direct in classes.items():
        every = {c for one in direct for c in superclasses(one)}
        yield from ((resource, a, b) for a, b in disjoint if a in every and b in every)


def test_no_resource_falls_in_two_disjoint_classes(graph, ontologies):
    assert list(clashes(graph, ontologies)) == []
    spoilt = Graph().add((URIRef("a:a"), MADS.hasBroaderAuthority, URIRef("a:b")))
    assert list(clashes(spoilt.add((URIRef("a:b"), RDF.type, MADS.Variant)), ontologies))


def test_each_vocabulary_can_be_had_alone_and_the_two_make_the_whole(demo):
    skos, mads = (belmarc_ld.convert(DEMO_FILE, base=BASE, vocab=one) for one in ("skos", "mads"))
    joined = skos + mads
    for part, other in ((skos, MADS), (mads, SKOS)):
        assert not [term for triple in part for term in triple if term.startswith(str(other))]
    named = [
        {t for t in g if not any(isinstance(term, BNode) for term in t)} for g in (joined, demo)
    ]
    assert named[0] == named[1]
    assert len(joined) == len(demo)

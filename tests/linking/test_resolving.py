"""Which record a link means where several could be meant, and what is then written about it."""

import re

import pytest
from rdflib import DCAT, DCTERMS, RDFS, SKOS, Literal, URIRef

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.resources import Neighbour, ResourceRow, resource_of, surroundings
from tests.examples import AUTH, BASE, MADS, SCHEMA, converted, pairs, record, topic
from tests.marc21.examples import marc21
from tests.rules.bibliographic.samples import book

VIAF = "http://viaf.org/viaf/1"


def named(identifier, *fields, **options):
    return record(identifier, "250 ##$aБОР", *fields, **options)


@pytest.mark.parametrize(
    ("link", "others", "target", "said"),
    [
        ("$aБОР", [named("a", language="rus"), named("b")], "b", []),
        ("$aБОР", [named("a", language="rus")], None, ["unresolved-link"]),
        ("$aБОР", [named("a", kind="ny"), named("b")], "b", []),
        ("$aБОР", [named("a", "152 ##$bOurs"), named("b")], "b", []),
        ("$aБОР$2OURS", [named("a", "152 ##$bOurs"), named("b")], "a", []),
        ("$aБОР$9n7", [named("b")], "b", ["inexact-id"]),
        ("$aБОРЫ$9n7", [named("n7")], "n7", []),
        ("$aГАЙ$9n7", [record("n7", "215 ##$aГАЙ")], None, ["unresolved-link"]),
        ("$3070$aБОР", [named("70"), named("7")], "70", ["inexact-id"]),
        ("$37", [named("00000000000007")], "00000000000007", ["inexact-id"]),
        ("$37$aГАЙ$2theirs", [named("7")], None, ["foreign-link"]),
        ("$37$aБОР$2theirs", [named("7")], "7", []),
        ("$37$aБОР$2theirs", [named("b")], "b", ["inexact-id"]),
        ("$3BY-7$aБОРЫ$2theirs", [named("BY-7")], "BY-7", []),
        ("$31$aБОРЫ$2viaf", [named("b", f"033 ##$a{VIAF}")], "b", []),
        ("$3(YY)7$aБОР", [named("7")], "7", []),
        ("$3(YY)7$aБОРЫ", [named("b", "035 ##$a(YY)7")], "b", []),
        ("$aБОР", [topic("a", "Бор"), named("b")], "b", []),
        ("$aБОР", [topic("a", "БОР (лес)")], None, ["unresolved-link"]),
        ("$30n7", [named("n7")], "0n7", ["dangling-link"]),
        ("$3ftp://7$aГАЙ", [], None, ["foreign-link"]),
    ],
)
def test_the_target_of_a_link(link, others, target, said):
    graph, findings = converted(record("s", "250 ##$aЛЕС", f"550 ##$5g{link}"), *others)
    assert pairs(graph, SKOS.broader) == ({("s", target)} if target else set())
    assert [code for code, found in findings.items() if found[0].field == "550"] == said


def test_a_cited_heading_has_the_label_and_id_that_cite_it():
    graph, findings = converted(record("s", "250 ##$aЛЕС", "550 ##$3n7$5g$aБОР", "550 ##$3n8"))
    assert set(graph.predicate_objects(AUTH.n7)) == {(RDFS.label, Literal("БОР", "be"))}
    assert (AUTH.n8, None, None) not in graph
    assert "n7" in findings["dangling-link"][0].message


def test_an_access_point_with_no_id_is_not_linked_by_its_text():
    graph, _ = converted(named("b", language="rus"), book("606 ##$aБОР"))
    assert (None, DCTERMS.subject, None) not in graph


def test_a_link_elsewhere_that_can_be_no_match_is_see_also():
    graph, _ = converted(record("s", "250 ##$aЛЕС", f"550 ##$3{VIAF}$5g$aБОР", kind="ny"))
    assert graph.value(AUTH.s, RDFS.seeAlso) == URIRef(VIAF)


def test_a_deleted_heading_is_not_the_successor_that_has_its_words():
    _, findings = converted(marc21("1", "150 ##$aA", "682 ##$aA", status="d"))
    assert list(findings) == ["outside-link"]


def test_a_top_concept_and_an_entity_with_two_links():
    graph, _ = converted(
        topic("1", "ЛЕС", "h 2"),
        topic("2", "БОР"),
        record("a", "200 #0$aА", "500 #0$3b$5xxxg$aБ", "500 #0$3c$5xxxg$aВ"),
        record("b", "200 #0$aБ"),
        record("c", "200 #0$aВ"),
    )
    scheme = URIRef(BASE + "scheme/topics")
    assert list(graph.subject_objects(SKOS.topConceptOf)) == [(AUTH["1"], scheme)]
    assert list(graph.subject_objects(MADS.isTopMemberOfMADSScheme)) == [(AUTH["1"], scheme)]
    assert pairs(graph, SCHEMA.parent) == {("a#entity", "b#entity"), ("a#entity", "c#entity")}


def test_a_notice_names_every_record_that_has_it():
    odd = (record(name, "250 ##$aЛЕС" + name, f"300 0#$aА$q{name}") for name in ("n1", "n2", "n3"))
    _, findings = converted(topic("0", "БОР"), *odd)
    finding, *others = findings["undefined-subfield"]
    assert [one.record for one in others] == ["n2", "n3"]
    assert (finding.position, finding.record, finding.field) == (2, "n1", "300")
    assert finding.file.endswith("records.txt")
    assert "300 $q (“n1”)" in finding.message


def test_a_cited_heading_is_served_with_those_who_cite_it():
    neighbours = (
        Neighbour(Relation.BROADER, "auth/1", 1, "authority", "ЛЕС", "be", 1),
        Neighbour(Relation.SUBJECT, "work/2", 1, "work", "Кніга", "", 1),
        Neighbour(Relation.RELATED, "auth/3", 1, "cited", "ГАЙ", "be"),
    )
    made = ResourceRow(7, None, "auth/7", "cited", 1, "x", "БОР", "be", 0, neighbours, (), ())
    resource = resource_of(made, Uris(Naming(BASE)))
    assert (resource.path, *resource[4:9]) == ("auth/7", 7, "cited", True, "x", neighbours)
    assert surroundings(resource, Uris(Naming(BASE))).replace(BASE, "").splitlines() == [
        '<auth/1> skos:prefLabel "ЛЕС"@be .',
        "<auth/1> skos:broader <auth/7> .",
        "<auth/1> madsrdf:hasBroaderAuthority <auth/7> .",
        '<work/2> dct:title "Кніга" .',
        "<work/2> dct:subject <auth/7> .",
        '<auth/3> rdfs:label "ГАЙ"@be .',
    ]


@pytest.mark.parametrize("link", ["$aБОРЫ$9n7", "$31$aБОРЫ$2viaf", "$3(YY)n7$aБОР"])
def test_a_target_found_by_another_id_is_the_record_itself(link):
    linking = record("s", "250 ##$aЛЕС", f"550 ##$5g{link}")
    graph, _ = converted(linking, named("n7", f"033 ##$a{VIAF}"))
    assert pairs(graph, SKOS.narrower) == {("n7", "s")}
    assert (AUTH.n7, RDFS.label, None) not in graph


def test_the_author_of_a_work_is_looked_for_among_agents():
    graph, _ = converted(record("w", "240 ##$aБОР$tПаэмы"), named("t"), record("p", "200 #0$aБОР"))
    assert {target for _, target in pairs(graph, DCTERMS.creator)} == {"p"}


def test_a_fact_that_names_no_record_is_no_outside_link():
    assert converted(marc21("1", "100 0#$aA", "550 ##$aPoet$4beru"))[1] == {}


def test_a_volume_is_named_after_its_set_and_keeps_its_other_triples():
    graph, _ = converted(
        book("001 s", "200 1#$aЗбор."), book("001 v", "200 0#$aТ. 2; 461 #0$1001s")
    )
    volume = URIRef(BASE + "work/v")
    assert graph.value(volume, DCTERMS.title) == Literal("Збор. Т. 2")
    assert graph.value(volume, DCTERMS.identifier) == Literal("v")


def test_parallels_that_claim_two_items_each_name_the_other():
    def person(name, item, other, language):
        fields = f"033 ##$a{item}", "200 #0$aА", f"500 #0$3{other}$5w"
        return record(name, *fields, language=language)

    _, findings = converted(person("a", "Q1", "b", "bel"), person("b", "Q2", "a", "rus"))
    named_items = [re.findall("Q[12]", one.message) for one in findings["two-outside-ids"]]
    assert named_items == [["Q1", "Q2"], ["Q2", "Q1"]]


def test_the_roles_of_each_link_are_described_under_the_heading_that_has_them():
    links = "550 ##$32$aБОР$4070", "550 ##$33$aГАЙ$4340"
    graph, _ = converted(record("s", "250 ##$aЛЕС", *links), named("2"), topic("3", "ГАЙ"))
    nodes = list(graph.objects(AUTH.s, DCAT.qualifiedRelation))
    assert all(node.startswith(AUTH.s + "#link-") for node in nodes)
    roles = (graph.value(node, DCAT.hadRole) for node in nodes)
    assert {str(one) for role in roles for one in graph.objects(role, RDFS.label)} >= {
        "Author",
        "Editor",
    }


def test_skos_alone_has_nothing_of_mads():
    linking = record("s", "250 ##$aЛЕС", "450 ##$aГай", "550 ##$32$5g", "801 #0$bNLB")
    graph, _ = converted(linking, named("2"), vocab="skos")
    assert not [term for triple in graph for term in triple if term.startswith(MADS)]
    assert (URIRef(BASE + "code/agency/NLB"), None, None) not in graph


def test_a_misspelt_scheme_is_mended_for_links_too():
    graph, findings = converted(
        record("s", "152 ##$bdvnlb", "250 ##$aЛЕС", "550 ##$32$5h"), named("2", "152 ##$bDVNLB")
    )
    assert graph.value(AUTH.s, SKOS.topConceptOf) == URIRef(BASE + "scheme/DVNLB")
    assert findings["scheme-spelling"][0].record == "s"


def test_a_cycle_with_nothing_above_it_begins_at_its_first_address():
    graph, _ = converted(topic("b", "Б", "g a"), topic("a", "А", "g b"))
    assert list(graph.subjects(SKOS.topConceptOf)) == [AUTH.a]

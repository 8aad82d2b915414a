"""A heading under a tag that no table has is still a heading."""

from rdflib import RDF, SKOS, Literal

from tests.examples import AUTH, MADS, converted, pairs, record


def test_it_is_a_concept_of_no_special_kind_and_its_tag_is_reported():
    graph, findings = converted(
        record("1", "225 ##$aБібліятэка млыноў$fМінск"), record("2", "225 ##$aШкольная серыя")
    )
    assert graph.value(AUTH["1"], SKOS.prefLabel) == Literal("Бібліятэка млыноў (Мінск)", "be")
    assert set(graph.objects(AUTH["1"], RDF.type)) == {
        SKOS.Concept,
        MADS.Authority,
        MADS.SimpleType,
    }
    found = findings.pop("unknown-heading-tag")
    assert [(one.record, "Field 225" in one.message) for one in found] == [("1", True), ("2", True)]
    assert {one.severity for found in findings.values() for one in found} <= {"info"}


def test_the_other_blocks_follow_it():
    graph, _ = converted(
        record(
            "1",
            "225 ##$aМлыны",
            "425 ##$aВетракі",
            "525 ##$5g$aСерыі",
            "725 ##$8rusrus$aМельницы",
        ),
        record("2", "225 ##$aСерыі"),
        record("3", "250 ##$aМУКА", "525 ##$31$aМлыны"),
    )
    assert graph.value(AUTH["1"], SKOS.altLabel) == Literal("Ветракі", "be")
    assert Literal("Мельницы", "ru") in graph.objects(AUTH["1"], SKOS.prefLabel)
    assert pairs(graph, SKOS.broader) == {("1", "2")}
    assert pairs(graph, SKOS.related) == {("1", "3"), ("3", "1")}


def test_beside_a_known_heading_an_unknown_tag_is_no_label():
    graph, findings = converted(record("1", "225 ##$aНататка", "250 ##$aМУКА", "425 ##$aНататка"))
    assert "Нататка" not in graph.serialize(format="nt")
    assert [one.field for one in findings["lost-heading-text"]] == ["225", "425"]

"""The limits and tables by which links find their targets and versions are told apart."""

from itertools import combinations, compress, permutations, product

import pytest
from rdflib import DCAT, DCTERMS, SKOS, URIRef

from belmarc_ld.links.hierarchy import Hierarchy
from tests.examples import AUTH, MADS, converted, graph_of, pairs, record, topic
from tests.marc21.examples import subject
from tests.publish.provider import item, marcxml, page


@pytest.mark.parametrize(
    ("code", "match"),
    [
        ("g", SKOS.broadMatch),
        ("h", SKOS.narrowMatch),
        ("w", SKOS.closeMatch),
        *((code, SKOS.relatedMatch) for code in "abz"),
    ],
)
def test_each_link_to_an_address_elsewhere_is_a_match(code, match):
    address = "http://lib.example/term/1"
    graph = graph_of(record("1", "250 ##$aЛЕС", f"550 ##$3{address}$5{code}$aБОР"), vocab="skos")
    assert set(graph.predicates(AUTH["1"], URIRef(address))) == {match}


@pytest.mark.parametrize(("own", "cited"), [("7", "007"), ("007", "7"), ("7".zfill(14), "7")])
def test_a_number_is_found_with_other_leading_zeros_if_the_heading_agrees(own, cited):
    graph = graph_of(
        topic(own, "ЛЕС"),
        record("a", "250 ##$aБОР", f"550 ##$3{cited}$5g$aЛес"),
        record("b", "250 ##$aГАЙ", f"550 ##$3{cited}$5g$aЛуг"),
    )
    assert pairs(graph, SKOS.broader) == {("a", own), ("b", cited)}


@pytest.mark.parametrize("vocabulary", ["DVNLB", "BYGNR", "BYVTM", "BY-auth"])
def test_each_national_vocabulary_is_ours_and_has_its_own_spelling(vocabulary):
    graph = graph_of(record("1", "250 ##$aЛЕС", f"550 ##$32$2{vocabulary}$5g$aБОР"))
    assert pairs(graph, SKOS.broader) == {("1", "2")}
    graph = graph_of(record("1", f"152 ##$b{vocabulary.lower()}", "250 ##$aЛЕС"))
    assert graph.value(AUTH["1"], SKOS.inScheme).endswith(f"scheme/{vocabulary}")


@pytest.mark.parametrize(
    ("label", "code"), [("АБВГДЕЖЗЛМ", "replaced-by-newer"), ("АБВГДЕЖЗЛМН", "duplicate-id")]
)
def test_records_entered_on_different_days_are_one_thing_if_80_percent_agrees(label, code):
    first = topic("1", "АБВГДЕЖЗІК", version="20240101")
    second = topic("1", label, version="20250101").replace("20200131", "20210131")
    assert converted(first, second)[1].keys() & {"replaced-by-newer", "duplicate-id"} == {code}


def person(identifier, *links):
    fields = [f"500 #1$3{target}$5{code}$a{target}" for code, target in map(str.split, links)]
    return record(identifier, f"200 #1$aАсоба {identifier}", *fields)


def with_one_id(text):
    return text.replace("200 #1", "017 7#$aQ42$2wikidata\n200 #1")


@pytest.mark.parametrize(("first", "later"), ["fe", "mi", "kj"])
def test_a_name_that_two_people_have_taken_does_not_make_them_one(first, later):
    def is_withheld(*records):
        return "shared-outside-id" in converted(*records)[1]

    one, other = with_one_id(person("a")), with_one_id(person("b"))
    assert is_withheld(one, other, person("c", f"{first} a", f"{first} b"))
    assert not is_withheld(one, other, person("c", f"{later} a", f"{later} b"))
    one, other = (with_one_id(person(name, f"{later} c")) for name in "ab")
    assert is_withheld(one, other, person("c"))


def test_each_heading_that_shares_an_id_is_told_of_the_other():
    findings = converted(*(with_one_id(person(name)) for name in "ab"))[1]["shared-outside-id"]
    assert len(findings) == 2
    for finding in findings:
        assert "Асоба a" in finding.message
        assert "Асоба b" in finding.message


def test_a_misspelt_scheme_is_reported_in_the_field_of_its_format():
    _, findings = converted(
        record("1", "152 ##$bdvnlb", "250 ##$aЛЕС"),
        subject("2", "150 ##$aMills", source="$aX$beng$fdvnlb"),
    )
    assert [one.field for one in findings["scheme-spelling"]] == ["152", "040"]


def test_a_loop_of_merges_names_its_heading_and_ten_of_its_ids():
    ids = [f"n{number:02}" for number in range(11)]
    steps = zip(ids, [*ids[1:], ids[0]], strict=True)
    _, findings = converted(
        *(record(a, "250 ##$aЛЕС", f"835 ##$9{b}", kind="dx") for a, b in steps)
    )
    message = findings["merge-loop"][0].message
    assert ("ЛЕС" in message, ", ".join(ids[:10]) in message, ids[10] in message) == (
        True,
        True,
        False,
    )


def test_a_link_found_by_its_text_reports_the_id_that_led_nowhere():
    links = "550 ##$3(Other)9$aЛЕС", "550 ##$99$aБОР", "550 ##$aГАЙ"
    targets = topic("a", "ЛЕС"), topic("b", "БОР"), topic("c", "ГАЙ")
    graph, findings = converted(record("x1", "250 ##$aДРЭВЫ", *links), *targets)
    assert set(graph.objects(AUTH.x1, SKOS.related)) == {AUTH.a, AUTH.b, AUTH.c}
    assert len(findings["inexact-id"]) == 2


@pytest.mark.parametrize("order", [1, -1])
def test_an_005_in_the_future_makes_no_conflict_and_the_later_record_wins(order):
    versions = [topic("1", "ЛЕС", version="29990101"), topic("1", "БОР", version="20240101")]
    graph, findings = converted(*versions[::order])
    assert str(graph.value(AUTH["1"], SKOS.prefLabel)) == ("БОР" if order == 1 else "ЛЕС")
    assert "duplicate-id" not in findings


def test_the_datestamps_of_two_providers_do_not_order_their_versions():
    newer, older = (
        marcxml("1", f"250 $a{label}", version=version)
        for label, version in (("ЛЕС", "20240101"), ("БОР", "20230101"))
    )
    graph = graph_of(
        page(item("oai:a:1", "2024-01-01", newer), item("oai:b:1", "2025-01-01", older))
    )
    assert str(graph.value(AUTH["1"], SKOS.prefLabel)) == "ЛЕС"


def test_a_link_to_an_address_keeps_the_name_that_the_record_gives_its_target():
    graph = graph_of(record("1", "250 ##$aЛЕС", "550 ##$3http://lib.example/1$aБОР"))
    link = graph.value(AUTH["1"], DCAT.qualifiedRelation)
    assert str(graph.value(link, DCTERMS.title)) == "БОР"


def test_ancestors_in_every_hierarchy_of_four_headings():
    steps = list(combinations(range(4), 2))
    for chosen in product((False, True), repeat=len(steps)):
        links = list(compress(steps, chosen))
        above = set(links)
        for middle, lower, upper in product(range(4), repeat=3):
            if (lower, middle) in above and (middle, upper) in above:
                above.add((lower, upper))
        for hierarchy in (Hierarchy(links), Hierarchy(reversed(links))):
            found = {(a, b) for a, b in product(range(4), repeat=2) if hierarchy.is_ancestor(b, a)}
            assert found == above


def test_a_records_own_id_is_found_through_its_look_alike_letters():
    graph = graph_of(topic("Х1", "ЛЕС"), topic("2", "БОР", "g X1"))  # Cyrillic, and then Latin
    assert str(graph.value(graph.value(AUTH["2"], SKOS.broader), SKOS.prefLabel)) == "ЛЕС"


def test_a_scheme_has_its_top_concepts():
    graph = graph_of(topic("1", "ЛЕС"), topic("2", "БОР", "g 1"))
    assert set(graph.objects(None, SKOS.hasTopConcept)) == {AUTH["1"]}


def test_mads_names_a_successor_only_for_an_authority():
    graph = graph_of(
        topic("1", "ЛЕС"),
        record("2", "250 ##$aБОР", "835 ##$91", kind="dx"),
        record("3", "250 ##$aГАЙ", "835 ##$91", kind="dy"),
    )
    assert pairs(graph, DCTERMS.isReplacedBy) == {("2", "1"), ("3", "1")}
    assert pairs(graph, MADS.useInstead) == {("2", "1")}


def test_the_cycles_of_every_hierarchy_of_three_headings_under_a_top_one():
    steps = list(permutations((1, 2, 3), 2))
    for chosen in product((False, True), repeat=len(steps)):
        links = [(1, 0), *compress(steps, chosen)]
        above = set(links)
        for middle, lower, upper in product(range(4), repeat=3):
            if (lower, middle) in above and (middle, upper) in above:
                above.add((lower, upper))
        groups = {frozenset(b for a, b in above if a == n and (b, a) in above) for n in range(4)}
        found = Hierarchy(links).strongly_connected_components()
        assert set(map(frozenset, found)) == groups - {frozenset()}

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import DCTERMS, OWL, RDFS, SKOS, Literal

import belmarc_ld
from belmarc_ld.links.hierarchy import Hierarchy
from tests.examples import AUTH, BASE, MADS, converted, graph_of, pairs, record, topic
from tests.needs import shared

SEMANTIC = (SKOS.broader, SKOS.narrower, SKOS.related, SKOS.exactMatch)


def between(graph, one, other):
    return set(graph.predicates(AUTH[one], AUTH[other]))


BROADER = {SKOS.broader, MADS.hasBroaderAuthority}
NARROWER = {SKOS.narrower, MADS.hasNarrowerAuthority}
EXACT = {SKOS.exactMatch, MADS.hasExactExternalAuthority}
EARLIER = {SKOS.related, MADS.hasEarlierEstablishedForm}
LATER = {SKOS.related, MADS.hasLaterEstablishedForm}
RELATED = {SKOS.related, MADS.hasReciprocalAuthority}


@pytest.mark.parametrize(
    ("control", "forward", "back"),
    [
        ("$5g", BROADER, NARROWER),
        ("$5g0", BROADER, NARROWER),
        ("$5g|xxx", BROADER, NARROWER),
        ("$5h", NARROWER, BROADER),
        ("$5w0", EXACT, EXACT),
        ("$5a", EARLIER, LATER),
        ("$5b", LATER, EARLIER),
        *((control, RELATED, RELATED) for control in ("$5c", "$5z0", "$5xxxk", "")),
    ],
)
def test_a_link_in_one_record_is_published_both_ways(control, forward, back):
    graph = graph_of(record("1", "250 ##$aА", f"550 ##$32{control}$aБ"), topic("2", "Б"))
    assert (between(graph, "1", "2"), between(graph, "2", "1")) == (forward, back)


@pytest.mark.parametrize(
    ("tracing", "target", "finding"),
    [
        ("$3BY-X-ar 2$aБ", topic("BY-X-ar2", "Б"), None),
        ("$3old$aБ", record("2", "035 ##$aold", "250 ##$aБ"), "inexact-id"),
        ("$3ar5$aБ", record("2", "035 ##$a(BY-NLB)ar5", "250 ##$aБ"), "inexact-id"),
        ("$311862410$aБ", topic("FRBNF118624104", "Б"), None),
        ("$aб", topic("2", "Б"), None),
        ("$aБ", topic("2", "Б") + topic("3", "Б", language="rus"), None),
        ("$aБ", topic("2", "Б") + record("3", "280 ##$aБ"), None),
    ],
)
def test_ways_to_find_the_target(tracing, target, finding):
    graph, findings = converted(record("1", "250 ##$aА", f"550 ##$5g{tracing}"), target)
    identifier = target.split("\n")[1].removeprefix("001 ")
    assert pairs(graph, SKOS.broader) == {("1", identifier)}
    assert not {"dangling-link", "unresolved-link"} & findings.keys()
    assert finding is None or finding in findings


def test_a_records_own_id_beats_anothers_former_id():
    graph = graph_of(topic("1", "А", "g 2"), topic("2", "Б"), record("3", "035 ##$a2", "250 ##$aВ"))
    assert pairs(graph, SKOS.broader) == {("1", "2")}


def test_two_candidates_are_never_guessed_between():
    graph, findings = converted(
        record("1", "250 ##$aА", "550 ##$5g$aБ", "550 ##$3old$5h$aВ"),
        record("2", "035 ##$aold", "250 ##$aБ"),
        record("3", "035 ##$aold", "250 ##$aБ"),
    )
    assert pairs(graph, SKOS.broader) == set()
    assert pairs(graph, SKOS.narrower) == {("1", "old")}
    assert len(findings["unresolved-link"]) == len(findings["dangling-link"]) == 1


def test_an_absent_target_keeps_the_link_and_gets_only_a_label():
    graph, findings = converted(record("1", "250 ##$aВОЗЕРА", "550 ##$32$5w$aОЗЕРО"))
    assert between(graph, "1", "2") == EXACT
    assert list(graph.predicate_objects(AUTH["2"])) == [(RDFS.label, Literal("ОЗЕРО", "ru"))]
    [finding] = findings["dangling-link"]
    assert (finding.record, finding.field, finding.severity) == ("1", "550", "warning")


def test_a_link_to_itself_is_withheld():
    graph, findings = converted(topic("1", "А", "g 1"))
    assert between(graph, "1", "1") == set()
    assert "self-link" in findings


@pytest.mark.parametrize(("code", "left"), [("c", set()), ("a", {MADS.hasEarlierEstablishedForm})])
def test_related_is_withheld_between_ancestor_and_descendant(code, left):
    graph, findings = converted(
        topic("1", "А"), topic("2", "Б", "g 1"), topic("3", "В", "g 2", f"{code} 1")
    )
    assert between(graph, "3", "1") == left
    assert pairs(graph, SKOS.related) == set()
    assert [finding.record for finding in findings["related-in-hierarchy"]] == ["3"]


def test_other_links_are_withheld_between_exact_matches_however_indirect():
    graph, findings = converted(
        topic("1", "А", "w 2"), topic("2", "Б", "w 3"), topic("3", "В", "g 1")
    )
    assert between(graph, "3", "1") == between(graph, "1", "3") == set()
    assert len(pairs(graph, SKOS.exactMatch)) == 4
    assert [finding.record for finding in findings["link-between-parallels"]] == ["3"]


def test_a_cycle_is_published():
    graph = graph_of(topic("1", "А", "g 2"), topic("2", "Б", "g 1"))
    assert pairs(graph, SKOS.broader) == {("1", "2"), ("2", "1")}


@pytest.mark.parametrize(
    ("kind", "code"), [("dx", "link-to-deprecated"), ("ny", "link-to-reference")]
)
def test_a_link_to_what_is_no_authority_becomes_see_also(kind, code):
    graph, findings = converted(topic("1", "А", "g 2"), topic("2", "Б", kind=kind))
    assert (between(graph, "1", "2"), between(graph, "2", "1")) == ({RDFS.seeAlso}, set())
    assert code in findings


def test_only_parallels_that_confirm_each_other_name_one_thing():
    def place(identifier, *parallels):
        return record(identifier, "215 ##$aЛіда", *(f"515 ##$3{p}$5w$aЛіда" for p in parallels))

    graph = graph_of(place("1", "2"), place("2", "1"), place("3", "4"), place("4"))
    assert pairs(graph, OWL.sameAs) == {("1#entity", "2#entity"), ("2#entity", "1#entity")}


def deleted(identifier, *successors):
    return record(identifier, "250 ##$aА", *(f"835 ##$9{one}" for one in successors), kind="dx")


def test_successors_are_followed_through_chains_and_loops():
    graph = graph_of(
        deleted("a", "b"),
        deleted("b", "a", "c"),
        topic("c", "В"),
        deleted("x", "y"),
        deleted("y", "x"),
    )
    assert pairs(graph, DCTERMS.isReplacedBy) == {("a", "c"), ("b", "c")}
    assert pairs(graph, RDFS.seeAlso) == {("x", "y"), ("y", "x")}


def test_the_newer_005_wins_whatever_the_order():
    versions = (
        topic("1", "СТАРЫ", version="20200101000000.0"),
        topic("1", "НОВЫ", version="20210101"),
    )
    for order in itertools.permutations(versions):
        graph, findings = converted(*order)
        assert list(graph.objects(AUTH["1"], SKOS.prefLabel)) == [Literal("НОВЫ", "be")]
        assert list(findings) == ["replaced-by-newer"]


def test_two_headings_under_one_id_are_an_error():
    graph, findings = converted(topic("1", "ПЕРШЫ"), topic("1", "ДРУГІ", "g 9"))
    assert list(graph.objects(AUTH["1"], SKOS.prefLabel)) == [Literal("ПЕРШЫ", "be")]
    assert [(f.position, f.severity) for f in findings.pop("duplicate-id")] == [(2, "error")]
    assert not findings


def test_the_manuals_landscapes():
    graph = belmarc_ld.convert(shared("data/belmarc/subjects.txt"), base=BASE)
    heading = AUTH["BY-NLB-ar2677"]
    assert [list(graph.objects(heading, name)) for name in (*SEMANTIC, SKOS.altLabel)] == [
        [AUTH["BY-NLB-ar7138"]],
        [AUTH["BY-NLB-ar1749"]],
        [],
        [AUTH["BY-NLB-ar2678"]],
        [Literal("антропогенные геосистемы", "ru")],
    ]


def closure(links):
    reached = set(links)
    while more := {(a, d) for a, b in reached for c, d in links if b == c} - reached:
        reached |= more
    return reached


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=16, unique=True))
def test_ancestors_and_cycles_agree_with_the_transitive_closure(links):
    links = [(child, parent) for child, parent in links if child != parent]
    hierarchy, above = Hierarchy(links), closure(links)
    for lower, upper in itertools.product(range(10), repeat=2):
        assert hierarchy.is_ancestor(upper, lower) == ((lower, upper) in above)
    on_cycles = {node for tangle in hierarchy.strongly_connected_components() for node in tangle}
    assert on_cycles == {lower for lower, upper in above if lower == upper}
    for node in on_cycles:
        path = hierarchy.cycle(node)
        assert path[0] == path[-1] == node
        assert set(itertools.pairwise(path)) <= set(links)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 5), st.sampled_from("ghwac"), st.integers(0, 6)), max_size=10)
)
def test_any_links_give_a_graph_that_keeps_skos_integrity(links):
    graph = graph_of(
        *(topic(n, f"Т{n}", *(f"{code} {b}" for a, code, b in links if a == n)) for n in range(6)),
        vocab="skos",
    )
    broader, narrower, related, exact = (pairs(graph, name) for name in SEMANTIC)
    above = closure(broader | {(b, a) for a, b in narrower})
    assert not related & (above | {(b, a) for a, b in above})
    assert not (broader | narrower | related) & closure(exact | {(b, a) for a, b in exact})
    assert {(b, a) for a, b in broader if b != "6"} == {pair for pair in narrower if pair[1] != "6"}

"""A SERVICE gets the query's values, and the answer is still the one that the standard defines."""

import random
import uuid
from collections import Counter
from dataclasses import replace

import pyoxigraph as ox
import pytest

from belmarc_ld.settings import Settings
from belmarc_ld.sparql import engine, federation
from belmarc_ld.sparql.errors import MalformedQueryError
from belmarc_ld.sparql.job import QueryJob
from tests.sparql import algebra, peers
from tests.sparql.asking import BASE, published, solutions, values
from tests.sparql.peers import RESULTS, Reply
from tests.sparql.random_queries import FAR, RandomQuery, random_graph

# Half of our 250 items have a picture, among 20,000 at the peer.
OURS = "".join(f"<a:h{n}> <a:same> <a:q{n}> ; <a:number> {n} .\n" for n in range(250))
THEIRS = "".join(f"<a:q{2 * n}> <a:picture> <a:p{2 * n}> .\n" for n in range(20_000))
CALL = f"{FAR} {{ ?item <a:picture> ?picture }}"
SAME = "?h <a:same> ?item ."
SHAPES = {
    "join": (f"{SAME} {CALL}", 125),
    "service first": (f"{CALL} {SAME}", 125),
    "optional": (f"{SAME} OPTIONAL {{ {CALL} }}", 250),
    "exists": (f"{SAME} FILTER EXISTS {{ {CALL} }}", 125),
    "not exists": (f"FILTER NOT EXISTS {{ {CALL} }} {SAME}", 125),
    "minus": (f"{SAME} MINUS {{ {CALL} }}", 125),
    "union": (f"{SAME} {{ {CALL} }} UNION {{ ?h <a:number> 1 }}", 126),
    "subquery": (
        f"{{ SELECT ?item {{ {SAME} ?h <a:number> ?n }} ORDER BY ?n LIMIT 10 }} {CALL}",
        5,
    ),
    "in a subquery": (f"{SAME} {{ SELECT DISTINCT ?item {{ {CALL} }} }}", 125),
    "values": (f"VALUES ?item {{ <a:q1> <a:q2> }} {CALL}", 1),
    "bind": (
        f"?h <a:number> ?n BIND (IRI(CONCAT('a:q', STR(?n))) AS ?item) OPTIONAL {{ {CALL} }}",
        250,
    ),
    "inside optional": (f"?h <a:number> [] OPTIONAL {{ {SAME} {CALL} }}", 250),
    "lateral": (f"{SAME} LATERAL {{ {CALL} }}", 125),
}


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    return published(tmp_path_factory.mktemp("ours"), OURS)


@pytest.fixture(scope="module")
def pictures():
    return peers.answering(THEIRS)


def run(source, url, query):
    job = QueryJob(query.replace(FAR, f"SERVICE <{url}>"), source, RESULTS)
    return engine.answer(job, Settings(allow_service=[url], sparql_timeout=600), {})


def in_one_store(local, far):
    store = ox.Store()
    store.load(f"{local} <a:far> {{ {far} }}", ox.RdfFormat.TRIG)
    return store


@pytest.mark.parametrize("shape", SHAPES)
def test_250_values_fetch_at_most_500_rows_in_at_most_25_calls(ours, mock, pictures, shape):
    pattern, count = SHAPES[shape]
    mock.reply = pictures
    pictures.sent.clear()
    assert len(values(run(ours, mock.url, f"SELECT * {{ {pattern} }}"))) == count
    assert len(pictures.sent) <= 25
    assert sum(pictures.sent) <= 500


def test_filters_and_a_trailing_values_narrow_what_is_sent(ours, mock, pictures):
    mock.reply = pictures
    pictures.sent.clear()
    run(ours, mock.url, f"SELECT * {{ {SAME} {CALL} ?h <a:number> ?n FILTER (?n < 9.5) }}")
    run(ours, mock.url, f"SELECT * {{ {SAME} OPTIONAL {{ {CALL} }} }} VALUES ?h {{ <a:h2> }}")
    run(ours, mock.url, f"SELECT * {{ {SAME} {CALL} FILTER (?h = <a:nobody>) }}")
    assert pictures.sent == [5, 1]


def test_random_queries_answer_as_both_graphs_in_one_store(tmp_path, mock, monkeypatch):
    monkeypatch.setattr(federation, "BATCH_SIZE", 3)
    seen = Counter()
    for seed in range(6):
        chance = random.Random(seed)
        local, far = random_graph(chance, "l"), random_graph(chance, "r", blank_nodes=seed % 2)
        source, both = published(tmp_path / str(seed), local), in_one_store(local, far)
        mock.reply = peers.answering(far)
        for _ in range(70):
            query = RandomQuery(chance).text()
            if seed % 2 and query.count(FAR) > 1:
                continue  # one store would join their blank nodes, which two answers cannot share
            mock.received.clear()
            try:
                answer = solutions(run(source, mock.url, query))
            except MalformedQueryError as error:
                assert "inside EXISTS needs" in str(error), query  # noqa: PT017
                seen["refused"] += 1
                continue
            merged = query.replace(FAR, "GRAPH <a:far>")
            if answer != solutions(both.query(merged)):
                assert answer == solutions(algebra.evaluate(merged, both)), query
            seen["with rows"] += bool(answer)
            seen["bound"] += any("{\n(" in call.query for call in mock.received)
    assert seen["refused"] < 20 < 120 < min(seen["with rows"], seen["bound"])


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (f"{SAME} {CALL} FILTER (?picture = <a:p2>)", ["a:h2"]),
        (f"{SAME} {CALL} BIND (1 AS ?n) FILTER (?n = 1)", ["a:h2"]),
        (f"{SAME} {{ SELECT ?item {{ {CALL} }} ORDER BY ?item LIMIT 1 }}", []),
        (f"{SAME} {{ SELECT ?item {{ {CALL} }} ORDER BY ?item OFFSET 1 }}", ["a:h2"]),
        (f"VALUES ?picture {{ <a:p9> }} {{ ?h <a:number> 2 . {SAME} OPTIONAL {{ {CALL} }} }}", []),
        (f"?h <a:number> 2 . {SAME} MINUS {{ {CALL} }} VALUES ?picture {{ <a:p9> }}", []),
        (f"?h <a:number> 2 {{ SELECT ?picture {{ {FAR} {{ ?h ?p ?picture }} }} }}", ["a:h2"] * 2),
    ],
)
def test_values_that_the_pattern_does_not_see_do_not_narrow_it(ours, mock, pattern, expected):
    mock.reply = peers.answering("<a:first> <a:picture> <a:p0> . <a:q2> <a:picture> <a:p2> .")
    assert [h for (h,) in values(run(ours, mock.url, f"SELECT ?h {{ {pattern} }}"))] == expected


@pytest.mark.parametrize(
    "pattern",
    [
        f"{SAME} {FAR} {{ SELECT ?item {{ ?item ?p ?o }} ORDER BY ?item LIMIT 1 }}",
        f"{SAME} {FAR} {{ SELECT ?item (COUNT(*) AS ?n) {{ ?item ?p ?o }} GROUP BY ?item }}",
        f"VALUES ?item {{ <a:q1> UNDEF }} {CALL}",
        f"VALUES ?picture {{ 1.50 }} {CALL}",
        f"{SAME} {FAR} {{ ?item ?p ?o values ?item {{ <a:q2> }} }}",
        f"{SAME} {FAR} {{ ?a ?b ?c OPTIONAL {{ ?item ?b ?c }} }}",
    ],
)
def test_where_binding_could_change_the_answer_the_pattern_goes_as_it_stands(ours, mock, pattern):
    mock.reply = peers.answering("<a:q2> <a:picture> <a:p2> .")
    run(ours, mock.url, f"SELECT * {{ {pattern} }}")
    [call] = mock.received
    assert "VALUES" not in call.query


def test_a_random_sample_is_drawn_once(ours, mock):
    mock.reply = peers.answering(OURS)
    sample = f"{{ SELECT ?h {{ {SAME} }} ORDER BY RAND() LIMIT 5 }}"
    query = f"SELECT * {{ {sample} {FAR} {{ ?h <a:number> ?n }} }}"
    assert len(values(run(ours, mock.url, query))) == 5
    assert mock.reply.sent == [5]


def test_a_peers_blank_node_is_one_node_across_batches(ours, mock, monkeypatch):
    monkeypatch.setattr(federation, "BATCH_SIZE", 100)
    mock.reply = peers.answering("".join(f"<a:q{n}> <a:picture> _:one ." for n in range(250)))
    query = f"SELECT (COUNT(DISTINCT ?picture) AS ?n) (COUNT(*) AS ?m) {{ {SAME} {CALL} }}"
    assert values(run(ours, mock.url, query)) == [("1", "250")]


def test_a_filter_inside_exists_sees_the_outer_values(ours, mock):
    mock.reply = peers.answering("<a:q5> <a:size> 6 . <a:q7> <a:size> 6 .")
    exists = f"FILTER EXISTS {{ {FAR} {{ ?item <a:size> ?size FILTER (?size > ?n) }} }}"
    query = f"SELECT ?n {{ {SAME} ?h <a:number> ?n {exists} }}"
    assert values(run(ours, mock.url, query)) == [("5",)]
    with pytest.raises(MalformedQueryError, match=r"move what uses \?n out"):
        run(ours, mock.url, f"SELECT * {{ {SAME} OPTIONAL {{ ?h <a:none> ?n }} {exists} }}")


def test_a_silent_call_that_fails_halfway_gives_no_half_answer(ours, mock, pictures, monkeypatch):
    monkeypatch.setattr(federation, "BATCH_SIZE", 100)
    mock.reply = lambda call: Reply(b"", 400) if mock.received[1:] else pictures(call)
    query = f"SELECT ?picture {{ {SAME} SERVICE SILENT <{mock.url}> {{ ?item ?p ?picture }} }}"
    assert values(run(ours, mock.url, query)) == [(None,)] * 250
    assert len(mock.received) == 2


@pytest.mark.parametrize(("count", "calls"), [(2500, 10), (2501, 1)])
def test_against_very_many_values_a_small_pattern_is_asked_once(ours, mock, count, calls):
    mock.reply = peers.answering("<a:q2> <a:picture> <a:p2> .")
    items = " ".join(f"<a:q{n}>" for n in range(count))
    query = f"SELECT ?picture {{ VALUES ?item {{ {items} }} {CALL} }}"
    assert values(run(ours, mock.url, query)) == [("a:p2",)]
    assert len(mock.received) == calls


def test_very_many_values_against_a_large_pattern_are_all_sent(ours, mock, pictures):
    mock.reply = pictures
    items = " ".join(f"<a:q{n}>" for n in range(3000))
    query = f"SELECT * {{ VALUES ?item {{ {items} }} {CALL} }}"
    assert len(values(run(ours, mock.url, query))) == 1500


@pytest.mark.parametrize(
    ("query", "rows", "calls"),
    [
        (f"SELECT * {{ {SAME} {CALL} }} LIMIT 1", 1, 1),
        (f"SELECT * {{ {SAME} {CALL} }} LIMIT 126", 125, 5),
        (f"SELECT * {{ {SAME} {CALL} }} LIMIT 1 OFFSET 124", 1, 5),
        (f"SELECT * {{ {SAME} {CALL} }} ORDER BY ?picture LIMIT 1", 1, 5),
        (f"SELECT (COUNT(*) AS ?n) {{ {SAME} {CALL} }} LIMIT 1", 1, 5),
        (f"SELECT * {{ {SAME} MINUS {{ {CALL} }} }} LIMIT 1", 1, 5),
        (f"SELECT * {{ {SAME} OPTIONAL {{ {CALL} }} }} LIMIT 1", 1, 5),
    ],
)
def test_a_limit_ends_the_calls_only_if_any_rows_will_do(
    ours, mock, pictures, monkeypatch, query, rows, calls
):
    monkeypatch.setattr(federation, "BATCH_SIZE", 50)
    mock.reply = pictures
    assert (len(values(run(ours, mock.url, query))), len(mock.received)) == (rows, calls)


def test_a_tag_is_sent_as_we_publish_it(ours, mock):
    found = peers.answering('<a:q1> <a:label> "Minsk"@be-Latn .')
    nothing = peers.answering("")
    mock.reply = lambda call: (found if "@be-Latn" in call.query else nothing)(call)
    query = f"SELECT ?item {{ VALUES ?l {{ 'Minsk'@be-Latn }} {FAR} {{ ?item <a:label> ?l }} }}"
    assert values(run(ours, mock.url, query)) == [("a:q1",)]


def test_a_label_service_inside_is_the_peers_business(ours, mock):
    row = '{"item": {"type": "uri", "value": "a:q2"}, "name": {"type": "literal", "value": "Two"}}'
    answer = f'{{"head": {{"vars": ["item", "name"]}}, "results": {{"bindings": [{row}]}}}}'
    mock.reply = Reply(answer.encode())
    labels = "SERVICE w:label { w:param w:language 'be' . ?item w:name ?name }"
    query = f"PREFIX w: <a:w#> SELECT ?h ?name {{ {SAME} {FAR} {{ {labels} }} }}"
    assert values(run(ours, mock.url, query)) == [("a:h2", "Two")]
    [call] = mock.received
    assert all(part in call.query for part in ("PREFIX w: <a:w#>", labels, "(<a:q249>)"))


def test_a_real_store_is_the_far_side(ours, peer):
    """Virtuoso would cut the whole pattern off, and also the answer to one whole batch."""
    name = uuid.uuid4().hex
    far = "".join(f"<a:q{n}> <a:{name}> <a:p{k}> .\n" for n in range(0, 900, 2) for k in range(5))
    far += f'<a:x> <a:{name}> "Minsk"@be-Latn .\n<a:y> <a:{name}> "ў" .\n'
    far += f'<a:z> <a:{name}> "ў"^^<http://www.w3.org/2001/XMLSchema#string> .\n'
    far += f'<a:n> <a:{name}> "7"^^<http://www.w3.org/2001/XMLSchema#integer> .\n'
    far += f'<a:g> <a:{name}> "1882"^^<http://www.w3.org/2001/XMLSchema#gYear> .\n'
    peer.load(f"a:{name}", far)
    both = in_one_store(OURS, far)
    year = "'1882'^^<http://www.w3.org/2001/XMLSchema#gYear>"
    literals = f"VALUES ?picture {{ 'Minsk'@be-Latn 'ў' 7 {year} }} {CALL}"
    for pattern in [literals, *(pattern for pattern, _ in SHAPES.values())]:
        query = f"SELECT * {{ {pattern} }}".replace("<a:picture>", f"<a:{name}>")
        expected = solutions(both.query(query.replace(FAR, "GRAPH <a:far>")))
        query = query.replace(
            f"?item <a:{name}> ?picture", f"GRAPH <a:{name}> {{ ?item <a:{name}> ?picture }}"
        )
        assert solutions(run(ours, peer.query_url, query)) == expected, pattern


def test_joins_are_bound_with_a_back_end_too(ours, peer, mock, pictures):
    graph = BASE + uuid.uuid4().hex
    triples = ox.parse(OURS, ox.RdfFormat.TURTLE)
    peer.load(graph, ox.serialize(triples, format=ox.RdfFormat.N_TRIPLES).decode())
    backed = replace(ours, graph=graph, backend=peer.query_url)
    mock.reply = pictures
    for shape in ("join", "optional", "exists", "not exists", "minus", "subquery"):
        pattern, count = SHAPES[shape]
        pictures.sent.clear()
        assert len(values(run(backed, mock.url, f"SELECT * {{ {pattern} }}"))) == count, shape
        assert sum(pictures.sent) <= 125
    mock.reply = peers.answering("")
    for shape, count in (
        ("join", 0),
        ("optional", 250),
        ("exists", 0),
        ("not exists", 250),
        ("minus", 250),
    ):
        assert len(values(run(backed, mock.url, f"SELECT * {{ {SHAPES[shape][0]} }}"))) == count, (
            shape
        )


def test_what_a_back_end_cannot_be_given_is_answered_from_the_release(ours, mock):
    mock.reply = peers.answering("<a:q1> <a:picture> [] .")
    query = f"SELECT ?h {{ {CALL} FILTER isBlank(?picture) OPTIONAL {{ {SAME} }} }}"
    assert values(run(replace(ours, backend=mock.url), mock.url, query)) == [("a:h1",)]

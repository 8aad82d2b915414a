"""Queries sent to an outside store give what the embedded one gives, or a clear error."""

import threading
from contextlib import closing
from dataclasses import replace

import pyoxigraph as ox
import pytest

from belmarc_ld.publish.push import GraphStore, push
from belmarc_ld.sparql import errors
from belmarc_ld.sparql.job import EndpointSource, QueryJob
from tests.sparql import peers
from tests.sparql.asking import BASE, ask, graph, published, release_with
from tests.sparql.peers import VIRTUOSO_MAX_ROWS, Reply

MINSK = '<auth/1> <label> "Мінск"@be ; <variant> <auth/1#v> . <auth/1#v> <part> [ <value> "ў" ] .'
NUMBERS = "".join(f"<auth/n{n}> <number> {n} ." for n in range(VIRTUOSO_MAX_ROWS + 50))
OTHER = BASE + "not-published"


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    return published(tmp_path_factory.mktemp("local"), MINSK + NUMBERS)


@pytest.fixture
def backed(peer, local, tmp_path):
    for name, turtle in ((BASE, MINSK + NUMBERS), (OTHER, '<auth/2> <label> "private" .')):
        triples = list(ox.parse(turtle, ox.RdfFormat.TURTLE, base_iri=BASE))
        with closing(GraphStore(peer.store_url)) as store:
            push(release_with(one.triple for one in triples), store, name)
    return replace(local, backend=peer.query_url)


def test_every_query_form(pool, backed):
    assert ask(pool, backed, "SELECT ?s ?o { ?s <label> ?o } # ADD") == [(BASE + "auth/1", "Мінск")]
    assert ask(pool, backed, "ASK { <auth/1> ?p ?o }") is True
    assert ask(pool, backed, "ASK { ?s <label> ?o FILTER (LANG(?o) = 'BE') }") is True
    assert ask(pool, backed, "ASK { <auth/2> ?p ?o }") is False
    assert pool.run(QueryJob("SELECT ?b { ?s <part> ?b }", backed, "text/csv")).startswith(
        b"b\r\n_:"
    )
    for query in (
        "CONSTRUCT { ?s ?p ?o } { ?s ?p ?o FILTER (?p != <number>) }",
        "DESCRIBE <auth/1>",
        "DESCRIBE ?s { ?s <label> ?label }",
    ):
        answer = pool.run(QueryJob(query, backed, "application/ld+json"))
        assert graph(answer, ox.RdfFormat.JSON_LD) == graph(MINSK, ox.RdfFormat.TURTLE)
    nothing = QueryJob("CONSTRUCT WHERE { <auth/2> ?p ?o }", backed, "application/n-triples")
    assert pool.run(nothing) == b""


def test_the_stores_other_graphs_stay_out_of_sight(pool, backed):
    assert ask(pool, backed, "SELECT ?g ?o { GRAPH ?g { ?s <label> ?o } }") == [(BASE, "Мінск")]
    assert ask(pool, backed, "SELECT ?o FROM NAMED <> { GRAPH <> { ?s <label> ?o } }") == [
        ("Мінск",)
    ]
    assert not ask(pool, backed, "ASK { ?s <label> ?o MINUS { GRAPH <> { ?s <variant> ?v } } }")
    assert not ask(pool, backed, f"SELECT * {{ GRAPH <{OTHER}> {{ ?s ?p ?o }} }}")
    assert not ask(pool, backed, f"ASK FROM <{OTHER}> {{ ?s ?p ?o }}")
    assert not ask(pool, backed, f"ASK FROM NAMED <{OTHER}> {{ GRAPH ?g {{ ?s ?p ?o }} }}")
    assert not ask(pool, backed, "ASK { ?s ?p ?o }", default=(OTHER,))
    assert ask(pool, backed, f"ASK FROM <{BASE}> {{ ?s ?p ?o }}")


@pytest.mark.parametrize("peer", ["virtuoso"], indirect=True)
def test_what_virtuoso_cuts_off_is_an_error(pool, pool_with, local, backed):
    cut = f"limit of {VIRTUOSO_MAX_ROWS} rows"
    select, construct = "SELECT * { ?s <number> ?n }", "CONSTRUCT WHERE { ?s <number> ?n }"
    with pytest.raises(errors.EndpointError, match=cut):
        ask(pool, backed, select)
    with pytest.raises(errors.EndpointError, match=cut):
        pool.run(QueryJob(construct, backed, "application/n-triples"))

    page = f" LIMIT {VIRTUOSO_MAX_ROWS}"
    assert len(ask(pool, backed, select + page)) == VIRTUOSO_MAX_ROWS
    triples = graph(pool.run(QueryJob(construct + page, backed, "application/n-triples")))
    assert len(triples) == VIRTUOSO_MAX_ROWS

    call = f"SELECT * {{ SERVICE <{backed.backend}> {{ ?s <number> ?n }} }}"
    with pytest.raises(errors.EndpointError, match=cut):
        ask(pool_with(allow_service=[backed.backend]), local, call)


def test_a_real_store_can_be_called_through_service(pool_with, local, backed):
    there = f"SERVICE <{backed.backend}> {{ GRAPH <{OTHER}> {{ ?t <label> ?there }} }}"
    query = f"SELECT ?here ?there {{ ?s <label> ?here {there} }}"
    assert ask(pool_with(allow_service=[backed.backend]), local, query) == [("Мінск", "private")]


def test_anyones_endpoint_is_asked_in_its_own_dialect(pool, mock):
    query = "SELECT ?x { ?x predeclared:prefix 1 } # as written"
    assert ask(pool, EndpointSource(mock.url), query) == [("from the mock",)]
    assert [call.form for call in mock.received] == [{"query": [query]}]


@pytest.mark.parametrize(
    "query",
    [
        "CLEAR ALL",
        "ASK {} ; CLEAR ALL",
        "DEFINE input:default-graph-uri <a:b> ASK {}",
        "ASK { FILTER (bif:length('a')) }",
        "ASK { FILTER (<sql:anything>()) }",
        "PREFIX bif: <a:> ASK { FILTER (bif:length('a')) }",
        "PREFIX b: <bif:> ASK { FILTER (b:length('a')) }",
        r"ASK { FILTER (<\u0062if:length>('a')) }",
        r'ASK { FILTER ("\u0022" != "") }',
        "ASK " + "{" * 65 + "}" * 65,
    ],
)
def test_what_is_refused_never_reaches_the_back_end(pool, local, mock, query):
    with pytest.raises((errors.ForbiddenQueryError, errors.MalformedQueryError)):
        ask(pool, replace(local, backend=mock.url), query)
    assert mock.received == []


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(b"Disk full\nmore", 500), "answered 500: Disk full$"),
        (Reply(b"", 503), "answered 503"),
        (Reply(b"", 302, {"Location": "/elsewhere"}), "redirect"),
        (Reply(b"<html>Welcome", headers={"Content-Type": "text/html"}), "readable"),
        (Reply(peers.rows("a", "b")[:-8]), "readable"),
        (Reply(headers={"Content-Length": 10_000}), "hung up"),
        (Reply(headers={"X-SQL-State": "S1TAT"}), "only part"),
        (Reply(status=206), "only part"),
    ],
)
def test_a_bad_answer_is_never_passed_on(pool, local, mock, reply, message):
    mock.reply = reply
    with pytest.raises(errors.EndpointError, match=message) as caught:
        ask(pool, replace(local, backend=mock.url), "SELECT * {}")
    assert str(mock.server_port) not in str(caught.value)
    assert len(mock.received) == 1


def test_the_limits_hold_for_a_back_end(pool_with, local, mock):
    source = replace(local, backend=mock.url)
    for size in (200, 2000):
        mock.reply = Reply(peers.rows("x" * size))
        with pytest.raises(errors.QueryTooCostlyError, match="result size limit"):
            ask(pool_with(sparql_max_result=100), source, "SELECT * {}")
    mock.reply = Reply(after=threading.Event())
    with pytest.raises(errors.QueryTimeoutError):
        ask(pool_with(sparql_timeout=0.5), source, "SELECT * {}")
    mock.reply.after.set()

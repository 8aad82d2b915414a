"""Outbound SERVICE. Every address here belongs to a mock that the test starts on loopback."""

import itertools
import json
import time
from contextlib import suppress
from dataclasses import replace
from importlib import metadata

import pyoxigraph as ox
import pytest

from belmarc_ld.errors import SettingsError
from belmarc_ld.settings import Settings
from belmarc_ld.sparql import engine
from belmarc_ld.sparql.errors import EndpointError, ForbiddenQueryError, QueryError
from belmarc_ld.sparql.federation import Federation
from belmarc_ld.sparql.job import EndpointSource, QueryJob
from belmarc_ld.sparql.pool import Pool
from tests.sparql import peers
from tests.sparql.asking import ask
from tests.sparql.peers import Reply

SPELLINGS = [
    "ASK { SERVICE <URL> {} }",
    "ASK { sErViCe silent <URL> {} }",
    "ASK { SERVICESILENT<URL>{} }",
    "PREFIX e: <ROOT> ASK { SERVICEe:sparql {} }",
    "PREFIX : <URL> ASK { SERVICE:{} }",
    "PREFIX : <ROOT> ASK { SERVICESILENT:sparql{} }",
    "ASK { ?s ?p 1SERVICE<URL>{} }",
    "ASK { ?s ?p trueSERVICE<URL>{} }",
    "ASK { ?s ?p ?o.SERVICE#a comment\r<URL>{} }",
    "BASE <ROOT> ASK { SERVICE <sparql> {} }",
    "ASK { FILTER NOT EXISTS { SERVICE <URL> {} } }",
    "SELECT (EXISTS { SERVICE <URL> {} } AS ?x) {}",
    "ASK { { SELECT * { SERVICE <URL> {} } } }",
    # To a scanner, the comparison and what follows it are one IRI, and the call is in a string.
    "ASK { FILTER(1<2)#>'''\nSERVICE <URL> {} #'''\n}",
    "ASK { FILTER('a'<'b>') SERVICE <URL> {} FILTER('c'!='d') }",
    "PREFIX : <ROOT> ASK { FILTER(1<2)SERVICE:sparql#>\n{} }",
    # A prefix waits for the word to be misspelt.
    "PREFIX : <ROOT> PREFIX truesezzzce: <a:> ASK { ?s ?p trueservice:sparql {} }",
    "ASK { VALUES ?e { <URL> } LATERAL { SERVICE ?e {} } }",
]


@pytest.fixture(scope="module")
def shared_mock():
    with peers.mock() as server:
        yield server


@pytest.fixture
def mock(shared_mock):
    shared_mock.received, shared_mock.reply = [], Reply()
    return shared_mock


@pytest.fixture(scope="module")
def allowing(shared_mock):
    """A pool that may call the mock. A test of pauses needs one of its own."""
    settings = Settings(
        allow_service=[shared_mock.url],
        contact="lod@library.example",
        sparql_timeout=peers.PATIENCE,
    )
    with Pool(settings) as pool:
        yield pool


def aimed(query, mock):
    return query.replace("URL", mock.url).replace("ROOT", mock.root)


def engine_calls(query, mock):
    """Whether the engine, with no guard, calls the mock."""
    with suppress(SyntaxError, RuntimeError):
        ox.Store().query(query).serialize(format=ox.QueryResultsFormat.JSON)
    calls, mock.received = mock.received, []
    return bool(calls)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_that_the_engine_follows_is_refused(pool, small, mock, spelling):
    query = aimed(spelling, mock)
    assert engine_calls(query, mock)
    for source in (small, replace(small, backend=mock.url), EndpointSource(mock.url)):
        with pytest.raises(ForbiddenQueryError, match="--allow-service"):
            ask(pool, source, query)
    assert mock.received == []


def test_no_combination_of_neighbours_gets_a_call_through(pool_with, small, mock):
    allowed = mock.root + "allowed"
    pool = pool_with(allow_service=[allowed])
    before = ["", "?s ?p 1", "?s ?p 1e1", "?s ?p false", "?s ?p ''", "?s ?p ''@be ", "?s ?p []"]
    before += ["?s ?p ?o;", "?s ?p :a.", "FILTER(1<2)", f"SERVICE <{allowed}> {{}}", "#\r"]
    keywords = ["SERVICE", "service\t", "SERVICEsilent", "SERVICE#'\nSILENT#\"\n"]
    targets = ["<URL>", ":sparql", "e:", r"<ROOTsparq\u006C>", ":sparql#>\n"]
    followed = 0
    for parts in itertools.product(before, keywords, targets):
        query = aimed(f"PREFIX : <ROOT> PREFIX e: <URL> ASK {{ {''.join(parts)}{{}} }}", mock)
        followed += engine_calls(query, mock)
        with suppress(QueryError):
            ask(pool, small, query)
        assert {call.path for call in mock.received} <= {"/allowed"}, query
        mock.received.clear()
    assert followed > 200


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('SELECT ("SERVICE <a:b> {}" AS ?x) {}', "SERVICE <a:b> {}"),
        ("SELECT ('''it's\n\" SERVICE <a:b> {}''' AS ?x) {}", "it's\n\" SERVICE <a:b> {}"),
        (r'SELECT ("\" service \\" AS ?x) {}', '" service \\'),
        ("SELECT (<a:service#SERVICE> AS ?x) {}", "a:service#SERVICE"),
        ("SELECT (1 AS ?x) { # SERVICE <a:b> {}\n}", "1"),
        ("SELECT ?service { BIND (1 AS ?service) BIND (2 AS $SERVICE) }", "1"),
        ("PREFIX service: <a:> SELECT (service:Service AS ?x) {}", "a:Service"),
        ("SELECT (LANG('a'@x-service) AS ?x) { OPTIONAL { _:service ?p 1 } }", "x-service"),
    ],
)
def test_the_word_is_legal_where_it_is_no_keyword(pool, small, query, expected):
    assert ask(pool, small, query) == [(expected,)]


@pytest.mark.parametrize(
    "call", ["SERVICE <URL>", "service silent<URL>", "SERVICE e:sparql", "SERVICE <sparql>"]
)
def test_an_allowed_endpoint_is_joined_with_our_data(allowing, small, mock, call):
    query = f"BASE <ROOT> PREFIX e: <> SELECT ?s {{ ?s ?p ?x {call} {{ ?a ?b ?x }} }}"
    assert ask(allowing, small, aimed(query, mock)) == [("http://library.example/auth/2",)]


def test_only_the_exact_endpoint_is_allowed(allowing, small, mock):
    for near in ("URL/", "URL2", "URL?x=1", "URL#x", "URL/../other", "ROOT", "ROOTSPARQL"):
        with pytest.raises(ForbiddenQueryError):
            ask(allowing, small, aimed(f"ASK {{ SERVICE <{near}> {{}} }}", mock))
    with pytest.raises(ForbiddenQueryError):
        ask(allowing, small, aimed("ASK { SERVICE <URL> {} SERVICE <ROOTother> {} }", mock))
    assert mock.received == []


@pytest.mark.parametrize(
    "query",
    [
        # To a scanner, the second call is inside the first.
        "ASK { SERVICE <URL> { FILTER(1<2)#> {\n } SERVICE <ROOTother> {} FILTER(1<2)#> }\n}",
        "ASK { SERVICE <URL> { FILTER(1<2)#>'''\n } SERVICE <ROOTother> { #'''\n } }",
        "ASK { VALUES ?e { <URL> <ROOTother> } SERVICE SILENT ?e {} }",
    ],
)
def test_an_allowed_call_shelters_no_other(allowing, small, mock, query):
    for source in (small, replace(small, backend=mock.root + "backend")):
        with suppress(QueryError):
            ask(allowing, source, aimed(query, mock))
        assert "/other" not in [call.path for call in mock.received]
        assert not any(
            "other" in c.query
            for c in mock.received
            if "SERVICE" in c.query and c.path == "/backend"
        )


def test_the_guard_stands_behind_the_rewriting(small, mock, monkeypatch):
    monkeypatch.setattr(Federation, "resolve", lambda _: aimed(SPELLINGS[0], mock))
    settings = Settings(allow_service=[mock.url])
    for source in (small, replace(small, backend=mock.url)):
        with pytest.raises(ForbiddenQueryError):
            engine.answer(QueryJob(aimed(SPELLINGS[0], mock), source, peers.RESULTS), settings, {})
    assert not any("SERVICE" in call.query for call in mock.received)


def test_a_peers_text_stays_text(allowing, small, mock):
    texts = [
        aimed(f"{end}) }} SERVICE <ROOTother> {{}} #\n", mock) for end in ('"', r"\u0022", "\\")
    ]
    mock.reply = Reply(peers.rows(*texts))
    query = aimed("SELECT ?x { SERVICE <URL> { ?a ?b ?x } }", mock)
    assert ask(allowing, small, query) == [(text,) for text in texts]
    assert len(mock.received) == 1


def test_a_peer_learns_who_calls(allowing, small, mock):
    ask(allowing, small, aimed(SPELLINGS[0], mock))
    assert mock.received[0].headers["User-Agent"] == (
        f"belmarc-ld/{metadata.version('belmarc-ld')} ({small.base}; lod@library.example)"
    )


@pytest.mark.parametrize("keyword", ["SERVICE", "SERVICE SILENT"])
def test_a_short_retry_after_is_waited_for(pool_with, small, mock, keyword):
    times = []

    def reply(_):
        times.append(time.time())
        return Reply() if times[1:] else Reply(b"", 429, {"Retry-After": 1})

    mock.reply = reply
    query = f"SELECT ?x {{ {keyword} <{mock.url}> {{ ?a ?b ?x }} }}"
    assert ask(pool_with(allow_service=[mock.url]), small, query) == [("from the mock",)]
    assert times[1] - times[0] >= 1


def test_a_long_retry_after_holds_for_later_queries_and_processes(pool_with, small, mock):
    mock.reply = Reply(b"", 429, {"Retry-After": 86400})
    pool = pool_with(allow_service=[mock.url])
    query = aimed(
        "SELECT ?s { ?s ?p ?o FILTER EXISTS { SERVICE SILENT <URL> { ?s ?b ?x } } }", mock
    )
    assert len(ask(pool, small, query)) == 2
    pool.__exit__()  # ends its processes
    with pytest.raises(EndpointError, match="asked not to be called"):
        ask(pool, small, query.replace("SILENT", ""))
    assert len(mock.received) == 1


def test_keys_beside_the_results_are_ignored(allowing, small, mock):
    answer = {"warnings": [], **json.loads(peers.rows("a")), "meta": {"query-time-ms": 1}}
    mock.reply = Reply(json.dumps(answer).encode())
    query = aimed("SELECT ?x { SERVICE <URL> { ?a ?b ?x } }", mock)
    assert ask(allowing, small, query) == [("a",)]
    assert ask(allowing, EndpointSource(mock.url), "SELECT * {}") == [("a",)]


def test_a_call_within_a_call_reaches_the_peer_as_written(allowing, small, mock):
    ask(allowing, small, aimed("ASK { SERVICE <URL> { SERVICE <ROOTother> {} } }", mock))
    [call] = mock.received
    assert f"SERVICE <{mock.root}other>" in call.form["query"][0]


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_leads_nowhere(allowing, small, mock, status):
    with peers.mock() as elsewhere:
        mock.reply = Reply(b"", status, {"Location": elsewhere.url})
        with pytest.raises(EndpointError, match="redirect"):
            ask(allowing, small, aimed(SPELLINGS[0], mock))
        assert elsewhere.received == []


def test_a_failed_call_is_an_error_unless_it_is_silent(pool_with, small):
    with peers.refusing_url() as url:
        pool = pool_with(allow_service=[url])
        with pytest.raises(EndpointError, match=f"SERVICE <{url}> is not answering"):
            ask(pool, small, f"SELECT * {{ SERVICE <{url}> {{ ?s ?p ?x }} }}")
        assert ask(pool, small, f"SELECT ?x {{ SERVICE SILENT <{url}> {{ ?s ?p ?x }} }}") == [
            (None,)
        ]


def test_a_peers_shortened_result_is_not_joined(allowing, small, mock):
    mock.reply = Reply(peers.rows("a", "b"), headers={"X-SPARQL-MaxRows": 2})
    with pytest.raises(EndpointError, match="2 rows"):
        ask(allowing, small, aimed(SPELLINGS[0], mock))


def test_graphs_named_in_a_query_are_never_fetched(pool, small, mock):
    query = aimed("ASK FROM <URL> FROM NAMED <URL> { ?s ?p ?o }", mock)
    assert ask(pool, small, query) is False
    assert mock.received == []


@pytest.mark.parametrize("url", ["file:///x", "library.example", "http://a/> {}", "http://u:p@a/"])
def test_an_allowed_endpoint_must_be_a_plain_http_url(pool_with, url):
    with pytest.raises(SettingsError, match="allow_service"):
        pool_with(allow_service=[url])

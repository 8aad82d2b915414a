"""Running sites and other engines calling each other, all on loopback."""

import pytest
import requests
from SPARQLWrapper import JSON, POST, SPARQLWrapper

import belmarc_ld
from belmarc_ld.sparql.errors import QueryTooCostlyError
from belmarc_ld.sparql.examples import examples
from tests.running import command, serving
from tests.sparql.asking import BASE, ask, invoked, values
from tests.sparql.peers import PATIENCE

OTHER_BASE = "http://other.example/"
OTHER_LIBRARY = """\
LDR 00000nx##c2200000###450#
001 p1
100 ##$a20200101abely50######ca0
215 ##$aМінск, горад

LDR 00000nx##c2200000###450#
001 p2
100 ##$a20200101abely50######ca0
215 ##$aВільня, горад
"""
LABEL = "<http://www.w3.org/2004/02/skos/core#prefLabel>"


@pytest.fixture(scope="module")
def ours(demo_site):
    with serving("--site", demo_site, "--server-workers", 1) as server:
        yield server.url + "sparql"


def test_two_sites_answer_a_federated_join(ours, tmp_path):
    records = tmp_path / "places.txt"
    records.write_text(OTHER_LIBRARY, encoding="utf-8")
    belmarc_ld.build(records, site=tmp_path / "site", base=OTHER_BASE)
    flags = "--site", tmp_path / "site", "--server-workers", 1, "--allow-service", ours
    with serving(*flags) as other:
        [join] = (example for example in examples(OTHER_BASE, [ours]) if example.federated)
        answer = requests.post(other.url + "sparql", data={"query": join.query}, timeout=PATIENCE)
        assert values(answer.content) == [
            ("Мінск, горад", OTHER_BASE + "auth/p1", BASE + "auth/BY-DEMO-ar7")
        ]
        back = f"ASK {{ SERVICE <{other.url}sparql> {{}} }}"
        assert requests.get(ours, params={"query": back}, timeout=PATIENCE).status_code == 403


def test_our_site_is_the_far_side_of_a_bound_join(ours, pool_with, small):
    """Unbound, the pattern would fetch the whole of the other site, which is over this limit."""
    pool = pool_with(allow_service=[ours], sparql_max_result=10_000)
    call = f"SERVICE <{ours}> {{ ?theirs ?p ?o }}"
    query = f"SELECT ?o {{ VALUES ?theirs {{ <auth/BY-DEMO-ar7> }} {call} FILTER (?p = {LABEL}) }}"
    assert ask(pool, small, query) == [("Мінск, горад",)]
    with pytest.raises(QueryTooCostlyError):
        ask(pool, small, f"ASK {{ {call} }}")


def test_another_engine_uses_us_through_service(peer, ours):
    peer.allow_service()
    rows = peer.select(
        f"SELECT ?label {{ SERVICE <{ours}> {{ <{BASE}auth/BY-DEMO-ar7> {LABEL} ?label }} }}"
    )
    assert rows == [{"label": "Мінск, горад"}]


def test_another_engine_joins_its_own_data_with_ours(peer, ours):
    peer.allow_service()
    peer.load("a:catalogue", f"<a:book> <a:about> <{BASE}auth/BY-DEMO-ar13> .")
    rows = peer.select(
        "SELECT ?book ?label { GRAPH <a:catalogue> { ?book <a:about> ?heading }"
        f" SERVICE <{ours}> {{ ?heading {LABEL} ?label }} }}"
    )
    assert rows == [{"book": "a:book", "label": "Віцебск, горад"}]


def test_sparqlwrapper_with_its_defaults(ours):
    client = SPARQLWrapper(ours)
    client.setQuery(f"CONSTRUCT WHERE {{ <auth/BY-DEMO-ar7> {LABEL} ?label }}")
    assert [str(label) for label in client.queryAndConvert().objects()] == ["Мінск, горад"]
    client.setQuery("ASK { ?s ?p ?o }")
    client.setMethod(POST)
    client.setReturnFormat(JSON)
    assert client.queryAndConvert()["boolean"] is True


def test_the_query_command_asks_an_endpoint(ours):
    query = f"SELECT ?label {{ <{BASE}auth/BY-DEMO-ar7> {LABEL} ?label }}"
    assert command("query", query, "--endpoint", ours).stdout == '?label\n"Мінск, горад"@be\n'
    failed = invoked("query", "SELECT * {\n?s }", "--endpoint", ours)
    assert failed.exit_code == 2
    assert "line 2" in failed.stderr

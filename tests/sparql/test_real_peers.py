"""What endpoints on the web do: break off, fall silent, and label what is selected."""

import re
import time
from contextlib import nullcontext

import pyoxigraph as ox
import pytest

from belmarc_ld.settings import Settings
from belmarc_ld.sparql import engine, guards
from belmarc_ld.sparql.errors import EndpointError, ServiceRefusedError
from belmarc_ld.sparql.job import EndpointSource, QueryJob
from belmarc_ld.sparql.syntax import LABEL_SERVICE, declarations
from tests.sparql import peers
from tests.sparql.asking import values
from tests.sparql.peers import RESULTS, Reply

LABELS = "SERVICE wikibase:label { bd:serviceParam wikibase:language 'en' }"


def run(source, mock, query, limit=peers.PATIENCE, left=peers.PATIENCE):
    settings = Settings(allow_service=[mock.url], sparql_timeout=limit)
    query = declarations(["wikibase", "bd"]) + query.replace("URL", mock.url)
    job = QueryJob(query, source, RESULTS, deadline=time.time() + left)
    return values(engine.answer(job, settings, {}))


def test_xml_that_breaks_off_is_no_answer(small, mock):
    rows = ox.Store().query("SELECT ?x { VALUES ?x { 'a' 'b' } }")
    whole = rows.serialize(format=ox.QueryResultsFormat.XML)
    headers = {"Content-Type": "application/sparql-results+xml"}
    call = "SELECT ?x { SERVICE <URL> { ?s ?p ?x } }"
    mock.reply = Reply(whole, headers=headers)
    assert run(small, mock, call) == [("a",), ("b",)]
    for tag in list(re.finditer(b">", whole))[:-1]:
        mock.reply = Reply(whole[: tag.end()], headers=headers)
        for source, query in ((small, call), (EndpointSource(mock.url), "SELECT * {}")):
            with pytest.raises(EndpointError, match="readable"):
                run(source, mock, query)


@pytest.mark.parametrize(
    ("keyword", "left", "patience"),
    [
        ("SERVICE SILENT", 100, 80),
        ("SERVICE SILENT", 50, 40),
        ("SERVICE SILENT", 49, 102),
        ("SERVICE", 100, 102),
    ],
)
def test_only_a_silent_call_that_had_its_time_is_given_up_before_the_limit(
    small, mock, monkeypatch, keyword, left, patience
):
    timeouts = []

    def never_answers(adapter, request, timeout, **_):
        timeouts.append(timeout)
        raise TimeoutError

    monkeypatch.setattr("requests.adapters.HTTPAdapter.send", never_answers)
    monkeypatch.setattr(time, "time", lambda: 1000.0)
    query = f"SELECT ?o ?x {{ <auth/1> ?p ?o {keyword} <URL> {{ ?a ?b ?x }} }}"
    with nullcontext() if "SILENT" in keyword else pytest.raises(EndpointError):
        assert run(small, mock, query, limit=100, left=left) == [("Мінск", None)]
    assert timeouts == [patience]


def labelling(request):
    """As Wikidata does, it binds ?xLabel only if the SELECT names it."""
    head = request.query.partition("WHERE")[0]
    label = "BIND ('a label' AS ?xLabel)" if "?xLabel" in head else ""
    query = request.query.replace(LABELS, label)
    assert "SERVICE" not in query
    store = ox.Store()
    store.load("<a:x> <a:p> 1 .", ox.RdfFormat.TURTLE)
    return Reply(store.query(query).serialize(format=ox.QueryResultsFormat.JSON))


@pytest.mark.parametrize(
    ("pattern", "label"),
    [
        ("CALL", "a label"),
        ("VALUES ?x { <a:x> } OPTIONAL { CALL } FILTER BOUND(?xLabel)", "a label"),
        ("{ CALL FILTER (false) } UNION { CALL }", "a label"),
        ("CALL BIND ('ours' AS ?xLabel)", "ours"),
        ("<auth/1> ?p ?xLabel CALL", "Мінск"),
    ],
)
def test_the_label_service_is_asked_for_the_labels_that_the_query_uses(small, mock, pattern, label):
    mock.reply = labelling
    pattern = pattern.replace("CALL", f"SERVICE <URL> {{ ?x <a:p> ?n {LABELS} }}")
    assert run(small, mock, f"SELECT ?n ?xLabel {{ {pattern} }}") == [("1", label)]


def test_a_label_service_outside_its_endpoint_is_told_where_to_go():
    with pytest.raises(ServiceRefusedError, match="move it inside"):
        guards.check_service(LABEL_SERVICE, [])


@pytest.mark.parametrize(
    ("prefix", "path"),
    [("p", ""), ("ps", "statement/"), ("pq", "qualifier/"), ("pr", "reference/")],
)
def test_the_prefixes_of_statements_are_common_ones(prefix, path):
    assert declarations([prefix]) == f"PREFIX {prefix}: <http://www.wikidata.org/prop/{path}>\n"

"""The endpoint as clients see it, under a WSGI server that is not ours."""

import io

import flask
import pytest
import rdflib
from rdflib.compare import isomorphic
from rdflib.query import Result

from belmarc_ld.server.app import create_app
from belmarc_ld.settings import Settings
from tests.examples import dumped
from tests.sparql import peers
from tests.sparql.asking import BASE, RUNAWAY, values

SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")
MADS = rdflib.Namespace("http://www.loc.gov/mads/rdf/v1#")
LABEL = f"SELECT ?label {{ <auth/BY-DEMO-ar7> <{rdflib.SKOS.prefLabel}> ?label }}"
GRAPH_TYPES = ["text/turtle", "application/ld+json", "application/rdf+xml", "application/n-triples"]
BROWSER = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"


@pytest.fixture(scope="module")
def client(demo_site):
    return create_app(Settings(site=demo_site, sparql_timeout=peers.PATIENCE)).test_client()


def get(client, query, accept="*/*", **more):
    return client.get("/sparql", query_string={"query": query, **more}, headers={"Accept": accept})


def test_get_and_both_posts(client):
    for answer in (
        get(client, LABEL, **{"default-graph-uri": ""}),
        client.post("/sparql", data={"query": LABEL}),
        client.post("/sparql", data=LABEL.encode("utf-8-sig"), mimetype="application/sparql-query"),
        client.post("/sparql", data=LABEL, content_type="application/sparql-query; charset=UTF-8"),
    ):
        assert answer.mimetype == "application/sparql-results+json"
        assert values(answer.data) == [("Мінск, горад",)]
        assert "Accept" in answer.vary
        assert answer.headers["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize("name", ["json", "xml"])
def test_results_as_json_and_xml(client, name):
    answer = get(client, LABEL, f"text/csv;q=0.5, application/sparql-results+{name}")
    assert list(Result.parse(io.BytesIO(answer.data), format=name)) == [
        (rdflib.Literal("Мінск, горад", lang="be"),)
    ]


def test_results_as_csv_and_tsv(client):
    csv = get(client, LABEL, "text/csv")
    assert (csv.content_type, csv.text) == (
        "text/csv; charset=utf-8",
        'label\r\n"Мінск, горад"\r\n',
    )
    assert get(client, LABEL, BROWSER, format="tsv").text == '?label\n"Мінск, горад"@be\n'


def test_describe_in_each_format_is_the_headings_share_of_the_dump(client, demo_site):
    heading = rdflib.URIRef(BASE + "auth/BY-DEMO-ar41")
    dump = dumped(demo_site)
    everything, expected = rdflib.Graph().parse(data=dump, format="nt"), rdflib.Graph()
    for subject in set(everything.subjects()):
        if str(subject).partition("#")[0] == str(heading):
            expected += everything.cbd(subject)
    assert {MADS.variantLabel, MADS.citationSource, MADS.elementValue} <= {*expected.predicates()}
    for media_type in GRAPH_TYPES:
        answer = get(client, f"DESCRIBE <{heading}>", media_type)
        assert answer.mimetype == media_type
        assert isomorphic(rdflib.Graph().parse(data=answer.data, format=media_type), expected)


def test_an_unfit_format_is_a_406_that_lists_the_fit_ones(client):
    answer = get(client, "DESCRIBE <a>", "text/csv")
    assert answer.status_code == 406
    assert set(GRAPH_TYPES) <= set(answer.json["available"])
    assert get(client, "DESCRIBE <a>", "text/turtle", format="json").mimetype == "text/turtle"


@pytest.mark.parametrize("media_type", GRAPH_TYPES)
def test_without_a_query_the_service_describes_itself(client, media_type):
    answer = client.get("/sparql", headers={"Accept": media_type})
    described = rdflib.Graph().parse(data=answer.data, format=media_type)
    [service] = described.subjects(SD.endpoint, rdflib.URIRef("http://localhost/sparql"))
    assert list(described.objects(service, SD.supportedLanguage)) == [SD.SPARQL11Query]
    assert len(list(described.objects(service, SD.resultFormat))) == 8
    assert (service, SD.feature, SD.BasicFederatedQuery) not in described
    [triples] = described.objects(None, rdflib.VOID.triples)
    assert values(get(client, "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").data) == [(str(triples),)]


def test_preflight(client):
    answer = client.options(
        "/sparql",
        headers={
            "Origin": "http://reader.example",
            "Access-Control-Request-Method": "POST",
            "Access-Control-Request-Headers": "content-type",
        },
    )
    assert answer.status_code == 204
    assert answer.headers.getlist("Access-Control-Allow-Origin") == ["*"]
    assert "POST" in answer.access_control_allow_methods
    assert "content-type" in answer.access_control_allow_headers


def test_a_browser_gets_the_page_with_the_answer_or_the_error(client):
    assert client.get("/sparql", headers={"Accept": BROWSER}).mimetype == "text/html"
    answered, failed = get(client, LABEL, BROWSER), get(client, "SELECT * {\n?s }", BROWSER)
    assert (answered.status_code, answered.mimetype) == (200, "text/html")
    assert "Мінск, горад" in answered.text
    assert (failed.status_code, failed.mimetype) == (400, "text/html")
    assert "line 2" in failed.text


def test_the_page_lists_the_allowed_endpoints_without_their_keys(demo_site, mock):
    settings = Settings(site=demo_site, allow_service=[mock.url + "?key=s3cret"])
    client = create_app(settings).test_client()
    refused = get(client, "ASK { SERVICE <a:b> {} }", BROWSER)
    example = client.get("/sparql?example=federated", headers={"Accept": BROWSER})
    for page in (refused, example):
        assert f"<code>&lt;{mock.url}?key=***&gt;</code>" in page.text
        assert "s3cret" not in page.text


@pytest.mark.parametrize(
    ("settings", "query", "status", "detail", "reason"),
    [
        ({}, "SELECT * {\n?s }", 400, "line 2, column", "syntax"),
        ({}, "", 400, "line 1", "syntax"),
        ({}, "ASK { ?s a skos:Concept }", 400, "PREFIX skos: <http://www.w3.org/", "syntax"),
        ({}, "DROP ALL", 403, "read-only", "forbidden"),
        ({}, "ASK { SERVICE <a:b> {} }", 403, "none is named", "service"),
        ({"sparql_max_nesting": 1}, "ASK {{}}", 400, "sparql_max_nesting", "nesting"),
        ({"sparql_max_query": 5}, "ASK {}", 413, "sparql_max_query", "too-long"),
        ({"sparql_max_query": 5}, "ASK {}" + " " * 9000, 413, "sparql_max_query", "too-long"),
        ({"sparql_max_result": 999}, "SELECT * { ?s ?p ?o }", 422, "max_result", "too-large"),
        ({"sparql_timeout": 0.3}, RUNAWAY, 504, "sparql_timeout", "timeout"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_failure_is_a_problem_document(demo_site, settings, query, status, detail, reason):
    with create_app(Settings(site=demo_site, **settings)).test_client() as client:
        answer = client.post("/sparql", data={"query": query})
        assert flask.g.sparql_refusal == reason
    assert (answer.status_code, answer.mimetype) == (status, "application/problem+json")
    assert detail in answer.json["detail"]


@pytest.mark.parametrize(
    ("query", "format"),
    [
        (r'SELECT ("\u0001" AS ?x) {}', "xml"),
        ("CONSTRUCT { <s> <1> 1 } {}", "rdfxml"),
        ("CONSTRUCT { <s> <p> <<( <s> <p> 1 )>> } {}", "jsonld"),
    ],
)
def test_a_result_that_a_format_cannot_express_is_a_406(client, query, format):
    assert get(client, query).status_code == 200
    assert get(client, query, format=format).status_code == 406


def test_bytes_that_are_not_utf_8_are_not_guessed_at(client):
    assert client.get("/sparql?query=ASK%7BFILTER('%EC')%7D").status_code == 400
    direct = client.post("/sparql", data=b"ASK {} #\xec", content_type="application/sparql-query")
    assert direct.status_code == 400


def test_when_the_back_end_is_down_only_sparql_fails(demo_site):
    with peers.refusing_url() as url:
        client = create_app(Settings(site=demo_site, sparql_backend=url)).test_client()
        for query in ("ASK {}", "DESCRIBE <auth/BY-DEMO-ar7>"):
            answer = get(client, query)
            assert answer.status_code == 502
            assert "back end is not answering" in answer.json["detail"]
        assert "Мінск, горад" in client.get("/doc/BY-DEMO-ar7.ttl").text

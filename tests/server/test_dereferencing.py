"""The linked-data promises, against the real server with the demo and the real files."""

import gzip
import io

import pymarc
import pyoxigraph
import pytest
import rdflib
import requests
from pyld import jsonld
from rdflib import RDF, SKOS, BNode, Literal, URIRef
from rdflib.compare import to_isomorphic
from SPARQLWrapper import JSON, SPARQLWrapper

from tests.needs import shared
from tests.running import QUICK_PROGRAM, serving

RDF_FORMATS = {"ttl": "turtle", "jsonld": "json-ld", "rdf": "xml", "nt": "nt"}
MINSK = "auth/BY-DEMO-ar7"


def fetched(client, url, extension):
    answer = client.get(url)
    assert answer.status_code == 200, url
    return rdflib.Graph().parse(data=answer.content, format=RDF_FORMATS[extension])


def formats_of(client, uri):
    """The different graphs that a document is in its RDF formats: each one's size and digest."""
    graphs = (fetched(client, f"{uri}.{extension}", extension) for extension in RDF_FORMATS)
    return {(len(graph), to_isomorphic(graph).graph_digest()) for graph in graphs}


def dump(server):
    return gzip.decompress(requests.get(server.url + "dumps/all.nt.gz").content)


def minted(server):
    triples = pyoxigraph.parse(dump(server), pyoxigraph.RdfFormat.N_TRIPLES)
    terms = {term for one in triples for term in (one.subject, one.predicate, one.object)}
    uris = (term.value for term in terms if isinstance(term, pyoxigraph.NamedNode))
    return sorted(URIRef(uri) for uri in uris if uri.startswith(server.url))


def test_every_minted_uri_dereferences_to_what_the_dump_says_of_it(demo_server):
    whole = rdflib.Graph().parse(data=dump(demo_server).decode(), format="nt")
    uris = minted(demo_server)
    assert {uri.removeprefix(demo_server.url).split("/")[0] for uri in uris} == {
        "auth",
        "scheme",
        "class",
        "code",
    }
    documents = {}
    with requests.Session() as client:
        client.headers["Accept"] = "text/turtle"
        for uri in uris:
            address = uri.defrag()
            graph = documents[address] = documents.get(address) or fetched(client, address, "ttl")
            said = {t for t in whole.triples((uri, None, None)) if not isinstance(t[2], BNode)}
            assert said
            assert said <= set(graph)
    for graph in documents.values():
        assert all(t in whole for t in graph if not any(isinstance(term, BNode) for term in t))


def test_all_rdf_formats_of_a_document_are_one_graph(demo_server):
    with requests.Session() as client:
        for uri in {uri.defrag() for uri in minted(demo_server)}:
            graphs = formats_of(client, uri)
            assert [size > 0 for size, _ in graphs] == [True], uri


@pytest.mark.parametrize(
    "name",
    [
        "belmarc/families.txt",
        "belmarc/organisations.txt",
        "belmarc/places.txt",
        "belmarc/subjects.txt",
        "idref/sample-859.xml",
        "koha/authorities-1000.mrc",
    ],
)
def test_real_files_build_and_serve(name):
    with serving(shared(f"data/{name}"), "--server-workers", 1, program=QUICK_PROGRAM) as server:
        uris = sorted({uri.defrag() for uri in minted(server)})
        with requests.Session() as client:
            for uri in uris[:: max(1, len(uris) // 15)]:
                assert len(formats_of(client, uri)) == 1, uri
                assert client.get(uri).headers["Content-Type"] == "text/html; charset=utf-8"


@pytest.mark.parametrize(
    ("accept", "extension"),
    [
        (None, "html"),
        ("", "html"),
        ("*/*", "html"),
        ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", "html"),
        ("text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2", "html"),
        ("text/turtle", "ttl"),
        ("TEXT/Turtle; charset=utf-8", "ttl"),
        ("text/html;q=0, */*", "ttl"),
        ("text/html;q=0.5, text/turtle;q=0.9", "ttl"),
        ("text/*;q=0.9, text/html;q=0.1", "ttl"),
        ('application/ld+json; profile="http://www.w3.org/ns/json-ld#compacted a,b"', "jsonld"),
        ("application/json", "jsonld"),
        ("application/json, text/plain, */*", "jsonld"),
        ("application/rdf+xml;q=0.9, text/turtle;q=0.8", "rdf"),
        ("application/n-triples", "nt"),
        ("application/marcxml+xml", "marcxml"),
    ],
)
def test_a_heading_answers_303_by_accept(demo_server, accept, extension):
    answer = requests.get(demo_server.url + MINSK, headers={"Accept": accept})
    [redirect] = answer.history
    assert (redirect.status_code, redirect.headers["Vary"]) == (303, "Accept, Accept-Datetime")
    assert (answer.status_code, answer.url) == (
        200,
        f"{demo_server.url}doc/BY-DEMO-ar7.{extension}",
    )


def test_406_lists_what_there_is(demo_server):
    answer = requests.get(demo_server.url + MINSK, headers={"Accept": "image/png"})
    assert answer.status_code == 406
    assert {"text/turtle", "application/marcxml+xml"} <= set(answer.json()["available"])


@pytest.mark.parametrize("extension", [*RDF_FORMATS, "html", "marcxml"])
def test_documents_have_validators_alternates_and_cors(demo_server, extension):
    url = f"{demo_server.url}doc/BY-DEMO-ar7.{extension}"
    answer, head = requests.get(url), requests.head(url)
    assert (head.content, head.headers["Content-Length"]) == (b"", str(answer.raw.tell()))
    assert answer.headers["Access-Control-Allow-Origin"] == "*"
    links = requests.utils.parse_header_links(answer.headers["Link"])
    alternates = {requests.compat.urljoin(url, one["url"]) for one in links if "type" in one}
    assert len(alternates - {url}) == 5
    assert all(requests.get(alternate).ok for alternate in alternates)
    assert requests.get(url, headers={"If-None-Match": answer.headers["ETag"]}).status_code == 304
    assert requests.get(url, headers={"If-None-Match": '"another"'}).status_code == 200


@pytest.mark.parametrize("address", [MINSK, "doc/BY-DEMO-ar7.ttl"])
def test_pyld_loads_a_heading_by_its_uri_or_from_another_format(demo_server, address):
    loader = jsonld.requests_document_loader(timeout=60)
    top, *_ = jsonld.expand(demo_server.url + address, {"documentLoader": loader})
    assert top["@id"] == demo_server.url + MINSK
    assert {"@value": "Мінск, горад", "@language": "be"} in top[str(SKOS.prefLabel)]


def test_json_ld_reads_as_plain_json(demo_server):
    minsk = requests.get(demo_server.url + MINSK, headers={"Accept": "application/json"}).json()
    assert minsk["id"] == demo_server.url + MINSK
    assert minsk["prefLabel"] == {"be": "Мінск, горад"}
    assert [one["prefLabel"] for one in minsk["broader"]] == [{"be": "Беларусь, Рэспубліка"}]
    assert minsk["entity"][0]["sameAs"][0] == "http://www.wikidata.org/entity/Q2280"
    assert all(isinstance(labels, list) for labels in minsk["altLabel"].values())
    assert isinstance(minsk["@context"], dict)


def test_marcxml_has_the_public_fields_only(demo_server):
    body = requests.get(f"{demo_server.url}doc/BY-DEMO-ar7.marcxml").content
    [record] = pymarc.parse_xml_to_array(io.BytesIO(body))
    assert (record.leader[6], record.leader[9], record["215"]["a"]) == ("x", "c", "Мінск, горад")
    assert not record.get_fields("830", "999")


def test_rdflib_and_sparqlwrapper_work_unaided(demo_server):
    uri = URIRef(demo_server.url + MINSK)
    assert (uri, RDF.type, SKOS.Concept) in rdflib.Graph().parse(uri)
    client = SPARQLWrapper(demo_server.url + "sparql", returnFormat=JSON)
    client.setQuery(f"SELECT ?label {{ <{uri}> <{SKOS.prefLabel}> ?label }}")
    [row] = client.queryAndConvert()["results"]["bindings"]
    assert Literal(row["label"]["value"], row["label"]["xml:lang"]) == Literal("Мінск, горад", "be")


@pytest.mark.parametrize(
    "path", ["auth/nobody", "auth/BY-DEMO-ar7.pdf", "doc/BY-DEMO-ar7", "doc/auth/BY-DEMO-ar7.ttl"]
)
def test_what_was_never_minted_is_404(demo_server, path):
    answer = requests.get(demo_server.url + path)
    assert (answer.status_code, answer.json()["status"]) == (404, 404)

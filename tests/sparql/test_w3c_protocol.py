"""The W3C SPARQL 1.1 Protocol tests, as their manifest describes them, against a real server.

The IRIs in them are only names. Every request goes to our own server on loopback.
"""

import http.client
import io
import shutil
from urllib.parse import urlsplit

import pyoxigraph as ox
import pytest
import rdflib
from rdflib.query import Result

from belmarc_ld.store.site import Site
from tests import needs
from tests.running import serving
from tests.sparql.peers import PATIENCE

MF = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = rdflib.Namespace("http://www.w3.org/2011/http#")
CNT = rdflib.Namespace("http://www.w3.org/2011/content#")
UT = rdflib.Namespace("http://www.w3.org/2009/sparql/tests/test-update#")


@pytest.fixture(scope="module")
def manifest():
    return rdflib.Graph().parse(needs.shared("conformance/sparql-protocol/manifest.ttl"))


@pytest.fixture(scope="module")
def server(manifest, demo_site, tmp_path_factory):
    """A site has no named graphs, so those of the tests are put into a copy of its store."""
    site = shutil.copytree(demo_site, tmp_path_factory.mktemp("w3c") / "site")
    store = ox.Store(Site(site).current().store_path)
    for data in manifest.objects(None, UT.graphData):
        file = str(manifest.value(data, UT.graph)).rpartition("/")[2]
        name = ox.NamedNode(str(manifest.value(data, rdflib.RDFS.label)))
        store.load(path=needs.shared(f"conformance/sparql-protocol/{file}"), to_graph=name)
    store.flush()
    del store
    with serving("--site", site, "--server-workers", 1) as server:
        yield server


def entries(manifest, *prefixes):
    """The first request of each test whose name starts so. Only updates have a second."""
    for entry in manifest.items(next(manifest.objects(None, MF.entries))):
        if (name := entry.fragment).startswith(prefixes):
            requests = manifest.value(manifest.value(entry, MF.action), HT.requests)
            yield name, next(manifest.items(requests))


def send(server, manifest, request):
    headers = {
        str(manifest.value(header, HT.fieldName)): str(manifest.value(header, HT.fieldValue))
        for header in manifest.items(manifest.value(request, HT.headers))
    }
    if body := manifest.value(request, HT.body):
        body = manifest.value(body, CNT.chars).encode(manifest.value(body, CNT.characterEncoding))
    path = manifest.value(request, HT.absolutePath).replace("/sparql/", "/sparql", 1)
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=PATIENCE)
    connection.request(str(manifest.value(request, HT.methodName)), path, body, headers)
    with connection.getresponse() as answer:
        received = answer.status, answer.headers.get_content_type(), answer.read()
    connection.close()
    return received


def check(server, manifest, name, request):
    status, media_type, body = send(server, manifest, request)
    expected = manifest.value(request, HT.resp)
    statuses = [code.fragment for code in manifest.objects(expected, MF.expectedStatus)]
    assert f"StatusCode{status // 100}xx" in statuses, name
    kind = str(manifest.value(expected, MF.expectedFormat))
    if kind == "RDF":
        assert media_type in ("text/turtle", "application/rdf+xml", "application/n-triples"), name
        rdflib.Graph().parse(data=body, format=media_type)
    elif kind in ("boolean", "tabular"):
        result = Result.parse(io.BytesIO(body), content_type=media_type)
        assert result.type == {"boolean": "ASK", "tabular": "SELECT"}[kind], name
        if (boolean := manifest.value(expected, MF.expectedBoolean)) is not None:
            assert result.askAnswer is boolean.value, name


def test_the_query_tests_pass(server, manifest):
    tests = dict(entries(manifest, "query_", "bad_query_", "bad_multiple_queries"))
    assert len(tests) == 20
    for name, request in tests.items():
        check(server, manifest, name, request)


def test_the_bad_updates_are_refused(server, manifest):
    tests = dict(entries(manifest, "bad_update_", "bad_multiple_updates"))
    assert len(tests) == 7
    for name, request in tests.items():
        check(server, manifest, name, request)


def test_the_tests_that_cannot_apply_need_an_update_to_succeed(server, manifest):
    tests = entries(manifest, "update_")
    assert [send(server, manifest, request)[0] for _, request in tests] == [403] * 7

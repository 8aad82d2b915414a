"""A site folder of each released format opens, whole, and can be built on.

The archives hold synthetic records in two releases, as that format's program wrote them.
"""

import gzip
import hashlib
import tarfile
from pathlib import Path

import pytest
from rdflib import DCTERMS, SKOS, Graph, Literal

import belmarc_ld
from belmarc_ld.store.manifest import FORMAT
from tests.examples import AUTH, BASE, built, pairs, published, topic

PATHS = (
    *("auth/forest", "auth/les", "auth/grove", "auth/gone", "auth/cited", "auth/once-cited"),
    *("auth/old-id", "work/book", "scheme/topics", "class/rugasnti/68", "code/agency/BY-X"),
)
ARCHIVES = sorted(Path(__file__).with_name("sites").glob("format-*.tar.gz"))


def test_each_format_has_its_archive():
    assert {f"format-{n}.tar.gz" for n in range(1, FORMAT + 1)} <= {path.name for path in ARCHIVES}


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.name)
def site(request, tmp_path):
    with tarfile.open(request.param) as tar:
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        tar.extractall(tmp_path)
    return tmp_path / "site"


def assert_uris_answer(site):
    client = belmarc_ld.create_app(site).test_client()
    for path in PATHS:
        assert client.get(f"/{path}").status_code in (301, 303), path
        name = "forest" if path == "auth/old-id" else path.removeprefix("auth/")
        assert client.get(f"/doc/{name}.html").status_code == 200, path
        assert len(Graph().parse(data=client.get(f"/doc/{name}.jsonld").text, format="json-ld"))
    return client


def test_everything_in_it_is_served(site):
    client = assert_uris_answer(site)
    graph = Graph().parse(data=client.get("/doc/forest.ttl").text, format="turtle")
    assert graph.value(AUTH["forest"], SKOS.prefLabel) == Literal("ЛЯСЫ", "be")
    assert "пушчы" in client.get("/doc/forest.marcxml").text
    assert "Новая зямля" in client.get("/doc/forest.html").text
    assert "ГАІ" in client.get("/doc/scheme/topics.html?lang=be").text
    assert [hit["id"] for hit in client.get("/search?q=пушчы").json["results"]] == ["forest"]
    query = f"ASK {{ <{AUTH['grove']}> <{SKOS.broader}> <{AUTH['forest']}> }}"
    assert client.get("/sparql", query_string={"query": query}).json["boolean"]
    assert ("Deprecate", BASE + "auth/gone") in {
        (one["type"], one["object"]["id"]) for one in client.get("/changes/2").json["orderedItems"]
    }
    assert b"auth/gone" in gzip.decompress(client.get("/changes/000001-added.nt.gz").data)
    for dump in client.get("/dumps/", headers={"Accept": "application/json"}).json["dumps"]:
        assert hashlib.sha256(client.get(dump["url"]).data).hexdigest() == dump["sha256"]


def test_it_can_be_updated(site):
    report = built(site, topic("new", "БАРЫ", "g forest"), update=True)
    assert report.summary.kept == 4
    graph = published(site)
    assert {("new", "forest"), ("grove", "forest")} <= pairs(graph, SKOS.broader)
    assert pairs(graph, DCTERMS.isReplacedBy) == {("gone", "grove")}
    assert_uris_answer(site)


def test_it_can_be_rolled_back(site):
    belmarc_ld.rollback(site)
    assert pairs(published(site), DCTERMS.isReplacedBy) == set()
    assert_uris_answer(site)

"""A site folder of each released format opens, whole, and can be built on.

The archives hold synthetic records in two releases, as that format's program wrote them.
"""

import gzip
import hashlib
import json
import shutil
import signal
import tarfile
from pathlib import Path

import pytest
from rdflib import DCTERMS, SKOS, Graph, Literal, URIRef

import belmarc_ld
from belmarc_ld.store import migration
from belmarc_ld.store.schema import FORMAT
from belmarc_ld.store.site import STAND_INS, Site
from tests.examples import AUTH, BASE, built, dumped, pairs, published, topic
from tests.publish.sites import answer
from tests.publish.test_accidents import signalled
from tests.publish.test_feed import Mirror
from tests.running import command

PATHS = (
    *("auth/forest", "auth/les", "auth/grove", "auth/gone", "auth/cited", "auth/once-cited"),
    *("auth/old-id", "work/book", "scheme/topics", "class/rugasnti/68", "code/agency/BY-X"),
)
ARCHIVES = sorted(Path(__file__).with_name("sites").glob("format-*.tar.gz"))


def test_each_format_has_its_archive():
    assert {f"format-{n}.tar.gz" for n in range(1, FORMAT + 1)} <= {path.name for path in ARCHIVES}


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.name)
def site(request, tmp_path):
    return unpacked(request.param, tmp_path)


def unpacked(archive, folder):
    with tarfile.open(archive) as tar:
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        tar.extractall(folder)
    return folder / "site"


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


@pytest.fixture(params=ARCHIVES[:2], ids=lambda path: path.name)
def old(request, tmp_path):
    return unpacked(request.param, tmp_path)


def test_a_migration_keeps_the_settings_the_kept_releases_and_the_feed(old):
    manifest = json.loads((old / "releases/000002/manifest.json").read_bytes())
    first_dump = (old / "releases/000001/dumps/all.nt.gz").read_bytes()
    (old / "harvests.json").write_text(
        json.dumps({"release": ["000002", manifest["created"]], "harvests": {"key": "2026-01-01"}})
    )
    assert "is migrated" in command("migrate", "--site", old).stderr
    assert "needs no migration" in command("migrate", "--site", old).stderr
    assert not {"current", "releases", "harvests.json"} & {path.name for path in old.iterdir()}
    new = Site(old).current().manifest
    assert all(
        new[name] == manifest[name] for name in ("base", "title", "first_created", "licence")
    )
    assert (new["kept"], new["harvests"]) == (["000001", "000002", "000003"], {"key": "2026-01-01"})
    assert answer(old, "/dumps/000001/all.nt.gz").data == first_dump
    assert answer(old, "/auth/old-id").headers["Location"].endswith("auth/forest")
    mirror = Mirror(old)
    mirror.follow()
    assert mirror.triples == set(dumped(old).splitlines())
    assert belmarc_ld.verify(old) == {}
    records = answer(old, "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text
    assert (records.count("<header"), records.count('status="deleted"')) == (4, 1)


@pytest.mark.parametrize(
    "stage",
    [
        "belmarc_ld.store.migration _import_feed",
        "belmarc_ld.store.migration move_in",
        "belmarc_ld.store.migration clear_old",
    ],
)
def test_a_migration_is_safe_to_interrupt(old, stage):
    assert signalled(stage, signal.SIGKILL, "migrate", "--site", old)[1] == -signal.SIGKILL
    assert (old / "releases/000002/index.sqlite").exists()
    assert built(old, topic("new", "БАРЫ", "g forest"), update=True).release == "000004"
    assert not [*old.glob(".*"), *old.glob("releases")]
    assert_uris_answer(old)


def test_a_server_that_may_not_write_serves_a_copy_until_the_site_is_migrated(old, monkeypatch):
    before = sorted(old.rglob("*"))
    with monkeypatch.context() as patch:
        patch.setattr(migration, "can_replace", lambda _: False)
        client = assert_uris_answer(old)
    assert sorted(old.rglob("*")) == before
    built(old, topic("new", "БАРЫ"), update=True)
    assert "БАРЫ" in client.get("/doc/new.ttl").text
    STAND_INS.clear()


def test_a_server_without_the_private_records_keeps_its_whole_graph(old, tmp_path):
    mirror = shutil.copytree(old, tmp_path / "mirror", ignore=shutil.ignore_patterns("private"))
    for site in (old, mirror):
        assert_uris_answer(site)
    # A work has no public record to map again, so it lacks what only today's mapping adds.
    newer = (None, None, URIRef("http://id.loc.gov/vocabulary/iso639-2/bel"))
    assert published(mirror).remove(newer).isomorphic(published(old).remove(newer))


def test_a_damaged_old_site_is_left_as_it_is(old):
    (old / "releases/000002/private/records.jsonl.gz").write_bytes(b"rubbish")
    before = sorted(old.rglob("*"))
    with pytest.raises(belmarc_ld.SiteError, match=r"000002 .* cannot be migrated"):
        belmarc_ld.create_app(old)
    assert sorted(old.rglob("*")) == before


def test_a_damaged_earlier_release_is_no_longer_kept(old):
    (old / "releases/000001/index.sqlite").write_bytes(b"rubbish")
    assert_uris_answer(old)
    assert Site(old).names() == ["000002", "000003"]

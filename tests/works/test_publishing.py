import gzip
import re
from urllib.parse import urljoin

import pytest
from rdflib import DCTERMS, OWL, RDF, SKOS, Graph, Literal, Namespace

import belmarc_ld
from belmarc_ld.store.site import Site
from tests.rules.bibliographic.samples import HEADINGS, KOLAS, book, saved
from tests.running import command

BASE = "https://example.org/"
AUTH, WORK = Namespace(f"{BASE}auth/"), Namespace(f"{BASE}work/")
PRIVATE = "345 ##$aSECRET; 830 ##$aSECRET; 899 ##$aBY-BR0000$pSECRET; 999 ##$aSECRET$t20240115"
POEM = book(f"606 ##$3BY-T-ar3$aМЛЫНЫ$2DVNLB; 700 #1$3BY-T-ar1{KOLAS}", PRIVATE)
NAMESAKE = book("001 BY-T-ar3; 200 1#$aСымон-музыка; 606 ##$3BY-T-ar99$aСКРЫПКІ$2DVNLB")
POEM_URI = WORK["BY-BR0000-br1"]


def build(folder, text, **options):
    settings = belmarc_ld.Settings(base=BASE, editorial_notes=True, workers=1)
    path = saved(folder, "records.txt", text)
    belmarc_ld.build(path, site=folder / "site", settings=settings, **options)
    return Site(folder / "site").current()


def dumps(release):
    paths = (release.site / "dumps" / release.name).glob("*.gz")
    return {path.name: gzip.decompress(path.read_bytes()) for path in paths}


def graph(release, name="all.ttl.gz"):
    return Graph().parse(data=dumps(release)[name], format="turtle")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("works")


@pytest.fixture(scope="module")
def release(folder):
    return build(folder, HEADINGS + POEM + NAMESAKE)


def test_works_have_a_dump_of_their_own(release):
    works = graph(release, "works.ttl.gz")
    assert set(works.subjects()) == {POEM_URI, WORK["BY-T-ar3"]}
    assert (POEM_URI, DCTERMS.creator, AUTH["BY-T-ar1"]) in works
    assert set(works) <= set(graph(release))
    assert release.manifest["counts"]["works"] == 2


def test_a_work_and_a_heading_may_share_an_id(release):
    everything = graph(release)
    assert everything.value(AUTH["BY-T-ar3"], SKOS.prefLabel) == Literal("МЛЫНЫ", "be")
    assert everything.value(WORK["BY-T-ar3"], DCTERMS.title) == Literal("Сымон-музыка")
    assert set(everything.objects(WORK["BY-T-ar3"], RDF.type)) == {DCTERMS.BibliographicResource}
    assert set(everything.objects(POEM_URI, DCTERMS.subject)) == {AUTH["BY-T-ar3"]}


def test_works_are_in_sparql(release, folder):
    query = f"SELECT ?title {{ [] <{DCTERMS.subject}> <{AUTH}BY-T-ar3>; <{DCTERMS.title}> ?title }}"
    assert "Новая земля" in command("query", query, "--site", folder / "site").stdout


def test_every_uri_of_a_work_answers_and_nothing_private_is_told(release, folder):
    client = belmarc_ld.create_app(folder / "site").test_client()
    uris = {term for triple in graph(release, "works.ttl.gz") for term in triple}
    paths = [uri.removeprefix(BASE) for uri in uris if uri.startswith(BASE)]
    assert "auth/BY-T-ar99" in paths
    for path in paths:
        for form in ("text/turtle", "application/ld+json", "text/html"):
            moved = client.get(f"/{path}", headers={"Accept": form})
            assert moved.status_code == 303
            answer = client.get(urljoin(f"/{path}", moved.location))
            assert answer.status_code == 200, (path, form)
            assert "SECRET" not in answer.text
    assert "Новая земля" in client.get("/doc/work/BY-BR0000-br1.ttl").text
    assert client.get("/doc/work/BY-BR0000-br1.marcxml").status_code == 404
    assert [name for name, data in dumps(release).items() if b"SECRET" in data] == []


def test_headings_are_the_same_with_works_and_without(release, tmp_path):
    alone, beside = build(tmp_path, HEADINGS), dumps(release)
    assert dumps(alone).keys() == beside.keys() - {"works.ttl.gz"}
    assert not re.search(rb"/work/|BibliographicResource", b"".join(dumps(alone).values()))
    paths = [f"auth/BY-T-ar{number}" for number in range(1, 16)]
    assert [alone.index().document(p).turtle for p in paths] == [
        release.index().document(p).turtle for p in paths
    ]
    for name in dumps(alone):
        if not name.startswith("all."):
            assert b"/work/" not in beside[name]


def test_updates_deletions_and_a_work_that_vanishes(tmp_path):
    build(tmp_path, HEADINGS + POEM + NAMESAKE)
    deletion = "LDR 00000dam0#2200000#ib450#\n001 BY-T-ar3\n"
    updated = graph(build(tmp_path, deletion, update=True))
    assert (POEM_URI, DCTERMS.subject, AUTH["BY-T-ar3"]) in updated
    assert (AUTH["BY-T-ar3"], OWL.deprecated, None) not in updated
    assert set(updated.predicate_objects(WORK["BY-T-ar3"])) == {
        (RDF.type, DCTERMS.BibliographicResource),
        (DCTERMS.identifier, Literal("BY-T-ar3")),
        (DCTERMS.title, Literal("Сымон-музыка")),
        (OWL.deprecated, Literal(True)),
    }
    later = graph(build(tmp_path, HEADINGS, force=True))
    assert later.value(POEM_URI, OWL.deprecated) == Literal(True)
    assert later.value(POEM_URI, DCTERMS.title) == Literal("Новая земля")
    assert (POEM_URI, DCTERMS.subject, None) not in later

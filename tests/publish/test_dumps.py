import hashlib
import io
import zlib

import pyoxigraph
import pytest
from rdflib import DCAT, DCTERMS, FOAF, RDF, SKOS, VOID, Graph, Literal, URIRef

import belmarc_ld
from belmarc_ld import Settings
from belmarc_ld.shapes.engines import validate
from belmarc_ld.store.site import Site
from benchmarks.generator import records, write_iso2709
from tests.examples import (
    AUTH,
    BASE,
    built,
    dumped,
    dumps_of,
    pairs,
    published,
    record,
    topic,
    turtle,
)
from tests.needs import shared

FORMATS = {
    "nt": pyoxigraph.RdfFormat.N_TRIPLES,
    "ttl": pyoxigraph.RdfFormat.TURTLE,
    "jsonld": pyoxigraph.RdfFormat.JSON_LD,
    "rdf": pyoxigraph.RdfFormat.RDF_XML,
}
LICENCE = "https://creativecommons.org/publicdomain/zero/1.0/"
CREDITS = {"title": 'Файл "А"', "publisher": "Бібліятэка", "licence": LICENCE}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Three chunks' worth, so that the dumps are made of parts."""
    folder = tmp_path_factory.mktemp("dumps")
    write_iso2709(records(1200, faults=0), folder / "in.mrc")
    settings = Settings(workers=2, **CREDITS)
    belmarc_ld.build(folder / "in.mrc", site=folder / "site", base=BASE, settings=settings)
    return folder / "site"


@pytest.fixture
def client(site):
    return belmarc_ld.create_app(site).test_client()


def statements(site, name):
    return list(pyoxigraph.parse(dumped(site, name), FORMATS[name.split(".")[-2]]))


def test_the_four_full_dumps_and_the_store_hold_the_same_triples(site):
    release = Site(site).current()
    first, *others = (statements(site, f"all.{extension}.gz") for extension in FORMATS)
    assert all(set(other) == set(first) for other in others)
    loaded = pyoxigraph.Store.read_only(str(release.store_path))
    assert len(first) == len(set(first)) == release.triple_count == len(loaded)


def test_a_dump_is_one_gzip_member(site):
    inflater = zlib.decompressobj(wbits=31)
    assert inflater.decompress((dumps_of(site) / "all.nt.gz").read_bytes()) == dumped(site)
    assert (inflater.eof, inflater.unused_data) == (True, b"")


def test_the_skos_dumps_are_the_skos_part_of_the_whole(site):
    whole, skos = set(statements(site, "all.ttl.gz")), set(statements(site, "skos.ttl.gz"))
    assert {quad for quad in whole if quad.predicate.value.startswith(str(SKOS))} <= skos <= whole
    assert b"madsrdf:" not in dumped(site, "skos.ttl.gz").partition(b"\n\n")[2]
    schemes = Site(site).current().manifest["schemes"]
    assert len(schemes) > 5
    parts = [set(statements(site, f"skos-{scheme['code']}.ttl.gz")) for scheme in schemes]
    assert set().union(*parts) == skos
    for scheme, part in zip(schemes, parts, strict=True):
        in_scheme = {q.object.value for q in part if q.predicate.value == str(SKOS.inScheme)}
        assert {uri for uri in in_scheme if "/scheme/" in uri} == {BASE + scheme["path"]}


def test_neither_workers_nor_the_order_of_records_change_a_byte(site, tmp_path):
    write_iso2709(list(records(1200, faults=0))[::-1], tmp_path / "in.mrc")
    settings = Settings(workers=1, **CREDITS)
    belmarc_ld.build(tmp_path / "in.mrc", site=tmp_path, base=BASE, settings=settings)
    assert Site(tmp_path).current().dumps()["dumps"] == Site(site).current().dumps()["dumps"]


def test_downloads_match_their_listing_and_can_be_resumed(client):
    listing = client.get("/dumps/", headers={"Accept": "application/json"}).json
    sums = client.get("/dumps/SHA256SUMS").text
    for dump in listing["dumps"]:
        answer = client.get(dump["url"])
        assert (len(answer.data), hashlib.sha256(answer.data).hexdigest()) == (
            dump["size"],
            dump["sha256"],
        )
        assert f"{dump['sha256']}  {dump['name']}\n" in sums
        assert "Content-Encoding" not in answer.headers
    url, etag = dump["release_url"], answer.headers["ETag"]
    part = client.get(url, headers={"Range": "bytes=10-19", "If-Range": etag})
    assert (part.status_code, part.data) == (206, answer.data[10:20])
    assert client.get(url, headers={"Range": "bytes=10-19", "If-Range": '"old"'}).status_code == 200
    assert client.get(url, headers={"If-None-Match": etag}).status_code == 304


def test_nothing_else_in_the_site_folder_can_be_fetched(site, client):
    release = site
    private = [p for p in site.rglob("*") if p.is_file() and p.suffix not in (".gz", ".txt")]
    for path in (p for p in private if not p.name.endswith(".nt.gz")):
        inside = path.relative_to(release if release in path.parents else site).as_posix()
        for prefix in (
            "/",
            "/dumps/",
            "/dumps/../",
            "/dumps/000001/../",
            "/changes/",
            "/static/../",
        ):
            for spelling in (prefix + inside, prefix + inside.replace("/", "%2F")):
                assert client.get(spelling).status_code == 404, spelling


@pytest.mark.parametrize("path", ["/", "/.well-known/void"])
def test_void_and_dcat(site, client, path):
    graph = Graph().parse(io.BytesIO(client.get(path, headers={"Accept": "text/turtle"}).data))
    dataset = graph.value(None, RDF.type, DCAT.Dataset)
    assert graph.value(dataset, DCTERMS.title) == Literal('Файл "А"')
    assert graph.value(graph.value(dataset, DCTERMS.publisher), FOAF.name) == Literal("Бібліятэка")
    assert graph.value(dataset, DCTERMS.license) == URIRef(LICENCE)
    assert graph.value(dataset, VOID.triples).value == dumped(site).count(b"\n")
    assert graph.value(dataset, VOID.sparqlEndpoint) == URIRef(BASE + "sparql")
    assert len(list(graph.objects(dataset, VOID.dataDump))) == 4
    terms = {term for triple in graph for term in triple if isinstance(term, URIRef)}
    for uri in {term.defrag() for term in terms if term.startswith(BASE)}:
        assert client.get(uri.removeprefix(BASE[:-1])).status_code in (200, 303), uri
    for distribution in graph.objects(dataset, DCAT.distribution):
        address = graph.value(distribution, DCAT.downloadURL).removeprefix(BASE[:-1])
        assert len(client.get(address).data) == graph.value(distribution, DCAT.byteSize).value
    for namespace, name in ((VOID, "void.ttl"), (DCAT, "dcat.ttl")):
        defined = set(Graph().parse(shared(f"vocab/{name}")).subjects())
        assert {term for term in terms if term.startswith(str(namespace))} <= defined


def test_no_licence_or_publisher_is_invented(tmp_path):
    built(tmp_path, topic("1", "А"))
    text = belmarc_ld.create_app(tmp_path).test_client().get("/.well-known/void").text
    graph = Graph().parse(data=text, format="turtle")
    assert not {DCTERMS.license, DCTERMS.publisher} & set(graph.predicates())


def test_the_bilingual_thesaurus_folds_parallels_and_merges_their_links(tmp_path):
    built(
        tmp_path,
        topic("1", "ЛЕС", "w 2", language="rus"),
        record("2", "250 ##$aЛЯСЫ", "450 ##$aпушчы", "450 ##$8rus$aЛЕС", version="20220101"),
        topic("3", "БОР", "w 4", "g 1", language="rus"),
        topic("4", "БАРЫ", "c 2", "c 5"),
        topic("5", "ГРЫБЫ"),
        record("6", "250 ##$aГАЙ", "835 ##$91", kind="dx"),
    )
    graph = published(tmp_path, "bilingual.ttl.gz")
    expected = turtle("""
        :2 a skos:Concept ; skos:prefLabel "ЛЯСЫ"@be, "ЛЕС"@ru ; skos:altLabel "пушчы"@be ;
            skos:exactMatch :1 ; skos:narrower :4 ; dct:identifier "1", "2" ;
            skos:inScheme <scheme/topics> ; skos:topConceptOf <scheme/topics> ;
            dct:created "2020-01-31"^^xsd:date ; dct:modified "2022-01-01T00:00:00"^^xsd:dateTime .
    """)
    assert set(graph.triples((AUTH["2"], None, None))) == set(expected)
    assert set(graph.subjects(RDF.type, SKOS.Concept)) == {AUTH[n] for n in "2456"}
    assert pairs(graph, SKOS.broader) == {("4", "2")}
    assert pairs(graph, SKOS.related) == {("4", "5"), ("5", "4")}  # 4 and 2 would break S27
    assert pairs(graph, DCTERMS.isReplacedBy) == {("6", "2")}
    assert list(graph.objects(None, SKOS.hasTopConcept)) == [AUTH["2"]]


def test_a_group_with_two_headings_in_one_language_stays_apart(tmp_path):
    built(tmp_path, topic("1", "А", "w 3"), topic("2", "Б", "w 3"), topic("3", "В", language="rus"))
    graph = published(tmp_path, "bilingual.ttl.gz")
    assert [len(list(graph.objects(AUTH[n], SKOS.prefLabel))) for n in "123"] == [1, 1, 1]


def test_the_bilingual_thesaurus_conforms_to_the_shapes(site):
    body = dumped(site, "bilingual.ttl.gz").decode().partition("\n\n")[2]
    assert "@be" in body
    assert validate(body, "fast") == []

"""Every version of a heading can be read, and every kind of mirror ends with the site's graph."""

import gzip
import json
import random
import re
import threading
import uuid
from collections import Counter
from datetime import UTC, datetime
from urllib.parse import urljoin

import pyoxigraph
import pytest
import rdflib
import requests
from memento_client import MementoClient
from requests.auth import HTTPDigestAuth
from werkzeug.serving import make_server

import belmarc_ld
from belmarc_ld import Settings
from belmarc_ld.store import draft, history
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, record, topic
from tests.privacy.outlets import everything_served
from tests.publish.sites import BARE_DELETION, answer, files_holding
from tests.sparql.conftest import oxigraph, virtuoso  # noqa: F401

PAGE = {"Accept": "text/html"}


@pytest.fixture
def site(tmp_path, monkeypatch):
    nights = [
        [topic(1, "ЛЕС"), topic(2, "РАСЛІНЫ")],
        [record(1, "250 ##$aЛЯСЫ", "450 ##$aпушчы", "550 ##$32$5g$aРАСЛІНЫ")],
        [topic(3, "ПУШЧЫ БЕЛАРУСІ")],
        [record(1, "152 ##$bother", "250 ##$aЛЯСЫ")],
    ]
    for year, records in enumerate(nights, 2020):
        monkeypatch.setattr(draft, "now", lambda year=year: f"{year}-01-01T00:00:00Z")
        built(tmp_path, *records, update=year > 2020, settings=Settings(keep_releases=2))
    return tmp_path


def test_the_versions_are_listed_and_served_in_every_format(site):
    client = belmarc_ld.create_app(site).test_client()
    versions = client.get("/history/1").json["versions"]
    assert [(int(one["release"]), one["time"][:4], one["label"]) for one in versions] == [
        (1, "2020", "ЛЕС"),
        (2, "2021", "ЛЯСЫ"),
        (4, "2023", "ЛЯСЫ"),
    ]
    for extension in ("html", "ttl", "jsonld", "rdf", "nt", "marcxml"):
        old = client.get(f"/doc/1.{extension}?release=1")
        assert ("ЛЕС" in old.text, "ЛЯСЫ" in old.text) == (True, False)
        assert (old.headers["Memento-Datetime"], old.headers["X-Robots-Tag"]) == (
            "Wed, 01 Jan 2020 00:00:00 GMT",
            "noindex",
        )
    assert "This is an old version" in client.get("/doc/1.html?release=3").text
    statuses = [
        client.get(f"/doc/{one}").status_code
        for one in ("3.ttl?release=2", "1.ttl?release=9", "1.ttl?release=x")
    ]
    assert statuses == [404, 404, 400]
    page = client.get("/history/1", headers={**PAGE, "Accept-Language": "ru"}).text
    said = re.findall(r">([^<]+):</span>\s*<(del|ins)[^>]*>(?:<a[^>]*>)?([^<]+)", page)
    assert {
        ("Заголовок", "del", "ЛЕС"),
        ("Варианты", "ins", "пушчы"),
        ("Варианты", "del", "пушчы"),
    } <= {*said}
    assert [one[1] for one in said if one[2] == "РАСЛІНЫ"] == ["del", "ins"]
    assert "history/1" in client.get("/doc/1.html").text


def test_a_browser_gets_the_releases_and_their_headings(site):
    client = belmarc_ld.create_app(site).test_client()
    assert client.get("/changes", headers=PAGE).text.count('class="tag">Release') == 4

    def listed(query):
        return re.findall(r'doc/(\d)\.html"', client.get(f"/changes?{query}", headers=PAGE).text)

    assert [
        listed(f"release={one}")
        for one in (
            "2",
            "3&change=added",
            "3&change=removed",
            "4&scheme=other",
            "4&kind=Geographic",
        )
    ] == [["1", "2"], ["3"], [], ["1"], []]


def test_a_former_label_is_found_last_and_marked(site):
    found = answer(site, "/search?q=пушчы").json["results"]
    assert [(one["id"], one.get("former")) for one in found] == [("3", None), ("1", True)]
    assert answer(site, "/label/пушчы").location.endswith("auth/1")
    *_, last = answer(site, '/reconcile?queries={"q":{"query":"пушчы"}}').json["q"]["result"]
    assert (last["id"], last["match"], "former" in last["description"]) == ("1", False, True)


def test_a_record_that_has_left_a_set_is_deleted_in_that_set(site):
    def deleted(query):
        text = answer(site, f"/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&{query}").text
        return re.findall(r'status="deleted"><identifier>oai:example.org:(\w+)', text)

    assert [deleted(one) for one in ("set=topics&from=2023-01-01", "set=other", "")] == [
        ["1"],
        [],
        [],
    ]


def test_a_memento_client_finds_the_version_of_a_day(site):
    server = make_server("127.0.0.1", 0, belmarc_ld.create_app(site))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    uri = f"http://127.0.0.1:{server.port}/auth/1"
    try:
        with MementoClient(timegate_uri="") as client:
            found = client.get_memento_info(uri, datetime(2022, 6, 1, tzinfo=UTC))
    finally:
        server.shutdown()
    closest = found["mementos"]["closest"]
    assert (closest["uri"][0][-10:], closest["datetime"].year) == ("?release=2", 2021)
    assert answer(site, "/timemap/1").text.count('memento"; datetime') == 3


def test_each_line_of_the_dump_is_a_document_and_types_are_keywords(site):
    lines = [json.loads(line) for line in dumped(site, "headings.jsonl.gz").splitlines()]
    context = answer(site, "/context.jsonld").json
    assert [line | context for line in lines] == [
        answer(site, f"/doc/{n}.jsonld").json for n in (1, 2, 3)
    ]
    assert (
        b"#type" in dumped(site, "all.jsonld.gz"),
        b'"@type":["' in dumped(site, "all.jsonld.gz"),
    ) == (False, True)


@pytest.mark.parametrize("is_still_stated", [True, False])
def test_no_old_version_ties_a_place_to_someone_who_is_alive(tmp_path, is_still_stated):
    person = record("person", "200 #1$aЗорын$bІван$f1980-")
    town = record("town", "215 ##$aНясвіж", "500 #1$3person$aЗорын$bІван$f1980-")
    built(tmp_path, person, town, settings=Settings(living_persons="full"))
    assert "auth/person" in answer(tmp_path, "/doc/town.ttl").text
    if not is_still_stated:
        town = record("town", "215 ##$aНясвіж")
        built(tmp_path, person, town)
    built(tmp_path, person, town, settings=Settings(living_persons="minimal"))
    for extension in ("ttl", "marcxml", "html"):
        of_town, of_person = (
            answer(tmp_path, f"/doc/{name}.{extension}?release=1") for name in ("town", "person")
        )
        assert (of_town.status_code, of_person.status_code) == (200, 200)
        assert "Зорын" not in of_town.text
        assert "Нясвіж" not in of_person.text
    for patch in (tmp_path / "changes").iterdir():
        lines = gzip.decompress(patch.read_bytes()).decode().splitlines()
        assert not [line for line in lines if "auth/town" in line and "auth/person" in line]


def test_what_has_become_private_is_in_no_old_version(tmp_path):
    linking = record(1, "250 ##$aЛЕС", "300 0#$aСакрэт", "500 #1$32$aСхаваная")
    built(tmp_path, linking, record(2, "200 #1$aСхаваная"))
    built(tmp_path, topic(1, "ЛЯСЫ"), update=True)
    built(tmp_path, record(2, "200 #1$aСхаваная", "942 ##$n1"), update=True)
    built(tmp_path, "", update=True, settings=Settings(private_fields=["300"]))
    assert not re.search(
        "Сакрэт|Схаваная", "".join(everything_served(tmp_path, ["схаваная", "ЛЯСЫ"]).values())
    )
    assert files_holding(tmp_path, "Сакрэт") | files_holding(tmp_path, "Схаваная") <= {
        "private.sqlite"
    }
    assert "ЛЕС" in answer(tmp_path, "/doc/1.ttl?release=1").text


def shape(ntriples):
    """Writes each blank node as all that it leads to, so that isomorphic graphs are equal."""
    quads = list(pyoxigraph.parse(ntriples, pyoxigraph.RdfFormat.TURTLE))
    about = {}
    for quad in quads:
        about.setdefault(quad.subject, set()).add(quad)

    def written(term):
        if not isinstance(term, pyoxigraph.BlankNode):
            return str(term)
        return str(sorted(f"{q.predicate} {written(q.object)}" for q in about.get(term, ())))

    return Counter((written(q.subject), q.predicate, written(q.object)) for q in {*quads})


def differences(ntriples, expected):
    found = shape(ntriples)
    return [*(f"+ {one}" for one in found - expected), *(f"- {one}" for one in expected - found)]


def some_record(chance, key):
    heading = chance.choice(["250 ##$aТЭМА {}$xгісторыя$z19 ст.", "250 ##$aТЭМА {}"]).format(key)
    fields = [
        heading,
        f"450 ##$aформа {chance.randrange(3)}$xагляды",
        f'300 0#$a"{chance.randrange(9)}" \\u0041',
    ]
    fields += [
        f"550 ##$3{chance.randrange(12)}$5{chance.choice('ghc')}$aТЭМА"
        for _ in range(chance.randrange(3))
    ]
    fields += [
        f"686 ##$a0{chance.randrange(4)}.01$2rugasnti",
        *[f"035 ##$a{chance.randrange(8)}"] * (chance.random() < 0.2),
    ]
    return record(key, *fields)


def fetch_again(client, graph, page):
    """Follows the feed as the manual says, and gives the number of the next page."""
    while (found := client.get(f"/changes/{page}")).status_code == 200:
        page += 1
        for activity in found.json["orderedItems"]:
            uri = activity["object"]["id"]
            graph -= own_triples(graph, uri)
            if activity["type"] != "Delete" and "/" in uri.removeprefix(BASE).removeprefix(
                ".well-known/"
            ):
                text = client.get(f"/doc/{uri.removeprefix(BASE).removeprefix('auth/')}.ttl").text
                graph += own_triples(rdflib.Graph().parse(data=text, format="turtle"), uri)
    return page


def own_triples(graph, uri):
    nodes = [one for one in {*graph.subjects()} if str(one).partition("#")[0] == uri]
    return [triple for node in nodes for triple in graph.cbd(node)]


def test_three_mirrors_follow_thirty_releases(tmp_path, monkeypatch, oxigraph, virtuoso):  # noqa: F811
    monkeypatch.setattr(history, "PART_TRIPLES", 40)
    chance, name = random.Random(30), f"http://mirror.example/{uuid.uuid4().hex}"
    built(tmp_path, *(some_record(chance, key) for key in range(8)))
    client, graph, page = belmarc_ld.create_app(tmp_path).test_client(), rdflib.Graph(), 1
    auth = HTTPDigestAuth(*virtuoso.credentials)
    virtuoso_update = virtuoso.query_url.replace("/sparql", "/sparql-auth")
    oxigraph_update = urljoin(oxigraph.query_url, "update")
    for number in range(1, 31):
        while Site(tmp_path).current().number < number:
            if number == 12:
                belmarc_ld.rollback(tmp_path)
            elif number == 20:
                belmarc_ld.forget("3", site=tmp_path)
            else:
                key = chance.randrange(10)
                change = (
                    BARE_DELETION.format(key) if chance.random() < 0.2 else some_record(chance, key)
                )
                built(tmp_path, change, update=True, force=True)
        page = fetch_again(client, graph, page)
        whole = client.get(f"/changes/{number:06d}.ru").text
        requests.post(oxigraph_update, data={"update": whole}, timeout=600).raise_for_status()
        address = "?part=1"
        while address:
            part = client.get(f"/changes/{number}.ru{address}")
            sent = requests.post(
                virtuoso_update,
                data={"update": part.text, "default-graph-uri": name},
                auth=auth,
                timeout=600,
            )
            assert sent.ok, sent.text[:500]
            address = "".join(re.findall(r'<(.*)>; rel="next"', part.headers.get("Link", "")))
    expected, late = shape(dumped(tmp_path)), pyoxigraph.Store()
    assert differences(graph.serialize(format="nt"), expected) == []
    turtle = {"Accept": "text/turtle"}
    got = requests.get(f"{oxigraph.store_url}?default", headers=turtle, timeout=600)
    assert differences(got.content, expected) == []
    # Virtuoso cuts a long answer off, but keeps the labels of blank nodes from one to the next.
    halves = [
        requests.get(
            virtuoso.query_url,
            {"query": f"CONSTRUCT {{ ?s ?p ?o }} FROM <{name}> {{ ?s ?p ?o FILTER ({test}(?s)) }}"},
            headers=turtle,
            timeout=600,
        ).content
        for test in ("isBlank", "!isBlank")
    ]
    assert differences(b"\n".join(halves), expected) == []
    requests.post(oxigraph_update, data={"update": "CLEAR DEFAULT"}, timeout=600)
    for number in range(1, 31):
        late.update(client.get(f"/changes/{number}.ru").text)
    assert differences(late.dump(format=pyoxigraph.RdfFormat.N_QUADS), expected) == []
    assert (
        f"# drop <{BASE}auth/3>"
        in gzip.decompress(client.get("/changes/000020-removed.nt.gz").data).decode()
    )

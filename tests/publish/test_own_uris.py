"""A library settles its URIs, takes in partners and moves, and no URI ever names another thing."""

import json
import shutil
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import pyoxigraph
import pytest
from click.testing import CliRunner
from rdflib import OWL, RDF, SKOS, Graph, URIRef

import belmarc_ld
from belmarc_ld import ReleaseRefusedError, Settings, SettingsError, settings
from belmarc_ld.cli import main
from belmarc_ld.store.site import Site
from tests.examples import BASE, SCHEMA, built, dumped, graph_of, published, record, topic
from tests.privacy.outlets import everything_served
from tests.publish.hostile import HostileFile
from tests.publish.sites import BARE_DELETION, files_holding, records_with

NEW = "https://data.example.net/ld/"
OWN = {"uri_template": "{kind}/{id}", "id_pattern": r"ar\D?(\d+)$"}
VIAF = "017 70$a12345$2viaf"
KUPALA = record("BY-NLB-ar123", "200 #1$aКупала$bЯ.$gЯнка$f1882-1942", VIAF)
VILLAGE = record("BY-NLB\\ar\\124", "215 ##$aВязынка", "515 ##$3BY-NLB-ar9$5g$aМінскі раён")
A = (
    record("123", "200 #1$aКупала$bЯ.$f1882-1942", VIAF),
    record("124", "200 #1$aЛуцэвіч$bУ.$f1891-1960", "500 #1$3123$5xxxe$aКупала$bЯ.$f1882-1942"),
)
B = (
    record("123", "200 #1$aБыкаў$bВ.$f1924-2003"),
    record("200", "200 #1$aБыкава$bІ.$f1920-1990", "500 #1$3123$5xxxe$aБыкаў$bВ.$f1924-2003"),
)


def build(site, *records, update=False, force=False, **values):
    given = Settings(workers=1, **values)
    base = "" if Site(site).current_if_any() else BASE
    return built(site, *records, base=base, update=update, force=force, settings=given)


def concepts(graph):
    return {
        str(one): str(graph.value(one, SKOS.prefLabel))
        for one in graph.subjects(RDF.type, SKOS.Concept)
    }


def follow(site, uri):
    """Gives the permanent redirects on the way from a URI to its document, and the document."""
    client, moves = belmarc_ld.create_app(site).test_client(), []
    while True:
        parts = urlsplit(uri)
        headers = {"Accept": "text/turtle", "Host": parts.netloc}
        response = client.get(parts.path, headers=headers)
        if response.status_code == 200:
            return moves, Graph().parse(data=response.text, format="turtle")
        uri = urljoin(uri, response.headers["Location"])
        moves += [uri] * (response.status_code == 301)


def oai_identifiers(site, **more):
    arguments = {"verb": "ListIdentifiers", "metadataPrefix": "oai_dc", **more}
    text = belmarc_ld.create_app(site).test_client().get("/oai", query_string=arguments).text
    return {part.partition("<")[0] for part in text.split("<identifier>")[1:]}


def run(*arguments):
    return CliRunner().invoke(main, [*map(str, arguments)])


def test_the_whole_story(tmp_path):
    site = tmp_path / "site"
    build(site, KUPALA, VILLAGE, **OWN)
    build(site, *A, source="LIB-A")
    build(site, *B, source="LIB-B")
    first = concepts(published(site))
    assert {uri.removeprefix(BASE): label.split()[0] for uri, label in first.items()} == {
        "person/123": "Купала,",
        "place/124": "Вязынка",
        "person/LIB-A/123": "Купала,",
        "person/LIB-A/124": "Луцэвіч,",
        "person/LIB-B/123": "Быкаў,",
        "person/LIB-B/200": "Быкава,",
    }
    identifiers, client = oai_identifiers(site), belmarc_ld.create_app(site).test_client()
    mirror = pyoxigraph.Store()

    moved = run("move", "--site", site, "--base", NEW)
    assert "location / {" in moved.stdout
    second = concepts(published(site))
    belmarc_ld.move(site, uri_template="id/{source}/{kind}-{id}")
    build(site, *B[:1], BARE_DELETION.format(200), source="lib-b", update=True)
    belmarc_ld.rollback(site)

    graph = published(site)
    assert {NEW + "id/person-123", NEW + "id/LIB-B/person-123"} < concepts(graph).keys()
    for uri, label in (first | second).items():
        [new], document = follow(site, uri)
        assert str(document.value(URIRef(new), SKOS.prefLabel)) == label
        assert (URIRef(new), OWL.sameAs, URIRef(uri)) in graph
        assert follow(site, new)[0] == []
    assert follow(site, BASE + "place/9")[0] == [NEW + "id/place-9"]  # which is only cited
    assert oai_identifiers(site) == identifiers
    assert belmarc_ld.verify(site) == {}

    named = set()
    for number in range(1, Site(site).current().number + 1):
        mirror.update(client.get(f"/changes/{number}.ru").text)
        for one in client.get(f"/changes/{number}").json["orderedItems"]:
            change = named.discard if one["type"] in ("Remove", "Delete") else named.add
            change(one["object"]["id"])
    assert len(mirror) == len(graph)
    assert {uri for uri in named if "/id/" in uri} == {*concepts(graph), NEW + "id/place-9"}
    assert not [uri for uri in named if uri.startswith(BASE)]
    old = client.get("/doc/id/person-123.ttl?release=1").text
    assert f"<{BASE}person/123>" in old


def test_every_outlet_follows_the_template(tmp_path):
    site = tmp_path / "site"
    tree = topic("ar1", "ЛЕС", "h ar2"), topic("ar2", "БОР", "g ar1")
    build(site, KUPALA, *tree, **OWN)
    answers = everything_served(site, ["Купала", "ЛЕС"])
    # The client's own request is quoted by some, and a path in a request is no URI.
    assert not [
        key for key, text in answers.items() if f"{BASE}auth/" in text and "auth" not in key[1]
    ]
    client = belmarc_ld.create_app(site).test_client()
    manifest = client.get("/reconcile").json
    [found] = client.post("/reconcile", data={"queries": '{"q": {"query": "БОР"}}'}).json["q"][
        "result"
    ]
    assert manifest["identifierSpace"] + found["id"] == BASE + "topic/2"
    assert (
        client.get("/search", query_string={"q": BASE + "topic/2"}).json["results"][0]["path"]
        == "topic/2"
    )
    assert client.get("/history/topic/2").json["uri"] == BASE + "topic/2"
    assert client.get("/topic/2.ttl").location == "../doc/topic/2.ttl"
    assert client.get("/auth/ar2").location == "../topic/2"
    broader = client.get("/rest/v1/topics/broader", query_string={"uri": BASE + "topic/2"}).json
    assert [one["uri"] for one in broader["broader"]] == [BASE + "topic/1"]


def test_a_uri_stays_when_the_kind_or_a_setting_changes_or_a_database_is_lost(tmp_path):
    site = tmp_path / "site"
    build(site, topic("ar1", "ЛЕС"))
    build(site, topic("ar1", "ЛЕС"), topic("ar2", "БОР"), **OWN)
    records = topic("ar1", "ЛЕС"), record("ar2", "215 ##$aБор"), topic("ar3", "ГАЙ")
    build(site, *records, force=True, uri_template="t/{id}")
    expected = {BASE + name for name in ("auth/ar1", "topic/2", "t/3")}
    assert concepts(published(site)).keys() == expected
    for lost in ("site.sqlite", "private.sqlite"):
        (site / lost).unlink()
        build(site, *records, force=True)
        assert concepts(published(site)).keys() == expected


@pytest.mark.parametrize(
    ("values", "example"),
    [
        ({"uri_template": "doc/{id}"}, "doc/123"),
        ({"uri_template": "auth/work/{id}"}, "auth/work/123"),
        ({"uri_template": "{id}"}, f"{BASE}sparql"),
        ({"uri_template": "{kind}"}, "{id}"),
        ({"uri_template": "t/{id}#it"}, "{id}"),
        ({"id_pattern": r"(\d+)"}, f"a1 and b1 would both have the URI {BASE}auth/1"),
        ({"id_pattern": r"\d+"}, "group"),
        ({"id_field": "024"}, "024$a"),
        ({"source": "work"}, "work"),
    ],
)
def test_a_policy_that_cannot_work_is_refused_with_an_example(tmp_path, values, example):
    with pytest.raises(SettingsError) as refusal:
        build(tmp_path, *(topic(one, one) for one in ("a1", "b1", "sparql")), **values)
    assert example in str(refusal.value)
    assert not Site(tmp_path).current_if_any()


def test_the_reserved_words_are_the_routes(tmp_path):
    build(tmp_path, KUPALA)
    rules = belmarc_ld.create_app(tmp_path).url_map.iter_rules()
    assert {
        rule.rule.split("/")[1] for rule in rules if rule.rule[1:2] not in "<"
    } < settings.ROUTES


def test_an_id_that_does_not_fit_and_a_mistyped_link_lose_nothing(tmp_path):
    report = build(tmp_path, topic("ar1", "ЛЕС", "g xar1"), topic("temp", "БОР"), **OWN)
    assert records_with(report, "id-not-in-pattern") == ["temp"]
    graph = published(tmp_path)
    assert concepts(graph) == {BASE + "topic/1": "ЛЕС", BASE + "auth/temp": "БОР"}
    assert graph.value(URIRef(BASE + "topic/1"), SKOS.broader) == URIRef(BASE + "auth/xar1")


def test_the_id_may_come_from_another_field():
    head = "LDR 00000nz##a2200000n##4500\n008 200131n|#anznnbabn##########|a#ana######\n"
    records = (
        f"{head}024 7#$a{BASE}t/p1$2uri\n150 ##$amills\n\n",
        f"{head}024 7#$a{BASE}t/p2$2uri\n150 ##$awatermills\n550 ##$wg$amills$0{BASE}t/p1\n\n",
    )
    given = Settings(id_field="024$a", id_pattern=r"/(p\d+)$", uri_template="t/{id}")
    graph = graph_of(*records, settings=given)
    assert [*graph.subject_objects(SKOS.broader)] == [
        (URIRef(BASE + "t/p2"), URIRef(BASE + "t/p1"))
    ]
    assert not [*graph.subject_objects(SKOS.exactMatch)]


def test_a_record_and_a_mapping_may_cite_a_minted_uri(tmp_path):
    links = tmp_path / "links.sssom.tsv"
    links.write_text(
        "subject_id\tpredicate_id\tobject_id\tmapping_justification\n"
        f"{BASE}topic/1\tskos:closeMatch\thttp://www.wikidata.org/entity/Q4421\tsemapv:x\n"
    )
    site = tmp_path / "site"
    build(site, topic("ar1", "ЛЕС"), mappings=[links], **OWN)
    build(site, record("ar2", "250 ##$aБОР", f"550 ##$3{BASE}topic/1$5g$aЛЕС"), update=True)
    belmarc_ld.move(site, base=NEW)
    graph, forest = published(site), URIRef(NEW + "topic/1")
    assert graph.value(forest, SKOS.narrower) == URIRef(NEW + "topic/2")
    assert graph.value(forest, SKOS.closeMatch).endswith("Q4421")


@pytest.fixture(scope="module")
def built_once(tmp_path_factory):
    site = tmp_path_factory.mktemp("partners") / "site"
    build(site, KUPALA)
    build(site, *A, source="LIB-A")
    build(site, *B, source="LIB-B")
    return site


@pytest.fixture
def partners(built_once, tmp_path):
    return shutil.copytree(built_once, tmp_path / "site")


def heading(name, fragment=""):
    return URIRef(f"{BASE}auth/{name}{fragment}")


def test_a_local_id_stays_in_its_source_and_one_with_an_agency_crosses(partners):
    crossing = record(
        "201",
        "200 #1$aСябар$bС.$f1880-1950",
        "500 #1$3(lib-a)124$aЛуцэвіч$bУ.$f1891-1960",
        "500 #1$3BY-NLB-ar123$aКупала$bЯ.$gЯнка$f1882-1942",
        "500 #1$3124$aНевядомы$bН.",
    )
    build(partners, crossing, source="LIB-B", update=True)
    graph = published(partners)
    assert graph.value(heading("LIB-B/200", "#entity"), SCHEMA.spouse) == heading(
        "LIB-B/123", "#entity"
    )
    assert graph.value(heading("LIB-A/124", "#entity"), SCHEMA.spouse) == heading(
        "LIB-A/123", "#entity"
    )
    expected = {*map(heading, ("LIB-A/124", "BY-NLB-ar123", "LIB-B/124"))}
    assert {*graph.objects(heading("LIB-B/201"), SKOS.related)} == expected
    assert graph.value(heading("LIB-B/201"), SCHEMA.provider) == URIRef(BASE + "code/agency/LIB-B")
    assert belmarc_ld.verify(partners) == {}


def test_a_full_export_replaces_its_source_and_is_guarded_by_its_size(partners):
    report = build(partners, A[0], source="LIB-A")
    assert (report.headings.deprecated, records_with(report, "missing-record")) == (1, ["124"])
    with pytest.raises(ReleaseRefusedError, match="2 of 2 published headings would vanish"):
        build(partners, topic("7", "ЛЕС"), source="LIB-B")


def test_a_partners_file_without_its_source_is_refused(tmp_path):
    build(tmp_path, *A, source="LIB-A")
    with pytest.raises(ReleaseRefusedError, match="--source LIB-A missing"):
        build(tmp_path, *A)


def test_a_merge_a_hold_and_an_erasure_stay_in_their_source(partners):
    stranger = record("123", "200 #1$aІншы$bІ.$f1700-1750", version="20300101000000.0")
    build(partners, stranger, source="LIB-A", update=True)
    build(partners, *B, source="LIB-B")
    assert run("approve", "--site", partners).stdout.startswith("LIB-A/123 ")
    assert "auth/LIB-A/123 or auth/LIB-B/123" in run("forget", "123", "--site", partners).stderr
    belmarc_ld.forget("LIB-B/123", site=partners)
    assert not files_holding(partners, "Быкаў")
    heir = record("300", "200 #1$aЛуцэвіч$bУ.$f1891-1960", "035 ##$a124")
    build(partners, heir, source="LIB-B", update=True)
    build(partners, *A, source="LIB-A")
    graph = published(partners)
    assert graph.value(heading("LIB-A/124", "#entity"), SCHEMA.spouse) == heading(
        "LIB-A/123", "#entity"
    )
    assert belmarc_ld.create_app(partners).test_client().get("/auth/124").status_code == 404


def test_search_reconciliation_and_harvests_can_be_limited_to_a_source(partners):
    client = belmarc_ld.create_app(partners).test_client()

    def found(**query):
        return [one["path"] for one in client.get("/search", query_string=query).json["results"]]

    assert found(q="123")[:2] == ["auth/LIB-A/123", "auth/LIB-B/123"]
    assert found(q="123", source="LIB-B") == found(q="LIB-B/123") == ["auth/LIB-B/123"]
    assert found(q="Купала", source="own") == ["auth/BY-NLB-ar123"]
    queries = json.dumps({"q": {"query": "Купала"}})
    answer = client.post("/reconcile?source=LIB-A", data={"queries": queries}).json
    assert [one["id"] for one in answer["q"]["result"]] == ["LIB-A/123"]
    assert oai_identifiers(partners, set="source:own") == {"oai:example.org:BY-NLB-ar123"}
    assert oai_identifiers(partners, set="source:LIB-B") == {
        f"oai:example.org:LIB-B/{number}" for number in (123, 200)
    }


def test_a_shared_id_matches_and_a_likely_duplicate_waits_for_review(partners, tmp_path):
    twin = record("7", "200 #1$aЛуцэвіч$bУ.$gУладзіслава$f1891-1960")
    namesake = record("8", "200 #1$aЛуцэвіч$bУ.$f1801-1860")
    build(partners, twin, namesake, source="LIB-B", update=True)
    matched = {(heading("LIB-A/123"), heading("BY-NLB-ar123"))}

    def exact():
        found = {*published(partners).subject_objects(SKOS.exactMatch)}
        ours = {pair for pair in found if pair[1].startswith(BASE)}
        assert ours == {pair[::-1] for pair in ours}
        return {pair for pair in ours if pair[0] > pair[1]}

    assert exact() == matched
    assert (
        run("link", "--duplicates", "--site", partners, "-o", tmp_path / "d.sssom.tsv").exit_code
        == 0
    )
    review = tmp_path / "d.review.sssom.tsv"
    [_, row] = [line for line in review.read_text().splitlines() if line[0] != "#"]
    cells = row.split("\t")
    assert (cells[0], cells[3]) == ("heading:LIB-B/7", "heading:LIB-A/124")
    build(partners, update=True, mappings=[review])
    assert exact() == matched
    review.write_text(review.read_text().replace(row, "\t".join([*cells[:5], "yes", *cells[6:]])))
    build(partners, update=True, mappings=[review])
    assert exact() == matched | {(heading("LIB-B/7"), heading("LIB-A/124"))}
    build(partners, BARE_DELETION.format(124), source="LIB-A", update=True)
    assert belmarc_ld.verify(partners) == {}


def test_nights_of_two_sources_with_the_same_ids_give_what_a_rebuild_gives(tmp_path):
    files = {code: HostileFile(seed, 100) for seed, code in enumerate(("A", "B"))}
    for code, file in files.items():
        build(tmp_path, *file.export(), source=code, uri_template="{kind}/{id}")
    for code in "ABAB":
        records = [*files[code].change(2).values(), BARE_DELETION.format(files[code].drop())]
        build(tmp_path, *records, source=code, update=True, force=True)
        assert belmarc_ld.verify(tmp_path, settings=Settings(workers=1)) == {}
    assert b"/auth/" not in dumped(tmp_path)


def test_settings_from_before_a_move_or_for_another_source_do_no_harm(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("belmarc-ld.toml").write_text(
        f'base = "{BASE}"\nuri_template = "{{kind}}/{{id}}"\nid_pattern = \'ar(\\d+)\'\nworkers = 1'
    )
    for name, text in (("own", KUPALA), ("partner", B[0]), ("empty", "")):
        Path(name).write_text(text)
    assert run("build", "own").exit_code == run("build", "partner", "--source", "B").exit_code == 0
    run("move", "--base", NEW)
    assert "a new URI: 2." in run("move", "--uri-template", "id/{id}").stderr
    assert "a new URI: 1." in run("move", "--source", "B", "--id-pattern", r"(\d)$").stderr
    assert "a new URI: 0." in run("move", "--id-field", "024$a").stderr
    assert concepts(published("site")).keys() == {NEW + "id/123", NEW + "id/B/3"}
    assert "only another move" in run("rollback").stderr
    assert "has moved from" in run("build", "own", "--base", NEW).stderr
    Path("belmarc-ld.toml").unlink()
    assert "1 deprecated" in run("build", "empty", "--source", "B", "--force").stderr


def test_a_repeated_id_in_the_id_field_stops_no_night(tmp_path):
    first, second = (record(n, "033 ##$ahttp://t.example/7", f"250 ##$a{n}") for n in "ab")
    build(tmp_path, first, id_field="033$a", id_pattern=r"/(\d+)$")
    assert records_with(build(tmp_path, second, update=True), "uri-taken") == ["b"]
    assert concepts(published(tmp_path)) == {BASE + "auth/7": "a", BASE + "auth/b": "b"}

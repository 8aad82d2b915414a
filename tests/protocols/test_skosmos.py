"""The Skosmos REST API, asked as its clients ask it."""

from urllib.parse import urljoin

import pytest
import rdflib
import requests
from rdflib import SKOS, Literal
from skosmos_client import SkosmosClient

import belmarc_ld
from belmarc_ld.server.skosmos import SMALL_TREE
from tests.examples import AUTH, BASE, built, record, topic
from tests.running import serving

RECORDS = (
    topic("nature", "ПРЫРОДА"),
    record(
        "forest",
        "250 ##$aЛЕС",
        "450 ##$aПушча",
        "450 ##$5z0$aЛесс",
        "550 ##$3nature$5g$aПРЫРОДА",
        "550 ##$3wood$aДРАЎНІНА",
        "550 ##$3les$5w$aЛЕСА",
    ),
    topic("pine", "ЛЕС ХВАЁВЫ", "g forest"),
    record("wood", "250 ##$aДРАЎНІНА", "450 ##$aЛес"),
    topic("les", "ЛЕСА", language="rus"),
    topic("moss", "МОХ", "g absent"),
    topic("a", "КОЛА А", "g b"),
    topic("b", "КОЛА Б", "g c"),
    topic("c", "КОЛА В", "g a"),
    topic("below", "ПАД КОЛАМ", "g a"),
    record("person", "200 #1$aЛесун$bГанна"),
    record("odd", "152 ##$bмае/1", "250 ##$aЛЕСВІЦЫ"),
)


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    built(site, *RECORDS)
    with serving("--site", site, "--server-workers", 1) as server:
        yield server.url + "rest/v1/"


@pytest.fixture(scope="module")
def client(api):
    return SkosmosClient(api)


def ids(concepts):
    return [concept["uri"].removeprefix(AUTH) for concept in concepts]


def test_a_vocabulary_is_a_scheme(client):
    listed = {one["id"]: one["title"] for one in client.vocabularies("ru")}
    assert (listed["topics"], listed["persons"], len(listed)) == ("Темы", "Лица", 3)
    assert all(client.get_vocabulary(name)["id"] == name for name in listed)
    topics = client.get_vocabulary("topics", "en")
    assert (topics["defaultLanguage"], topics["languages"]) == ("be", ["be", "ru"])
    assert [one["uri"] for one in topics["conceptschemes"]] == [BASE + "scheme/topics"]
    assert client.groups("topics") == []
    with pytest.raises(ValueError, match="404 Not Found"):
        client.get_vocabulary("none")


@pytest.mark.parametrize(
    ("query", "options", "found"),
    [
        ("лес", {}, {"forest", "wood"}),
        ("ле", {}, set()),
        ("лес*", {"vocabs": "topics"}, {"forest", "wood", "pine", "les"}),
        ("лес*", {"vocabs": ["persons", "topics"], "lang": "ru"}, {"les"}),
        ("лес*", {"vocabs": "persons", "lang": "en"}, {"person"}),
        ("лес*", {"type_": "madsrdf:PersonalName"}, {"person"}),
        ("лес*", {"type_": "http://www.loc.gov/mads/rdf/v1#PersonalName"}, {"person"}),
        ("лес", {"type_": "skos:Concept"}, {"forest", "wood"}),
        ("лес", {"type_": "skos:Collection"}, set()),
        ("*хваё*", {}, {"pine"}),
        ("л*вы", {}, {"pine"}),
        ("лес*", {"parent": AUTH.nature}, {"forest", "pine"}),
        ("", {"parent": AUTH.forest}, {"pine"}),
        ("лес", {"parent": ""}, {"forest", "wood"}),
        ("лес", {"parent": "http://example.com/1"}, set()),
        ("лес", {"group": AUTH.nature}, set()),
    ],
)
def test_search(client, query, options, found):
    assert set(ids(client.search(query, **options))) == found


def test_a_result_says_which_label_matched(client):
    [variant] = client.search("пушч*")
    assert variant == {
        "uri": str(AUTH.forest),
        "type": ["skos:Concept", "madsrdf:Topic"],
        "prefLabel": "ЛЕС",
        "altLabel": "Пушча",
        "lang": "be",
        "localname": "forest",
        "vocab": "topics",
    }
    assert client.search("лесс")[0]["hiddenLabel"] == "Лесс"


def test_results_come_in_pages_and_each_concept_once_if_asked(client):
    every = client.search("лес*")
    assert ids(every).count("forest") == 2
    assert ids(client.search("лес*", unique=True)).count("forest") == 1
    assert client.search("лес*", maxhits=2) + client.search("лес*", offset=2) == every


def test_search_adds_the_links_that_fields_names(api):
    answer = requests.get(api + "topics/search", {"query": "пушча", "fields": "broader narrower"})
    [result] = answer.json()["results"]
    assert (ids(result["broader"]), ids(result["narrower"])) == (["nature"], ["pine"])


def test_search_under_a_parent_with_a_large_tree(tmp_path):
    below = [topic(f"k{n}", f"ДРЭВА {n}", "g top") for n in range(SMALL_TREE + 5)]
    built(tmp_path, topic("top", "ДРЭВЫ"), topic("out", "ДРЭВА 50 ЗВОНКУ"), *below)
    query = {"query": "дрэва 50*", "parent": AUTH.top}
    answer = (
        belmarc_ld.create_app(tmp_path).test_client().get("/rest/v1/search", query_string=query)
    )
    assert sorted(ids(answer.json["results"])) == ["k50", *(f"k{n}" for n in range(500, 505))]


def test_lookup_takes_a_heading_before_a_variant(client):
    assert ids(client.lookup("topics", "Лес")) == ["forest"]
    assert client.lookup("topics", "ПУШЧА")[0]["altLabel"] == "Пушча"
    for label in ("лес*", "Лесс"):
        with pytest.raises(ValueError, match="404"):
            client.lookup("topics", label)


def test_the_links_of_a_concept(client):
    forest = client.get_concept("topics", str(AUTH.forest))
    assert forest.label() == forest.label("en") == "ЛЕС"
    assert [ids(forest.broader()), ids(forest.narrower())] == [["nature"], ["pine"]]
    assert ids(forest.related()) == ["wood"]
    above = client.get_concept("topics", str(AUTH.pine)).broaderTransitive()
    assert {uri: one.get("broader") for uri, one in above.items()} == {
        str(AUTH.pine): [str(AUTH.forest)],
        str(AUTH.forest): [str(AUTH.nature)],
        str(AUTH.nature): None,
    }
    below = client.get_concept("topics", str(AUTH.nature)).narrowerTransitive()
    assert ids(below.values()) == ["nature", "forest", "pine"]
    assert ids(client.get_concept("topics", str(AUTH.absent)).narrower()) == ["moss"]


@pytest.mark.parametrize("limit", [None, 1, 2, 3])
@pytest.mark.parametrize("start", ["a", "b", "below", "moss"])
def test_following_the_first_broader_concept_always_ends(client, start, limit):
    above = client.get_concept("topics", str(AUTH[start])).broaderTransitive(limit=limit)
    uri, seen = str(AUTH[start]), []
    while uri:
        assert uri not in seen
        seen.append(uri)
        uri = above[uri].get("broader", [None])[0]
    assert len(seen) == min(limit or 9, {"below": 4, "moss": 2}.get(start, 3))


def test_a_tree_can_be_walked_down(api, client):
    tops = {
        top["label"]: top for top in client.top_concepts("topics", "en", BASE + "scheme/topics")
    }
    assert (tops["ПРЫРОДА"]["hasChildren"], "ЛЕС" in tops) == (True, False)
    assert client.top_concepts("topics", "ru") == []
    answer = requests.get(api + "topics/children", {"uri": AUTH.forest, "lang": "en"}).json()
    assert [(one["prefLabel"], one["hasChildren"]) for one in answer["narrower"]] == [
        ("ЛЕС ХВАЁВЫ", False)
    ]


def test_types_are_named_in_the_asked_language(api, client):
    assert [one["label"] for one in client.types("ru", "persons")] == ["Заголовок", "Лицо"]
    assert requests.get(api + "types?lang=be").json()["@context"]["@language"] == "be"


def test_data_has_the_concept_its_neighbours_and_its_scheme(api):
    asked = {"params": {"uri": AUTH.forest}}
    answer = requests.get(api + "data", headers={"Accept": "application/json"}, **asked)
    nodes = {node["uri"]: node for node in answer.json()["graph"]}
    forest = nodes[str(AUTH.forest)]
    assert forest["prefLabel"] == {"lang": "be", "value": "ЛЕС"}
    assert nodes[forest["broader"]["uri"]]["prefLabel"]["value"] == "ПРЫРОДА"
    assert nodes[forest["narrower"]["uri"]]["prefLabel"]["value"] == "ЛЕС ХВАЁВЫ"
    scheme = nodes[forest["inScheme"]["uri"]]
    assert scheme["type"] == "skos:ConceptScheme"
    assert {"lang": "en", "value": "Topics"} in scheme["prefLabel"]

    as_json = rdflib.Graph().parse(data=answer.text, format="json-ld")
    as_xml = rdflib.Graph().parse(data=requests.get(api + "data", **asked).text, format="xml")
    assert (AUTH.forest, SKOS.altLabel, Literal("Пушча", "be")) in as_xml
    assert as_json.isomorphic(as_xml)


def test_data_without_a_uri_is_the_dump(api):
    assert requests.head(api + "topics/data", allow_redirects=True).url.endswith(
        "skos-topics.ttl.gz"
    )


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("search", 400),
        ("search?query=а&maxhits=many", 400),
        ("search?query=а&offset=-1", 400),
        ("search?query=а&offset=10001", 400),
        ("search?query=а&vocab=none", 404),
        ("", 404),
        ("none", 404),
        ("topics/hierarchy", 404),
        ("data", 400),
        ("data?uri=auth/forest", 404),
        (f"data?uri={AUTH.forest}&format=text/csv", 406),
        ("topics/broader", 400),
        (f"topics/label?uri={AUTH.none}", 404),
        (f"topics/broaderTransitive?uri={AUTH.pine}&limit=0", 400),
    ],
)
def test_errors_are_plain_text_that_any_origin_may_read(api, path, status):
    answer = requests.get(api + path)
    assert (answer.status_code, answer.text[:3]) == (status, str(status))
    assert answer.headers["Content-Type"].startswith("text/plain")
    assert answer.headers["Access-Control-Allow-Origin"] == "*"


def test_a_wrong_method_is_a_plain_error_too(api):
    answer = requests.post(api + "search")
    assert (answer.status_code, answer.text[:3]) == (405, "405")
    assert "GET" in answer.headers["Allow"]


def test_the_missing_slash_is_added_under_any_prefix(api):
    location = requests.get(api + "topics?lang=ru", allow_redirects=False).headers["Location"]
    public = "https://library.example/authorities/rest/v1/topics"
    assert urljoin(public, location) == public + "/?lang=ru"


def test_any_apostrophe_finds_any_other(tmp_path):
    built(tmp_path, topic("1", "СЯМ’Я"), topic("2", "СУЗОР'І"), topic("3", "СЯМЯ"))
    client = belmarc_ld.create_app(tmp_path).test_client()

    def found(route, key, **query):
        return ids(client.get(f"/rest/v1/topics/{route}", query_string=query).json[key])

    for pattern in ("сям'я", "сямʼ*", "*м'*", "*'я"):
        assert found("search", "results", query=pattern) == ["1"]
    assert found("search", "results", query="*’*") == ["1", "2"]
    assert found("lookup", "result", label="сузор’і") == ["2"]


@pytest.mark.parametrize(
    "parents",
    [
        {"a": "b", "b": "c", "c": "a", "d": "a"},
        {"t": "", "z": "t a", "b": "z", "a": "b"},
        {"t": "", "a": "t b", "b": "t a"},
        {"t": "", "a": "t b c", "b": "a c", "c": "a b", "d": "c e", "e": "d"},
    ],
)
def test_a_tree_with_cycles_ends_and_has_every_concept(tmp_path, parents):
    built(
        tmp_path,
        *(
            topic(name, f"ТЭМА {number}", *(f"g {one}" for one in above.split()))
            for number, (name, above) in enumerate(parents.items())
        ),
    )
    client = belmarc_ld.create_app(tmp_path).test_client()

    def opened(branch, path):
        assert branch["uri"] not in path
        answer = client.get("/rest/v1/topics/children", query_string={"uri": branch["uri"]})
        assert branch["hasChildren"] or not answer.json["narrower"]
        yield branch
        for child in answer.json["narrower"]:
            yield from opened(child, [*path, branch["uri"]])

    tops = client.get("/rest/v1/topics/topConcepts").json["topconcepts"]
    assert set(ids(one for top in tops for one in opened(top, []))) == set(parents)

    def stated(name, key):
        query = {"uri": AUTH[name], "format": "application/json"}
        graph = client.get("/rest/v1/data", query_string=query).json["graph"]
        (links,) = [node.get(key, []) for node in graph if node["uri"] == str(AUTH[name])]
        return ids(links if isinstance(links, list) else [links])

    def children(name):
        answer = client.get("/rest/v1/topics/children", query_string={"uri": AUTH[name]})
        return ids(answer.json["narrower"])

    tree = {(name, child) for name in parents for child in children(name)}
    assert {(name, child) for name in parents for child in stated(name, "narrower")} == tree
    assert {(parent, name) for name in parents for parent in stated(name, "broader")} == tree
    for name, above in parents.items():
        turtle = client.get(
            "/rest/v1/data", query_string={"uri": AUTH[name], "format": "text/turtle"}
        )
        whole = rdflib.Graph().parse(data=turtle.text, format="turtle")
        assert set(whole.objects(AUTH[name], SKOS.broader)) == {AUTH[one] for one in above.split()}

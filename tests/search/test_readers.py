"""What a reader types finds the heading that was meant, among many that begin alike."""

import pytest

import belmarc_ld
from tests.examples import built, record, topic


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("readers")
    built(
        folder,
        *(
            record(f"l{n}", f"210 02$aМинская городская библиотека № {n}", language="rus")
            for n in range(45)
        ),
        *(record(f"k{n}", f"210 02$aЯкуба Коласа сельсавет {n}") for n in range(12)),
        record("house", "210 01$aРэспубліка Беларусь$bПалата прадстаўнікоў"),
        record("staff", "210 02$aАпарат Палаты прадстаўнікоў"),
        record("kin", "220 ##$aСапегі (род)$f15 ст.–"),
        record("museum", "210 02$aМузей роду Сапегаў"),
        record("minsk", "215 ##$aМинск, город", language="rus"),
        record("niasvizh", "215 ##$aНясвіж"),
        record("kolas", "200 #1$aКолас$bЯкуб$f1882—1956"),
        record("son", "200 #1$aКолас$bДаніла$f1914—1996"),
        record("congress", "210 12$aЗ’езд «Колас»$f1911"),
        topic("castles", "ЗАМКИ", "g buildings", language="rus"),
        topic("locks", "ЗАМКИ ДВЕРНЫЕ", "g absent", language="rus"),
        topic("buildings", "ЗДАНИЯ", "g art", language="rus"),
        topic("art", "АРХИТЕКТУРА", language="rus"),
        topic("gone", "ПАЛАЦЫ", kind="dx"),
        record("see", "250 ##$aКРЕПОСТИ", "310 1#$aсм.$bЗАМКИ", kind="ny", language="rus"),
    )
    return belmarc_ld.create_app(folder).test_client()


def found(site, route="search", **parameters):
    return [one["id"] for one in site.get(f"/{route}", query_string=parameters).json["results"]]


@pytest.mark.parametrize(
    ("query", "meant"),
    [
        ("Минска", "minsk"),
        ("v Minske", "minsk"),
        ("Vbycrf", "minsk"),
        ("Якуба Коласа", "kolas"),
        ("Нясвижы", "niasvizh"),
        ("zamok", "castles"),
        ("Палаты прадстаўнікоў", "house"),
        ("роду Сапегаў", "kin"),
    ],
)
def test_a_heading_that_is_named_whole_comes_first(site, query, meant):
    assert (found(site, q=query)[0], found(site, "suggest", q=query)[0]) == (meant, meant)
    candidates = site.post("/reconcile", data={"queries": f'{{"q": {{"query": "{query}"}}}}'}).json
    assert candidates["q"]["result"][0]["id"] == meant


@pytest.mark.parametrize("query", ["gone", "палацы", "http://example.org/auth/gone"])
def test_a_deleted_heading_is_found_and_marked(site, query):
    [hit] = site.get("/search", query_string={"q": query}).json["results"]
    assert (hit["id"], hit["label"], hit["deleted"]) == ("gone", "ПАЛАЦЫ", True)
    assert "deleted</span>" in site.get(f"/search?q={query}", headers={"Accept": "text/html"}).text


def test_a_cited_heading_is_found_and_a_reference_leads_on(site):
    assert site.get("/search?q=absent").json["results"][0]["form"] == "cited"
    assert found(site, "suggest", q="крепостей") == ["see", "castles"]


def test_years_and_a_branch_narrow_a_search(site):
    assert found(site, q="колас", **{"from": 1960}) == ["son"]
    assert sorted(found(site, q="колас", **{"from": 1911, "to": 1911})) == ["congress", "kolas"]
    assert (found(site, q="замки", under="art"), found(site, q="замки", under="nothing")) == (
        ["castles"],
        [],
    )
    assert site.get("/search?q=a&from=soon").status_code == 400


def test_a_page_past_the_end_is_the_last(site):
    page = site.get("/search?q=библиотека&offset=200", headers={"Accept": "text/html"}).text
    assert "41–45" in page


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"q": "колас", "to": 1881}, []),
        ({"q": "колас", "to": 1882}, ["kolas"]),
        ({"q": "колас", "from": 1957, "to": 1957}, ["son"]),  # in the quarter century of both
        ({"q": "kolas", "from": 1957}, ["son"]),
        ({"q": "son", "from": 1997}, []),
        ({"q": "son", "from": 1996}, ["son"]),
        ({"q": "нясвіж", "from": -9999}, []),
        ({"q": "зд", "under": "art"}, ["buildings"]),
        ({"q": "дверные", "under": "art"}, []),
        ({"q": "дверные", "under": "absent"}, ["locks"]),
        ({"q": "castles", "under": "buildings"}, ["castles"]),
        ({"q": "art", "under": "buildings"}, []),
    ],
)
@pytest.mark.parametrize("small_branch", [1, 2000])
def test_every_way_of_finding_is_narrowed(site, monkeypatch, small_branch, asked, expected):
    monkeypatch.setattr("belmarc_ld.search.reader._SMALL_BRANCH", small_branch)
    assert found(site, **asked) == expected

"""The heading that a query names whole comes before its neighbours, however it is typed."""

import json

import pytest

import belmarc_ld
from tests.examples import built, record

NAMED = {
    "minsk": "215 ##$aМінск, горад",
    "moscow": "215 ##$aМосква, город",
    "tolstoy": "200 #1$aТолстой$bЛ. Н.$gЛев Николаевич$f1828—1910",
    "chagall": "200 #1$aШагал$bМ. З.$gМарк Захарович$f1887—1985",
    "kupala": "200 #1$aКупала$bЯ.$gЯнка$f1882—1942",
    "skaryna": "200 #1$aСкарына$bФ.$gФранцыск$fкаля 1490—каля 1551",
    "congress": "210 12$aЗ’езд славістаў$f1911",
    "school": "210 02$aВіцебскі дзяржаўны тэхналагічны каледж",
    "ministry": "210 01$aРоссия$bМинистерство спорта и туризма",
    "culture": "210 02$aМинистерство культуры",
    "press": "210 02$aМинистерство культуры и печати",
    "office": "210 01$aРоссия$bПравительство$bАппарат",
    "library": "210 02$aУчреждение «Областная библиотека Полесья»",
    "cyril": "200 #1$aТураўскі$gКірыла$f12 ст.",
    "late": "200 #1$aНябожчык$bЯн$fпам. 1920",
    "t-own": "250 ##$aЛЯСЫ",
}
NEIGHBOURS = (
    *("Минсктранс", "Дни культуры в Минске", "Мінскае мора", "Банк Москвы", "Музей Купалы"),
    *("Музей Льва Толстого", "Музей Марка Шагала", "Парк Янкі Купалы"),
    *("Музей Віцебскага тэхналагічнага каледжа", "Архив Министерства спорта"),
    *("Профком аппарата Правительства", "Областная библиотека Полесья$bОтдел книг"),
)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    site = tmp_path_factory.mktemp("names")
    others = (record(n, f"210 02$a{name}") for n, name in enumerate(NEIGHBOURS))
    parallel = record("a-parallel", "250 ##$aЛЕСА", "750 ##$8rusbel$aЛЯСЫ", language="rus")
    built(site, *(record(*pair) for pair in NAMED.items()), *others, parallel)
    return belmarc_ld.create_app(site).test_client()


def found(client, route, **query):
    return [one["id"] for one in client.get(f"/{route}", query_string=query).json["results"]]


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        *((query, "minsk") for query in ("Минск", "в Минске", "Минска", "г. Мінска")),
        ("Льва Толстого", "tolstoy"),
        ("Марк Шагал", "chagall"),
        ("Marka Shagala", "chagall"),
        ("Купалы", "kupala"),
        ("Віцебскага тэхналагічнага каледжа", "school"),
        ("Министерства спорта", "ministry"),
        ("Министерства культуры", "culture"),
        ("аппарата Правительства", "office"),
        ("Областная библиотека Полесья", "library"),
        ("ЛЯСЫ", "t-own"),
        ("лясоў", "t-own"),
        ("Vjcrds", "moscow"),
        ("Zyrb Regfks", "kupala"),
    ],
)
def test_it_is_first_in_search_suggest_and_reconciliation(client, query, wanted):
    answer = client.post("/reconcile", data={"queries": json.dumps({"q": {"query": query}})}).json
    firsts = [found(client, route, q=query)[0] for route in ("search", "suggest")]
    assert [*firsts, answer["q"]["result"][0]["id"]] == [wanted] * 3


@pytest.mark.parametrize(
    ("query", "year", "is_found"),
    [
        ("Скарына", 1500, True),
        ("Скарына", 1600, False),
        ("Кірыла", 1150, True),
        ("Кірыла", 1300, False),
        ("Нябожчык", 1900, True),
        ("Нябожчык", 1921, False),
        ("З’езд", 1911, True),
        ("З’езд", 1912, False),
    ],
)
def test_rough_years_count(client, query, year, is_found):
    assert bool(found(client, "search", q=query, **{"from": year, "to": year})) == is_found

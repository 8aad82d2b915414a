import shutil
import sqlite3
from contextlib import closing
from urllib.parse import quote, urljoin

import pytest
from hypothesis import given
from hypothesis import strategies as st

import belmarc_ld
from belmarc_ld.server.context import EXTENSION
from tests.needs import shared
from tests.search.synthetic import BASE, VILLAGES

BROWSER = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}


def ask(client, q, route="/search", **more):
    answer = client.get(route, query_string={"q": q, **more})
    assert answer.status_code == 200
    return answer.json


def ids(client, q, route="/search", **more):
    hits = ask(client, q, route, **more)["results"]
    return [hit["id"].removeprefix("BY-DEMO-") for hit in hits]


def test_a_result(demo):
    assert ask(demo, "дойлідства") == {
        "total": 1,
        "capped": False,
        "near": [],
        "results": [
            {
                "uri": BASE + "auth/BY-DEMO-ar61",
                "id": "BY-DEMO-ar61",
                "label": "АРХІТЭКТУРА",
                "lang": "be",
                "type": "Topic",
                "matched": "дойлідства",
                "path": "auth/BY-DEMO-ar61",
                "scope": "",
                "scheme": "DVNLB",
                "form": "authority",
            }
        ],
    }


def test_exact_then_first_words_then_words_then_beginnings(odd):
    assert ids(odd, "мир") == ["peace", "world", "castle", "novel", "myron", "mirage"]


def test_suggestions_put_beginnings_before_inner_words(odd):
    assert ids(odd, "мир", "/suggest") == ["peace", "world", "castle", "myron", "mirage", "novel"]
    assert ids(odd, "щ", "/suggest") == ["name1"]


def test_the_spelling_that_was_typed_is_first(odd):
    assert ids(odd, "нёбо") == ["palate", "sky"]
    assert ids(odd, "небо") == ["sky", "palate"]
    assert ids(odd, "C#")[0] == "c-sharp"


def test_homonyms_show_their_scope_notes(demo):
    first, second, _ = ask(demo, "замкі")["results"]
    assert {first["scope"], second["scope"]} == {"архітэктура", "тэхніка"}


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("горка мар'іна", "place12"),
        ("гор мар", "place12"),
        ("МАГІЛЕУ", "place0"),
        ("Магiлёў", "place0"),  # a Latin i
        ("Магилёу", "place0"),  # on a Russian keyboard
        ("Щучын", "place3"),
        ("Беразіно", "slip"),
        ("CCCP", "union"),  # in Latin letters
        ("ХІХ", "century"),  # in Cyrillic letters
        ("XIX", "century"),
        ("alembert", "alembert"),
        ("d'Alembert", "alembert"),
        ("!!!", "band"),
        ('"AND" 50%', "RU\\NLR\\AUTH\\661"),
        ("ru\\nlr\\auth\\661", "RU\\NLR\\AUTH\\661"),
        (BASE + "auth/RU~5CNLR~5CAUTH~5C661", "RU\\NLR\\AUTH\\661"),
        ("old-17", "heir"),
    ],
)
def test_ways_of_typing(odd, query, expected):
    assert ids(odd, query) == [expected]


ROMANISED = {
    # The national system and Łacinka, with and without diacritics; ALA-LC; BGN/PCGN.
    "Магілёў": "Mahilioŭ Mahiliou Mahiloŭ Mahili͡oŭ Mahilyow",
    "Гродна": "Hrodna Grodna",
    "Гомель": "Homieĺ Homiel Homelʹ Homyel’",
    "Шчучын": "Ščučyn Scucyn Shchuchyn",
    "Хойнікі": "Chojniki Khoĭniki Khoyniki",
    "Жодзіна": "Žodzina Zodzina Z͡hodzina",
    "Вілейка": "Viliejka Vilejka Vileĭka Vilyeyka",
    "Ляхавічы": "Liachavičy Lachavičy Li͡akhavichy Lyakhavichy",
    "Нёман": "Nioman Nyoman",
    "Юрацішкі": "Juraciški I︠U︡ratsishki Yuratsishki",
    "Брэст": "Brest Brėst",
    "Лоеў": "Lojeŭ Łojeŭ Loeŭ Loyew",
    "Заслаўе": "Zaslaŭje Zasłaŭje Zaslawye",
    # ALA-LC; BGN/PCGN; ISO 9; English habit.
    "Чайковский": "Chaĭkovskiĭ Chaykovskiy Čajkovskij Tchaikovsky",
    "Щедрин": "Shchedrin Ŝedrin",
    "Хрущёв": "Khrushchëv Hruŝëv Khrushchyov",
    "Цветаева": "T͡Svetaeva Tsvetayeva Cvetaeva",
    "Ильин": "Ilʹin Il’in Ilyin",
    "Подъячев": "Podʺi͡achev Pod”yachev Podʺâčev",
    "Горбачёв": "Gorbachëv Gorbachov",
}


@pytest.mark.parametrize("label", ROMANISED)
def test_romanised_queries_find_cyrillic_headings(odd, label):
    for query in ROMANISED[label].split():
        assert [hit["label"] for hit in ask(odd, query)["results"]] == [label], query


@pytest.mark.parametrize(("typed", "expected"), [("Mahilyow", "place0"), ("Lyakhavichy", "place7")])
def test_a_romanised_name_stays_suggested_through_half_a_digraph(odd, typed, expected):
    for length in range(3, len(typed) + 1):
        assert expected in ids(odd, typed[:length], "/suggest"), typed[:length]


def test_ids_whole_and_in_part(demo):
    assert ids(demo, "BY-DEMO-ar7") == ids(demo, " by-demo-аr7 ") == ["ar7"]  # a Cyrillic а
    assert ids(demo, "ar47") == ["ar47"]
    assert ids(demo, "BY-DEMO-ar7", "/suggest")[:3] == ["ar7", "ar70", "ar71"]


def test_a_hidden_label_finds_its_heading_and_is_not_shown(demo):
    for route in ("/search", "/suggest"):
        assert ids(demo, "Скарына Георгій", route) == ["ar41"]
        assert "Георгій" not in str(ask(demo, "Скарына Георгій", route))


def test_reference_records_are_found_before_the_headings_they_cover(demo):
    hits = ask(demo, "Віцебшчына")["results"]
    assert [hit["form"] for hit in hits] == ["reference", "authority", "authority"]


def test_works_are_published_but_not_found(odd):
    assert odd.get("/work/book").status_code == 303
    assert ids(odd, "Кнігазбор") == ids(odd, "book") == []


@pytest.mark.parametrize(
    ("query", "found"),
    [("выкрасленае", "gone"), ("gone", "gone"), ("вадацёкі", "absent"), ("absent", "absent")],
)
def test_a_deleted_or_only_cited_heading_is_found(odd, query, found):
    assert ids(odd, query) == [found]


def test_staff_text_is_not_found(odd):
    assert ask(odd, "сакрэтнае") == {"total": 0, "capped": False, "results": [], "near": []}


def test_filters(demo, odd):
    assert ids(demo, "БелАЗ", lang="ru") == ["ar52"]
    assert ids(demo, "Chagall", lang="be") == ["ar47"]  # by a French variant
    assert ids(demo, "Колас", type="NameTitle", lang="be") == ["ar55"]
    assert ids(demo, "па", scheme="BYGNR", lang="be") == ["ar79", "ar77", "ar81"]
    assert ids(demo, "BY-DEMO-ar47", type="Topic") == ids(demo, "Мінск", scheme="none") == []
    assert ids(odd, "OPAC", lang="ru") == ids(odd, "OPAC", lang="en") == ["opac"]
    [water] = ask(odd, "water", lang="en")["results"]
    assert (water["id"], water["label"], water["lang"]) == ("two", "Water", "en")


def test_a_filter_reaches_past_what_is_counted(odd):
    assert ids(odd, "вёска", type="FamilyName") == ["last-village"]
    assert ids(odd, "слаб", "/suggest", type="FamilyName") == ["last-village"]


def test_pages_fit_together_and_a_capped_count_says_so(odd):
    first = ask(odd, "слабад")
    assert (first["total"], first["capped"]) == (1000, True)
    paged = [i for at in range(0, 1100, 100) for i in ids(odd, "слабад", offset=at, limit=100)]
    assert sorted(paged) == sorted(["last-village", *(f"v{n}" for n in range(VILLAGES))])
    last = ask(odd, "слабад", offset=1020)
    assert (last["total"], last["capped"]) == (VILLAGES + 1, False)


@pytest.mark.parametrize(
    ("query", "closest"),
    [
        ("Вілйека", "Вілейка"),
        ("Вілека", "Вілейка"),
        ("Філейка", "Вілейка"),
        ("Вілейкін", "Вілейка"),
        ("Могилев", "Магілёў"),
        ("Mogilev", "Магілёў"),
        ("Vilekja", "Вілейка"),
        ("Alambert", "D’Alembert, Jean"),
        ("Давыд Гарадок горад", "Давыд-Гарадок"),
    ],
)
def test_a_near_miss_offers_the_closest(odd, query, closest):
    answer = ask(odd, query)
    assert (answer["total"], answer["near"][0]["label"]) == (0, closest)


def test_near_misses_obey_the_filters(demo):
    assert {hit["lang"] for hit in ask(demo, "архитиктура", lang="be")["near"]} == {"be"}


_SYNTAX = [
    '"',
    "*",
    "(",
    ")",
    " AND ",
    " NOT ",
    "NEAR(",
    "^",
    ":",
    "-",
    "§1",
    "\0",
    "мін",
    "s",
    " ",
]


@given(st.text() | st.lists(st.sampled_from(_SYNTAX)).map("".join))
def test_no_query_is_an_error(demo, query):
    for route in ("/search", "/suggest"):
        answer = ask(demo, query, route)
        assert len(answer["results"]) <= answer["total"]


@pytest.mark.parametrize("query", ["і " * 3000, "y" * 3000, "ia " * 300, "ﷺ" * 900])
def test_long_queries(demo, query):
    assert "total" in ask(demo, query)


@pytest.mark.parametrize("bad", ["limit=x", "limit=-1", "offset=1.5", "offset=10001", "limit=²"])
def test_bad_numbers_are_refused(demo, bad):
    assert demo.get(f"/search?q=a&{bad}").status_code == 400


@pytest.mark.parametrize(
    ("headers", "media_type"),
    [({}, "application/json"), ({"Accept": "*/*"}, "application/json"), (BROWSER, "text/html")],
)
def test_only_browsers_get_pages(demo, headers, media_type):
    for address, status in (("/search?q=замкі&ui=en&offset=", 200), ("/label/замкі", 300)):
        answer = demo.get(address, headers=headers)
        assert (answer.status_code, answer.mimetype) == (status, media_type)
        assert "Accept" in answer.vary
        assert "ЗАМКІ" in answer.text


@pytest.mark.parametrize(
    ("text", "segment"),
    [
        ("магілеў", "place0"),
        ("Мир", "peace"),  # and not the heading that has it as a variant
        ("нёбо", "palate"),
        ("C#", "c-sharp"),
        ("Брэст\n", "place10"),
        ('/Уваход/выхад <b>"AND" 50%?', "RU~5CNLR~5CAUTH~5C661"),
    ],
)
def test_label_redirects_to_the_one_heading(odd, text, segment):
    for safe in ("", "/"):
        address = f"{BASE}label/{quote(text, safe=safe)}"
        answer = odd.get(address)
        assert answer.status_code == 303
        # urljoin drops an empty segment, which RFC 3986 and browsers keep.
        assert urljoin(address.replace("label//", "label/x/"), answer.location) == (
            f"{BASE}auth/{segment}"
        )


def test_label_lists_several_and_filters_choose_among_them(demo):
    assert [hit["lang"] for hit in demo.get("/label/БелАЗ").json["results"]] == ["be", "ru"]
    assert demo.get("/label/БелАЗ?lang=ru").location == "../auth/BY-DEMO-ar52"
    assert demo.get("/label/дойлідства").location == "../auth/BY-DEMO-ar61"


@pytest.mark.parametrize("text", ["Магіл", "C++", "???", "выкрасленае"])
def test_label_does_not_guess(odd, text):
    assert odd.get(f"/label/{quote(text)}").status_code == 404


def test_a_newer_folding_is_refused_and_not_answered_emptily(demo, tmp_path):
    site = tmp_path / "site"
    shutil.copytree(demo.application.extensions[EXTENSION].settings.site, site, symlinks=True)
    with closing(sqlite3.connect(site / "site.sqlite")) as db, db:
        db.execute("UPDATE release SET manifest = json_set(manifest, '$.folding', 999)")
    client = belmarc_ld.create_app(site).test_client()
    assert client.get("/search?q=Мінск").status_code == 503
    assert client.post("/reconcile", data={"queries": '{"q":{"query":"a"}}'}).status_code == 503


@pytest.mark.parametrize("name", ["belmarc/organisations.txt", "idref/sample-859.xml"])
def test_real_headings_are_found_by_their_labels_and_by_their_words_reversed(name, tmp_path):
    belmarc_ld.build(shared(f"data/{name}"), site=tmp_path, base=BASE)
    client = belmarc_ld.create_app(tmp_path).test_client()
    with closing(sqlite3.connect(tmp_path / "site.sqlite")) as db:
        query = "SELECT id, label FROM heading WHERE record_type = 'authority' AND NOT deleted"
        headings = db.execute(query).fetchall()
    assert len(headings) > 20
    for identifier, label in headings[:: len(headings) // 200 + 1]:
        assert identifier in ids(client, label, limit=3), label
        assert identifier in ids(client, " ".join(reversed(label.split()))), label

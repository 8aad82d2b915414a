import pytest

from belmarc_ld.mapping.text import inflection
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.text.romanisation import retype
from benchmarks.finding import open_site, word_form_ranks
from tests.needs import shared
from tests.search.synthetic import record
from tests.search.test_search import ask, ids

# A word of each declension and of each change of stem, with forms as the grammars give them.
PARADIGMS = [
    "завод завода заводу заводом заводе заводы заводов заводам заводами заводах",
    "улица улицы улице улицу улицей улиц",
    "область области областью областей областям областями областях",
    "ночь ночи ночью ночей ночам ночами ночах",
    "музей музея музею музеем музее музеи музеев музеям музеями музеях",
    "синий синего синему синим синем синяя синюю синей синее синие синих синими",
    "Пушкин Пушкина Пушкиным Пушкиной Пушкины Пушкиных",
    "замок замка замки замках",
    "палец пальца пальцы",
    "боец бойца бойцы",
    "деревня деревни деревень",
    "крестьянин крестьянина крестьяне крестьян",
    "время времени времена",
    "статья статьи статей",
    "брат брата братья",
    "птичий птичьего птичья птичьей птичьи птичьих",
    "казачий казачье казачьему",
    "котёнок котёнка котята котят",
    "медвежонок медвежата медвежатами",
    "человек люди людьми",
    "ребёнок дети",
    "мать матери",
    "дочь дочери",
    "друг друзья",
    "церковь церквами",
    "павет павета паветам павеце паветы паветаў паветамі паветах",
    "горад горадзе гарады",
    "бібліятэка бібліятэкі бібліятэцы бібліятэкай бібліятэк",
    "дарога дарозе дарогі",
    "страха страсе",
    "вёска вёсцы вёсак",
    "Беларусь Беларусі Беларуссю",
    "музей музеі музеяў",
    "мінскі мінскага мінскаму мінскім мінская мінскай мінскую мінскае мінскія мінскіх",
    "Быкаў Быкава Быкавым Быкавы",
    "Магілёў Магілёва Магілёве",
    "замак замка замкі",
    "рака рэкі",
    "зямля землі",
    "стол сталы",
    "мінчанін мінчане",
    "селянін селяніна сяляне сялян",
    "лён лёну ільну льном",
    "леў ільва львы",
    "акно вокны вокнаў",
    "чалавек людзі",
    "дзіця дзеці",
    "дзень дні",
    "возера азёры",
]


def forms(word):
    return {stem.text + ending for stem in inflection.stems(fold(word)) for ending in stem.endings}


@pytest.mark.parametrize("paradigm", PARADIGMS)
def test_a_dictionary_form_and_its_other_forms_lead_to_each_other(paradigm):
    first, *others = paradigm.split()
    for other in others:
        assert fold(other) in forms(first), other
        assert fold(first) in forms(other), other


@pytest.mark.parametrize("pair", ["музей музы", "Минск Минский", "замкі замки", "Марина Мария"])
def test_other_words_are_not_forms(pair):
    one, other = pair.split()
    assert fold(other) not in forms(one)


def test_a_whole_name_in_another_form_comes_before_a_prefix_match(odd):
    assert ids(odd, "мира") == ["peace", "world", "mirage", "castle", "novel"]
    assert ids(odd, "мира", "/suggest") == ["peace", "world", "mirage"]
    assert ids(odd, "Вілейкаю", "/suggest") == ["place6"]


def test_a_changed_root_comes_last(odd):
    assert ids(odd, "рэкамі") == ["citing", "crayfish"]


@pytest.mark.parametrize(
    ("query", "first"),
    [("Минской области", "ar4"), ("у Мінскай вобл", "ar3"), ("Радзівілаў", "ar21")],
)
def test_phrases(demo, query, first):
    assert ids(demo, query)[0] == first


@pytest.mark.parametrize("query", ["ва Мінскай вобласці", "каля Мінскай вобласці"])
def test_a_preposition_at_the_start_is_dropped(demo, query):
    assert ids(demo, query)[0] == "ar3"


def test_a_form_finds_both_languages_where_it_is_the_same_in_both(demo):
    assert set(ids(demo, "замках")[:4]) == {"ar67", "ar68", "ar71", "ar72"}


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("Vfubkto", "place0"),  # the Belarusian layout has ў and і on O and B
        ("Vfubk`o", "place0"),
        ("Otlhby", "name1"),  # and the Russian one щ and и
        ("Vfh]byf Ujhrf", "place12"),
        ("<h'cn", "place10"),
        (",h'cwt", "place10"),  # in another case too
        ("фдуьиуке", "alembert"),
    ],
)
def test_the_wrong_keyboard_layout(odd, typed, expected):
    assert ids(odd, typed) == ids(odd, typed, "/suggest") == [expected]


def test_an_id_in_the_wrong_keyboard_layout(odd):
    assert ids(odd, "здфсу12") == ["place12"]


def test_punctuation_is_retyped_too():
    assert "Мінск, г." in retype("Vbycr? u/")


def test_a_query_that_is_found_as_typed_is_not_retyped(odd):
    assert ask(odd, "C")["results"][0]["id"] == "c"
    assert "union" not in ids(odd, "C#")


def test_the_wanted_heading_is_among_the_first_three_for_95_percent(tmp_path):
    places = [place for _, place in word_form_ranks(shared("data"), tmp_path)]
    assert len(places) == 200
    assert sum(0 < place <= 3 for place in places) >= 190


def test_spellings_from_before_and_after_1918_find_each_other(tmp_path):
    labels = [
        "Сѣверная пчела",
        "Ѳеодосія",
        "Сѵнодъ",
        "Вестник",
        "Орфография",
        "Миро",
        "лѣсъ",
        "лес",
    ]
    text = "".join(record(str(n), f"250 ##$a{label}") for n, label in enumerate(labels))
    (tmp_path / "records.txt").write_text(text, encoding="utf-8")
    site = open_site(tmp_path / "records.txt", tmp_path / "site")
    typed = ["Северная пчела", "Феодосия", "синод", "Вѣстникъ", "орѳографія", "мѵро", "лѣс", "лес"]
    assert [ids(site, query) for query in typed] == [[str(n)] for n in range(len(labels))]

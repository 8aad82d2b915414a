import re
from urllib.parse import quote, urljoin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from belmarc_ld.mapping.text.collation import initial, sort_key
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.uris import decode_segment, encode_segment


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("be", "2 10 «Арш» Ельск Ёды Жлобін Зэльва Іўе Йод Усход Ўша Фаніпаль Яры Ämbar Zebra"),
        ("ru", "Ёж Ель Жук Ива Йод Щит Эхо"),
        ("be", "аб’ект абжор"),
        ("ru", "Basic C C# C++ Cobol"),
        ("ru", "Фита Хлѣбъ Цель Ѣда Эхо Яр Ѳеатръ Zebra"),
        ("sr", "Дунав Ђаво Европа Ива Јаје Коса Лук Љиљан Мост"),
        ("uk", "Гуси Ґанок Дім Ера Єва Іскра Їжак Йод"),
        ("de", "Strasbourg Straße Strauch Strauß Strauth"),
        ("pl", "Lublin Łódź Malbork"),
        ("fr", "Łódź Lublin Malbork Ωmega 長崎"),
    ],
)
def test_filing_order(language, words):
    keys = [sort_key(word, language) for word in words.split()]
    assert keys == sorted(set(keys))


@pytest.mark.parametrize(
    ("language", "label", "letter"),
    [
        *(("be", "“Ёлка”", "Ё"), ("ru", "ёлка", "Е"), ("", "ўзор", "Ў"), ("be", "іўе", "І")),
        *(("be", "Łódź", "L"), ("pl", "Łódź", "Ł"), ("cs", "Chrudim", "CH"), ("de", "ßa", "S")),
        *(("ru", "ѣда", "Ѣ"), ("ru", "ѳеатръ", "Ѳ"), ("be", "ђаво", "Ђ"), ("und-Cyrl", "я", "Я")),
        *(("be", "1863", "0–9"), ("be", "…", "0–9"), ("ja", "長崎", "…"), ("be", "Ωmega", "…")),
    ],
)
def test_initials(language, label, letter):
    assert initial(sort_key(label, language), language) == letter


def test_words_file_one_by_one_whatever_their_case_and_punctuation():
    labels = ["Новы Двор", "новы, свет", "Новы-Сад", "Новыя"]
    assert sorted(labels, key=lambda label: sort_key(label, "be")) == [
        labels[n] for n in (0, 2, 1, 3)
    ]
    assert sort_key("«МІНСК»", "be") == sort_key("мінск", "be")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Lindstr\u03bfm", "Lindstrom"),
        ("\u039dovak Sil\u03bda", "Novak Silva"),
        ("Bart\u03cck", "Bartók"),
        ("Aθήνα Nίκoς", "Αθήνα Νίκος"),
        ("\u03a0ушкин К\u03bfлас", "Пушкин Колас"),
        ("Σ\u043eφία", "Σοφία"),
    ],
)
def test_a_greek_lookalike_folds_as_the_letter_that_was_meant(typed, meant):
    assert typed != meant
    assert fold(typed) == fold(meant)


def test_whole_words_keep_their_script():
    assert fold("ΚΑΙ kai, α-helix") == "και kai α helix"


def test_a_plain_id_stands_unchanged():
    assert encode_segment("BY-NLB_ar.15") == "BY-NLB_ar.15"


@given(
    st.text(st.characters(codec="utf-8"), min_size=1) | st.sampled_from([".", "..", "~41", "50%"])
)
def test_any_id_has_a_reversible_spelling_that_nothing_on_the_way_alters(identifier):
    segment = encode_segment(identifier)
    assert re.fullmatch(r"[A-Za-z0-9._~-]+", segment)
    assert (
        urljoin("http://example.org/auth/", quote(segment)) == f"http://example.org/auth/{segment}"
    )
    assert decode_segment(segment) == identifier

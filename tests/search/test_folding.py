import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from belmarc_ld.mapping.text.folding import fold


@pytest.mark.parametrize(
    ("text", "folded"),
    [
        ("МАГІЛЁЎ", "магілеу"),
        ("Мiнск", "мінск"),  # a Latin i
        ("Пётр I i XIX ст. Mexico", "петр і і хіх ст mexico"),  # Latin I, i and XIX
        ("Мinsk", "minsk"),  # a Cyrillic М
        ("Людовік ХVІ", "людовік xvi"),  # Cyrillic Х and І
        ("з'езд з’езд зʼезд з`езд зъезд", "зезд зезд зезд зезд зезд"),
        ("“Горизонт”, завод («Минск»)", "горизонт завод минск"),
        ("за\u0301мак", "замак"),
        ("Бои\u0306ка", "бойка"),
        ("Ogiński, Michał", "oginski michal"),
        ("Straße Œuvre ﬁn", "strasse oeuvre fin"),
        ("T\ufe20s\ufe21vetaeva Gorʹkiĭ", "tsvetaeva gorkii"),
        ("пера\xadнос\u200e \x98The\x9c\tend", "перанос the end"),
        ("Давыд-Гарадок 1490—1551 №7", "давыд гарадок 1490 1551 7"),
        ("Ἀθῆναι ΟΔΟΣ οδός", "αθηναι οδοσ οδοσ"),
    ],
)
def test_what_folding_gives(text, folded):
    """Releases store these forms. A change here needs a new folding.VERSION."""
    assert fold(text) == folded


@pytest.mark.parametrize(("one", "other"), [("мой", "мои"), ("замкі", "замки"), ("cop", "сор")])
def test_different_words_stay_apart(one, other):
    assert fold(one) != fold(other)


@given(st.text(st.characters(max_codepoint=0x52F)))
def test_composed_and_decomposed_text_fold_alike(text):
    assert fold(unicodedata.normalize("NFD", text)) == fold(text)


@given(st.text())
def test_nothing_that_fts5_takes_for_syntax_is_left(text):
    assert all(c.isalnum() or c == " " for c in fold(text) if c.isascii())

"""Puts headings in filing order, by ICU's collation for each language.

The order is word by word: numbers by value, then Cyrillic, then Latin, then other scripts.
"""

import re
import unicodedata
from bisect import bisect_right
from functools import cache
from string import ascii_uppercase
from typing import Any

import icu  # type: ignore[import-untyped]

from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import APOSTROPHES

VERSION = f"ICU {icu.ICU_VERSION}"  # keys of different versions cannot be compared
DIGITS, OTHER_SCRIPTS = "0–9", "…"  # the first and the last initial of every alphabet

# Text with no language files as Belarusian, where ё and ў are letters of their own.
_DEFAULT_LANGUAGE = "be"
_OPTIONS = "-u-kn-true-kr-cyrl-latn-ks-level2"  # numbers by value; Cyrillic first; no case
_CYRILLIC = "АБВГДЕЁЖЗИІЙКЛМНОПРСТУЎФХЦЧШЩЪЫЬЭЮЯ" + "".join(
    filter(str.isupper, map(chr, (*range(0x400, 0x530), *range(0xA640, 0xA6A0))))
)
_SIGNS = re.compile(r"(?<=\w)[+#]+")  # they only break a tie: C, C#, C++
_AFTER_LATIN = "\N{GREEK SMALL LETTER ALPHA}"


class _WordTable(dict[int, str]):
    """Turns punctuation into spaces and drops apostrophes. It fills as characters are met."""

    def __missing__(self, point: int) -> str:
        character = chr(point)
        category = unicodedata.category(character)
        if character in APOSTROPHES or category == "Cf":
            kept = ""
        else:
            kept = character if category[0] in "LMN" else " "
        self[point] = kept
        return kept


_WORDS = _WordTable()


def sort_key(filing_form: str, language: str) -> str:
    """Makes a key that compares by code point, and so also as text in SQLite."""
    words = " ".join(filing_form.translate(_WORDS).split())
    key: bytes = _collator(language).getSortKey(words)
    signs = "".join(_SIGNS.findall(filing_form))
    return key.rstrip(b"\0").decode("latin-1") + (signs and "\x01" + signs)


def initial(key: str, language: str) -> str:
    """Returns the capital letter that a key of this language files under, or one of the signs."""
    starts, letters = _alphabet(language)
    return letters[bisect_right(starts, key) - 1]


@cache
def _collator(language: str) -> Any:
    return icu.Collator.createInstance(icu.Locale.forLanguageTag(_known(language) + _OPTIONS))


def _known(language: str) -> str:
    code = primary(language)
    return code if code.isascii() and code.isalpha() and code != "und" else _DEFAULT_LANGUAGE


@cache
def _alphabet(language: str) -> tuple[list[str], list[str]]:
    """Lists the keys at which a language's letters begin, and those letters.

    A letter that differs from an earlier one only by an accent, as ё does in Russian, has none.
    """
    own = icu.LocaleData(_known(language)).getExemplarSet(
        0, icu.ULocaleDataExemplarSetType.ES_INDEX
    )
    end = _base_letters(_AFTER_LATIN, language)
    letters = {"": DIGITS, end: OTHER_SCRIPTS}
    for letter in (*ascii_uppercase, *_CYRILLIC, *own):
        if (start := _base_letters(letter, language)) < end:
            letters.setdefault(start, letter)
    starts = sorted(letters)
    return starts, [letters[start] for start in starts]


def _base_letters(text: str, language: str) -> str:
    """Returns the first level of a key, which ICU ends with the byte 1."""
    return sort_key(text, language).partition("\x01")[0]

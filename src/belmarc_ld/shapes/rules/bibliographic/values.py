"""Tests single values, and offers corrections for them."""

import re
from functools import cache

from babel import Locale
from babel.core import get_global

from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.text.normalising import id_key
from belmarc_ld.records.codes import LOOKALIKES
from belmarc_ld.shapes.rules.bibliographic.codes import LANGUAGE_WORDS, latin_capitals

# An abbreviation ends in a consonant, so a full stop after a vowel is punctuation.
_NEEDLESS_STOP = re.compile(r"(?:\)|\w{3}[аеёиіоуўыэюяйь])\.$")


def is_language(code: str) -> bool:
    """Tells whether this is a language code in small letters."""
    return code.islower() and language_tag(code) is not None


def is_language_or_cyrillic(code: str) -> bool:
    """Accepts a language code, and Cyrillic text, which another rule reports."""
    return not code.isascii() or is_language(code)


def language_meant(word: str) -> str:
    """Gives the code that a language's name or a mistyped code stands for, if any."""
    latin = word.lower().translate(LOOKALIKES)
    return LANGUAGE_WORDS.get(word[:3].lower()) or (latin if is_language(latin) else "")


@cache
def _countries() -> frozenset[str]:
    """Gives the country codes, with former ones and UNIMARC's XX for an unknown country."""
    return frozenset({*Locale("en").territories, *get_global("territory_aliases"), "XX"})


def is_country_or_misspelt(code: str) -> bool:
    """Accepts a country code, and what is not two capitals, which another rule reports."""
    return code in _countries() or not re.fullmatch("[A-Z]{2}", code)


def country_meant(code: str) -> str:
    """Gives the country code that a mistyped one stands for, if any."""
    meant = latin_capitals(code.strip())
    return meant if meant in _countries() else ""


def isil_meant(code: str) -> str:
    """Respells a library's code in Latin capitals with no spaces."""
    return latin_capitals(code).replace(" ", "")


def id_meant(identifier: str) -> str:
    """Respells an authority record's id that has Cyrillic letters, or BY in the wrong place."""
    *parts, number = id_key(identifier).split("-")
    libraries = [part.upper() for part in parts if part.upper() != "BY"]
    return f"BY-{libraries[0]}-{number}" if len(libraries) == 1 else ""


def series_title(title: str) -> str:
    """Takes off the closing bracket and full stop that a catalogue card supplies."""
    if _NEEDLESS_STOP.search(title):
        title = title[:-1]
    return title[:-1] if title.endswith(")") and title.count(")") > title.count("(") else title

"""Judges whether the text and the kind of a link fit the record that its id leads to."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from enum import IntEnum
from itertools import permutations

from belmarc_ld.mapping.text.folding import fold

# Libraries put some things under either of two tags. Any other two kinds exclude each other.
_NEIGHBOURS = frozenset(
    pair
    for kinds in (
        ("person", "character"),
        ("body", "meeting", "event"),
        ("body", "place", "imprint-place"),
        ("body", "trademark", "device"),
        ("title", "name-title"),
        ("topic", "genre", "temporal", "event", "medium", "character"),
    )
    for pair in permutations(kinds, 2)
)
_UNKNOWN_KINDS = frozenset({"", "other"})

# In brackets, or dates after a comma, as MARC 21 has them.
_QUALIFIERS = re.compile(r"\([^()]*\)|,[^,.(]*(?:\. ?)?\d{3}[^,.]*")
_YEAR = re.compile(r"\d{3,}")
_ORDINAL = re.compile(r"(?<!\d)\d{1,2}(?![\d.?X])|\b[IVX]+\b(?!\.)")
_ONE_SPELLING = str.maketrans("іыйэяо", "иииееа", "ь")  # of Belarusian and Russian
_SIMILAR = 0.8  # of difflib's ratio: one letter in five
_CORRECTED_BIRTH = 10  # years


class Agreement(IntEnum):
    """Says how well a text fits a record."""

    NONE = 0
    NEAR = 1  # it is spelt otherwise, or has other qualifiers, or more or fewer words
    FULL = 2  # it is a form of the name, but for initials and added qualifiers


def may_be_one_kind(entity_type: str, other: str) -> bool:
    """Tells whether headings of two entity types can name one thing."""
    pair = entity_type, other
    return entity_type == other or pair in _NEIGHBOURS or not _UNKNOWN_KINDS.isdisjoint(pair)


def are_other_kinds(entity_type: str, other: str) -> bool:
    """Tells whether two headings name different kinds of thing. A meeting is a kind of body."""
    one, two = ("body" if name == "meeting" else name for name in (entity_type, other))
    return bool(one and two and one != two)


def agreement(text: str, names: Sequence[str], *, is_person: bool) -> Agreement:
    """Compares a text with the forms of a record's name, of which the heading is the first.

    "Купала, Я." agrees fully with "Купала, Янка (1882—1942)", and "Купало, Янка" nearly.
    """
    if fold(text) in map(fold, names):
        return Agreement.FULL
    if _years_differ(text, names[0], is_person):
        return Agreement.NONE
    return max(_compare(text, name, is_person) for name in names)


def _years_differ(text: str, heading: str, is_person: bool) -> bool:
    years, others = ([int(year) for year in _YEAR.findall(one)] for one in (text, heading))
    if not years or not others or not set(years).isdisjoint(others):
        return False
    return not is_person or abs(years[0] - others[0]) > _CORRECTED_BIRTH


def _compare(text: str, name: str, is_person: bool) -> Agreement:
    ordinals, others = set(_ORDINAL.findall(text)), set(_ORDINAL.findall(name))
    if ordinals - others and others - ordinals:
        return Agreement.NONE
    shorter, longer = sorted((_words(text), _words(name)), key=len)
    if not shorter:
        return Agreement.NONE
    in_step = list(zip(shorter, longer, strict=False))
    is_same = shorter[0] == longer[0] and (is_person or len(shorter) == len(longer))
    if is_same and all(one == other or _is_initial(one, other) for one, other in in_step):
        fewer, more = sorted((qualifiers(text), qualifiers(name)), key=len)
        return Agreement.FULL if fewer <= more else Agreement.NEAR
    rest = iter(longer)
    is_near = (
        sorted(shorter) == sorted(longer)
        or "".join(shorter) == "".join(longer)
        or all(any(_is_similar(word, other) for other in rest) for word in shorter)
        or (
            _is_similar(*in_step[0])
            and all(_is_similar(*pair) or _is_initial(*pair) for pair in in_step)
        )
    )
    return Agreement.NEAR if is_near else Agreement.NONE


def _words(label: str) -> list[str]:
    return fold(_QUALIFIERS.sub(" ", label)).split()


def qualifiers(label: str) -> set[str]:
    """Gives the folded words that stand in brackets, and the dates."""
    return set(fold(" ".join(_QUALIFIERS.findall(label))).split())


def _is_initial(one: str, other: str) -> bool:
    short, full = sorted((one, other), key=len)
    return len(short) <= 2 and short.isalpha() and full.startswith(short)


def _is_similar(one: str, other: str) -> bool:
    one, other = one.translate(_ONE_SPELLING), other.translate(_ONE_SPELLING)
    return one == other or SequenceMatcher(None, one, other).ratio() >= _SIMILAR

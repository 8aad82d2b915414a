"""Compares a name, as somebody wrote it, with one label of a heading.

A label is a name and its qualifiers: what stands in brackets, and the kind of a place or of a body
after a comma. Headings with the same name are namesakes, and only qualifiers tell them apart.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from belmarc_ld.mapping.text import inflection
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.years import LifeYears, split_dates

PERSON = "PersonalName"
PLACES = ("Geographic", "HierarchicalGeographic")
BODIES = ("CorporateName", "ConferenceName")
Words = tuple[str, ...]  # folded

# A row is one kind of place in both languages, folded, with its abbreviations.
_KINDS_OF_PLACE = [
    frozenset(row.split())
    for row in (
        "город горад г гор",
        "деревня веска д дер в",
        "село сяло с",
        "поселок паселак п пос пас пгт гп рп кп",
        "агрогородок аграгарадок аг агр",
        "местечко мястэчка м",
        "хутор хутар х",
        "озеро возера оз воз",
        "река рака р",
        "остров вострау о",
        "область вобласць обл вобл",
        "район раен рн р",
        "сельсовет сельсавет сс",
        "губерния губерня губ",
        "уезд павет у пав",
        "воеводство ваяводства воев ваяв",
        "округ акруга окр акр",
        "республика рэспубліка респ рэсп",
    )
]
# The kinds of place that have several words, each with its abbreviations.
_LONG_KINDS = {
    tuple(kind.split()): frozenset(short.split())
    for short, kinds in (
        ("гп пгт", ("городской поселок", "поселок городского типа")),
        ("гп пгт", ("гарадскі паселак", "паселак гарадскога тыпу")),
        ("рп", ("рабочий поселок", "рабочы паселак")),
        ("кп", ("курортный поселок", "курортны паселак")),
    )
    for kind in kinds
}
KIND_WORDS = frozenset().union(*_KINDS_OF_PLACE)
# They stand before a body's name in a document, but never in its heading.
LEGAL_FORMS = frozenset(
    fold("гу ду уо уа гуо дуа гну дну оао аат зао зат ооо тат руп уп куп чуп").split()
)
_PARTICLES = frozenset(
    fold("d da de del della der des di du el al la le ten ter van von де фон ван").split()
)

# What catalogue records and older books call some places. They give candidates, never a match.
CUSTOMARY = {
    "мн": ("Мінск", "Минск"),
    "м": ("Москва", "Масква"),
    "л": ("Ленинград", "Ленінград"),
    "пг": ("Петроград", "Петраград"),
    "спб": ("Санкт-Петербург", "Санкт-Пецярбург"),
    "белоруссия": ("Беларусь",),
}

_BRACKETS = re.compile(r"\(([^()]*)\)")
_INVERTED_BODY = re.compile(r'([«“”„"].*[»”“"]), (.+)').fullmatch
_CONTRACTION = re.compile(r"\b([рp])-о?(н)[аеу]?\b|\b([грк])\. ?(п)\.|\b(с)/(с)\b", re.IGNORECASE)
_RUN_OF_INITIALS = re.compile(r"\b[^\W\d_]{2,3}\b")
_DOTTED = re.compile(r"\b(\w{2,3})\.")
_ELISION = re.compile(r"\b([dl])['’](?=\w)", re.IGNORECASE)
_SEPARATOR = re.compile(r"[,;()«»“”„\"]")
_MOST_WORDS = 40


class Fit(IntEnum):
    """Says how much of a label a name gives. More is better."""

    PART = 1  # the name, with more that the heading does not bear out
    SHORT = 2  # a person's name with initials, or with fewer or more forenames
    NAME = 3  # the name without all of its qualifiers
    WHOLE = 4  # all of the label, in any order


class NameFit(NamedTuple):
    """Says how a name fits a label."""

    fit: Fit
    qualifiers: int = 0  # that the name states and the heading bears out, apart from dates


class AskedName:
    """Holds the text of a query, read as the name of a person and as any other name."""

    def __init__(self, text: str) -> None:
        self.text, self.folded = text, fold(text)
        joined = _CONTRACTION.sub(lambda found: "".join(filter(None, found.groups())), text)
        self.words = words_of(joined)
        self.segments = [words for part in _SEPARATOR.split(joined) if (words := words_of(part))]
        self.undated, self.life = split_dates(text)
        spaced = self.undated if text.isupper() else _RUN_OF_INITIALS.sub(_spaced, self.undated)
        self.personal = list(dict.fromkeys([self.undated, spaced, _ELISION.sub(r"\1 ", spaced)]))
        self.unbracketed = _BRACKETS.sub("", self.undated)
        self.abbreviations = {fold(word) for word in _DOTTED.findall(text)}

    def is_initial(self, word: str) -> bool:
        """Tells whether a word of the name stands for a forename: "я", or "дж" of "Дж."."""
        return len(word) == 1 or word in self.abbreviations


def _spaced(run: re.Match[str]) -> str:
    return " ".join(run[0]) if run[0].isupper() else run[0]


def words_of(text: str) -> Words:
    """Splits a text into folded words."""
    return tuple(fold(text).split()[:_MOST_WORDS])


def split_label(label: str, mads_class: str) -> tuple[str, list[str]]:
    """Parts a label's name from its qualifiers."""
    qualifiers = [part for group in _BRACKETS.findall(label) for part in re.split("[;,]", group)]
    name = _BRACKETS.sub("", label).strip()
    if mads_class in PLACES and ", " in name:
        name, _, kind = name.partition(", ")
        qualifiers.insert(0, kind)
    elif mads_class == PERSON:  # MARC 21 puts titles and dates after further commas
        parts = [part.strip() for part in name.split(",")]
        length = 1 if any(map(str.isdigit, "".join(parts[1:2]))) else 2
        name = ", ".join(parts[:length])
        qualifiers += parts[length:]
    elif mads_class in BODIES and (inverted := _INVERTED_BODY(name)):
        name = inverted[1]
        qualifiers.insert(0, inverted[2])
    return (name, qualifiers) if name else (label, [])


def life_in(label: str) -> LifeYears:
    """Reads the dates of a person's label."""
    return split_dates(label)[1]


def has_only_initials(label: str) -> bool:
    """Tells whether a person's label has forenames and spells none of them out."""
    name, _ = split_label(label, PERSON)
    forenames = name.partition(",")[2].split()
    return bool(forenames) and all(one.endswith(".") or len(one) == 1 for one in forenames)


def fit_person(asked: AskedName, label: str) -> NameFit | None:
    """Compares a person's name in either order. The dates are left to be weighed as evidence."""
    name, qualifiers = split_label(label, PERSON)
    surname, forenames = map(words_of, name.partition(",")[::2])
    phrases = [words_of(one) for one in qualifiers if not any(map(str.isdigit, one))]
    fits = []
    for text in asked.personal:
        stated, words = _take_phrases(words_of(text), phrases, keep=surname + forenames)
        before, comma, after = _BRACKETS.sub("", text).partition(",")
        is_inverted = bool(words_of(after)) and len(words) > len(words_of(before))
        if fit := _fit_personal_name(asked, words, surname, forenames, is_inverted):
            is_whole = fit == Fit.NAME and stated == len(qualifiers)
            fits.append(NameFit(Fit.WHOLE if is_whole else fit, stated))
        elif stated and _fit_personal_name(asked, words_of(text), surname, forenames, is_inverted):
            fits.append(NameFit(Fit.SHORT))  # the qualifier is the forenames in full
        bare = words_of(before + comma + after.partition(",")[0])
        if len(bare) < len(words):  # the rest is a qualifier, and must not pass for a forename
            fits = [one for one in fits if one.fit > Fit.SHORT]
            if _fit_personal_name(asked, bare, surname, forenames, is_inverted):
                fits.append(NameFit(Fit.PART))
    return max(fits, default=None)


def _fit_personal_name(
    asked: AskedName, words: Words, surname: Words, forenames: Words, is_inverted: bool
) -> Fit | None:
    if not forenames:  # a name in direct order, which a user may have inverted
        turns = range(len(words)) if is_inverted else (0,)
        return Fit.NAME if any(words[at:] + words[:at] == surname for at in turns) else None
    fits = []
    for at in _places_of(surname, words, str.__eq__):
        before, after = words[:at], words[at + len(surname) :]
        # A comma says which part is the surname. Only a particle may then stand before it.
        if _PARTICLES.issuperset(before) or not (after or is_inverted):
            fits.append(_fit_forenames(asked, after + before, forenames))
    return max(filter(None, fits), default=None)


def _fit_forenames(asked: AskedName, given: Words, held: Words) -> Fit | None:
    if given == held:
        return Fit.NAME
    given, held = (
        tuple(word for word in words if len(word) == 1 or word not in _PARTICLES) or words
        for words in (given, held)
    )
    agree = (
        one == other
        or (asked.is_initial(one) and other.startswith(one))
        or (len(other) == 1 and one.startswith(other))
        for one, other in zip(given, held, strict=False)
    )
    return Fit.SHORT if given and all(agree) else None


def fit_other(
    asked: AskedName, label: str, mads_class: str, surroundings: Callable[[], list[Words]]
) -> NameFit | None:
    """Compares any name but a person's. Its words must be in order, and its qualifiers need not.

    `surroundings` gives the names of the larger places in which a place lies.
    """
    text, qualifiers = split_label(label, mads_class)
    name, phrases = words_of(text), [*filter(None, map(words_of, qualifiers))]
    is_place, fits = mads_class in PLACES, []
    for at in _places_of(name, asked.words, _same_kind if is_place else str.__eq__):
        before = asked.words[:at]
        own, rest = _take_phrases(before + asked.words[at + len(name) :], phrases)
        larger, rest = _take_phrases(rest, surroundings()) if rest and is_place else (0, rest)
        if mads_class in BODIES and not phrases:
            rest = tuple(word for word in rest if word not in LEGAL_FORMS)
        if not rest:
            fits.append(NameFit(Fit.WHOLE if own == len(phrases) else Fit.NAME, own + larger))
        elif _may_be_of_kind(rest, qualifiers, mads_class):
            fits.append(NameFit(Fit.NAME))
        elif name in asked.segments[:2] or (before and KIND_WORDS.issuperset(before)):
            fits.append(NameFit(Fit.PART))
    return max(fits, default=None)


def _may_be_of_kind(words: Words, qualifiers: list[str], mads_class: str) -> bool:
    """Tells whether the words only give a kind of place or body, on which the label is silent."""
    if mads_class in BODIES:
        return LEGAL_FORMS.issuperset(words)
    has_kind = any(KIND_WORDS.issuperset(words_of(one)) for one in qualifiers)
    return mads_class in PLACES and KIND_WORDS.issuperset(words) and not has_kind


def _places_of(part: Words, words: Words, same: Callable[[str, str], bool]) -> Iterable[int]:
    starts = range(len(words) - len(part) + 1) if part else ()
    return (at for at in starts if all(map(same, words[at:], part)))


def _take_phrases(words: Words, phrases: Sequence[Words], keep: Words = ()) -> tuple[int, Words]:
    """Counts the phrases that the words state, and gives the words that are left.

    "Минская" states "Минская область", but "область" does not.
    """
    left, stated = list(words), 0
    for phrase in phrases:
        if short := _LONG_KINDS.get(phrase, frozenset()).intersection(left):
            phrase = (min(short),)
        needed = {word for word in phrase if word not in KIND_WORDS} or set(phrase)
        rest = list(left)
        for word in phrase:
            places = [at for at, given in enumerate(rest) if _same_word(given, word)]
            if places and (rest[places[-1]] not in keep or len(places) > keep.count(word)):
                del rest[places[-1]]
                needed.discard(word)
        if phrase and not needed:
            left, stated = rest, stated + 1
    return stated, tuple(left)


def _same_kind(given: str, held: str) -> bool:
    return given == held or (len(held) > 3 and any({given, held} <= row for row in _KINDS_OF_PLACE))


def _same_word(given: str, held: str) -> bool:
    """Allows for another case too, as in "Несвиж Минской области"."""
    return _same_kind(given, held) or (given[:3] == held[:3] and held in _forms(given))


@lru_cache(maxsize=256)
def _forms(word: str) -> frozenset[str]:
    stems = (stem for stem in inflection.stems(word) if not stem.doubtful)
    return frozenset(stem.text + ending for stem in stems for ending in stem.endings)

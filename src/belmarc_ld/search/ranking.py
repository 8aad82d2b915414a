"""Finds the entries for a query step by step, best first, with a bounded amount of work.

If no step finds any, `closest` gives the nearest misses.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from belmarc_ld.mapping.text.folding import fold, fold_id
from belmarc_ld.mapping.text.romanisation import retype
from belmarc_ld.search import lookup
from belmarc_ld.search.reader import WINDOW, IndexEntry, SearchIndex, facet_named
from belmarc_ld.search.terms import (
    Choices,
    QueryTerm,
    Vocabulary,
    as_prefixes,
    as_words,
    inflected,
    likeliest_cyrillic,
    likeness,
    parse_terms,
    quoted,
    respelt,
)

LAST_OFFSET = 10_000
_MOST_PHRASES = 6
_SHORTEST_NAME = 3  # letters; fewer are still being typed
_SHORTEST_ID = 4
_SHORTEST_RETYPED = 3  # letters, if the query found something as it was typed
_MOST_GUESSED = 6  # words of a query
_GUESSES = 5  # for each word
_NEAR_CANDIDATES = 30
_CLOSE = 0.4

_QUALIFIERS = re.compile(r"\([^()]*\)|, *(?:\w+\. *)?\d{3}[^,]*")
_OFFICIAL = re.compile(
    r"\b(?:государственн|дзяржаўн|белорусск|беларуск|национальн|нацыянальн)\w{1,3}\b", re.IGNORECASE
)
_QUOTED = re.compile(r'[«"“„](.+)[»"”“]\s*$')
_AND = re.compile(" [иі] ")


class Grade(IntEnum):
    """Says how a heading was found. The value is its score, out of 100."""

    NAMED = 100  # by an id or a whole label
    RESPELT_LABEL = 90  # romanised, or typed without a letter that the keyboard lacks
    WHOLE_NAME = 87  # the label is these words in any order, but for its qualifiers
    INFLECTED_NAME = 86  # and in any case or number
    FIRST_WORDS = 85
    WORDS = 75
    BEGINNING = 65
    PREFIXES = 55
    INFLECTED_LABEL = 54
    INFLECTED_WORDS = 50
    RETYPED = 45
    DOUBTFUL_ID = 30
    PART_OF_ID = 20
    FORMER = 15


_BY_WHOLE_WORDS = frozenset(
    {Grade.NAMED, Grade.RESPELT_LABEL, Grade.WHOLE_NAME, Grade.FIRST_WORDS, Grade.WORDS}
)
_Step = tuple[Grade, Iterable[IndexEntry]]


class RankedEntry(NamedTuple):
    """Holds an entry with the way in which it was found."""

    grade: Grade
    entry: IndexEntry
    retyped: str = ""  # the query in the keyboard layout that found it


def ranked(index: SearchIndex, query: str) -> Iterator[RankedEntry]:
    """Yields each heading once, best first."""
    seen: set[int] = set()
    for one in Finder(index).find(query):
        if one.entry.row_id not in seen:
            seen.add(one.entry.row_id)
            yield one


class Finder:
    """Takes the steps for one query. Some are taken only if the earlier ones found nothing."""

    def __init__(self, index: SearchIndex, *, typing: bool = False) -> None:
        self._index, self._typing = index, typing
        self._grades: set[Grade] = set()  # that have found something

    def find(self, query: str) -> Iterator[RankedEntry]:
        """Yields the entries, best first. A heading may come more than once.

        The order does not depend on how many are taken, so that pages fit together.
        """
        if not query:
            return
        yield from self._take(self._as_typed(query))
        if self._may_be_mistyped(query):
            # No romanisation is read, since a guess about a guess finds mostly noise.
            known = self._index.vocabulary
            retyped = {text: parse_terms(text, known, romanised=False) for text in retype(query)}
            for text in retyped:
                yield from self._take([(Grade.RETYPED, lookup.find_by_id(self._index, text))], text)
            for by in (self._by_words, self._by_forms):
                steps = [(*step, text) for text, terms in retyped.items() for step in by(terms)]
                for _, entries, text in sorted(steps, key=lambda step: -step[0]):
                    yield from self._take([(Grade.RETYPED, entries)], text)
        yield from self._take([(Grade.FORMER, self._index.formerly(fold(query)))])

    def inflected_labels(self, query: str) -> Iterator[IndexEntry]:
        """Yields the labels that are the whole query in another case or number."""
        for grade, entries in self._by_forms(parse_terms(query, self._index.vocabulary)):
            if grade != Grade.INFLECTED_LABEL:
                return
            yield from entries

    def _take(self, steps: Iterable[_Step], retyped: str = "") -> Iterator[RankedEntry]:
        for grade, entries in steps:
            for entry in entries:
                self._grades.add(grade)
                yield RankedEntry(grade, entry, retyped)

    def _may_be_mistyped(self, query: str) -> bool:
        """Allows for Latin letters that also happen to begin some word, or to romanise it."""
        if self._typing or len(query) < _SHORTEST_RETYPED:
            return not self._grades
        return not self._grades or (query.isascii() and self._grades.isdisjoint(_BY_WHOLE_WORDS))

    def _as_typed(self, query: str) -> Iterator[_Step]:
        index = self._index
        yield Grade.NAMED, (by_id := lookup.find_by_id(index, query))
        yield Grade.NAMED, lookup.find_by_label(index, query)
        terms = parse_terms(query, index.vocabulary)
        yield from self._by_words(terms)
        if self._grades <= {Grade.INFLECTED_NAME}:
            other = parse_terms(query, index.vocabulary, other_keyboard=True)
            if other != terms:
                yield from self._by_words(other)
        if not (self._typing and self._grades):
            yield from self._by_forms(terms)
        found_by_name = bool(self._grades)
        yield Grade.DOUBTFUL_ID, lookup.find_by_doubtful_id(index, query)
        # Ids share their first letters, which would bury the headings that begin with them.
        key = fold_id(query)
        may_be_id = len(key) >= _SHORTEST_ID or any(map(str.isdigit, key))
        if may_be_id and (not found_by_name or (by_id and self._typing)):
            yield Grade.PART_OF_ID, index.with_id_beginning(key, 2 * LAST_OFFSET)

    def _by_words(self, terms: list[QueryTerm]) -> Iterator[_Step]:
        if not terms:
            return
        index, starts = self._index, self._first_words(terms)
        whole = self._continued(starts, terms[-1].words)
        for phrase in whole:
            yield Grade.RESPELT_LABEL, index.equal_to(phrase)
        words = as_words(terms)
        with_words, first = index.having(words), []
        if len(terms) > 1 or len(terms[0].typed) >= _SHORTEST_NAME:
            # A changed root may be another word's, but hardly beside a second word that fits.
            forms = inflected(terms, index.vocabulary, doubtful=len(terms) > 1)
            first = list(islice(with_words, WINDOW))
            yield Grade.WHOLE_NAME, _named_by(terms, first, loosely=forms == terms)
            if forms != terms:
                entries = index.having(as_words(forms))
                yield Grade.INFLECTED_NAME, _named_by(forms, entries, loosely=True)
            if not self._grades and (other := respelt(terms, index.vocabulary)) != forms:
                yield Grade.INFLECTED_NAME, _named_by(other, index.having(as_words(other)))
        if not all(term.words or term.prefixes for term in terms):
            return
        for phrase in whole:
            yield Grade.FIRST_WORDS, index.beginning([phrase + " "])
        if not self._typing:  # or the first letter typed would find initials and prepositions
            yield Grade.WORDS, chain(first, with_words)
        yield Grade.BEGINNING, index.beginning(self._continued(starts, terms[-1].prefixes))
        prefixes = as_prefixes(terms, index.vocabulary)
        if self._typing or prefixes != words:
            yield Grade.PREFIXES, index.having(prefixes)

    def _by_forms(self, typed: list[QueryTerm]) -> Iterator[_Step]:
        """Tries the words in their other cases and numbers, and then with a changed root too."""
        index, tried = self._index, typed
        for doubtful in (False, True):
            terms = inflected(typed, index.vocabulary, doubtful=doubtful)
            if terms == tried or not all(term.words or term.prefixes for term in terms):
                continue
            tried = terms
            whole = self._continued(self._first_words(terms), terms[-1].words)
            for phrase in whole:
                yield Grade.INFLECTED_LABEL, index.equal_to(phrase)
            yield Grade.INFLECTED_WORDS, index.beginning([phrase + " " for phrase in whole])
            yield Grade.INFLECTED_WORDS, index.having(as_words(terms))
            if len(terms) > 1:  # one word may be inflected and another cut short
                yield Grade.INFLECTED_WORDS, index.having(as_prefixes(terms, index.vocabulary))

    def _first_words(self, terms: list[QueryTerm]) -> list[str]:
        """Lists the readings of all but the last word that some label begins with."""
        starts = [""]
        for term in terms[:-1]:
            starts = self._continued(starts, [word + " " for word in term.words])
        return starts

    def _continued(self, starts: list[str], endings: Sequence[str]) -> list[str]:
        """Lists the longer phrases that some label begins with."""
        phrases = (start + ending for start in starts for ending in endings)
        return list(islice(filter(self._index.any_begins, phrases), _MOST_PHRASES))


def _named_by(
    terms: list[QueryTerm], entries: Iterable[IndexEntry], *, loosely: bool = False
) -> Iterator[IndexEntry]:
    """Keeps the first labels that have no other words than these, but for qualifiers and dates.

    `loosely`, a surname names a person, and last come the bodies that are so called for short.
    """
    asked, shortened = {word for term in terms for word in term.words}, []

    @cache
    def is_asked(name: str) -> bool:
        words = fold(name).split()
        return 0 < len(words) <= len(terms) and asked.issuperset(words)

    for entry in islice(entries, WINDOW):
        kind, first_word = facet_named(entry.facet).mads_class, (entry.folded or "").split(" ")[0]
        keeps_first_word = kind != "CorporateName" and entry.text[:1].isalpha()  # in all its names
        if " -- " in entry.text or (keeps_first_word and first_word not in asked):
            continue
        name = _QUALIFIERS.sub(" ", entry.text)
        if any(map(is_asked, _whole_names(name, kind, by_surname=loosely))):
            yield entry
        elif loosely and kind == "CorporateName" and any(map(is_asked, _short_names(name))):
            shortened.append(entry)
    yield from shortened


def _whole_names(name: str, kind: str, *, by_surname: bool) -> Iterator[str]:
    """A place may lack its kind, a person the patronymic, and a body the bodies above it.

    That must leave a body more than one word, or any "Museum" would do.
    """
    first, _, rest = name.partition(",")
    yield name
    if kind == "Geographic" or (kind == "PersonalName" and by_surname):
        yield first
    if kind == "PersonalName":
        yield from (f"{first} {forename}" for forename in rest.split()[:1])
    if kind == "CorporateName" and len((unit := name.split(". ")[-1]).split()) > 1:
        yield unit


def _short_names(name: str) -> list[str]:
    """A body is called by its last two units, without its official titles, or up to an "and".

    One that begins with its legal form is called by the name in quotation marks.
    """
    units = name.split(". ")
    plain = _OFFICIAL.sub(" ", units[-1])
    names = " ".join(units[-2:]), plain, _AND.split(units[-1])[0], _AND.split(plain)[0]
    return [one for one in names if len(one.split()) > 1] + _QUOTED.findall(name)


def closest(index: SearchIndex, query: str, limit: int) -> list[tuple[float, IndexEntry]]:
    """Lists the closest entries, each with its likeness to the query from 0 to 1."""
    terms = parse_terms(query, index.vocabulary)
    kept = sorted(dict.fromkeys(terms), key=lambda term: -len(term.typed))[:_MOST_GUESSED]
    guesses = {term: _guesses(term, index.vocabulary) for term in kept}
    choices = [[*map(quoted, words)] for words in guesses.values() if words]
    candidates: list[IndexEntry] = []
    for attempts in _ever_looser(choices):
        for attempt in attempts:
            candidates += islice(index.having(attempt), _NEAR_CANDIDATES // len(attempts))
        if candidates:
            break
    scored = [(_closeness(entry.folded or "", guesses), entry) for entry in candidates]
    best: dict[int, tuple[float, IndexEntry]] = {}
    for closeness, entry in sorted(scored, key=lambda pair: -pair[0]):
        if closeness >= _CLOSE:
            best.setdefault(entry.row_id, (closeness, entry))
    return list(best.values())[:limit]


def _guesses(term: QueryTerm, vocabulary: Vocabulary) -> dict[str, float]:
    """Lists words of the release, each with its likeness to the term."""
    spelt = [term.typed]
    if term.typed.isascii() and not term.words:
        spelt.append(likeliest_cyrillic(term.typed))
    guesses = {
        word: likeness(one, word)
        for one in dict.fromkeys(spelt)
        for word in vocabulary.similar(one, _GUESSES)
    }
    for prefix in term.prefixes[:2]:
        guesses |= dict.fromkeys(vocabulary.completions(prefix, _GUESSES), 0.9)
    return guesses | dict.fromkeys(term.words, 1.0)


def _ever_looser(choices: Choices) -> Iterator[list[Choices]]:
    """Yields all the words, then all but one, then any one."""
    if choices:
        yield [choices]
    if len(choices) > 2:
        yield [choices[:gap] + choices[gap + 1 :] for gap in range(len(choices))]
    if len(choices) > 1:
        yield [[one] for one in choices]


def _closeness(folded: str, guesses: dict[QueryTerm, dict[str, float]]) -> float:
    """Weighs how much of the query the label has and, a little, how much of the label that is."""
    words = folded.split()
    shared = sum(
        len(term.typed) * max(alike.get(word, 0) for word in words)
        for term, alike in guesses.items()
    )
    typed = sum(len(term.typed) for term in guesses)
    return 0.9 * shared / typed + 0.1 * min(1, shared / sum(map(len, words)))

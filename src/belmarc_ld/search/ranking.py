"""Finds the entries for a query step by step, best first, with a bounded amount of work."""

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping.text.folding import fold, fold_id
from belmarc_ld.mapping.text.romanisation import retype
from belmarc_ld.search import lookup
from belmarc_ld.search.reader import IndexEntry, SearchIndex
from belmarc_ld.search.terms import (
    QueryTerm,
    as_prefixes,
    as_words,
    inflected,
    parse_terms,
    respelt,
)

LAST_OFFSET = 10_000
_MOST_PHRASES = 6
_SHORTEST_NAME = 3  # letters; fewer are still being typed
_SHORTEST_ID = 4
_SHORTEST_RETYPED = 3  # letters, if the query found something as it was typed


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


def ranked(index: SearchIndex, query: str, *, typing: bool = False) -> Iterator[RankedEntry]:
    """Yields each heading once, best first.

    The order does not depend on how many are taken, so that pages fit together.
    """
    return once_each(Finder(index, typing=typing).find(query))


def once_each(entries: Iterable[RankedEntry]) -> Iterator[RankedEntry]:
    """Keeps the first entry of each heading."""
    seen: set[int] = set()
    for one in entries:
        if one.entry.row_id not in seen:
            seen.add(one.entry.row_id)
            yield one


class Finder:
    """Takes the steps for one query. Some are taken only if the earlier ones found nothing."""

    def __init__(self, index: SearchIndex, *, typing: bool = False) -> None:
        self._index, self._typing = index, typing
        self._grades: set[Grade] = set()  # that have found something

    def find(self, query: str) -> Iterator[RankedEntry]:
        """Yields the entries, best first. A heading may come more than once."""
        if not query:
            return
        yield from self._take(self._as_typed(query))
        if self._may_be_mistyped(query):
            retyped = {text: self._retyped_terms(text) for text in retype(query)}
            for text in retyped:
                yield from self._take([(Grade.RETYPED, lookup.find_by_id(self._index, text))], text)
            for by in (self._by_words, self._by_forms):
                steps = [(*step, text) for text, terms in retyped.items() for step in by(terms)]
                for _, entries, text in sorted(steps, key=lambda step: -step[0].value):
                    yield from self._take([(Grade.RETYPED, entries)], text)
        yield from self._take([(Grade.FORMER, self._index.formerly(fold(query)))])

    def _retyped_terms(self, text: str) -> list[QueryTerm]:
        """Reads no romanisation, since a guess about a guess finds mostly noise."""
        return parse_terms(text, self._index.vocabulary, romanised=False)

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
        yield Grade.NAMED, [one.entry for one in lookup.find_by_label(index, query)]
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
        if len(terms) > 1 or len(terms[0].typed) >= _SHORTEST_NAME:
            # A changed root may be another word's, but hardly beside a second word that fits.
            forms = inflected(terms, index.vocabulary, doubtful=len(terms) > 1)
            as_typed = index.named_by(as_words(terms), len(terms), loosely=forms == terms)
            yield Grade.WHOLE_NAME, as_typed
            if forms != terms:
                yield (
                    Grade.INFLECTED_NAME,
                    index.named_by(as_words(forms), len(forms), loosely=True),
                )
            if not self._grades and (other := respelt(terms, index.vocabulary)) != forms:
                yield Grade.INFLECTED_NAME, index.named_by(as_words(other), len(other))
        if not all(term.words or term.prefixes for term in terms):
            return
        for phrase in whole:
            yield Grade.FIRST_WORDS, index.beginning([phrase + " "])
        if not self._typing:  # or the first letter typed would find initials and prepositions
            yield Grade.WORDS, index.having(as_words(terms))
        yield Grade.BEGINNING, index.beginning(self._continued(starts, terms[-1].prefixes))
        prefixes = as_prefixes(terms, index.vocabulary)
        if self._typing or prefixes != as_words(terms):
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

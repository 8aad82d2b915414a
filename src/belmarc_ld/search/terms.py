"""Splits a query into words, each with the spellings under which the release may have it."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from belmarc_ld.mapping.text import romanisation
from belmarc_ld.mapping.text.folding import fold, twin
from belmarc_ld.search.vocabulary import Vocabulary, likeliest_cyrillic
from belmarc_ld.store.schema import INDEXED_PREFIX

_MOST_WORDS = 40
_MOST_READINGS = 12
_MOST_COMPLETIONS = 24
_MOST_FORMS = 32
_MOST_READ_AGAIN = 6  # words of a query
_PREPOSITIONS = frozenset(
    fold(
        "в во ва у на о об обо аб пра про из з са со с к ко да до от ад по па при пры под пад для "
        "за над без перед перад после пасля около возле каля ля через праз между паміж среди сярод"
        " г"  # and the sign of a town
    ).split()
)
_HARD_SIGN = re.compile('(?<=[a-z])["”](?=[aeijy])')  # as BGN/PCGN writes it: Pod”yachev

Choices = list[list[str]]  # FTS5 strings: an entry must have one from each list


class QueryTerm(NamedTuple):
    """Holds one word of a query, and what it may stand for in the release."""

    typed: str  # folded
    words: tuple[str, ...]  # whole words of the release, the typed one first
    prefixes: tuple[str, ...]  # beginnings of its words


def parse_terms(
    query: str, vocabulary: Vocabulary, *, romanised: bool = True, other_keyboard: bool = False
) -> list[QueryTerm]:
    """Reads each word as typed, as romanised Cyrillic and as look-alike letters."""
    query = _HARD_SIGN.sub("", query)
    typed = fold(query).split()[:_MOST_WORDS]
    marked = fold(
        unicodedata.normalize("NFC", query).lower().translate(romanisation.MARKED)
    ).split()
    terms = []
    for position, (word, latin) in enumerate(zip(typed, marked, strict=False), 1):
        read = []
        if latin.isascii() and romanised:
            last = position == len(typed)
            read = vocabulary.readings(latin, romanisation.ROMANISED, unfinished=last)
        elif other_keyboard:
            read = vocabulary.readings(word, romanisation.OTHER_KEYBOARD)
        words = filter(vocabulary.has, dict.fromkeys(filter(None, [word, *read, twin(word)])))
        prefixes = filter(vocabulary.has_prefix, dict.fromkeys([word, *read]))
        terms.append(
            QueryTerm(word, (*words,)[:_MOST_READINGS], _shortest(prefixes)[:_MOST_READINGS])
        )
    return terms


def inflected(terms: list[QueryTerm], vocabulary: Vocabulary, *, doubtful: bool) -> list[QueryTerm]:
    """Adds each word's other cases and numbers, and drops a preposition that begins the query."""
    if len(terms) > 1 and likeliest_cyrillic(terms[0].typed) in _PREPOSITIONS:
        terms = terms[1:]
    widened = []
    for term in terms:
        forms = dict(vocabulary.forms(term.typed))
        for reading in (
            _other_readings(term, vocabulary)
            if len(terms) <= _MOST_READ_AGAIN and not forms
            else ()
        ):
            forms = {**vocabulary.forms(reading), **forms}
        words = [*term.words, *(form for form in forms if doubtful or not forms[form])]
        widened.append(term._replace(words=(*dict.fromkeys(words),)[:_MOST_FORMS]))
    return widened


def respelt(terms: list[QueryTerm], vocabulary: Vocabulary) -> list[QueryTerm]:
    """Adds each word's forms in the other language's letters, even if it is known as typed."""
    widened = []
    for term in inflected(terms, vocabulary, doubtful=False):
        words = dict.fromkeys(term.words)
        if len(terms) <= _MOST_READ_AGAIN and term.typed.isalpha() and not term.typed.isascii():
            table = romanisation.OTHER_KEYBOARD
            whole = filter(vocabulary.has, vocabulary.readings(term.typed, table))
            for reading in (
                *whole,
                *vocabulary.inflected_readings(term.typed, table)[:_MOST_READINGS],
            ):
                forms = vocabulary.forms(reading)
                words |= dict.fromkeys(
                    [*filter(vocabulary.has, [reading]), *(one for one in forms if not forms[one])]
                )
        widened.append(term._replace(words=(*words,)[:_MOST_FORMS]))
    return widened


def _other_readings(term: QueryTerm, vocabulary: Vocabulary) -> list[str]:
    """Reads a word as romanised, or in the other language's letters, to be inflected in turn."""
    table = romanisation.ROMANISED if term.typed.isascii() else romanisation.OTHER_KEYBOARD
    if term.words or not term.typed.isalpha():
        return list(term.words)
    return vocabulary.inflected_readings(term.typed, table)[:_MOST_FORMS]


def quoted(word: str) -> str:
    """Quotes a word for FTS5. Folding leaves no quotation mark, so it is always a plain string."""
    return f'"{word}"'


def as_words(terms: Iterable[QueryTerm]) -> Choices:
    """Asks for each term as a whole word."""
    return [[*map(quoted, term.words)] for term in dict.fromkeys(terms)]


def as_prefixes(terms: Iterable[QueryTerm], vocabulary: Vocabulary) -> Choices:
    """Asks for each term as the beginning of a word."""
    return [
        [
            *(string for prefix in term.prefixes for string in _completed(prefix, vocabulary)),
            *(quoted(word) for word in term.words if not word.startswith(term.prefixes)),
        ]
        for term in dict.fromkeys(terms)
    ]


def _completed(prefix: str, vocabulary: Vocabulary) -> list[str]:
    """Spells a rare prefix out as words.

    FTS5 reads all the entries of a long prefix at once, but those of a word only as needed.
    """
    if len(prefix) > INDEXED_PREFIX:
        words = vocabulary.completions(prefix, _MOST_COMPLETIONS + 1)
        if len(words) <= _MOST_COMPLETIONS:
            return [*map(quoted, words)]
    return [quoted(prefix) + "*"]


def _shortest(prefixes: Iterable[str]) -> tuple[str, ...]:
    """Drops the prefixes that another one covers."""
    given = list(prefixes)
    return tuple(p for p in given if not any(p != other and p.startswith(other) for other in given))

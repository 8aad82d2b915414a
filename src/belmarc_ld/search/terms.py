"""Splits a query into words, each with the spellings under which the release has it."""

import json
import re
import sqlite3
import unicodedata
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import islice
from string import ascii_lowercase
from typing import NamedTuple

from belmarc_ld.mapping.text import inflection, romanisation
from belmarc_ld.mapping.text.folding import fold, twin
from belmarc_ld.mapping.text.romanisation import Readings
from belmarc_ld.store.databases import AFTER_ALL
from belmarc_ld.store.schema import INDEXED_PREFIX

_LOOKUPS = 3000  # for all the words of one query; an ordinary word takes about fifty
_LONGEST_KEY = max(map(len, romanisation.ROMANISED))
_LONGEST_WORD = 40
_LONGEST_ENDING, _ENDINGS = 3, 4  # letters, and the readings of them that are tried
_NEIGHBOURS = 8
_ALIKE = 0.75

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


class Vocabulary:
    """Looks words up for one query. It remembers its answers, and stops at a limit."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._next: dict[str, str] = {}
        self._forms: dict[str, dict[str, bool]] = {}
        self._inflected_readings: dict[str, list[str]] = {}

    def has(self, word: str) -> bool:
        """Tells whether some label has this word."""
        return self._at_or_after(word) == word

    def has_prefix(self, prefix: str) -> bool:
        """Tells whether some label has a word that begins in this way."""
        return self._at_or_after(prefix).startswith(prefix)

    def completions(self, prefix: str, limit: int) -> list[str]:
        """Lists the first words, in alphabetical order, that begin with the prefix."""
        query = "SELECT name FROM word WHERE name >= ? AND name < ? ORDER BY name LIMIT ?"
        return [word for (word,) in self._db.execute(query, (prefix, prefix + AFTER_ALL, limit))]

    def readings(self, typed: str, table: Readings, *, unfinished: bool = False) -> list[str]:
        """Lists the beginnings of words that the letters can stand for, likeliest first.

        If the word is `unfinished`, its last letters may be half of a digraph.
        """
        found: dict[str, None] = {}
        seen = set()
        ways = [("", 0)]
        while ways and len(self._next) < _LOOKUPS:
            way = read, position = ways.pop()
            if way in seen or (read and not self.has_prefix(read)):
                continue
            seen.add(way)
            if typed.isascii() and read and read[-1] in romanisation.TAKES_SOFT_SIGN:
                ways.append((read + "ь", position))
            if position == len(typed):
                found[read] = None
                continue
            steps = [*_steps(typed[position:], table, unfinished and position > 1)]
            ways += [(read + letters, position + length) for letters, length in reversed(steps)]
        return list(found)

    def inflected_readings(self, typed: str) -> list[str]:
        """Reads a word whose beginning the release has, though not with this ending.

        It is taken as romanised, or else as typed in the other language's letters.
        """
        if typed not in self._inflected_readings:
            table = romanisation.ROMANISED if typed.isascii() else romanisation.OTHER_KEYBOARD
            found: list[str] = []
            for cut in range(min(_LONGEST_ENDING, len(typed) - 3), 0, -1):
                endings = list(islice(_spellings(typed[-cut:], table), _ENDINGS))
                for start in self.readings(typed[:-cut], table)[:3]:
                    found += (start + ending for ending in endings)
            self._inflected_readings[typed] = list(dict.fromkeys(found))
        return self._inflected_readings[typed]

    def forms(self, word: str) -> dict[str, bool]:
        """Lists the word's other cases and numbers, each with whether it is doubtful."""
        if word not in self._forms:
            offered: dict[str, bool] = {}
            for text, endings, doubtful in inflection.stems(word):
                if self.has_prefix(text):
                    for ending in endings:
                        offered[text + ending] = doubtful and offered.get(text + ending, True)
            uses = self._uses(list(offered))
            self._forms[word] = {w: offered[w] for w in sorted(uses, key=lambda w: (-uses[w], w))}
        return self._forms[word]

    def similar(self, word: str, limit: int) -> list[str]:
        """Lists words one slip away, spelt by ear or with another ending, the closest first."""
        if len(word) > _LONGEST_WORD or word.isdigit():
            return []
        by_ear = self.readings(word, romanisation.BY_EAR)
        candidates = [*by_ear, *(self._slips(word) if len(word) > 2 else ())]
        uses = self._uses(candidates)
        for start in dict.fromkeys([word, *by_ear[:2]]):
            for side in ("name >= ? ORDER BY name", "name < ? ORDER BY name DESC"):
                query = f"SELECT name, count FROM word WHERE {side} LIMIT {_NEIGHBOURS}"
                rows = self._db.execute(query, (start,))
                uses.update(row for row in rows if likeness(start, row[0]) >= _ALIKE)
        ranked = sorted(uses, key=lambda w: (w not in by_ear, -likeness(word, w), -uses[w], w))
        return ranked[:limit]

    def _uses(self, words: list[str]) -> dict[str, int]:
        """Counts the entries that have each word, and leaves out the words that none has."""
        query = "SELECT name, count FROM json_each(?) CROSS JOIN word ON name = value"
        return dict(self._db.execute(query, (json.dumps(words, ensure_ascii=False),)))

    def _slips(self, word: str) -> Iterator[str]:
        """Yields the word with a letter dropped, added, changed, or swapped with the next."""
        letters = ascii_lowercase if word.isascii() else romanisation.CYRILLIC_LETTERS
        for position in range(len(word) + 1):
            head, tail = word[:position], word[position:]
            if head and not self.has_prefix(head):
                return  # the slip was earlier
            yield head + tail[1:]
            yield head + tail[1:2] + tail[:1] + tail[2:]
            for letter in letters:
                yield head + letter + tail
                yield head + letter + tail[1:]

    def _at_or_after(self, text: str) -> str:
        if text not in self._next:
            row = self._db.execute("SELECT min(name) FROM word WHERE name >= ?", (text,)).fetchone()
            self._next[text] = row[0] or ""
        return self._next[text]


@lru_cache(maxsize=256)
def likeness(one: str, other: str) -> float:
    """Measures how alike two words are, from 0 to 1."""
    return SequenceMatcher(None, one, other, autojunk=False).ratio()


def likeliest_cyrillic(romanised: str) -> str:
    """Reads a romanised word that the release does not have, and so cannot help to read."""
    read, position = "", 0
    while position < len(romanised):
        letters, length = next(_steps(romanised[position:], romanisation.ROMANISED, False))
        read, position = read + letters, position + length
    return read


def _spellings(typed: str, table: Readings) -> Iterator[str]:
    for letters, length in _steps(typed, table, False) if typed else ():
        yield from (letters + rest for rest in _spellings(typed[length:], table))
    if not typed:
        yield ""


def _steps(rest: str, table: Readings, unfinished: bool) -> Iterator[tuple[str, int]]:
    """Yields readings of the first letters, each with the number of letters that it takes."""
    if not "a" <= rest[0] <= "z":
        yield rest[0], 1
    for length in range(min(len(rest), _LONGEST_KEY), 0, -1):
        yield from ((letters, length) for letters in table.get(rest[:length], ()))
    if unfinished and len(rest) < _LONGEST_KEY:
        for key, readings in table.items():
            if key.startswith(rest):
                yield from ((letters, len(rest)) for letters in readings)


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
    marked = fold(unicodedata.normalize("NFC", query).lower().translate(romanisation.MARKED))
    terms = []
    for position, (word, latin) in enumerate(zip(typed, marked.split(), strict=False), 1):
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
        if not forms and len(terms) <= _MOST_READ_AGAIN:
            readings = list(term.words)
            if not readings and term.typed.isalpha():
                readings = vocabulary.inflected_readings(term.typed)[:_MOST_FORMS]
            for reading in readings:
                forms = {**vocabulary.forms(reading), **forms}
        words = [*term.words, *(form for form in forms if doubtful or not forms[form])]
        widened.append(term._replace(words=(*dict.fromkeys(words),)[:_MOST_FORMS]))
    return widened


def respelt(terms: list[QueryTerm], vocabulary: Vocabulary) -> list[QueryTerm]:
    """Adds each word's forms in the other language's letters, even if it is known as typed."""
    widened = []
    for term in inflected(terms, vocabulary, doubtful=False):
        words = list(term.words)
        if len(terms) <= _MOST_READ_AGAIN and term.typed.isalpha() and not term.typed.isascii():
            whole = vocabulary.readings(term.typed, romanisation.OTHER_KEYBOARD)
            with_other_endings = vocabulary.inflected_readings(term.typed)[:_MOST_READINGS]
            for reading in (*filter(vocabulary.has, whole), *with_other_endings):
                if vocabulary.has(reading):
                    words.append(reading)
                words += (
                    one for one, doubtful in vocabulary.forms(reading).items() if not doubtful
                )
        widened.append(term._replace(words=(*dict.fromkeys(words),)[:_MOST_FORMS]))
    return widened


def quoted(text: str) -> str:
    """Quotes a text for FTS5, so that it is always a plain string."""
    return '"' + text.replace('"', '""') + '"'


def one_of_each(choices: Choices) -> str:
    """Writes the FTS5 query for some choices."""
    return " AND ".join(f"({' OR '.join(strings)})" for strings in choices)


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

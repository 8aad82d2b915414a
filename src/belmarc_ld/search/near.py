"""Finds the closest headings to a query that found nothing."""

from collections.abc import Iterator
from itertools import islice

from belmarc_ld.search.reader import IndexEntry, SearchIndex
from belmarc_ld.search.terms import (
    Choices,
    QueryTerm,
    Vocabulary,
    likeliest_cyrillic,
    likeness,
    quoted,
)

_MOST_WORDS = 6
_GUESSES = 5  # for each word
_CANDIDATES = 30
_CLOSE = 0.4


def closest(
    index: SearchIndex, terms: list[QueryTerm], limit: int
) -> list[tuple[float, IndexEntry]]:
    """Lists the closest entries, each with its likeness to the query from 0 to 1."""
    kept = sorted(dict.fromkeys(terms), key=lambda term: -len(term.typed))[:_MOST_WORDS]
    guesses = {term: _guesses(term, index.vocabulary) for term in kept}
    choices = [[*map(quoted, words)] for words in guesses.values() if words]
    candidates: list[IndexEntry] = []
    for attempts in _ever_looser(choices):
        for attempt in attempts:
            candidates += islice(index.having(attempt), _CANDIDATES // len(attempts))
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

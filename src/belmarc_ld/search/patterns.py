"""Finds labels by a pattern in which `*` stands for any text, ignoring case and nothing else
but the shape of an apostrophe, since a keyboard has another one than most records.

The index gives the labels that have the pattern's runs of three letters, and each of those is then
compared with the pattern itself.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from belmarc_ld.mapping.text.folding import lower_case
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import APOSTROPHES, plain
from belmarc_ld.search.terms import one_of_each, quoted
from belmarc_ld.store.databases import AFTER_ALL
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import VERSIONED, IndexedLabel
from belmarc_ld.store.search_index import EDGE, facet_trigram, matching

_MOST_REJECTED = 50_000
_MOST_TRIGRAMS = 24
_MOST_SHORT_PIECES = 2
_APOSTROPHE = re.compile(f"[{APOSTROPHES}]")


class PatternTooBroadError(ValueError):
    """Says that a pattern has too little text for the index to narrow the search."""


class LabelQuery(NamedTuple):
    """Asks for the labels of headings in use that fit a pattern. An empty filter allows all."""

    pattern: str
    schemes: Sequence[str] = ()
    mads_classes: Sequence[str] = ()
    language: str = ""  # the label's own, as a primary subtag
    unique: bool = False  # a heading is given once, with the first of its labels that fits

    def allows(self, mads_class: str, scheme: str, language: str) -> bool:
        """Tells whether a label passes the filters."""
        return (
            (not self.mads_classes or mads_class in self.mads_classes)
            and (not self.schemes or scheme in self.schemes)
            and self.language in ("", primary(language))
        )


def comparable(text: str) -> str:
    """Writes a label or a pattern without the differences that a match ignores."""
    return _APOSTROPHE.sub("'", lower_case(text))


def label_matches(pattern: str, text: str) -> bool:
    """Tells whether a label fits a pattern."""
    return _fits(_pieces(pattern), text)


def find_labels(release: Release, query: LabelQuery) -> Iterator[IndexedLabel]:
    """Yields each label once: headings before variants and hidden ones, and shorter ones first."""
    pieces = _pieces(query.pattern)
    choices = _trigram_choices(release, pieces)
    if query.schemes or query.mads_classes or query.language or not choices:
        # The index marks each label with one more trigram, for what the filters select it by.
        facets = release.index().counts("pattern")
        choices.append([facet_trigram(one) for one in facets if query.allows(*one.split("\t"))])
    if pieces == [""] or not all(choices):
        return
    wanted = one_of_each([[*map(quoted, trigrams)] for trigrams in choices])
    seen, rejected = set(), 0
    for row in matching(release.database(), "trigram_posting", wanted, VERSIONED["label"].columns):
        label = IndexedLabel._make(row[3:])
        if query.language in ("", primary(label.language)) and _fits(pieces, label.label):
            key = label.row_id, None if query.unique else (label.role, label.label, label.language)
            if key not in seen:
                seen.add(key)
                yield label
        elif (rejected := rejected + 1) > _MOST_REJECTED:
            raise PatternTooBroadError("The pattern is too broad. Give more letters in a row.")


def _pieces(pattern: str) -> list[str]:
    """Splits a pattern at its stars. The first and the last piece are empty beside a star."""
    pieces = comparable(plain(pattern)).split("*")
    return [pieces[0], *filter(None, pieces[1:-1]), pieces[-1]] if pieces[1:] else pieces


def _fits(pieces: list[str], text: str) -> bool:
    """Takes each piece at its first place, which cannot backtrack as a regular expression can."""
    text = comparable(text)
    if len(pieces) == 1:
        return text == pieces[0]
    position = len(pieces[0])
    for piece in pieces[1:-1]:
        if (position := text.find(piece, position)) < 0:
            return False
        position += len(piece)
    return text.startswith(pieces[0]) and text.endswith(pieces[-1], position)


def _trigram_choices(release: Release, pieces: list[str]) -> list[list[str]]:
    """Lists runs of three characters. A label that fits has one from each list."""
    runs = (EDGE + "\0".join(pieces) + EDGE).split("\0")
    runs = [run for run in dict.fromkeys(runs) if run != EDGE]
    trigrams = dict.fromkeys(run[at : at + 3] for run in runs for at in range(len(run) - 2))
    step = len(trigrams) // _MOST_TRIGRAMS + 1
    choices = [_spellings(trigram) for trigram in list(trigrams)[::step]]
    query = "SELECT trigram FROM trigram WHERE trigram >= ? AND trigram < ?"
    short = sorted((run for run in runs if len(run) < 3), key=len, reverse=True)
    for run in short[:_MOST_SHORT_PIECES]:
        if len(run) > 1 or not choices:
            db, bounds = release.database(), [(s, s + AFTER_ALL) for s in _spellings(run)]
            choices.append([trigram for pair in bounds for (trigram,) in db.execute(query, pair)])
    return choices


def _spellings(run: str) -> list[str]:
    """Writes a few characters with each shape of apostrophe, as the index keeps them apart."""
    shapes = (APOSTROPHES if character == "'" else character for character in run)
    return ["".join(characters) for characters in product(*shapes)]

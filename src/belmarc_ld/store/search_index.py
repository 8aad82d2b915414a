"""Keeps the full-text index in step with the labels of a site.

A label's place in its table is its rank: by role, then by length, then by its first letters. Labels
that agree in those share a bucket, in which they lie as they came, and which the reader sorts. So
a new label moves no other.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import blake2b
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

from belmarc_ld.mapping.text import folding
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.store import databases
from belmarc_ld.store.schema import OPEN, VERSIONED, IndexedLabel, create_indexes, list_name

# What a heading was found by. REPLACED is the label or id of a deleted heading that led to it.
PREFERRED, VARIANT, HIDDEN, REPLACED, BY_ID = "pref", "alt", "hidden", "replaced", "id"
REFERENCE = "reference"  # the label of a reference record that leads to it
FORMER = "former"  # a label that only an old version has
ROLES = (PREFERRED, VARIANT, HIDDEN, REPLACED)  # of labels, best first
_BUCKET_BITS = 21  # of a place, which number the labels of a bucket
BUCKET = f"place >> {_BUCKET_BITS}"  # in SQL
AMONG_EQUALS = "(ordinal > 0) || path"  # a record's own heading, then others' parallel forms
_MOST_SORTED = 2000  # labels of one bucket; any more come as they lie
EDGE = "\x02\x02"  # stands around a label, so that its first and last letters make trigrams too
NEW_LABELS = "new_label"  # where labels wait for their places
_PRIVATE_USE = 0xF0000
_PERIOD = 25  # years
_PLACED = f"SELECT {VERSIONED['label'].columns}, place FROM site.label WHERE {{}} ORDER BY place"


@cache
def facet_word(facet: str) -> str:
    """Writes a facet as one more word of its labels. No folded word has the first sign."""
    return "§" + blake2b(facet.encode(), digest_size=6).hexdigest()


@cache
def facet_trigram(facet: str) -> str:
    """Writes a `pattern_facet` as one more trigram of its labels."""
    digest = blake2b(facet.encode(), digest_size=6).digest()
    return "".join(chr(_PRIVATE_USE + int.from_bytes(digest[at : at + 2])) for at in (0, 2, 4))


@cache
def pattern_facet(facet: str, language: str) -> str:
    """Gives what a pattern selects a label by: its type, its scheme and its own language."""
    return list_name(*facet.split("\t")[:2], primary(language))


def period_words(first_year: int, last_year: int) -> list[str]:
    """Writes the periods that some years touch as more words of a label, or of a query."""
    first, last = (min(max(year, 1000), 2100) // _PERIOD for year in (first_year, last_year))
    return [f"¶{period}" for period in range(first, last + 1) if first_year <= last_year]


def matching(
    db: sqlite3.Connection, table: str, query: str, columns: str, condition: str = "1"
) -> Iterator[Any]:
    """Yields the labels that an index finds, best first: three columns of order, and `columns`."""
    rows = db.execute(
        f"""SELECT {BUCKET}, folded, {AMONG_EQUALS}, {columns}
            FROM {table} p CROSS JOIN label ON place = p.rowid
            WHERE {table} MATCH ? AND {condition} ORDER BY p.rowid""",
        (query,),
    )
    for _, bucket in groupby(rows, itemgetter(0)):
        yield from sorted(islice(bucket, _MOST_SORTED))
        yield from bucket  # noqa: B031


def add_labels(db: sqlite3.Connection, release: int) -> None:
    """Gives the labels that are waiting their places, and indexes them."""
    db.create_function("bucket", 3, _bucket, deterministic=True)
    rows = db.execute(
        f"SELECT bucket(role, length(label), folded), * FROM {NEW_LABELS} ORDER BY 1, folded, path"
    )
    last = (
        f"SELECT max(place) FROM site.label WHERE place BETWEEN ?1 AND ?1 + {2**_BUCKET_BITS - 1}"
    )

    def placed() -> Iterator[tuple[Any, ...]]:
        for bucket, group in groupby(rows, itemgetter(0)):
            (taken,) = db.execute(last, (bucket,)).fetchone()
            first = bucket if taken is None else taken + 1
            yield from ((*row[1:], place) for place, row in enumerate(group, first))

    trigrams: set[str] = set()
    for batch in databases.batches(placed(), 5000):
        databases.insert(db, "site.label", batch, f", {release}, {OPEN}")
        trigrams |= _index(db, batch)
    databases.insert(db, "site.trigram", zip(sorted(trigrams)))
    create_indexes(db, "label")


def delete_labels(db: sqlite3.Connection, condition: str) -> None:
    """Deletes the labels that meet an SQL condition, of whatever release."""
    _index(db, db.execute(_PLACED.format(condition)), command="delete")
    db.execute(f"DELETE FROM site.label WHERE {condition}")


def forget_years(db: sqlite3.Connection, condition: str) -> None:
    """Takes the years out of the labels that meet an SQL condition, of whatever release."""
    _index(db, db.execute(_PLACED.format(condition)), command="delete")
    db.execute(f"UPDATE site.label SET first_year = 1, last_year = 0 WHERE {condition}")
    _index(db, db.execute(_PLACED.format(condition)))


def index_afresh(db: sqlite3.Connection) -> None:
    """Makes the index from nothing, so that it keeps no word of a label that is gone."""
    for table in ("posting", "trigram_posting"):
        db.execute(f"INSERT INTO {table} ({table}) VALUES ('delete-all')")
    db.execute("DELETE FROM site.trigram")
    trigrams: set[str] = set()
    for batch in databases.batches(db.execute(_PLACED.format("1")), 5000):
        trigrams |= _index(db, batch)
    databases.insert(db, "site.trigram", zip(sorted(trigrams)))
    optimize(db)


def optimize(db: sqlite3.Connection) -> None:
    """Merges the pieces of the index, after many labels have come."""
    for table in ("posting", "trigram_posting"):
        db.execute(f"INSERT INTO {table} ({table}) VALUES ('optimize')")


def _bucket(role: str, length: int, folded: str) -> int:
    start = folded[:4].encode("cp1251", "replace").ljust(4, b"\0")
    return int.from_bytes(bytes((ROLES.index(role), min(length, 255))) + start) << _BUCKET_BITS


def _index(db: sqlite3.Connection, rows: Iterable[Any], command: str | None = None) -> set[str]:
    """Adds labels, each followed by its place, or takes them out. Returns their trigrams."""
    words, runs = [], []
    for *columns, place in rows:
        label = IndexedLabel._make(columns)
        own = label.folded, folding.after_elisions(label.label)
        filters = facet_word(label.facet), *period_words(label.first_year, label.last_year)
        words.append((command, place, " ".join(own + filters)))
        if label.in_use:
            mark = facet_trigram(pattern_facet(label.facet, label.language))
            runs.append((command, place, f"{EDGE}{folding.lower_case(label.label)}{EDGE}{mark}"))
    for table, texts in (("posting", words), ("trigram_posting", runs)):
        db.executemany(f"INSERT INTO {table} ({table}, rowid, words) VALUES (?, ?, ?)", texts)
    text = "".join({run[:-3] for _, _, run in runs})
    return set(map("".join, set(zip(text, text[1:], text[2:], strict=False))))

"""Reads a release's lists in the order in which they are shown, a page at a time.

Lists that are often long are kept in that order by an index. The others are sorted on request.
"""

import sqlite3
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple, overload

from belmarc_ld.mapping.model import ACCESS_POINT_RELATIONS, Relation
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import literal
from belmarc_ld.mapping.text import collation
from belmarc_ld.store.code_resources import parent
from belmarc_ld.store.databases import column, sql_list
from belmarc_ld.store.index import Index
from belmarc_ld.store.manifest import Manifest
from belmarc_ld.store.schema import (
    IS_LISTED_RECORD,
    VERSIONED,
    IndexedHeading,
    IndexedLabel,
    list_name,
)

_WORKS_IN_A_DOCUMENT = 100  # in each role
WORK_ROLES = {
    Relation.CREATOR: "by",
    Relation.CONTRIBUTOR: "by",
    Relation.SUBJECT: "about",
    Relation.GENRE: "genre",
    Relation.PLACE: "place",
}


class ListKind(StrEnum):
    """Is the first part of a list's name. The sizes of the first three kinds are counted."""

    LETTER = "letter"  # then the scheme, the language and the initial
    TOP = "top"  # where a scheme's trees begin; then the scheme and the language
    CLASS = "class"  # then the scheme, the class above, the language and the class
    NARROWER = "narrower"  # then a row id
    WORKS = "works"  # then the root of a group of parallel headings, and a role


class Listing(Sequence[int]):
    """Reads only those parts of a list that are asked for."""

    def __init__(
        self, db: sqlite3.Connection, rows: str, name: str, size: int | None = None
    ) -> None:
        """`rows` is a query with the columns `member` and `sort`, whose parameter is `name`."""
        self._db, self._rows, self._name, self._size = db, f"FROM ({rows})", name, size

    def __len__(self) -> int:
        if self._size is None:
            self._size = column(self._db, f"SELECT count(*) {self._rows}", self._name)[0]
        return self._size

    def __iter__(self) -> Iterator[int]:
        return iter(self[:])

    @overload
    def __getitem__(self, at: int) -> int: ...
    @overload
    def __getitem__(self, at: slice) -> list[int]: ...
    def __getitem__(self, at: int | slice) -> int | list[int]:
        wanted = range(len(self))[at]
        if isinstance(wanted, int):
            return self[wanted : wanted + 1][0]
        query = f"SELECT member {self._rows} ORDER BY sort LIMIT ? OFFSET ?"
        return column(self._db, query, self._name, len(wanted), wanted.start) if wanted else []

    def place_of(self, sort: str) -> int:
        """Counts the members that file before a key."""
        query = f"SELECT count(*) {self._rows} WHERE sort < ?"
        return int(column(self._db, query, self._name, sort)[0])


class FiledLabel(NamedTuple):
    """Holds an entry of an alphabet: a label, and the heading that it leads to."""

    label_id: int
    label: IndexedLabel
    heading: IndexedHeading


class Initial(NamedTuple):
    """Holds a letter of an alphabet, with the ids of the labels that file under it."""

    letter: str
    label_ids: Listing


class ListSize(NamedTuple):
    """Counts the headings of one scheme and language in a class."""

    scheme: str
    language: str
    size: int


def class_list(path: str, scheme: str, language: str) -> str:
    """Names the list of the headings in a class and its subclasses."""
    return list_name(ListKind.CLASS, scheme, parent(path), language, path)


_MEMBERS = "SELECT row_id AS member, sort FROM listing WHERE list = ?"
_LABELS = "SELECT place AS member, sort FROM label WHERE alphabet = ? AND alphabet != ''"


class Browse:
    """Gives ordered lists of row ids. Slice one, and give the slice to `Index.headings`.

    A `language` is a `filing_language`, and empty for headings that have none.
    """

    def __init__(self, index: Index, manifest: Manifest) -> None:
        self._index, self._db, self._manifest = index, index.db, manifest

    def linked(self, row_id: int, relation: Relation) -> Listing:
        """Lists the targets of a heading's links, in filing order."""
        if relation == Relation.NARROWER:
            return Listing(self._db, _MEMBERS, list_name(ListKind.NARROWER, row_id))
        rows = f"""SELECT row_id AS member, sort FROM edge CROSS JOIN heading ON row_id = target
                   WHERE source = ? AND relation = {relation}"""
        return Listing(self._db, rows, str(row_id))

    def count_narrower(self, row_id: int) -> int:
        """Counts a heading's narrower ones."""
        return len(self.linked(row_id, Relation.NARROWER))

    def citing(self, row_id: int) -> Listing:
        """Lists the authority records that link to a cited heading, in filing order."""
        rows = f"""SELECT DISTINCT row_id AS member, sort
                   FROM incoming CROSS JOIN heading ON row_id = source
                   WHERE target = ? AND relation NOT IN {sql_list(ACCESS_POINT_RELATIONS)}"""
        return Listing(self._db, rows, str(row_id))

    def works(self, row_id: int, role: str) -> Listing:
        """Lists the works that cite a heading or its parallels in a role, newest first."""
        name = list_name(ListKind.WORKS, self._index.parallel_root(row_id), role)
        return Listing(self._db, _MEMBERS, name)

    def works_as_turtle(self, path: str, page: int) -> tuple[str, bool]:
        """Writes a page of the works that cite a heading, and tells whether there are more."""
        heading, uris = self._index.heading_at(path), self._index.uris
        if not heading or heading.record_type == "cited":  # whose document has them all
            return "", False
        lines, has_more, end = [], False, page * _WORKS_IN_A_DOCUMENT
        query = "SELECT relation FROM edge WHERE source = ? AND target = ?"
        for role in dict.fromkeys(WORK_ROLES.values()):
            listed = self.works(heading.row_id, role)
            has_more |= len(listed) > end
            for work in self._index.headings(listed[end - _WORKS_IN_A_DOCUMENT : end]):
                for relation in column(self._db, query, work.row_id, heading.row_id):
                    subject, name = f"<{uris.of(work.path)}>", LINK_PROPERTIES[relation].common
                    lines.append(f"{subject} {name} <{uris.of(path)}> .\n")
                    if work.label:
                        lines.append(f"{subject} dct:title {literal(work.label)} .\n")
        return "".join(dict.fromkeys(lines)), has_more

    def top_headings(self, scheme: str, language: str) -> Listing:
        """Lists the headings where a scheme's trees begin, in filing order."""
        return Listing(self._db, _MEMBERS, list_name(ListKind.TOP, scheme, language))

    def in_class(self, path: str, scheme: str, language: str) -> Listing:
        """Lists the headings of a class and of its subclasses, in filing order."""
        return Listing(self._db, _MEMBERS, class_list(path, scheme, language))

    def in_use(self) -> Listing:
        """Lists the authority, reference and explanatory records that are not deleted, by path."""
        rows = f"SELECT row_id AS member, path AS sort FROM heading WHERE {IS_LISTED_RECORD}"
        return Listing(self._db, f"{rows} AND path > ?", "")

    def languages(self, kind: ListKind, scheme: str) -> list[str]:
        """Returns the languages in which a scheme has lists of a kind."""
        names = self._index.counts(kind, scheme, *([""] if kind is ListKind.CLASS else []))
        return sorted({name.partition("\t")[0] for name in names})

    def initials(self, scheme: str, language: str) -> list[Initial]:
        """Returns a scheme's alphabet in order. Give a slice of label ids to `filed_labels`."""
        initials = {}
        for letter, size in self._index.counts(ListKind.LETTER, scheme, language).items():
            name = list_name(ListKind.LETTER, scheme, language, letter)
            [first] = column(self._db, f"SELECT min(sort) FROM ({_LABELS})", name)
            initials[first] = Initial(letter, Listing(self._db, _LABELS, name, size))
        return [initials[first] for first in sorted(initials)]

    def filed_labels(self, label_ids: Sequence[int]) -> list[FiledLabel]:
        """Returns the labels with these ids, in the same order, each with its heading."""
        query = f"SELECT place, {VERSIONED['label'].columns} FROM label WHERE place IN "
        rows = self._db.execute(query + sql_list(label_ids))
        found = {row[0]: IndexedLabel._make(row[1:]) for row in rows}
        labels = [found[label_id] for label_id in label_ids]
        headings = self._index.headings([label.row_id for label in labels])
        return list(map(FiledLabel, label_ids, labels, headings))

    def locate(self, text: str, language: str, initials: Sequence[Initial]) -> tuple[Initial, int]:
        """Finds the first label that does not file before a text, or else the last label.

        Keys that another version of ICU made cannot be compared with ours. Then the few labels
        that the search reads get new keys.
        """
        is_comparable = self._manifest["collation"] == collation.VERSION

        def key_of(label_id: int) -> str:
            label = self.filed_labels([label_id])[0].label
            return label.sort if is_comparable else collation.sort_key(label.label, language)

        sought, last = collation.sort_key(text, language), len(initials) - 1
        at = bisect_left(initials, sought, hi=last, key=lambda one: key_of(one.label_ids[-1]))
        label_ids = initials[at].label_ids
        return initials[at], bisect_left(label_ids, sought, hi=len(label_ids) - 1, key=key_of)

    def class_sizes(self, path: str) -> list[ListSize]:
        """Counts the headings of a class for each scheme and language that uses it."""
        return [
            ListSize(scheme["code"], language, size)
            for scheme in self._manifest["schemes"]
            for language in self.languages(ListKind.CLASS, scheme["code"])
            for name in [class_list(path, scheme["code"], language)]
            for size in column(self._db, "SELECT count FROM tally WHERE name = ?", name)
        ]

    def subclasses(self, path: str, scheme: str, language: str) -> dict[str, int]:
        """Counts the headings of each class right under a class, or of each classification."""
        return self._index.counts(ListKind.CLASS, scheme, path, language)

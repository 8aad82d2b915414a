"""Reads a release's lists in the order in which they are shown. No call reads more than it gives.

Long lists are stored in browse.sqlite, so that any page of one costs the same. Short ones are
sorted when they are asked for.
"""

import sqlite3
import struct
from bisect import bisect_left
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple, overload

from belmarc_ld.mapping.model import ACCESS_POINT_RELATIONS, Relation
from belmarc_ld.mapping.text import collation
from belmarc_ld.store.databases import sql_list
from belmarc_ld.store.format1_collation import format1_initial, format1_key
from belmarc_ld.store.index import Index
from belmarc_ld.store.schema import (
    FILING_ORDER,
    INDEXED_BY_TARGET,
    NEWEST_FIRST,
    IndexedHeading,
    IndexedLabel,
)

MEMBER = struct.Struct("<I")
CITED_BY = 0  # in the owner of a list, in place of a relation
WORK_ROLES = {
    "by": (Relation.CREATOR, Relation.CONTRIBUTOR),
    "about": (Relation.SUBJECT,),
    "genre": (Relation.GENRE,),
    "place": (Relation.PLACE,),
}
# The edges from a cited heading to the records that link to it. Works have lists of their own.
CITING = f"relation IN {sql_list(-one for one in Relation if one not in ACCESS_POINT_RELATIONS)}"


class ListKind(StrEnum):
    """Names a kind of stored list. A member is a heading's row id, or in LETTER a label's."""

    LETTER = "letter"  # the owner is "place/initial", so that owners sort as letters do
    TOP = "top"  # where a scheme's trees begin
    CLASS = "class"  # the owner is the path of a class; its subclasses' headings count as its own
    LINKS = "links"  # the owner is "row id/relation"
    WORKS = "works"  # the owner is "row id/role", with the root of a group of parallel headings
    IN_USE = "in-use"  # every authority record that is not deleted, by path


class FiledLabel(NamedTuple):
    """Holds an entry of an alphabet: a label, and the heading that it leads to."""

    label_id: int
    label: IndexedLabel
    heading: IndexedHeading


class Initial(NamedTuple):
    """Holds a letter of an alphabet, with the ids of the labels that file under it."""

    letter: str
    label_ids: Sequence[int]


class ListSize(NamedTuple):
    """Counts the headings of one scheme and language in a class."""

    scheme: str
    language: str
    size: int


def works_query(role: str) -> str:
    """Writes the query for the works that cite the group of parallels whose root is ?1."""
    return f"""SELECT h.n FROM heading h WHERE h.form = 'work' AND h.n IN (
                   SELECT source FROM edge
                   WHERE target IN (SELECT n FROM parallel WHERE root = ?1 UNION SELECT ?1)
                     AND {INDEXED_BY_TARGET} AND relation IN {sql_list(WORK_ROLES[role])})
               ORDER BY {NEWEST_FIRST}"""


class StoredList(Sequence[int]):
    """Reads only those parts of a stored list that are asked for."""

    def __init__(
        self,
        db: sqlite3.Connection,
        kind: ListKind,
        owner: str = "",
        scheme: str = "",
        language: str = "",
    ) -> None:
        self._db = db
        rowid, size = db.execute(
            """SELECT rowid, length(members) FROM list
               WHERE kind = ? AND owner = ? AND scheme = ? AND language = ?""",
            (kind, owner, scheme, language),
        ).fetchone() or (0, 0)
        self._rowid: int = rowid
        self.exists = bool(rowid)
        self._length: int = size // MEMBER.size

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, at: int) -> int: ...
    @overload
    def __getitem__(self, at: slice) -> list[int]: ...
    def __getitem__(self, at: int | slice) -> int | list[int]:
        wanted = range(self._length)[at]
        if isinstance(wanted, int):
            return self[wanted : wanted + 1][0]
        if not wanted:
            return []
        with self._db.blobopen("list", "members", self._rowid, readonly=True) as members:
            members.seek(wanted.start * MEMBER.size)
            packed = members.read(len(wanted) * MEMBER.size)
        return [row_id for (row_id,) in MEMBER.iter_unpack(packed)]


class Browse:
    """Gives ordered lists of row ids. Slice one, and give the slice to `Index.headings`.

    A `language` is a `filing_language`, and empty for headings that have none.
    """

    def __init__(self, index: Index, db: sqlite3.Connection) -> None:
        self._index, self._db = index, db

    def linked(self, row_id: int, relation: Relation) -> Sequence[int]:
        """Lists the targets of a heading's links, in filing order."""
        return self._links(row_id, int(relation), f"relation = {int(relation)}")

    def count_linked(self, row_id: int, relation: Relation) -> int:
        """Counts the targets of a heading's links without sorting them."""
        if stored := StoredList(self._db, ListKind.LINKS, f"{row_id}/{int(relation)}"):
            return len(stored)
        query = "SELECT count(*) FROM edge WHERE source = ? AND relation = ?"
        return int(self._index.db.execute(query, (row_id, int(relation))).fetchone()[0])

    def citing(self, row_id: int) -> Sequence[int]:
        """Lists the authority records that link to a cited heading, in filing order."""
        return self._links(row_id, CITED_BY, CITING)

    def works(self, row_id: int, role: str) -> Sequence[int]:
        """Lists the works that cite a heading or its parallels in a role, newest first."""
        root = self._index.parallel_root(row_id)
        stored = StoredList(self._db, ListKind.WORKS, f"{root}/{role}")
        if stored.exists:
            return stored
        return [work for (work,) in self._index.db.execute(works_query(role), (root,))]

    def top_headings(self, scheme: str, language: str) -> Sequence[int]:
        """Lists the headings where a scheme's trees begin, in filing order."""
        return StoredList(self._db, ListKind.TOP, "", scheme, language)

    def in_use(self) -> Sequence[int]:
        """Lists the authority, reference and explanatory records that are not deleted, by path."""
        return StoredList(self._db, ListKind.IN_USE)

    def languages(self, kind: ListKind, scheme: str) -> list[str]:
        """Returns the languages in which a scheme has lists of a kind.

        It takes one seek for each language, where DISTINCT would read a row for every class.
        """
        rows = self._db.execute(
            """WITH RECURSIVE found (tag) AS (
                   SELECT min(language) FROM list WHERE kind = ?1 AND scheme = ?2
                   UNION ALL
                   SELECT (SELECT min(language) FROM list
                           WHERE kind = ?1 AND scheme = ?2 AND language > tag)
                   FROM found WHERE tag NOT NULL)
               SELECT tag FROM found WHERE tag NOT NULL""",
            (kind, scheme),
        )
        return [tag for (tag,) in rows]

    def initials(self, scheme: str, language: str) -> list[Initial]:
        """Returns a scheme's alphabet in order. Give a slice of label ids to `filed_labels`."""
        rows = self._db.execute(
            """SELECT owner FROM list
               WHERE kind = ? AND scheme = ? AND language = ? AND parent = '' ORDER BY owner""",
            (ListKind.LETTER, scheme, language),
        )
        return [
            Initial(
                owner.partition("/")[2] if self._index.collation else format1_initial(owner),
                StoredList(self._db, ListKind.LETTER, owner, scheme, language),
            )
            for (owner,) in rows
        ]

    def filed_labels(self, label_ids: Sequence[int]) -> list[FiledLabel]:
        """Returns the labels with these ids, in the same order, each with its heading."""
        found = {}
        for label_id, role, text, language, *columns in self._index.db.execute(
            f"""SELECT l.rowid, l.role, l.label, l.language, {self._index.heading_columns}
                FROM label l CROSS JOIN heading h USING (n)
                WHERE l.rowid IN {sql_list(label_ids)}"""
        ):
            heading = IndexedHeading._make(columns)
            label = IndexedLabel(heading.row_id, role, text, language)
            found[label_id] = FiledLabel(label_id, label, heading)
        return [found[label_id] for label_id in label_ids]

    def locate(self, text: str, language: str, initials: Sequence[Initial]) -> tuple[Initial, int]:
        """Finds the first label that does not file before a text, or else the last label.

        Keys that another version of ICU made cannot be compared with ours. Then the few labels
        that the search reads get new keys.
        """
        made_by = self._index.collation
        make_key = collation.sort_key if made_by else format1_key
        is_comparable = made_by in ("", collation.VERSION)

        def key_of(label_id: int) -> str:
            query = "SELECT sort, label FROM label WHERE rowid = ?"
            stored, label = self._index.db.execute(query, (label_id,)).fetchone()
            return str(stored) if is_comparable else make_key(label, language)

        sought, last = make_key(text, language), len(initials) - 1
        at = bisect_left(initials, sought, hi=last, key=lambda one: key_of(one.label_ids[-1]))
        label_ids = initials[at].label_ids
        return initials[at], bisect_left(label_ids, sought, hi=len(label_ids) - 1, key=key_of)

    def place_among(self, row_id: int, row_ids: Sequence[int]) -> int:
        """Finds the place of a heading in a list that is in filing order."""

        def key_of(member: int) -> tuple[str, ...]:
            query = f"SELECT {FILING_ORDER} FROM heading h WHERE n = ?"
            return tuple(self._index.db.execute(query, (member,)).fetchone())

        return bisect_left(row_ids, key_of(row_id), key=key_of)

    def in_class(self, path: str, scheme: str, language: str) -> Sequence[int]:
        """Lists the headings of a class and of its subclasses, in filing order."""
        return StoredList(self._db, ListKind.CLASS, path, scheme, language)

    def class_sizes(self, path: str) -> list[ListSize]:
        """Counts the headings of a class for each scheme and language that uses it."""
        rows = self._db.execute(
            "SELECT scheme, language, length(members) FROM list WHERE kind = ? AND owner = ?",
            (ListKind.CLASS, path),
        )
        return [ListSize(scheme, language, size // MEMBER.size) for scheme, language, size in rows]

    def count_subclasses(self, path: str, scheme: str, language: str) -> int:
        """Counts the classes right under a class. An empty path gives the classifications."""
        key = (ListKind.CLASS, scheme, language, path)
        return int(self._db.execute(f"SELECT count(*) {_SUBCLASSES}", key).fetchone()[0])

    def subclasses(
        self, path: str, scheme: str, language: str, *, offset: int, limit: int
    ) -> dict[str, int]:
        """Returns the paths of some classes right under a class, with their numbers of headings."""
        rows = self._db.execute(
            f"SELECT owner, length(members) {_SUBCLASSES} ORDER BY owner LIMIT ? OFFSET ?",
            (ListKind.CLASS, scheme, language, path, limit, offset),
        )
        return {owner: size // MEMBER.size for owner, size in rows}

    def _links(self, row_id: int, name: int, condition: str) -> Sequence[int]:
        if stored := StoredList(self._db, ListKind.LINKS, f"{row_id}/{name}"):
            return stored
        rows = self._index.db.execute(
            f"""SELECT DISTINCT h.n FROM edge CROSS JOIN heading h ON h.n = target
                WHERE source = ? AND {condition} ORDER BY {FILING_ORDER}""",
            (row_id,),
        )
        return [target for (target,) in rows]


_SUBCLASSES = "FROM list WHERE kind = ? AND scheme = ? AND language = ? AND parent = ?"

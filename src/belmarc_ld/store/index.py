"""Reads a release's index: its documents by path, and its headings with their labels and links."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cached_property
from heapq import merge
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, Self

from belmarc_ld.mapping.model import RecordType, Relation
from belmarc_ld.store import databases
from belmarc_ld.store.documents import Document, StoredDocument
from belmarc_ld.store.schema import IndexedHeading, IndexedLabel, heading_columns, is_format_1
from belmarc_ld.store.tables import AliasRank


class PublishedState(NamedTuple):
    """Holds enough of a published resource to tell whether the next release changes it."""

    digest: bytes
    record_type: RecordType | None  # None for a scheme, a class or a code
    deleted: bool


class Index:
    """Answers typed queries on index.sqlite. One belongs to one thread, like its connection."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db

    @classmethod
    def open(cls, path: Path) -> Self:
        """Opens a finished index by its path, for a worker that has no Release."""
        return cls(databases.read(path))

    def close(self) -> None:
        """Closes an index that `open` gave."""
        self.db.close()

    @cached_property
    def heading_columns(self) -> str:
        """Writes the columns of an IndexedHeading as this index has them."""
        return heading_columns(format_1=is_format_1(self.db))

    @cached_property
    def collation(self) -> str:
        """Names the version of ICU that made the sort keys. Format 1 used none."""
        if is_format_1(self.db):
            return ""
        query = "SELECT value FROM about WHERE name = 'collation'"
        return str(self.db.execute(query).fetchone()[0])

    def document(self, path: str) -> StoredDocument | None:
        """Returns the description of any resource whose URI answers."""
        query = "SELECT packed, listed FROM document WHERE path = ?"
        row = self.db.execute(query, (path,)).fetchone()
        return StoredDocument(Document.unpack(row[0]), row[0], bool(row[1])) if row else None

    def published_state(self, path: str) -> PublishedState | None:
        """Returns the state of a resource that is in the dumps, without unpacking its document."""
        row = self.db.execute(
            """SELECT digest, form, deleted FROM document LEFT JOIN heading USING (path)
               WHERE path = ? AND listed""",
            (path,),
        ).fetchone()
        return PublishedState(row[0], row[1], bool(row[2])) if row else None

    def paths_changed_since(self, earlier: Path) -> Iterator[str]:
        """Yields the paths whose triples in the dumps may differ from an earlier index's."""
        query = "SELECT path, digest FROM document WHERE listed ORDER BY path"
        with closing(databases.read(earlier)) as other:
            rows = merge(self.db.execute(query), other.execute(query))
            for path, group in groupby(rows, itemgetter(0)):
                digests = [digest for _, digest in group]
                if len(digests) == 1 or digests[0] != digests[1]:
                    yield path

    def taken_over(self, path: str) -> str:
        """Returns the path of the record that has this path's id as a former id, or nothing."""
        row = self.db.execute("SELECT target FROM former WHERE path = ?", (path,)).fetchone()
        return str(row[0]) if row else ""

    def heading_at(self, path: str) -> IndexedHeading | None:
        """Returns the record, tombstone, cited heading or work at a path."""
        return next(self._select("heading h WHERE path = ?", path), None)

    def heading(self, row_id: int) -> IndexedHeading:
        """Returns a heading by a row id that came from this release."""
        return self.headings([row_id])[0]

    def headings(self, row_ids: Sequence[int]) -> list[IndexedHeading]:
        """Returns the headings with these row ids, in the same order."""
        if not row_ids:
            return []
        rows = self._select(f"heading h WHERE n IN {databases.sql_list(row_ids)}")
        found = {heading.row_id: heading for heading in rows}
        return [found[row_id] for row_id in row_ids]

    def records(self) -> Iterator[IndexedHeading]:
        """Yields every record, tombstone and work: all but the cited headings."""
        return self._select("heading h WHERE form != 'cited'")

    def record_paths(self) -> Iterator[str]:
        """Yields the paths of those records."""
        rows = self.db.execute("SELECT path FROM heading WHERE form != 'cited'")
        return map(itemgetter(0), rows)

    def has_record(self, path: str) -> bool:
        """Tells whether one of those records has this path."""
        query = "SELECT 1 FROM heading WHERE path = ? AND form != 'cited'"
        return bool(self.db.execute(query, (path,)).fetchone())

    def with_key(self, key: str) -> list[IndexedHeading]:
        """Returns the headings whose label has this `heading_key`. Works have none."""
        return list(self._select("heading h WHERE key = ? AND form != 'work'", key))

    def with_alias(self, alias: str, rank: AliasRank) -> list[IndexedHeading]:
        """Returns the headings that have this other id, or this URI elsewhere."""
        tables = "alias a CROSS JOIN heading h USING (n) WHERE a.id = ? AND rank = ?"
        return list(self._select(tables, alias, int(rank)))

    def labels(self, row_id: int) -> list[IndexedLabel]:
        """Returns the labels of a heading in the order of its record. A tombstone has none."""
        query = "SELECT n, role, label, language FROM label WHERE n = ?"
        return list(map(IndexedLabel._make, self.db.execute(query, (row_id,))))

    def linked(self, row_id: int, relation: Relation) -> Iterator[IndexedHeading]:
        """Yields the targets of a heading's links by row id. `Browse.linked` files them."""
        tables = "edge CROSS JOIN heading h ON n = target WHERE source = ? AND relation = ?"
        return self._select(tables, row_id, int(relation))

    def relations(self, row_id: int) -> set[int]:
        """Returns the relations that a heading has links of, by one seek for each."""
        rows = self.db.execute(
            """WITH RECURSIVE found (last) AS (
                   SELECT 0 UNION ALL
                   SELECT (SELECT min(relation) FROM edge WHERE source = ? AND relation > last)
                   FROM found WHERE last NOT NULL)
               SELECT last FROM found WHERE last > 0""",
            (row_id,),
        )
        return {relation for (relation,) in rows}

    def citing(self, row_id: int, relation: Relation) -> Iterator[IndexedHeading]:
        """Yields the records that link to a cited heading, which has no links of its own."""
        tables = """edge CROSS JOIN heading h ON n = target
                    WHERE source = ? AND relation = ? AND form != 'work'"""
        return self._select(tables, row_id, -int(relation))

    def next_successors(self, row_id: int) -> list[IndexedHeading]:
        """Returns what a tombstone itself names as its successors, deleted or not, by path."""
        tables = "successor CROSS JOIN heading h ON n = target WHERE source = ? ORDER BY path"
        return list(self._select(tables, row_id))

    def parallel_root(self, row_id: int) -> int:
        """Returns the row id that stands for a heading and all of its parallels."""
        row = self.db.execute("SELECT root FROM parallel WHERE n = ?", (row_id,)).fetchone()
        return int(row[0]) if row else row_id

    def parallel_group(self, row_id: int) -> list[IndexedHeading]:
        """Returns a heading and those that parallel links join it to, directly or not."""
        tables = "parallel CROSS JOIN heading h USING (n) WHERE root = ? ORDER BY path"
        return list(self._select(tables, self.parallel_root(row_id))) or [self.heading(row_id)]

    def _select(self, tables: str, *parameters: object) -> Iterator[IndexedHeading]:
        rows = self.db.execute(f"SELECT {self.heading_columns} FROM {tables}", parameters)
        return map(IndexedHeading._make, rows)

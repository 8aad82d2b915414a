"""Finds a release's headings by id and by text, for the checks of catalogue records."""

import sqlite3
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.errors import SiteError
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.store import databases
from belmarc_ld.store.tables import AliasRank

_COLUMNS = "h.n, h.path, h.id, h.form, h.deleted, h.kind, h.scheme, h.label, h.language"
_IS_RECORD = "h.form NOT IN ('work', 'cited')"


class KnownHeading(NamedTuple):
    """Holds an authority record's heading, or its tombstone, as an access point may cite it."""

    row_id: int
    path: str
    id: str
    record_type: str
    deleted: int
    entity_type: str
    scheme: str
    label: str
    language: str
    is_published: bool  # in a release, and not in the input


class PublishedHeadings:
    """Answers questions about the headings in a release's index."""

    def __init__(self, index: Path) -> None:
        self._path = index
        self._db = databases.read(index)
        self._has_other_names = False

    def close(self) -> None:
        """Closes the index."""
        self._db.close()

    def has_any(self) -> bool:
        """Tells whether the release has an authority record at all."""
        return bool(self._select("1", limit=1))

    def at_path(self, path: str) -> list[KnownHeading]:
        """Finds the heading with this path."""
        return self._select("h.path = ?", path)

    def at_former_path(self, path: str) -> list[KnownHeading]:
        """Finds the heading that has taken this path over."""
        return self._select("h.path = (SELECT target FROM former WHERE path = ?)", path)

    def with_short_number(self, number: str) -> list[KnownHeading]:
        """Finds the one heading whose id is this number with a prefix."""
        condition = """h.n = (SELECT min(n) FROM alias WHERE id = ? AND rank = ?
                              GROUP BY id HAVING count(*) = 1)"""
        return self._select(condition, number, int(AliasRank.WITHOUT_PREFIX))

    def with_key(self, key: str) -> list[KnownHeading]:
        """Finds the headings that have this `heading_key`."""
        return self._select("h.key = ?", key)

    def with_first_words(self, key: str) -> list[KnownHeading]:
        """Finds the headings whose key begins with these words and has more."""
        return self._select("h.key > ? AND h.key < ?", key + " ", key + "!")

    def with_other_name(self, key: str, *, preferred: bool = False) -> list[KnownHeading]:
        """Finds headings by a variant, or by their form in another language or script."""
        if not self._has_other_names:
            self._has_other_names = True
            self._db.create_function("heading_key", 1, heading_key)
            self._db.executescript(
                """CREATE TEMP TABLE other_name AS
                   SELECT heading_key(l.label) AS key, n, role = 'pref' AS preferred
                   FROM label l CROSS JOIN heading h USING (n) WHERE l.label != h.label;
                   CREATE INDEX temp.other_name_key ON other_name (key)"""
            )
        condition = "o.key = ? AND o.preferred >= ? AND h.n = o.n"
        return self._select(condition, key, int(preferred), join="other_name o CROSS JOIN")

    def link_targets(self, heading: KnownHeading, relation: Relation) -> list[KnownHeading]:
        """Finds the headings, other than deleted ones, that a heading links to in this way."""
        condition = "source = ? AND relation = ? AND h.n = target AND NOT h.deleted"
        return self._select(condition, heading.row_id, int(relation), join="edge CROSS JOIN")

    def _select(
        self, condition: str, *parameters: object, join: str = "", limit: int = -1
    ) -> list[KnownHeading]:
        query = f"SELECT {_COLUMNS} FROM {join} heading h WHERE {condition} AND {_IS_RECORD}"
        try:
            rows = self._db.execute(f"{query} LIMIT {limit}", parameters).fetchall()
        except sqlite3.DatabaseError as error:
            raise SiteError(f"{self._path}: {error}") from error
        return [KnownHeading._make((*row, True)) for row in rows]

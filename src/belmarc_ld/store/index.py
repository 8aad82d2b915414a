"""Reads a release's documents by path, and its headings with their labels and links."""

import sqlite3
from collections.abc import Iterator, Sequence
from functools import cached_property

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf.formats import triples_of
from belmarc_ld.mapping.rdf.framing import Node, frame
from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.mapping.uris import AUTH, CLASS, SCHEME, Naming, id_in, library_in
from belmarc_ld.records.model import Record
from belmarc_ld.store.code_resources import CodeResources
from belmarc_ld.store.databases import AFTER_ALL, column, select, sql_list
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.packing import read_record_json, unpack_description
from belmarc_ld.store.resources import (
    RESOURCE_ROW,
    Resource,
    ResourceRow,
    resource_of,
    surroundings,
)
from belmarc_ld.store.schema import IndexedHeading, IndexedLabel, list_name
from belmarc_ld.store.work_database import AliasRank, MappedRow


class Document:
    """Gives a resource as Turtle without its prefixes.

    Its links are read only when they are asked for, since a page need not read 20,000 of them.
    """

    def __init__(self, index: "Index", path: str, listed: int, packed: bytes) -> None:
        self._index, self.path, self.listed, self.packed = index, path, bool(listed), packed
        self.uri = index.uris.of(path)
        self.subject = f"<{self.uri}>"

    @cached_property
    def own(self) -> Description:
        """Gives what the resource says of itself."""
        return unpack_description(self.packed)

    @cached_property
    def resource(self) -> Resource:
        """Gives the resource with its links."""
        linked = self._index.resources("h.path = ?", self.path)
        return next(linked, None) or Resource(self.path, self.subject, self.own)

    def triples(self) -> set[bytes]:
        """Returns what the resource adds to the graph, as lines of N-Triples."""
        return triples_of(self.resource.turtle()) if self.listed else set()

    @cached_property
    def turtle(self) -> str:
        """Gives all that is served: the description, and the labels of what it mentions."""
        return served_turtle(self.resource, self._index.codes, self._index.uris)

    def without_links(self) -> str:
        """Returns what the resource says of itself, without its links to other headings."""
        turtle = Resource(self.path, self.subject, self.own).turtle()
        return turtle + _terms(self.own, self._index.codes)

    def own_node(self) -> Node:
        """Returns `without_links` as a JSON-LD tree."""
        return frame(self.without_links(), self.uri)

    def record(self) -> Record | None:
        """Returns the public fields of the MARC record, if the resource has one."""
        return public_record(self.own)


def served_turtle(one: Resource, codes: CodeResources, uris: Uris) -> str:
    """Writes a resource with the labels of all that it mentions."""
    return one.turtle() + surroundings(one, uris) + _terms(one.own, codes)


def _terms(own: Description, codes: CodeResources) -> str:
    return "".join(map(codes.label_triples, own.mentioned()))


def public_record(description: Description) -> Record | None:
    """Returns the public fields of the MARC record that a description was made from."""
    return read_record_json(description.marc) if description.marc else None


HEADING_COLUMNS = ", ".join(f"h.{name}" for name in IndexedHeading._fields)
_NONE = "json_array()"
_SELECT = RESOURCE_ROW.format(packed="packed", is_top="is_top", outside=_NONE, details=_NONE)


class Index:
    """Answers typed queries on a release. One belongs to one thread, like its connection."""

    def __init__(
        self, db: sqlite3.Connection, codes: CodeResources, naming: Naming | None = None
    ) -> None:
        self.db, self.codes = db, codes
        self.uris = Uris(naming or Naming(codes.base), db)

    def document(self, path: str) -> Document | None:
        """Returns the description of any resource whose URI answers."""
        query = "SELECT path, listed, packed FROM document WHERE path = ?"
        row = self.db.execute(query, (path,)).fetchone()
        return Document(self, *row) if row else None

    def linked_document(self, path: str) -> Document | None:
        """Returns the same by one query, for a caller that is sure to want its links."""
        row = self.resource_rows("h.path = ?", path).fetchone()
        if not row:
            return self.document(path)
        document = Document(self, path, True, row[1])
        document.resource = resource_of(ResourceRow.read(*row), self.uris)
        document.own = document.resource.own
        return document

    def resource_rows(self, condition: str, *values: object) -> sqlite3.Cursor:
        """Yields by path the rows of `RESOURCE_ROW` of the headings `h` that meet a condition."""
        tables = "heading h CROSS JOIN document USING (path)"
        return self.db.execute(f"{_SELECT} FROM {tables} WHERE {condition} ORDER BY h.path", values)

    def resources(self, condition: str, *values: object) -> Iterator[Resource]:
        """Yields the headings `h` that meet an SQL condition, with their links."""
        rows = self.resource_rows(condition, *values)
        return (resource_of(ResourceRow.read(*row), self.uris) for row in rows)

    def paths(self) -> Iterator[str]:
        """Yields the path of every heading and work, in order."""
        return (path for (path,) in self.db.execute("SELECT path FROM heading ORDER BY path"))

    def code_paths(self) -> list[str]:
        """Lists the paths of the classes, codes and schemes in the graph, in order."""
        query = "SELECT path FROM document WHERE path > ? AND path < ? AND listed ORDER BY path"
        return column(self.db, query, CLASS, SCHEME + AFTER_ALL)

    def paths_changed_since(self, release: int) -> list[str]:
        """Lists the paths whose triples may differ from those of an earlier release."""
        query = """SELECT path FROM item WHERE release > ?1
                   UNION SELECT path FROM document WHERE since > ?1"""
        return column(self.db, query, release)

    def counts(self, *name: str) -> dict[str, int]:
        """Returns the counts whose names begin with these parts, by the rest of their names."""
        start = list_name(*name, "")
        query = "SELECT name, count FROM tally WHERE name >= ? AND name < ? ORDER BY name"
        rows = self.db.execute(query, (start, start + AFTER_ALL))
        return {whole.removeprefix(start): count for whole, count in rows}

    def taken_over(self, path: str) -> str:
        """Returns the path of the one record that has this path's id as a former id, or nothing."""
        found = self.claimants(path) if path.startswith(AUTH) else []
        return found[0].path if len(found) == 1 else ""

    def claimants(self, path: str) -> list[IndexedHeading]:
        """Returns the records of a path's source that have its id as a former id."""
        found = self.with_alias(id_in(path), AliasRank.FORMER)
        return [one for one in found if one.library == library_in(path)]

    def heading_at(self, path: str) -> IndexedHeading | None:
        """Returns the record, tombstone, cited heading or work at a path."""
        return next(self.select("heading h WHERE path = ?", path), None)

    def heading(self, row_id: int) -> IndexedHeading:
        """Returns a heading by a row id that came from this release."""
        return next(self.select("heading h WHERE row_id = ?", row_id))

    def headings(self, row_ids: Sequence[int]) -> list[IndexedHeading]:
        """Returns the headings with these row ids, in the same order."""
        rows = self.select(f"heading h WHERE row_id IN {sql_list(row_ids)}") if row_ids else ()
        found = {heading.row_id: heading for heading in rows}
        return [found[row_id] for row_id in row_ids]

    def with_key(self, key: str) -> list[IndexedHeading]:
        """Returns the headings whose label has this `heading_key`. Works have none."""
        return list(self.select("heading h WHERE key = ? AND record_type != 'work'", key))

    def with_alias(self, alias: str, rank: AliasRank) -> list[IndexedHeading]:
        """Returns the headings that have this other id, or this URI elsewhere."""
        tables = "alias a CROSS JOIN heading h USING (row_id) WHERE a.id = ? AND rank = ?"
        return list(self.select(f"{tables} ORDER BY path", alias, int(rank)))

    def aliases(self, row_id: int, rank: AliasRank) -> list[str]:
        """Returns the other ids of one kind that a heading has."""
        query = "SELECT id FROM alias WHERE row_id = ? AND rank = ?"
        return column(self.db, query, row_id, int(rank))

    def mappings(self, row_id: int) -> list[MappedRow]:
        """Returns the links that files of mappings have given to a heading."""
        return list(select(self.db, MappedRow, "mapped WHERE row_id = ?", row_id))

    def labels(self, row_id: int, *, with_replaced: bool = False) -> list[IndexedLabel]:
        """Returns the labels of a heading in the order of its record. A tombstone has none."""
        rows = "label WHERE row_id = ? AND (? OR role != 'replaced') ORDER BY ordinal"
        return list(select(self.db, IndexedLabel, rows, row_id, with_replaced))

    def linked(self, row_id: int, relation: Relation) -> Iterator[IndexedHeading]:
        """Yields the targets of a heading's links by path. `Browse.linked` files them."""
        tables = "edge CROSS JOIN heading h ON row_id = target WHERE source = ? AND relation = ?"
        return self.select(f"{tables} ORDER BY path", row_id, int(relation))

    def relations(self, row_id: int) -> set[int]:
        """Returns the relations that a heading has links of, by one seek for each."""
        query = """WITH RECURSIVE found (last) AS (
                       SELECT 0 UNION ALL
                       SELECT (SELECT min(relation) FROM edge WHERE source = ? AND relation > last)
                       FROM found WHERE last NOT NULL)
                   SELECT last FROM found WHERE last > 0"""
        return set(column(self.db, query, row_id))

    def citing(self, row_id: int, relation: Relation) -> Iterator[IndexedHeading]:
        """Yields the records that link to a cited heading, which has no links of its own."""
        tables = """incoming CROSS JOIN heading h ON row_id = source
                    WHERE target = ? AND relation = ? AND record_type != 'work' ORDER BY path"""
        return self.select(tables, row_id, int(relation))

    def next_successors(self, row_id: int) -> list[IndexedHeading]:
        """Returns the next steps from a tombstone, deleted or not, by path."""
        tables = "successor CROSS JOIN heading h ON row_id = target WHERE source = ? ORDER BY path"
        return list(self.select(tables, row_id))

    def parallel_root(self, row_id: int) -> int:
        """Returns the row id that stands for a heading and all of its parallels."""
        row = self.db.execute("SELECT root FROM heading WHERE row_id = ?", (row_id,)).fetchone()
        return int(row[0]) or row_id

    def parallel_group(self, row_id: int) -> list[IndexedHeading]:
        """Returns a heading and those that parallel links join it to, directly or not."""
        tables = "heading h WHERE root AND root = ? ORDER BY path"
        return list(self.select(tables, self.parallel_root(row_id))) or [self.heading(row_id)]

    def select(self, tables: str, *parameters: object) -> Iterator[IndexedHeading]:
        """Yields the headings `h` of what follows FROM in a query."""
        rows = self.db.execute(f"SELECT {HEADING_COLUMNS} FROM {tables}", parameters)
        return map(IndexedHeading._make, rows)

"""Keeps some headings on disk, in tables that links can be resolved and checked on.

Each table is defined as the type of its rows, so a new column is one line here. Flags and members
of an enum are stored as plain numbers, which SQLite binds several times faster.
"""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple, Self

from msgspec import Struct, field, msgpack

from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.store import databases
from belmarc_ld.store.databases import TableSchema
from belmarc_ld.store.packing import (
    pack,
    pack_description,
    unpack,
    unpack_description,
    unpack_record,
)


class Origin(IntEnum):
    """Says where a row of `heading` comes from."""

    RECORD = 0  # which a cataloguer can correct, so that only it has findings
    VANISHED = 1  # no record: the tombstone of one that is gone or hidden
    CITED = 2  # no record: the target of a link


class AliasRank(IntEnum):
    """Says what kind of other id an alias is. A site stores the numbers."""

    LOOK_ALIKE = 0  # an id with its look-alike letters folded, or without its agency
    FORMER = 1
    WITHOUT_PREFIX = 2  # another id by which it is rightly cited, as BnF cites by digits alone
    OUTSIDE = 3  # a URI elsewhere that names the same thing
    MAPPED = 4  # a URI elsewhere that names a close, broader, narrower or related thing
    FOLDED = 5  # for search: its own id, folded
    NUMBER = 6  # and the last part of that


# The aliases that a link may go by, in the order in which they are tried.
LINKING_RANKS = (AliasRank.LOOK_ALIKE, AliasRank.FORMER, AliasRank.WITHOUT_PREFIX)


class HeadingRow(NamedTuple):
    """Holds an authority record, a catalogue record, a tombstone or a cited heading."""

    row_id: int  # in the order of the paths, so that no tie is broken by the order of the input
    path: str  # under the base URL
    id: str
    record_type: str
    deleted: int = 0
    entity_type: str = ""
    mads_class: str = ""
    scheme: str = ""
    label: str = ""  # the heading, or a catalogue record's title
    language: str = ""  # of the label
    key: str = ""  # the heading_key of a heading's label
    other_names: str = ""  # its variants and other headings, one on each line
    cataloguing: str = ""  # the record's language
    scope: str = ""  # its scope notes, which tell homonyms apart
    year: str = ""  # of a catalogue record's publication
    title_sort: str = ""  # a catalogue record's sort key; a heading's is in `label`
    provisional: int = 0
    has_entity: int = 0
    living: int = 0  # whether details of a person who may be alive are withheld
    may_be_alive: int = 0  # whether they would be
    national: int = 0  # whether BELMARC's own rules apply
    created: str = ""  # the date on which the record was entered, which no edit changes
    dialect: str = "unimarc"  # the record's format, whose tags its findings name
    version: str = ""  # 005 as xsd:dateTime, so that it compares as text
    library: str = ""  # the code of its source
    uri_id: str = ""  # what its record has in the id_field
    origin: int = 0  # an Origin
    affected: int = 1  # 0 if it is only there for the sake of others, so that its results are void
    number: int = 0  # its row id in the site


class BodyRow(NamedTuple):
    """Holds what is bulky, packed. Only an affected heading has a description."""

    row_id: int
    description: bytes | None = None
    record: bytes | None = None


class LinkRow(NamedTuple):
    """Holds a link as its record states it."""

    source: int
    relation: int
    target_path: str = ""
    label: str = ""
    language: str = ""
    entity_type: str = ""
    tag: str = ""
    field_index: int = -1
    system: str = ""  # the target's vocabulary, where the field names one
    target: int | None = None  # filled in when links are resolved
    kind: int = 0  # a Relation that says more than SKOS can, such as SPOUSE
    words: str = ""
    roles: str = ""  # the paths of codes, with blanks between them
    target_uri: str = ""  # where the target lives elsewhere
    local_path: str = ""  # counts only if a record of the right type is there
    optional: int = 0  # whether it is no fault that nothing fits
    cited_as: str = ""  # the target's heading, where that is not `label`


class DetailRow(NamedTuple):
    """Holds what is published about a link beyond its edge, and a link that leads elsewhere."""

    source: int
    path: str  # of the target, if it is ours
    uri: str  # and else its address
    relation: int
    kind: int
    words: str
    language: str  # of the words
    roles: str
    title: str  # what the record calls a target that is not ours
    title_language: str


class EdgeRow(NamedTuple):
    """Holds one direction of a link as it is published."""

    source: int
    relation: int
    target: int
    skos: int = 1  # 0 where only MADS may have it


class IncomingRow(NamedTuple):
    """Holds an edge to a cited heading, by its target: such a heading has no edges of its own."""

    target: int
    relation: int
    source: int
    skos: int = 1


class SuccessorRow(NamedTuple):
    """Holds the next step from a deleted heading. Its edges lead to the ends of the chain."""

    source: int
    target: int


class ParallelRow(NamedTuple):
    """Holds a heading that parallel links join to others."""

    row_id: int
    root: int  # the lowest row_id in its group


class TopRow(NamedTuple):
    """Holds a top concept of a scheme."""

    row_id: int
    scheme: str


class OutsideRow(NamedTuple):
    """Holds a published link from a heading to a URI elsewhere."""

    row_id: int
    property: str  # a SKOS mapping property, or owl:sameAs, which its entity has
    uri: str
    tag: str = ""  # of the field that states it, if a record does
    field_index: int = -1


class LabelRow(NamedTuple):
    """Holds a label of a heading in use. A conversion stores none, having no use for them."""

    row_id: int
    role: str  # "pref", "alt" or "hidden"
    label: str
    language: str = ""
    key: str = ""
    sort: str = ""
    tag: str = ""
    field_index: int = -1


class AliasRow(NamedTuple):
    """Holds another id of a heading."""

    row_id: int
    rank: int  # an AliasRank
    id: str


class FindingRow(NamedTuple):
    """Holds a finding before it is put into words."""

    row_id: int  # of its record; in a site, its place among that record's findings
    code: str
    tag: str = ""
    field_index: int = -1
    details: str = ""  # JSON
    file: str = ""  # these three are empty until it is reported, unless it has a place of its own
    position: int = 0
    record: str = ""
    dialect: str = ""
    path: str = ""  # of the heading that it is about

    @classmethod
    def of(cls, row_id: int, finding: RawFinding) -> Self:
        """Makes the row of a finding."""
        code, details, tag, index, *place = finding
        return cls._make((row_id, code, tag, index, json.dumps(dict(details)), *place, "", ""))


class FactRow(NamedTuple):
    """Says that a heading counts towards a fact about its scheme."""

    row_id: int
    fact: str  # its name, a tab, and the scheme


class MappingRow(NamedTuple):
    """Holds a mapping as its file states it, turned so that our heading is the subject."""

    set_id: int
    line: int
    path: str  # of the heading, under the base URL
    property: str
    uri: str
    denied: int = 0
    label: str = ""  # of the outside resource
    date: str = ""


class MappingSetRow(NamedTuple):
    """Holds what is known of one file of mappings."""

    set_id: int
    file: str
    title: str
    url: str = ""


class MappedRow(NamedTuple):
    """Holds a mapping that is published, with its source."""

    row_id: int
    property: str
    uri: str
    label: str  # of the outside resource, if the file gave one
    source: str  # the title of the mapping set, or else the name of its file
    source_url: str
    date: str


class MintedRow(NamedTuple):
    """Holds a URI that a resource has or had."""

    path: str
    base: str  # of a former URI; empty for the present one
    name: str  # what follows the base


TABLES = {
    "minted": TableSchema(MintedRow, MintedRow._fields),
    "heading": TableSchema(HeadingRow, ("row_id",)),
    "body": TableSchema(BodyRow, ("row_id",)),
    "link": TableSchema(LinkRow),
    "edge": TableSchema(EdgeRow, ("source", "relation", "target")),
    "incoming": TableSchema(IncomingRow, ("target", "relation", "source")),
    "successor": TableSchema(SuccessorRow, ("source", "target")),
    "parallel": TableSchema(ParallelRow, ("row_id",)),
    "top": TableSchema(TopRow, ("row_id", "scheme")),
    "outside": TableSchema(OutsideRow, ("row_id", "property", "uri")),
    "label": TableSchema(LabelRow),
    "alias": TableSchema(AliasRow),
    "finding": TableSchema(FindingRow),
    "detail": TableSchema(DetailRow, DetailRow._fields),
    "fact": TableSchema(FactRow, FactRow._fields),
    "mapping_set": TableSchema(MappingSetRow, ("set_id",)),
    "mapping": TableSchema(MappingRow, ("set_id", "line")),
    "mapped": TableSchema(MappedRow, ("row_id", "property", "uri")),
}


class Rows(Struct, array_like=True):
    """Gathers rows for the tables of these names. Each has its record's row id first."""

    heading: list[HeadingRow] = field(default_factory=list)
    link: list[LinkRow] = field(default_factory=list)
    label: list[LabelRow] = field(default_factory=list)
    alias: list[AliasRow] = field(default_factory=list)
    outside: list[OutsideRow] = field(default_factory=list)
    finding: list[FindingRow] = field(default_factory=list)

    def add_findings(self, row_id: int, findings: Iterable[RawFinding]) -> None:
        """Adds a record's findings."""
        self.finding += [FindingRow.of(row_id, finding) for finding in findings]

    def pack(self) -> bytes:
        """Packs the rows of one record, for this same software to read."""
        return pack(msgpack.encode(self))

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        """Reads what `pack` wrote."""
        return msgpack.decode(unpack(packed), type=cls)


def plain_rows(packed: bytes) -> list[list[list[Any]]]:
    """Reads packed `Rows` as lists, by table, so that a caller can fill in their row id."""
    tables: list[list[list[Any]]] = msgpack.decode(unpack(packed))
    return tables


class WorkDatabase:
    """Creates a work database, and answers what the other packages ask of it.

    It holds a whole file, or a window of one. Then `elsewhere` counts the facts of all headings
    but the affected ones.
    """

    def __init__(self, path: Path, elsewhere: Mapping[str, int] = {}) -> None:
        self.path = path
        self.db = databases.create(path)
        for name, table in TABLES.items():
            self.db.execute(table.definition(name))
        self.db.execute("CREATE INDEX heading_path ON heading (path)")
        self.size = 0  # the highest row_id given out
        self.hidden: set[str] = set()  # the paths of the records that the library system hides
        self.facts = Counter(elsewhere)

    def reserve(self, count: int) -> int:
        """Reserves `count` row ids for headings yet to be added, and returns the first."""
        self.size += count
        return self.size - count + 1

    def add(self, rows: Rows) -> None:
        """Inserts the rows into their tables."""
        for name in Rows.__struct_fields__:
            databases.insert(self.db, name, getattr(rows, name))

    def close(self) -> None:
        """Closes the connection, and deletes the file."""
        self.db.close()
        self.path.unlink(missing_ok=True)

    def value(self, query: str, *parameters: Any) -> Any:
        """Runs a query, and returns the first column of its first row."""
        return self.db.execute(query, parameters).fetchone()[0]

    def schemes_with(self, name: str, condition: str) -> Counter[str]:
        """Counts by scheme the headings `h` of the whole file that meet an SQL condition.

        This is the only way in which a result may depend on headings that are far away.
        """
        start = f"{name}\t"
        counted = f"FROM heading h WHERE affected AND origin != {Origin.CITED} AND {condition}"
        self.db.execute(f"INSERT INTO fact SELECT row_id, ? || scheme {counted}", (start,))
        query = "SELECT fact, count(*) FROM fact WHERE fact GLOB ? GROUP BY fact"
        self.facts.update(dict(self.db.execute(query, (start + "*",))))
        facts = (fact for fact in +self.facts if fact.startswith(start))
        return Counter({fact.removeprefix(start): self.facts[fact] for fact in facts})

    # Headings

    def headings(self, condition: str, *parameters: Any) -> Iterator[HeadingRow]:
        """Yields the rows of `heading` that meet an SQL condition."""
        return databases.select(self.db, HeadingRow, f"heading WHERE {condition}", *parameters)

    def heading(self, row_id: int) -> HeadingRow:
        """Returns the heading with this row id."""
        return next(self.headings("row_id = ?", row_id))

    def heading_at(self, path: str) -> HeadingRow | None:
        """Returns the heading with this path, if there is one."""
        return next(self.headings("path = ?", path), None)

    def count_headings(self, condition: str = "1") -> int:
        """Counts the affected headings: all, or those that meet an SQL condition."""
        return int(self.value(f"SELECT count(*) FROM heading WHERE affected AND {condition}"))

    def update_heading(self, row_id: int, **columns: str | int) -> None:
        """Sets the named columns of a heading."""
        assignments = ", ".join(f"{name} = ?" for name in columns)
        query = f"UPDATE heading SET {assignments} WHERE row_id = ?"
        self.db.execute(query, (*columns.values(), row_id))

    def record(self, row_id: int) -> Record | None:
        """Returns the record that a row was made from, if the run keeps records."""
        row = self.db.execute("SELECT record FROM body WHERE row_id = ?", (row_id,)).fetchone()
        return unpack_record(row[0]) if row and row[0] else None

    def description(self, row_id: int) -> Description:
        """Returns the triples that a heading has by itself."""
        packed = self.value("SELECT description FROM body WHERE row_id = ?", row_id)
        return unpack_description(packed) if packed else Description()

    def set_description(self, row_id: int, description: Description) -> None:
        """Replaces the triples that a heading has by itself."""
        query = "UPDATE body SET description = ? WHERE row_id = ?"
        self.db.execute(query, (pack_description(description), row_id))

    # Findings

    def add_finding(self, heading: HeadingRow | None, finding: RawFinding, path: str = "") -> None:
        """Adds a finding about a heading's record, or else about the mapping of a `path`."""
        row = FindingRow.of(heading.row_id if heading else 0, finding)
        self.add(Rows(finding=[row._replace(path=path)]))

    def report(self, code: str, query: str, *parameters: Any) -> None:
        """Adds a finding for each row of a query that is about a record.

        The query has the columns `row_id`, `tag` and `field_index`. Each other column is a
        detail of the finding, under its own name.
        """
        columns = self.db.execute(f"SELECT * FROM ({query}) LIMIT 0", parameters).description
        names = [name for name, *_ in columns if name not in ("row_id", "tag", "field_index")]
        details = ", ".join(f"'{name}', q.\"{name}\"" for name in names)
        self.db.execute(
            f"""INSERT INTO finding (row_id, code, tag, field_index, details)
                SELECT h.row_id, ?, q.tag, q.field_index, json_object({details})
                FROM ({query}) q CROSS JOIN heading h ON h.row_id = q.row_id
                WHERE h.origin = {Origin.RECORD}""",
            (code, *parameters),
        )

    def findings(self) -> Iterator[FindingRow]:
        """Yields the findings by the path that they are about, and then as they were made."""
        rows = self.db.execute(
            """SELECT row_number() OVER (PARTITION BY coalesce(h.path, f.path) ORDER BY f.rowid),
                      code, tag, field_index, details, file, position, coalesce(id, record),
                      coalesce(h.dialect, ''), coalesce(h.path, f.path)
               FROM finding f LEFT JOIN heading h USING (row_id)
               WHERE affected IS NOT 0 ORDER BY 10, 1"""
        )
        yield from map(FindingRow._make, rows)

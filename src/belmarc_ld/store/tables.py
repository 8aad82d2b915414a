"""Defines the tables of the work database, each as the type of its rows.

The SQL schema is made from these types, so a new column is one line here. Flags and members of
an enum are stored as plain numbers, which SQLite binds several times faster.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple, get_args

from belmarc_ld.records.findings import RawFinding


class Origin(IntEnum):
    """Says where a row of `heading` comes from."""

    INPUT = 0
    KEPT = 1  # a record of the release that is being updated
    DELETED_EARLIER = 2  # a deletion in the last release, which any record of its id overrules
    VANISHED = 3  # no record: the tombstone of one that the input lacks
    CITED = 4  # no record: the target of a link


CURRENT_ORIGINS = frozenset({Origin.INPUT, Origin.KEPT})  # records that a cataloguer can correct


class AliasRank(IntEnum):
    """Says what kind of other id an alias is. Releases store the numbers."""

    LOOK_ALIKE = 0  # an id with its look-alike letters folded, or without its agency
    FORMER = 1
    WITHOUT_PREFIX = 2  # another id by which it is rightly cited, as BnF cites by digits alone
    OUTSIDE = 3  # a URI elsewhere that names the same thing
    MAPPED = 4  # a URI elsewhere that names a close, broader, narrower or related thing


# The aliases that a link may go by, in the order in which they are tried.
LINKING_RANKS = (AliasRank.LOOK_ALIKE, AliasRank.FORMER, AliasRank.WITHOUT_PREFIX)


class HeadingRow(NamedTuple):
    """Holds an authority record, a catalogue record, a tombstone or a cited heading."""

    row_id: int  # the record's place in the input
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
    hidden: int = 0  # by a flag of the library system, so that the row has no text
    living: int = 0  # whether details of a person who may be alive are withheld
    national: int = 0  # whether BELMARC's own rules apply
    created: str = ""  # the date on which the record was entered, which no edit changes
    dialect: str = "unimarc"  # the record's format, whose tags its findings name
    version: str = ""  # 005 as xsd:dateTime, so that it compares as text
    origin: int = 0  # an Origin
    file: str = ""
    position: int = 0


class BodyRow(NamedTuple):
    """Holds what is bulky, packed. A record that was left out has no description."""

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

    row_id: int
    code: str
    file: str = ""
    position: int = 0
    record: str = ""
    tag: str = ""
    field_index: int = -1
    details: str = "{}"  # JSON


class CoverageRow(NamedTuple):
    """Counts the subfields of one tag and code that met one fate."""

    format: str  # a dialect's name, or "catalogue"
    tag: str
    code: str  # empty for a control field
    outcome: str  # "published", "private", "left-out" or "finding"
    reason: str  # a rule's code, or the English text of a message in the context "coverage"
    count: int  # type: ignore[assignment]


class NoticeRow(NamedTuple):
    """Counts a batch's cases of a finding that is reported once, and holds the first."""

    code: str
    tag: str
    subfield: str
    cases: int
    row_id: int
    file: str
    position: int
    record: str
    field_index: int
    value: str


class TableSchema(NamedTuple):
    """Gives a table's row type and primary key, and writes its SQL from them."""

    row_type: Any
    primary_key: tuple[str, ...] = ()

    @property
    def columns(self) -> str:
        """Lists the columns in the order of the row type's fields."""
        return ", ".join(self.row_type._fields)

    def definition(self, name: str) -> str:
        """Writes the CREATE TABLE statement."""
        parts = [self._column(column) for column in self.row_type._fields]
        if self.primary_key:
            parts.append(f"PRIMARY KEY ({', '.join(self.primary_key)})")
        options = " WITHOUT ROWID" if len(self.primary_key) > 1 else ""
        return f"CREATE TABLE {name} ({', '.join(parts)}){options}"

    def insertion(self, name: str) -> str:
        """Writes the INSERT statement for one row."""
        marks = ", ".join("?" * len(self.row_type._fields))
        return f"INSERT INTO {name} ({self.columns}) VALUES ({marks})"

    def _column(self, name: str) -> str:
        annotation = self.row_type.__annotations__[name]
        sql_type = _SQL_TYPES[(get_args(annotation) or (annotation,))[0]]
        default = self.row_type._field_defaults.get(name)
        return f"{name} {sql_type}" + ("" if default is None else f" DEFAULT {default!r}")


_SQL_TYPES = {int: "INTEGER", str: "TEXT", bytes: "BLOB"}

TABLES = {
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
    "coverage": TableSchema(CoverageRow),
    "notice": TableSchema(NoticeRow),
}


@dataclass(slots=True)
class Rows:
    """Gathers rows for the tables of these names, as a worker makes them."""

    heading: list[HeadingRow] = field(default_factory=list)
    body: list[BodyRow] = field(default_factory=list)
    link: list[LinkRow] = field(default_factory=list)
    label: list[LabelRow] = field(default_factory=list)
    alias: list[AliasRow] = field(default_factory=list)
    outside: list[OutsideRow] = field(default_factory=list)
    finding: list[FindingRow] = field(default_factory=list)
    coverage: list[CoverageRow] = field(default_factory=list)
    notice: list[NoticeRow] = field(default_factory=list)

    def add_findings(
        self, row_id: int, findings: Iterable[RawFinding], file: str, position: int, record: str
    ) -> None:
        """Adds a record's findings. One that knows its own place keeps it."""
        self.finding += [
            FindingRow(
                row_id=row_id,
                code=finding.code,
                file=finding.file or file,
                position=finding.position or position,
                record=finding.record or record,
                tag=finding.field,
                field_index=finding.field_index,
                details=json.dumps(dict(finding.details)),
            )
            for finding in findings
        ]

    def __reduce__(self) -> tuple[type["Rows"], tuple[Any, ...]]:
        """Pickle the rows as plain tuples, which is several times faster.

        Rows that come from another process are therefore fit only for `WorkDatabase.add`.
        """
        return Rows, tuple([*map(tuple, getattr(self, table))] for table in self.__slots__)

"""Defines the two databases of a site, each table as the type of its rows.

A row is true from one release (`since`) until another (`until`). A connection sees one release
through temporary views that have the tables' own names, so no query mentions those two columns.
"""

import os
import sqlite3
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from belmarc_ld.errors import SiteError
from belmarc_ld.mapping.model import RecordType
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.uris import full_id, library_in
from belmarc_ld.store.databases import TableSchema
from belmarc_ld.store.manifest import RECOVERY
from belmarc_ld.store.work_database import (
    AliasRow,
    EdgeRow,
    FindingRow,
    IncomingRow,
    MappedRow,
    MappingRow,
    MintedRow,
    SuccessorRow,
)

FORMAT = 3
PUBLIC, PRIVATE = "site", "private"  # each names a file, and the schema as which it is attached
OPEN = 2**31 - 1  # the `until` of a row that is still true
READ_ERRORS = (SiteError, sqlite3.DatabaseError)  # what reading a damaged site raises

# "replaced" is the label of a deleted heading that this one replaces. Only search knows it.
LabelRole = Literal["pref", "alt", "hidden", "replaced"]


class NewerFormatError(SiteError):
    """A site is not damaged, but a later belmarc-ld wrote it."""


class DamagedError(SiteError):
    """A database is missing or corrupt."""


class State(StrEnum):
    """Says what a source is."""

    IN_USE = "in use"
    DELETED = "deleted"
    BARE = "bare"  # deleted, and without a heading
    HIDDEN = "hidden"  # by a flag of the library system
    VANISHED = "vanished"  # there is no record
    UNUSABLE = "unusable"  # the record cannot be read or mapped


class DocumentRow(NamedTuple):
    """Holds what a resource says of itself. Its links are joined to that on request."""

    path: str
    listed: int  # 0 once it has left the graph, and only its URI answers
    packed: bytes


class IndexedHeading(NamedTuple):
    """Holds what lists show of a record, a tombstone, a cited heading or a work."""

    row_id: int  # the same for a path in every release of a site
    path: str
    id: str
    record_type: RecordType
    deleted: int = 0
    entity_type: str = ""
    mads_class: str = ""
    scheme: str = ""
    label: str = ""  # for a work, its title
    language: str = ""
    scope: str = ""  # its scope notes, which tell homonyms apart
    year: str = ""  # of a work's publication
    provisional: int = 0
    modified: str = ""  # 005 as xsd:dateTime
    created: str = ""
    cataloguing: str = ""  # the record's language
    filing_language: str = ""  # the catalogue that it is in: the primary language of cataloguing
    dialect: str = ""  # the MARC format of its record, or of the last that it had
    key: str = ""  # the heading_key of a heading's label
    sort: str = ""  # its place in filing order, which no other heading has
    facet: str = ""  # as of its label, if search can find it
    root: int = 0  # the first of its group of parallels, if it has any
    is_top: int = 0

    @property
    def name(self) -> str:
        """Returns the label, or the id of a bare deletion, which has none."""
        return self.label or self.id

    @property
    def library(self) -> str:
        """Gives the code of its source, which is empty for the library's own."""
        return library_in(self.path)

    @property
    def full_id(self) -> str:
        """Gives the id, after the code of its source and a slash if it is a partner's."""
        return full_id(self.path)

    @property
    def is_in_use(self) -> bool:
        """Tells whether a cataloguer may use the heading."""
        return self.record_type == "authority" and not self.deleted


class IndexedLabel(NamedTuple):
    """Holds a label of a record that is not deleted, with what search and the alphabet need."""

    row_id: int  # of its heading
    ordinal: int  # its place in the record
    role: LabelRole
    label: str
    language: str
    path: str  # of its heading, which orders equal labels
    folded: str
    facet: str  # what the filters of search select it by, with tabs between the values
    in_use: int  # whether it is an authority record's own
    alphabet: str  # the name of the list of its initial; a hidden label is in none
    sort: str
    first_year: int = 1  # in which the thing lived, existed or was held; after the last if unknown
    last_year: int = 0


class OutsideLink(NamedTuple):
    """Holds a published link from a heading to a URI elsewhere."""

    row_id: int
    property: str
    uri: str


class Member(NamedTuple):
    """Holds a heading's place in a list that may be long, such as that of a class."""

    list: str  # a `list_name`
    sort: str
    row_id: int


class Item(NamedTuple):
    """Names the last release that changed a record's triples or public fields."""

    path: str
    release: int
    record_type: str
    scheme: str
    deleted: int


class Count(NamedTuple):
    """Holds a number that each release changes by the differences of its headings."""

    name: str
    count: int  # type: ignore[assignment]


class Activity(NamedTuple):
    """Says what a release did to one resource."""

    number: int
    type: str  # "Add", "Create", "Update", "Deprecate", "Delete", or in a move "Remove"
    path: str
    record_type: str


class PageRow(NamedTuple):
    """Holds a page of the change feed. All its activities belong to one release."""

    number: int
    release: int
    first: int
    last: int


class Redacted(NamedTuple):
    """Names a path whose past was the last to lose something private or erased."""

    path: str


class SourceRow(NamedTuple):
    """Holds what a site is made from at one path: a record, or what remains of one."""

    path: str
    state: str  # a State
    digest: bytes = b""  # of the record
    version: str = ""  # 005 as xsd:dateTime
    tenths: str = ""  # of a second, in 005
    dialect: str = ""
    identifier: str = ""  # these three are of the OAI-PMH header with which it last came
    datestamp: str = ""
    bare: int = 0  # the header was a deletion, and came with no record
    remains: str = ""  # `Remains` as JSON, where a tombstone needs more than the record says
    accounts: bytes = b""  # for each field, the key of its row in `account`
    rows: bytes = b""  # its packed `Rows`, which only the software of the release can read
    record: bytes = b""  # packed


class KnownFinding(NamedTuple):
    """Holds the id of a finding, by which the next night tells whether it is new."""

    record: str  # its id
    id: str
    code: str
    library: str  # the code of the source


class StateRow(NamedTuple):
    """Sums up what linking made of a heading, to tell whether a change goes on beyond it."""

    path: str
    face: int  # a digest of all that the works that cite it depend on
    digest: int  # of all that its other neighbours' results depend on
    upward: int  # of all that its descendants' results depend on
    facts: str  # a line for each


class VersionedTable(NamedTuple):
    """Describes a table whose rows are true for some releases."""

    file: str
    row_type: Any
    owner: str  # the column by which rows are replaced together
    key: str = ""  # with `since`, the primary key; bulky rows have none
    indexes: tuple[str, ...] = ()
    has_history: bool = False  # whether a row stays when no kept release has it

    @property
    def columns(self) -> str:
        """Lists the columns in the order of the row type's fields."""
        return TableSchema(self.row_type).columns


IS_LISTED_RECORD = "record_type NOT IN ('cited', 'work') AND NOT deleted"
VERSIONED = {
    "document": VersionedTable(PUBLIC, DocumentRow, "path", "", ("(path)",), True),
    "heading": VersionedTable(
        PUBLIC,
        IndexedHeading,
        "row_id",
        "row_id",
        ("(path, until, record_type, deleted)", "(key)", "(root) WHERE root"),
        True,
    ),
    "edge": VersionedTable(PUBLIC, EdgeRow, "source", "source, relation, target", (), True),
    "incoming": VersionedTable(PUBLIC, IncomingRow, "target", "target, relation, source", (), True),
    "label": VersionedTable(
        PUBLIC,
        IndexedLabel,
        "row_id",
        "",
        ("(row_id)", "(folded)", "(alphabet, sort, since, until) WHERE alphabet != ''"),
        True,
    ),
    "item": VersionedTable(
        PUBLIC, Item, "path", "path, scheme", ("(release, path)", "(scheme, release, path)"), True
    ),
    "minted": VersionedTable(PUBLIC, MintedRow, "path", "path, base, name", ("(name)",), True),
    "successor": VersionedTable(PUBLIC, SuccessorRow, "source", "source, target"),
    "alias": VersionedTable(PUBLIC, AliasRow, "row_id", "row_id, rank, id", ("(rank, id)",)),
    "outside": VersionedTable(PUBLIC, OutsideLink, "row_id", "row_id, property, uri"),
    "mapped": VersionedTable(PUBLIC, MappedRow, "row_id", "row_id, property, uri"),
    "listing": VersionedTable(PUBLIC, Member, "row_id", "list, sort", ("(row_id)",)),
    "tally": VersionedTable(PUBLIC, Count, "name", "name"),
    "word": VersionedTable(PUBLIC, Count, "name", "name"),  # how many labels have it
    "activity": VersionedTable(PUBLIC, Activity, "number", "number"),
    "page": VersionedTable(PUBLIC, PageRow, "number", "number"),
    "redacted": VersionedTable(PUBLIC, Redacted, "path", "path"),
    "source": VersionedTable(
        PRIVATE,
        SourceRow,
        "path",
        "",
        ("(path, since, until, state)", "(identifier) WHERE identifier != ''"),
    ),
    # The same as `minted`, since no export could tell them again if the public file were lost.
    "kept_minted": VersionedTable(PRIVATE, MintedRow, "path", "path, base, name", ("(name)",)),
    "state": VersionedTable(PRIVATE, StateRow, "path", "path"),
    "known": VersionedTable(PRIVATE, KnownFinding, "record", "record, library, id"),
    "finding": VersionedTable(PRIVATE, FindingRow, "path", "path, row_id"),
}
INDEXED_PREFIX = 3  # letters

# A release is live once `is_live` is set in the public file. That is the one pointer.
_IN_BOTH = (
    "release (number INTEGER PRIMARY KEY, is_live INTEGER, published TEXT, manifest TEXT)",
    "content (digest TEXT PRIMARY KEY, content TEXT)",
)
_OTHER_TABLES = {
    PUBLIC: [
        # The words, the facet and the periods of the label whose place is the rowid.
        f"""CREATE VIRTUAL TABLE site.posting USING fts5 (words, content = '', columnsize = 0,
                detail = none, tokenize = ascii, prefix = '1 2 {INDEXED_PREFIX}')""",
        # For patterns: the runs of three characters in the labels in use, in lower case.
        """CREATE VIRTUAL TABLE site.trigram_posting USING fts5 (words, content = '',
               columnsize = 0, detail = none, tokenize = 'trigram case_sensitive 1')""",
        "CREATE TABLE site.trigram (trigram TEXT PRIMARY KEY) WITHOUT ROWID",
    ],
    PRIVATE: [
        # Each path that the site has met, with its row id and its last place in an export.
        """CREATE TABLE private.place (row_id INTEGER PRIMARY KEY, path TEXT UNIQUE,
                                       file TEXT DEFAULT '', position INTEGER DEFAULT 0)""",
        # The keys by which a record can be found, and can find others. Stale ones do no harm.
        """CREATE TABLE private.tie (key INTEGER, role INTEGER, row_id INTEGER,
                                     PRIMARY KEY (key, role, row_id)) WITHOUT ROWID""",
        "CREATE TABLE private.account (key INTEGER PRIMARY KEY, account TEXT)",
        "CREATE TABLE private.accepted (id, record, reason, library, PRIMARY KEY (id, library))",
        # By which an erased name is known again.
        "CREATE TABLE private.mark (path TEXT, mark INTEGER, UNIQUE (path, mark))",
        TableSchema(SourceRow).definition(
            "private.hold", "release INTEGER", "code TEXT", "details TEXT", "decision TEXT"
        ),
        TableSchema(MappingRow, ("digest", "path", "set_id", "line")).definition(
            "private.mapping", "digest TEXT"
        ),
    ],
}


def file_of(folder: Path, name: str) -> Path:
    """Gives the path of the public or the private database."""
    return folder / f"{name}.sqlite"


def create_tables(db: sqlite3.Connection, file: str) -> None:
    """Creates the tables of an attached file. Their indexes are quicker to make afterwards."""
    db.execute(f"PRAGMA {file}.user_version = {FORMAT}")
    for table_text in _IN_BOTH:
        db.execute(f"CREATE TABLE {file}.{table_text}")
    for statement in _OTHER_TABLES[file]:
        db.execute(statement)
    for name, table in VERSIONED.items():
        if table.file == file:
            key = (*table.key.split(", "), "since") if table.key else ()
            # A label's `place` is its rank, so that a search may stop at the first rows.
            place = ["place INTEGER PRIMARY KEY"] if name == "label" else []
            more = (*place, "since INTEGER", "until INTEGER")
            db.execute(TableSchema(table.row_type, key).definition(f"{file}.{name}", *more))


def create_indexes(db: sqlite3.Connection, *names: str) -> None:
    """Gives some tables the indexes that they lack."""
    for name in names:
        table = VERSIONED[name]
        for number, index in enumerate((f"(until) WHERE until < {OPEN}", *table.indexes)):
            db.execute(f"CREATE INDEX IF NOT EXISTS {table.file}.{name}_{number} ON {name} {index}")


def show_release(db: sqlite3.Connection, file: str, release: int) -> None:
    """Makes the views through which a connection sees one release."""
    for name, table in VERSIONED.items():
        if table.file == file:
            db.execute(
                f"""CREATE TEMP VIEW {name} AS SELECT * FROM {file}.{name}
                    WHERE +since <= {release} AND +until > {release}"""
            )


def is_damage(error: sqlite3.DatabaseError) -> bool:
    """Tells a corrupt file from a full disk or a lack of rights."""
    cause = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return cause in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or "no such table" in str(error)


def attach(db: sqlite3.Connection, folder: Path, file: str) -> None:
    """Attaches the public or the private database of a site, for reading alone."""
    path = file_of(folder, file)
    try:
        db.execute(f"ATTACH ? AS {file}", (f"{path.absolute().as_uri()}?mode=ro",))
    except sqlite3.DatabaseError as error:
        if is_damage(error) or not path.exists():
            raise DamagedError(f"{path} is missing or damaged ({error}). {RECOVERY}") from error
        if os.access(path, os.R_OK) and os.access(folder, os.W_OK):
            raise
        raise SiteError(
            f"{path} cannot be opened ({error}); this user must be able to read it, and the files "
            "beside it that end in -wal and -shm"
        ) from error
    (number,) = db.execute(f"PRAGMA {file}.user_version").fetchone()
    if number > FORMAT:
        raise NewerFormatError(
            f"{folder} has format {number}, which is newer than this belmarc-ld knows "
            f"(format {FORMAT}); upgrade belmarc-ld"
        )


def connect(folder: Path, file: str, release: int = 0) -> sqlite3.Connection:
    """Opens one database of a site for reading, as it is in a release."""
    db = sqlite3.connect(":memory:", uri=True, check_same_thread=False)
    attach(db, folder, file)
    if release:
        show_release(db, file, release)
    return db


def list_name(*parts: str | int) -> str:
    """Names a stored list or a count. No part has a tab."""
    return "\t".join(map(str, parts))


@cache
def filing_language(tag: str) -> str:
    """Returns the language of the lists that a tag belongs to; none if it is undetermined."""
    return "" if primary(tag) == "und" else primary(tag)

"""Defines the tables of index.sqlite and browse.sqlite, and the rows that are read from them.

Releases of every format stay readable, so the tables keep format 1's layout and only grow. That
layout has quirks, and no module outside `release` may know them:

- Short column names: `n` is the row id, `form` the record type, `kind` the entity type and `type`
  the MADS class.
- A work has its year in `scope`. In format 1 it has the sort key of its title in `key`.
- A link to a cited heading is stored a second time, from that heading, with the relation negated.
- The index that finds links by their target leaves out the relations below 11.

Format 2 adds `heading.filing_language`, `heading.dialect` and the tables `top` and `about`, and has
ICU's sort keys.
"""

import sqlite3
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from belmarc_ld.errors import SiteError
from belmarc_ld.mapping.model import RecordType
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.store import databases

BROWSE = "browse.sqlite"
READ_ERRORS = (SiteError, sqlite3.DatabaseError)  # what reading a damaged release raises

# SQLite uses a partial index only for a query that repeats its condition.
INDEXED_BY_TARGET = "relation >= 11"

INDEX_TABLES = """
PRAGMA user_version = 2;
-- `collation` is the version of what made the sort keys.
CREATE TABLE about (name TEXT PRIMARY KEY, value TEXT);
-- `listed` is 0 for what has left the dumps but whose URI still answers.
CREATE TABLE document (path TEXT NOT NULL UNIQUE, digest BLOB, packed BLOB,
                       listed INTEGER NOT NULL DEFAULT 1);
-- Records, tombstones, cited headings and works.
CREATE TABLE heading (n INTEGER PRIMARY KEY, path TEXT, id TEXT, form TEXT, deleted INTEGER,
                      kind TEXT, type TEXT, scheme TEXT, label TEXT, language TEXT, key TEXT,
                      sort TEXT, scope TEXT, provisional INTEGER, modified TEXT,
                      filing_language TEXT, dialect TEXT);
CREATE TABLE edge (source INTEGER, relation INTEGER, target INTEGER,
                   PRIMARY KEY (source, relation, target)) WITHOUT ROWID;
CREATE TABLE parallel (n INTEGER PRIMARY KEY, root INTEGER);
-- Of records that are not deleted. browse.sqlite holds its rowids.
CREATE TABLE label (n INTEGER, role TEXT, label TEXT, language TEXT, sort TEXT);
CREATE TABLE top (n INTEGER PRIMARY KEY);
CREATE TABLE classed (path TEXT, n INTEGER);
-- The next step only, which a tombstone needs when its chain changes.
CREATE TABLE successor (source INTEGER, target INTEGER, PRIMARY KEY (source, target));
-- Other ids of a heading, and its URIs elsewhere. `rank` is an AliasRank.
CREATE TABLE alias (id TEXT, rank INTEGER, n INTEGER, PRIMARY KEY (id, rank, n)) WITHOUT ROWID;
CREATE TABLE former (path TEXT PRIMARY KEY, target TEXT) WITHOUT ROWID;
"""

BROWSE_TABLES = """
-- `members` are numbers of four bytes, lowest byte first, in the order in which they are shown.
CREATE TABLE list (kind TEXT, owner TEXT, scheme TEXT, language TEXT, parent TEXT, members BLOB);
CREATE UNIQUE INDEX list_owner ON list (kind, owner, scheme, language);
CREATE INDEX list_parent ON list (kind, scheme, language, parent, owner);
"""

LabelRole = Literal["pref", "alt", "hidden"]


class IndexedHeading(NamedTuple):
    """Holds what lists show of a record, a tombstone, a cited heading or a work."""

    row_id: int  # means nothing in another release
    path: str  # under the base URL
    id: str
    record_type: RecordType
    deleted: int
    entity_type: str
    mads_class: str
    scheme: str
    label: str  # for a work, its title
    language: str
    scope: str  # its scope notes, which tell homonyms apart
    year: str  # of a work's publication
    provisional: int
    modified: str  # 005 as xsd:dateTime
    filing_language: str  # the catalogue that it is in: the primary language of cataloguing
    dialect: str  # the MARC format of its record, or of the last that it had

    @property
    def name(self) -> str:
        """Returns the label, or the id of a bare deletion, which has none."""
        return self.label or self.id

    @property
    def is_in_use(self) -> bool:
        """Tells whether a cataloguer may use the heading."""
        return self.record_type == "authority" and not self.deleted


class IndexedLabel(NamedTuple):
    """Holds a heading, a variant or a hidden variant of a record that is not deleted."""

    row_id: int  # of its heading
    role: LabelRole
    text: str
    language: str


_STORED_AS = {
    "row_id": "h.n",
    "record_type": "h.form",
    "entity_type": "h.kind",
    "mads_class": "h.type",
    "scope": "iif(h.form = 'work', '', h.scope)",
    "year": "iif(h.form = 'work', h.scope, '')",
}
_STORED_IN_FORMAT_1 = {
    **_STORED_AS,
    "filing_language": "substr(h.language, 1, instr(h.language || '-', '-') - 1)",
    "dialect": "'unimarc'",
}
FILING_ORDER = "h.sort, h.scope, h.path"
NEWEST_FIRST = "h.scope DESC, h.sort, h.path"  # of works


@cache
def filing_language(tag: str) -> str:
    """Returns the language of the lists that a tag belongs to; none if it is undetermined."""
    return "" if primary(tag) == "und" else primary(tag)


def is_format_1(db: sqlite3.Connection, schema: str = "main") -> bool:
    """Tells whether an index lacks what format 2 added."""
    return not db.execute(f"PRAGMA {schema}.user_version").fetchone()[0]


@cache
def heading_columns(*, format_1: bool) -> str:
    """Writes the columns of an IndexedHeading, to be selected from `heading h`."""
    return ", ".join(f"coalesce({stored}, '')" for stored in _stored_as(format_1).values())


def _stored_as(format_1: bool) -> dict[str, str]:
    known = _STORED_IN_FORMAT_1 if format_1 else _STORED_AS
    return {name: known.get(name, f"h.{name}") for name in IndexedHeading._fields}


def attach_index(db: sqlite3.Connection, path: Path) -> None:
    """Gives a connection read-only views of an index, for work on all of its rows in SQL.

    - `index_heading` has the fields of IndexedHeading.
    - `index_label` has row_id, role, label and language.
    - `index_link` has source, relation and target.
    - `index_alias` has id, rank and row_id.
    - `index_former` has path and target.
    """
    db.execute("ATTACH ? AS release_index", (databases.finished(path),))
    stored = _stored_as(is_format_1(db, "release_index"))
    columns = ", ".join(f"{column} AS {name}" for name, column in stored.items())
    views = {
        "heading": f"{columns} FROM release_index.heading h",
        "label": "n AS row_id, role, label, language FROM release_index.label",
        "link": "source, relation, target FROM release_index.edge WHERE relation > 0",
        "alias": "id, rank, n AS row_id FROM release_index.alias",
        "former": "path, target FROM release_index.former",
    }
    for name, query in views.items():
        db.execute(f"CREATE TEMP VIEW index_{name} AS SELECT {query}")

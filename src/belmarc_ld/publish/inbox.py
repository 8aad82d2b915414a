"""Keeps a run's input on disk, with the findings that are to be reported."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from belmarc_ld.mapping.uris import library_in
from belmarc_ld.publish.entries import Entry, Fate, Loaded, placed
from belmarc_ld.publish.versions import latest_believable
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store import databases, schema
from belmarc_ld.store.databases import AFTER_ALL, LISTED, TableSchema, column, json_list
from belmarc_ld.store.schema import PRIVATE, VERSIONED, SourceRow
from belmarc_ld.store.tables import TABLES, FindingRow

# A finding's row id is its record's place in the input. Records of the site come after those, and
# last comes what is about no record.
KEPT, LAST = 1 << 40, 1 << 41
CHOSEN = f"fate IN ({Fate.NEW}, {Fate.SAME})"

_ENTRY = (
    *("row_id INTEGER PRIMARY KEY", "file TEXT", "position INTEGER", "record_id TEXT"),
    *("fate INTEGER", "description BLOB", "ties TEXT"),
)


class Inbox:
    """Holds the entries of a run, and sees the sources of the release that it follows, if any."""

    def __init__(self, path: Path, site: tuple[Path, int] | None, library: str = "") -> None:
        self.db = db = databases.create(path)
        db.execute(TableSchema(SourceRow).definition("entry", *_ENTRY))
        db.execute(TABLES["finding"].definition("run_finding"))
        db.execute(TABLES["mapping"].definition("run_mapping"))
        db.execute("CREATE INDEX run_finding_code ON run_finding (code)")
        if site:
            schema.attach(db, site[0], PRIVATE)
            schema.show_release(db, PRIVATE, site[1])
        else:
            db.execute(TableSchema(SourceRow).definition("source"))
            db.execute(TABLES["minted"].definition("kept_minted"))
        db.execute(TABLES["minted"].definition("run_minted"))
        db.execute("CREATE INDEX run_minted_name ON run_minted (name)")
        db.execute(
            """CREATE TEMP VIEW all_minted AS SELECT * FROM run_minted
               UNION ALL SELECT path, base, name FROM kept_minted k
               WHERE NOT EXISTS (SELECT 1 FROM run_minted WHERE path = k.path)"""
        )
        self.library = library  # the code of the input's source
        db.create_function("is_of_input", 1, lambda path: library_in(path) == library)
        self.accounts: dict[int, str] = {}
        self.size = 0  # the highest row id given out
        self.input_size = 0  # and the highest that is of the input
        self.newest = ""  # the latest 005 of the input, which tells how old the file is

    def reserve(self, count: int) -> int:
        """Reserves `count` row ids for entries yet to be added, and returns the first."""
        self.size += count
        return self.size - count + 1

    def add(self, loaded: Loaded) -> None:
        """Adds what a worker has made, in place of any entries of the same row ids."""
        databases.insert(self.db, "entry", loaded.entries)
        databases.insert(self.db, "run_finding", loaded.findings)
        self.accounts.update(loaded.accounts)

    def put(self, entry: Entry) -> None:
        """Adds or replaces one entry."""
        self.add(Loaded([entry._replace(row_id=entry.row_id or self.reserve(1)).flat()], [], {}))

    def end_input(self) -> None:
        """Notes that later entries are not of the input, and indexes those that are."""
        self.input_size = self.size
        for name, index in (
            ("path", "(path, fate, state, version)"),
            ("fate", "(fate, path)"),
            ("identifier", "(identifier) WHERE identifier != ''"),
        ):
            self.db.execute(f"CREATE INDEX IF NOT EXISTS entry_{name} ON entry {index}")
        query = "SELECT max(version) FROM entry INDEXED BY entry_path WHERE version <= ?"
        self.newest = column(self.db, query, latest_believable())[0] or ""

    def newest_admitted(self, known: str) -> str:
        """Gives the latest 005 that the site has taken. One that it left out dates nothing."""
        query = f"""SELECT max(version) FROM entry INDEXED BY entry_path
                    WHERE version > ? AND version <= ? AND fate <= {Fate.SAME.value}"""
        return column(self.db, query, known, latest_believable())[0] or known

    def entries(self, condition: str, *parameters: object) -> Iterator[Entry]:
        """Yields the entries that meet an SQL condition."""
        return map(Entry.of, self.db.execute(f"SELECT * FROM entry WHERE {condition}", parameters))

    def arrived(self, path: str) -> Entry | None:
        """Returns the record of the input that is to be published at a path."""
        return next(
            self.entries(f"path = ? AND {CHOSEN} AND +row_id <= {self.input_size}", path), None
        )

    def mapped(self, path: str) -> Entry | None:
        """Returns the entry that is to be published at a path, if this run has mapped it."""
        return next(self.entries(f"path = ? AND fate = {Fate.NEW}", path), None)

    def stored(self, path: str) -> SourceRow | None:
        """Returns the source that the site has had at a path so far."""
        query = f"SELECT {VERSIONED['source'].columns} FROM source WHERE path = ?"
        row = self.db.execute(query, (path,)).fetchone()
        return SourceRow._make(row) if row else None

    def fates(self) -> Counter[int]:
        """Counts the records of the input by their fate."""
        query = "SELECT fate, count(*) FROM entry WHERE +row_id <= ? GROUP BY fate"
        return Counter(dict(self.db.execute(query, (self.input_size,))))

    # OAI-PMH names a deleted record by its identifier alone, which need not resemble its 001. So
    # a site remembers which identifier each record came with.

    def paths_with(self, identifier: str) -> list[str]:
        """Finds the records that came with an identifier: in this run, or else earlier."""
        query = "SELECT DISTINCT path FROM {} WHERE identifier = ? AND identifier != ''"
        query += " AND is_of_input(path)"
        tonight = column(self.db, f"{query.format('entry')} AND NOT bare AND {CHOSEN}", identifier)
        return tonight or column(self.db, query.format("source"), identifier)

    def identifiers_at(self, path: str) -> list[str]:
        """Finds the identifiers that the record at a path came with: tonight, or else earlier."""
        query = "SELECT identifier FROM {} WHERE path = ? AND +identifier != ''"
        tonight = column(self.db, f"{query.format('entry')} AND NOT bare AND +{CHOSEN}", path)
        return tonight or column(self.db, query.format("source"), path)

    def is_deleted(self, identifier: str) -> bool:
        """Tells whether the input has a bare deletion of an identifier."""
        return any(self.entries("identifier = ? AND identifier != '' AND bare", identifier))

    def some_beginning_with(self, prefix: str, limit: int) -> list[tuple[str, str]]:
        """Gives the identifier and the path of some records of one repository."""
        within = "identifier > ?1 AND identifier < ?2 AND identifier != '' AND NOT bare"
        within += " AND is_of_input(path)"
        query = f"""SELECT identifier, path FROM entry WHERE {within} AND +{CHOSEN}
                    UNION ALL SELECT identifier, path FROM source WHERE {within} LIMIT ?3"""
        return self.db.execute(query, (prefix, prefix + AFTER_ALL, limit)).fetchall()

    # Findings

    def add_finding(self, entry: Entry | None, finding: RawFinding) -> None:
        """Adds a finding that holds only for this input, about one of its records or about none."""
        row = FindingRow.of(LAST, finding)
        self.add_findings([placed(row, entry) if entry else row])

    def add_findings(self, rows: Iterable[FindingRow]) -> None:
        """Adds findings that have their row ids and places."""
        databases.insert(self.db, "run_finding", rows)

    def findings(
        self, only: str = "", records: Iterable[str] | None = None
    ) -> Iterator[tuple[int, RawFinding]]:
        """Yields findings in order with their row ids: all, or those of a code or some records."""
        rows = self.db.execute(
            f"""SELECT row_id, code, details, tag, field_index, file, position, record, dialect
                FROM run_finding WHERE {"code" if only else repr("")} = ?
                AND ({int(records is None)} OR record IN {LISTED}) ORDER BY row_id, rowid""",
            (only, json_list(records or ())),
        )
        for row_id, code, text, *place, dialect in rows:
            yield row_id, RawFinding(code, {"dialect": dialect, **json.loads(text)}, *place)

    def finding_counts(self) -> Counter[str]:
        """Counts the findings of each code, in the order of the codes."""
        query = "SELECT code, count(*) FROM run_finding GROUP BY code ORDER BY code"
        return Counter(dict(self.db.execute(query)))

"""Keeps the whole input on disk, in tables that links can be resolved and checked on."""

import json
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from belmarc_ld.mapping.rdf.describe import Description
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.store import databases
from belmarc_ld.store.packing import pack_description, unpack_description, unpack_record
from belmarc_ld.store.tables import CURRENT_ORIGINS, TABLES, HeadingRow, Origin, Rows

_PATHS_IN_A_QUERY = 1000


class WorkDatabase:
    """Creates a run's work database, and answers what the other packages ask of it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.db = databases.create(path)
        for name, table in TABLES.items():
            self.db.execute(table.definition(name))
        self.size = 0  # the highest row_id given out

    def reserve(self, count: int) -> int:
        """Reserves `count` row ids for records yet to be added, and returns the first."""
        self.size += count
        return self.size - count + 1

    def add(self, rows: Rows) -> None:
        """Inserts the rows into their tables."""
        for name in Rows.__slots__:
            databases.insert(self.db, name, getattr(rows, name))

    def commit(self) -> None:
        """Writes everything to the file, where workers can read it."""
        self.db.commit()

    def release_memory(self) -> None:
        """Empties the page cache, before a stage that needs the memory more."""
        self.db.execute("PRAGMA shrink_memory")

    def close(self) -> None:
        """Closes the connection."""
        self.db.close()

    def value(self, query: str, *parameters: Any) -> Any:
        """Runs a query, and returns the first column of its first row."""
        return self.db.execute(query, parameters).fetchone()[0]

    # Headings

    def headings(self, condition: str, *parameters: Any) -> Iterator[HeadingRow]:
        """Yields the rows of `heading` that meet an SQL condition."""
        query = f"SELECT {TABLES['heading'].columns} FROM heading WHERE {condition}"
        return map(HeadingRow._make, self.db.execute(query, parameters))

    def heading(self, row_id: int) -> HeadingRow:
        """Returns the heading with this row id."""
        return next(self.headings("row_id = ?", row_id))

    def heading_at(self, path: str) -> HeadingRow | None:
        """Returns the heading with this path, if there is one."""
        return next(self.headings("path = ?", path), None)

    def missing_paths(self, paths: Iterable[str]) -> Iterator[str]:
        """Yields those of the paths that no heading has, in their order."""
        query = """SELECT value FROM json_each(?) asked
                   WHERE NOT EXISTS (SELECT 1 FROM heading h WHERE h.path = asked.value)
                   ORDER BY asked.key"""
        remaining = iter(paths)
        while batch := list(islice(remaining, _PATHS_IN_A_QUERY)):
            yield from [path for (path,) in self.db.execute(query, (json.dumps(batch),))]

    def count_headings(self, origin: Origin | None = None) -> int:
        """Counts the rows of `heading`: all, or those of one origin."""
        condition = "" if origin is None else f"WHERE origin = {origin}"
        return int(self.value(f"SELECT count(*) FROM heading {condition}"))

    def deleted_paths(self, *, works: bool) -> Iterator[str]:
        """Yields the paths of the deleted and vanished catalogue records, or else headings."""
        query = "SELECT path FROM heading WHERE deleted AND (record_type = 'work') = ?"
        return (path for (path,) in self.db.execute(query, (works,)))

    def hidden_paths(self) -> set[str]:
        """Returns the paths of the records that the library system hides, once those are known."""
        return {path for (path,) in self.db.execute("SELECT path FROM hidden")}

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
        return unpack_description(
            self.value("SELECT description FROM body WHERE row_id = ?", row_id)
        )

    def set_description(self, row_id: int, description: Description) -> None:
        """Replaces the triples that a heading has by itself."""
        query = "UPDATE body SET description = ? WHERE row_id = ?"
        self.db.execute(query, (pack_description(description), row_id))

    # Findings

    def add_finding(self, heading: HeadingRow | None, finding: RawFinding) -> None:
        """Adds a finding about a heading's record. One about no record comes after all others."""
        rows = Rows()
        if heading:
            rows.add_findings(heading.row_id, [finding], heading.file, heading.position, heading.id)
        else:
            rows.add_findings(self.size + 1, [finding], "", 0, "")
        self.add(rows)

    def report(self, code: str, query: str, *parameters: Any) -> None:
        """Adds a finding for each row of a query that is about a current record.

        The query has the columns `row_id`, `tag` and `field_index`. Each other column is a
        detail of the finding, under its own name.
        """
        columns = self.db.execute(f"SELECT * FROM ({query}) LIMIT 0", parameters).description
        names = [name for name, *_ in columns if name not in ("row_id", "tag", "field_index")]
        details = ", ".join(f"'{name}', q.\"{name}\"" for name in names)
        self.db.execute(
            f"""INSERT INTO finding
                    (row_id, code, file, position, record, tag, field_index, details)
                SELECT h.row_id, ?, h.file, h.position, h.id, q.tag, q.field_index,
                       json_object({details})
                FROM ({query}) q CROSS JOIN heading h ON h.row_id = q.row_id
                WHERE h.origin IN {databases.sql_list(CURRENT_ORIGINS)}""",
            (code, *parameters),
        )

    def findings(self, only: str = "", limit: int = -1) -> Iterator[tuple[int, RawFinding]]:
        """Yields the findings, or `only` those of one code, in input order with their row ids."""
        for row_id, code, file, position, record, tag, index, text, dialect in self.db.execute(
            """SELECT row_id, code, f.file, f.position, record, tag, field_index, details, dialect
               FROM finding f LEFT JOIN heading USING (row_id)
               WHERE ? IN (code, '') ORDER BY row_id, f.rowid LIMIT ?""",
            (only, limit),
        ):
            details = {"dialect": dialect or "", **json.loads(text)}
            yield row_id, RawFinding(code, details, tag, index, file, position, record)

    def finding_counts(self) -> dict[str, int]:
        """Counts the findings of each code."""
        return dict(self.db.execute("SELECT code, count(*) FROM finding GROUP BY code"))

    def count_findings(self, code: str) -> int:
        """Counts the findings of one code."""
        return int(self.value("SELECT count(*) FROM finding WHERE code = ?", code))

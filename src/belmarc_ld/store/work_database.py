"""Keeps some headings on disk, in tables that links can be resolved and checked on."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.store import databases
from belmarc_ld.store.packing import pack_description, unpack_description, unpack_record
from belmarc_ld.store.tables import TABLES, FindingRow, HeadingRow, Origin, Rows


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

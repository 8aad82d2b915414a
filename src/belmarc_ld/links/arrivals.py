"""Keeps how records arrived: the OAI-PMH header of each, and the ids of those left out.

OAI-PMH names a deleted record by its identifier alone, which need not resemble its 001. So a site
remembers which identifier each record came with.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.envelopes import Envelope
from belmarc_ld.records.model import Reading
from belmarc_ld.store.packing import to_json
from belmarc_ld.store.tables import HeadingRow, Origin, TableSchema
from belmarc_ld.store.work_database import WorkDatabase

_TENTHS = re.compile(r"[.,]([1-9])\s*$")


class ArrivalRow(NamedTuple):
    """Holds what `heading` does not say of a record. Most records need no such row."""

    row_id: int
    file: str = ""
    position: int = 0
    record_id: str = ""
    left_out: int = 0
    tenths: str = ""  # of a second, in 005
    identifier: str = ""  # from here on, its OAI-PMH header
    datestamp: str = ""
    bare: int = 0  # the header is a deletion, and came with no record

    @property
    def envelope(self) -> Envelope:
        """Returns the OAI-PMH header, which is empty if there was none."""
        return Envelope(self.identifier, self.datestamp, bool(self.bare), bool(self.bare))


class EnvelopeRow(NamedTuple):
    """Holds the OAI-PMH header with which a published record last came."""

    path: str
    identifier: str
    datestamp: str = ""
    bare: int = 0


_TABLES = {
    "arrival": TableSchema(ArrivalRow, ("row_id",)),
    "published_envelope": TableSchema(EnvelopeRow, ("path",)),
}
_ARRIVED = "arrival a CROSS JOIN heading h USING (row_id)"


def arrival_of(row_id: int, reading: Reading, is_mapped: bool) -> ArrivalRow | None:
    """Makes a record's row, if there is anything to keep."""
    record, envelope = reading.record, reading.envelope
    tenths = _TENTHS.search(record.control("005")) if record else None
    if is_mapped and not tenths and not envelope:
        return None
    envelope = envelope or Envelope("", "")
    visible_id = next((finding.record for finding in reading.findings if finding.record), "")
    return ArrivalRow(
        row_id=row_id,
        file=reading.file,
        position=reading.position,
        record_id=plain(record.control("001") if record else visible_id),
        left_out=int(not is_mapped and not envelope.bare),
        tenths=tenths[1] if tenths else "",
        identifier=envelope.identifier,
        datestamp=envelope.datestamp,
        bare=int(envelope.bare),
    )


class Arrivals:
    """Owns the work database's tables of tonight's arrivals and of the published envelopes."""

    def __init__(self, work_db: WorkDatabase) -> None:
        self._db = work_db.db
        for name, table in _TABLES.items():
            self._db.execute(table.definition(name))
            self._db.execute(f"CREATE INDEX {name}_identifier ON {name} (identifier)")

    def add(self, rows: Iterable[ArrivalRow]) -> None:
        """Adds the rows of a batch."""
        self._db.executemany(_TABLES["arrival"].insertion("arrival"), rows)

    def add_published(self, lines: Iterable[bytes]) -> None:
        """Adds the envelopes that the last release stores, a line for each."""
        insertion = _TABLES["published_envelope"].insertion("published_envelope")
        self._db.executemany(insertion, map(json.loads, lines))

    def left_out(self) -> Iterator[ArrivalRow]:
        """Yields the records that could not be read or mapped."""
        return self._arrivals("left_out")

    def bare_deletions(self) -> Iterator[ArrivalRow]:
        """Yields the deleted headers that came with no record."""
        return self._arrivals("bare")

    def of(self, heading: HeadingRow) -> ArrivalRow:
        """Tells how a record arrived: tonight, or else when it was published."""
        arrival = next(self._arrivals("row_id = ?", heading.row_id), ArrivalRow(heading.row_id))
        if heading.origin == Origin.INPUT:
            return arrival
        query = "SELECT identifier, datestamp, bare FROM published_envelope WHERE path = ?"
        row = self._db.execute(query, (heading.path,)).fetchone()
        identifier, datestamp, bare = row or ("", "", 0)
        return arrival._replace(identifier=identifier, datestamp=datestamp, bare=bare)

    def paths_with(self, identifier: str) -> list[str]:
        """Finds the records that came with an identifier: tonight, or else earlier."""
        tonight = f"SELECT DISTINCT path FROM {_ARRIVED} WHERE identifier = ? AND NOT bare"
        earlier = "SELECT path FROM published_envelope WHERE identifier = ?"
        return self._column(tonight, identifier) or self._column(earlier, identifier)

    def identifiers_at(self, path: str) -> list[str]:
        """Finds the identifiers that the record at a path came with: tonight, or else earlier."""
        tonight = """SELECT identifier FROM heading CROSS JOIN arrival USING (row_id)
                     WHERE path = ? AND identifier != '' AND NOT bare"""
        earlier = "SELECT identifier FROM published_envelope WHERE path = ?"
        return self._column(tonight, path) or self._column(earlier, path)

    def is_deleted(self, identifier: str) -> bool:
        """Tells whether tonight's input has a bare deletion of an identifier."""
        return any(self._arrivals("identifier = ? AND bare", identifier))

    def some_beginning_with(self, prefix: str, limit: int) -> list[tuple[str, str]]:
        """Gives the identifier and the path of some records of one repository."""
        within = "identifier > ?1 AND identifier < ?1 || char(1114111) AND NOT bare"
        query = f"""SELECT identifier, path FROM {_ARRIVED} WHERE {within}
                    UNION ALL SELECT identifier, path FROM published_envelope WHERE {within}
                    LIMIT ?2"""
        return self._db.execute(query, (prefix, limit)).fetchall()

    def renamed_paths(self) -> list[str]:
        """Finds the published records whose identifier has come with another 001 tonight."""
        return self._column(
            f"""SELECT p.path FROM {_ARRIVED} CROSS JOIN published_envelope p USING (identifier)
                WHERE identifier != '' AND NOT a.bare AND p.path != h.path AND 1 = (
                    SELECT count(*) FROM published_envelope o WHERE o.identifier = a.identifier)"""
        )

    def settled_envelopes(self) -> Iterator[EnvelopeRow]:
        """Yields, by path, the envelopes that the new release is to remember.

        A record that came in a file keeps its identifier, but the datestamp is no longer its own.
        """
        rows = self._db.execute(
            f"""SELECT path, identifier, datestamp, bare FROM {_ARRIVED} WHERE identifier != ''
                UNION ALL
                SELECT path, identifier, iif(origin = {Origin.INPUT}, '', datestamp),
                       bare AND origin != {Origin.INPUT}
                FROM published_envelope p CROSS JOIN heading USING (path)
                WHERE row_id NOT IN (SELECT row_id FROM arrival WHERE identifier != '')
                  AND NOT EXISTS (SELECT 1 FROM {_ARRIVED} WHERE a.identifier = p.identifier)
                ORDER BY 1"""
        )
        return map(EnvelopeRow._make, rows)

    def _arrivals(self, condition: str, *parameters: object) -> Iterator[ArrivalRow]:
        query = f"SELECT {_TABLES['arrival'].columns} FROM arrival WHERE {condition}"
        return map(ArrivalRow._make, self._db.execute(query, parameters))

    def _column(self, query: str, *parameters: object) -> list[str]:
        return [value for (value,) in self._db.execute(query, parameters)]


def envelope_line(envelope: EnvelopeRow) -> bytes:
    """Writes an envelope as the line that a release stores."""
    return to_json(envelope).encode() + b"\n"

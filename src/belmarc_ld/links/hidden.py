"""Keeps the records that the library system hides out of a run, with the links to them."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator

from belmarc_ld.links.versions import drop_records
from belmarc_ld.mapping.uris import decode_segment, path_of
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.packing import stored_json_line
from belmarc_ld.store.resources import PathRange
from belmarc_ld.store.tables import Origin
from belmarc_ld.store.work_database import WorkDatabase

_TO_HIDDEN = """iif(target_path != '', without_agency(target_path), local_path)
                IN (SELECT without_agency(path) FROM hidden)"""


def set_aside_hidden(work_db: WorkDatabase) -> int:
    """Moves the hidden records from `heading` to `hidden`, and counts those of the input.

    One that was published is then missing, and so becomes a tombstone. One that an export lacks
    stays away, even if no flag hides it any more.
    """
    work_db.db.execute(
        """CREATE TABLE hidden AS
           SELECT row_id, path, file, position FROM heading WHERE hidden ORDER BY path"""
    )
    arrived = list(work_db.headings(f"hidden AND origin = {Origin.INPUT}"))
    for row in arrived:
        work_db.add_finding(row, RawFinding("hidden-record", {}))
    gone = work_db.headings(f"hidden OR (origin = {Origin.DELETED_EARLIER} AND NOT deleted)")
    drop_records(work_db, [row.row_id for row in gone])
    return len(arrived)


def unlink_hidden(work_db: WorkDatabase) -> None:
    """Withholds each link to a hidden record, since its text is that record's heading."""
    db = work_db.db
    db.create_function("without_agency", 1, _without_agency, deterministic=True)
    db.execute(
        f"""CREATE TABLE hidden_link AS SELECT source AS row_id, tag, field_index, label FROM link
            WHERE EXISTS (SELECT 1 FROM hidden) AND {_TO_HIDDEN}"""
    )
    if work_db.value("SELECT count(*) FROM hidden_link"):
        work_db.report("link-to-hidden", "SELECT * FROM hidden_link")
        db.execute(f"DELETE FROM link WHERE {_TO_HIDDEN}")


def _without_agency(path: str) -> str:
    """Gives auth/7 for the path of "(XX-1)7". A hidden record has no heading to confirm it by."""
    kind, _, segment = path.partition("/")
    return path_of(kind, decode_segment(segment).rpartition(")")[2].strip()) if segment else ""


def hidden_lines(work_db: WorkDatabase) -> Iterator[bytes]:
    """Yields the hidden records as a release stores them, so that an update knows of them."""
    query = "SELECT record, file, position FROM hidden CROSS JOIN body USING (row_id)"
    return (stored_json_line(*row) for row in work_db.db.execute(query))


def fields_citing_hidden(db: sqlite3.Connection, span: PathRange) -> dict[int, set[int]]:
    """Gives by row id the fields of some records that `unlink_hidden` withheld.

    A name and title loses only its link: the heading is that record's own, and is not hidden.
    """
    fields = defaultdict(set)
    for row_id, index in db.execute(
        """SELECT row_id, field_index FROM hidden_link CROSS JOIN heading USING (row_id)
           WHERE path BETWEEN ? AND ? AND tag >= '3' """,
        span,
    ):
        fields[row_id].add(index)
    return dict(fields)

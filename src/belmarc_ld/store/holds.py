"""Keeps the records that a release has held back, with what the library has decided of them."""

import json
import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from belmarc_ld.store import databases
from belmarc_ld.store.schema import SourceRow

HELD, APPROVED, REJECTED = "held", "approved", "rejected"


class Hold(NamedTuple):
    """Holds a record, with the finding that says why it is not published."""

    source: SourceRow
    code: str
    details: dict[str, str]
    decision: str = HELD


def read_holds(db: sqlite3.Connection, release: int, *, later: bool = False) -> dict[str, Hold]:
    """Reads a release's holds by path, and with `later` those of a draft that have been decided."""
    rows = db.execute(
        f"""SELECT * FROM private.hold
            WHERE release = ?1 OR (?2 AND release > ?1 AND decision != '{HELD}')
            ORDER BY release, path""",
        (release, later),
    )
    return {
        path: Hold(SourceRow(path, *source), code, json.loads(details), decision)
        for path, *source, _release, code, details, decision in rows
    }


def write_holds(db: sqlite3.Connection, release: int, holds: Iterable[Hold]) -> None:
    """Stores the holds of a release, in place of its own and of any draft's."""
    db.execute("DELETE FROM private.hold WHERE release >= ?", (release,))
    rows = (
        (*one.source, release, one.code, json.dumps(one.details), one.decision) for one in holds
    )
    databases.insert(db, "private.hold", rows)


def count_waiting(holds: Iterable[Hold]) -> int:
    """Counts the holds that nobody has decided."""
    return sum(one.decision == HELD for one in holds)

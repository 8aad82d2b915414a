"""Keeps what a run of `link` has found so far, so that the next run can go on from there."""

import logging
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.errors import ResourceError, SettingsError
from belmarc_ld.store.databases import TableSchema

log = logging.getLogger(__name__)


class Proposal(NamedTuple):
    """Holds a link that was found, and why it is sure or is not."""

    path: str  # of our heading
    uri: str
    property: str
    label: str = ""
    other_label: str = ""
    thing: str = ""  # the same for a heading and its parallels
    sure: int = 0
    justification: str = "semapv:UnspecifiedMatching"
    evidence: str = ""


_PROPOSALS = TableSchema(Proposal, ("path", "uri"))


class Journal:
    """Stores proposals together with the place that the run has reached."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    @property
    def place(self) -> str:
        """Returns what the last `save` gave as its place, or nothing in a new run."""
        return str(self._db.execute("SELECT place FROM run").fetchone()[0])

    @property
    def done(self) -> int:
        """Counts the headings or rows that are behind that place."""
        return int(self._db.execute("SELECT done FROM run").fetchone()[0])

    def save(self, proposals: Iterable[Proposal], place: str, count: int) -> None:
        """Stores the outcome of `count` more headings or rows: all of it, or none."""
        with self._db:
            marks = ", ".join("?" * len(Proposal._fields))
            self._db.executemany(f"INSERT OR IGNORE INTO proposal VALUES ({marks})", proposals)
            self._db.execute("UPDATE run SET place = ?, done = done + ?", (place, count))

    def doubt_rivals(self) -> None:
        """Sends to review the sure links that would make two things one, here or there."""
        same = "sure AND property IN ('owl:sameAs', 'skos:exactMatch')"
        with self._db:
            self._db.execute(
                f"""UPDATE proposal SET sure = 0, evidence = evidence || iif(
                        uri IN (SELECT uri FROM proposal WHERE {same}
                                GROUP BY uri HAVING min(thing) != max(thing)),
                        '; another of our headings matches it too',
                        '; the heading has another match too')
                    WHERE {same} AND (
                        uri IN (SELECT uri FROM proposal WHERE {same}
                                GROUP BY uri HAVING min(thing) != max(thing))
                        OR path IN (SELECT path FROM proposal WHERE {same}
                                    GROUP BY path HAVING count(*) > 1))"""
            )

    def proposals(self) -> Iterator[Proposal]:
        """Yields all that was found, by heading."""
        rows = self._db.execute(f"SELECT {_PROPOSALS.columns} FROM proposal ORDER BY path, uri")
        return map(Proposal._make, rows)


@contextmanager
def open_journal(output: Path, task: Iterable[str], *, restart: bool) -> Iterator[Journal]:
    """Opens the journal beside an output file, and deletes it once the block has succeeded.

    `task` is all that decides the answers. It is stored as a hash, since a URL may hold a key.
    """
    path = output.with_name(output.name + ".progress")
    digest = sha256("\n".join(task).encode(errors="replace")).hexdigest()
    try:
        if restart:
            path.unlink(missing_ok=True)
        with closing(sqlite3.connect(path, timeout=0)) as db:
            db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
            if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
                db.executescript(
                    f"""BEGIN; {_PROPOSALS.definition("proposal")};
                        CREATE TABLE run (task TEXT, place TEXT, done INTEGER);
                        INSERT INTO run VALUES ('{digest}', '', 0); COMMIT;"""
                )
            journal = Journal(db)
            if db.execute("SELECT task FROM run").fetchone()[0] != digest:
                if journal.done:
                    raise SettingsError(
                        f"{path} holds an unfinished run with other arguments; repeat that "
                        "command to finish it, or add --restart"
                    )
                with db:
                    db.execute("UPDATE run SET task = ?", (digest,))
            if journal.done:
                log.warning("Going on from %s, with %d done", path, journal.done)
            try:
                yield journal
            except BaseException:
                if journal.done:
                    log.warning("The progress is saved in %s; the same command goes on", path)
                else:
                    path.unlink()
                raise
        path.unlink()
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise SettingsError(f"another run of link is writing {output}") from error
        raise ResourceError(f"cannot use {path}: {error}; --restart makes it anew") from error

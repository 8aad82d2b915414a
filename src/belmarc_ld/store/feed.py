"""Owns the tables of the change feed, which each release takes over from the last and adds to."""

import sqlite3
from collections.abc import Iterable, Iterator
from typing import NamedTuple

PAGE_SIZE = 500
PATCHES = ("added", "removed")

_SCHEMA = """
CREATE TABLE IF NOT EXISTS release (name TEXT PRIMARY KEY, created TEXT, base TEXT, kind TEXT,
                                    withdrawn TEXT, restored TEXT);
CREATE TABLE IF NOT EXISTS page (number INTEGER PRIMARY KEY, release TEXT, first INTEGER,
                                 last INTEGER);
-- `form` is the record type.
CREATE TABLE IF NOT EXISTS activity (number INTEGER PRIMARY KEY, type TEXT, path TEXT, form TEXT);
-- When each record's triples or public fields last changed. Unlike the rest, it outlives `forget`.
CREATE TABLE IF NOT EXISTS change (path TEXT PRIMARY KEY, release INTEGER, time TEXT) WITHOUT ROWID;
"""
# Format 1 has no table `change`, but its history is whole.
_CHANGES_FROM_ACTIVITIES = """(
    SELECT path, max(CAST(name AS INTEGER)) AS release, max(created) AS time
    FROM page JOIN release ON name = page.release JOIN activity a ON a.number BETWEEN first AND last
    WHERE path != '' GROUP BY path)"""


class Activity(NamedTuple):
    """Says what a release did to one heading or work."""

    type: str  # "Add", "Create", "Update" or "Deprecate"
    path: str
    record_type: str


DATASET_UPDATE = Activity("Update", "", "dataset")


class FeedRelease(NamedTuple):
    """Describes a release as the feed remembers it, also after its folder is gone."""

    name: str
    created: str
    base: str
    kind: str
    withdrawn: str
    restored: str


class FeedPage(NamedTuple):
    """Holds one page of the feed. All its activities belong to one release."""

    number: int
    release: FeedRelease
    activities: list[Activity]


class LastChange(NamedTuple):
    """Names the last release that changed a record's triples or public fields."""

    path: str
    release: int
    time: str  # when that release was made


def patch_name(release: str, patch: str) -> str:
    """Names the file of the triples that a release added or removed."""
    return f"{release}-{patch}.nt.gz"


class Feed:
    """Reads the feed's tables, and adds to those of a release that is being written."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def activity_count(self) -> int:
        """Counts the activities of all releases."""
        return self._number("SELECT max(number) FROM activity")

    def first_page(self) -> int:
        """Returns the number of the oldest page, which is above 1 if the history began anew."""
        return self._number("SELECT min(number) FROM page")

    def last_page(self) -> int:
        """Returns the number of the newest page."""
        return self._number("SELECT max(number) FROM page")

    def release(self, name: str) -> FeedRelease | None:
        """Finds a release by its name."""
        query = f"SELECT {', '.join(FeedRelease._fields)} FROM release WHERE name = ?"
        row = self._db.execute(query, (name,)).fetchone()
        return FeedRelease(*row) if row else None

    def page(self, number: int) -> FeedPage | None:
        """Reads a page, if there is one of that number."""
        query = "SELECT release, first, last FROM page WHERE number = ?"
        for name, first, last in self._db.execute(query, (number,)).fetchall():
            activities = self._db.execute(
                "SELECT type, path, form FROM activity WHERE number BETWEEN ? AND ?", (first, last)
            )
            if release := self.release(name):
                return FeedPage(number, release, list(map(Activity._make, activities)))
        return None

    def first_release(self) -> str:
        """Names the release with which the history begins."""
        return str(self._db.execute("SELECT name FROM release ORDER BY rowid").fetchone()[0])

    def paths(self) -> Iterator[tuple[str, str]]:
        """Yields the path and the record type of each heading and work in the history."""
        return self._db.execute(
            "SELECT path, max(form) FROM activity WHERE path != '' GROUP BY path"
        )

    def last_changes(self) -> Iterator[LastChange]:
        """Yields the last change of every heading, tombstone and work, in the order of paths."""
        query = f"SELECT path, release, time FROM {self._changes()} ORDER BY path"
        return map(LastChange._make, self._db.execute(query))

    def last_change(self, path: str) -> LastChange | None:
        """Returns the last change of the record at a path."""
        query = f"SELECT path, release, time FROM {self._changes()} WHERE path = ?"
        row = self._db.execute(query, (path,)).fetchone()
        return LastChange(*row) if row else None

    def counts_from(self, first: int) -> dict[str, int]:
        """Counts by type the activities from this number on."""
        query = "SELECT type, count(*) FROM activity WHERE number >= ? GROUP BY type"
        return dict(self._db.execute(query, (first,)))

    def create_tables(self) -> None:
        """Creates the tables that the file lacks, and brings one of format 1 up to date."""
        changes = self._changes()
        self._db.executescript(_SCHEMA)
        if changes != "change":
            self._db.execute(f"INSERT INTO change SELECT path, release, time FROM {changes}")

    def set_changes(self, changes: Iterable[LastChange], *, only_new: bool = False) -> None:
        """Notes when the records at some paths last changed."""
        conflict = "IGNORE" if only_new else "REPLACE"
        self._db.executemany(f"INSERT OR {conflict} INTO change VALUES (?, ?, ?)", changes)

    def add_activities(self, activities: Iterable[Activity]) -> None:
        """Appends activities. They are on no page until their release is added."""
        self._db.executemany("INSERT INTO activity (type, path, form) VALUES (?, ?, ?)", activities)

    def add_release(self, release: FeedRelease, first: int, first_page: int) -> None:
        """Appends a release with the pages of its activities, from number `first` on."""
        last = self.activity_count()
        self._db.executemany(
            "INSERT INTO page (number, release, first, last) VALUES (?, ?, ?, ?)",
            (
                (number, release.name, start, min(start + PAGE_SIZE - 1, last))
                for number, start in enumerate(range(first, last + 1, PAGE_SIZE), first_page)
            ),
        )
        self._db.execute(
            f"INSERT INTO release ({', '.join(release._fields)}) VALUES (?, ?, ?, ?, ?, ?)", release
        )
        self._db.commit()

    def _changes(self) -> str:
        has_table = self._number("SELECT count(*) FROM sqlite_master WHERE name = 'change'")
        return "change" if has_table else _CHANGES_FROM_ACTIVITIES

    def _number(self, query: str) -> int:
        return int(self._db.execute(query).fetchone()[0] or 0)

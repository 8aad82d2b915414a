"""Owns datestamps.sqlite: for each authority record, the release that last changed it.

A release is stamped with the moment at which it became current, not with that of its build.
Otherwise a harvester that called during the build would take its changes for old ones, and miss
them for good. That moment is known only afterwards, so the next release records it.
"""

from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from typing import NamedTuple

from belmarc_ld.store import databases
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.feed import Feed
from belmarc_ld.store.folder import FEED, INDEX, Release
from belmarc_ld.store.schema import READ_ERRORS, attach_index
from belmarc_ld.store.site import Site

DATESTAMPS = "datestamps.sqlite"
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"

_TABLES = """
CREATE TABLE item (path TEXT PRIMARY KEY, release INTEGER, scheme TEXT, deleted INTEGER)
    WITHOUT ROWID;
-- Each earlier release, and when it became current.
CREATE TABLE release (number INTEGER PRIMARY KEY, published TEXT);
"""
_INDEXES = """
CREATE INDEX item_release ON item (release, path, scheme, deleted);
CREATE INDEX item_scheme ON item (scheme, release, path, deleted);
"""
_IS_RECORD = "NOT IN ('cited', 'work')"


class Item(NamedTuple):
    """Holds an authority record or a tombstone, as a harvester sees it."""

    release: int  # the last that changed it
    path: str
    scheme: str
    deleted: int


class Datestamps:
    """Lists a release's records in the order in which their changes were published.

    A release of format 1 has no table, so all its records count as changed by it. That makes a
    harvester fetch more than it needs, and never less.
    """

    def __init__(self, site: Site, release: Release) -> None:
        self._number = int(release.name)
        self._has_table = release.manifest["format"] > 1
        self._db = release.database(DATESTAMPS if self._has_table else INDEX)
        earlier = self._db.execute("SELECT * FROM release") if self._has_table else ()
        self._published: dict[int, str] = dict(earlier)
        since = datetime.fromtimestamp(site.current_since(), UTC).strftime(TIME_FORMAT)
        now = max(since, release.manifest["created"], *self._published.values())
        self._published[self._number] = now

    def published(self, release: int) -> str:
        """Returns the time at which a release became current."""
        return self._published[release]

    def history(self) -> dict[int, str]:
        """Returns those times for this release and all before it, by number."""
        return dict(self._published)

    def item(self, path: str) -> Item | None:
        """Returns the record or tombstone at a path."""
        return next(self._select("path = ?", path), None)

    def page(
        self, after: tuple[int, str], start: str, end: str, scheme: str | None, size: int
    ) -> list[Item]:
        """Returns the items that follow a release and path, and were published within two times.

        A change moves an item to the end of this order, so a place in it outlives a new release.
        """
        numbers = [number for number, time in self._published.items() if start <= time <= end]
        if not numbers or after[0] > max(numbers):
            return []
        after = max(after, (min(numbers), ""))
        parameters: list[object] = [*after, max(numbers)] if self._has_table else [after[1]]
        condition = "(release, path) > (?, ?) AND release <= ?" if self._has_table else "path > ?"
        if scheme is not None:
            condition += " AND scheme = ?"
            parameters.append(scheme)
        order = "release, path" if self._has_table else "path"
        return list(self._select(f"{condition} ORDER BY {order} LIMIT ?", *parameters, size))

    def _select(self, condition: str, *parameters: object) -> Iterator[Item]:
        source = "release, path, scheme, deleted FROM item WHERE"
        if not self._has_table:
            columns = f"{self._number}, path, scheme, deleted"
            source = f"{columns} FROM heading WHERE form {_IS_RECORD} AND"
        return map(Item._make, self._db.execute(f"SELECT {source} {condition}", parameters))


def write_datestamps(draft: Draft) -> None:
    """Writes the table, from the feed's account of the last change of each record."""
    history: dict[int, str] = {}
    # After a damaged release every record counts as changed, which loses nothing.
    with suppress(*READ_ERRORS):
        site = Site(draft.settings.site)
        if last := site.current_if_any():
            history = Datestamps(site, last).history()
    earliest = min(history, default=int(draft.name))
    with (
        closing(databases.create(draft.folder / DATESTAMPS)) as db,
        closing(databases.read(draft.folder / FEED)) as feed,
    ):
        db.executescript(_TABLES)
        attach_index(db, draft.folder / INDEX)
        db.executemany("INSERT INTO release VALUES (?, ?)", history.items())
        db.executemany(
            f"""INSERT INTO item SELECT path, ?, scheme, deleted FROM index_heading
                WHERE path = ? AND record_type {_IS_RECORD}""",
            ((max(one.release, earliest), one.path) for one in Feed(feed).last_changes()),
        )
        db.commit()
        db.executescript(_INDEXES)

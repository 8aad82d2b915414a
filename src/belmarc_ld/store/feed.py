"""Reads the history of a site: the pages of its change feed, and when each record last changed."""

import sqlite3
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cached_property
from typing import NamedTuple

from belmarc_ld.mapping.uris import AUTH
from belmarc_ld.store.databases import column, select
from belmarc_ld.store.manifest import Manifest, last_manifest
from belmarc_ld.store.schema import Activity, Item

PAGE_SIZE = 500
RECORD_TYPES = ("authority", "reference", "explanatory", "work")  # which a release counts
LEFT_THE_SET = 2  # as an item's `deleted`: the record is now in another scheme
PATCHES = ("added", "removed")
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"
_ITEMS = "item WHERE record_type != 'work'"
_IN_ITS_SET = f"deleted != {LEFT_THE_SET}"


class FeedPage(NamedTuple):
    """Holds one page of the feed."""

    release: Manifest
    activities: list[Activity]


def patch_name(release: str, patch: str) -> str:
    """Names the file of the triples that a release added or removed."""
    return f"{release}-{patch}.nt.gz"


def now() -> str:
    """Gives the time, as releases and OAI-PMH state it."""
    return datetime.now(UTC).strftime(TIME_FORMAT)


class Feed:
    """Reads the history up to one release."""

    def __init__(self, db: sqlite3.Connection, manifest: Manifest) -> None:
        self._db, self._manifest = db, manifest

    def activity_count(self) -> int:
        """Counts the activities of all releases."""
        [last] = column(self._db, "SELECT coalesce(max(number), 0) FROM activity")
        [first] = column(self._db, "SELECT coalesce(min(number), 0) FROM activity")
        return int(last - first + 1)

    def first_page(self) -> int:
        """Returns the number of the oldest page, which is above 1 if the history began anew."""
        return int(column(self._db, "SELECT coalesce(min(number), 0) FROM page")[0])

    def release(self, number: int) -> Manifest | None:
        """Finds a release of the history, whether it is kept or not."""
        if not int(self._manifest["history_from"]) <= number <= int(self._manifest["name"]):
            return None
        return last_manifest(self._db, "number = ?", number)

    def before(self, release: Manifest) -> Manifest | None:
        """Finds the release that one followed."""
        return last_manifest(self._db, "number < ?", int(release["name"]))

    def page(self, number: int) -> FeedPage | None:
        """Reads a page, if there is one of that number."""
        query = "SELECT release, first, last FROM page WHERE number = ?"
        row = self._db.execute(query, (number,)).fetchone()
        if not row or not (release := self.release(row[0])):
            return None
        return FeedPage(release, list(self.activities(*row[1:])))

    def span(self, release: int) -> tuple[int, int]:
        """Gives the numbers of a release's first and last activities."""
        query = "SELECT coalesce(min(first), 1), coalesce(max(last), 0) FROM page WHERE release = ?"
        first, last = self._db.execute(query, (release,)).fetchone()
        return first, last

    def activities(self, first: int, last: int) -> Iterator[Activity]:
        """Yields the activities between two numbers."""
        between = "activity WHERE number BETWEEN ? AND ? ORDER BY number"
        return select(self._db, Activity, between, first, last)

    @cached_property
    def published(self) -> dict[int, str]:
        """Gives the time at which each release became live, by its number.

        That is not the time of its build, or a harvester that called during the build would take
        its changes for old ones, and miss them for good.
        """
        query = "SELECT number, coalesce(published, ?) FROM release WHERE number <= ?"
        return dict(self._db.execute(query, (now(), int(self._manifest["name"]))))

    def item(self, path: str) -> Item | None:
        """Returns the last change of the authority record or the tombstone at a path."""
        return next(select(self._db, Item, f"{_ITEMS} AND {_IN_ITS_SET} AND path = ?", path), None)

    def items(
        self,
        after: tuple[int, str],
        start: str,
        end: str,
        scheme: str | None,
        size: int,
        library: str | None = None,
    ) -> list[Item]:
        """Returns the items that follow a release and path, and were published within two times.

        A change moves an item to the end of this order, so a place in it outlives a new release.
        """
        numbers = [number for number, time in self.published.items() if start <= time <= end]
        if not numbers:
            return []
        rows = f"{_ITEMS} AND (release, path) > (?, ?) AND release <= ?"
        parameters: list[object] = [*max(after, (min(numbers), "")), max(numbers)]
        if scheme is not None:
            rows += " AND scheme = ?"
            parameters.append(scheme)
        else:
            rows += f" AND {_IN_ITS_SET}"
        if library is not None:
            rows += " AND instr(path, ?) = 1" if library else " AND path NOT GLOB ?"
            parameters.append(f"{AUTH}/{library}/" if library else "*/*/*")
        parameters.append(size)
        return list(select(self._db, Item, f"{rows} ORDER BY release, path LIMIT ?", *parameters))

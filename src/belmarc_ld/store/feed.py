"""Reads the history of a site: the pages of its change feed, and when each record last changed."""

import json
import sqlite3
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cached_property
from typing import NamedTuple

from belmarc_ld.mapping.uris import AUTH
from belmarc_ld.store.databases import column
from belmarc_ld.store.manifest import Manifest
from belmarc_ld.store.schema import VERSIONED, Activity, Item

PAGE_SIZE = 500
RECORD_TYPES = ("authority", "reference", "explanatory", "work")  # which a release counts
LEFT_THE_SET = 2  # as an item's `deleted`: the record is now in another scheme
PATCHES = ("added", "removed")
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"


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
        return (
            self._number("max(number) FROM activity")
            - self._number("min(number) FROM activity")
            + 1
        )

    def first_page(self) -> int:
        """Returns the number of the oldest page, which is above 1 if the history began anew."""
        return self._number("min(number) FROM page")

    def release(self, number: int) -> Manifest | None:
        """Finds a release of the history, whether it is kept or not."""
        if not int(self._manifest["history_from"]) <= number <= int(self._manifest["name"]):
            return None
        found = column(self._db, "SELECT manifest FROM release WHERE number = ?", number)
        return json.loads(found[0]) if found else None

    def before(self, release: Manifest) -> Manifest | None:
        """Finds the release that one followed."""
        query = "SELECT manifest FROM release WHERE number < ? ORDER BY number DESC LIMIT 1"
        found = column(self._db, query, int(release["name"]))
        return json.loads(found[0]) if found else None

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
        query = f"""SELECT {VERSIONED["activity"].columns} FROM activity
                    WHERE number BETWEEN ? AND ? ORDER BY number"""
        return map(Activity._make, self._db.execute(query, (first, last)))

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
        return next(iter(self._items(f"path = ? AND deleted != {LEFT_THE_SET}", path)), None)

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
        condition = "(release, path) > (?, ?) AND release <= ?"
        parameters: list[object] = [*max(after, (min(numbers), "")), max(numbers)]
        if scheme is not None:
            condition += " AND scheme = ?"
            parameters.append(scheme)
        else:
            condition += f" AND deleted != {LEFT_THE_SET}"
        if library is not None:
            condition += " AND instr(path, ?) = 1" if library else " AND path NOT GLOB ?"
            parameters.append(f"{AUTH}/{library}/" if library else "*/*/*")
        return self._items(f"{condition} ORDER BY release, path LIMIT ?", *parameters, size)

    def _items(self, condition: str, *parameters: object) -> list[Item]:
        query = f"SELECT {VERSIONED['item'].columns} FROM item WHERE record_type != 'work' AND "
        return list(map(Item._make, self._db.execute(query + condition, parameters)))

    def _number(self, what: str) -> int:
        return int(column(self._db, f"SELECT {what}")[0] or 0)

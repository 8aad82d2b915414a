"""Decides which of several records with one id is published."""

from datetime import UTC, datetime, timedelta
from difflib import SequenceMatcher
from typing import NamedTuple

from belmarc_ld.links.agreement import are_other_kinds
from belmarc_ld.publish.entries import Entry
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.tables import HeadingRow

_TIME_ZONES = timedelta(hours=14)  # an 005 is local time, up to this far from UTC
_DAY = timedelta(days=1)
_ALIKE = 0.8  # of two labels' letters, for one to be a correction of the other


class Version(NamedTuple):
    """Holds a record, with its heading. A bare one has no label."""

    entry: Entry
    row: HeadingRow | IndexedHeading

    @property
    def time(self) -> str:
        """Gives its 005, unless that is in the future, and so orders nothing."""
        version = self.entry.source.version
        return version if version <= latest_believable() else ""


def latest_believable() -> str:
    """Returns the time after which an 005 is in the future in every time zone, and so a slip."""
    return (datetime.now(UTC) + _DAY).strftime("%Y-%m-%dT%H:%M:%S")


def of_one_thing(versions: list[Version], published: IndexedHeading | None) -> list[Version]:
    """Keeps the versions of the thing that the URI has named, or else of the first."""
    arrived = [one for one in versions if one.row.label]
    if published:
        arrived.sort(
            key=lambda one: (
                are_other_kinds(one.row.entity_type, published.entity_type),
                one.row.key != published.key,
            )
        )
    return [one for one in versions if not one.row.label or not _are_other_things(one, arrived[0])]


def _are_other_things(version: Version, other_version: Version) -> bool:
    """A new heading alone proves nothing, since a heading may be corrected in any way."""
    one, other = version.row, other_version.row
    words, other_words = set(one.key.split()), set(other.key.split())
    are_alike = words <= other_words or other_words <= words
    if are_other_kinds(one.entity_type, other.entity_type):
        return True
    if one.created and other.created and one.created != other.created:
        return not are_alike and SequenceMatcher(None, one.key, other.key).ratio() < _ALIKE
    return False


def newest(versions: list[Version], published: IndexedHeading | None) -> Version:
    """Chooses the version to publish, of some in the order of the input."""
    winner = versions[0]
    for version in versions[1:]:
        if order := order_of(version, winner):
            is_better = order > 0
        elif winner.entry.source.bare:
            is_better = False
        elif _are_in_conflict(version, winner):
            is_better = published is not None and version.row.label == published.label
        else:
            is_better = True
        winner = version if is_better else winner
    return winner


def reason_against(version: Version, winner: Version) -> str:
    """Gives the code of the finding on a version of the same thing that is not published."""
    if _are_in_conflict(version, winner) and not order_of(version, winner):
        return "duplicate-id"
    return "replaced-by-newer"


def order_of(one: Version, other: Version) -> int:
    """Gives 1 if `one` is newer, -1 if it is older, and 0 if nothing tells."""
    first, second = one.entry.envelope, other.entry.envelope
    have_one_clock = first.identifier == second.identifier and first.datestamp and second.datestamp
    if have_one_clock:
        length = min(len(first.datestamp), len(second.datestamp))  # one may give only the day
        order = _compare(first.datestamp[:length], second.datestamp[:length])
        if order or first.bare or second.bare:
            return order
    if not one.time or not other.time:
        return 0
    if first.bare or second.bare:  # its version is a datestamp, in UTC
        leeway = _TIME_ZONES + _DAY * (first if first.bare else second).is_day
        times = [datetime.fromisoformat(version.time[:19]) for version in (one, other)]
        if abs(times[0] - times[1]) <= leeway:
            return 0
    return _compare(one.time + one.entry.source.tenths, other.time + other.entry.source.tenths)


def _compare(one: str, other: str) -> int:
    return (one > other) - (one < other)


def _are_in_conflict(one: Version, other: Version) -> bool:
    if any(not v.row.label or v.time != v.entry.source.version for v in (one, other)):
        return False
    return (one.row.label, one.row.language) != (other.row.label, other.row.language)

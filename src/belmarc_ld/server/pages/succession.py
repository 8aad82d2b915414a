"""Puts the earlier and later names of a heading in order of time, by their own links.

A record often links to all of its earlier names at once, so the order is not that of the walk.
The line ends where the links stop giving one order: at a merger, a split, or missing links.
"""

from functools import cache
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping.model import INVERSES, Relation
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

MOST_STEPS = 6  # in each direction
MOST_COMPARED = 40  # names whose links are read to choose one step


class Succession(NamedTuple):
    """Holds names that follow one another. The heading itself is one of them."""

    names: list[IndexedHeading]  # from the earliest
    goes_back: bool
    goes_on: bool


class _LoopError(Exception):
    """Says that a name is both earlier and later than another."""


def succession(release: Release, heading: IndexedHeading) -> Succession | None:
    """Finds the line of names through a heading, if the links put any other name next to it."""
    try:
        earlier, goes_back = _walk(release, heading, Relation.EARLIER)
        later, goes_on = _walk(release, heading, Relation.LATER)
    except _LoopError:
        return None
    if set(earlier) & set(later) or not (earlier or later):
        return None
    return Succession([*reversed(earlier), heading, *later], goes_back, goes_on)


def _walk(
    release: Release, heading: IndexedHeading, relation: Relation
) -> tuple[list[IndexedHeading], bool]:
    """Lists the names in one direction, nearest first, and tells whether there are more."""
    index = release.index()

    @cache
    def beyond(name: IndexedHeading) -> frozenset[IndexedHeading]:
        if name.record_type == "cited":  # only the others' links say where it stands
            linked = index.citing(name.row_id, INVERSES[relation])
        else:
            linked = index.linked(name.row_id, relation)
        return frozenset(islice(linked, MOST_COMPARED + 1))

    def reaches_all(name: IndexedHeading, others: set[IndexedHeading]) -> bool:
        seen, waiting = {name}, [name]
        while waiting and len(seen) <= MOST_COMPARED and not others <= seen:
            fresh = sorted(beyond(waiting.pop(0)) - seen)
            seen.update(fresh)
            waiting += fresh
        return others <= seen

    line, ahead = [heading], set(beyond(heading))
    while 0 < len(ahead) <= MOST_COMPARED and len(line) <= MOST_STEPS:
        if ahead.intersection(line):
            raise _LoopError
        nearest = [name for name in ahead if reaches_all(name, ahead)]
        if len(nearest) != 1:
            break
        line += nearest
        ahead = (ahead - set(nearest)) | beyond(nearest[0])
    return line[1:], bool(ahead)

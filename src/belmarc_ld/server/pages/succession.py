"""Puts the earlier and later names of a heading in order of time, by their own links.

A record often links to all of its earlier names at once, so the order is not that of the walk.
The line ends where the links stop giving one order: at a merger, a split, or missing links.
"""

from functools import cache
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping.model import INVERSES, Relation
from belmarc_ld.store.index import Index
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
    """Says that the links lead round in a ring."""


def succession(release: Release, heading: IndexedHeading) -> Succession | None:
    """Finds the line of names through a heading, if the links put any other name next to it."""
    index = release.index()
    line = _line(index, heading)
    if not line and len(others := _returning(index, heading)) == 1:
        line = _line(index, others.pop())
    if not line:
        return None
    names, is_open = [], False
    for name in line.names:
        between = _returning(index, name)
        is_open |= len(between) > 1 or any(_line(index, other) for other in between)
        names += [name, *between, name] if len(between) == 1 else [name]
    return Succession(names, line.goes_back or is_open, line.goes_on or is_open)


def _returning(index: Index, name: IndexedHeading) -> set[IndexedHeading]:
    """Finds the names that are both earlier and later, as when a body takes an old name again."""
    earlier, later = (_next_to(index, name, one) for one in (Relation.EARLIER, Relation.LATER))
    return earlier & later


def _next_to(index: Index, name: IndexedHeading, relation: Relation) -> set[IndexedHeading]:
    if name.record_type == "cited":  # only the others' links say where it stands
        linked = index.citing(name.row_id, INVERSES[relation])
    else:
        linked = index.linked(name.row_id, relation)
    return set(islice(linked, MOST_COMPARED + 1))


def _line(index: Index, heading: IndexedHeading) -> Succession | None:
    """Orders the names by the links that go only one way."""
    try:
        earlier, goes_back = _walk(index, heading, Relation.EARLIER)
        later, goes_on = _walk(index, heading, Relation.LATER)
    except _LoopError:
        return None
    if set(earlier) & set(later) or not (earlier or later):
        return None
    return Succession([*reversed(earlier), heading, *later], goes_back, goes_on)


def _walk(
    index: Index, heading: IndexedHeading, relation: Relation
) -> tuple[list[IndexedHeading], bool]:
    """Lists the names in one direction, nearest first, and tells whether there are more."""

    @cache
    def beyond(name: IndexedHeading) -> frozenset[IndexedHeading]:
        return frozenset(_next_to(index, name, relation) - _returning(index, name))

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

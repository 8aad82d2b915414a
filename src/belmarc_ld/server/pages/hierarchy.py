"""Walks from a heading: up its hierarchy, into the tree around it, and along its former names.

Each walk has a budget, because a file may hold a cycle, a very long chain, or more paths than
could ever be counted.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Literal, NamedTuple

from belmarc_ld.mapping.model import INVERSES, Relation
from belmarc_ld.server import context
from belmarc_ld.server.pages.lists import Page, first_linked
from belmarc_ld.store.schema import IndexedHeading

MOST_PATHS = 5
DEEPEST = 12
MOST_IN_A_BRANCH = 9
MOST_HIGHER_UP = 3  # above the heading's own level, a wider branch shows only the way to it
MOST_STEPS = 6  # of a succession, in each direction
MOST_COMPARED = 40  # names whose links are read to choose one step


class Trail(NamedTuple):
    """Holds one path from the top of a hierarchy."""

    headings: tuple[IndexedHeading, ...]  # from the highest down to the heading's own broader one
    start: Literal["top", "cycle", "cut"]


class Trails(NamedTuple):
    """Holds the paths that a page shows, and whether there are more."""

    shown: list[Trail]
    more: bool


class TreeNode(NamedTuple):
    """Holds a heading in the tree beside a page, with the branch under it if that is open."""

    heading: IndexedHeading
    narrower: int  # how many it has
    children: "list[TreeNode]"  # those that are shown
    skipped: int = 0  # how many come before them


class Succession(NamedTuple):
    """Holds names that follow one another. The heading itself is one of them."""

    names: list[IndexedHeading]  # from the earliest
    goes_back: bool
    goes_on: bool


def broader_of(row_id: int) -> list[IndexedHeading]:
    """Reads as many broader headings as it takes to know that there are too many paths."""
    return first_linked(row_id, Relation.BROADER, MOST_PATHS + 1).members


def trails(heading: IndexedHeading, broader: list[IndexedHeading]) -> Trails:
    """Finds a few paths from the top down to a heading, through its `broader` ones."""
    read_broader = cache(broader_of)

    def climb(below: tuple[IndexedHeading, ...], above: list[IndexedHeading]) -> Iterator[Trail]:
        """Yields the paths upwards. Every branch yields, so taking a few bounds the work."""
        if not above or len(below) > DEEPEST:
            yield Trail(below[:-1], "cut" if above else "top")
            return
        for one in above:
            if one in below:
                yield Trail((one, *below[:-1]), "cycle")
            else:
                yield from climb((one, *below), read_broader(one.row_id))

    found = list(islice(climb((heading,), broader), MOST_PATHS + 1)) if broader else []
    return Trails(found[:MOST_PATHS], len(found) > MOST_PATHS)


def tree_at(
    heading: IndexedHeading, narrower: Page[IndexedHeading] | None, paths: list[Trail]
) -> TreeNode | None:
    """Opens the tree along one path to a heading, with its siblings and its narrower headings.

    `narrower` is the beginning of that list, if the caller has read it.
    """
    index, browse = context.release().index(), context.release().browse()

    def closed(headings: Iterable[IndexedHeading]) -> list[TreeNode]:
        return [TreeNode(one, browse.count_narrower(one.row_id), []) for one in headings]

    narrower = narrower or first_linked(heading.row_id, Relation.NARROWER, MOST_IN_A_BRANCH)
    node = TreeNode(heading, narrower.total, closed(narrower.members[:MOST_IN_A_BRANCH]))
    if not paths:
        return node if narrower.total else None
    trail = max(paths, key=lambda one: (one.start != "cycle", len(one.headings)))
    ancestors = trail.headings[1:] if trail.start == "cycle" else trail.headings
    for level, above in enumerate(reversed(ancestors)):
        siblings = browse.linked(above.row_id, Relation.NARROWER)
        children, start = [node], 0
        if not level or len(siblings) <= MOST_HIGHER_UP:
            place = siblings.place_of(node.heading.sort)
            start = max(0, min(place - MOST_IN_A_BRANCH // 2, len(siblings) - MOST_IN_A_BRANCH))
            near = closed(index.headings(siblings[start : start + MOST_IN_A_BRANCH]))
            # A cited heading has no links of its own, and so no siblings to give.
            children = [node if one.heading == node.heading else one for one in near] or children
        node = TreeNode(above, len(siblings), children, start)
    return node


class NameChanges:
    """Puts names in order of time, by their links to earlier and later ones.

    A record often links to all of its earlier names at once, so the order is not that of the walk.
    A line ends where the links stop giving one order: at a merger, a split, or missing links.
    """

    def __init__(self) -> None:
        self._next_to = cache(_next_to)

    def through(self, heading: IndexedHeading) -> Succession | None:
        """Finds the line of names through a heading, if the links put any other name next to it."""
        line = self._line(heading)
        if not line and len(others := self._returning(heading)) == 1:
            line = self._line(others.pop())
        if not line:
            return None
        names, is_open = [], False
        for name in line.names:
            between = self._returning(name)
            is_open |= len(between) > 1 or any(map(self._line, between))
            names += [name, *between, name] if len(between) == 1 else [name]
        return Succession(names, line.goes_back or is_open, line.goes_on or is_open)

    def _returning(self, name: IndexedHeading) -> set[IndexedHeading]:
        """Finds the names that are both earlier and later, as when a body takes an old one back."""
        return self._next_to(name, Relation.EARLIER) & self._next_to(name, Relation.LATER)

    def _line(self, heading: IndexedHeading) -> Succession | None:
        """Orders the names by the links that go only one way."""
        back, on = self._walk(heading, Relation.EARLIER), self._walk(heading, Relation.LATER)
        if not back or not on:
            return None
        (earlier, goes_back), (later, goes_on) = back, on
        if set(earlier) & set(later) or not (earlier or later):
            return None
        return Succession([*reversed(earlier), heading, *later], goes_back, goes_on)

    def _walk(
        self, heading: IndexedHeading, relation: Relation
    ) -> tuple[list[IndexedHeading], bool] | None:
        """Lists the names one way, nearest first, and tells if there are more. A ring has none."""

        def beyond(name: IndexedHeading) -> set[IndexedHeading]:
            return self._next_to(name, relation) - self._returning(name)

        def reaches_all(name: IndexedHeading, others: set[IndexedHeading]) -> bool:
            seen, waiting = {name}, [name]
            while waiting and len(seen) <= MOST_COMPARED and not others <= seen:
                fresh = sorted(beyond(waiting.pop(0)) - seen)
                seen.update(fresh)
                waiting += fresh
            return others <= seen

        line, ahead = [heading], beyond(heading)
        while 0 < len(ahead) <= MOST_COMPARED and len(line) <= MOST_STEPS:
            if ahead.intersection(line):
                return None
            nearest = [name for name in ahead if reaches_all(name, ahead)]
            if len(nearest) != 1:
                break
            line += nearest
            ahead = (ahead - set(nearest)) | beyond(nearest[0])
        return line[1:], bool(ahead)


def _next_to(name: IndexedHeading, relation: Relation) -> set[IndexedHeading]:
    index = context.release().index()
    if name.record_type == "cited":  # only the others' links say where it stands
        linked = index.citing(name.row_id, INVERSES[relation])
    else:
        linked = index.linked(name.row_id, relation)
    return set(islice(linked, MOST_COMPARED + 1))

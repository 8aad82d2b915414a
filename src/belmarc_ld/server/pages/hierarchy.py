"""Walks from a heading: up to the top of its hierarchy, and down into the tree around it.

Each walk has a budget, because a file may hold a cycle, a very long chain, or more paths than
could ever be counted.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Literal, NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.server.pages.lists import first_linked
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

MOST_PATHS = 5
DEEPEST = 12
MOST_IN_A_BRANCH = 9
MOST_HIGHER_UP = 3  # above the heading's own level, a wider branch shows only the way to it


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


def trails(release: Release, heading: IndexedHeading) -> Trails:
    """Finds a few paths from the top down to a heading."""

    @cache
    def broader(row_id: int) -> list[IndexedHeading]:
        return first_linked(release, row_id, Relation.BROADER, MOST_PATHS + 1).members

    def climb(below: tuple[IndexedHeading, ...]) -> Iterator[Trail]:
        """Yields the paths upwards. Every branch yields, so taking a few bounds the work."""
        above = broader(below[0].row_id)
        if not above or len(below) > DEEPEST:
            yield Trail(below[:-1], "cut" if above else "top")
            return
        for one in above:
            if one in below:
                yield Trail((one, *below[:-1]), "cycle")
            else:
                yield from climb((one, *below))

    found = [trail for trail in islice(climb((heading,)), MOST_PATHS + 1) if trail.headings]
    return Trails(found[:MOST_PATHS], len(found) > MOST_PATHS)


def tree_at(release: Release, heading: IndexedHeading, paths: Trails | None) -> TreeNode | None:
    """Opens the tree along one path to a heading, with its siblings and its narrower headings."""
    index, browse = release.index(), release.browse()

    def closed(row_ids: Sequence[int]) -> list[TreeNode]:
        return [
            TreeNode(one, browse.count_narrower(one.row_id), []) for one in index.headings(row_ids)
        ]

    narrower = browse.linked(heading.row_id, Relation.NARROWER)
    node = TreeNode(heading, len(narrower), closed(narrower[:MOST_IN_A_BRANCH]))
    if not paths or not paths.shown:
        return node if narrower else None
    trail = max(paths.shown, key=lambda one: (one.start != "cycle", len(one.headings)))
    ancestors = trail.headings[trail.start == "cycle" :]
    for level, above in enumerate(reversed(ancestors)):
        siblings = browse.linked(above.row_id, Relation.NARROWER)
        children, start = [node], 0
        if not level or len(siblings) <= MOST_HIGHER_UP:
            place = siblings.place_of(node.heading.sort)
            start = max(0, min(place - MOST_IN_A_BRANCH // 2, len(siblings) - MOST_IN_A_BRANCH))
            near = closed(siblings[start : start + MOST_IN_A_BRANCH])
            # A cited heading has no links of its own, and so no siblings to give.
            children = [node if one.heading == node.heading else one for one in near] or children
        node = TreeNode(above, len(siblings), children, start)
    return node

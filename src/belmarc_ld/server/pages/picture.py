"""Chooses the headings for the picture of a neighbourhood.

The browser lays the boxes out, since only it can measure the reader's font and so cut no word.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from belmarc_ld.server.pages.lists import Page
from belmarc_ld.store.schema import IndexedHeading

MOST_BOXES = 4  # on each side
_LEFT = ("parallel", "earlier", "cited-by")


class Box(NamedTuple):
    """Holds a neighbour, or the number of those that a side has no room for."""

    view: str  # the list that it comes from; empty for the rest of several lists
    heading: IndexedHeading | None
    rest: int = 0


class Picture(NamedTuple):
    """Holds the boxes on each side of the heading."""

    above: list[Box]
    below: list[Box]
    left: list[Box]
    right: list[Box]


def draw(links: Mapping[str, Page[IndexedHeading]]) -> Picture | None:
    """Puts the hierarchy above and below a heading, and its other links beside it."""
    placed = ("broader", "narrower", *_LEFT)
    others = [view for view in links if view not in placed and not view.startswith("works-")]
    sides = [_boxes(links, views) for views in (["broader"], ["narrower"], _LEFT, others)]
    return Picture(*sides) if any(sides) else None


def _boxes(links: Mapping[str, Page[IndexedHeading]], views: Sequence[str]) -> list[Box]:
    views = [view for view in views if view in links]
    total = sum(links[view].total for view in views)
    room = MOST_BOXES - (total > MOST_BOXES)
    boxes = [Box(view, one) for view in views for one in links[view].members][:room]
    if total > room:
        boxes.append(Box(views[0] if len(views) == 1 else "", None, total - room))
    return boxes

"""Cuts long lists into pages."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import Generic, NamedTuple, TypeVar

from flask import request

from belmarc_ld.mapping.model import Relation
from belmarc_ld.server import context
from belmarc_ld.store.schema import IndexedHeading

PAGE_SIZE = 100

Key = TypeVar("Key")
Member = TypeVar("Member")


class Page(NamedTuple, Generic[Member]):
    """Holds one page of a list, and the length of the whole."""

    members: list[Member]
    total: int
    number: int = 1
    last: int = 1  # an empty list has one page


def page_of(
    keys: Sequence[Key],
    read: Callable[[Sequence[Key]], list[Member]],
    number: int,
    size: int = PAGE_SIZE,
) -> Page[Member]:
    """Cuts out a page of keys, and reads the members of that page alone.

    A number past the end gives the last page, since lists shrink and links stay.
    """
    last = max(1, ceil(len(keys) / size))
    number = max(1, min(number, last))
    return Page(read(keys[(number - 1) * size : number * size]), len(keys), number, last)


def requested_page() -> int:
    """Reads the number of the page that the request asks for."""
    return request.args.get("page", 1, int)


def page_of_headings(
    row_ids: Sequence[int], number: int = 1, size: int = PAGE_SIZE
) -> Page[IndexedHeading]:
    """Reads a page of the headings with these row ids."""
    return page_of(row_ids, context.release().index().headings, number, size)


def first_linked(row_id: int, relation: Relation, most: int) -> Page[IndexedHeading]:
    """Reads the first few targets of a heading's links, in filing order."""
    return page_of_headings(context.release().browse().linked(row_id, relation), size=most)

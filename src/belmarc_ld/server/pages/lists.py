"""Cuts long lists into pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from flask import request

from belmarc_ld.mapping.model import Relation
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

PAGE_SIZE = 100

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    """Holds one page of a list, and the length of the whole."""

    members: list[T]
    total: int
    number: int = 1
    size: int = PAGE_SIZE

    @property
    def last(self) -> int:
        """Gives the number of the last page. An empty list has one page."""
        return max(1, -(-self.total // self.size))


def page_of(members: Sequence[T], number: int = 1, size: int = PAGE_SIZE) -> Page[T]:
    """Cuts out a page. A number past the end gives the last, since lists shrink and links stay."""
    total = len(members)
    number = max(1, min(number, -(-total // size)))
    return Page(list(members[(number - 1) * size : number * size]), total, number, size)


def requested_page() -> int:
    """Reads the number of the page that the request asks for."""
    return request.args.get("page", 1, int)


def page_of_headings(
    release: Release, row_ids: Sequence[int], number: int = 1, size: int = PAGE_SIZE
) -> Page[IndexedHeading]:
    """Cuts out a page of row ids, and reads the headings of that page alone."""
    page = page_of(row_ids, number, size)
    return Page(release.index().headings(page.members), page.total, page.number, size)


def first_linked(
    release: Release, row_id: int, relation: Relation, most: int
) -> Page[IndexedHeading]:
    """Reads the first few targets of a heading's links, in filing order."""
    return page_of_headings(release, release.browse().linked(row_id, relation), size=most)

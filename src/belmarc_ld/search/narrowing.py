"""Finds what a reader is shown for a query: with the headings out of use, and narrowed."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain, islice

from belmarc_ld.mapping.dates import earliest_year, latest_year
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.search import addresses
from belmarc_ld.search.ranking import Finder, Grade, RankedEntry
from belmarc_ld.search.reader import SearchIndex
from belmarc_ld.store.databases import column
from belmarc_ld.store.index import Index
from belmarc_ld.store.search_index import REFERENCE

MOST_NARROWED = 5000  # headings that are looked at for their years or their branch
_REFERENCES, _TARGETS = 3, 10  # of the first hits, and of each
_LIFETIME = 110  # years
_DATES = [
    re.compile(rf':(?:{names})Date "([^"]+)"').search
    for names in ("birth|establish|start", "death|terminate|end")
]
_OPEN = 9999  # what a date that sets no limit gives as its year
_YEAR = re.compile(r"(?<![\d№] )\b\d{4}\b")


class Found:
    """Yields the entries for a query, best first. It is `cut_short` if narrowing took too long."""

    def __init__(self, index: SearchIndex, query: str, *, typing: bool = False) -> None:
        self._index, self._query, self._typing = index, query, typing
        self.cut_short = False

    def __iter__(self) -> Iterator[RankedEntry]:
        filters, found = self._index.filters, self._all()
        if not (filters.years or filters.under):
            yield from found
            return
        passes = cache(self._narrowing())
        yield from (one for one in islice(found, MOST_NARROWED) if passes(one.entry.row_id))
        self.cut_short = next(found, None) is not None

    def _all(self) -> Iterator[RankedEntry]:
        """Puts a deleted or cited heading that the query names after those in use that it names."""
        index, headings = self._index, self._index.release.index()
        paths = addresses.own_paths(self._query, index.release.uris) if self._query else ()
        key = heading_key(self._query)
        named = [
            *filter(None, map(headings.heading_at, paths)),
            *(headings.with_key(key) if key else ()),
        ]
        gone = [RankedEntry(Grade.NAMED, one) for one in index.out_of_use(named)]
        found = Finder(index, typing=self._typing).find(self._query)
        for place, one in enumerate(chain(found, [None])):
            if gone and (not one or one.grade != Grade.NAMED):
                yield from gone
                gone = []
            if one:
                yield one
            if one and place < _REFERENCES:
                yield from self._headings_to_use(one)

    def _headings_to_use(self, found: RankedEntry) -> Iterator[RankedEntry]:
        headings = self._index.release.index()
        reference = headings.heading(found.entry.row_id)
        if reference.record_type == "reference":
            for one in islice(headings.linked(reference.row_id, Relation.SEE_ALSO), _TARGETS):
                heirs = headings.linked(one.row_id, Relation.SUCCESSOR) if one.deleted else [one]
                for heir in heirs:
                    entries = self._index.entries_of(heir, REFERENCE, reference.label)
                    yield from (found._replace(entry=entry) for entry in entries)

    def _narrowing(self) -> Callable[[int], bool]:
        filters, headings = self._index.filters, self._index.release.index()
        paths = (
            addresses.own_paths(filters.under, self._index.release.uris) if filters.under else ()
        )
        tops = {one.row_id for one in map(headings.heading_at, paths) if one}
        query = f"SELECT target FROM edge WHERE source = ? AND relation = {Relation.BROADER}"
        parents = cache(lambda row_id: column(headings.db, query, row_id))

        def is_under(row_id: int) -> bool:
            seen, above = {row_id}, {row_id}
            while above and tops.isdisjoint(above):
                above = {parent for one in above for parent in parents(one)} - seen
                seen |= above
            return bool(above)

        def passes(row_id: int) -> bool:
            if filters.under and not is_under(row_id):
                return False
            span = _span(headings, row_id) if filters.years else None
            return not filters.years or bool(
                span and span[0] <= filters.years[1] and filters.years[0] <= span[1]
            )

        return passes


def _span(headings: Index, row_id: int) -> tuple[float, float] | None:
    """Gives the first and the last year of a thing. A meeting's are those of its heading."""
    heading = headings.heading(row_id)
    document = headings.document(heading.path)
    first, last = (find(document.own.nodes()) if document else None for find in _DATES)
    start = earliest_year(first[1]) if first else -_OPEN
    end = latest_year(last[1]) if last else _OPEN
    if start <= -_OPEN and first:  # "before 1490"
        start = latest_year(first[1])
    if -_OPEN < start < _OPEN and end < _OPEN:
        return start, end
    if -_OPEN < start < _OPEN:
        is_meeting = first and first[0].startswith(":start")
        longest = {"person": _LIFETIME, "meeting": 0}.get(heading.entity_type, _OPEN)
        return start, start if is_meeting else start + longest
    if end < _OPEN:
        return end, end
    years = [int(year) for year in _YEAR.findall(heading.label)]
    return (min(years), max(years)) if years and heading.entity_type != "person" else None

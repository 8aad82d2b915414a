"""Answers a search with one page of headings, for a program or for a reader."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.normalising import heading_key, plain
from belmarc_ld.search import addresses, near
from belmarc_ld.search.hits import Hit, load_group, load_hit, matched_labels
from belmarc_ld.search.ranking import Finder, Grade, RankedEntry, once_each
from belmarc_ld.search.reader import Facet, Filters, IndexEntry, SearchIndex, SearchLabel
from belmarc_ld.search.terms import parse_terms
from belmarc_ld.settings import OWN_SOURCE
from belmarc_ld.store.release import Release
from belmarc_ld.store.search_index import HIDDEN, PREFERRED, REFERENCE, VARIANT

_REFERENCES, _TARGETS = 3, 10  # of the first hits, and of each
LONGEST_QUERY = 1000
LARGEST_PAGE = 100
COUNTED = 1000  # headings; a search counts no further than this, or than the page after its own
_COUNTED_SUGGESTIONS = 100
_NEAR = 5
NO_FILTERS = Filters()


class Results(NamedTuple):
    """Holds one page of what a query found."""

    total: int
    hits: list[Hit]
    near: list[Hit]  # the closest headings, when nothing was found
    capped: bool = False  # there are more than `total`
    retyped: str = ""  # the query in another keyboard layout, if that found the first hit
    counts: Mapping[str, Mapping[str, int]] = {}  # of groups, by filter and then by its value
    counts_capped: bool = False  # the counts are lower bounds
    offset: int = 0  # of a reader's page, which is never past the end


class ScoredHeading(NamedTuple):
    """Holds a found heading's path and its score, which is above 0 and at most 1."""

    path: str
    score: float
    label: SearchLabel | None = None  # its own label that was found, if that was asked for


class _Groups(NamedTuple):
    first: dict[int, RankedEntry]  # by the root of the group, best first
    facets: set[tuple[int, str]]  # each root with each facet that it was found in
    capped: bool


def search(
    release: Release, query: str, filters: Filters = NO_FILTERS, offset: int = 0, limit: int = 20
) -> Results:
    """Finds a page of headings by words, id or URI."""
    return _results(SearchIndex(release, filters), query, offset, limit, typing=False)


def suggest(release: Release, query: str, filters: Filters, offset: int, limit: int) -> Results:
    """Searches for a query that is still being typed: labels that begin with it come first."""
    return _results(SearchIndex(release, filters), query, offset, limit, typing=True)


def score_headings(
    release: Release,
    words: str,
    limit: int,
    language: str = "",
    *,
    role: str = "",
    with_label: bool = False,
) -> list[ScoredHeading]:
    """Lists the best headings for some words in the order of `search`, each with a score.

    With a `role`, only labels of that role find a heading. `with_label` lists a heading once for
    each of its labels that is found, and `limit` then counts those.
    """
    index = SearchIndex(release, Filters(language=language))
    roles = (role,) if role else (PREFERRED, VARIANT, HIDDEN)
    scored: dict[tuple[int, SearchLabel | None], ScoredHeading] = {}
    seen: set[int] = set()
    score = 1.0
    for grade, entry, _ in Finder(index).find(_cleaned(words)):
        if len(scored) >= limit:
            break
        if entry.row_id in seen and not with_label:
            continue
        matched = matched_labels(index, entry) if role or with_label else []
        labels: list[SearchLabel | None] = [one for one in matched if one.role in roles]
        if not (labels or role or entry.row_id in seen):
            labels = [None]
        for label in labels if with_label else labels[:1]:
            score = min(score, grade.value / 100)
            path = release.index().heading(entry.row_id).path
            scored.setdefault((entry.row_id, label), ScoredHeading(path, score, label))
            seen.add(entry.row_id)
    return list(scored.values())[:limit]


def search_groups(
    release: Release, query: str, filters: Filters, language: str, offset: int, limit: int
) -> Results:
    """Searches for a reader: parallel records are one hit, led by the one in `language`.

    Each value of a filter is counted with the other filters kept, so that its count is what the
    reader gets by choosing it.
    """
    query, most = _cleaned(query), max(COUNTED, offset + 2 * limit)
    index = SearchIndex(release, filters)
    loosened = {
        "type": filters._replace(types=()),
        "scheme": filters._replace(scheme=""),
        "lang": filters._replace(language=""),
        "source": filters._replace(source=""),
    }
    runs = {
        one: _find_groups(SearchIndex(release, one), query, most)
        for one in {filters, *loosened.values()}
    }
    values: dict[str, Callable[[Facet], set[str]]] = {
        "type": lambda facet: {facet.mads_class},
        "scheme": lambda facet: {facet.scheme},
        "lang": lambda facet: {facet.language, facet.filing_language} - {""},
        "source": lambda facet: {facet.library or OWN_SOURCE},
    }
    counts = {}
    for name, others in loosened.items():
        pairs = {
            (root, v)
            for root, at in runs[others].facets
            for v in values[name](Facet(*at.split("\t")))
        }
        counts[name] = dict(Counter(value for _, value in pairs))
    found = list(runs[filters].first.values())
    offset = min(offset, max(0, len(found) - 1) // max(1, limit) * limit)  # the last page
    closest = {} if found else _closest(index, query, release.index().parallel_root)
    return Results(
        total=len(found),
        hits=[load_group(index, one.entry, language) for one in found[offset : offset + limit]],
        near=[load_group(index, entry, language) for entry in closest.values()],
        capped=runs[filters].capped,
        retyped=found[0].retyped if found else "",
        counts=counts,
        offset=offset,
        counts_capped=any(run.capped for run in runs.values()),
    )


def _cleaned(query: str) -> str:
    return plain(query[:LONGEST_QUERY])


def _found(index: SearchIndex, query: str, *, typing: bool = False) -> Iterator[RankedEntry]:
    """Yields a query's entries, with the headings that the first references lead to.

    A deleted or cited heading that the query names comes after those in use that it names.
    """
    headings, key = index.release.index(), heading_key(query)
    paths = addresses.own_paths(query, index.release.uris) if query else ()
    named = [
        *filter(None, map(headings.heading_at, paths)),
        *(headings.with_key(key) if key else ()),
    ]
    gone = [RankedEntry(Grade.NAMED, one) for one in index.out_of_use(named)]
    for place, one in enumerate(Finder(index, typing=typing).find(query)):
        if one.grade != Grade.NAMED:
            yield from gone
            gone = []
        yield one
        if place < _REFERENCES:
            yield from _headings_to_use(index, one)
    yield from gone


def _headings_to_use(index: SearchIndex, found: RankedEntry) -> Iterator[RankedEntry]:
    headings = index.release.index()
    reference = headings.heading(found.entry.row_id)
    if reference.record_type != "reference":
        return
    for one in islice(headings.linked(reference.row_id, Relation.SEE_ALSO), _TARGETS):
        for heir in headings.linked(one.row_id, Relation.SUCCESSOR) if one.deleted else [one]:
            for entry in index.entries_of(heir, REFERENCE, reference.label):
                yield found._replace(entry=entry)


def _results(index: SearchIndex, query: str, offset: int, limit: int, *, typing: bool) -> Results:
    query = _cleaned(query)
    most = max(_COUNTED_SUGGESTIONS if typing else COUNTED, offset + 2 * limit)
    found = list(islice(once_each(_found(index, query, typing=typing)), most + 1))
    if not found:
        closest = [load_hit(index, one) for one in _closest(index, query, int).values()]
        return Results(0, [], closest)
    hits = [load_hit(index, one.entry) for one in found[offset : offset + limit]]
    return Results(min(len(found), most), hits, [], len(found) > most, found[0].retyped)


def _closest(
    index: SearchIndex, query: str, group_of: Callable[[int], int]
) -> dict[int, IndexEntry]:
    """Finds the closest entry of each group."""
    closest: dict[int, IndexEntry] = {}
    if index.filters.years or index.filters.under:
        return closest
    for _, entry in near.closest(index, parse_terms(query, index.vocabulary), _NEAR):
        closest.setdefault(group_of(entry.row_id), entry)
    return closest


def _find_groups(index: SearchIndex, query: str, most: int) -> _Groups:
    root_of = cache(index.release.index().parallel_root)
    first: dict[int, RankedEntry] = {}
    facets: set[tuple[int, str]] = set()
    for one in _found(index, query):
        root = root_of(one.entry.row_id)
        if root not in first:
            if len(first) == most:
                return _Groups(first, facets, capped=True)
            first[root] = one
        facets.add((root, one.entry.facet))
    return _Groups(first, facets, capped=False)

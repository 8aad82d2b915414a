"""Answers a search with one page of headings, for a program or for a reader."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import heading_key, plain
from belmarc_ld.search.addresses import headings_named
from belmarc_ld.search.ranking import Finder, Grade, RankedEntry, closest
from belmarc_ld.search.reader import Filters, IndexEntry, SearchIndex, SearchLabel, facet_named
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.search_index import BY_ID, HIDDEN, PREFERRED, REFERENCE, VARIANT

_REFERENCES, _TARGETS = 3, 10  # of the first hits, and of each
LONGEST_QUERY = 1000
LARGEST_PAGE = 100
COUNTED = 1000  # headings; a search counts no further than this, or than the page after its own
_COUNTED_SUGGESTIONS = 100
_NEAR = 5
NO_FILTERS = Filters()


class Hit(NamedTuple):
    """Holds a found heading, and what it was found by."""

    heading: IndexedHeading  # if its label in a second language was found, it has that one
    matched: str  # the label, variant or id that was found; never a hidden label
    role: str  # of what was found: one of ROLES, BY_ID, REFERENCE or FORMER
    parallels: tuple[IndexedHeading, ...] = ()  # the rest of its group, where hits are grouped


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
    first: list[RankedEntry]  # of each group, best first
    facets: set[tuple[int, str]]  # the root of each group, with each facet that it was found in
    capped: bool


def search(
    release: Release,
    query: str,
    filters: Filters = NO_FILTERS,
    offset: int = 0,
    limit: int = 20,
    *,
    typing: bool = False,
) -> Results:
    """Finds a page of headings by words, id or URI.

    While the reader is still `typing`, labels that begin with the query come first.
    """
    index, query = SearchIndex(release, filters), _cleaned(query)
    most = max(_COUNTED_SUGGESTIONS if typing else COUNTED, offset + 2 * limit)
    found, _, capped = _find_groups(_found(index, query, typing=typing), int, most)
    if not found:
        return Results(0, [], [load_hit(index, entry) for entry in _near(index, query, int)])
    hits = [load_hit(index, one.entry) for one in found[offset : offset + limit]]
    return Results(len(found), hits, [], capped, found[0].retyped)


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
        matched = index.matched_labels(entry) if role or with_label else []
        labels: list[SearchLabel | None] = [one for one in matched if one.role in roles]
        if not (labels or role or entry.row_id in seen):
            labels = [None]
        for label in labels if with_label else labels[:1]:
            score = min(score, grade / 100)
            path = index.headings.heading(entry.row_id).path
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
    index, query = SearchIndex(release, filters), _cleaned(query)
    root_of, most = cache(index.headings.parallel_root), max(COUNTED, offset + 2 * limit)
    loosened = {
        "type": filters._replace(types=()),
        "scheme": filters._replace(scheme=""),
        "lang": filters._replace(language=""),
        "source": filters._replace(source=""),
    }
    runs = {
        one: _find_groups(_found(SearchIndex(release, one), query), root_of, most)
        for one in {filters, *loosened.values()}
    }
    found = runs[filters].first
    offset = min(offset, max(0, len(found) - 1) // max(1, limit) * limit)  # the last page
    near = [] if found else _near(index, query, root_of)
    return Results(
        total=len(found),
        hits=[_load_group(index, one.entry, language) for one in found[offset : offset + limit]],
        near=[_load_group(index, entry, language) for entry in near],
        capped=runs[filters].capped,
        retyped=found[0].retyped if found else "",
        counts={name: _count(runs[others], name) for name, others in loosened.items()},
        offset=offset,
        counts_capped=any(run.capped for run in runs.values()),
    )


def as_hit(heading: IndexedHeading, found_by: SearchLabel | None = None) -> Hit:
    """Shows a heading as found by a label, or else by its id. A hidden label is never given."""
    role, text, language = found_by or (BY_ID, heading.id, "")
    if role == PREFERRED and heading.facet:
        heading = heading._replace(label=text, language=language)
    return Hit(heading, heading.label if role == HIDDEN else text, role)


def load_hit(index: SearchIndex, entry: IndexEntry) -> Hit:
    """Reads the entry's heading, and what it was found by."""
    return as_hit(index.headings.heading(entry.row_id), *index.matched_labels(entry)[:1])


def _load_group(index: SearchIndex, entry: IndexEntry, language: str) -> Hit:
    """Reads the entry's heading with its parallels. The one in `language` leads, if it may."""
    found = load_hit(index, entry)
    members = [found.heading]
    for one in index.headings.parallel_group(entry.row_id):
        if one.row_id != entry.row_id and not one.deleted and one.record_type != "cited":
            members.append(one)

    def order(one: IndexedHeading) -> tuple[bool, ...]:
        is_allowed = one is found.heading or any(index.entries_of(one))
        return not is_allowed, one.filing_language != language, primary(one.language) != language

    leader, *parallels = sorted(members, key=order)
    return found._replace(heading=leader, parallels=tuple(parallels))


def _count(groups: _Groups, name: str) -> dict[str, int]:
    """Counts the groups that each value of a filter lets through."""
    roots: dict[str, set[int]] = {}
    for root, facet in groups.facets:
        for value in facet_named(facet).values(name):
            roots.setdefault(value, set()).add(root)
    return {value: len(found) for value, found in roots.items()}


def _cleaned(query: str) -> str:
    return plain(query[:LONGEST_QUERY])


def _found(index: SearchIndex, query: str, *, typing: bool = False) -> Iterator[RankedEntry]:
    """Yields a query's entries, with the headings that the first references lead to.

    A deleted or cited heading that the query names comes after those in use that it names.
    """
    if not query:
        return
    named, key = headings_named(index.headings, query), heading_key(query)
    if key:
        named += index.headings.with_key(key)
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
    headings = index.headings
    reference = headings.heading(found.entry.row_id)
    if reference.record_type != "reference":
        return
    for one in islice(headings.linked(reference.row_id, Relation.SEE_ALSO), _TARGETS):
        for heir in headings.linked(one.row_id, Relation.SUCCESSOR) if one.deleted else [one]:
            for entry in index.entries_of(heir, REFERENCE, reference.label):
                yield found._replace(entry=entry)


def _near(index: SearchIndex, query: str, root_of: Callable[[int], int]) -> list[IndexEntry]:
    """Finds the closest entry of each group."""
    if index.filters.years or index.filters.under:
        return []
    first: dict[int, IndexEntry] = {}
    for _, entry in closest(index, query, _NEAR):
        first.setdefault(root_of(entry.row_id), entry)
    return list(first.values())


def _find_groups(found: Iterator[RankedEntry], root_of: Callable[[int], int], most: int) -> _Groups:
    """Takes entries until there are too many groups. With `int`, each heading is a group."""
    first: dict[int, RankedEntry] = {}
    facets: set[tuple[int, str]] = set()
    for one in found:
        root = root_of(one.entry.row_id)
        if root not in first:
            if len(first) == most:
                return _Groups(list(first.values()), facets, capped=True)
            first[root] = one
        facets.add((root, one.entry.facet))
    return _Groups(list(first.values()), facets, capped=False)

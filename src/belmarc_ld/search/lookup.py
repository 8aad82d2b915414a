"""Finds the headings that a text names outright: by a whole label, an id or an address."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.outside_ids import SOURCES, canonical_uri
from belmarc_ld.mapping.text.folding import fold, fold_id
from belmarc_ld.mapping.text.normalising import heading_key, plain
from belmarc_ld.search import addresses
from belmarc_ld.search.reader import IndexEntry, SearchIndex
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.search_index import BY_ID, PREFERRED, REPLACED
from belmarc_ld.store.work_database import AliasRank

MOST_NAMESAKES = 200
signs = re.compile(r"[+#%]").findall  # folding drops them, but C++ is not C


class _Distance(NamedTuple):
    """Says how far a label is from being a heading that is spelt as a text. Less is better."""

    replaced: bool
    variant: bool
    respelt: bool  # the same only when folded, and not just in another case or punctuation


def find_by_label(index: SearchIndex, text: str) -> dict[IndexEntry, _Distance]:
    """Finds the headings that have the text as a label, or replace one that had it, best first."""
    text = plain(text)
    folded, key = fold(text), heading_key(text)
    found: dict[IndexEntry, _Distance] = {}
    for entry in islice(index.equal_to(folded), MOST_NAMESAKES):
        ways = [
            _Distance(role == REPLACED, role != PREFERRED, heading_key(label) != key)
            for role, label, _ in index.matched_labels(entry)
            if (signs(label) == signs(text) if folded else label == text)
        ]
        if ways:
            found[entry] = min(ways)
    return dict(sorted(found.items(), key=lambda pair: pair[1]))


def find_best_by_label(index: SearchIndex, text: str) -> list[IndexEntry]:
    """Keeps the best matches: a heading before a variant, the same spelling before a folded one."""
    found = find_by_label(index, text)
    least = min(found.values(), default=None)
    best = [entry for entry, distance in found.items() if distance == least]
    return best or [*{one.row_id: one for one in index.formerly(fold(text), whole=True)}.values()]


def find_by_id(index: SearchIndex, text: str) -> list[IndexEntry]:
    """Finds a heading by its id, a former id, any address of ours, or an outside id of its own.

    A deleted heading leads to its successors. Otherwise there is more than one only if ids differ
    in just case or look-alike letters, or if several headings have the outside id.
    """
    headings, text = index.headings, plain(text)
    paths = addresses.own_paths(text, index.release.uris)
    paths += filter(None, [headings.taken_over(path) for path in paths])
    found: dict[str, list[IndexEntry]] = {}  # by source, as each may have the id
    for heading in filter(None, map(headings.heading_at, paths)):
        if heading.deleted and (successors := list(_successors(index, heading, heading.id))):
            found.setdefault(heading.library, successors)
        elif not heading.deleted and heading.record_type != "cited":
            found.setdefault(heading.library, list(index.entries_of(heading)))
    if found:
        return [entry for library in sorted(found) for entry in found[library]]
    alike = headings.with_alias(fold_id(text), AliasRank.FOLDED)
    own = [entry for heading in alike for entry in index.entries_of(heading)]
    return own[:MOST_NAMESAKES] or find_by_outside_uri(index, addresses.outside_uris(text))


def find_by_outside_uri(
    index: SearchIndex, uris: Iterable[str], rank: AliasRank = AliasRank.OUTSIDE
) -> list[IndexEntry]:
    """Finds the headings that are published as the same as one of these, or as mapped to it."""
    found: list[IndexEntry] = []
    for uri in uris:
        for heading in index.headings.with_alias(uri, rank)[:MOST_NAMESAKES]:
            if heading.deleted:
                found += _successors(index, heading, uri)
            else:
                found += index.entries_of(heading, BY_ID, uri)
    return found


def find_by_doubtful_id(index: SearchIndex, text: str) -> list[IndexEntry]:
    """Finds the headings that an outside id may mean, but does not name for certain.

    A bare number may be an id in any registry, or a year. A close or broader match is not the
    heading itself.
    """
    registries = SOURCES if any(map(str.isdigit, text)) else ()
    bare = dict.fromkeys(filter(None, (canonical_uri(text, key) for key in registries)))
    uris = dict.fromkeys([*addresses.outside_uris(text), *bare])
    return find_by_outside_uri(index, bare) + find_by_outside_uri(index, uris, AliasRank.MAPPED)


def _successors(index: SearchIndex, deleted: IndexedHeading, text: str) -> Iterator[IndexEntry]:
    for successor in index.headings.linked(deleted.row_id, Relation.SUCCESSOR):
        yield from index.entries_of(successor, REPLACED, text)

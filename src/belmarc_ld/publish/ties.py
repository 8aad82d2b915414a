"""Lists the keys by which a record can find others, and be found, when links are resolved.

Every lookup that linking and the rules make must have its key here, or a change will not reach the
record that depends on it. A key too many only costs time, so keys are loose, and are short hashes.
"""

import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple
from zlib import crc32

from belmarc_ld.mapping.model import ACCESS_POINT_RELATIONS, NAME_KINDS, PLACE_RELATIONS, Relation
from belmarc_ld.mapping.outside_ids import canonical_uri, comparable_uri
from belmarc_ld.mapping.text.normalising import heading_key, id_key
from belmarc_ld.mapping.uris import AUTH, id_in
from belmarc_ld.store.tables import AliasRank, LinkRow, MappingRow, Rows

# Links whose effect runs along a whole chain of them, and not only to the next record.
_TIGHT = frozenset({Relation.PARALLEL, Relation.SUCCESSOR, Relation.COVERED_BY, *NAME_KINDS})
_TO_PLACES = frozenset(PLACE_RELATIONS.values())
_FORENAME = re.compile(r"([^,(]+), ([^(]+)")


class Role(IntEnum):
    """Says what a key is to a record."""

    OFFERS = 0  # the record is found by it
    ASKS = 1
    NEEDS = 2  # it asks for it tightly, so that both are always taken together
    # An access point or a link to a place asks for it, which changes nothing for a record.
    CITES = 3


class Ties(NamedTuple):
    """Holds the keys of one path: a set for each `Role`, and more."""

    offers: set[int]
    asks: set[int]
    needs: set[int]
    cites: set[int]
    labels: set[int]  # which it offers, and which make each other holder its neighbour
    links: list[set[int]]  # what each of its links asks for

    def stored(self) -> str:
        """Writes the keys with their roles, for the index."""
        return str([key << 2 | role for role in range(len(Role)) for key in self[role]])  # type: ignore[operator]


def ties_of(path: str, rows: Rows, mappings: Iterable[MappingRow] = ()) -> Ties:
    """Lists the keys of a record, or of a path that has none and so has no rows."""
    own = _id(path)
    ties = Ties({own}, set(), set(), set(), set(), [])
    heading = rows.heading[0] if rows.heading else None
    is_gone = not heading or heading.deleted
    if is_gone or (heading and heading.record_type not in ("authority", "work")):
        ties.needs.add(own)  # whoever has taken over its id takes over its links and mappings
    uris = [row.uri for row in mappings]
    for _, rank, alias in rows.alias:
        if rank == AliasRank.OUTSIDE:
            uris.append(alias)
        elif rank != AliasRank.MAPPED:
            ties.offers.add(key := _id(AUTH, alias))
            if is_gone:
                ties.needs.add(key)
    for key in map(_uri, uris):
        ties.offers.add(key)
        ties.needs.add(key)
    if heading and heading.record_type != "work":
        ties.offers.add(_key("text", heading.key))
        ties.offers.update(_short_forms(heading.label))
    for label in rows.label:
        if label.role == "hidden":
            ties.offers.add(_key("short", label.key))
        elif label.key:
            ties.labels.add(_key("text", label.key))
    ties.offers.update(ties.labels)
    for link in rows.link:
        is_access_point = link.relation in ACCESS_POINT_RELATIONS and not path.startswith(AUTH)
        ties.links.append(keys := set(_asked(link, is_access_point)))
        is_tight = link.relation in _TIGHT or link.kind in _TIGHT
        is_one_way = is_access_point or link.relation in _TO_PLACES
        (ties.cites if is_one_way else ties.needs if is_tight else ties.asks).update(keys)
    return ties


def _asked(link: LinkRow, is_access_point: bool) -> Iterator[int]:
    if link.target_path:
        yield _id(link.target_path)
        if link.system and (uri := canonical_uri(id_in(link.target_path), link.system)):
            yield _uri(uri)
    if link.local_path:
        yield _id(link.local_path)
    if link.target_uri:
        yield _uri(link.target_uri)
    for text in filter(None, (link.label, link.cited_as)):
        yield _key("text", key := heading_key(text))
        if is_access_point or link.relation == Relation.SUCCESSOR:
            yield _key("short", key)
        if is_access_point and link.entity_type == "person":
            yield from _initial(text)


def _short_forms(label: str) -> Iterator[int]:
    """Yields what a note of deletion, or an access point, may call a heading."""
    for qualifier in re.finditer(r" \(", label):
        yield _key("short", heading_key(label[: qualifier.start()]))
    yield from _initial(label)


def _initial(label: str) -> Iterator[int]:
    if name := _FORENAME.match(label):
        yield _key("initial", f"{heading_key(name[1])} {heading_key(name[2])[:1]}")


def _id(path: str, identifier: str = "") -> int:
    """Ignores what a link may get wrong or add: an agency, leading zeros, look-alike letters."""
    number = (identifier or id_in(path)).rpartition(")")[2]
    return _key(path[:4], id_key(number.strip()).lstrip("0"))


def _uri(uri: str) -> int:
    return _key("uri", comparable_uri(uri))


def _key(kind: str, text: str) -> int:
    return crc32(f"{kind} {text}".encode())

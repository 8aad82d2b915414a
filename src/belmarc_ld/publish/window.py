"""Finds the headings that some changes can affect, and what must be loaded to link those again.

Why the window is enough. Two paths are *neighbours* if one asks for a key that the other offers
(`ties_of`), or if they share a label. They are *kin* if a chain of tight ties joins them:
parallels, names of one person, merges, references, and shared outside ids.

1. What is loaded is linked as in the whole file. A link is loaded only with every record that
   offers one of its keys, and then with the links back, so it finds the same target. Row ids
   follow the paths, so ties are broken in the same way.
2. The results of a heading depend only on its kin, on its neighbours with their kin and links, on
   the ancestors of those, and on the facts of `WorkDatabase.schemes_with`. All that is loaded for
   each affected heading. A heading that is only cited is made of all its citations, so those are
   loaded too.
3. All that others read of a heading is in its state (`_STATES`). If a record or a state changes,
   its neighbours and their kin are affected. If what lies above a heading changes, that goes for
   all below it. The window is linked again until it stops growing.

So a heading that is not affected has the same inputs as before. Where a fact about the whole file
changes, or outside concepts may lie within our hierarchy, the window is everything.
"""

import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from enum import IntEnum
from functools import cache
from hashlib import blake2b
from itertools import chain
from typing import NamedTuple
from zlib import crc32

from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.links.outside.sssom.terms import BROAD, NARROW, RELATED
from belmarc_ld.mapping.model import ACCESS_POINT_RELATIONS, NAME_KINDS, PLACE_RELATIONS, Relation
from belmarc_ld.mapping.outside_ids import canonical_uri, comparable_uri
from belmarc_ld.mapping.text.normalising import heading_key, id_key
from belmarc_ld.mapping.uris import AUTH, id_in
from belmarc_ld.store.databases import column, json_list, json_rows, sql_list
from belmarc_ld.store.release import Release
from belmarc_ld.store.resources import IN_SPAN, PathRange
from belmarc_ld.store.schema import SourceRow, StateRow
from belmarc_ld.store.sources import Sources
from belmarc_ld.store.work_database import AliasRank, LinkRow, MappingRow, Rows, WorkDatabase

# Beyond a third of a site, everything is quicker. A window is in memory, so it has a bound too.
_WIDEST = (2000, 1 / 3, 150_000)
_UNEQUAL_PROPERTIES = (BROAD, NARROW, RELATED)
_UNEQUAL = f"property IN {_UNEQUAL_PROPERTIES}"
# Links whose effect runs along a whole chain of them, and not only to the next record.
_TIGHT = frozenset({Relation.PARALLEL, Relation.SUCCESSOR, Relation.COVERED_BY, *NAME_KINDS})
_TO_PLACES = frozenset(PLACE_RELATIONS.values())
_FORENAME = re.compile(r"([^,(]+), ([^(]+)")
_ROOT = (
    "(SELECT r.path FROM parallel p CROSS JOIN heading r ON r.row_id = root WHERE p.row_id = {})"
)


def _ends(columns: str, *relations: Relation) -> str:
    edges = "edge e CROSS JOIN heading t ON t.row_id = e.target WHERE e.source = h.row_id"
    return json_rows(columns, f"{edges} AND relation IN {sql_list(relations)}")


def _targets(table: str, columns: str) -> str:
    rows = f"{table} l LEFT JOIN heading t ON t.row_id = l.target WHERE l.source = h.row_id"
    return json_rows(f"t.path, relation, field_index, {columns}", rows)


_END = f"relation, t.path, t.label, t.scheme, t.record_type, {_ROOT.format('t.row_id')}"
_CITED_UNDER = f"""incoming i CROSS JOIN heading t ON t.row_id = i.source
                   WHERE i.target = h.row_id AND relation = {Relation.NARROWER}"""
_STATES = f"""
    SELECT h.path,
        json_array(h.record_type, h.deleted, h.entity_type, h.scheme, h.label, h.language,
            {_ROOT.format("h.row_id")}, {_ends(_END, Relation.SUCCESSOR, Relation.SEE_ALSO)},
            {json_rows("role, l.label", "label l WHERE l.row_id = h.row_id")},
            {json_rows("rank, a.id", "alias a WHERE a.row_id = h.row_id")}),
        json_array({_targets("link", "kind")}, {_targets("meant", "choices")},
            {_ends(_END, Relation.BROADER)}, {json_rows(_END, _CITED_UNDER)},
            {json_rows("property, uri", "outside o WHERE o.row_id = h.row_id")}),
        json_array({_ROOT.format("h.row_id")}, {_ends("t.path", Relation.BROADER)},
            {json_rows("t.path", _CITED_UNDER)},
            {json_rows("property, uri", f"outside o WHERE o.row_id = h.row_id AND {_UNEQUAL}")}),
        (SELECT coalesce(group_concat(fact, char(10)), '') FROM fact WHERE fact.row_id = h.row_id)
    FROM heading h WHERE {IN_SPAN}"""
_STEP = """
    SELECT t.path FROM heading h CROSS JOIN edge ON source = h.row_id AND relation = ?2
        CROSS JOIN heading t ON t.row_id = target WHERE h.path IN (SELECT value FROM json_each(?1))
    UNION SELECT t.path FROM heading h CROSS JOIN incoming ON target = h.row_id AND relation = ?3
        CROSS JOIN heading t ON t.row_id = source
        WHERE h.path IN (SELECT value FROM json_each(?1))"""


class Role(IntEnum):
    """Says what a key is to a record."""

    OFFERS = 0  # the record is found by it
    ASKS = 1
    NEEDS = 2  # it asks for it tightly, so that both are always taken together
    # An access point or a link to a place asks for it, which changes nothing for a record.
    CITES = 3


_ASKING = (Role.ASKS, Role.NEEDS)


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
    """Lists the keys by which a record, or a path with no rows, finds others and is found.

    Every lookup that linking and the rules make must have its key here, or a change will not reach
    the record that depends on it. A key too many only costs time, so keys are loose, short hashes.
    """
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


class TooWideError(Exception):
    """Nothing less than everything will do. The message says why."""


def states(db: sqlite3.Connection, span: PathRange) -> Iterator[StateRow]:
    """Sums up what linking has made of some affected headings of a work database."""
    for path, face, rest, upward, facts in db.execute(_STATES, span):
        digests = (_digest(text) for text in (face, face + rest + upward, upward))
        yield StateRow(path, *digests, facts)  # type: ignore[arg-type, call-arg]


def _digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=7).digest())


def _conclusions(facts: Mapping[str, int]) -> dict[str, str]:
    """Keeps of the facts what results depend on: which there are, in their commonest spelling."""
    present = [fact for fact in +Counter(facts) if not fact.startswith(("living", "record"))]
    commonest_last = sorted(present, key=lambda fact: (-facts[fact], fact), reverse=True)
    return {fact.lower(): fact for fact in commonest_last}


class Window:
    """Grows the set of affected paths, from those whose sources a draft has changed."""

    def __init__(self, sources: Sources, live: Release, changed: list[str]) -> None:
        self.affected: set[str] = set()
        self._sources, self._live = sources, live
        self._mappings = live.manifest["mappings_digest"]
        least, share, most = _WIDEST
        size = sum(live.manifest["counts"].values()) - live.triple_count
        self._widest = min(max(least, int(size * share)), most)
        self._source = cache(sources.at)
        self._ties, self._tied = cache(self._read_ties), cache(sources.tied)
        self._woken: set[tuple[str, bool]] = set()
        self._check_size(changed)
        self._before: dict[str, Ties] = {}
        for path in changed:
            old, new = sources.at(path, live.number), self._source(path)
            self._before[path] = self._ties_of(path, old)
            self._wake(path, with_works=not (old and new and old.state == new.state))

    def elsewhere(self) -> Counter[str]:
        """Counts the facts of the headings that are not affected."""
        facts = Counter(self._live.manifest["facts"])
        for state in self._sources.states(self.affected).values():
            facts.subtract(state.facts.splitlines())
        return facts

    def members(self) -> dict[str, list[int]]:
        """Gives each path that the affected depend on, with the places of its links to load."""
        near = self._with_kin(self.affected.union(*map(self._neighbours, self.affected)))
        above = self._along(near, Relation.BROADER, Relation.NARROWER)
        waiting = [*above]
        for path in near:
            waiting += self._offering(chain.from_iterable(self._ties(path).links))
        for path in above:
            if not self._source(path):
                waiting += self._neighbours(path)
        loaded: set[str] = set()
        offered: set[int] = set()
        unmet: defaultdict[int, list[set[int]]] = defaultdict(list)  # links, by each of their keys
        while waiting:
            if (path := waiting.pop()) in loaded:
                continue
            loaded.add(path)
            self._check_size(loaded)
            ties = self._ties(path)
            met = [keys for key in ties.offers - offered for keys in unmet.pop(key, ())]
            offered |= ties.offers
            for keys in ties.links:
                if offered.isdisjoint(keys):
                    for key in keys:
                        unmet[key].append(keys)
                else:
                    met.append(keys)
            waiting += self._kin(path).union(*map(self._offering, met)) - loaded
        members = {}
        for path in sorted(loaded):
            links = enumerate(self._ties(path).links)
            members[path] = [place for place, keys in links if path in near or keys & offered]
        return members

    def grow(self, work_db: WorkDatabase, hierarchy: Hierarchy) -> bool:
        """Follows each change of a state, once the members are linked. Tells if it has grown."""
        for row in list(work_db.headings("record_type = 'cited'")):
            if not self._live.index().heading_at(row.path):
                self.affected.add(row.path)
            work_db.update_heading(row.row_id, affected=int(row.path in self.affected))
        size, old = len(self.affected), self._sources.states(self.affected)
        new = {state.path: state for state in states(work_db.db, ("", "~"))}
        moved = set()
        for path in list(self.affected):
            was, now = (side.get(path, StateRow(path, 0, 0, 0, "")) for side in (old, new))
            if was.digest != now.digest:
                self._wake(path, with_works=was.face != now.face)
                heading = work_db.heading_at(path)
                if was.upward != now.upward or (heading and hierarchy.on_cycle(heading.row_id)):
                    moved.add(path)
        for path in self._along(moved, Relation.NARROWER, Relation.BROADER):
            self._wake(path, with_works=False)
        if len(self.affected) > size:
            return True
        if _conclusions(work_db.facts) != _conclusions(self._live.manifest["facts"]):
            raise TooWideError("a fact about a whole scheme has changed")
        if self._mappings and self._is_tangled(work_db):
            raise TooWideError("an outside concept may lie between two headings")
        return False

    def _wake(self, path: str, *, with_works: bool) -> None:
        """Affects a path and all that read its results, before its change or after."""
        if (path, with_works) in self._woken:
            return
        self._woken.add((path, with_works))
        found = {path}
        for ties in (self._ties(path), self._before.get(path, self._ties(path))):
            found |= self._holding(ties.offers, *_ASKING, *[Role.CITES] * with_works)
            found |= self._offering(ties.asks | ties.needs | ties.labels)
            found |= {other for other in self._offering(ties.cites) if not self._source(other)}
        self._check_size(found)
        self.affected |= self._with_kin(found - self.affected)
        self._check_size(self.affected)

    def _neighbours(self, path: str) -> set[str]:
        ties = self._ties(path)
        roles = _ASKING if self._source(path) else (*_ASKING, Role.CITES)
        asked = ties.asks | ties.needs | ties.cites | ties.labels
        return self._holding(ties.offers, *roles) | self._offering(asked)

    def _kin(self, path: str) -> set[str]:
        ties = self._ties(path)
        return self._holding(ties.offers, Role.NEEDS) | self._offering(ties.needs)

    def _with_kin(self, paths: Set[str]) -> set[str]:
        return self._closure(paths, lambda new: set[str]().union(*map(self._kin, new)))

    def _along(self, paths: Set[str], relation: Relation, inverse: Relation) -> set[str]:
        """Adds all that is above or below some paths in the live release, and kin on the way."""

        def step(new: Set[str]) -> set[str]:
            linked = column(self._live.database(), _STEP, json_list(new), relation, inverse)
            return set(linked).union(*map(self._kin, new))

        return self._closure(paths, step)

    def _closure(self, paths: Set[str], step: Callable[[Set[str]], set[str]]) -> set[str]:
        found, new = set(paths), paths
        while new:
            self._check_size(found)
            new = step(new) - found
            found |= new
        return found

    def _offering(self, keys: Iterable[int]) -> set[str]:
        return self._holding(keys, Role.OFFERS)

    def _holding(self, keys: Iterable[int], *roles: Role) -> set[str]:
        return {path for key in keys for path in self._tied(key, roles)}

    def _read_ties(self, path: str) -> Ties:
        return self._ties_of(path, self._source(path))

    def _ties_of(self, path: str, source: SourceRow | None) -> Ties:
        mappings = self._sources.mappings(self._mappings, [path]) if self._mappings else ()
        return ties_of(path, Rows.unpack(source.rows) if source else Rows(), mappings)

    def _is_tangled(self, work_db: WorkDatabase) -> bool:
        """Tells whether a mapping may meet another link at a narrower outside concept."""
        rows = self._sources.mappings(self._mappings)
        links = {(row.property, row.uri) for row in rows if row.property in _UNEQUAL_PROPERTIES}
        query = f"""SELECT property, uri FROM outside CROSS JOIN heading USING (row_id)
                    WHERE {_UNEQUAL}"""
        for db in (self._live.database(), work_db.db) if links else ():
            links.update(db.execute(query))
        narrower = {comparable_uri(uri) for name, uri in links if name == NARROW}
        return any(comparable_uri(uri) in narrower for name, uri in links if name != NARROW)

    def _check_size(self, paths: Set[str] | list[str]) -> None:
        if len(paths) > self._widest:
            raise TooWideError(f"the changes reach over {self._widest} headings")

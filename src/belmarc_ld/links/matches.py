"""Settles the links to other sites, and withholds those that would make two things one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from belmarc_ld.links.agreement import may_be_one_kind
from belmarc_ld.links.hierarchy import groups
from belmarc_ld.links.outside.sssom.terms import BROAD, CLOSE, IS_IDENTITY, NARROW, RELATED
from belmarc_ld.links.queries import SEMANTIC
from belmarc_ld.mapping.model import NAME_KINDS, Relation
from belmarc_ld.mapping.outside_ids import SOURCES, comparable_uri, names_concept, thing_uri
from belmarc_ld.mapping.private_fields import is_private_address
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.databases import sql_list
from belmarc_ld.store.work_database import AliasRank, Origin, WorkDatabase

_TO_FIRST_NAME = (Relation.REAL_NAME, Relation.SECULAR_NAME, Relation.BIRTH_NAME)
_CACHED_HEADINGS = 4096

# The edges, in which the root of a group of parallels stands for them all.
ROOT_EDGES = """SELECT coalesce(s.root, source), relation, coalesce(t.root, target)
                FROM edge LEFT JOIN parallel s ON s.row_id = source
                          LEFT JOIN parallel t ON t.row_id = target"""

_MATCHES = {
    Relation.BROADER: BROAD,
    Relation.NARROWER: NARROW,
    Relation.PARALLEL: CLOSE,
    **dict.fromkeys((Relation.EARLIER, Relation.LATER, Relation.RELATED), RELATED),
}


class _Claim(NamedTuple):
    """Holds a heading that says it is the same as something elsewhere."""

    uri: str
    row_id: int
    group: int  # of parallels
    tag: str
    field_index: int


_CLAIMS = f"""
    SELECT uri, o.row_id, coalesce(root, o.row_id), tag, field_index
    FROM outside o CROSS JOIN heading h ON h.row_id = o.row_id
                   LEFT JOIN parallel p ON p.row_id = o.row_id
    WHERE {IS_IDENTITY}"""


def settle_outside_links(work_db: WorkDatabase) -> None:
    """Completes `outside`. The tables `no_concept`, `parallel` and `edge` must be filled."""
    db = work_db.db
    db.execute("DELETE FROM outside WHERE row_id NOT IN (SELECT row_id FROM heading)")
    _withhold_private_addresses(work_db)
    name = " ".join(f"WHEN {relation} THEN '{name}'" for relation, name in _MATCHES.items())
    db.execute(
        f"""INSERT OR IGNORE INTO outside (row_id, property, uri, tag, field_index)
            SELECT source, CASE relation {name} END, target_uri, tag, field_index FROM link
            WHERE target_uri != '' AND target IS NULL AND {SEMANTIC} AND source NOT IN no_concept"""
    )
    db.create_function("names_concept", 1, names_concept, deterministic=True)
    db.execute(
        """UPDATE OR REPLACE outside SET property = 'skos:exactMatch'
           WHERE property = 'owl:sameAs' AND names_concept(uri)"""
    )
    _withhold_clashing_matches(work_db)
    withheld = [*_shared_ids(work_db), *_second_items(work_db)]
    for claim, code, details in withheld:
        heading = work_db.heading(claim.row_id)
        if heading.origin == Origin.RECORD:
            details = {"heading": heading.label, "value": claim.uri, **details}
            work_db.add_finding(heading, RawFinding(code, details, claim.tag, claim.field_index))
    pairs = [(claim.row_id, claim.uri) for claim, _, _ in withheld]
    db.executemany(f"DELETE FROM outside WHERE row_id = ? AND uri = ? AND {IS_IDENTITY}", pairs)
    db.executemany(
        f"DELETE FROM alias WHERE row_id = ? AND id = ? AND rank = {AliasRank.OUTSIDE}", pairs
    )
    _link_things(work_db)


def _link_things(work_db: WorkDatabase) -> None:
    """Links each entity to the thing behind its heading's exact match.

    A registry such as the GND has no concept beside the thing, so the heading then has no match.
    """
    db = work_db.db
    db.create_function("thing_uri", 2, thing_uri, deterministic=True)
    db.execute(
        """CREATE TEMP TABLE thing AS
           SELECT row_id, thing_uri(uri, entity_type) AS uri, tag, field_index
           FROM outside CROSS JOIN heading USING (row_id)
           WHERE property = 'skos:exactMatch' AND has_entity"""
    )
    db.execute(
        """INSERT OR IGNORE INTO outside (row_id, property, uri, tag, field_index)
           SELECT row_id, 'owl:sameAs', uri, tag, field_index FROM thing WHERE length(uri)"""
    )
    db.execute(
        """DELETE FROM outside
           WHERE (row_id, property, uri) IN (SELECT row_id, 'skos:exactMatch', uri FROM thing)"""
    )


def _withhold_private_addresses(work_db: WorkDatabase) -> None:
    """Drops the ids that would mean something else on each reader's network."""
    db = work_db.db
    db.create_function("is_private_address", 1, is_private_address, deterministic=True)
    db.execute(
        """CREATE TEMP TABLE private_address AS SELECT DISTINCT row_id, tag, field_index, uri
           FROM outside WHERE is_private_address(uri)"""
    )
    if not work_db.value("SELECT count(*) FROM private_address"):
        return
    work_db.report(
        "private-address", "SELECT row_id, tag, field_index, uri AS value FROM private_address"
    )
    db.execute("DELETE FROM outside WHERE uri IN (SELECT uri FROM private_address)")
    db.execute(
        f"""DELETE FROM alias WHERE id IN (SELECT uri FROM private_address)
              AND rank IN {sql_list((AliasRank.OUTSIDE, AliasRank.MAPPED))}"""
    )


def _withhold_clashing_matches(work_db: WorkDatabase) -> None:
    """Keeps the closer of two matches with one URI that SKOS (S27, S46) does not allow together."""
    clashes = """
        o.property IN ('skos:broadMatch', 'skos:narrowMatch', 'skos:relatedMatch') AND EXISTS (
            SELECT 1 FROM outside closer WHERE closer.row_id = o.row_id AND closer.uri = o.uri
            AND (closer.property = 'skos:exactMatch' OR o.property = 'skos:relatedMatch'
                 AND closer.property IN ('skos:broadMatch', 'skos:narrowMatch')))"""
    work_db.report(
        "clashing-match",
        f"SELECT row_id, tag, field_index, uri AS value FROM outside o WHERE {clashes}",
    )
    work_db.db.execute(f"DELETE FROM outside AS o WHERE {clashes}")


def _shared_ids(work_db: WorkDatabase) -> Iterator[tuple[_Claim, str, dict[str, str]]]:
    """Finds the outside ids that headings of different things have."""
    shared = f"SELECT uri FROM outside WHERE {IS_IDENTITY} GROUP BY uri HAVING count(*) > 1"
    rows = work_db.db.execute(f"{_CLAIMS} AND uri IN ({shared}) ORDER BY uri, path")
    sharing = Sharing(work_db)
    for _, group in groupby(map(_Claim._make, rows), attrgetter("uri")):
        claims = list(group)
        rivals = (
            (one, other)
            for n, one in enumerate(claims)
            for other in claims[:n]
            if not sharing.may_be_one(one.row_id, other.row_id)
        )
        if pair := next(rivals, None):
            for claim in claims:
                rival = pair[0] if claim.group == pair[1].group else pair[1]
                other = work_db.heading(rival.row_id)
                yield claim, "shared-outside-id", {"other": other.label, "other_id": other.id}


def _second_items(work_db: WorkDatabase) -> Iterator[tuple[_Claim, str, dict[str, str]]]:
    """Finds things said to be two Wikidata items. VIAF and ISNI do split one thing at times."""
    items = f"{_CLAIMS} AND has_entity AND uri LIKE '{SOURCES['wikidata'].prefix}%'"
    rows = work_db.db.execute(f"{items} ORDER BY 3, uri, path")
    for _, group in groupby(map(_Claim._make, rows), attrgetter("group")):
        claims = list(group)
        first, last = claims[0].uri, claims[-1].uri
        if first != last:
            for claim in claims:
                yield claim, "two-outside-ids", {"other": last if claim.uri == first else first}


def match_sources(work_db: WorkDatabase) -> None:
    """Matches the headings of different sources that are the same as one outside thing.

    Two that their records link in another way are left as they are.
    """
    db = work_db.db
    if not db.execute("SELECT 1 FROM heading WHERE library != '' LIMIT 1").fetchone():
        return
    db.create_function("comparable_uri", 1, comparable_uri, deterministic=True)
    db.executescript(
        f"""CREATE TEMP TABLE claim AS
                SELECT DISTINCT comparable_uri(uri) AS uri, row_id, library, has_entity
                FROM outside CROSS JOIN heading USING (row_id)
                WHERE {IS_IDENTITY} AND record_type = 'authority' AND NOT deleted;
            CREATE INDEX temp.claim_uri ON claim (uri);
            CREATE TEMP TABLE same AS
                SELECT a.row_id AS one, b.row_id AS other, a.has_entity AND b.has_entity AS things
                FROM claim a JOIN claim b USING (uri) WHERE a.library != b.library AND NOT EXISTS (
                    SELECT 1 FROM edge WHERE source = a.row_id AND target = b.row_id
                                          OR source = b.row_id AND target = a.row_id);
            INSERT OR IGNORE INTO edge (source, relation, target)
                SELECT one, {Relation.EXACT_MATCH}, other FROM same
                UNION SELECT one, {Relation.SAME_ENTITY}, other FROM same WHERE things;"""
    )


class Sharing:
    """Compares the headings of a work database whose `parallel` and `edge` are filled."""

    def __init__(self, work_db: WorkDatabase) -> None:
        self._work_db = work_db
        self._heading = lru_cache(_CACHED_HEADINGS)(work_db.heading)
        self._root = lru_cache(_CACHED_HEADINGS)(self._read_root)

    def may_be_one(self, row_id: int, other_row_id: int) -> bool:
        """Tells parallels, names of one person, and one term in two vocabularies or sources."""
        root, other_root = self._root(row_id), self._root(other_row_id)
        if root == other_root:
            return True
        one, other = self._heading(row_id), self._heading(other_row_id)
        if one.library != other.library:
            return may_be_one_kind(one.entity_type, other.entity_type)
        if one.entity_type != other.entity_type:
            return False
        if one.has_entity or other.has_entity:
            return self._bearers[root] == self._bearers[other_root]
        if (one.scheme, one.cataloguing) == (other.scheme, other.cataloguing):
            return False
        links = """SELECT count(*) FROM edge
                   WHERE source = ?1 AND target = ?2 OR source = ?2 AND target = ?1"""
        return not self._work_db.value(links, row_id, other_row_id)

    def _read_root(self, row_id: int) -> int:
        root = self._work_db.value("SELECT min(root) FROM parallel WHERE row_id = ?", row_id)
        return int(root or row_id)

    @cached_property
    def _bearers(self) -> Sequence[int]:
        """Gives all the linked names of one person one number, by their roots.

        A name that several people bear, such as a joint pseudonym, is none of them.
        """
        links = self._work_db.db.execute(
            f"{ROOT_EDGES} WHERE relation IN {sql_list(NAME_KINDS)}"
        ).fetchall()
        first_names: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        for source, relation, target in links:
            if relation in _TO_FIRST_NAME:
                first_names[source, relation].add(target)
            elif NAME_KINDS[relation] in _TO_FIRST_NAME:
                first_names[target, NAME_KINDS[relation]].add(source)
        joint = {name for (name, _), people in first_names.items() if len(people) > 1}
        joint |= {target for _, kind, target in links if kind == Relation.SHARED_PSEUDONYM}
        pairs = ((source, target) for source, _, target in links)
        return groups(self._work_db.size, filter(joint.isdisjoint, pairs))

"""Resolves the mappings of a run to its headings, and publishes those that are sound.

Where two statements clash, a record's own link stands before a mapping, and a mapping that names
its heading before one that came through a merge. Between equals nobody can tell which is wrong,
so neither is published.
"""

import logging
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.links.matches import ROOT_EDGES, Sharing
from belmarc_ld.links.outside.sssom.reading import open_sssom, read_mappings
from belmarc_ld.links.outside.sssom.terms import (
    BROAD,
    EXACT,
    IDENTITIES,
    IS_IDENTITY,
    NARROW,
    RELATED,
    SAME_AS,
    loose_address,
    source_of,
)
from belmarc_ld.mapping.model import ASSOCIATIVE_RELATIONS, Relation
from belmarc_ld.mapping.outside_ids import comparable_uri, names_concept
from belmarc_ld.mapping.text.normalising import id_key
from belmarc_ld.mapping.uris import beside, id_in, library_in
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.databases import sql_list
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.work_database import (
    AliasRank,
    HeadingRow,
    MappingRow,
    MappingSetRow,
    WorkDatabase,
)

# Every outside link of a heading in use. A record's own has no set_id. `root` stands for the
# heading and its parallels, and `weakened` marks an owl:sameAs that became skos:exactMatch. `uri`
# is canonical, so that a registry's concept and its thing count as one entry. `doubt` is 0 for a
# record's own link, 1 for a mapping, and 2 for one that a merge has moved.
_LINK_TABLE = """CREATE TEMP TABLE outside_link (
    link INTEGER PRIMARY KEY, row_id INTEGER, id TEXT, root INTEGER, property TEXT, uri TEXT,
    set_id INTEGER, line INTEGER, denied INTEGER, moved INTEGER, weakened INTEGER, other TEXT,
    doubt INTEGER AS ((set_id NOT NULL) + moved))"""
_UNEQUAL = f"""SELECT link, root, property, uri FROM outside_link
               WHERE property IN {(BROAD, NARROW, RELATED)}"""

log = logging.getLogger(__name__)


def check_mapping_files(files: Iterable[str]) -> None:
    """Reads the head of each file, so that a wrong one stops a run before the records are read."""
    for name in files:
        with open_sssom(name):
            pass


def read_mapping_files(
    files: Iterable[str], uris: Uris
) -> Iterator[MappingSetRow | MappingRow | RawFinding]:
    """Yields what is known of each file, and then its rows and their faults."""
    for set_id, name in enumerate(dict.fromkeys(files), 1):
        log.info("Reading the mappings in %s", name)
        with open_sssom(name) as file:
            yield file.mapping_set(set_id)
            yield from read_mappings(file, set_id, uris)


def publish_mappings(work_db: WorkDatabase) -> None:
    """Adds the loaded mappings to the outside links, once links and successors are settled."""
    db = work_db.db
    if not db.execute("SELECT 1 FROM mapping LIMIT 1").fetchone():
        return
    db.create_function("canonical_uri", 1, comparable_uri, deterministic=True)
    db.create_function("names_concept", 1, names_concept, deterministic=True)
    db.execute(_LINK_TABLE)
    _resolve(work_db)
    _withhold_conflicts(work_db)
    _report(work_db, "mapping-moved", "moved")
    _report(work_db, "mapping-no-entity", "weakened")
    db.execute(
        """INSERT OR IGNORE INTO outside (row_id, property, uri)
           SELECT row_id, l.property, m.uri
           FROM outside_link l JOIN mapping m USING (set_id, line)"""
    )
    db.execute(
        f"""INSERT INTO alias (row_id, rank, id)
            SELECT row_id, iif({IS_IDENTITY}, {AliasRank.OUTSIDE}, {AliasRank.MAPPED}), uri
            FROM outside_link WHERE set_id NOT NULL
            EXCEPT SELECT row_id, rank, id FROM alias WHERE rank = {AliasRank.OUTSIDE}"""
    )
    db.execute(
        """INSERT OR IGNORE INTO mapped
           SELECT row_id, l.property, m.uri, m.label, title, url, m.date
           FROM outside_link l JOIN mapping m USING (set_id, line) JOIN mapping_set USING (set_id)
           ORDER BY moved, set_id, line"""
    )
    db.execute("DROP TABLE outside_link")


def _resolve(work_db: WorkDatabase) -> None:
    """Fills `outside_link` with the records' own links, and the mappings that have a heading."""
    db = work_db.db
    db.execute("CREATE TEMP TABLE mapped_path (path TEXT PRIMARY KEY, row_id, moved) WITHOUT ROWID")
    db.execute(
        """INSERT OR IGNORE INTO mapped_path SELECT path, row_id, 0
           FROM mapping CROSS JOIN heading USING (path)
           WHERE record_type = 'authority' AND NOT deleted"""
    )
    rest = db.execute(
        """SELECT file, line, path, uri, denied FROM mapping JOIN mapping_set USING (set_id)
           WHERE path NOT IN (SELECT path FROM mapped_path) ORDER BY set_id, line"""
    )
    moved = {}
    for file, line, path, uri, denied in rest:
        old = work_db.heading_at(path)
        deleted = old if old and old.deleted else None
        if heir := _heir(work_db, path, deleted):
            moved[path] = heir.row_id
        elif not denied:
            code = "mapping-deleted-heading" if deleted else "mapping-unknown-heading"
            finding = RawFinding(code, {"uri": uri}, file=file, position=line, record=id_in(path))
            work_db.add_finding(None, finding, path)
    db.executemany("INSERT INTO mapped_path VALUES (?, ?, 1)", moved.items())
    weakened = f"property = '{SAME_AS}' AND (NOT has_entity OR names_concept(uri))"
    db.execute(
        f"""INSERT INTO outside_link
                (row_id, id, root, property, uri, set_id, line, denied, moved, weakened)
            SELECT row_id, id, coalesce(root, row_id), property, canonical_uri(uri),
                   NULL, NULL, 0, 0, 0
                FROM outside CROSS JOIN heading USING (row_id) LEFT JOIN parallel USING (row_id)
                WHERE NOT deleted
            UNION ALL
            SELECT row_id, id, coalesce(root, row_id), iif({weakened}, '{EXACT}', property),
                   canonical_uri(uri), set_id, line, denied, moved, {weakened}
                FROM mapping CROSS JOIN mapped_path USING (path) CROSS JOIN heading USING (row_id)
                LEFT JOIN parallel USING (row_id)"""
    )
    db.execute("DROP TABLE mapped_path")


def _heir(work_db: WorkDatabase, path: str, deleted: HeadingRow | None) -> HeadingRow | None:
    """Finds the heading in use that has taken the place of a deleted heading, or else of a path."""
    if deleted:
        ends = f"SELECT target FROM edge WHERE source = ? AND relation = {Relation.SUCCESSOR}"
        heirs = work_db.headings(f"row_id IN ({ends})", deleted.row_id)
    else:
        heirs = work_db.headings(
            f"""NOT deleted AND library = ? AND row_id IN (
                    SELECT row_id FROM heading WHERE path = ?
                    UNION SELECT row_id FROM alias
                    WHERE id = ? AND rank IN ({AliasRank.FORMER}, {AliasRank.LOOK_ALIKE}))""",
            library_in(path),
            beside(path, id_key(id_in(path))),
            id_in(path),
        )
    found = [heir for heir in heirs if heir.record_type != "cited"]
    if len(found) != 1 or found[0].record_type != "authority":
        return None
    return None if deleted and deleted.entity_type not in ("", found[0].entity_type) else found[0]


def _withhold_conflicts(work_db: WorkDatabase) -> None:
    """Deletes from `outside_link` what must not be published, with a finding for each."""
    db = work_db.db
    db.execute("CREATE INDEX temp.outside_link_uri ON outside_link (uri, doubt, id)")
    db.execute("CREATE INDEX temp.outside_link_root ON outside_link (root, doubt, uri)")
    _apply_denials(work_db)
    # Both kinds are found before either is withheld, so that neither hides the other.
    db.create_function("may_be_one", 2, Sharing(work_db).may_be_one)
    shared = _rivals(db, "id", "r.uri = l.uri AND NOT may_be_one(l.row_id, r.row_id)")
    db.create_function("registry", 2, _registry, deterministic=True)
    in_one_registry = "registry(r.uri, r.property) = registry(l.uri, l.property)"
    doubled = _rivals(db, "uri", f"r.root = l.root AND r.uri != l.uri AND {in_one_registry}")
    _withhold(work_db, "mapping-shared-uri", shared)
    _withhold(work_db, "mapping-two-identities", doubled)
    _withhold(work_db, "mapping-breaks-skos", [*_exact_clashes(db), *_hierarchy_clashes(db)])


def _report(work_db: WorkDatabase, code: str, condition: str) -> None:
    """Adds a finding, at its line of its file, for each mapping that meets an SQL condition."""
    work_db.db.execute(
        f"""INSERT INTO finding (row_id, code, file, position, record, path, details)
            SELECT 0, ?, s.file, line, h.id, m.path,
                   json_object('heading', h.label, 'property', l.property, 'uri', l.uri,
                               'other', other)
            FROM (SELECT * FROM outside_link WHERE {condition}) l
                CROSS JOIN mapping m USING (set_id, line)
                CROSS JOIN mapping_set s USING (set_id) CROSS JOIN heading h USING (row_id)
            ORDER BY set_id, line""",
        (code,),
    )


def _withhold(work_db: WorkDatabase, code: str, links: Iterable[tuple[int, str]]) -> None:
    """Withholds mappings, each given with what it clashes with. A record's own link stays."""
    work_db.db.executemany(
        """UPDATE outside_link AS l SET other = ?2 WHERE link = ?1 AND NOT EXISTS (
               SELECT 1 FROM outside
               WHERE (row_id, property, canonical_uri(uri)) = (l.row_id, l.property, l.uri))""",
        links,
    )
    _report(work_db, code, "other NOT NULL")
    work_db.db.execute("DELETE FROM outside_link WHERE other NOT NULL")


def _apply_denials(work_db: WorkDatabase) -> None:
    """Takes away what a row denies, from the heading and its parallels, even a record's link."""
    db = work_db.db
    db.create_function("loose_address", 1, loose_address, deterministic=True)
    denied = f"""FROM outside_link d CROSS JOIN outside_link l USING (root)
                     CROSS JOIN mapping_set s ON s.set_id = d.set_id
                 WHERE d.denied AND NOT l.denied AND loose_address(l.uri) = loose_address(d.uri)
                   AND (l.property = d.property OR l.{IS_IDENTITY} AND d.{IS_IDENTITY})"""
    own = f"{denied} AND l.set_id IS NULL"
    _report(work_db, "mapping-overrules-record", f"link IN (SELECT d.link {own})")
    for row_id, name, uri in db.execute(f"SELECT l.row_id, l.property, l.uri {own}").fetchall():
        db.execute(
            "DELETE FROM outside WHERE (row_id, property, canonical_uri(uri)) = (?, ?, ?)",
            (row_id, name, uri),
        )
        rank = AliasRank.OUTSIDE if name in IDENTITIES else AliasRank.MAPPED
        db.execute("DELETE FROM alias WHERE (id, row_id, rank) = (?, ?, ?)", (uri, row_id, rank))
    links = db.execute(f"SELECT l.link, s.file || ':' || d.line {denied}").fetchall()
    db.execute(f"DELETE FROM outside_link WHERE link IN (SELECT l.link {own})")
    db.execute("DELETE FROM outside_link WHERE denied")
    _withhold(work_db, "mapping-denied", links)


def _rivals(db: sqlite3.Connection, name: str, clash: str) -> list[tuple[int, str]]:
    """Finds each mapping of identity `l` that clashes with an identity `r` in no more doubt.

    It comes with the column `name` of the surest such rival.
    """
    return db.execute(
        f"""SELECT link, (SELECT r.{name} FROM outside_link r
                          WHERE r.{IS_IDENTITY} AND r.link != l.link AND r.doubt <= l.doubt
                            AND {clash} ORDER BY r.doubt, r.{name} LIMIT 1) AS rival
            FROM outside_link l WHERE doubt AND {IS_IDENTITY} AND rival NOT NULL"""
    ).fetchall()


@lru_cache(maxsize=1024)
def _registry(uri: str, name: str) -> str | None:
    """Names the source of a link, if one thing can have only one entry there.

    An unknown site may be like ours, with a heading in each language for one thing.
    """
    source = source_of(uri)
    return source.name if source.is_registry or (name == SAME_AS and "#" not in uri) else None


def _exact_clashes(db: sqlite3.Connection) -> Iterator[tuple[int, str]]:
    """Yields both sides where an exact match is also a broad, narrow or related one (S46)."""
    suspects = f"{_UNEQUAL} AND uri IN (SELECT uri FROM outside_link WHERE {IS_IDENTITY})"
    for link, root, name, uri in db.execute(f"{suspects} ORDER BY uri, root, link").fetchall():
        same = db.execute(
            f"""WITH RECURSIVE same (root) AS (
                    SELECT ? UNION
                    SELECT b.root FROM same CROSS JOIN outside_link a USING (root)
                        CROSS JOIN outside_link b USING (uri)
                        WHERE a.{IS_IDENTITY} AND b.{IS_IDENTITY})
                SELECT link, property, uri FROM same CROSS JOIN outside_link USING (root)
                WHERE {IS_IDENTITY}""",
            (root,),
        ).fetchall()
        for other, other_name, other_uri in same:
            if other_uri == uri:
                yield link, f"S46: {other_name} {uri}"
                yield other, f"S46: {name} {uri}"


def _hierarchy_clashes(db: sqlite3.Connection) -> Iterator[tuple[int, str]]:
    """Yields the mappings that close a cycle, or put one of two related concepts above the other.

    Outside resources join the hierarchy under numbers below zero, and parallels count as one.
    """
    nodes: dict[str, int] = {}
    links: defaultdict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for link, root, name, uri in db.execute(_UNEQUAL):
        links[name].append((link, root, nodes.setdefault(uri, -1 - len(nodes))))
    if not links[BROAD] and not links[NARROW]:
        return
    uris = {node: uri for uri, node in nodes.items()}
    # Each step is a link, its lower end and its upper end.
    steps = [*links[BROAD], *((link, node, root) for link, root, node in links[NARROW])]
    hierarchy = Hierarchy(
        chain(
            _own_pairs(db, [Relation.BROADER]),
            ((lower, upper) for upper, lower in _own_pairs(db, [Relation.NARROWER])),
            ((lower, upper) for _, lower, upper in steps),
        )
    )
    for link, lower, upper in steps:
        if hierarchy.is_ancestor(lower, upper):
            yield link, f"{BROAD} + {NARROW}"

    direct = {(lower, upper): link for link, lower, upper in steps}
    for link, root, node in links[RELATED]:
        for name, lower, upper in ((BROAD, root, node), (NARROW, node, root)):
            if hierarchy.is_ancestor(upper, lower):
                yield link, f"S27: {name} {uris[node]}"
                if (lower, upper) in direct:
                    yield direct[lower, upper], f"S27: {RELATED} {uris[node]}"

    # Only a resource that is above one heading and below another can lie between two of ours.
    between = {node for _, _, node in links[BROAD]} & {node for _, _, node in links[NARROW]}
    bridges = [step for step in steps if step[1] in between or step[2] in between]
    for one, other in _own_pairs(db, ASSOCIATIVE_RELATIONS) if bridges else ():
        for top, bottom in ((one, other), (other, one)):
            if hierarchy.is_ancestor(top, bottom):
                for link, lower, upper in bridges:
                    if (upper == top or hierarchy.is_ancestor(top, upper)) and (
                        lower == bottom or hierarchy.is_ancestor(lower, bottom)
                    ):
                        yield link, "S27: skos:related"


def _own_pairs(db: sqlite3.Connection, relations: Iterable[int]) -> Iterator[tuple[int, int]]:
    edges = db.execute(f"{ROOT_EDGES} WHERE skos AND relation IN {sql_list(relations)}")
    return ((source, target) for source, _, target in edges)

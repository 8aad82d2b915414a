"""Turns resolved links into published ones: both directions, less what would break SKOS.

The successors of deleted headings and the top concepts of schemes follow from them.

A link with words or roles is also a dcat:Relationship, which names the target with dct:relation. A
target that is known by its name alone gets no URI, so its link has only a dct:title and the roles.
"""

import json
import sqlite3
from collections.abc import Callable
from itertools import permutations, product

from belmarc_ld.links.agreement import are_other_kinds, may_be_one_kind
from belmarc_ld.links.hierarchy import Hierarchy, groups
from belmarc_ld.links.matches import settle_outside_links
from belmarc_ld.links.queries import (
    ACCESS_POINT,
    ANSWERED,
    LINKS,
    QUOTED_LINKS,
    SEMANTIC,
    sql_case,
    sql_pairs,
)
from belmarc_ld.mapping.model import (
    AGENTS,
    ASSOCIATIVE_RELATIONS,
    ENTITY_TYPES,
    EXCLUSIVE_KINDS,
    INVERSES,
    KIND_INVERSES,
    MATCH_RELATIONS,
    NAME_KINDS,
    ORGANISATIONS,
    PLACE_RELATIONS,
    WORKS,
    Relation,
)
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import literal, pair_lines
from belmarc_ld.mapping.text.collation import sort_key
from belmarc_ld.mapping.uris import beside
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.databases import insert, sql_list
from belmarc_ld.store.work_database import TABLES, AliasRank, Origin, WorkDatabase

_PERSONS, _KIN = frozenset({"person"}), frozenset({"person", "family"})
_BODIES, _ANY = frozenset({"body", "meeting"}), frozenset(ENTITY_TYPES)

# By the kind of a link, the entity types of its source and of its target. Inverses follow.
_ENDS = {
    **dict.fromkeys((Relation.SPOUSE, Relation.PARENT, Relation.SIBLING), (_PERSONS, _PERSONS)),
    Relation.ANCESTOR: (_KIN, _KIN),
    Relation.MEMBER_OF: (AGENTS, ORGANISATIONS),
    Relation.FOUNDER: (ORGANISATIONS, AGENTS),
    Relation.PARENT_BODY: (_BODIES, _BODIES),
    Relation.OWNER: (_BODIES, AGENTS),
    Relation.MERGED: (_ANY, _ANY),
    **dict.fromkeys(NAME_KINDS, (AGENTS, AGENTS)),
    **dict.fromkeys((Relation.WORK_CREATOR, Relation.WORK_CONTRIBUTOR), (WORKS, AGENTS)),
    Relation.WORK_SUBJECT: (_ANY, _ANY),
    Relation.EXPRESSION_OF: (WORKS, WORKS),
    **dict.fromkeys(PLACE_RELATIONS.values(), (_ANY, frozenset({"place", "imprint-place"}))),
}
_ENDS |= {
    KIND_INVERSES[kind]: (targets, sources)
    for kind, (sources, targets) in _ENDS.items()
    if kind in KIND_INVERSES
}
_BETWEEN_ENTITIES = sql_list([kind for kind in _ENDS if LINK_PROPERTIES[kind].entity])
_SAME_THING = sql_list((Relation.PARALLEL, Relation.EARLIER, Relation.LATER))

_HAVE_ENTITIES = "s.has_entity AND (t.has_entity OR t.record_type = 'cited')"

_ASSOCIATIVE = sql_list(ASSOCIATIVE_RELATIONS)
_USABLE = f"""FROM link l WHERE {SEMANTIC} AND target != source
              AND source NOT IN no_concept AND target NOT IN no_concept"""
# The second of a pair excludes the first. Against a hierarchy or a parallel, the rest lose anyway.
_RIVAL_RELATIONS = [
    *permutations((Relation.BROADER, Relation.NARROWER)),
    *permutations((Relation.EARLIER, Relation.LATER)),
    *product((Relation.BROADER, Relation.NARROWER), ASSOCIATIVE_RELATIONS),
]


def complete_edges(work_db: WorkDatabase) -> Hierarchy:
    """Fills the tables of what is published about links, and returns the hierarchy."""
    db = work_db.db
    # Only concepts in use can have semantic links: MADS would infer that anything else is one.
    db.execute("CREATE TEMP TABLE no_concept (row_id INTEGER PRIMARY KEY)")
    db.execute(
        """INSERT INTO no_concept
           SELECT row_id FROM heading
           WHERE deleted OR record_type IN ('reference', 'explanatory')"""
    )
    _name_volumes(work_db)
    _settle_kinds(work_db)
    _drop_outvoted(work_db)
    db.execute(
        f"""INSERT OR IGNORE INTO edge (source, relation, target)
            SELECT source, relation, target {_USABLE}
            UNION ALL SELECT target, {sql_case("relation", INVERSES)}, source {_USABLE}"""
    )
    _report_unusable(work_db)
    hierarchy = _withhold_conflicts(work_db)
    _add_other_edges(work_db)
    _add_kinds(work_db)
    _add_details(work_db)
    settle_outside_links(work_db)
    add_successors(work_db)
    _add_edges_of_works(work_db)
    _move_edges_of_cited(work_db)
    mark_top_concepts(db)
    return hierarchy


def _name_volumes(work_db: WorkDatabase) -> None:
    """Puts the title of its set before that of a volume whose record does not quote it."""
    volumes = work_db.db.execute(
        f"""SELECT source, t.label, l.label {LINKS}
            WHERE relation = {Relation.PART_OF} AND l.label != '' AND t.label != ''
              AND source != target"""
    ).fetchall()
    for row_id, whole, own in volumes:
        title = f"{whole.removesuffix('.')}. {own}"
        description = work_db.description(row_id)
        common = [
            (name, literal(title) if name == "dct:title" else value)
            for name, value in description._replace(skos="", mads="").pairs()
        ]
        work_db.set_description(row_id, description._replace(common=pair_lines(common)))
        work_db.update_heading(row_id, label=title, title_sort=sort_key(title, ""))


def _settle_kinds(work_db: WorkDatabase) -> None:
    """Turns a person under a body into its member, and drops kinds that do not fit their ends.

    What loses its kind stays a related link.
    """
    db = work_db.db
    db.execute(
        f"""UPDATE link SET relation = {Relation.RELATED}, kind = coalesce(nullif(kind, 0),
                iif(relation = {Relation.BROADER}, {Relation.MEMBER_OF}, {Relation.MEMBER}))
            WHERE rowid IN (
                SELECT l.rowid {LINKS} WHERE {_hierarchical(_PERSONS, ORGANISATIONS)})"""
    )
    # A parallel, an earlier name and a later name are all of the thing that the heading names.
    db.create_function("may_be_one_kind", 2, may_be_one_kind, deterministic=True)
    unlike = f"""l.rowid IN (
        SELECT l.rowid {LINKS} WHERE relation IN {_SAME_THING} AND t.record_type != 'cited'
        AND s.entity_type != t.entity_type AND NOT may_be_one_kind(s.entity_type, t.entity_type))"""
    work_db.report("unfit-relation", f"{QUOTED_LINKS} WHERE {unlike}")
    db.execute(f"UPDATE link AS l SET relation = {Relation.RELATED} WHERE {unlike}")
    db.create_function("fits", 3, _fits, deterministic=True)
    db.execute(
        f"""CREATE TEMP TABLE unfit AS
            SELECT l.rowid AS link,
                   l.source NOT IN no_concept AND l.target NOT IN no_concept
                   AND l.source != l.target AND NOT optional AS is_new
            {LINKS} WHERE kind AND kind != {Relation.PART_OF} AND (
                NOT fits(kind, s.entity_type, t.entity_type) OR l.source = l.target
                OR kind IN {_BETWEEN_ENTITIES} AND NOT ({_HAVE_ENTITIES})
                OR l.source IN no_concept OR l.target IN no_concept)"""
    )
    # The others get the findings of any link to itself, or to what is no concept.
    reported = "l.rowid IN (SELECT link FROM unfit WHERE is_new)"
    work_db.report("unfit-relation", f"{QUOTED_LINKS} WHERE {reported}")
    db.execute(
        f"""UPDATE link SET kind = 0, target = iif(optional, NULL, target),
                relation = iif({SEMANTIC}, relation, {Relation.RELATED})
            WHERE rowid IN (SELECT link FROM unfit)"""
    )


def _fits(kind: Relation, source_type: str, target_type: str) -> bool:
    """Tells whether a kind of link can join two entity types. A cited heading may have none."""
    sources, targets = _ENDS.get(kind, ((), ()))
    return source_type in sources and (not target_type or target_type in targets)


def _hierarchical(lower: frozenset[str], upper: frozenset[str]) -> str:
    """Writes the SQL condition that a link puts an entity of some types under one of others."""
    up = f"{_among('s.entity_type', lower)} AND {_among('t.entity_type', upper)}"
    down = f"{_among('t.entity_type', lower)} AND {_among('s.entity_type', upper)}"
    return f"""{_among("l.entity_type", AGENTS)} AND {_HAVE_ENTITIES}
               AND (relation = {Relation.BROADER} AND {up}
                    OR relation = {Relation.NARROWER} AND {down})"""


def _among(column: str, entity_types: frozenset[str]) -> str:
    return f"{column} IN ({', '.join(map(repr, sorted(entity_types)))})"


def _drop_outvoted(work_db: WorkDatabase) -> None:
    """Drops each link that only one record states, if it conflicts with one that both state."""
    db = work_db.db
    db.execute("CREATE TEMP TABLE outvoted (link INTEGER PRIMARY KEY, winner INTEGER)")
    db.execute(
        f"""INSERT OR IGNORE INTO outvoted
            SELECT weak.rowid, l.rowid FROM link weak CROSS JOIN link l USING (source, target)
            WHERE l.rowid != weak.rowid AND source != target AND (
                    (weak.relation, l.relation) IN {sql_pairs(_RIVAL_RELATIONS)}
                    OR (weak.kind, l.kind) IN {sql_pairs(EXCLUSIVE_KINDS)})
              AND source NOT IN no_concept AND target NOT IN no_concept AND {ANSWERED}
              AND NOT (SELECT {ANSWERED} FROM link l WHERE l.rowid = weak.rowid)"""
    )
    db.executemany("INSERT OR IGNORE INTO outvoted VALUES (?, ?)", _outvoted_parallels(work_db))
    work_db.report(
        "outvoted-link",
        """SELECT l.source AS row_id, l.tag, l.field_index, s.label AS heading, t.id AS target_id,
                  t.label AS target, (SELECT label FROM heading WHERE row_id = w.source) AS first,
                  (SELECT label FROM heading WHERE row_id = w.target) AS second
           FROM outvoted CROSS JOIN link l ON l.rowid = link CROSS JOIN link w ON w.rowid = winner
           CROSS JOIN heading s ON s.row_id = l.source
           CROSS JOIN heading t ON t.row_id = l.target""",
    )
    db.execute("DELETE FROM link WHERE rowid IN (SELECT link FROM outvoted)")


def _outvoted_parallels(work_db: WorkDatabase) -> list[tuple[int, int]]:
    """Pairs the one-way parallels of a group with a mutual link that they alone make impossible."""
    db = work_db.db
    parallels = f"SELECT source, target {_USABLE} AND relation = {Relation.PARALLEL}"
    one_way = db.execute(
        f"SELECT rowid, source {_USABLE} AND relation = {Relation.PARALLEL} AND NOT {ANSWERED}"
    ).fetchall()
    if not one_way:
        return []
    root = groups(work_db.size, db.execute(parallels))
    sure_root = groups(work_db.size, db.execute(f"{parallels} AND {ANSWERED}"))
    others = f"SELECT rowid, source, target {_USABLE} AND relation != {Relation.PARALLEL}"
    winners = {
        root[source]: link
        for link, source, target in db.execute(others)
        if root[source] == root[target] and sure_root[source] != sure_root[target]
        if work_db.value(f"SELECT {ANSWERED} FROM link l WHERE rowid = ?", link)
    }
    return [(link, winners[root[source]]) for link, source in one_way if root[source] in winners]


def _report_unusable(work_db: WorkDatabase) -> None:
    links = f"{QUOTED_LINKS} WHERE {SEMANTIC}"
    work_db.report("self-link", f"{links} AND l.target = l.source")
    doubtful = f"{links} AND l.target IN no_concept AND l.target != l.source AND NOT s.deleted"
    work_db.report("link-to-deprecated", f"{doubtful} AND t.deleted")
    work_db.report("link-to-reference", f"{doubtful} AND NOT t.deleted")


def _withhold_conflicts(work_db: WorkDatabase) -> Hierarchy:
    """Groups the parallels, withholds the edges that SKOS forbids, and returns the hierarchy."""
    db = work_db.db
    edges = "SELECT source, target FROM edge WHERE relation"
    root = groups(work_db.size, db.execute(f"{edges} = {Relation.PARALLEL}"))
    members = db.execute(f"SELECT DISTINCT source FROM edge WHERE relation = {Relation.PARALLEL}")
    insert(db, "parallel", ((row_id, root[row_id]) for (row_id,) in members))
    # exactMatch is transitive, so S46 holds for the whole group.
    others = f"{SEMANTIC} AND relation != {Relation.PARALLEL}"
    _withhold(work_db, "link-between-parallels", others, lambda a, b: root[a] == root[b])
    hierarchy = Hierarchy(db.execute(f"{edges} = {Relation.BROADER}"))
    _withhold(work_db, "related-in-hierarchy", f"relation IN {_ASSOCIATIVE}", hierarchy.are_in_line)
    return hierarchy


def _withhold(
    work_db: WorkDatabase, code: str, which: str, clash: Callable[[int, int], bool]
) -> None:
    """Reports and withholds the links that meet the SQL condition `which`, if their ends clash."""
    edges = f"SELECT source, target FROM edge WHERE {which} AND skos AND source < target"
    pairs = [pair for pair in work_db.db.execute(edges) if clash(*pair)]
    if not pairs:
        return
    listed = json.dumps(pairs + [(other, one) for one, other in pairs])
    hit = f"{which} AND (source, target) IN (SELECT value ->> 0, value ->> 1 FROM json_each(?))"
    links = f"{QUOTED_LINKS} WHERE l.rowid IN (SELECT rowid FROM link WHERE {hit})"
    work_db.report(code, links, listed)
    # Earlier and later forms are not SKOS relations in MADS, so they can stay there.
    succession = f"relation IN ({Relation.EARLIER}, {Relation.LATER})"
    work_db.db.execute(f"UPDATE edge SET skos = 0 WHERE {hit} AND {succession}", (listed,))
    work_db.db.execute(f"DELETE FROM edge WHERE {hit} AND NOT {succession}", (listed,))


def _add_other_edges(work_db: WorkDatabase) -> None:
    """Adds the edges that are no semantic links: references, mappings and same entities."""
    add = "INSERT OR IGNORE INTO edge (source, relation, target)"
    # A note's heading, or a link that could not be a semantic one.
    work_db.db.execute(
        f"""{add} SELECT l.source, {Relation.SEE_ALSO}, l.target {LINKS}
            WHERE l.target != l.source AND NOT s.deleted AND (relation = {Relation.SEE_ALSO}
                  OR {SEMANTIC} AND (l.source IN no_concept OR l.target IN no_concept))"""
    )
    work_db.db.execute(
        f"""{add} SELECT l.target, {Relation.SEE_ALSO}, l.source {LINKS}
            WHERE relation = {Relation.COVERED_BY} AND t.record_type = 'reference'
              AND NOT (t.deleted OR s.deleted) AND l.target != l.source"""
    )
    # SKOS allows no mapping beside a closer link (S27, S46).
    work_db.db.execute(
        f"""{add} SELECT l.source, min(l.relation), l.target {LINKS}
            WHERE relation IN {sql_list(MATCH_RELATIONS)} AND l.target != l.source
              AND l.target NOT IN no_concept AND NOT EXISTS (
                  SELECT 1 FROM edge e WHERE e.source = l.source AND e.target = l.target)
            GROUP BY l.source, l.target"""
    )
    # Only parallels that confirm each other name one thing.
    work_db.db.execute(
        f"""WITH confirmed (a, b) AS (
                SELECT min(l.source, l.target), max(l.source, l.target) {LINKS}
                WHERE relation = {Relation.PARALLEL} AND s.has_entity AND t.has_entity
                  AND s.entity_type = t.entity_type
                GROUP BY 1, 2 HAVING count(DISTINCT l.source) = 2)
            {add} SELECT a, {Relation.SAME_ENTITY}, b FROM confirmed
            UNION ALL SELECT b, {Relation.SAME_ENTITY}, a FROM confirmed"""
    )


def _add_kinds(work_db: WorkDatabase) -> None:
    """Adds the edges of the kinds of link, and of a body to the body above it."""
    work_db.db.execute(
        f"""WITH said (source, kind, target) AS (
                SELECT source, kind, target {LINKS}
                WHERE kind AND source != target AND NOT (s.deleted OR t.deleted)
                UNION ALL
                SELECT source, iif(relation = {Relation.BROADER}, {Relation.PARENT_BODY},
                                   {Relation.SUBORDINATE_BODY}), target {LINKS}
                WHERE {_hierarchical(_BODIES, frozenset({"body"}))}
                  AND (source, relation, target) IN (SELECT source, relation, target FROM edge))
            INSERT OR IGNORE INTO edge (source, relation, target)
            SELECT source, kind, target FROM said
            UNION ALL SELECT target, {sql_case("kind", KIND_INVERSES)}, source FROM said
                      WHERE kind IN {sql_list(KIND_INVERSES)}"""
    )


def _add_details(work_db: WorkDatabase) -> None:
    """Fills `detail`, for the links that are published."""
    work_db.db.execute(
        f"""INSERT OR IGNORE INTO detail ({TABLES["detail"].columns})
            SELECT source, coalesce(t.path, ''), iif(target IS NULL, target_uri, ''), relation,
                   iif(kind = relation, 0, kind), words, s.cataloguing, roles,
                   iif(target IS NULL, l.label, ''), iif(target IS NULL, l.language, '')
            FROM link l CROSS JOIN heading s ON s.row_id = source
                        LEFT JOIN heading t ON t.row_id = target
            WHERE l.rowid IN (SELECT link FROM found WHERE finding = 'outside-link')
               OR relation = {Relation.SUCCESSOR} AND s.deleted AND target IS NULL AND l.label != ''
               OR (words != '' OR roles != '' OR kind NOT IN (0, relation) OR target_uri != '')
              AND iif(target IS NULL,
                      target_uri != '' AND relation != {Relation.COVERED_BY}
                      AND relation NOT IN {sql_list([*MATCH_RELATIONS, *PLACE_RELATIONS.values()])}
                      AND s.deleted = (relation = {Relation.SUCCESSOR}),
                      target != source AND NOT s.deleted)"""
    )


def _add_edges_of_works(work_db: WorkDatabase) -> None:
    """Links works to headings, and to the successor of a deleted one if it has just one."""
    work_db.db.execute(
        f"""INSERT OR IGNORE INTO edge (source, relation, target)
            SELECT l.source, l.relation, t.row_id
            FROM link l CROSS JOIN heading s ON s.row_id = l.source
            CROSS JOIN heading t ON t.row_id = iif(l.target NOT IN no_concept, l.target, (
                SELECT min(e.target) FROM edge e
                WHERE e.source = l.target AND e.relation = {Relation.SUCCESSOR}
                GROUP BY e.source HAVING count(*) = 1))
            WHERE {ACCESS_POINT} AND NOT s.deleted AND t.row_id NOT IN no_concept
              -- Anything can be a subject, but a mistaken $3 must not make a topic an author.
              AND (l.relation = {Relation.SUBJECT} OR t.record_type = 'cited'
                   OR replace(t.entity_type, 'meeting', 'body') = l.entity_type)"""
    )


def _move_edges_of_cited(work_db: WorkDatabase) -> None:
    """Takes away the edges of cited headings, which say nothing, and notes who cites them."""
    # They were added last, so no heading of another origin follows the first.
    first = work_db.value(f"SELECT min(row_id) FROM heading WHERE origin = {Origin.CITED}")
    if first is not None:
        work_db.db.execute("DELETE FROM edge WHERE source >= ?", (first,))
        work_db.db.execute(
            """INSERT INTO incoming (target, relation, source, skos)
               SELECT target, relation, source, skos FROM edge WHERE target >= ?""",
            (first,),
        )


_NAMED_IN_A_LOOP = 10


def settle_former_ids(work_db: WorkDatabase) -> None:
    """Drops the former ids that cannot be meant, before any link is resolved by them.

    A number that was the id of another kind of heading is another system's. And a heading in use
    takes a former id away from a tombstone.
    """
    db = work_db.db
    db.create_function("are_other_kinds", 2, are_other_kinds, deterministic=True)
    db.create_function("beside", 2, beside, deterministic=True)
    db.execute(
        f"""CREATE TEMP TABLE foreign_id AS
            SELECT a.rowid AS alias, a.row_id, '035' AS tag, -1 AS field_index, a.id,
                   own.label AS heading, gone.label AS other
            FROM alias a CROSS JOIN heading own ON own.row_id = a.row_id
                         CROSS JOIN heading gone ON gone.path = beside(own.path, a.id)
            WHERE rank = {AliasRank.FORMER} AND gone.deleted
              AND are_other_kinds(own.entity_type, gone.entity_type)"""
    )
    work_db.report("foreign-former-id", "SELECT * FROM foreign_id")
    claims = f"alias CROSS JOIN heading h USING (row_id) WHERE rank = {AliasRank.FORMER}"
    db.execute("DELETE FROM alias WHERE rowid IN (SELECT alias FROM foreign_id)")
    db.execute(
        f"""DELETE FROM alias WHERE rowid IN (
                SELECT alias.rowid FROM {claims} AND deleted AND (library, alias.id) IN (
                    SELECT library, alias.id FROM {claims} AND NOT deleted))"""
    )


def add_successors(work_db: WorkDatabase) -> None:
    """Adds edges from each deleted heading to the headings in use at the ends of its chains.

    A step of a chain is stated by the deleted record, or by a record that has its id as a former
    one. The steps themselves go into the table `successor`.
    """
    db = work_db.db
    db.execute(
        f"""INSERT INTO successor (source, target)
            SELECT source, target FROM link
                WHERE relation = {Relation.SUCCESSOR} AND target != source
            UNION SELECT gone.row_id, alias.row_id FROM heading gone
                CROSS JOIN alias ON alias.id = gone.id AND alias.rank = {AliasRank.FORMER}
                CROSS JOIN heading heir ON heir.row_id = alias.row_id
                WHERE gone.deleted AND gone.record_type != 'work' AND heir.library = gone.library"""
    )
    db.execute("CREATE INDEX successor_target ON successor (target)")
    db.execute(
        f"""WITH RECURSIVE chain (gone, heir) AS (
                SELECT source, target FROM successor CROSS JOIN heading ON row_id = target
                    WHERE NOT deleted
                UNION SELECT source, heir FROM chain CROSS JOIN successor ON target = gone)
            INSERT OR IGNORE INTO edge (source, relation, target)
            SELECT gone, {Relation.SUCCESSOR}, heir FROM chain
            UNION ALL SELECT source, {Relation.SEE_ALSO}, target FROM successor
                WHERE source NOT IN (SELECT gone FROM chain)  -- a dead end or a loop"""
    )
    chains = Hierarchy(db.execute("SELECT source, target FROM successor"))
    for loop in chains.strongly_connected_components():
        members = sorted(map(work_db.heading, loop), key=lambda row: row.path)
        ids = ", ".join(row.id for row in members[:_NAMED_IN_A_LOOP])
        for row in members:
            details = {"heading": row.label or row.id, "ids": ids}
            work_db.add_finding(row, RawFinding("merge-loop", details))


def mark_top_concepts(
    db: sqlite3.Connection, edges: str = "edge", tops: str = "top", other_schemes: str = ""
) -> None:
    """Fills the table `tops` with the headings of a hierarchy that have no parent in their scheme.

    A parent that is only cited, or is in another scheme, leads nobody to its children. A cycle
    with nothing above it is entered at its first member by path. The table `other_schemes` gives
    concepts a scheme beside their own.
    """
    db.execute(
        """CREATE TEMP TABLE member (row_id INTEGER, scheme TEXT, PRIMARY KEY (row_id, scheme))
           WITHOUT ROWID"""
    )
    db.execute(
        f"""INSERT INTO member
            SELECT row_id, scheme FROM heading WHERE record_type = 'authority' AND row_id IN (
                SELECT source FROM {edges}
                WHERE relation IN ({Relation.BROADER}, {Relation.NARROWER}))"""
    )
    if other_schemes:
        db.execute(
            f"""INSERT OR IGNORE INTO member SELECT row_id, scheme FROM {other_schemes}
                WHERE row_id IN (SELECT row_id FROM member)"""
        )
    parents = f"""{edges} e CROSS JOIN member p
                  WHERE (e.source, e.relation) = (m.row_id, {Relation.BROADER})
                    AND (p.row_id, p.scheme) = (e.target, m.scheme)"""
    add = f"INSERT INTO {tops} (row_id, scheme)"
    db.execute(f"{add} SELECT * FROM member m WHERE NOT EXISTS (SELECT 1 FROM {parents})")
    above_branches: dict[str, list[tuple[int, int]]] = {}  # a leaf is on no cycle
    for scheme, child, parent in db.execute(
        f"""SELECT m.scheme, m.row_id, p.row_id FROM member m CROSS JOIN {parents} AND EXISTS (
                SELECT 1 FROM {edges} WHERE (source, relation) = (m.row_id, {Relation.NARROWER}))"""
    ):
        above_branches.setdefault(scheme, []).append((child, parent))
    path = "SELECT path FROM heading WHERE row_id = ?"
    for scheme, links in above_branches.items():
        hierarchy = Hierarchy(links)
        for cycle in map(set, hierarchy.strongly_connected_components()):
            if all(cycle.issuperset(hierarchy.parents[row_id]) for row_id in cycle):
                first = min(cycle, key=lambda row_id: db.execute(path, (row_id,)).fetchone())
                db.execute(f"{add} VALUES (?, ?)", (first, scheme))
    db.execute("DROP TABLE member")

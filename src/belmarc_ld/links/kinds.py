"""Publishes what links say beyond SKOS: family, membership, names, authorship and parts."""

from itertools import product

from belmarc_ld.links.agreement import may_be_one_kind
from belmarc_ld.links.targets import QUOTED_LINKS, sql_case
from belmarc_ld.mapping.entity_types import AGENTS, ENTITY_TYPES, ORGANISATIONS, WORKS
from belmarc_ld.mapping.model import (
    KIND_INVERSES,
    NAME_KINDS,
    PLACE_RELATIONS,
    SEMANTIC_RELATIONS,
    Relation,
)
from belmarc_ld.mapping.rdf.relations import LINK_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import literal, pair_lines
from belmarc_ld.mapping.text.collation import sort_key
from belmarc_ld.store.databases import sql_list
from belmarc_ld.store.work_database import WorkDatabase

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
_INVERSE = sql_case("kind", KIND_INVERSES)
_SAME_THING = sql_list((Relation.PARALLEL, Relation.EARLIER, Relation.LATER))

_ENDS_OF_LINK = """FROM link l CROSS JOIN heading s ON s.row_id = l.source
                   CROSS JOIN heading t ON t.row_id = l.target"""
_HAVE_ENTITIES = "s.has_entity AND (t.has_entity OR t.record_type = 'cited')"


def _among(column: str, entity_types: frozenset[str]) -> str:
    return f"{column} IN ({', '.join(map(repr, sorted(entity_types)))})"


def _hierarchical(lower: frozenset[str], upper: frozenset[str]) -> str:
    """Writes the SQL condition that a link puts an entity of some types under one of others."""
    up = f"{_among('s.entity_type', lower)} AND {_among('t.entity_type', upper)}"
    down = f"{_among('t.entity_type', lower)} AND {_among('s.entity_type', upper)}"
    return f"""{_among("l.entity_type", AGENTS)} AND {_HAVE_ENTITIES}
               AND (relation = {Relation.BROADER} AND {up}
                    OR relation = {Relation.NARROWER} AND {down})"""


def settle_kinds(work_db: WorkDatabase) -> None:
    """Turns a person under a body into its member, and drops kinds that do not fit their ends.

    What loses its kind stays a related link. The table `no_concept` must be there.
    """
    db = work_db.db
    db.execute(
        f"""UPDATE link SET relation = {Relation.RELATED}, kind = coalesce(nullif(kind, 0),
                iif(relation = {Relation.BROADER}, {Relation.MEMBER_OF}, {Relation.MEMBER}))
            WHERE rowid IN (
                SELECT l.rowid {_ENDS_OF_LINK} WHERE {_hierarchical(_PERSONS, ORGANISATIONS)})"""
    )
    # A parallel, an earlier name and a later name are all of the thing that the heading names.
    db.create_function("may_be_one_kind", 2, may_be_one_kind, deterministic=True)
    unlike = f"""l.rowid IN (
        SELECT l.rowid {_ENDS_OF_LINK} WHERE relation IN {_SAME_THING} AND t.record_type != 'cited'
        AND s.entity_type != t.entity_type AND NOT may_be_one_kind(s.entity_type, t.entity_type))"""
    work_db.report("unfit-relation", f"{QUOTED_LINKS} WHERE {unlike}")
    db.execute(f"UPDATE link AS l SET relation = {Relation.RELATED} WHERE {unlike}")
    kinds = [kind for (kind,) in db.execute("SELECT DISTINCT kind FROM link WHERE kind")]
    if not kinds:
        return
    db.execute("CREATE TEMP TABLE fit (kind, source, target, PRIMARY KEY (kind, source, target))")
    db.executemany(
        "INSERT INTO fit VALUES (?, ?, ?)",
        (
            (int(kind), *ends)
            for kind, (sources, targets) in _ENDS.items()
            if kind in kinds
            for ends in product(sources, (*targets, ""))  # a cited heading may have no type
        ),
    )
    db.execute(
        f"""CREATE TEMP TABLE unfit AS
            SELECT l.rowid AS link,
                   l.source NOT IN no_concept AND l.target NOT IN no_concept
                   AND l.source != l.target AND NOT optional AS is_new
            {_ENDS_OF_LINK} WHERE kind AND kind != {Relation.PART_OF} AND (
                (kind, s.entity_type, t.entity_type) NOT IN fit OR l.source = l.target
                OR kind IN {_BETWEEN_ENTITIES} AND NOT ({_HAVE_ENTITIES})
                OR l.source IN no_concept OR l.target IN no_concept)"""
    )
    # The others get the findings of any link to itself, or to what is no concept.
    reported = "l.rowid IN (SELECT link FROM unfit WHERE is_new)"
    work_db.report("unfit-relation", f"{QUOTED_LINKS} WHERE {reported}")
    db.execute(
        f"""UPDATE link SET kind = 0, target = iif(optional, NULL, target), relation =
                iif(relation IN {sql_list(SEMANTIC_RELATIONS)}, relation, {Relation.RELATED})
            WHERE rowid IN (SELECT link FROM unfit)"""
    )


def add_kinds(work_db: WorkDatabase) -> None:
    """Adds the edges of the kinds of link, and of a body to the body above it."""
    work_db.db.execute(
        f"""WITH said (source, kind, target) AS (
                SELECT source, kind, target {_ENDS_OF_LINK}
                WHERE kind AND source != target AND NOT (s.deleted OR t.deleted)
                UNION ALL
                SELECT source, iif(relation = {Relation.BROADER}, {Relation.PARENT_BODY},
                                   {Relation.SUBORDINATE_BODY}), target {_ENDS_OF_LINK}
                WHERE {_hierarchical(_BODIES, frozenset({"body"}))}
                  AND (source, relation, target) IN (SELECT source, relation, target FROM edge))
            INSERT OR IGNORE INTO edge (source, relation, target)
            SELECT source, kind, target FROM said
            UNION ALL SELECT target, {_INVERSE}, source FROM said
                      WHERE kind IN {sql_list(KIND_INVERSES)}"""
    )


def name_volumes(work_db: WorkDatabase) -> None:
    """Puts the title of its set before that of a volume whose record does not quote it."""
    volumes = work_db.db.execute(
        f"""SELECT source, t.label, l.label {_ENDS_OF_LINK}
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

"""Picks the links in which a SHACL shape can find a clash that no single chunk shows.

Following the hierarchy from every related heading would take quadratic time on a deep file. So the
hierarchy's index picks the suspects, and the engine checks only them and their ancestors.
"""

import sqlite3

from belmarc_ld.links.hierarchy import Hierarchy, reached
from belmarc_ld.links.queries import SEMANTIC
from belmarc_ld.mapping.model import ASSOCIATIVE_RELATIONS, Relation
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.store.databases import LISTED, json_list, sql_list
from belmarc_ld.store.minted_uris import Uris

_ASSOCIATIVE = sql_list(ASSOCIATIVE_RELATIONS)
# A cited heading has no description, so its place below a heading shows only as a narrower link.
_UPWARD = f"""SELECT source, target FROM edge WHERE relation = {Relation.BROADER}
              UNION ALL
              SELECT target, source FROM incoming WHERE relation = {Relation.NARROWER}"""


def suspect_links(db: sqlite3.Connection, base: str) -> str:
    """Writes the links as Turtle. There are none unless a heading is related to its ancestor."""
    related = db.execute(
        f"SELECT source, target FROM edge WHERE relation IN {_ASSOCIATIVE} AND skos"
    ).fetchall()
    if not related:
        return ""
    hierarchy = Hierarchy(db.execute(_UPWARD))
    suspects = {
        lower
        for pair in related
        for upper, lower in (pair, pair[::-1])
        if hierarchy.is_ancestor(upper, lower)
    }
    involved = json_list(suspects.union(reached(suspects, hierarchy.parents)))
    query = f"""SELECT relation, skos, s.path, t.path
                FROM edge CROSS JOIN heading s ON s.row_id = source
                          CROSS JOIN heading t ON t.row_id = target
                WHERE source IN {LISTED} AND +target IN {LISTED} AND {SEMANTIC}"""
    uris, lines = Uris(Naming(base), db), []
    for relation, in_skos, source, target in db.execute(query, (involved, involved)):
        names = LINK_PROPERTIES[relation]
        for name in (names.skos, names.mads) if in_skos else (names.mads,):
            lines.append(f"<{uris.of(source)}> {name} <{uris.of(target)}> .\n")
    return "".join(lines)

"""Publishes what a record says about one of its links: its kind, its roles and its own words.

Each such link is also a dcat:Relationship, which names the target with dct:relation. A target that
is known by its name alone gets no URI, so its link has only a dct:title and the roles.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable

from belmarc_ld.mapping.model import MATCH_RELATIONS, SEMANTIC_RELATIONS, Relation, code_of
from belmarc_ld.mapping.rdf.description import Description
from belmarc_ld.mapping.rdf.relations import LINK_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import block, fingerprint, literal, pair_lines
from belmarc_ld.mapping.uris import CODE, path_of
from belmarc_ld.store.databases import sql_list
from belmarc_ld.store.tables import TABLES, DetailRow
from belmarc_ld.store.work_database import WorkDatabase


def add_details(work_db: WorkDatabase) -> None:
    """Fills `detail`, for the links that are published. The table `found` must be there."""
    work_db.db.execute(
        f"""INSERT OR IGNORE INTO detail ({TABLES["detail"].columns})
            SELECT source, coalesce(t.path, ''), iif(target IS NULL, target_uri, ''), relation,
                   iif(kind = relation, 0, kind), words, s.cataloguing, roles,
                   iif(target IS NULL, l.label, ''), iif(target IS NULL, l.language, '')
            FROM link l CROSS JOIN heading s ON s.row_id = source
                        LEFT JOIN heading t ON t.row_id = target
            WHERE l.rowid IN (SELECT link FROM found WHERE finding = 'outside-link')
               OR (words != '' OR roles != '' OR kind NOT IN (0, relation) OR target_uri != '')
              AND iif(target IS NULL,
                      target_uri != '' AND relation != {Relation.COVERED_BY}
                      AND relation NOT IN {sql_list(MATCH_RELATIONS)}
                      AND s.deleted = (relation = {Relation.SUCCESSOR}),
                      target != source AND NOT s.deleted)"""
    )


def details_in(db: sqlite3.Connection, span: tuple[str, str]) -> dict[int, list[DetailRow]]:
    """Returns the details of the links of a chunk, by the row id of their source."""
    details = defaultdict(list)
    columns = ", ".join(f"d.{name}" for name in DetailRow._fields)
    query = f"""SELECT {columns} FROM heading h CROSS JOIN detail d ON source = row_id
                WHERE h.path BETWEEN ? AND ?"""
    for row in sorted(db.execute(query, span)):
        details[row[0]].append(DetailRow._make(row))
    return details


def with_details(
    own: Description, base: str, path: str, details: Iterable[DetailRow], is_concept: bool
) -> Description:
    """Adds to a description its qualified links, and its links elsewhere that are no match."""
    common, nodes, terms = [], {}, []
    for detail in details:
        target = f"<{detail.uri or base + detail.path}>"
        if detail.uri and not (is_concept and detail.relation in SEMANTIC_RELATIONS):
            common.append((LINK_PROPERTIES[detail.relation].common or "rdfs:seeAlso", target))
        roles = detail.roles.split()
        is_only_named = not (detail.uri or detail.path)
        if is_only_named:  # no other triple says what the link is
            roles.insert(0, path_of(CODE, "relation", code_of(Relation(detail.relation))))
        if detail.kind:
            roles.insert(0, path_of(CODE, "relation", code_of(Relation(detail.kind))))
        pairs = [("dcat:hadRole", f"<{base}{role}>") for role in dict.fromkeys(roles)]
        if detail.words:
            pairs.append(("rdfs:label", literal(detail.words, detail.language)))
        if detail.title:
            pairs.append(("dct:title", literal(detail.title, detail.title_language)))
        if pairs:
            leads_to = [] if is_only_named else [("dct:relation", target)]
            text = pair_lines([("a", "dcat:Relationship"), *leads_to, *pairs])
            node = f"<{base}{path}#link-{fingerprint(text.replace(base, ''))}>"
            common.append(("dcat:qualifiedRelation", node))
            nodes[node] = block(node, text)
            terms += roles
    return own._replace(
        common=own.common + tuple(dict.fromkeys(common)),
        common_nodes=own.common_nodes + "".join(nodes.values()),
        terms=tuple(dict.fromkeys([*own.terms, *terms])),
    )

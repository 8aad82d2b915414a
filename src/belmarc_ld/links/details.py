"""Publishes what a record says about one of its links: its kind, its roles and its own words.

Each such link is also a dcat:Relationship, which names the target with dct:relation. A target that
is known by its name alone gets no URI, so its link has only a dct:title and the roles.
"""

from belmarc_ld.mapping.model import MATCH_RELATIONS, PLACE_RELATIONS, Relation
from belmarc_ld.store.databases import sql_list
from belmarc_ld.store.tables import TABLES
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
               OR relation = {Relation.SUCCESSOR} AND s.deleted AND target IS NULL AND l.label != ''
               OR (words != '' OR roles != '' OR kind NOT IN (0, relation) OR target_uri != '')
              AND iif(target IS NULL,
                      target_uri != '' AND relation != {Relation.COVERED_BY}
                      AND relation NOT IN {sql_list([*MATCH_RELATIONS, *PLACE_RELATIONS.values()])}
                      AND s.deleted = (relation = {Relation.SUCCESSOR}),
                      target != source AND NOT s.deleted)"""
    )

"""Leads each deleted heading to the headings that replace it."""

from belmarc_ld.links.agreement import are_other_kinds
from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.uris import beside
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.tables import AliasRank
from belmarc_ld.store.work_database import WorkDatabase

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

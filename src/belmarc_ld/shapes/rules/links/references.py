"""Checks BELMARC's textual references, 305 and 310, on the records that they name."""

from belmarc_ld.mapping.model import Relation
from belmarc_ld.shapes.rules.links.queries import in_use, quoted
from belmarc_ld.store.work_database import WorkDatabase

_BODIES = "('body', 'meeting')"
# A subject's reference may stand for a combination of terms, none of which has it as a variant.
_NAMES = "('body', 'meeting', 'place', 'family')"


def check_references(work_db: WorkDatabase) -> None:
    """Adds the findings about notes that name no record, and references with no variant."""
    work_db.db.execute(
        f"""CREATE TEMP TABLE mention AS
            SELECT l.source, l.target, l.tag, l.field_index, l.label, s.entity_type
            FROM link l CROSS JOIN heading s ON s.row_id = l.source
            WHERE l.relation = {Relation.SEE_ALSO} AND l.tag IN ('305', '310')
              AND s.national AND NOT s.deleted"""
    )
    work_db.db.execute("CREATE INDEX temp.mention_source ON mention (source, target)")
    _check_see_also_notes(work_db)
    _check_variants(work_db)


def _check_see_also_notes(work_db: WorkDatabase) -> None:
    """Checks the 305 of bodies and subjects. That of a place or a family may give mere examples."""
    work_db.report(
        "unresolved-reference",
        """SELECT source AS row_id, m.tag, m.field_index, s.label AS heading, m.label AS target
            FROM mention m CROSS JOIN heading s ON s.row_id = source
            WHERE m.tag = '305' AND m.target IS NULL
              AND m.entity_type IN ('body', 'meeting', 'topic', 'genre')""",
    )
    unlinked = f"""
        SELECT * FROM mention m WHERE tag = '305' AND entity_type IN {_BODIES}
        AND NOT EXISTS (SELECT 1 FROM stated b WHERE (b.source, b.target) = (m.source, m.target))
        AND NOT EXISTS (SELECT 1 FROM meant b WHERE (b.source, b.target) = (m.source, m.target))"""
    work_db.report("note-without-link", f"{quoted(unlinked)} WHERE {in_use('t')}")


def _check_variants(work_db: WorkDatabase) -> None:
    """Pairs each reference record with the variants that stand for it in the other records."""
    db = work_db.db
    db.execute(
        f"""CREATE TEMP TABLE covering AS
            SELECT l.source, l.target, l.tag, l.field_index
            FROM link l CROSS JOIN heading t ON t.row_id = l.target
            WHERE l.relation = {Relation.COVERED_BY} AND t.record_type = 'reference'
              AND t.national AND NOT t.deleted"""
    )
    db.execute("CREATE INDEX temp.covering_source ON covering (source)")
    db.execute(
        """CREATE TEMP TABLE naming AS
           SELECT m.target AS row_id, m.source AS reference, r.key, NULL AS field_index
           FROM mention m CROSS JOIN heading r ON r.row_id = m.source
           WHERE m.tag = '310' AND r.record_type = 'reference'
           UNION SELECT source, target, NULL, field_index FROM covering"""
    )
    if not work_db.value("SELECT count(*) FROM naming"):
        return
    db.execute("CREATE INDEX temp.naming_row ON naming (row_id)")
    db.execute(
        """CREATE TEMP TABLE standing AS
           SELECT DISTINCT l.row_id AS source, n.reference AS target, l.tag, l.field_index, l.role
           FROM label l CROSS JOIN naming n ON n.row_id = l.row_id
           WHERE l.tag LIKE '4%' AND (l.key = n.key OR l.field_index = n.field_index)"""
    )
    db.execute("CREATE INDEX temp.standing_pair ON standing (source, target)")
    work_db.report("variant-not-suppressed", quoted("SELECT * FROM standing WHERE role = 'alt'"))
    lacking = f"""
        SELECT * FROM mention m WHERE tag = '310' AND entity_type IN {_NAMES}
        AND NOT EXISTS (SELECT 1 FROM standing v WHERE (v.source, v.target) = (m.target, m.source))
        AND NOT EXISTS (SELECT 1 FROM covering v WHERE (v.source, v.target) = (m.target, m.source))
    """
    work_db.report(
        "reference-without-variant",
        f"""{quoted(lacking, ", s.id")} WHERE s.record_type = 'reference' AND {in_use("t")}""",
    )
    # A heading in 310 that fits no record may be this one, misspelt.
    unlisted = """
        SELECT * FROM covering c
        WHERE EXISTS (SELECT 1 FROM mention m WHERE m.source = c.target) AND NOT EXISTS (
            SELECT 1 FROM mention m
            WHERE m.source = c.target AND (m.target = c.source OR m.target IS NULL))"""
    work_db.report("variant-not-in-reference", f"{quoted(unlisted)} WHERE {in_use('s')}")

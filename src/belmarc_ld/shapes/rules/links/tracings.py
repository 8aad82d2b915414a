"""Checks whether each tracing agrees with the record that it leads to."""

from difflib import SequenceMatcher
from functools import partial

from belmarc_ld.links.edges import SEMANTIC
from belmarc_ld.mapping.model import INVERSES, Relation
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.unimarc.heading_tags import DIGITS
from belmarc_ld.shapes.rules.links.queries import (
    INVERSE,
    MARC21,
    heading_tag,
    id_subfield,
    in_use,
    quoted,
)
from belmarc_ld.store.databases import sql_list
from belmarc_ld.store.work_database import WorkDatabase

_SIMILAR = 0.85  # of difflib's ratio: a letter or two in a short heading
_NAMESAKES = 50  # a name that more records share points to none of them
_LINK_ID = "id_subfield(p.source, p.field_index) AS link_id"
_TRACED = f"relation IN {sql_list({*INVERSES, Relation.COVERED_BY})}"


def check_tracings(work_db: WorkDatabase) -> None:
    """Adds the findings about the text, tag and id of tracings.

    It leaves two tables for the other rules. `stated` has each link between two headings, and
    `meant` has the headings that a link names in its text but does not lead to.
    """
    db = work_db.db
    db.create_function("heading_key", 1, heading_key, deterministic=True)
    db.create_function("gist", 1, _gist, deterministic=True)
    db.create_function("is_similar", 2, _is_similar, deterministic=True)
    db.create_function("id_subfield", 2, partial(_id_subfield, work_db))
    db.create_function("tracing_tag", 3, _tracing_tag, deterministic=True)
    db.execute(
        """CREATE TEMP TABLE stated (source INTEGER, target INTEGER, relation INTEGER, tag TEXT,
               field_index INTEGER, kind INTEGER,
               PRIMARY KEY (source, target, relation)) WITHOUT ROWID"""
    )
    db.execute(
        f"""INSERT OR IGNORE INTO stated SELECT source, target, relation, tag, field_index, kind
            FROM link WHERE {SEMANTIC} AND target != source"""
    )
    db.execute(
        f"""CREATE TEMP TABLE differing AS
            SELECT l.rowid AS link,
                   l.target = l.source OR t.record_type = 'cited' OR t.row_id IS NULL AS is_astray,
                   heading_key(l.label) != t.key
                   AND gist(l.label) != gist(coalesce(t.label, '')) AS in_text
            FROM link l LEFT JOIN heading t ON t.row_id = l.target
            WHERE {_TRACED} AND l.label != '' AND (is_astray OR t.label != ''
                  AND (l.label != t.label OR l.entity_type != t.entity_type))"""
    )
    # A text that is near to its target's heading is only out of date, whatever else has that name.
    db.execute(
        """CREATE TEMP TABLE doubtful AS
           SELECT link FROM differing CROSS JOIN link l ON l.rowid = differing.link
           WHERE is_astray OR in_text AND NOT is_similar(
               l.label, coalesce((SELECT label FROM heading WHERE row_id = l.target), ''))"""
    )
    _report_differences(work_db)
    _report_mistyped_ids(work_db)


def _gist(label: str) -> str:
    """Makes a key that ignores case, punctuation and the order of qualifiers."""
    name, _, qualifiers = label.partition("(")
    return " ".join([*heading_key(name).split(), *sorted(heading_key(qualifiers).split())])


def _id_subfield(work_db: WorkDatabase, row_id: int, index: int) -> str:
    record = work_db.record(row_id)
    return id_subfield(record.fields[index], record.dialect) if record else ""


def _tracing_tag(tag: str, dialect: str, entity_type: str) -> str:
    """Gives the tag in the block of `tag` that cites a heading of this type."""
    digits = DIGITS.get(entity_type) if dialect != MARC21 else None
    return tag[:1] + (digits or heading_tag(dialect, entity_type)[1:])


def _report_differences(work_db: WorkDatabase) -> None:
    pairs = """SELECT l.*, in_text FROM differing CROSS JOIN link l ON l.rowid = differing.link
               WHERE NOT is_astray"""
    # Each format punctuates and orders a heading in its own way.
    wanted = "NOT s.deleted AND s.dialect = t.dialect"
    stale = quoted(pairs, f", p.label AS tracing, {_LINK_ID}")
    work_db.report("stale-tracing", f"{stale} WHERE in_text AND {wanted}")
    tagged = quoted(pairs, ", tracing_tag(p.tag, s.dialect, t.entity_type) AS expected")
    work_db.report(
        "tracing-tag",
        f"""{tagged} WHERE NOT in_text AND {wanted} AND expected != p.tag
            AND expected NOT LIKE '_XX'
            AND expected != tracing_tag(p.tag, s.dialect, p.entity_type)""",
    )


def _report_mistyped_ids(work_db: WorkDatabase) -> None:
    """Offers the id of the heading that a link names, if only one does, or one links back."""
    work_db.db.execute(
        f"""CREATE TABLE meant AS
            SELECT l.source, h.row_id AS target, l.relation, l.tag, l.field_index,
                   l.target_path != '' AS has_id, count(*) OVER (PARTITION BY l.rowid) AS choices
            FROM doubtful CROSS JOIN link l ON l.rowid = doubtful.link
                          CROSS JOIN heading h ON h.key = heading_key(l.label)
            WHERE {SEMANTIC} AND NOT EXISTS (
                SELECT 1 FROM heading n WHERE key = heading_key(l.label) AND {in_use("n")}
                LIMIT 1 OFFSET {_NAMESAKES})
              AND h.row_id != l.source AND {in_use("h")}
              AND replace(h.entity_type, 'meeting', 'body')
                  = replace(l.entity_type, 'meeting', 'body')"""
    )
    _add_near_answers(work_db)
    work_db.db.execute("CREATE INDEX meant_pair ON meant (target, source)")
    work_db.db.execute("CREATE INDEX meant_source ON meant (source)")
    pairs = f"""SELECT * FROM meant a WHERE has_id AND EXISTS (
                    SELECT 1 FROM stated b
                    WHERE (b.source, b.target, b.relation) = (a.target, a.source, {INVERSE}))
                UNION SELECT * FROM meant WHERE has_id AND choices = 1"""
    alike = "s.scheme = t.scheme AND (s.cataloguing != t.cataloguing) = (p.relation = {})"
    work_db.report(
        "mistyped-id",
        f"""{quoted(pairs, f", {_LINK_ID}")}
            WHERE NOT s.deleted AND {alike.format(Relation.PARALLEL)}""",
    )


def _add_near_answers(work_db: WorkDatabase) -> None:
    """Adds to `meant` the links that would answer another, but for a wrong id and a loose text."""
    db = work_db.db
    db.execute(
        f"""CREATE TEMP TABLE astray AS
            SELECT l.* FROM doubtful CROSS JOIN link l ON l.rowid = doubtful.link
            WHERE {SEMANTIC}
              AND (l.source, l.field_index) NOT IN (SELECT source, field_index FROM meant)"""
    )
    db.execute("CREATE INDEX temp.astray_source ON astray (source)")
    db.execute(
        f"""INSERT INTO meant
            SELECT l.source, a.source, l.relation, l.tag, l.field_index, l.target_path != '', 0
            FROM (SELECT * FROM stated a
                  WHERE +target IN (SELECT source FROM astray) AND NOT EXISTS (
                      SELECT 1 FROM stated b
                      WHERE (b.source, b.target, b.relation) = (a.target, a.source, {INVERSE}))
                  LIMIT -1) a
            CROSS JOIN astray l ON (l.source, l.relation) = (a.target, {INVERSE})
            CROSS JOIN heading h ON h.row_id = a.source
            WHERE {in_use("h")} AND is_similar(l.label, h.label)"""
    )


def _is_similar(label: str, other: str) -> bool:
    """Tells whether two headings differ only in their qualifiers, or by a slip of the hand."""
    name, other_name = (heading_key(text.partition("(")[0]) for text in (label, other))
    matcher = SequenceMatcher(None, name, other_name)
    return matcher.quick_ratio() >= _SIMILAR and matcher.ratio() >= _SIMILAR

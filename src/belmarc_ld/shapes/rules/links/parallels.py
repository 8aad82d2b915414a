"""Checks the pairs of Belarusian and Russian headings."""

import re

from belmarc_ld.links.queries import MARC21, QUOTED_HEADINGS, STATED_BACK, in_use, quoted
from belmarc_ld.mapping.model import ENTITY_TYPES, Relation
from belmarc_ld.store.databases import LISTED, json_list
from belmarc_ld.store.work_database import WorkDatabase

_YEAR = re.compile("(?<![0-9])[0-9]{4}(?![0-9])")
# A library may keep a vocabulary of its own in one language; the national ones are in two.
_BILINGUAL = ("DVNLB", "BYGNR", ENTITY_TYPES["topic"].scheme, ENTITY_TYPES["genre"].scheme)


def check_parallels(work_db: WorkDatabase) -> None:
    """Adds the findings about missing, conflicting and diverging parallels."""
    _check_pairs(work_db)
    _check_groups(work_db)
    _check_hierarchies(work_db)
    _check_dates(work_db)


def _check_pairs(work_db: WorkDatabase) -> None:
    """Reports missing parallels. Bodies and families get one only when a document needs it."""
    # The subjects manual (2.1.2) does not link the two records of a term in a third language.
    terms = """h.entity_type IN ('topic', 'genre')
               AND substr(h.language, 1, 2) = substr(h.cataloguing, 1, 2)"""
    paired = work_db.schemes_with("paired", "row_id IN (SELECT row_id FROM parallel)")
    work_db.report(
        "missing-parallel",
        f"""{QUOTED_HEADINGS}
            WHERE row_id NOT IN (SELECT row_id FROM parallel) AND national AND {in_use("h")}
              AND (entity_type IN ('place', 'imprint-place') OR {terms} AND scheme IN {LISTED})
              AND row_id NOT IN (SELECT target FROM meant WHERE relation = {Relation.PARALLEL})
              AND row_id NOT IN (SELECT source FROM link WHERE relation = {Relation.PARALLEL})""",
        json_list([*_BILINGUAL, *paired]),
    )


def _check_groups(work_db: WorkDatabase) -> None:
    """Reports parallels that agree in the language of both their records and their headings."""
    work_db.report(
        "parallel-conflict",
        f"""SELECT h.row_id, heading_tag(h.dialect, h.entity_type) AS tag, -1 AS field_index,
                   h.label AS heading, h.language, other.label AS other, other.id AS other_id
            FROM (SELECT min(row_id) AS first, json_group_array(row_id) AS members
                  FROM parallel CROSS JOIN heading USING (row_id)
                  WHERE record_type = 'authority' AND language != '' AND dialect != '{MARC21}'
                  GROUP BY root, cataloguing, language HAVING count(*) > 1) alike
            CROSS JOIN json_each(members) member CROSS JOIN heading h ON h.row_id = member.value
            CROSS JOIN heading other ON other.row_id = first WHERE h.row_id != first""",
    )


def _check_dates(work_db: WorkDatabase) -> None:
    """Reports parallel persons and meetings whose headings give different years."""
    work_db.db.create_function("years_differ", 2, _years_differ, deterministic=True)
    pairs = f"""SELECT * FROM stated a WHERE relation = {Relation.PARALLEL}
                AND (source < target OR NOT {STATED_BACK})"""
    work_db.report(
        "parallel-dates-differ",
        f"""{quoted(pairs)} WHERE s.entity_type IN ('person', 'meeting') AND {in_use("s")}
            AND {in_use("t")} AND years_differ(s.label, t.label)""",
    )


def _years_differ(label: str, other: str) -> bool:
    """Tells whether each label has a year that the other lacks. One may just be fuller."""
    years, others = set(_YEAR.findall(label)), set(_YEAR.findall(other))
    return bool(years - others and others - years)


def _check_hierarchies(work_db: WorkDatabase) -> None:
    """Reports a broader heading of one parallel that has no counterpart above the other."""
    db = work_db.db
    # What is above an absent record's parallel cannot be known, which group 0 stands for.
    db.execute(
        """CREATE TEMP TABLE above (row_id INTEGER, root INTEGER, parent INTEGER,
                                    PRIMARY KEY (row_id, root)) WITHOUT ROWID"""
    )
    db.execute(
        f"""INSERT OR IGNORE INTO above
            SELECT source, iif(t.record_type = 'cited', 0, coalesce(p.root, target)), target
            FROM edge CROSS JOIN heading t ON t.row_id = target
                      LEFT JOIN parallel p ON p.row_id = target
            WHERE relation = {Relation.BROADER}"""
    )
    pairs = f"""
        SELECT a.row_id AS source, a.parent AS target, a.twin,
               coalesce(field.tag, '') AS tag, coalesce(field.field_index, -1) AS field_index
        FROM (SELECT a.row_id, a.parent, e.target AS twin FROM above a
              CROSS JOIN edge e ON e.source = a.row_id AND e.relation = {Relation.PARALLEL}
              WHERE a.root AND NOT EXISTS (
                  SELECT 1 FROM above b WHERE b.row_id = e.target AND b.root IN (a.root, 0))
              LIMIT -1) a
        LEFT JOIN stated field
            ON (field.source, field.target) = (a.row_id, a.parent)
           AND field.relation = {Relation.BROADER}"""
    work_db.report(
        "parallel-hierarchy-differs",
        f"""{quoted(pairs, "twin.label AS other, twin.id AS other_id")}
            CROSS JOIN heading twin ON twin.row_id = p.twin WHERE {in_use("twin")}
            AND s.dialect != '{MARC21}' AND twin.row_id NOT IN (
                SELECT source FROM meant WHERE relation = {Relation.BROADER})""",
    )

"""Writes the pieces of SQL that linking and the rules about links share."""

from collections.abc import Iterable, Mapping

from belmarc_ld.mapping.model import (
    ACCESS_POINT_RELATIONS,
    INVERSES,
    KIND_ANSWERS,
    SEMANTIC_RELATIONS,
    Relation,
)
from belmarc_ld.mapping.unimarc.heading_tags import DIGITS
from belmarc_ld.store.databases import sql_list


def sql_case(column: str, values: Mapping[Relation, Relation]) -> str:
    """Writes the SQL that looks a column's value up in a dict."""
    return f"CASE {column} {' '.join(f'WHEN {a} THEN {b}' for a, b in values.items())} END"


def sql_pairs(pairs: Iterable[tuple[Relation, ...]]) -> str:
    """Writes pairs of relations as the list that follows SQL's IN."""
    return f"(VALUES {', '.join(f'({one}, {other})' for one, other in sorted(pairs))})"


MARC21 = "marc21"  # in the column `dialect`
SEMANTIC = f"relation IN {sql_list(SEMANTIC_RELATIONS)}"  # of a link or an edge

# Here and below, `l` is a link, `s` its source and `t` its target.
LINKS = """FROM link l CROSS JOIN heading s ON s.row_id = l.source
                       CROSS JOIN heading t ON t.row_id = l.target"""
# A link with what its findings quote.
QUOTED_LINKS = """
    SELECT l.source AS row_id, l.tag, l.field_index, s.label AS heading, t.id AS target_id,
           coalesce(nullif(t.label, ''), l.label) AS target
    FROM link l CROSS JOIN heading t ON t.row_id = l.target
                CROSS JOIN heading s ON s.row_id = l.source"""
ACCESS_POINT = f"(l.relation IN {sql_list(ACCESS_POINT_RELATIONS)} AND s.record_type = 'work')"
_ANSWERS = INVERSES | {Relation.COVERED_BY: Relation.SEE_ALSO}
# The target states the same link from its side.
ANSWERED = f"""EXISTS (
    SELECT 1 FROM link back WHERE (back.source, back.target) = (l.target, l.source)
    AND back.relation = {sql_case("l.relation", _ANSWERS)}
    AND (l.kind = 0 OR back.kind = {sql_case("l.kind", KIND_ANSWERS)}))"""
# The rules' table `stated` has the inverse of the link `a`.
STATED_BACK = f"""EXISTS (
    SELECT 1 FROM stated b WHERE (b.source, b.target) = (a.target, a.source)
    AND b.relation = {sql_case("a.relation", INVERSES)})"""
# A heading `h` with what its findings quote. `heading_tag` must be registered.
QUOTED_HEADINGS = """SELECT row_id, heading_tag(dialect, entity_type) AS tag, -1 AS field_index,
                            label AS heading FROM heading h"""

_MARC21_TAGS = {
    **dict.fromkeys(("person", "family"), "100"),
    "body": "110",
    "meeting": "111",
    "title": "130",
    "topic": "150",
    "place": "151",
    "genre": "155",
}


def heading_tag(dialect: str, entity_type: str) -> str:
    """Gives the tag of a heading, or its block where a type has several tags."""
    if dialect == MARC21:
        return _MARC21_TAGS.get(entity_type, "1XX")
    return "2XX" if entity_type.endswith("title") else "2" + DIGITS.get(entity_type, "XX")


def in_use(alias: str) -> str:
    """Writes the condition that a row of `heading` is an authority record and not deleted."""
    return f"{alias}.record_type = 'authority' AND NOT {alias}.deleted"


def quoted(pairs: str, *columns: str) -> str:
    """Writes a query for `WorkDatabase.report` that quotes the two headings of each pair.

    `pairs`, known as `p`, has a source, a target, and the source's tag and field index.
    """
    return f"""SELECT p.source AS row_id, p.tag, p.field_index, s.label AS heading,
                      {", ".join(["t.label AS target, t.id AS target_id", *columns])}
               FROM ({pairs}) p CROSS JOIN heading s ON s.row_id = p.source
                                CROSS JOIN heading t ON t.row_id = p.target"""

"""Writes the pieces of SQL that the rules share."""

from belmarc_ld.links.targets import sql_case
from belmarc_ld.mapping.dialect import DIALECTS
from belmarc_ld.mapping.model import INVERSES
from belmarc_ld.mapping.unimarc.heading_tags import DIGITS
from belmarc_ld.records.model import Field

MARC21 = "marc21"  # in the column `dialect`

_MARC21_TAGS = {
    **dict.fromkeys(("person", "family"), "100"),
    "body": "110",
    "meeting": "111",
    "title": "130",
    "topic": "150",
    "place": "151",
    "genre": "155",
}

HEADING_TAG = "heading_tag(h.dialect, h.entity_type)"  # `check_file` registers the function
# The inverse of the relation of the link `a`.
INVERSE = sql_case("a.relation", INVERSES)


def heading_tag(dialect: str, entity_type: str) -> str:
    """Gives the tag of a heading, or its block where a type has several tags."""
    if dialect == MARC21:
        return _MARC21_TAGS.get(entity_type, "1XX")
    return "2XX" if entity_type.endswith("title") else "2" + DIGITS.get(entity_type, "XX")


def id_subfield(field: Field, dialect: str) -> str:
    """Names the subfield in which a tracing gives its target's id. Koha has it in $9."""
    usual = DIALECTS[dialect].tags.link_id
    return "$9" if field.first("9") and not field.first(usual[1:]) else usual


def in_use(alias: str) -> str:
    """Writes the condition that a row of `heading` is an authority record and not deleted."""
    return f"{alias}.record_type = 'authority' AND NOT {alias}.deleted"


def quoted(pairs: str, more: str = "") -> str:
    """Writes a query for `WorkDatabase.report` that quotes the two headings of each pair.

    `pairs`, known as `p`, has a source, a target, and the source's tag and field index.
    """
    return f"""SELECT p.source AS row_id, p.tag, p.field_index, s.label AS heading,
                      t.label AS target, t.id AS target_id {more}
               FROM ({pairs}) p CROSS JOIN heading s ON s.row_id = p.source
                                CROSS JOIN heading t ON t.row_id = p.target"""

"""Lists the fields of an authority record: what reads each, and what becomes of its subfields.

A new field is a row of FIELDS. If it has a new property, that is a row of the property registry.
"""

import re
from typing import Literal, NamedTuple

from belmarc_ld.mapping.coverage import PUBLISHED, Fate, FieldRule, left_out
from belmarc_ld.mapping.record_reader import CANCELLED_ID
from belmarc_ld.mapping.unimarc import facts, identifiers, notes, tables, tracings
from belmarc_ld.mapping.unimarc.heading_tags import (
    HEADING_TAGS,
    OCCASIONS,
    PLACE_LEVELS,
    SUBDIVISIONS,
    UNKNOWN_TAG,
    HeadingTag,
    row_of,
)
from belmarc_ld.mapping.unimarc.reader import PART_ID, Handler
from belmarc_ld.mapping.unimarc.tracings import LOCAL, VOCABULARY_OF_A_LABEL
from belmarc_ld.translations import Message

SCRIPT = left_out(Message("coverage", "The letters themselves show the script."))
PAIRING = left_out(Message("coverage", "It only pairs fields within the record."))
HOUSEKEEPING = left_out(Message("coverage", "It tells how or when the record was kept."))
NO_TERM = left_out(Message("coverage", "The vocabularies that we use have no term for it."))
_OF_THE_CLASS = left_out(
    Message("coverage", "It describes the class number, which many headings share.")
)
_OF_THE_TARGET = left_out(
    Message("coverage", "It is another id of the heading cited, whose own record gives that.")
)
_ACCESS = left_out(Message("coverage", "It is a technical detail of access to a site."))
_ROLE = left_out(Message("coverage", "A role belongs to a link, and not to a name."))
_UNTAGGED = left_out(Message("coverage", "A citation is published with no language."))


class FieldRow(NamedTuple):
    """Says how one tag is mapped."""

    handler: Handler | None  # None if the field is read with the leader, or not at all
    rule: FieldRule
    # "concept": only a heading in use publishes it; "record": any record but a deleted one.
    # "mads-class": only a record of one of the MADS classes that can have adminMetadata.
    needs: Literal["", "record", "concept", "mads-class"] = ""


_SUDOC_TYPE = re.compile("T[a-z][0-9a-z]").fullmatch
_CONTROL = {"6": PAIRING, "7": SCRIPT}
_CONTROL_FIELD = FieldRule(others={"": PUBLISHED})
_NOTE = FieldRule("8", "a", _CONTROL)
_ID = {"z": CANCELLED_ID, "y": CANCELLED_ID, **dict.fromkeys("bdC", HOUSEKEEPING)}
_CLASS = dict.fromkeys("cvz3", _OF_THE_CLASS)
_SOURCE = {**_CONTROL, "8": _UNTAGGED}
_ACTIVITY = {**_CONTROL, "2": HOUSEKEEPING}


def _unused(codes: str) -> FieldRow:
    return FieldRow(None, FieldRule(others=dict.fromkeys(codes, NO_TERM)))


def _heading_rule(row: HeadingTag, once: str, repeated: str, **others: Fate) -> FieldRule:
    """Makes the rule of a field that holds a heading, with the control subfields of its block."""
    text = "".join([*row.parts, *SUBDIVISIONS])
    if row.entity_type == "imprint-place":
        text += "".join([*PLACE_LEVELS, *OCCASIONS])
    elif row.entity_type == "name-title":  # which of these a field loses depends on their order
        text += "1abcdefghiklmnoqrstuvw"
    control = {**_CONTROL, "3": PART_ID, "4": _ROLE, "2": VOCABULARY_OF_A_LABEL, **others}
    used = text + once + repeated
    unused = {code: fate for code, fate in control.items() if code not in used}
    return FieldRule("8" + once, text + repeated, unused, text=True)


def _link_row(handler: Handler, row: HeadingTag, once: str, repeated: str) -> FieldRow:
    rule = _heading_rule(row, "29" + once, "034" + repeated, o=_OF_THE_TARGET, Q=_OF_THE_TARGET)
    return FieldRow(handler, rule, "record")


def _heading_rows(row: HeadingTag) -> dict[str, FieldRow]:
    linking = _heading_rule(row, "239", "", **{"5": NO_TERM})
    return {
        f"2{row.digits}": FieldRow(None, _heading_rule(row, "5", "")),
        f"4{row.digits}": FieldRow(tracings.read_variant, _heading_rule(row, "35", "0"), "concept"),
        f"5{row.digits}": _link_row(tracings.read_link, row, "5", "p"),
        f"7{row.digits}": FieldRow(tracings.read_linking_heading, linking, "concept"),
    }


FIELDS: dict[str, FieldRow] = {
    "001": FieldRow(None, _CONTROL_FIELD),
    "003": FieldRow(identifiers.read_own_uri, _CONTROL_FIELD, "concept"),
    "005": FieldRow(None, _CONTROL_FIELD),
    "008": FieldRow(None, FieldRule(others={"": LOCAL})),
    "010": FieldRow(
        identifiers.read_identifier, FieldRule("a", "", {**_ID, "2": HOUSEKEEPING}), "concept"
    ),
    **dict.fromkeys(
        ("017", "033"), FieldRow(identifiers.read_identifier, FieldRule("a2", "", _ID), "concept")
    ),
    "035": FieldRow(
        identifiers.read_system_number,
        FieldRule("a29", "z", dict.fromkeys("dC", HOUSEKEEPING)),
        "concept",
    ),
    "100": FieldRow(None, FieldRule("a")),
    "101": FieldRow(
        facts.read_languages, FieldRule("", "a", dict.fromkeys("bcdjl2", NO_TERM)), "record"
    ),
    "102": FieldRow(facts.read_countries, FieldRule("", "ab"), "record"),
    **dict.fromkeys(("103", "104"), FieldRow(facts.read_dates, FieldRule("", "abcd"), "concept")),
    "106": FieldRow(
        facts.code_from("subject-use", tables.SUBJECT_USES, of_entity=False),
        FieldRule("a", "", dict.fromkeys("bc", NO_TERM)),
    ),
    "120": FieldRow(facts.read_gender, FieldRule("a"), "concept"),
    # What systems borrow from the 123 of maps must reach the handler, since it changes the meaning.
    "123": FieldRow(
        facts.read_coordinates,
        FieldRule("defgqrst", "", {"2": HOUSEKEEPING, **dict.fromkeys("abchijkmnopxyz", NO_TERM)}),
    ),
    "127": _unused("ab"),
    "128": _unused("abcd2"),
    "154": _unused("a"),
    "150": FieldRow(
        facts.code_from("government-level", tables.GOVERNMENT_LEVELS, of_entity=True),
        FieldRule("a", "", {"b": NO_TERM}),
    ),
    "152": FieldRow(notes.read_vocabulary, FieldRule("b", "", {"a": HOUSEKEEPING})),
    "160": FieldRow(facts.read_areas, FieldRule("", "a", {"b": LOCAL}), "record"),
    **{tag: one for row in HEADING_TAGS.values() for tag, one in _heading_rows(row).items()},
    **dict.fromkeys(tables.NOTE_ROLES, FieldRow(notes.read_note, _NOTE)),
    **dict.fromkeys(("305", "310"), FieldRow(notes.read_see_note, FieldRule("8", "ab", _CONTROL))),
    "340": FieldRow(facts.read_activity, FieldRule("8", "abcdp", _ACTIVITY)),
    **{
        tag: _link_row(tracings.read_citation, row_of(cited), "", "p" if tag[0] == "5" else "")
        for tag, (_, cited) in tables.CITATIONS.items()
    },
    "610": FieldRow(facts.texts_as("schema:keywords"), _NOTE, "record"),
    "640": FieldRow(
        facts.read_place_and_date,
        FieldRule("8", "".join(PLACE_LEVELS) + "fghi0", {**_ACTIVITY, "3": PART_ID}),
        "record",
    ),
    **dict.fromkeys(
        tables.CLASS_SYSTEMS, FieldRow(notes.read_class, FieldRule("b", "a", _CLASS), "record")
    ),
    "686": FieldRow(notes.read_class, FieldRule("b2", "a", _CLASS), "record"),
    "801": FieldRow(
        notes.read_action, FieldRule("abc", "", dict.fromkeys("g2", HOUSEKEEPING)), "mads-class"
    ),
    "810": FieldRow(notes.read_source, FieldRule("", "abuz", _SOURCE)),
    "815": FieldRow(notes.read_source_without_result, FieldRule("", "a", _SOURCE)),
    "822": FieldRow(
        identifiers.read_equivalent, FieldRule("", "a2vu3", {"d": HOUSEKEEPING}), "concept"
    ),
    "835": FieldRow(notes.read_deletion, FieldRule("8", "ab9", {"d": HOUSEKEEPING})),
    "836": FieldRow(notes.read_replaced, FieldRule("d", "ab")),
    "856": FieldRow(
        notes.read_web_source, FieldRule("", "uz", dict.fromkeys("2acdefgijnopqrstvwy", _ACCESS))
    ),
}
_UNKNOWN_FIELDS = _heading_rows(UNKNOWN_TAG)


def unknown_row(tag: str) -> FieldRow | None:
    """Gives the row of a 2XX, 4XX, 5XX or 7XX that FIELDS lacks, unless it is for local use."""
    if tag in FIELDS or not tag.isdigit() or "9" in tag:
        return None
    return _UNKNOWN_FIELDS.get(tag[0] + UNKNOWN_TAG.digits)


def rule_of(tag: str) -> FieldRule | None:
    """Gives the rule by which a public field is mapped; None if the mapping has no use for it."""
    row = FIELDS.get(tag) or unknown_row(tag)
    return row.rule if row else None


def known_rule(tag: str) -> FieldRule | None:
    """Gives the rule of a tag that we know, or of 2XX and its like, which stand for the others."""
    if row := FIELDS.get(tag) or _UNKNOWN_FIELDS.get(tag):
        return row.rule
    return FieldRule(text=True) if unknown_row(tag) else None  # what it loses is a heading


def is_understood(tag: str, code: str, value: str) -> bool:
    """Tells by its value that a subfield is one that we read, where others of its code are not."""
    if tag == "008":
        return bool(_SUDOC_TYPE(value))
    if tag in ("035", "835"):  # the source of a number, and the id of a successor
        return code == "9"
    if code == "w":
        return tag in FIELDS and tag[0] == "5" and bool(tracings.MARC21_CONTROL(value))
    return code == "9" and tag in FIELDS and tag[0] in "567" and tracings.is_link_id(value)

"""Lists the heading tags, with the subfields that make each one's label.

The mapping, the rules and the docs' test all read this table, so a new tag is one row here.
"""

from collections.abc import Mapping
from typing import NamedTuple

from belmarc_ld.mapping.model import ENTITY_TYPES

QUALIFIER = "()"  # as a separator; neighbouring qualifiers share one pair of brackets


class HeadingPart(NamedTuple):
    """Says how one subfield enters a label."""

    separator: str  # what stands between the label so far and this part
    element: str  # its MADS class


class HeadingTag(NamedTuple):
    """Describes the 2XX, 4XX, 5XX and 7XX fields that end in the same two digits."""

    digits: str
    entity_type: str  # a body whose first indicator is 1 is a meeting
    leader_code: str  # what leader/9 should be; empty where the format gives no code
    parts: Mapping[str, HeadingPart]  # by subfield code


_NAME = HeadingPart(". ", "NameElement")
_NAME_QUALIFIER = HeadingPart(QUALIFIER, "NameElement")
_DATES = HeadingPart(QUALIFIER, "DateNameElement")

_PERSON = {
    "a": HeadingPart(", ", "FamilyNameElement"),
    **dict.fromkeys("bg", HeadingPart(", ", "GivenNameElement")),
    "d": HeadingPart(" ", "TermsOfAddressNameElement"),
    **dict.fromkeys("ck", HeadingPart(QUALIFIER, "TermsOfAddressNameElement")),
    "f": _DATES,
}
_BODY = {
    **dict.fromkeys("ab", _NAME),
    "g": HeadingPart(", ", "NameElement"),
    "h": HeadingPart(" ", "NameElement"),
    **dict.fromkeys("cde", _NAME_QUALIFIER),
    "f": _DATES,
}
_PLACE = {
    "a": HeadingPart(", ", "GeographicElement"),
    **dict.fromkeys("bcd", HeadingPart(QUALIFIER, "GeographicElement")),
}
_TRADEMARK = {"a": _NAME, "c": _NAME_QUALIFIER, "f": _DATES}
_FAMILY = {
    "a": HeadingPart(", ", "FamilyNameElement"),
    **dict.fromkeys("cd", _NAME_QUALIFIER),
    "f": _DATES,
}
_TITLE = {
    **dict.fromkeys("at", HeadingPart(". ", "MainTitleElement")),
    "h": HeadingPart(". ", "PartNumberElement"),
    "i": HeadingPart(". ", "PartNameElement"),
    **dict.fromkeys("bcdefklmnoqrsuvw", HeadingPart(". ", "TitleElement")),
}
_DEVICE = {"a": _NAME, **dict.fromkeys("bcdg", _NAME_QUALIFIER), "f": _DATES}
_MAPPED_PLACE = {  # RUSMARC's structured name, for what a map shows
    **dict.fromkeys("ab", HeadingPart(". ", "GeographicElement")),
    **dict.fromkeys("ghn", HeadingPart(", ", "GeographicElement")),
    **dict.fromkeys("ce", HeadingPart(QUALIFIER, "GeographicElement")),
    **dict.fromkeys("fl", HeadingPart(QUALIFIER, "TemporalElement")),
}
_CHARACTER = {
    **dict.fromkeys("ab", HeadingPart(", ", "NameElement")),
    "c": HeadingPart(QUALIFIER, "TermsOfAddressNameElement"),
}
_UNKNOWN = {
    "a": HeadingPart(". ", "Element"),
    **dict.fromkeys("bcdefghiklmnqrstuvw", HeadingPart(QUALIFIER, "Element")),
}
_COMPOSED: Mapping[str, HeadingPart] = {}  # the label is made of components, not of elements

# The first row of each entity type is its usual tag.
HEADING_TAGS = {
    row.digits: row
    for row in (
        HeadingTag("00", "person", "a", _PERSON),
        HeadingTag("10", "body", "b", _BODY),
        HeadingTag("15", "place", "c", _PLACE),
        HeadingTag("16", "trademark", "d", _TRADEMARK),
        HeadingTag("17", "device", "", _DEVICE),
        HeadingTag("19", "place", "", _MAPPED_PLACE),
        HeadingTag("20", "family", "e", _FAMILY),
        HeadingTag("23", "character", "", _CHARACTER),
        HeadingTag("30", "title", "f", _TITLE),
        HeadingTag("31", "title", "f", _TITLE),
        HeadingTag("32", "title", "f", _TITLE),
        HeadingTag("35", "title", "g", _TITLE),
        HeadingTag("40", "name-title", "h", _COMPOSED),
        HeadingTag("41", "name-title", "h", _COMPOSED),
        HeadingTag("42", "name-title", "h", _COMPOSED),
        HeadingTag("43", "name-title", "h", _COMPOSED),
        HeadingTag("45", "name-title", "i", _COMPOSED),
        HeadingTag("50", "topic", "j", {"a": HeadingPart(". ", "TopicElement")}),
        HeadingTag("60", "imprint-place", "k", _COMPOSED),
        HeadingTag("80", "genre", "l", {"a": HeadingPart(". ", "GenreFormElement")}),
    )
}

# Stands for every tag that has no row, such as the 225 of a national extension.
UNKNOWN_TAG = HeadingTag("XX", "other", "", _UNKNOWN)

# By entity type, the last two digits of its usual tag.
DIGITS = {row.entity_type: row.digits for row in reversed(HEADING_TAGS.values())}
DIGITS |= {"meeting": DIGITS["body"], "other": UNKNOWN_TAG.digits}
DIGITS |= {name: DIGITS["topic"] for name in ENTITY_TYPES if name not in DIGITS}  # MARC 21's own

# The parts of a place of publication in the order of the label, with their MADS classes.
PLACE_LEVELS = {
    "e": "Geographic",
    "k": "CitySection",
    "d": "City",
    "m": "Geographic",
    "n": "ExtraterrestrialArea",
    "c": "County",
    "b": "Province",
    "a": "Country",
    "o": "Area",
}
BROAD_TO_NARROW = "noabcmdke"  # the order that MADS wants of those parts
OCCASIONS = {"f": "Temporal", "i": "Temporal", "g": "Temporal", "h": "Topic"}  # beside such a place

# The subdivisions that any heading may have, with their MADS classes.
SUBDIVISIONS = {"j": "GenreForm", "x": "Topic", "y": "Geographic", "z": "Temporal"}


def row_of(tag: str) -> HeadingTag:
    """Gives the row by which to read a 2XX, 4XX, 5XX or 7XX."""
    return HEADING_TAGS.get(tag[1:], UNKNOWN_TAG)


def usual_tag(entity_type: str) -> HeadingTag:
    """Gives the row by which to read a field that cites a heading of this type."""
    return HEADING_TAGS[DIGITS[entity_type]]


def text_codes(row: HeadingTag) -> str:
    """Lists the subfields that may be part of a label, in a field that is read by this row."""
    codes = "".join([*row.parts, *SUBDIVISIONS])
    if row.entity_type == "imprint-place":
        return codes + "".join([*PLACE_LEVELS, *OCCASIONS])
    if row.entity_type == "name-title":  # which of these a field loses depends on their order
        return codes + "1abcdefghiklmnqrstuvw"
    return codes

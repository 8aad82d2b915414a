"""Defines the general checks that a row of the table of typical errors can name.

A check of a field yields the details of each finding. A check of the record also says where it is.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc.headings import embedded_fields
from belmarc_ld.records.model import Field
from belmarc_ld.shapes.rules.bibliographic.codes import (
    KNOWN_SYSTEMS,
    PART_COLLECTIONS,
    latin_capitals,
)
from belmarc_ld.shapes.rules.bibliographic.profile import BibProfile

FindingDetails = dict[str, str]
_LONGEST_QUOTE = 80


class FieldFinding(NamedTuple):
    """Holds the details of a finding, with the field that it is about."""

    tag: str
    field_index: int
    details: FindingDetails


FieldCheck = Callable[[Field, BibProfile], Iterable[FindingDetails]]
RecordCheck = Callable[[BibProfile], Iterable[FieldFinding]]
ValueTest = Callable[[str], object]


def quote(value: str, right: str = "", **more: str) -> FindingDetails:
    """Makes a finding's details. `fix` is empty where the right value is not known."""
    value = plain(value) or "–"
    value = value if len(value) <= _LONGEST_QUOTE else value[:_LONGEST_QUOTE] + "…"
    return {"value": value, "fix": f" → {plain(right)}" if right else "", **more}


def field_text(field: Field) -> str:
    """Writes a field's subfields in line notation."""
    return "".join([f"${code}{value}" for code, value in field.subfields])


def blanks(coded: str) -> str:
    """Writes each blank as #, as the manuals do."""
    return coded.replace(" ", "#")


def _listed(codes: str) -> str:
    return ", ".join(blanks(codes))


def needs_field(*tags: str) -> RecordCheck:
    """Requires a field with each of these tags."""
    return lambda profile: [FieldFinding(tag, -1, {}) for tag in tags if tag not in profile.indexes]


def unwanted(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Reports the field itself."""
    yield quote(field_text(field))


def once(tag: str, second_indicator: str = "") -> RecordCheck:
    """Allows one field with this tag, and with this second indicator if one is given."""

    def check(profile: BibProfile) -> Iterable[FieldFinding]:
        indexes, fields = profile.indexes.get(tag, ()), profile.record.fields
        if len(indexes) < 2:
            return ()
        alike = [at for at in indexes if second_indicator in ("", fields[at].indicators[1])]
        return [FieldFinding(tag, at, quote(field_text(fields[at]))) for at in alike[1:]]

    return check


def indicators(first: str, second: str) -> FieldCheck:
    """Allows only these values of the two indicators."""
    allowed = {one + other for one in first for other in second}
    choices = {"first": _listed(first), "second": _listed(second)}

    def check(field: Field, profile: BibProfile) -> Iterable[FindingDetails]:
        if field.indicators in allowed:
            return ()
        return [quote(blanks(field.indicators), **choices)]

    return check


def needs(codes: str, right: str = "", *, beside: str = "") -> FieldCheck:
    """Requires each of these subfields; with `beside`, only in a field that has that one."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        for code in codes:
            if not field.first(code) and (not beside or field.first(beside)):
                system = right if code == "2" else ""
                fix = right and f"${code}{right}"
                yield quote(field_text(field), fix, code=code, advised_system=system)

    return check


def forbids(codes: str, instead: str = "", *, unless: str = "") -> FieldCheck:
    """Forbids these subfields; with `unless`, only in a field that lacks that one."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        for code in codes:
            if (value := field.first(code)) and not (unless and field.first(unless)):
                yield quote(value, instead and f"${instead}{value}", code=code)

    return check


def each_value(
    codes: str, is_right: ValueTest, correct: Callable[[str], str] | None = None
) -> FieldCheck:
    """Tests each value. What `correct` makes of a wrong one is offered only if it is right."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        for code, value in field.subfields:
            if code in codes and not is_right(value):
                meant = correct(value) if correct else ""
                yield quote(value, meant if meant and is_right(meant) else "", code=code)

    return check


def matching(pattern: str) -> ValueTest:
    """Makes a test that the whole value matches a pattern."""
    return re.compile(pattern).fullmatch


def without(pattern: str) -> ValueTest:
    """Makes a test that no part of the value matches a pattern."""
    search = re.compile(pattern).search
    return lambda value: not search(value)


def positions(start: int, end: int, is_right: ValueTest, allowed: str = "") -> FieldCheck:
    """Tests a part of 100 $a. Past the dates, a value of the wrong length has no positions."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        coded = field.first("a")
        placed = len(coded) == 36 or end <= min(len(coded), 17)
        if placed and not is_right(coded[start:end]):
            yield quote(blanks(coded[start:end]), allowed=_listed(allowed))

    return check


def date_type(allowed: str) -> FieldCheck:
    """Allows only these codes in 100 $a/8."""
    return positions(8, 9, allowed.__contains__, allowed)


def system(right: str) -> FieldCheck:
    """Requires this $2. An unknown vocabulary is left alone, unless $3 shows it to be wrong."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        value = field.first("2")
        if value not in ("", right) and (
            latin_capitals(value) in KNOWN_SYSTEMS or field.first("3").startswith("BY-NLB-")
        ):
            yield quote(value, f"$2{right}", advised_system=right)

    return check


def embedded(tag: str, inner: FieldCheck) -> FieldCheck:
    """Applies a check to the fields with this tag that are embedded in $1."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        for one in embedded_fields(field):
            if one.tag == tag:
                yield from inner(one, profile)

    return check


def leader(allowed: Mapping[int, str]) -> RecordCheck:
    """Allows only these codes at these positions of the leader."""

    def check(profile: BibProfile) -> Iterator[FieldFinding]:
        for position, codes in allowed.items():
            if (code := profile.leader[position]) not in codes:
                listed = "a–z" if len(codes) == 26 else _listed(codes)
                yield FieldFinding("LDR", -1, quote(blanks(code), at=str(position), allowed=listed))

    return check


def collections(table: Mapping[str, str], *, both_ways: bool = True) -> RecordCheck:
    """Requires leader/19 to fit leader/6; `both_ways`, no other type has these collections."""
    pairs = [(kind, collection) for kind, several in table.items() for collection in several]

    def check(profile: BibProfile) -> Iterator[FieldFinding]:
        kind, level, collection = profile.leader[6], profile.leader[7], profile.leader[19]
        # A kit may be in any collection, and a part is in that of its source.
        if kind == "m" or collection == " " or (level == "a" and collection in PART_COLLECTIONS):
            return
        fitting = [(k, c) for k, c in pairs if k == kind or (both_ways and c == collection)]
        if fitting and (kind, collection) not in fitting:
            yield FieldFinding(
                "LDR", -1, quote(f"{kind}/{collection}", ", ".join(map("/".join, fitting)))
            )

    return check

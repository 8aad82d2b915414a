"""Checks each field of a BELMARC record for its indicators, subfields and control subfields."""

from collections.abc import Iterator
from functools import lru_cache

from belmarc_ld.mapping.unimarc.heading_tags import HEADING_TAGS
from belmarc_ld.mapping.unimarc.tables import RELATIONSHIP_CODES
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules.authority import tables

CodeAndDetails = tuple[str, dict[str, str]]

_TRACINGS = frozenset(block + digits for block in "45" for digits in HEADING_TAGS)


def check_fields(record: Record, entity_type: str, findings: list[RawFinding]) -> None:
    """Adds the findings about what the format allows in each field."""
    abridged = 0
    for index, field in enumerate(record.fields):
        tag, indicators, subfields, _ = field
        if tag in tables.FIELD_FORMATS:
            codes = "".join([code for code, _ in subfields])
            for code, details in _check_format(tag, indicators, codes, entity_type):
                findings.append(RawFinding(code, details, tag, index))
        if tag in _TRACINGS:
            control = field.first("5")
            if control and (found := _check_relationship(tag, control)):
                findings.append(RawFinding(*found, tag, index))
            if tag[0] == "5" and not _cites_a_record(field):
                findings.append(RawFinding(*missing_subfield(tag, "3"), tag, index))
            if tag[0] == "4" and control[:1] == "t" and (abridged := abridged + 1) > 1:
                findings.append(RawFinding("repeated-abridged-form", {}, tag, index))


def missing_subfield(tag: str, codes: str) -> CodeAndDetails:
    """Says that a field has none of these subfields."""
    return "missing-subfield", {"tag": tag, "code": "/".join(f"${code}" for code in codes)}


def wrong_indicator(number: int, value: str, allowed: str) -> CodeAndDetails:
    """Says that an indicator has none of the allowed values."""
    details = {"value": value.replace(" ", "#"), "expected": ", ".join(allowed.replace(" ", "#"))}
    return "wrong-indicator", {"number": str(number), **details}


def code_not_allowed(tag: str, code: str, value: str, allowed: str) -> CodeAndDetails:
    """Says that a code is a good one, but not in this field."""
    details = {"tag": tag, "code": code, "value": value, "expected": ", ".join(allowed)}
    return "code-not-allowed", details


@lru_cache(maxsize=1 << 13)
def _check_format(tag: str, indicators: str, codes: str, entity_type: str) -> list[CodeAndDetails]:
    """Checks a field by its subfield codes alone. Most are alike in those, hence the cache."""
    return list(_format_findings(tag, indicators, codes, entity_type))


def _format_findings(
    tag: str, indicators: str, codes: str, entity_type: str
) -> Iterator[CodeAndDetails]:
    allowed, required, once = tables.FIELD_FORMATS[tag]
    if entity_type == "place" and tag in ("300", "305", "330"):
        allowed = ("1", " ")  # a geographic name is only ever a subject
    if tag == "152" and entity_type in tables.SUBFIELD_OF_152:
        required = (tables.SUBFIELD_OF_152[entity_type],)
    for number, (value, values) in enumerate(zip(indicators, allowed, strict=False), 1):
        if value not in values:
            yield wrong_indicator(number, value, values)
    for choice in required:
        if not any(code in codes for code in choice):
            yield missing_subfield(tag, choice)
    if "1" not in codes:  # embedded fields have subfields of their own
        for code in once:
            if codes.count(code) > 1:
                yield "subfield-not-repeatable", {"tag": tag, "code": code}
    if tag in ("260", "460", "560"):
        levels = [code for code in codes if code in tables.IMPRINT_ORDER]
        if levels != (right := sorted(levels, key=tables.IMPRINT_ORDER.index)):
            yield "subfield-order", {"tag": tag, "expected": ", ".join(f"${c}" for c in right)}


@lru_cache(maxsize=1024)
def _check_relationship(tag: str, control: str) -> CodeAndDetails | None:
    code = control[0]
    barred = tables.RELATIONSHIPS_NOT_IN_BLOCK[tag[0]] + tables.NO_RELATIONSHIP
    allowed = tables.RELATIONSHIPS_BY_TAG.get(tag) or "".join(
        one for one in RELATIONSHIP_CODES if one not in barred
    )
    if code in allowed or code in tables.NO_RELATIONSHIP:
        return None
    if code in RELATIONSHIP_CODES:
        return code_not_allowed(tag, "5", code, allowed)
    return "unknown-relationship", {"value": control, "expected": ", ".join(allowed)}


def _cites_a_record(field: Field) -> bool:
    """Looks for $3, an embedded 001, or the $9 that Koha links by."""
    for code, value in field.subfields:
        if code in "39" or (code == "1" and value.startswith("001")):
            return True
    return False

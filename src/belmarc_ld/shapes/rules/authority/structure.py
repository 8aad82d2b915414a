"""Checks which fields a record has, in what order, and whether its leader agrees with them."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from belmarc_ld.mapping.dialect import Dialect
from belmarc_ld.mapping.marc21.tables import DELETION_WORDS
from belmarc_ld.mapping.model import Authority
from belmarc_ld.mapping.unimarc.heading_tags import HEADING_TAGS
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.shapes.rules.authority import tables


class _Outline(NamedTuple):
    """Holds all that these rules read. A file has few outlines, so each is checked once."""

    leader: str
    tags: tuple[str, ...]
    record_type: str
    entity_type: str
    national: bool


def check_structure(
    record: Record, authority: Authority, national: bool, findings: list[RawFinding]
) -> None:
    """Adds the findings about the leader, and about missing, repeated and misplaced fields."""
    tags = tuple([field[0] for field in record.fields])
    entity_type = authority.heading.entity_type if authority.heading else ""
    check = _check_outline_once if len(tags) < 50 else _check_outline
    findings += check(_Outline(record.leader, tags, authority.record_type, entity_type, national))


def check_deletion_note(record: Record, dialect: Dialect, findings: list[RawFinding]) -> None:
    """Reports a field that only a deleted record has, in a record that is not deleted."""
    tag = dialect.tags.successor[:3]
    for index, field in enumerate(record.fields):
        if field[0] == tag and (tag != "682" or DELETION_WORDS.search(" ".join(field.values("i")))):
            findings.append(RawFinding("not-marked-deleted", {"tag": tag}, tag, index))


def _check_outline(outline: _Outline) -> list[RawFinding]:
    findings = _leader(outline) + _fields(outline)
    if outline.national:
        # Tags with letters are a system's own, and stand wherever it puts them.
        numbered = [(tag, index) for index, tag in enumerate(outline.tags) if tag.isdigit()]
        for (before, _), (tag, index) in pairwise(numbered):
            if tag < before:
                findings.append(
                    RawFinding("field-order", {"tag": tag, "before": before}, tag, index)
                )
                break
    return findings


_check_outline_once = lru_cache(maxsize=8192)(_check_outline)


def _leader(outline: _Outline) -> list[RawFinding]:
    leader, findings = outline.leader, []
    headings = [tag for tag in outline.tags if tag[0] == "2" and tag[1:] in HEADING_TAGS]
    fitting = [HEADING_TAGS[tag[1:]].leader_code for tag in headings]
    # Koha and others write "a" in every record, which in MARC 21 means Unicode.
    allowed = (*fitting, *(" |" if outline.national else " |a"))
    if fitting and all(fitting) and leader[9] not in allowed:
        details = {"value": leader[9], "tag": headings[0], "expected": fitting[0]}
        findings.append(RawFinding("wrong-entity-type", details, "LDR"))
    for position, codes in tables.LEADER_CODES.items() if outline.national else ():
        if leader[position] not in codes:
            details = {
                "position": str(position),
                "value": leader[position].replace(" ", "#"),
                "expected": ", ".join(codes.replace(" ", "#")),
            }
            findings.append(RawFinding("unknown-leader-code", details, "LDR"))
    return findings


def _fields(outline: _Outline) -> list[RawFinding]:
    record_type = tables.RECORD_TYPES[outline.record_type]
    required: tuple[str, ...] = tables.REQUIRED_BY_RECORD_TYPE[outline.record_type]
    if outline.national:
        required += tables.REQUIRED_NATIONALLY + tables.REQUIRED_BY_ENTITY_TYPE.get(
            outline.entity_type, ()
        )
    findings = [
        RawFinding("missing-field", {"tag": tag, "type": record_type}, tag)
        for tag in sorted(required)
        if tag not in outline.tags
    ]
    seen = set()
    for index, tag in enumerate(outline.tags):
        if tag.startswith(tables.FOREIGN_FIELDS[outline.record_type]):
            findings.append(
                RawFinding("wrong-record-type", {"tag": tag, "type": record_type}, tag, index)
            )
        elif tag in seen and tag in tables.NOT_REPEATABLE and outline.national:
            findings.append(RawFinding("repeated-field", {"tag": tag}, tag, index))
        seen.add(tag)
    return findings

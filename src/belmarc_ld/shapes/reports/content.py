"""Defines what every report is written from: findings in words, and the reports' own words."""

from collections.abc import Iterable
from typing import NamedTuple

from belmarc_ld.mapping.coverage import CoverageRow
from belmarc_ld.records.findings import Finding, RawFinding
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.translations import Message

_REASONS = "coverage"  # the context of the reasons in the translations
_FORMATS = {
    "unimarc": Message("report", "Authority records, UNIMARC"),
    "marc21": Message("report", "Authority records, MARC 21"),
    "catalogue": Message("report", "Catalogue records"),
}
_OUTCOMES = {
    "published": Message("report", "published"),
    "private": Message("report", "private"),
    "left-out": Message("report", "left out"),
    "finding": Message("report", "in a finding"),
}


class ReportedFinding(NamedTuple):
    """Holds a finding in words, with the values that it was made from and its record's row."""

    row_id: int
    raw: RawFinding
    finding: Finding


_WORDS = {
    "title": Message("report", "Record quality report"),
    "code": Message("report", "Rule"),
    "severity": Message("report", "Severity"),
    "file": Message("report", "File"),
    "position": Message("report", "Position"),
    "record": Message("report", "Record"),
    "field": Message("report", "Field"),
    "message": Message("report", "Message"),
    "source": Message("report", "Source"),
    "records": Message("report", "Records"),
    "published": Message("report", "Publishable"),
    "left_out": Message("report", "Left out"),
    "hidden": Message("report", "Hidden"),
    "heading": Message("report", "Heading"),
    "id": Message("report", "Finding id"),
    "status": Message("report", "Status"),
    "reason": Message("report", "Reason"),
    "new": Message("report", "New"),
    "known": Message("report", "Known"),
    "accepted": Message("report", "Accepted"),
    "mended": Message("report", "Mended"),
    "open": Message("report", "New and known"),
    "download": Message("report", "Download this list"),
    "trend": Message("report", "Findings by release"),
    "to_type": Message("report", "type it so"),
    "held": Message("report", "Held"),
    "was": Message("report", "Was"),
    "now": Message("report", "Now"),
    "created": Message("report", "Created"),
    "updated": Message("report", "Updated"),
    "deprecated": Message("report", "Deprecated"),
    "diff": Message("report", "What release {release} changes"),
    "unchanged": Message("report", "No heading changes."),
    "replaced": Message("report", "Replaced"),
    "errors": Message("report", "Errors"),
    "warnings": Message("report", "Warnings"),
    "infos": Message("report", "Advice"),
    "error": Message("report", "error"),
    "warning": Message("report", "warning"),
    "info": Message("report", "info"),
    "conforms": Message("report", "The graph conforms to the SHACL shapes."),
    "violates": Message("report", "The graph violates SHACL shapes and cannot be published."),
    "private": Message("report", "This report shows staff fields too: do not publish it."),
    "by_rule": Message("report", "Findings by rule"),
    "findings": Message("report", "Findings"),
    "clean": Message("report", "Nothing was found."),
    "all": Message("report", "all"),
    "search": Message("report", "Heading, id, rule or text"),
    "reset": Message("report", "Reset"),
    "loading": Message("report", "Loading…"),
    "shown": Message("report", "Findings: {findings}; records: {records}"),
    "pages": Message("report", "Pages"),
    "page": Message("report", "Page"),
    "previous": Message("report", "Previous"),
    "next": Message("report", "Next"),
    "absent": Message("report", "no such field"),
    "as_typed": Message("report", "as typed"),
    "coverage": Message("report", "Coverage"),
    "about_coverage": Message("report", "What became of each field and subfield of the input."),
    "subfields": Message("report", "Subfields"),
    "outcome": Message("report", "Outcome"),
    "script": Message(
        "report", "To see the list of findings, enable JavaScript or ask for a CSV report."
    ),
}


def words_in(language: str) -> dict[str, str]:
    """Translates the reports' words, by their names."""
    return {name: message.translate(language) for name, message in _WORDS.items()}


class CoverageLine(NamedTuple):
    """Holds the subfields of one tag that met the same end, with that end in words."""

    tag: str
    outcome: str  # as the JSON report has it
    outcome_name: str
    reason: str
    counts: list[tuple[str, int]]  # by "$a" and so on; a control field has the name ""


def coverage_tables(rows: Iterable[CoverageRow], language: str) -> dict[str, list[CoverageLine]]:
    """Groups the rows into one table for each format, under that format's name."""
    order = list(_OUTCOMES)
    lines: dict[tuple[str, str, str, str], CoverageLine] = {}
    tables: dict[str, list[CoverageLine]] = {}
    for row in sorted(rows, key=lambda row: (row.tag, order.index(row.outcome), row.reason)):
        key = row.format, row.tag, row.outcome, row.reason
        if key not in lines:
            name = _OUTCOMES[row.outcome].translate(language)
            lines[key] = CoverageLine(row.tag, row.outcome, name, reason_of(row, language), [])
            tables.setdefault(row.format, []).append(lines[key])
        lines[key].counts.append((row.code and f"${row.code}", row.count))
    return {
        name.translate(language): tables[key] for key, name in _FORMATS.items() if key in tables
    }


def reason_of(row: CoverageRow, language: str) -> str:
    """Says why a subfield was left out, or names the rule whose finding it is in."""
    if row.outcome == "finding":
        return f"{all_rules()[row.reason].title.translate(language)} ({row.reason})"
    return row.reason and Message(_REASONS, row.reason).translate(language)

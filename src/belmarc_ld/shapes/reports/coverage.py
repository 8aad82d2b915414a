"""Words the coverage table, which says what became of each tag and subfield of the input."""

from collections.abc import Iterable
from typing import NamedTuple

from belmarc_ld.mapping.coverage import CoverageRow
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

"""Writes findings as rows: JSON for programs, CSV for spreadsheets."""

import json
from collections.abc import Iterator
from dataclasses import asdict, fields
from itertools import islice
from operator import attrgetter

from belmarc_ld.mapping.coverage import CoverageRow
from belmarc_ld.records.findings import Finding
from belmarc_ld.records.spreadsheet import BYTE_ORDER_MARK, csv_lines
from belmarc_ld.shapes.reports.content import FinishedRun, words_in
from belmarc_ld.shapes.reports.coverage import reason_of

_COLUMNS = tuple(field.name for field in fields(Finding))
_values = attrgetter(*_COLUMNS)
_to_json = json.JSONEncoder(ensure_ascii=False).encode


def as_json(run: FinishedRun, language: str) -> Iterator[str]:
    """Yields the summary, the findings and the coverage as one JSON object, in pieces."""
    yield f'{{"summary": {_to_json(asdict(run.summary()))},\n"findings": ['
    separator = "\n"
    for one in run.iter_findings():
        values = dict(zip(_COLUMNS, _values(one.finding), strict=True))
        if typed := one.raw.details.get("as_typed"):
            values["as_typed"] = typed
        yield separator + _to_json(values)
        separator = ",\n"
    rows = (_to_json(_coverage_object(row, language)) for row in run.coverage())
    yield '\n],\n"coverage": [\n' + ",\n".join(rows) + "\n]}\n"


def _coverage_object(row: CoverageRow, language: str) -> dict[str, str | int]:
    return {
        "format": row.format,
        "tag": row.tag,
        "subfield": row.code,
        "count": row.count,
        "outcome": row.outcome,
        "rule": row.reason if row.outcome == "finding" else "",
        "reason": reason_of(row, language),
    }


def csv_header(language: str) -> list[str]:
    """Names the columns: by their keys in English, and else in words."""
    return [name if language == "en" else words_in(language)[name] for name in _COLUMNS]


def as_csv(run: FinishedRun, language: str) -> Iterator[str]:
    """Yields a table that Excel opens rightly, and in which no cell can be a formula."""
    yield BYTE_ORDER_MARK + csv_lines([csv_header(language)], language)
    findings = run.iter_findings()
    while rows := [_values(one.finding) for one in islice(findings, 250)]:
        yield csv_lines(rows, language)

"""Writes findings to a file, in the format that its extension names. Every format streams."""

from __future__ import annotations

import gzip
import json
from base64 import b64encode
from collections.abc import Iterator
from dataclasses import asdict, fields
from functools import partial
from hashlib import sha256
from importlib.resources import files
from itertools import groupby, islice, pairwise
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from pyoxigraph import Literal, NamedNode

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.coverage import CoverageRow
from belmarc_ld.mapping.dialect import dialect_of
from belmarc_ld.mapping.uris import AUTH, WORK
from belmarc_ld.records.files import atomic_write
from belmarc_ld.records.findings import Finding
from belmarc_ld.records.model import Record
from belmarc_ld.records.spreadsheet import BYTE_ORDER_MARK, SEPARATORS, csv_lines
from belmarc_ld.shapes.engines import SH, SHAPES
from belmarc_ld.shapes.reports.content import ReportedFinding, coverage_tables, reason_of, words_in
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.store.packing import read_record_json

if TYPE_CHECKING:
    from belmarc_ld.publish.run import Run

_COLUMNS = tuple(field.name for field in fields(Finding))
_values = attrgetter(*_COLUMNS)
_place = attrgetter("file", "position", "record", "heading")
_to_json = json.JSONEncoder(ensure_ascii=False).encode
_BLOCK = 500  # records
_REPORT = "urn:belmarc-ld:report:"
_SEVERITIES = {"error": "sh:Violation", "warning": "sh:Warning", "info": "sh:Info"}


def as_json(run: Run, language: str) -> Iterator[str]:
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


def as_csv(run: Run, language: str) -> Iterator[str]:
    """Yields a table that Excel opens rightly, and in which no cell can be a formula."""
    yield BYTE_ORDER_MARK + csv_lines([csv_header(language)], language)
    findings = run.iter_findings()
    while rows := [_values(one.finding) for one in islice(findings, 250)]:
        yield csv_lines(rows, language)


def as_html(run: Run, language: str) -> Iterator[str]:
    """Yields the page in pieces. Its script draws one page of the findings at a time."""
    from babel.numbers import format_decimal
    from jinja2 import Environment, StrictUndefined

    template, style, script = (
        files(__package__).joinpath(f"report.{extension}").read_text("utf-8")
        for extension in ("html", "css", "js")
    )
    summary, rules = run.summary(), []
    titles = {code: rule.title.translate(language) for code, rule in all_rules().items()}
    for code in dict.fromkeys([*summary.rules, *run.accepted_rules()]):
        count, source = summary.rules.get(code, 0), all_rules()[code].source_in(language)
        rules.append((code, run.rules.severity(code), count, source, titles[code]))
    trend = run.trend if len(run.trend) > 1 else []
    steps = pairwise(counts.items() for _, counts in trend)
    moved = {code for before, after in steps for code, _ in before ^ after}
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["number"] = partial(format_decimal, locale=language)
    return environment.from_string(template).generate(
        language=language,
        words=words_in(language),
        summary=summary,
        rules=rules,
        trend=trend,
        moved=[(code, title) for code, title in titles.items() if code in moved],
        table={"header": csv_header(language), "separator": SEPARATORS[language]},
        most=max(summary.rules.values(), default=0) or 1,
        coverage=coverage_tables(run.coverage(), language),
        style=style,
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        blocks=_blocks(run),
    )


def _blocks(run: Run) -> Iterator[str]:
    """Yields the findings as blocks of data. Records have their own, unpacked only to be shown."""
    by_record = groupby(run.iter_findings(), attrgetter("row_id", "finding.record"))
    packed = False  # the first block stays text, so that a short report can be searched as a file
    while groups := [list(group) for _, group in islice(by_record, _BLOCK)]:
        findings = [[_place(group[0].finding), list(map(_finding, group))] for group in groups]
        yield _block("findings", findings, packed)
        yield _block("records", [_lines(run.record(group[0].row_id)) for group in groups], packed)
        packed = True


def _finding(one: ReportedFinding) -> tuple[object, ...]:
    finding, details = one.finding, one.raw.details
    values = finding.code, finding.field, one.raw.field_index, finding.message
    standing = finding.id, finding.status, finding.reason
    if published := details.get("published_record"):
        return (*values, *standing, "", _lines(read_record_json(published)))
    typed = details.get("as_typed")
    return (*values, *standing, typed) if typed else (*values, *standing)


def _lines(record: Record | None) -> list[object] | None:
    """Gives the leader, the fields, and the first digit of the heading's tag."""
    if record is None:
        return None
    fields = [(f.tag, f.indicators, f.subfields or f.data) for f in record.fields]
    return [record.leader, fields, dialect_of(record).tags.heading_field[0]]


def _block(name: str, content: object, packed: bool) -> str:
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
    if packed:
        text = b64encode(gzip.compress(text.encode(errors="replace"), 3, mtime=0)).decode()
    kind = "application/gzip" if packed else "application/json"
    safe = text.replace("<", "\\u003c")  # no record can close the element
    return f'<script type="{kind}" class="{name}">{safe}</script>'


def as_turtle(run: Run, language: str) -> Iterator[str]:
    """Yields a SHACL validation report in pieces.

    A rule that is no shape stands in it as a shape and a constraint component of its own.
    """
    # In SHACL a report conforms only if it has no result of any severity.
    conforms = "false" if run.summary().rules else "true"
    yield f"@prefix sh: <{SH}> .\n@prefix : <{_REPORT}> .\n\n"
    yield f"_:report a sh:ValidationReport ; sh:conforms {conforms} .\n"
    for row_id, group in groupby(run.iter_findings(), attrgetter("row_id")):
        findings = list(group)
        focus = _record_node(run, run.record(row_id), findings)
        for one in findings:
            result = " ;\n  ".join(_result(one, focus, language))
            yield f"\n_:report sh:result [\n  {result} ] .\n"


def _record_node(run: Run, record: Record | None, findings: list[ReportedFinding]) -> str:
    """Writes a record's URI, or its place if it was left out: its id may be another's."""
    first = findings[0].finding
    left_out = any(
        all_rules()[one.raw.code].severity == "error" and "focus" not in one.raw.details
        for one in findings
    )
    if left_out or not (record and first.record):
        return _literal(f"{first.file}:{first.position}")
    return f"<{run.uri_of(WORK if record.is_bibliographic else AUTH, first.record)}>"


def _result(one: ReportedFinding, focus: str, language: str) -> Iterator[str]:
    finding = one.finding
    shacl = one.raw.details if "focus" in one.raw.details else {}
    rule = f"{SHAPES}{finding.code}"
    yield "a sh:ValidationResult"
    yield f"sh:focusNode {_term(shacl['focus']) if shacl else focus}"
    yield f"sh:resultSeverity {_SEVERITIES[finding.severity]}"
    yield f"sh:sourceShape {_term(shacl.get('shape') or rule)}"
    yield f"sh:sourceConstraintComponent {_term(shacl.get('component') or rule + '#component')}"
    if path := shacl.get("path"):
        yield f"sh:resultPath {_term(path)}"
    yield f"sh:resultMessage {_literal(finding.message)}@{language}"
    for name in ("code", "file", "record", "field"):
        if value := getattr(finding, name):
            yield f":{name} {_literal(value)}"
    if finding.position:
        yield f":position {finding.position}"


def _literal(text: str) -> str:
    return str(Literal(text.encode(errors="replace").decode()))


def _term(text: str) -> str:
    try:
        return str(NamedNode(text))
    except ValueError:
        return _literal(text)


FORMATS = {".html": as_html, ".csv": as_csv, ".json": as_json, ".ttl": as_turtle}


def check_report_path(path: Path) -> None:
    """Refuses a name with no known extension."""
    if path.suffix.lower() not in FORMATS:
        raise SettingsError(f"{path}: a report's name must end in one of {', '.join(FORMATS)}")


def write_report(run: Run, path: Path, language: str) -> None:
    """Writes a report, which appears under its name only when it is whole.

    It quotes private fields, so only its owner may read it.
    """
    check_report_path(path)
    with atomic_write(path, private=True) as file:
        for text in FORMATS[path.suffix.lower()](run, language):
            # A file name that is not UTF-8 has lone surrogates.
            file.write(text.encode(errors="replace"))

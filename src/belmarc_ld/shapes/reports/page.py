"""Writes findings as one self-contained HTML page.

They go into it as blocks of data, of which the script draws one page at a time. The records are in
blocks of their own, unpacked only when they are shown.
"""

import gzip
import json
from base64 import b64encode
from collections.abc import Iterator
from functools import partial
from hashlib import sha256
from importlib.resources import files
from itertools import groupby, islice
from operator import attrgetter

from belmarc_ld.mapping.dialect import dialect_of
from belmarc_ld.records.model import Record
from belmarc_ld.records.spreadsheet import SEPARATORS
from belmarc_ld.shapes.reports.content import FinishedRun, ReportedFinding, words_in
from belmarc_ld.shapes.reports.coverage import coverage_tables
from belmarc_ld.shapes.reports.tabular import csv_header
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.store.packing import record_from_json

_BLOCK = 500  # records


def as_html(run: FinishedRun, language: str) -> Iterator[str]:
    """Yields the page in pieces."""
    from babel.numbers import format_decimal
    from jinja2 import Environment, StrictUndefined

    template, style, script = (
        files(__package__).joinpath(f"report.{extension}").read_text("utf-8")
        for extension in ("html", "css", "js")
    )
    summary, words = run.summary(), words_in(language)
    counts = {
        **summary.rules,
        **{code: 0 for code in run.accepted_rules() if code not in summary.rules},
    }
    rules = [
        (
            code,
            run.rules.severity(code),
            count,
            rule.source_in(language),
            rule.title.translate(language),
        )
        for code, count in counts.items()
        for rule in [all_rules()[code]]
    ]
    trend = run.trend if len(run.trend) > 1 else []
    moved = {
        code
        for _, some in trend
        for code in some
        if some[code] != trend[-1][1].get(code) or some[code] != trend[0][1].get(code)
    }
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["number"] = partial(format_decimal, locale=language)
    return environment.from_string(template).generate(
        language=language,
        words=words,
        summary=summary,
        rules=rules,
        trend=trend,
        moved=[
            (code, rule.title.translate(language))
            for code, rule in all_rules().items()
            if code in moved
        ],
        table={"header": csv_header(language), "separator": SEPARATORS[language]},
        most=max(summary.rules.values(), default=0) or 1,
        coverage=coverage_tables(run.coverage(), language),
        style=style,
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        blocks=_blocks(run),
    )


def _blocks(run: FinishedRun) -> Iterator[str]:
    by_record = groupby(run.iter_findings(), attrgetter("row_id", "finding.record"))
    packed = False  # the first block stays text, so that a short report can be searched as a file
    while batch := [(key[0], list(group)) for key, group in islice(by_record, _BLOCK)]:
        findings = [
            [
                (
                    group[0].finding.file,
                    group[0].finding.position,
                    group[0].finding.record,
                    group[0].finding.heading,
                ),
                [_finding(one) for one in group],
            ]
            for _, group in batch
        ]
        yield _block("findings", findings, packed)
        yield _block("records", [_lines(run.record(row_id)) for row_id, _ in batch], packed)
        packed = True


def _finding(one: ReportedFinding) -> tuple[object, ...]:
    values = (
        one.finding.code,
        one.finding.field,
        one.raw.field_index,
        one.finding.message,
        one.finding.id,
        one.finding.status,
        one.finding.reason,
    )
    typed = one.raw.details.get("as_typed")
    if published := one.raw.details.get("published_record"):
        return (*values, "", _lines(record_from_json(*json.loads(published))))
    return (*values, typed) if typed else values


def _lines(record: Record | None) -> list[object] | None:
    """Gives the leader, the fields, and the first digit of the heading's tag."""
    if record is None:
        return None
    fields = [(f.tag, f.indicators, f.subfields or f.data) for f in record.fields]
    return [record.leader, fields, dialect_of(record).tags.heading[0]]


def _block(name: str, content: object, packed: bool) -> str:
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
    if packed:
        text = b64encode(gzip.compress(text.encode(errors="replace"), 3, mtime=0)).decode()
    kind = "application/gzip" if packed else "application/json"
    safe = text.replace("<", "\\u003c")  # no record can close the element
    return f'<script type="{kind}" class="{name}">{safe}</script>'

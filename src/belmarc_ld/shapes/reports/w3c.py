"""Writes findings as a W3C sh:ValidationReport in Turtle.

A rule that is no SHACL shape stands in it as a shape and a constraint component of its own.
"""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from pyoxigraph import Literal, NamedNode

from belmarc_ld.mapping.uris import AUTH, WORK
from belmarc_ld.records.model import Record
from belmarc_ld.shapes.reports.content import FinishedRun, ReportedFinding
from belmarc_ld.shapes.results import SH, SHAPES
from belmarc_ld.shapes.rules.registry import all_rules

REPORT = "urn:belmarc-ld:report:"
_SEVERITIES = {"error": "sh:Violation", "warning": "sh:Warning", "info": "sh:Info"}


def as_turtle(run: FinishedRun, language: str) -> Iterator[str]:
    """Yields the report in pieces."""
    # In SHACL a report conforms only if it has no result of any severity.
    conforms = "false" if run.summary().rules else "true"
    yield f"@prefix sh: <{SH}> .\n@prefix : <{REPORT}> .\n\n"
    yield f"_:report a sh:ValidationReport ; sh:conforms {conforms} .\n"
    for row_id, group in groupby(run.iter_findings(), attrgetter("row_id")):
        findings = list(group)
        focus = _record_node(run, run.record(row_id), findings)
        for one in findings:
            yield (
                "\n_:report sh:result [\n  "
                + " ;\n  ".join(_result(one, focus, language))
                + " ] .\n"
            )


def _record_node(run: FinishedRun, record: Record | None, findings: list[ReportedFinding]) -> str:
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

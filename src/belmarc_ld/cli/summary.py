"""Shows a run on the terminal: its progress and its summary, and writes its report files."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from belmarc_ld.cli.console import number, say, showing_progress
from belmarc_ld.cli.options import check_output
from belmarc_ld.records.findings import Finding, Summary
from belmarc_ld.translations import Message, load_catalogue

if TYPE_CHECKING:
    from belmarc_ld.publish.run import Run

_EXAMPLES = {"error": 10, "warning": 1, "info": 0}  # shown for each rule
_RULES_WITH_EXAMPLES = 8  # errors always have theirs
_NAMED_HOLDS = 100
_LONGEST_MESSAGE = 400
_WIDTH = 100  # of the coverage table
CHECK_AGAIN = "check FILE..."

_PUBLISHED = Message("summary", "{count} published")
_LEFT_OUT = Message("summary", "{count} left out")
_REPLACED = Message("summary", "{count} replaced by another version")
_HIDDEN = Message("summary", "{count} hidden")
_HELD = Message("summary", "{count} held")
_LIVING = Message(
    "summary",
    "Records of people who may be alive, with details withheld: {count}. "
    "To publish those too, add --living-persons full",
)
_STANDING = Message("summary", "New findings: {new}; mended: {mended}; accepted: {accepted}.")
_KEPT = Message("summary", "{count} kept from the last release")
_CONFORMITY = {
    True: Message("summary", "SHACL: conforms."),
    False: Message("summary", "SHACL: does not conform."),
}
_RECORD = Message("summary", "record {position}")
_REPORT = Message("summary", "Report: {path}")
_HINT = Message("summary", "For every finding with its record: {command}")

if TYPE_CHECKING:
    from belmarc_ld.api import OnChecked
    from belmarc_ld.publish.run import Run
    from belmarc_ld.records.progress import Progress


def check_reports(reports: Iterable[Path], inputs: Iterable[str]) -> None:
    """Refuses a report's path before the run, so that a wrong name does not cost its time."""
    from belmarc_ld.shapes.reports import check_report_path

    for path in reports:
        check_report_path(path)
        check_output(path, inputs)


def print_summary(
    run: Run, reports: Iterable[Path] = (), *, coverage: bool = False, again: str = CHECK_AGAIN
) -> Summary:
    """Prints the totals and some examples of each rule, and writes the reports.

    With `coverage`, it ends with what became of each tag and subfield. `again` is the command
    that would find the same, for a user who wants a report after all.
    """
    from belmarc_ld.shapes.reports import write_report

    summary, language = run.summary(), run.settings.language
    say(_totals(summary, language))
    if summary.new is not None or summary.accepted:
        new = sum((summary.rules if summary.new is None else summary.new).values())
        counts = {"new": new, "mended": summary.mended, "accepted": summary.accepted}
        say(
            _STANDING.translate(language).format(
                **{name: number(n, language) for name, n in counts.items()}
            )
        )
    if summary.living:
        say(_LIVING.translate(language).format(count=number(summary.living, language)))
    _print_rules(run, summary, language)
    for path in reports:
        write_report(run, path, language)
        say(_REPORT.translate(language).format(path=path))
    if summary.rules and not reports:
        say(_HINT.translate(language).format(command=f"belmarc-ld {again} --report report.html"))
    if coverage:
        _print_coverage(run, language)
    return summary


def _totals(summary: Summary, language: str) -> str:
    def filled(text: str | Message, count: int) -> str:
        words = text if isinstance(text, str) else text.translate(language)
        return words.format(count=number(count, language))

    ngettext = load_catalogue(language).ngettext
    records, errors, warnings, infos = (
        filled(ngettext("{count} record", "{count} records", summary.records), summary.records),
        filled(ngettext("{count} error", "{count} errors", summary.errors), summary.errors),
        filled(ngettext("{count} warning", "{count} warnings", summary.warnings), summary.warnings),
        filled(ngettext("{count} info", "{count} info", summary.infos), summary.infos),
    )
    fates = f"{filled(_PUBLISHED, summary.published)}, {filled(_LEFT_OUT, summary.left_out)}"
    fates += f", {filled(_REPLACED, summary.replaced)}" if summary.replaced else ""
    fates += f", {filled(_HIDDEN, summary.hidden)}" if summary.hidden else ""
    fates += f", {filled(_HELD, summary.held)}" if summary.held else ""
    fates += f"; {filled(_KEPT, summary.kept)}" if summary.kept else ""
    totals = f"{records}: {fates}. {errors}, {warnings}, {infos}."
    if summary.conforms is None:
        return totals
    return f"{totals} {_CONFORMITY[summary.conforms].translate(language)}"


def _print_rules(run: Run, summary: Summary, language: str) -> None:
    from belmarc_ld.publish.holds import HOLDING_RULES
    from belmarc_ld.shapes.reports.content import words_in
    from belmarc_ld.shapes.rules.registry import all_rules

    words = words_in(language)
    width = max(len(words[severity]) for severity in _EXAMPLES)
    for rank, (code, count) in enumerate(summary.rules.items()):
        severity = run.rules.severity(code) or "info"
        is_error, title = severity == "error", all_rules()[code].title.translate(language)
        level = f"{words[severity]:<{width}} {number(count, language):>7}"
        say(f"  {level}  {code}  {title}", always=is_error)
        shown = _EXAMPLES[severity] if is_error or rank < _RULES_WITH_EXAMPLES else 0
        for finding in run.examples(code, _NAMED_HOLDS if code in HOLDING_RULES else shown):
            example = _place(finding, language) + _shortened(finding.message)
            say(" " * (width + 12) + example, always=is_error)


def _print_coverage(run: Run, language: str) -> None:
    from belmarc_ld.shapes.reports.content import coverage_tables, words_in

    heading = words_in(language)["coverage"]
    for name, lines in coverage_tables(run.coverage(), language).items():
        say()
        say(f"{heading}: {name}")
        width = max(len(line.outcome_name) for line in lines)
        last_tag = ""
        for line in lines:
            start = (
                f"  {line.tag if line.tag != last_tag else '':<3}  {line.outcome_name:<{width}}  "
            )
            # A line is never broken at a no-break space, so a count stays with its code.
            counts = [f"{code}\xa0{number(n, language)}".lstrip() for code, n in line.counts]
            text = ", ".join(counts) + (line.reason and f" — {line.reason}")
            for part in textwrap.wrap(text, _WIDTH - len(start), break_on_hyphens=False):
                say(start + part.replace("\xa0", " "))
                start = " " * len(start)
            last_tag = line.tag


def _place(finding: Finding, language: str) -> str:
    position = finding.position
    record = _RECORD.translate(language).format(position=position) if position else ""
    parts = (
        finding.file,
        f"{record} ({finding.record})" if finding.record else record,
        finding.field,
    )
    return ", ".join(filter(None, parts)) + ": " if any(parts) else ""


def _shortened(message: str) -> str:
    return message if len(message) <= _LONGEST_MESSAGE else message[:_LONGEST_MESSAGE] + "…"


class ReportingArguments(TypedDict):
    """Holds the arguments that every function of the API takes for its reporting."""

    progress: Progress
    on_checked: OnChecked
    keep_findings: bool


@contextmanager
def on_terminal(
    reports: Iterable[Path] = (),
    *,
    bar: bool = True,
    coverage: bool = False,
    again: str = CHECK_AGAIN,
) -> Iterator[ReportingArguments]:
    """Gives the arguments that show progress, then print the summary and write the reports."""
    with showing_progress(bar=bar) as progress:

        def on_checked(run: Run) -> None:
            progress.clear()
            print_summary(run, reports, coverage=coverage, again=again)

        yield ReportingArguments(progress=progress, on_checked=on_checked, keep_findings=False)

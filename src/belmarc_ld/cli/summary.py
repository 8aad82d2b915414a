"""Tells the terminal what a run has found, and what has become of the site."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from belmarc_ld.cli.console import gettext, ngettext, number, say, showing_progress
from belmarc_ld.cli.options import check_output
from belmarc_ld.publish.outcome import BuildReport, Changes
from belmarc_ld.records.findings import Finding, Summary
from belmarc_ld.settings import Settings

if TYPE_CHECKING:
    from belmarc_ld.publish.run import Run
    from belmarc_ld.store.release import Release

_EXAMPLES = {"error": 10, "warning": 1, "info": 0}  # shown for each rule
_RULES_WITH_EXAMPLES = 8  # errors always have theirs
_NAMED_HOLDS = 100
_LONGEST_MESSAGE = 400
_WIDTH = 100  # of the coverage table
CHECK_AGAIN = "check FILE..."


@contextmanager
def on_terminal(
    inputs: Iterable[str] = (),
    reports: Sequence[Path] = (),
    *,
    bar: bool = True,
    coverage: bool = False,
    again: str = CHECK_AGAIN,
) -> Iterator[dict[str, Any]]:
    """Gives the API's arguments that show progress, then print the summary and write the reports.

    With `coverage`, it ends with what became of each tag and subfield. `again` is the command
    that would find the same, for a user who wants a report after all.
    """
    from belmarc_ld.shapes.reports import check_report_path, write_report

    for path in reports:  # before the run, so that a wrong name does not cost its time
        check_report_path(path)
        check_output(path, inputs)

    def on_checked(run: Run) -> None:
        progress.clear()
        summary = run.summary()
        _print_totals(summary)
        _print_rules(run, summary)
        for path in reports:
            write_report(run, path, run.settings.language)
            say(gettext("Report: {path}", path=path))
        if summary.rules and not reports:
            command = f"belmarc-ld {again} --report report.html"
            say(gettext("For every finding with its record: {command}", command=command))
        if coverage:
            _print_coverage(run)

    with showing_progress(bar=bar) as progress:
        yield {"progress": progress, "on_checked": on_checked, "keep_findings": False}


def _print_totals(summary: Summary) -> None:
    fates = gettext("{count} published", count=number(summary.published))
    fates += ", " + gettext("{count} left out", count=number(summary.left_out))
    if summary.replaced:
        count = number(summary.replaced)
        fates += ", " + gettext("{count} replaced by another version", count=count)
    if summary.hidden:
        fates += ", " + gettext("{count} hidden", count=number(summary.hidden))
    if summary.held:
        fates += ", " + gettext("{count} held", count=number(summary.held))
    if summary.kept:
        fates += "; " + gettext("{count} kept from the last release", count=number(summary.kept))
    records = ngettext("%(count)s record", "%(count)s records", summary.records)
    errors = ngettext("%(count)s error", "%(count)s errors", summary.errors)
    warnings = ngettext("%(count)s warning", "%(count)s warnings", summary.warnings)
    infos = ngettext("%(count)s info", "%(count)s info", summary.infos)
    totals = f"{records}: {fates}. {errors}, {warnings}, {infos}."
    if summary.conforms:
        totals += " " + gettext("SHACL: conforms.")
    elif summary.conforms is not None:
        totals += " " + gettext("SHACL: does not conform.")
    say(totals)
    if summary.new is not None or summary.accepted:
        new = sum((summary.rules if summary.new is None else summary.new).values())
        text = gettext(
            "New findings: {new}; mended: {mended}; accepted: {accepted}.",
            new=number(new),
            mended=number(summary.mended),
            accepted=number(summary.accepted),
        )
        say(text)
    if summary.living:
        text = gettext(
            "Records of people who may be alive, with details withheld: {count}. "
            "To publish those too, add --living-persons full",
            count=number(summary.living),
        )
        say(text)


def _print_rules(run: Run, summary: Summary) -> None:
    """Prints how often each rule was broken, with some examples."""
    from belmarc_ld.publish.holds import HOLDING_RULES
    from belmarc_ld.shapes.reports.content import words_in
    from belmarc_ld.shapes.rules.registry import all_rules

    words = words_in(run.settings.language)
    width = max(len(words[severity]) for severity in _EXAMPLES)
    for rank, (code, count) in enumerate(summary.rules.items()):
        severity = run.rules.severity(code) or "info"
        is_error = severity == "error"
        title = all_rules()[code].title.translate(run.settings.language)
        say(f"  {words[severity]:<{width}} {number(count):>7}  {code}  {title}", always=is_error)
        shown = _EXAMPLES[severity] if is_error or rank < _RULES_WITH_EXAMPLES else 0
        for finding in run.examples(code, _NAMED_HOLDS if code in HOLDING_RULES else shown):
            say(" " * (width + 12) + _example(finding), always=is_error)


def _example(finding: Finding) -> str:
    record = gettext("record {position}", position=finding.position) if finding.position else ""
    if finding.record:
        record += f" ({finding.record})"
    place = ", ".join(filter(None, (finding.file, record, finding.field)))
    message = finding.message
    if len(message) > _LONGEST_MESSAGE:
        message = message[:_LONGEST_MESSAGE] + "…"
    return f"{place}: {message}" if place else message


def _print_coverage(run: Run) -> None:
    from belmarc_ld.shapes.reports.content import coverage_tables, words_in

    heading = words_in(run.settings.language)["coverage"]
    for name, lines in coverage_tables(run.coverage(), run.settings.language).items():
        say()
        say(f"{heading}: {name}")
        width = max(len(line.outcome_name) for line in lines)
        last_tag = ""
        for line in lines:
            tag = "" if line.tag == last_tag else line.tag
            start = f"  {tag:<3}  {line.outcome_name:<{width}}  "
            # A line is never broken at a no-break space, so a count stays with its code.
            counts = [f"{code}\xa0{number(n)}".lstrip() for code, n in line.counts]
            text = ", ".join(counts) + (line.reason and f" — {line.reason}")
            for part in textwrap.wrap(text, _WIDTH - len(start), break_on_hyphens=False):
                say(start + part.replace("\xa0", " "))
                start = " " * len(start)
            last_tag = line.tag


def say_outcome(report: BuildReport, settings: Settings) -> None:
    """Says which release is current, and how many headings and works the build changed."""
    say_current(settings, is_new=report.is_new)
    say_changes(report)


def say_current(settings: Settings, *, is_new: bool = True) -> None:
    """Says which release is current or waits as a draft, and how many records are held."""
    from belmarc_ld.store.site import Site

    release = Site(settings.site, shows_draft=True).current()
    values = {"release": release.name, "site": settings.site, "contents": contents(release)}
    if release.manifest["draft"]:
        text = gettext(
            "Draft {release} is ready in {site}: {contents}. Look at it with belmarc-ld diff or "
            "belmarc-ld serve --draft, and make it live with belmarc-ld publish.",
            **values,
        )
    elif is_new:
        text = gettext("Release {release} is current in {site}: {contents}.", **values)
    else:
        text = gettext("Nothing has changed. Release {release} stays current in {site}.", **values)
    say(text)
    if held := release.manifest["held"]:
        text = gettext(
            "Held records that wait for a decision: {count}. To list them: belmarc-ld approve",
            count=number(held),
        )
        say(text)


def say_changes(report: BuildReport) -> None:
    """Says how many headings were created, updated and deprecated, and works if there are any."""

    def listed(changes: Changes) -> str:
        counts = {name: number(count) for name, count in changes._asdict().items()}
        return gettext("{created} created, {updated} updated, {deprecated} deprecated", **counts)

    text = gettext("Headings: {changes}.", changes=listed(report.headings))
    if any(report.works):
        text += " " + gettext("Works: {changes}.", changes=listed(report.works))
    say(text)


def contents(release: Release) -> str:
    """Says in a phrase how much a release holds, and where."""
    counts = release.manifest["counts"]
    sizes = [ngettext("%(count)s heading", "%(count)s headings", counts["headings"])]
    if counts["works"]:
        sizes.append(ngettext("%(count)s work", "%(count)s works", counts["works"]))
    sizes.append(ngettext("%(count)s triple", "%(count)s triples", counts["triples"]))
    return gettext("{sizes} under {base}", sizes=", ".join(sizes), base=release.base)

"""Connects a call of the Python API to the terminal: its progress, summary and report files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from belmarc_ld.cli.console import showing_progress
from belmarc_ld.cli.summary import CHECK_AGAIN, print_summary

if TYPE_CHECKING:
    from belmarc_ld.api import OnChecked
    from belmarc_ld.publish.run import Run
    from belmarc_ld.records.progress import Progress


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

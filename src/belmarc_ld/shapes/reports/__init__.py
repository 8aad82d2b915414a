"""Writes findings to a file, in the format that its extension names. Every format streams."""

from pathlib import Path

from belmarc_ld.errors import SettingsError
from belmarc_ld.records.files import atomic_write
from belmarc_ld.shapes.reports.content import FinishedRun, ReportedFinding
from belmarc_ld.shapes.reports.page import as_html
from belmarc_ld.shapes.reports.tabular import as_csv, as_json
from belmarc_ld.shapes.reports.w3c import as_turtle

__all__ = ["FinishedRun", "ReportedFinding", "check_report_path", "write_report"]


FORMATS = {".html": as_html, ".csv": as_csv, ".json": as_json, ".ttl": as_turtle}


def check_report_path(path: Path) -> None:
    """Refuses a name with no known extension."""
    if path.suffix.lower() not in FORMATS:
        raise SettingsError(f"{path}: a report's name must end in one of {', '.join(FORMATS)}")


def write_report(run: FinishedRun, path: Path, language: str) -> None:
    """Writes a report, which appears under its name only when it is whole.

    It quotes private fields, so only its owner may read it.
    """
    check_report_path(path)
    with atomic_write(path, private=True) as file:
        for text in FORMATS[path.suffix.lower()](run, language):
            # A file name that is not UTF-8 has lone surrogates.
            file.write(text.encode(errors="replace"))

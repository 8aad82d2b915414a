"""`belmarc-ld check`: reports findings and SHACL results."""

import sys
from pathlib import Path

import click

from belmarc_ld import api
from belmarc_ld.cli.options import files_argument, report_option, settings_options
from belmarc_ld.cli.summary import check_reports, on_terminal
from belmarc_ld.settings import Settings


@click.command("check")
@files_argument
@report_option
@click.option(
    "--site",
    default="",
    metavar="DIR",
    help="Check the access points of catalogue records against this site's headings.",
)
@settings_options("read", "check", "exit")
def command(
    files: tuple[str, ...], reports: tuple[Path, ...], site: str, settings: Settings
) -> None:
    """Find what is wrong in records, and say which field to fix."""
    check_reports(reports, files)
    with on_terminal(reports, coverage=True) as reporting:
        report = api.check(files, site=site, settings=settings, **reporting)
    sys.exit(int(report.summary.reaches(settings.fail_on)))

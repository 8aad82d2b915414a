"""`belmarc-ld build`: publishes a checked release."""

import sys
from pathlib import Path
from typing import Any

import click

from belmarc_ld import api
from belmarc_ld.cli.options import cleared_settings, files_argument, release_options
from belmarc_ld.cli.summary import CHECK_AGAIN, on_terminal, say_outcome
from belmarc_ld.settings import Settings


@click.command("build")
@files_argument
@click.option("--update", is_flag=True, help="Apply the records to the current release.")
@release_options
def command(
    files: tuple[str, ...],
    failing_severity: str,
    reports: tuple[Path, ...],
    settings: Settings,
    **options: Any,
) -> None:
    """Check records and publish them as the site's next release.

    The site remembers its title and the like. To clear one, give it empty: --title ""
    """
    # Checked alone, a file of changes would seem to link to records that do not exist.
    again = "build --update FILE..." if options["update"] else CHECK_AGAIN
    clear = cleared_settings(settings)
    with on_terminal(files, reports, again=again) as reporting:
        report = api.build(files, settings=settings, clear=clear, **options, **reporting)
    say_outcome(report, settings)
    sys.exit(int(report.summary.reaches(failing_severity)))

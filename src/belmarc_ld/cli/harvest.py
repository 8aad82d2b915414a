"""`belmarc-ld harvest`: publishes the changes of an OAI-PMH provider."""

import sys
from pathlib import Path

import click

from belmarc_ld import api
from belmarc_ld.cli.build import (
    cleared_settings,
    draft_option,
    fail_on_option,
    force_option,
    say_outcome,
)
from belmarc_ld.cli.options import report_option, settings_options
from belmarc_ld.cli.summary import check_reports, on_terminal
from belmarc_ld.settings import Settings


@click.command("harvest")
@click.argument("url")
@click.option("--set", "set_spec", default="", metavar="S", help="Take only this set.")
@click.option(
    "--metadata-prefix",
    default="marcxml",
    show_default=True,
    metavar="P",
    help="The provider's name for MARCXML.",
)
@click.option("--full", is_flag=True, help="Take all records, as the whole file.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True),
    default=120.0,
    show_default=True,
    metavar="N",
    help="Seconds that the provider may be silent.",
)
@force_option
@draft_option
@fail_on_option
@report_option
@settings_options("site", "read", "check", "build")
def command(
    url: str,
    set_spec: str,
    metadata_prefix: str,
    full: bool,
    timeout: float,
    force: bool,
    draft: bool,
    failing_severity: str,
    reports: tuple[Path, ...],
    settings: Settings,
) -> None:
    """Publish what an OAI-PMH provider has changed since the last time."""
    check_reports(reports, ())
    # This site has the records now, and would not be sent them again.
    with on_terminal(reports, again="harvest URL --site NEW_FOLDER") as reporting:
        report = api.harvest(
            url,
            set_spec=set_spec,
            metadata_prefix=metadata_prefix,
            full=full,
            force=force,
            draft=draft,
            clear=cleared_settings(settings),
            timeout=timeout,
            settings=settings,
            **reporting,
        )
    say_outcome(report, settings)
    sys.exit(int(report.summary.reaches(failing_severity)))

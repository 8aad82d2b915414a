"""`belmarc-ld harvest`: publishes the changes of an OAI-PMH provider."""

import sys
from pathlib import Path
from typing import Any

import click

from belmarc_ld import api
from belmarc_ld.cli.options import cleared_settings, release_options
from belmarc_ld.cli.summary import on_terminal, say_outcome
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
@release_options
def command(
    url: str, failing_severity: str, reports: tuple[Path, ...], settings: Settings, **options: Any
) -> None:
    """Publish what an OAI-PMH provider has changed since the last time."""
    clear = cleared_settings(settings)
    # This site has the records now, and would not be sent them again.
    with on_terminal(reports=reports, again="harvest URL --site NEW_FOLDER") as reporting:
        report = api.harvest(url, settings=settings, clear=clear, **options, **reporting)
    say_outcome(report, settings)
    sys.exit(int(report.summary.reaches(failing_severity)))

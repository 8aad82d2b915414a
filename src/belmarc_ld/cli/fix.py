"""`belmarc-ld fix`: writes the records that have a sure repair, for the library system to load."""

from pathlib import Path

import click

from belmarc_ld.cli.console import say, showing_progress
from belmarc_ld.cli.options import check_output, files_argument, settings_options
from belmarc_ld.settings import Settings
from belmarc_ld.translations import Message

_WRITTEN = Message(
    "summary", "Repaired records: {records}, in {output}. Their changes: {changes}, in {table}."
)


@click.command("fix")
@files_argument
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(path_type=Path),
    help="MARCXML if it ends in .xml, else ISO 2709.",
)
@click.option(
    "--rule-only",
    "only",
    multiple=True,
    metavar="CODE",
    help="Make only these repairs. Repeatable.",
)
@settings_options("read")
def command(
    files: tuple[str, ...], output: Path, only: tuple[str, ...], settings: Settings
) -> None:
    """Write the records that have a sure repair, repaired, and a table of the changes."""
    from belmarc_ld.publish.fix import fix, table_of

    if output == (table := table_of(output)):
        raise click.UsageError("the table gets the name in .csv; give the records another")
    for path in (output, table):
        check_output(path, files)
    with showing_progress() as progress:
        changes = fix(files, output, settings, progress, only)
    counts = {"records": len({one.record for one in changes}), "changes": len(changes)}
    say(_WRITTEN.translate(settings.language).format(**counts, output=output, table=table))

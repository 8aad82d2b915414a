"""`belmarc-ld convert`, `check` and `fix`: the commands that read records and make no release."""

import sys
from pathlib import Path

import click

from belmarc_ld import api
from belmarc_ld.cli.console import gettext, say, showing_progress
from belmarc_ld.cli.options import check_output, files_argument, report_option, settings_options
from belmarc_ld.cli.summary import on_terminal
from belmarc_ld.settings import Settings


@click.command()
@files_argument
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="File to write instead of stdout; gzipped if its name ends in .gz.",
)
@click.option(
    "--to",
    type=click.Choice(["turtle", "ntriples", "jsonld", "rdfxml", "csv"]),
    help="By default what the output's name ends in (.nt, .jsonld, .rdf, .csv), else turtle.",
)
@click.option(
    "--vocab", type=click.Choice(["skos", "mads", "both"]), default="both", show_default=True
)
@settings_options("read", "exit")
def convert(
    files: tuple[str, ...],
    output: Path | None,
    to: str | None,
    vocab: api.Vocabulary,
    settings: Settings,
) -> None:
    """Convert records to RDF, or to a table. A FILE may be a folder, an archive, or - for stdin."""
    output = None if output == Path("-") else output
    if output:
        check_output(output, files)
    with on_terminal(bar=bool(output) or not sys.stdout.isatty()) as reporting:
        target = output or sys.stdout.buffer
        report = api.convert_to_file(
            files, target, to=to or "", vocab=vocab, settings=settings, **reporting
        )
    sys.exit(int(report.summary.reaches(settings.fail_on)))


@click.command()
@files_argument
@report_option
@click.option(
    "--site",
    default="",
    metavar="DIR",
    help="Check the access points of catalogue records against this site's headings.",
)
@settings_options("read", "check", "exit")
def check(files: tuple[str, ...], reports: tuple[Path, ...], site: str, settings: Settings) -> None:
    """Find what is wrong in records, and say which field to fix."""
    with on_terminal(files, reports, coverage=True) as reporting:
        report = api.check(files, site=site, settings=settings, **reporting)
    sys.exit(int(report.summary.reaches(settings.fail_on)))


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
def repair(files: tuple[str, ...], output: Path, only: tuple[str, ...], settings: Settings) -> None:
    """Write the records that have a sure repair, repaired, and a table of the changes."""
    from belmarc_ld.publish.fix import fix, table_of

    if output == (table := table_of(output)):
        raise click.UsageError("the table gets the name in .csv; give the records another")
    for path in (output, table):
        check_output(path, files)
    with showing_progress() as progress:
        changes = fix(files, output, settings, progress, only)
    text = gettext(
        "Repaired records: {records}, in {output}. Their changes: {changes}, in {table}.",
        records=len({one.record for one in changes}),
        output=output,
        changes=len(changes),
        table=table,
    )
    say(text)

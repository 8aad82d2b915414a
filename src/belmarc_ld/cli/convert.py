"""`belmarc-ld convert`: converts records to RDF."""

import sys
from pathlib import Path

import click

from belmarc_ld import api
from belmarc_ld.cli.options import check_output, files_argument, settings_options
from belmarc_ld.cli.summary import on_terminal
from belmarc_ld.settings import Settings


@click.command("convert")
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
def command(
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

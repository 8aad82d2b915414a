"""Defines `belmarc-ld query`, which runs SPARQL from the shell."""

import json
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from belmarc_ld.cli.console import say
from belmarc_ld.cli.options import settings_options
from belmarc_ld.errors import InputError, SettingsError
from belmarc_ld.records.files import decode_text
from belmarc_ld.settings import Settings
from belmarc_ld.sparql.formats import GRAPH_FORMATS, GRAPH_FORMS, JSON, RESULT_FORMATS, formats_for

_TABLE = "table"
# An endpoint's text must not be able to drive the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@click.command("query")
@click.argument("query")
@click.option("--endpoint", metavar="URL", help="Ask this endpoint instead of the site.")
@click.option(
    "--to",
    type=click.Choice([_TABLE, *(format.name for format in RESULT_FORMATS + GRAPH_FORMATS)]),
    help="Format of the answer; by default a table on a terminal, else tsv, and turtle for graphs.",
)
@settings_options("site", "sparql", "contact")
def command(query: str, endpoint: str | None, to: str | None, settings: Settings) -> None:
    """Run a SPARQL query. QUERY is its text, a file that holds it, or - for stdin."""
    from belmarc_ld.links.outside.endpoints import endpoint_url
    from belmarc_ld.sparql.guards import screen_query
    from belmarc_ld.sparql.job import EndpointSource, QueryJob, ReleaseSource
    from belmarc_ld.sparql.pool import Pool

    source: EndpointSource | ReleaseSource
    if endpoint is not None:
        source = EndpointSource(endpoint_url("--endpoint", endpoint))
    else:
        from belmarc_ld.publish.opening import open_site

        source = replace(ReleaseSource.of(open_site(settings.site).current(), settings), backend="")
    text = _text_of(query)
    with Pool(settings) as pool:
        form = screen_query(text, settings.sparql_max_query)
        media_types = {format.name: format.media_type for format in formats_for(form)}
        if form in GRAPH_FORMS:
            to = to or "turtle"
        else:
            to = to or (_TABLE if sys.stdout.isatty() else "tsv")
            media_types[_TABLE] = JSON.media_type
        if form and to not in media_types:
            raise SettingsError(f"--to must be one of {', '.join(media_types)} for {form}")
        answer = pool.run(QueryJob(text, source, media_types.get(to, JSON.media_type)))
    if to == _TABLE:
        _print_table(json.loads(answer))
    else:
        click.echo(answer, nl=bool(answer) and not answer.endswith(b"\n"))


def _text_of(argument: str) -> str:
    if argument == "-":
        name, raw = "stdin", sys.stdin.buffer.read()
    else:
        try:
            name, raw = argument, Path(argument).read_bytes()
        except OSError as error:
            if re.search(r"[{<?$]", argument):  # every query has one of these
                return argument
            raise InputError(
                f"{argument!r} is neither a query nor a file: {error.strerror}"
            ) from None
    return decode_text(raw, name)


def _print_table(answer: dict[str, Any]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    if "boolean" in answer:
        click.echo("true" if answer["boolean"] else "false")
        return
    names, rows = answer["head"]["vars"], answer["results"]["bindings"]
    table = Table(*(Column(name, overflow="fold") for name in names), box=box.SIMPLE_HEAD)
    for row in rows:
        cells = (_format_term(row[name]) if name in row else "" for name in names)
        table.add_row(*(Text(_CONTROL.sub("\ufffd", cell)) for cell in cells))
    Console().print(table)
    say(f"{len(rows)} {'row' if len(rows) == 1 else 'rows'}")


def _format_term(term: dict[str, Any]) -> str:
    if term["type"] == "triple":
        return f"<<( {' '.join(map(_format_term, term['value'].values()))} )>>"
    if term["type"] == "bnode":
        return f"_:{term['value']}"
    return f"{term['value']} @{term['xml:lang']}" if "xml:lang" in term else str(term["value"])

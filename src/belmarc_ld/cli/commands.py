"""Defines the commands, each a thin skin over a function that does the work.

Heavy imports wait until a command runs, so that --help is instant.
"""

from __future__ import annotations

import json
import re
import sys
import tempfile
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import click

from belmarc_ld import api
from belmarc_ld.cli.console import gettext, is_quiet, number, say, set_language, showing_progress
from belmarc_ld.cli.options import (
    check_output,
    cleared_settings,
    files_argument,
    release_options,
    report_option,
    settings_options,
    was_given,
)
from belmarc_ld.cli.summary import (
    CHECK_AGAIN,
    contents,
    on_terminal,
    say_changes,
    say_current,
    say_outcome,
)
from belmarc_ld.demo import DEMO_CAPTIONS, DEMO_FILE, DEMO_TITLE
from belmarc_ld.errors import InputError, SettingsError
from belmarc_ld.records.files import check_writable, decode_text
from belmarc_ld.records.findings import Finding
from belmarc_ld.settings import Settings
from belmarc_ld.sparql.job import GRAPH_FORMATS, GRAPH_FORMS, JSON, RESULT_FORMATS, formats_for
from belmarc_ld.translations import SOURCE_LANGUAGE

if TYPE_CHECKING:
    from belmarc_ld.store.site import Site


_TABLE = "table"
# An endpoint's text must not be able to drive the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


# Records, with no release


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


# Releases from new records


@click.command()
@files_argument
@click.option("--update", is_flag=True, help="Apply the records to the current release.")
@release_options
def build(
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


@click.command()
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
def harvest(
    url: str, failing_severity: str, reports: tuple[Path, ...], settings: Settings, **options: Any
) -> None:
    """Publish what an OAI-PMH provider has changed since the last time."""
    clear = cleared_settings(settings)
    # This site has the records now, and would not be sent them again.
    with on_terminal(reports=reports, again="harvest URL --site NEW_FOLDER") as reporting:
        report = api.harvest(url, settings=settings, clear=clear, **options, **reporting)
    say_outcome(report, settings)
    sys.exit(int(report.summary.reaches(failing_severity)))


# Using a release


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE...]")
@click.option("--demo", is_flag=True, help="Serve the example records.")
@click.option("--draft", is_flag=True, help="Serve the draft that waits to be published.")
@settings_options("site", "serve", "read", "check", "build", "sparql", "graph")
def serve(files: tuple[str, ...], demo: bool, draft: bool, settings: Settings) -> None:
    """Serve the current release of a site.

    Given files, or --demo, it builds them first: into --site if that flag is there, else into a
    temporary folder.
    """
    from belmarc_ld.server import launch
    from belmarc_ld.server.app import create_app

    if demo and files:
        raise click.UsageError("give either files or --demo")
    if demo:
        files = (str(DEMO_FILE),)
        settings = replace(
            settings,
            title=settings.title or DEMO_TITLE,
            description=settings.description or "Model-written example records of belmarc-ld.",
            publisher=settings.publisher or "belmarc-ld",
            grnti_captions=settings.grnti_captions or str(DEMO_CAPTIONS),
        )
    with ExitStack() as stack:
        listener = stack.enter_context(launch.listen(settings))
        address = _address(settings.host, listener.getsockname()[1])
        if files:
            if not was_given("site"):
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="belmarc-ld-"))
                settings = replace(settings, site=folder)
            if not settings.base and not _site(settings).current_if_any():
                settings = replace(settings, base=address)
            clear = cleared_settings(settings)
            with on_terminal() as reporting:
                api.build(files, settings=settings, draft=draft, clear=clear, **reporting)
        site = _site(settings)
        release = site.required_draft() if draft else site.current()
        if was_given("base") and settings.base != release.base:
            raise SettingsError(
                f"{settings.site} was built for {release.base}; `belmarc-ld move` changes the base"
            )

        def on_ready() -> None:
            example = release.uris.name(release.manifest["example"])
            say(gettext("Serving {contents}. Try:", contents=contents(release)))
            for path in ("", example, f"{example}.ttl", "sparql", "dumps/"):
                say(f"  {address}{path}")
            say(gettext("Ctrl-C stops it."))

        launch.run(settings, listener, lambda: create_app(settings, shows_draft=draft), on_ready)


def _address(host: str, port: int) -> str:
    host = "localhost" if host in ("", "0.0.0.0", "::") else host
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


@click.command()
@click.argument("query")
@click.option("--endpoint", metavar="URL", help="Ask this endpoint instead of the site.")
@click.option(
    "--to",
    type=click.Choice([_TABLE, *(format.name for format in RESULT_FORMATS + GRAPH_FORMATS)]),
    help="Format of the answer; by default a table on a terminal, else tsv, and turtle for graphs.",
)
@settings_options("site", "sparql", "contact")
def query(query: str, endpoint: str | None, to: str | None, settings: Settings) -> None:
    """Run a SPARQL query. QUERY is its text, a file that holds it, or - for stdin."""
    from belmarc_ld.links.outside.urls import endpoint_url
    from belmarc_ld.sparql.guards import screen_query
    from belmarc_ld.sparql.job import EndpointSource, QueryJob, ReleaseSource
    from belmarc_ld.sparql.pool import Pool

    source: EndpointSource | ReleaseSource
    if endpoint is not None:
        source = EndpointSource(endpoint_url("--endpoint", endpoint))
    else:
        source = replace(ReleaseSource.of(_site(settings).current(), settings), backend="")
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


@click.command()
@click.argument("url")
@click.option("--query-url", metavar="URL", help="The store's query endpoint, if not beside URL.")
@click.option("--update-url", metavar="URL", help="The store's update endpoint, if not beside URL.")
@click.option("--full", is_flag=True, help="Send everything, even if the changes would do.")
@settings_options("site", "graph")
def push(
    url: str, query_url: str | None, update_url: str | None, full: bool, settings: Settings
) -> None:
    """Load the current release into an outside triple store.

    URL is the store's Graph Store Protocol address. Credentials are read from
    BELMARC_LD_PUSH_USER and BELMARC_LD_PUSH_PASSWORD.
    """
    from rich.console import Console
    from rich.progress import Progress

    from belmarc_ld.publish import push as pushing

    site = _site(settings)
    release = site.current()
    graph = settings.sparql_graph or release.base
    console = Console(stderr=True)
    is_hidden = is_quiet() or not console.is_terminal
    progress = Progress(console=console, transient=True, disable=is_hidden)
    with closing(pushing.GraphStore(url, query_url or "", update_url or "")) as store, progress:
        note = pushing.PushNote(site, store, graph)
        last = None if full else note.release()
        note.write(None)
        sent = pushing.push_changes(last, release, store, graph) if last else None
        if sent is None:
            task = progress.add_task("Loading triples", total=release.triple_count)
            pushing.push(release, store, graph, on_loaded=partial(progress.advance, task))
        note.write(release)
    how = "" if sent is None else f", by sending {sent:,} changed triples"
    say(f"Pushed release {release.name}: {release.triple_count:,} triples in <{graph}>{how}")


@click.command()
@click.option("--endpoint", metavar="URL", help="SPARQL endpoint of a dataset that links to us.")
@click.option("--property", "iri", metavar="IRI", help="Its property that has our ids or URIs.")
@click.option("--reconcile", metavar="URL", help="Reconciliation service to ask.")
@click.option("--duplicates", is_flag=True, help="Compare the site's own sources with each other.")
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(path_type=Path),
    metavar="OUT.sssom.tsv",
    help="File for the sure links. The rest go to OUT.review.sssom.tsv.",
)
@click.option(
    "--scheme", "schemes", multiple=True, metavar="CODE", help="Ask about this scheme. Repeatable."
)
@click.option(
    "--term",
    "terms",
    multiple=True,
    metavar="OURS=THEIRS",
    help="The service's id for a type or a property, as in birthDate=P569. Repeatable.",
)
@click.option(
    "--pause",
    default=0.5,
    show_default=True,
    type=click.FloatRange(0, 3600),
    metavar="SECONDS",
    help="Time to wait before each request.",
)
@click.option("--restart", is_flag=True, help="Start anew, and forget an unfinished run.")
@settings_options("site", "contact")
def link(
    endpoint: str | None,
    iri: str | None,
    reconcile: str | None,
    duplicates: bool,
    output: Path,
    schemes: tuple[str, ...],
    terms: tuple[str, ...],
    pause: float,
    restart: bool,
    settings: Settings,
) -> None:
    """Find our headings elsewhere, and write links for --mappings.

    Give --endpoint with --property, or --reconcile, or --duplicates. If a run that asks a service
    stops, the same command goes on from where it was.
    """
    from belmarc_ld.links.outside.http_client import HttpClient, user_agent
    from belmarc_ld.links.outside.proposals.collecting import link_by_endpoint
    from belmarc_ld.links.outside.proposals.output import Review
    from belmarc_ld.links.outside.proposals.reconciling import link_by_reconciling
    from belmarc_ld.search.duplicates import list_duplicates

    if bool(endpoint) + bool(reconcile) + duplicates != 1 or bool(endpoint) != bool(iri):
        raise click.UsageError(
            "give either --endpoint with --property, or --reconcile, or --duplicates"
        )
    if not reconcile and (schemes or terms):
        raise click.UsageError("--scheme and --term go with --reconcile")
    aliases = {term.partition("=")[0]: term.partition("=")[2] for term in terms}
    if not all(aliases.values()):
        raise SettingsError("--term needs OURS=THEIRS, as in birthDate=P569")
    check_writable(output)
    release = _site(settings).current()
    Review(output, release.uris)  # so that a broken one stops the run before it has cost anything
    client = HttpClient(
        user_agent(settings.contact, release.base),
        on_wait=lambda seconds, reason: say(f"Waiting {seconds:.0f} s: {reason}"),
    )
    with showing_progress() as progress:
        asking: dict[str, Any] = {"progress": progress, "pause": pause, "restart": restart}
        if endpoint and iri:
            outcome = link_by_endpoint(release, endpoint, iri, output, client, **asking)
        elif reconcile:
            asking.update(schemes=schemes, aliases=aliases)
            outcome = link_by_reconciling(release, reconcile, output, client, **asking)
        else:
            outcome = list_duplicates(release, output, progress, restart=restart)
    say(f"{'Rows received' if endpoint else 'Headings asked about'}: {outcome.asked:,}")
    say(f"Sure links: {outcome.sure:,}, in {output}")
    say(f"For review: {outcome.for_review:,}, in {outcome.review_file}")
    if outcome.decided:
        say(f"Decisions kept from the earlier review: {outcome.decided:,}")


# Looking after a site


@click.command()
@settings_options("site")
def releases(settings: Settings) -> None:
    """List the releases that the site keeps, oldest first."""
    from belmarc_ld.store.damage import find_damage

    set_language(SOURCE_LANGUAGE)  # the rest of each line has no translation
    site = _site(settings)
    current = site.current()
    kept = list(filter(None, map(site.release, site.names())))
    states = {release.manifest["withdrawn"]: "withdrawn" for release in kept}
    states[current.name] = "current"
    for release in kept:
        name, manifest, state = release.name, release.manifest, states.get(release.name, "")
        kind = f"rollback to {manifest['restored']}" if manifest["restored"] else manifest["kind"]
        changes = ", ".join(f"{count:,} {name}" for name, count in manifest["changes"].items())
        damage = find_damage(release) if state == "current" else {}
        click.echo(
            f"{name}  {manifest['created']}  {state:<9}  {kind}: "
            f"{contents(release)} ({changes or 'no heading changed'})"
            + "".join(f"; {part} {why}" for part, why in damage.items())
        )


@click.command()
@click.argument("release", default="", metavar="[RELEASE]")
@click.option(
    "--report",
    "reports",
    multiple=True,
    type=click.Path(path_type=Path),
    help="Write the changes to a .html or .json file. Repeatable.",
)
@settings_options("site", "language")
def diff(release: str, reports: tuple[Path, ...], settings: Settings) -> None:
    """Tell what the draft changes, or a release. With no draft, that is the live one."""
    from belmarc_ld.publish.diff import changes_of, release_named, write_diff
    from belmarc_ld.shapes.reports.content import words_in

    found, words = release_named(_site(settings), release), words_in(settings.language)
    say(words["diff"].format(release=found.name))
    for path in reports:
        write_diff(found, path, settings.language)
        say(f"  {path}")
    if reports:
        return
    is_empty = True
    for one in changes_of(found, settings.language):
        is_empty = False
        click.echo(f"{words[one.change]}: {one.record}  {one.reason or one.now or one.was}")
        if one.change != "created":
            for sign, said in (("-", one.removed), ("+", one.added)):
                for each in said:
                    click.echo(f"  {sign} {each.title}: {each.text}")
    if is_empty:
        say(words["unchanged"])


@click.command()
@settings_options("site", "workers", "language")
def publish(settings: Settings) -> None:
    """Make the draft live."""
    with showing_progress() as progress:
        api.publish_draft(settings=settings, progress=progress)
    say_current(settings)


@click.command()
@click.argument("ids", nargs=-1, metavar="[ID...]")
@click.option("--reject", is_flag=True, help="Keep the published version, and stop asking.")
@settings_options("site", "source", "workers", "language")
def approve(ids: tuple[str, ...], reject: bool, settings: Settings) -> None:
    """Publish these held records. With no id, list those that are held."""
    from belmarc_ld.mapping.uris import full_id
    from belmarc_ld.publish.decisions import holds_of
    from belmarc_ld.shapes.rules.registry import all_rules
    from belmarc_ld.store.holds import HELD

    site = _site(settings)
    if not ids:
        holds = holds_of(site.draft() or site.current())
        waiting = {path: one for path, one in holds.items() if one.decision == HELD}
        for path, one in waiting.items():
            details = {name: value for name, value in one.details.items() if name != "hold"}
            message = all_rules()[one.code].message(details, settings.language)
            click.echo(f"{full_id(path)}  {one.code}  {message}")
        if not waiting:
            say(gettext("No record is held."))
        return
    with showing_progress() as progress:
        report = api.approve(
            ids, reject=reject, settings=settings, progress=progress, keep_findings=False
        )
    if report:
        say_outcome(report, settings)
    elif reject:
        say(gettext("Rejected. That version stays unpublished, and is not asked about again."))
    else:
        say(gettext("Approved. It is published with the draft: belmarc-ld publish"))


@click.command()
@settings_options("site", "workers", "keep_releases")
def rollback(settings: Settings) -> None:
    """Go back one release. URIs that it first published stay, as tombstones."""
    with showing_progress() as progress:
        report = api.rollback(settings=settings, progress=progress, keep_findings=False)
    release = _site(settings).current()
    text = gettext(
        "Release {withdrawn} is withdrawn. Release {release} is current, with the records of "
        "{restored}: {contents}.",
        withdrawn=release.manifest["withdrawn"],
        release=release.name,
        restored=release.manifest["restored"],
        contents=contents(release),
    )
    say(text)
    say_changes(report)


@click.command()
@settings_options(
    "site", "base", "uri_template", "id_pattern", "id_field", "source", "workers", "language"
)
def move(settings: Settings) -> None:
    """Give the headings a new base or template, and keep their old URIs true."""
    # What only stands in the file of settings may be from before the last move.
    names = "base", "uri_template", "id_pattern", "id_field"
    unset: dict[str, Any] = {name: "" for name in names if not was_given(name)}
    settings, clear = replace(settings, **unset), cleared_settings(settings)
    with showing_progress() as progress:
        report = api.move(settings=settings, clear=clear, progress=progress, keep_findings=False)
    say_current(settings)
    release = _site(settings).current()
    text = gettext(
        "Headings with a new URI: {count}. A URI now looks like <{example}>. If your settings or "
        "scripts name the old base or template, change them.",
        count=number(report.headings.created + report.headings.deprecated),
        example=release.uris.of(release.manifest["example"]),
    )
    say(text)
    old, new = urlsplit(release.manifest["former_bases"][-1]), urlsplit(release.base)
    if (old.netloc, old.path) != (new.netloc, new.path):
        text = gettext(
            "For the old URIs to lead to the new ones, {host} must pass its requests to this "
            "site's server. In nginx, with the address at which that listens:",
            host=old.netloc,
        )
        say(text)
        click.echo(
            f"location {old.path} {{\n    proxy_pass http://127.0.0.1:{settings.port};\n"
            "    proxy_set_header Host $http_host;\n}"
        )


@click.command()
@click.argument("ids", nargs=-1, metavar="[ID...]")
@click.option(
    "--field", "fields", multiple=True, metavar="TAG", help="Erase only this field. Repeatable."
)
@click.option("--list", "lists", is_flag=True, help="List what is erased.")
@click.option("--lift", multiple=True, metavar="ID", help="Let the next export publish this again.")
@settings_options("site", "source", "workers", "language")
def forget(
    ids: tuple[str, ...],
    fields: tuple[str, ...],
    lists: bool,
    lift: tuple[str, ...],
    settings: Settings,
) -> None:
    """Erase these records from the site and its history, and keep them out of later exports.

    With no id, erase the site's whole history. Neither can be undone.
    """
    from belmarc_ld.mapping.uris import full_id

    if (lists or lift) and (ids or fields or (lists and lift)):
        raise click.UsageError("--list and --lift each stand alone")
    if lists:
        release = _site(settings).current()
        for path, tags in release.manifest["erased"].items():
            erased = " ".join(tags) or "whole record"
            click.echo(f"{full_id(path)}  {release.uris.of(path)}  {erased}")
        return
    quotes: list[Finding] = []
    with showing_progress() as progress:
        report = api.forget(
            ids or lift,
            fields=fields,
            lift=bool(lift),
            settings=settings,
            progress=progress,
            on_checked=lambda run: quotes.extend(run.examples("forgotten-cited", None)),
            keep_findings=False,
        )
    values = {"release": report.release, "site": settings.site}
    if lift:
        text = gettext(
            "Release {release} lifts the erasure. The next export that has the records publishes "
            "them.",
            **values,
        )
    elif ids:
        text = gettext(
            "Erased in {site} and in its history. Release {release} is current.", **values
        )
    else:
        text = gettext("The history of {site} starts anew with release {release}.", **values)
    say(text)
    for finding in quotes:
        say(f"{finding.record} {finding.field}: {finding.message}", always=True)
    if not lift:
        text = gettext(
            "Beyond its reach are backups, exports, reports, downloaded dumps and caches. The feed "
            "tells mirrors what to drop. Send other servers a new backup --public, and for an "
            "outside store run: belmarc-ld push URL --full"
        )
        say(text)


@click.command()
@settings_options("site", "workers", "shapes")
def verify(settings: Settings) -> None:
    """Exit 1 if the site is damaged, or differs from a rebuild of its own records."""
    with showing_progress() as progress:
        damage = api.verify(settings=settings, progress=progress)
    for part, problem in damage.items():
        click.echo(f"{part} {problem}")
    if any(part.endswith(".sqlite") for part in damage):
        say("Restore the site from a backup, or build a full export with --force")
    else:
        say("The next build mends what it can." if damage else f"{settings.site} is sound.")
    sys.exit(int(bool(damage)))


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--public", is_flag=True, help="Leave out all that is private, for another server.")
@settings_options("site")
def backup(folder: Path, public: bool, settings: Settings) -> None:
    """Copy the whole site into a new folder, also while it is served and built."""
    from belmarc_ld.store.backup import back_up

    release = back_up(_site(settings), folder, public=public)
    say(f"Release {release.name} is copied into {folder}.")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, file_okay=False))
@settings_options("site", "workers", "language")
def restore(folder: str, settings: Settings) -> None:
    """Check a backup, and publish its content as a new release."""
    with showing_progress() as progress:
        report = api.restore(folder, settings=settings, progress=progress, keep_findings=False)
    say_outcome(report, settings)


@click.command()
@settings_options("site")
def migrate(settings: Settings) -> None:
    """Bring a site of an older format to this one. It is safe to interrupt."""
    from belmarc_ld.publish import opening
    from belmarc_ld.store.site import Site

    site = Site(settings.site)
    with showing_progress() as progress:
        was_old = opening.migrate(site, progress)
    state = "is migrated" if was_old else "needs no migration"
    say(f"{settings.site} {state}. Release {site.current().name} is current.")


def _site(settings: Settings) -> Site:
    from belmarc_ld.publish.opening import open_site  # too heavy for --help to wait for

    return open_site(settings.site)


IN_ORDER = (  # of --help
    *(convert, check, repair, build, harvest, serve, query, releases, push, link),
    *(diff, publish, approve, rollback, forget, move, verify, backup, restore, migrate),
)

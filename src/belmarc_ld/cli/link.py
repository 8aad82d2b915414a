"""`belmarc-ld link`: find the current release's headings in another dataset."""

from pathlib import Path
from typing import Any

import click

from belmarc_ld.cli.console import say, showing_progress
from belmarc_ld.cli.options import settings_options
from belmarc_ld.errors import SettingsError
from belmarc_ld.records.files import check_writable
from belmarc_ld.settings import Settings


@click.command("link")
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
def command(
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
    from belmarc_ld.links.outside.proposals.endpoint import link_by_endpoint
    from belmarc_ld.links.outside.proposals.output import Review
    from belmarc_ld.links.outside.proposals.reconciling import link_by_reconciling
    from belmarc_ld.publish.opening import open_site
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
    release = open_site(settings.site).current()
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

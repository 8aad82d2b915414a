"""`belmarc-ld releases`, `rollback` and `forget`: list a site's releases, go back, and erase."""

import sys

import click

from belmarc_ld import api
from belmarc_ld.cli.build import contents, say_changes
from belmarc_ld.cli.console import say, showing_progress
from belmarc_ld.cli.options import settings_options
from belmarc_ld.records.findings import Finding
from belmarc_ld.settings import Settings
from belmarc_ld.translations import Message

_WITHDRAWN = Message(
    "summary",
    "Release {withdrawn} is withdrawn. Release {release} is current, with the records of "
    "{restored}: {contents}.",
)


@click.command("releases")
@settings_options("site")
def command(settings: Settings) -> None:
    """List the releases that the site keeps, oldest first."""
    from belmarc_ld.publish.opening import open_site
    from belmarc_ld.store.damage import find_damage

    site = open_site(settings.site)
    current = site.current()
    releases = list(filter(None, map(site.release, site.names())))
    withdrawn = {release.manifest["withdrawn"] for release in releases}
    for release in releases:
        name, manifest = release.name, release.manifest
        state = "current" if name == current.name else "withdrawn" * (name in withdrawn)
        kind = f"rollback to {manifest['restored']}" if manifest["restored"] else manifest["kind"]
        changes = ", ".join(f"{count:,} {name}" for name, count in manifest["changes"].items())
        damage = find_damage(release) if state == "current" else {}
        click.echo(
            f"{name}  {manifest['created']}  {state:<9}  {kind}: "
            f"{contents(release)} ({changes or 'no heading changed'})"
            + "".join(f"; {part} {why}" for part, why in damage.items())
        )


@click.command("rollback")
@settings_options("site", "workers", "keep_releases")
def rollback(settings: Settings) -> None:
    """Go back one release. URIs that it first published stay, as tombstones."""
    from belmarc_ld.store.site import Site

    with showing_progress() as progress:
        report = api.rollback(settings=settings, progress=progress, keep_findings=False)
    release = Site(settings.site).current()
    manifest, language = release.manifest, settings.language
    say(
        _WITHDRAWN.translate(language).format(
            withdrawn=manifest["withdrawn"],
            release=release.name,
            restored=manifest["restored"],
            contents=contents(release, language),
        )
    )
    say_changes(report, language)


@click.command("forget")
@click.argument("ids", nargs=-1, metavar="[ID...]")
@settings_options("site", "workers", "language")
def forget(ids: tuple[str, ...], settings: Settings) -> None:
    """Erase the site's history, for what should never have been public.

    First publish a release without it. The tombstones of the IDs lose their text too. This cannot
    be undone, and mirrors must load afresh.
    """
    quotes: list[Finding] = []
    with showing_progress() as progress:
        report = api.forget(
            ids,
            settings=settings,
            progress=progress,
            on_checked=lambda run: quotes.extend(run.examples("forgotten-cited", -1)),
            keep_findings=False,
        )
    say(f"The history of {settings.site} starts anew with release {report.release}.")
    for finding in quotes:
        say(f"Record {finding.record}, {finding.field}: {finding.message}", always=True)
    sys.exit(int(bool(quotes)))

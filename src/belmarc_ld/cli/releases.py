"""`belmarc-ld releases`, `rollback` and `forget`: list a site's releases, go back, and erase."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

import click

from belmarc_ld import api
from belmarc_ld.cli.build import contents, say_changes, say_current
from belmarc_ld.cli.console import number, say, showing_progress
from belmarc_ld.cli.options import settings_options, was_given
from belmarc_ld.records.findings import Finding
from belmarc_ld.settings import Settings
from belmarc_ld.translations import Message

_WITHDRAWN = Message(
    "summary",
    "Release {withdrawn} is withdrawn. Release {release} is current, with the records of "
    "{restored}: {contents}.",
)
_ERASED = Message("summary", "Erased in {site} and in its history. Release {release} is current.")
_BEGUN_ANEW = Message("summary", "The history of {site} starts anew with release {release}.")
_LIFTED = Message(
    "summary",
    "Release {release} lifts the erasure. The next export that has the records publishes them.",
)
_MOVED = Message(
    "summary",
    "Headings with a new URI: {count}. A URI now looks like <{example}>. If your settings or "
    "scripts name the old base or template, change them.",
)
_OLD_HOST = Message(
    "summary",
    "For the old URIs to lead to the new ones, {host} must pass its requests to this site's "
    "server. In nginx, with the address at which that listens:",
)
_BEYOND_REACH = Message(
    "summary",
    "Beyond its reach are backups, exports, reports, downloaded dumps and caches. The feed tells "
    "mirrors what to drop. Send other servers a new backup --public, and for an outside store "
    "run: belmarc-ld push URL --full",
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


@click.command("move")
@settings_options(
    "site", "base", "uri_template", "id_pattern", "id_field", "source", "workers", "language"
)
def move(settings: Settings) -> None:
    """Give the headings a new base or template, and keep their old URIs true."""
    from belmarc_ld.store.site import Site

    # What only stands in the file of settings may be from before the last move.
    names = "base", "uri_template", "id_pattern", "id_field"
    unset: dict[str, Any] = {name: "" for name in names if not was_given(name)}
    with showing_progress() as progress:
        report = api.move(
            settings=replace(settings, **unset),
            clear=[name for name in names[1:] if was_given(name) and not getattr(settings, name)],
            progress=progress,
            keep_findings=False,
        )
    say_current(settings)
    release = Site(settings.site).current()
    manifest, example = release.manifest, release.uris.of(release.manifest["example"])
    count = number(report.headings.created + report.headings.deprecated, settings.language)
    say(_MOVED.translate(settings.language).format(count=count, example=example))
    old, new = urlsplit(manifest["former_bases"][-1]), urlsplit(manifest["base"])
    if (old.netloc, old.path) != (new.netloc, new.path):
        say(_OLD_HOST.translate(settings.language).format(host=old.netloc))
        click.echo(
            f"location {old.path} {{\n    proxy_pass http://127.0.0.1:{settings.port};\n"
            "    proxy_set_header Host $http_host;\n}"
        )


@click.command("forget")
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
    from belmarc_ld.publish.opening import open_site

    if (lists or lift) and (ids or fields or (lists and lift)):
        raise click.UsageError("--list and --lift each stand alone")
    if lists:
        release = open_site(settings.site).current()
        for path, tags in release.manifest["erased"].items():
            click.echo(
                f"{full_id(path)}  {release.uris.of(path)}  {' '.join(tags) or 'whole record'}"
            )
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
    done = _LIFTED if lift else _ERASED if ids else _BEGUN_ANEW
    say(done.translate(settings.language).format(release=report.release, site=settings.site))
    for finding in quotes:
        say(f"{finding.record} {finding.field}: {finding.message}", always=True)
    if not lift:
        say(_BEYOND_REACH.translate(settings.language))

"""The commands that look after a site: list releases, decide, go back, erase, copy and mend."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import click

from belmarc_ld import api
from belmarc_ld.cli.console import gettext, number, say, set_language, showing_progress
from belmarc_ld.cli.options import cleared_settings, settings_options, was_given
from belmarc_ld.cli.summary import contents, say_changes, say_current, say_outcome
from belmarc_ld.records.findings import Finding
from belmarc_ld.settings import Settings
from belmarc_ld.translations import SOURCE_LANGUAGE

if TYPE_CHECKING:
    from belmarc_ld.store.site import Site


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

"""`belmarc-ld verify`, `backup`, `restore` and `migrate`: check a site, copy it, and mend it."""

import sys
from pathlib import Path

import click

from belmarc_ld import api
from belmarc_ld.cli.build import say_outcome
from belmarc_ld.cli.console import say, showing_progress
from belmarc_ld.cli.options import settings_options
from belmarc_ld.settings import Settings


@click.command("verify")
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


@click.command("backup")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--public", is_flag=True, help="Leave out all that is private, for another server.")
@settings_options("site")
def backup(folder: Path, public: bool, settings: Settings) -> None:
    """Copy the whole site into a new folder, also while it is served and built."""
    from belmarc_ld.publish.opening import open_site
    from belmarc_ld.store.backup import back_up

    release = back_up(open_site(settings.site), folder, public=public)
    say(f"Release {release.name} is copied into {folder}.")


@click.command("restore")
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, file_okay=False))
@settings_options("site", "workers", "language")
def restore(folder: str, settings: Settings) -> None:
    """Check a backup, and publish its content as a new release."""
    with showing_progress() as progress:
        report = api.restore(folder, settings=settings, progress=progress, keep_findings=False)
    say_outcome(report, settings)


@click.command("migrate")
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

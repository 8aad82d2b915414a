"""`belmarc-ld diff`, `publish` and `approve`: look at what is proposed, and decide."""

from pathlib import Path

import click

from belmarc_ld import api
from belmarc_ld.cli.build import say_current, say_outcome
from belmarc_ld.cli.console import say, showing_progress
from belmarc_ld.cli.options import settings_options
from belmarc_ld.settings import Settings
from belmarc_ld.translations import Message

_NONE_HELD = Message("summary", "No record is held.")
_REJECTED = Message(
    "summary", "Rejected. That version stays unpublished, and is not asked about again."
)
_WITH_DRAFT = Message("summary", "Approved. It is published with the draft: belmarc-ld publish")


@click.command("diff")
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
    from belmarc_ld.publish.opening import open_site
    from belmarc_ld.shapes.reports.content import words_in

    found, words = release_named(open_site(settings.site), release), words_in(settings.language)
    say(words["diff"].format(release=found.name))
    for path in reports:
        write_diff(found, path, settings.language)
        say(f"  {path}")
    is_empty = not reports
    for one in () if reports else changes_of(found, settings.language):
        is_empty = False
        click.echo(f"{words[one.change]}: {one.record}  {one.reason or one.now or one.was}")
        for sign, said in (("-", one.removed), ("+", one.added)):
            for each in said if one.change != "created" else ():
                click.echo(f"  {sign} {each.title}: {each.text}")
    if is_empty:
        say(words["unchanged"])


@click.command("publish")
@settings_options("site", "workers", "language")
def publish(settings: Settings) -> None:
    """Make the draft live."""
    with showing_progress() as progress:
        api.publish_draft(settings=settings, progress=progress)
    say_current(settings)


@click.command("approve")
@click.argument("ids", nargs=-1, metavar="[ID...]")
@click.option("--reject", is_flag=True, help="Keep the published version, and stop asking.")
@settings_options("site", "source", "workers", "language")
def approve(ids: tuple[str, ...], reject: bool, settings: Settings) -> None:
    """Publish these held records. With no id, list those that are held."""
    from belmarc_ld.mapping.uris import full_id
    from belmarc_ld.publish.decisions import holds_of
    from belmarc_ld.publish.opening import open_site
    from belmarc_ld.shapes.rules.registry import all_rules
    from belmarc_ld.store.holds import HELD

    site, language = open_site(settings.site), settings.language
    if not ids:
        holds = holds_of(site.draft() or site.current())
        waiting = {path: one for path, one in holds.items() if one.decision == HELD}
        for path, one in waiting.items():
            details = {name: value for name, value in one.details.items() if name != "hold"}
            click.echo(
                f"{full_id(path)}  {one.code}  {all_rules()[one.code].message(details, language)}"
            )
        if not waiting:
            say(_NONE_HELD.translate(language))
        return
    with showing_progress() as progress:
        report = api.approve(
            ids, reject=reject, settings=settings, progress=progress, keep_findings=False
        )
    if report:
        say_outcome(report, settings)
    else:
        say((_REJECTED if reject else _WITH_DRAFT).translate(language))

"""`belmarc-ld build`: publishes a checked release."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from belmarc_ld import api
from belmarc_ld.cli.console import number, say
from belmarc_ld.cli.options import files_argument, report_option, settings_options, was_given
from belmarc_ld.cli.summary import CHECK_AGAIN, check_reports, on_terminal
from belmarc_ld.publish.outcome import BuildReport, Changes
from belmarc_ld.records.findings import SEVERITIES
from belmarc_ld.settings import Settings
from belmarc_ld.translations import SOURCE_LANGUAGE, Message, load_catalogue

if TYPE_CHECKING:
    from belmarc_ld.store.release import Release

_CURRENT = Message("summary", "Release {release} is current in {site}: {contents}.")
_DRAFT = Message(
    "summary",
    "Draft {release} is ready in {site}: {contents}. Look at it with belmarc-ld diff or "
    "belmarc-ld serve --draft, and make it live with belmarc-ld publish.",
)
_WAITING = Message(
    "summary", "Held records that wait for a decision: {count}. To list them: belmarc-ld approve"
)
_UNCHANGED = Message("summary", "Nothing has changed. Release {release} stays current in {site}.")
_CONTENTS = Message("summary", "{sizes} under {base}")
_CHANGES = Message("summary", "{created} created, {updated} updated, {deprecated} deprecated")
_HEADINGS = Message("summary", "Headings: {changes}.")
_WORKS = Message("summary", "Works: {changes}.")

force_option = click.option(
    "--force", is_flag=True, help="Approve every hold, and publish what looks like an accident."
)
draft_option = click.option(
    "--draft", is_flag=True, help="Prepare the release, and do not publish it."
)
# Not the setting of that name, whose default is for `check` and would fail a good nightly build.
fail_on_option = click.option(
    "--fail-on",
    "failing_severity",
    type=click.Choice([*SEVERITIES, "never"]),
    default="never",
    show_default=True,
    help="Exit 1 on a finding this severe, after publishing.",
)


@click.command("build")
@files_argument
@click.option("--update", is_flag=True, help="Apply the records to the current release.")
@force_option
@draft_option
@fail_on_option
@report_option
@settings_options("site", "read", "check", "build")
def command(
    files: tuple[str, ...],
    update: bool,
    force: bool,
    draft: bool,
    failing_severity: str,
    reports: tuple[Path, ...],
    settings: Settings,
) -> None:
    """Check records and publish them as the site's next release.

    The site remembers its title and the like. To clear one, give it empty: --title ""
    """
    report = build_with_progress(
        files, settings, update=update, force=force, draft=draft, reports=reports
    )
    say_outcome(report, settings)
    sys.exit(int(report.summary.reaches(failing_severity)))


def build_with_progress(
    files: tuple[str, ...],
    settings: Settings,
    *,
    update: bool = False,
    force: bool = False,
    draft: bool = False,
    reports: tuple[Path, ...] = (),
) -> BuildReport:
    """Builds a release, with progress and a summary on the terminal."""
    check_reports(reports, files)
    clear = cleared_settings(settings)
    # Checked alone, a file of changes would seem to link to records that do not exist.
    again = "build --update FILE..." if update else CHECK_AGAIN
    with on_terminal(reports, again=again) as reporting:
        return api.build(
            files,
            settings=settings,
            update=update,
            force=force,
            draft=draft,
            clear=clear,
            **reporting,
        )


def cleared_settings(settings: Settings) -> list[str]:
    """Names the remembered settings that the command line gave as empty."""
    from belmarc_ld.publish.remembered import REMEMBERED

    return [name for name in REMEMBERED if was_given(name) and not any(getattr(settings, name))]


def say_outcome(report: BuildReport, settings: Settings) -> None:
    """Says which release is current, and how many headings and works the build changed."""
    say_current(settings, is_new=report.is_new)
    say_changes(report, settings.language)


def say_current(settings: Settings, *, is_new: bool = True) -> None:
    """Says which release is current or waits as a draft, and how many records are held."""
    from belmarc_ld.store.site import Site

    release, language = Site(settings.site, shows_draft=True).current(), settings.language
    outcome = _DRAFT if release.manifest["draft"] else _CURRENT if is_new else _UNCHANGED
    size = contents(release, language)
    say(outcome.translate(language).format(release=release.name, site=settings.site, contents=size))
    if count := release.manifest["held"]:
        say(_WAITING.translate(language).format(count=number(count, language)))


def say_changes(report: BuildReport, language: str = SOURCE_LANGUAGE) -> None:
    """Says how many headings were created, updated and deprecated, and works if there are any."""

    def listed(sentence: Message, changes: Changes) -> str:
        counts = {name: number(count, language) for name, count in changes._asdict().items()}
        text = _CHANGES.translate(language).format(**counts)
        return sentence.translate(language).format(changes=text)

    works = f" {listed(_WORKS, report.works)}" if any(report.works) else ""
    say(listed(_HEADINGS, report.headings) + works)


def contents(release: Release, language: str = SOURCE_LANGUAGE) -> str:
    """Says in a phrase how much a release holds, and where."""
    counts, ngettext = release.manifest["counts"], load_catalogue(language).ngettext
    texts = {
        "headings": ngettext("%(count)s heading", "%(count)s headings", counts["headings"]),
        "works": ngettext("%(count)s work", "%(count)s works", counts["works"]),
        "triples": ngettext("%(count)s triple", "%(count)s triples", counts["triples"]),
    }
    sizes = ", ".join(
        text % {"count": number(counts[name], language)}
        for name, text in texts.items()
        if counts[name] or name != "works"
    )
    return _CONTENTS.translate(language).format(sizes=sizes, base=release.base)

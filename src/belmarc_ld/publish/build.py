"""Builds, updates, moves and rolls back: ways to propose the sources of a new release."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from belmarc_ld.errors import ReleaseRefusedError, SettingsError, SiteError
from belmarc_ld.mapping.uris import id_in, library_in
from belmarc_ld.publish import guards
from belmarc_ld.publish.apply import Change, Observers, Outcome, changing
from belmarc_ld.publish.entries import CHOSEN, Fate
from belmarc_ld.publish.holds import Judge
from belmarc_ld.publish.opening import drafting
from belmarc_ld.publish.remembered import complete_settings, settings_of
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.splitting import Source
from belmarc_ld.settings import Settings
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.schema import SourceRow, State


def build(
    sources: Iterable[Source],
    settings: Settings,
    observers: Observers,
    *,
    update: bool = False,
    force: bool = False,
    as_draft: bool = False,
    clear: Iterable[str] = (),
) -> Outcome:
    """Publishes the input as the whole file, or with `update` as changes to the current release."""
    with (
        drafting(settings.site, recover=force) as draft,
        building(draft, settings, observers, update=update, force=force, clear=clear) as change,
    ):
        change.run.read(sources, allow_empty=update or (force and settings.source != ""))
        return publish_input(change, update=update, force=force, as_draft=as_draft)


@contextmanager
def building(
    draft: Draft,
    settings: Settings,
    observers: Observers,
    *,
    update: bool,
    force: bool,
    clear: Iterable[str],
) -> Iterator[Change]:
    """Opens a full build or an update, with the settings that the site remembers."""
    if update and not draft.last:
        draft.site.current()
    site_settings = complete_settings(settings, draft, draft.last, clear)
    if not force:
        guards.guard_naming(site_settings.naming, draft.last)
    kind = "update" if update else "build"
    with changing(draft, kind, site_settings, observers, has_input=True) as change:
        if not update:
            change.run.kept = set()
            # An export may be older than the last harvest of its source.
            harvests, library = change.manifest["harvests"], change.run.options.library
            for key in harvests_of(harvests, library):
                del harvests[key]
        yield change


def harvests_of(harvests: Iterable[str], library: str) -> set[str]:
    """Picks the keys of one source's providers. Those of a partner begin with @ and its code."""
    return {
        key for key in harvests if (key[1:].partition(" ")[0] if key[0] == "@" else "") == library
    }


def publish_input(change: Change, *, update: bool, force: bool, as_draft: bool) -> Outcome:
    """Settles the records that have been read against those of the site, and publishes them."""
    run, live, settler = change.run, change.draft.live, change.settler
    library = run.options.library
    # An update may bring part of a list, but an error in place of records is no quiet night.
    if not force and (not update or not run.records):
        guards.guard_completeness(run)
    withdraws_partner = force and library
    if not (update or run.records or withdraws_partner):
        raise ReleaseRefusedError("the input has no records (a file of changes needs --update)")
    if live and not force:
        guards.guard_source(run, live)

    judge = Judge(run.inbox, live, change.holds, update=update, force=force) if live else None
    settler.settle_input(judge.admits if judge else None, update=update)
    settler.leave_out_erased()
    newest = change.manifest["newest"]  # a record that is left out dates nothing
    newest[library] = max(newest.get(library, ""), run.inbox.latest_version(CHOSEN))
    if judge:
        judge.report_titles()
        change.suspects = judge.suspects

    if not update:
        settler.drop_hidden()
    change.take_inbox()
    if not update:
        change.propose(map(settler.vanished, _vanishing(change, force)))
    return change.publish(guarded=not force, as_draft=as_draft)


def _vanishing(change: Change, force: bool) -> list[str]:
    """Lists the records that a full export lacks, but for those that it may only have spoilt.

    A record with no readable id may be any that the export lacks. So if there are more of those
    than usual, all the missing records stay.
    """
    run, settler, last, manifest = change.run, change.settler, change.draft.last, change.manifest
    missing, spoilt, library = settler.lacking(State.IN_USE), settler.spoilt(), run.options.library
    left_out = run.inbox.entries(f"fate = {Fate.LEFT_OUT}")
    nameless = sum(not one.record_id and not one.source.identifier for one in left_out)
    keeps_all = nameless > manifest["nameless_records"].get(library, 0) and not force
    if not keeps_all or spoilt.issuperset(missing):
        manifest["nameless_records"][library] = nameless
    run.kept = set(missing) if keeps_all else spoilt.intersection(missing)
    vanishing = [path for path in missing if path not in run.kept]
    for path in missing:
        heading = settler.published(path)
        details = {"heading": heading.name if heading else ""}
        if path in run.kept:
            code = "last-good-version" if path in spoilt else "missing-but-kept"
            run.add_finding(path, RawFinding(code, details))
        else:
            run.inbox.add_finding(None, RawFinding("missing-record", details, record=id_in(path)))
    run.kept.update(path for path in change.holds if library_in(path) == library)
    if last and missing and not force:
        lost = map(settler.published, set(missing).difference(spoilt, settler.merged()))
        guards.guard_missing(filter(None, lost), last, library, manifest["max_missing"])
    return vanishing


def move(settings: Settings, observers: Observers, clear: Collection[str] = ()) -> Outcome:
    """Publishes the current records under the base and the template of the settings."""
    with drafting(settings.site) as draft:
        last = draft.last or draft.site.current().manifest
        names = "base", "source", "uri_template", "id_pattern", "id_field"
        given = {name: getattr(settings, name) for name in names}
        asked = complete_settings(Settings(**given), draft, last, clear)
        naming = asked.naming._replace(former_bases=[*last["former_bases"], last["base"]])
        if naming.sources.keys() - {"", *last["sources"]}:
            raise SettingsError(f"the site has no source {settings.source!r}")
        now = settings_of(last, settings, draft)
        moved = replace(now.settings, base=naming.base, uri_template=naming.uri_template)
        site_settings = now._replace(settings=moved, naming=naming)
        with changing(draft, "move", site_settings, observers) as change:
            minter, changed = change.run.minter, {*clear, *filter(given.get, names)}
            minter.is_moving = True
            if "uri_template" in changed:
                minter.mints_again = {"", *naming.sources}
                change.manifest["former_templates"].append(last["uri_template"])
            elif {"id_pattern", "id_field"} & changed:
                minter.mints_again = {asked.settings.source}
            elif naming.base == last["base"]:
                raise SettingsError("name a new --base, or a --uri-template to mint every URI by")
            return change.publish()


def rollback(settings: Settings, observers: Observers) -> Outcome:
    """Publishes the records of the release before as a new one, so that history only grows."""
    with drafting(settings.site, recover=True) as draft:
        last = draft.last or draft.site.current().manifest
        if last["kind"] == "move":
            raise SiteError("the last release was a move, which only another move can undo")
        if last["previous"] not in last["kept"]:
            raise SiteError(
                f"{draft.site.path} keeps no earlier release to go back to; publish a full export "
                "with `belmarc-ld build --force`"
            )
        restored = draft.manifest(last["previous"])
        site_settings = settings_of(restored, settings, draft)
        with changing(draft, "rollback", site_settings, observers) as change:
            change.propose(_restored_sources(change, int(restored["name"])))
            return change.publish()


def _restored_sources(change: Change, release: int) -> Iterator[SourceRow]:
    """Yields what has changed since a release, as it was then. What is hidden now stays hidden.

    A path that has come since keeps its URI, and none of its merges count.
    """
    for path in change.sources.changed_since(release):
        now = change.sources.at(path)
        if now and now.state != State.HIDDEN:
            then = change.sources.at(path, release)
            yield then or change.settler.vanished(path, with_merges=False)

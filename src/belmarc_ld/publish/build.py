"""Builds, updates and rolls back: three ways to choose the records of a new release."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from belmarc_ld.errors import SiteError
from belmarc_ld.publish.baseline import open_baseline, open_whole, previous_name, recover_baseline
from belmarc_ld.publish.guards import guard_base
from belmarc_ld.publish.last_good import count_nameless, keep_last_good, record_path
from belmarc_ld.publish.releasing import (
    NO_OBSERVERS,
    BuildRequest,
    Observers,
    Outcome,
    make_release,
)
from belmarc_ld.publish.remembered import complete_settings, settings_of
from belmarc_ld.publish.run import Run
from belmarc_ld.records.reader import Source
from belmarc_ld.settings import Settings
from belmarc_ld.store.folder import DELETIONS, ENVELOPES, HIDDEN, RECORDS, Release
from belmarc_ld.store.harvests import harvest_times
from belmarc_ld.store.packing import stored_reading
from belmarc_ld.store.site import Site
from belmarc_ld.store.tables import Origin


def build(
    sources: Iterable[Source],
    settings: Settings,
    *,
    update: bool = False,
    force: bool = False,
    clear: Iterable[str] = (),
    observers: Observers = NO_OBSERVERS,
) -> Outcome:
    """Publishes the input as the whole file, or with `update` as changes to the current release."""
    site = Site(settings.site)
    with site.drafting() as draft:
        request = plan_build(
            site,
            settings,
            lambda run: run.read(sources, allow_empty=update),
            update=update,
            force=force,
            clear=clear,
        )
        return make_release(site, draft, request, observers)


def plan_build(
    site: Site,
    settings: Settings,
    read_input: Callable[[Run], None],
    *,
    update: bool,
    force: bool,
    clear: Iterable[str],
) -> BuildRequest:
    """Plans a full build or an update of a site that is locked."""
    if update:
        site.current()
    recovers = force and not update
    baseline = recover_baseline(site, needs_records=True) if recovers else open_baseline(site)
    last = baseline.release
    settings = replace(settings, base=settings.base or baseline.base)
    site_settings = complete_settings(settings, last, clear, baseline.latest)
    if not force:
        guard_base(site_settings.settings.base, last)

    def load_published(run: Run) -> int:
        if not last:
            return count_nameless(run)
        if update:
            return load_release(run, last)
        run.arrivals.add_published(last.stored_records(ENVELOPES))
        # Exports leave deleted records out, but their notes should stay. So should hiding.
        earlier = chain(last.stored_records(DELETIONS), last.stored_records(HIDDEN))
        run.load(earlier, Origin.DELETED_EARLIER)
        return keep_last_good(run, last, force=force)

    return BuildRequest(
        kind="update" if update else "build",
        baseline=baseline,
        site_settings=site_settings,
        read_input=read_input,
        load_published=load_published,
        force=force,
        # An export may be older than the last harvest, so the next one must take everything.
        harvests=harvest_times(site, last) if update and last else {},
    )


def rollback(settings: Settings, observers: Observers = NO_OBSERVERS) -> Outcome:
    """Publishes the records of the release before as a new one, so that history only grows."""
    site = Site(settings.site)
    if not site.latest_name():
        site.current()
    with site.drafting() as draft:
        restored = _release_to_restore(site)
        baseline = recover_baseline(site, needs_records=False)
        request = BuildRequest(
            kind="rollback",
            baseline=baseline,
            site_settings=settings_of(restored, settings, baseline.latest),
            read_input=lambda run: run.progress.stage("Reading"),
            load_published=lambda run: _load_restored(run, restored, baseline.latest),
            force=True,
            harvests=restored.manifest.get("harvests", {}),
            restored=restored,
        )
        return make_release(site, draft, request, observers)


def load_release(run: Run, release: Release, edit: Callable[[bytes], bytes] = bytes) -> int:
    """Loads all records of a release, and returns its usual number of nameless records."""
    run.arrivals.add_published(release.stored_records(ENVELOPES))
    lines = chain.from_iterable(map(release.stored_records, (RECORDS, DELETIONS, HIDDEN)))
    run.load(map(edit, lines), Origin.KEPT)
    return release.manifest.get("nameless_records", 0)


def _load_restored(run: Run, restored: Release, latest: Release | None) -> int:
    """Loads the records of a release, but for those that the library has hidden since."""
    hidden: dict[str, bytes] = {}
    with suppress(SiteError):  # a rollback is also the way out of a damaged release
        lines = latest.stored_records(HIDDEN) if latest else ()
        hidden = {record_path(stored_reading(line).record): line for line in lines}

    def latest_if_hidden(line: bytes) -> bytes:
        return hidden.pop(record_path(stored_reading(line).record), line) if hidden else line

    nameless = load_release(run, restored, latest_if_hidden)
    run.load(hidden.values(), Origin.KEPT)
    return nameless


def _release_to_restore(site: Site) -> Release:
    """Goes back past any damaged release, as a second rollback would."""
    name = previous_name(site, site.latest_name())
    while name in site.names():
        if release := open_whole(site, name):
            return release
        name = previous_name(site, name)
    raise SiteError(
        f"{site.path} keeps no earlier release that is whole, to go back to; publish a full export "
        "with `belmarc-ld build --force`"
    )

"""Starts a site's history anew, so that none of its files holds what is no longer public."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from belmarc_ld.errors import InputError
from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AUTH, WORK, path_of
from belmarc_ld.publish.baseline import open_baseline
from belmarc_ld.publish.build import load_release
from belmarc_ld.publish.releasing import BuildRequest, Observers, Outcome, make_release
from belmarc_ld.publish.remembered import settings_of
from belmarc_ld.records.model import Field
from belmarc_ld.settings import Settings
from belmarc_ld.store.folder import Release
from belmarc_ld.store.harvests import harvest_times
from belmarc_ld.store.packing import stored_line, stored_reading
from belmarc_ld.store.site import Site

_HIDING_FLAG = Field("STA", subfields=(("a", "SUPPRESSED"),))


def forget(ids: Iterable[str], settings: Settings, observers: Observers) -> Outcome:
    """Publishes the current records as the first release of a new history, and erases the rest."""
    site = Site(settings.site)
    site.current()
    with site.drafting() as draft:
        baseline, current = open_baseline(site), site.current()
        request = BuildRequest(
            kind="forget",
            baseline=replace(baseline, continues_feed=False),
            site_settings=settings_of(current, settings, current),
            read_input=lambda run: run.progress.stage("Reading"),
            load_published=lambda run: load_release(
                run, current, partial(_without_private_text, run.options.privacy)
            ),
            force=True,
            harvests=harvest_times(site, current),
            forget={_path_to_forget(current, name) for name in ids},
        )
        return make_release(site, draft, request, observers)


def _path_to_forget(release: Release, name: str) -> str:
    """Finds what an id, a path or a URI names. Its text must no longer come from a record."""
    index, own = release.index(), name.removeprefix(release.base)
    paths = [path_of(AUTH, plain(name)), path_of(WORK, plain(name))]
    found = [path for path in paths if index.document(path)] or [own] * bool(index.document(own))
    if not found:
        raise InputError(f"nothing was ever published with the id {name!r}")
    gone = [
        path
        for path in found
        if not (state := index.published_state(path)) or state.deleted  # retired, or a tombstone
    ]
    if len(gone) > 1:
        raise InputError(f"{name!r} is ambiguous; give {' or '.join(gone)}")
    if not gone:
        raise InputError(
            f"{name!r} is in use. Delete its record and the fields that cite it, build, and then "
            "forget it. If you have corrected the record instead, run forget with no id"
        )
    return gone[0]


def _without_private_text(privacy: Privacy, line: bytes) -> bytes:
    """Gives a stored record its public form, since what was once public must go from there too."""
    reading = stored_reading(line)
    assert reading.record
    public = public_form(reading.record, privacy)
    record = public.record
    if public.is_hidden:
        record = record._replace(fields=(*record.fields, _HIDING_FLAG))
    elif record.is_bibliographic:
        return line  # its private fields were never public, and show that it is Koha's
    return stored_line(record, reading.file, reading.position)

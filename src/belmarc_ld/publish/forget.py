"""Starts a site's history anew, so that none of its files holds what is no longer public."""

from collections.abc import Iterable

from belmarc_ld.errors import InputError
from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AUTH, WORK, path_of
from belmarc_ld.publish.apply import Observers, Outcome, changing
from belmarc_ld.publish.opening import drafting
from belmarc_ld.publish.remembered import settings_of
from belmarc_ld.publish.settling import HIDING_FLAG
from belmarc_ld.settings import Settings
from belmarc_ld.store.packing import unpack_record
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import SourceRow
from belmarc_ld.store.sources import with_record


def forget(ids: Iterable[str], settings: Settings, observers: Observers) -> Outcome:
    """Publishes the current records as the first release of a new history, and erases the rest."""
    with drafting(settings.site) as draft:
        current = draft.live or draft.site.current()
        paths = {_path_to_forget(current, name) for name in ids}
        with changing(
            draft, "forget", settings_of(current.manifest, settings, draft), observers
        ) as change:
            change.forgotten.update(paths)
            change.manifest["forgotten"], change.is_whole = sorted(change.forgotten), True
            change.run.read_items(())
            privacy = change.run.options.privacy
            change.propose(_without_private_text(source, privacy) for source in change.sources)
            return change.publish(force=True)


def _path_to_forget(release: Release, name: str) -> str:
    """Finds what an id, a path or a URI names. Its text must no longer come from a record."""
    index = release.index()
    found = list(filter(index.document, (path_of(space, plain(name)) for space in (AUTH, WORK))))
    found = found or list(filter(index.document, [name.removeprefix(release.base)]))
    if not found:
        raise InputError(f"nothing was ever published with the id {name!r}")
    headings = {path: index.heading_at(path) for path in found}
    gone = [
        path
        for path, one in headings.items()
        if path[:4] in (AUTH, WORK) and (not one or one.deleted)
    ]
    if len(gone) > 1:
        raise InputError(f"{name!r} is ambiguous; give {' or '.join(gone)}")
    if not gone:
        raise InputError(
            f"{name!r} is in use. Delete its record and the fields that cite it, build, and then "
            "forget it. If you have corrected the record instead, run forget with no id"
        )
    return gone[0]


def _without_private_text(source: SourceRow, privacy: Privacy) -> SourceRow:
    """Gives a stored record its public form, since what was once public must go from there too."""
    if not source.record:
        return source
    public = public_form(unpack_record(source.record), privacy)
    record = public.record
    if public.is_hidden:
        record = record._replace(fields=(*record.fields, HIDING_FLAG))
    elif record.is_bibliographic:
        return source  # its private fields were never public, and show that it is Koha's
    return with_record(source, record)

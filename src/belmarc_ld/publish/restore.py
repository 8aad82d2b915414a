"""Publishes the content of a backup as a site's next release."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from belmarc_ld.errors import SiteError
from belmarc_ld.publish.apply import Change, Observers, Outcome, changing
from belmarc_ld.publish.opening import next_release, open_site
from belmarc_ld.publish.redaction import without_dropped_notes
from belmarc_ld.publish.remembered import settings_of
from belmarc_ld.publish.run import storage_errors
from belmarc_ld.settings import Settings
from belmarc_ld.store import databases
from belmarc_ld.store.backup import back_up
from belmarc_ld.store.damage import DAMAGE_NOTE, damaged_files, refuse_damage
from belmarc_ld.store.packing import unpack_record
from belmarc_ld.store.schema import PRIVATE, PUBLIC, VERSIONED, SourceRow, State, connect, file_of
from belmarc_ld.store.site import Site, move_site

_UNKNOWN_RELEASES = 10_000  # more than a lost site can have made since its backup


def restore(folder: Path, settings: Settings, observers: Observers) -> Outcome:
    """Checks a backup, and restores it. What has been erased or hidden since stays so."""
    backup = open_site(folder)
    if not file_of(folder, PRIVATE).exists():
        raise SiteError(f"{folder} is no whole backup. A public copy can only be served as it is")
    refuse_damage(damaged_files(backup), f"the backup {folder}", "Nothing was changed")
    site = open_site(settings.site)
    with storage_errors(settings.site), site.writing():
        if any(file_of(site.path, file).exists() for file in (PUBLIC, PRIVATE)):
            return _publish(backup, site, settings, observers, is_lost=False)
        # Made aside, or a stop would leave the backup live, with its old numbers and its feed.
        copy = Site(site.scratch_folder() / "site")
        back_up(backup, copy.path, public=False)
        outcome = _publish(backup, copy, settings, observers, is_lost=True)
        (site.path / DAMAGE_NOTE).unlink(missing_ok=True)  # of the site that was there
        move_site(copy.path, site.path)
        return outcome._replace(release=site.current())


def _publish(
    backup: Site, site: Site, settings: Settings, observers: Observers, *, is_lost: bool
) -> Outcome:
    """Makes the release. If the site `is_lost`, a copy of the backup stands in its place."""
    saved = backup.current().manifest
    with (
        next_release(site, recover=True, skipped=_UNKNOWN_RELEASES if is_lost else 0) as draft,
        closing(connect(backup.path, PRIVATE, int(saved["name"]))) as db,
    ):
        if not draft.last or draft.last["first_created"] != saved["first_created"]:
            raise SiteError(
                f"{backup.path} is a backup of another site; restore it into a new folder"
            )
        for table in ("content", "mapping", "mark", "accepted"):
            databases.insert(draft.db, f"private.{table}", db.execute(f"SELECT * FROM {table}"))
        with changing(draft, "restore", settings_of(saved, settings, draft), observers) as change:
            change.manifest["harvests"] = saved["harvests"]
            change.manifest["newest"] = saved["newest"]
            if is_lost:  # nothing tells how far its mirrors had come
                change.start_feed_anew()
            change.propose(_restored_sources(change, db))
            return change.publish()


def _restored_sources(change: Change, backup: sqlite3.Connection) -> Iterator[SourceRow]:
    """Yields the sources that differ. A path that has come since keeps its URI, as a tombstone."""
    query = f"SELECT {VERSIONED['source'].columns} FROM source"
    for then in map(SourceRow._make, backup.execute(f"{query} ORDER BY path")):
        now = change.sources.at(then.path)
        if now and (now.state == State.HIDDEN or now._replace(rows=then.rows) == then):
            continue
        today = unpack_record(now.record) if now and now.record else None
        yield without_dropped_notes(then, today, change.run.options.erasures)
    for now in change.sources:
        is_later = not backup.execute(f"{query} WHERE path = ?", (now.path,)).fetchone()
        if is_later and now.state != State.HIDDEN:
            yield change.settler.vanished(now.path, with_merges=False)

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
from belmarc_ld.publish.verify import damaged_files
from belmarc_ld.settings import Settings
from belmarc_ld.store import databases
from belmarc_ld.store.backup import back_up
from belmarc_ld.store.packing import unpack_record
from belmarc_ld.store.schema import PRIVATE, PUBLIC, VERSIONED, SourceRow, State, connect, file_of
from belmarc_ld.store.site import Site, put_in_place

_UNKNOWN_RELEASES = 10_000  # more than a lost site can have made since its backup


def restore(folder: Path, settings: Settings, observers: Observers) -> Outcome:
    """Checks a backup, and restores it. What has been erased or hidden since stays so."""
    backup = open_site(folder)
    if not file_of(folder, PRIVATE).exists():
        raise SiteError(f"{folder} is no whole backup. A public copy can only be served as it is")
    if damage := damaged_files(backup):
        problems = "; ".join(f"{part} {problem}" for part, problem in damage.items())
        raise SiteError(f"the backup {folder} is damaged ({problems}). Nothing was changed")
    saved, site = backup.current().manifest, open_site(settings.site)
    with storage_errors(settings.site), site.writing():
        is_empty = not any(file_of(site.path, file).exists() for file in (PUBLIC, PRIVATE))
        if is_empty:
            _copy_in(backup, site)
        with (
            next_release(site, recover=True, skipped=_UNKNOWN_RELEASES * is_empty) as draft,
            closing(connect(folder, PRIVATE, int(saved["name"]))) as db,
        ):
            if not draft.last or draft.last["first_created"] != saved["first_created"]:
                raise SiteError(
                    f"{folder} is a backup of another site; restore it into a new folder"
                )
            for table in ("content", "mapping", "mark", "accepted"):
                databases.insert(draft.db, f"private.{table}", db.execute(f"SELECT * FROM {table}"))
            site_settings = settings_of(saved, settings, draft)
            with changing(draft, "restore", site_settings, observers) as change:
                manifest = change.manifest
                manifest["harvests"], manifest["newest"] = saved["harvests"], saved["newest"]
                if is_empty:  # nothing tells how far the mirrors of the lost site had come
                    change.start_feed_anew()
                change.propose(_restored_sources(change, db))
                return change.publish()


def _copy_in(backup: Site, site: Site) -> None:
    """Makes a backup the site, which with its last file it is."""
    copy = site.scratch_folder() / "site"
    back_up(backup, copy, public=False)
    for path in sorted(copy.iterdir(), key=lambda path: path == file_of(copy, PUBLIC)):
        put_in_place(path, site.path / path.name, private=path == file_of(copy, PRIVATE))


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

"""Opens a site for reading or writing, and first migrates it or mends it if it needs that."""

import atexit
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path

from belmarc_ld.errors import SiteError
from belmarc_ld.publish.apply import Observers, changing
from belmarc_ld.publish.remembered import settings_of
from belmarc_ld.publish.run import storage_errors
from belmarc_ld.records.progress import Progress
from belmarc_ld.settings import Settings
from belmarc_ld.store import migration
from belmarc_ld.store.damage import noted_damage
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.manifest import RECOVERY, Manifest
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import PRIVATE, PUBLIC, READ_ERRORS, NewerFormatError, file_of
from belmarc_ld.store.site import STAND_INS, Site, latest_manifest
from belmarc_ld.store.sources import rescue_sources

logger = logging.getLogger(__name__)


def open_site(folder: str | os.PathLike[str]) -> Site:
    """Opens a site for reading. If it is of an older format and cannot be written, a copy serves."""
    site = Site(folder)
    if migration.is_old(site.path) and site.path.absolute() not in STAND_INS:
        if migration.can_replace(site.path):
            migrate(site)
        else:
            logger.warning(
                "%s has an older format, and cannot be migrated from here. A temporary copy stands "
                "in for it until its owner runs: belmarc-ld migrate",
                site.path,
            )
            copy = Site(tempfile.mkdtemp(prefix="belmarc-ld-"))
            atexit.register(shutil.rmtree, copy.path, ignore_errors=True)
            _migrate_into(copy, site, None)
            STAND_INS[site.path.absolute()] = copy
    return site


def migrate(site: Site, progress: Progress | None = None) -> bool:
    """Brings a site of an older format to this one, and tells whether there was anything to do."""
    with storage_errors(str(site.path)), site.writing():
        return _migrate(site, progress)


@contextmanager
def drafting(folder: str | os.PathLike[str], *, recover: bool = False) -> Iterator[Draft]:
    """Locks a site, and opens its next release."""
    site = Site(folder)
    with storage_errors(str(site.path)), site.writing():
        _migrate(site, None)
        with next_release(site, recover=recover) as draft:
            yield draft


def next_release(site: Site, *, recover: bool = False) -> AbstractContextManager[Draft]:
    """Opens the draft of a locked site. With `recover`, a lost database is made from the other."""
    public, private = (_latest(site, file) for file in (PUBLIC, PRIVATE))
    lost = _lost_file(site, public, private)
    if lost and not (recover and (public or private)):
        advice = RECOVERY if public or private else "Restore the site from a backup"
        raise SiteError(f"{file_of(site.path, lost)} is missing, damaged or out of date. {advice}")
    if lost == PRIVATE and public:
        logger.warning("The private records are lost, so the public ones take their place.")
        with closing(Draft(site, public, [PRIVATE], int(public["name"]))) as draft:
            rescue_sources(draft, Release(site.path, public))
    elif lost:
        logger.warning("The public database is made again. The feed tells mirrors to load afresh.")
    last = private if lost == PUBLIC else public
    new = [PUBLIC] if lost == PUBLIC else [] if last else [PUBLIC, PRIVATE]
    return closing(Draft(site, last, new))


def _latest(site: Site, file: str) -> Manifest | None:
    try:
        return (
            None
            if file_of(Path(), file).name in noted_damage(site.path)
            else latest_manifest(site.path, file)
        )
    except NewerFormatError:
        raise
    except READ_ERRORS:
        return None


def _lost_file(site: Site, public: Manifest | None, private: Manifest | None) -> str:
    """Names the database that lacks a release which has been live, if either does."""
    if private and (not public or private["name"] > public["name"]):
        return PUBLIC
    if (
        public
        and not (private and private["name"] == public["name"])
        and not _was_saved(site, public)
    ):
        return PRIVATE
    if not public:  # a first build that was stopped leaves sound files, with no release
        for file in (PUBLIC, PRIVATE):
            try:
                latest_manifest(site.path, file)
            except READ_ERRORS:
                return file
    return ""


def _was_saved(site: Site, public: Manifest) -> bool:
    """Tells whether the private file has a release, and only missed the news that it is live."""
    with suppress(*READ_ERRORS):
        saved = latest_manifest(site.path, PRIVATE, live_only=False)
        is_sound = file_of(Path(), PRIVATE).name not in noted_damage(site.path)
        return bool(
            is_sound
            and saved
            and (saved["name"], saved["created"]) == (public["name"], public["created"])
        )
    return False


def _migrate(site: Site, progress: Progress | None) -> bool:
    """Makes the new site aside and moves its public file in last, so that a stop loses nothing."""
    is_old = migration.is_old(site.path)
    if is_old:
        logger.warning(
            "Migrating %s to the current format. It takes as long as a first build.", site.path
        )
        with migration.locked_against_old_builds(site.path):
            copy = Site(site.scratch_folder())
            _migrate_into(copy, site, progress)
            migration.move_in(copy.path, site.path)
    migration.clear_old(site)
    return is_old


def _migrate_into(copy: Site, old: Site, progress: Progress | None) -> None:
    """Imports the kept releases, and publishes their records again with today's software."""
    last = migration.import_site(old.path, copy)
    with closing(Draft(copy, last)) as draft:
        settings = settings_of(last, Settings(site=str(copy.path)), draft)
        with changing(draft, "migration", settings, Observers(progress)) as change:
            change.run.read_items(())
            change.publish(force=True)
    shutil.rmtree(draft.scratch)

"""Opens a site for reading or writing, and first migrates it or mends it if it needs that."""

import atexit
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress

from belmarc_ld.errors import SiteError
from belmarc_ld.publish.apply import Observers, changing
from belmarc_ld.publish.remembered import settings_of
from belmarc_ld.publish.run import storage_errors
from belmarc_ld.records.progress import Progress
from belmarc_ld.settings import Settings
from belmarc_ld.store import migration
from belmarc_ld.store.damage import survey
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.manifest import RECOVERY
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import PRIVATE, PUBLIC, READ_ERRORS, file_of
from belmarc_ld.store.site import STAND_INS, Site
from belmarc_ld.store.sources import rescue_sources

logger = logging.getLogger(__name__)


def open_site(folder: str | os.PathLike[str]) -> Site:
    """Opens a site for reading. If it has an old format and cannot be written, a copy serves."""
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
    """Locks a site, and opens its next release. A waiting draft stays if the command is refused."""
    site = Site(folder)
    with storage_errors(str(site.path)), site.writing():
        _migrate(site, None)
        waiting = None
        with suppress(*READ_ERRORS):
            waiting = site.draft()
        with next_release(site, recover=recover, spares_waiting=bool(waiting)) as draft:
            yield draft
        if waiting:
            logger.warning("Draft %s is dropped.", waiting.name)


def next_release(
    site: Site, *, recover: bool = False, spares_waiting: bool = False, skipped: int = 0
) -> AbstractContextManager[Draft]:
    """Opens the draft of a locked site. With `recover`, a lost database is made from the other.

    So many release numbers may be `skipped`.
    """
    public, private, lost = survey(site)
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
    number = int(last["name"]) + skipped + 1 if last and skipped else 0
    return closing(Draft(site, last, new, number, spares_waiting=spares_waiting))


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
            change.publish()
    shutil.rmtree(draft.scratch)

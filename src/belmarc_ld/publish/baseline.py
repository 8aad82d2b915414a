"""Finds the release that a new one follows, and rescues what it can of a damaged one."""

import logging
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field

from belmarc_ld.errors import SiteError
from belmarc_ld.links.rows import MappingOptions
from belmarc_ld.links.tombstones import LastKnown
from belmarc_ld.mapping.uris import id_in
from belmarc_ld.publish.entries import Batch, load_batch
from belmarc_ld.settings import DEFAULT_BASE
from belmarc_ld.store import databases
from belmarc_ld.store.feed import Feed, FeedRelease
from belmarc_ld.store.folder import DELETIONS, FEED, INDEX, RECORDS, Release, stored_lines
from belmarc_ld.store.index import Index
from belmarc_ld.store.integrity import InflateError, find_damage, is_inherited
from belmarc_ld.store.manifest import RECOVERY, NewerFormatError
from belmarc_ld.store.site import Site
from belmarc_ld.store.tables import Origin

_UNKNOWN_PAGES = 100_000  # more than any one release adds to a feed
_DAMAGE = (SiteError, sqlite3.DatabaseError, ValueError, InflateError)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Baseline:
    """Holds what a new release is compared with, and takes its history from.

    If the latest release is too damaged for that, `release` is the last whole one. Then nothing
    tells what mirrors hold, so the feed starts anew.
    """

    name: str = ""  # of the latest release, whole or not
    release: Release | None = None
    latest: Release | None = None  # whole or not, if its manifest can be read
    is_whole: bool = True  # nothing at all is wrong with the latest release, or with `current`
    is_salvaged: bool = False
    continues_feed: bool = False
    last_page: int = 0
    base: str = ""  # of a damaged release, if its feed still tells
    salvaged: Mapping[str, LastKnown] = field(default_factory=dict)  # only the damaged one had them


def open_baseline(site: Site) -> Baseline:
    """Opens the current release, or fails with the ways to recover it."""
    site.check_pointer()
    if not (release := site.current_if_any()):
        return Baseline()
    damage = find_damage(release, thorough=True)
    for name, problem in damage.items():
        if is_inherited(name):
            raise SiteError(f"{release.folder} is damaged: {name} {problem}. {RECOVERY}")
    return _following(release, is_whole=not damage)


def recover_baseline(site: Site, *, needs_records: bool) -> Baseline:
    """Opens the latest release whatever `current` says, or else salvages it."""
    name = site.latest_name()
    if not name:
        return Baseline()
    latest = _open(site, name)
    is_whole = latest is not None and site.current_name() == name
    earlier = next(filter(None, (_open(site, other) for other in site.names()[::-1])), None)
    if latest := latest or (earlier and _with_borrowed_manifest(site, name, earlier)):
        damage = find_damage(latest, thorough=True)
        needed = is_inherited if needs_records else (INDEX, FEED).__contains__
        if not any(map(needed, damage)):
            return _following(latest, is_whole=is_whole and not damage)
    logger.warning("Release %s is damaged. The feed will tell mirrors to load afresh.", name)
    return _salvage(site, name)


def open_whole(site: Site, name: str) -> Release | None:
    """Opens a kept release, if all that a build reads of it is sound."""
    release = _open(site, name) if name in site.names() else None
    is_sound = release and not any(map(is_inherited, find_damage(release, thorough=True)))
    return release if is_sound else None


def previous_name(site: Site, name: str) -> str:
    """Names the release that a rollback from this one restores, even with no manifest to say."""
    if release := _open(site, name):
        return release.manifest["previous"]
    entry = _feed_entry(site, name)
    if entry and entry.restored:
        return previous_name(site, entry.restored)
    earlier = [other for other in site.names() if int(other) < int(name)]
    return earlier[-1] if earlier and not (entry and entry.kind == "forget") else ""


def _following(release: Release, *, is_whole: bool) -> Baseline:
    last_page = release.feed().last_page()
    return Baseline(
        release.name, release, release, is_whole, continues_feed=True, last_page=last_page
    )


def _open(site: Site, name: str) -> Release | None:
    try:
        return Release(site.releases / name)
    except NewerFormatError:
        raise
    except SiteError:
        return None


def _feed_entry(site: Site, name: str) -> FeedRelease | None:
    with suppress(*_DAMAGE), closing(databases.read(site.releases / name / FEED)) as db:
        return Feed(db).release(name)
    return None


def _with_borrowed_manifest(site: Site, name: str, earlier: Release) -> Release | None:
    """Opens a release that has lost its manifest, with the settings of an earlier one."""
    if not (entry := _feed_entry(site, name)):
        return None
    manifest = earlier.manifest.copy()
    manifest.update({"base": entry.base, "created": entry.created, "dumps": []})
    manifest.pop("files", None)
    manifest.pop("checksums", None)
    return Release(site.releases / name, manifest)


def _salvage(site: Site, name: str) -> Baseline:
    folder = site.releases / name
    earlier = [other for other in site.names() if int(other) < int(name)]
    whole = next(filter(None, (open_whole(site, other) for other in earlier[::-1])), None)

    def from_index() -> Iterator[LastKnown]:
        with closing(Index.open(folder / INDEX)) as index:
            yield from map(LastKnown.of, index.records())

    def from_records() -> Iterator[LastKnown]:
        options = MappingOptions(DEFAULT_BASE, checked=False)
        for file in (RECORDS, DELETIONS):
            for line in stored_lines(folder / file):
                rows, _ = load_batch(Batch(options, Origin.KEPT, 1, [line]))
                yield from map(LastKnown.of, rows.heading)

    def from_feed() -> Iterator[LastKnown]:
        with closing(databases.read(folder / FEED)) as db:
            for path, record_type in Feed(db).paths():
                yield LastKnown(path, id_in(path), record_type)

    salvaged: dict[str, LastKnown] = {}
    sources: tuple[Callable[[], Iterator[LastKnown]], ...] = (from_records, from_index, from_feed)
    for source in sources:
        with suppress(*_DAMAGE):
            for known in source():
                published = whole.index().heading_at(known.path) if whole else None
                if not published or published.record_type == "cited":
                    salvaged.setdefault(known.path, known)

    last_page = (whole.feed().last_page() if whole else 0) + _UNKNOWN_PAGES
    with suppress(*_DAMAGE), closing(databases.read(folder / FEED)) as db:
        last_page = Feed(db).last_page() or last_page
    latest = _open(site, name) or _feed_entry(site, name)
    return Baseline(
        name,
        whole,
        _open(site, name) or whole,
        is_whole=False,
        is_salvaged=True,
        last_page=last_page,
        base=latest.base if latest else "",
        salvaged=salvaged,
    )

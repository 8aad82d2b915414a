"""Writes a release's change feed: the history of the last release, and its own changes."""

import shutil
from pathlib import Path

from belmarc_ld.publish.baseline import Baseline
from belmarc_ld.publish.differences import ChunkChanges
from belmarc_ld.publish.gzip_parts import GzipFile
from belmarc_ld.store import databases
from belmarc_ld.store.feed import (
    DATASET_UPDATE,
    PATCHES,
    Feed,
    FeedRelease,
    LastChange,
    patch_name,
)
from belmarc_ld.store.folder import CHANGES, FEED, link_or_copy
from belmarc_ld.store.manifest import Manifest


class FeedWriter:
    """Copies the last release's feed, and appends activities and added and removed triples.

    A history that starts anew copies nothing but when each record last changed. Its pages go on
    counting, so that no address that a mirror knows ever means another page.
    """

    def __init__(self, folder: Path, name: str, manifest: Manifest, baseline: Baseline) -> None:
        self._release = FeedRelease(
            name=name,
            created=manifest["created"],
            base=manifest["base"],
            kind=manifest["kind"],
            withdrawn=manifest["withdrawn"],
            restored=manifest["restored"],
        )
        self._first_page = baseline.last_page + 1
        self._adds_everything = not baseline.continues_feed
        changes, last = folder / CHANGES, baseline.release
        changes.mkdir()
        if last and baseline.continues_feed:
            shutil.copyfile(last.folder / FEED, folder / FEED)
            for patch in (last.folder / CHANGES).glob("*.nt.gz"):
                link_or_copy(patch, changes / patch.name)
        self._db = databases.create(folder / FEED)
        self._feed = Feed(self._db)
        self._feed.create_tables()
        self._first = self._feed.activity_count() + 1
        if self._adds_everything and baseline.last_page:
            self._feed.add_activities([DATASET_UPDATE])
            if last and not baseline.is_salvaged:
                self._feed.set_changes(last.feed().last_changes())
        self._added, self._removed = (GzipFile(changes / patch_name(name, p)) for p in PATCHES)

    def add(self, changes: ChunkChanges) -> None:
        """Appends the changes of one chunk."""
        now = int(self._release.name), self._release.created
        self._feed.add_activities(changes.activities)
        self._feed.set_changes(LastChange(path, *now) for path in changes.changed_paths)
        if self._adds_everything:
            added = (LastChange(one.path, *now) for one in changes.activities)
            self._feed.set_changes(added, only_new=True)
        self._added.add(changes.added)
        self._removed.add(changes.removed)

    def counts(self) -> dict[str, int]:
        """Counts this release's activities by type."""
        return self._feed.counts_from(self._first)

    def finish(self, whole_dump: Path) -> None:
        """Pages the activities. For the first release of a history, `whole_dump` is the patch."""
        self._added.close()
        self._removed.close()
        if self._adds_everything:
            self._added.path.unlink()
            link_or_copy(whole_dump, self._added.path)
        has_news = self._added.parts or self._removed.parts or self._release.withdrawn
        if has_news and not self.counts():  # say, new captions and nothing else
            self._feed.add_activities([DATASET_UPDATE])
        self._feed.add_release(self._release, self._first, self._first_page)

    def close(self) -> None:
        """Closes the database, finished or not."""
        self._db.close()

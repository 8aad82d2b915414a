"""Keeps what pass one made of each record, by the digest of that record.

A release has two files of it. The large one is written once and then shared by hard links; the
small one has the records mapped since, and is copied from release to release.
"""

import marshal
import shutil
from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from belmarc_ld import databases
from belmarc_ld.release.folder import CACHE, link_or_copy
from belmarc_ld.uris import decode_segment

_LARGE, _SMALL = f"{CACHE}/records.sqlite", f"{CACHE}/recent-records.sqlite"
_TABLE = "CREATE TABLE IF NOT EXISTS record (key BLOB, entry BLOB)"
_INDEX = "CREATE INDEX IF NOT EXISTS record_key ON record (key)"
_PAGE = 4096  # bytes: about one entry, since they are read in no order
_MOST_SHARE = 0.25  # of the large file's size, beyond which the small one is merged into it


class RecordCachePlan(NamedTuple):
    """Tells a worker where to look records up, and whether the new release wants all entries."""

    reused: Path | None = None  # a release folder
    wants_all: bool = True
    forgotten_ids: frozenset[str] = frozenset()  # of the records whose text no release may keep


def record_key(record_json: bytes) -> bytes:
    """Hashes a record, given as JSON."""
    return sha256(record_json).digest()[:16]


def pack_entry(entry: tuple[Any, ...]) -> bytes:
    """Packs plain values for the cache. Their bulk, the description, is compressed already."""
    return marshal.dumps(entry)


def unpack_entry(packed: bytes) -> Any:
    """Reads what `pack_entry` wrote."""
    return marshal.loads(packed)


class RecordCache:
    """Reads a release's entries. With no release, it has none."""

    def __init__(self, release: Path | None) -> None:
        self._files = [databases.read(release / name) for name in (_LARGE, _SMALL) if release]

    def find(self, keys: Sequence[bytes]) -> dict[bytes, bytes]:
        """Returns the packed entries of those records of a batch that it has, by key."""
        query = f"SELECT key, entry FROM record WHERE key IN ({','.join('?' * len(keys))})"
        return {key: entry for db in self._files for key, entry in db.execute(query, keys)}

    def close(self) -> None:
        """Closes the files."""
        for db in self._files:
            db.close()


class RecordCacheWriter:
    """Writes a new release's files: anew, or as the last release's with the new entries."""

    def __init__(self, release: Path, reused: Path | None, forgotten: Iterable[str]) -> None:
        ids = frozenset(decode_segment(path.partition("/")[2]) for path in forgotten)
        if reused and not _has_grown(reused):
            self.plan = RecordCachePlan(reused, wants_all=False, forgotten_ids=ids)
            link_or_copy(reused / _LARGE, release / _LARGE)
            shutil.copyfile(reused / _SMALL, release / _SMALL)
            self._files = [databases.create(release / _SMALL)]
        else:
            self.plan = RecordCachePlan(reused, forgotten_ids=ids)
            self._files = [databases.create(release / name, _PAGE) for name in (_LARGE, _SMALL)]
        for db in self._files:
            db.execute("PRAGMA cache_size = -16384")
            db.execute(_TABLE)

    def add(self, entries: Iterable[tuple[bytes, bytes]]) -> None:
        """Adds packed entries, each after its key."""
        databases.insert(self._files[0], "record", entries)

    def finish(self) -> None:
        """Indexes the entries, and writes everything to the files."""
        for db in self._files:
            db.execute(_INDEX)
            db.commit()

    def close(self) -> None:
        """Closes the files, finished or not."""
        for db in self._files:
            db.close()


def _has_grown(release: Path) -> bool:
    large, small = ((release / name).stat().st_size for name in (_LARGE, _SMALL))
    return small > _MOST_SHARE * large

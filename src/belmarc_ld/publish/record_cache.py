"""Keeps what pass one made of each record, by the digest of that record.

It also keeps what a record's bytes in an export were decoded as, by the digest of those bytes.

A release has two files of it. The large one is written once and then shared by hard links; the
small one has the records mapped since, and is copied from release to release.
"""

import marshal
import shutil
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from isal import isal_zlib

from belmarc_ld.mapping.uris import id_in
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.store import databases
from belmarc_ld.store.folder import CACHE, link_or_copy
from belmarc_ld.store.packing import pack_values

_LARGE, _SMALL = f"{CACHE}/records.sqlite", f"{CACHE}/recent-records.sqlite"
_TABLES = """
CREATE TABLE IF NOT EXISTS record (key BLOB, entry BLOB);
-- `json` is the record, compressed, and `record` the key of its entry.
CREATE TABLE IF NOT EXISTS reading (key BLOB, record BLOB, json BLOB);
"""
_INDEXES = """
CREATE INDEX IF NOT EXISTS record_key ON record (key);
CREATE INDEX IF NOT EXISTS reading_key ON reading (key);
"""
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


def raw_key(raw: RawRecord) -> bytes:
    """Hashes a record's bytes with all that says how to decode them. One with no bytes has none."""
    if not isinstance(raw.data, bytes):
        return b""
    return record_key(pack_values(tuple(raw._replace(file="", position=0, place=0))))


def reading_row(key: bytes, record_json: bytes) -> tuple[bytes, bytes, bytes]:
    """Makes the row which says that the bytes of this key were decoded as this record."""
    return key, record_key(record_json), isal_zlib.compress(record_json, 1)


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
        return dict(self._select("entry FROM record", keys))

    def find_decoded(self, raw_keys: Sequence[bytes]) -> dict[bytes, bytes]:
        """Returns as JSON those records of a batch whose bytes it knows, by their raw key."""
        rows = self._select("json FROM reading", raw_keys)
        return {key: isal_zlib.decompress(packed) for key, packed in rows}

    def _select(self, what: str, keys: Sequence[bytes]) -> Iterator[tuple[bytes, bytes]]:
        query = f"SELECT key, {what} WHERE key IN ({','.join('?' * len(keys))})"
        for db in self._files:
            yield from db.execute(query, keys)

    def close(self) -> None:
        """Closes the files."""
        for db in self._files:
            db.close()


class RecordCacheWriter:
    """Writes a new release's files: anew, or as the last release's with the new entries."""

    def __init__(self, release: Path, reused: Path | None, forgotten: Iterable[str]) -> None:
        ids = frozenset(map(id_in, forgotten))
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
            db.executescript(_TABLES)

    def add(self, entries: Iterable[Sequence[bytes]], readings: Iterable[Sequence[bytes]]) -> None:
        """Adds packed entries, each after its key, and the rows that `reading_row` made."""
        databases.insert(self._files[0], "record", entries)
        databases.insert(self._files[0], "reading", readings)

    def finish(self) -> None:
        """Indexes the entries, and writes everything to the files."""
        for db in self._files:
            db.executescript(_INDEXES)
        if self.plan.wants_all and self.plan.reused:
            self._keep_readings(self.plan.reused)

    def _keep_readings(self, reused: Path) -> None:
        """Copies the readings of the records that remain, since an update has no bytes of them."""
        db = self._files[0]
        for name in (_LARGE, _SMALL):
            db.execute("ATTACH ? AS last", (databases.finished(reused / name),))
            db.executescript(
                """INSERT INTO main.reading SELECT * FROM last.reading
                   WHERE EXISTS (SELECT 1 FROM main.record r WHERE r.key = reading.record);
                   DETACH last;"""
            )

    def close(self) -> None:
        """Closes the files, finished or not."""
        for db in self._files:
            db.close()


def _has_grown(release: Path) -> bool:
    large, small = ((release / name).stat().st_size for name in (_LARGE, _SMALL))
    return small > _MOST_SHARE * large

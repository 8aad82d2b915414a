"""Remembers where in a release's dumps the parts of each unit lie, for the next to copy."""

import marshal
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from isal import isal_zlib

from belmarc_ld.publish.dumps import DumpKey, DumpPart, PartPlace, file_name
from belmarc_ld.publish.gzip_parts import StoredPart
from belmarc_ld.store import databases
from belmarc_ld.store.folder import CACHE, DUMPS

_FILE = f"{CACHE}/parts.sqlite"


class CachedParts(NamedTuple):
    """Holds what was made of some input: parts of dumps, and any other result as plain values."""

    parts: list[DumpPart]
    result: tuple[Any, ...]


class PartCache:
    """Finds the parts of a release by the digest of their input. With no release, it has none."""

    def __init__(self, release: Path | None) -> None:
        self._dumps = f"{release}/{DUMPS}/"
        self._db = databases.read(release / _FILE) if release else None

    def get(self, key: bytes) -> CachedParts | None:
        """Returns what was made of the input with this digest."""
        query = "SELECT entry FROM part WHERE key = ?"
        if not (row := self._db and self._db.execute(query, (key,)).fetchone()):
            return None
        places, result = marshal.loads(isal_zlib.decompress(row[0]))
        return CachedParts([self._part(DumpKey(*dump), *rest) for dump, *rest in places], result)

    def close(self) -> None:
        """Closes the table."""
        if self._db:
            self._db.close()

    def _part(self, dump: DumpKey, *place: int) -> DumpPart:
        return dump, StoredPart(self._dumps + file_name(dump), *place)


class PartCacheWriter:
    """Writes the table for a new release."""

    def __init__(self, release: Path) -> None:
        self._db = databases.create(release / _FILE)
        self._db.execute("CREATE TABLE part (key BLOB PRIMARY KEY, entry BLOB)")

    def add(self, key: bytes, places: Iterable[PartPlace], result: Iterable[Any]) -> None:
        """Notes what was made of the input with this digest."""
        plain = [(tuple(dump), *rest) for dump, *rest in places]
        entry = isal_zlib.compress(marshal.dumps((plain, tuple(result))), 1)
        self._db.execute("INSERT OR IGNORE INTO part VALUES (?, ?)", (key, entry))

    def finish(self) -> None:
        """Writes everything to the file."""
        self._db.commit()

    def close(self) -> None:
        """Closes the table, finished or not."""
        self._db.close()

"""Checks that the parts of a release are there and can be read."""

import os
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

from isal import igzip, isal_zlib

from belmarc_ld.store import databases
from belmarc_ld.store.folder import (
    CAPTIONS,
    CHANGES,
    DELETIONS,
    DUMPS,
    ENVELOPES,
    FEED,
    HIDDEN,
    INDEX,
    PRIVATE,
    RECORDS,
    STORE,
    Release,
)
from belmarc_ld.store.mappings import MAPPINGS
from belmarc_ld.store.schema import BROWSE

_FORMAT_1_FILES = (
    *(INDEX, BROWSE, "search.sqlite", CAPTIONS, FEED, RECORDS, DELETIONS),
    f"{STORE}/CURRENT",
)
_BLOCK = 1 << 20

InflateError: type[Exception] = isal_zlib.error  # type: ignore[assignment]


def measure_files(folder: Path, parts: Iterable[Path]) -> dict[str, int]:
    """Gives the size of each file in or under some parts of a release, for its manifest.

    The triple store's log and lock are no data, and opening the store may change them.
    """
    paths = sorted(path for part in parts for path in (part, *part.rglob("*")) if path.is_file())
    return {
        path.relative_to(folder).as_posix(): path.stat().st_size
        for path in paths
        if not (path.parent.name == STORE and path.name.startswith(("LOG", "LOCK")))
    }


def checksum_files(
    folder: Path, names: Iterable[str], checked: Release | None = None
) -> dict[str, int]:
    """Gives the CRC-32 of each file but the feed's patches, of which there are ever more.

    A file that is shared with a release just `checked` is not read again.
    """
    patches = re.compile(rf"{CHANGES}/.*\.nt\.gz")
    known = checked.manifest.get("checksums", {}) if checked else {}

    def crc(name: str) -> int:
        is_shared = checked and name in known and (folder / name).samefile(checked.folder / name)
        return known[name] if is_shared else _crc(folder / name)

    return {name: crc(name) for name in names if not patches.fullmatch(name)}


def is_inherited(name: str) -> bool:
    """Tells whether the next build needs a file, so that damage to it would be passed on."""
    return name in (INDEX, FEED, CAPTIONS, MAPPINGS, RECORDS, DELETIONS, HIDDEN, ENVELOPES)


def find_damage(release: Release, *, thorough: bool = False) -> dict[str, str]:
    """Says what is wrong with each damaged file, by its path within the release.

    Each file must open and have its size, which is quick enough for every call of `health`.
    A thorough check also reads them, and compares their checksums.
    """
    folder, checksums = release.folder, release.manifest.get("checksums", {})
    # A server may be shut out of the private folder, and does not need it.
    skips_private = (folder / PRIVATE).exists() and not os.access(folder / PRIVATE, os.X_OK)
    damage = {}
    for name, size in _expected_files(release):
        if skips_private and not thorough and name.startswith(f"{PRIVATE}/"):
            continue
        try:
            problem = _quick_problem(folder / name, size)
            if not problem and thorough and (name in checksums or is_inherited(name)):
                problem = _content_problem(folder / name, checksums.get(name))
        except FileNotFoundError:
            problem = "is missing"
        except OSError as error:
            problem = f"cannot be read ({error.strerror or 'it is corrupt'})"
        except (sqlite3.DatabaseError, EOFError, InflateError):
            problem = "is corrupt"
        if problem:
            damage[name] = problem
    return damage


def _expected_files(release: Release) -> Iterator[tuple[str, int | None]]:
    if "files" in release.manifest:
        yield from release.manifest["files"].items()
    else:
        yield from ((name, None) for name in _FORMAT_1_FILES)
        yield from ((f"{DUMPS}/{d['name']}", d["size"]) for d in release.manifest["dumps"])


def _quick_problem(path: Path, size: int | None) -> str:
    with path.open("rb") as file:
        found = file.seek(0, os.SEEK_END)
    if size is not None and found != size:
        return f"has {found} bytes, not {size}"
    if size is None and not found:
        return "is empty"
    if path.suffix == ".sqlite":
        with closing(databases.read(path)) as db:
            db.execute("SELECT count(*) FROM sqlite_master").fetchone()
    return ""


def _content_problem(path: Path, checksum: int | None) -> str:
    """Compares a file with its checksum. Format 1 has none, so its files must speak themselves."""
    is_whole = True
    if checksum is not None:
        is_whole = _crc(path) == checksum
    elif path.suffix == ".sqlite":
        with closing(databases.read(path)) as db:
            is_whole = db.execute("PRAGMA quick_check(1)").fetchone() == ("ok",)
    elif path.suffix == ".gz":
        with igzip.open(path) as file:  # type: ignore[no-untyped-call]
            while file.read(_BLOCK):
                pass
    return "" if is_whole else "is corrupt"


def _crc(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            crc = isal_zlib.crc32(block, crc)
    return crc

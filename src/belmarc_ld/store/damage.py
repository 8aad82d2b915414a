"""Checks that the files of a live release are there and can be read."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from isal import isal_zlib

from belmarc_ld.store.databases import column
from belmarc_ld.store.feed import PATCHES, patch_name
from belmarc_ld.store.manifest import DumpList, manifest_of
from belmarc_ld.store.release import CHANGES, DUMPS, GRAPH, Release
from belmarc_ld.store.schema import PUBLIC, READ_ERRORS, connect, file_of

DAMAGE_NOTE = "damage.json"  # what `verify` has found, until a build has mended it
ROWS = "rows"  # in place of a file's name: the rows differ from those of a rebuild


def noted_damage(folder: Path) -> dict[str, str]:
    """Says what the last `verify` found wrong with each part of a site."""
    with suppress(OSError, ValueError):
        return dict(json.loads((folder / DAMAGE_NOTE).read_bytes()))
    return {}


def find_damage(release: Release, *, thorough: bool = False) -> dict[str, str]:
    """Says what is wrong with each damaged part, by its path within the site.

    Each file must open and have its size, which is quick enough for every call of `health`.
    A thorough check compares their checksums too.
    """
    damage = noted_damage(release.site)
    for name in {*release.manifest["kept"], release.dumps()["release"]}:
        damage.update(damaged_dumps(release.site, release.dumps(name), thorough=thorough))
    try:
        with closing(connect(release.site, PUBLIC, release.number)) as db:
            db.execute("SELECT * FROM document WHERE path = ?", (release.manifest["example"],))
            dumped = manifest_of(db, release.number).get("dumped", "")
            announced = column(db, "SELECT DISTINCT release FROM page")
        if release.dumps()["release"] < dumped:
            damage[f"{DUMPS}/{dumped}"] = "is missing"
        damage.update(_damaged_patches(release, announced, bool(dumped), thorough))
    except READ_ERRORS:
        damage[file_of(Path(), PUBLIC).name] = "cannot be read"
    for name, (size, crc) in release.manifest["graph"].items():
        path = release.store_path / name
        problem = _problem(path, size)
        if problem or (thorough and crc_of(path) != crc):
            damage[f"{GRAPH}/{release.name}/{name}"] = problem or "is corrupt"
    return damage


def damaged_dumps(site: Path, listed: DumpList, *, thorough: bool = False) -> dict[str, str]:
    """Checks the sizes of some dumps, and if it is `thorough` their checksums."""
    damage = {}
    for dump in listed["dumps"]:
        name = f"{DUMPS}/{listed['release']}/{dump['name']}"
        problem = _problem(site / name, dump["size"], dump["sha256"] if thorough else "")
        if problem:
            damage[name] = problem
    return damage


def _damaged_patches(
    release: Release, numbers: list[int], is_dumped: bool, thorough: bool
) -> Iterator[tuple[str, str]]:
    """Checks the feed's files. The first is a dump, so it is not there until a build has ended."""
    folder, first = release.site / CHANGES, patch_name(release.manifest["history_from"], "added")
    present = {path.name for path in folder.glob("*")}
    for name in (patch_name(f"{number:06d}", patch) for number in numbers for patch in PATCHES):
        if name not in present:
            if is_dumped or name != first:
                yield f"{CHANGES}/{name}", "is missing"
        elif thorough and not _is_whole_gzip(folder / name):
            yield f"{CHANGES}/{name}", "is corrupt"


def _is_whole_gzip(path: Path) -> bool:
    try:
        with gzip.open(path) as file:
            while file.read(1 << 20):
                pass
    except (OSError, EOFError, zlib.error):
        return False
    return path.stat().st_size > 0


def crc_of(path: Path) -> int:
    """Gives the CRC-32 of a file."""
    crc = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            crc = isal_zlib.crc32(block, crc)
    return crc


def _problem(path: Path, size: int, checksum: str = "") -> str:
    try:
        with path.open("rb") as file:
            if checksum and hashlib.file_digest(file, "sha256").hexdigest() != checksum:
                return "is corrupt"
            found = file.seek(0, 2)
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    return "" if found == size else f"has {found} bytes, not {size}"

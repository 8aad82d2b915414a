"""Checks that the files of a site are there, can be read, and belong together."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from isal import isal_zlib

from belmarc_ld.errors import SiteError
from belmarc_ld.store.databases import column
from belmarc_ld.store.feed import PATCHES, patch_name
from belmarc_ld.store.manifest import DumpList, Manifest, manifest_of
from belmarc_ld.store.packing import unpack
from belmarc_ld.store.release import CHANGES, DUMPS, GRAPH, Release
from belmarc_ld.store.schema import PRIVATE, PUBLIC, READ_ERRORS, DamagedError, connect, file_of
from belmarc_ld.store.site import Site, latest_manifest

DAMAGE_NOTE = "damage.json"  # what `verify` has found, until a build has mended it
ROWS = "rows"  # in place of a file's name: the rows differ from those of a rebuild

_PACKED = {PUBLIC: "SELECT packed FROM document", PRIVATE: "SELECT rows, record FROM source"}


def noted_damage(folder: Path) -> dict[str, str]:
    """Says what the last `verify` found wrong with each part of a site."""
    with suppress(OSError, ValueError):
        return dict(json.loads((folder / DAMAGE_NOTE).read_bytes()))
    return {}


def survey(site: Site) -> tuple[Manifest | None, Manifest | None, str]:
    """Reads the last live release of each database, and names the one that is lost, if any."""
    found: dict[str, Manifest | None] = {}
    for file in (PRIVATE, PUBLIC):  # a running build marks its release live in the other order
        with suppress(DamagedError):
            if file_of(site.path, file).name not in noted_damage(site.path):
                found[file] = latest_manifest(site.path, file)
    public, private = found.get(PUBLIC), found.get(PRIVATE)
    if private and (not public or private["name"] > public["name"]):
        return public, private, PUBLIC
    if public and PRIVATE in found and public["name"] != (private and private["name"]):
        # It may only have missed the news that the release which it has saved is live.
        private = latest_manifest(site.path, PRIVATE, live_only=False)
    if public and not (
        private and all(public.get(key) == private.get(key) for key in ("name", "created"))
    ):
        return public, None, PRIVATE
    if not public and any(path.name > "000001" for path in (site.path / GRAPH).glob("[0-9]*")):
        return None, None, PUBLIC  # both are lost, and a new site would forget their URIs
    # With no release, both are missing, or are what a first build left when it was stopped.
    return public, private, next((file for file in (PUBLIC, PRIVATE) if file not in found), "")


def lost_database(site: Site) -> dict[str, str]:
    """Names the database that is missing, or does not belong with the other one."""
    # A public copy has no private file, and no build has ever given it a write-ahead log.
    is_whole = file_of(site.path, PRIVATE).exists() or any(site.path.glob("*.sqlite-wal"))
    lost = survey(site)[2]
    if lost == PUBLIC or (lost and is_whole):
        return {file_of(site.path, lost).name: "is missing, damaged or out of date"}
    return {}


def damaged_files(site: Site) -> dict[str, str]:
    """Reads every file of a site through, and says what is wrong with each. It writes nothing."""
    damage = lost_database(site)
    for file in (PUBLIC, PRIVATE):
        path = file_of(site.path, file)
        if path.exists() and (fault := _fault_of_database(site.path, file)):
            damage[path.name] = f"is corrupt ({fault})"
    return damage or find_damage(site.current(), thorough=True)


def _fault_of_database(folder: Path, file: str) -> str:
    """Checks the structure of a database, and the checksums of its packed values."""
    try:
        with closing(connect(folder, file)) as db:
            [answer] = column(db, f"PRAGMA {file}.integrity_check(1)")
            for row in db.execute(_PACKED[file]) if answer == "ok" else ():
                for packed in filter(None, row):
                    unpack(packed)
    except READ_ERRORS:
        answer = "it cannot be read"
    return "" if answer == "ok" else " ".join(answer.split())


def refuse_damage(damage: dict[str, str], what: object, advice: str) -> None:
    """Raises an error that lists the damage, if there is any."""
    if damage:
        problems = "; ".join(f"{part} {problem}" for part, problem in damage.items())
        raise SiteError(f"{what} is damaged ({problems}). {advice}")


def find_damage(release: Release, *, thorough: bool = False) -> dict[str, str]:
    """Says what is wrong with each damaged part, by its path within the site.

    Each file must open and have its size, which is quick enough for every call of `health`.
    A thorough check compares their checksums too.
    """
    damage = noted_damage(release.site)
    served = release.kept_dumps()
    for name in sorted(served):
        damage.update(damaged_dumps(release.site, release.dumps(name), thorough=thorough))
    try:
        with closing(connect(release.site, PUBLIC, release.number)) as db:
            db.execute("SELECT * FROM document WHERE path = ?", (release.manifest["example"],))
            dumped = manifest_of(db, release.number).get("dumped", "")
            announced = column(db, "SELECT DISTINCT release FROM page")
        if max(served, default="") < dumped:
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

"""Defines a release's manifest: what it holds, and how it was made."""

import json
from pathlib import Path
from typing import NotRequired, TypedDict

from belmarc_ld.errors import SiteError

FORMAT = 2
MANIFEST = "manifest.json"
RECOVERY = (
    "Restore it from a backup; or go back to the release before it with `belmarc-ld rollback`; "
    "or publish a full export with `belmarc-ld build --force`"
)

# What a dump holds. SCHEME has one file for each scheme.
ALL, SKOS, SCHEME, BILINGUAL, WORKS = "all", "skos", "scheme", "bilingual", "works"


class Dump(TypedDict):
    """Describes a file in `dumps/`."""

    name: str
    content: str
    scheme: str
    format: str
    media_type: str
    size: int
    sha256: str


class Scheme(TypedDict):
    """Describes a concept scheme of the release."""

    code: str
    path: str
    labels: dict[str, str]  # by language; the key is empty where there is none
    headings: int  # in use
    languages: dict[str, int]  # headings in use, by primary language


class Manifest(TypedDict):
    """Holds the keys of `manifest.json`. Format 1 lacks those that are not required."""

    format: int
    software: str
    created: str
    first_created: str
    kind: str  # "build", "update", "rollback" or "forget"
    previous: str  # the release that a rollback would restore
    withdrawn: str  # for a rollback, the release that it took back
    restored: str  # and the one whose records it has
    base: str
    title: str
    publisher: str
    licence: str
    catalogue_url: str
    editorial_notes: bool
    counts: dict[str, int]  # triples, headings, references, deleted, cited, works
    changes: dict[str, int]  # activities by type
    schemes: list[Scheme]
    example: str  # the path of a heading
    dumps: list[Dump]
    description: NotRequired[str]
    contact: NotRequired[str]
    default_language: NotRequired[str]
    private_fields: NotRequired[list[str]]
    public_fields: NotRequired[list[str]]
    living_persons: NotRequired[str]
    hidden_when: NotRequired[list[str]]
    keep_releases: NotRequired[int]
    withdrawn_dumps: NotRequired[list[str]]  # the kept releases that hold what is now private
    mappings_digest: NotRequired[str]  # of the files that its mappings were read from
    files: NotRequired[dict[str, int]]  # the size of each file, by its path in the release
    checksums: NotRequired[dict[str, int]]  # their CRC-32, but for the feed's patches
    settings_digest: NotRequired[str]  # of the software, and of the settings that shape a release
    cache_digest: NotRequired[str]  # of all else that the cached work depends on
    store_patches: NotRequired[list[int]]  # the triples of each patch since the store was loaded
    content_digest: NotRequired[str]  # of the records, and of all that was made of them
    harvests: NotRequired[dict[str, str]]  # by source, its time up to which all changes are here
    nameless_records: NotRequired[int]  # records left out with no id, known to hide no heading
    forgotten: NotRequired[list[str]]  # the paths whose tombstones have no text
    erased_before: NotRequired[str]  # the release of the last `forget`; none before it is kept


class NewerFormatError(SiteError):
    """A release is not damaged, but a later belmarc-ld wrote it."""


def read_manifest(folder: Path) -> Manifest:
    """Reads the manifest of a release folder, and refuses a broken one or a newer format."""
    try:
        manifest: Manifest = json.loads((folder / MANIFEST).read_bytes())
        is_newer = manifest["format"] > FORMAT
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise _not_whole(folder, f"cannot read its {MANIFEST}", error) from error
    if is_newer:
        raise NewerFormatError(
            f"{folder} has format {manifest['format']}, which is newer than this belmarc-ld "
            f"knows (format {FORMAT}); upgrade belmarc-ld"
        )
    if missing := Manifest.__required_keys__ - manifest.keys():
        raise _not_whole(folder, f"{MANIFEST} has no {min(missing)!r}")
    return manifest


def _not_whole(folder: Path, problem: str, cause: Exception | None = None) -> SiteError:
    if isinstance(cause, PermissionError):
        return SiteError(f"{folder}: this user may not read it; check the permissions of the site")
    return SiteError(f"{folder} is not a whole release: {problem}. {RECOVERY}")


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """Writes the manifest into a release folder."""
    text = json.dumps(manifest, ensure_ascii=False, indent=1)
    (folder / MANIFEST).write_text(text + "\n", "utf-8")

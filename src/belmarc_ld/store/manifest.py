"""Defines a release's manifest: what it holds, how it was made, and its kinds of download."""

import json
import sqlite3
from hashlib import blake2b
from typing import Any, NamedTuple, NotRequired, TypedDict

from belmarc_ld.mapping.rdf.formats import FORMATS
from belmarc_ld.mapping.rdf.turtle import fingerprint
from belmarc_ld.mapping.uris import encode_segment
from belmarc_ld.settings import Texts
from belmarc_ld.store.databases import column

RECOVERY = (
    "Restore the site from a backup, or publish a full export with `belmarc-ld build --force`"
)

# What a dump holds. SCHEME has one file for each scheme.
ALL, SKOS, SCHEME, BILINGUAL, WORKS = "all", "skos", "scheme", "bilingual", "works"

Face = dict[str, dict[str, str]]  # the content of the files logo, stylesheet and about

BILINGUAL_SCHEME, BEACON, HEADINGS, RECORDS = "bilingual-scheme", "beacon", "headings", "records"
LINES = "lines"
_LONGEST_NAME = 100


class Dump(TypedDict):
    """Describes a file in `dumps/`."""

    name: str
    content: str
    scheme: str
    format: str
    media_type: str
    size: int
    sha256: str


class Linkset(TypedDict):
    """Counts the links of one property to one outside source, from records and from mappings."""

    source: str  # its short name
    property: str
    uri_space: str  # how all its URIs begin
    triples: int


class DumpList(TypedDict):
    """Describes the dumps of one release."""

    release: str
    created: str
    dumps: list[Dump]
    linksets: list[Linkset]


class Scheme(TypedDict):
    """Describes a concept scheme of the release."""

    code: str
    path: str
    labels: dict[str, str]  # by language; the key is empty where there is none
    headings: int  # in use
    languages: dict[str, int]  # headings in use, by primary language


class SourceCounts(TypedDict):
    """Counts the records in use that came from one library."""

    headings: int
    works: int
    schemes: dict[str, int]  # authority records


class Manifest(TypedDict):
    """Describes a release. Both databases have it, so that either can tell what was lost."""

    name: str
    software: str
    created: str
    first_created: str
    # "build", "update", "approval", "rollback", "restore", "forget", "move" or "migration"
    kind: str
    draft: str  # while it waits to be published: a word that tells it from the draft before
    previous: str  # the release that a rollback would restore
    withdrawn: str  # for a rollback, the release that it took back
    restored: str  # and the one whose records it has
    kept: list[str]  # the releases that can be restored and downloaded, oldest first
    withdrawn_dumps: list[str]  # those of them that hold what is now private
    history_from: str  # the release with which the change feed begins
    last_page: int  # of that feed
    versions_from: str  # the first release whose documents the site has
    redacted_in: str  # the last that took something out of the past
    is_redacting: bool  # whether that is still to be finished

    # The settings that the site remembers
    base: str
    uri_template: str
    sources: dict[str, dict[str, str]]  # these two are as in `Naming`
    former_bases: list[str]
    former_templates: list[str]  # which a move has replaced
    title: Texts
    description: Texts
    face_digest: str
    publisher: str
    licence: str
    contact: str
    catalogue_url: str
    default_language: str
    editorial_notes: bool
    private_fields: list[str]
    public_fields: list[str]
    living_persons: str
    hidden_when: list[str]
    keep_releases: int
    dump_hours: int
    max_missing: float
    language: str
    captions_digest: str
    mappings_digest: str
    mapping_sets: list[tuple[int, str, str, str]]  # each a MappingSetRow
    digest: str  # of all that its rows depend on, but for the records
    collation: str  # the version of ICU that made its sort keys
    folding: int  # and that of the folding of its labels

    harvests: dict[str, str]  # by provider, its time up to which all changes are here
    # By source, the records left out with no id that are known to hide no heading.
    nameless_records: dict[str, int]
    newest: dict[str, str]  # by source, the latest 005 that the site has met
    held: int  # records that wait for the library's decision
    erased: dict[str, list[str]]  # by path, the erased fields; none stands for the whole record

    counts: dict[str, int]  # triples, headings, references, deleted, cited, works
    by_source: dict[str, SourceCounts]
    changes: dict[str, int]  # activities by type
    findings: dict[str, int] | None  # by rule, unless an older format made the release
    facts: dict[str, int]  # as `WorkDatabase.schemes_with` counts them
    schemes: list[Scheme]
    example: str  # the path of a heading
    graph: dict[str, list[int]]  # the size and the CRC-32 of each file of the triple store
    patched_triples: int  # since that was last loaded
    dumped: NotRequired[str]  # once its build has ended: the release whose dumps it serves


def manifest_of(db: sqlite3.Connection, number: int, table: str = "release") -> Manifest:
    """Reads the manifest of a release."""
    [text] = column(db, f"SELECT manifest FROM {table} WHERE number = ?", number)
    manifest: Manifest = json.loads(text)
    return manifest


def last_manifest(db: sqlite3.Connection, condition: str, *values: object) -> Manifest | None:
    """Reads the manifest of the last release that meets an SQL condition, if any does."""
    [number] = column(db, f"SELECT max(number) FROM release WHERE {condition}", *values)
    return manifest_of(db, number) if number else None


def content_of(db: sqlite3.Connection, digest: str, table: str = "content") -> Any:
    """Reads the captions or the face that a release was built with."""
    found = column(db, f"SELECT content FROM {table} WHERE digest = ?", digest)
    return json.loads(found[0]) if found else {}


def content_digest(content: object) -> str:
    """Names captions or a face, which a site stores once for all its releases."""
    return blake2b(json.dumps(content, sort_keys=True).encode(), digest_size=16).hexdigest()


class DumpKind(NamedTuple):
    """Describes one kind of download. `{}` stands for a scheme, or for an outside source."""

    description: str  # in English, for the dataset's description
    stem: str  # of the file's name
    # The rest is for a file that is not RDF.
    extension: str = ""
    format: str = ""
    media_type: str = ""


DUMP_KINDS = {
    ALL: DumpKind("Everything", "all"),
    SKOS: DumpKind("SKOS alone", "skos"),
    BILINGUAL: DumpKind("Bilingual SKOS thesaurus", "bilingual"),
    SCHEME: DumpKind("SKOS of scheme {}", "skos-{}"),
    BILINGUAL_SCHEME: DumpKind("Bilingual SKOS thesaurus of scheme {}", "bilingual-{}"),
    WORKS: DumpKind("Works that cite the headings", "works"),
    HEADINGS: DumpKind("A table of the headings", "headings", "csv.gz", "CSV", "text/csv"),
    LINES: DumpKind(
        "One heading on each line", "headings", "jsonl.gz", "JSON Lines", "application/jsonl"
    ),
    RECORDS: DumpKind("The public records", "records", "mrc.gz", "ISO 2709", "application/marc"),
    BEACON: DumpKind("Links from {} to the headings", "beacon-{}", "txt", "BEACON", "text/plain"),
}


def dump_name(content: str, rdf_format: str, scheme: str = "") -> str:
    """Names the file of a dump. A long scheme code is cut, to fit any file system."""
    kind, segment = DUMP_KINDS[content], encode_segment(scheme)
    if len(segment) > _LONGEST_NAME:
        segment = f"{segment[:_LONGEST_NAME]}-{fingerprint(scheme)}"
    return f"{kind.stem.format(segment)}.{kind.extension or FORMATS[rdf_format].extension + '.gz'}"

"""Opens a release folder for reading. docs/releases.md describes its files."""

import json
import os
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from pathlib import Path

from isal import igzip

from belmarc_ld.errors import SiteError
from belmarc_ld.store import databases
from belmarc_ld.store.browse import Browse
from belmarc_ld.store.code_resources import Captions
from belmarc_ld.store.dump_kinds import dump_name
from belmarc_ld.store.feed import Feed
from belmarc_ld.store.index import Index
from belmarc_ld.store.manifest import ALL, RECOVERY, Manifest, read_manifest
from belmarc_ld.store.schema import BROWSE

INDEX = "index.sqlite"
CAPTIONS = "captions.json"
STORE = "store"
DUMPS = "dumps"
CHANGES = "changes"
FEED = f"{CHANGES}/feed.sqlite"
PRIVATE = "private"
CACHE = f"{PRIVATE}/cache"  # what the next build can reuse
RECORDS = f"{PRIVATE}/records.jsonl.gz"
DELETIONS = f"{PRIVATE}/deletions.jsonl.gz"
HIDDEN = f"{PRIVATE}/hidden.jsonl.gz"
ENVELOPES = f"{PRIVATE}/envelopes.jsonl.gz"  # the OAI-PMH identifier that each record came with


class Release:
    """Reads the files of a release. They never change, so any thread may share it."""

    def __init__(self, folder: Path, manifest: Manifest | None = None) -> None:
        self.folder = folder
        self.name = folder.name
        self.manifest = manifest or read_manifest(folder)
        self.base = self.manifest["base"]
        self.triple_count = self.manifest["counts"]["triples"]
        self.index_path = folder / INDEX
        self.store_path = folder / STORE
        self.ntriples_dump = folder / DUMPS / dump_name(ALL, "ntriples")
        self._local = threading.local()

    def database(self, name: str = INDEX) -> sqlite3.Connection:
        """Returns this thread's connection to one of the release's SQLite files."""
        connections: dict[str, sqlite3.Connection] = self._local.__dict__
        if name not in connections:
            try:
                connections[name] = databases.read(self.folder / name)
            except sqlite3.Error as error:
                raise SiteError(f"{self.folder / name}: {error}") from error
        return connections[name]

    def index(self) -> Index:
        """Opens the index of documents, headings, labels and links."""
        return Index(self.database(INDEX))

    def browse(self) -> Browse:
        """Opens the lists of headings in filing order."""
        return Browse(self.index(), self.database(BROWSE))

    def feed(self) -> Feed:
        """Opens the change feed, which holds the history of the site up to this release."""
        return Feed(self.database(FEED))

    def captions(self) -> Captions:
        """Reads the captions of class numbers that the release was built with."""
        captions: Captions = json.loads((self.folder / CAPTIONS).read_bytes())
        return captions

    def stored_records(self, name: str) -> Iterator[bytes]:
        """Yields the source records in RECORDS, DELETIONS or HIDDEN, or the ENVELOPES, by line."""
        if name in (ENVELOPES, HIDDEN) and not (self.folder / name).exists():  # in an older release
            return iter(())
        return stored_lines(self.folder / name)


def stored_lines(path: Path) -> Iterator[bytes]:
    """Yields the lines of one of a release's private files."""
    try:
        with igzip.open(path) as lines:  # type: ignore[no-untyped-call]
            yield from lines
    except (OSError, EOFError) as error:
        raise SiteError(f"cannot read {path}: {error}. {RECOVERY}") from error


def link_or_copy(source: Path, target: Path) -> None:
    """Shares a file that never changes between two releases."""
    try:
        os.link(source, target)
    except OSError:  # a file system without hard links
        shutil.copyfile(source, target)

"""Reads one release of a site."""

import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from pathlib import Path

from belmarc_ld.mapping.uris import Naming
from belmarc_ld.store import schema
from belmarc_ld.store.browse import Browse
from belmarc_ld.store.code_resources import CodeResources
from belmarc_ld.store.databases import batches, select
from belmarc_ld.store.feed import Feed
from belmarc_ld.store.index import Index
from belmarc_ld.store.manifest import DumpList, Face, Manifest, content_of, manifest_of
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.work_database import MappingRow

GRAPH, DUMPS, CHANGES = "graph", "dumps", "changes"  # the folders of a site
DUMP_LIST = "dumps.json"


class Release:
    """Sees a site as it is in one release. Any thread may share it, and a worker may be sent it."""

    def __init__(self, site: Path, manifest: Manifest) -> None:
        self.site = site
        self.manifest = manifest
        self.name = manifest["name"]
        self.number = int(self.name)
        self.base = manifest["base"]
        self.store_path = site / GRAPH / self.name
        self._local = threading.local()

    def __reduce__(self) -> tuple[type["Release"], tuple[Path, Manifest]]:
        return Release, (self.site, self.manifest)

    @property
    def triple_count(self) -> int:
        """Counts the triples of its graph."""
        return self.manifest["counts"]["triples"]

    def database(self) -> sqlite3.Connection:
        """Returns this thread's connection to the public database."""
        connections: dict[str, sqlite3.Connection] = self._local.__dict__
        if schema.PUBLIC not in connections:
            connections[schema.PUBLIC] = schema.connect(self.site, schema.PUBLIC, self.number)
        return connections[schema.PUBLIC]

    def noted(self) -> Manifest:
        """Reads the manifest again, for the few values that a build notes in a live release."""
        return manifest_of(self.database(), self.number)

    def index(self) -> Index:
        """Opens the documents, headings, labels and links."""
        opened: dict[str, Index] = self._local.__dict__
        if "index" not in opened:
            opened["index"] = Index(self.database(), self.codes, Naming.of(self.manifest))
        return opened["index"]

    @property
    def uris(self) -> Uris:
        """Gives the URIs of the release, for this thread."""
        return self.index().uris

    def browse(self) -> Browse:
        """Opens the lists of headings in filing order."""
        return Browse(self.index(), self.manifest)

    def feed(self) -> Feed:
        """Opens the history of the site up to this release."""
        return Feed(self.database(), self.manifest)

    def turtle(self, size: int) -> Iterator[str]:
        """Yields the whole graph without its prefixes, so many resources at a time."""
        index = self.index()
        for paths in batches(index.paths(), size):
            resources = index.resources("h.path BETWEEN ? AND ?", paths[0], paths[-1])
            yield "".join([one.turtle() for one in resources])
        for paths in batches(index.code_paths(), size):
            yield "".join([one.resource.turtle() for one in map(index.document, paths) if one])

    @cached_property
    def codes(self) -> CodeResources:
        """Labels the schemes, classes and codes, with the captions that the release has."""
        captions = content_of(self.database(), self.manifest["captions_digest"])
        return CodeResources(self.base, captions)

    @cached_property
    def face(self) -> Face:
        """Gives the library's logo, style sheet and page, as far as it has given them."""
        face: Face = content_of(self.database(), self.manifest["face_digest"])
        return face

    def stored_mappings(self) -> list[MappingRow]:
        """Lists the mappings as their files stated them, which only the private database knows."""
        digest = self.manifest["mappings_digest"]
        if not digest:
            return []
        with closing(schema.connect(self.site, schema.PRIVATE)) as db:
            return list(select(db, MappingRow, "mapping WHERE digest = ?", digest))

    def kept_dumps(self) -> set[str]:
        """Names the releases whose dumps are served: kept ones that have any, and the latest."""
        return {self.dumps(name)["release"] for name in (*self.manifest["kept"], "")} - {""}

    def dumps(self, name: str = "") -> DumpList:
        """Lists the dumps of a release, or else the latest that may be served, if any."""
        folder = self.site / DUMPS
        names = [name] if name else [path.name for path in folder.glob("*")]
        for one in sorted(filter(str.isdecimal, names), key=int, reverse=True):
            is_of_history = int(self.manifest["history_from"]) <= int(one) <= self.number
            if is_of_history and one not in self.manifest["withdrawn_dumps"]:
                try:
                    listed: DumpList = json.loads((folder / one / DUMP_LIST).read_bytes())
                except (OSError, ValueError):
                    continue
                return listed
        return DumpList(release="", created="", dumps=[], linksets=[])

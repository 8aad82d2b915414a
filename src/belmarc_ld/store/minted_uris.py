"""Turns the path by which a site knows a heading into its URI, and back.

A path never changes. A URI is the base with the path, unless the heading was minted another name.
"""

import re
import sqlite3
from collections.abc import Mapping
from typing import Any, Self
from urllib.parse import unquote

from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AUTH, SPACES, WORK, Naming, decode_segment, record_path
from belmarc_ld.store.databases import column

_DOCUMENT = re.compile(r"doc/([^?#]+)\.\w+(?:\?.*)?").fullmatch
_HEADING = re.compile(r"([^?#]+?)/?(?:#entity)?").fullmatch
_START = re.compile(r"^(?:https?://)?(?:www\.)?", re.IGNORECASE)


class Uris:
    """Reads a table of `MintedRow`. A site that has minted nothing pays for no query."""

    def __init__(
        self, naming: Naming, db: sqlite3.Connection | None = None, table: str = "minted"
    ) -> None:
        self.naming, self.base = naming, naming.base
        self._db = db if db and column(db, f"SELECT 1 FROM {table} LIMIT 1") else None
        self._table = table

    @classmethod
    def in_release(cls, db: sqlite3.Connection, manifest: Mapping[str, Any]) -> Self:
        """Gives the URIs as they were in any release of a site."""
        number = int(manifest.get("name", 0))  # a migrated site knows little of some
        table = f"(SELECT * FROM site.minted WHERE +since <= {number} AND +until > {number})"
        return cls(Naming.of({"base": "", **manifest}), db, table)

    @property
    def has_names(self) -> bool:
        """Tells whether any URI was minted."""
        return self._db is not None

    @property
    def space(self) -> str:
        """Gives what the URIs of all headings begin with."""
        return self.base if self._db else f"{self.base}{AUTH}/"

    def name(self, path: str) -> str:
        """Gives the part of a resource's URI that follows the base."""
        return (self._db and self._first("name", "path = ? AND base = ''", path)) or path

    def of(self, path: str) -> str:
        """Gives a resource's URI."""
        return self.base + (self.name(path) if self._db else path)

    def local_name(self, path: str) -> str:
        """Gives the part of a heading's URI that follows the `space`."""
        return self.of(path).removeprefix(self.space)

    def short_name(self, path: str) -> str:
        """Gives what stands for a resource in the addresses of its documents and its history."""
        return self.name(path).removeprefix(f"{AUTH}/")

    def former(self, path: str) -> list[str]:
        """Lists the URIs that a resource had before it was moved."""
        query = f"SELECT base || name FROM {self._table} WHERE path = ? AND base != '' ORDER BY 1"
        return column(self._db, query, path) if self._db else []

    def owner(self, name: str) -> str:
        """Gives the path that was minted a name, now or before a move, if any was."""
        return self._first("path", "name = ?", name)

    def path(self, name: str) -> str:
        """Gives the path that a name stands for."""
        return self.owner(name) or name

    def path_of_short_name(self, name: str) -> str:
        """Gives the path that a `short_name` stands for."""
        space, slash, _ = name.partition("/")
        is_whole = slash and space in SPACES
        return self.owner(name) or (name if is_whole else self.path(f"{AUTH}/{name}"))

    def heading_in(self, uri: str) -> str:
        """Gives the path of the heading that an address of ours names, under any base of ours."""
        address = without_scheme(uri)
        for base in (self.base, *self.naming.former_bases):
            site = without_scheme(base)
            is_ours = address.lower().startswith(site.lower())
            if is_ours and (path := self.heading_named(address[len(site) :])):
                return path
        return ""

    def heading_named(self, address: str) -> str:
        """Reads what follows the base in the address of a heading, of its entity or of its page."""
        if found := _DOCUMENT(address):
            name = self.path_of_short_name(unquote(found[1]))
        elif found := _HEADING(address):
            name = self.path(unquote(found[1]))
        else:
            return ""
        space, _, rest = name.partition("/")
        library, slash, identifier = rest.partition("/")
        if not (slash and library and library in self.naming.sources):
            library, identifier = "", rest
        is_heading = space == AUTH and identifier
        return record_path(AUTH, library, decode_segment(identifier)) if is_heading else ""

    def _first(self, wanted: str, condition: str, value: str) -> str:
        query = f"SELECT {wanted} FROM {self._table} WHERE {condition} LIMIT 1"
        row = self._db.execute(query, (value,)).fetchone() if self._db else None
        return str(row[0]) if row else ""


def without_scheme(address: str) -> str:
    """Leaves out what people may or may not type before a host's name."""
    return _START.sub("", address)


def paths_named(name: str, uris: Uris, library: str = "") -> list[str]:
    """Lists the records that a command's argument may mean: by id, by CODE/id, by path or by URI.

    A bare id may be any source's, unless `library` names one.
    """
    address = name.removeprefix(uris.base)
    if address != name or address.startswith((f"{AUTH}/", f"{WORK}/")) or uris.owner(address):
        path = uris.heading_in(name) or uris.path(address)
        if path.startswith((AUTH, WORK)):
            return [path]
    code, _, rest = name.partition("/")
    if (named := uris.naming.library_named(code)) is not None and rest:
        libraries, name = [named], rest
    elif library:
        libraries = [uris.naming.library_named(library) or library]
    else:
        libraries = sorted({"", *uris.naming.sources})
    paths = [record_path(space, one, plain(name)) for one in libraries for space in (AUTH, WORK)]
    return paths + [path for path in [uris.heading_in(name)] if path]

"""Brings an outside store up to date by sending only what has changed since the last push."""

import json
import logging
import secrets
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

from belmarc_ld.errors import BelmarcError, SiteError
from belmarc_ld.links.outside import push_marks
from belmarc_ld.publish.graph_patch import graph_patch
from belmarc_ld.publish.outside_store import GraphStore, PushError
from belmarc_ld.records.files import atomic_write
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import READ_ERRORS
from belmarc_ld.store.site import Site

# They go in one request, which a store with transactions does at one stroke.
MOST_TRIPLES = 200_000  # about 30 MB
MOST_FOR_VIRTUOSO = 9000  # it takes 10,000 lines
_WITNESSES = 20  # triples of each kind that are looked up before and after
_FILE, _STAMP = "pushes.json", "pushes.stamp"

logger = logging.getLogger(__name__)


class PushNote:
    """Remembers in the site folder which release was last pushed to one graph of one store.

    A note that came back from a backup may be older than the store. So a second file holds the
    time at which the note's file last changed, which no copy can keep.
    """

    def __init__(self, site: Site, store: GraphStore, graph: str) -> None:
        self._site, self._path = site, site.path / _FILE
        self._stamp_path = site.path / _STAMP
        self._key = sha256(f"{store.url} {graph}".encode()).hexdigest()  # a URL may hold a key

    def release(self) -> Release | None:
        """Returns that release, if it is still kept."""
        with suppress(SiteError, ValueError, TypeError):
            name, created = self._notes().get(self._key)  # type: ignore[misc]
            if (release := self._site.release(name)) and release.manifest["created"] == created:
                return release
        return None

    def write(self, release: Release | None) -> None:
        """Notes a release, or that the graph is in doubt. Fails if an old note has to stay."""
        notes = self._notes()
        was_noted = notes.pop(self._key, None)
        if release:
            notes[self._key] = [release.name, release.manifest["created"]]
        elif not was_noted:
            return
        try:
            with atomic_write(self._path) as file:
                file.write(json.dumps(notes, indent=1).encode() + b"\n")
            with atomic_write(self._stamp_path) as file:
                file.write(self._stamp())
        except BelmarcError:
            if was_noted:
                raise
            logger.info("%s cannot be written, so the next push sends everything", self._path)

    def _notes(self) -> dict[str, list[str]]:
        with suppress(OSError, ValueError, TypeError):
            if self._stamp_path.read_bytes() == self._stamp():
                return dict(json.loads(self._path.read_bytes()))
        return {}

    def _stamp(self) -> bytes:
        return b"%d\n" % self._path.stat().st_ctime_ns


class _Changes(NamedTuple):
    removed: list[bytes]  # without blank nodes
    patterns: list[bytes]  # each a triple that leads to a blank node, and all below that
    added: list[bytes]
    new: list[bytes]  # those of `added` that were not there before, and have no blank node


def push_changes(old: Release, new: Release, store: GraphStore, graph: str) -> int | None:
    """Turns a graph that holds `old` into `new` by one update, and counts the triples sent.

    Returns None if the whole release must be pushed: the changes are too many, the graph does not
    look like `old`, or afterwards it does not look like `new`.
    """
    if new.manifest["redacted_in"] > old.name:  # so the site no longer knows what the graph has
        return None
    changes = _changes(old, new, MOST_FOR_VIRTUOSO if store.is_virtuoso else MOST_TRIPLES)
    if changes is None:
        return None
    # Stores differ in how they spell a typed value, so such a triple proves nothing.
    gone, come = (
        [line for line in lines if b'"^^<' not in line][:_WITNESSES]
        for lines in (changes.removed, changes.new)
    )

    def holds(release: Release, present: list[bytes], absent: list[bytes]) -> bool:
        found = (store.count_of(graph, lines) for lines in (present, absent))
        return store.count(graph) == release.triple_count and [*found] == [len(present), 0]

    try:
        if not (gone or come) or not holds(old, gone, come):
            return None
        push_id = secrets.token_hex(8)
        store.update(push_marks.begin(graph, push_id))
        store.update(" ;\n".join(_operations(changes, graph)))
        if holds(new, come, gone):
            store.update(push_marks.end(graph, push_id))
            return _size(changes)
        logger.warning("The store did not take the changes, so the whole release is pushed.")
    except PushError as error:
        logger.warning("%s. The whole release is pushed instead.", error)
    return None


def _changes(old: Release, new: Release, most: int) -> _Changes | None:
    changes, size = _Changes([], [], [], []), 0
    try:
        for path in new.index().paths_changed_since(old.number):
            before, after = (_triples(release, path) for release in (old, new))
            patch = graph_patch(before, after)
            roots = [line for line in patch.removed if _object(line).startswith(b"_:")]
            patterns = list(_patterns(roots, before))
            changes.removed.extend(line for line in patch.removed if line not in roots)
            changes.patterns.extend(patterns)
            changes.added.extend(patch.added)
            changes.new.extend(line for line in sorted(after - before) if b"_:" not in line)
            size += sum(map(len, patch)) + 2 * sum(one.count(b"\n") for one in patterns)
            # Some stores decode \\u before they parse, and so would change a text that has it.
            if size > most or any(b"\\u" in line.lower() for line in before ^ after):
                return None
    except READ_ERRORS:
        return None
    return changes


def _size(changes: _Changes) -> int:
    return len(changes.removed + changes.added) + sum(one.count(b"\n") for one in changes.patterns)


def _triples(release: Release, path: str) -> set[bytes]:
    stored = release.index().document(path)
    return stored.triples() if stored else set()


def _object(line: bytes) -> bytes:
    return line.split(b" ", 2)[2].removesuffix(b" .\n")


def _patterns(roots: list[bytes], triples: set[bytes]) -> Iterator[bytes]:
    """Writes each tree of blank nodes with variables, since the store has renamed its nodes."""
    about: defaultdict[bytes, list[bytes]] = defaultdict(list)
    for line in sorted(triples) if roots else ():
        about[line.partition(b" ")[0]].append(line)
    for root in roots:
        tree = [root]
        for line in tree:  # which grows meanwhile
            tree += about[_object(line)] if _object(line).startswith(b"_:") else ()
        terms = ((*line.split(b" ", 2)[:2], _object(line), b".\n") for line in tree)
        yield b" ".join(
            b"?" + term[2:] if term.startswith(b"_:") else term for row in terms for term in row
        )


def _operations(changes: _Changes, graph: str) -> Iterator[str]:
    def in_graph(triples: bytes) -> str:
        return f"{{ GRAPH <{graph}> {{\n{triples.decode()}}} }}"

    for pattern in changes.patterns:
        yield f"DELETE {in_graph(pattern)} WHERE {in_graph(pattern)}"
    if changes.removed:
        yield f"DELETE DATA {in_graph(b''.join(changes.removed))}"
    if changes.added:  # Virtuoso takes no blank node in INSERT DATA
        yield f"INSERT {in_graph(b''.join(changes.added))} WHERE {{ BIND (1 AS ?once) }}"

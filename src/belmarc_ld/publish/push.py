"""Loads a release into an outside triple store, whole or by what has changed."""

import json
import logging
import os
import re
import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from hashlib import sha256
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from pyoxigraph import NamedNode
from requests.auth import HTTPBasicAuth, HTTPDigestAuth

from belmarc_ld.errors import BelmarcError, SettingsError, SiteError
from belmarc_ld.links.outside import push_marks
from belmarc_ld.links.outside.http_client import HttpClient, HttpError, user_agent
from belmarc_ld.links.outside.urls import endpoint_url, redact
from belmarc_ld.mapping.rdf.formats import serialize_fragments
from belmarc_ld.publish.graph import graph_patch
from belmarc_ld.records.files import atomic_write
from belmarc_ld.settings import ENVIRONMENT_PREFIX
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import READ_ERRORS
from belmarc_ld.store.site import Site

USER = ENVIRONMENT_PREFIX + "PUSH_USER"
PASSWORD = ENVIRONMENT_PREFIX + "PUSH_PASSWORD"
# To connect, and to answer: replacing a national file's graph is one long request.
_TIMEOUTS = (10, 3600)
# About 3 MB, well under the 10 MB that Virtuoso takes in one request.
CHUNK_TRIPLES = 20_000
_RESOURCES = 20  # that are read at a time
# Changes go in one request, which a store with transactions does at one stroke.
MOST_TRIPLES = 200_000  # about 30 MB
MOST_FOR_VIRTUOSO = 9000  # it takes 10,000 lines
_WITNESSES = 20  # triples of each kind that are looked up before and after

logger = logging.getLogger(__name__)


class PushError(BelmarcError):
    """A release was not loaded into an outside store."""

    exit_code = 1


class GraphStore:
    """Calls a store's three services: the Graph Store Protocol at `url`, queries, and updates."""

    def __init__(self, url: str, query_url: str = "", update_url: str = "") -> None:
        self.url = endpoint_url("the store's address", url)
        path = urlsplit(url).path.rstrip("/")
        virtuoso = re.search(r"/sparql-graph-crud(-auth)?$", path)
        query, update = ["sparql" + (virtuoso[1] or "")] * 2 if virtuoso else ("query", "update")
        self.is_virtuoso = bool(virtuoso)
        beside = urljoin(url, path)
        self.query_url = endpoint_url("--query-url", query_url or urljoin(beside, query))
        self.update_url = endpoint_url("--update-url", update_url or urljoin(beside, update))
        # Nothing is repeated: triples with blank nodes would be added twice.
        self._http = HttpClient(
            user_agent(), timeout=_TIMEOUTS, retries=0, longest_wait=0, follow_redirects=False
        )

    def close(self) -> None:
        """Closes the connections to the store."""
        self._http.close()

    def add(self, graph: str, ntriples: bytes) -> None:
        """Adds triples to a graph, which is created if need be."""
        headers = {"Content-Type": "application/n-triples"}
        self._send("POST", self.url, params={"graph": graph}, data=ntriples, headers=headers)

    def delete(self, graph: str) -> None:
        """Removes a graph through the Graph Store Protocol."""
        self._send("DELETE", self.url, params={"graph": graph})

    def update(self, text: str) -> None:
        """Runs a SPARQL update."""
        self._send("POST", self.update_url, data={"update": text})

    def count(self, graph: str) -> int:
        """Counts a graph's triples through the query endpoint."""
        return self._count(f"GRAPH <{graph}> {{ ?s ?p ?o }}")

    def count_of(self, graph: str, ntriples: list[bytes]) -> int:
        """Counts how many of a few triples a graph has."""
        patterns = (
            f"{{ GRAPH <{graph}> {{ {line.decode()} }} BIND ({n} AS ?which) }}"
            for n, line in enumerate(ntriples)
        )
        return self._count(" UNION ".join(patterns)) if ntriples else 0

    def _count(self, pattern: str) -> int:
        query = f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}"
        headers = {"Accept": "application/sparql-results+json"}
        answer = self._send("POST", self.query_url, data={"query": query}, headers=headers)
        try:
            return sum(int(row["n"]["value"]) for row in json.loads(answer)["results"]["bindings"])
        except (ValueError, LookupError, TypeError):
            raise PushError(
                f"{redact(self.query_url)} is not a SPARQL endpoint; set --query-url"
            ) from None

    def _send(self, method: str, url: str, **request: Any) -> bytes:
        try:
            return self._http.send(method, url, **request).body
        except HttpError as error:
            if error.status != 401:
                raise PushError(str(error)) from None
            challenge = error.headers.get("WWW-Authenticate", "")
        # It waits to be asked, so that a store that speaks Digest never sees the password.
        user, password = os.environ.get(USER), os.environ.get(PASSWORD, "")
        if not user or self._http.auth:
            problem = "refused the credentials in" if user else "wants credentials: set"
            raise PushError(f"{redact(url)} {problem} {USER} and {PASSWORD}")
        if "digest" in challenge.lower():
            self._http.auth = HTTPDigestAuth(user, password)
        else:
            self._http.auth = HTTPBasicAuth(user.encode(), password.encode())
        return self._send(method, url, **request)


def push(
    release: Release,
    store: GraphStore,
    graph: str,
    on_loaded: Callable[[int], None] = lambda _: None,
) -> None:
    """Makes `graph` hold the triples of a release, and no others.

    They are loaded into a graph of their own and counted. The Graph Store Protocol cannot rename
    a graph, so one SPARQL MOVE then puts it in place, between two `push_marks`.
    """
    try:
        NamedNode(graph)
    except ValueError:
        raise SettingsError(f"sparql_graph must be an absolute IRI, not {graph!r}") from None
    push_id = secrets.token_hex(8)  # two pushes at once must not mix
    staging = f"urn:belmarc-ld:push:{push_id}"
    store.count(staging)  # a wrong address or password shows here, with nothing to clean up
    try:
        _check_addresses(store, staging)
        if not store.count(graph):  # an empty graph is a part of the release too
            store.update(push_marks.begin(graph, push_id))
        logger.info("Loading release %s into <%s> at %s", release.name, staging, redact(store.url))
        for lines in _chunks(release):
            store.add(staging, b"".join(lines))
            on_loaded(len(lines))
        _check_count(store, staging, release.triple_count)
        store.update(push_marks.begin(graph, push_id))
    except BaseException as error:
        _drop(store, staging)
        if isinstance(error, PushError):
            raise PushError(f"{error}; the graph <{graph}> is as it was") from None
        raise
    try:
        store.update(f"MOVE <{staging}> TO <{graph}>")
    except PushError as error:
        # Not dropped: behind a proxy that gave up waiting, the MOVE may still be reading it.
        raise PushError(
            f"{error}; the release was loaded into <{staging}>, but moving it to <{graph}> was"
            " not confirmed: push again, and drop that graph if it is still there"
        ) from None
    # The old graph may well count as many triples as the new, so counting it proves nothing alone.
    if store.count(staging):
        raise PushError(
            f"{redact(store.update_url)} accepted the MOVE, but the release is still in"
            f" <{staging}>, and <{graph}> may be the old graph: drop the former, check"
            " --update-url, and push again"
        )
    _check_count(store, graph, release.triple_count)
    store.update(push_marks.end(graph, push_id))


def _check_addresses(store: GraphStore, graph: str) -> None:
    """Proves with one triple that all three addresses lead to one store, before the long part."""
    store.add(graph, f"<{graph}> <{graph}> <{graph}> .\n".encode())
    if store.count(graph) != 1:
        raise PushError(
            f"what was loaded at {redact(store.url)} cannot be found at"
            f" {redact(store.query_url)}: check the address and --query-url"
        )
    store.update(f"DROP SILENT GRAPH <{graph}>")
    if store.count(graph):
        raise PushError(
            f"{redact(store.update_url)} accepted an update, but the store did not change:"
            " check --update-url"
        )


def _drop(store: GraphStore, graph: str) -> None:
    """Removes a graph of ours by whichever address works."""
    with suppress(PushError):
        store.update(f"DROP SILENT GRAPH <{graph}>")
    with suppress(PushError):
        if store.count(graph):
            store.delete(graph)


def _chunks(release: Release) -> Iterator[list[bytes]]:
    """Yields whole descriptions, since a blank node's label means a new node in each request."""
    lines: list[bytes] = []
    for turtle in release.turtle(_RESOURCES):
        lines += serialize_fragments(turtle, ["ntriples"])["ntriples"].splitlines(keepends=True)
        if len(lines) >= CHUNK_TRIPLES:
            yield lines
            lines = []
    if lines:
        yield lines


def _check_count(store: GraphStore, graph: str, expected: int) -> None:
    if (found := store.count(graph)) != expected:
        raise PushError(f"the store counts {found} triples where the release has {expected}")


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
            in_patterns = sum(one.count(b"\n") for one in changes.patterns)
            return len(changes.removed) + len(changes.added) + in_patterns
        logger.warning("The store did not take the changes, so the whole release is pushed.")
    except PushError as error:
        logger.warning("%s. The whole release is pushed instead.", error)
    return None


def _changes(old: Release, new: Release, most: int) -> _Changes | None:
    changes, size = _Changes([], [], [], []), 0
    try:
        for path in new.index().paths_changed_since(old.number):
            documents = (release.index().document(path) for release in (old, new))
            before, after = (one.triples() if one else set() for one in documents)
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


class PushNote:
    """Remembers in the site folder which release was last pushed to one graph of one store.

    A note that came back from a backup may be older than the store. So a second file holds the
    time at which the note's file last changed, which no copy can keep.
    """

    def __init__(self, site: Site, store: GraphStore, graph: str) -> None:
        self._site, self._path = site, site.path / "pushes.json"
        self._stamp_path = site.path / "pushes.stamp"
        self._key = sha256(f"{store.url} {graph}".encode()).hexdigest()  # a URL may hold a key

    def release(self) -> Release | None:
        """Returns that release, if it is still kept."""
        with suppress(KeyError, SiteError, ValueError, TypeError):
            name, created = self._notes()[self._key]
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

"""Loads a release into an outside store, so that a site never answers from a part of it."""

import logging
import secrets
from collections.abc import Callable
from contextlib import suppress
from itertools import chain

from pyoxigraph import NamedNode

from belmarc_ld.errors import SettingsError
from belmarc_ld.links.outside import push_marks
from belmarc_ld.links.outside.endpoints import redact
from belmarc_ld.mapping.rdf.formats import serialize_fragments
from belmarc_ld.publish.outside_store import GraphStore, PushError
from belmarc_ld.store.release import Release

_log = logging.getLogger(__name__)
# About 3 MB, well under the 10 MB that Virtuoso takes in one request.
CHUNK_TRIPLES = 20_000
_RESOURCES = 20  # that are read at a time


def push(
    release: Release,
    store: GraphStore,
    graph: str,
    *,
    chunk_triples: int = CHUNK_TRIPLES,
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
        _log.info("Loading release %s into <%s> at %s", release.name, staging, redact(store.url))
        _load(release, store, staging, chunk_triples, on_loaded)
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


def _load(
    release: Release, store: GraphStore, graph: str, size: int, on_loaded: Callable[[int], None]
) -> None:
    """Sends whole descriptions, since a blank node's label means a new node in each request."""
    waiting = b""
    for turtle in chain(release.turtle(_RESOURCES), [""]):
        waiting += serialize_fragments(turtle, ["ntriples"])["ntriples"]
        if waiting and ((count := waiting.count(b"\n")) >= size or not turtle):
            store.add(graph, waiting)
            on_loaded(count)
            waiting = b""


def _check_count(store: GraphStore, graph: str, expected: int) -> None:
    if (found := store.count(graph)) != expected:
        raise PushError(f"the store counts {found} triples where the release has {expected}")

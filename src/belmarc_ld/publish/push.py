"""Loads a release into an outside store, so that a site never answers from a part of it."""

import gzip
import logging
import secrets
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from pyoxigraph import NamedNode

from belmarc_ld.errors import SettingsError, SiteError
from belmarc_ld.links.outside import push_marks
from belmarc_ld.links.outside.endpoints import redact
from belmarc_ld.publish.outside_store import GraphStore, PushError

_log = logging.getLogger(__name__)
# About 3 MB, well under the 10 MB that Virtuoso takes in one request.
CHUNK_TRIPLES = 20_000


def push(
    dump: Path,
    triple_count: int,
    store: GraphStore,
    graph: str,
    *,
    chunk_triples: int = CHUNK_TRIPLES,
    on_loaded: Callable[[int], None] = lambda _: None,
) -> None:
    """Makes `graph` hold the triples of a gzipped N-Triples dump, and no others.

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
        _log.info("Loading %s into <%s> at %s", dump, staging, redact(store.url))
        _load(dump, store, staging, chunk_triples, on_loaded)
        _check_count(store, staging, triple_count)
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
    _check_count(store, graph, triple_count)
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


def split_ntriples(lines: Iterable[bytes], size: int) -> Iterator[list[bytes]]:
    """Cuts a dump into runs of at least `size` triples, but for the last, that share no blank node.

    A label means a new node in each request, so a run ends only between two resources, counting
    a hash IRI with its document, and only when every blank node in it has been both mentioned
    and described.
    """
    chunk: list[bytes] = []
    resource = b""
    mentioned: set[bytes] = set()
    described: set[bytes] = set()
    for line in lines:
        if not line.startswith((b"<", b"_:")):
            continue
        subject, _, rest = line.split(None, 2)
        if subject.startswith(b"_:"):
            described.add(subject)
        elif (following := subject[:-1].partition(b"#")[0]) != resource:
            resource = following
            if mentioned == described:
                mentioned, described = set(), set()
                if len(chunk) >= size:
                    yield chunk
                    chunk = []
        if rest.startswith(b"_:"):
            mentioned.add(rest.split()[0])
        chunk.append(line)
    if chunk:
        yield chunk


def _load(
    dump: Path, store: GraphStore, graph: str, size: int, on_loaded: Callable[[int], None]
) -> None:
    try:
        with gzip.open(dump) as lines:
            for chunk in split_ntriples(lines, size):
                store.add(graph, b"".join(chunk))
                on_loaded(len(chunk))
    except (OSError, EOFError, zlib.error) as error:
        raise SiteError(f"{dump} cannot be read ({error}); build the release again") from None


def _check_count(store: GraphStore, graph: str, expected: int) -> None:
    if (found := store.count(graph)) != expected:
        raise PushError(f"the store counts {found} triples where the release has {expected}")

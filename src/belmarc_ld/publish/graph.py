"""Makes the triple store of a release: from the last one's by a patch, or else by loading it.

RocksDB never changes a table file, so releases share those by hard links, and each is whole.

Left to itself, the bulk loader takes 1.5 GB and more, so it is given batches. Its keys are hashes:
each batch's files overlap all the others, and RocksDB would merge them again as each comes in.
So its merging gives way to the loading, and nearly all of it is done once, at the end.
"""

import logging
import os
import re
import shutil
import sys
from collections import deque
from collections.abc import Iterator, Set
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import BlankNode, Quad, RdfFormat, Store, parse

from belmarc_ld.mapping.rdf.turtle import HEADER
from belmarc_ld.publish.workers import Workers
from belmarc_ld.store.damage import crc_of
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.manifest import Manifest
from belmarc_ld.store.release import Release
from belmarc_ld.store.site import link_or_copy, put_in_place

_HAS_BLANK_NODE = re.compile(rb"^_:| _:\w+ \.$").search
_TYPED = b'"^^<'

# A batch needs about 1,000 bytes of memory a triple, and is one more open file in the last merge.
_BATCH_TRIPLES = (250_000, 750_000)
_BATCHES = 160
_MOST_THREADS = 2
_NICENESS = 10  # not the most: on a busy machine, the last merge must still get its turn
# Patches leave dead triples behind, which slow queries. Beyond these the store is loaded afresh.
MOST_PATCHED_SHARE = 0.25  # of its triples, in all patches together
MOST_TRIPLES_IN_A_PATCH = 500_000  # it is one transaction, in memory

logger = logging.getLogger(__name__)


class GraphPatch(NamedTuple):
    """Holds lines of N-Triples to take out of a store, and then to put into it."""

    removed: list[bytes]
    added: list[bytes]


def graph_patch(old: Set[bytes], new: Set[bytes]) -> GraphPatch:
    """Says how to turn one resource's triples into its new ones.

    Loading has renamed the blank nodes. So if any of them changes, all are removed by the triples
    that lead to them, and added anew.
    """
    old_blank, new_blank = (set(filter(_HAS_BLANK_NODE, lines)) for lines in (old, new))
    removed, added = set(old - new), set(new - old)
    if old_blank != new_blank:
        removed = {line for line in removed | old_blank if not line.startswith(b"_:")}
        added |= new_blank
    if any(_TYPED in line for line in removed):  # the store keeps one spelling of each value
        added |= {line for line in new - new_blank if _TYPED in line}
    return GraphPatch(sorted(removed), sorted(added))


def patch_graph(last: Path, folder: Path, patch: GraphPatch) -> None:
    """Makes a checkpoint of the last store, and applies a patch to that."""
    folder.mkdir()
    for path in last.iterdir():
        if path.suffix == ".sst":
            link_or_copy(path, folder / path.name)
        elif not path.name.startswith(("LOG", "LOCK")):
            shutil.copyfile(path, folder / path.name)
    store = Store(folder)
    try:
        for quad in parse(b"".join(patch.removed), RdfFormat.N_TRIPLES, lenient=True):
            _remove(store, quad)
        store.flush()  # with two new files, RocksDB merges them into the earlier patches' file
        store.extend(parse(b"".join(patch.added), RdfFormat.N_TRIPLES, lenient=True))
        store.flush()
    finally:
        del store  # closes it, also while a traceback is kept


def _patch_or_load(last: Release, release: Release, folder: Path, patch: GraphPatch) -> None:
    """Patches the last store, or loads a new one if the patch runs into a corrupt block."""
    try:
        patch_graph(last.store_path, folder, patch)
    except RuntimeError:  # which is how Oxigraph reports that
        shutil.rmtree(folder)
        load_graph(release, folder, 1)


def _remove(store: Store, quad: Quad) -> None:
    if not isinstance(quad.object, BlankNode):
        store.remove(quad)
        return
    waiting = [
        found
        for found in store.quads_for_pattern(quad.subject, quad.predicate, None)
        if isinstance(found.object, BlankNode)
    ]
    while waiting:
        store.remove(found := waiting.pop())
        if isinstance(found.object, BlankNode):
            waiting += store.quads_for_pattern(found.object, None, None)


class GraphWriter:
    """Gathers a draft's changes, and makes its triple store of them."""

    def __init__(self, draft: Draft) -> None:
        self._folder, self._live = draft.scratch / "graph", draft.live
        self._patch, self._triples = GraphPatch([], []), 0

    def add(self, patch: GraphPatch) -> None:
        """Appends the changes of some resources."""
        self._triples += len(patch.removed) + len(patch.added)
        if self._triples <= MOST_TRIPLES_IN_A_PATCH:
            self._patch.removed.extend(patch.removed)
            self._patch.added.extend(patch.added)

    def start(self, workers: Workers, release: Release, *, afresh: bool) -> Future[None]:
        """Begins to patch or to load the store of a saved draft, and notes which it is."""
        if (live := self._live) and not afresh and self._triples <= MOST_TRIPLES_IN_A_PATCH:
            patched = live.manifest["patched_triples"] + self._triples
            if patched <= MOST_PATCHED_SHARE * live.triple_count:
                logger.info("The triple store is patched with %d triples", self._triples)
                release.manifest["patched_triples"] = patched
                return workers.submit(_patch_or_load, live, release, self._folder, self._patch)
        if release.triple_count > _BATCH_TRIPLES[0]:
            workers.start()
        # In a first build the dumps keep the other cores busy, and a thread costs a batch's memory.
        return workers.submit(load_graph, release, self._folder, workers.count if live else 1)

    def finish(self, release: Release, manifest: Manifest) -> None:
        """Puts the store into the site, and lists its files. Its log and its lock are no data."""
        files = [
            path for path in self._folder.iterdir() if not path.name.startswith(("LOG", "LOCK"))
        ]
        last = self._live.manifest["graph"] if self._live else {}
        manifest["graph"] = {
            path.name: last[path.name]
            if path.stat().st_nlink > 1
            else [path.stat().st_size, crc_of(path)]
            for path in sorted(files)
        }
        put_in_place(self._folder, release.store_path)


def load_graph(release: Release, folder: Path, threads: int) -> None:
    """Loads a release into a new store. More than one batch is a job for a worker.

    Ctrl-C cannot stop the merge, and its threads keep their low priority while the process lives.
    """
    to_merge, threads = release.triple_count > _BATCH_TRIPLES[0], min(threads, _MOST_THREADS)
    with ThreadPoolExecutor(1) as opener:
        store = opener.submit(_open_at_low_priority if to_merge else Store, folder).result()
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[None]] = deque()
        for batch in _batches(release):
            if len(running) == threads:
                running.popleft().result()
            running.append(pool.submit(store.bulk_load, batch, RdfFormat.TURTLE, lenient=True))
        for load in running:
            load.result()
    store.flush()
    if to_merge:
        store.optimize()


def _batches(release: Release) -> Iterator[bytes]:
    """Divides the graph between whole descriptions, since each load renames blank nodes."""
    least, most = _BATCH_TRIPLES
    triples, batch, size = min(max(release.triple_count // _BATCHES, least), most), [], 0
    for turtle in release.turtle(200):
        batch.append(turtle.encode())
        if (size := size + turtle.count("\n")) >= triples:
            yield b"".join([HEADER.encode(), *batch])
            batch, size = [], 0
    yield b"".join([HEADER.encode(), *batch])


def _open_at_low_priority(folder: Path) -> Store:
    """Opens the store at a low priority, which on Linux its merging threads inherit."""
    if sys.platform == "linux":
        os.nice(_NICENESS)
    return Store(folder)

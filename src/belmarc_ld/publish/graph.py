"""Loads the embedded triple store of a release.

Left to itself, the bulk loader takes 1.5 GB and more, so it is given batches. Its keys are hashes:
each batch's files overlap all the others, and RocksDB would merge them again as each comes in.
So its merging gives way to the loading, and nearly all of it is done once, at the end.
"""

import logging
import os
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from pyoxigraph import RdfFormat, Store

from belmarc_ld.mapping.rdf.turtle import HEADER
from belmarc_ld.publish.differences import ChunkChanges
from belmarc_ld.publish.gzip_parts import ByteRange, GzipFile
from belmarc_ld.publish.store_patch import patch_store
from belmarc_ld.publish.workers import Workers
from belmarc_ld.store.folder import STORE, Release
from belmarc_ld.store.manifest import Manifest

# A batch needs about 16 times its size in memory, and is one more open file in the last merge.
_BATCH_MEGABYTES = (16, 48)
_BATCHES = 100
_MOST_THREADS = 2
_NICENESS = 10  # not the most: on a busy machine, the last merge must still get its turn
# Patches leave dead triples behind, which slow queries. Beyond these the store is loaded afresh.
MOST_PATCHES = 30
MOST_PATCHED_SHARE = 0.25  # of its triples, in all patches together
MOST_TRIPLES_IN_A_PATCH = 500_000  # it is one transaction, in memory

logger = logging.getLogger(__name__)


class StoreWriter:
    """Patches the last release's store if that may be reused and little has changed."""

    def __init__(self, release: Path, scratch: Path, reused: Release | None) -> None:
        self._folder, self._reused = release / STORE, reused
        self._removed = GzipFile(scratch / "store-removed.nt.gz")
        self._added = GzipFile(scratch / "store-added.nt.gz")
        self._triples = 0
        self._is_patched = False

    def add(self, changes: ChunkChanges) -> None:
        """Appends a chunk's changes to the patch."""
        self._triples += changes.store_triples
        if self._triples <= MOST_TRIPLES_IN_A_PATCH:
            self._removed.add(changes.store_removed)
            self._added.add(changes.store_added)

    def start(self, workers: Workers, turtle_dump: GzipFile, manifest: Manifest) -> Future[None]:
        """Begins to patch or to load the store, and notes which in the manifest."""
        if last := self._reused:
            patches = [*last.manifest.get("store_patches", []), self._triples]
            if (
                len(patches) <= MOST_PATCHES
                and sum(patches) <= MOST_PATCHED_SHARE * last.triple_count
                and self._triples <= MOST_TRIPLES_IN_A_PATCH
            ):
                logger.info("The triple store is patched with %d triples", self._triples)
                manifest["store_patches"], self._is_patched = patches, True
                self._removed.close()
                self._added.close()
                files = self._removed.path, self._added.path
                return workers.submit(patch_store, last.store_path, self._folder, *files)
        batches = batches_of(turtle_dump)
        if len(batches) > 1:
            workers.start()
        return workers.submit(load_store, batches, self._folder, workers.count)

    @contextmanager
    def finishing(self, started: Future[None]) -> Iterator[None]:
        """Waits for what `start` began, and lets RocksDB merge the patches while the block runs.

        Each lookup of a query seeks in every layer of files. RocksDB makes one layer of all patches
        in the background, but gives up when the store is closed, and cannot be waited for.
        """
        if not self._is_patched:
            yield
            started.result()
            return
        started.result()
        store = Store(self._folder)
        try:
            yield
        finally:
            del store  # closes it, also while a traceback is kept


def batches_of(turtle_dump: GzipFile) -> list[ByteRange]:
    """Divides the dump between whole descriptions, since each load renames blank nodes."""
    least, most = (megabytes << 20 for megabytes in _BATCH_MEGABYTES)
    return list(turtle_dump.byte_ranges(min(max(turtle_dump.size // _BATCHES, least), most)))


def load_store(batches: list[ByteRange], folder: Path, threads: int) -> None:
    """Loads the batches into a new store. More than one batch is a job for a worker.

    Ctrl-C cannot stop the merge, and its threads keep their low priority while the process lives.
    """
    to_merge = len(batches) > 1
    with ThreadPoolExecutor(1) as opener:
        store = opener.submit(_open_at_low_priority if to_merge else Store, folder).result()
    with ThreadPoolExecutor(min(threads, _MOST_THREADS)) as pool:
        list(pool.map(partial(_load, store), batches))
    store.flush()
    if to_merge:
        store.optimize()


def _open_at_low_priority(folder: Path) -> Store:
    """Opens the store at a low priority, which on Linux its merging threads inherit."""
    if sys.platform == "linux":
        os.nice(_NICENESS)
    return Store(folder)


def _load(store: Store, batch: ByteRange) -> None:
    store.bulk_load(HEADER.encode() + batch.read(), RdfFormat.TURTLE, lenient=True)

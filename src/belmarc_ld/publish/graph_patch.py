"""Makes a release's triple store from the last one's files and the triples that have changed.

RocksDB never changes a table file, so releases share those by hard links, and each is whole.
"""

import re
import shutil
from collections.abc import Set
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import BlankNode, Quad, RdfFormat, Store, parse

from belmarc_ld.store.site import link_or_copy

_HAS_BLANK_NODE = re.compile(rb"^_:| _:\w+ \.$").search
_TYPED = b'"^^<'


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

"""Tells a build what the site has published, so that no URI is lost."""

import sqlite3
from collections.abc import Iterator, Mapping, Set
from contextlib import closing
from dataclasses import dataclass, field

from belmarc_ld.links.tombstones import LastKnown
from belmarc_ld.mapping.uris import id_in
from belmarc_ld.store.folder import Release
from belmarc_ld.store.schema import attach_index
from belmarc_ld.store.tables import AliasRank


@dataclass(frozen=True)
class ReleaseHistory:
    """Answers the tombstones' questions from the release that a new one is based on.

    A withdrawn release keeps its URIs answering, and none of its merges count.
    """

    basis: Release | None = None
    withdrawn: Release | None = None
    salvaged: Mapping[str, LastKnown] = field(default_factory=dict)  # from a damaged release
    forgotten_paths: Set[str] = frozenset()

    def paths(self) -> Iterator[str]:
        """Yields the path of every record and tombstone, each once."""
        releases = self._releases()
        for place, release in enumerate(releases):
            earlier = [one.index() for one in releases[:place]]
            for path in release.index().record_paths():
                if not earlier or not any(index.has_record(path) for index in earlier):
                    yield path
        for path in self.salvaged:
            if not any(release.index().has_record(path) for release in releases):
                yield path

    def last_known(self, path: str) -> LastKnown | None:
        """Returns the record or tombstone at a path."""
        found = (_find(release, path) for release in self._releases())
        known = next(filter(None, found), self.salvaged.get(path))
        return self._screened(known) if known else None

    def successors(self, path: str) -> list[LastKnown]:
        """Returns the successors that a record itself named, and not those that claimed its id."""
        index = self.basis.index() if self.basis else None
        heading = index.heading_at(path) if index else None
        if not index or not heading or not (steps := index.next_successors(heading.row_id)):
            return []
        if index.taken_over(path):  # format 1 kept a claim for good, also after its correction
            return []
        claimants = index.with_alias(heading.id, AliasRank.FORMER)
        return [self._screened(LastKnown.of(step)) for step in steps if step not in claimants]

    def former_ids(self) -> Iterator[tuple[str, str]]:
        """Yields the path of a record with each of its former ids."""
        if not self.basis:
            return
        with closing(sqlite3.connect("", uri=True)) as db:
            attach_index(db, self.basis.index_path)
            db.create_function("id_in", 1, id_in)
            # In format 1, only the second has the former ids of tombstones.
            yield from db.execute(
                f"""SELECT h.path, a.id FROM index_alias a CROSS JOIN index_heading h USING (row_id)
                    WHERE rank = {AliasRank.FORMER}
                    UNION SELECT target, id_in(path) FROM index_former"""
            )

    def forgotten(self) -> Set[str]:
        """Returns the paths whose tombstones may have no text."""
        return self.forgotten_paths

    def _releases(self) -> list[Release]:
        return [release for release in (self.basis, self.withdrawn) if release]

    def _screened(self, known: LastKnown) -> LastKnown:
        is_forgotten = known.path in self.forgotten_paths
        return known._replace(label="", language="") if is_forgotten else known


def _find(release: Release, path: str) -> LastKnown | None:
    heading = release.index().heading_at(path)
    return LastKnown.of(heading) if heading and heading.record_type != "cited" else None

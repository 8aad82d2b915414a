"""Finds what a release changes: triples added and removed, and the activities of each heading."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from belmarc_ld.mapping.privacy import Privacy
from belmarc_ld.publish.content import lost_content
from belmarc_ld.publish.gzip_parts import Part, compress
from belmarc_ld.publish.store_patch import StorePatch, store_patch
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.documents import Document
from belmarc_ld.store.feed import Activity
from belmarc_ld.store.index import Index, PublishedState
from belmarc_ld.store.resources import Resource

_RECORD_TYPES = ("authority", "reference", "explanatory", "work")


class ChunkChanges(NamedTuple):
    """Holds how a chunk differs from the last release."""

    added: Part
    removed: Part
    store_removed: Part
    store_added: Part
    store_triples: int  # in those two
    activities: list[Activity]
    changed_paths: list[str]  # of the records with other triples or other public fields
    counts: Counter[tuple[bool, str]]  # by whether it is a work, and a field of outcome.Changes
    losses: list[tuple[int, RawFinding]]  # each with the row id of its record


@dataclass(slots=True)
class Differences:
    """Compares resources with the last release. That is exact: each triple has one resource."""

    last_index: Index | None
    same_base: bool = True
    continues_feed: bool = True
    patches_store: bool = False
    privacy: Privacy = field(default_factory=Privacy)
    _store: StorePatch = field(default_factory=lambda: StorePatch([], []))
    _added: list[bytes] = field(default_factory=list)
    _removed: list[bytes] = field(default_factory=list)
    _activities: list[Activity] = field(default_factory=list)
    _changed_paths: list[str] = field(default_factory=list)
    _counts: Counter[tuple[bool, str]] = field(default_factory=Counter)
    _losses: list[tuple[int, RawFinding]] = field(default_factory=list)

    def compare(
        self, resource: Resource, document: Document, digest: bytes, *, may_lose: bool
    ) -> None:
        """Notes how a resource's document differs from the published one.

        With `may_lose`, the record has less because we withhold it, which is no accident.
        """
        index = self.last_index
        state = index.published_state(resource.path) if index else None
        stored = index.document(resource.path) if index and state else None
        before = stored.document if stored else None
        has_other_triples = not (state and state.digest == digest) and self._patch(before, document)
        if resource.record_type not in _RECORD_TYPES:
            return
        if not (state and state.record_type in _RECORD_TYPES and self.same_base):
            state = None  # its URI has named no record so far
        if has_other_triples:
            self._counts[resource.record_type == "work", _fate(resource, state)] += 1
        if has_other_triples or not self.continues_feed:
            self._activities += [
                Activity(name, resource.path, resource.record_type)
                for name in self._activity_types(resource, state)
            ]
        if has_other_triples or (before and before.marc != document.marc):
            self._changed_paths.append(resource.path)
            stays_in_use = state and not state.deleted and not resource.deleted
            if before and stays_in_use and not may_lose:
                loss = lost_content(before, document, self.privacy)
                if loss:
                    self._losses.append((resource.row_id, loss))

    def note_triples(self, old: set[bytes], new: set[bytes]) -> None:
        """Notes a resource's triples before and after, for the feed and for the store."""
        if self.continues_feed:
            self._added += sorted(new - old)
            self._removed += sorted(old - new)
        if self.patches_store:
            patch = store_patch(old, new)
            self._store.removed.extend(patch.removed)
            self._store.added.extend(patch.added)

    def changes(self) -> ChunkChanges:
        """Returns all that was noted."""
        return ChunkChanges(
            added=compress(b"".join(self._added)),
            removed=compress(b"".join(self._removed)),
            store_removed=compress(b"".join(self._store.removed)),
            store_added=compress(b"".join(self._store.added)),
            store_triples=sum(map(len, self._store)),
            activities=self._activities,
            changed_paths=self._changed_paths,
            counts=self._counts,
            losses=self._losses,
        )

    def _patch(self, before: Document | None, after: Document) -> bool:
        """Notes the triples that come and go, and tells whether there are any."""
        if not before and not self.continues_feed:
            return True
        old, new = before.triples() if before else set(), after.triples()
        self.note_triples(old, new)
        return old != new

    def _activity_types(self, resource: Resource, state: PublishedState | None) -> list[str]:
        """A consumer must meet Add or Create before any other activity, also for a tombstone."""
        if state and self.continues_feed:
            return ["Deprecate" if resource.deleted and not state.deleted else "Update"]
        first = "Create" if self.continues_feed and self.same_base else "Add"
        return [first, "Deprecate"] if resource.deleted else [first]


def _fate(resource: Resource, state: PublishedState | None) -> str:
    if resource.deleted and not (state and state.deleted):
        return "deprecated"
    return "updated" if state else "created"

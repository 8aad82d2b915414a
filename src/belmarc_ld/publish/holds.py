"""Holds back each record that would make its URI name another thing, or go back in time."""

from collections import Counter

from belmarc_ld.mapping.rdf.description import Description
from belmarc_ld.mapping.uris import id_in, library_in
from belmarc_ld.publish.entries import Entry, Fate
from belmarc_ld.publish.guards import OLDER, OTHER_THING, VANISHING, Suspects, is_work
from belmarc_ld.publish.identity import Evidence, Verdict, are_related, other_thing
from belmarc_ld.publish.inbox import Inbox
from belmarc_ld.publish.versions import Version, latest_believable, order_of
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.history import History
from belmarc_ld.store.holds import APPROVED, HELD, REJECTED, Hold
from belmarc_ld.store.packing import unpack, unpack_description
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading, SourceRow, State
from belmarc_ld.store.tables import AliasRank, Rows

HOLDING_RULES = (
    "kind-changed",
    "heading-replaced",
    "label-taken",
    "other-life",
    "other-outside-id",
    *("version-went-back", "older-than-published", "deletion-undone"),
)
_DELETED = (State.DELETED, State.BARE)


class Judge:
    """Compares the records of one input with what a release says at their URIs.

    `holds` begins as those of earlier nights, with the library's decisions, and ends as tonight's.
    """

    def __init__(
        self, inbox: Inbox, live: Release, holds: dict[str, Hold], *, update: bool, force: bool
    ) -> None:
        self._inbox, self._live, self._update, self._force = inbox, live, update, force
        self._index, self._history = live.index(), History(live)
        self.holds, self._earlier = holds, dict(holds)
        for path in self._earlier:
            if inbox.arrived(path) or (not update and library_in(path) == inbox.library):
                del holds[path]
        self.suspects: Suspects = Counter()
        self._lost_titles: dict[str, str] = {}  # each with the id of the work that had it
        self._retitled: list[tuple[int, dict[str, str]]] = []  # works, by row id of the input

    def admits(self, new: Version, stored: SourceRow, published: IndexedHeading | None) -> bool:
        """Tells whether a record may take the place of the published one, and else holds it."""
        entry, source, path = new.entry, new.entry.source, stored.path
        if source.state == State.HIDDEN:  # which must never wait
            return True
        published = published or IndexedHeading(0, path, id_in(path), "authority", deleted=1)
        self.suspects[is_work(path), VANISHING] += (
            source.state in _DELETED and not published.deleted
        )
        last, said = self._history.last_in_use(published)
        details = {"heading": new.row.label or new.row.id or published.id, "other": last.name}
        details |= {"version": source.version, "published": stored.version or last.modified}
        verdict = self._other_thing(new, last, said, published, details)
        older = self._older(new, stored, last)
        earlier, decision = self._earlier.get(path), HELD
        if earlier and earlier.source.digest == source.digest:
            decision = earlier.decision
        if (verdict or older) and decision == HELD:
            self.suspects[is_work(path), OTHER_THING if verdict else OLDER] += 1
        if not verdict or verdict.is_doubt:
            verdict = older or verdict
        if not verdict:
            return True
        if not verdict.is_doubt:
            decision = details["hold"] = APPROVED if self._force else decision
        if is_held := not verdict.is_doubt and decision in (HELD, REJECTED):
            held = source._replace(rows=b"", identifier=source.identifier or stored.identifier)
            self.holds[path] = Hold(held, verdict.code, details, decision)
            self._inbox.put(entry._replace(fate=Fate.HELD.value))
        was = unpack(stored.record).decode() if stored.record else said.marc
        beside = {"published_record": was} if was and not verdict.is_doubt else {}
        self._inbox.add_finding(entry, RawFinding(verdict.code, details | beside, "001"))
        return not is_held

    def report_titles(self) -> None:
        """Reports each work with a title that another has just lost. Many may share a title."""
        for row_id, details in self._retitled:
            if owner := self._lost_titles.get(details["heading"]):
                entry = next(self._inbox.entries("row_id = ?", row_id))
                finding = RawFinding("label-taken", details | {"id": owner}, "001")
                self._inbox.add_finding(entry, finding)
                self.suspects[True, OTHER_THING] += 1

    def _other_thing(
        self,
        new: Version,
        last: IndexedHeading,
        said: Description,
        published: IndexedHeading,
        details: dict[str, str],
    ) -> Verdict | None:
        """Judges the identity of a record. It adds to the `details` whose label it has taken."""
        if not new.row.label:
            return None
        rows, row = Rows.unpack(new.entry.source.rows), new.row
        after = Evidence.of(row, unpack_description(new.entry.description), rows.outside)
        before = Evidence.of(last, said)
        verdict = other_thing(before, after, was_deleted=bool(published.deleted))
        if is_work(row.path):
            if row.label != last.label and not row.deleted and not verdict:
                self._retitled.append((new.entry.row_id, details))
            if row.label != last.label:
                self._lost_titles[last.label] = last.id
            return verdict
        if row.key == last.key or not last.label or (verdict and verdict.code == "kind-changed"):
            return verdict
        former = {one.id for one in rows.alias if one.rank == AliasRank.FORMER}
        for owner in self._index.with_key(row.key):
            is_alike = (owner.language, owner.library) == (row.language, row.library)
            if owner.record_type == "cited" or not is_alike:
                continue
            tonight = self._inbox.arrived(owner.path)
            if owner.id in former or (tonight and tonight.source.state in _DELETED):
                return None  # the heading that survives a merge may well take the other's label
            if not owner.deleted and last.label not in after.names:
                details["id"] = owner.id
                is_sure = (verdict and not verdict.is_doubt) or not are_related(
                    row.label, last.label
                )
                return Verdict("label-taken", is_doubt=not is_sure)
        return verdict

    def _older(self, new: Version, stored: SourceRow, last: IndexedHeading) -> Verdict | None:
        """Tells an older version, and a record that has not been edited since it was deleted.

        One that an export only lacked comes back freely, unless the whole file is an older one.
        """
        source = new.entry.source
        order = order_of(new, Version(Entry(stored), last))
        comes_back = source.state == State.IN_USE and stored.state != State.IN_USE
        has_older_005 = "" < new.time < stored.version <= latest_believable()
        if (order < 0 or (has_older_005 and not (source.bare or stored.bare))) and not comes_back:
            return Verdict("older-than-published" if self._update else "version-went-back")
        if not comes_back or order > 0:
            return None
        is_gone = stored.state in _DELETED and not (stored.bare and source.datestamp)
        newest = self._live.manifest["newest"].get(self._inbox.library, "")
        is_old_file = stored.state == State.VANISHED and self._inbox.newest < newest
        is_unedited = "" < new.time <= max(last.modified, "" if stored.bare else stored.version)
        is_older = order < 0 or "" < new.time < last.modified <= latest_believable()
        if is_older or (is_unedited and (is_gone or is_old_file)):
            return Verdict("deletion-undone")
        return None

"""Settles what a run is to publish at each path: one of its records, or a tombstone."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from belmarc_ld.mapping.erasure import hidden_stub
from belmarc_ld.mapping.uris import AUTH, WORK, beside, id_in, record_path
from belmarc_ld.publish.entries import Batch, Entry, Fate, load_batch, map_entry, placed
from belmarc_ld.publish.inbox import CHOSEN, Inbox
from belmarc_ld.publish.rows import MappingOptions, remains_in
from belmarc_ld.publish.versions import (
    Version,
    latest_believable,
    newest,
    of_one_thing,
    reason_against,
)
from belmarc_ld.records.envelopes import Envelope
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Reading, Record, deletion_record
from belmarc_ld.store.databases import column
from belmarc_ld.store.index import Index
from belmarc_ld.store.schema import IndexedHeading, SourceRow, State
from belmarc_ld.store.sources import Remains, with_record
from belmarc_ld.store.tables import AliasRank, HeadingRow, Rows

_SAMPLE = 20  # records of the same repository, which show how it makes its identifiers
_DELETED_WORK = "00000dam  2200000   450 "

Admits = Callable[[Version, SourceRow, IndexedHeading | None], bool]
_WHOLE = (State.IN_USE, State.DELETED)  # records that speak for themselves


class DeletionResolver(NamedTuple):
    """Turns deleted headers into deleted records."""

    inbox: Inbox
    has_site: bool

    def resolve(self, deletion: Envelope) -> Record | RawFinding:
        """Makes the record that a header stands for, or says why there is none."""
        details = {"identifier": deletion.identifier}
        if paths := self.inbox.paths_with(deletion.identifier):
            paths = [path for path in paths if not self._has_other_source(path, deletion)]
            is_sure = True
        else:
            paths = self._guesses(deletion)
            is_sure = all(self._fits_repository(path, deletion) for path in paths)
        if len(paths) == 1 and is_sure:
            return _record(paths[0], deletion)
        if paths:
            return RawFinding("doubtful-deletion", {**details, "paths": ", ".join(paths)})
        # A conversion has no past, and its reader may well know the heading.
        for guess in deletion.id_guesses[:1] if not self.has_site else ():
            path = record_path(AUTH, self.inbox.library, guess)
            if not self.inbox.arrived(path) and self._fits_repository(path, deletion):
                return _record(path, deletion)
        return RawFinding("unknown-deletion", details)

    def _has_other_source(self, path: str, deletion: Envelope) -> bool:
        """A provider may delete an item, and give its record again as a new one."""
        others = set(self.inbox.identifiers_at(path)) - {deletion.identifier}
        return not all(map(self.inbox.is_deleted, others))

    def _guesses(self, deletion: Envelope) -> list[str]:
        """Finds records that came in a file, and whose id the identifier ends in."""
        for guess in deletion.id_guesses:
            paths = [
                path
                for path in (record_path(one, self.inbox.library, guess) for one in (AUTH, WORK))
                if self.inbox.arrived(path) or self.inbox.stored(path)
                if not self.inbox.identifiers_at(path)
            ]
            if paths:
                return [path for path in paths if self._fits_repository(path, deletion)] or paths
        return []

    def _fits_repository(self, path: str, deletion: Envelope) -> bool:
        """Koha numbers its books and its authorities apart, so book 4 must not delete heading 4."""
        prefix = re.sub(r"[^:/]*$", "", deletion.identifier)
        known = self.inbox.some_beginning_with(prefix, _SAMPLE)
        spaces = {other.partition("/")[0] for _, other in known}
        return (not known or path.partition("/")[0] in spaces) and all(
            identifier.endswith(id_in(other)) for identifier, other in known
        )


def _record(path: str, deletion: Envelope) -> Record:
    record = deletion_record(id_in(path))
    if digits := re.sub(r"\D", "", deletion.datestamp):
        record = record._replace(fields=(*record.fields, Field("005", data=f"{digits:0<14}.0")))
    return record._replace(leader=_DELETED_WORK) if path.startswith(f"{WORK}/") else record


class Settler:
    """Compares the entries of an inbox with each other, and with what a site has published."""

    def __init__(self, inbox: Inbox, options: MappingOptions, index: Index | None = None) -> None:
        self._inbox, self._options, self._index = inbox, options, index

    def settle_input(self, admits: Admits | None = None, *, update: bool = False) -> None:
        """Leaves one entry of the input for each path, and reports the others.

        It takes the place of the site's own version only if `admits` says so.
        """
        inbox = self._inbox
        self._resolve_deletions()
        doubtful = column(
            inbox.db,
            f"""SELECT path FROM entry WHERE +{CHOSEN} GROUP BY path
                HAVING count(*) > 1 OR fate = {Fate.NEW} AND (
                    state IN ('{State.BARE}', '{State.HIDDEN}')
                    OR EXISTS (SELECT 1 FROM source WHERE source.path = entry.path))""",
        )
        for path in doubtful:
            entries = list(inbox.entries(f"path = ? AND +{CHOSEN} ORDER BY row_id", path))
            self._settle(path, entries, admits)
        self._follow_identifiers(update)
        for entry in self._chosen("version > ?", latest_believable()):
            details = {"version": entry.source.version}
            inbox.add_finding(entry, RawFinding("future-version", details, "005"))
        for entry in self._chosen(f"state = '{State.HIDDEN}'"):
            is_erased = entry.source.path in self._options.erasures.paths
            inbox.add_finding(
                entry, RawFinding("forgotten-in-use" if is_erased else "hidden-record", {})
            )

    def leave_out_erased(self) -> None:
        """Leaves out each record that brings an erased person back under a new id."""
        inbox, erasures = self._inbox, self._options.erasures
        is_new = "NOT EXISTS (SELECT 1 FROM source WHERE source.path = entry.path)"
        entries = inbox.entries(f"fate = {Fate.NEW} AND {is_new}") if erasures.paths else ()
        for entry in [
            one
            for one in entries
            if any(erasures.is_person(row.label) for row in Rows.unpack(one.source.rows).heading)
        ]:
            inbox.put(entry._replace(source=SourceRow("", ""), fate=Fate.REPLACED.value))
            inbox.db.execute("DELETE FROM run_finding WHERE row_id = ?", (entry.row_id,))
            inbox.add_finding(entry, RawFinding("forgotten-with-new-id", {}))

    def missing(self) -> list[str]:
        """Lists the paths of its source's records in use that the input lacks."""
        return self._lacking(State.IN_USE)

    def spoilt(self) -> Iterator[str]:
        """Yields the paths that the records that were left out may have."""
        for entry in self._inbox.entries(f"fate = {Fate.LEFT_OUT}"):
            paths = self._inbox.paths_with(entry.source.identifier)
            if entry.record_id and not paths:
                paths = [
                    record_path(space, self._inbox.library, entry.record_id)
                    for space in (AUTH, WORK)
                ]
            yield from paths

    def merged(self) -> Iterator[str]:
        """Yields the paths whose ids a changed record of the input has as its former ids."""
        for entry in self._inbox.entries(f"fate = {Fate.NEW} AND position"):
            aliases = Rows.unpack(entry.source.rows).alias
            yield from (
                beside(entry.source.path, one.id) for one in aliases if one.rank == AliasRank.FORMER
            )

    def drop_hidden(self) -> None:
        """Keeps only the id of each hidden record that the input lacks, so that it stays away."""
        for path in self._lacking(State.HIDDEN):
            source, stub = self._inbox.stored(path), hidden_stub(path)
            if source and with_record(source, stub).digest != source.digest:
                self._inbox.put(self._mapped(Entry(with_record(source, stub))))

    def vanished(self, path: str, *, with_merges: bool = True) -> SourceRow:
        """Makes the source of a tombstone for a published record. It is still to be mapped."""
        stored, remains = self._inbox.stored(path), self._remains(path)
        assert stored
        if remains and not with_merges:
            remains = remains._replace(successors=(), former_ids=())
        text = remains.write() if remains else ""
        return stored._replace(digest=b"", version="", tenths="", remains=text, record=b"")

    def complete(self, entry: Entry, remains: Remains | None = None) -> Entry:
        """Gives an entry that cannot speak for itself what remains of its path.

        A hidden one gets no text.
        """
        source = entry.source
        if source.state in _WHOLE or (source.remains and source.state != State.UNUSABLE):
            return entry
        remains = remains or (
            Remains.read(source.remains) if source.remains else self._remains(source.path)
        )
        if source.state == State.UNUSABLE:
            source = source._replace(digest=b"", version="", tenths="", record=b"")
        elif not remains:
            return entry
        if remains and source.state == State.HIDDEN:
            remains = remains._replace(label="", language="", work=())
        source = source._replace(remains=remains.write() if remains else "")
        return self._mapped(entry._replace(source=source, fate=Fate.NEW.value))

    def _settle(self, path: str, entries: list[Entry], admits: Admits | None) -> None:
        stored, published = self._inbox.stored(path), self.published(path)
        versions = [self._version(entry, published) for entry in entries]
        own = of_one_thing(versions, published)
        winner = newest(own, published)
        for version in versions:
            if version is not winner:
                code = reason_against(version, winner) if version in own else "duplicate-id"
                self._set_aside(version, code, winner)
        entry = winner.entry
        if entry.fate != Fate.NEW or (admits and stored and not admits(winner, stored, published)):
            return
        if stored and not entry.source.identifier:  # it came in a file, and stays the provider's
            entry = entry._replace(source=entry.source._replace(identifier=stored.identifier))
        labelled = [one for one in own if one.row.label and not winner.row.label]
        last = newest(labelled, published).entry if labelled else None
        is_unpublished = last and last.fate == Fate.NEW and entry.source.state == State.BARE
        remains = remains_in(Rows.unpack(last.source.rows)) if last and is_unpublished else None
        if (entry := self.complete(entry, remains)) is not winner.entry:
            self._inbox.put(entry)

    def _version(self, entry: Entry, published: IndexedHeading | None) -> Version:
        source = entry.source
        if source.state in _WHOLE and entry.fate == Fate.NEW:
            return Version(entry, Rows.unpack(source.rows).heading[0])
        if source.state in _WHOLE and published:
            return Version(entry, published)
        return Version(entry, HeadingRow(0, source.path, "", ""))

    def _set_aside(self, version: Version, code: str, winner: Version) -> None:
        """Reports a record that is not published. Only a duplicate's own faults still matter."""
        inbox, entry, other = self._inbox, version.entry, winner.entry
        fate = Fate.DUPLICATE if code == "duplicate-id" else Fate.REPLACED
        inbox.put(entry._replace(fate=fate.value))
        if fate == Fate.DUPLICATE and entry.source.rows:
            inbox.add_findings(placed(row, entry) for row in Rows.unpack(entry.source.rows).finding)
        elif fate == Fate.REPLACED:
            inbox.db.execute("CREATE INDEX IF NOT EXISTS run_finding_row ON run_finding (row_id)")
            inbox.db.execute("DELETE FROM run_finding WHERE row_id = ?", (entry.row_id,))
        details = {"heading": version.row.label, "other": winner.row.label}
        details |= {"place": f"{other.file}:{other.position}", "version": other.source.version}
        inbox.add_finding(entry, RawFinding(code, details, "001"))

    def _resolve_deletions(self) -> None:
        """Loads each bare OAI-PMH deletion, in its own place, as the record that it means."""
        inbox = self._inbox
        resolver = DeletionResolver(inbox, self._options.has_site)
        for entry in list(inbox.entries(f"fate = {Fate.WAITING} ORDER BY row_id")):
            found = resolver.resolve(entry.envelope)
            if isinstance(found, RawFinding):  # it is no fault, and there is nothing to publish
                inbox.put(entry._replace(fate=Fate.REPLACED.value))
                inbox.add_finding(entry, found)
            else:
                reading = Reading(found, [], entry.file, entry.position, entry.envelope)
                inbox.add(load_batch(Batch(self._options, entry.row_id, [reading])))

    def _follow_identifiers(self, update: bool) -> None:
        """Takes from a record the identifier that has come with another 001.

        If it alone had that, its provider has given it a new id, and so it is gone.
        """
        rows = self._inbox.db.execute(
            f"""SELECT s.identifier, s.path FROM source s
                WHERE s.identifier != '' AND is_of_input(s.path) AND s.identifier IN (
                    SELECT identifier FROM entry
                    WHERE identifier != '' AND fate = {Fate.NEW} AND NOT bare) ORDER BY 1"""
        )
        for _, group in groupby(rows.fetchall(), lambda row: row[0]):
            paths = [path for _, path in group]
            for path in paths:
                source = self._inbox.stored(path)
                if not source or self._inbox.arrived(path):
                    continue
                if source.state == State.IN_USE and (len(paths) == 1 or not update):
                    source = self.vanished(path)
                source = source._replace(identifier="", datestamp="", bare=0)
                if not any(self._inbox.entries("path = ?", path)):
                    self._inbox.put(self.complete(self._mapped(Entry(source))))

    def _chosen(self, condition: str, *parameters: object) -> list[Entry]:
        some = f"SELECT row_id FROM entry INDEXED BY entry_path WHERE {CHOSEN} AND {condition}"
        return list(self._inbox.entries(f"row_id IN ({some}) AND position", *parameters))

    def _lacking(self, state: State) -> list[str]:
        query = f"""SELECT path FROM source WHERE state = ? AND NOT EXISTS (
                        SELECT 1 FROM entry WHERE entry.path = source.path
                                              AND (+{CHOSEN} OR +fate = {Fate.HELD}))
                    AND is_of_input(path)"""
        return column(self._inbox.db, query, state.value)

    def published(self, path: str) -> IndexedHeading | None:
        """Returns the record or the tombstone that the site has at a path."""
        heading = self._index.heading_at(path) if self._index else None
        return heading if heading and heading.record_type != "cited" else None

    def _remains(self, path: str) -> Remains | None:
        """Finds what a path last said: in the index, or if that is lost, by its source."""
        if self._index:
            heading = self.published(path)
            return Remains.published(self._index, heading) if heading else None
        stored = self._inbox.stored(path)
        packed = self._mapped(Entry(stored)).source.rows if stored else b""
        rows = Rows.unpack(packed) if packed else Rows()
        return remains_in(rows) if rows.heading else None

    def _mapped(self, entry: Entry) -> Entry:
        return map_entry(entry, self._options, self._inbox.accounts)[0]

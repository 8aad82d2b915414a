"""Settles what a run is to publish at each path: one of the records of that id, or a tombstone."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from difflib import SequenceMatcher
from typing import NamedTuple

from belmarc_ld.links.agreement import are_other_kinds
from belmarc_ld.mapping.erasure import hidden_stub
from belmarc_ld.mapping.uris import AUTH, WORK, beside, id_in, record_path
from belmarc_ld.publish.entries import (
    CHOSEN,
    Batch,
    Entry,
    Fate,
    Inbox,
    latest_believable,
    load_batch,
    map_entry,
    placed,
)
from belmarc_ld.publish.work_rows import MappingOptions, remains_in
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Reading, Record, deletion_record
from belmarc_ld.records.responses import Envelope
from belmarc_ld.store.databases import AFTER_ALL, column
from belmarc_ld.store.index import Index
from belmarc_ld.store.schema import IndexedHeading, SourceRow, State
from belmarc_ld.store.sources import Remains, with_record
from belmarc_ld.store.work_database import AliasRank, HeadingRow, Rows

_SAMPLE = 20  # records of the same repository, which show how it makes its identifiers
_DELETED_WORK = "00000dam  2200000   450 "
_WHOLE = (State.IN_USE, State.DELETED)  # records that speak for themselves
_TIME_ZONES = timedelta(hours=14)  # an 005 is local time, up to this far from UTC
_DAY = timedelta(days=1)
_ALIKE = 0.8  # of two labels' letters, for one to be a correction of the other


class Version(NamedTuple):
    """Holds a record, with its heading. A bare one has no label."""

    entry: Entry
    row: HeadingRow | IndexedHeading

    @property
    def time(self) -> str:
        """Gives its 005, unless that is in the future, and so orders nothing."""
        version = self.entry.source.version
        return version if version <= latest_believable() else ""


def _of_one_thing(versions: list[Version], published: IndexedHeading | None) -> list[Version]:
    """Keeps the versions of the thing that the URI has named, or else of the first."""
    arrived = [one for one in versions if one.row.label]
    if published:
        arrived.sort(
            key=lambda one: (
                are_other_kinds(one.row.entity_type, published.entity_type),
                one.row.key != published.key,
            )
        )
    return [one for one in versions if not one.row.label or not _are_other_things(one, arrived[0])]


def _are_other_things(version: Version, other_version: Version) -> bool:
    """A new heading alone proves nothing, since a heading may be corrected in any way."""
    one, other = version.row, other_version.row
    words, other_words = set(one.key.split()), set(other.key.split())
    are_alike = words <= other_words or other_words <= words
    if are_other_kinds(one.entity_type, other.entity_type):
        return True
    if one.created and other.created and one.created != other.created:
        return not are_alike and SequenceMatcher(None, one.key, other.key).ratio() < _ALIKE
    return False


def _newest(versions: list[Version], published: IndexedHeading | None) -> Version:
    """Chooses the version to publish, of some in the order of the input."""
    winner = versions[0]
    for version in versions[1:]:
        if order := order_of(version, winner):
            is_better = order > 0
        elif winner.entry.source.bare:
            is_better = False
        elif _are_in_conflict(version, winner):
            is_better = published is not None and version.row.label == published.label
        else:
            is_better = True
        winner = version if is_better else winner
    return winner


def order_of(one: Version, other: Version) -> int:
    """Gives 1 if `one` is newer, -1 if it is older, and 0 if nothing tells."""
    first, second = one.entry.envelope, other.entry.envelope
    have_one_clock = first.identifier == second.identifier and first.datestamp and second.datestamp
    if have_one_clock:
        length = min(len(first.datestamp), len(second.datestamp))  # one may give only the day
        order = _compare(first.datestamp[:length], second.datestamp[:length])
        if order or first.bare or second.bare:
            return order
    if not one.time or not other.time:
        return 0
    if first.bare or second.bare:  # its version is a datestamp, in UTC
        leeway = _TIME_ZONES + _DAY * (first if first.bare else second).is_day
        times = [datetime.fromisoformat(version.time[:19]) for version in (one, other)]
        if abs(times[0] - times[1]) <= leeway:
            return 0
    return _compare(one.time + one.entry.source.tenths, other.time + other.entry.source.tenths)


def _compare(one: str, other: str) -> int:
    return (one > other) - (one < other)


def _are_in_conflict(one: Version, other: Version) -> bool:
    if any(not v.row.label or v.time != v.entry.source.version for v in (one, other)):
        return False
    return (one.row.label, one.row.language) != (other.row.label, other.row.language)


Admits = Callable[[Version, SourceRow, IndexedHeading | None], bool]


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
            code = "forgotten-in-use" if is_erased else "hidden-record"
            inbox.add_finding(entry, RawFinding(code, {}))

    def leave_out_erased(self) -> None:
        """Leaves out each record that brings an erased person back under a new id."""
        inbox, erasures = self._inbox, self._options.erasures
        is_new = "NOT EXISTS (SELECT 1 FROM source WHERE source.path = entry.path)"
        entries = inbox.entries(f"fate = {Fate.NEW} AND {is_new}") if erasures.paths else ()
        returning = [
            entry
            for entry in entries
            if any(erasures.is_person(row.label) for row in Rows.unpack(entry.source.rows).heading)
        ]
        for entry in returning:
            self._discard(entry._replace(source=SourceRow("", "")))
            inbox.add_finding(entry, RawFinding("forgotten-with-new-id", {}))

    def lacking(self, state: State) -> list[str]:
        """Lists the paths of its source's records in one state that the input lacks."""
        query = f"""SELECT path FROM source WHERE state = ? AND NOT EXISTS (
                        SELECT 1 FROM entry WHERE entry.path = source.path
                                              AND (+{CHOSEN} OR +fate = {Fate.HELD}))
                    AND is_of_input(path)"""
        return column(self._inbox.db, query, state.value)

    def spoilt(self) -> set[str]:
        """Gives the paths that the records that were left out may have."""
        inbox, paths = self._inbox, set[str]()
        for entry in inbox.entries(f"fate = {Fate.LEFT_OUT}"):
            known = _paths_with(inbox, entry.source.identifier)
            paths.update(known)
            if entry.record_id and not known:
                paths.update(
                    record_path(one, inbox.library, entry.record_id) for one in (AUTH, WORK)
                )
        return paths

    def merged(self) -> Iterator[str]:
        """Yields the paths whose ids a changed record of the input has as its former ids."""
        for entry in self._inbox.entries(f"fate = {Fate.NEW} AND position"):
            for alias in Rows.unpack(entry.source.rows).alias:
                if alias.rank == AliasRank.FORMER:
                    yield beside(entry.source.path, alias.id)

    def drop_hidden(self) -> None:
        """Keeps only the id of each hidden record that the input lacks, so that it stays away."""
        for path in self.lacking(State.HIDDEN):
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
        own = _of_one_thing(versions, published)
        winner = _newest(own, published)
        for version in versions:
            if version is not winner:
                is_rival = _are_in_conflict(version, winner) and not order_of(version, winner)
                self._set_aside(version, winner, is_duplicate=is_rival or version not in own)
        entry = winner.entry
        if entry.fate != Fate.NEW or (admits and stored and not admits(winner, stored, published)):
            return
        if stored and not entry.source.identifier:  # it came in a file, and stays the provider's
            entry = entry._replace(source=entry.source._replace(identifier=stored.identifier))
        labelled = [one for one in own if one.row.label and not winner.row.label]
        last = _newest(labelled, published).entry if labelled else None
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

    def _set_aside(self, version: Version, winner: Version, *, is_duplicate: bool) -> None:
        """Reports a record that is not published. Only a duplicate's own faults still matter."""
        inbox, entry, other = self._inbox, version.entry, winner.entry
        if is_duplicate:
            inbox.put(entry._replace(fate=Fate.DUPLICATE.value))
            faults = Rows.unpack(entry.source.rows).finding if entry.source.rows else []
            inbox.add_findings(placed(row, entry) for row in faults)
        else:
            self._discard(entry)
        code = "duplicate-id" if is_duplicate else "replaced-by-newer"
        details = {"heading": version.row.label, "other": winner.row.label}
        details |= {"place": f"{other.file}:{other.position}", "version": other.source.version}
        inbox.add_finding(entry, RawFinding(code, details, "001"))

    def _discard(self, entry: Entry) -> None:
        """Leaves an entry out by no fault of its own, and its findings with it."""
        self._inbox.put(entry._replace(fate=Fate.REPLACED.value))
        self._inbox.db.execute("CREATE INDEX IF NOT EXISTS run_finding_row ON run_finding (row_id)")
        self._inbox.db.execute("DELETE FROM run_finding WHERE row_id = ?", (entry.row_id,))

    def _resolve_deletions(self) -> None:
        """Loads each bare OAI-PMH deletion, in its own place, as the record that it means."""
        inbox = self._inbox
        for entry in list(inbox.entries(f"fate = {Fate.WAITING} ORDER BY row_id")):
            found = _resolve_deletion(inbox, entry.envelope, self._options.has_site)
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
        inbox = self._inbox
        query = f"""SELECT path, count(*) OVER (PARTITION BY identifier) FROM source
                    WHERE identifier != '' AND is_of_input(path) AND identifier IN (
                        SELECT identifier FROM entry
                        WHERE identifier != '' AND fate = {Fate.NEW} AND NOT bare)"""
        for path, bearers in inbox.db.execute(query).fetchall():
            source = inbox.stored(path)
            if not source or any(inbox.entries("path = ?", path)):
                continue
            if source.state == State.IN_USE and (bearers == 1 or not update):
                source = self.vanished(path)
            source = source._replace(identifier="", datestamp="", bare=0)
            inbox.put(self.complete(self._mapped(Entry(source))))

    def _chosen(self, condition: str, *parameters: object) -> list[Entry]:
        some = f"SELECT row_id FROM entry INDEXED BY entry_path WHERE {CHOSEN} AND {condition}"
        return list(self._inbox.entries(f"row_id IN ({some}) AND position", *parameters))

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


# OAI-PMH names a deleted record by its identifier alone, which need not resemble its 001. So a site
# remembers which identifier each record came with.


def _resolve_deletion(inbox: Inbox, deletion: Envelope, has_site: bool) -> Record | RawFinding:
    """Makes the record that a deleted header stands for, or says why there is none."""
    details = {"identifier": deletion.identifier}
    if paths := _paths_with(inbox, deletion.identifier):
        paths = [path for path in paths if not _has_other_identifier(inbox, path, deletion)]
        is_sure = True
    else:
        guessed = _guessed_paths(inbox, deletion)
        fitting = [path for path in guessed if _fits_repository(inbox, path, deletion)]
        paths, is_sure = fitting or guessed, bool(fitting)
    if len(paths) == 1 and is_sure:
        return _deleted_record(paths[0], deletion)
    if paths:
        return RawFinding("doubtful-deletion", {**details, "paths": ", ".join(paths)})
    # A conversion has no past, and its reader may well know the heading.
    if deletion.id_guesses and not has_site:
        path = record_path(AUTH, inbox.library, deletion.id_guesses[0])
        if not inbox.arrived(path) and _fits_repository(inbox, path, deletion):
            return _deleted_record(path, deletion)
    return RawFinding("unknown-deletion", details)


def _paths_with(inbox: Inbox, identifier: str) -> list[str]:
    """Finds the records that came with an identifier: in this run, or else earlier."""
    query = "SELECT DISTINCT path FROM {} WHERE identifier = ? AND identifier != ''"
    query += " AND is_of_input(path)"
    tonight = column(inbox.db, f"{query.format('entry')} AND NOT bare AND {CHOSEN}", identifier)
    return tonight or column(inbox.db, query.format("source"), identifier)


def _identifiers_at(inbox: Inbox, path: str) -> list[str]:
    """Finds the identifiers that the record at a path came with: tonight, or else earlier."""
    query = "SELECT identifier FROM {} WHERE path = ? AND +identifier != ''"
    tonight = column(inbox.db, f"{query.format('entry')} AND NOT bare AND +{CHOSEN}", path)
    return tonight or column(inbox.db, query.format("source"), path)


def _has_other_identifier(inbox: Inbox, path: str, deletion: Envelope) -> bool:
    """A provider may delete an item, and give its record again as a new one."""
    others = set(_identifiers_at(inbox, path)) - {deletion.identifier}
    is_deleted = "identifier = ? AND identifier != '' AND bare"
    return not all(any(inbox.entries(is_deleted, other)) for other in others)


def _guessed_paths(inbox: Inbox, deletion: Envelope) -> list[str]:
    """Finds records that came in a file, and whose id the identifier ends in."""
    for guess in deletion.id_guesses:
        paths = [record_path(space, inbox.library, guess) for space in (AUTH, WORK)]
        known = [path for path in paths if inbox.arrived(path) or inbox.stored(path)]
        if found := [path for path in known if not _identifiers_at(inbox, path)]:
            return found
    return []


def _fits_repository(inbox: Inbox, path: str, deletion: Envelope) -> bool:
    """Koha numbers its books and its authorities apart, so book 4 must not delete heading 4."""
    prefix = re.sub(r"[^:/]*$", "", deletion.identifier)
    within = "identifier > ?1 AND identifier < ?2 AND identifier != '' AND NOT bare"
    within += " AND is_of_input(path)"
    query = f"""SELECT identifier, path FROM entry WHERE {within} AND +{CHOSEN}
                UNION ALL SELECT identifier, path FROM source WHERE {within} LIMIT {_SAMPLE}"""
    known = inbox.db.execute(query, (prefix, prefix + AFTER_ALL)).fetchall()
    spaces = {other.partition("/")[0] for _, other in known}
    return (not known or path.partition("/")[0] in spaces) and all(
        identifier.endswith(id_in(other)) for identifier, other in known
    )


def _deleted_record(path: str, deletion: Envelope) -> Record:
    record = deletion_record(id_in(path))
    if digits := re.sub(r"\D", "", deletion.datestamp):
        record = record._replace(fields=(*record.fields, Field("005", data=f"{digits:0<14}.0")))
    return record._replace(leader=_DELETED_WORK) if path.startswith(f"{WORK}/") else record

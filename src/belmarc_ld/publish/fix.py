"""Writes the records that have a sure repair, repaired, with a table of the changes.

Each round of repairs is tried on the whole file, and one that brings a new finding is left out.
"""

import pickle
import tempfile
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import groupby, zip_longest
from pathlib import Path
from typing import IO, NamedTuple

import pymarc

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.reading import split_input
from belmarc_ld.publish.entries import Entry, Fate, Raw
from belmarc_ld.publish.marc_dump import as_iso2709, declaring_unicode
from belmarc_ld.publish.run import open_run
from belmarc_ld.records.containers import typed_record
from belmarc_ld.records.files import atomic_write
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.interop import parsed_record_of, to_pymarc
from belmarc_ld.records.model import Field, Reading, Record
from belmarc_ld.records.progress import Progress
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.records.splitting import Source
from belmarc_ld.records.spreadsheet import BYTE_ORDER_MARK, SEPARATORS, csv_lines
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.repairs import CODE_RULES, REPAIRED_RULES, Repair, Repairer
from belmarc_ld.shapes.reports.content import words_in
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.store.databases import column
from belmarc_ld.store.packing import unpack_record
from belmarc_ld.store.schema import State

# After these findings of reading, the record is still all there.
_MISPLACED = ("leader-shifted", "general-data-blanks")  # mended in any record that is written
_HARMLESS = {*CODE_RULES, *_MISPLACED, "stray-space"}
_ENCODING = "utf-8"  # in the table, in place of a rule


class FieldChange(NamedTuple):
    """Holds a row of the table. A new field has no `was`."""

    record: str
    field: str
    code: str
    was: str
    now: str


class _Repaired(NamedTuple):
    """Holds a record as it is to be written, and as it is read."""

    typed: Record
    changes: tuple[FieldChange, ...] = ()


_Repairs = list[tuple[Entry, Repair]]  # each with the record that it is for


class _Checked(NamedTuple):
    findings: Counter[tuple[str, str]]  # by record and rule
    others: dict[tuple[str, str], set[str]]  # the records that those name
    repairs: _Repairs


def fix(
    sources: Iterable[Source],
    output: Path,
    settings: Settings,
    progress: Progress | None = None,
    only: Collection[str] = (),
) -> list[FieldChange]:
    """Repairs the input for as long as anything is sure, and writes both files."""
    if unknown := sorted({*only} - {*REPAIRED_RULES}):
        raise SettingsError(
            f"{unknown[0]} has no sure repair; these have: {', '.join(REPAIRED_RULES)}"
        )
    # Nobody named this file, and a report with someone's reasons may well have its name.
    table = table_of(output)
    if table.exists() and not table.read_bytes().startswith(tuple(map(_header, SEPARATORS))):
        raise SettingsError(f"{table} would be overwritten by the changes; choose another output")
    with tempfile.TemporaryFile() as spool:
        repaired = _Fixer(spool, sources, settings, progress).run(only or REPAIRED_RULES)
    written = [_in_unicode(one) for _, one in sorted(repaired.items()) if one.changes]
    with atomic_write(output, private=True) as file:
        if output.suffix.lower() == ".xml":
            writer = pymarc.XMLWriter(file)
            for one in written:
                writer.write(to_pymarc(one.typed))
            writer.close(close_fh=False)
        else:
            written = [one for one in written if file.write(as_iso2709(one.typed))]
    changes, language = [change for one in written for change in one.changes], settings.language
    with atomic_write(table, private=True) as file:
        file.write(_header(language) + csv_lines(changes, language).encode())
    return changes


def table_of(output: Path) -> Path:
    """Names the table that goes beside the records."""
    return output.with_suffix(".csv")


def _header(language: str) -> bytes:
    names = [one if language == "en" else words_in(language)[one] for one in FieldChange._fields]
    return (BYTE_ORDER_MARK + csv_lines([names], language)).encode()


class _Fixer:
    """Keeps the raw input on disk, and checks it again with each round of repairs."""

    def __init__(
        self,
        spool: IO[bytes],
        sources: Iterable[Source],
        settings: Settings,
        progress: Progress | None,
    ) -> None:
        self._spool, self._settings, self._progress = spool, settings, progress
        self._writable: dict[int, _Repaired | None] = {}
        self._misplaced: dict[int, list[RawFinding]] = {}
        self._offsets = [0]  # by row id
        encoding, container, dialect = settings.encoding, settings.container, settings.dialect
        for item in split_input(sources, encoding=encoding, container=container, dialect=dialect):
            self._offsets.append(spool.tell())
            pickle.dump(item, spool)

    def run(self, rules: Collection[str]) -> dict[int, _Repaired]:
        """Returns the records that these rules repair, by their row ids."""
        done: dict[int, _Repaired] = {}
        left: set[Repair] = set()
        state = self._check(done)
        while tried := self._one_for_each_field(state, rules, left):
            result = self._check(trial := self._with(done, tried))
            # A link that now leads to another record may need its link back at once.
            risen = result.findings - state.findings
            if back := [
                (entry, repair)
                for entry, repair in self._one_for_each_field(result, rules, left)
                if repair.place is None and (repair.about, repair.rule) in risen
            ]:
                result = self._check(trial := self._with(trial, back))
            if risen := result.findings - state.findings:
                left |= _blamed(tried, risen, result)
            else:
                left.update(repair for _, repair in tried)  # which also ends the rounds
                done, state = trial, result
        return done

    def _with(self, done: dict[int, _Repaired], more: _Repairs) -> dict[int, _Repaired]:
        repaired = dict(done)
        for entry, repair in more:
            one = repaired.get(entry.row_id) or self._writable[entry.row_id]
            assert one
            repaired[entry.row_id] = _applied(one, entry, repair)
        return repaired

    def _one_for_each_field(
        self, state: _Checked, rules: Collection[str], left: set[Repair]
    ) -> _Repairs:
        """Chooses this round's repairs. New fields come last, since they move the others."""
        chosen: dict[object, tuple[Entry, Repair]] = {}
        for entry, repair in state.repairs:
            if repair not in left and repair.rule in rules and self._can_write(entry):
                field = repair.field if repair.place is None else repair.place
                chosen.setdefault((entry.row_id, field), (entry, repair))
        return sorted(chosen.values(), key=lambda pair: pair[1].place is None)

    def _check(self, repaired: dict[int, _Repaired]) -> _Checked:
        with open_run(self._settings, self._progress) as run:
            run.read_items(self._item(n, repaired.get(n)) for n in range(1, len(self._offsets)))
            run.link_input()
            checked, repairer = _Checked(Counter(), {}, []), Repairer(run.work_db)
            repairs = list(repairer.without_ids())
            # Where several records have one path, nothing tells which of them is meant.
            shared = "SELECT path FROM entry GROUP BY path HAVING count(*) > 1"
            unfit = set(column(run.inbox.db, shared))
            for row_id, group in groupby(run.raw_findings(), lambda pair: pair[0]):
                found = [raw for _, raw in group]
                if misplaced := [raw for raw in found if raw.code in _MISPLACED]:
                    self._misplaced[row_id] = misplaced
                for raw in found:
                    checked.findings[raw.record, raw.code] += 1
                    named = {raw.details.get(key, "") for key in ("target_id", "other_id")}
                    checked.others.setdefault((raw.record, raw.code), set()).update(named)
                for entry in run.inbox.entries("row_id = ? AND fate = ?", row_id, Fate.NEW.value):
                    path = entry.source.path
                    if any(_is_loss(raw) for raw in found):
                        unfit.add(path)
                    repairs += repairer.of_record(path, unpack_record(entry.source.record), found)
            ids = {one.record_id for path in unfit for one in run.inbox.entries("path = ?", path)}
            for repair in repairs:
                entry_of = run.inbox.arrived(repair.record)
                if entry_of and repair.record not in unfit and repair.about not in ids:
                    checked.repairs.append((entry_of, repair))
            return checked

    def _item(self, row_id: int, repaired: _Repaired | None = None) -> Raw:
        self._spool.seek(self._offsets[row_id])
        raw: RawRecord | RawFinding | Reading = pickle.load(self._spool)
        if repaired and isinstance(raw, RawRecord):
            return raw._replace(data=parsed_record_of(repaired.typed))
        return raw

    def _can_write(self, entry: Entry) -> bool:
        """Tells whether a record can be written as it was typed, and keeps it so."""
        if entry.row_id not in self._writable:
            raw, read = self._item(entry.row_id), unpack_record(entry.source.record)
            typed = typed_record(raw, read) if isinstance(raw, RawRecord) else None
            is_fit = typed and entry.source.state != State.DELETED and as_iso2709(read)
            one = _Repaired(typed) if typed and is_fit else None
            for found in self._misplaced.get(entry.row_id, ()):
                one = one and _put_in_place(one, found, read)
            self._writable[entry.row_id] = one
        return bool(self._writable[entry.row_id])


def _is_loss(raw: RawFinding) -> bool:
    return all_rules()[raw.code].group == "reading" and raw.code not in _HARMLESS


def _put_in_place(one: _Repaired, found: RawFinding, read: Record) -> _Repaired:
    """Gives a record the leader or the general data as they were read, with every position."""
    typed, now = one.typed._replace(leader=read.leader), f"LDR {read.leader}"
    if found.field != "LDR":
        fields = list(one.typed.fields)
        fields[found.field_index] = read.fields[found.field_index]
        typed, now = one.typed._replace(fields=tuple(fields)), _line(fields[found.field_index])
    was, now = found.details.get("as_typed", ""), now[:4] + now[4:].replace(" ", "#")
    change = FieldChange(found.record, found.field, found.code, was, now)
    return _Repaired(typed, (*one.changes, change))


def _applied(one: _Repaired, entry: Entry, repair: Repair) -> _Repaired:
    fields, was = list(one.typed.fields), ""
    if repair.place is not None and fields[repair.place] == repair.field:
        return one
    if repair.place is None:
        tags = enumerate((field.tag for field in fields), 1)
        before = [n for n, tag in tags if tag.isdigit() and tag <= repair.field.tag]
        fields.insert(max(before, default=0), repair.field)
    else:
        was, fields[repair.place] = _line(fields[repair.place]), repair.field
    change = FieldChange(entry.record_id, repair.field.tag, repair.rule, was, _line(repair.field))
    return _Repaired(one.typed._replace(fields=tuple(fields)), (*one.changes, change))


def _blamed(tried: _Repairs, risen: Counter[tuple[str, str]], result: _Checked) -> set[Repair]:
    """Finds the repairs that brought some findings: by both of their records, or else by one."""
    ends = [({entry.record_id, repair.about} - {""}, repair) for entry, repair in tried]
    blamed = set()
    for key in risen:
        named = {key[0], *result.others[key]}
        both = [repair for ids, repair in ends if ids <= named]
        blamed.update(both or [repair for ids, repair in ends if ids & named])
    return blamed or {repair for _, repair in tried}


def _in_unicode(one: _Repaired) -> _Repaired:
    """Makes a record say that it is in UTF-8, which is a change like any other."""
    record, identifier = declaring_unicode(one.typed), one.changes[0].record
    fields = zip_longest(one.typed.fields, record.fields)
    pairs = [(_line(old), _line(new)) for old, new in fields if old != new]
    if one.typed.leader[9] != record.leader[9]:
        pairs.append((f"LDR {one.typed.leader}", f"LDR {record.leader}"))
    more = [FieldChange(identifier, now[:3], _ENCODING, was, now) for was, now in pairs]
    return _Repaired(record, (*one.changes, *more))


def _line(field: Field) -> str:
    if not field.subfields:
        return f"{field.tag} {field.data}"
    body = "".join(f"${code}{text}" for code, text in field.subfields)
    return f"{field.tag} {field.indicators.replace(' ', '#')}{body}"

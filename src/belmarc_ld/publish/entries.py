"""Runs pass one in a worker: decodes a batch of records, and maps those that are new."""

import re
import sqlite3
from array import array
from collections.abc import Sequence
from contextlib import closing
from enum import IntEnum
from functools import lru_cache, partial
from hashlib import blake2b
from pathlib import Path
from typing import Any, NamedTuple, Self

from msgspec import json

from belmarc_ld.mapping.bibliographic import BibRecord, is_from_koha, to_bib_record
from belmarc_ld.mapping.coverage import FieldAccount, Ledger
from belmarc_ld.mapping.dialect import dialect_of
from belmarc_ld.mapping.model import Authority
from belmarc_ld.mapping.privacy import PublicForm, account_for, public_form
from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.mapping.reading import read_record
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AUTH, WORK, id_in, library_in, record_path
from belmarc_ld.publish.rows import (
    MappingOptions,
    complete_deletion,
    in_own_dialect,
    load_authority,
    load_bib_record,
    load_remains,
)
from belmarc_ld.publish.ties import ties_of
from belmarc_ld.records.envelopes import Envelope
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Reading, Record
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.shapes.rules.advice import with_subfield
from belmarc_ld.shapes.rules.authority import check_record, is_belmarc
from belmarc_ld.shapes.rules.bibliographic import check_bib_record
from belmarc_ld.store.packing import pack, pack_description, to_json, unpack_record
from belmarc_ld.store.schema import PRIVATE, SourceRow, State, connect
from belmarc_ld.store.sources import Remains, digest_of, with_record
from belmarc_ld.store.tables import AliasRank, AliasRow, FindingRow, Rows
from belmarc_ld.store.uris import Uris

Raw = RawRecord | RawFinding | Reading | SourceRow

_TENTHS = re.compile(r"[.,]([1-9])\s*$")


class Fate(IntEnum):
    """Says what became of a record of the input."""

    NEW = 0  # it is to be published, and has been mapped
    SAME = 1  # the site has it already
    LEFT_OUT = 2
    DUPLICATE = 3  # left out too, since its id is another's
    REPLACED = 4  # by another version, or else a deletion of nothing
    WAITING = 5  # a bare OAI-PMH deletion, until every record is known
    HELD = 6


class Entry(NamedTuple):
    """Holds all that pass one makes of a record of the input, or of a source that it maps again."""

    source: SourceRow
    row_id: int = 0  # its place in the run
    file: str = ""
    position: int = 0
    record_id: str = ""
    fate: int = Fate.NEW.value
    description: bytes = b""  # packed
    ties: str = ""

    def flat(self) -> tuple[Any, ...]:
        """Gives it as a row of the inbox."""
        return (*self.source, *self[1:])

    @classmethod
    def of(cls, row: Sequence[Any]) -> Self:
        """Reads what `flat` gave."""
        size = len(SourceRow._fields)
        return cls(SourceRow._make(row[:size]), *row[size:])

    @property
    def envelope(self) -> Envelope:
        """Returns the OAI-PMH header, which is empty if there was none."""
        source = self.source
        return Envelope(source.identifier, source.datestamp, bool(source.bare), bool(source.bare))


class Batch(NamedTuple):
    """Holds one job of pass one."""

    options: MappingOptions
    first: int  # the row id of the first item
    items: list[Raw]
    site: tuple[Path, int] | None = None  # with the release whose records need no mapping


class Loaded(NamedTuple):
    """Holds what a worker made of a batch, as plain tuples, which are quicker to send."""

    entries: list[tuple[Any, ...]]
    findings: list[tuple[Any, ...]]  # those of reading, and all of a record that is left out
    accounts: dict[int, str]  # as JSON, by key


def load_batch(batch: Batch) -> Loaded:
    """Decodes, checks and maps each item of a batch."""
    loaded = Loaded([], [], {})
    site = batch.site
    with closing(connect(site[0], PRIVATE, site[1]) if site else sqlite3.connect(":memory:")) as db:
        if site:
            uris = Uris(batch.options.naming, db, "kept_minted")
            batch = batch._replace(options=batch.options._replace(uris=uris))
        for row_id, item in enumerate(batch.items, batch.first):
            if isinstance(item, RawFinding):
                loaded.findings.append(tuple(FindingRow.of(row_id, item)))
            elif isinstance(item, SourceRow):
                entry = map_entry(Entry(item, row_id), batch.options, loaded.accounts)[0]
                loaded.entries.append(entry.flat())
            else:
                reading = read_record(item) if isinstance(item, RawRecord) else item
                _load(reading, row_id, batch, db, loaded)
    return loaded


def _load(
    reading: Reading, row_id: int, batch: Batch, db: sqlite3.Connection, loaded: Loaded
) -> None:
    record, findings, file, position, envelope = reading
    identifier, datestamp, _, bare = envelope or Envelope("", "")
    source = SourceRow(
        "", State.UNUSABLE.value, identifier=identifier, datestamp=datestamp, bare=int(bare)
    )
    rows = [FindingRow.of(row_id, finding) for finding in findings]
    if bare and not (record and record.fields):
        entry, rows = Entry(source, row_id, file, position, "", Fate.WAITING.value), []
    elif not record:
        visible_id = next((finding.record for finding in findings if finding.record), "")
        entry = Entry(source, row_id, file, position, plain(visible_id), Fate.LEFT_OUT.value)
    else:
        library = batch.options.library
        record_id = plain(record.control("001"))
        if not record_id and (record_id := _in_id_field(record, library, batch.options)):
            others = [field for field in record.fields if field.tag != "001"]
            record = record._replace(fields=(Field("001", data=record_id), *others))
        as_json = json.encode(record) if batch.options.checked else b""
        path = record_path(WORK if record.is_bibliographic else AUTH, library, record_id)
        source = source._replace(path=path, digest=digest_of(as_json))
        entry = Entry(source, row_id, file, position, record_id)
        if batch.site and (stored := _stored(db, source)):
            entry = entry._replace(source=stored, fate=Fate.SAME.value)
        else:
            entry = entry._replace(source=source._replace(record=as_json and pack(as_json)))
            entry, faults = map_entry(entry, batch.options, loaded.accounts, record)
            # Those of reading would quote what is erased.
            rows = (rows if entry.source.digest == source.digest else []) + faults
            if entry.source.path != path:  # MARC 21 drops the blanks of an LCCN
                entry = entry._replace(record_id=id_in(entry.source.path))
            if entry.source.state == State.BARE:  # it may be mapped again, with its last heading
                entry = entry._replace(
                    source=with_record(entry.source, without_erased(path, record, batch.options))
                )
    loaded.entries.append(entry.flat())
    loaded.findings.extend(tuple(placed(row, entry)) for row in rows)


def _in_id_field(record: Record, library: str, options: MappingOptions) -> str:
    """Reads a heading's id from the id_field: the first value there that fits the id_pattern."""
    tag, _, code = options.naming.setting(library, "id_field").partition("$")
    if not tag or record.is_bibliographic:
        return ""
    fields = [field for field in record.fields if field.tag == tag]
    values = [
        plain(value) for one in fields for value in (one.values(code) if code else [one.data])
    ]
    pattern = options.naming.setting(library, "id_pattern")
    return next((one for one in values if re.search(pattern, one)), "".join(values[:1]))


def _stored(db: sqlite3.Connection, source: SourceRow) -> SourceRow | None:
    """Finds the site's own copy of a record, if that came in the same way, less its bulk."""
    row = db.execute(
        """SELECT state, version, tenths, dialect, accounts FROM source
           WHERE path = ?1 AND digest = ?2 AND ?3 IN (identifier, '')
             AND (datestamp, bare) = (?4, ?5) AND state != 'unusable'""",
        (source.path, source.digest, source.identifier, source.datestamp, source.bare),
    ).fetchone()
    if not row:
        return None
    state, version, tenths, dialect, accounts = row
    return source._replace(
        state=state, version=version, tenths=tenths, dialect=dialect, accounts=accounts
    )


def placed(finding: FindingRow, entry: Entry) -> FindingRow:
    """Gives a finding the place of its record in the input, unless it knows its own."""
    return finding._replace(
        row_id=entry.row_id,
        file=finding.file or entry.file,
        position=finding.position or entry.position,
        record=finding.record or entry.record_id,
        dialect=entry.source.dialect,
    )


def map_entry(
    entry: Entry, options: MappingOptions, accounts: dict[int, str], record: Record | None = None
) -> tuple[Entry, list[FindingRow]]:
    """Maps the source of an entry. If it is left out, the findings that say why come with it."""
    source, rows, ledger = entry.source, Rows(), Ledger()
    library = library_in(source.path)
    remains = Remains.read(source.remains) if source.remains else None
    record = record or (unpack_record(source.record) if source.record else None)
    if record and (rest := without_erased(source.path, record, options)) != record:
        source, record = with_record(source, rest), rest
    if remains and options.erasures:
        remains = remains.without(partial(options.erasures.has_id, library=library))
        source = source._replace(remains=remains.write())
    if record:
        source, description = _map_record(source, record, remains, options, rows, ledger)
    else:
        state = State.IN_USE if remains and remains.work else State.VANISHED
        source, description = source._replace(state=state.value), Description()
    if options.checked:
        keys = [_account(ledger.format, account) for account in ledger.accounts]
        accounts.update(keys)
        source = source._replace(accounts=array("q", [key for key, _ in keys]).tobytes())
    if source.state == State.UNUSABLE:
        return entry._replace(source=source, fate=Fate.LEFT_OUT.value), rows.finding
    if source.state == State.HIDDEN or not record:
        rows = Rows()
        description = load_remains(rows, remains, library, options) if remains else Description()
    if remains and record and source.state in (State.IN_USE, State.DELETED):
        source = source._replace(remains="")  # so that correcting a record takes a merge back
    elif remains:
        rows.alias += [AliasRow(0, AliasRank.FORMER.value, one) for one in remains.former_ids]
    ties = ties_of(source.path, rows).stored() if options.has_site else ""
    source = source._replace(rows=rows.pack())
    return entry._replace(source=source, description=pack_description(description), ties=ties), []


def without_erased(path: str, record: Record, options: MappingOptions) -> Record:
    """Takes out of a record all that the site has erased."""
    erasures = options.erasures
    if path not in erasures.fields:
        path = path.replace("~20", "")  # as MARC 21 spells an LCCN
    if not erasures or not erasures.may_touch(path, record):
        return record
    model = map_public(record, PublicForm(record, []), [], options, Ledger())
    return erasures.scrub(path, record, model.links if model else ())


def _map_record(
    source: SourceRow,
    record: Record,
    remains: Remains | None,
    options: MappingOptions,
    rows: Rows,
    ledger: Ledger,
) -> tuple[SourceRow, Description]:
    """Adds the rows and findings of a record, and says in its source what it has proved to be."""
    record = in_own_dialect(record, remains) if remains else record
    public = public_form(record, options.privacy)
    findings = [*check_bib_record(record)] if options.checked and record.is_bibliographic else []
    model = map_public(record, public, findings, options, ledger)
    national = options.checked and is_belmarc(record)
    if options.checked and isinstance(model, Authority):
        findings += check_record(record, model, national)
    rows.add_findings(0, [with_subfield(one, record) for one in findings])
    for code, tag, index, subfield, value in ledger.notices:
        where = f"{tag} ${subfield}" if subfield else tag
        notice = RawFinding(code, {"tag": tag, "where": where, "value": value}, tag, index)
        rows.finding.append(FindingRow.of(0, notice))
    if not model:
        return source._replace(state=State.UNUSABLE.value), Description()

    model.library = library_in(source.path)
    is_bare = not (model.title if isinstance(model, BibRecord) else model.heading)
    state = State.IN_USE if not model.deleted else State.BARE if is_bare else State.DELETED
    if state == State.BARE and remains:
        complete_deletion(model, remains)
    dialect = dialect_of(record).name
    if isinstance(model, BibRecord):
        description = load_bib_record(rows, model, options)
    else:
        description = load_authority(rows, model, options, national, dialect)
        description = description._replace(marc=to_json(public.record) if options.has_site else "")
    if uri_id := _in_id_field(record, model.library, options):
        rows.heading[0] = rows.heading[0]._replace(uri_id=uri_id)
    if public.is_living or public.may_be_alive:
        rows.heading[0] = rows.heading[0]._replace(
            living=int(public.is_living), may_be_alive=int(public.may_be_alive)
        )
    tenths = _TENTHS.search(record.control("005"))
    return source._replace(
        path=rows.heading[0].path,
        state=(State.HIDDEN if public.is_hidden else state).value,
        version=model.modified,
        tenths=tenths[1] if tenths else "",
        dialect=rows.heading[0].dialect,
    ), description


def map_public(
    source: Record,
    public: PublicForm,
    findings: list[RawFinding],
    options: MappingOptions,
    ledger: Ledger,
) -> Authority | BibRecord | None:
    """Maps the public form of a record, and accounts for every subfield of the source."""
    record, language = public.in_place, options.default_language
    mapped: Authority | BibRecord | None
    if record.is_bibliographic:
        mapped = to_bib_record(
            record, findings, default_language=language, is_koha=is_from_koha(source), ledger=ledger
        )
    else:
        to_authority = dialect_of(record).to_authority
        mapped = to_authority(record, findings, default_language=language, ledger=ledger)
    account_for(source, public, ledger, findings)
    return mapped


@lru_cache(maxsize=1 << 14)
def _account(format_name: str, account: FieldAccount) -> tuple[int, str]:
    """Gives the key and the JSON of an account. A file has few different ones."""
    text = to_json([format_name, *account])
    return int.from_bytes(blake2b(text.encode(), digest_size=7).digest()), text

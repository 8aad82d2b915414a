"""Pass one: workers decode and map the input, and an inbox keeps the entries that they make."""

import re
import sqlite3
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from datetime import UTC, datetime, timedelta
from enum import IntEnum
from functools import lru_cache, partial
from hashlib import blake2b
from json import loads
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
from belmarc_ld.publish.window import ties_of
from belmarc_ld.publish.work_rows import (
    MappingOptions,
    complete_deletion,
    in_own_dialect,
    load_authority,
    load_bib_record,
    load_remains,
)
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Reading, Record
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.records.responses import Envelope
from belmarc_ld.shapes.rules.advice import with_subfield
from belmarc_ld.shapes.rules.authority import check_record, is_belmarc
from belmarc_ld.shapes.rules.bibliographic import check_bib_record
from belmarc_ld.store import databases, schema
from belmarc_ld.store.databases import LISTED, TableSchema, column, json_list
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.packing import pack, pack_description, to_json, unpack_record
from belmarc_ld.store.schema import PRIVATE, VERSIONED, SourceRow, State, connect
from belmarc_ld.store.sources import Remains, digest_of, with_record
from belmarc_ld.store.work_database import TABLES, AliasRank, AliasRow, FindingRow, Rows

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


# A finding's row id is its record's place in the input. Records of the site come after those, and
# last comes what is about no record.
KEPT, LAST = 1 << 40, 1 << 41
CHOSEN = f"fate IN ({Fate.NEW}, {Fate.SAME})"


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


_ENTRY_COLUMNS = """row_id INTEGER PRIMARY KEY, file TEXT, position INTEGER, record_id TEXT,
                    fate INTEGER, description BLOB, ties TEXT"""  # after those of its source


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
    loaded, options, site = Loaded([], [], {}), batch.options, batch.site
    with closing(connect(site[0], PRIVATE, site[1])) if site else nullcontext() as db:
        if db:
            options = options._replace(uris=Uris(options.naming, db, "kept_minted"))
        for row_id, item in enumerate(batch.items, batch.first):
            if isinstance(item, RawFinding):
                loaded.findings.append(tuple(FindingRow.of(row_id, item)))
                continue
            if isinstance(item, SourceRow):
                entry, findings = map_entry(Entry(item, row_id), options, loaded.accounts)
                findings.clear()  # they were reported when it came
            else:
                reading = read_record(item) if isinstance(item, RawRecord) else item
                entry, findings = _load(reading, row_id, options, db, loaded.accounts)
            loaded.entries.append(entry.flat())
            loaded.findings.extend(tuple(placed(row, entry)) for row in findings)
    return loaded


def _load(
    reading: Reading,
    row_id: int,
    options: MappingOptions,
    site: sqlite3.Connection | None,
    accounts: dict[int, str],
) -> tuple[Entry, list[FindingRow]]:
    """Makes the entry of a record of the input, and maps it unless the site has it already."""
    record, findings, file, position, envelope = reading
    identifier, datestamp, _, bare = envelope or Envelope("", "")
    source = SourceRow(
        "", State.UNUSABLE.value, identifier=identifier, datestamp=datestamp, bare=int(bare)
    )
    of_reading = [FindingRow.of(row_id, finding) for finding in findings]
    if bare and not (record and record.fields):
        return Entry(source, row_id, file, position, "", Fate.WAITING.value), []
    if not record:
        visible_id = plain(next((finding.record for finding in findings if finding.record), ""))
        return Entry(source, row_id, file, position, visible_id, Fate.LEFT_OUT.value), of_reading

    record_id = plain(record.control("001"))
    if not record_id and (record_id := _in_id_field(record, options.library, options)):
        others = [field for field in record.fields if field.tag != "001"]
        record = record._replace(fields=(Field("001", data=record_id), *others))
    as_json = json.encode(record) if options.checked else b""
    path = record_path(WORK if record.is_bibliographic else AUTH, options.library, record_id)
    source = source._replace(path=path, digest=digest_of(as_json))
    if site and (stored := _stored(site, source)):
        return Entry(stored, row_id, file, position, record_id, Fate.SAME.value), of_reading

    source = source._replace(record=as_json and pack(as_json))
    entry = Entry(source, row_id, file, position, record_id)
    entry, faults = map_entry(entry, options, accounts, record)
    if entry.source.digest != source.digest:
        of_reading = []  # they would quote what is erased
    if entry.source.path != path:  # MARC 21 drops the blanks of an LCCN
        entry = entry._replace(record_id=id_in(entry.source.path))
    if entry.source.state == State.BARE:  # it may be mapped again, with its last heading
        rest = without_erased(path, record, options)
        entry = entry._replace(source=with_record(entry.source, rest))
    return entry, of_reading + faults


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
    query = """SELECT state, version, tenths, dialect, accounts FROM source
               WHERE path = ?1 AND digest = ?2 AND ?3 IN (identifier, '')
                 AND (datestamp, bare) = (?4, ?5) AND state != 'unusable'"""
    arrival = source.path, source.digest, source.identifier, source.datestamp, source.bare
    row = db.execute(query, arrival).fetchone()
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


def latest_believable() -> str:
    """Returns the time after which an 005 is in the future in every time zone, and so a slip."""
    return (datetime.now(UTC) + timedelta(days=1)).strftime("%Y-%m-%dT%H:%M:%S")


class Inbox:
    """Holds the entries of a run, and sees the sources of the release that it follows, if any."""

    def __init__(self, path: Path, site: tuple[Path, int] | None, library: str = "") -> None:
        self.db = db = databases.create(path)
        db.execute(TableSchema(SourceRow).definition("entry", _ENTRY_COLUMNS))
        db.execute(TABLES["finding"].definition("run_finding"))
        db.execute(TABLES["mapping"].definition("run_mapping"))
        db.execute("CREATE INDEX run_finding_code ON run_finding (code)")
        if site:
            schema.attach(db, site[0], PRIVATE)
            schema.show_release(db, PRIVATE, site[1])
        else:
            db.execute(TableSchema(SourceRow).definition("source"))
            db.execute(TABLES["minted"].definition("kept_minted"))
        db.execute(TABLES["minted"].definition("run_minted"))
        db.execute("CREATE INDEX run_minted_name ON run_minted (name)")
        db.execute(
            """CREATE TEMP VIEW all_minted AS SELECT * FROM run_minted
               UNION ALL SELECT path, base, name FROM kept_minted k
               WHERE NOT EXISTS (SELECT 1 FROM run_minted WHERE path = k.path)"""
        )
        self.library = library  # the code of the input's source
        db.create_function("is_of_input", 1, lambda path: library_in(path) == library)
        self.accounts: dict[int, str] = {}
        self.size = 0  # the highest row id given out
        self.input_size = 0  # and the highest that is of the input
        self.newest = ""  # the latest 005 of the input, which tells how old the file is

    def reserve(self, count: int) -> int:
        """Reserves `count` row ids for entries yet to be added, and returns the first."""
        self.size += count
        return self.size - count + 1

    def add(self, loaded: Loaded) -> None:
        """Adds what a worker has made, in place of any entries of the same row ids."""
        databases.insert(self.db, "entry", loaded.entries)
        databases.insert(self.db, "run_finding", loaded.findings)
        self.accounts.update(loaded.accounts)

    def put(self, entry: Entry) -> None:
        """Adds or replaces one entry."""
        self.add(Loaded([entry._replace(row_id=entry.row_id or self.reserve(1)).flat()], [], {}))

    def end_input(self) -> None:
        """Notes that later entries are not of the input, and indexes those that are."""
        self.input_size = self.size
        self.db.execute("CREATE INDEX entry_path ON entry (path, fate, state, version)")
        self.db.execute("CREATE INDEX entry_fate ON entry (fate, path)")
        self.db.execute(
            "CREATE INDEX entry_identifier ON entry (identifier) WHERE identifier != ''"
        )
        self.newest = self.latest_version("1")

    def latest_version(self, condition: str) -> str:
        """Gives the latest believable 005 of the entries that meet an SQL condition."""
        query = "SELECT max(version) FROM entry INDEXED BY entry_path WHERE version <= ?"
        return column(self.db, f"{query} AND {condition}", latest_believable())[0] or ""

    def entries(self, condition: str, *parameters: object) -> Iterator[Entry]:
        """Yields the entries that meet an SQL condition."""
        return map(Entry.of, self.db.execute(f"SELECT * FROM entry WHERE {condition}", parameters))

    def arrived(self, path: str) -> Entry | None:
        """Returns the record of the input that is to be published at a path."""
        return next(
            self.entries(f"path = ? AND {CHOSEN} AND +row_id <= {self.input_size}", path), None
        )

    def mapped(self, path: str) -> Entry | None:
        """Returns the entry that is to be published at a path, if this run has mapped it."""
        return next(self.entries(f"path = ? AND fate = {Fate.NEW}", path), None)

    def stored(self, path: str) -> SourceRow | None:
        """Returns the source that the site has had at a path so far."""
        query = f"SELECT {VERSIONED['source'].columns} FROM source WHERE path = ?"
        row = self.db.execute(query, (path,)).fetchone()
        return SourceRow._make(row) if row else None

    def fates(self) -> Counter[int]:
        """Counts the records of the input by their fate."""
        query = "SELECT fate, count(*) FROM entry WHERE +row_id <= ? GROUP BY fate"
        return Counter(dict(self.db.execute(query, (self.input_size,))))

    def add_finding(self, entry: Entry | None, finding: RawFinding) -> None:
        """Adds a finding that holds only for this input, about one of its records or about none."""
        row = FindingRow.of(LAST, finding)
        self.add_findings([placed(row, entry) if entry else row])

    def add_findings(self, rows: Iterable[FindingRow]) -> None:
        """Adds findings that have their row ids and places."""
        databases.insert(self.db, "run_finding", rows)

    def findings(
        self, only: str = "", records: Iterable[str] | None = None
    ) -> Iterator[tuple[int, RawFinding]]:
        """Yields findings in order with their row ids: all, or those of a code or some records."""
        rows = self.db.execute(
            f"""SELECT row_id, code, details, tag, field_index, file, position, record, dialect
                FROM run_finding WHERE {"code" if only else repr("")} = ?
                AND ({int(records is None)} OR record IN {LISTED}) ORDER BY row_id, rowid""",
            (only, json_list(records or ())),
        )
        for row_id, code, text, *place, dialect in rows:
            yield row_id, RawFinding(code, {"dialect": dialect, **loads(text)}, *place)

    def finding_counts(self) -> Counter[str]:
        """Counts the findings of each code, in the order of the codes."""
        query = "SELECT code, count(*) FROM run_finding GROUP BY code ORDER BY code"
        return Counter(dict(self.db.execute(query)))

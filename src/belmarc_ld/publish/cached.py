"""Runs pass one on a batch through the cache: maps a record once, and places its rows anywhere."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from typing import Any, NamedTuple

from belmarc_ld.links.arrivals import ArrivalRow, arrival_of
from belmarc_ld.links.coverage import CoverageCounter
from belmarc_ld.links.rows import MappingOptions
from belmarc_ld.mapping.coverage import Fate, FieldAccount, Ledger, Notice
from belmarc_ld.publish.entries import Batch, Raw, Tally, load_record
from belmarc_ld.publish.loading import LoadedBatch, decode_item
from belmarc_ld.publish.record_cache import (
    RecordCache,
    RecordCachePlan,
    pack_entry,
    raw_key,
    reading_row,
    record_key,
    unpack_entry,
)
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Reading, Record
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.store.packing import pack_record, to_json, unpack_record
from belmarc_ld.store.tables import BodyRow, FindingRow, HeadingRow, Origin, Rows

# The tables whose rows belong to one record. Each has that record's row id in its first column.
_TABLES = tuple(name for name in Rows.__slots__ if name not in ("body", "coverage", "notice"))
_ORIGIN, _FILE, _POSITION = map(HeadingRow._fields.index, ("origin", "file", "position"))
_PLACE = re.compile(rb'\[("(?:[^"\\]|\\.)*+"),(\d+),')  # how a stored line begins


class _Mapped(NamedTuple):
    """Holds, as plain values, all that pass one makes of a record wherever it stands."""

    description: bytes | None  # none if it is left out
    rows: list[list[tuple[Any, ...]]]  # by _TABLES, without the row id
    identifier: str
    version: str  # its 005
    ledger_format: str
    accounts: list[str]
    notices: list[tuple[Any, ...]]


class _Identified(NamedTuple):
    """Holds a record with what the cache knows it by."""

    reading: Reading
    source: bytes  # the record as JSON; empty if it is unreadable
    key: bytes
    new_raw_key: bytes = b""  # if its bytes are to be remembered


def read_batch_with_cache(plan: RecordCachePlan, batch: Batch) -> LoadedBatch:
    """Does what `read_batch` does, and maps only the records that the cache lacks."""
    rows, counter = Rows(), _TextCounter()
    arrivals: list[ArrivalRow] = []
    entries: list[tuple[bytes, bytes]] = []
    records = left_out = unreadable = reused = 0
    readings: list[tuple[bytes, bytes, bytes]] = []
    with closing(RecordCache(plan.reused)) as cache:
        items = list(_identify_all(batch.items, cache))
        cached = cache.find([item.key for item in items if isinstance(item, _Identified)])
    for row_id, item in enumerate(items, batch.first):
        if isinstance(item, RawFinding):
            rows.add_findings(row_id, [item], "", 0, "")
            continue
        reading, source, key, new_raw_key = item
        records += 1
        is_mapped = False
        if source:
            if packed := cached.get(key):
                mapped = _Mapped._make(unpack_entry(packed))
                reused += 1
            else:
                mapped = _map(reading.record or unpack_record(source), source, batch.options)
            if mapped.identifier not in plan.forgotten_ids:
                if plan.wants_all or not packed:
                    entries.append((key, packed or pack_entry(tuple(mapped))))
                if new_raw_key:
                    readings.append(reading_row(new_raw_key, source))
            _place(mapped, rows, counter, row_id, reading, batch.origin)
            rows.body.append(BodyRow(row_id, mapped.description, source))
            is_mapped = mapped.description is not None
            reading = reading._replace(record=reading.record or _control_fields(mapped))
        else:
            rows.add_findings(row_id, reading.findings, reading.file, reading.position, "")
        if arrival := arrival_of(row_id, reading, is_mapped):
            arrivals.append(arrival)
            left_out += arrival.left_out
            unreadable += arrival.left_out and not source
    counter.write(rows)
    tally = Tally(records, left_out, unreadable)
    return LoadedBatch(rows, tally, arrivals, entries, readings, reused)


def _identify_all(items: list[Raw], cache: RecordCache) -> Iterator[_Identified | RawFinding]:
    """Gives each record its JSON and its key, and decodes only the bytes that the cache lacks."""
    raw_keys = [raw_key(item) if isinstance(item, RawRecord) else b"" for item in items]
    decoded = cache.find_decoded([*filter(None, raw_keys)])
    for item, key in zip(items, raw_keys, strict=True):
        if isinstance(item, RawFinding):
            yield item
        elif isinstance(item, bytes):
            yield _identify_stored(item)
        elif source := decoded.get(key):
            yield _Identified(
                Reading(None, [], item.file, item.position), source, record_key(source)
            )
        else:
            reading = decode_item(item)
            source = pack_record(reading.record) if reading.record else b""
            # Only a reading that is nothing but its record can be made again from that.
            is_plain = not reading.findings and not reading.envelope
            yield _Identified(reading, source, record_key(source), key if is_plain else b"")


def _identify_stored(line: bytes) -> _Identified:
    """Cuts a stored record's JSON from its line, without parsing it."""
    place = _PLACE.match(line)
    assert place
    source = b"[" + line[place.end() : -1]
    reading = Reading(None, [], _file_name(place[1]), int(place[2]))
    return _Identified(reading, source, record_key(source))


@lru_cache(maxsize=16)
def _file_name(as_json: bytes) -> str:
    return str(json.loads(as_json))


def _control_fields(mapped: _Mapped) -> Record:
    return Record("", (Field("001", data=mapped.identifier), Field("005", data=mapped.version)))


class _LedgerKeeper(CoverageCounter):
    """Keeps the ledger of one record in place of counting it."""

    def add(self, ledger: Ledger, row_id: int, file: str, position: int, record: str) -> None:
        self.ledger, self.identifier = ledger, record


class _TextCounter(CoverageCounter):
    """Counts accounts as the cache writes them, which is much quicker than as nested tuples."""

    def __init__(self) -> None:
        super().__init__()
        self.texts: defaultdict[str, list[str]] = defaultdict(list)  # by format

    def write(self, rows: Rows) -> None:
        for format_name, texts in self.texts.items():
            counts = {_account_of(text): count for text, count in Counter(texts).items()}
            self.add_accounts(format_name, counts)
        super().write(rows)


def _map(record: Record, source: bytes, options: MappingOptions) -> _Mapped:
    rows, keeper = Rows(), _LedgerKeeper()
    load_record(rows, keeper, 0, Reading(record, [], "", 0), int(Origin.INPUT), options, source)
    return _Mapped(
        description=rows.body[0].description,
        rows=[[row[1:] for row in getattr(rows, name)] for name in _TABLES],
        identifier=keeper.identifier,
        version=record.control("005"),
        ledger_format=keeper.ledger.format,
        accounts=list(map(_account_text, keeper.ledger.accounts)),
        notices=list(map(tuple, keeper.ledger.notices)),
    )


def _place(
    mapped: _Mapped,
    rows: Rows,
    counter: _TextCounter,
    row_id: int,
    reading: Reading,
    origin: int,
) -> None:
    """Adds a record's rows, with its row id and its place in the input."""
    file, position = reading.file, reading.position
    is_reported = origin != Origin.DELETED_EARLIER
    if is_reported:
        if reading.findings:
            rows.add_findings(row_id, reading.findings, file, position, mapped.identifier)
        counter.texts[mapped.ledger_format] += mapped.accounts
        if mapped.notices:
            notices = map(Notice._make, mapped.notices)
            counter.add_notices(notices, row_id, file, position, mapped.identifier)
    for name, table in zip(_TABLES, mapped.rows, strict=True):
        if not table:
            continue
        if name == "heading":
            heading = [row_id, *table[0]]
            heading[_ORIGIN], heading[_FILE], heading[_POSITION] = origin, file, position
            rows.heading.append(HeadingRow._make(heading))
        elif name != "finding":
            getattr(rows, name).extend([(row_id, *row) for row in table])
        elif is_reported:
            rows.finding += _findings(table, row_id, file, position)


def _findings(
    table: list[tuple[Any, ...]], row_id: int, file: str, position: int
) -> Iterator[FindingRow]:
    for row in table:
        finding = FindingRow(row_id, *row)
        yield finding._replace(file=finding.file or file, position=finding.position or position)


@lru_cache(maxsize=1 << 14)
def _account_text(account: FieldAccount) -> str:
    return to_json(account)


@lru_cache(maxsize=1 << 14)
def _account_of(text: str) -> FieldAccount:
    tag, codes, fates = json.loads(text)
    return FieldAccount(tag, tuple(codes), tuple(map(Fate._make, fates)))

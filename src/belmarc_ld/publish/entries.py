"""Runs pass one in a worker: turns a batch of raw records into rows for the work database."""

from typing import NamedTuple

from belmarc_ld.links.coverage import CoverageCounter, CoverageRow, coverage_rows
from belmarc_ld.links.rows import MappingOptions, Provenance, load_authority, load_bib_record
from belmarc_ld.mapping.bibliographic import BibRecord, is_from_koha, to_bib_record
from belmarc_ld.mapping.coverage import Ledger
from belmarc_ld.mapping.dialect import dialect_of
from belmarc_ld.mapping.model import Authority
from belmarc_ld.mapping.privacy import PublicForm, account_for, public_form
from belmarc_ld.mapping.reading import read_record
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Reading, Record
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.shapes.rules.authority import check_record, is_belmarc
from belmarc_ld.shapes.rules.bibliographic import check_bib_record
from belmarc_ld.store.packing import pack_record, stored_reading
from belmarc_ld.store.tables import BodyRow, Origin, Rows
from belmarc_ld.store.work_database import WorkDatabase

Raw = RawRecord | RawFinding | Reading | bytes  # the bytes are a record as a release stores it


class Batch(NamedTuple):
    """Holds one job of pass one."""

    options: MappingOptions
    origin: int
    first: int  # the row id of the first item
    items: list[Raw]


class Tally(NamedTuple):
    """Counts the records of a batch."""

    records: int = 0
    left_out: int = 0
    unreadable: int = 0  # of those left out


def load_batch(batch: Batch) -> tuple[Rows, Tally]:
    """Decodes, checks and maps each record of a batch."""
    rows, counter, records, left_out, unreadable = Rows(), CoverageCounter(), 0, 0, 0
    for row_id, item in enumerate(batch.items, batch.first):
        if isinstance(item, RawFinding):
            rows.add_findings(row_id, [item], "", 0, "")
            continue
        if isinstance(item, Reading):
            reading = item
        else:
            reading = stored_reading(item) if isinstance(item, bytes) else read_record(item)
        records += 1
        unreadable += reading.record is None
        left_out += not load_record(rows, counter, row_id, reading, batch.origin, batch.options)
    counter.write(rows)
    return rows, Tally(records, left_out, unreadable)


def load_record(
    rows: Rows,
    counter: CoverageCounter,
    row_id: int,
    reading: Reading,
    origin: int,
    options: MappingOptions,
    packed: bytes | None = None,
) -> bool:
    """Adds a record's rows, and returns whether it can be published. It may be `packed` already."""
    record, findings = reading.record, reading.findings
    file, position = reading.file, reading.position
    if record is None:
        rows.add_findings(row_id, findings, file, position, "")
        return False
    provenance, ledger = Provenance(origin, file, position), Ledger()
    public = public_form(record, options.privacy)
    if options.checked and record.is_bibliographic and not public.is_hidden:
        findings += check_bib_record(record)
    mapped, description = map_public(record, public, findings, options, ledger), None
    if isinstance(mapped, BibRecord):
        description = load_bib_record(rows, row_id, mapped, provenance, options)
    elif mapped:
        national = options.checked and is_belmarc(record)
        if options.checked:
            findings += check_record(record, mapped, national)
        dialect = dialect_of(record).name
        description = load_authority(rows, row_id, mapped, provenance, options, national, dialect)
    if mapped and (public.is_hidden or public.is_living):
        hidden, living = int(public.is_hidden), int(public.is_living)
        rows.heading[-1] = rows.heading[-1]._replace(hidden=hidden, living=living)
    if options.checked and not packed:
        packed = pack_record(record)
    rows.body.append(BodyRow(row_id, description, packed))
    if origin != Origin.DELETED_EARLIER:
        identifier = mapped.id if mapped else plain(record.control("001"))
        counter.add(ledger, row_id, file, position, identifier)
        if findings:
            rows.add_findings(row_id, findings, file, position, identifier)
    return description is not None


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


def count_coverage(work_db: WorkDatabase, options: MappingOptions) -> list[CoverageRow]:
    """Lists what became of each kind of subfield, once the links are settled."""

    def ledger_of(record: Record) -> Ledger:
        ledger = Ledger()
        map_public(record, public_form(record, options.privacy), [], options, ledger)
        return ledger

    return coverage_rows(work_db, ledger_of)

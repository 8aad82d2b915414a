"""Reads records, each with the repairs of its own dialect."""

from collections.abc import Iterable, Iterator
from functools import partial

from belmarc_ld.errors import InputError
from belmarc_ld.mapping.dialect import DIALECTS, MARC21, UNIMARC
from belmarc_ld.mapping.marc21 import recognition
from belmarc_ld.mapping.marc21.identifiers import compact_id
from belmarc_ld.records.decoding import decode
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Reading, Record
from belmarc_ld.records.raw import ParsedRecord, RawRecord, UnreadableError
from belmarc_ld.records.reader import IRBIS_ADVICE, OTHER_FORMAT, Source, split_records

_PROBE = 100  # so many records of a kind that is not read, and no other, refuse their file
_WHAT_IS_READ = "of MARC 21, only authority records can be read"
_REFUSALS = {
    recognition.BIBLIOGRAPHIC: f"MARC 21 bibliographic records; {_WHAT_IS_READ}",
    recognition.HOLDINGS: f"MARC 21 holdings records; {_WHAT_IS_READ}",
    recognition.CLASSIFICATION: f"MARC 21 classification records; {_WHAT_IS_READ}",
    recognition.COMMUNITY: f"MARC 21 community information records; {_WHAT_IS_READ}",
    "irbis-record": f"records in {IRBIS_ADVICE}",
    "other-format": OTHER_FORMAT,
}


def split_input(
    sources: Iterable[Source],
    *,
    encoding: str = "",
    container: str = "",
    dialect: str = "",
    allow_empty: bool = False,
) -> Iterator[RawRecord | RawFinding]:
    """Yields the raw records of the sources, and refuses a file that no dialect reads.

    A `dialect` holds for every record. With `allow_empty`, an empty file or folder is no error.
    """
    if dialect and dialect not in DIALECTS:
        names = ", ".join(DIALECTS)
        raise InputError(f"there is no dialect named {dialect!r}; --dialect takes {names}")
    return split_records(
        sources,
        encoding=encoding,
        container=container,
        dialect=dialect,
        allow_empty=allow_empty,
        probe=_probe,
    )


def read_record(raw: RawRecord) -> Reading:
    """Decodes a raw record and repairs it. One that is unreadable gives an error finding."""
    reading = decode(raw, partial(_repair, named=raw.dialect) if raw.dialect else _repair)
    if reading.record is None:  # its id is spelt as it would have been published
        [error] = reading.findings
        reading.findings[0] = error._replace(record=compact_id(error.record))
    return reading


def _repair(parsed: ParsedRecord, findings: list[RawFinding], named: str = "") -> Record:
    """Has a record repaired by the dialect that the user has `named`, or else by its own."""
    if other := recognition.other_format(parsed):
        raise UnreadableError("other-format", format=other)
    kind = recognition.marc21_kind(parsed)
    if named == UNIMARC.name and kind:
        kind = ""
        findings.append(RawFinding("dialect-doubtful", {"named": "UNIMARC", "seen": "MARC 21"}))
    elif named == MARC21.name and not kind:
        kind = recognition.kind_by_leader((parsed.leader or "").ljust(24))
        if recognition.has_unimarc_100(parsed):
            findings.append(RawFinding("dialect-doubtful", {"named": "MARC 21", "seen": "UNIMARC"}))
    if kind and kind != recognition.AUTHORITY:
        raise UnreadableError(kind)
    return (MARC21 if kind else UNIMARC).repair(parsed, findings)


def _probe(items: Iterator[RawRecord | RawFinding]) -> list[RawRecord | RawFinding]:
    """Returns a file's first items, once it is seen that they are not all of a refused kind."""
    first: list[RawRecord | RawFinding] = []
    refusal = ""
    for item in items:
        first.append(item)
        if isinstance(item, RawRecord):
            reading = read_record(item)
            if reading.record:
                return first
            [error] = reading.findings
            refusal = refusal or _REFUSALS.get(error.code, "").format_map(error.details)
        if len(first) == _PROBE:
            break
    if refusal:
        raise InputError(f"it holds {refusal}")
    return first

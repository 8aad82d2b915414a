"""Writes the public fields of records as ISO 2709 in UTF-8, for other library systems to load."""

import logging
from collections.abc import Iterable

from belmarc_ld.mapping.dialect import UNIMARC, dialect_of
from belmarc_ld.records.interop import to_pymarc
from belmarc_ld.records.model import Field, Record

LONGEST_RECORD = 99_999  # bytes: the leader has five digits for it
LONGEST_FIELD = 9_999  # and the directory four
_UNICODE = "50      "  # as UNIMARC's 100 $a declares it
_CHARACTER_SETS = {24: 13, 36: 26}  # where they begin, by the length of 100 $a

_log = logging.getLogger(__name__)


def iso2709(records: Iterable[Record]) -> bytes:
    """Writes records. One that the format cannot hold is left out, with a warning in the log."""
    written = []
    for record in records:
        if not (data := as_iso2709(declaring_unicode(record))):
            _log.warning(
                "Record %s is too long for ISO 2709, so records.mrc.gz lacks it; "
                "its MARCXML document and OAI-PMH have it whole.",
                record.control("001"),
            )
        written.append(data)
    return b"".join(written)


def as_iso2709(record: Record) -> bytes:
    """Writes one record, or nothing if pymarc would write lengths that overflow."""
    marc = to_pymarc(record)
    data: bytes = marc.as_marc()
    is_too_long = len(data) > LONGEST_FIELD and (
        len(data) > LONGEST_RECORD
        or any(len(field.as_marc("utf-8")) > LONGEST_FIELD for field in marc.fields)
    )
    return b"" if is_too_long else data


def declaring_unicode(record: Record) -> Record:
    """Makes the leader and 100 describe these bytes, whatever the record was read from."""
    old = record.leader.encode("ascii", "replace").decode()
    if dialect_of(record) is not UNIMARC:
        return record._replace(leader=f"{old[:9]}a22{old[12:20]}4500")
    fields = tuple(_in_unicode(one) if one.tag == "100" else one for one in record.fields)
    return record._replace(leader=f"{old[:10]}22{old[12:20]}450 ", fields=fields)


def _in_unicode(general_data: Field) -> Field:
    subfields = []
    for code, value in general_data.subfields:
        if code == "a" and (start := _CHARACTER_SETS.get(len(value))):
            value = value[:start] + _UNICODE + value[start + len(_UNICODE) :]
        subfields.append((code, value))
    return general_data._replace(subfields=tuple(subfields))

"""Packs descriptions for the work database, and records as the JSON that a release stores."""

import json
import marshal
from functools import lru_cache
from typing import Any

from isal import isal_zlib

from belmarc_ld.mapping.rdf.describe import Description
from belmarc_ld.records.model import Field, Reading, Record

to_json = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode

# Uncompressed, a million descriptions take 6 GB. Short ones gain too little for the time.
_WORTH_COMPRESSING = 1024
_ZLIB = b"\x78"  # how its streams begin, and no marshalled tuple does
_MARSHAL_VERSION = 2  # the last that writes equal values as equal bytes, which the cache compares


def pack_values(values: Any) -> bytes:
    """Writes plain values, which a named tuple is not, as bytes that only equal values have."""
    return marshal.dumps(values, _MARSHAL_VERSION)


def pack_description(description: Description) -> bytes:
    """Packs a description for the work database."""
    packed = pack_values(tuple(description))
    return isal_zlib.compress(packed, 1) if len(packed) > _WORTH_COMPRESSING else packed


def unpack_description(packed: bytes) -> Description:
    """Reads what `pack_description` wrote."""
    packed = isal_zlib.decompress(packed) if packed[:1] == _ZLIB else packed
    return Description._make(marshal.loads(packed))


def pack_record(record: Record) -> bytes:
    """Writes a record as JSON."""
    return to_json(record).encode(errors="backslashreplace")


def unpack_record(packed: bytes) -> Record:
    """Reads what `pack_record` wrote."""
    return record_from_json(*json.loads(packed))


def record_from_json(leader: str, fields: list[Any], *dialect: str) -> Record:
    """Rebuilds a record from the lists that JSON made of it. Format 1 stored no dialect."""
    made = [Field(tag, ind, tuple(map(tuple, subs)), data) for tag, ind, subs, data in fields]
    return Record(leader, tuple(made), *dialect)


def stored_line(record: Record, file: str, position: int) -> bytes:
    """Writes a record and its place as the line that a release stores."""
    return stored_json_line(pack_record(record), file, position)


def stored_json_line(record_json: bytes, file: str, position: int) -> bytes:
    """Writes the line that a release stores, for a record that is JSON already."""
    return b"[%b,%d,%b\n" % (_file_json(file), position, record_json[1:])


@lru_cache(maxsize=16)
def _file_json(file: str) -> bytes:
    """A file name that is not UTF-8 has lone surrogates, whose escapes are JSON's too."""
    return to_json(file).encode(errors="backslashreplace")


def stored_reading(line: bytes) -> Reading:
    """Reads what `stored_line` wrote."""
    file, position, *record = json.loads(line)
    return Reading(record_from_json(*record), [], file, position)

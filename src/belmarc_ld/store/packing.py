"""Packs descriptions and records as a site stores them."""

import json
from typing import Any

from isal import isal_zlib

from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.records.model import Field, Record

to_json = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode
_BETWEEN = "\x1e"  # which neither Turtle nor JSON text of ours can hold


def pack(data: bytes) -> bytes:
    """Compresses one value of a row."""
    return isal_zlib.compress(data, 1)


def unpack(packed: bytes) -> bytes:
    """Reads what `pack` wrote."""
    return isal_zlib.decompress(packed)


def pack_description(description: Description) -> bytes:
    """Packs a description."""
    return pack(_BETWEEN.join(description).encode())


def unpack_description(packed: bytes) -> Description:
    """Reads what `pack_description` wrote."""
    return Description._make(unpack(packed).decode().split(_BETWEEN))


def record_json(record: Record) -> bytes:
    """Writes a record as JSON."""
    return to_json(record).encode(errors="backslashreplace")


def unpack_record(packed: bytes) -> Record:
    """Reads a record whose JSON was packed."""
    return record_from_json(*json.loads(unpack(packed)))


def record_from_json(leader: str, fields: list[Any], dialect: str = "unimarc") -> Record:
    """Rebuilds a record from the lists that JSON made of it."""
    made = [Field(tag, ind, tuple(map(tuple, subs)), data) for tag, ind, subs, data in fields]
    return Record(leader, tuple(made), dialect)

"""Packs descriptions and records as a site stores them."""

import json
import threading
from importlib.resources import files
from typing import Any

from zstandard import ZstdCompressionDict, ZstdCompressor, ZstdDecompressor

from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.records.model import Field, Record

to_json = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode
_BETWEEN = "\x1e"  # which neither Turtle nor JSON text of ours can hold
# What most values have in common, which halves their size. It is part of a site's format: with any
# other bytes in that file, no site can be read.
_DICTIONARY = ZstdCompressionDict(files("belmarc_ld.store").joinpath("dictionary.txt").read_bytes())
_DICTIONARY.precompute_compress(level=3)


class _Codec(threading.local):
    """Gives each thread its own, since zstd's objects are slow to make and cannot be shared."""

    def __init__(self) -> None:
        self.compress = ZstdCompressor(dict_data=_DICTIONARY, write_checksum=True).compress
        self.decompress = ZstdDecompressor(dict_data=_DICTIONARY).decompress


_codec = _Codec()


def pack(data: bytes) -> bytes:
    """Compresses one value of a row."""
    return _codec.compress(data)


def unpack(packed: bytes) -> bytes:
    """Reads what `pack` wrote."""
    return _codec.decompress(packed)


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

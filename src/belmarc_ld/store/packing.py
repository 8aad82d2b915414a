"""Packs descriptions and records as a site stores them."""

import threading
from importlib.resources import files

from msgspec import json
from zstandard import ZstdCompressionDict, ZstdCompressor, ZstdDecompressor, ZstdError

from belmarc_ld.errors import SiteError
from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.records.model import Record

read_record_json = json.Decoder(Record).decode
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
    try:
        return _codec.decompress(packed)
    except ZstdError as error:
        raise SiteError(f"the site has a corrupt row ({error}); run belmarc-ld verify") from None


def pack_description(description: Description) -> bytes:
    """Packs a description."""
    return pack(_BETWEEN.join(description).encode())


def unpack_description(packed: bytes) -> Description:
    """Reads what `pack_description` wrote."""
    return Description._make(unpack(packed).decode().split(_BETWEEN))


def to_json(value: object) -> str:
    """Writes JSON without blanks, in which a named tuple is a list."""
    return json.encode(value).decode()


def unpack_record(packed: bytes) -> Record:
    """Reads a record whose JSON was packed."""
    return read_record_json(unpack(packed))

"""Joins compressed parts into the files of the dumps, as pigz does it.

Joining whole gzip files would be simpler, but some readers stop after the first.
"""

import hashlib
import os
import struct
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from isal import isal_zlib

from belmarc_ld.mapping.rdf.formats import FORMATS
from belmarc_ld.mapping.rdf.turtle import block, pair_lines
from belmarc_ld.store.code_resources import Credits
from belmarc_ld.store.manifest import ALL, BILINGUAL, DUMP_KINDS, SKOS, WORKS, Dump, dump_name

_HEADER = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"  # no name and no time: the same bytes always
_LAST_BLOCK = b"\x03\x00"
_BUFFERED = 1 << 16  # bytes


class Part(NamedTuple):
    """Holds deflated bytes, with the checksum and size of what they inflate to."""

    data: bytes
    crc: int
    size: int


class StoredPart(NamedTuple):
    """Says where a part lies in a finished file, so that a worker need not send its bytes."""

    path: str
    start: int
    length: int
    crc: int
    size: int

    def read(self) -> Part:
        """Reads the part as the file has it."""
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            return Part(os.pread(descriptor, self.length, self.start), self.crc, self.size)
        finally:
            os.close(descriptor)


def compress(data: bytes) -> Part:
    """Deflates bytes so that they can follow any other part."""
    deflater = isal_zlib.compressobj(2, wbits=-15)
    deflated = deflater.compress(data) + deflater.flush(isal_zlib.Z_FULL_FLUSH)
    return Part(deflated, isal_zlib.crc32(data), len(data))


class GzipFile:
    """Appends parts to a gzip file.

    It holds no file open, since a release may have a dump for each of thousands of schemes.
    """

    def __init__(self, path: Path, head: bytes = b"", separator: bytes = b"", foot: bytes = b""):
        self.path = path
        self._separator, self._foot = compress(separator), foot
        self._crc = self.size = 0
        self._written = path.write_bytes(_HEADER)
        self._buffer = bytearray()
        self._append(compress(head))
        self.parts = 0

    def add(self, part: Part | StoredPart) -> tuple[int, int]:
        """Appends a part, after the separator if it is not the first.

        Returns the place and the length of its bytes in the file.
        """
        if not part.size:
            return self._written, 0
        if isinstance(part, StoredPart):
            part = part.read()
        if self.parts:
            self._append(self._separator)
        self._append(part)
        self.parts += 1
        return self._written - len(part.data), len(part.data)

    def flush(self) -> None:
        """Writes out all that was added, so that it can be read."""
        with self.path.open("ab") as file:
            file.write(self._buffer)
        self._buffer.clear()

    def close(self) -> None:
        """Writes the foot and gzip's trailer."""
        self._append(compress(self._foot))
        self._buffer += _LAST_BLOCK + struct.pack("<II", self._crc, self.size % 2**32)
        self.flush()

    def _append(self, part: Part) -> None:
        if part.size:
            self._buffer += part.data
            self._written += len(part.data)
            self._crc = isal_zlib.crc32_combine(self._crc, part.crc, part.size)
            self.size += part.size
            if len(self._buffer) >= _BUFFERED:
                self.flush()


class DumpKey(NamedTuple):
    """Tells which dump a part belongs to."""

    content: str
    rdf_format: str = "turtle"  # means nothing for a kind that is not RDF
    scheme: str = ""


DumpPart = tuple[DumpKey, Part | StoredPart]


@lru_cache(maxsize=4096)
def file_name(key: DumpKey) -> str:
    """Names the file of a dump."""
    return dump_name(key.content, key.rdf_format, key.scheme)


def describe_dump(path: Path, content: str, title: str, media_type: str, scheme: str = "") -> Dump:
    """Makes the manifest's entry for a finished file in `dumps/`. `title` names its format."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return Dump(
        name=path.name,
        content=content,
        scheme=scheme,
        format=title,
        media_type=media_type,
        size=path.stat().st_size,
        sha256=digest,
    )


class DumpWriter:
    """Joins the chunks' compressed parts into the dumps."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._files: dict[DumpKey, GzipFile] = {}
        folder.mkdir()
        for key in (*(DumpKey(ALL, name) for name in FORMATS), DumpKey(SKOS), DumpKey(BILINGUAL)):
            self._file(key)  # these are there even if they are empty

    def add(self, parts: Iterable[DumpPart]) -> list[tuple[Any, ...]]:
        """Appends each part to its dump, which the first part creates, and says where it lies."""
        return [(key, *self._file(key).add(part), part.crc, part.size) for key, part in parts]

    def credit_works(self, base: str, credits: Credits) -> None:
        """Makes the dump of works state the credits of itself, as it has no scheme to do so."""
        key = DumpKey(WORKS)
        uri = f"{base}{self.folder.name}/{file_name(key)}"
        pairs, publisher = credits.describe(uri)
        if pairs and key in self._files:
            turtle = block(f"<{uri}>", pair_lines(pairs)) + publisher
            self._files[key].add(compress(turtle.encode()))

    def close(self) -> None:
        """Ends every dump."""
        for file in self._files.values():
            file.close()

    def listing(self) -> Iterator[Dump]:
        """Describes the closed dumps, in the order in which they are offered."""
        order = list(DUMP_KINDS)
        for key in sorted(self._files, key=lambda key: (order.index(key.content), key.scheme)):
            kind, rdf_format = DUMP_KINDS[key.content], FORMATS[key.rdf_format]
            yield describe_dump(
                self._files[key].path,
                key.content,
                kind.format or rdf_format.title,
                kind.media_type or rdf_format.media_type,
                key.scheme,
            )

    def _file(self, key: DumpKey) -> GzipFile:
        if key not in self._files:
            rdf_format, path = FORMATS[key.rdf_format], self.folder / file_name(key)
            frame = rdf_format.head, rdf_format.separator, rdf_format.foot
            self._files[key] = GzipFile(path, *(() if DUMP_KINDS[key.content].format else frame))
        return self._files[key]

"""Makes one gzip file from parts that were compressed apart, as pigz does it.

Joining whole gzip files would be simpler, but some readers stop after the first.
"""

import os
import struct
from pathlib import Path
from typing import NamedTuple

from isal import isal_zlib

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

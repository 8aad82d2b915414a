"""Opens a path and whatever is packed in it, giving each file as a stream of blocks."""

import os
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from io import BufferedReader, RawIOBase
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from belmarc_ld.errors import InputError
from belmarc_ld.records import limits

BLOCK = 256 * 1024
_GZIP_MARK = b"\x1f\x8b"
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_DAMAGED = "the archive is damaged or cut off; fetch it again"


class File(NamedTuple):
    """Holds one file's name and its bytes, unpacked."""

    name: str
    blocks: Iterator[bytes]
    member: bool  # of a folder or an archive, where other things than records may lie


class FileError(InputError):
    """Reports bad input with a message that already names its file."""


def open_files(path: str) -> Iterator[File]:
    """Yields the file at a path, or each file of a folder or an archive; "-" is standard input."""
    if path == "-":
        yield from _Unpacker().files("stdin", sys.stdin.buffer, False)
    elif path and Path(path).is_dir():
        yield from _open_folder(Path(path))
    else:
        yield from _open(path, False)


def _open_folder(folder: Path) -> Iterator[File]:
    """Yields files in the order of their names, so that a later one holds a later version."""
    try:
        members = sorted(member for member in folder.iterdir() if not _hidden(member.name))
    except OSError as error:
        raise FileError(f"{folder}: {error.strerror}") from None
    for member in members:
        if member.is_dir() and not member.is_symlink():
            yield from _open_folder(member)
        elif member.is_file():
            yield from _open(str(member), True)
        else:
            yield File(str(member), iter(()), True)  # a pipe here would wait for ever


def _hidden(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name.strip(".") != "")


def _open(path: str, member: bool) -> Iterator[File]:
    name = os.fsencode(path).decode("utf-8", "replace")
    try:
        stream = Path(path).open("rb")  # noqa: SIM115 (only the opening is guarded)
    except (OSError, ValueError) as error:
        raise FileError(f"{name}: {getattr(error, 'strerror', error)}") from None
    with stream:
        yield from _Unpacker().files(name, stream, member)


class _Unpacker:
    """Unpacks one file on disk, and counts its bytes against those unpacked at every depth."""

    packed = unpacked = 0

    def files(self, name: str, stream: IO[bytes], member: bool, depth: int = 0) -> Iterator[File]:
        blocks = self._blocks(name, stream, depth)
        first = next(blocks, b"")
        blocks = chain([first], blocks)
        if not first.startswith((_GZIP_MARK, *_ZIP_MARKS)):
            yield File(name, blocks, member)
        elif depth == limits.ARCHIVE_DEPTH:
            raise FileError(f"{name}: archives are nested more than {depth} deep; unpack it first")
        elif first.startswith(_GZIP_MARK):
            from isal.igzip import IGzipFile

            unzipped: Any = IGzipFile(fileobj=BufferedReader(_Rejoined(blocks)))  # type: ignore[no-untyped-call]
            with unzipped:
                yield from self.files(name, unzipped, member, depth + 1)
        elif not depth and stream.seekable():
            self.packed = stream.seek(0, os.SEEK_END)
            yield from self._unzip(name, stream, depth)
        else:
            with tempfile.TemporaryFile() as copy:  # a zip's table of contents is at its end
                copy.writelines(blocks)
                yield from self._unzip(name, copy, depth)

    def _unzip(self, name: str, stream: IO[bytes], depth: int) -> Iterator[File]:
        try:
            archive = zipfile.ZipFile(stream)
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                if entry.is_dir() or any(map(_hidden, entry.filename.split("/"))):
                    continue
                inner = f"{name}/{entry.filename}"
                if entry.flag_bits & 1:
                    raise FileError(f"{inner}: it is encrypted; unpack the archive first")
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    # zipfile unpacks the other methods without a bound on one read's output.
                    raise FileError(f"{inner}: only deflate is supported; unpack the archive first")
                with archive.open(entry) as content:
                    yield from self.files(inner, content, True, depth + 1)
        except (zipfile.BadZipFile, zlib.error, NotImplementedError, OSError, ValueError) as error:
            raise FileError(f"{name}: {_DAMAGED}") from error

    def _blocks(self, name: str, stream: IO[bytes], depth: int) -> Iterator[bytes]:
        try:
            while block := stream.read(BLOCK):
                if depth:
                    self.unpacked += len(block)
                else:
                    self.packed += len(block)
                if self.unpacked > max(limits.EXPANSION_FREE_BYTES, limits.EXPANSION * self.packed):
                    raise FileError(
                        f"{name}: the archive expands more than {limits.EXPANSION} times; "
                        "if it is sound, unpack it first"
                    )
                yield block
        except FileError:
            raise
        except Exception as error:  # each decompressor has errors of its own
            if not depth and isinstance(error, OSError):
                raise FileError(f"{name}: {error.strerror or error}") from None
            raise FileError(f"{name}: {_DAMAGED}") from error


class _Rejoined(RawIOBase):
    """Blocks as a stream again, since a pipe cannot go back to the block that was looked at."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


class Window:
    """Holds enough of a stream in `data` for the largest record, or else the stream's end."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self.data = b""
        self.ended = False
        self._blocks = iter(blocks)
        self._line = 1
        self._counted = 0

    def advance(self, at: int) -> int:
        """Lets go of what precedes `at`, reads on, and returns where that byte is now."""
        if self.ended or len(self.data) - at > limits.RECORD_BYTES + 1024:
            return at
        self.line(at)
        parts = [self.data[at:]]
        size = len(parts[0])
        for block in self._blocks:
            parts.append(block)
            size += len(block)
            if size > limits.RECORD_BYTES * 3 // 2:
                break
        else:
            self.ended = True
        self.data, self._counted = b"".join(parts), 0
        return 0

    def skip_to(self, pattern: re.Pattern[bytes], at: int) -> re.Match[bytes] | None:
        """Finds the next match, and reads on as far as that takes."""
        match = pattern.search(self.data, at)
        while not match and not self.ended:
            at = self.advance(len(self.data) - 1024)
            match = pattern.search(self.data, at)
        return match

    def line(self, at: int) -> int:
        """Returns the line of a byte, which must be no earlier than the last one asked about."""
        self._line += self.data.count(10, self._counted, at)
        self._counted = at
        return self._line

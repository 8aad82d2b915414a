"""Small text files as editors save them, and output files that are whole or not there."""

import codecs
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from io import BytesIO, TextIOWrapper
from pathlib import Path
from typing import BinaryIO

from belmarc_ld.errors import ResourceError, SettingsError


def read_text(file: str | os.PathLike[str]) -> str:
    """Reads a small text file that a setting names."""
    try:
        return decode_text(Path(file).read_bytes(), os.fspath(file))
    except OSError as error:
        raise SettingsError(f"{file}: {error.strerror}") from error


def decode_text(raw: bytes, name: str) -> str:
    """Decodes a small file, whatever its line ends, and drops DOS's mark of its end."""
    try:
        return TextIOWrapper(BytesIO(raw), text_encoding(raw)).read().removesuffix("\x1a")
    except UnicodeError as error:
        raise SettingsError(f"{name}: save it as UTF-8 or Windows-1251") from error


def text_encoding(head: bytes) -> str:
    """Names the encoding of a file that begins so: UTF-8, unless it is plainly one of Windows.

    Excel and Notepad save as UTF-16 with a byte-order mark, or as Windows-1251.
    """
    from belmarc_ld.records.encodings import guess, mostly_utf8

    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    names = [] if mostly_utf8(head) else guess(head)
    # A word or two in capitals reads almost as well in KOI8, which Windows does not write.
    return "cp1251" if names in (["cp1251"], ["cp1251", "koi8-u"]) else "utf-8-sig"


def check_writable(path: Path) -> None:
    """Refuses a path that cannot be written, before the work has cost its time."""
    if path.is_dir():
        raise SettingsError(f"{path} is a folder; name a file")
    if not path.parent.is_dir():
        raise SettingsError(f"{path}: there is no folder {path.parent}")


@contextmanager
def atomic_write(path: Path, *, private: bool = False) -> Iterator[BinaryIO]:
    """Opens a file that appears whole or not at all, by writing beside it and renaming.

    A pipe or a device is written directly. Only its owner can read a `private` file.
    """
    direct = path.exists() and not path.is_file()
    target = path.resolve()
    temporary = path if direct else target.with_name(f".{target.name}.{os.getpid()}")
    try:
        opener = partial(os.open, mode=0o600 if private else 0o666)
        with open(temporary, "wb", opener=opener) as file:
            if not direct:
                _copy_permissions(target, file.fileno(), private)
            yield file
        if not direct:
            temporary.replace(target)
    except OSError as error:
        raise ResourceError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if not direct:
            temporary.unlink(missing_ok=True)


def _copy_permissions(old: Path, descriptor: int, private: bool) -> None:
    """Gives a new file the owner and mode of the one that it replaces, before it holds anything."""
    try:
        status = old.stat()
    except FileNotFoundError:
        return
    for owner in (status.st_uid, -1):  # only root may give a file away
        with suppress(PermissionError):
            os.fchown(descriptor, owner, status.st_gid)
            break
    if not private:
        os.fchmod(descriptor, stat.S_IMODE(status.st_mode))

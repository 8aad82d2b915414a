"""Splits sources into raw records. This part of reading is serial, so it does little else."""

import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeAlias

from belmarc_ld.errors import InputError
from belmarc_ld.records import limits
from belmarc_ld.records.containers import CONTAINERS, recognise_container
from belmarc_ld.records.encodings import TextStream, canonical_encoding
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.interop import from_pymarc, parsed_record_of
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.records.responses import ResponsePage, check_lists
from belmarc_ld.records.sources import File, FileError, open_files

if TYPE_CHECKING:
    import pymarc

Source: TypeAlias = "str | os.PathLike[str] | pymarc.Record"
Items = Iterator[RawRecord | RawFinding]
# Takes a file's first items and gives them back, or refuses the file with an InputError.
Probe = Callable[[Items], list[RawRecord | RawFinding]]

IRBIS_ADVICE = (
    "IRBIS's own format, whose tags are not UNIMARC's; export the records again as ISO 2709, "
    "with the table that converts them to RUSMARC or UNIMARC"
)
OTHER_FORMAT = "{format} records, which cannot be read; export them as UNIMARC or MARC 21"
# Formats that have containers of their own.
_OTHER_FORMATS = {
    "MAB2": re.compile(rb"\A\s*(?:### )?[0-9]{5}.M2\.0|<datensatz\s"),
    "PICA": re.compile(rb'(?:^|\x1e)003@ \W{1,2}0|"003@"', re.M),
    "danMARC2": re.compile(rb"^001 00 ?\*a", re.M),
}
_IRBIS_TEXT = re.compile(rb"\s*#[0-9]{1,4}: .*\n(?:.*\n){0,500}?(?:#[0-9]{1,4}: \^|\*{5})")
_EMPTY_LIST = re.compile(
    rb"\s*(?:\[\s*]|(?:<\?xml[^<>]*>\s*)?<([\w:.-]*collection)\b[^<>]*(?:/>|>\s*</\1\s*>))?\s*"
)
_FOREIGN = {
    (0, b"%PDF"): "a PDF document",
    (0, b"{\\rtf"): "an RTF document",
    (0, b"\xd0\xcf\x11\xe0"): "a Word or Excel document",
    (0, b"Rar!"): "a RAR archive",
    (0, b"7z\xbc\xaf"): "a 7z archive",
    (0, b"\xfd7zXZ"): "an xz archive",
    (0, b"BZh"): "a bzip2 archive",
    (257, b"ustar"): "a tar archive",
}
_log = logging.getLogger(__name__)


class _NotMarcError(InputError):
    """Says that a file holds no records, which a folder or an archive can bear."""


def split_records(
    sources: Iterable[Source],
    *,
    encoding: str = "",
    container: str = "",
    dialect: str = "",
    allow_empty: bool = False,
    probe: Probe = lambda items: [],
) -> Items:
    """Yields each raw record of the sources in order, and any finding about a whole file.

    `dialect` is only passed on in each record. With `allow_empty`, a file or folder with nothing
    in it is no error. All pages of a harvest must come in one call, or it counts as unfinished.
    """
    if container and container not in CONTAINERS:
        names = ", ".join(sorted(CONTAINERS))
        raise InputError(f"there is no container named {container!r}; --from takes {names}")
    encoding = encoding and canonical_encoding(encoding)
    pages: list[ResponsePage] = []
    count = 0  # of pymarc records
    for source in sources:
        if not isinstance(source, str | os.PathLike):
            if not hasattr(source, "leader"):  # pymarc's reader gives None where it gives up
                raise InputError(f"a source must be a path or a pymarc record, not {source!r:.60}")
            count += 1
            parsed = parsed_record_of(from_pymarc(source))
            yield RawRecord("pymarc", parsed, "utf-8", True, "pymarc", count, count, "", dialect)
            continue
        path, found, skipped = os.fspath(source), False, False
        for file in open_files(path):
            items = _split_file(file, encoding, container, dialect, allow_empty, pages)
            try:
                yield from probe(items)
                yield from items
                found = True
            except FileError:
                raise
            except InputError as error:
                if not (file.member and isinstance(error, _NotMarcError)):
                    raise InputError(f"{file.name}: {error}") from None
                skipped = True
                yield RawFinding("file-skipped", {}, file=file.name)
        if not found:
            if skipped or not allow_empty:
                raise InputError(f"{path}: no file in it holds MARC records")
            yield RawFinding("no-records", {}, file=path)
    yield from check_lists(pages)


def _split_file(
    file: File, encoding: str, named: str, dialect: str, allow_empty: bool, seen: list[ResponsePage]
) -> Items:
    """Splits a file as the container `named`, if one is. Its responses join the pages `seen`."""
    text = TextStream(file.blocks, encoding)
    name, forced = file.name, bool(encoding)
    if allow_empty and len(text.head) < 4096 and _EMPTY_LIST.fullmatch(text.head):
        yield RawFinding("no-records", {}, file=name)
        return
    _refuse_other_formats(text.head)
    apparent = recognise_container(text.head)
    if not apparent and (file.member or not named):
        raise _NotMarcError(
            "no MARC records were found; if there are some, name the container with --from"
        )
    container = named or apparent
    position, error_code, cut_off, pages = 0, "", False, []
    for item in CONTAINERS[container].split(text.blocks()):
        if isinstance(item, ResponsePage):
            item.file = name
            pages.append(item)
        elif not isinstance(item, RawFinding):
            data, place, error_code = item
            if len(data) > limits.RECORD_BYTES:
                data, error_code = data[:100_000], "record-too-large"  # enough to find its id in
            position += 1
            encoding = text.encoding
            values = (container, data, encoding, forced, name, position, place, error_code, dialect)
            yield tuple.__new__(RawRecord, values)  # quicker than its own constructor
        elif item.code == "file-cut-off":
            cut_off = True
        else:
            yield item._replace(file=name)

    errors = [error for page in pages for error in page.errors]
    findings = [*text.findings, *errors]
    if cut_off or error_code == "record-cut-off":
        findings.append(RawFinding("file-cut-off", {}))
    if not (position or errors or (cut_off and apparent == container)):
        if not any(page.empty for page in pages):
            message = f"no MARC records were found in it, read as {container}"
            if apparent in ("", container):
                raise _NotMarcError(message)
            raise InputError(f"{message}; it looks like --from {apparent}")
        findings.append(RawFinding("no-records", {}))
    seen += pages
    _log.info("%s: %d records, read as %s in %s", name, position, container, text.encoding)
    for finding in findings:
        yield finding._replace(file=name)


def _refuse_other_formats(head: bytes) -> None:
    """Refuses by name a file that is plainly in none of the containers."""
    if not head.strip():
        raise _NotMarcError("the file is empty")
    for (at, mark), kind in _FOREIGN.items():
        if head.startswith(mark, at):
            raise _NotMarcError(f"it is {kind}; unpack it, or export the records as MARC")
    if _IRBIS_TEXT.match(head):
        raise InputError(f"it is text in {IRBIS_ADVICE}")
    for name, sign in _OTHER_FORMATS.items():
        if sign.search(head, 0, 16384):
            raise InputError(f"it holds {OTHER_FORMAT.format(format=name)}")

"""Reads ISO 2709. Terminators and lengths both mark each border, so one can mend the other."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter

from belmarc_ld.records import limits
from belmarc_ld.records.encodings import Decoder, decode_as
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import FIELD_END, ParsedRecord, Slice, UnreadableError

_PADDING = b"\r\n\t\x00\x1a\x1d\xef\xbb\xbf"  # the last three are a byte-order mark
_START = re.compile(
    rb"[0-9 ]{5}[^\x1d-\x1f]{5}22[0-9 ]{5}[^\x1d-\x1f]{3}45[^\x1d-\x1f]{2}"  # a leader
    rb"(?:[0-9A-Za-z]{3}[0-9]{9}){1,9000}\x1e"  # and a directory
)
_LAST_ENTRIES = re.compile(rb"[0-9]{21}\x1e")
_SIZES = {f"{size + 1:04}": size for size in range(2000)}  # a longer field takes the slow way
_SHORTEST_GAP = 24  # zero bytes in which a leader would fit
_SECTOR, _TAPE_BLOCK = 512, 2048
_TAG = re.compile(rb"[0-9A-Za-z]{3}")

SIGN = re.compile(rb"\x1e[ 0-9#|]{2}\x1f|[0-9]{21}\x1e|\A[0-9]{5}.{5}22[0-9]{5}.{3}45..[0-9]{12}")


def split(blocks: Iterable[bytes]) -> Iterator[Slice | RawFinding]:
    """Yields each record's bytes and offset, and a finding for bytes that are no record."""
    offset = held_at = 0
    held = b""  # what did not add up, until the next segment shows whether it goes on
    is_padded = False  # whether zero bytes stand between the records
    for data, size in _segments(blocks):
        if data[:1] in b"\r\n":
            padding = len(data) - len(data.lstrip(b"\r\n"))
            data, offset, size = data[padding:], offset + padding, size - padding
        if data[:5] == b"%05d" % size and data.find(30) == 12 * data.count(30) + 12:
            if held:
                yield from _split_damaged(held, held_at)
                held = b""
            yield data[:-1], offset, ""
        elif held and _goes_on(held, data):
            held += data
        else:
            yield from _split_damaged(held, held_at)
            held, held_at = data, offset
            is_padded = is_padded or (data[:1] == b"\0" and b"\x1e" in data)
        offset += size
    last = [*_split_damaged(held, held_at)]
    yield from last
    # No mark ends a file, but an export that failed leaves its error, or space it never filled.
    ends_in_text = bool(last) and isinstance(last[-1], RawFinding)
    if ends_in_text or (not is_padded and _ends_unwritten(held, offset)):
        yield RawFinding("file-cut-off", {})


def _ends_unwritten(end: bytes, file_size: int) -> bool:
    """Tells whether a file ends in zero bytes that do more than fill up its last block."""
    zeros = end.count(0, len(end.rstrip(_PADDING + b" ")))
    return zeros >= _SHORTEST_GAP and (zeros >= _TAPE_BLOCK or file_size % _SECTOR != 0)


def _segments(blocks: Iterable[bytes]) -> Iterator[tuple[bytes, int]]:
    """The bytes up to and with each record terminator, and their number before any clipping."""
    rest, clipped = b"", 0
    for block in blocks:
        block, start = rest + block, 0
        while end := block.find(29, start) + 1:
            yield block[start:end], end - start + clipped
            start, clipped = end, 0
        rest = block[start:]
        if len(rest) > limits.RECORD_BYTES and not clipped:
            # A file may have no record terminators at all.
            last = max((match.start() for match in _START.finditer(rest)), default=0)
            if last:
                yield rest[:last], last
                rest = rest[last:]
        if len(rest) > limits.RECORD_BYTES:
            clipped += len(rest) - limits.RECORD_BYTES - 1
            rest = rest[: limits.RECORD_BYTES + 1]
    yield rest, len(rest) + clipped


def _goes_on(held: bytes, data: bytes) -> bool:
    """Whether the terminator between the two is a stray byte inside one record."""
    if len(held) > limits.RECORD_BYTES or _START.match(data.lstrip(_PADDING)):
        return False
    if b"\x1e" not in held:
        return bool(held.strip(_PADDING))
    entries = held.lstrip(_PADDING + b" ").find(30) // 12 - 2  # the leader is as long as two
    if held.endswith(b"\x1e\x1d") and entries < held.count(30):
        return False  # it has as many fields as its directory has entries
    first_end = data.find(30)
    return not _LAST_ENTRIES.fullmatch(data, max(first_end - 21, 0), first_end + 1)


def _split_damaged(data: bytes, offset: int) -> Iterator[Slice | RawFinding]:
    """The records in a segment whose length is wrong: one, or several that lost a terminator."""
    starts = [match.start() for match in _START.finditer(data)]
    if len(data) > 99_999 and starts[:1] in ([1], [2]):
        del starts[0]  # the record's length has overflowed its five digits
    for start, end in pairwise([0, *starts, len(data)]):
        part = data[start:end]
        if not part.strip(_PADDING + b" "):
            continue
        if not start and not _START.match(part):
            part = part.lstrip(_PADDING)
        place = offset + end - len(part)
        record = part.rstrip(_PADDING + b" ")
        if b"\x1e" not in record and b"\x1f" not in record and not record[:5].isdigit():
            yield RawFinding("stray-bytes", {"place": str(place), "count": str(len(record))})
        elif b"\x1d" in part[len(record) :]:
            yield record, place, ""
        else:
            whole = record[-1] == 30 and record.count(30) > (record.find(30) - 18) // 12
            yield record, place, "no-terminator" if whole else "record-cut-off"


@lru_cache(maxsize=256)
def _columns(entries: int) -> Callable[[str], tuple[str, ...]]:
    """Cuts a directory into tag, length, start, tag, length, start… in one call."""
    borders = [24 + 12 * entry + column for entry in range(entries) for column in (0, 3, 7)]
    return itemgetter(*(slice(*pair) for pair in pairwise([*borders, None])))


def parse(data: bytes, decoder: Decoder, findings: list[RawFinding]) -> ParsedRecord:
    """Cuts a record into fields by its directory, or by its terminators if that is wrong."""
    if data[23:24] == b"0":
        decoder = decoder.for_leader(data[:24], data)
    head, *fields = data.split(b"\x1e")
    count = len(fields) - 1
    if 0 < count < 1000 and len(head) == 24 + 12 * count and not fields.pop() and head.isascii():
        text = head.decode()
        columns = list(_columns(count)(text))
        starts = columns[2::3]
        if (
            list(map(_SIZES.get, columns[1::3])) == list(map(len, fields))
            and starts == sorted(starts)
            and text[:5] == f"{len(data) + 1:05}"
        ):
            bodies = decoder.text(data[len(head) + 1 : -1], findings).split(FIELD_END)
            return tuple.__new__(ParsedRecord, (text[:24], columns[::3], bodies, "", None))
    return _recover(data, decoder, findings)


def _recover(data: bytes, decoder: Decoder, findings: list[RawFinding]) -> ParsedRecord:
    unwrapped = data.replace(b"\r", b"").replace(b"\n", b"")
    if unwrapped != data and data[:5] == b"%05d" % (len(unwrapped) + 1):
        data = unwrapped  # a mail program or an editor broke it into lines
    head, found, area = data.partition(b"\x1e")
    if not found:
        raise UnreadableError("record-cut-off")
    fields, exact = area.split(b"\x1e")[:-1], True
    leader, entries = _wide_directory(head, fields)
    if not entries:
        leader, entries = _directory(head)
        listed, exact = _by_directory(entries, area)
        fields = _by_terminators(entries, area) if listed is None else listed
    if not exact or data[:5] not in (b"%05d" % (len(data) + 1), b"     "):
        findings.append(RawFinding("wrong-length", {}))
    bodies = decoder.text(b"\x1e".join(fields), findings).split(FIELD_END)
    tags = [entry[:3].decode("latin-1") for entry in entries]
    return ParsedRecord(decode_as(leader, decoder.encoding), tags, bodies)


def _wide_directory(head: bytes, fields: list[bytes]) -> tuple[bytes, list[bytes]]:
    """The leader and the entries, if some have over 12 bytes and all fit the fields; else none.

    Leader/20-21 may ask for more digits, and many writers just let a large number overflow.
    """
    if len(head) <= 24 + 12 * len(fields):
        return b"", []
    widths = head[20:22].decode() if re.fullmatch(rb"[4-9]{2}", head[20:22]) else "45"
    entries = []
    start, end = sum(map(len, fields)) + len(fields), len(head)
    for field in reversed(fields):
        start -= len(field) + 1
        numbers = f"{len(field) + 1:0{widths[0]}}{start:0{widths[1]}}".encode()
        if not head.endswith(numbers, 0, end):
            return b"", []
        entries.append(head[end - len(numbers) - 3 : end])
        end -= len(entries[-1])
    leader = re.sub(rb"^[0-9]+(?=[0-9]{5}.{19}$)", b"", head[:end])  # its length may overflow too
    return (leader, entries[::-1]) if 24 <= len(leader) < 30 else (b"", [])


def _directory(head: bytes) -> tuple[bytes, list[bytes]]:
    """The leader, and the directory's entries of 12 bytes."""
    # Counted from the directory's end, since it is the leader that comes short or long.
    size = 18 + (len(head) - 18) % 12
    entries = [head[at : at + 12] for at in range(size, len(head), 12)]
    if not entries or not all(_TAG.match(entry) for entry in entries):
        raise UnreadableError("record-damaged")
    if size != 24 and not (b"45" in head[size - 5 : size] and _follow_each_other(entries)):
        raise UnreadableError("record-damaged")
    return head[:size], entries


def _follow_each_other(entries: list[bytes]) -> bool:
    """Whether each entry's field begins where the one before it ends."""
    end = 0
    for entry in entries:
        if not entry[3:].isdigit() or int(entry[7:]) != end:
            return False
        end += int(entry[3:7])
    return True


def _by_directory(entries: list[bytes], area: bytes) -> tuple[list[bytes] | None, bool]:
    """The fields, if the entries cover the bytes exactly; and whether the terminators agree."""
    if not all(entry[3:].isdigit() for entry in entries):
        return None, False
    ranges = [(int(entry[7:]), int(entry[7:]) + int(entry[3:7])) for entry in entries]
    ordered = sorted(ranges)
    borders = [0, *(end for _, end in ordered)]
    if borders != [*(start for start, _ in ordered), len(area)]:
        return None, False
    fields = [area[start:end] for start, end in ranges]
    unended = sum(not field.endswith(b"\x1e") for field in fields)
    if unended > 1 or (unended and area.count(30) == len(fields)):
        return None, False
    return [field[:-1].replace(b"\x1e", b"\x7f") for field in fields], not unended


def _by_terminators(entries: list[bytes], area: bytes) -> list[bytes]:
    *fields, rest = area.split(b"\x1e")
    if rest and len(fields) == len(entries) - 1 and entries[-1][3:7] == b"%04d" % (len(rest) + 1):
        fields, rest = [*fields, rest], b""  # some writers end the last field with the record
    if rest or len(fields) != len(entries):
        short = len(fields) < len(entries) and rest
        raise UnreadableError("record-cut-off" if short else "record-damaged")
    # Lengths that count characters still tell the order in which the fields are stored.
    order = sorted(range(len(entries)), key=lambda index: entries[index][7:])
    if _follow_each_other([entries[index] for index in order]):
        fields = [field for _, field in sorted(zip(order, fields, strict=True))]
    return fields


def identify(data: bytes, encoding: str) -> str:
    """Finds the 001 of a record that cannot be read."""
    head, *fields = data.split(b"\x1e")
    entries = [head[at : at + 12] for at in range(24, len(head), 12)]
    for index, (entry, field) in enumerate(zip(entries, fields[:-1], strict=False)):
        # After the first field, only the length shows that no terminator was lost before it.
        in_place = not index or entry[3:7] == b"%04d" % (len(field) + 1)
        if entry[:3] == b"001" and in_place and b"\x1f" not in field:
            return decode_as(field, encoding)
    return ""

"""Reads MARC-in-JSON: an array, one record a line, or one object after another."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Any

from belmarc_ld.records import limits
from belmarc_ld.records.encodings import Decoder, decode_as
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import ParsedRecord, Slice, UnreadableError, join_subfields
from belmarc_ld.records.sources import Window

_STRING = rb'"(?>[^"\\]*(?:\\.[^"\\]*)*)"'


def _balanced(depth: int) -> bytes:
    inner = b"|" + _balanced(depth - 1) if depth > 1 else b""
    return rb'\{(?>[^"{}]*(?:(?:%b%b)[^"{}]*)*)\}' % (_STRING, inner)


_OBJECT = re.compile(_balanced(8), re.S)
# Quotes inside a string are escaped, so this is found only where a record begins.
_START = re.compile(rb'\{\s*"(?:leader|fields)"\s*:')
_RESTART = re.compile(_START.pattern + rb'|\n\{(?=\s*"[^"]{4,}"\s*:)')
_GAP = re.compile(rb"[\s,\[\]\x00\x1a\x1e]*(?:\xef\xbb\xbf[\s\[]*)?")
_OF_A_RECORD = re.compile(rb'"(?:leader|fields|subfields|001)"')
_ID = re.compile(rf'"001"\s*:\s*({_STRING.decode()}|[0-9]+(?=\s*}}))')
_TRAILING = b" \t\r\n\x00\x1a}"
_LAST_COMMA = re.compile(f'({_STRING.decode()}|".*)' + r"|,(?=\s*[]}])", re.S)  # editing leaves it
_DECODER = json.JSONDecoder(strict=False)  # raw control characters are cleaning's to report

SIGN = re.compile(rb'"(?:subfields|leader)"\s*:')


def split(blocks: Iterable[bytes]) -> Iterator[Slice | RawFinding]:
    """Yields each record's bytes and line, without parsing, so that a bad one spoils no other."""
    window = Window(blocks)
    at = 0
    unclosed = 0  # brackets outside the records
    has_record = False
    while True:
        at = window.advance(at)
        start = _skip_gap(window.data, at)
        unclosed += _opened(window.data[at:start])
        if start - at > 512:
            at = start
            continue
        if start == len(window.data):
            break
        line = window.line(start)
        if record := _whole_record(window.data, start):
            at, has_record = start + len(record), True
            yield record, line, ""
            continue
        data = window.data
        following = window.skip_to(_RESTART, start + 1)
        at = following.start() if following else len(window.data)
        # All up to the next record: a damaged one, or only the wrapping of a list of them.
        is_held = data is window.data
        data = data[start:at] if is_held else data[start:]
        if _OF_A_RECORD.search(data):
            yield _broken_record(data, line, is_last=not following)
            if not following and window.data.rstrip(_TRAILING).endswith(b"]"):
                unclosed = 0
        elif is_held:
            unclosed += _opened(data)
            unclosed += not following and data.count(b"{") > data.count(b"}")
            # What closes no wrapping is no JSON, but the error at which an export of lines stopped.
            unclosed += not following and has_record and b"}" not in data
    if unclosed > 0:
        yield RawFinding("file-cut-off", {})


def _opened(data: bytes) -> int:
    return data.count(b"[") - data.count(b"]")


def _skip_gap(data: bytes, at: int) -> int:
    gap = _GAP.match(data, at)
    return gap.end() if gap else at


def _whole_record(data: bytes, start: int) -> bytes:
    match = _OBJECT.match(data, start, start + limits.RECORD_BYTES)
    if not match or b'"fields"' not in match[0] or _START.search(match[0], 1):
        return b""
    if not _START.match(data, _skip_gap(data, match.end())):
        try:  # a stray brace may have closed it early
            _DECODER.decode(match[0].decode("latin-1"))
        except (ValueError, RecursionError):
            return b""
    return match[0]


def _broken_record(data: bytes, line: int, is_last: bool) -> Slice:
    data = data.rstrip(b" \t\r\n,\x1a")
    if is_last and data.endswith(b"]") and _opened(data) < 0:
        data = data[:-1]
    return data, line, "record-cut-off" if is_last and data.count(b"{") > data.count(b"}") else ""


def parse(data: bytes, decoder: Decoder, findings: list[RawFinding]) -> ParsedRecord:
    """Parses one JSON object as a record."""
    try:
        record = _value(decoder.text(data, findings))
        if record.keys() - {"leader", "fields"}:
            _check_depth(data)
        return _parsed_record(record)
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError) as error:
        _check_depth(data)
        cause = error.msg if isinstance(error, json.JSONDecodeError) else "not MARC-in-JSON"
        raise UnreadableError("record-malformed", cause=cause) from None


def _value(text: str) -> Any:
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError:
        return _DECODER.decode(_LAST_COMMA.sub(r"\1", text))


def _parsed_record(record: Any) -> ParsedRecord:
    tags, bodies = [], []
    for field in record["fields"]:
        for tag, content in field.items():
            tags.append(tag)
            if not isinstance(content, dict):
                bodies.append(_string(content))
                continue
            indicators = _string(content.get("ind1")) or " ", _string(content.get("ind2")) or " "
            subfields = [
                (code if len(code) == 1 else "?")
                + (value if type(value) is str else _string(value))
                for subfield in content["subfields"]
                for code, value in subfield.items()
            ]
            bodies.append(join_subfields("".join(indicators), subfields))
    leader = record.get("leader")
    return ParsedRecord(None if leader is None else _string(leader), tags, bodies)


def _string(value: Any) -> str:
    if value is None:
        return ""
    if type(value) not in (str, int):
        raise TypeError(value)
    return str(value)


def _check_depth(data: bytes) -> None:
    brackets = re.findall(rb"[][{}]", re.sub(_STRING + b'|".*', b"", data, flags=re.S))
    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in brackets)
    if any(depth > limits.NESTING for depth in depths):
        raise UnreadableError("record-too-deep", limit=str(limits.NESTING))


def identify(data: bytes, encoding: str) -> str:
    """Finds the 001 of a record that cannot be read."""
    match = _ID.search(decode_as(data, encoding))
    if match is None:
        return ""
    try:
        return str(_DECODER.decode(match[1]))
    except ValueError:
        return match[1].strip('"')

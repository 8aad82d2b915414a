"""Reads the OAI-PMH header that a record came under."""

import re
from datetime import UTC, datetime
from html import unescape
from typing import NamedTuple

_PREFIX = rb"(?:[\w.-]{1,64}:)?"
_HEADER = re.compile(rb"\s*<%bheader(\s[^<>]*)?>(.*?)</%bheader\s*>" % (_PREFIX, _PREFIX), re.S)
_DELETED = re.compile(rb"status\s*=\s*[\"']deleted[\"']")
_VALUE = rb"<%b%b(?:\s[^<>]*)?>\s*(?:<!\[CDATA\[(.*?)]]>|([^<]*))"
_IDENTIFIER = re.compile(_VALUE % (_PREFIX, b"identifier"))
_DATESTAMP = re.compile(_VALUE % (_PREFIX, b"datestamp"))
_DAY = len("2024-01-31")


class Envelope(NamedTuple):
    """Holds what an OAI-PMH provider said about a record."""

    identifier: str
    datestamp: str  # "2024-01-31" or "2024-01-31T10:30:00Z"; empty if there is no valid one
    deleted: bool = False
    bare: bool = False  # it is deleted, and no record came with it

    @property
    def is_day(self) -> bool:
        """Tells whether the datestamp gives only a day, and so may mean any time in it."""
        return len(self.datestamp) == _DAY

    @property
    def id_guesses(self) -> tuple[str, ...]:
        """Lists the 001s that the identifier may stand for, the likeliest first.

        They are only guesses: OAI-PMH ties an identifier to nothing in its record.
        """
        # In oai:repository:local, the local part may have colons.
        is_standard = self.identifier.startswith("oai:") and self.identifier.count(":") > 1
        last = re.split("[:/]", self.identifier)[-1]
        local = self.identifier.split(":", 2)[-1] if is_standard else last
        aleph = re.sub(r"^[A-Z]{3}[0-9]{2}-(?=[0-9]{9}$)", "", last)  # library and system number
        return tuple(filter(None, dict.fromkeys((local, last, aleph))))


def unwrap(data: bytes) -> tuple[Envelope | None, bytes]:
    """Takes the header off the front of a record's XML, if it has one."""
    header = _HEADER.match(data)
    if header is None:
        return None, data
    rest = data[header.end() :]
    deleted = bool(_DELETED.search(header[1] or b""))
    identifier, datestamp = (_value(name, header[2]) for name in (_IDENTIFIER, _DATESTAMP))
    bare = deleted and bool(identifier) and not rest.strip()
    return Envelope(identifier, _in_utc(datestamp), deleted, bare), rest


def _value(element: re.Pattern[bytes], header: bytes) -> str:
    match = element.search(header)
    if match is None:
        return ""
    text = (match[1] or match[2] or b"").decode("utf-8", "replace").strip()
    return "".join(filter(str.isprintable, text if match[1] else unescape(text)))


def _in_utc(datestamp: str) -> str:
    try:
        moment = datetime.fromisoformat(datestamp)
        if len(datestamp) <= _DAY:
            return moment.date().isoformat()
        if moment.tzinfo:
            moment = moment.astimezone(UTC)
    except (ValueError, OverflowError):
        return ""
    return moment.replace(tzinfo=None).isoformat(timespec="seconds") + "Z"

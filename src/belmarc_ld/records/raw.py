"""Defines what passes between the steps of reading: slices, raw records and parsed records."""

from typing import NamedTuple

from belmarc_ld.records.findings import RawFinding

FIELD_END = "\x1e"
DELIMITER = "\x1f"
# Stands in for a control character that cannot be carried as it is, until cleaning reports it.
CONTROL = "\x7f"

# A record's bytes, where they begin, and the code of a finding in its borders or "".
# Of a record that is too large, any beginning that is itself over the limit will do.
Slice = tuple[bytes, int, str]

# The findings that say that the input is not all that its source meant to give.
INCOMPLETE = frozenset({"file-cut-off", "list-unfinished", "list-start-missing", "provider-error"})


class ParsedRecord(NamedTuple):
    """Holds a record as its container gave it, before any repair.

    Each body is spelt as in ISO 2709, whatever the container: indicators, then a delimiter and a
    code before each value. One spelling lets a few searches of the whole record prove it clean.
    """

    leader: str | None
    tags: list[str]
    bodies: list[str]
    blank: str = ""  # a text form's sign for a blank, which only a dialect can tell from text
    typed: list[str] | None = None  # the bodies as they came, if cleaning has changed them


class RawRecord(NamedTuple):
    """Holds one record's bytes, with all that a worker needs to decode them."""

    container: str
    data: bytes | ParsedRecord
    encoding: str
    forced: bool  # the user named the encoding, so no record may overrule it
    file: str
    position: int
    place: int  # a byte offset in ISO 2709, elsewhere a line
    error_code: str
    dialect: str = ""  # the one that the user named, if any


class UnreadableError(Exception):
    """Says that a record has to be left out, and carries the finding that says why."""

    def __init__(self, code: str, **details: str) -> None:
        self.finding = RawFinding(code, details)


def join_subfields(indicators: str, subfields: list[str]) -> str:
    """Spells the body of a field, from subfields that are each a code and its value."""
    body = DELIMITER.join([indicators, *subfields])
    if body.count(DELIMITER) == len(subfields):
        return body
    return DELIMITER.join([part.replace(DELIMITER, CONTROL) for part in (indicators, *subfields)])


def excerpt(text: str) -> str:
    """Returns enough of a text to find it by, on one line."""
    text = printable(" ".join(text[:200].replace(DELIMITER, "$").split()))
    return text if len(text) <= 60 else text[:59] + "…"


def printable(text: str) -> str:
    """Puts U+FFFD for each character that a message could not show."""
    return text if text.isprintable() else "".join(c if c.isprintable() else "\ufffd" for c in text)

"""Reads records: recognises the dialect of each, and has it repaired by that dialect.

MARC 21 gives UNIMARC's tags other meanings. An 008 proves nothing (IdRef has one), nor does the
namespace (everyone borrows it). What differs is where the heading stands: in MARC 21 it is text
in a 1XX, or a title in 245.
"""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from belmarc_ld.errors import InputError
from belmarc_ld.mapping.dialect import DIALECTS, MARC21, UNIMARC
from belmarc_ld.mapping.marc21.reader import compact_id
from belmarc_ld.records.containers import decode
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Reading, Record
from belmarc_ld.records.raw import ParsedRecord, RawRecord, UnreadableError
from belmarc_ld.records.splitting import IRBIS_ADVICE, OTHER_FORMAT, Source, split_records

# The kinds of MARC 21 record. All but the first are named by the finding that refuses them.
_AUTHORITY = "authority"
_BIBLIOGRAPHIC = "marc21-record"
_HOLDINGS = "holdings-record"
_CLASSIFICATION = "classification-record"
_COMMUNITY = "community-record"

_PROBE = 100  # so many records of a kind that is not read, and no other, refuse their file
_WHAT_IS_READ = "of MARC 21, only authority records can be read"
_REFUSALS = {
    _BIBLIOGRAPHIC: f"MARC 21 bibliographic records; {_WHAT_IS_READ}",
    _HOLDINGS: f"MARC 21 holdings records; {_WHAT_IS_READ}",
    _CLASSIFICATION: f"MARC 21 classification records; {_WHAT_IS_READ}",
    _COMMUNITY: f"MARC 21 community information records; {_WHAT_IS_READ}",
    "irbis-record": f"records in {IRBIS_ADVICE}",
    "other-format": OTHER_FORMAT,
}

_HEADINGS = frozenset(
    {"100", "110", "111", "130", "147", "148", "150", "151", "155", "162"}
    | {"180", "181", "182", "185"}
)
_UNIMARC_HEADINGS = frozenset(map(str, range(200, 300))) - {"260"}  # there, a see reference
_HOLDINGS_TAGS = frozenset({"004", "852", "853", "863", "866", "876"})
_DATE_ENTERED = re.compile(r"[^\x1f]*\x1f\D[ #\\]*[0-9]{6}").match
_TEXT = re.compile(r"\x1f[avxyz][^\x1f]{3}", re.I)
_CODES_ONLY = re.compile(r"..(?:\x1f.[a-z0-9 #|\\]*)*")
_HAS_SUBFIELDS = re.compile(r"[\x1f$]").search
# What only one format has, in a record spelt as its leader and then a line for each field.
_OTHER_FORMATS = {
    "MAB2": re.compile(r"\A.{6}M2\.0"),
    "INTERMARC": re.compile(
        r"\A.{5}[a-z][0-9]...22"  # a level of validation, where others have the type of record
        r"|^1.....*\x1fw[a-z0-9 .#]{5,10}(?:\x1f|$)"  # coded data in the heading itself
        r"|\A(?=(?s:.*)^001FRBNF)(?s:.*)^(?:1[0-7]...\x1fa[A-ZÀ-Þ]|245)",  # the BnF's id, and text
        re.M,
    ),
    "danMARC2": re.compile(r"^00[48]00 ?[\x1f$]", re.M),
    "COMARC": re.compile(r"^001.{0,3}[\x1f$]a[a-z] ?[\x1f$]b[a-z]", re.M),
    "PICA": re.compile(r"^005T[bfgnpsu][1-7z]e?$", re.M),  # the GND as its cataloguers type it
}


def split_input(
    sources: Iterable[Source],
    *,
    encoding: str = "",
    container: str = "",
    dialect: str = "",
    allow_empty: bool = False,
) -> Iterator[RawRecord | RawFinding]:
    """Yields the raw records of the sources, and refuses a file that no dialect reads.

    A `dialect` holds for every record. With `allow_empty`, an empty file or folder is no error.
    """
    if dialect and dialect not in DIALECTS:
        names = ", ".join(DIALECTS)
        raise InputError(f"there is no dialect named {dialect!r}; --dialect takes {names}")
    return split_records(
        sources,
        encoding=encoding,
        container=container,
        dialect=dialect,
        allow_empty=allow_empty,
        probe=_probe,
    )


def read_record(raw: RawRecord) -> Reading:
    """Decodes a raw record and repairs it. One that is unreadable gives an error finding."""
    reading = decode(raw, partial(_repair, named=raw.dialect) if raw.dialect else _repair)
    if reading.record is None:  # its id is spelt as it would have been published
        [error] = reading.findings
        reading.findings[0] = error._replace(record=compact_id(error.record))
    return reading


def _repair(parsed: ParsedRecord, findings: list[RawFinding], named: str = "") -> Record:
    """Has a record repaired by the dialect that the user has `named`, or else by its own."""
    if other := _other_format(parsed):
        raise UnreadableError("other-format", format=other)
    kind = marc21_kind(parsed)
    if named == UNIMARC.name and kind:
        kind = ""
        findings.append(RawFinding("dialect-doubtful", {"named": "UNIMARC", "seen": "MARC 21"}))
    elif named == MARC21.name and not kind:
        kind = _kind_by_leader((parsed.leader or "").ljust(24))
        if _has_unimarc_100(parsed):
            findings.append(RawFinding("dialect-doubtful", {"named": "MARC 21", "seen": "UNIMARC"}))
    if kind and kind != _AUTHORITY:
        raise UnreadableError(kind)
    return (MARC21 if kind else UNIMARC).repair(parsed, findings)


def _probe(items: Iterator[RawRecord | RawFinding]) -> list[RawRecord | RawFinding]:
    """Returns a file's first items, once it is seen that they are not all of a refused kind."""
    first: list[RawRecord | RawFinding] = []
    refusal = ""
    for item in items:
        first.append(item)
        if isinstance(item, RawRecord):
            reading = read_record(item)
            if reading.record:
                return first
            [error] = reading.findings
            refusal = refusal or _REFUSALS.get(error.code, "").format_map(error.details)
        if len(first) == _PROBE:
            break
    if refusal:
        raise InputError(f"it holds {refusal}")
    return first


def _other_format(parsed: ParsedRecord) -> str:
    """Names the format of a record that only looks like MARC 21 or UNIMARC, or returns "".

    Such formats come in the same containers, but give the tags and codes other meanings.
    """
    leader = parsed.leader or ""
    is_authority = leader[6:7] in ("x", "y", "z") and not _HAS_SUBFIELDS(parsed.bodies[0])
    if is_authority or _has_unimarc_100(parsed):
        return ""
    text = "\n".join([leader, *map(str.__add__, parsed.tags, parsed.bodies)])
    return next((name for name, sign in _OTHER_FORMATS.items() if sign.search(text)), "")


def _has_unimarc_100(parsed: ParsedRecord) -> bool:
    """Tells whether field 100 begins with a date, as no name in MARC 21 does."""
    tags = parsed.tags
    return "100" in tags and _DATE_ENTERED(parsed.bodies[tags.index("100")]) is not None


def marc21_kind(parsed: ParsedRecord) -> str:
    """Returns the kind of MARC 21 record that this is, or "" if it is not one."""
    tags, bodies = parsed.tags, parsed.bodies
    if "200" in tags or _has_unimarc_100(parsed):
        return ""
    leader = (parsed.leader or "").ljust(24)
    fixed = "040" in tags or ("008" in tags and len(bodies[tags.index("008")]) >= 30)
    if leader[6] == "z" and fixed and not _HEADINGS.isdisjoint(tags):
        return _AUTHORITY
    if leader[6] in "wq":
        return _kind_by_leader(leader)
    if "245" in tags and leader[6] not in "xyz":
        return _BIBLIOGRAPHIC if fixed or leader[6].isalpha() else ""
    if not _UNIMARC_HEADINGS.isdisjoint(tags):
        return ""
    # UNIMARC has short codes in 1XX, so a short or plain text needs other signs beside it.
    texts = [body for tag, body in zip(tags, bodies, strict=True) if tag in _HEADINGS]
    has_heading = any(fixed or not _CODES_ONLY.fullmatch(one) for one in texts if _TEXT.search(one))
    if not has_heading and leader[6] in "uvxy " and not _HOLDINGS_TAGS.isdisjoint(tags):
        return _HOLDINGS
    if has_heading or (fixed and leader[6] not in "xy" and "260" not in tags):
        return _kind_by_leader(leader)
    # A deletion may be no more than a leader and an id.
    return _AUTHORITY if leader[6] == "z" and leader[20:] == "4500" and "260" not in tags else ""


def _kind_by_leader(leader: str) -> str:
    """Returns the kind of a MARC 21 record that has no other sign of being holdings."""
    if leader[10:12] != "22":  # it is shifted, so its position 6 says nothing
        return _AUTHORITY
    if leader[6] in "acdefgijkmoprt":
        return _BIBLIOGRAPHIC
    kinds = {"w": _CLASSIFICATION, "q": _COMMUNITY, "u": _HOLDINGS, "v": _HOLDINGS}
    return kinds.get(leader[6], _AUTHORITY)

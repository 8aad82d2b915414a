"""Lists the containers, and turns a raw record of any of them into a reading.

Decoding is the part of reading that runs in parallel.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple
from unicodedata import normalize

from belmarc_ld.records import aleph, iso2709, limits, lines, marcjson, marcxml
from belmarc_ld.records.cleaning import clean
from belmarc_ld.records.encodings import Decoder
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Reading, Record, deletion_record
from belmarc_ld.records.raw import DELIMITER, ParsedRecord, RawRecord, Slice, UnreadableError
from belmarc_ld.records.responses import ResponsePage, unwrap


class Container(NamedTuple):
    """Gathers the functions that read one container."""

    sign: re.Pattern[bytes]  # found about once a field in this container, and seldom in another
    split: Callable[[Iterable[bytes]], Iterator[Slice | RawFinding | ResponsePage]]
    parse: Callable[[bytes, Decoder, list[RawFinding]], ParsedRecord]
    identify: Callable[[bytes, str], str]  # the 001 of an unreadable record, given its encoding


CONTAINERS = {
    "aleph": Container(aleph.SIGN, aleph.split, aleph.parse, aleph.identify),
    "marcxml": Container(marcxml.SIGN, marcxml.split, marcxml.parse, marcxml.identify),
    "json": Container(marcjson.SIGN, marcjson.split, marcjson.parse, marcjson.identify),
    "iso2709": Container(iso2709.SIGN, iso2709.split, iso2709.parse, iso2709.identify),
    "mrk": Container(lines.MRK_SIGN, lines.split, lines.parse_mrk, lines.identify),
    "line": Container(lines.LINE_SIGN, lines.split, lines.parse_line, lines.identify),
}

Repair = Callable[[ParsedRecord, list[RawFinding]], Record]
_Subfield = tuple[str, str]


def recognise_container(head: bytes) -> str:
    """Names the container of a file's first bytes, or returns "".

    It counts signs, so that neither a damaged first record nor a title decides.
    """
    for sample in (head[:16384], head):
        count, name = max((len(row.sign.findall(sample)), key) for key, row in CONTAINERS.items())
        if count >= 10:
            return name
    if marcxml.has_no_whole_record(head):
        return "marcxml"
    return name if count > (len(head) > 2000) else ""  # any large file may have one by chance


def decode(raw: RawRecord, repair: Repair) -> Reading:
    """Parses and cleans one record, and has its dialect `repair` it.

    It never raises: a record that cannot be read gives one finding, of severity error.
    """
    container, data, encoding, forced, file, position, _, error_code, _ = raw
    findings = [RawFinding(error_code, {})] if error_code else []
    parsed = envelope = None
    if container == "marcxml" and isinstance(data, bytes):
        envelope, data = unwrap(data)
        if envelope and envelope.bare:
            return Reading(deletion_record(), [], file, position, envelope)
    try:
        if error_code in ("record-cut-off", "record-too-large"):
            raise UnreadableError(error_code, limit=str(limits.RECORD_BYTES))
        if isinstance(data, bytes):
            decoder = tuple.__new__(Decoder, (encoding, forced))
            parsed = CONTAINERS[container].parse(data, decoder, findings)
        else:
            parsed = data
        if not parsed.tags:
            raise UnreadableError("record-empty")
        record = repair(clean(aleph.undo_aleph_signs(parsed), findings), findings)
    except UnreadableError as error:
        finding = _placed(error.finding, raw)._replace(record=_identifier(raw, parsed))
        return Reading(None, [finding], file, position, envelope)
    if findings:
        findings = [finding if finding.field else _placed(finding, raw) for finding in findings]
    if envelope and envelope.deleted:
        record = record._replace(leader=f"{record.leader[:5]}d{record.leader[6:]}")
    # This has a third of the cost of a named tuple's own constructor.
    return tuple.__new__(Reading, (record, findings, file, position, envelope))


def typed_record(raw: RawRecord, read: Record) -> Record | None:
    """Gives a record as its container has it, before any cleaning, if it has the fields of `read`.

    In a text form, blanks and the spaces around a subfield are only notation.
    """
    parsed = raw.data
    if isinstance(parsed, bytes):
        parsed = unwrap(parsed)[1] if raw.container == "marcxml" else parsed
        parsed = CONTAINERS[raw.container].parse(parsed, Decoder(raw.encoding, raw.forced), [])
    if len(parsed.tags) != len(read.fields):
        return None
    fields = []
    for tag, body, field in zip(parsed.tags, parsed.bodies, read.fields, strict=True):
        start, *parts = body.split(DELIMITER)
        pairs = tuple((part[:1], part[1:]) for part in parts)
        if len(pairs) != len(field.subfields) or (pairs and len(start) != 2 and not parsed.blank):
            return None
        if parsed.blank:
            subfields = zip(pairs, field.subfields, strict=True)
            kept = tuple(_as_typed(tag, typed, own, parsed.blank) for typed, own in subfields)
            fields.append(field._replace(subfields=kept))
        else:
            fields.append(Field(tag, start, pairs) if pairs else Field(tag, data=body))
    leader = parsed.leader or ""
    is_whole = not parsed.blank and len(leader) == 24
    return Record(leader if is_whole else read.leader, tuple(fields), read.dialect)


def _as_typed(tag: str, typed: _Subfield, read: _Subfield, blank: str) -> _Subfield:
    """Gives a subfield of a text form as it was typed, unless only its notation differs."""
    words = [normalize("NFC", " ".join(one)).replace(blank, " ").split() for one in (typed, read)]
    code, value = typed[0], typed[1].strip()
    return read if words[0] == words[1] and not (tag >= "200" and "  " in value) else (code, value)


def _placed(finding: RawFinding, raw: RawRecord) -> RawFinding:
    """Adds the record's place, as "line 31", whose word the rule registry translates."""
    unit = "byte" if raw.container == "iso2709" else "line"
    if isinstance(raw.data, ParsedRecord):
        unit = "record"
    return finding._replace(details={**finding.details, "place_en": f"{unit} {raw.place}"})


def _identifier(raw: RawRecord, parsed: ParsedRecord | None) -> str:
    """Finds the id of a record that cannot be read."""
    text = ""
    if parsed and "001" in parsed.tags:
        text = parsed.bodies[parsed.tags.index("001")]
    elif not parsed and isinstance(raw.data, bytes):
        text = CONTAINERS[raw.container].identify(raw.data, raw.encoding)
    return normalize("NFC", "".join(filter(str.isprintable, text[:200])).strip())

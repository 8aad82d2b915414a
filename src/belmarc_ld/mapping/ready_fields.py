"""Writes the fields by which a catalogue record cites a heading, ready to be pasted."""

from typing import NamedTuple

from belmarc_ld.mapping.marc21.reader import agency_of
from belmarc_ld.mapping.marc21.tables import GND_RULES, THESAURI, THESAURI_BY_INDICATOR
from belmarc_ld.records.model import Field, Record


class ReadyField(NamedTuple):
    """Holds a field of a catalogue record in the line form, with # for a blank indicator."""

    tag: str
    text: str


class _Citing(NamedTuple):
    """Says which fields cite one kind of UNIMARC heading, and which indicators they may have."""

    subject: str
    name: str = ""
    first: str = " "  # the heading's own indicator if it is one of these, or else the first
    second: str = " "


_UNIMARC = {
    "200": _Citing("600", "700", " ", "10"),
    "210": _Citing("601", "710", "01", "201"),
    "215": _Citing("607"),
    "216": _Citing("616", "716"),
    "220": _Citing("602", "720"),
    "230": _Citing("605"),
    "240": _Citing("604"),
    "245": _Citing("604"),
    "250": _Citing("606", "", "0"),
    "260": _Citing("620"),
    "280": _Citing("608"),
}
# The fields that a name and title embeds, as a catalogue record tags them.
_EMBEDDED = {"200": "700", "210": "710", "220": "720", "230": "50010", "235": "5012 "}
# By the last two digits of a MARC 21 heading, which its 6XX and 7XX share, the first indicators
# of a name or a title. A term is only a subject, and has none.
_MARC21_NAMES = {"00": "103", "10": "201", "11": "201", "30": "0123456789"}
_MARC21_TERMS = ("47", "48", "50", "51", "55")
_THESAURUS_INDICATORS = {name: digit for digit, name in THESAURI_BY_INDICATOR.items()}
_GND = ("DE-101", "DE-588")  # the agencies of its numbers


def ready_fields(record: Record, uri: str, system: str) -> list[ReadyField]:
    """Writes the subject field and the name field, where the record allows each use.

    `system` is the $2 of a UNIMARC subject field, or empty if there is none.
    """
    block = "1" if record.dialect == "marc21" else "2"
    heading = next((field for field in record.fields if field.tag[0] == block), Field(""))
    if block == "1" and heading.tag[1:] in (*_MARC21_NAMES, *_MARC21_TERMS):
        return _marc21_fields(record, heading, uri)
    if heading.tag not in _UNIMARC:
        return []
    citing = _UNIMARC[heading.tag]
    first, second = heading.indicators[:1] or " ", heading.indicators[1:2] or " "
    if heading.tag == "200" and second not in citing.second:
        second = "1" if heading.first("b") or heading.first("g") else "0"
    indicators = _allowed(first, citing.first) + _allowed(second, citing.second)
    subfields = [("3", record.control("001"))]
    for code, text in heading.subfields:
        if code.islower() or code == "1":
            subfields.append((code, _retagged(text) if code == "1" else text))
    use = record.first("106", "a")[:1]
    fields = []
    if use != "1" or citing.subject == "620":
        named = [("2", system)] if system and citing.subject != "620" else []
        fields.append(_written(citing.subject, indicators, subfields + named))
    if citing.name and use != "2" and not _is_subdivided(heading, "jxyz"):
        fields.append(_written(citing.name, indicators, subfields))
    return fields


def _marc21_fields(record: Record, heading: Field, uri: str) -> list[ReadyField]:
    digits = heading.tag[1:]
    # An authority record counts a title's non-filing characters in its second indicator.
    first = _allowed(
        heading.indicators.ljust(2)[heading.tag == "130"], _MARC21_NAMES.get(digits, " ")
    )
    agency, coded = agency_of(record), record.control("008").ljust(16)
    link = ("0", f"({agency}){record.control('001').strip()}" if agency else uri)
    text = [pair for pair in heading.subfields if pair[0].islower()]
    fields = []
    if coded[15] != "b":
        source = THESAURI.get(coded[11], "")
        second = _THESAURUS_INDICATORS.get(source, "")
        source = source or _source(record)
        named = [("2", source)] if source and not second else []
        indicators = first + (second or ("7" if named else "4"))
        fields.append(_written(f"6{digits}", indicators, [*text, *named, link]))
    if digits in _MARC21_NAMES and coded[14] != "b" and not _is_subdivided(heading, "vxyz"):
        fields.append(_written(f"7{digits}", first + " ", [*text, link]))
    return fields


def _source(record: Record) -> str:
    """Gives the $2 of a subject. The GND's 040 $f names its rules, and catalogues write "gnd"."""
    named = record.first("040", "f")
    return "gnd" if named == GND_RULES or record.control("003").strip() in _GND else named


def _allowed(indicator: str, allowed: str) -> str:
    return indicator if indicator in allowed else allowed[0]


def _is_subdivided(heading: Field, codes: str) -> bool:
    return any(code in codes for code, _ in heading.subfields)


def _retagged(embedded: str) -> str:
    """Gives a $1 the tag that a catalogue record has for it, and for a title its indicators."""
    start = _EMBEDDED.get(embedded[:3], "")
    return (start + embedded[len(start) :]).ljust(5).replace(" ", "#")


def _written(tag: str, indicators: str, subfields: list[tuple[str, str]]) -> ReadyField:
    body = "".join(f"${code}{text.replace('$', '{dollar}')}" for code, text in subfields)
    return ReadyField(tag, f"{tag} {indicators.replace(' ', '#')}{body}")

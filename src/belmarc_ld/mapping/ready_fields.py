"""Writes the fields by which a catalogue record cites a heading, ready to be pasted."""

from typing import NamedTuple

from belmarc_ld.mapping.marc21.identifiers import agency_of
from belmarc_ld.mapping.marc21.tables import GND_RULES
from belmarc_ld.records.model import Field, Record


class ReadyField(NamedTuple):
    """Holds a field of a catalogue record in the line form, with # for a blank indicator."""

    tag: str
    text: str


class _Citing(NamedTuple):
    """Says which fields cite one kind of heading, and which indicators they may have."""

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
_MARC21 = {
    "100": _Citing("600", "700", "103"),
    "110": _Citing("610", "710", "201"),
    "111": _Citing("611", "711", "201"),
    "130": _Citing("630", "730", "0123456789"),
    "147": _Citing("647"),
    "148": _Citing("648"),
    "150": _Citing("650"),
    "151": _Citing("651"),
    "155": _Citing("655"),
}
# A subject field's second indicator, by the authority record's 008/11.
_THESAURI = {"a": "0", "b": "1", "c": "2", "d": "3", "k": "5", "v": "6"}
_NAMED_THESAURI = {"r": "aat", "s": "sears"}
_GND = ("DE-101", "DE-588")  # the agencies of its numbers


def ready_fields(record: Record, uri: str, system: str) -> list[ReadyField]:
    """Writes the subject field and the name field, where the record allows each use.

    `system` is the $2 of a UNIMARC subject field, or empty if there is none.
    """
    is_marc21 = record.dialect == "marc21"
    block, table = ("1", _MARC21) if is_marc21 else ("2", _UNIMARC)
    heading = next((field for field in record.fields if field.tag.startswith(block)), None)
    if not heading or heading.tag not in table:
        return []
    if is_marc21:
        return _marc21_fields(record, heading, table[heading.tag], uri)
    citing = table[heading.tag]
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


def _marc21_fields(record: Record, heading: Field, citing: _Citing, uri: str) -> list[ReadyField]:
    # An authority record counts a title's non-filing characters in its second indicator.
    first = _allowed(heading.indicators.ljust(2)[heading.tag == "130"], citing.first)
    agency, coded = agency_of(record), record.control("008").ljust(16)
    link = ("0", f"({agency}){record.control('001').strip()}" if agency else uri)
    text = [pair for pair in heading.subfields if pair[0].islower()]
    fields = []
    if coded[15] != "b":
        second = _THESAURI.get(coded[11], "")
        source = _NAMED_THESAURI.get(coded[11]) or _source(record)
        named = [("2", source)] if source and not second else []
        indicators = first + (second or ("7" if named else "4"))
        fields.append(_written(citing.subject, indicators, [*text, *named, link]))
    if citing.name and coded[14] != "b" and not _is_subdivided(heading, "vxyz"):
        fields.append(_written(citing.name, first + " ", [*text, link]))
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

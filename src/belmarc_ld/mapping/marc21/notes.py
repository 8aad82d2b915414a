"""Reads a MARC 21 record's notes, sources, class numbers and agencies."""

import re

from belmarc_ld.mapping.marc21 import tables
from belmarc_ld.mapping.marc21.identifiers import compact_id, read_target, recognise, split_id
from belmarc_ld.mapping.marc21.reader import Handler, Marc21Reader
from belmarc_ld.mapping.model import Action, Link, Note, Relation, Source
from belmarc_ld.mapping.record_reader import Numbered, numbered, running_text, text_of, texts_of
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.model import Field

# How LC's prose names a successor: "… is covered by the heading {Mills} (DLC)sh 85085367".
_NUMBER_IN_PROSE = re.compile(r"(?<![\w-])((?:n[bors]?|s[hj]|gf|mp|dg) *(?:[0-9]{10}|[0-9]{8}))\b")
_HEADING_IN_PROSE = re.compile(r"\{([^{}]+)\}")


def _note(reader: Marc21Reader, field: Field, index: int) -> None:
    role, codes = tables.NOTES[field.tag]
    reader.authority.notes.append(Note(role, text_of(field, codes)))
    if field.tag in ("677", "678"):
        reader.add_web_sources(texts_of(field, "u"))


def _reference_note(reader: Marc21Reader, field: Field, index: int) -> None:
    """A heading in such a note may be only an example, so one that fits no record is no fault."""
    words, heading = tables.REFERENCE_NOTES[field.tag]
    reader.authority.notes.append(Note("general", running_text(field, words, heading + "t")))
    labels: list[str] = []
    for code, value in field.subfields:
        if code == heading and (text := plain(value)):
            labels.append(text)
        elif code == "t" and labels and (text := plain(value)):
            labels[-1] += " " + text
    for label in labels:
        link = reader.mention(Relation.SEE_ALSO, index, label)
        reader.authority.links.append(link._replace(optional=True))


def _deletion(reader: Marc21Reader, field: Field, index: int) -> None:
    """682 names the successors by $0, by a number in its prose, or else by their headings."""
    authority, text = reader.authority, text_of(field, "ai")
    authority.notes.append(Note("deletion" if authority.deleted else "change", text))
    if not authority.deleted:
        return
    blank = reader.mention(Relation.SUCCESSOR, index, "")
    labels = [plain(one) for one in field.values("a") or _HEADING_IN_PROSE.findall(text)]
    links = []
    for ids in _cited_together(field):
        own_id, other_id, uris = read_target(reader, index, ids)
        if own_id or other_id or uris:
            links.append(_successor(blank, own_id, other_id, uris[0][1] if uris else ""))
    numbers = _NUMBER_IN_PROSE.findall(text) if reader.from_lc and not links else []
    for number in dict.fromkeys(map(compact_id, numbers)):
        if number != authority.id and number not in authority.other_ids:
            found = recognise(number)
            own_id = number if reader.agency in ("", "DLC") else ""
            links.append(_successor(blank, own_id, f"(DLC){number}", found.uri if found else ""))
    if len(labels) == len(links):
        links = [link._replace(label=label) for link, label in zip(links, labels, strict=True)]
    elif len(labels) > len(links):
        links += [blank._replace(label=label) for label in labels]
    authority.links += links


def _cited_together(field: Field) -> list[list[Numbered]]:
    """Groups the $0 by successor. The GND gives several ids of one in a row."""
    groups: list[dict[str, Numbered]] = []
    for position, code, value in numbered(field, "0"):
        agency = "://" if "://" in value else split_id(value)[0]
        follows = groups and field.subfields[position - 1][0] == "0" and agency not in groups[-1]
        if not follows or len(field.values("a")) != 1:
            groups.append({})
        groups[-1][agency] = position, code, value
    return [list(group.values()) for group in groups]


def _successor(blank: Link, own_id: str, other_id: str, uri: str) -> Link:
    """A successor of the record's own agency is cited under our base, even while it is absent."""
    if own_id:
        return blank._replace(target_id=own_id)
    return blank._replace(target_id="" if uri else other_id, target_uri=uri)


def _source(reader: Marc21Reader, field: Field, index: int) -> None:
    citation, note = text_of(field, "a"), text_of(field, "bf")
    addresses = texts_of(field, "u")
    address = web_address(addresses[0]) if addresses else ""
    if citation or note or address:
        reader.authority.sources.append(Source(citation or address, note, True, address))
    reader.add_web_sources(addresses[1:] if address else addresses)


def _source_without_result(reader: Marc21Reader, field: Field, index: int) -> None:
    citations = filter(None, (plain(value).rstrip("; ") for value in field.values("a")))
    reader.authority.sources += [Source(citation, found=False) for citation in citations]


def _web_source(reader: Marc21Reader, field: Field, index: int) -> None:
    reader.add_web_sources(texts_of(field, "u"), text_of(field, "3yz"))


def _class(reader: Marc21Reader, field: Field, index: int) -> None:
    tag = field.tag
    named = tables.SYSTEMS_BY_INDICATORS.get(tag + field.indicators)
    system = tables.CLASS_SYSTEMS[tag] or plain(field.first("2")) or named
    if not system and tag == "072":
        system = reader.authority.scheme  # its own categories, such as MeSH's tree numbers
    number, rest = plain(field.first("a")), plain(field.first("b"))
    if tag in ("072", "080"):
        number += "".join(map(plain, field.values("x")))
    if rest and tag != "086":
        # $b ends a span of numbers, or in a call number tells one item from its neighbours.
        joint = "-" if tag in ("053", "065", "083", "087") else "" if rest[0] == "." else " "
        number = number + joint + rest if number else rest
    if tag == "083" and (table := plain(field.first("z"))):
        number = f"T{table}--{number}"
    if number:
        reader.authority.classes.append((system or "local", number))


def _agencies(reader: Marc21Reader, field: Field, index: int) -> None:
    for code, value in field.subfields:
        if code in tables.AGENCY_FUNCTIONS and (agency := plain(value)):
            reader.authority.actions.append(Action(tables.AGENCY_FUNCTIONS[code], agency, ""))


HANDLERS: dict[str, Handler] = {
    "040": _agencies,
    **dict.fromkeys(tables.CLASS_SYSTEMS, _class),
    **dict.fromkeys(tables.NOTES, _note),
    **dict.fromkeys(tables.REFERENCE_NOTES, _reference_note),
    **dict.fromkeys(("670", "672"), _source),
    "675": _source_without_result,
    "682": _deletion,
    **dict.fromkeys(("856", "857"), _web_source),
}

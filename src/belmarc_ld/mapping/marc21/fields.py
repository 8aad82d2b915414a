"""Lists the fields of an authority record: what reads each, and what becomes of its subfields.

The handlers come first: those of ids, of facts about the named thing, and of notes. A new field
is a row of FIELDS, below them.
"""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple

from belmarc_ld.mapping.coded import ACTIVITY, CREATION, End, geometry
from belmarc_ld.mapping.coverage import (
    CANCELLED_ID,
    FORMER_ID,
    PUBLISHED,
    REPEATS,
    SAYS_NOTHING,
    Fate,
    FieldRule,
    left_out,
)
from belmarc_ld.mapping.dates import EDTF, is_future, is_in_order, read_iso
from belmarc_ld.mapping.marc21 import tables, tracings
from belmarc_ld.mapping.marc21.headings import relator_code, text_codes
from belmarc_ld.mapping.marc21.reader import (
    WITHHELD,
    Marc21Reader,
    compact_id,
    number_source,
    recognise,
    split_id,
)
from belmarc_ld.mapping.marc21.tables import QUALIFIES
from belmarc_ld.mapping.model import (
    Action,
    Code,
    Link,
    Note,
    PlainText,
    Relation,
    Source,
    Statement,
    TypedText,
)
from belmarc_ld.mapping.outside_ids import identify
from belmarc_ld.mapping.record_reader import Numbered, numbered, running_text, text_of, texts_of
from belmarc_ld.mapping.text.languages import language_tag, setting_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.model import Field
from belmarc_ld.translations import Message

_HOUSEKEEPING = left_out(Message("coverage", "It serves the handling of the record itself."))
_TREATMENT = left_out(Message("coverage", "It tells cataloguers how to apply the heading."))
_OWN_LIST = left_out(Message("coverage", "Its codes come from a list that is not read."))
_OTHER_BEARER = left_out(Message("coverage", "It is about another bearer of the name."))

REPEATED_LINK = "88L"  # stands for the tag of an 880 that repeats a link in another script
_LINKAGE = re.compile(r"([0-9]{3})-[0-9]{2}")
# In any field: the institution that it applies to, links between fields, and its provenance.
_EVERYWHERE = "5678"
_DOCUMENTATION = "0123istuv"  # of a value in 3XX: its id, source, period and evidence

_STANDARD_NUMBERS = {"020": "ISBN", "022": "ISSN"}
_ENDS: dict[str, End] = {**dict.fromkeys("fqsk", "start"), **dict.fromkeys("grtl", "end")}  # 046
_PERIODS = {**dict.fromkeys("st", ACTIVITY), **dict.fromkeys("kl", CREATION)}
_EVENT_PLACES = ("schema:birthPlace", "schema:deathPlace")  # which last for no period
# A hemisphere or a sign, then degrees, and perhaps minutes and seconds, the last with a fraction.
_ANGLE = re.compile(r"([WENS+-]?)([0-9]{3})([0-5][0-9])?([0-5][0-9])?(?:[.,]([0-9]+))?")
_DECIMAL = re.compile(r"[+-]?[0-9]{1,2}(?:\.[0-9]+)?")
_AREA = re.compile(r"(?=.*-)[a-z]{1,3}(?:-[a-z]{2,3}){0,2}-*")
_COUNTRY = re.compile(r"(?:X[A-M]-)?([A-Z]{2})(?:-[A-Z0-9]{1,3})?")  # the GND adds a continent
_NO_COUNTRY = re.compile(r"X[A-Z](?:-[A-Z]{4})?|ZZ|QM")  # a continent, a former state, unknown
# How LC's prose names a successor: "… is covered by the heading {Mills} (DLC)sh 85085367".
_NUMBER_IN_PROSE = re.compile(r"(?<![\w-])((?:n[bors]?|s[hj]|gf|mp|dg) *(?:[0-9]{10}|[0-9]{8}))\b")
_HEADING_IN_PROSE = re.compile(r"\{([^{}]+)\}")

Handler = Callable[[Marc21Reader, Field], None]


class FieldRow(NamedTuple):
    """Says how one tag is mapped."""

    handler: Handler | None  # None if the field is read with the heading, or not at all
    rule: FieldRule
    # "concept": only a heading in use publishes it; "record": any record but a deleted one.
    # "thing": only a heading in use that is not a name of several persons.
    needs: Literal["", "record", "concept", "thing"] = ""


def _add_number(reader: Marc21Reader, position: int, source: str) -> None:
    """Publishes one number as a URI, or as text if its registry is not known."""
    authority, value = reader.authority, plain(reader.value_at(position))
    found = reader.recognise(value, source)
    agency, number = split_id(value)
    if found and not found.uri:
        reader.report("bad-outside-id", position, value=value)
    elif found and found.uri in reader.cancelled:
        reader.mark(CANCELLED_ID, position)
    elif found:
        found = found._replace(names_thing=found.names_thing or source == "rwo")
        authority.add_outside_id(found, reader.tag, reader.index)
    elif number == authority.id and agency in ("", reader.agency):
        reader.mark(REPEATS, position)
        reader.mark(REPEATS, "2")
    else:
        agency = agency or ("" if source in ("lccn", "uri", "rwo") else source)
        text = f"({agency}){number}" if agency else number
        authority.statements.append(Statement("schema:identifier", PlainText(text)))
        authority.other_ids.append(text)


def _national_number(reader: Marc21Reader, field: Field) -> None:
    """010 and 016. Links cite such a number bare, also where the 001 is a local one."""
    authority = reader.authority
    source = "lccn" if field.tag == "010" and reader.from_lc else number_source(field)
    for position, code, value in numbered(field, "az"):
        if code == "a":
            _add_number(reader, position, source)
        else:
            reader.mark(FORMER_ID, position)
        if (number := compact_id(plain(value))) != authority.id:
            (authority.other_ids if code == "a" else authority.former_ids).append(number)


def _standard_identifier(reader: Marc21Reader, field: Field) -> None:
    source = _STANDARD_NUMBERS.get(field.tag) or plain(field.first("2"))
    if "://" in field.first("a") or not field.first("a"):
        reader.mark(REPEATS, "2")
    for position, code, _ in numbered(field, "a01" if field.tag == "024" else "a"):
        _add_number(reader, position, {"0": "uri", "1": "rwo"}.get(code, source))


def _system_number(reader: Marc21Reader, field: Field) -> None:
    """Only the record's own agency can cancel a number that was one of our ids."""
    for position, code, value in numbered(field, "az"):
        agency, number = split_id(value)
        if code == "a":
            _add_number(reader, position, "")
        elif agency in ("", reader.agency) and number != reader.authority.id:
            reader.authority.former_ids.append(number)
            reader.mark(FORMER_ID, position)
        else:
            reader.mark(CANCELLED_ID, position)


def _coded_dates(reader: Marc21Reader, field: Field) -> None:
    is_edtf = field.first("2").strip().lower() == "edtf"
    dates = {code: read_iso(plain(field.first(code)), is_edtf=is_edtf) or "" for code in "stkl"}
    for position, code, value in numbered(field, "fgklopqrst"):
        if code in "op":  # which date what a compilation contains, and not the compilation
            reader.withhold(WITHHELD, code, value, at=position)
            continue
        date = "" if value == "9999" else read_iso(plain(value), is_edtf=is_edtf)  # it goes on
        start, end = "st" if code in "st" else "kl"
        if date is None:
            reader.report("bad-date", position, value=plain(value))
        elif not date:
            reader.mark(SAYS_NOTHING, position)
        elif code in "qr" and reader.entity_type == "person":  # which date a body
            reader.withhold(WITHHELD, code, value, at=position)
        elif code not in _PERIODS:
            reader.add_date(_ENDS[code], date, position, date)
        elif not is_in_order(dates[start], dates[end]) or is_future(date):
            reader.report("impossible-dates", position, value=plain(value))
        else:
            reader.state(_PERIODS[code][_ENDS[code]], TypedText(date, EDTF))


def _attributes(reader: Marc21Reader, field: Field) -> None:
    """Puts what limits a value into its text, so that a past fact does not read as timeless."""
    properties, language = tables.ATTRIBUTES[field.tag], reader.authority.language
    limits = [plain(value).rstrip(": ") for code, value in field.subfields if code in "i3"]
    start, end = plain(field.first("s")), plain(field.first("t"))
    if (start or end) and field.tag in tables.DATED_ATTRIBUTES:
        limits.append(start if start == end else f"{start}–{end}")
    is_used = False
    for code, value in field.subfields:
        if code in properties and (text := plain(value)):
            if limits and properties[code] not in _EVENT_PLACES:
                text, is_used = f"{text} ({', '.join(limits)})", True
            reader.state(properties[code], PlainText(text, language))
    if not is_used:
        reader.mark(QUALIFIES, "3ist")
    if field.tag == "370" and reader.authority.entity:
        _link_places(reader, field)


def _link_places(reader: Marc21Reader, field: Field) -> None:
    """Links the places of a 370 that has an id, or names the vocabulary whose headings it uses."""
    properties = {"a": "schema:birthPlace", "b": "schema:deathPlace"}
    if reader.entity_type != "person":
        properties = {"e": "schema:location"}
    places = [(code, plain(value)) for code, value in field.subfields if code in "abcefg"]
    agency, number = split_id(field.first("0") if len(places) == 1 else "")
    uri = number if "://" in number else ""
    local_id = number if not uri and agency.lower() in ("", reader.agency.lower()) else ""
    if number and (found := identify(field.first("0"))):
        uri = found.uri
    for code, text in places:
        if code in properties and text and (number or field.first("2")):
            link = reader.place_link(properties[code], "", text, reader.authority.language)
            reader.authority.links.append(link._replace(local_id=local_id, target_uri=uri))


def _gender(reader: Marc21Reader, field: Field) -> None:
    """A term that the table lacks is the person's own, and stays as the record has it."""
    for position, _, value in numbered(field, "a"):
        gender = tables.GENDERS.get(plain(value).lower())
        if gender:
            reader.state("schema:gender", Code("gender", gender))
        elif gender is None:
            reader.state("schema:keywords", PlainText(plain(value), reader.authority.language))
        else:
            reader.mark(SAYS_NOTHING, position)


def _languages(reader: Marc21Reader, field: Field) -> None:
    read = setting_language if field.indicators[1] == "7" else language_tag
    for position, (code, value) in enumerate(field.subfields):
        if code == "l":
            reader.state("schema:keywords", PlainText(plain(value), ""))
        elif code == "a":
            reader.add_language(read(plain(value)), position)


def _areas(reader: Marc21Reader, field: Field) -> None:
    """043 gives a place that a heading has to do with, which need not be a nationality."""
    for position, code, value in numbered(field, "ac"):
        text = plain(value)
        if code == "a" and _AREA.fullmatch(text):
            reader.state("dct:spatial", Code("area", text.rstrip("-")))
        elif code == "a" and re.fullmatch("[a-z]{2,3}", text):
            reader.mark(_OWN_LIST, position)  # Libris has codes of countries here
        elif code == "c" and _NO_COUNTRY.fullmatch(text.upper()):
            reader.mark(SAYS_NOTHING, position)
        elif code == "c" and (country := _COUNTRY.fullmatch(text.upper())):
            reader.state("dct:spatial", Code("country", country[1]))
        else:
            reader.report_value("unknown-code", position)


def _coordinates(reader: Marc21Reader, field: Field) -> None:
    if not any(map(field.first, "defg")):
        return
    corners = [_degrees(field.first(code), "WE" if code in "de" else "NS") for code in "defg"]
    shape = geometry(Field("", subfields=tuple(zip("qrst", corners, strict=True))))
    reader.add_geometry(shape)


def _degrees(text: str, hemispheres: str) -> str:
    """An angle in decimal degrees, from any of the forms that 034 allows; empty if it is none."""
    text = text.replace(" ", "").upper()
    match = _ANGLE.fullmatch(text)
    if not match or match[1] not in ("", "+", "-", *hemispheres):
        return text if _DECIMAL.fullmatch(text) else ""
    parts = [float(part) for part in match.group(2, 3, 4) if part]
    parts[-1] += float(f"0.{match[5] or 0}")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return f"{'-' * (match[1] in ('W', 'S', '-') and degrees > 0)}{degrees:.8f}"


def _note_row(role: str, codes: str, *, has_addresses: bool = False) -> FieldRow:
    """Makes the row of a note, whose text is in the subfields with these codes."""

    def read(reader: Marc21Reader, field: Field) -> None:
        reader.authority.notes.append(Note(role, text_of(field, codes)))
        if has_addresses:
            reader.add_web_sources(texts_of(field, "u"))

    return FieldRow(read, _rule("", codes + "u") if has_addresses else _rule("", codes, "012"))


def _reference_row(words: str, heading: str) -> FieldRow:
    """Makes the row of a note that sends the reader on, by the codes of its words and headings.

    A heading in such a note may be only an example, so one that fits no record is no fault.
    """

    def read(reader: Marc21Reader, field: Field) -> None:
        reader.authority.notes.append(Note("general", running_text(field, words, heading + "t")))
        labels: list[str] = []
        for code, value in field.subfields:
            if code == heading and (text := plain(value)):
                labels.append(text)
            elif code == "t" and labels and (text := plain(value)):
                labels[-1] += " " + text
        for label in labels:
            link = reader.mention(Relation.SEE_ALSO, label)
            reader.authority.links.append(link._replace(optional=True))

    return FieldRow(read, _rule("", words + heading + "t", "01"))


def _deletion(reader: Marc21Reader, field: Field) -> None:
    """682 names the successors by $0, by a number in its prose, or else by their headings."""
    authority, text = reader.authority, text_of(field, "ai")
    authority.notes.append(Note("deletion" if authority.deleted else "change", text))
    if not authority.deleted:
        return
    blank = reader.mention(Relation.SUCCESSOR, "")
    labels = [plain(one) for one in field.values("a") or _HEADING_IN_PROSE.findall(text)]
    links = []
    for ids in _cited_together(field):
        own_id, other_id, uris = reader.target(ids)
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


def _source(reader: Marc21Reader, field: Field) -> None:
    citation, note = text_of(field, "a"), text_of(field, "bf")
    addresses = texts_of(field, "u")
    address = web_address(addresses[0]) if addresses else ""
    if citation or note or address:
        reader.authority.sources.append(Source(citation or address, note, True, address))
    reader.add_web_sources(addresses[1:] if address else addresses)


def _source_without_result(reader: Marc21Reader, field: Field) -> None:
    citations = filter(None, (plain(value).rstrip("; ") for value in field.values("a")))
    reader.authority.sources += [Source(citation, found=False) for citation in citations]


def _web_source(reader: Marc21Reader, field: Field) -> None:
    reader.add_web_sources(texts_of(field, "u"), text_of(field, "3yz"))


def _class(reader: Marc21Reader, field: Field) -> None:
    tag = field.tag
    named = tables.SYSTEMS_BY_INDICATORS.get(tag + field.indicators)
    system = tables.CLASS_SYSTEMS.get(tag) or plain(field.first("2")) or named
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


def _agencies(reader: Marc21Reader, field: Field) -> None:
    for code, value in field.subfields:
        if code in tables.AGENCY_FUNCTIONS and (agency := plain(value)):
            reader.authority.actions.append(Action(tables.AGENCY_FUNCTIONS[code], agency, ""))


def _rule(once: str, repeated: str = "", qualifiers: str = "", **others: Fate) -> FieldRule:
    """Makes a rule of the codes that are published, those that only qualify them, and others."""
    return FieldRule(once, repeated, {**others, qualifiers: QUALIFIES, _EVERYWHERE: _HOUSEKEEPING})


def _unused(codes: str, fate: Fate) -> FieldRow:
    return FieldRow(None, FieldRule(others={codes + _EVERYWHERE: fate}))


def _heading_rows(digits: str) -> dict[str, FieldRow]:
    text, relator = text_codes(digits), relator_code(digits)

    def row(handler: Handler | None, once: str, repeated: str, qualifiers: str) -> FieldRow:
        rule = _rule(once, text + repeated, qualifiers)._replace(text=True)
        return FieldRow(handler, rule, "concept" if handler else "")

    rows = {
        f"1{digits}": row(None, "", "", "0124" + relator),
        f"4{digits}": row(tracings.read_variant, "w", "4i" + relator, "012"),
        f"5{digits}": row(tracings.read_link, "w", "014i" + relator, "2"),
        f"7{digits}": row(tracings.read_equivalent, "2w", "014", "i" + relator),
    }
    if digits in tables.SUBDIVISION_TAGS:
        rows[f"7{digits}"] = _unused(text + "0124iw", _TREATMENT)
    return rows


def _attribute_row(tag: str) -> FieldRow:
    period = "st" if tag in tables.DATED_ATTRIBUTES else ""
    rule = _rule(period, "".join(tables.ATTRIBUTES[tag]) + "3i", _DOCUMENTATION + "4bdemnr")
    return FieldRow(_attributes, rule, "thing")


FIELDS: dict[str, FieldRow] = {
    **dict.fromkeys(("001", "005", "008"), FieldRow(None, FieldRule(data=PUBLISHED))),
    "003": FieldRow(None, FieldRule(data=_HOUSEKEEPING)),
    "010": FieldRow(_national_number, _rule("", "az"), "record"),
    "016": FieldRow(_national_number, _rule("2", "az"), "record"),
    "020": FieldRow(_standard_identifier, _rule("", "a", "cq", z=CANCELLED_ID), "record"),
    "022": FieldRow(_standard_identifier, _rule("", "a", "012l", myz=CANCELLED_ID), "record"),
    "024": FieldRow(_standard_identifier, _rule("2", "a01", "cdq", z=CANCELLED_ID), "record"),
    "034": FieldRow(_coordinates, _rule("defg", "", "0123jkmnprstxyz"), "thing"),
    "035": FieldRow(_system_number, _rule("", "az"), "record"),
    "040": FieldRow(_agencies, _rule("bf", "acd", e=_HOUSEKEEPING)),
    "043": FieldRow(_areas, _rule("", "ac", "012", b=_OWN_LIST), "thing"),
    "046": FieldRow(_coded_dates, _rule("", "fgklopqrst", "23uvz"), "thing"),
    **dict.fromkeys(
        ("050", "053", "055", "060", "070", "082"),
        FieldRow(_class, _rule("ab", "", "012cdq"), "record"),
    ),
    **dict.fromkeys(("065", "087"), FieldRow(_class, _rule("ab2", "", "01c"), "record")),
    "072": FieldRow(_class, _rule("a2", "x"), "record"),
    "080": FieldRow(_class, _rule("ab", "x", "012"), "record"),
    "083": FieldRow(_class, _rule("abz", "", "0124cdqy"), "record"),
    "086": FieldRow(_class, _rule("a2", "", "d", z=CANCELLED_ID), "record"),
    **{tag: row for digits in tables.HEADING_TAGS for tag, row in _heading_rows(digits).items()},
    **{tag: _attribute_row(tag) for tag in tables.ATTRIBUTES},
    "375": FieldRow(_gender, _rule("", "a", _DOCUMENTATION), "thing"),
    "377": FieldRow(_languages, _rule("", "al", _DOCUMENTATION), "thing"),
    **dict.fromkeys(("260", "360"), _reference_row(words="i", heading="a")),
    **dict.fromkeys(("663", "664"), _reference_row(words="a", heading="b")),
    "665": _note_row("history", "a"),
    "666": _note_row("general", "a"),
    "667": _note_row("editorial", "a"),
    "677": _note_row("definition", "av", has_addresses=True),
    "678": _note_row("history", "ab", has_addresses=True),
    **dict.fromkeys(("680", "788"), _note_row("general", "ai")),
    "681": _note_row("example", "ai"),
    "688": _note_row("change", "a"),
    **dict.fromkeys(("670", "672"), FieldRow(_source, _rule("", "abfu", "014iw"))),
    "675": FieldRow(_source_without_result, _rule("", "a")),
    "682": FieldRow(_deletion, _rule("", "ai0")),
    "856": FieldRow(_web_source, _rule("", "3uyz", "2acdefgijnopqrstvw")),
    "857": FieldRow(_web_source, _rule("", "3uyz", "2bcdefghlmnqrst")),
    REPEATED_LINK: FieldRow(None, FieldRule(rest=REPEATS)),
    # The fields that the graph has no use for.
    **dict.fromkeys(("014", "042"), _unused("a", _HOUSEKEEPING)),
    "066": _unused("abc", _HOUSEKEEPING),
    "079": _unused("abcquvz", _HOUSEKEEPING),  # not in the format, but in all records of the GND
    "883": _unused("acdquwx01", _HOUSEKEEPING),
    "884": _unused("agkqu", _HOUSEKEEPING),
    "885": _unused("abcdwz012", _HOUSEKEEPING),
    "031": _unused("abcdegmnopqrstuyz2", _OWN_LIST),
    "045": _unused("abc", _OWN_LIST),
    "052": _unused("abd012", _OWN_LIST),
    "075": _unused("ab012", _OWN_LIST),
    "335": _unused("ab0123", _OWN_LIST),
    "387": _unused("abcdefghijklm0123", _OWN_LIST),
    **dict.fromkeys(("073", "640", "641"), _unused("az", _TREATMENT)),
    **dict.fromkeys(("642", "645", "646"), _unused("ad", _TREATMENT)),
    **dict.fromkeys(("643", "644"), _unused("abd", _TREATMENT)),
    "673": _unused("abf01w", _OTHER_BEARER),
}
# What gives a field a meaning that its triples cannot carry: the codes of such subfields, and
# the values that do no harm.
LIMITS = {
    # Another planet or the sky, a border that has ended, or a part of the place.
    "034": ("zjkmnpry3", ("earth",)),
    # The dates of a part, or in another scheme or calendar.
    "046": ("32", ("edtf", "iso8601", "w3cdtf", "marc")),
    "083": ("y", ()),  # a notation from an add table, which is no class by itself
    "375": ("t", ()),  # it no longer holds
}


def rule_of(tag: str) -> FieldRule | None:
    """Gives the rule for a tag; None if the tag is undefined."""
    return FIELDS[tag].rule if tag in FIELDS else None


def limit_of(field: Field) -> tuple[str, str] | None:
    """Finds the code and value for which a field of LIMITS is withheld."""
    codes, harmless = LIMITS[field.tag]
    if field.tag == "034" and field.indicators[1] == "1":  # a ring that is cut out of the place
        return "", field.indicators.replace(" ", "#")
    for code, value in field.subfields:
        if code in codes and plain(value).lower() not in harmless:
            return code, value
    return None


def linked_tag(field: Field) -> str:
    """Gives the tag of the field that an 880 repeats in another script, or else the field's own."""
    if field.tag == "880" and (linkage := _LINKAGE.match(field.first("6"))) and linkage[1] >= "010":
        return linkage[1]
    return field.tag

"""Reads what a MARC 21 record says about the thing itself: dates, places and other attributes."""

import re

from belmarc_ld.mapping.coded import ACTIVITY, CREATION, End, add_date, add_meeting, geometry
from belmarc_ld.mapping.coverage import NO_ENTITY, SAYS_NOTHING
from belmarc_ld.mapping.dates import EDTF, is_future, is_in_order, read_iso, read_life
from belmarc_ld.mapping.marc21 import tables
from belmarc_ld.mapping.marc21.headings import entity_type_of, text_codes
from belmarc_ld.mapping.marc21.identifiers import split_id
from belmarc_ld.mapping.marc21.reader import WITHHELD, Handler, Marc21Reader
from belmarc_ld.mapping.marc21.subfields import OWN_LIST, QUALIFIES
from belmarc_ld.mapping.model import Code, Heading, Link, PlainText, Relation, TypedText, place_link
from belmarc_ld.mapping.outside_ids import identify
from belmarc_ld.mapping.record_reader import Where, numbered, text_of
from belmarc_ld.mapping.text.languages import language_tag, setting_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field

_ENDS: dict[str, End] = {**dict.fromkeys("fqsk", "start"), **dict.fromkeys("grtl", "end")}  # 046
_PERIODS = {**dict.fromkeys("st", ACTIVITY), **dict.fromkeys("kl", CREATION)}
_SPIRIT = re.compile(r"\((?:spirit|esprit|esp[ií]rit[ou]|geist|duch|дух)\)", re.IGNORECASE)
_EVENT_PLACES = ("schema:birthPlace", "schema:deathPlace")  # which last for no period
# A hemisphere or a sign, then degrees, and perhaps minutes and seconds, the last with a fraction.
_ANGLE = re.compile(r"([WENS+-]?)([0-9]{3})([0-5][0-9])?([0-5][0-9])?(?:[.,]([0-9]+))?")
_DECIMAL = re.compile(r"[+-]?[0-9]{1,2}(?:\.[0-9]+)?")
_AREA = re.compile(r"(?=.*-)[a-z]{1,3}(?:-[a-z]{2,3}){0,2}-*")
_COUNTRY = re.compile(r"(?:X[A-M]-)?([A-Z]{2})(?:-[A-Z0-9]{1,3})?")  # the GND adds a continent
_NO_COUNTRY = re.compile(r"X[A-Z](?:-[A-Z]{4})?|ZZ|QM")  # a continent, a former state, unknown


def _add_date(reader: Marc21Reader, index: int, at: Where, end: End, date: str) -> None:
    entity = reader.authority.entity
    if entity is None:
        reader.mark(index, NO_ENTITY, at)
    elif fault := add_date(entity, reader.entity_type, end, date):
        reader.report(fault, index, at, value=date)


def _coded_dates(reader: Marc21Reader, field: Field, index: int) -> None:
    is_edtf = field.first("2").strip().lower() == "edtf"
    dates = {code: read_iso(plain(field.first(code)), is_edtf=is_edtf) or "" for code in "stkl"}
    for position, code, value in numbered(field, "fgklopqrst"):
        if code in "op":  # which date what a compilation contains, and not the compilation
            reader.withhold(WITHHELD, index, code, value, at=position)
            continue
        date = "" if value == "9999" else read_iso(plain(value), is_edtf=is_edtf)  # it goes on
        start, end = "st" if code in "st" else "kl"
        if date is None:
            reader.report("bad-date", index, position, value=plain(value))
        elif not date:
            reader.mark(index, SAYS_NOTHING, position)
        elif code in "qr" and reader.entity_type == "person":  # which date a body
            reader.withhold(WITHHELD, index, code, value, at=position)
        elif code not in _PERIODS:
            _add_date(reader, index, position, _ENDS[code], date)
        elif not is_in_order(dates[start], dates[end]) or is_future(date):
            reader.report("impossible-dates", index, position, value=plain(value))
        else:
            reader.state(_PERIODS[code][_ENDS[code]], TypedText(date, EDTF))


def read_life_dates(reader: Marc21Reader, field: Field, index: int, kind: str) -> None:
    """Reads a 548 of the GND, which gives dates and is no link. Other periods stay as text."""
    text = text_of(field, text_codes("48"))
    life = read_life(text) if kind in tables.LIFE_DATES and reader.authority.entity else None
    reader.mark(index, QUALIFIES, "14ew")
    if life and (life.born or life.died):
        reader.mark(index, QUALIFIES, "i")
        _add_date(reader, index, "a", "start", life.born)
        _add_date(reader, index, "a", "end", life.died)
    elif text:
        words = text_of(field, "i", "; ").rstrip(": ")
        period = f"{words}: {text}" if words else text
        reader.state("dct:coverage", PlainText(period, reader.authority.language))


def read_name(reader: Marc21Reader, heading: Heading, field: Field, index: int) -> None:
    """Reads from the heading a meeting's facts, a work's author, or a person's dates and names.

    In "Rembrandt, 1606-1669, Pupil of" and in the name of a spirit they are someone else's.
    """
    entity = reader.authority.entity
    if entity and field.tag in ("110", "111"):
        add_meeting(entity, field, "ndc", heading.language)
    if reader.is_in_use and heading.mads_class == "NameTitle":
        author = re.sub(r"(?<=[\w)-]{3})\.$", "", heading.components[0].label)
        about = author, heading.language, entity_type_of(field), field.tag, index
        reader.authority.links.append(Link(Relation.WORK_CREATOR, "", *about, optional=True))
    if not entity or heading.entity_type != "person":
        return
    for code, value in field.subfields:
        if code == "j" or (code == "c" and _SPIRIT.search(value)):
            reader.notice(WITHHELD, index, code, value)
            return
    reader.add_life(index, "d", plain(field.first("d")))
    if field.indicators[0] == "1" and heading.elements:
        family, _, given = heading.elements[0][1].rstrip(",").partition(", ")
        given = re.sub(r"(?<=\w{3})\.$", "", given)  # a full stop, but not that of an initial
        reader.add_names(family, given, heading.language)


def _attributes(reader: Marc21Reader, field: Field, index: int) -> None:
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
        reader.mark(index, QUALIFIES, "3ist")
    if field.tag == "370" and reader.authority.entity:
        _link_places(reader, field, index)


def _link_places(reader: Marc21Reader, field: Field, index: int) -> None:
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
            place = PlainText(text, reader.authority.language)
            link = place_link(properties[code], "", place, "370", index)
            reader.authority.links.append(link._replace(local_id=local_id, target_uri=uri))


def _gender(reader: Marc21Reader, field: Field, index: int) -> None:
    """A term that the table lacks is the person's own, and stays as the record has it."""
    for position, _, value in numbered(field, "a"):
        gender = tables.GENDERS.get(plain(value).lower())
        if gender:
            reader.state("schema:gender", Code("gender", gender))
        elif gender is None:
            reader.state("schema:keywords", PlainText(plain(value), reader.authority.language))
        else:
            reader.mark(index, SAYS_NOTHING, position)


def _languages(reader: Marc21Reader, field: Field, index: int) -> None:
    read = setting_language if field.indicators[1] == "7" else language_tag
    for position, (code, value) in enumerate(field.subfields):
        if code == "l":
            reader.state("schema:keywords", PlainText(plain(value), ""))
        elif code == "a":
            reader.add_language(read(plain(value)), index, position)


def _areas(reader: Marc21Reader, field: Field, index: int) -> None:
    """043 gives a place that a heading has to do with, which need not be a nationality."""
    for position, code, value in numbered(field, "ac"):
        text = plain(value)
        if code == "a" and _AREA.fullmatch(text):
            reader.state("dct:spatial", Code("area", text.rstrip("-")))
        elif code == "a" and re.fullmatch("[a-z]{2,3}", text):
            reader.mark(index, OWN_LIST, position)  # Libris has codes of countries here
        elif code == "c" and _NO_COUNTRY.fullmatch(text.upper()):
            reader.mark(index, SAYS_NOTHING, position)
        elif code == "c" and (country := _COUNTRY.fullmatch(text.upper())):
            reader.state("dct:spatial", Code("country", country[1]))
        else:
            reader.report_value("unknown-code", index, position)


def _coordinates(reader: Marc21Reader, field: Field, index: int) -> None:
    if not any(map(field.first, "defg")):
        return
    corners = [_degrees(field.first(code), "WE" if code in "de" else "NS") for code in "defg"]
    shape = geometry(Field("", subfields=tuple(zip("qrst", corners, strict=True))))
    reader.add_geometry(shape, index)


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


HANDLERS: dict[str, Handler] = {
    "034": _coordinates,
    "043": _areas,
    "046": _coded_dates,
    **dict.fromkeys(tables.ATTRIBUTES, _attributes),
    "375": _gender,
    "377": _languages,
}

"""Reads the fields that describe the named thing: its names, dates, places, languages and work."""

import re
from collections.abc import Callable

from belmarc_ld.mapping.coded import ACTIVITY, CREATION, End, add_date, add_life, geometry
from belmarc_ld.mapping.coverage import NO_ENTITY, PUBLISHED, REPEATS, SAYS_NOTHING
from belmarc_ld.mapping.dates import EDTF, is_future, read_coded
from belmarc_ld.mapping.model import (
    ORGANISATIONS,
    WORKS,
    Code,
    Entity,
    Heading,
    Note,
    PlainText,
    Statement,
    TypedText,
    place_link,
)
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.heading_tags import PLACE_LEVELS
from belmarc_ld.mapping.unimarc.headings import personal_names
from belmarc_ld.mapping.unimarc.reader import FILL, RecordReader, given_indicators
from belmarc_ld.mapping.unimarc.tracings import PLACEHOLDER
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field

Handler = Callable[[RecordReader, Field, int], None]

# The MARC list: a continent, ocean or planet, then a region or country, and then a part of it.
_AREA = re.compile(
    r"[aefilmnpqrstuvwx](?:[a-z]{1,2}|[a-z-][a-z]{2}(?:[a-z]|-[a-z]{2})?)?|c[cl]|z[a-z]{1,2}|[dh]|dd"
)
_COUNTRY = re.compile("[A-Z]{2}")
_REGION = re.compile("[A-Z]{2}-[A-Z0-9]{1,3}")
_ENDS: dict[str, End] = {"a": "start", "b": "end", "c": "start", "d": "end"}  # 103
_PLACES = {  # by whether the heading names a person, and 640's first indicator
    (True, "1"): "schema:birthPlace",
    (True, "2"): "schema:deathPlace",
    (True, "3"): "schema:workLocation",
    (False, "1"): "schema:foundingLocation",
}
_EARTHLY = "defgqrstabch"  # in 123: the coordinates, and a map's scales
_OF_A_PERSON = {"c": "schema:hasOccupation", "d": "schema:jobTitle", "p": "schema:affiliation"}


def read_person(
    reader: RecordReader, entity: Entity, heading: Heading, field: Field, index: int
) -> None:
    """Takes a person's plain names and dates from the heading."""
    family, given = personal_names(field)
    for name, text in (("schema:familyName", family), ("schema:givenName", given)):
        if text:
            entity.statements.append(Statement(name, PlainText(text, heading.language)))
    written = field.first("f")
    fault = add_life(entity, plain(written)) if written else ""
    if fault == "unread-dates":
        reader.ledger.notice(fault, field.tag, index, "f", written)
    elif fault:
        reader.findings.append(RawFinding(fault, {"value": written}, field.tag, index))


def read_dates(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 103 or 104: a start in $a and an end in $b, and the years of activity in $c and $d."""
    if indicators := given_indicators(field):  # the format defines none
        reader.withhold(field, index, indicators)
        return
    if _is_authors_life(reader, field):
        reader.ledger.mark(index, REPEATS)
        return
    for position, (code, value) in enumerate(field.subfields):
        if code == "a" and len(value) > 15:  # BnF packs both dates into $a
            halves: tuple[tuple[End, str], ...] = ("start", value[:10]), ("end", value[10:])
            _add_dates(reader, field, index, position, halves, is_activity=False)
        elif code in _ENDS:
            halves = ((_ENDS[code], value),)
            _add_dates(reader, field, index, position, halves, is_activity=code in "cd")


def _is_authors_life(reader: RecordReader, field: Field) -> bool:
    """Tells whether a work's dates begin with its author's birth, as IdRef has them at times."""
    heading = reader.authority.heading
    if not heading or heading.entity_type != "name-title":
        return False
    years = re.findall("[0-9]{4}", heading.components[0].label)
    is_name = heading.components[0].mads_class in ("Name", "PersonalName")
    return is_name and years[:1] == [field.first("a").strip()[:4]]


def _add_dates(
    reader: RecordReader,
    field: Field,
    index: int,
    position: int,
    halves: tuple[tuple[End, str], ...],
    *,
    is_activity: bool,
) -> None:
    authority, entity = reader.authority, reader.authority.entity
    for end, written in halves:
        edtf = read_coded(written)
        if edtf is None:
            reader.report_at("bad-date", field, index, position)
        elif not edtf:
            if len(halves) == 1:
                reader.ledger.mark_at(index, position, SAYS_NOTHING)
        elif is_future(edtf):
            reader.report_at("impossible-dates", field, index, position)
        elif reader.entity_type in WORKS and not is_activity:
            authority.statements.append(Statement(CREATION[end], TypedText(edtf, EDTF)))
        elif not entity:
            reader.ledger.mark_at(index, position, NO_ENTITY)
        elif is_activity:
            entity.statements.append(Statement(ACTIVITY[end], TypedText(edtf, EDTF)))
        elif fault := add_date(entity, reader.entity_type, end, edtf):
            reader.report_at(fault, field, index, position)


def read_place_and_date(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 640, whose first indicator says what happened at its place and date."""
    authority, kind = reader.authority, field.indicators[0]
    entity = authority.entity
    names = [name for code in PLACE_LEVELS for name in map(plain, field.values(code)) if name]
    place = names[0] + (f" ({' ; '.join(names[1:])})" if names[1:] else "") if names else ""
    rest = []
    # With an end in $i, a birth or a death is known only to lie within a period.
    is_dated = kind == "3" or (kind in "12" and not read_coded(field.first("i")))
    for position, (code, value) in enumerate(field.subfields):
        if code in "fi" and entity and is_dated and (kind == "3" or code == "f"):
            end: End = "end" if kind == "2" or code == "i" else "start"
            _add_dates(reader, field, index, position, ((end, value),), is_activity=kind == "3")
        elif code in "fi":
            rest.append(read_coded(value) or plain(value))
        elif code in "gh0":
            rest.append(plain(value))
    owner, language = entity or authority, _language(reader, field, index)
    name = _PLACES.get((reader.entity_type == "person", kind)) if entity else None
    if name and place:
        owner.statements.append(Statement(name, PlainText(place, language)))
    is_seat = kind in "34" and reader.entity_type in ORGANISATIONS
    if entity and (name or is_seat) and (found := _id_of_place(field)) is not None:
        target, text = plain(field.subfields[found][1]), PlainText("".join(names[:1]), language)
        authority.links.append(place_link(name or "schema:location", target, text, "640", index))
        reader.ledger.mark_at(index, found, PUBLISHED)
    if any(rest) or (place and not name):
        whole = ", ".join(filter(None, (place, *rest)))
        owner.statements.append(Statement("dct:coverage", PlainText(whole, language)))


def _id_of_place(field: Field) -> int | None:
    """Finds the $3 of the narrowest place in a 640: the only one, or the one just before it."""
    codes = [code for code, _ in field.subfields]
    ids = [
        at
        for at, (code, value) in enumerate(field.subfields)
        if code == "3" and plain(value) and not PLACEHOLDER(value)
    ]
    narrowest = next((codes.index(code) for code in PLACE_LEVELS if code in codes), -1)
    return next((at for at in ids if len(ids) == 1 or at + 1 == narrowest), None)


def read_activity(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 340. What is an occupation, post or affiliation of a person is a note of any other."""
    authority, language = reader.authority, _language(reader, field, index)
    person = authority.entity if reader.entity_type == "person" else None
    for code in dict.fromkeys([code for code, _ in field.subfields]):
        if person and code in _OF_A_PERSON:
            texts = [PlainText(text, language) for text in map(plain, field.values(code)) if text]
            person.statements += [Statement(_OF_A_PERSON[code], text) for text in texts]
        elif code in "abcdp":
            text = plain((" " if code in "ab" else "; ").join(field.values(code)))
            authority.notes.append(Note("history", text, language))


def _language(reader: RecordReader, field: Field, index: int) -> str:
    return reader.stated_language(field, index) or reader.authority.language


def texts_as(name: str, codes: str = "a") -> Handler:
    """Makes a handler that publishes each of these subfields as a text of the heading."""

    def read(reader: RecordReader, field: Field, index: int) -> None:
        language = _language(reader, field, index)
        for code, value in field.subfields:
            if code in codes and (text := plain(value)):
                reader.authority.statements.append(Statement(name, PlainText(text, language)))

    return read


def code_from(code_list: str, table: dict[str, str], *, of_entity: bool) -> Handler:
    """Makes a handler that publishes the first position of $a as a code."""

    def read(reader: RecordReader, field: Field, index: int) -> None:
        value, authority = field.first("a"), reader.authority
        # BnF packs two more positions into 106 $a, which say where a subdivision may stand.
        code = value[:1] if not value[1:].strip(FILL + "0123") else value
        if code in table:
            owner = authority.entity if of_entity and authority.entity else authority
            owner.codes.append(f"{code_list}/{table[code]}")
        elif code.strip(FILL):
            reader.report("unknown-code", field, index, "a", value=value)
        else:
            reader.ledger.mark(index, SAYS_NOTHING, "a")

    return read


def read_gender(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 120: a gender, and whether several persons share the name."""
    value, authority = field.first("a"), reader.authority
    gender, shared = tables.GENDERS.get(value[:1]), value[1:2] == "b"
    if gender and authority.entity and reader.entity_type == "person":
        authority.entity.statements.append(Statement("schema:gender", Code("gender", gender)))
    elif gender:
        reader.ledger.mark(index, NO_ENTITY, "a")
    elif value[:1] not in FILL + "ux":
        reader.report("unknown-code", field, index, "a", value=value)
        return
    elif not shared:
        reader.ledger.mark(index, SAYS_NOTHING, "a")
    if shared:
        authority.codes.append("heading/undifferentiated")
    if value[1:2] not in FILL + "abux" or value[2:].strip(FILL):
        reader.ledger.notice("undefined-code", field.tag, index, "a", value)


def read_languages(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 101: the languages of the entity, or of a work."""
    authority = reader.authority
    for position, (code, value) in enumerate(field.subfields):
        if code != "a":
            continue
        tag = language_tag(value) if value.strip(FILL) else ""
        if tag is None:
            reader.report_at("unknown-code", field, index, position)
        elif not tag:
            reader.ledger.mark_at(index, position, SAYS_NOTHING)
        elif authority.entity:
            authority.entity.languages.append(tag)
        else:
            authority.statements.append(Statement("dct:language", Code("language", tag)))


def read_countries(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 102: countries in $a, and their regions in $b."""
    authority = reader.authority
    for position, (code, value) in enumerate(field.subfields):
        value = value.upper()
        if code not in "ab" or not value:
            continue
        if value in ("XX", "ZZ"):  # unknown, and several
            reader.ledger.mark_at(index, position, SAYS_NOTHING)
        elif not (_COUNTRY if code == "a" else _REGION).fullmatch(value):
            reader.report_at("unknown-code", field, index, position)
        elif code == "a" and authority.entity:
            authority.entity.countries.append(value)
        else:
            place = Code("country" if code == "a" else "region", value)
            (authority.entity or authority).statements.append(Statement("dct:spatial", place))


def read_areas(reader: RecordReader, field: Field, index: int) -> None:
    """Reads the MARC geographic area codes of 160."""
    authority = reader.authority
    for position, (code, value) in enumerate(field.subfields):
        if code != "a" or not value:
            continue
        area = value.replace(" ", "").rstrip("-–—").lower()
        if not _AREA.fullmatch(area):
            reader.report_at("unknown-code", field, index, position)
        elif authority.entity:
            authority.entity.areas.append(area)
        else:
            authority.statements.append(Statement("dct:spatial", Code("area", area)))


def _sign_of_other_coordinates(reader: RecordReader, field: Field) -> str:
    """Quotes what shows that a 123 may not be the plain outline of a place on Earth.

    The format defines no indicators and no other subfields. Systems borrow them from the 123 of
    maps and from MARC 21's 034, where they give a planet, the sky, a period or an excluded ring.
    """
    for code, value in field.subfields:
        is_earth = code == "p" and value in ("ea", "eay")
        if code.isalpha() and code not in _EARTHLY and value and not is_earth:
            return f"${code}{value}"
    for other in reader.record.fields:
        if other.tag == "160" and other.first("a").startswith("z"):  # outer space
            return f"160 $a{other.first('a')}"
        if other.tag == "260" and other.first("n"):
            return f"260 $n{other.first('n')}"
    return given_indicators(field)


def read_coordinates(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 123, in degrees, minutes and seconds or else in decimals."""
    if sign := _sign_of_other_coordinates(reader, field):
        reader.withhold(field, index, sign)
    elif not (shape := geometry(field)):
        reader.report("bad-coordinates", field, index)
    elif not reader.authority.entity:
        reader.ledger.mark(index, NO_ENTITY)
    else:
        reader.authority.entity.geometries.append(shape)
        if field.first("q") and field.first("d"):
            angles = field._replace(subfields=tuple(s for s in field.subfields if s[0] in "defg"))
            if geometry(angles):
                reader.ledger.mark(index, REPEATS, "qrst")
            else:
                reader.report("bad-coordinates", field, index, "defg")

"""Reads the fields that describe the named thing: its dates, places, languages and work."""

import re

from belmarc_ld.mapping.coded import ACTIVITY, CREATION, End, add_date, geometry
from belmarc_ld.mapping.coverage import NO_ENTITY, PUBLISHED, REPEATS, SAYS_NOTHING
from belmarc_ld.mapping.dates import EDTF, is_future, read_coded
from belmarc_ld.mapping.model import (
    ORGANISATIONS,
    WORKS,
    Code,
    Note,
    PlainText,
    Statement,
    TypedText,
    place_link,
)
from belmarc_ld.mapping.record_reader import numbered, text_of, texts_of
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.heading_tags import PLACE_LEVELS
from belmarc_ld.mapping.unimarc.headings import place_label
from belmarc_ld.mapping.unimarc.reader import FILL, Handler, UnimarcReader, given_indicators
from belmarc_ld.mapping.unimarc.tracings import PLACEHOLDER
from belmarc_ld.records.model import Field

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


def read_dates(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 103 or 104: a start in $a and an end in $b, and the years of activity in $c and $d."""
    if indicators := given_indicators(field):  # the format defines none
        reader.withhold("changed-meaning", index, "", indicators)
        return
    if _is_authors_life(reader, field):
        reader.mark(index, REPEATS)
        return
    for position, code, value in numbered(field, "abcd"):
        if code == "a" and len(value) > 15:  # BnF packs both dates into $a, or leaves one blank
            for half, edtf in (("a", read_coded(value[:10])), ("b", read_coded(value[10:]))):
                if edtf != "":
                    _add_date(reader, index, position, _ENDS[half], edtf, is_activity=False)
        else:
            _add_date(reader, index, position, _ENDS[code], read_coded(value), code in "cd")


def _is_authors_life(reader: UnimarcReader, field: Field) -> bool:
    """Tells whether a work's dates begin with its author's birth, as IdRef has them at times."""
    heading = reader.authority.heading
    if not heading or heading.entity_type != "name-title":
        return False
    years = re.findall("[0-9]{4}", heading.components[0].label)
    is_name = heading.components[0].mads_class in ("Name", "PersonalName")
    return is_name and years[:1] == [field.first("a").strip()[:4]]


def _add_date(
    reader: UnimarcReader, index: int, position: int, end: End, edtf: str | None, is_activity: bool
) -> None:
    """Adds a date to the work or to the entity. None stands for one that could not be read."""
    entity = reader.authority.entity
    if edtf is None:
        reader.report_value("bad-date", index, position)
    elif not edtf:
        reader.mark(index, SAYS_NOTHING, position)
    elif is_future(edtf):
        reader.report_value("impossible-dates", index, position)
    elif reader.entity_type in WORKS and not is_activity:
        reader.state(CREATION[end], TypedText(edtf, EDTF))
    elif not entity:
        reader.mark(index, NO_ENTITY, position)
    elif is_activity:
        reader.state(ACTIVITY[end], TypedText(edtf, EDTF))
    elif fault := add_date(entity, reader.entity_type, end, edtf):
        reader.report_value(fault, index, position)


def read_place_and_date(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 640, whose first indicator says what happened at its place and date."""
    entity, kind = reader.authority.entity, field.indicators[0]
    names = [name for code in PLACE_LEVELS for name in texts_of(field, code)]
    place, rest = place_label(names), []
    # With an end in $i, a birth or a death is known only to lie within a period.
    is_dated = kind == "3" or (kind in "12" and not read_coded(field.first("i")))
    for position, (code, value) in enumerate(field.subfields):
        if code in "fi" and entity and is_dated and (kind == "3" or code == "f"):
            end: End = "end" if kind == "2" or code == "i" else "start"
            _add_date(reader, index, position, end, read_coded(value), is_activity=kind == "3")
        elif code in "fi":
            rest.append(read_coded(value) or plain(value))
        elif code in "gh0":
            rest.append(plain(value))
    language = _language(reader, field, index)
    name = _PLACES.get((reader.entity_type == "person", kind)) if entity else None
    if name and place:
        reader.state(name, PlainText(place, language))
    is_seat = kind in "34" and reader.entity_type in ORGANISATIONS
    if entity and (name or is_seat) and (found := _id_of_place(field)) is not None:
        target, text = plain(field.subfields[found][1]), PlainText("".join(names[:1]), language)
        link = place_link(name or "schema:location", target, text, "640", index)
        reader.authority.links.append(link)
        reader.mark(index, PUBLISHED, found)
    if any(rest) or (place and not name):
        reader.state("dct:coverage", PlainText(", ".join(filter(None, (place, *rest))), language))


def _id_of_place(field: Field) -> int | None:
    """Finds the $3 of the narrowest place in a 640: the only one, or the one just before it."""
    codes = [code for code, _ in field.subfields]
    ids = [at for at, _, value in numbered(field, "3") if plain(value) and not PLACEHOLDER(value)]
    narrowest = next((codes.index(code) for code in PLACE_LEVELS if code in codes), -1)
    return next((at for at in ids if len(ids) == 1 or at + 1 == narrowest), None)


def read_activity(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 340. What is an occupation, post or affiliation of a person is a note of any other."""
    language = _language(reader, field, index)
    is_person = reader.authority.entity and reader.entity_type == "person"
    for code in dict.fromkeys([code for code, _ in field.subfields]):
        if is_person and code in _OF_A_PERSON:
            for text in texts_of(field, code):
                reader.state(_OF_A_PERSON[code], PlainText(text, language))
        elif code in "abcdp":
            text = text_of(field, code, " " if code in "ab" else "; ")
            reader.authority.notes.append(Note("history", text, language))


def _language(reader: UnimarcReader, field: Field, index: int) -> str:
    return reader.stated_language(field, index) or reader.authority.language


def texts_as(name: str) -> Handler:
    """Makes a handler that publishes each $a as a text of the heading."""

    def read(reader: UnimarcReader, field: Field, index: int) -> None:
        language = _language(reader, field, index)
        for text in texts_of(field, "a"):
            reader.authority.statements.append(Statement(name, PlainText(text, language)))

    return read


def code_from(code_list: str, table: dict[str, str], *, of_entity: bool) -> Handler:
    """Makes a handler that publishes the first position of $a as a code."""

    def read(reader: UnimarcReader, field: Field, index: int) -> None:
        value, authority = field.first("a"), reader.authority
        # BnF packs two more positions into 106 $a, which say where a subdivision may stand.
        code = value[:1] if not value[1:].strip(FILL + "0123") else value
        if code in table:
            owner = authority.entity if of_entity and authority.entity else authority
            owner.codes.append(f"{code_list}/{table[code]}")
        elif code.strip(FILL):
            reader.report("unknown-code", index, "a", value=value)
        else:
            reader.mark(index, SAYS_NOTHING, "a")

    return read


def read_gender(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 120: a gender, and whether several persons share the name."""
    value, authority = field.first("a"), reader.authority
    gender, shared = tables.GENDERS.get(value[:1]), value[1:2] == "b"
    if gender and authority.entity and reader.entity_type == "person":
        reader.state("schema:gender", Code("gender", gender))
    elif gender:
        reader.mark(index, NO_ENTITY, "a")
    elif value[:1] not in FILL + "ux":
        reader.report("unknown-code", index, "a", value=value)
        return
    elif not shared:
        reader.mark(index, SAYS_NOTHING, "a")
    if shared:
        authority.codes.append("heading/undifferentiated")
    if value[1:2] not in FILL + "abux" or value[2:].strip(FILL):
        reader.notice("undefined-code", index, "a", value)


def read_languages(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 101: the languages of the entity, or of a work."""
    for position, _, value in numbered(field, "a"):
        reader.add_language(language_tag(value) if value.strip(FILL) else "", index, position)


def read_countries(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 102: countries in $a, and their regions in $b."""
    for position, code, typed in numbered(field, "ab"):
        value = typed.upper()
        if value in ("XX", "ZZ"):  # unknown, and several
            reader.mark(index, SAYS_NOTHING, position)
        elif not (_COUNTRY if code == "a" else _REGION).fullmatch(value):
            reader.report_value("unknown-code", index, position)
        elif code == "a" and reader.authority.entity:
            reader.authority.entity.countries.append(value)
        else:
            reader.state("dct:spatial", Code("country" if code == "a" else "region", value))


def read_areas(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads the MARC geographic area codes of 160."""
    for position, _, value in numbered(field, "a"):
        area = value.replace(" ", "").rstrip("-–—").lower()
        if not _AREA.fullmatch(area):
            reader.report_value("unknown-code", index, position)
        elif reader.authority.entity:
            reader.authority.entity.areas.append(area)
        else:
            reader.state("dct:spatial", Code("area", area))


def _sign_of_other_coordinates(reader: UnimarcReader, field: Field) -> str:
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


def read_coordinates(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 123, in degrees, minutes and seconds or else in decimals."""
    if sign := _sign_of_other_coordinates(reader, field):
        reader.withhold("changed-meaning", index, "", sign)
        return
    shape = geometry(field)
    reader.add_geometry(shape, index)
    if shape and reader.authority.entity and field.first("q") and field.first("d"):
        angles = field._replace(subfields=tuple(s for s in field.subfields if s[0] in "defg"))
        if geometry(angles):
            reader.mark(index, REPEATS, "qrst")
        else:
            reader.report("bad-coordinates", index, "defg")

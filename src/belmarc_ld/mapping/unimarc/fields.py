"""Lists the fields of an authority record: what reads each, and what becomes of its subfields.

The handlers come first: those of ids, of facts about the named thing, and of notes. A new field
is a row of FIELDS, below them. If it has a new property, that is a row of the property registry.
"""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple

from belmarc_ld.mapping.coded import ACTIVITY, CREATION, End, geometry, iso_date
from belmarc_ld.mapping.coverage import (
    CANCELLED_ID,
    FORMER_ID,
    NO_ENTITY,
    PUBLISHED,
    REPEATS,
    SAYS_NOTHING,
    Fate,
    FieldRule,
    left_out,
    reported,
)
from belmarc_ld.mapping.dates import EDTF, is_future, read_coded
from belmarc_ld.mapping.model import (
    ORGANISATIONS,
    WORKS,
    Action,
    Address,
    Code,
    Heading,
    Note,
    PlainText,
    Relation,
    Source,
    Statement,
    TypedText,
)
from belmarc_ld.mapping.outside_ids import canonical_uri, identify, is_source
from belmarc_ld.mapping.record_reader import RecordReader, numbered, running_text, text_of, texts_of
from belmarc_ld.mapping.text.languages import label_language, language_tag
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc import tables, tracings
from belmarc_ld.mapping.unimarc.heading_tags import (
    HEADING_TAGS,
    PLACE_LEVELS,
    UNKNOWN_TAG,
    HeadingTag,
    row_of,
    text_codes,
)
from belmarc_ld.mapping.unimarc.headings import place_label, stated_language
from belmarc_ld.mapping.unimarc.tables import FILL
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.model import Field, Record
from belmarc_ld.translations import Message

SCRIPT = left_out(Message("coverage", "The letters themselves show the script."))
PAIRING = left_out(Message("coverage", "It only pairs fields within the record."))
_HOUSEKEEPING = left_out(Message("coverage", "It tells how or when the record was kept."))
_NO_TERM = left_out(Message("coverage", "The vocabularies that we use have no term for it."))
_OF_THE_CLASS = left_out(
    Message("coverage", "It describes the class number, which many headings share.")
)
_OF_THE_TARGET = left_out(
    Message("coverage", "It is another id of the heading cited, whose own record gives that.")
)
_ACCESS = left_out(Message("coverage", "It is a technical detail of access to a site."))
_ROLE = left_out(Message("coverage", "A role belongs to a link, and not to a name."))
_UNTAGGED = left_out(Message("coverage", "A citation is published with no language."))
_ONE_SCHEME = left_out(Message("coverage", "A heading belongs to one scheme, the first named."))

_PREFIXED = re.compile(r"\(([^)]*)\)\s*(.*)")
_REPLACED = Message("note", "Replaced heading")
_LEADS_ON = re.compile(r"(?::|\b(?:см|гл|see|voir)\.?)$", re.IGNORECASE).search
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

Handler = Callable[[RecordReader, Field], None]


class FieldRow(NamedTuple):
    """Says how one tag is mapped."""

    handler: Handler | None  # None if the field is read with the leader, or not at all
    rule: FieldRule
    # "concept": only a heading in use publishes it; "record": any record but a deleted one.
    # "mads-class": only a record of one of the MADS classes that can have adminMetadata.
    needs: Literal["", "record", "concept", "mads-class"] = ""


def _given_indicators(field: Field) -> str:
    """Gives a field's indicators as the manuals write them, or nothing if both are blank."""
    return field.indicators.replace(" ", "#") if field.indicators.strip(FILL) else ""


def _read_own_uri(reader: RecordReader, field: Field) -> None:
    """Reads 003, the record's address at the agency that keeps it."""
    if identify(field.data):
        _add_outside_id(reader, field.data, "")
    elif field.data.strip():  # the agency's code, as in MARC 21
        reader.withhold("undefined-code", "", field.data)
    else:
        reader.mark(reported("undefined-code"))


def _read_identifier(reader: RecordReader, field: Field) -> None:
    """Reads an ISNI (010), another standard id (017) or an address (033)."""
    source = "isni" if field.tag == "010" else plain(field.first("2"))
    value = plain(field.first("a"))
    if not value:
        reader.mark(CANCELLED_ID, "2")
    elif identify(value, source) or canonical_uri(value):
        _add_outside_id(reader, value, source)
    elif source and field.tag == "017":
        _add_plain_id(reader, source, value)
    else:
        reader.report("bad-outside-id", value=value)


def _read_system_number(reader: RecordReader, field: Field) -> None:
    """Reads 035: an id of ours that the record had before, or its id in another system."""
    value, cancelled = plain(field.first("a")), texts_of(field, "z")
    source = plain(field.first("2") or field.first("9"))
    if value and not source and len(cancelled) == 1 and not re.search("[0-9]", cancelled[0]):
        source = (
            cancelled.pop() if tracings.is_idref(reader.record) or is_source(cancelled[0]) else ""
        )
    if not source or _is_own(reader, source, value):
        for former in cancelled:
            _add_former_id(reader, former)
    elif cancelled:
        reader.mark(CANCELLED_ID, "z")
    if value:
        _add_number(reader, value, source)
    if cancelled or not value:
        reader.mark(FORMER_ID, "z" if value else "")


def _add_number(reader: RecordReader, value: str, source: str) -> None:
    """Adds the $a of a 035, whose owner is named beside it in `source`, or else by its prefix."""
    prefixed = _PREFIXED.fullmatch(value)
    prefix, number = prefixed.groups() if prefixed else ("", value)
    owner = source or prefix
    if not owner and identify(value):
        _add_outside_id(reader, value, "")
    elif _is_own(reader, owner, number):
        _add_former_id(reader, value)
        reader.mark(FORMER_ID, "a29")
    elif prefixed and is_source(source) and _is_disputed(value, number, source):
        reader.report("bad-outside-id", value=value)
    elif identify(value, source):
        _add_outside_id(reader, value, source)
    else:
        _add_plain_id(reader, owner, value if source else number)
        reader.authority.other_ids.append(value if prefixed else f"({owner}){value}")


def _read_equivalent(reader: RecordReader, field: Field) -> None:
    """Reads 822, an equivalent in another vocabulary: its term as a source, its id as a match."""
    term, vocabulary = text_of(field, "a", "; "), text_of(field, "2v", "; ")
    # An indicator or a further term may make it a partial match, a combination, or no match.
    doubt = _given_indicators(field) or "".join(f"$a{one}" for one in field.values("a")[1:])
    if doubt and (field.first("u") or field.first("3")):
        reader.withhold("changed-meaning", "", doubt, at="3")
        addresses = [web_address(plain(one)) for one in field.values("u")] or [""]
        reader.authority.sources += [Source(vocabulary, term, True, one) for one in addresses]
        return
    if term or vocabulary:
        reader.authority.sources.append(Source(vocabulary, term))
    for position, _, value in numbered(field, "u3"):
        if uri := canonical_uri(value, field.first("2")):
            reader.authority.statements.append(Statement("skos:closeMatch", Address(uri)))
            reader.authority.id_fields.setdefault(uri, (field.tag, reader.index))
        elif value:
            reader.report_value("bad-outside-id", position)


def withhold_cancelled(reader: RecordReader) -> None:
    """Takes back each outside id that the record gives in one place and cancels in another."""
    authority = reader.authority
    if not authority.id_fields:
        return
    for uri in sorted(_cancelled_uris(reader.record) & authority.id_fields.keys()):
        _, reader.index = authority.id_fields[uri]
        reader.report("cancelled-id", value=uri)
        authority.matches = [one for one in authority.matches if one != uri]
        authority.statements = [one for one in authority.statements if one.value != Address(uri)]
        if authority.entity:
            authority.entity.same_as = [one for one in authority.entity.same_as if one != uri]


def _cancelled_uris(record: Record) -> set[str]:
    uris = set()
    for field in record.fields:
        if field.tag not in ("010", "017", "033", "035"):
            continue
        source = "isni" if field.tag == "010" else plain(field.first("2") or field.first("9"))
        valid = plain(field.first("a"))
        for value in texts_of(field, "yz"):
            # The Sudoc's 035 repeats a BnF number in $z, without its check character.
            is_respelt = value != valid and valid.startswith(value)
            if not is_respelt and (found := identify(value, source)):
                uris.add(found.uri)
    return uris


def _add_outside_id(reader: RecordReader, value: str, source: str) -> None:
    found = identify(value, source) or identify(canonical_uri(value))
    if found and found.uri:
        reader.authority.add_outside_id(found, reader.tag, reader.index)
        if source and identify(value):
            reader.mark(tables.NAMED_BY_ID, "29")
    else:
        reader.report("bad-outside-id", value=value)


def _is_disputed(value: str, number: str, source: str) -> bool:
    """Tells whether the prefix of a number and the source beside it name two registries."""
    by_prefix, by_source = identify(value), identify(number, source)
    return bool(by_prefix and by_source and by_prefix.uri != by_source.uri)


def _add_plain_id(reader: RecordReader, source: str, value: str) -> None:
    """Publishes as text the id of a registry for which we can make no URI."""
    text = PlainText(f"({source}){value}")
    reader.authority.statements.append(Statement("schema:identifier", text))


def _add_former_id(reader: RecordReader, value: str) -> None:
    prefixed = _PREFIXED.fullmatch(value)
    if not prefixed:
        reader.authority.former_ids.append(value)
    elif _is_own(reader, prefixed[1], prefixed[2]):
        reader.authority.former_ids += filter(None, (value, prefixed[2]))


def _is_own(reader: RecordReader, agency: str, number: str) -> bool:
    """Tells whether a number is from the system that the record's own id is from."""
    agency = agency.strip().lower()
    if not agency or reader.authority.id.lower().startswith(agency):
        return True
    if number.lower().startswith(agency) and not is_source(agency):
        return True
    sources = [field for field in reader.record.fields if field.tag == "801"]
    if agency == "sudoc":
        return tracings.is_idref(reader.record) or any(
            one.first("b").lower() == "abes" for one in sources
        )
    # The agency that issued the record, or else the last that changed or named it.
    keeper = max(reversed(sources), key=lambda one: "23".find(one.indicators[1]), default=None)
    if keeper is None:
        return False
    return agency in (keeper.first("b").lower(), f"{keeper.first('a')}-{keeper.first('b')}".lower())


def _read_dates(reader: RecordReader, field: Field) -> None:
    """Reads 103 or 104: a start in $a and an end in $b, and the years of activity in $c and $d."""
    if indicators := _given_indicators(field):  # the format defines none
        reader.withhold("changed-meaning", "", indicators)
        return
    if _is_authors_life(reader, field):
        reader.mark(REPEATS)
        return
    for position, code, value in numbered(field, "abcd"):
        if code == "a" and len(value) > 15:  # BnF packs both dates into $a, or leaves one blank
            for half, edtf in (("a", read_coded(value[:10])), ("b", read_coded(value[10:]))):
                if edtf != "":
                    _add_date(reader, position, _ENDS[half], edtf, is_activity=False)
        else:
            _add_date(reader, position, _ENDS[code], read_coded(value), code in "cd")


def _is_authors_life(reader: RecordReader, field: Field) -> bool:
    """Tells whether a work's dates begin with its author's birth, as IdRef has them at times."""
    heading = reader.authority.heading
    if not heading or heading.entity_type != "name-title":
        return False
    years = re.findall("[0-9]{4}", heading.components[0].label)
    is_name = heading.components[0].mads_class in ("Name", "PersonalName")
    return is_name and years[:1] == [field.first("a").strip()[:4]]


def _add_date(
    reader: RecordReader, position: int, end: End, edtf: str | None, is_activity: bool
) -> None:
    """Adds a date to the work or to the entity. None stands for one that could not be read."""
    if edtf is None:
        reader.report_value("bad-date", position)
    elif not edtf:
        reader.mark(SAYS_NOTHING, position)
    elif is_future(edtf):
        reader.report_value("impossible-dates", position)
    elif reader.entity_type in WORKS and not is_activity:
        reader.state(CREATION[end], TypedText(edtf, EDTF))
    elif is_activity and reader.authority.entity:
        reader.state(ACTIVITY[end], TypedText(edtf, EDTF))
    else:
        reader.add_date(end, edtf, position, reader.value_at(position))


def _read_place_and_date(reader: RecordReader, field: Field) -> None:
    """Reads 640, whose first indicator says what happened at its place and date."""
    entity, kind = reader.authority.entity, field.indicators[0]
    names = [name for code in PLACE_LEVELS for name in texts_of(field, code)]
    place, rest = place_label(names), []
    # With an end in $i, a birth or a death is known only to lie within a period.
    is_dated = kind == "3" or (kind in "12" and not read_coded(field.first("i")))
    for position, (code, value) in enumerate(field.subfields):
        if code in "fi" and entity and is_dated and (kind == "3" or code == "f"):
            end: End = "end" if kind == "2" or code == "i" else "start"
            _add_date(reader, position, end, read_coded(value), is_activity=kind == "3")
        elif code in "fi":
            rest.append(read_coded(value) or plain(value))
        elif code in "gh0":
            rest.append(plain(value))
    language = _language(reader, field)
    name = _PLACES.get((reader.entity_type == "person", kind)) if entity else None
    if name and place:
        reader.state(name, PlainText(place, language))
    is_seat = kind in "34" and reader.entity_type in ORGANISATIONS
    if entity and (name or is_seat) and (found := _id_of_place(field)) is not None:
        target = plain(reader.value_at(found))
        link = reader.place_link(name or "schema:location", target, "".join(names[:1]), language)
        reader.authority.links.append(link)
        reader.mark(PUBLISHED, found)
    if any(rest) or (place and not name):
        reader.state("dct:coverage", PlainText(", ".join(filter(None, (place, *rest))), language))


def _id_of_place(field: Field) -> int | None:
    """Finds the $3 of the narrowest place in a 640: the only one, or the one just before it."""
    codes = [code for code, _ in field.subfields]
    ids = [
        at
        for at, _, value in numbered(field, "3")
        if plain(value) and not tracings.PLACEHOLDER(value)
    ]
    narrowest = next((codes.index(code) for code in PLACE_LEVELS if code in codes), -1)
    return next((at for at in ids if len(ids) == 1 or at + 1 == narrowest), None)


def _read_activity(reader: RecordReader, field: Field) -> None:
    """Reads 340. What is an occupation, post or affiliation of a person is a note of any other."""
    language = _language(reader, field)
    is_person = reader.authority.entity and reader.entity_type == "person"
    for code in dict.fromkeys([code for code, _ in field.subfields]):
        if is_person and code in _OF_A_PERSON:
            for text in texts_of(field, code):
                reader.state(_OF_A_PERSON[code], PlainText(text, language))
        elif code in "abcdp":
            text = text_of(field, code, " " if code in "ab" else "; ")
            reader.authority.notes.append(Note("history", text, language))


def _language(reader: RecordReader, field: Field) -> str:
    return stated_language(reader, field) or reader.authority.language


def _texts_as(name: str) -> Handler:
    """Makes a handler that publishes each $a as a text of the heading."""

    def read(reader: RecordReader, field: Field) -> None:
        language = _language(reader, field)
        for text in texts_of(field, "a"):
            reader.authority.statements.append(Statement(name, PlainText(text, language)))

    return read


def _code_from(code_list: str, table: dict[str, str], *, of_entity: bool) -> Handler:
    """Makes a handler that publishes the first position of $a as a code."""

    def read(reader: RecordReader, field: Field) -> None:
        value, authority = field.first("a"), reader.authority
        # BnF packs two more positions into 106 $a, which say where a subdivision may stand.
        code = value[:1] if not value[1:].strip(FILL + "0123") else value
        if code in table:
            owner = authority.entity if of_entity and authority.entity else authority
            owner.codes.append(f"{code_list}/{table[code]}")
        elif code.strip(FILL):
            reader.report("unknown-code", "a", value=value)
        else:
            reader.mark(SAYS_NOTHING, "a")

    return read


def _read_gender(reader: RecordReader, field: Field) -> None:
    """Reads 120: a gender, and whether several persons share the name."""
    value, authority = field.first("a"), reader.authority
    gender, shared = tables.GENDERS.get(value[:1]), value[1:2] == "b"
    if gender and authority.entity and reader.entity_type == "person":
        reader.state("schema:gender", Code("gender", gender))
    elif gender:
        reader.mark(NO_ENTITY, "a")
    elif value[:1] not in FILL + "ux":
        reader.report("unknown-code", "a", value=value)
        return
    elif not shared:
        reader.mark(SAYS_NOTHING, "a")
    if shared:
        authority.codes.append("heading/undifferentiated")
    if value[1:2] not in FILL + "abux" or value[2:].strip(FILL):
        reader.notice("undefined-code", "a", value)


def _read_languages(reader: RecordReader, field: Field) -> None:
    """Reads 101: the languages of the entity, or of a work."""
    for position, _, value in numbered(field, "a"):
        reader.add_language(language_tag(value) if value.strip(FILL) else "", position)


def _read_countries(reader: RecordReader, field: Field) -> None:
    """Reads 102: countries in $a, and their regions in $b."""
    for position, code, typed in numbered(field, "ab"):
        value = typed.upper()
        if value in ("XX", "ZZ"):  # unknown, and several
            reader.mark(SAYS_NOTHING, position)
        elif not (_COUNTRY if code == "a" else _REGION).fullmatch(value):
            reader.report_value("unknown-code", position)
        elif code == "a" and reader.authority.entity:
            reader.authority.entity.countries.append(value)
        else:
            reader.state("dct:spatial", Code("country" if code == "a" else "region", value))


def _read_areas(reader: RecordReader, field: Field) -> None:
    """Reads the MARC geographic area codes of 160."""
    for position, _, value in numbered(field, "a"):
        area = value.replace(" ", "").rstrip("-–—").lower()
        if not _AREA.fullmatch(area):
            reader.report_value("unknown-code", position)
        elif reader.authority.entity:
            reader.authority.entity.areas.append(area)
        else:
            reader.state("dct:spatial", Code("area", area))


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
    return _given_indicators(field)


def _read_coordinates(reader: RecordReader, field: Field) -> None:
    """Reads 123, in degrees, minutes and seconds or else in decimals."""
    if sign := _sign_of_other_coordinates(reader, field):
        reader.withhold("changed-meaning", "", sign)
        return
    shape = geometry(field)
    reader.add_geometry(shape)
    if shape and reader.authority.entity and field.first("q") and field.first("d"):
        angles = field._replace(subfields=tuple(s for s in field.subfields if s[0] in "defg"))
        if geometry(angles):
            reader.mark(REPEATS, "qrst")
        else:
            reader.report("bad-coordinates", "defg")


def _add_note(reader: RecordReader, role: str, text: str, field: Field) -> None:
    reader.authority.notes.append(Note(role, text, stated_language(reader, field) or ""))


def _read_note(reader: RecordReader, field: Field) -> None:
    """Reads a note whose text is in $a."""
    _add_note(reader, tables.NOTE_ROLES[field.tag], text_of(field, "a"), field)


def _read_see_note(reader: RecordReader, field: Field) -> None:
    """Reads 305 or 310, whose $b name other headings."""
    for label in texts_of(field, "b"):
        reader.authority.links.append(reader.mention(Relation.SEE_ALSO, label))
    _add_note(reader, "general", running_text(field, "a", "b"), field)


def _read_deletion(reader: RecordReader, field: Field) -> None:
    """Reads 835: why the heading was deleted, and what replaces it."""
    authority = reader.authority
    if not authority.deleted:
        reader.mark(reported("not-marked-deleted"))
        return
    text = text_of(field, "a")
    if _LEADS_ON(text):
        text = running_text(field, "a", "b")
    _add_note(reader, "deletion", text, field)
    targets, labels = texts_of(field, "9"), texts_of(field, "b")
    for n, target in enumerate(targets):
        label = labels[n] if len(labels) == len(targets) else ""
        authority.links.append(reader.mention(Relation.SUCCESSOR, label, target))
    if len(labels) > len(targets):
        authority.links += [reader.mention(Relation.SUCCESSOR, one) for one in labels]
    elif len(labels) < len(targets):
        reader.mark(REPEATS, "b")


def _read_replaced(reader: RecordReader, field: Field) -> None:
    """Reads 836, a heading that this one replaced, as a note and a hidden label."""
    authority, heading = reader.authority, reader.authority.heading
    label = text_of(field, "ab", ". ")
    if not label or heading is None:
        reader.report("empty-tracing")
        return
    words, day = _REPLACED.translations().get(authority.language), _date(reader, field, "d")
    text = (f"{words}: " if words else "") + label + (f" ({day})" if day else "")
    authority.notes.append(Note("change", text))
    language = label_language(authority.language, label, stated=False)
    mads_class = heading.mads_class if heading.elements else ""
    former = Heading(heading.entity_type, mads_class, label, language, label)
    reader.add_variant(former, hidden=True)


def _read_vocabulary(reader: RecordReader, field: Field) -> None:
    """Reads the scheme in 152 $b."""
    if reader.authority.scheme:
        reader.mark(_ONE_SCHEME)
    else:
        reader.authority.scheme = plain(field.first("b"))


def _read_class(reader: RecordReader, field: Field) -> None:
    """Reads a class number, and with $b also the range that begins there."""
    system = tables.CLASS_SYSTEMS.get(field.tag) or plain(field.first("2")) or "local"
    numbers = texts_of(field, "a")
    if last := plain(field.first("b")):
        numbers.append(("/" if system == "udc" else "-").join([*numbers[:1], last]))
    if not numbers:
        reader.report("empty-tracing")
    for number in numbers:
        if system == "rugasnti":
            number = number.upper().replace("Х", "X").rstrip(".") or number
        reader.authority.classes.append((system, number))


def _date(reader: RecordReader, field: Field, code: str) -> str:
    written = field.first(code)
    day = iso_date(written)
    if written and not day:
        reader.report("bad-date", code, value=written)
    return day


def _read_action(reader: RecordReader, field: Field) -> None:
    """Reads 801: which agency did what to the record, and when."""
    day = _date(reader, field, "c")
    country, agency = plain(field.first("a")).upper(), plain(field.first("b"))
    if not agency.upper().startswith(f"{country}-"):  # an ISIL already has its country
        agency = "-".join(filter(None, (country, agency)))
    function = tables.AGENCY_FUNCTIONS.get(field.indicators[1], "")
    if agency or day:
        reader.authority.actions.append(Action(function, agency, day))


def _read_source(reader: RecordReader, field: Field) -> None:
    """Reads 810, a source in which the heading was found."""
    citation, note = text_of(field, "a"), text_of(field, "bz", "; ")
    addresses = texts_of(field, "u")
    if citation or note:
        address = web_address(addresses[0]) if addresses else ""
        reader.authority.sources.append(Source(citation, note, True, address))
        addresses = addresses[1:] if address else addresses
    reader.add_web_sources(addresses)


def _read_source_without_result(reader: RecordReader, field: Field) -> None:
    """Reads 815, the sources in which the heading was not found."""
    reader.authority.sources += [Source(text, found=False) for text in texts_of(field, "a")]


def _read_web_source(reader: RecordReader, field: Field) -> None:
    """Reads 856, a page about the heading."""
    reader.add_web_sources(texts_of(field, "u"), text_of(field, "z"))


_SUDOC_TYPE = re.compile("T[a-z][0-9a-z]").fullmatch
_CONTROL = {"6": PAIRING, "7": SCRIPT}
_CONTROL_FIELD = FieldRule(data=PUBLISHED)
_NOTE = FieldRule("8", "a", _CONTROL)
_ID = {"yz": CANCELLED_ID, "bdC": _HOUSEKEEPING}
_CLASS = {"cvz3": _OF_THE_CLASS}
_SOURCE = {**_CONTROL, "8": _UNTAGGED}
_OF_A_HEADING = {**_CONTROL, "3": tables.PART_ID, "4": _ROLE, "2": tables.VOCABULARY_OF_A_LABEL}
_ACTIVITY = {**_CONTROL, "2": _HOUSEKEEPING}


def _unused(codes: str) -> FieldRow:
    return FieldRow(None, FieldRule(others={codes: _NO_TERM}))


def _heading_rule(row: HeadingTag, once: str, repeated: str, others: dict[str, Fate]) -> FieldRule:
    """Makes the rule of a field that holds a heading, with the control subfields of its block."""
    text = text_codes(row) + ("o" if row.entity_type == "name-title" else "")  # a title's part
    return FieldRule("8" + once, text + repeated, _OF_A_HEADING | others, text=True)


def _link_row(handler: Handler, row: HeadingTag, once: str, repeated: str) -> FieldRow:
    rule = _heading_rule(row, "29" + once, "034" + repeated, {"oQ": _OF_THE_TARGET})
    return FieldRow(handler, rule, "record")


def _heading_rows(row: HeadingTag) -> dict[str, FieldRow]:
    variant = _heading_rule(row, "35", "0", {})
    linking = _heading_rule(row, "239", "", {"5": _NO_TERM})
    return {
        f"2{row.digits}": FieldRow(None, _heading_rule(row, "5", "", {})),
        f"4{row.digits}": FieldRow(tracings.read_variant, variant, "concept"),
        f"5{row.digits}": _link_row(tracings.read_link, row, "5", "p"),
        f"7{row.digits}": FieldRow(tracings.read_linking_heading, linking, "concept"),
    }


FIELDS: dict[str, FieldRow] = {
    "001": FieldRow(None, _CONTROL_FIELD),
    "003": FieldRow(_read_own_uri, _CONTROL_FIELD, "concept"),
    "005": FieldRow(None, _CONTROL_FIELD),
    "008": FieldRow(None, FieldRule(data=tables.LOCAL)),
    "010": FieldRow(_read_identifier, FieldRule("a", "", {**_ID, "2": _HOUSEKEEPING}), "concept"),
    **dict.fromkeys(
        ("017", "033"), FieldRow(_read_identifier, FieldRule("a2", "", _ID), "concept")
    ),
    "035": FieldRow(_read_system_number, FieldRule("a29", "z", {"dC": _HOUSEKEEPING}), "concept"),
    "100": FieldRow(None, FieldRule("a")),
    "101": FieldRow(_read_languages, FieldRule("", "a", {"bcdjl2": _NO_TERM}), "record"),
    "102": FieldRow(_read_countries, FieldRule("", "ab"), "record"),
    **dict.fromkeys(("103", "104"), FieldRow(_read_dates, FieldRule("", "abcd"), "concept")),
    "106": FieldRow(
        _code_from("subject-use", tables.SUBJECT_USES, of_entity=False),
        FieldRule("a", "", {"bc": _NO_TERM}),
    ),
    "120": FieldRow(_read_gender, FieldRule("a"), "concept"),
    # What systems borrow from the 123 of maps must reach the handler, since it changes the meaning.
    "123": FieldRow(
        _read_coordinates,
        FieldRule("defgqrst", "", {"2": _HOUSEKEEPING, "abchijkmnopxyz": _NO_TERM}),
    ),
    "127": _unused("ab"),
    "128": _unused("abcd2"),
    "154": _unused("a"),
    "150": FieldRow(
        _code_from("government-level", tables.GOVERNMENT_LEVELS, of_entity=True),
        FieldRule("a", "", {"b": _NO_TERM}),
    ),
    "152": FieldRow(_read_vocabulary, FieldRule("b", "", {"a": _HOUSEKEEPING})),
    "160": FieldRow(_read_areas, FieldRule("", "a", {"b": tables.LOCAL}), "record"),
    **{tag: one for row in HEADING_TAGS.values() for tag, one in _heading_rows(row).items()},
    **dict.fromkeys(tables.NOTE_ROLES, FieldRow(_read_note, _NOTE)),
    **dict.fromkeys(("305", "310"), FieldRow(_read_see_note, FieldRule("8", "ab", _CONTROL))),
    "340": FieldRow(_read_activity, FieldRule("8", "abcdp", _ACTIVITY)),
    **{
        tag: _link_row(tracings.read_citation, row_of(cited), "", "p" if tag[0] == "5" else "")
        for tag, (_, cited) in tables.CITATIONS.items()
    },
    "610": FieldRow(_texts_as("schema:keywords"), _NOTE, "record"),
    "640": FieldRow(
        _read_place_and_date,
        FieldRule("8", "".join(PLACE_LEVELS) + "fghi0", {**_ACTIVITY, "3": tables.PART_ID}),
        "record",
    ),
    **dict.fromkeys(
        tables.CLASS_SYSTEMS, FieldRow(_read_class, FieldRule("b", "a", _CLASS), "record")
    ),
    "686": FieldRow(_read_class, FieldRule("b2", "a", _CLASS), "record"),
    "801": FieldRow(_read_action, FieldRule("abc", "", {"g2": _HOUSEKEEPING}), "mads-class"),
    "810": FieldRow(_read_source, FieldRule("", "abuz", _SOURCE)),
    "815": FieldRow(_read_source_without_result, FieldRule("", "a", _SOURCE)),
    "822": FieldRow(_read_equivalent, FieldRule("", "a2vu3", {"d": _HOUSEKEEPING}), "concept"),
    "835": FieldRow(_read_deletion, FieldRule("8", "ab9", {"d": _HOUSEKEEPING})),
    "836": FieldRow(_read_replaced, FieldRule("d", "ab")),
    "856": FieldRow(_read_web_source, FieldRule("", "uz", {"2acdefgijnopqrstvwy": _ACCESS})),
}
_UNKNOWN_FIELDS = _heading_rows(UNKNOWN_TAG)
UNKNOWN_HEADING = FieldRule(text=True)  # of a tag such as 225: all that it has is lost heading text


def unknown_row(tag: str) -> FieldRow | None:
    """Gives the row of a 2XX, 4XX, 5XX or 7XX that FIELDS lacks, unless it is for local use."""
    if tag in FIELDS or not tag.isdigit() or "9" in tag:
        return None
    return _UNKNOWN_FIELDS.get(tag[0] + "XX")


def rule_of(tag: str) -> FieldRule | None:
    """Gives the rule by which a public field is mapped; None if the mapping has no use for it."""
    row = FIELDS.get(tag) or unknown_row(tag)
    return row.rule if row else None


def known_rule(tag: str) -> FieldRule | None:
    """Gives the rule of a tag that we know, or of 2XX and its like, which stand for the others."""
    if row := FIELDS.get(tag) or _UNKNOWN_FIELDS.get(tag):
        return row.rule
    return UNKNOWN_HEADING if unknown_row(tag) else None


def is_understood(tag: str, code: str, value: str) -> bool:
    """Tells by its value that a subfield is one that we read, where others of its code are not."""
    if tag == "008":
        return bool(_SUDOC_TYPE(value))
    if tag in ("035", "835"):  # the source of a number, and the id of a successor
        return code == "9"
    if code == "w":
        return tag in FIELDS and tag[0] == "5" and bool(tracings.MARC21_CONTROL(value))
    return code == "9" and tag in FIELDS and tag[0] in "567" and tracings.is_link_id(value)

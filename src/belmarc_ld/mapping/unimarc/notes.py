"""Reads a record's notes, sources, class numbers and history."""

import re

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.coverage import REPEATS, left_out, reported
from belmarc_ld.mapping.model import Action, Heading, Link, Note, Relation, Source, Variant
from belmarc_ld.mapping.text.languages import label_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.reader import RecordReader
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.model import Field
from belmarc_ld.translations import Message

_REPLACED = Message("note", "Replaced heading")
_LEADS_ON = re.compile(r"(?::|\b(?:см|гл|see|voir)\.?)$", re.IGNORECASE).search
_ONE_SCHEME = left_out(Message("coverage", "A heading belongs to one scheme, the first named."))


def _add_note(reader: RecordReader, role: str, text: str, field: Field, index: int) -> None:
    reader.authority.notes.append(Note(role, text, reader.stated_language(field, index) or ""))


def read_note(reader: RecordReader, field: Field, index: int) -> None:
    """Reads a note whose text is in $a."""
    text = plain(" ".join(field.values("a")))
    _add_note(reader, tables.NOTE_ROLES[field.tag], text, field, index)


def read_editorial_note(reader: RecordReader, field: Field, index: int) -> None:
    """Reads a note for staff, where the library publishes those."""
    _add_note(reader, "editorial", plain(" ".join(field.values("a"))), field, index)


def _running_text(field: Field) -> str:
    """Joins the words in $a and the headings in $b, in their order."""
    text, after_heading = "", False
    for code, value in field.subfields:
        if code in "ab" and (value := plain(value)):
            listed = after_heading and code == "b" and not text.endswith((",", ";"))
            text += ("; " if listed else " ") + value
            after_heading = code == "b"
    return text.strip()


def read_see_note(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 305 or 310, whose $b name other headings."""
    for label in filter(None, map(plain, field.values("b"))):
        reader.mention(Relation.SEE_ALSO, label, field, index)
    _add_note(reader, "general", _running_text(field), field, index)


def read_deletion(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 835: why the heading was deleted, and what replaces it."""
    authority = reader.authority
    if not authority.deleted:
        reader.ledger.mark(index, reported("not-marked-deleted"))
        return
    text = plain(" ".join(field.values("a")))
    _add_note(reader, "deletion", _running_text(field) if _LEADS_ON(text) else text, field, index)
    targets = [target for target in map(plain, field.values("9")) if target]
    labels = [label for label in map(plain, field.values("b")) if label]
    for n, target in enumerate(targets):
        label = labels[n] if len(labels) == len(targets) else ""
        link = Link(Relation.SUCCESSOR, target, label, authority.language, "", field.tag, index)
        authority.links.append(link)
    if len(labels) > len(targets):
        for label in labels:
            reader.mention(Relation.SUCCESSOR, label, field, index)
    elif len(labels) < len(targets):
        reader.ledger.mark(index, REPEATS, "b")


def read_replaced(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 836, a heading that this one replaced, as a note and a hidden label."""
    authority, heading = reader.authority, reader.authority.heading
    label = plain(". ".join(value for code, value in field.subfields if code in "ab"))
    if not label or heading is None:
        reader.report("empty-tracing", field, index)
        return
    words, day = _REPLACED.translations().get(authority.language), _date(reader, field, index, "d")
    text = (f"{words}: " if words else "") + label + (f" ({day})" if day else "")
    authority.notes.append(Note("change", text))
    language = label_language(authority.language, label, stated=False)
    mads_class = heading.mads_class if heading.elements else ""
    former = Heading(heading.entity_type, mads_class, label, language, label)
    authority.variants.append(Variant(former, "", True, field.tag, index))


def read_vocabulary(reader: RecordReader, field: Field, index: int) -> None:
    """Reads the scheme in 152 $b."""
    if reader.authority.scheme:
        reader.ledger.mark(index, _ONE_SCHEME)
    else:
        reader.authority.scheme = plain(field.first("b"))


def read_class(reader: RecordReader, field: Field, index: int) -> None:
    """Reads a class number, and with $b also the range that begins there."""
    system = tables.CLASS_SYSTEMS.get(field.tag) or plain(field.first("2")) or "local"
    numbers = [*filter(None, map(plain, field.values("a")))]
    if last := plain(field.first("b")):
        numbers.append(("/" if system == "udc" else "-").join([*numbers[:1], last]))
    if not numbers:
        reader.report("empty-tracing", field, index)
    for number in numbers:
        if system == "rugasnti":
            number = number.upper().replace("Х", "X").rstrip(".") or number
        reader.authority.classes.append((system, number))


def _date(reader: RecordReader, field: Field, index: int, code: str) -> str:
    written = field.first(code)
    day = iso_date(written)
    if written and not day:
        reader.report("bad-date", field, index, code, value=written)
    return day


def read_action(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 801: which agency did what to the record, and when."""
    day = _date(reader, field, index, "c")
    country, agency = plain(field.first("a")).upper(), plain(field.first("b"))
    if not agency.upper().startswith(f"{country}-"):  # an ISIL already has its country
        agency = "-".join(filter(None, (country, agency)))
    function = tables.AGENCY_FUNCTIONS.get(field.indicators[1], "")
    if agency or day:
        reader.authority.actions.append(Action(function, agency, day))


def read_source(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 810, a source in which the heading was found."""
    citation = plain(" ".join(field.values("a")))
    note = plain("; ".join([value for code, value in field.subfields if code in "bz"]))
    addresses = [*filter(None, map(plain, field.values("u")))]
    if citation or note:
        address = web_address(addresses[0]) if addresses else ""
        reader.authority.sources.append(Source(citation, note, True, address))
        addresses = addresses[1:] if address else addresses
    reader.authority.sources += [Source(one, "", True, web_address(one)) for one in addresses]


def read_source_without_result(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 815, the sources in which the heading was not found."""
    citations = filter(None, map(plain, field.values("a")))
    reader.authority.sources.extend(Source(citation, found=False) for citation in citations)


def read_web_source(reader: RecordReader, field: Field, index: int) -> None:
    """Reads 856, a page about the heading."""
    note = plain(" ".join(field.values("z")))
    for address in [*filter(None, map(plain, field.values("u")))] or [""]:
        if address or note:
            reader.authority.sources.append(Source(address, note, True, web_address(address)))

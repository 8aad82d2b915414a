"""Reads a record's notes, sources, class numbers and history."""

import re

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.coverage import REPEATS, left_out, reported
from belmarc_ld.mapping.model import Action, Heading, Note, Relation, Source, Variant
from belmarc_ld.mapping.record_reader import running_text, text_of, texts_of
from belmarc_ld.mapping.text.languages import label_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.reader import UnimarcReader
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.model import Field
from belmarc_ld.translations import Message

_REPLACED = Message("note", "Replaced heading")
_LEADS_ON = re.compile(r"(?::|\b(?:см|гл|see|voir)\.?)$", re.IGNORECASE).search
_ONE_SCHEME = left_out(Message("coverage", "A heading belongs to one scheme, the first named."))


def _add_note(reader: UnimarcReader, role: str, text: str, field: Field, index: int) -> None:
    reader.authority.notes.append(Note(role, text, reader.stated_language(field, index) or ""))


def read_note(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads a note whose text is in $a."""
    _add_note(reader, tables.NOTE_ROLES[field.tag], text_of(field, "a"), field, index)


def read_see_note(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 305 or 310, whose $b name other headings."""
    for label in texts_of(field, "b"):
        reader.authority.links.append(reader.mention(Relation.SEE_ALSO, index, label))
    _add_note(reader, "general", running_text(field, "a", "b"), field, index)


def read_deletion(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 835: why the heading was deleted, and what replaces it."""
    authority = reader.authority
    if not authority.deleted:
        reader.mark(index, reported("not-marked-deleted"))
        return
    text = text_of(field, "a")
    if _LEADS_ON(text):
        text = running_text(field, "a", "b")
    _add_note(reader, "deletion", text, field, index)
    targets, labels = texts_of(field, "9"), texts_of(field, "b")
    for n, target in enumerate(targets):
        label = labels[n] if len(labels) == len(targets) else ""
        authority.links.append(reader.mention(Relation.SUCCESSOR, index, label, target))
    if len(labels) > len(targets):
        authority.links += [reader.mention(Relation.SUCCESSOR, index, one) for one in labels]
    elif len(labels) < len(targets):
        reader.mark(index, REPEATS, "b")


def read_replaced(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 836, a heading that this one replaced, as a note and a hidden label."""
    authority, heading = reader.authority, reader.authority.heading
    label = text_of(field, "ab", ". ")
    if not label or heading is None:
        reader.report("empty-tracing", index)
        return
    words, day = _REPLACED.translations().get(authority.language), _date(reader, field, index, "d")
    text = (f"{words}: " if words else "") + label + (f" ({day})" if day else "")
    authority.notes.append(Note("change", text))
    language = label_language(authority.language, label, stated=False)
    mads_class = heading.mads_class if heading.elements else ""
    former = Heading(heading.entity_type, mads_class, label, language, label)
    authority.variants.append(Variant(former, "", True, field.tag, index))


def read_vocabulary(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads the scheme in 152 $b."""
    if reader.authority.scheme:
        reader.mark(index, _ONE_SCHEME)
    else:
        reader.authority.scheme = plain(field.first("b"))


def read_class(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads a class number, and with $b also the range that begins there."""
    system = tables.CLASS_SYSTEMS.get(field.tag) or plain(field.first("2")) or "local"
    numbers = texts_of(field, "a")
    if last := plain(field.first("b")):
        numbers.append(("/" if system == "udc" else "-").join([*numbers[:1], last]))
    if not numbers:
        reader.report("empty-tracing", index)
    for number in numbers:
        if system == "rugasnti":
            number = number.upper().replace("Х", "X").rstrip(".") or number
        reader.authority.classes.append((system, number))


def _date(reader: UnimarcReader, field: Field, index: int, code: str) -> str:
    written = field.first(code)
    day = iso_date(written)
    if written and not day:
        reader.report("bad-date", index, code, value=written)
    return day


def read_action(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 801: which agency did what to the record, and when."""
    day = _date(reader, field, index, "c")
    country, agency = plain(field.first("a")).upper(), plain(field.first("b"))
    if not agency.upper().startswith(f"{country}-"):  # an ISIL already has its country
        agency = "-".join(filter(None, (country, agency)))
    function = tables.AGENCY_FUNCTIONS.get(field.indicators[1], "")
    if agency or day:
        reader.authority.actions.append(Action(function, agency, day))


def read_source(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 810, a source in which the heading was found."""
    citation, note = text_of(field, "a"), text_of(field, "bz", "; ")
    addresses = texts_of(field, "u")
    if citation or note:
        address = web_address(addresses[0]) if addresses else ""
        reader.authority.sources.append(Source(citation, note, True, address))
        addresses = addresses[1:] if address else addresses
    reader.add_web_sources(addresses)


def read_source_without_result(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 815, the sources in which the heading was not found."""
    reader.authority.sources += [Source(text, found=False) for text in texts_of(field, "a")]


def read_web_source(reader: UnimarcReader, field: Field, index: int) -> None:
    """Reads 856, a page about the heading."""
    reader.add_web_sources(texts_of(field, "u"), text_of(field, "z"))

"""Reads a MARC 21 record's own numbers, and the many forms in which $0 cites another."""

import re
from functools import lru_cache
from typing import NamedTuple

from belmarc_ld.mapping.coverage import REPEATS
from belmarc_ld.mapping.marc21.reader import Handler, Marc21Reader
from belmarc_ld.mapping.model import PlainText, Statement
from belmarc_ld.mapping.outside_ids import OutsideId, identify
from belmarc_ld.mapping.record_reader import CANCELLED_ID, FORMER_ID, Numbered, numbered
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AGENCY_AND_ID
from belmarc_ld.records.model import Field, Record

# What follows a slash is a revision date, which older numbers carry.
_LCCN = re.compile(r"([a-z]{1,3}) *(?:([0-9]{8}|[0-9]{10})|([0-9]{2,4})-([0-9]{1,6})) *(?:/.*)?")
_OF_LC = frozenset({"", "dlc", "lccn", "lcsh", "lcshac", "lcgft", "lcnaf", "naf"})
_STANDARD_NUMBERS = {"020": "ISBN", "022": "ISSN"}


def compact_id(identifier: str) -> str:
    """Spells an LC control number as id.loc.gov does, without blanks. Any other id stays."""
    match = _LCCN.fullmatch(identifier) if " " in identifier else None
    return match[1] + (match[2] or match[3] + match[4].zfill(6)) if match else identifier


@lru_cache(maxsize=1 << 8)  # a record's numbers are asked for several times
def split_id(text: str) -> tuple[str, str]:
    """Splits "(DLC)sh 85138348" into the agency, which may be absent, and the compact number."""
    text = plain(text)
    match = AGENCY_AND_ID.fullmatch(text)
    return (match[1], compact_id(match[2])) if match else ("", compact_id(text))


def recognise(text: str, source: str = "") -> OutsideId | None:
    """Recognises an address or a number of a known registry; a bare LC number shows itself."""
    agency, number = split_id(text)
    if (agency == "DLC" or source == "lccn") and number.isdigit():
        return None  # the number of a record in LC's own system
    if _LCCN.fullmatch(number) and (agency or source).lower() in _OF_LC:
        found = identify(number, "lccn")
        if found and found.uri:
            return found
        if agency or source == "lccn":
            return None  # LC has more kinds of number than it has addresses for
    found = identify(text, "" if agency else source)
    # The National Library of Medicine numbers names too, and only MeSH has addresses.
    return None if found and not found.uri and (agency or source).upper() == "DNLM" else found


def _registered(agency: str, number: str) -> OutsideId:
    return recognise(f"({agency}){number}" if agency else number) or OutsideId("", "")


def is_from_lc(record: Record) -> bool:
    """Tells whether the record's 010, and its other numbers of that form, can be LC's.

    Other national files use the field and even LC's prefixes. LC's own records name it, or else
    are made in English by its partners.
    """
    source = record.field("040") or Field("040")
    agencies = [value for code, value in source.subfields if code in "acd"]
    language = source.first("b") or ("" if agencies else "eng")
    if language == "eng" or "DLC" in (*agencies, record.control("003")):
        return True
    numbers = [field.first("a") for field in record.fields if field.tag == "035"]
    return any(number.startswith(("(DLC)", "(OCoLC)oca")) for number in numbers)


def _numbers(record: Record, codes: str) -> list[tuple[str, str]]:
    """Lists the record's own numbers ($a, $0) or its cancelled ones ($z), each after its agency."""
    numbers = []
    for field in record.fields:
        if field.tag in ("010", "016", "024", "035"):
            for agency, number in [split_id(one) for code, one in field.subfields if code in codes]:
                is_lc = field.tag == "010" and is_from_lc(record)
                numbers.append((agency or ("DLC" if is_lc else _source(field)), number))
    return numbers


def _source(field: Field) -> str:
    is_canadian = field.tag == "016" and field.indicators[0] == " "
    return plain(field.first("2")) or ("CaOONL" if is_canadian else "")


def cancelled_addresses(record: Record) -> frozenset[str]:
    """Gives the addresses of the numbers that the record cancels."""
    addresses = (_registered(*number).uri for number in _numbers(record, "z"))
    return frozenset(filter(None, addresses))


def agency_of(record: Record) -> str:
    """Tells whose number the 001 is: the agency's in 003, unless the record gives it another.

    Library systems often put a number of their own into the 001 of a copy, and leave its 003.
    """
    agency, own = plain(record.control("003")), compact_id(plain(record.control("001")))
    numbers = _numbers(record, "a0")
    if not agency or (agency, own) in numbers:
        return agency
    claimed = _registered(agency, own)
    if not claimed.uri:
        return "" if agency in dict(numbers) else agency
    # Only an address in its registry speaks against it: LC also has numbers of another kind.
    found = [(giver, _registered(giver, number)) for giver, number in numbers]
    rivals = {one.uri for giver, one in found if giver == agency or one.source == claimed.source}
    return "" if any(rivals) and claimed.uri not in rivals else agency


def _recognise_in(reader: Marc21Reader, text: str, source: str) -> OutsideId | None:
    return recognise(text, source or ("" if reader.from_lc else "local"))


class Target(NamedTuple):
    """Holds what the $0 and $1 of a field say about the heading that it cites."""

    own_id: str  # its 001, if the record's own agency gave it
    other_id: str  # a number with the code of another agency
    uris: list[tuple[int, str]]  # with the position of each in the field


def read_target(reader: Marc21Reader, index: int, ids: list[Numbered], source: str = "") -> Target:
    """Reads some $0 and $1. `source` is the vocabulary that a bare number may belong to."""
    own_id = other_id = ""
    uris: list[tuple[int, str]] = []
    numbers: list[int] = []  # the positions of the subfields that give no new address
    decisive = -1
    for position, code, value in ids:
        found = _recognise_in(reader, value, source)
        agency, number = split_id(value)
        if found and found.uri in reader.cancelled:
            reader.mark(index, CANCELLED_ID, position)
            continue
        must_be_outside = code == "1" or (found and (agency or "/" in number))
        if must_be_outside and not (found and found.uri):
            reader.report("bad-outside-id", index, position, value=plain(value))
            continue
        if found and found.uri and all(found.uri != uri for _, uri in uris):
            uris.append((position, found.uri))
        else:
            numbers.append(position)
        if found and "://" in number:
            continue
        is_own = agency.lower() in ("", reader.agency.lower())
        if is_own and not own_id:
            own_id, decisive = number, position
        elif not (is_own or found or other_id):
            other_id, decisive = f"({agency}){number}", decisive if own_id else position
    for position in numbers:  # beside an address, or beside the number that decides
        if uris or position != decisive:
            reader.mark(index, REPEATS, position)
    return Target(own_id, other_id, uris)


def read_control_number(reader: Marc21Reader) -> None:
    """Adds what the 001 is known as elsewhere, by the code of its agency."""
    authority = reader.authority
    if reader.agency:
        authority.other_ids.append(prefixed := f"({reader.agency}){authority.id}")
        found = recognise(prefixed)
        if found and found.uri and found.uri not in reader.cancelled:
            authority.add_outside_id(found, "001", -1)


def _add(reader: Marc21Reader, field: Field, index: int, position: int, source: str) -> None:
    """Publishes one number as a URI, or as text if its registry is not known."""
    authority, value = reader.authority, plain(field.subfields[position][1])
    found = _recognise_in(reader, value, source)
    agency, number = split_id(value)
    if found and not found.uri:
        reader.report("bad-outside-id", index, position, value=value)
    elif found and found.uri in reader.cancelled:
        reader.mark(index, CANCELLED_ID, position)
    elif found:
        found = found._replace(names_thing=found.names_thing or source == "rwo")
        authority.add_outside_id(found, field.tag, index)
    elif number == authority.id and agency in ("", reader.agency):
        reader.mark(index, REPEATS, position)
        reader.mark(index, REPEATS, "2")
    else:
        agency = agency or ("" if source in ("lccn", "uri", "rwo") else source)
        text = f"({agency}){number}" if agency else number
        authority.statements.append(Statement("schema:identifier", PlainText(text)))
        authority.other_ids.append(text)


def _national_number(reader: Marc21Reader, field: Field, index: int) -> None:
    """010 and 016. Links cite such a number bare, also where the 001 is a local one."""
    authority = reader.authority
    source = "lccn" if field.tag == "010" and reader.from_lc else _source(field)
    for position, code, value in numbered(field, "az"):
        if code == "a":
            _add(reader, field, index, position, source)
        else:
            reader.mark(index, FORMER_ID, position)
        if (number := compact_id(plain(value))) != authority.id:
            (authority.other_ids if code == "a" else authority.former_ids).append(number)


def _standard_identifier(reader: Marc21Reader, field: Field, index: int) -> None:
    source = _STANDARD_NUMBERS.get(field.tag) or plain(field.first("2"))
    if "://" in field.first("a") or not field.first("a"):
        reader.mark(index, REPEATS, "2")
    for position, code, _ in numbered(field, "a01" if field.tag == "024" else "a"):
        _add(reader, field, index, position, {"0": "uri", "1": "rwo"}.get(code, source))


def _system_number(reader: Marc21Reader, field: Field, index: int) -> None:
    """Only the record's own agency can cancel a number that was one of our ids."""
    for position, code, value in numbered(field, "az"):
        agency, number = split_id(value)
        if code == "a":
            _add(reader, field, index, position, "")
        elif agency in ("", reader.agency) and number != reader.authority.id:
            reader.authority.former_ids.append(number)
            reader.mark(index, FORMER_ID, position)
        else:
            reader.mark(index, CANCELLED_ID, position)


HANDLERS: dict[str, Handler] = {
    **dict.fromkeys(("010", "016"), _national_number),
    **dict.fromkeys(("020", "022", "024"), _standard_identifier),
    "035": _system_number,
}

"""Reads what any MARC 21 field may have: numbers in $0 and $1, a language, a $9 and a heading.

What a number means depends on whose the record is, so its own numbers are read here too.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from belmarc_ld.mapping.coverage import CANCELLED_ID, PUBLISHED, REPEATS
from belmarc_ld.mapping.marc21.headings import heading_of, stores_punctuation
from belmarc_ld.mapping.model import Heading
from belmarc_ld.mapping.outside_ids import OutsideId, identify
from belmarc_ld.mapping.record_reader import Numbered, RecordReader
from belmarc_ld.mapping.text.languages import setting_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AGENCY_AND_ID
from belmarc_ld.records.model import Field, Record

# What follows a slash is a revision date, which older numbers carry.
_LCCN = re.compile(r"([a-z]{1,3}) *(?:([0-9]{8}|[0-9]{10})|([0-9]{2,4})-([0-9]{1,6})) *(?:/.*)?")
_OF_LC = frozenset({"", "dlc", "lccn", "lcsh", "lcshac", "lcgft", "lcnaf", "naf"})

# The uses of the local subfield $9 that are understood: a language, as the GND and the University
# of Oslo write it; the GND's remark on a link; and the id of a link's target in Koha.
_LANGUAGE = re.compile(r"(?:L:|language=)([a-z]{2,3})")
_PROVENANCE = re.compile(r"\((?:dpeloe|bcp47)\) ?([a-z]{2,3})(?:-.*)?")  # a language in $7
_REMARK = re.compile(r"[vZ]:(.+)")
_TARGET = re.compile(r"([0-9]+)")

WITHHELD = "withheld-field"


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


def _is_from_lc(record: Record) -> bool:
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
                is_lc = field.tag == "010" and _is_from_lc(record)
                numbers.append((agency or ("DLC" if is_lc else number_source(field)), number))
    return numbers


def number_source(field: Field) -> str:
    """Names the agency or the system that a field's numbers are from."""
    is_canadian = field.tag == "016" and field.indicators[0] == " "
    return plain(field.first("2")) or ("CaOONL" if is_canadian else "")


def _cancelled_addresses(record: Record) -> frozenset[str]:
    """Gives the addresses of the numbers that the record cancels."""
    addresses = (_registered(*number).uri for number in _numbers(record, "z"))
    return frozenset(filter(None, addresses))


def agency_of(record: Record) -> str:
    """Tells whose number the 001 is: the agency's in 003, unless the record gives it another.

    Library systems often put a number of their own into the 001 of a copy, and leave its 003.
    """
    agency, own = plain(record.control("003")), compact_id(plain(record.control("001")))
    numbers = _numbers(record, "a0") if agency else []
    if not agency or (agency, own) in numbers:
        return agency
    claimed = _registered(agency, own)
    if not claimed.uri:
        return "" if agency in dict(numbers) else agency
    # Only an address in its registry speaks against it: LC also has numbers of another kind.
    found = [(giver, _registered(giver, number)) for giver, number in numbers]
    rivals = {one.uri for giver, one in found if giver == agency or one.source == claimed.source}
    return "" if any(rivals) and claimed.uri not in rivals else agency


def is_understood(tag: str, value: str) -> bool:
    """Tells whether a $9 is one that is published. Any other is a library's own, and private."""
    is_of_a_link = tag[0] == "5" and (_REMARK.fullmatch(value) or _TARGET.fullmatch(value))
    return bool(is_of_a_link or (tag[0] in "1457" and _LANGUAGE.fullmatch(value)))


def _matching(field: Field, code: str, form: re.Pattern[str]) -> list[str]:
    """Lists what a field's subfields with this code say, of those that have this form."""
    return [m[1] for own, value in field.subfields if own == code and (m := form.fullmatch(value))]


def remarks_and_id(field: Field) -> tuple[list[str], str]:
    """Reads the $9 of a link: the GND's remarks, and the id of the target in Koha."""
    ids = _matching(field, "9", _TARGET)
    return _matching(field, "9", _REMARK), ids[0] if ids else ""


def stated_language(field: Field) -> str:
    """Gives the code of the language that a heading field names in $7 or $9."""
    found = _matching(field, "7", _PROVENANCE) or _matching(field, "9", _LANGUAGE)
    return found[0] if found else ""


class Target(NamedTuple):
    """Holds what the $0 and $1 of a field say about the heading that it cites."""

    own_id: str  # its 001, if the record's own agency gave it
    other_id: str  # a number with the code of another agency
    uris: list[tuple[int, str]]  # with the position of each in the field


@dataclass
class Marc21Reader(RecordReader):
    """Holds an Authority while a MARC 21 record is read into it."""

    def __post_init__(self) -> None:
        self.agency = agency_of(self.record)  # whose number the 001 is
        self.from_lc = _is_from_lc(self.record)  # whether a number that looks like LC's is one
        self.cancelled = _cancelled_addresses(self.record)
        self.punctuated = stores_punctuation(self.record)

    def read_control_number(self) -> None:
        """Adds what the 001 is known as elsewhere, by the code of its agency."""
        if self.agency:
            prefixed = f"({self.agency}){self.authority.id}"
            self.authority.other_ids.append(prefixed)
            found = recognise(prefixed)
            if found and found.uri and found.uri not in self.cancelled:
                self.authority.add_outside_id(found, "001", -1)

    def publish_understood(self, field: Field) -> None:
        """Marks each $9 that has a use which we read."""
        for position, (code, value) in enumerate(field.subfields):
            if code == "9" and is_understood(field.tag, value):
                self.mark(PUBLISHED, position)

    def heading(self, field: Field, language: str = "") -> Heading | None:
        """Reads a heading in its own language, else in `language`, else in the record's."""
        if code := stated_language(field):
            stated = setting_language(code)
            if stated is None:
                self.add_finding("unknown-code", value=code)
            language = stated or language
        language = language or self.authority.language
        return heading_of(field, language, stated=bool(code), punctuated=self.punctuated)

    def recognise(self, text: str, source: str) -> OutsideId | None:
        """Recognises an id. A bare number can be LC's only in a record from LC."""
        return recognise(text, source or ("" if self.from_lc else "local"))

    def target(self, ids: list[Numbered], source: str = "") -> Target:
        """Reads some $0 and $1. `source` is the vocabulary that a bare number may belong to."""
        own_id = other_id = ""
        uris: list[tuple[int, str]] = []
        numbers: list[int] = []  # the positions of the subfields that give no new address
        decisive = -1
        for position, code, value in ids:
            found = self.recognise(value, source)
            agency, number = split_id(value)
            if found and found.uri in self.cancelled:
                self.mark(CANCELLED_ID, position)
                continue
            must_be_outside = code == "1" or (found and (agency or "/" in number))
            if must_be_outside and not (found and found.uri):
                self.report("bad-outside-id", position, value=plain(value))
                continue
            if found and found.uri and all(found.uri != uri for _, uri in uris):
                uris.append((position, found.uri))
            else:
                numbers.append(position)
            if found and "://" in number:
                continue
            is_own = agency.lower() in ("", self.agency.lower())
            if is_own and not own_id:
                own_id, decisive = number, position
            elif not (is_own or found or other_id):
                other_id, decisive = f"({agency}){number}", decisive if own_id else position
        for position in numbers:  # beside an address, or beside the number that decides
            if uris or position != decisive:
                self.mark(REPEATS, position)
        return Target(own_id, other_id, uris)

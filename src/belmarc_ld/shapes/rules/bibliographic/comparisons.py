"""Checks the items that compare one part of a record with another."""

import re
from collections.abc import Iterator
from itertools import pairwise

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.unimarc.headings import embedded_fields
from belmarc_ld.records.model import Field
from belmarc_ld.shapes.rules.authority.letters import mixed_words
from belmarc_ld.shapes.rules.bibliographic import codes
from belmarc_ld.shapes.rules.bibliographic.checks import FieldFinding, FindingDetails, blanks, quote
from belmarc_ld.shapes.rules.bibliographic.profile import ISIL, BibProfile

_ID = re.compile(r"(BY-[0-9A-Z]+)-br[0-9]+|(BY-NLB)-rr[0-9]+")  # rr: converted from cards
_NUMBER = re.compile(r"(?<![0-9])[0-9]+$")
_NO_PLACE = {"бм", "sl"}
_SHORT_PLACE = re.compile(r"\[?[^\W\d]{1,3}\.\]?")
_VOLUME = re.compile(
    r"(?:^|\. )(?:(?:Т|Кн|Ч|Вып)\.|Том|Книга|Кніга|Часть|Частка|Выпуск) ?[0-9]+ ?[.:] *(\w.*)"
)


def field_order(profile: BibProfile) -> Iterator[FieldFinding]:
    """Reports the first field out of place. One sorting corrects them all."""
    numbered = [(f.tag, at) for at, f in enumerate(profile.record.fields) if f.tag.isdigit()]
    for (before, _), (tag, index) in pairwise(numbered):
        if tag < before:
            yield FieldFinding(tag, index, {"before": before})
            return


def electronic_form(profile: BibProfile) -> Iterator[FieldFinding]:
    """Requires 106 $as of an electronic resource."""
    if "s" not in profile.values("106", "a"):
        index = profile.indexes.get("106", [-1])[0]
        yield FieldFinding("106", index, quote(profile.first("106", "a"), "$as"))


def electronic_designation(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Requires the 200 $b that fits an electronic resource's type."""
    words = codes.DESIGNATIONS.get(profile.leader[6], codes.ELECTRONIC)
    if not any(one.strip("[]").capitalize() in words for one in field.values("b")):
        yield quote(field.first("b"), "$b" + words[profile.general[22:25] == "bel"])


def _keepers(profile: BibProfile) -> set[str]:
    """Gives the libraries in whose databases the record is."""
    return set(filter(ISIL.fullmatch, map(codes.latin_capitals, profile.values("690", "9"))))


def _is_borrowed(profile: BibProfile, creator: str) -> bool:
    changed = (field for field in profile.fields("801") if field.indicators[1] == "2")
    users = _keepers(profile) or {codes.latin_capitals(field.first("b")) for field in changed}
    return bool(creator and users) and creator not in users


def id_form(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Requires an id with its maker's code, unless the record was borrowed."""
    creator, form = profile.creator(), _ID.fullmatch(field.data)
    known = ISIL.fullmatch(creator)
    # The National Library's own ids have NLB, which is not its ISIL.
    if form and (not known or (form[1] or form[2]) in (creator, "BY-NLB")):
        return
    if not _is_borrowed(profile, creator):
        number = _NUMBER.search(field.data)
        yield quote(field.data, f"{creator}-br{number[0]}" if known and number else "")


def general_length(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Requires 36 characters in 100 $a."""
    if len(coded := field.first("a")) != 36:
        yield quote(blanks(coded), length=str(len(coded)))


def publication_dates(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Requires the dates in 100 $a to fit their type."""
    coded = field.first("a")
    kind, dates = coded[8:9], coded[9:17]
    if kind not in codes.PUBLICATION_DATES:
        return
    pattern, form = codes.PUBLICATION_DATES[kind]
    backwards = kind in codes.RANGES and dates.isdigit() and dates[:4] > dates[4:]
    if backwards or not re.fullmatch(pattern, dates, re.ASCII):
        yield quote(blanks(kind + dates), form=form)


def country_given(profile: BibProfile) -> Iterator[FieldFinding]:
    """Requires 102 unless the place is unknown, and offers the country of a common place."""
    if "102" not in profile.indexes:
        place = codes.place_key(profile.first("210", "a"))
        if place not in _NO_PLACE:
            country = codes.COUNTRY_OF_PLACE.get(place)
            yield FieldFinding("102", -1, quote("", f"$a{country}" if country else ""))


def place_in_full(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Reports an abbreviated place of publication."""
    for value in field.values("a"):
        for place in map(str.strip, re.split("[;:]", value)):
            if names := codes.PLACE_ABBREVIATIONS.get(codes.place_key(place)):
                in_belarusian = profile.first("101", "a") == "bel"
                yield quote(place, " / ".join(names) if in_belarusian else names[0])
            elif _SHORT_PLACE.fullmatch(place):
                yield quote(place)


def hierarchy_link(profile: BibProfile) -> Iterator[FieldFinding]:
    """Requires a link upwards from a record that is marked as a lower level."""
    if profile.leader[8] == "2" and not any(
        inner.tag == "001" and inner.data.strip()
        for field in profile.record.fields
        if field.tag.startswith("46")
        for inner in embedded_fields(field)
    ):
        yield FieldFinding("LDR", -1, quote("2", "0"))


def volume_title(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Reports a volume whose own title stands after its number."""
    if titled := _VOLUME.search(field.first("a")):
        yield quote(field.first("a"), titled[1])
    elif field.first("h") and field.first("i") and "461" in profile.indexes:
        yield quote(field.first("h"), field.first("i"))


def national_document(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Requires the right $3 beside the category of national documents."""
    text, identifier = codes.NATIONAL_DOCUMENT
    if heading_key(field.first("a")) == text.lower() and field.first("3") != identifier:
        yield quote(field.first("3"), f"$3{identifier}")


def mixed_script(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Reports a keyword that no search can find, since it has letters of two scripts."""
    for value in field.values("a"):
        for finding in mixed_words(value, field.tag, -1):
            yield quote(value, words=finding.details["words"])


def source_country(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Requires BY in 801 $a. A record borrowed from abroad keeps its maker's 801 as well."""
    country = field.first("a")
    if country == "BY":
        return
    foreign = re.fullmatch("[A-Z]{2}", country) and not ISIL.fullmatch(field.first("b"))
    if not (foreign and "BY" in profile.values("801", "a")):
        yield quote(country, "$aBY")


def source_date(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Requires a date in 801 $c that is not before the record was entered."""
    entered, date = profile.general[:8], field.first("c")
    entered = entered if iso_date(entered) else ""
    if not iso_date(date) or date < entered:
        yield quote(date, entered and f"$c{entered}")


def borrower_named(profile: BibProfile) -> Iterator[FieldFinding]:
    """Requires an 801 for the library that keeps a borrowed record."""
    keepers = _keepers(profile)
    named = set(map(codes.latin_capitals, profile.values("801", "b")))
    if keepers and not keepers & named and ISIL.fullmatch(creator := profile.creator()):
        yield FieldFinding("801", -1, quote(creator, f"801 #2$aBY$b{min(keepers)}"))

"""Checks a catalogue record on the list of typical errors, which is a table in its own order.

A row names a check, and in `when` the TRAITS that a record must have, or with "!" must lack. A row
without "belmarc" states what UNIMARC and RUSMARC require as well. A check of a field yields the
details of each finding, and a check of the record also says where it is. The messages are in
definitions/bibliographic.toml.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from string import ascii_lowercase
from typing import NamedTuple

from babel import Locale
from babel.core import get_global

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.text.normalising import heading_key, id_key, plain
from belmarc_ld.mapping.unimarc.headings import embedded_fields
from belmarc_ld.mapping.unimarc.tables import SCRIPTS
from belmarc_ld.records.codes import LOOKALIKES
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules import blanks, closes_a_bracket, first_out_of_order, listed
from belmarc_ld.shapes.rules.authority.letters import mixed_words
from belmarc_ld.shapes.rules.bibliographic import codes
from belmarc_ld.shapes.rules.bibliographic.codes import latin_capitals

FindingDetails = dict[str, str]
_LONGEST_QUOTE = 80

ISIL = re.compile(r"BY-[0-9A-Za-z:/-]{1,13}")
_TWO_LETTERS = re.compile(r"[A-Za-z]{2}")
_FOREIGN_ID = re.compile(r"RU[\\/]|FRBN")
_ELECTRONIC = {word.lower() for word in codes.ELECTRONIC}
_ID = re.compile(r"(BY-[0-9A-Z]+)-br[0-9]+|(BY-NLB)-rr[0-9]+")  # rr: converted from cards
_NUMBER = re.compile(r"(?<![0-9])[0-9]+$")
_NO_PLACE = {"бм", "sl"}
_SHORT_PLACE = re.compile(r"\[?[^\W\d]{1,3}\.\]?")
_VOLUME = re.compile(
    r"(?:^|\. )(?:(?:Т|Кн|Ч|Вып)\.|Том|Книга|Кніга|Часть|Частка|Выпуск) ?[0-9]+ ?[.:] *(\w.*)"
)

# An abbreviation ends in a consonant, so a full stop after a vowel is punctuation.
_NEEDLESS_STOP = re.compile(r"(?:\)|\w{3}[аеёиіоуўыэюяйь])\.$")


# The kinds of record


class BibProfile:
    """Holds a catalogue record with the indexes of its fields by tag."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.leader = record.leader
        self.indexes: dict[str, list[int]] = {}
        for index, field in enumerate(record.fields):
            self.indexes.setdefault(field.tag, []).append(index)
        self.general = self.first("100", "a")

    def fields(self, tag: str) -> list[Field]:
        """Gives the fields with a tag."""
        return [self.record.fields[index] for index in self.indexes.get(tag, ())]

    def values(self, tag: str, code: str) -> list[str]:
        """Gives a subfield's values in all the fields with a tag."""
        return [value for field in self.fields(tag) for value in field.values(code)]

    def first(self, tag: str, code: str) -> str:
        """Gives a subfield's first value in the first field with a tag."""
        indexes = self.indexes.get(tag)
        return self.record.fields[indexes[0]].first(code) if indexes else ""

    def creator(self) -> str:
        """Gives the agency that made the record."""
        made = (field for field in self.fields("801") if field.indicators[1] == "0")
        return next((latin_capitals(field.first("b")) for field in made), "")

    def traits(self) -> frozenset[str]:
        """Names the rows of TRAITS that hold for the record."""
        return frozenset([name for name, has in TRAITS.items() if has(self)])


def _is_belmarc(profile: BibProfile) -> bool:
    """Takes a record for BELMARC unless it says that it is foreign and nothing says otherwise.

    001 and 801 are among the things that libraries get wrong, so neither decides alone.
    """
    identifier = profile.record.control("001")
    countries = [latin_capitals(country) for country in profile.values("801", "a")]
    if _of_belarus(identifier) or "BY" in countries:
        return True
    if not (_FOREIGN_ID.match(identifier) or any(map(_TWO_LETTERS.fullmatch, countries))):
        return True
    if profile.general[22:25] == "bel" or profile.leader[19].isalpha():  # UNIMARC has no /19
        return True
    agencies = profile.values("801", "b") + profile.values("690", "9") + profile.values("899", "a")
    return any(map(_of_belarus, agencies)) or any(
        _of_belarus(value) if code == "3" else value.upper() in codes.KNOWN_SYSTEMS
        for field in profile.record.fields
        for code, value in field.subfields
        if code in "23"
    )


def _of_belarus(code: str) -> bool:
    return latin_capitals(code[:3]) == "BY-"


def _is_electronic(profile: BibProfile) -> bool:
    """Looks for any one of the marks that the list demands together."""
    return (
        profile.leader[6] == "l"
        or "135" in profile.indexes
        or "230" in profile.indexes
        or profile.first("106", "a") == "s"
        or profile.first("200", "b").strip("[]").lower() in _ELECTRONIC
    )


def _in_leader(position: int, codes: str) -> Callable[[BibProfile], bool]:
    return lambda profile: profile.leader[position] in codes


TRAITS: dict[str, Callable[[BibProfile], bool]] = {
    "belmarc": _is_belmarc,
    "electronic": _is_electronic,
    "text": _in_leader(6, "ab"),
    "manuscript": _in_leader(6, "b"),
    "kit": _in_leader(6, "m"),
    # Software and kits can hold material of any kind.
    "may-be-film": _in_leader(6, "glm"),
    "may-be-music": _in_leader(6, "cdijlm"),
    "may-be-sound": _in_leader(6, "ijlm"),
    "part": _in_leader(7, "a"),
    "serial": _in_leader(7, "si"),
    "special": _in_leader(19, "gnmv"),
    "graphic": lambda profile: profile.leader[6] == "k" or profile.leader[19] == "g",
    "map": lambda profile: profile.leader[6] in "ef" or profile.leader[19] == "m",
    "handwritten": lambda profile: profile.leader[19] == "h" or profile.first("106", "a") == "h",
    "microform": lambda profile: "130" in profile.indexes,
}


# The checks


class FieldFinding(NamedTuple):
    """Holds the details of a finding, with the field that it is about."""

    tag: str
    field_index: int
    details: FindingDetails


FieldCheck = Callable[[Field, BibProfile], Iterable[FindingDetails]]
RecordCheck = Callable[[BibProfile], Iterable[FieldFinding]]
ValueTest = Callable[[str], object]


def quote(value: str, right: str = "", **more: str) -> FindingDetails:
    """Makes a finding's details. `fix` is empty where the right value is not known."""
    value = plain(value) or "–"
    value = value if len(value) <= _LONGEST_QUOTE else value[:_LONGEST_QUOTE] + "…"
    return {"value": value, "fix": f" → {plain(right)}" if right else "", **more}


def field_text(field: Field) -> str:
    """Writes a field's subfields in line notation."""
    return "".join([f"${code}{value}" for code, value in field.subfields])


def needs_field(*tags: str) -> RecordCheck:
    """Requires a field with each of these tags."""
    return lambda profile: [FieldFinding(tag, -1, {}) for tag in tags if tag not in profile.indexes]


def unwanted(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
    """Reports the field itself."""
    yield quote(field_text(field))


def once(tag: str, second_indicator: str = "") -> RecordCheck:
    """Allows one field with this tag, and with this second indicator if one is given."""

    def check(profile: BibProfile) -> Iterable[FieldFinding]:
        indexes, fields = profile.indexes.get(tag, ()), profile.record.fields
        if len(indexes) < 2:
            return ()
        alike = [at for at in indexes if second_indicator in ("", fields[at].indicators[1])]
        return [FieldFinding(tag, at, quote(field_text(fields[at]))) for at in alike[1:]]

    return check


def indicators(first: str, second: str) -> FieldCheck:
    """Allows only these values of the two indicators."""
    allowed = {one + other for one in first for other in second}
    choices = {"first": listed(first), "second": listed(second)}

    def check(field: Field, profile: BibProfile) -> Iterable[FindingDetails]:
        if field.indicators in allowed:
            return ()
        return [quote(blanks(field.indicators), **choices)]

    return check


def needs(codes: str, right: str = "", *, beside: str = "") -> FieldCheck:
    """Requires each of these subfields; with `beside`, only in a field that has that one."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        for code in codes:
            if not field.first(code) and (not beside or field.first(beside)):
                system = right if code == "2" else ""
                fix = right and f"${code}{right}"
                yield quote(field_text(field), fix, code=code, advised_system=system)

    return check


def forbids(codes: str, instead: str = "", *, unless: str = "") -> FieldCheck:
    """Forbids these subfields; with `unless`, only in a field that lacks that one."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        for code in codes:
            if (value := field.first(code)) and not (unless and field.first(unless)):
                yield quote(value, instead and f"${instead}{value}", code=code)

    return check


def each_value(
    codes: str, is_right: ValueTest, correct: Callable[[str], str] | None = None
) -> FieldCheck:
    """Tests each value. What `correct` makes of a wrong one is offered only if it is right."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        for code, value in field.subfields:
            if code in codes and not is_right(value):
                meant = correct(value) if correct else ""
                yield quote(value, meant if meant and is_right(meant) else "", code=code)

    return check


def matching(pattern: str) -> ValueTest:
    """Makes a test that the whole value matches a pattern."""
    return re.compile(pattern).fullmatch


def without(pattern: str) -> ValueTest:
    """Makes a test that no part of the value matches a pattern."""
    search = re.compile(pattern).search
    return lambda value: not search(value)


def isil(code: str) -> FieldCheck:
    """Requires a library's code in a subfield, and offers it in Latin capitals with no spaces."""
    return each_value(code, ISIL.fullmatch, lambda value: latin_capitals(value).replace(" ", ""))


def positions(start: int, end: int, is_right: ValueTest, allowed: str = "") -> FieldCheck:
    """Tests a part of 100 $a. Past the dates, a value of the wrong length has no positions."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        coded = field.first("a")
        placed = len(coded) == 36 or end <= min(len(coded), 17)
        if placed and not is_right(coded[start:end]):
            yield quote(blanks(coded[start:end]), allowed=listed(allowed))

    return check


def date_type(allowed: str) -> FieldCheck:
    """Allows only these codes in 100 $a/8."""
    return positions(8, 9, allowed.__contains__, allowed)


def system(right: str) -> FieldCheck:
    """Requires this $2. An unknown vocabulary is left alone, unless $3 shows it to be wrong."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        value = field.first("2")
        if value not in ("", right) and (
            latin_capitals(value) in codes.KNOWN_SYSTEMS or field.first("3").startswith("BY-NLB-")
        ):
            yield quote(value, f"$2{right}", advised_system=right)

    return check


def embedded(tag: str, inner: FieldCheck) -> FieldCheck:
    """Applies a check to the fields with this tag that are embedded in $1."""

    def check(field: Field, profile: BibProfile) -> Iterator[FindingDetails]:
        for one in embedded_fields(field):
            if one.tag == tag:
                yield from inner(one, profile)

    return check


def leader(allowed: Mapping[int, str]) -> RecordCheck:
    """Allows only these codes at these positions of the leader."""

    def check(profile: BibProfile) -> Iterator[FieldFinding]:
        for position, wanted in allowed.items():
            if (code := profile.leader[position]) not in wanted:
                shown = "a–z" if len(wanted) == 26 else listed(wanted)
                yield FieldFinding("LDR", -1, quote(blanks(code), at=str(position), allowed=shown))

    return check


def collections(table: Mapping[str, str], *, both_ways: bool = True) -> RecordCheck:
    """Requires leader/19 to fit leader/6; `both_ways`, no other type has these collections."""
    pairs = [(kind, collection) for kind, several in table.items() for collection in several]

    def check(profile: BibProfile) -> Iterator[FieldFinding]:
        kind, collection = profile.leader[6], profile.leader[19]
        is_part = profile.leader[7] == "a" and collection in codes.PART_COLLECTIONS
        # A kit may be in any collection, and a part is in that of its source.
        if kind == "m" or collection == " " or is_part:
            return
        fitting = [(k, c) for k, c in pairs if k == kind or (both_ways and c == collection)]
        if fitting and (kind, collection) not in fitting:
            right = ", ".join(map("/".join, fitting))
            yield FieldFinding("LDR", -1, quote(f"{kind}/{collection}", right))

    return check


def field_order(profile: BibProfile) -> Iterator[FieldFinding]:
    """Reports the first field out of place. One sorting corrects them all."""
    if misplaced := first_out_of_order([field.tag for field in profile.record.fields]):
        tag, index, before = misplaced
        yield FieldFinding(tag, index, {"before": before})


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
    return set(filter(ISIL.fullmatch, map(latin_capitals, profile.values("690", "9"))))


def _is_borrowed(profile: BibProfile, creator: str) -> bool:
    changed = (field for field in profile.fields("801") if field.indicators[1] == "2")
    users = _keepers(profile) or {latin_capitals(field.first("b")) for field in changed}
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
    named = set(map(latin_capitals, profile.values("801", "b")))
    if keepers and not keepers & named and ISIL.fullmatch(creator := profile.creator()):
        yield FieldFinding("801", -1, quote(creator, f"801 #2$aBY$b{min(keepers)}"))


def is_language(code: str) -> bool:
    """Tells whether this is a language code in small letters."""
    return code.islower() and language_tag(code) is not None


def is_language_or_cyrillic(code: str) -> bool:
    """Accepts a language code, and Cyrillic text, which another rule reports."""
    return not code.isascii() or is_language(code)


def language_meant(word: str) -> str:
    """Gives the code that a language's name or a mistyped code stands for, if any."""
    latin = word.lower().translate(LOOKALIKES)
    return codes.LANGUAGE_WORDS.get(word[:3].lower()) or (latin if is_language(latin) else "")


@cache
def _countries() -> frozenset[str]:
    """Gives the country codes, with former ones and UNIMARC's XX for an unknown country."""
    return frozenset({*Locale("en").territories, *get_global("territory_aliases"), "XX"})


def is_country_or_misspelt(code: str) -> bool:
    """Accepts a country code, and what is not two capitals, which another rule reports."""
    return code in _countries() or not re.fullmatch("[A-Z]{2}", code)


def country_meant(code: str) -> str:
    """Gives the country code that a mistyped one stands for, if any."""
    meant = latin_capitals(code.strip())
    return meant if meant in _countries() else ""


def id_meant(identifier: str) -> str:
    """Respells an authority record's id that has Cyrillic letters, or BY in the wrong place."""
    *parts, number = id_key(identifier).split("-")
    libraries = [part.upper() for part in parts if part.upper() != "BY"]
    return f"BY-{libraries[0]}-{number}" if len(libraries) == 1 else ""


def series_title(title: str) -> str:
    """Takes off the closing bracket and full stop that a catalogue card supplies."""
    if _NEEDLESS_STOP.search(title):
        title = title[:-1]
    return title[:-1] if closes_a_bracket(title) else title


# The list


class BibFieldRule(NamedTuple):
    """Applies a check to each field with one of these tags."""

    code: str
    tags: str
    check: FieldCheck
    when: str = ""


class BibRecordRule(NamedTuple):
    """Applies a check to the record as a whole."""

    code: str
    check: RecordCheck
    when: str = ""


BY = "belmarc"
_DIGITAL = "belmarc electronic"
_LINKS = " ".join(map(str, range(400, 500)))
_NAMES = "700 701 702 710 711 712 720 721 722"
_ACCESS_POINTS = f"600 601 602 604 605 606 607 608 615 616 620 {_NAMES}"
_CITED_ID = each_value("3", without(r"^(?!BY-).*-ar[0-9]+$"), id_meant)
_LATIN = without("[Ѐ-ӿ]")
_ISBN = each_value("a", _LATIN, lambda isbn: isbn.upper().translate(LOOKALIKES))
_LANGUAGES = each_value("abcdefghij", is_language_or_cyrillic, language_meant)
_COUNTRY = each_value("a", matching("[A-Z]{2}"), country_meant)
_PAGES = each_value("a", without(r"^(?=.*\d)[\d\s,\[\]IVXLC+–—-]+$"), "{} с.".format)
_SERIES = each_value("a", lambda title: title == series_title(title), series_title)
# Pages, an issue or a day beside the year; a publisher beside the place.
_HOST_DATE = each_value("d", without(r"\b[СсCcPpSs]\. ?\d|№|\d{4}\W+\d{1,2} [^\W\d]{3}"))
_HOST_PLACE = each_value("a", without(":"))

ROWS: tuple[BibFieldRule | BibRecordRule, ...] = (
    BibRecordRule("bib-field-order", field_order, BY),
    BibFieldRule("bib-unlisted-code", "101", _LANGUAGES),
    BibFieldRule("bib-unlisted-code", "102", each_value("a", is_country_or_misspelt)),
    BibFieldRule("bib-unlisted-code", _NAMES, each_value("4", matching("[0-9]{3}")), BY),
    BibRecordRule("bib-leader-code", leader(codes.LEADER_CODES), BY),
    BibRecordRule("bib-leader-code", leader({18: " inx", 19: ascii_lowercase}), BY),
    BibRecordRule("bib-special-leader", collections(codes.SPECIAL_COLLECTIONS), BY),
    BibRecordRule("bib-graphic-leader", collections(codes.GRAPHIC_COLLECTIONS), BY),
    BibRecordRule("bib-graphic-field", needs_field("116"), "belmarc graphic"),
    BibFieldRule("bib-form-subfield", "106", needs("a")),
    BibFieldRule("bib-form-needless", "106", each_value("a", "r".__ne__), "belmarc text"),
    BibRecordRule("bib-electronic-form", electronic_form, _DIGITAL),
    BibFieldRule("bib-electronic-designation", "200", electronic_designation, _DIGITAL),
    BibRecordRule("bib-electronic-note", needs_field("304", "337"), _DIGITAL),
    BibFieldRule("bib-special-field", "109", unwanted, "belmarc special"),
    BibFieldRule("bib-id-form", "001", id_form, BY),
    BibFieldRule("bib-isbn-cyrillic", "010", _ISBN),
    BibRecordRule("bib-general-missing", needs_field("100")),
    BibFieldRule("bib-general-length", "100", general_length),
    BibFieldRule("bib-date-entered", "100", positions(0, 8, iso_date)),
    BibFieldRule("bib-date-type", "100", date_type("abcdefghijklu"), "!belmarc"),
    BibFieldRule("bib-date-type", "100", date_type("abcdefghij"), "belmarc serial"),
    BibFieldRule("bib-date-type", "100", date_type("defghij"), "belmarc !serial !part"),
    BibFieldRule("bib-date-type", "100", date_type("dj"), "belmarc part"),
    BibFieldRule("bib-publication-dates", "100", publication_dates, BY),
    BibFieldRule("bib-cataloguing-language", "100", positions(22, 25, is_language)),
    BibFieldRule("bib-title-script", "100", positions(34, 36, {*SCRIPTS, "zz"}.__contains__), BY),
    BibRecordRule(
        "bib-part-leader", leader({19: codes.PART_COLLECTIONS + " "}), "belmarc part text"
    ),
    BibRecordRule("bib-language-missing", needs_field("101"), "text"),
    BibFieldRule("bib-language-subfield", "101", needs("a"), "text"),
    BibFieldRule("bib-language-cyrillic", "101", each_value("abcdefghij", _LATIN, language_meant)),
    BibRecordRule("bib-language-repeated", once("101"), BY),
    BibFieldRule("bib-language-indicators", "101", indicators("012", " "), BY),
    BibRecordRule("bib-country-missing", country_given, BY),
    BibFieldRule("bib-country-subfield", "102", needs("a")),
    BibRecordRule("bib-country-repeated", once("102")),
    BibFieldRule("bib-country-code", "102", _COUNTRY),
    BibFieldRule("bib-film-field", "115", unwanted, "belmarc !may-be-film"),
    BibFieldRule("bib-music-field", "125", unwanted, "belmarc !may-be-music"),
    BibFieldRule("bib-music-indicators", "125", indicators(" ", " ")),
    BibFieldRule("bib-sound-field", "126", unwanted, "belmarc !may-be-sound"),
    BibRecordRule("bib-electronic-field", needs_field("135", "230"), _DIGITAL),
    BibRecordRule("bib-title-missing", needs_field("200")),
    BibRecordRule("bib-title-repeated", once("200"), BY),
    BibFieldRule("bib-title-subfield", "200", needs("a")),
    BibFieldRule("bib-title-responsibility", "200", forbids("g", "f", unless="f")),
    BibFieldRule("bib-title-indicators", "200", indicators("01", " ")),
    BibFieldRule("bib-title-designation", "200", needs("b"), "belmarc !electronic !text"),
    BibFieldRule("bib-title-designation", "200", needs("b"), "belmarc !electronic text microform"),
    BibFieldRule("bib-edition-subfield", "205", needs("a")),
    BibFieldRule("bib-place-abbreviated", "210", place_in_full, BY),
    BibFieldRule("bib-place-abbreviated", _LINKS, embedded("210", place_in_full), BY),
    BibFieldRule("bib-extent-unit", "215", _PAGES, "belmarc text"),
    BibRecordRule("bib-extent-repeated", once("215"), "belmarc !kit"),
    BibFieldRule("bib-series-indicators", "225", indicators("012", " "), BY),
    BibFieldRule("bib-series-subfield", "225", needs("a")),
    BibFieldRule("bib-series-punctuation", "225", _SERIES, BY),
    BibFieldRule("bib-note-indicators", "300", indicators(" ", " ")),
    BibFieldRule("bib-link-indicators", _LINKS, indicators(" ", "01"), BY),
    BibFieldRule("bib-host-imprint", "463", embedded("210", _HOST_DATE), BY),
    BibFieldRule("bib-host-imprint", "463", embedded("210", _HOST_PLACE), BY),
    BibFieldRule("bib-host-location", "463", needs("v"), "belmarc part"),
    BibRecordRule("bib-hierarchy-link", hierarchy_link, BY),
    BibFieldRule("bib-volume-title", "200", volume_title, "belmarc !part"),
    BibFieldRule("bib-cover-title-indicators", "512", indicators("01", " ")),
    BibFieldRule("bib-expanded-title-indicators", "532", indicators("01", "0123")),
    BibFieldRule("bib-person-subject-indicators", "600", indicators(" ", "01")),
    BibFieldRule("bib-person-subject-subfield", "600", needs("2", codes.NAMES, beside="3"), BY),
    BibFieldRule("bib-person-subject-system", "600", system(codes.NAMES), BY),
    BibFieldRule("bib-topic-subfield", "606", needs("2", codes.TOPICS), BY),
    BibFieldRule("bib-topic-subfield", "606", needs("3"), BY),
    BibFieldRule("bib-topic-system", "606", system(codes.TOPICS), BY),
    BibFieldRule("bib-topic-indicators", "606", indicators(" 012", " ")),
    BibFieldRule("bib-place-subject-subfield", "607", needs("2", codes.NAMES, beside="3"), BY),
    BibFieldRule("bib-place-subject-system", "607", system(codes.NAMES), BY),
    BibFieldRule("bib-place-subject-indicators", "607", indicators(" ", " ")),
    BibFieldRule("bib-genre-subfield", "608", needs("2", codes.GENRES), BY),
    BibFieldRule("bib-genre-subfield", "608", needs("3"), BY),
    BibFieldRule("bib-genre-system", "608", system(codes.GENRES), BY),
    BibFieldRule("bib-genre-language", "608", forbids("8"), BY),
    BibFieldRule("bib-keyword-indicators", "610", indicators("012", " "), BY),
    BibFieldRule("bib-keyword-script", "610", mixed_script, BY),
    BibFieldRule("bib-cited-id", _ACCESS_POINTS, _CITED_ID, BY),
    BibFieldRule("bib-keyword-controlled", "610", forbids("23"), BY),
    BibFieldRule("bib-national-document", "615", national_document, BY),
    BibFieldRule("bib-trademark-subfield", "616", needs("2", codes.TRADEMARKS), BY),
    BibFieldRule("bib-trademark-subfield", "616", needs("3"), BY),
    BibFieldRule("bib-udc-subfield", "675", needs("a"), BY),  # the format has no $2 here
    BibFieldRule("bib-class-subfield", "686", needs("a2"), BY),
    BibFieldRule("bib-class-edition", "686", forbids("9", "v"), BY),
    BibFieldRule("bib-database-subfield", "690", needs("a9"), BY),
    BibFieldRule("bib-database-isil", "690", isil("9"), BY),
    BibFieldRule("bib-person-indicators", "700 701 702", indicators(" ", "01")),
    BibFieldRule("bib-body-indicators", "710 711 712", indicators("01", "012"), BY),
    BibRecordRule("bib-source-missing", needs_field("801"), BY),
    BibFieldRule("bib-source-indicators", "801", indicators(" ", "0123")),
    BibFieldRule("bib-source-country", "801", source_country, BY),
    BibFieldRule("bib-source-agency", "801", needs("b"), BY),
    BibFieldRule("bib-source-date", "801", source_date, BY),
    BibRecordRule("bib-source-repeated", once("801", "0"), BY),
    BibRecordRule("bib-source-borrower", borrower_named, BY),
    BibFieldRule("bib-address-spaces", "856", each_value("u", without(" ")), BY),
    BibFieldRule("bib-holdings-subfield", "899", needs("a"), BY),
    BibFieldRule("bib-holdings-isil", "899", isil("a"), BY),
    BibFieldRule("bib-staff-subfield", "999", needs("at"), BY),
    BibRecordRule("bib-map-field", needs_field("120", "123", "206"), "belmarc map"),
    BibFieldRule("bib-map-text-field", "105", unwanted, "belmarc map"),
    BibRecordRule("bib-electronic-leader", collections(codes.SOFTWARE_COLLECTIONS), BY),
    BibRecordRule(
        "bib-electronic-leader",
        collections(codes.TEXT_COLLECTIONS, both_ways=False),
        "belmarc electronic !special",
    ),
    BibRecordRule("bib-manuscript-leader", leader({6: "b"}), "belmarc handwritten text"),
    BibFieldRule("bib-manuscript-isbn", "010", unwanted, "belmarc manuscript"),
)


def check_bib_record(record: Record) -> Iterator[RawFinding]:
    """Yields the findings of the rows that apply to a record."""
    if record.leader[5] == "d":  # a deletion needs only its id
        return
    profile = BibProfile(record)
    in_record, by_tag = _rows_for(profile.traits())
    found = {
        # Two rows of one rule may see the same thing.
        (whole.code, one.tag, one.field_index, one.details.get("at")): one.details
        for whole in in_record
        for one in whole.check(profile)
    }
    for (code, tag, index, _), details in found.items():
        yield RawFinding(code, {"tag": tag, **details}, tag, index)
    for index, field in enumerate(record.fields):
        for row in by_tag.get(field.tag, ()):
            for details in row.check(field, profile):
                yield RawFinding(row.code, {"tag": field.tag, **details}, field.tag, index)


@lru_cache(maxsize=256)
def _rows_for(traits: frozenset[str]) -> tuple[list[BibRecordRule], dict[str, list[BibFieldRule]]]:
    """Picks the rows for a kind of record. A file has few kinds, hence the cache."""
    in_record: list[BibRecordRule] = []
    by_tag: dict[str, list[BibFieldRule]] = {}
    for row in ROWS:
        if all((name.lstrip("!") in traits) != name.startswith("!") for name in row.when.split()):
            if isinstance(row, BibRecordRule):
                in_record.append(row)
            else:
                for tag in row.tags.split():
                    by_tag.setdefault(tag, []).append(row)
    return in_record, by_tag

"""Checks the rules that one authority record is enough to decide."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from babel import Locale

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.dialect import UNIMARC, Dialect, dialect_of
from belmarc_ld.mapping.marc21.tables import DELETION_WORDS
from belmarc_ld.mapping.model import Authority
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.unimarc.heading_tags import HEADING_TAGS
from belmarc_ld.mapping.unimarc.tables import (
    GOVERNMENT_LEVELS,
    NATIONAL_VOCABULARIES,
    RELATIONSHIP_CODES,
)
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules.authority import tables
from belmarc_ld.shapes.rules.authority.letters import check_letters

CodeAndDetails = tuple[str, dict[str, str]]

_TRACINGS = frozenset(block + digits for block in "45" for digits in HEADING_TAGS)

_TWO_LETTERS = re.compile("[A-Za-z]{2}")

_NAMES = frozenset(block + digits for block in "24" for digits in HEADING_TAGS)
_MISSING_FIELDS = {"missing-government-level": "150", "missing-area": "160"}
_WITH_A_MANUAL = frozenset({"10", "15", "20", "50", "60", "80"})
_CYRILLIC = re.compile("[\u0400-\u052f]")
_A_WORD = re.compile(r"(?!\b[IVXLCDM]+\b)\b[^\W\d_]{3}")
_LOOKALIKE_WORD = re.compile(r"(?<![\w-])(?![XCM]+\b)[ABCEHKMOPTX]{2,}(?![\w-])")
_TO_CYRILLIC = str.maketrans("ABCEHKMOPTX", "АВСЕНКМОРТХ")
_HAS_LATIN = re.compile("[A-Za-z]")
_ARABIC_NUMBERS = re.compile(r"[0-9]+(?: ?[-–—/,] ?[0-9]+)*")
_ROMAN_VALUES = {"I": 1, "І": 1, "V": 5, "X": 10, "Х": 10, "L": 50, "C": 100, "С": 100}
_FULL_STOP = re.compile(r"(?:[а-яёіў]{4}|[»”\")])\.$")  # a shorter word may be an abbreviation


def check_fields(record: Record, entity_type: str, findings: list[RawFinding]) -> None:
    """Adds the findings about what the format allows in each field."""
    abridged = 0
    for index, field in enumerate(record.fields):
        tag, indicators, subfields, _ = field
        if tag in tables.FIELD_FORMATS:
            codes = "".join([code for code, _ in subfields])
            for code, details in _check_format(tag, indicators, codes, entity_type):
                findings.append(RawFinding(code, details, tag, index))
        if tag in _TRACINGS:
            control = field.first("5")
            if control and (found := _check_relationship(tag, control)):
                findings.append(RawFinding(*found, tag, index))
            if tag[0] == "5" and not _cites_a_record(field):
                findings.append(RawFinding(*missing_subfield(tag, "3"), tag, index))
            if tag[0] == "4" and control[:1] == "t" and (abridged := abridged + 1) > 1:
                findings.append(RawFinding("repeated-abridged-form", {}, tag, index))


def missing_subfield(tag: str, codes: str) -> CodeAndDetails:
    """Says that a field has none of these subfields."""
    return "missing-subfield", {"tag": tag, "code": "/".join(f"${code}" for code in codes)}


def wrong_indicator(number: int, value: str, allowed: str) -> CodeAndDetails:
    """Says that an indicator has none of the allowed values."""
    details = {"value": value.replace(" ", "#"), "expected": ", ".join(allowed.replace(" ", "#"))}
    return "wrong-indicator", {"number": str(number), **details}


def code_not_allowed(tag: str, code: str, value: str, allowed: str) -> CodeAndDetails:
    """Says that a code is a good one, but not in this field."""
    details = {"tag": tag, "code": code, "value": value, "expected": ", ".join(allowed)}
    return "code-not-allowed", details


@lru_cache(maxsize=1 << 13)
def _check_format(tag: str, indicators: str, codes: str, entity_type: str) -> list[CodeAndDetails]:
    """Checks a field by its subfield codes alone. Most are alike in those, hence the cache."""
    return list(_format_findings(tag, indicators, codes, entity_type))


def _format_findings(
    tag: str, indicators: str, codes: str, entity_type: str
) -> Iterator[CodeAndDetails]:
    allowed, required, once = tables.FIELD_FORMATS[tag]
    if entity_type == "place" and tag in ("300", "305", "330"):
        allowed = ("1", " ")  # a geographic name is only ever a subject
    if tag == "152" and entity_type in tables.SUBFIELD_OF_152:
        required = (tables.SUBFIELD_OF_152[entity_type],)
    for number, (value, values) in enumerate(zip(indicators, allowed, strict=False), 1):
        if value not in values:
            yield wrong_indicator(number, value, values)
    for choice in required:
        if not any(code in codes for code in choice):
            yield missing_subfield(tag, choice)
    if "1" not in codes:  # embedded fields have subfields of their own
        for code in once:
            if codes.count(code) > 1:
                yield "subfield-not-repeatable", {"tag": tag, "code": code}
    if tag in ("260", "460", "560"):
        levels = [code for code in codes if code in tables.IMPRINT_ORDER]
        if levels != (right := sorted(levels, key=tables.IMPRINT_ORDER.index)):
            yield "subfield-order", {"tag": tag, "expected": ", ".join(f"${c}" for c in right)}


@lru_cache(maxsize=1024)
def _check_relationship(tag: str, control: str) -> CodeAndDetails | None:
    code = control[0]
    barred = tables.RELATIONSHIPS_NOT_IN_BLOCK[tag[0]] + tables.NO_RELATIONSHIP
    allowed = tables.RELATIONSHIPS_BY_TAG.get(tag) or "".join(
        one for one in RELATIONSHIP_CODES if one not in barred
    )
    if code in allowed or code in tables.NO_RELATIONSHIP:
        return None
    if code in RELATIONSHIP_CODES:
        return code_not_allowed(tag, "5", code, allowed)
    return "unknown-relationship", {"value": control, "expected": ", ".join(allowed)}


def _cites_a_record(field: Field) -> bool:
    """Looks for $3, an embedded 001, or the $9 that Koha links by."""
    for code, value in field.subfields:
        if code in "39" or (code == "1" and value.startswith("001")):
            return True
    return False


def check_coded_data(
    record: Record, authority: Authority, national: bool, findings: list[RawFinding]
) -> None:
    """Adds the findings about coded values. Most of these rules are BELMARC's alone."""
    entity_type = authority.heading.entity_type if authority.heading else ""
    if national and not tables.ID.fullmatch(authority.id):
        findings.append(RawFinding("id-form", {"value": authority.id}, "001"))
    origins = 0
    for index, field in enumerate(record.fields):
        tag = field[0]
        if tag == "100":
            data = field.first("a")
            for code, details in _general_data(data[8:], authority.record_type, national):
                findings.append(RawFinding(code, details, tag, index))
            if national and not data[:8].strip():
                no_date = _bad_part(0, 8, data[:8], "YYYYMMDD")
                found = no_date if data else missing_subfield(tag, "a")
                findings.append(RawFinding(*found, tag, index))
            is_provisional = national and data[8:9] == "c" and len(data) == 24
            if is_provisional and _lacks_sources(record, entity_type):
                findings.append(RawFinding("provisional-without-source", {}, tag, index))
        elif national and tag in _VALUE_CHECKS:
            for code, details in _check_values(field, entity_type):
                findings.append(RawFinding(code, details, tag, index))
            if tag == "801":
                origins += field.indicators[1] == "0"
                _check_origin(field, index, origins, authority.created, findings)


def _lacks_sources(record: Record, entity_type: str) -> bool:
    """Tells whether a name has no field that says where it was sought, or why it is provisional."""
    is_name = tables.SUBFIELD_OF_152.get(entity_type) == "a"
    return is_name and not any(map(record.field, ("810", "815", "830")))


def _check_origin(
    field: Field, index: int, origins: int, created: str, findings: list[RawFinding]
) -> None:
    if origins > 1 and field.indicators[1] == "0":
        findings.append(RawFinding("repeated-origin", {}, "801", index))
    day = iso_date(field.first("c"))
    if day and day < created:
        findings.append(RawFinding("date-order", {"date": day, "created": created}, "801", index))


@lru_cache(maxsize=1024)
def _general_data(after_date: str, record_type: str, national: bool) -> list[CodeAndDetails]:
    data, found = " " * 8 + after_date, list[CodeAndDetails]()
    if not after_date:
        return found
    if len(data) == 24 and data[8] in "acx" and data[8] not in tables.STATUSES[record_type]:
        expected = ", ".join(tables.STATUSES[record_type])
        details = {"value": data[8], "type": tables.RECORD_TYPES[record_type], "expected": expected}
        found.append(("wrong-status", details))
    if not national:
        return found
    if len(data) != 24:
        return [("general-data-layout", {})]
    for start, end, pattern, usual in tables.GENERAL_DATA:
        value = data[start:end]
        is_unknown_code = start == 9 and value.strip(" |") and language_tag(value) is None
        if not re.fullmatch(pattern, value) and not is_unknown_code:
            found.append(_bad_part(start, end, value, usual))
    return found


def _bad_part(start: int, end: int, value: str, usual: str) -> CodeAndDetails:
    position = f"{start}–{end - 1}" if end - start > 1 else str(start)
    details = {"position": position, "value": value.replace(" ", "#"), "expected": usual}
    return "general-data-form", details


@lru_cache(maxsize=1 << 15)
def _check_values(field: Field, entity_type: str) -> list[CodeAndDetails]:
    """Checks the values of a coded field. Most such fields recur, hence the cache."""
    if field.tag == "150" and entity_type != "place":
        return []
    return list(_VALUE_CHECKS[field.tag](field))


def _place_level(field: Field) -> Iterator[CodeAndDetails]:
    level = field.first("a")
    if level in GOVERNMENT_LEVELS and level not in tables.PLACE_LEVELS:
        yield code_not_allowed(field.tag, "a", level, tables.PLACE_LEVELS)


def _areas(field: Field) -> Iterator[CodeAndDetails]:
    if (count := len(field.values("a"))) > tables.MOST_AREAS:
        yield "too-many-areas", {"count": str(count)}


def _countries(field: Field) -> Iterator[CodeAndDetails]:
    for value in field.values("a"):
        is_unknown_code = field.tag == "102" and not _TWO_LETTERS.fullmatch(value)
        if value not in _country_codes() and not is_unknown_code:
            yield "country-code", {"value": value}


@cache
def _country_codes() -> frozenset[str]:
    return tables.OTHER_COUNTRIES.union(filter(str.isalpha, Locale("en").territories))


def _class_numbers(field: Field) -> Iterator[CodeAndDetails]:
    if field.first("2") == "rugasnti":
        for value in field.values("a"):
            if not tables.GRNTI_NUMBER.fullmatch(value):
                yield "class-number", {"value": value}
    if value := field.first("9"):
        yield "class-edition", {"value": value}


def _staff_dates(field: Field) -> Iterator[CodeAndDetails]:
    for value in field.values("t"):
        if not iso_date(value):
            yield "bad-date", {"value": value}


_VALUE_CHECKS: dict[str, Callable[[Field], Iterator[CodeAndDetails]]] = {
    "102": _countries,
    "150": _place_level,
    "160": _areas,
    "686": _class_numbers,
    "801": _countries,
    "999": _staff_dates,
}


def check_headings(record: Record, authority: Authority, findings: list[RawFinding]) -> None:
    """Adds the findings about the text of the 2XX and 4XX fields."""
    for index, field in enumerate(record.fields):
        tag = field[0]
        if tag not in _NAMES:
            continue
        found = _check_language(field, authority)
        if check := _IN_ANY_RECORD.get(tag):
            found += check(field)
        if tag in _AUTHORISED and authority.record_type == "authority":
            found += _AUTHORISED[tag](field, record)
        for code, details in found:
            place = (_MISSING_FIELDS[code], -1) if code in _MISSING_FIELDS else (tag, index)
            findings.append(RawFinding(code, details, *place))


def _check_language(field: Field, authority: Authority) -> list[CodeAndDetails]:
    """Checks $7 and $8 on the letters of the name and the language of the record."""
    found: list[CodeAndDetails] = []
    languages, name = field.first("8"), field.first("a") or field.first("d")
    cataloguing = language_tag(languages[:3]) if len(languages) == 6 else None
    if cataloguing and authority.language and cataloguing != authority.language:
        found.append(("wrong-cataloguing-language", {"value": languages}))
    if field.first("7") or (not _HAS_LATIN.search(name) and _CYRILLIC.search(name)):
        return found
    if field.first("5")[1:2] == "0":  # the manuals keep misspellings in suppressed variants
        return found
    is_acronym = field.first("5")[:1] == "d" and not languages
    heading = authority.heading.label if authority.heading else ""
    words = _LOOKALIKE_WORD.findall(name) if is_acronym and not _HAS_LATIN.search(heading) else []
    if words and not _HAS_LATIN.search(_LOOKALIKE_WORD.sub("", name)):
        details = {"text": name, "value": words[0], "right": words[0].translate(_TO_CYRILLIC)}
        return [*found, ("lookalike-word", details)]
    entry = re.split(r" \(|, ", name)[0]  # the qualifiers are in the cataloguing language
    # A name in quotation marks, or with words of both scripts, takes no $7.
    if entry.startswith(('"', "«", "“", "„")) or _CYRILLIC.search(entry):
        return found
    if _A_WORD.search(entry) and (field.tag[1:] in _WITH_A_MANUAL or not languages):
        subfields = "$7" if languages else "$7, $8"
        found.append(("script-not-declared", {"text": name, "code": subfields}))
    return found


def _check_body(field: Field) -> Iterator[CodeAndDetails]:
    if field.indicators[0] == "0" and (field.first("d") or field.first("e")):
        yield "meeting-indicator", {}
    for number in field.values("d"):
        if not _ARABIC_NUMBERS.fullmatch(number.strip(" ();:,.")):
            right = _arabic(number.strip(" ();:,."))
            yield "meeting-number", {"value": number, "fix": right and f" → $d{right}"}
    text = [(code, value.rstrip()) for code, value in field.subfields if code.isalpha()]
    is_abridged = field.first("5")[:1] == "t"
    for (code, value), following in zip(text, [*text[1:], None], strict=False):
        bracketed = code in "cdef" and (value.startswith("(") or _closes_a_bracket(value))
        stop = following and following[0] == "b" and not is_abridged and _FULL_STOP.search(value)
        if bracketed or stop or value.endswith((",", ";", ":")):
            yield "stored-punctuation", {"code": code, "value": value}
            return


def _closes_a_bracket(value: str) -> bool:
    return value.endswith(")") and value.count(")") > value.count("(")


def _arabic(number: str) -> str:
    """Writes a Roman numeral, or a number with an ending, in plain digits."""
    if ordinal := re.fullmatch(r"([0-9]+)-?[^\W\d]{1,3}", number):
        return ordinal[1]
    values = [_ROMAN_VALUES.get(letter, 0) for letter in number.upper()]
    if not (values and all(values)):
        return ""
    pairs = zip(values, [*values[1:], 0], strict=True)
    return str(sum(-value if value < following else value for value, following in pairs))


def _check_authorised_body(field: Field, record: Record) -> Iterator[CodeAndDetails]:
    yield from _abbreviations(field, "ab")
    if field.indicators[0] == "1" or not field.first("b"):
        return
    under_a_state = field.first("a") in tables.JURISDICTIONS
    if under_a_state and field.indicators[1] in "02":
        yield wrong_indicator(2, field.indicators[1], "1")
    if (under_a_state or field.indicators[1] == "1") and not record.field("150"):
        yield "missing-government-level", {}


def _check_authorised_place(field: Field, record: Record) -> Iterator[CodeAndDetails]:
    yield from _abbreviations(field, "abcd")
    in_belarus = tables.REGION.search(field.first("b" if field.tag == "260" else "a"))
    if in_belarus and not record.field("160"):
        yield "missing-area", {}
    if in_belarus and field.tag == "260" and field.first("d") and not field.first("c"):
        yield missing_subfield("260", "c")


def _check_authorised_family(field: Field, record: Record) -> Iterator[CodeAndDetails]:
    if "(" not in field.first("a") and not field.first("c"):
        yield "missing-family-qualifier", {}


def _abbreviations(field: Field, codes: str) -> Iterator[CodeAndDetails]:
    text = " | ".join([value for code, value in field.subfields if code in codes])
    if words := tables.ABBREVIATION.findall(text):
        yield "abbreviated-heading", {"words": ", ".join(dict.fromkeys(words))}


_IN_ANY_RECORD = dict.fromkeys(("210", "410"), _check_body)
_AUTHORISED: dict[str, Callable[[Field, Record], Iterator[CodeAndDetails]]] = {
    "210": _check_authorised_body,
    "215": _check_authorised_place,
    "220": _check_authorised_family,
    "260": _check_authorised_place,
}


class _Outline(NamedTuple):
    """Holds all that these rules read. A file has few outlines, so each is checked once."""

    leader: str
    tags: tuple[str, ...]
    record_type: str
    entity_type: str
    national: bool


def check_structure(
    record: Record, authority: Authority, national: bool, findings: list[RawFinding]
) -> None:
    """Adds the findings about the leader, and about missing, repeated and misplaced fields."""
    tags = tuple([field[0] for field in record.fields])
    entity_type = authority.heading.entity_type if authority.heading else ""
    check = _check_outline_once if len(tags) < 50 else _check_outline
    findings += check(_Outline(record.leader, tags, authority.record_type, entity_type, national))


def check_deletion_note(record: Record, dialect: Dialect, findings: list[RawFinding]) -> None:
    """Reports a field that only a deleted record has, in a record that is not deleted."""
    tag = dialect.tags.successor[:3]
    for index, field in enumerate(record.fields):
        if field[0] == tag and (tag != "682" or DELETION_WORDS.search(" ".join(field.values("i")))):
            findings.append(RawFinding("not-marked-deleted", {"tag": tag}, tag, index))


def _check_outline(outline: _Outline) -> list[RawFinding]:
    findings = _leader(outline) + _fields(outline)
    if outline.national:
        # Tags with letters are a system's own, and stand wherever it puts them.
        numbered = [(tag, index) for index, tag in enumerate(outline.tags) if tag.isdigit()]
        for (before, _), (tag, index) in pairwise(numbered):
            if tag < before:
                findings.append(
                    RawFinding("field-order", {"tag": tag, "before": before}, tag, index)
                )
                break
    return findings


_check_outline_once = lru_cache(maxsize=8192)(_check_outline)


def _leader(outline: _Outline) -> list[RawFinding]:
    leader, findings = outline.leader, []
    headings = [tag for tag in outline.tags if tag[0] == "2" and tag[1:] in HEADING_TAGS]
    fitting = [HEADING_TAGS[tag[1:]].leader_code for tag in headings]
    # Koha and others write "a" in every record, which in MARC 21 means Unicode.
    allowed = (*fitting, *(" |" if outline.national else " |a"))
    if fitting and all(fitting) and leader[9] not in allowed:
        details = {"value": leader[9], "tag": headings[0], "expected": fitting[0]}
        findings.append(RawFinding("wrong-entity-type", details, "LDR"))
    for position, codes in tables.LEADER_CODES.items() if outline.national else ():
        if leader[position] not in codes:
            details = {
                "position": str(position),
                "value": leader[position].replace(" ", "#"),
                "expected": ", ".join(codes.replace(" ", "#")),
            }
            findings.append(RawFinding("unknown-leader-code", details, "LDR"))
    return findings


def _fields(outline: _Outline) -> list[RawFinding]:
    record_type = tables.RECORD_TYPES[outline.record_type]
    required: tuple[str, ...] = tables.REQUIRED_BY_RECORD_TYPE[outline.record_type]
    if outline.national:
        required += tables.REQUIRED_NATIONALLY + tables.REQUIRED_BY_ENTITY_TYPE.get(
            outline.entity_type, ()
        )
    findings = [
        RawFinding("missing-field", {"tag": tag, "type": record_type}, tag)
        for tag in sorted(required)
        if tag not in outline.tags
    ]
    seen = set()
    for index, tag in enumerate(outline.tags):
        if tag.startswith(tables.FOREIGN_FIELDS[outline.record_type]):
            findings.append(
                RawFinding("wrong-record-type", {"tag": tag, "type": record_type}, tag, index)
            )
        elif tag in seen and tag in tables.NOT_REPEATABLE and outline.national:
            findings.append(RawFinding("repeated-field", {"tag": tag}, tag, index))
        seen.add(tag)
    return findings


def is_belmarc(record: Record) -> bool:
    """Tells whether the id, the agency that made the record, or its vocabulary is Belarusian."""
    if dialect_of(record) is not UNIMARC:
        return False
    if record.control("001")[:3].upper() == "BY-":
        return True
    countries: list[tuple[bool, str]] = []
    for field in record.fields:
        if field.tag == "801":
            countries.append((field.indicators[1] != "0", field.first("a").upper()))
        elif field.tag == "152" and field.first("b") in NATIONAL_VOCABULARIES:
            return True
    # A foreign record that a Belarusian library only edited keeps to its own country's rules.
    return bool(countries) and min(countries, key=lambda country: country[0])[1] == "BY"


def check_record(record: Record, authority: Authority, national: bool) -> list[RawFinding]:
    """Checks a record of any dialect. `national` adds BELMARC's rules to UNIMARC's."""
    findings: list[RawFinding] = []
    # Nobody corrects a deleted record, and a deletion may be no more than its id.
    if authority.heading and not authority.deleted:
        dialect = dialect_of(record)
        if dialect is UNIMARC:
            check_structure(record, authority, national, findings)
            check_coded_data(record, authority, national, findings)
        if national:
            check_fields(record, authority.heading.entity_type, findings)
            check_headings(record, authority, findings)
        check_deletion_note(record, dialect, findings)
        check_letters(record, authority, dialect, findings)
    heading = authority.heading.label if authority.heading else ""
    return [
        finding._replace(details={"heading": heading, **finding.details}) for finding in findings
    ]

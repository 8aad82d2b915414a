"""Checks the form of a record's id, coded fields and provenance."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache

from babel import Locale

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.model import Authority
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.unimarc.tables import GOVERNMENT_LEVELS
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules.authority import tables
from belmarc_ld.shapes.rules.authority.fields import (
    CodeAndDetails,
    code_not_allowed,
    missing_subfield,
)

_TWO_LETTERS = re.compile("[A-Za-z]{2}")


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

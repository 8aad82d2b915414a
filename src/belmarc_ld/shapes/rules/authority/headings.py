"""Checks how a BELMARC record writes its heading and variants, by the manual for their type."""

import re
from collections.abc import Callable, Iterator

from belmarc_ld.mapping.model import Authority
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.unimarc.heading_tags import HEADING_TAGS
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules.authority import tables
from belmarc_ld.shapes.rules.authority.fields import (
    CodeAndDetails,
    missing_subfield,
    wrong_indicator,
)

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

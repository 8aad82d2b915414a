"""Checks the rules that one authority record is enough to decide."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from babel import Locale

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.dialect import UNIMARC, dialect_of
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
from belmarc_ld.shapes.rules import blanks, closes_a_bracket, first_out_of_order, listed
from belmarc_ld.shapes.rules.authority import tables
from belmarc_ld.shapes.rules.authority.letters import check_letters

CodeAndDetails = tuple[str, dict[str, str]]

_TRACINGS = frozenset(block + digits for block in "45" for digits in HEADING_TAGS)
_NAMES = frozenset(block + digits for block in "24" for digits in HEADING_TAGS)
_CODED = frozenset({"102", "150", "160", "686", "801", "999"})
_MISSING_FIELDS = {"missing-government-level": "150", "missing-area": "160"}
_WITH_A_MANUAL = frozenset({"10", "15", "20", "50", "60", "80"})
_TWO_LETTERS = re.compile("[A-Za-z]{2}")
_CYRILLIC = re.compile("[\u0400-\u052f]")
_A_WORD = re.compile(r"(?!\b[IVXLCDM]+\b)\b[^\W\d_]{3}")
_LOOKALIKE_WORD = re.compile(r"(?<![\w-])(?![XCM]+\b)[ABCEHKMOPTX]{2,}(?![\w-])")
_TO_CYRILLIC = str.maketrans("ABCEHKMOPTX", "АВСЕНКМОРТХ")
_HAS_LATIN = re.compile("[A-Za-z]")
_ARABIC_NUMBERS = re.compile(r"[0-9]+(?: ?[-–—/,] ?[0-9]+)*")
_ROMAN_VALUES = {"I": 1, "І": 1, "V": 5, "X": 10, "Х": 10, "L": 50, "C": 100, "С": 100}
_FULL_STOP = re.compile(r"(?:[а-яёіў]{4}|[»”\")])\.$")  # a shorter word may be an abbreviation


def check_record(record: Record, authority: Authority, national: bool) -> list[RawFinding]:
    """Checks a record of any dialect. `national` adds BELMARC's rules to UNIMARC's."""
    # Nobody corrects a deleted record, and a deletion may be no more than its id.
    if not authority.heading or authority.deleted:
        return []
    findings: list[RawFinding] = []
    dialect, entity_type = dialect_of(record), authority.heading.entity_type
    if dialect is UNIMARC:
        tags = tuple([field.tag for field in record.fields])
        check = _check_outline_once if len(tags) < 50 else _check_outline
        findings += check(record.leader, tags, authority.record_type, entity_type, national)
        findings += _check_coded_data(record, authority, entity_type, national)
    if national:
        findings += _check_fields(record, entity_type)
        findings += _check_names(record, authority)
    findings += _check_deletion_note(record, dialect.tags.successor_field[:3])
    findings += check_letters(record, authority, dialect)
    heading = {"heading": authority.heading.label}
    return [finding._replace(details={**heading, **finding.details}) for finding in findings]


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


def _check_deletion_note(record: Record, tag: str) -> Iterator[RawFinding]:
    """Reports a field that only a deleted record has, in a record that is not deleted."""
    for index, field in enumerate(record.fields):
        if field[0] == tag and (tag != "682" or DELETION_WORDS.search(" ".join(field.values("i")))):
            yield RawFinding("not-marked-deleted", {"tag": tag}, tag, index)


# The leader and the list of tags


def _check_outline(
    leader: str, tags: tuple[str, ...], record_type: str, entity_type: str, national: bool
) -> list[RawFinding]:
    """Checks the leader, and looks for missing, repeated and misplaced fields."""
    findings, letter = list(_check_leader(leader, tags, national)), tables.RECORD_TYPES[record_type]
    required: list[str] = [*tables.REQUIRED_BY_RECORD_TYPE[record_type]]
    if national:
        required += tables.REQUIRED_NATIONALLY + tables.REQUIRED_BY_ENTITY_TYPE.get(entity_type, ())
    for tag in sorted(set(required).difference(tags)):
        findings.append(RawFinding("missing-field", {"tag": tag, "type": letter}, tag))
    seen = set()
    for index, tag in enumerate(tags):
        if tag.startswith(tables.FOREIGN_FIELDS[record_type]):
            details = {"tag": tag, "type": letter}
            findings.append(RawFinding("wrong-record-type", details, tag, index))
        elif national and tag in seen and tag in tables.NOT_REPEATABLE:
            findings.append(RawFinding("repeated-field", {"tag": tag}, tag, index))
        seen.add(tag)
    if national and (misplaced := first_out_of_order(tags)):
        tag, index, before = misplaced
        findings.append(RawFinding("field-order", {"tag": tag, "before": before}, tag, index))
    return findings


_check_outline_once = lru_cache(maxsize=8192)(_check_outline)  # a file has few outlines


def _check_leader(leader: str, tags: tuple[str, ...], national: bool) -> Iterator[RawFinding]:
    headings = [tag for tag in tags if tag[0] == "2" and tag[1:] in HEADING_TAGS]
    fitting = [HEADING_TAGS[tag[1:]].leader_code for tag in headings]
    # Koha and others write "a" in every record, which in MARC 21 means Unicode.
    allowed = (*fitting, *(" |" if national else " |a"))
    if fitting and all(fitting) and leader[9] not in allowed:
        details = {"value": leader[9], "tag": headings[0], "expected": fitting[0]}
        yield RawFinding("wrong-entity-type", details, "LDR")
    for at, codes in tables.LEADER_CODES.items():
        if national and leader[at] not in codes:
            details = {"position": str(at), "value": blanks(leader[at]), "expected": listed(codes)}
            yield RawFinding("unknown-leader-code", details, "LDR")


# Coded values


def _check_coded_data(
    record: Record, authority: Authority, entity_type: str, national: bool
) -> Iterator[RawFinding]:
    """Checks the id and the coded values. Most of these rules are BELMARC's alone."""
    if national and not tables.ID.fullmatch(authority.id):
        yield RawFinding("id-form", {"value": authority.id}, "001")
    has_origin = False
    for index, field in enumerate(record.fields):
        tag = field.tag
        if tag == "100":
            data = field.first("a")
            for found in _general_data(data[8:], authority.record_type, national):
                yield RawFinding(*found, tag, index)
            if national and not data[:8].strip():
                no_date = _bad_part(0, 8, data[:8], "YYYYMMDD")
                yield RawFinding(*(no_date if data else _missing_subfield(tag, "a")), tag, index)
            is_provisional = national and data[8:9] == "c" and len(data) == 24
            if is_provisional and _lacks_sources(record, entity_type):
                yield RawFinding("provisional-without-source", {}, tag, index)
        elif national and tag in _CODED:
            for found in _check_values(field, entity_type):
                yield RawFinding(*found, tag, index)
            if tag == "801":
                if field.indicators[1] == "0":
                    if has_origin:
                        yield RawFinding("repeated-origin", {}, tag, index)
                    has_origin = True
                day, created = iso_date(field.first("c")), authority.created
                if day and day < created:
                    yield RawFinding("date-order", {"date": day, "created": created}, tag, index)


def _lacks_sources(record: Record, entity_type: str) -> bool:
    """Tells whether a name has no field that says where it was sought, or why it is provisional."""
    is_name = tables.SUBFIELD_OF_152.get(entity_type) == "a"
    return is_name and not any(map(record.field, ("810", "815", "830")))


@lru_cache(maxsize=1024)
def _general_data(after_date: str, record_type: str, national: bool) -> list[CodeAndDetails]:
    """Checks 100 $a after its date. Most records agree in that, hence the cache."""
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
    details = {"position": position, "value": blanks(value), "expected": usual}
    return "general-data-form", details


@lru_cache(maxsize=1 << 15)
def _check_values(field: Field, entity_type: str) -> list[CodeAndDetails]:
    """Checks the values of a coded field. Most such fields recur, hence the cache."""
    tag, values = field.tag, field.values("a")
    if tag == "102":  # whose other values are reported as unknown codes
        values = list(filter(_TWO_LETTERS.fullmatch, values))
    if tag in ("102", "801"):
        return [("country-code", {"value": one}) for one in values if one not in _country_codes()]
    if tag == "150" and entity_type == "place":
        level = field.first("a")
        if level in GOVERNMENT_LEVELS and level not in tables.PLACE_LEVELS:
            return [_code_not_allowed(tag, "a", level, tables.PLACE_LEVELS)]
    if tag == "160" and len(values) > tables.MOST_AREAS:
        return [("too-many-areas", {"count": str(len(values))})]
    if tag == "686":
        numbers = values if field.first("2") == "rugasnti" else []
        wrong = [one for one in numbers if not tables.GRNTI_NUMBER.fullmatch(one)]
        edition = [("class-edition", {"value": field.first("9")})] if field.first("9") else []
        return [("class-number", {"value": one}) for one in wrong] + edition
    if tag == "999":
        return [("bad-date", {"value": one}) for one in field.values("t") if not iso_date(one)]
    return []


@cache
def _country_codes() -> frozenset[str]:
    return tables.OTHER_COUNTRIES.union(filter(str.isalpha, Locale("en").territories))


# Indicators and subfields


def _check_fields(record: Record, entity_type: str) -> Iterator[RawFinding]:
    """Checks what the format allows in each field."""
    has_abridged = False
    for index, field in enumerate(record.fields):
        tag, indicators, subfields, _ = field
        if tag in tables.FIELD_FORMATS:
            codes = "".join([code for code, _ in subfields])
            for found in _check_format(tag, indicators, codes, entity_type):
                yield RawFinding(*found, tag, index)
        if tag in _TRACINGS:
            control = field.first("5")
            if control and (wrong := _check_relationship(tag, control)):
                yield RawFinding(*wrong, tag, index)
            if tag[0] == "5" and not _cites_a_record(field):
                yield RawFinding(*_missing_subfield(tag, "3"), tag, index)
            if tag[0] == "4" and control[:1] == "t":
                if has_abridged:
                    yield RawFinding("repeated-abridged-form", {}, tag, index)
                has_abridged = True


@lru_cache(maxsize=1 << 13)
def _check_format(tag: str, indicators: str, codes: str, entity_type: str) -> list[CodeAndDetails]:
    """Checks a field by its subfield codes alone. Most are alike in those, hence the cache."""
    allowed, required, once = tables.FIELD_FORMATS[tag]
    if entity_type == "place" and tag in ("300", "305", "330"):
        allowed = ("1", " ")  # a geographic name is only ever a subject
    if tag == "152" and entity_type in tables.SUBFIELD_OF_152:
        required = (tables.SUBFIELD_OF_152[entity_type],)
    found = []
    for number, (value, values) in enumerate(zip(indicators, allowed, strict=False), 1):
        if value not in values:
            found.append(_wrong_indicator(number, value, values))
    found += [_missing_subfield(tag, choice) for choice in required if not {*choice} & {*codes}]
    if "1" not in codes:  # embedded fields have subfields of their own
        repeated = [code for code in once if codes.count(code) > 1]
        found += [("subfield-not-repeatable", {"tag": tag, "code": code}) for code in repeated]
    if tag in ("260", "460", "560"):
        levels = [code for code in codes if code in tables.IMPRINT_ORDER]
        right = sorted(levels, key=tables.IMPRINT_ORDER.index)
        if levels != right:
            found.append(("subfield-order", {"tag": tag, "expected": "$" + ", $".join(right)}))
    return found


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
        return _code_not_allowed(tag, "5", code, allowed)
    return "unknown-relationship", {"value": control, "expected": ", ".join(allowed)}


def _cites_a_record(field: Field) -> bool:
    """Looks for $3, an embedded 001, or the $9 that Koha links by."""
    for code, value in field.subfields:
        if code in "39" or (code == "1" and value.startswith("001")):
            return True
    return False


def _missing_subfield(tag: str, codes: str) -> CodeAndDetails:
    """Says that a field has none of these subfields."""
    return "missing-subfield", {"tag": tag, "code": "/".join(f"${code}" for code in codes)}


def _wrong_indicator(number: int, value: str, allowed: str) -> CodeAndDetails:
    details = {"number": str(number), "value": blanks(value), "expected": listed(allowed)}
    return "wrong-indicator", details


def _code_not_allowed(tag: str, code: str, value: str, allowed: str) -> CodeAndDetails:
    """Says that a code is a good one, but not in this field."""
    details = {"tag": tag, "code": code, "value": value, "expected": ", ".join(allowed)}
    return "code-not-allowed", details


# The text of names


def _check_names(record: Record, authority: Authority) -> Iterator[RawFinding]:
    """Checks the text of the 2XX and 4XX fields."""
    for index, field in enumerate(record.fields):
        tag = field.tag
        if tag not in _NAMES:
            continue
        found = list(_check_language(field, authority))
        if tag in ("210", "410"):
            found += _check_body(field)
        if tag[0] == "2" and authority.record_type == "authority":
            found += _check_authorised(field, record)
        for code, details in found:
            place = (_MISSING_FIELDS[code], -1) if code in _MISSING_FIELDS else (tag, index)
            yield RawFinding(code, details, *place)


def _check_language(field: Field, authority: Authority) -> Iterator[CodeAndDetails]:
    """Checks $7 and $8 on the letters of the name and the language of the record."""
    languages, name = field.first("8"), field.first("a") or field.first("d")
    cataloguing = language_tag(languages[:3]) if len(languages) == 6 else None
    if cataloguing and authority.language and cataloguing != authority.language:
        yield "wrong-cataloguing-language", {"value": languages}
    if field.first("7") or (not _HAS_LATIN.search(name) and _CYRILLIC.search(name)):
        return
    if field.first("5")[1:2] == "0":  # the manuals keep misspellings in suppressed variants
        return
    is_acronym = field.first("5")[:1] == "d" and not languages
    heading = authority.heading.label if authority.heading else ""
    words = _LOOKALIKE_WORD.findall(name) if is_acronym and not _HAS_LATIN.search(heading) else []
    if words and not _HAS_LATIN.search(_LOOKALIKE_WORD.sub("", name)):
        right = words[0].translate(_TO_CYRILLIC)
        yield "lookalike-word", {"text": name, "value": words[0], "right": right}
        return
    entry = re.split(r" \(|, ", name)[0]  # the qualifiers are in the cataloguing language
    # A name in quotation marks, or with words of both scripts, takes no $7.
    if entry.startswith(('"', "«", "“", "„")) or _CYRILLIC.search(entry):
        return
    if _A_WORD.search(entry) and (field.tag[1:] in _WITH_A_MANUAL or not languages):
        yield "script-not-declared", {"text": name, "code": "$7" if languages else "$7, $8"}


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
        bracketed = code in "cdef" and (value.startswith("(") or closes_a_bracket(value))
        stop = following and following[0] == "b" and not is_abridged and _FULL_STOP.search(value)
        if bracketed or stop or value.endswith((",", ";", ":")):
            yield "stored-punctuation", {"code": code, "value": value}
            return


def _arabic(number: str) -> str:
    """Writes a Roman numeral, or a number with an ending, in plain digits."""
    if ordinal := re.fullmatch(r"([0-9]+)-?[^\W\d]{1,3}", number):
        return ordinal[1]
    values = [_ROMAN_VALUES.get(letter, 0) for letter in number.upper()]
    if not (values and all(values)):
        return ""
    pairs = zip(values, [*values[1:], 0], strict=True)
    return str(sum(-value if value < following else value for value, following in pairs))


def _check_authorised(field: Field, record: Record) -> Iterator[CodeAndDetails]:
    """Checks what the manuals ask of the accepted heading of a body, a place or a family."""
    tag = field.tag
    if tag in ("210", "215", "260"):
        codes = "ab" if tag == "210" else "abcd"
        text = " | ".join([value for code, value in field.subfields if code in codes])
        if words := tables.ABBREVIATION.findall(text):
            yield "abbreviated-heading", {"words": ", ".join(dict.fromkeys(words))}
    if tag == "210" and field.indicators[0] != "1" and field.first("b"):
        under_a_state = field.first("a") in tables.JURISDICTIONS
        if under_a_state and field.indicators[1] in "02":
            yield _wrong_indicator(2, field.indicators[1], "1")
        if (under_a_state or field.indicators[1] == "1") and not record.field("150"):
            yield "missing-government-level", {}
    if tag in ("215", "260") and tables.REGION.search(field.first("b" if tag == "260" else "a")):
        if not record.field("160"):
            yield "missing-area", {}
        if tag == "260" and field.first("d") and not field.first("c"):
            yield _missing_subfield(tag, "c")
    if tag == "220" and "(" not in field.first("a") and not field.first("c"):
        yield "missing-family-qualifier", {}

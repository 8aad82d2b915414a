"""Makes an Authority of a MARC 21 record: its leader, fixed data and heading, then each field."""

import re

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.coverage import LOST_TEXT, NO_ENTITY, NOT_IN_USE, Ledger
from belmarc_ld.mapping.marc21 import tables, tracings
from belmarc_ld.mapping.marc21.fields import (
    FIELDS,
    LIMITS,
    REPEATED_LINK,
    limit_of,
    linked_tag,
    rule_of,
)
from belmarc_ld.mapping.marc21.headings import entity_type_of
from belmarc_ld.mapping.marc21.reader import WITHHELD, Marc21Reader, compact_id
from belmarc_ld.mapping.marc21.repair import NAME
from belmarc_ld.mapping.model import ENTITY_TYPES, Authority, Entity, Heading, Link, Relation
from belmarc_ld.mapping.record_reader import record_id
from belmarc_ld.mapping.text.languages import language_tag, script_of_name
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record

_HEADING_TAGS = frozenset(f"1{digits}" for digits in tables.HEADING_TAGS)
_SPIRIT = re.compile(r"\((?:spirit|esprit|esp[ií]rit[ou]|geist|duch|дух)\)", re.IGNORECASE)
_FIRST_YEAR = "60"  # 008 has a year of two digits, and no MARC record is older than the 1960s


def to_authority(
    record: Record,
    findings: list[RawFinding],
    *,
    default_language: str = "",
    ledger: Ledger | None = None,
) -> Authority | None:
    """Maps a record, or returns None and adds the finding for which it cannot be published."""
    ledger, start = ledger or Ledger(), len(findings)
    retagged = _retagged(record)
    authority = None
    if identifier := record_id(record, findings):
        deleted = record.leader[5] in tables.DELETED
        authority = Authority(compact_id(identifier), "authority", None, deleted)
        _read_record(Marc21Reader(retagged, authority, findings, ledger), default_language)
        if authority.heading is None and not deleted:
            findings.append(RawFinding("missing-heading", {}, "1XX"))
            authority = None
    ledger.close(NAME, retagged, rule_of, findings, lost="" if authority else findings[-1].code)
    if retagged is not record:  # a cataloguer knows a field by its own tag
        tags = [field.tag for field in record.fields]
        ledger.accounts = [one._replace(tag=tags[at]) for at, one in enumerate(ledger.accounts)]
        ledger.notices = [one._replace(tag=tags[one.field_index]) for one in ledger.notices]
        findings[start:] = [
            one._replace(field=tags[one.field_index]) if one.field_index >= 0 else one
            for one in findings[start:]
        ]
        if authority:
            authority.variants = [v._replace(tag=tags[v.field_index]) for v in authority.variants]
    return authority


def _retagged(record: Record) -> Record:
    """Gives each field the tag by whose row it is read.

    A heading that the format does not define becomes a 1XX, and its variants and links alike.
    """
    own = [field.tag for field in record.fields]
    tags = [*map(_repeated_tag, record.fields)] if "880" in own else own
    if _HEADING_TAGS.isdisjoint(tags):
        unknown = next((tag for tag in tags if tag[0] == "1"), "1XX")
        alike = {block + unknown[1:] for block in "1457"}
        tags = [tag[0] + "XX" if tag in alike else tag for tag in tags]
    if tags == own:
        return record
    fields = (one._replace(tag=tag) for one, tag in zip(record.fields, tags, strict=True))
    return record._replace(fields=tuple(fields))


def _repeated_tag(field: Field) -> str:
    """Gives an 880 the tag of the field that it repeats. A link that has a twin is read once."""
    tag = linked_tag(field)
    has_twin = tag != field.tag and field.first("6")[4:6] != "00"
    return REPEATED_LINK if has_twin and tag[0] == "5" else tag


def _read_record(reader: Marc21Reader, default_language: str) -> None:
    authority = reader.authority
    _read_control_fields(reader)
    _read_headings(reader, default_language)
    reader.read_control_number()
    is_in_use, is_shared = reader.is_in_use, "heading/undifferentiated" in authority.codes
    for index, field in enumerate(reader.record.fields):
        reader.index = index
        row = FIELDS.get(field.tag)
        needs = row.needs if row else ""
        if not is_in_use and needs in ("concept", "thing"):  # a reference keeps only its notes
            reader.mark(NOT_IN_USE)
            continue
        limit = limit_of(field) if field.tag in LIMITS else None
        if limit:
            reader.withhold(WITHHELD, *limit)
        elif is_shared and needs == "thing":  # of which bearer of the name?
            reader.mark(NO_ENTITY)
        elif row and row.handler:
            row.handler(reader, field)
        if authority.deleted and needs == "record":
            reader.mark(NOT_IN_USE)
        if field.tag[0] in "1457":
            reader.publish_understood(field)
    if authority.heading:
        reader.settle_variants(authority.heading)


def _read_control_fields(reader: Marc21Reader) -> None:
    authority = reader.authority
    for field in reader.fields(("005", "008")):
        if field.tag == "005":
            reader.read_modified(field)
        else:
            entered = field.data[:6]
            authority.created = iso_date(("19" if entered >= _FIRST_YEAR else "20") + entered)
            if entered.strip(" |0") and not authority.created:
                reader.add_finding("bad-date", value=entered)
            kind = field.data[9:10].strip(" |")
            if kind and kind not in tables.KINDS_OF_RECORD:
                reader.add_finding("unknown-code", value=kind)


def _read_headings(reader: Marc21Reader, default_language: str) -> None:
    """Reads the 1XX and its forms in other scripts, with what 008 and 040 say of it."""
    record, authority = reader.record, reader.authority
    first = next((field for field in record.fields if field.tag in _HEADING_TAGS), Field(""))
    vocabulary = _vocabulary(record, first)
    authority.language = _language(reader, first, vocabulary) or default_language
    main = None
    for field in reader.fields(_HEADING_TAGS):
        heading = reader.heading(field)
        if heading is None:
            reader.mark(LOST_TEXT)
        elif main is None:
            authority.heading, main = heading, (heading, field, reader.index)
        else:
            tracings.add_other_heading(reader, heading, field)
    if main:
        heading, field, reader.index = main
        _read_fixed_data(reader, heading, field, vocabulary)
        _read_name(reader, heading, field)
        reader.check_heading(heading)


def _read_name(reader: Marc21Reader, heading: Heading, field: Field) -> None:
    """Reads from the heading a meeting's facts, a work's author, or a person's dates and names.

    In "Rembrandt, 1606-1669, Pupil of" and in the name of a spirit they are someone else's.
    """
    entity = reader.authority.entity
    if entity and field.tag in ("110", "111"):
        reader.add_meeting(field, "ndc", heading.language)
    if reader.is_in_use and heading.mads_class == "NameTitle":
        author = re.sub(r"(?<=[\w)-]{3})\.$", "", heading.components[0].label)
        about = author, heading.language, entity_type_of(field), field.tag, reader.index
        reader.authority.links.append(Link(Relation.WORK_CREATOR, "", *about, optional=True))
    if not entity or heading.entity_type != "person":
        return
    for code, value in field.subfields:
        if code == "j" or (code == "c" and _SPIRIT.search(value)):
            reader.notice(WITHHELD, code, value)
            return
    reader.add_life(entity, "d", plain(field.first("d")))
    if field.indicators[0] == "1" and heading.elements:
        family, _, given = heading.elements[0][1].rstrip(",").partition(", ")
        given = re.sub(r"(?<=\w{3})\.$", "", given)  # a full stop, but not that of an initial
        reader.add_names(family, given, heading.language)


def _vocabulary(record: Record, heading: Field) -> str:
    """Gives the vocabulary in 040 $f or 008/11. A name only suits the one in 008/11."""
    if named := plain(record.first("040", "f")):
        return "" if named == tables.GND_RULES else named
    fixed = record.control("008")
    is_name = heading.tag in ("100", "110", "111", "130", "151") and fixed[14:15] != "b"
    return "" if is_name else tables.THESAURI.get(fixed[11:12], "")


def _language(reader: Marc21Reader, heading: Field, vocabulary: str) -> str:
    """Gives the language in 040 $b, or else the likely one, or nothing."""
    record = reader.record
    if code := plain(record.first("040", "b")):
        tag = language_tag(code)
        if tag:
            return tag
        if tag is None:
            reader.index = [field.tag for field in record.fields].index("040")
            reader.report("unknown-code", "b", value=code)
    if script_of_name(heading.first("a")) not in ("", "Latn"):
        return ""  # a system's preset codes do not fit this heading
    agencies = record.control("003"), record.first("040", "a")
    return (
        tables.CATALOGUE_LANGUAGES.get(record.control("008")[8:9])
        or tables.VOCABULARY_LANGUAGES.get(vocabulary)
        or ("" if tables.ENGLISH_AGENCIES.isdisjoint(agencies) else "en")
    )


def _read_fixed_data(reader: Marc21Reader, heading: Heading, field: Field, vocabulary: str) -> None:
    authority, fixed = reader.authority, reader.record.control("008").ljust(40)
    authority.record_type, kind = tables.KINDS_OF_RECORD.get(fixed[9], ("authority", ""))
    authority.scheme = vocabulary or ENTITY_TYPES[heading.entity_type].scheme
    if field.tag[1:] in tables.SUBDIVISION_TAGS:  # "History" may be a heading and a subdivision
        authority.scheme = f"{vocabulary}-subdivisions" if vocabulary else "subdivisions"
        if authority.record_type == "authority":
            kind = "heading/subdivision"
    if kind:
        authority.codes.append(kind)
    if reader.record.leader[17] == "o":
        authority.codes.append("record/incomplete")
    if fixed[33] in tables.PROVISIONAL:
        authority.codes.append("status/provisional")
    if fixed[32] == "b":
        authority.codes.append("heading/undifferentiated")
    elif _names_a_thing(heading) and not kind and not authority.deleted:
        authority.entity = Entity()
    if not kind and fixed[14:16] in tables.SUBJECT_USES:
        authority.codes.append(f"subject-use/{tables.SUBJECT_USES[fixed[14:16]]}")


def _names_a_thing(heading: Heading) -> bool:
    """Tells whether a heading names a person, a body, a family, a place or an event, and no more.

    A place within a place, such as FAST's "England--Oxford", is a place.
    """
    own = ENTITY_TYPES[heading.entity_type]
    is_place = {part.mads_class for part in heading.components} == {"Geographic"}
    return bool(own.classes) and (heading.mads_class == own.mads_class or is_place)

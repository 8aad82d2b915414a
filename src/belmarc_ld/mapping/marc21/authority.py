"""Makes an Authority of a MARC 21 record: its leader, fixed data and heading, then each field."""

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.coverage import (
    LOST_TEXT,
    NO_ENTITY,
    NOT_IN_USE,
    PUBLISHED,
    Ledger,
    reported,
)
from belmarc_ld.mapping.marc21 import facts, identifiers, notes, tables, tracings
from belmarc_ld.mapping.marc21.headings import stores_punctuation
from belmarc_ld.mapping.marc21.reader import WITHHELD, Marc21Reader, is_understood
from belmarc_ld.mapping.marc21.repair import NAME
from belmarc_ld.mapping.marc21.subfields import LIMITS, REPEATED_LINK, limit_of, linked_tag, rule_of
from belmarc_ld.mapping.model import ENTITY_TYPES, Authority, Entity, Heading
from belmarc_ld.mapping.text.languages import language_tag, script_of_name
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc.authority import record_id
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record

_HANDLERS = identifiers.HANDLERS | facts.HANDLERS | notes.HANDLERS | tracings.HANDLERS
_HEADING_TAGS = frozenset(f"1{digits}" for digits in tables.HEADING_TAGS)
# What only a heading in use publishes. A reference or a deleted record keeps its notes.
_OF_A_LIVE_HEADING = frozenset(facts.HANDLERS | tracings.HANDLERS)
_OF_A_RECORD_IN_USE = frozenset({*identifiers.HANDLERS, *tables.CLASS_SYSTEMS})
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
    retagged = _with_unknown_heading(_with_linked_tags(record))  # by the rule that reads each field
    authority = None
    if identifier := record_id(record, findings):
        deleted = record.leader[5] in tables.DELETED
        authority = Authority(identifiers.compact_id(identifier), "authority", None, deleted)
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


def _with_linked_tags(record: Record) -> Record:
    """Gives each 880 the tag of the field that it repeats, so that it is read in the same way."""
    if record.field("880") is None:
        return record
    fields = []
    for field in record.fields:
        tag = linked_tag(field)
        has_twin = tag != field.tag and field.first("6")[4:6] != "00"
        fields.append(field._replace(tag=REPEATED_LINK if has_twin and tag[0] == "5" else tag))
    return record._replace(fields=tuple(fields))


def _with_unknown_heading(record: Record) -> Record:
    """Tags as 1XX a heading that the format does not define, and its variants and links alike."""
    tags = [field.tag for field in record.fields if field.tag[0] == "1"]
    unknown = [tag[1:] for tag in tags if rule_of(tag) is None]
    if not unknown or not _HEADING_TAGS.isdisjoint(tags):
        return record
    alike = {block + unknown[0] for block in "1457"}
    fields = (
        one._replace(tag=one.tag[0] + "XX") if one.tag in alike else one for one in record.fields
    )
    return record._replace(fields=tuple(fields))


def _read_record(reader: Marc21Reader, default_language: str) -> None:
    record, authority = reader.record, reader.authority
    reader.agency = identifiers.agency_of(record)
    reader.from_lc = identifiers.is_from_lc(record)
    reader.cancelled = identifiers.cancelled_addresses(record)
    reader.punctuated = stores_punctuation(record)
    _read_control_fields(reader)
    _read_headings(reader, default_language)
    identifiers.read_control_number(reader)
    is_in_use, is_shared = reader.is_in_use, "heading/undifferentiated" in authority.codes
    for index, field in enumerate(record.fields):
        if not is_in_use and field.tag in _OF_A_LIVE_HEADING:
            reader.mark(index, NOT_IN_USE)
            continue
        if field.tag in LIMITS and (limit := limit_of(field)):
            reader.withhold(WITHHELD, index, *limit)
        elif is_shared and field.tag in facts.HANDLERS:  # of which bearer of the name?
            reader.mark(index, NO_ENTITY)
        elif handler := _HANDLERS.get(field.tag):
            handler(reader, field, index)
        if authority.deleted and field.tag in _OF_A_RECORD_IN_USE:
            reader.mark(index, NOT_IN_USE)
        for position, (code, value) in enumerate(field.subfields):
            if code == "9" and is_understood(field.tag, value):
                reader.mark(index, PUBLISHED, position)
    if authority.heading:
        reader.settle_variants(authority.heading)


def _read_control_fields(reader: Marc21Reader) -> None:
    authority = reader.authority
    for index, field in enumerate(reader.record.fields):
        if field.tag == "005":
            reader.read_modified(field, index)
        elif field.tag == "008":
            entered = field.data[:6]
            authority.created = iso_date(("19" if entered >= _FIRST_YEAR else "20") + entered)
            if entered.strip(" |0") and not authority.created:
                reader.add_finding("bad-date", index, value=entered)
            kind = field.data[9:10].strip(" |")
            if kind and kind not in tables.KINDS_OF_RECORD:
                reader.add_finding("unknown-code", index, value=kind)


def _read_headings(reader: Marc21Reader, default_language: str) -> None:
    """Reads the 1XX and its forms in other scripts, with what 008 and 040 say of it."""
    record, authority = reader.record, reader.authority
    fields = [(field, at) for at, field in enumerate(record.fields) if field.tag in _HEADING_TAGS]
    first = fields[0][0] if fields else Field("")
    vocabulary = _vocabulary(record, first)
    authority.language = _language(reader, first, vocabulary) or default_language
    main = None
    for field, index in fields:
        heading = reader.heading(field, index)
        if heading is None:
            reader.mark(index, reported(LOST_TEXT))
        elif main is None:
            authority.heading, main = heading, (heading, field, index)
        else:
            tracings.add_other_heading(reader, heading, field, index)
    if main:
        heading, field, index = main
        _read_fixed_data(reader, heading, field, vocabulary)
        facts.read_name(reader, heading, field, index)
        reader.check_heading(heading, index)


def _vocabulary(record: Record, heading: Field) -> str:
    """Gives the vocabulary in 040 $f or 008/11. A name only suits the one in 008/11."""
    if named := plain((record.field("040") or Field("040")).first("f")):
        return "" if named == tables.GND_RULES else named
    fixed = record.control("008")
    is_name = heading.tag in ("100", "110", "111", "130", "151") and fixed[14:15] != "b"
    return "" if is_name else tables.THESAURI.get(fixed[11:12], "")


def _language(reader: Marc21Reader, heading: Field, vocabulary: str) -> str:
    """Gives the language in 040 $b, or else the likely one, or nothing."""
    record = reader.record
    source = record.field("040") or Field("040")
    if code := plain(source.first("b")):
        tag = language_tag(code)
        if tag:
            return tag
        if tag is None:
            reader.report("unknown-code", record.fields.index(source), "b", value=code)
    if script_of_name(heading.first("a")) not in ("", "Latn"):
        return ""  # a system's preset codes do not fit this heading
    agencies = record.control("003"), source.first("a")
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

"""Makes an Authority of a MARC 21 record: its leader, fixed data and heading, then each field."""

from belmarc_ld.mapping.coded import iso_date, iso_time
from belmarc_ld.mapping.coverage import (
    LOST_TEXT,
    NO_ENTITY,
    NOT_IN_USE,
    PUBLISHED,
    REPEATS,
    Ledger,
    reported,
)
from belmarc_ld.mapping.marc21 import facts, identifiers, notes, tables, tracings
from belmarc_ld.mapping.marc21.headings import stores_punctuation
from belmarc_ld.mapping.marc21.reader import Marc21Reader, is_understood
from belmarc_ld.mapping.marc21.repair import NAME
from belmarc_ld.mapping.marc21.subfields import LIMITS, REPEATED_LINK, limit_of, linked_tag, rule_of
from belmarc_ld.mapping.model import ENTITY_TYPES, Authority, Entity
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
_FIXED_LENGTH = 40


def published_id(record: Record) -> str:
    """Gives a record's 001 as its URI spells it."""
    return identifiers.compact_id(plain(record.control("001")))


def to_authority(
    record: Record,
    findings: list[RawFinding],
    *,
    default_language: str = "",
    ledger: Ledger | None = None,
) -> Authority | None:
    """Maps a record, or returns None and adds the finding for which it cannot be published."""
    ledger, start = ledger or Ledger(), len(findings)
    linked = retagged(record)
    authority = None
    if record_id(record, findings):
        authority = Authority(published_id(record), "authority", None)
        reader = Marc21Reader(authority, findings, ledger)
        _read_record(reader, linked, record, default_language)
        if authority.heading is None and not authority.deleted:
            findings.append(RawFinding("missing-heading", {}, "1XX"))
            authority = None
    ledger.close(NAME, linked, rule_of, findings, lost="" if authority else findings[-1].code)
    if linked is not record:
        _restore_tags(record, ledger, findings, start)
    return authority


def retagged(record: Record) -> Record:
    """Gives each field, in its place, the tag by whose rule it is read."""
    return _with_unknown_heading(_with_linked_tags(record))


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


def _restore_tags(record: Record, ledger: Ledger, findings: list[RawFinding], start: int) -> None:
    tags = [field.tag for field in record.fields]
    ledger.accounts = [
        one._replace(tag=tag) for one, tag in zip(ledger.accounts, tags, strict=True)
    ]
    ledger.notices = [one._replace(tag=tags[one.field_index]) for one in ledger.notices]
    findings[start:] = [
        one._replace(field=tags[one.field_index]) if one.field_index >= 0 else one
        for one in findings[start:]
    ]


def _read_record(reader: Marc21Reader, record: Record, typed: Record, language: str) -> None:
    authority, fixed = reader.authority, record.control("008").ljust(_FIXED_LENGTH)
    source = record.field("040") or Field("040")
    reader.agency = identifiers.agency_of(record)
    reader.from_lc = identifiers.is_from_lc(record)
    reader.cancelled = identifiers.cancelled_addresses(record)
    reader.punctuated = stores_punctuation(record)
    authority.deleted = record.leader[5] in tables.DELETED
    _read_control_fields(reader, record)
    headings = [(i, field) for i, field in enumerate(record.fields) if field.tag in _HEADING_TAGS]
    first = headings[0][1] if headings else Field("")
    named = plain(source.first("f"))
    vocabulary = "" if named == tables.GND_RULES else named or _thesaurus(fixed, first)
    authority.language = _stated_language(reader, record) or _likely_language(
        record, first, vocabulary, language
    )
    main = _read_headings(reader, headings)
    if authority.heading and main is not None:
        field = record.fields[main]
        _read_fixed_data(authority, record.leader, fixed, field, vocabulary)
        facts.read_name(reader, field, main)
        if reader.entity_type == "other":
            reader.ledger.notice(
                "unknown-heading-tag", field.tag, main, "", authority.heading.label
            )
        if not authority.heading.language and not authority.deleted:
            reader.ledger.notice("no-language", field.tag, main, "", authority.heading.label)
    identifiers.read_control_number(reader)

    is_live = authority.record_type == "authority" and not authority.deleted
    is_shared = "heading/undifferentiated" in authority.codes
    for index, field in enumerate(record.fields):
        if not is_live and field.tag in _OF_A_LIVE_HEADING:
            reader.mark(index, "", NOT_IN_USE)
            continue
        limit = limit_of(field) if field.tag in LIMITS else None
        if limit:
            reader.withhold(field, index, "", *limit)
        elif is_shared and field.tag in facts.HANDLERS:  # of which bearer of the name?
            reader.mark(index, "", NO_ENTITY)
        elif handler := _HANDLERS.get(field.tag):
            handler(reader, field, index)
        if authority.deleted and field.tag in _OF_A_RECORD_IN_USE:
            reader.mark(index, "", NOT_IN_USE)
        for position, (code, value) in enumerate(field.subfields):
            if code == "9" and is_understood(linked_tag(typed.fields[index]), value):
                reader.mark(index, position, REPEATS if field.tag == REPEATED_LINK else PUBLISHED)
    if authority.heading:
        _settle_variants(reader, typed)


def _read_control_fields(reader: Marc21Reader, record: Record) -> None:
    authority = reader.authority
    for index, field in enumerate(record.fields):
        if field.tag == "005":
            authority.modified = iso_time(field.data)
            if not authority.modified:
                reader.report("bad-date", field, index, "", value=field.data)
        elif field.tag == "008":
            entered = field.data[:6]
            authority.created = iso_date(("19" if entered >= _FIRST_YEAR else "20") + entered)
            if entered.strip(" |0") and not authority.created:
                reader.findings.append(RawFinding("bad-date", {"value": entered}, "008", index))
            kind = field.data[9:10].strip(" |")
            if kind and kind not in tables.KINDS_OF_RECORD:
                reader.findings.append(RawFinding("unknown-code", {"value": kind}, "008", index))


def _thesaurus(fixed: str, heading: Field) -> str:
    """008/11 of a name says only that it suits a thesaurus; a subject belongs to it."""
    is_name = heading.tag in ("100", "110", "111", "130", "151") and fixed[14] != "b"
    return "" if is_name else tables.THESAURI.get(fixed[11], "")


def _stated_language(reader: Marc21Reader, record: Record) -> str:
    source = record.field("040") or Field("040")
    if code := plain(source.first("b")):
        tag = language_tag(code)
        if tag is None:
            reader.report("unknown-code", source, record.fields.index(source), "b", value=code)
        elif tag:
            return tag
    return ""


def _likely_language(record: Record, heading: Field, vocabulary: str, default: str) -> str:
    """The language of a record with no 040 $b. A system's preset codes may not fit its heading."""
    if script_of_name(heading.first("a")) not in ("", "Latn"):
        return default
    agencies = record.control("003"), (record.field("040") or Field("040")).first("a")
    return (
        tables.CATALOGUE_LANGUAGES.get(record.control("008")[8:9])
        or tables.VOCABULARY_LANGUAGES.get(vocabulary)
        or ("" if tables.ENGLISH_AGENCIES.isdisjoint(agencies) else "en")
        or default
    )


def _read_headings(reader: Marc21Reader, fields: list[tuple[int, Field]]) -> int | None:
    """Reads the 1XX and its forms in other scripts, and returns the index of the first."""
    main = None
    for index, field in fields:
        heading = reader.heading(field, index)
        if heading is None:
            reader.mark(index, "", reported(LOST_TEXT))
        elif main is None:
            reader.authority.heading, main = heading, index
        else:
            tracings.add_other_heading(reader, heading, field, index)
    return main


def _read_fixed_data(
    authority: Authority, leader: str, fixed: str, field: Field, vocabulary: str
) -> None:
    heading = authority.heading
    assert heading is not None
    authority.record_type, kind = tables.KINDS_OF_RECORD.get(fixed[9], ("authority", ""))
    is_subdivision = field.tag[1:] in tables.SUBDIVISION_TAGS
    if is_subdivision and authority.record_type == "authority":
        kind = "heading/subdivision"
    shared = fixed[32] == "b"
    use = tables.SUBJECT_USES.get(fixed[14:16]) if not kind else None
    codes = (
        kind,
        leader[17] == "o" and "record/incomplete",
        fixed[33] in tables.PROVISIONAL and "status/provisional",
        shared and "heading/undifferentiated",
        use and f"subject-use/{use}",
    )
    authority.codes += [code for code in codes if code]
    authority.scheme = vocabulary or ENTITY_TYPES[heading.entity_type].scheme
    if is_subdivision:  # "History" may be both a heading and a subdivision
        authority.scheme = f"{vocabulary}-subdivisions" if vocabulary else "subdivisions"
    if tracings.names_a_thing(heading) and not (kind or shared or authority.deleted):
        authority.entity = Entity()


def _settle_variants(reader: Marc21Reader, record: Record) -> None:
    """Gives one literal one role: preferred before shown before hidden."""
    authority = reader.authority
    headings = (authority.heading, *authority.other_headings)
    preferred = {(one.label, one.language) for one in headings if one}
    taken = set(preferred)
    variants = []
    for variant in sorted(authority.variants, key=lambda variant: variant.hidden):
        literal, index = (variant.heading.label, variant.heading.language), variant.field_index
        field = record.fields[index]
        if literal not in taken:
            taken.add(literal)
            variants.append(variant._replace(tag=field.tag))
        elif literal in preferred and variant.tag[0] == "4":
            reader.report("variant-equals-heading", field, index, "", heading=literal[0])
        else:
            reader.mark(index, "", REPEATS)
    authority.variants = variants

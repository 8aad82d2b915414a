"""Turns a BELMARC or UNIMARC authority record into an Authority."""

from collections.abc import Collection

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.coverage import LOST_TEXT, NOT_IN_USE, SAYS_NOTHING, SURPLUS, Ledger
from belmarc_ld.mapping.model import ENTITY_TYPES, Authority, Entity, code_of
from belmarc_ld.mapping.rdf.codes import LABELS
from belmarc_ld.mapping.record_reader import RecordReader, record_id
from belmarc_ld.mapping.text.languages import is_written_in, language_tag, script_of_name
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.fields import (
    FIELDS,
    FieldRow,
    rule_of,
    unknown_row,
    withhold_cancelled,
)
from belmarc_ld.mapping.unimarc.heading_tags import row_of
from belmarc_ld.mapping.unimarc.headings import personal_names, read_heading
from belmarc_ld.mapping.unimarc.tables import FILL
from belmarc_ld.mapping.unimarc.tracings import add_other_heading, read_heading_links
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record


def to_authority(
    record: Record,
    findings: list[RawFinding],
    *,
    default_language: str = "",
    ledger: Ledger | None = None,
) -> Authority | None:
    """Maps a record; None, with the reason among the findings, if it cannot be published."""
    ledger, authority = ledger or Ledger(), None
    if identifier := record_id(record, findings):
        record_type = tables.RECORD_TYPES_BY_LEADER.get(record.leader[6], "authority")
        authority = Authority(identifier, record_type, None, record.leader[5] == "d")
        reader = RecordReader(record, authority, findings, ledger)
        _read_general_data(reader)
        _read_headings(reader, default_language)
        if authority.heading or authority.deleted:
            _read_fields(reader)
        else:
            findings.append(RawFinding("missing-heading", {}, "2XX"))
            authority = None
    ledger.close("unimarc", record, rule_of, findings, "" if authority else findings[-1].code)
    return authority


def _read_general_data(reader: RecordReader) -> None:
    seen = set()
    for field in reader.fields(("001", "005", "100")):
        if field.tag in seen:
            reader.mark(SURPLUS)
        elif field.tag == "005":
            reader.read_modified(field)
        elif field.tag == "100":
            _read_100(reader, field)
        seen.add(field.tag)


def _read_100(reader: RecordReader, field: Field) -> None:
    authority, data = reader.authority, field.first("a")
    authority.created = iso_date(data[:8])
    if data[:8].strip() and not authority.created:
        reader.report("bad-date", value=data[:8])
    # Koha writes the bibliographic layout, which has dates where the language belongs.
    bibliographic = not data[9:12].isalpha() and data[22:25].isalpha()
    code = data[22:25] if bibliographic else data[9:12]
    language = language_tag(code) if code.strip(FILL) else ""
    if language is None:
        reader.report("unknown-code", value=code)
    authority.language = language or ""
    if data[8:9] == "c" and not bibliographic:
        authority.codes.append("status/provisional")


def _read_headings(reader: RecordReader, default_language: str) -> None:
    """Reads the 2XX. Of several, the heading is the one in its language's usual script."""
    authority = reader.authority
    block = {at: field for at, field in enumerate(reader.record.fields) if field.tag[0] == "2"}
    known = {at: field for at, field in block.items() if field.tag in FIELDS}
    fields = known or {at: field for at, field in block.items() if unknown_row(field.tag)}
    if not authority.language or _is_miscoded(
        authority.language, default_language, fields.values()
    ):
        authority.language = default_language
    found = []
    for index, field in fields.items():
        reader.index = index
        if heading := read_heading(reader, field, row_of(field.tag)):
            found.append((heading, field, index))
            if field.first("5"):
                _read_kind_of_name(reader, field)
        else:
            reader.mark(LOST_TEXT)
    if not found:
        return
    found.sort(key=lambda candidate: "-" in candidate[0].language)
    heading, field, main_index = found[0]
    authority.heading = heading
    for other, _, index in found[1:]:
        reader.index = index
        add_other_heading(reader, other)
    reader.index = main_index
    reader.check_heading(heading)
    if f"code/heading/{heading.entity_type}" in LABELS:  # a type that its MADS class does not tell
        authority.codes.append(f"heading/{heading.entity_type}")
    if not reader.is_in_use:
        return
    read_heading_links(reader, field)
    if ENTITY_TYPES[heading.entity_type].classes and heading.mads_class != "ComplexSubject":
        authority.entity = Entity()
        if heading.entity_type == "person":
            reader.add_names(*personal_names(field), heading.language)
            reader.add_life(authority.entity, "f", field.first("f"))
        elif field.tag == "210":
            reader.add_meeting(field, "dfe", heading.language)


def _is_miscoded(language: str, default: str, fields: Collection[Field]) -> bool:
    """Tells whether 100 has a system's preset language, which the headings cannot be in."""
    if default in ("", language) or any(field.first("8") for field in fields):
        return False
    scripts = {script_of_name(field.first("a") or field.first("d")) for field in fields} - {""}
    return bool(scripts) and all(
        is_written_in(default, script) and not is_written_in(language, script) for script in scripts
    )


def _read_kind_of_name(reader: RecordReader, field: Field) -> None:
    """Reads the $5 by which the Sudoc says that a heading is a pseudonym or the like."""
    control = field.first("5")
    if control[0] in tables.NAME_KINDS and not control[1:].strip(FILL + "x"):
        reader.authority.codes.append(f"heading/{code_of(tables.NAME_KINDS[control[0]])}")
    elif control.strip(FILL + "xz"):
        reader.withhold("undefined-code", "5", control, at="5")
    else:
        reader.mark(SAYS_NOTHING, "5")


def _read_fields(reader: RecordReader) -> None:
    authority, heading = reader.authority, reader.authority.heading
    if authority.record_type != "authority":
        authority.codes.append(f"record/{authority.record_type}")
    if reader.record.leader[17] == "3":
        authority.codes.append("record/incomplete")
    is_variant = authority.record_type == "reference" and not authority.deleted
    meets = {
        "record": not authority.deleted,
        "concept": reader.is_in_use,
        "mads-class": bool(heading) and (authority.record_type == "authority" or is_variant),
    }
    for index, field in enumerate(reader.record.fields):
        reader.index = index
        row = FIELDS.get(field.tag) or _row_if_heading(reader, field)
        if row and row.handler:
            row.handler(reader, field)
            if row.needs and not meets[row.needs]:
                reader.mark(NOT_IN_USE)
    withhold_cancelled(reader)
    if heading:
        authority.scheme = authority.scheme or ENTITY_TYPES[heading.entity_type].scheme
        reader.settle_variants(heading)


def _row_if_heading(reader: RecordReader, field: Field) -> FieldRow | None:
    """Gives a row to a field of unknown tag, if it holds a heading and is no local note.

    It does if it ends in the digits of the record's own heading, or links to a record by id.
    """
    row = unknown_row(field.tag)
    is_own = reader.entity_type == "other" and reader.record.field("2" + field.tag[1:])
    if row and not is_own and not (field.tag[0] == "5" and field.first("3")):
        reader.mark(LOST_TEXT)
        return None
    return row

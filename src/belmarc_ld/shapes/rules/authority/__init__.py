"""Checks the rules that one authority record is enough to decide."""

from belmarc_ld.mapping.dialect import UNIMARC, dialect_of
from belmarc_ld.mapping.model import Authority
from belmarc_ld.mapping.unimarc.tables import NATIONAL_VOCABULARIES
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.shapes.rules.authority.coded_data import check_coded_data
from belmarc_ld.shapes.rules.authority.fields import check_fields
from belmarc_ld.shapes.rules.authority.headings import check_headings
from belmarc_ld.shapes.rules.authority.letters import check_letters
from belmarc_ld.shapes.rules.authority.structure import check_deletion_note, check_structure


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

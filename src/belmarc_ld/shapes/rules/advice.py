"""Adds to a finding about an unknown code where that stands, and what is likely meant."""

from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record

_USUAL_LANGUAGES = ("rus", "bel", "eng", "ukr", "pol", "ger", "fre", "lat")
_LANGUAGE_FIELDS = ("100", "101", "040", "377")


def with_subfield(finding: RawFinding, record: Record) -> RawFinding:
    """Leaves any other finding as it is. A language is suggested if only one is a letter away."""
    if finding.code != "unknown-code" or finding.field_index < 0:
        return finding
    field, value = record.fields[finding.field_index], finding.details["value"]
    code = next((code for code, text in field.subfields if value in text), "")
    details = {**finding.details, "where": f"{field.tag} ${code}" if code else field.tag}
    near = [one for one in _USUAL_LANGUAGES if sum(map(str.__eq__, one, value.lower())) >= 2]
    if len(value) == 3 and len(near) == 1 and (code == "8" or field.tag in _LANGUAGE_FIELDS):
        details |= {"remark": "likely", "likely": near[0]}
    return finding._replace(details=details)

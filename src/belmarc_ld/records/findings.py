"""Defines what a stage says about a record, before and after the rule registry words it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")


class RawFinding(NamedTuple):
    """Holds a rule's code and the values that its message quotes.

    The check fills in what it knows of the place, and the pipeline adds the rest.
    """

    code: str
    details: Mapping[str, str]
    field: str = ""  # a tag, or "LDR"
    field_index: int = -1  # in Record.fields, to tell repeated fields apart
    file: str = ""
    position: int = 0
    record: str = ""


@dataclass(frozen=True, slots=True)
class Finding:
    """Holds a finding as it is reported. `position` counts records in the file, from 1."""

    code: str
    severity: Severity
    file: str
    position: int
    record: str
    field: str
    message: str
    heading: str = ""  # of the record
    id: str = ""  # the same for as long as the field is
    status: str = "new"  # or "known" or "accepted"
    reason: str = ""  # for which it was accepted


@dataclass(frozen=True, slots=True)
class Summary:
    """Counts a run's records and findings.

    `records` is `published + left_out + replaced + hidden + held`.
    """

    records: int
    published: int
    left_out: int  # each is named in an error
    replaced: int  # by another version with the same id
    kept: int  # records that an update carried over from the last release
    errors: int
    warnings: int
    infos: int
    rules: Mapping[str, int]  # findings by code, the gravest and then the most frequent first
    conforms: bool | None  # to the SHACL shapes; None if they were not run
    hidden: int = 0  # by a flag of the library system
    living: int = 0  # published records of people who may be alive, of which details are withheld
    held: int = 0  # until the library approves them
    # Accepted findings are in no other count. Without a baseline, `new` is None.
    new: Mapping[str, int] | None = None  # by severity
    mended: int = 0
    accepted: int = 0

    def reaches(self, severity: str) -> bool:
        """Tells whether any finding is this severe or worse; with a baseline, any new one."""
        if severity not in SEVERITIES:
            return False
        every = {"error": self.errors, "warning": self.warnings, "info": self.infos}
        counts = every if self.new is None else self.new
        return any(counts.get(level) for level in SEVERITIES[: SEVERITIES.index(severity) + 1])


@dataclass(frozen=True, slots=True)
class Report:
    """Holds a run's summary, and its findings in the order of the input."""

    summary: Summary
    findings: tuple[Finding, ...]

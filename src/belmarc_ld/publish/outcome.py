"""Describes what a build did to its site."""

from dataclasses import dataclass
from typing import NamedTuple

from belmarc_ld.records.findings import Report


class Changes(NamedTuple):
    """Counts the headings, or the works, that a release changed. Each is counted once."""

    created: int = 0
    updated: int = 0
    deprecated: int = 0


@dataclass(frozen=True, slots=True, eq=False)
class BuildReport(Report):
    """Adds to a report what became of the site."""

    release: str  # the name of the release that is now current
    is_new: bool  # false if nothing had changed, so that no release was made
    headings: Changes
    works: Changes

    def __eq__(self, other: object) -> bool:
        """Compares the summary and the findings alone, as any report does."""
        if not isinstance(other, Report):
            return NotImplemented
        return (self.summary, self.findings) == (other.summary, other.findings)

"""Defines the failures that a user can cause or cure. Each message says in a line what to do."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from belmarc_ld.records.findings import Report


class BelmarcError(Exception):
    """The base of all expected failures."""

    exit_code = 2


class InputError(BelmarcError):
    """An input is missing, holds no records, or cannot be read without a guess."""


class SettingsError(BelmarcError):
    """A setting, a settings file or a file that a setting names is wrong."""


class SiteError(BelmarcError):
    """A site folder cannot be opened or written."""


class ReleaseRefusedError(BelmarcError):
    """A release was not made current. The one being served is untouched.

    `report` has the findings, unless the refusal came before any record was read.
    """

    exit_code = 1

    def __init__(self, *args: object, report: "Report | None" = None) -> None:
        super().__init__(*args)
        self.report = report


class ResourceError(BelmarcError):
    """The machine ran out of disk or memory, or refused a write."""

    exit_code = 1

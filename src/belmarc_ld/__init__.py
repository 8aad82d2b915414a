"""Publishes BELMARC and UNIMARC authority files as SKOS and MADS/RDF.

Only the names in `__all__` are public, and they keep working in every later release.
"""

from belmarc_ld.api import (
    approve,
    build,
    check,
    convert,
    convert_to_file,
    create_app,
    forget,
    harvest,
    move,
    publish_draft,
    restore,
    rollback,
    verify,
)
from belmarc_ld.errors import (
    BelmarcError,
    InputError,
    ReleaseRefusedError,
    ResourceError,
    SettingsError,
    SiteError,
)
from belmarc_ld.records.findings import Finding, Report, Summary
from belmarc_ld.records.progress import Progress
from belmarc_ld.settings import Settings, load_settings

__all__ = [
    "BelmarcError",
    "Finding",
    "InputError",
    "Progress",
    "ReleaseRefusedError",
    "Report",
    "ResourceError",
    "Settings",
    "SettingsError",
    "SiteError",
    "Summary",
    "approve",
    "build",
    "check",
    "convert",
    "convert_to_file",
    "create_app",
    "forget",
    "harvest",
    "load_settings",
    "move",
    "publish_draft",
    "restore",
    "rollback",
    "verify",
]

"""Remembers how far a site has harvested each of its OAI-PMH sources.

A release's manifest has the times up to which it holds all changes, so a rollback takes them back
too. A harvest that changes nothing makes no release, and notes its time in a file beside them.
"""

import json
from collections.abc import Mapping
from contextlib import suppress

from belmarc_ld.records.files import atomic_write
from belmarc_ld.store.folder import Release
from belmarc_ld.store.site import Site

_FILE = "harvests.json"


def harvest_times(site: Site, release: Release) -> dict[str, str]:
    """Returns for each source the provider's time up to which a release has its changes."""
    with suppress(OSError, ValueError, KeyError, TypeError):  # an earlier time only costs time
        note = json.loads((site.path / _FILE).read_bytes())
        if note["release"] == [release.name, release.manifest["created"]]:
            return dict(note["harvests"])
    return release.manifest.get("harvests", {})


def note_harvest_times(site: Site, release: Release, times: Mapping[str, str]) -> None:
    """Notes that a release is still up to date at these times."""
    note = {"release": [release.name, release.manifest["created"]], "harvests": times}
    with atomic_write(site.path / _FILE) as file:
        file.write(json.dumps(note, indent=1).encode() + b"\n")

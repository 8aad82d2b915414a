"""Describes an unfinished release to the functions that each add a part to it."""

from pathlib import Path
from typing import NamedTuple

from belmarc_ld.settings import Settings
from belmarc_ld.store.manifest import Manifest


class Draft(NamedTuple):
    """Tells a part's writer where to write and what it may read.

    By then the index, the feed, the stored records and the RDF dumps in `folder` are finished, and
    so is the work database. The triple store and the other parts are not.
    """

    folder: Path
    name: str  # of the release
    manifest: Manifest  # whole, but for the dumps that parts add
    settings: Settings
    work_db: Path

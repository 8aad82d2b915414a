"""Writes and reads how often a release uses each class and each property."""

import json
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.errors import SiteError

STATISTICS = "statistics.json"


class Statistics(NamedTuple):
    """Counts a graph's instances by class and its triples by property, each named by its IRI."""

    classes: dict[str, int]
    properties: dict[str, int]


def write_statistics(folder: Path, statistics: Statistics) -> None:
    """Writes the counts into a release folder."""
    (folder / STATISTICS).write_text(json.dumps(statistics._asdict(), sort_keys=True), "ascii")


def read_statistics(folder: Path) -> Statistics:
    """Reads the counts of a release. One of format 1 has none."""
    try:
        return Statistics(**json.loads((folder / STATISTICS).read_bytes()))
    except FileNotFoundError:
        return Statistics({}, {})
    except (OSError, ValueError, TypeError) as error:
        raise SiteError(f"cannot read {folder / STATISTICS}: {error}") from error

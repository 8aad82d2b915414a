"""Cuts the paths of a run into the units that a later build can reuse.

A path's own hash decides whether a unit ends with it, so a new record moves no border far from it.
Units are small, since a night's changes are scattered; a worker's job is a run of them.
"""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple
from zlib import crc32

from belmarc_ld.store.resources import PathRange

_FEWEST, _MOST = 12, 128  # paths in a unit
_ONE_IN = 12  # beyond the fewest, the chance that a path ends its unit


class Unit(NamedTuple):
    """Names a range of paths, all of headings or all of works."""

    span: PathRange
    size: int
    is_first: bool


def unit_jobs(db: sqlite3.Connection, job_size: int) -> Iterator[list[Unit]]:
    """Yields all units in the order of their paths, in runs of at least `job_size` paths."""
    job: list[Unit] = []
    size = 0
    for number, paths in enumerate(_cut(db)):
        job.append(Unit((paths[0], paths[-1]), len(paths), not number))
        if (size := size + len(paths)) >= job_size:
            yield job
            job, size = [], 0
    if job:
        yield job


def _cut(db: sqlite3.Connection) -> Iterator[list[str]]:
    paths: list[str] = []
    for (path,) in db.execute("SELECT path FROM heading ORDER BY path"):
        if paths and path.partition("/")[0] != paths[0].partition("/")[0]:
            yield paths
            paths = []
        paths.append(path)
        if len(paths) == _MOST or (len(paths) >= _FEWEST and not crc32(path.encode()) % _ONE_IN):
            yield paths
            paths = []
    if paths:
        yield paths

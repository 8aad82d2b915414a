"""Writes the whole graph in the formats other than Turtle, in a worker, and counts its triples."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.mapping.rdf.formats import FORMATS, serialize_fragments
from belmarc_ld.mapping.rdf.turtle import expand
from belmarc_ld.publish.dumps import DumpKey, DumpPart
from belmarc_ld.publish.gzip_parts import ByteRange, GzipFile, compress, inflate
from belmarc_ld.publish.part_cache import PartCache
from belmarc_ld.store.manifest import ALL
from belmarc_ld.store.statistics import Statistics

_PARTS_IN_A_JOB = 24
# In N-Triples no subject has a space in it, and no literal a line break.
_PROPERTY = re.compile(rb"\n[^ ]++ <([^>]++)")
_CLASS = re.compile(rb" <%s> <([^>\n]++)> \.\n" % re.escape(expand("rdf:type").encode()))


class Reserialized(NamedTuple):
    """Holds one part of the Turtle dump in the other formats."""

    key: bytes  # the digest of that part
    parts: list[DumpPart]
    statistics: Statistics


def format_jobs(turtle_dump: GzipFile) -> Iterator[list[ByteRange]]:
    """Divides the parts of the Turtle dump among jobs."""
    parts = list(turtle_dump.byte_ranges(1))
    for start in range(0, len(parts), _PARTS_IN_A_JOB):
        yield parts[start : start + _PARTS_IN_A_JOB]


def reserialize(reused: Path | None, job: list[ByteRange]) -> list[Reserialized]:
    """Writes each part in the other formats, unless the `reused` release has done that."""
    with closing(PartCache(reused)) as cache:
        return [_reserialize(cache, byte_range.read_deflated()) for byte_range in job]


def _reserialize(cache: PartCache, deflated: bytes) -> Reserialized:
    key = sha256(b"formats" + deflated).digest()[:16]
    if cached := cache.get(key):
        return Reserialized(key, cached.parts, Statistics(*cached.result))
    turtle = inflate(deflated).decode()
    fragments = serialize_fragments(turtle, (name for name in FORMATS if name != "turtle"))
    parts: list[DumpPart] = [(DumpKey(ALL, n), compress(text)) for n, text in fragments.items()]
    lines = b"\n" + fragments["ntriples"]
    classes, properties = (
        {iri.decode(): count for iri, count in Counter(pattern.findall(lines)).items()}
        for pattern in (_CLASS, _PROPERTY)
    )
    return Reserialized(key, parts, Statistics(classes, properties))

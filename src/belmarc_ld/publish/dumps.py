"""Writes the files of a release that are for download, once it is live."""

import json
import marshal
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial
from zlib import crc32

from belmarc_ld.mapping.uris import CODE
from belmarc_ld.publish import bilingual
from belmarc_ld.publish.dump_files import DumpKey, DumpWriter
from belmarc_ld.publish.dump_parts import PARTS, Job, Unit, dump_units, graph_parts, open_merged
from belmarc_ld.publish.gzip_parts import Part, compress
from belmarc_ld.publish.linksets import write_links
from belmarc_ld.publish.run import CHUNK
from belmarc_ld.publish.workers import Workers
from belmarc_ld.records.progress import Progress
from belmarc_ld.store import databases
from belmarc_ld.store.code_resources import CodeResources, Credits
from belmarc_ld.store.damage import damaged_dumps
from belmarc_ld.store.databases import batches
from belmarc_ld.store.dump_kinds import dump_name
from belmarc_ld.store.feed import patch_name
from belmarc_ld.store.manifest import ALL, BILINGUAL, SCHEME, SKOS, DumpList
from belmarc_ld.store.packing import pack
from belmarc_ld.store.release import CHANGES, DUMP_LIST, DUMPS, Release
from belmarc_ld.store.resources import top_concepts
from belmarc_ld.store.site import Site, link_or_copy, manifest_of, put_in_place

_FEWEST, _MOST = 16, 128  # paths in a unit
_ONE_IN = 16  # beyond the fewest, the chance that a path ends its unit


def write_due_dumps(
    release: Release, site: Site, workers: Workers, progress: Progress, *, damaged: bool
) -> None:
    """Writes a release's dumps, unless it has them, or the last are younger than `dump_hours`.

    A history begins with a dump as its first patch, so that one is always due.
    """
    first = Release(
        release.site, manifest_of(release.database(), int(release.manifest["history_from"]))
    )
    patch = release.site / CHANGES / patch_name(first.name, "added")
    if not patch.exists():
        if not first.dumps(first.name)["dumps"]:
            write_dumps(first, site, workers, progress)
        linked = site.scratch_folder() / patch.name
        link_or_copy(release.site / DUMPS / first.name / dump_name(ALL, "ntriples"), linked)
        put_in_place(linked, patch)
    last, hours = release.dumps(), release.manifest["dump_hours"]
    if damaged or not last["release"]:
        write_dumps(release, site, workers, progress)
    elif last["release"] != release.name:
        age = datetime.now(UTC) - datetime.fromisoformat(last["created"])
        if not hours or age >= timedelta(hours=hours):
            write_dumps(release, site, workers, progress)


def write_dumps(release: Release, site: Site, workers: Workers, progress: Progress) -> None:
    """Writes the dumps aside, and moves them into the site. It copies what the last ones have."""
    scratch, manifest, index = site.scratch_folder(), release.manifest, release.index()
    progress.stage("Writing dumps", sum(manifest["counts"].values()) - release.triple_count)
    last = release.dumps()
    reused = release.site / DUMPS / last["release"]
    is_sound = (reused / PARTS).exists() and not damaged_dumps(release.site, last, thorough=True)
    job = Job(release, scratch / "merged.sqlite", reused if is_sound else None)
    writer = DumpWriter(scratch / DUMPS)
    credits = Credits(manifest["title"], manifest["publisher"], manifest["licence"])
    codes = CodeResources(release.base, release.codes.captions, credits)
    used: defaultdict[str, set[str]] = defaultdict(set)  # the codes that SKOS mentions, by scheme
    with (
        closing(open_merged(job, databases.create)) as merged,
        closing(databases.create(writer.folder / PARTS)) as parts,
    ):
        bilingual.merge_parallels(merged)
        parts.execute("CREATE TABLE part (key BLOB PRIMARY KEY, entry BLOB) WITHOUT ROWID")
        for units in workers.map(partial(dump_units, job), _jobs(index.paths())):
            for key, unit_parts, terms, size in units:
                entry = pack(marshal.dumps((writer.add(unit_parts), terms)))
                parts.execute("INSERT OR IGNORE INTO part VALUES (?, ?)", (key, entry))
                for scheme, paths in terms.items():
                    used[scheme].update(paths)
                progress.advance(size)
        parts.commit()
        for paths in batches(index.code_paths(), CHUNK):
            documents = filter(None, map(index.document, paths))
            writer.add(graph_parts("".join([one.resource.turtle() for one in documents])))
        writer.add(_skos_codes(codes, used, merged))
        writer.add(bilingual.scheme_parts(merged, codes))
    writer.credit_works(release.base, credits)
    writer.close()
    beacons, linksets = write_links(release, writer.folder)
    files = [*writer.listing(), *beacons]
    listed = DumpList(
        release=release.name, created=manifest["created"], dumps=files, linksets=linksets
    )
    (writer.folder / DUMP_LIST).write_text(json.dumps(listed, indent=1) + "\n", "ascii")
    put_in_place(writer.folder, release.site / DUMPS / release.name)


def _jobs(paths: Iterable[str]) -> Iterator[list[Unit]]:
    """Cuts the paths into the units that the next dumps can copy, in runs of a job's size.

    A path's own hash decides whether a unit ends with it, so a new record moves no border far from
    it. Units are small, since a night's changes are scattered.
    """
    job: list[Unit] = []
    unit: list[str] = []
    size, is_first = 0, True
    for path in paths:
        if len(unit) == _MOST or (len(unit) >= _FEWEST and not crc32(path.encode()) % _ONE_IN):
            job.append(Unit((unit[0], unit[-1]), len(unit), is_first))
            size, unit, is_first = size + len(unit), [], False
        if size >= CHUNK:
            yield job
            job, size = [], 0
        unit.append(path)
    if unit:
        yield [*job, Unit((unit[0], unit[-1]), len(unit), is_first)]


def _skos_codes(
    codes: CodeResources, by_scheme: Mapping[str, set[str]], merged: sqlite3.Connection
) -> Iterator[tuple[DumpKey, Part]]:
    """Yields the schemes, classes and codes with which each dump of SKOS alone ends."""

    def part(used: Iterable[str], tops: Mapping[str, list[str]]) -> Part:
        return compress(
            "".join([one.turtle("skos") for one in codes.resources(used, tops)]).encode()
        )

    used, tops = set[str]().union(*by_scheme.values()), top_concepts(merged)
    yield DumpKey(SKOS), part(used, tops)
    uncoded = (path for path in used if not path.startswith(CODE))
    yield DumpKey(BILINGUAL), part(uncoded, top_concepts(merged, bilingual.TOPS))
    for scheme, paths in by_scheme.items():
        if scheme:
            yield DumpKey(SCHEME, scheme=scheme), part(paths, tops)

"""Writes the files of a release that are for download, once it is live."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from hashlib import sha256
from itertools import islice
from os.path import commonprefix
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

from msgspec import msgpack

from belmarc_ld.links.outside.sssom.terms import IS_IDENTITY, source_of
from belmarc_ld.mapping.outside_ids import comparable_uri
from belmarc_ld.mapping.rdf.formats import FORMATS, serialize_fragments
from belmarc_ld.mapping.rdf.framing import CONTEXT_PATH, frame
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import CODE
from belmarc_ld.publish import bilingual
from belmarc_ld.publish.bilingual import Merged, merged_concepts, thesauri
from belmarc_ld.publish.dump_files import (
    DumpKey,
    DumpPart,
    DumpWriter,
    Part,
    StoredPart,
    compress,
    describe_dump,
    file_name,
)
from belmarc_ld.publish.heading_table import table_head, table_rows
from belmarc_ld.publish.marc_dump import iso2709
from belmarc_ld.publish.run import CHUNK
from belmarc_ld.publish.workers import Workers
from belmarc_ld.records.progress import Progress
from belmarc_ld.settings import in_language
from belmarc_ld.store import databases, schema
from belmarc_ld.store.code_resources import CodeResources, Credits
from belmarc_ld.store.damage import damaged_dumps
from belmarc_ld.store.databases import batches
from belmarc_ld.store.feed import patch_name
from belmarc_ld.store.index import Index, public_record, served_turtle
from belmarc_ld.store.manifest import (
    ALL,
    BEACON,
    BILINGUAL,
    DUMP_KINDS,
    HEADINGS,
    LINES,
    RECORDS,
    SCHEME,
    SKOS,
    WORKS,
    Dump,
    DumpList,
    Linkset,
    dump_name,
    manifest_of,
)
from belmarc_ld.store.packing import pack, to_json, unpack
from belmarc_ld.store.release import CHANGES, DUMP_LIST, DUMPS, Release
from belmarc_ld.store.resources import PathRange, Resource, ResourceRow, resource_of, top_concepts
from belmarc_ld.store.schema import PUBLIC, connect
from belmarc_ld.store.site import Site, link_or_copy, put_in_place

PARTS = "parts.sqlite"  # says where in the dumps beside it the parts of each unit lie

# The key of a unit, its parts, the codes that its SKOS mentions by scheme, and its size.
UnitOutput = tuple[bytes, list[DumpPart], dict[str, list[str]], int]

_FEWEST, _MOST = 16, 128  # paths in a unit
_ONE_IN = 16  # beyond the fewest, the chance that a path ends its unit


class Job(NamedTuple):
    """Holds all that the parts depend on, beside their units."""

    release: Release
    merged: Path  # the scratch database of `merge_parallels`
    reused: Path | None  # the folder of some sound dumps


class Unit(NamedTuple):
    """Names a range of paths."""

    span: PathRange
    size: int
    is_first: bool


def open_merged(job: Job, opener: Callable[[Path], sqlite3.Connection]) -> sqlite3.Connection:
    """Opens the scratch database of a job, with the views of its release."""
    db = opener(job.merged)
    schema.attach(db, job.release.site, schema.PUBLIC)
    schema.show_release(db, schema.PUBLIC, job.release.number)
    db.execute("CREATE TEMP VIEW top AS SELECT row_id, scheme FROM heading WHERE is_top")
    return db


def dump_units(job: Job, units: list[Unit]) -> list[UnitOutput]:
    """Gives the parts of a run of units."""
    release, span, outputs = job.release, (units[0].span[0], units[-1].span[1]), []
    with closing(open_merged(job, databases.read)) as db:
        remaining = Index(db, release.codes).resource_rows("h.path BETWEEN ? AND ?", *span)
        merged = merged_concepts(db, span)
        for unit in units:
            inputs = list(islice(remaining, unit.size))
            key = _key(release, unit, inputs, merged)
            if not (found := _find(job.reused, key)):
                members = [resource_of(ResourceRow.read(*row), release.uris) for row in inputs]
                found = list(_parts(release, unit, members, merged)), _skos_terms(members)
            outputs.append((key, *found, unit.size))
    return outputs


def graph_parts(turtle: str) -> Iterator[DumpPart]:
    """Yields some of the graph in each format."""
    for name, text in serialize_fragments(turtle, FORMATS).items():
        yield DumpKey(ALL, name), compress(text)


def _parts(
    release: Release, unit: Unit, members: list[Resource], merged: Mapping[int, Merged]
) -> Iterator[DumpPart]:
    """Yields a unit's share of each dump. It may depend on nothing but what `_key` hashes."""
    yield from graph_parts("".join([one.turtle() for one in members]))
    by_scheme: defaultdict[str, list[str]] = defaultdict(list)
    for one in members:
        if one.record_type != "work":
            by_scheme[one.scheme].append(one.turtle("skos"))
    for scheme, texts in by_scheme.items():
        yield DumpKey(SKOS), (part := compress("".join(texts).encode()))
        if scheme:
            yield DumpKey(SCHEME, scheme=scheme), part
    for key, turtle in thesauri(members, merged, release.uris).items():
        yield key, compress(turtle.encode())
    if works := "".join([one.turtle() for one in members if one.record_type == "work"]):
        yield DumpKey(WORKS), compress(works.encode())
    lines = [_line(one, release) for one in members if one.record_type not in ("work", "cited")]
    yield DumpKey(LINES), compress("".join(lines).encode())
    language = release.manifest["language"]
    head = table_head(language) if unit.is_first else b""
    yield DumpKey(HEADINGS), compress(head + table_rows(members, release.uris, language))
    yield (
        DumpKey(RECORDS),
        compress(iso2709(filter(None, (public_record(one.own) for one in members)))),
    )


def _line(one: Resource, release: Release) -> str:
    """Writes a heading as its JSON-LD document has it, but for the address of the context."""
    tree = frame(served_turtle(one, release.codes, release.uris), release.uris.of(one.path))
    return to_json({**tree, "@context": release.base + CONTEXT_PATH}) + "\n"


def _skos_terms(members: list[Resource]) -> dict[str, list[str]]:
    by_scheme: defaultdict[str, set[str]] = defaultdict(set)
    for one in members:
        if one.record_type != "work":
            by_scheme[one.scheme].update(one.own.mentioned("skos"))
    return {scheme: sorted(paths) for scheme, paths in by_scheme.items()}


def _key(release: Release, unit: Unit, inputs: list[Any], merged: Mapping[int, Merged]) -> bytes:
    """Hashes all that a unit is made from."""
    values: list[Any] = [release.manifest["digest"], release.manifest["language"], unit.is_first]
    values += ((row, merged.get(row[0])) for row in inputs)
    return sha256(msgpack.encode(values)).digest()[:16]


def _find(folder: Path | None, key: bytes) -> tuple[list[DumpPart], dict[str, list[str]]] | None:
    """Finds the parts of a unit in earlier dumps. A damaged table only costs time."""
    if not folder:
        return None
    with suppress(Exception), closing(databases.read(folder / PARTS)) as db:
        for entry in databases.column(db, "SELECT entry FROM part WHERE key = ?", key):
            places, terms = msgpack.decode(unpack(entry))
            dumps = [(DumpKey(*dump), place) for dump, *place in places]
            return [
                (dump, StoredPart(f"{folder}/{file_name(dump)}", *at)) for dump, at in dumps
            ], terms
    return None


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
    is_withdrawn = "" < release.manifest["restored"] < last["release"] < release.name  # by rollback
    if damaged or is_withdrawn or not last["release"]:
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
                entry = pack(msgpack.encode((writer.add(unit_parts), terms)))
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


MOST_SOURCES = 100  # the largest get linksets and BEACON files, so that the listing stays short


def write_links(release: Release, folder: Path) -> tuple[list[Dump], list[Linkset]]:
    """Writes the BEACON files into a folder, and counts the links to each source."""
    dumps, linksets = [], []
    with closing(connect(release.site, PUBLIC, release.number)) as db:
        db.create_function("source_of", 1, lambda uri: source_of(uri).name, deterministic=True)
        db.create_function("canonical_uri", 1, comparable_uri, deterministic=True)
        db.execute(
            """CREATE TEMP TABLE outside_link AS
               SELECT source_of(uri) AS source, uri, property, path
               FROM outside CROSS JOIN heading USING (row_id)
               WHERE NOT deleted AND (record_type = 'authority' OR property = 'owl:sameAs')"""
        )
        db.execute("CREATE INDEX temp.outside_link_source ON outside_link (source, uri, path)")
        largest = f"""SELECT source, min(uri), max(uri) FROM outside_link GROUP BY source
                      ORDER BY count(*) DESC, source LIMIT {MOST_SOURCES}"""
        for source, first, last in sorted(db.execute(largest)):
            uri_space = _uri_space(first, last)
            query = "SELECT property, count(*) FROM outside_link WHERE source = ? GROUP BY property"
            linksets += [
                Linkset(source=source, property=name, uri_space=uri_space, triples=count)
                for name, count in db.execute(query, (source,))
            ]
            dumps += _write_beacon(release, folder, db, source, uri_space)
    return dumps, linksets


def _uri_space(first: str, last: str) -> str:
    """Gives how all the URIs of a source begin, by the first and the last of them."""
    prefix = source_of(first).prefix
    shared = commonprefix([first, last, prefix])  # noqa: RUF071
    return shared if shared == prefix else shared[: shared.rfind("/") + 1]


def _write_beacon(
    release: Release, folder: Path, db: sqlite3.Connection, source: str, uri_space: str
) -> list[Dump]:
    """Lists the source's ids that are the same as a heading, each with that heading's id."""
    links = f"FROM outside_link WHERE source = ? AND {IS_IDENTITY}"
    first = db.execute(f"SELECT uri {links}", (source,)).fetchone()
    if not first:
        return []
    known = source_of(first[0])
    prefix, suffix = known.prefix if known.is_registry else uri_space, known.suffix
    manifest, base, kind = release.manifest, release.base, DUMP_KINDS[BEACON]
    path = folder / file_name(DumpKey(BEACON, scheme=source))
    # Without a template, BEACON would escape a slash or a hash in an id.
    is_plain = known.is_registry and not suffix
    may_have_slash = release.uris.has_names or any(manifest["sources"])
    fields = {
        "FORMAT": "BEACON",
        "PREFIX": prefix if is_plain else f"{prefix}{{+ID}}{suffix}",
        "TARGET": release.uris.space + ("{+ID}" if may_have_slash else "{ID}"),
        "NAME": plain(in_language(manifest["title"])[1]),
        "INSTITUTION": plain(manifest["publisher"]),
        "DESCRIPTION": kind.description.format(source),
        "HOMEPAGE": base,
        "FEED": f"{base}{DUMPS}/{path.name}",
    }
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"#{name}: {value}\n" for name, value in fields.items() if value)
        file.write("\n")
        query = f"SELECT DISTINCT canonical_uri(uri), path {links} ORDER BY 1, 2"
        for uri, own in db.execute(query, (source,)):
            if identifier := uri.removeprefix(prefix).removesuffix(suffix):
                file.write(f"{identifier}||{release.uris.local_name(own)}\n")
    return [describe_dump(path, BEACON, kind.format, kind.media_type, source)]

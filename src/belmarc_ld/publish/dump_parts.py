"""Makes, in a worker, the share that some headings have in each dump, or finds it in the last."""

import marshal
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from belmarc_ld.mapping.rdf.formats import FORMATS, serialize_fragments
from belmarc_ld.mapping.rdf.framing import CONTEXT_PATH, frame
from belmarc_ld.publish.bilingual import Merged, merged_concepts, thesauri
from belmarc_ld.publish.dump_files import DumpKey, DumpPart, file_name
from belmarc_ld.publish.gzip_parts import StoredPart, compress
from belmarc_ld.publish.heading_table import table_head, table_rows
from belmarc_ld.publish.marc_dump import iso2709
from belmarc_ld.store import databases, schema
from belmarc_ld.store.documents import public_record, served_turtle
from belmarc_ld.store.dump_kinds import HEADINGS, LINES, RECORDS
from belmarc_ld.store.index import Index
from belmarc_ld.store.manifest import ALL, SCHEME, SKOS, WORKS
from belmarc_ld.store.packing import to_json, unpack
from belmarc_ld.store.release import Release
from belmarc_ld.store.resources import Ingredients, PathRange, Resource, resource_of

PARTS = "parts.sqlite"  # says where in the dumps beside it the parts of each unit lie

# The key of a unit, its parts, the codes that its SKOS mentions by scheme, and its size.
UnitOutput = tuple[bytes, list[DumpPart], dict[str, list[str]], int]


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
        remaining = Index(db, release.codes).ingredients("h.path BETWEEN ? AND ?", *span)
        merged = merged_concepts(db, span)
        for unit in units:
            inputs = list(islice(remaining, unit.size))
            key = _key(release, unit, inputs, merged)
            if not (found := _find(job.reused, key)):
                members = [resource_of(one, release.uris) for one in inputs]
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


def _key(
    release: Release, unit: Unit, inputs: list[Ingredients], merged: Mapping[int, Merged]
) -> bytes:
    """Hashes all that a unit is made from."""
    values: list[Any] = [release.manifest["digest"], release.manifest["language"], unit.is_first]
    for one in inputs:
        *plain, links = merged.get(one.row_id, Merged())
        values += one[1:-3], [*map(tuple, one.neighbours)], plain, [*map(tuple, links)]
    return sha256(marshal.dumps(values, 2)).digest()[:16]  # version 2 has no references


def _find(folder: Path | None, key: bytes) -> tuple[list[DumpPart], dict[str, list[str]]] | None:
    """Finds the parts of a unit in earlier dumps. A damaged table only costs time."""
    if not folder:
        return None
    with suppress(Exception), closing(databases.read(folder / PARTS)) as db:
        for entry in databases.column(db, "SELECT entry FROM part WHERE key = ?", key):
            places, terms = marshal.loads(unpack(entry))
            dumps = [(DumpKey(*dump), place) for dump, *place in places]
            return [
                (dump, StoredPart(f"{folder}/{file_name(dump)}", *at)) for dump, at in dumps
            ], terms
    return None

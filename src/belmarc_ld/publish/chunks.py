"""Pass two of a build, in a worker: makes everything that a release needs of some units."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.links.hidden import fields_citing_hidden
from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.uris import CLASS
from belmarc_ld.publish.bilingual import Merged, merged_concepts, thesauri
from belmarc_ld.publish.differences import ChunkChanges, Differences
from belmarc_ld.publish.dumps import WHOLE, DumpKey, DumpPart
from belmarc_ld.publish.gzip_parts import Part, compress
from belmarc_ld.publish.part_cache import PartCache
from belmarc_ld.publish.units import Unit
from belmarc_ld.records.model import Record
from belmarc_ld.shapes.engines import ShapeResult, validate
from belmarc_ld.store import databases
from belmarc_ld.store.code_resources import CodeResources
from belmarc_ld.store.documents import Document, digest
from belmarc_ld.store.folder import DELETIONS, RECORDS
from belmarc_ld.store.index import Index
from belmarc_ld.store.manifest import SCHEME, SKOS, WORKS
from belmarc_ld.store.packing import pack_values, stored_json_line, to_json, unpack_record
from belmarc_ld.store.resources import (
    Ingredients,
    PathRange,
    Resource,
    ingredients,
    resource_of,
    stored_records,
    surroundings,
)


class Chunk(NamedTuple):
    """Holds one unit's headings or works, for the dumps to take their share.

    A share may depend on nothing else, since the next build reuses it while all this is the same.
    """

    base: str
    resources: list[Resource]
    public_records: Mapping[int, Record]  # by row id; works have none
    merged: Mapping[int, Merged]  # by row id
    language: str  # the setting
    is_first: bool


ChunkDump = Callable[[Chunk], Iterable[tuple[DumpKey, Part]]]


class ChunkContext(NamedTuple):
    """Holds all that a job's output depends on, beside its units."""

    work_db: Path
    code_resources: CodeResources
    engine: str
    privacy: Privacy
    last_index: Path | None
    reused: Path | None  # the folder of that release, if its work may be reused
    same_base: bool
    continues_feed: bool
    language: str
    dumps: tuple[ChunkDump, ...]


class Mentions(NamedTuple):
    """Holds the paths of the schemes, classes and codes that a unit mentions."""

    terms: Sequence[str] = ()
    skos_terms: Sequence[tuple[str, Sequence[str]]] = ()  # by the heading's scheme
    classes: Sequence[tuple[str, int]] = ()  # each with the heading's place in the unit


class UnitOutput(NamedTuple):
    """Holds a unit's parts of the dumps, and its documents unless the last release has them."""

    key: bytes  # the digest of all that it is made from
    dumps: list[DumpPart]
    documents: list[tuple[str, bytes, bytes]]
    mentions: Mentions = Mentions()
    reused_span: PathRange | None = None


@dataclass(slots=True)
class JobOutput:
    """Holds a job's share of each file of the release."""

    resources: int
    units: list[UnitOutput]
    shape_results: list[ShapeResult]
    changes: ChunkChanges
    records: dict[str, Part] = field(default_factory=dict)  # by the name of their file
    classed: list[tuple[str, int]] = field(default_factory=list)


def publish_units(context: ChunkContext, units: list[Unit]) -> JobOutput:
    """Makes the documents, dump parts, stored records and changes of a run of units.

    A unit that the last release made of the same input has no changes, and conformed to the shapes.
    """
    base, span = context.code_resources.base, (units[0].span[0], units[-1].span[1])
    stored: defaultdict[str, list[bytes]] = defaultdict(list)
    records: dict[int, bytes] = {}  # packed
    outputs, classed = [], []
    with (
        closing(databases.read(context.work_db)) as db,
        closing(PartCache(context.reused)) as cache,
        _describing(context) as describer,
    ):
        db.execute("PRAGMA cache_size = -32768")  # each query meets the same headings
        for row in stored_records(db, span):
            line = stored_json_line(row.packed, row.file, row.position)
            stored[DELETIONS if row.deleted else RECORDS].append(line)
            records[row.row_id] = row.packed
        remaining, merged = ingredients(db, span), merged_concepts(db, span)
        citing = fields_citing_hidden(db, span)
        for unit in units:
            inputs = list(islice(remaining, unit.size))
            key = _unit_key(unit, inputs, merged, records, citing)
            if cached := cache.get(key):
                done = UnitOutput(key, cached.parts, [], Mentions(*cached.result), unit.span)
            else:
                members = [resource_of(one, base) for one in inputs]
                public = _public_records(members, records, citing, context.privacy)
                chunk = Chunk(base, members, public, merged, context.language, unit.is_first)
                done = describer.describe(key, members, public, citing)
                done.dumps.extend(part for dump in context.dumps for part in dump(chunk))
                done = done._replace(mentions=_mentions(members))
            outputs.append(done)
            classed += [(path, inputs[place].row_id) for path, place in done.mentions.classes]
        output = describer.output(sum(unit.size for unit in units), outputs)
    output.records = {name: compress(b"".join(lines)) for name, lines in stored.items()}
    output.classed = classed
    return output


def publish_codes(context: ChunkContext, codes: list[Resource]) -> JobOutput:
    """Makes the documents, Turtle and changes of some schemes, classes and codes."""
    with _describing(context) as describer:
        key = _digest(to_json(codes))
        return describer.output(len(codes), [describer.describe(key, codes, {}, ())])


class _Describer:
    """Makes what headings, works and codes all get: a document, a check, and the full Turtle."""

    def __init__(self, context: ChunkContext, differences: Differences) -> None:
        self._context, self._differences = context, differences
        self._label_triples = lru_cache(maxsize=None)(context.code_resources.label_triples)
        self._turtle: list[str] = []

    def describe(
        self,
        key: bytes,
        members: list[Resource],
        records: Mapping[int, Record],
        citing: Container[int],
    ) -> UnitOutput:
        base = self._context.code_resources.base
        documents, descriptions = [], []
        for one in members:
            terms = "".join(map(self._label_triples, one.terms()))
            document = Document.of(one, surroundings(one, base), terms, records.get(one.row_id))
            descriptions.append(document.description())
            fingerprint = digest(descriptions[-1])
            documents.append((one.path, fingerprint, document.pack()))
            self._differences.compare(one, document, fingerprint, may_lose=one.row_id in citing)
        self._turtle.append("".join(descriptions))
        return UnitOutput(key, [(WHOLE, compress(self._turtle[-1].encode()))], documents)

    def output(self, count: int, units: list[UnitOutput]) -> JobOutput:
        """Checks the shapes of all that was described at once, since each call has its cost."""
        results = validate("".join(self._turtle), self._context.engine) if self._turtle else []
        return JobOutput(count, units, results, self._differences.changes())


@contextmanager
def _describing(context: ChunkContext) -> Iterator[_Describer]:
    with ExitStack() as stack:
        last = None
        if context.last_index:
            last = stack.enter_context(closing(Index.open(context.last_index)))
        patches_store = context.reused is not None
        differences = Differences(
            last, context.same_base, context.continues_feed, patches_store, context.privacy
        )
        yield _Describer(context, differences)


def _unit_key(
    unit: Unit,
    inputs: list[Ingredients],
    merged: Mapping[int, Merged],
    records: Mapping[int, bytes],
    citing: Mapping[int, set[int]],
) -> bytes:
    """Hashes all that a unit is made from, but for row ids, which follow the order of the input."""
    values: list[object] = [unit.is_first]
    for row_id, *columns, neighbours, outside, details in inputs:
        values += columns, records.get(row_id), [*map(tuple, neighbours)], outside
        values.append([tuple(detail._replace(source=0)) for detail in details])
        values.append(sorted(citing.get(row_id, ())))
        if concept := merged.get(row_id):
            *plain, links = concept
            values.append((plain, [*map(tuple, links)]))
    return _digest(values)


def _digest(values: object) -> bytes:
    return sha256(pack_values(values)).digest()[:16]  # most processors have instructions for it


def _mentions(members: list[Resource]) -> Mentions:
    by_scheme: defaultdict[str, set[str]] = defaultdict(set)
    classes = []
    for place, one in enumerate(members):
        if one.record_type != "work":
            by_scheme[one.scheme].update(one.terms("skos"))
            classes += [(term, place) for term in one.own.terms if term.startswith(CLASS)]
    terms = sorted({term for one in members for term in one.terms()})
    return Mentions(terms, [(code, sorted(paths)) for code, paths in by_scheme.items()], classes)


def _public_records(
    members: list[Resource],
    packed: Mapping[int, bytes],
    citing: Mapping[int, set[int]],
    privacy: Privacy,
) -> dict[int, Record]:
    public = {}
    for one in members:
        if one.record_type != "work" and one.row_id in packed:
            form = public_form(unpack_record(packed[one.row_id]), privacy)
            public[one.row_id] = form.without(citing.get(one.row_id, ()))
    return public


def skos_dumps(chunk: Chunk) -> Iterator[tuple[DumpKey, Part]]:
    """Yields the chunk's headings without MADS, for the SKOS dump and for each scheme's."""
    by_scheme: defaultdict[str, list[str]] = defaultdict(list)
    for one in chunk.resources:
        if one.record_type != "work":
            by_scheme[one.scheme].append(one.turtle("skos"))
    for scheme, members in by_scheme.items():
        part = compress("".join(members).encode())
        yield DumpKey(SKOS), part
        if scheme:
            yield DumpKey(SCHEME, scheme=scheme), part


def bilingual_dump(chunk: Chunk) -> Iterator[tuple[DumpKey, Part]]:
    """Yields the chunk's share of the thesauri in which parallel headings are one concept."""
    for key, turtle in thesauri(chunk.resources, chunk.merged, chunk.base).items():
        yield key, compress(turtle.encode())


def works_dump(chunk: Chunk) -> Iterator[tuple[DumpKey, Part]]:
    """Yields the chunk's catalogue records, if it has any."""
    if turtle := "".join([one.turtle() for one in chunk.resources if one.record_type == "work"]):
        yield DumpKey(WORKS), compress(turtle.encode())

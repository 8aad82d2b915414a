"""Pass two of a build, in a worker: describes some headings, and finds what that changes.

It compares MARC fields and not triples, so that no new setting or software looks like a loss.
"""

from collections import Counter, defaultdict
from collections.abc import Container
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.mapping.dialect import dialect_of
from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.rdf.formats import count_statements, triples_of
from belmarc_ld.mapping.rdf.turtle import Description, expand, literal
from belmarc_ld.mapping.uris import AUTH, WORK, id_in
from belmarc_ld.publish.graph import GraphPatch, graph_patch
from belmarc_ld.publish.listing import Tables, list_headings
from belmarc_ld.publish.window import states
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.engines import ShapeResult, validate
from belmarc_ld.store import databases
from belmarc_ld.store.documents import Document, public_record
from belmarc_ld.store.packing import pack_description
from belmarc_ld.store.release import Release
from belmarc_ld.store.resources import PathRange, Resource, resources
from belmarc_ld.store.schema import IndexedHeading, list_name

_BLOCKS = "345678"  # notes, variants, links, classes and sources, in every dialect
_FEWEST_LETTERS = 40  # so that a heading may simply get shorter
_FEWEST_SUBFIELDS = 2
_FEWEST_MARKS = 3
_MARKS = "?\ufffd"
_LANGUAGE_FIELDS = {"unimarc": "100", "marc21": "040"}  # without it, no label has a language


def lost_content(before: Resource, after: Resource, privacy: Privacy) -> RawFinding | None:
    """Reports the loss of a whole block of fields, a third of the subfields or half the letters.

    Letters that an encoding has turned into question marks are lost too. A catalogue record's
    fields are not published, so there a third of the triples counts.
    """
    old_record, new_record = public_record(before.own), public_record(after.own)
    if not old_record or not new_record:
        old_count, new_count = (len(triples_of(one.turtle())) for one in (before, after))
        is_lost = not old_record and not new_record and 3 * new_count <= 2 * old_count
        return RawFinding("content-lost", {"fields": "2XX–7XX"}) if is_lost else None
    old, new = _data_fields(public_form(old_record, privacy).record), _data_fields(new_record)
    # Text that has moved is not lost: a variant may have become the heading.
    kept = {text for field in new for _, text in field.subfields}
    gone = [field for field in old if any(text not in kept for text in _words(field))]
    blocks = {field.tag[0] for field in gone} - {field.tag[0] for field in new}
    old_subfields, new_subfields = (sum(len(f.subfields) for f in side) for side in (old, new))
    tags_gone = {field.tag for field in gone} - {field.tag for field in new}
    if gone and (
        not blocks.isdisjoint(_BLOCKS)
        or _LANGUAGE_FIELDS.get(dialect_of(old_record).name) in tags_gone
        or old_subfields - new_subfields >= max(old_subfields / 3, _FEWEST_SUBFIELDS)
        or _letters(old) - _letters(new) >= max(_letters(new), _FEWEST_LETTERS)
        or _lost_letters(new) - _lost_letters(old) >= _FEWEST_MARKS
        or any(_is_masked(text, gone) for text in kept if "?" in text or "\ufffd" in text)
    ):
        tags = ", ".join(sorted({field.tag for field in gone}))
        return RawFinding("content-lost", {"fields": tags})
    return None


def _data_fields(record: Record) -> list[Field]:
    return [field for field in record.fields if field.subfields]


def _words(field: Field) -> list[str]:
    return [text for code, text in field.subfields if code.isalpha()]


def _letters(fields: list[Field]) -> int:
    return sum(char.isalpha() for field in fields for text in _words(field) for char in text)


def _lost_letters(fields: list[Field]) -> int:
    return sum(text.count(mark) for field in fields for text in _words(field) for mark in _MARKS)


def _is_masked(text: str, gone: list[Field]) -> bool:
    """Tells whether a text is an old one with marks in place of letters beyond ASCII."""
    return any(
        len(old) == len(text)
        and old != text
        and all(
            was == now or (now in _MARKS and was.isalpha() and not was.isascii())
            for was, now in zip(old, text, strict=True)
        )
        for field in gone
        for old in _words(field)
    )


class Context(NamedTuple):
    """Holds all that a job's output depends on, beside its resources."""

    base: str
    engine: str
    privacy: Privacy
    live: Release | None
    continues_feed: bool
    is_whole: bool  # whether every heading is described, so that counts begin from zero
    is_move: bool = False


@dataclass(slots=True)
class Described:
    """Holds the rows of some resources, and how they differ from the live release."""

    paths: list[str] = field(default_factory=list)
    tables: Tables = field(default_factory=lambda: defaultdict(list))
    counts: Counter[str] = field(default_factory=Counter)  # to add to the tallies
    shape_results: list[ShapeResult] = field(default_factory=list)
    added: list[bytes] = field(default_factory=list)  # lines of N-Triples, for the feed
    removed: list[bytes] = field(default_factory=list)
    graph: GraphPatch = field(default_factory=lambda: GraphPatch([], []))
    activities: list[tuple[str, str, str]] = field(default_factory=list)  # type, path, record type
    # The records with other triples or other public fields: path, record type, scheme, deleted.
    changed: list[tuple[str, str, str, int]] = field(default_factory=list)
    fates: Counter[tuple[bool, str]] = field(default_factory=Counter)  # by `is_work`, as in Changes
    losses: list[tuple[str, RawFinding]] = field(default_factory=list)  # of content, by path


def describe_span(context: Context, work_db: Path, span: PathRange) -> Described:
    """Describes the affected headings of a span of the work database."""
    with closing(databases.read(work_db)) as db:
        db.execute("PRAGMA cache_size = -32768")  # each query meets the same headings
        chunk = list(resources(db, span, context.base))
        row_ids = chunk[0].row_id, chunk[-1].row_id
        query = "SELECT row_id FROM hidden_link WHERE row_id BETWEEN ? AND ?"
        described = describe(context, chunk, databases.column(db, query, *sorted(row_ids)))
        described.tables.update(list_headings(db, span, chunk))
        described.tables["state"] = list(map(tuple, states(db, span)))
    return described


def describe(context: Context, chunk: list[Resource], screened: Container[int] = ()) -> Described:
    """Describes and checks headings or codes. The `screened` ones lose links to hidden records."""
    out, index = Described(), context.live.index() if context.live else None
    turtles, come, gone = [], [], []
    for one in chunk:
        turtles.append(turtle := one.turtle())
        before = index.document(one.path) if index else None
        before = before if before and before.listed else None
        packed = before.packed if before and before.own == one.own else one.packed
        out.paths.append(one.path)
        out.tables["document"].append((one.path, 1, packed or pack_description(one.own)))
        is_changed = not before or before.resource.turtle() != turtle
        if is_changed or context.is_whole:
            come.append(turtle)
            out.counts.update(_terms(one))
        if is_changed and before and not context.is_whole:
            gone.append(before.resource.turtle())
            out.counts.subtract(_terms(before.resource))
        if is_changed and (before or context.continues_feed):
            is_changed = _note_triples(
                out, before.triples() if before else set(), triples_of(turtle)
            )
        is_moved = bool(before and before.subject != one.subject)
        if is_moved and context.is_move and context.continues_feed:
            out.activities.append(("Remove", one.path, one.record_type))
        if one.row_id and one.record_type != "cited":
            was = index.heading_at(one.path) if index and before else None
            _note_record(out, context, one, was, before, is_changed, one.row_id in screened)
        elif is_changed or not before or not context.continues_feed:
            name = "Update" if before and not is_moved else "Create"
            name = "Add" if not context.continues_feed or (is_moved and context.is_move) else name
            out.activities.append((name, one.path, one.record_type))
    out.counts.update(_statistics("".join(come)))
    out.counts.subtract(_statistics("".join(gone)))
    out.shape_results = validate("".join(turtles), context.engine) if turtles else []
    return out


def retire(context: Context, documents: list[Document], erased: Container[str]) -> Described:
    """Takes cited headings or codes that nothing mentions any more out of the graph.

    Their URIs still answer, with all that is still true: their labels, unless those are `erased`.
    """
    out = Described()
    for document in documents:
        said = [
            pair for pair in document.own.pairs() if pair[0] in ("rdfs:label", "dct:identifier")
        ]
        if document.path in erased:
            said = [("dct:identifier", literal(id_in(document.path)))]
        if document.listed or document.own != Description.of(common=said):
            out.paths.append(document.path)
            out.tables["document"].append(
                (document.path, 0, pack_description(Description.of(common=said)))
            )
            _note_triples(out, document.triples(), set())
        if document.listed and context.continues_feed:
            space = document.path.partition("/")[0]
            out.activities.append(
                ("Delete", document.path, "cited" if space in (AUTH, WORK) else space)
            )
        if document.listed and not context.is_whole:
            out.counts.subtract(_statistics(document.resource.turtle()))
    return out


def _terms(resource: Resource) -> list[str]:
    """Names the tallies of the codes that a heading mentions. Those of a code follow from them."""
    return [f"term\t{path}" for path in resource.own.mentioned()] if resource.row_id else []


def _statistics(turtle: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for (rdf_class, predicate), count in count_statements(turtle).items():
        counts[list_name("property", expand(predicate or "rdf:type").strip("<>"))] += count
        if rdf_class:
            counts[list_name("type", expand(rdf_class).strip("<>"))] += count
    return counts


def _note_triples(out: Described, old: set[bytes], new: set[bytes]) -> bool:
    """Notes the triples that come and go, and tells whether there are any.

    That is exact, since each triple belongs to one resource.
    """
    out.added += sorted(new - old)
    out.removed += sorted(old - new)
    patch = graph_patch(old, new)
    out.graph.removed.extend(patch.removed)
    out.graph.added.extend(patch.added)
    return old != new


def _note_record(
    out: Described,
    context: Context,
    one: Resource,
    was: IndexedHeading | None,
    before: Document | None,
    has_other_triples: bool,
    may_lose: bool,
) -> None:
    """Notes the activities of a record, and whether it has lost content by accident."""
    same_base = not context.live or context.live.base == context.base
    same_uri = before.subject == one.subject if before else same_base
    if not same_uri or (was and was.record_type == "cited"):
        was = None  # its URI has named no record so far
    is_deprecated = one.deleted and not (was and was.deleted)
    if has_other_triples:
        fate = "deprecated" if is_deprecated else "updated" if was else "created"
        out.fates[one.record_type == "work", fate] += 1
    if has_other_triples or not context.continues_feed:
        types = ["Deprecate" if is_deprecated else "Update"]
        if not (was and context.continues_feed):  # a consumer must meet one of these two first
            first = "Create" if context.continues_feed and same_uri else "Add"
            types = [first, "Deprecate"] if one.deleted else [first]
        out.activities += [(name, one.path, one.record_type) for name in types]
    if has_other_triples or (before and before.own.marc != one.own.marc):
        out.changed.append((one.path, one.record_type, one.scheme, int(one.deleted)))
        if before and was and not (was.deleted or one.deleted or may_lose):
            loss = lost_content(before.resource, one, context.privacy)
            out.losses += [(one.path, loss)] if loss else []

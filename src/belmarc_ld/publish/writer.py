"""Pass two of a build: workers describe the linked headings, and a writer stores what differs."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.privacy import Privacy
from belmarc_ld.mapping.rdf.formats import count_statements, triples_of
from belmarc_ld.mapping.rdf.turtle import Description, expand, literal
from belmarc_ld.mapping.uris import AUTH, SCHEME, WORK, id_in, path_of
from belmarc_ld.publish.dump_files import GzipFile, compress
from belmarc_ld.publish.graph import GraphPatch, GraphWriter, graph_patch
from belmarc_ld.publish.guards import lost_content
from belmarc_ld.publish.index_rows import Tables, count_rows, list_headings
from belmarc_ld.publish.outcome import Changes
from belmarc_ld.publish.remembered import PRIVACY_SETTINGS
from belmarc_ld.publish.run import CHUNK, Run
from belmarc_ld.publish.window import states
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.shapes.engines import ShapeResult, validate
from belmarc_ld.store import databases
from belmarc_ld.store.browse import ListKind
from belmarc_ld.store.code_resources import parent
from belmarc_ld.store.databases import AFTER_ALL, LISTED, batches, column, json_list
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.feed import LEFT_THE_SET, PAGE_SIZE, PATCHES, RECORD_TYPES, patch_name
from belmarc_ld.store.index import Document, Index
from belmarc_ld.store.manifest import Manifest, Scheme, SourceCounts
from belmarc_ld.store.packing import pack_description
from belmarc_ld.store.release import CHANGES, Release
from belmarc_ld.store.resources import (
    IN_SPAN,
    PathRange,
    Resource,
    path_ranges,
    resources,
    rows_by_heading,
)
from belmarc_ld.store.schema import (
    IS_LISTED_RECORD,
    OPEN,
    VERSIONED,
    IndexedHeading,
    Item,
    list_name,
)
from belmarc_ld.store.site import put_in_place

# The tables in which a heading has rows under its row id.
_OF_A_HEADING = (
    "heading",
    "edge",
    "incoming",
    "successor",
    "alias",
    "outside",
    "mapped",
    "label",
    "listing",
)
_COUNTED = ("heading", "listing", "label")
_DATASET_UPDATE = ("Update", "", "dataset")


class Context(NamedTuple):
    """Holds all that a job's output depends on, beside its resources."""

    base: str
    engine: str
    privacy: Privacy
    live: Release | None
    continues_feed: bool
    is_whole: bool  # whether every heading is described, so that counts begin from zero
    is_move: bool


@dataclass(slots=True)
class Described:
    """Holds the rows of some resources, and how they differ from the live release."""

    tables: Tables = field(default_factory=lambda: defaultdict(list))
    counts: Counter[str] = field(default_factory=Counter)  # to add to the tallies
    shape_results: list[ShapeResult] = field(default_factory=list)
    added: list[bytes] = field(default_factory=list)  # lines of N-Triples, for the feed
    removed: list[bytes] = field(default_factory=list)
    graph: GraphPatch = field(default_factory=lambda: GraphPatch([], []))
    activities: list[tuple[str, str, str]] = field(default_factory=list)  # type, path, record type
    # The records with other triples or other public fields: path, record type, scheme, deleted.
    changed: list[tuple[str, str, str, int]] = field(default_factory=list)
    fates: Counter[tuple[bool, str]] = field(default_factory=Counter)  # by being works, and fate
    losses: list[tuple[str, RawFinding]] = field(default_factory=list)  # of content, by path


class ReleaseWriter:
    """Brings the public rows of a draft up to date, for the affected headings and their codes."""

    def __init__(self, run: Run, draft: Draft, manifest: Manifest, *, is_whole: bool) -> None:
        self._run, self._draft, self._manifest = run, draft, manifest
        self._context = context = Context(
            base=run.base,
            engine=run.settings.engine,
            privacy=run.options.privacy,
            live=draft.live,
            continues_feed=manifest["history_from"] != draft.name,
            is_whole=is_whole,
            is_move=run.minter.is_moving,
        )
        self._index = Index(draft.db, run.codes)
        self.graph = GraphWriter(draft)
        self.shape_results: list[ShapeResult] = []
        self.losses: list[tuple[str, RawFinding]] = []
        self.changed_paths: list[str] = []  # of the records that differ from the live release
        self._fates: Counter[tuple[bool, str]] = Counter()
        self._tally: Counter[str] = Counter()
        self._words: Counter[str] = Counter()
        self._activities: Counter[str] = Counter()
        self._new_tops: set[str] = set()  # the schemes whose top concepts have changed
        self._patches = [GzipFile(draft.scratch / patch_name(draft.name, one)) for one in PATCHES]
        [last_activity] = column(draft.db, "SELECT coalesce(max(number), 0) FROM site.activity")
        self._first_activity = self._next_activity = int(last_activity) + 1
        if draft.last and not context.continues_feed:
            for table in ("activity", "page"):
                draft.db.execute(
                    f"UPDATE site.{table} SET until = {draft.number} WHERE until = {OPEN}"
                )
            self._add_activities([_DATASET_UPDATE])

    def write_headings(self) -> None:
        """Describes and checks the affected headings, in the workers."""
        run = self._run
        run.progress.stage("Checking shapes and writing", run.work_db.count_headings())
        work = partial(_describe_span, self._context, run.work_db.path)
        for described in run.workers.map(work, path_ranges(run.work_db.db, CHUNK)):
            self._add(described, [row[0] for row in described.tables["heading"]])
            run.progress.advance(len(described.tables["document"]))
        self._draft.index(*VERSIONED.keys() - {"label"})

    def retire_headings(self, affected: Iterable[str]) -> None:
        """Takes out the rows of those affected paths that have no heading now."""
        work_db, manifest = self._run.work_db, self._manifest
        paths = sorted(set(affected).difference(column(work_db.db, "SELECT path FROM heading")))
        # A heading that only a withheld field cited would stay behind at its URI.
        last = self._draft.last or manifest
        is_stricter = any(manifest.get(name) != last.get(name) for name in PRIVACY_SETTINGS)
        erased = set(work_db.hidden)
        if is_stricter or manifest["kind"] == "forget":
            erased.update(path for path in paths if path.startswith(AUTH))
        self._retire(paths, erased)

    def _retire(self, paths: Iterable[str], erased: Container[str] = ()) -> None:
        live = self._draft.live.index() if self._draft.live else self._index
        for batch in batches(paths, CHUNK):
            documents = list(filter(None, map(live.document, batch)))
            headings = filter(None, map(self._index.heading_at, batch))
            self._add(_retired(self._context, documents, erased), [one.row_id for one in headings])
            self._draft.replace("state", batch, [])

    def write_codes(self) -> None:
        """Describes the schemes, classes and codes that are new or have other members."""
        is_whole = self._context.is_whole
        terms = {name: count for name, count in self._tally.items() if name.startswith("term\t")}
        needs_counts = any(terms.values()) or self._new_tops or is_whole
        old = self._index.counts("term") if needs_counts else {}
        new = Counter({} if is_whole else old)
        new.update({name.partition("\t")[2]: count for name, count in terms.items()})
        touched = {path_of(SCHEME, code) for code in self._new_tops} | (old.keys() ^ (+new).keys())
        if is_whole:
            touched.update(self._index.code_paths(), +new)
        for path in list(touched):
            while path := parent(path):
                touched.add(path)
        schemes = {name.partition("\t")[0] for name in self._index.counts(ListKind.TOP)}
        tops = {
            code: self._tops(code)
            for code in schemes | self._new_tops
            if path_of(SCHEME, code) in touched
        }
        for chunk in batches(self._run.codes.resources(+new, tops, touched), CHUNK):
            self._add(_describe(self._context, chunk))
            touched.difference_update(one.path for one in chunk)
        self._retire(sorted(touched))

    def announce(self, paths: list[str]) -> None:
        """Gives each path an activity, so that mirrors drop what they have of it and load it anew.

        One that has left the graph loses its label too.
        """
        query = "SELECT path FROM activity WHERE number >= ?"
        told = set(column(self._draft.db, query, self._first_activity) if paths else ())
        for path in paths:
            document, heading = self._index.document(path), self._index.heading_at(path)
            if document and not heading:
                self._add(_retired(self._context, [document], {path}))
            if document and path not in told:
                name = "Update" if heading else "Delete"
                self._add_activities([(name, path, heading.record_type if heading else "cited")])

    def finish(self) -> None:
        """Stores the counts, pages the activities, and completes the manifest."""
        draft, manifest, is_whole = self._draft, self._manifest, self._context.is_whole
        manifest["facts"] = dict(+self._run.facts)
        draft.count("tally", self._tally, from_zero=is_whole)
        draft.count("word", self._words, from_zero=is_whole)
        has_news = manifest["withdrawn"] or any(file.parts for file in self._patches)
        if has_news and self._next_activity == self._first_activity:
            self._add_activities([_DATASET_UPDATE])
        last = self._next_activity - 1
        starts = range(self._first_activity, last + 1, PAGE_SIZE)
        pages = enumerate(starts, manifest["last_page"] + 1)
        rows = [(n, draft.number, first, min(first + PAGE_SIZE - 1, last)) for n, first in pages]
        draft.replace("page", [], rows)
        manifest["last_page"] += len(rows)
        manifest["changes"] = dict(sorted(self._activities.items()))
        manifest["counts"], manifest["schemes"], manifest["by_source"] = self._counts()
        manifest["example"] = self._example()

    def move_patches(self) -> None:
        """Puts the feed's two files into the site. A history begins with a dump in place of one."""
        for name, file in zip(PATCHES, self._patches, strict=True):
            file.close()
            if self._context.continues_feed or name == "removed":
                put_in_place(file.path, self._draft.site.path / CHANGES / file.path.name)

    def changes(self, *, works: bool) -> Changes:
        """Counts the works that the graph changes, or else the headings."""
        return Changes._make(self._fates[works, name] for name in Changes._fields)

    def _add(self, described: Described, row_ids: list[int] | None = None) -> None:
        draft, tables, context = self._draft, described.tables, self._context
        paths = [row[0] for row in tables["document"]]
        draft.replace("document", paths, tables["document"])
        if row_ids:
            draft.replace("state", paths, tables["state"])
            done = {name: draft.replace(name, row_ids, tables[name]) for name in _OF_A_HEADING}
            if context.is_whole:
                tally, words = count_rows({name: set(tables[name]) for name in _COUNTED})
            else:
                tally, words = count_rows({name: done[name].added for name in _COUNTED})
                less, fewer = count_rows({name: done[name].removed for name in _COUNTED})
                tally.subtract(less)
                words.subtract(fewer)
            self._tally.update(tally)
            self._words.update(words)
            for name, _, _ in (*done["listing"].added, *done["listing"].removed):
                if name.startswith(ListKind.TOP):
                    self._new_tops.add(name.split("\t")[1])
        items = {row[0]: Item(row[0], draft.number, *row[1:]) for row in described.changed}
        draft.replace("item", items, [*items.values(), *self._left_sets(items)])
        if draft.live:
            self.changed_paths += items
        self._add_activities(described.activities)
        for file, lines in zip(self._patches, (described.added, described.removed), strict=True):
            if context.continues_feed:
                file.add(compress(b"".join(lines)))
        self.graph.add(described.graph)
        self._tally.update(described.counts)
        self._fates += described.fates
        self.shape_results += described.shape_results
        self.losses += described.losses

    def _left_sets(self, items: dict[str, Item]) -> Iterator[Item]:
        """Yields a deletion in each scheme that a record is no longer in, for OAI-PMH."""
        query = f"SELECT {VERSIONED['item'].columns} FROM item WHERE path IN {LISTED}"
        rows = self._draft.db.execute(query, (json_list(items),)) if self._draft.live else ()
        for old in map(Item._make, rows):
            if old.scheme not in ("", items[old.path].scheme):
                release = old.release if old.deleted == LEFT_THE_SET else self._draft.number
                yield old._replace(release=release, deleted=LEFT_THE_SET)

    def _add_activities(self, activities: list[tuple[str, str, str]]) -> None:
        numbered = enumerate(activities, self._next_activity)
        self._next_activity += len(activities)
        self._draft.replace("activity", [], [(number, *one) for number, one in numbered])
        self._activities.update(name for name, _, kind in activities if kind in RECORD_TYPES)

    def _tops(self, scheme: str) -> list[str]:
        start = list_name(ListKind.TOP, scheme, "")
        query = """SELECT path FROM listing CROSS JOIN heading USING (row_id)
                   WHERE list >= ? AND list < ?"""
        paths = sorted(column(self._draft.db, query, start, start + AFTER_ALL))
        return [*map(self._index.uris.name, paths)]

    def _counts(self) -> tuple[dict[str, int], list[Scheme], dict[str, SourceCounts]]:
        counts = {"triples": sum(self._index.counts("property").values())}
        counts |= dict.fromkeys(("headings", "references", "deleted", "cited", "works"), 0)
        kinds = {"authority": "headings", "cited": "cited", "work": "works"}
        schemes: dict[str, Scheme] = {}
        sources: dict[str, SourceCounts] = {}
        for name, count in self._index.counts("heading").items():
            code, language, record_type, deleted, library = name.split("\t")
            kind = "deleted" if int(deleted) else kinds.get(record_type, "references")
            counts[kind] += count
            if code and code not in schemes:
                path = path_of(SCHEME, code)
                labels = self._run.codes.labels(path)
                schemes[code] = Scheme(
                    code=code, path=path, labels=labels, headings=0, languages={}
                )
            if code and kind == "headings":
                schemes[code]["headings"] += count
                languages = schemes[code]["languages"]
                languages[language] = languages.get(language, 0) + count
            if kind not in ("deleted", "cited"):
                own = sources.setdefault(library, SourceCounts(headings=0, works=0, schemes={}))
                own["works" if kind == "works" else "headings"] += count
                if kind == "headings":
                    own["schemes"][code] = own["schemes"].get(code, 0) + count
        return counts, list(schemes.values()), sources

    def _example(self) -> str:
        """Chooses a heading with something to show: one with a broader heading, if any has."""
        has_parent = (
            f"EXISTS (SELECT 1 FROM edge WHERE source = row_id AND relation = {Relation.BROADER})"
        )
        conditions = [IS_LISTED_RECORD, "record_type != 'cited' AND NOT deleted", "1"]
        if self._index.counts(ListKind.TOP):
            conditions.insert(0, f"record_type = 'authority' AND {has_parent}")
        if any(self._run.options.naming.sources):  # then one of the library's own comes first
            conditions[:0] = [f"{one} AND path NOT GLOB '*/*/*'" for one in conditions[:-2]]
        query = "SELECT path FROM heading WHERE {} ORDER BY path LIMIT 1"
        return next(
            (path for one in conditions for path in column(self._draft.db, query.format(one))), ""
        )


def _describe_span(context: Context, work_db: Path, span: PathRange) -> Described:
    """Describes the affected headings of a span of the work database."""
    with closing(databases.read(work_db)) as db:
        db.execute("PRAGMA cache_size = -32768")  # each query meets the same headings
        chunk = list(resources(db, span, context.base))
        screened = rows_by_heading(db, IN_SPAN, span, "1", "hidden_link USING (row_id)")
        described = _describe(context, chunk, screened)
        described.tables.update(list_headings(db, span, chunk))
        described.tables["state"] = list(map(tuple, states(db, span)))
    return described


def _describe(context: Context, chunk: list[Resource], screened: Container[int] = ()) -> Described:
    """Describes and checks headings or codes. The `screened` ones lose links to hidden records."""
    out, index = Described(), context.live.index() if context.live else None
    turtles, come, gone = [], [], []
    for one in chunk:
        turtles.append(turtle := one.turtle())
        before = index.document(one.path) if index else None
        before = before if before and before.listed else None
        packed = before.packed if before and before.own == one.own else one.packed
        out.tables["document"].append((one.path, 1, packed or pack_description(one.own)))
        is_changed = not before or before.resource.turtle() != turtle
        if is_changed or context.is_whole:
            come.append(turtle)
            out.counts.update(_terms(one))
        if is_changed and before and not context.is_whole:
            gone.append(before.resource.turtle())
            out.counts.subtract(_terms(before.resource))
        if is_changed and (before or context.continues_feed):
            old = before.triples() if before else set()
            is_changed = _note_triples(out, old, triples_of(turtle))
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


def _retired(context: Context, documents: list[Document], erased: Container[str]) -> Described:
    """Takes cited headings or codes that nothing mentions any more out of the graph.

    Their URIs still answer, with all that is still true: their labels, unless those are `erased`.
    """
    out = Described()
    for document in documents:
        said = [one for one in document.own.pairs() if one[0] in ("rdfs:label", "dct:identifier")]
        if document.path in erased:
            said = [("dct:identifier", literal(id_in(document.path)))]
        rest = Description.of(common=said)
        if document.listed or document.own != rest:
            out.tables["document"].append((document.path, 0, pack_description(rest)))
            _note_triples(out, document.triples(), set())
        if document.listed and context.continues_feed:
            space = document.path.partition("/")[0]
            record_type = "cited" if space in (AUTH, WORK) else space
            out.activities.append(("Delete", document.path, record_type))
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

"""Runs pass one over some input, links the result, and answers for the findings."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import cached_property, partial
from itertools import groupby, islice
from operator import attrgetter, itemgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from belmarc_ld.errors import InputError, ResourceError, SiteError
from belmarc_ld.links.edges import complete_edges, settle_former_ids
from belmarc_ld.links.hidden import unlink_hidden
from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.links.matches import match_sources
from belmarc_ld.links.outside.sssom.publishing import (
    check_mapping_files,
    publish_mappings,
    read_mapping_files,
)
from belmarc_ld.links.targets import resolve_targets
from belmarc_ld.mapping.captions import read_captions
from belmarc_ld.mapping.coverage import CoverageRow
from belmarc_ld.mapping.erasure import Erasures
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.privacy import Privacy
from belmarc_ld.mapping.reading import split_input
from belmarc_ld.mapping.uris import Naming, id_in, library_in, record_path
from belmarc_ld.publish.entries import (
    CHOSEN,
    KEPT,
    LAST,
    Batch,
    Entry,
    Fate,
    Inbox,
    Loaded,
    Raw,
    load_batch,
    placed,
)
from belmarc_ld.publish.minting import Minter
from belmarc_ld.publish.settling import Settler
from belmarc_ld.publish.standing import ACCEPTED, Standing, finding_id
from belmarc_ld.publish.subfield_counts import count_coverage
from belmarc_ld.publish.work_rows import MappingOptions, default_language_of, naming_of
from belmarc_ld.publish.workers import Workers
from belmarc_ld.records.findings import SEVERITIES, Finding, RawFinding, Report, Summary
from belmarc_ld.records.model import Record
from belmarc_ld.records.progress import Progress
from belmarc_ld.records.splitting import Source
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.reports.content import ReportedFinding
from belmarc_ld.shapes.rules.bibliographic import check_access_points
from belmarc_ld.shapes.rules.links import check_file
from belmarc_ld.shapes.rules.registry import RuleRegistry, all_rules
from belmarc_ld.store import databases
from belmarc_ld.store.code_resources import CodeResources, Credits
from belmarc_ld.store.databases import LISTED, batches, column, json_list
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.index import Index
from belmarc_ld.store.manifest import RECOVERY, Manifest
from belmarc_ld.store.packing import unpack_record
from belmarc_ld.store.resources import PathRange, top_concepts, turtle_of
from belmarc_ld.store.schema import SourceRow, State, is_damage
from belmarc_ld.store.sources import Sources
from belmarc_ld.store.work_database import (
    FindingRow,
    MappingRow,
    MappingSetRow,
    Origin,
    Rows,
    WorkDatabase,
    plain_rows,
)

Result = TypeVar("Result")

CHUNK = 500  # records in a job
_LINKS = Rows.__struct_fields__.index("link")


class Run:
    """Takes one input through the stages. Its findings stay on disk until they are asked for."""

    def __init__(
        self,
        settings: Settings,
        options: MappingOptions,
        folder: Path,
        draft: Draft | None,
        progress: Progress,
    ) -> None:
        self.settings, self.options, self.base = settings, options, options.base
        self.folder, self.progress = folder, progress
        self.rules = RuleRegistry(settings)
        self.mapping_files = [name for name in settings.mappings if name]
        check_mapping_files(self.mapping_files)
        self.standing = Standing(settings)
        self._site = (draft.site.path, int(draft.last["name"])) if draft and draft.last else None
        self.inbox = Inbox(folder / "inbox.sqlite", self._site, options.library)
        self.minter = Minter(self.inbox, options.naming, draft.live if draft else None)
        self.work_db = WorkDatabase(folder / "work.sqlite")
        self.workers = Workers(settings.workers)
        self.sources = Sources(draft) if draft else None
        self.conforms: bool | None = None
        self.facts = Counter(draft.last["facts"] if draft and draft.last else {})
        self.findings: Iterable[FindingRow] = ()  # of the headings; read once, for the report
        # The paths that stay beside the input; None for all.
        self.kept: set[str] | None = None if draft else set()

    def close(self) -> None:
        """Deletes its databases, after which the run has no findings to give."""
        self.work_db.close()
        self.inbox.db.close()
        (self.folder / "inbox.sqlite").unlink(missing_ok=True)

    @cached_property
    def codes(self) -> CodeResources:
        """Describes the schemes, classes and codes. A build has its site's captions instead."""
        captions = read_captions(self.settings.grnti_captions)
        return CodeResources(self.base, captions, Credits.of(self.settings))

    def read(self, sources: Iterable[Source], *, allow_empty: bool = False) -> None:
        """Loads the input. With `allow_empty`, a file with nothing in it is no error."""
        settings = self.settings
        self.read_items(
            split_input(
                sources,
                encoding=settings.encoding,
                container=settings.container,
                dialect=settings.dialect,
                allow_empty=allow_empty,
            )
        )

    def read_items(self, items: Iterable[Raw]) -> None:
        """Loads the raw records of the input, and fails if there are some but none is readable."""
        self.progress.stage("Reading")
        for loaded in self.load(items):
            self.inbox.add(loaded)
        self.inbox.end_input()
        readable = self.inbox.entries(f"path != '' OR fate = {Fate.WAITING} LIMIT 1")
        if not any(readable) and self.records:
            for _, raw in self.inbox.findings():
                first = self.rules.finding(raw)
                if first and all_rules()[raw.code].severity == "error":
                    problem = f"no record is readable. The first: {first.message}"
                    raise InputError(f"{first.file}: {problem}")

    def load(self, items: Iterable[Raw]) -> Iterator[Loaded]:
        """Runs pass one in the workers, a batch each."""
        jobs = (
            Batch(self.options, self.inbox.reserve(len(batch)), batch, self._site)
            for batch in batches(items, CHUNK)
        )
        for loaded in self.workers.map(load_batch, jobs):
            self.progress.advance(len(loaded.entries))
            yield loaded

    def read_mappings(self) -> list[MappingSetRow]:
        """Reads the files of mappings that the settings name into the inbox, and describes them."""
        sets = []
        if self.mapping_files and self.minter.is_needed:  # they may name the input's headings
            for entry in self.all_members():
                self.minter.mint(Rows.unpack(entry.source.rows).heading)
        for found in read_mapping_files(self.mapping_files, self.minter.uris):
            if isinstance(found, MappingRow):
                databases.insert(self.inbox.db, "run_mapping", [found])
            elif isinstance(found, RawFinding):
                self.inbox.add_finding(None, found)
            else:
                sets.append(found)
        return sets

    def mapping_rows(self) -> Iterator[MappingRow]:
        """Yields the rows that `read_mappings` has read."""
        return map(MappingRow._make, self.inbox.db.execute("SELECT * FROM run_mapping"))

    def link_input(self, site: Index | None = None) -> None:
        """Settles and links the input of a run that follows no release.

        Its catalogue records may cite the headings of a `site` too.
        """
        self.progress.stage("Linking")
        Settler(self.inbox, self.options).settle_input()
        sets = self.read_mappings()
        self.load_work(self.all_members(), sets, self.mapping_rows())
        self.link(site)
        self.minter.name_headings(self.work_db)
        self.work_db.db.commit()

    def all_members(self) -> Iterator[Entry]:
        """Yields every entry that this run has mapped and is to publish, by path."""
        return self.inbox.entries(f"fate = {Fate.NEW} ORDER BY path")

    def load_work(
        self,
        members: Iterable[Entry],
        mapping_sets: Iterable[tuple[int, str, str, str]],
        mappings: Iterable[MappingRow],
        elsewhere: Mapping[str, int] = {},
        links: Mapping[str, list[int]] = {},
    ) -> None:
        """Fills a new work database with some entries, which come by path.

        One with no description is only there for the sake of others. A window gives the facts of
        the headings `elsewhere`, and for each path the places of those `links` that are to count.
        """
        self.work_db.close()
        self.work_db = work_db = WorkDatabase(self.work_db.path, elsewhere)
        for batch in batches(members, CHUNK):
            tables: list[list[list[object]]] = [[] for _ in Rows.__struct_fields__]
            bodies, others = [], []
            for member in batch:
                source = member.source
                if source.state == State.HIDDEN:
                    work_db.hidden.add(source.path)
                own = plain_rows(source.rows)
                if not own[0]:
                    continue
                row_id = work_db.reserve(1)
                if source.path in links:
                    own[_LINKS] = [own[_LINKS][place] for place in links[source.path]]
                if not member.description:
                    others.append((row_id,))
                for table, rows in zip(tables, own, strict=True):
                    for row in rows:
                        row[0] = row_id
                    table += rows
                bodies.append((row_id, member.description or None, source.record))
            for name, table in zip(Rows.__struct_fields__, tables, strict=True):
                databases.insert(work_db.db, name, table)
            databases.insert(work_db.db, "body", bodies)
            work_db.db.executemany("UPDATE heading SET affected = 0 WHERE row_id = ?", others)
        databases.insert(work_db.db, "mapping_set", mapping_sets)
        databases.insert(work_db.db, "mapping", mappings)

    def link(self, site: Index | None = None) -> Hierarchy:
        """Resolves the links of the work database, and applies the rules about links."""
        work_db = self.work_db
        work_db.schemes_with("record", f"origin = {Origin.RECORD}")
        work_db.schemes_with("living", "living")
        unlink_hidden(work_db, self.options.privacy)
        settle_former_ids(work_db)
        resolve_targets(work_db)
        hierarchy = complete_edges(work_db)
        publish_mappings(work_db)
        match_sources(work_db)
        if self.options.checked:
            check_file(work_db, hierarchy)
            check_access_points(work_db, site)
        if self.options.has_site:  # whose rows are made heading by heading
            work_db.db.executescript(
                f"""CREATE INDEX label_row ON label (row_id);
                    CREATE INDEX alias_row ON alias (row_id);
                    CREATE TABLE replaces AS
                        SELECT source, target FROM edge WHERE relation = {Relation.SUCCESSOR};
                    CREATE INDEX replaces_target ON replaces (target);"""
            )
        work_db.db.commit()
        self.facts, self.findings = work_db.facts, work_db.findings()
        return hierarchy

    def map_graph(
        self, work: Callable[[str], Result], spans: Iterable[PathRange], vocabulary: str = "both"
    ) -> Iterator[Result]:
        """Runs `work` on the Turtle of each span of headings, and then of the codes they mention.

        The spans go to the workers, and the graph is never whole in memory.
        """
        codes, used = self.codes, set[str]()  # so that a wrong file of captions fails at once
        job = partial(_work_on_span, work, self.work_db.path, self.base, vocabulary)
        for result, mentioned, count in self.workers.map(job, spans):
            used |= mentioned
            self.progress.advance(count)
            yield result
        for chunk in batches(codes.resources(used, top_concepts(self.work_db.db)), CHUNK):
            yield work("".join([code.turtle(vocabulary) for code in chunk]))

    def add_finding(self, path: str, finding: RawFinding) -> None:
        """Adds a finding that holds only for this run, about the record at a path."""
        self.inbox.add_findings(self._placed(path, [FindingRow.of(0, finding)]))

    def _placed(self, path: str, rows: Iterable[FindingRow]) -> Iterator[FindingRow]:
        """Gives the findings of a path their places. A record that has left the export has none."""
        entry, place = self.inbox.arrived(path), None
        is_kept = not entry and (self.kept is None or path in self.kept)
        if self.sources and is_kept and library_in(path) == self.options.library:
            place = self.sources.place_of(path)  # a report is for one source
        for row in rows:
            if row.file or not path:
                yield row._replace(row_id=LAST)
            elif entry:
                yield placed(row, entry)
            elif place:
                number, file, position = place
                record = row.record or id_in(path)
                yield row._replace(
                    row_id=KEPT + number, file=file, position=position, record=record
                )

    @cached_property
    def _reported(self) -> Inbox:
        """Gives the inbox, once it has the findings of the headings too."""
        by_path = groupby(self.findings, attrgetter("path"))
        self.inbox.add_findings(row for path, rows in by_path for row in self._placed(path, rows))
        identified = self._identified(records=self.standing.records_to_compare())
        for one in self.standing.settle((key, raw) for _, key, raw, _ in identified):
            details = {"row": str(one.row), "id": one.id, "reason": one.reason}
            unused = RawFinding(
                "acceptance-unused", details, file=self.settings.accepted, record=one.record
            )
            self.inbox.add_finding(None, unused)
        return self.inbox

    def _identified(
        self, code: str = "", records: Iterable[str] | None = None
    ) -> Iterator[tuple[int, str, RawFinding, SourceRow | None]]:
        """Yields the findings of rules that are on, each with its row id, its id and its source."""
        for row_id, group in groupby(self.inbox.findings(code, records), itemgetter(0)):
            source, seen = self._source(row_id), Counter[str]()
            record = unpack_record(source.record) if source and source.record else None
            for _, raw in group:
                if self.rules.severity(raw.code):
                    first = finding_id(raw, record)
                    identifier = finding_id(raw, record, seen[first]) if seen[first] else first
                    seen[first] += 1
                    yield row_id, identifier, raw, source

    def raw_findings(self) -> Iterator[tuple[int, RawFinding]]:
        """Yields all findings in the order of the input, with their row ids."""
        return self._reported.findings()

    @property
    def records(self) -> int:
        """Counts the records of the input."""
        return self.inbox.fates().total()

    @property
    def left_out(self) -> int:
        """Counts those that are unreadable, or cannot be published for another fault."""
        fates = self.inbox.fates()
        return fates[Fate.LEFT_OUT] + fates[Fate.DUPLICATE]

    def summary(self) -> Summary:
        """Counts the records by their fate, and the findings by rule and severity."""
        counts, standing = self._reported.finding_counts(), self.standing
        rules, totals, new = {}, Counter[str](), Counter[str]()
        unaccepted = counts - standing.accepted
        for severity in SEVERITIES:
            for code, count in unaccepted.most_common():
                if self.rules.severity(code) == severity:
                    rules[code] = count
                    totals[severity] += count
                    new[severity] += standing.new[code]
        fates, facts = self.inbox.fates(), Counter[str]()
        for fact, count in self.facts.items():
            facts[fact.partition("\t")[0]] += count
        hidden = counts["hidden-record"] + counts["forgotten-in-use"]
        published = fates[Fate.NEW] + fates[Fate.SAME] - hidden
        return Summary(
            records=fates.total(),
            published=published,
            left_out=self.left_out,
            replaced=fates[Fate.REPLACED],
            kept=max(0, facts["record"] - published) if self.kept is None else len(self.kept),
            errors=totals["error"],
            warnings=totals["warning"],
            infos=totals["info"],
            rules=rules,
            conforms=self.conforms,
            hidden=hidden,
            living=facts["living"],
            held=fates[Fate.HELD],
            new=dict(+new) if standing.has_baseline else None,
            mended=standing.mended,
            accepted=standing.accepted.total(),
        )

    def coverage(self) -> list[CoverageRow]:
        """Lists what became of each kind of subfield, once the run is linked."""
        if not self.sources:
            query = f"SELECT path, accounts FROM entry WHERE {CHOSEN}"
            return count_coverage(self._reported, self.inbox.db.execute(query))
        self.sources.share_accounts(self.inbox.accounts)
        return count_coverage(self._reported, self.sources.accounts())

    def iter_findings(self, code: str = "") -> Iterator[ReportedFinding]:
        """Yields the findings in the order of the input: all, or those of one rule."""
        query = f"SELECT record_id FROM entry WHERE fate = {Fate.DUPLICATE}"
        clashing = set(column(self._reported.db, query))
        for row_id, identifier, raw, source in self._identified(code):
            if raw.details.get("target_id") in clashing:
                raw = raw._replace(details={**raw.details, "remark": "clash"})
            rows = Rows.unpack(source.rows).heading if source and source.rows else []
            heading = rows[0].label if rows else raw.details.get("heading", "")
            status, reason = self.standing.status(identifier)
            if finding := self.rules.finding(raw, heading, identifier, status, reason):
                yield ReportedFinding(row_id, raw, finding)

    def examples(self, code: str, count: int | None) -> Iterator[Finding]:
        """Yields the first `count` findings of one rule that are not accepted."""
        found = (one.finding for one in self.iter_findings(code))
        return islice((one for one in found if one.status != ACCEPTED), count)

    def uri_of(self, space: str, identifier: str) -> str:
        """Gives the URI of a heading or a work of the input's source."""
        return self.minter.uris.of(record_path(space, self.options.library, identifier))

    def accepted_rules(self) -> list[str]:
        """Lists the rules that have an accepted finding."""
        return list(self.standing.accepted)

    def record(self, row_id: int) -> Record | None:
        """Returns a record as it was read, for a report to show."""
        source = self._source(row_id)
        return unpack_record(source.record) if source and source.record else None

    def _source(self, row_id: int) -> SourceRow | None:
        if row_id > KEPT and self.sources:
            return self.sources.at(self.sources.name_of(row_id - KEPT))
        entry = next(self.inbox.entries("row_id = ?", row_id), None)
        if entry and entry.fate == Fate.SAME:
            return self.inbox.stored(entry.source.path)
        return entry.source if entry else None

    @property
    def trend(self) -> list[tuple[str, dict[str, int]]]:
        """Gives a site's last releases, each with its findings by rule."""
        return self.standing.trend

    def report(self, *, with_findings: bool = True) -> Report:
        """Makes a report that outlives the run. Without the findings, its size is bounded."""
        findings = (one.finding for one in self.iter_findings()) if with_findings else ()
        return Report(self.summary(), tuple(findings))


def _work_on_span(
    work: Callable[[str], Result], work_db: Path, base: str, vocabulary: str, span: PathRange
) -> tuple[Result, set[str], int]:
    turtle, mentioned, count = turtle_of(work_db, base, span, vocabulary)
    return work(turtle), mentioned, count


@contextmanager
def open_run(
    settings: Settings,
    progress: Progress | None = None,
    draft: Draft | None = None,
    naming: Naming | None = None,
    *,
    with_mads: bool = True,
    checked: bool = True,
) -> Iterator[Run]:
    """Opens a run whose files are gone afterwards. That of a build has the `draft` of its site."""
    options = MappingOptions(
        naming or naming_of(settings),
        Privacy.of(settings),
        settings.catalogue_url,
        with_mads,
        checked,
        default_language_of(settings),
        has_site=bool(draft),
        erasures=erasures_of(draft, draft.last) if draft and draft.last else Erasures(),
        library=settings.source,
    )
    with (
        storage_errors(settings.site if draft else ""),
        TemporaryDirectory(prefix=".belmarc-ld-", dir=draft.scratch if draft else None) as folder,
        closing(Run(settings, options, Path(folder), draft, progress or Progress())) as run,
        run.workers,
    ):
        yield run


def erasures_of(draft: Draft, manifest: Manifest) -> Erasures:
    """Joins what a release has erased with the marks of those names."""
    query = f"SELECT mark FROM private.mark WHERE path IN {LISTED}"
    return Erasures(manifest["erased"], column(draft.db, query, json_list(manifest["erased"])))


@contextmanager
def storage_errors(site: str) -> Iterator[None]:
    """Says what to do about a damaged database or a full disk."""
    try:
        yield
    except sqlite3.DatabaseError as error:
        cause = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if site and is_damage(error):
            raise SiteError(
                f"the site is damaged ({error}); `belmarc-ld verify` finds where. {RECOVERY}"
            ) from error
        unwritable = sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY
        if cause not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, *unwritable):
            raise
        raise ResourceError(f"cannot write in {site or 'TMPDIR'}: {error}") from error

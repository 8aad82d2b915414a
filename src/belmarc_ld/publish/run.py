"""Runs pass one over some input, links the result, and answers for the findings."""

import sqlite3
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.errors import InputError, ResourceError, SiteError
from belmarc_ld.links.edges import complete_edges
from belmarc_ld.links.hidden import unlink_hidden
from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.links.outside.sssom.publishing import (
    check_mapping_files,
    publish_mappings,
    read_mapping_files,
)
from belmarc_ld.links.successors import settle_former_ids
from belmarc_ld.links.targets import resolve_targets
from belmarc_ld.mapping.coverage import CoverageRow
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.privacy import Privacy
from belmarc_ld.mapping.reading import split_input
from belmarc_ld.mapping.uris import id_in
from belmarc_ld.publish.coverage import count_coverage
from belmarc_ld.publish.entries import Batch, Fate, Loaded, Raw, load_batch, placed
from belmarc_ld.publish.inbox import CHOSEN, KEPT, LAST, Inbox
from belmarc_ld.publish.rows import MappingOptions, default_language_of
from belmarc_ld.publish.settling import Settler
from belmarc_ld.publish.workers import Workers
from belmarc_ld.records.findings import SEVERITIES, Finding, RawFinding, Report, Summary
from belmarc_ld.records.model import Record
from belmarc_ld.records.progress import Progress
from belmarc_ld.records.reader import Source
from belmarc_ld.settings import DEFAULT_BASE, Settings
from belmarc_ld.shapes.reports import ReportedFinding
from belmarc_ld.shapes.rules.bibliographic import check_access_points
from belmarc_ld.shapes.rules.links import check_file
from belmarc_ld.shapes.rules.registry import RuleRegistry, all_rules
from belmarc_ld.store import databases
from belmarc_ld.store.databases import batches
from belmarc_ld.store.index import Index
from belmarc_ld.store.manifest import RECOVERY
from belmarc_ld.store.packing import unpack_record
from belmarc_ld.store.schema import State, is_damage
from belmarc_ld.store.sources import Sources
from belmarc_ld.store.tables import FindingRow, MappingRow, MappingSetRow, Origin, Rows, plain_rows
from belmarc_ld.store.work_database import WorkDatabase

CHUNK = 500  # records in a job
_HIDDEN = ("hidden-record", "forgotten-in-use")
_LINKS = Rows.__slots__.index("link")


class Member(NamedTuple):
    """Holds what a work database takes of one path."""

    path: str
    state: str
    rows: bytes
    record: bytes
    description: bytes | None = None  # none if it is only there for the sake of others
    links: list[int] | None = None  # the places of those to load, if not all


class Run:
    """Takes one input through the stages. Its findings stay on disk until they are asked for."""

    work_db: WorkDatabase  # once it is linked

    def __init__(
        self,
        settings: Settings,
        options: MappingOptions,
        folder: Path,
        site: tuple[Path, int] | None,
        progress: Progress,
        stack: ExitStack,
    ) -> None:
        self.settings, self.options, self.base = settings, options, options.base
        self.folder, self.progress = folder, progress
        self.rules = RuleRegistry(settings)
        self.mapping_files = [name for name in settings.mappings if name]
        check_mapping_files(self.mapping_files)
        self.inbox = Inbox(folder / "inbox.sqlite", site)
        stack.callback(self.inbox.db.close)
        self.workers = stack.enter_context(Workers(settings.workers))
        self._site, self._linked = site, stack.enter_context(ExitStack())
        self.conforms: bool | None = None
        self.facts: Counter[str] = Counter()
        self.findings: Iterable[FindingRow] = ()  # of the headings; read once, for the report
        self.sources: Sources | None = None  # a build has them
        self.kept: set[str] | None = set()  # the paths that stay beside the input; None for all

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
        if (
            not any(self.inbox.entries(f"path != '' OR fate = {Fate.WAITING} LIMIT 1"))
            and self.records
        ):
            rules = all_rules()
            errors = (
                raw for _, raw in self.inbox.findings() if rules[raw.code].severity == "error"
            )
            if first := next(filter(None, map(self.rules.finding, errors)), None):
                raise InputError(f"{first.file}: no record is readable. The first: {first.message}")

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
        for found in read_mapping_files(self.mapping_files, self.base):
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

    def all_members(self) -> Iterator[Member]:
        """Yields every entry that this run has mapped and is to publish, by path."""
        query = f"SELECT path, state, rows, record, description FROM entry WHERE fate = {Fate.NEW}"
        return (Member(*row) for row in self.inbox.db.execute(f"{query} ORDER BY path"))

    def load_work(
        self,
        members: Iterable[Member],
        mapping_sets: Iterable[tuple[int, str, str, str]],
        mappings: Iterable[MappingRow],
        elsewhere: Mapping[str, int] = {},
    ) -> None:
        """Fills a new work database. The members come by path."""
        self.release_work()
        work_db = WorkDatabase(self.folder / "work.sqlite", elsewhere)
        self.work_db = self._linked.enter_context(closing(work_db))
        for batch in batches(members, CHUNK):
            tables: list[list[tuple[object, ...]]] = [[] for _ in Rows.__slots__]
            bodies, others = [], []
            for member in batch:
                if member.state == State.HIDDEN:
                    work_db.hidden.add(member.path)
                own = plain_rows(member.rows)
                if not own[0]:
                    continue
                row_id = work_db.reserve(1)
                if member.links is not None:
                    own[_LINKS] = [own[_LINKS][place] for place in member.links]
                if member.description is None:
                    others.append((row_id,))
                for table, rows in zip(tables, own, strict=True):
                    table += [(row_id, *row) for row in rows]
                bodies.append((row_id, member.description, member.record))
            for name, table in zip(Rows.__slots__, tables, strict=True):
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

    def release_work(self) -> None:
        """Deletes the work database."""
        self._linked.close()

    def close_inbox(self) -> None:
        """Deletes the inbox, after which the run has no findings to give."""
        self.inbox.db.close()
        (self.folder / "inbox.sqlite").unlink()

    def add_finding(self, path: str, finding: RawFinding) -> None:
        """Adds a finding that holds only for this run, about the record at a path."""
        self.inbox.add_findings(self._placed(path, [FindingRow.of(0, finding)]))

    def _placed(self, path: str, rows: Iterable[FindingRow]) -> Iterator[FindingRow]:
        """Gives the findings of a path their places. A record that has left the export has none."""
        entry = self.inbox.arrived(path)
        stays = self.sources and not entry and (self.kept is None or path in self.kept)
        number, file, position = (
            self.sources.place_of(path) if self.sources and stays else (0, "", 0)
        )
        for row in rows:
            if row.file or not path:
                yield row._replace(row_id=LAST)
            elif entry:
                yield placed(row, entry)
            elif stays:
                record = row.record or id_in(path)
                yield row._replace(
                    row_id=KEPT + number, file=file, position=position, record=record
                )

    @cached_property
    def _reported(self) -> Inbox:
        """Gives the inbox, once it has the findings of the headings too."""
        by_path = groupby(self.findings, attrgetter("path"))
        self.inbox.add_findings(row for path, rows in by_path for row in self._placed(path, rows))
        return self.inbox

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
        ranked = sorted(
            (SEVERITIES.index(severity), -count, code)
            for code, count in self._reported.finding_counts().items()
            if (severity := self.rules.severity(code))
        )
        totals: Counter[int] = Counter()
        for level, count, _ in ranked:
            totals[level] -= count
        fates, facts = self.inbox.fates(), Counter[str]()
        for fact, count in self.facts.items():
            facts[fact.partition("\t")[0]] += count
        hidden = sum(map(Counter(self.inbox.finding_counts()).__getitem__, _HIDDEN))
        published = fates[Fate.NEW] + fates[Fate.SAME] - hidden
        return Summary(
            records=fates.total(),
            published=published,
            left_out=self.left_out,
            replaced=fates[Fate.REPLACED],
            kept=max(0, facts["record"] - published) if self.kept is None else len(self.kept),
            errors=totals[0],
            warnings=totals[1],
            infos=totals[2],
            rules={code: -count for _, count, code in ranked},
            conforms=self.conforms,
            hidden=hidden,
            living=facts["living"],
            held=fates[Fate.HELD],
        )

    def coverage(self) -> list[CoverageRow]:
        """Lists what became of each kind of subfield, once the run is linked."""
        if not self.sources:
            query = f"SELECT path, accounts FROM entry WHERE {CHOSEN}"
            return count_coverage(self._reported, self.inbox.db.execute(query))
        self.sources.share_accounts(self.inbox.accounts)
        return count_coverage(self._reported, self.sources.accounts())

    def iter_findings(self) -> Iterator[ReportedFinding]:
        """Yields the findings in the order of the input, but for those of rules that are off."""
        for row_id, raw in self._reported.findings():
            if finding := self.rules.finding(raw):
                yield ReportedFinding(row_id, raw, finding)

    def examples(self, code: str, count: int) -> Iterator[Finding]:
        """Yields the first `count` findings of one rule."""
        raw_findings = self._reported.findings(code, count) if count else ()
        return filter(None, (self.rules.finding(raw) for _, raw in raw_findings))

    def record(self, row_id: int) -> Record | None:
        """Returns a record as it was read, for a report to show."""
        if row_id > KEPT and self.sources:
            source = self.sources.at(self.sources.name_of(row_id - KEPT))
        elif entry := next(self.inbox.entries("row_id = ?", row_id), None):
            source = entry.source if entry.source.record else self.inbox.stored(entry.source.path)
        else:
            return None
        return unpack_record(source.record) if source and source.record else None

    def report(self, *, with_findings: bool = True) -> Report:
        """Makes a report that outlives the run. Without the findings, its size is bounded."""
        findings = (one.finding for one in self.iter_findings()) if with_findings else ()
        return Report(self.summary(), tuple(findings))


@contextmanager
def open_run(
    settings: Settings,
    progress: Progress | None = None,
    *,
    scratch: Path | None = None,
    site: tuple[Path, int] | None = None,
    with_mads: bool = True,
    checked: bool = True,
) -> Iterator[Run]:
    """Opens a run whose files are gone afterwards.

    A build has them in the `scratch` folder of its site, and follows that `site`'s release, if any.
    """
    options = MappingOptions(
        settings.base or DEFAULT_BASE,
        Privacy.of(settings),
        settings.catalogue_url,
        with_mads,
        checked,
        default_language_of(settings),
        has_site=bool(scratch),
    )
    with storage_errors(settings.site if scratch else ""), ExitStack() as stack:
        folder = stack.enter_context(
            tempfile.TemporaryDirectory(prefix=".belmarc-ld-", dir=scratch)
        )
        yield Run(settings, options, Path(folder), site, progress or Progress(), stack)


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

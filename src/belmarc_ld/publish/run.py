"""Runs pass one over some input, resolves its links, and keeps the findings."""

import sqlite3
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path

from belmarc_ld.errors import InputError, ResourceError, SiteError
from belmarc_ld.links.arrivals import Arrivals
from belmarc_ld.links.deletions import DeletionResolver
from belmarc_ld.links.edges import complete_edges
from belmarc_ld.links.hidden import set_aside_hidden, unlink_hidden
from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.links.outside.sssom.publishing import (
    StoredMappings,
    check_mapping_files,
    load_mappings,
    publish_mappings,
)
from belmarc_ld.links.rows import MappingOptions, default_language_of
from belmarc_ld.links.successors import settle_former_ids
from belmarc_ld.links.targets import resolve_targets
from belmarc_ld.links.tombstones import History, add_tombstones
from belmarc_ld.links.versions import drop_superseded, settle_versions
from belmarc_ld.mapping.privacy import Privacy
from belmarc_ld.mapping.reading import split_input
from belmarc_ld.publish.cached import read_batch_with_cache
from belmarc_ld.publish.entries import Batch, Raw, count_coverage, load_batch
from belmarc_ld.publish.loading import read_batch
from belmarc_ld.publish.record_cache import RecordCacheWriter
from belmarc_ld.publish.workers import Workers
from belmarc_ld.records.findings import SEVERITIES, Finding, RawFinding, Report, Summary
from belmarc_ld.records.model import Reading, Record
from belmarc_ld.records.progress import Progress
from belmarc_ld.records.reader import Source
from belmarc_ld.settings import DEFAULT_BASE, Settings
from belmarc_ld.shapes.reports import ReportedFinding
from belmarc_ld.shapes.rules.bibliographic import check_access_points
from belmarc_ld.shapes.rules.links import check_file
from belmarc_ld.shapes.rules.registry import RuleRegistry, all_rules
from belmarc_ld.store.manifest import RECOVERY
from belmarc_ld.store.tables import CoverageRow, Origin, Rows
from belmarc_ld.store.work_database import WorkDatabase

CHUNK = 500  # records in a job. Dumps are compressed by the chunk, so this shows in their bytes.


class Run:
    """Takes one input through the stages, and answers for its findings, which stay on disk."""

    def __init__(
        self,
        settings: Settings,
        options: MappingOptions,
        work_db: WorkDatabase,
        workers: Workers,
        progress: Progress,
    ) -> None:
        self.settings = settings
        self.options = options
        self.base = options.base
        self.work_db = work_db
        self.arrivals = Arrivals(work_db)
        self.workers = workers
        self.progress = progress
        self.rules = RuleRegistry(settings)
        self._mapping_files = [name for name in settings.mappings if name]
        check_mapping_files(self._mapping_files)
        self.records = self.left_out = self.unreadable = self.replaced = self.reused = 0
        self.hidden = 0
        self.record_cache: RecordCacheWriter | None = None  # a build has one
        self.conforms: bool | None = None
        self.site_index: Path | None = None  # published headings that works may cite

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
        self.load(items)
        if self.records and self.unreadable == self.records:
            rules = all_rules()
            errors = (
                f for _, raw, f in self.iter_findings() if rules[raw.code].severity == "error"
            )
            if first := next(errors, None):
                raise InputError(f"{first.file}: no record is readable. The first: {first.message}")

    def load(self, raw: Iterable[Raw], origin: Origin = Origin.INPUT) -> None:
        """Maps records in the workers, a batch each, and adds their rows to the work database."""

        def batches() -> Iterator[Batch]:
            remaining = iter(raw)
            while items := list(islice(remaining, CHUNK)):
                yield Batch(self.options, int(origin), self.work_db.reserve(len(items)), items)

        cache = self.record_cache
        work = partial(read_batch_with_cache, cache.plan) if cache else read_batch
        for rows, tally, arrivals, entries, readings, reused in self.workers.map(work, batches()):
            self.work_db.add(rows)
            self.arrivals.add(arrivals)
            if cache:
                cache.add(entries, readings)
                self.reused += reused
            self.progress.advance(tally.records)
            if origin == Origin.INPUT:
                self.records += tally.records
                self.left_out += tally.left_out
                self.unreadable += tally.unreadable

    def link(self) -> None:
        """Settles and checks the links of a run that follows no release."""
        self.check_links(self.settle_links())

    def settle_links(
        self,
        history: History | None = None,
        mappings: StoredMappings | None = None,
        *,
        force: bool = False,
    ) -> Hierarchy:
        """Settles versions and links. Records that only `history` has become tombstones.

        `mappings` are used unless the settings name files of them. With `force`, a record of the
        input replaces a kept one even if it is another thing.
        """
        self.progress.stage("Linking")
        work_db = self.work_db
        self.index_paths()
        self._load_deletions(history)
        versions = settle_versions(work_db, self.arrivals, history, force=force)
        self.replaced += versions.replaced
        self.left_out += work_db.count_findings("duplicate-id")
        self.hidden = set_aside_hidden(work_db)
        if history:
            drop_superseded(work_db, self.arrivals, history)
        add_tombstones(work_db, versions.last_headings, history, self.options)
        unlink_hidden(work_db)
        settle_former_ids(work_db)
        resolve_targets(work_db)
        hierarchy = complete_edges(work_db)
        load_mappings(work_db, self._mapping_files, self.base, mappings)
        publish_mappings(work_db)
        work_db.commit()
        return hierarchy

    def check_links(self, hierarchy: Hierarchy) -> None:
        """Applies the rules that need the whole file. They add findings, and change no more."""
        if self.options.checked:
            check_file(self.work_db, hierarchy)
            check_access_points(self.work_db, self.site_index)
        self.work_db.commit()

    def index_paths(self) -> None:
        """Makes records quick to find by their path. It slows the loading of any more of them."""
        self.work_db.db.execute("CREATE INDEX IF NOT EXISTS heading_path ON heading (path)")

    def _load_deletions(self, history: History | None) -> None:
        """Loads each bare OAI-PMH deletion, in its own place, as the record that it means."""
        resolver = DeletionResolver(self.work_db, self.arrivals, history)
        for deletion in list(self.arrivals.bare_deletions()):
            found, place = resolver.resolve(deletion), (deletion.file, deletion.position)
            if isinstance(found, RawFinding):
                rows = Rows()
                rows.add_findings(deletion.row_id, [found], *place, "")
                self.replaced += 1  # it is no fault, and there is nothing to publish
            else:
                items: list[Raw] = [Reading(found, [], *place)]
                rows, _ = load_batch(Batch(self.options, Origin.INPUT, deletion.row_id, items))
            self.work_db.add(rows)

    def summary(self) -> Summary:
        """Counts the records by their fate, and the findings by rule and severity."""
        counts = self.work_db.finding_counts().items()
        ranked = sorted(
            (SEVERITIES.index(severity), -count, code)
            for code, count in counts
            if (severity := self.rules.severity(code))
        )
        totals: Counter[int] = Counter()
        for level, count, _ in ranked:
            totals[level] -= count
        return Summary(
            records=self.records,
            published=self.records - self.left_out - self.replaced - self.hidden,
            left_out=self.left_out,
            replaced=self.replaced,
            kept=self.work_db.count_headings(Origin.KEPT),
            errors=totals[0],
            warnings=totals[1],
            infos=totals[2],
            rules={code: -count for _, count, code in ranked},
            conforms=self.conforms,
            hidden=self.hidden,
            living=self.work_db.value("SELECT count(*) FROM heading WHERE living"),
        )

    def coverage(self) -> list[CoverageRow]:
        """Lists what became of each kind of subfield, once the run is linked."""
        return count_coverage(self.work_db, self.options)

    def iter_findings(self) -> Iterator[ReportedFinding]:
        """Yields the findings in the order of the input, but for those of rules that are off."""
        for row_id, raw in self.work_db.findings():
            if finding := self.rules.finding(raw):
                yield ReportedFinding(row_id, raw, finding)

    def examples(self, code: str, count: int) -> Iterator[Finding]:
        """Yields the first `count` findings of one rule."""
        raw_findings = self.work_db.findings(code, count) if count else ()
        return filter(None, (self.rules.finding(raw) for _, raw in raw_findings))

    def record(self, row_id: int) -> Record | None:
        """Returns a record as it was read, for a report to show."""
        return self.work_db.record(row_id)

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
    with_mads: bool = True,
    checked: bool = True,
) -> Iterator[Run]:
    """Opens a run whose work database, in `scratch` or a temporary folder, is gone afterwards."""
    base = settings.base or DEFAULT_BASE
    options = MappingOptions(
        base,
        Privacy.of(settings),
        settings.catalogue_url,
        with_mads,
        checked,
        default_language=default_language_of(settings),
    )
    with tempfile.TemporaryDirectory(prefix=".belmarc-ld-", dir=scratch) as folder:
        try:
            work_db = WorkDatabase(Path(folder, "work.sqlite"))
            with closing(work_db), Workers(settings.workers) as workers:
                yield Run(settings, options, work_db, workers, progress or Progress())
        except sqlite3.DatabaseError as error:
            cause = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if cause in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise SiteError(f"the current release is damaged ({error}). {RECOVERY}") from error
            if cause not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
                raise
            where = f"{settings.site} or " * bool(scratch) + tempfile.gettempdir()
            raise ResourceError(f"cannot write in {where}: {error}") from error

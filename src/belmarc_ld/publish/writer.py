"""Writes the files of a release from a linked run."""

import json
import logging
import shutil
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from functools import partial
from hashlib import blake2b
from itertools import islice
from pathlib import Path

from belmarc_ld.links.arrivals import envelope_line
from belmarc_ld.links.hidden import hidden_lines
from belmarc_ld.mapping.uris import CODE
from belmarc_ld.publish import bilingual, chunks, dumps, library_dumps
from belmarc_ld.publish.baseline import Baseline
from belmarc_ld.publish.chunks import ChunkContext, ChunkDump, JobOutput
from belmarc_ld.publish.differences import Differences
from belmarc_ld.publish.dumps import DumpKey
from belmarc_ld.publish.feed import FeedWriter
from belmarc_ld.publish.graph import StoreWriter
from belmarc_ld.publish.gzip_parts import GzipFile, Part, compress
from belmarc_ld.publish.linksets import write_links
from belmarc_ld.publish.other_formats import format_jobs, reserialize
from belmarc_ld.publish.outcome import Changes
from belmarc_ld.publish.part_cache import PartCacheWriter
from belmarc_ld.publish.remembered import PRIVACY_SETTINGS
from belmarc_ld.publish.run import CHUNK, Run
from belmarc_ld.publish.units import unit_jobs
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.shapes.engines import ShapeResult
from belmarc_ld.store import folder as release
from belmarc_ld.store.browse_writer import write_browse_index
from belmarc_ld.store.code_resources import Captions, CodeResources, Credits
from belmarc_ld.store.datestamps import write_datestamps
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.dump_kinds import dump_name
from belmarc_ld.store.folder import Release
from belmarc_ld.store.index_writer import IndexWriter
from belmarc_ld.store.integrity import checksum_files, measure_files
from belmarc_ld.store.manifest import (
    ALL,
    BILINGUAL,
    SCHEME,
    SKOS,
    Dump,
    Manifest,
    write_manifest,
)
from belmarc_ld.store.resources import top_concepts
from belmarc_ld.store.search_index import write_search_index

logger = logging.getLogger(__name__)


# To add to a release, add a function to one of these. Each may run in a worker, so it is defined
# at the top of a module and reads nothing but its argument.

# Each gives a chunk's share of some RDF dumps.
CHUNK_DUMPS: tuple[ChunkDump, ...] = (
    chunks.skos_dumps,
    chunks.bilingual_dump,
    chunks.works_dump,
    library_dumps.headings_dump,
    library_dumps.records_dump,
)
# Each writes files of its own, and returns the entries of those that are for download.
PART_WRITERS: tuple[Callable[[Draft], list[Dump] | None], ...] = (
    write_links,
    write_datestamps,
)


class ReleaseWriter:
    """Writes a release in steps, so that a refusal comes before the longest of them."""

    def __init__(
        self,
        run: Run,
        folder: Path,
        name: str,
        manifest: Manifest,
        baseline: Baseline,
        captions: Captions,
        reused: Release | None,
    ) -> None:
        self.run = run
        self.folder = folder
        self.name = name
        self.manifest = manifest
        self.code_resources = CodeResources(run.base, captions, Credits.of(run.settings))
        self.shape_results: list[ShapeResult] = []
        self.losses: list[tuple[int, RawFinding]] = []  # of content, each with its record's row id
        self.changed_paths: list[str] = []  # of the records that differ from the last release
        self._counts: Counter[tuple[bool, str]] = Counter()
        self._digest = blake2b(run.settings.language.encode(), digest_size=16)
        last = baseline.release
        # A heading that only a withheld field cited would stay behind at its URI.
        self._erases_uncited = manifest["kind"] == "forget" or bool(
            last and any(manifest.get(name) != last.manifest.get(name) for name in PRIVACY_SETTINGS)
        )
        self._context = ChunkContext(
            work_db=run.work_db.path,
            code_resources=self.code_resources,
            engine=run.settings.engine,
            privacy=run.options.privacy,
            last_index=last.index_path if last else None,
            reused=reused.folder if reused else None,
            same_base=not last or last.base == run.base,
            continues_feed=baseline.continues_feed,
            language=run.settings.language,
            dumps=CHUNK_DUMPS,
        )
        self._parts = PartCacheWriter(folder)
        self._store = StoreWriter(folder, run.work_db.path.parent, reused)
        self._reused, self._reused_resources = reused, 0
        self._records = {n: GzipFile(folder / n) for n in (release.RECORDS, release.DELETIONS)}
        self._dumps = dumps.DumpWriter(folder / release.DUMPS)
        self._index = IndexWriter(folder / release.INDEX, self._context.last_index)
        self._headings = run.work_db.path.with_name("headings.sqlite")  # for the search index
        self._indexing: Future[None] | None = None
        self._feed = FeedWriter(folder, name, manifest, baseline)
        (folder / release.CAPTIONS).write_text(json.dumps(captions), "ascii")

    def close(self) -> None:
        """Closes the databases, finished or not."""
        self._index.close()
        self._feed.close()
        self._parts.close()

    def write_headings(self) -> None:
        """Indexes the headings, and has a worker make the search index of them, if there is one.

        The rules and guards that come next leave all cores but one idle. The worker gets a copy,
        since the documents are still to be added.
        """
        self._index.copy_headings(self.run.work_db.path)
        if self.run.workers.are_running:
            shutil.copyfile(self.folder / release.INDEX, self._headings)
            self._indexing = self._start_search_index(self._headings)

    def write_graph(self) -> None:
        """Writes the documents, Turtle dumps and changes, and collects their SHACL results."""
        run, db = self.run, self.run.work_db.db
        bilingual.merge_parallels(run.work_db)
        run.progress.stage("Checking shapes and writing", run.work_db.count_headings())
        used: set[str] = set()
        by_scheme: defaultdict[str, set[str]] = defaultdict(set)
        for output in run.workers.map(
            partial(chunks.publish_units, self._context), unit_jobs(db, CHUNK)
        ):
            self._add(output)
            for unit in output.units:
                used.update(unit.mentions.terms)
                for scheme, terms in unit.mentions.skos_terms:
                    by_scheme[scheme].update(terms)
            run.progress.advance(output.resources)
        logger.info("%d documents are reused from the last release", self._reused_resources)

        tops = top_concepts(db)
        terms_used = self.code_resources.resources(used, tops)
        while chunk := list(islice(terms_used, CHUNK)):
            self._add(chunks.publish_codes(self._context, chunk))
        self._dumps.add(self._skos_terms(by_scheme, tops, top_concepts(db, bilingual.TOPS)))
        self._dumps.add(bilingual.scheme_parts(db, self.code_resources))
        self._dumps.credit_works(run.base, self.code_resources.credits)
        self._retire_the_rest()
        for file in self._records.values():
            file.close()
        self._write_envelopes()
        self._write_hidden()
        self.manifest["content_digest"] = self._digest.hexdigest()

    def changes(self, *, works: bool) -> Changes:
        """Counts the works that the graph changes, or else the headings."""
        return Changes._make(self._counts[works, name] for name in Changes._fields)

    def finish(self) -> None:
        """Writes the triple store, the other formats and the indexes, and last the manifest.

        The store ends with a long merge on one core, so the rest is work for the others.
        """
        run, folder, manifest = self.run, self.folder, self.manifest
        run.work_db.release_memory()
        headings = run.work_db.count_headings()
        run.progress.stage("Store and other dumps", headings)
        loading = self._store.start(run.workers, self._dumps.whole, manifest)
        self._index.finish()
        counts = self._index.counts()
        manifest["schemes"] = self._index.schemes(self.code_resources)
        manifest["example"] = self._index.example()
        self._index.close()
        indexing = self._indexing or self._start_search_index(folder / release.INDEX)
        browsing = run.workers.submit(write_browse_index, folder)
        with self._store.finishing(loading):
            self._write_other_formats(headings)
            run.progress.stage("Indexing and merging")
            manifest["counts"] = {"triples": self._dumps.triples, **counts}
            manifest["changes"] = self._feed.counts()
            self._feed.finish(self._dumps.folder / dump_name(ALL, "ntriples"))
            self._parts.finish()
            self.close()
            self._write_parts(Draft(folder, self.name, manifest, run.settings, run.work_db.path))
            indexing.result()
            browsing.result()
        parts = (path for path in folder.iterdir() if path != run.work_db.path.parent)
        manifest["files"] = measure_files(folder, parts)
        manifest["checksums"] = checksum_files(folder, manifest["files"], self._reused)
        write_manifest(folder, manifest)

    def _start_search_index(self, index: Path) -> Future[None]:
        return self.run.workers.submit(write_search_index, self.folder, index)

    def _write_envelopes(self) -> None:
        """A new identifier is a change, since a deletion may come by it. A new datestamp is not."""
        file = GzipFile(self.folder / release.ENVELOPES)
        envelopes = self.run.arrivals.settled_envelopes()
        while batch := list(islice(envelopes, CHUNK)):
            file.add(compress(b"".join(map(envelope_line, batch))))
            self._digest.update(repr([(one.path, one.identifier) for one in batch]).encode())
        file.close()

    def _write_hidden(self) -> None:
        file, lines = GzipFile(self.folder / release.HIDDEN), hidden_lines(self.run.work_db)
        while batch := list(islice(lines, CHUNK)):
            file.add(compress(b"".join(batch)))
        file.close()
        self._digest.update(repr(sorted(self.run.work_db.hidden_paths())).encode())

    def _write_parts(self, draft: Draft) -> None:
        """Gives the parts to the workers, hashes the dumps meanwhile, and lists all downloads."""
        running = [self.run.workers.submit(write, draft) for write in PART_WRITERS]
        listing = list(self._dumps.listing())
        for part in running:
            listing += part.result() or []
        draft.manifest["dumps"] = listing

    def _write_other_formats(self, headings: int) -> None:
        """Writes the other formats, counts the triples, and closes the dumps."""
        jobs, shown = list(format_jobs(self._dumps.whole)), 0
        work = partial(reserialize, self._context.reused)
        for count, stretches in enumerate(self.run.workers.map(work, jobs), 1):
            for key, parts, statistics in stretches:
                self._parts.add(key, self._dumps.add(parts), statistics)
                self._dumps.count(statistics)
            reached = headings * count // len(jobs)
            self.run.progress.advance(reached - shown)
            shown = reached
        self._dumps.close()

    def _retire_the_rest(self) -> None:
        context = self._context
        erased = self.run.work_db.hidden_paths().union(self.manifest["forgotten"])
        retired = self._index.retire_the_rest(erased, self._erases_uncited)
        while batch := list(islice(retired, CHUNK)):
            differences = Differences(None, True, context.continues_feed, bool(context.reused))
            for triples in batch:
                differences.note_triples(triples, set())
            self._add(JobOutput(0, [], [], differences.changes()))

    def _add(self, output: JobOutput) -> None:
        self.shape_results += output.shape_results
        for unit in output.units:
            places = self._dumps.add(unit.dumps)
            if not output.shape_results:
                self._parts.add(unit.key, places, unit.mentions)
            if unit.reused_span:
                self._reused_resources += self._index.copy_documents(*unit.reused_span)
            self._index.add(unit.documents, ())
            self._digest.update(unit.key)
        self._index.add((), output.classed)
        self._feed.add(output.changes)
        self._store.add(output.changes)
        self._counts += output.changes.counts
        self.losses += output.changes.losses
        if self._context.last_index:
            self.changed_paths += output.changes.changed_paths
        for name, part in output.records.items():
            self._records[name].add(part)

    def _skos_terms(
        self,
        by_scheme: Mapping[str, set[str]],
        tops: Mapping[str, list[str]],
        merged_tops: Mapping[str, list[str]],
    ) -> Iterator[tuple[DumpKey, Part]]:
        def part(used: Iterable[str], tops: Mapping[str, list[str]]) -> Part:
            return compress(
                "".join(
                    t.turtle("skos") for t in self.code_resources.resources(used, tops)
                ).encode()
            )

        used = set[str]().union(*by_scheme.values())
        yield DumpKey(SKOS), part(used, tops)
        uncoded = (path for path in used if not path.startswith(CODE))
        yield DumpKey(BILINGUAL), part(uncoded, merged_tops)
        for scheme, paths in by_scheme.items():
            if scheme:
                yield DumpKey(SCHEME, scheme=scheme), part(paths, tops)

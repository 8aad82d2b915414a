"""Applies changed sources to a site: the one way in which any command makes a release."""

import logging
import secrets
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from belmarc_ld.errors import ReleaseRefusedError, ResourceError
from belmarc_ld.links.outside.sssom.terms import outside_uri
from belmarc_ld.mapping.uris import id_in
from belmarc_ld.publish import guards
from belmarc_ld.publish.dumps import write_due_dumps, write_dumps
from belmarc_ld.publish.entries import CHOSEN, Entry, Fate
from belmarc_ld.publish.outcome import Changes
from belmarc_ld.publish.redaction import Redaction
from belmarc_ld.publish.remembered import OTHER_SETTINGS, SiteSettings, begin_manifest
from belmarc_ld.publish.run import CHUNK, Run, open_run
from belmarc_ld.publish.settling import Settler
from belmarc_ld.publish.validation import (
    WINDOW_SAMPLE_SIZE,
    finish_validation,
    needs_whole_graph,
    start_recheck,
)
from belmarc_ld.publish.window import TooWideError, Window, ties_of
from belmarc_ld.publish.writer import ReleaseWriter
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.progress import Progress
from belmarc_ld.store import search_index
from belmarc_ld.store.code_resources import CodeResources, Credits
from belmarc_ld.store.damage import DAMAGE_NOTE, ROWS, find_damage
from belmarc_ld.store.databases import batches, column
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.holds import APPROVED, count_waiting, read_holds, write_holds
from belmarc_ld.store.release import CHANGES, DUMP_LIST, DUMPS, Release
from belmarc_ld.store.schema import SourceRow
from belmarc_ld.store.work_database import MappingRow, MappingSetRow, Rows
from belmarc_ld.translations import Message

_WITHDRAWN = Message(
    "summary",
    "Something that was public is now private. It is taken out of the site's history, and the "
    "dumps of these releases are withdrawn: {releases}.",
)

logger = logging.getLogger(__name__)


def finish(release: Release, draft: Draft, run: Run) -> None:
    """Writes the dumps, deletes what is no longer kept, and redacts the past."""
    try:
        run.close()
        damaged = [name for name in find_damage(release) if name.startswith(DUMPS)]
        for name in damaged:  # dumps without their list are not served
            (release.site / DUMPS / name.split("/")[1] / DUMP_LIST).unlink(missing_ok=True)
        (release.site / DAMAGE_NOTE).unlink(missing_ok=True)
        write_due_dumps(release, draft.site, run.workers, run.progress, damaged=bool(damaged))
        dumped = release.dumps()["release"]
        if release.manifest.get("dumped") != dumped:
            release.manifest["dumped"] = dumped
            draft.note(release.manifest)
        draft.prune(release.manifest)
        if release.manifest["is_redacting"]:
            run.progress.stage("Erasing")
            Redaction(draft, run.options).carry_out(release)
            draft.purge(release.manifest)
    except (OSError, sqlite3.OperationalError) as error:
        raise ResourceError(
            f"release {release.name} is live, but its dumps are not written or old files are "
            f"not deleted ({error}); the next build tries again"
        ) from error


class Observers(NamedTuple):
    """Holds whom a build tells. `on_checked` gets the run with its findings, also if refused."""

    progress: Progress | None = None
    on_checked: Callable[[Run], None] = lambda run: None


class Outcome(NamedTuple):
    """Tells which release is current after a build, and what it changed."""

    release: Release
    is_new: bool = False
    headings: Changes = Changes()
    works: Changes = Changes()


class Change:
    """Takes the sources that a command proposes, and makes a release of them."""

    def __init__(
        self, run: Run, draft: Draft, kind: str, settings: SiteSettings, observers: Observers
    ) -> None:
        self.run, self.draft, self._settings, self._observers = run, draft, settings, observers
        self.manifest = manifest = begin_manifest(draft, kind, settings)
        assert run.sources
        self.sources, live = run.sources, draft.live
        run.codes = CodeResources(run.base, settings.captions, Credits.of(run.settings))
        self.holds = read_holds(draft.db, int(draft.last["name"]), later=True) if draft.last else {}
        self.suspects: guards.Suspects = Counter()  # among the records of the input
        self.changed: list[str] = []  # the paths of the sources that differ from the last release's
        self.is_whole = not draft.last or not live or draft.last["digest"] != manifest["digest"]
        self._damage = find_damage(live) if live else {}
        if live and self._damage:  # what has spoilt one file may have spoilt others
            self._damage = find_damage(live, thorough=True)
        if kind != "verify" and any(name.startswith(CHANGES) for name in self._damage):
            logger.warning("A file of the feed is lost, so the feed tells mirrors to load afresh.")
            self.start_feed_anew()
        self._needs_mending = any(not name.startswith(DUMPS) for name in self._damage)
        self._affected: set[str] = set()
        self._is_linked = False

    @property
    def settler(self) -> Settler:
        """Compares the run's entries with the live release, under the erasures as they are now."""
        live = self.draft.live
        return Settler(self.run.inbox, self.run.options, live.index() if live else None)

    def start_feed_anew(self) -> None:
        """Makes this release the first of the feed, which then tells of every heading."""
        self.manifest["history_from"], self.is_whole = self.draft.name, True

    def take_inbox(self) -> None:
        """Stores the entries that have been mapped so far, as the sources of their paths."""
        for batch in batches(self.run.all_members(), CHUNK):
            self._store(batch)
        self.draft.index("source")

    def propose(self, sources: Iterable[SourceRow]) -> None:
        """Maps some sources, and stores them."""
        inbox, settler = self.run.inbox, self.settler
        for loaded in self.run.load(source._replace(rows=b"") for source in sources):
            entries = [settler.complete(Entry.of(row)) for row in loaded.entries]
            inbox.add(loaded._replace(entries=[entry.flat() for entry in entries]))
            self._store(entries)

    def publish(self, *, guarded: bool = False, as_draft: bool = False) -> Outcome:
        """Makes the release live unless nothing has changed, and then writes the dumps."""
        run, draft, manifest = self.run, self.draft, self.manifest
        approved = [path for path, one in self.holds.items() if one.decision == APPROVED]
        self.propose(self.holds.pop(path).source for path in approved)
        manifest["held"] = count_waiting(self.holds.values())
        self._take_mappings()
        if guarded:
            guards.guard_left_out(run)
            guards.guard_suspects(self.suspects, draft.last, run.options.library)
        if draft.live and self._is_unchanged() and not (as_draft and self.holds):
            return self._keep_live(as_draft=as_draft)
        writer = self.write(guarded=guarded)
        self.report()
        write_holds(draft.db, draft.number, self.holds.values())
        self._prepare(writer)
        changes = writer.changes(works=False), writer.changes(works=True)
        if as_draft:
            manifest["draft"] = secrets.token_hex(8)
            return Outcome(draft.keep(manifest), True, *changes)
        run.progress.stage("Publishing")
        release = draft.publish(manifest)
        if manifest["redacted_in"] == draft.name and manifest["kind"] != "forget":
            warning = _WITHDRAWN.translate(run.settings.language)
            logger.warning(warning.format(releases=", ".join(manifest["withdrawn_dumps"])))
        finish(release, draft, run)
        return Outcome(release, True, *changes)

    def _keep_live(self, *, as_draft: bool) -> Outcome:
        """Ends a build that changes nothing. It notes the holds and the harvests, and tidies up."""
        draft = self.draft
        assert draft.live
        logger.info("Nothing has changed, so no release is made")
        self.run.conforms = True
        if not self.run.records:  # a quiet night has nothing to report
            self.run.kept = set()
        draft.db.rollback()
        self.report(is_linked=bool(self.run.records))
        draft.drop_waiting()
        if not as_draft:
            write_holds(draft.db, draft.live.number, self.holds.values())
            noted: Any = {name: dict(self.manifest)[name] for name in ("harvests", "held")}
            draft.live.manifest.update(noted)
            draft.note(draft.live.manifest)
        finish(draft.live, draft, self.run)
        return Outcome(draft.live)

    def write(self, *, guarded: bool = False) -> ReleaseWriter:
        """Links what the changes affect, checks it, and writes its rows into the draft."""
        run, draft, manifest = self.run, self.draft, self.manifest
        self._link()
        if self.is_whole and not (run.work_db.size or run.work_db.hidden):
            raise ReleaseRefusedError("no record could be published")
        writer = ReleaseWriter(run, draft, manifest, is_whole=self.is_whole)
        recheck = start_recheck(run, 0 if self.is_whole else WINDOW_SAMPLE_SIZE)
        writer.write_headings()
        writer.retire_headings(self._affected_paths())
        writer.write_codes()
        if draft.live and manifest["kind"] != "verify":
            redaction = Redaction(draft, run.options)
            writer.announce(redaction.plan(manifest, self.changed, writer.changed_paths))
        shrinking: guards.Suspects = Counter()
        for path, loss in writer.losses if manifest["kind"] in ("build", "update") else ():
            run.add_finding(path, loss)
            shrinking[guards.counted_as(path), guards.SHRINKING] += 1
        finish_validation(run, writer.shape_results, recheck)
        if not run.conforms:
            raise ReleaseRefusedError(
                "the graph violates a SHACL shape; the current release is untouched"
            )
        if guarded:
            guards.guard_suspects(shrinking, draft.last, run.options.library)
        writer.finish()
        return writer

    def store_findings(self) -> None:
        """Replaces the findings of the affected headings."""
        self.sources.put_findings(["", *self._affected_paths()], self.run.work_db.findings())

    def report(self, *, is_linked: bool = False) -> None:
        """Tells the observer the findings of the input, and once it is linked those of the site."""
        run = self.run
        if self._is_linked:
            self.store_findings()
        if is_linked or self._is_linked:
            run.findings = self.sources.findings()
            query = "SELECT record_id FROM entry WHERE position AND fate != ?"
            differing = column(run.inbox.db, query, Fate.SAME.value)
            touched = {"", *differing, *map(id_in, self._affected)}
            is_export = run.kept is not None and run.records
            arrived = None if is_export else set(column(run.inbox.db, query, -1))
            run.standing.use_site(self.draft, None if self.is_whole else touched, arrived)
            run.summary()
            self.manifest["findings"] = run.trend[-1][1]
        self._observers.on_checked(run)

    def _store(self, entries: list[Entry]) -> None:
        self.changed += self.sources.put([entry.source for entry in entries])
        self.sources.add_ties({entry.source.path: entry.ties for entry in entries})

    def _take_mappings(self) -> None:
        """Stores the files of mappings that the settings name, and names those that they drop."""
        run, manifest = self.run, self.manifest
        if sets := run.read_mappings():
            for old in map(MappingSetRow._make, manifest["mapping_sets"]):
                if not any(old.file == new.file or old.title == new.title for new in sets):
                    dropped = RawFinding("mapping-file-dropped", {"title": old.title})
                    run.inbox.add_finding(None, dropped._replace(file=old.file))
            manifest["mapping_sets"] = [*sets]
            rows = (row for row in run.mapping_rows() if row.path not in run.options.erasures.paths)
            self.sources.put_mappings(manifest["mappings_digest"], rows)

    def _is_unchanged(self) -> bool:
        last, manifest = self.draft.last, self.manifest
        if not last or self.changed or self.is_whole or self._needs_mending:
            return False
        return manifest["kind"] in ("build", "update", "approval") and all(
            last.get(one) == manifest.get(one) for one in (*OTHER_SETTINGS, "face_digest", "erased")
        )

    def _link(self) -> None:
        """Links a window of the sources, or else all of them, and numbers the affected headings."""
        run, live = self.run, self.draft.live
        run.progress.stage("Linking")
        self.is_whole |= ROWS in self._damage or needs_whole_graph(run)
        try:
            if live and not self.is_whole:
                self.sources.index_ties()
                self._link_window(Window(self.sources, live, self.changed))
        except TooWideError as reason:
            logger.info("Every heading is linked again, since %s", reason)
            self.is_whole = True
        if self.is_whole:
            self._link_whole()
        self._is_linked = True
        work_db = run.work_db
        run.minter.name_headings(work_db)
        run.minter.store(self.draft, everything=self.is_whole)
        cited = [row.path for row in work_db.headings("record_type = 'cited' AND affected")]
        self.sources.add_ties({path: ties_of(path, Rows()).stored() for path in cited})
        for batch in batches(column(work_db.db, "SELECT path FROM heading ORDER BY path"), 5000):
            query = "UPDATE heading SET number = ?2 WHERE path = ?1"
            work_db.db.executemany(query, self.sources.numbers(batch).items())
        work_db.db.commit()

    def _link_window(self, window: Window) -> None:
        run, is_growing = self.run, True
        while is_growing:
            self._map(filter(None, map(self.sources.at, sorted(window.affected))))
            members, sets = window.members(), self.manifest["mapping_sets"]
            entries = self._entries(members, window.affected)
            run.load_work(entries, sets, self._mappings(members), window.elsewhere(), members)
            is_growing = window.grow(run.work_db, run.link())
        logger.info(
            "%d headings are affected, and %d were linked", len(window.affected), len(members)
        )
        self._affected = window.affected

    def _entries(self, paths: Iterable[str], affected: set[str]) -> Iterator[Entry]:
        """Yields the sources of some paths, with descriptions for the affected ones alone."""
        for source in filter(None, map(self.sources.at, paths)):
            mapped = self.run.inbox.mapped(source.path) if source.path in affected else None
            yield Entry(source, description=mapped.description if mapped else b"")

    def _link_whole(self) -> None:
        run, sources = self.run, self.sources
        if self.draft.last:
            self._map(sources)
        by_path = groupby(self._mappings(), attrgetter("path"))
        for batch in batches(((path, [*rows]) for path, rows in by_path), CHUNK):
            ties = {}
            for path, rows in batch:
                source = sources.at(path)
                own = Rows.unpack(source.rows) if source else Rows()
                ties[path] = ties_of(path, own, rows).stored()
            sources.add_ties(ties)
        run.load_work(run.all_members(), self.manifest["mapping_sets"], self._mappings())
        run.link()

    def _map(self, sources: Iterable[SourceRow]) -> None:
        """Maps those of some sources that this run has not mapped."""
        self.propose(source for source in sources if not self.run.inbox.mapped(source.path))

    def _mappings(self, paths: Iterable[str] | None = None) -> Iterator[MappingRow]:
        for row in self.sources.mappings(self.manifest["mappings_digest"], paths):
            if row.path not in self.run.options.erasures.paths:
                yield row._replace(uri=outside_uri(row.uri) or row.uri)

    def _affected_paths(self) -> Iterable[str]:
        return self.sources.all_paths() if self.is_whole else sorted(self._affected)

    def _prepare(self, writer: ReleaseWriter) -> None:
        """Saves the draft, and makes its triple store and its search index side by side."""
        run, draft, manifest = self.run, self.draft, self.manifest
        run.progress.stage("Indexing")
        run.work_db.close()
        query = f"SELECT path, file, position FROM entry WHERE {CHOSEN} AND position"
        self.sources.note_places(run.inbox.db.execute(query))
        self.sources.share_accounts(run.inbox.accounts)
        release = draft.save(manifest, [self._settings.captions, self._settings.face])
        afresh = manifest["is_redacting"] or manifest["kind"] in ("move", "migration")
        afresh |= manifest["history_from"] == draft.name  # so a backup's store is never built on
        graph = writer.graph.start(run.workers, release, afresh=afresh or self._needs_mending)
        self.sources.index_ties()
        search_index.add_labels(draft.db, draft.number)
        if not draft.live:
            search_index.optimize(draft.db)
            write_dumps(release, draft.site, run.workers, run.progress)  # for the idle core
        graph.result()
        writer.graph.finish(release, manifest)
        writer.move_patches()


@contextmanager
def changing(
    draft: Draft, kind: str, settings: SiteSettings, observers: Observers, has_input: bool = False
) -> Iterator[Change]:
    """Opens a run on a draft. If the change is refused, its observer still gets the findings."""
    with open_run(settings.settings, observers.progress, draft, settings.naming) as run:
        change = Change(run, draft, kind, settings, observers)
        if not has_input:
            run.read_items(())
        try:
            yield change
        except ReleaseRefusedError:
            change.report()
            raise

"""Takes the records that a command has chosen through the guards, to a current release."""

import logging
from collections import Counter
from collections.abc import Callable, Mapping, Set
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.errors import ReleaseRefusedError
from belmarc_ld.links.outside.sssom.publishing import StoredMappings
from belmarc_ld.publish import guards
from belmarc_ld.publish.baseline import Baseline
from belmarc_ld.publish.cache import reusable_release
from belmarc_ld.publish.comparison import compare_with_published, report_forgotten
from belmarc_ld.publish.outcome import Changes
from belmarc_ld.publish.record_cache import RecordCacheWriter
from belmarc_ld.publish.remembered import SiteSettings, software
from belmarc_ld.publish.run import Run, open_run
from belmarc_ld.publish.validation import finish_validation, start_recheck
from belmarc_ld.publish.withdrawal import withdrawn_dumps
from belmarc_ld.publish.writer import ReleaseWriter
from belmarc_ld.records.progress import Progress
from belmarc_ld.store.folder import CACHE, PRIVATE, Release
from belmarc_ld.store.history import ReleaseHistory
from belmarc_ld.store.manifest import FORMAT, Manifest
from belmarc_ld.store.mappings import stored_mappings
from belmarc_ld.store.site import Site
from belmarc_ld.translations import Message

_WITHDRAWN = Message(
    "summary",
    "Something that was public is now private, so the dumps of these releases are withdrawn: "
    "{releases}. The patch files of the change feed keep it until you run: belmarc-ld forget",
)

logger = logging.getLogger(__name__)


class Observers(NamedTuple):
    """Holds whom a build tells. `on_checked` gets the run with its findings, also if refused."""

    progress: Progress | None = None
    on_checked: Callable[[Run], None] = lambda run: None


NO_OBSERVERS = Observers()


class Outcome(NamedTuple):
    """Tells which release is current after a build, and what it changed."""

    release: Release
    is_new: bool = False
    headings: Changes = Changes()
    works: Changes = Changes()


@dataclass(frozen=True, kw_only=True)
class BuildRequest:
    """Says what a new release is made from."""

    kind: str  # as in the manifest
    baseline: Baseline
    site_settings: SiteSettings
    read_input: Callable[[Run], None]
    load_published: Callable[[Run], int]  # returns the usual number of nameless records
    force: bool
    harvests: Mapping[str, str]
    restored: Release | None = None
    forget: Set[str] = frozenset()  # paths

    @property
    def forgotten(self) -> frozenset[str]:
        """Returns the paths whose tombstones have no text, from this release on."""
        last = self.baseline.release
        return frozenset(self.forget).union(last.manifest.get("forgotten", []) if last else [])

    @property
    def history(self) -> ReleaseHistory:
        """Returns the past that the new release's tombstones come from."""
        last, salvaged = self.baseline.release, self.baseline.salvaged
        if self.restored:
            return ReleaseHistory(self.restored, last, salvaged, self.forgotten)
        return ReleaseHistory(last, None, salvaged, self.forgotten)

    @property
    def mappings(self) -> StoredMappings | None:
        """Returns the mappings that the site remembers, less those of forgotten headings."""
        if not (release := self.site_settings.mappings_from):
            return None
        stored, forgotten = stored_mappings(release), self.forgotten
        return stored._replace(rows=(row for row in stored.rows if row.path not in forgotten))

    @property
    def unchanged_release(self) -> Release | None:
        """Returns the release that stays current if the records turn out to be the same."""
        last = self.baseline.release
        if not last or self.kind not in ("build", "update") or not self.baseline.is_whole:
            return None
        settings = self.site_settings
        then = last.manifest.get("settings_digest"), last.manifest.get("keep_releases")
        return last if then == (settings.digest(), settings.settings.keep_releases) else None


def make_release(site: Site, draft: Path, request: BuildRequest, observers: Observers) -> Outcome:
    """Writes a release into the draft folder and makes it current, unless nothing has changed."""
    name, settings = site.next_name(), request.site_settings.settings
    with open_run(settings, observers.progress, scratch=draft) as run:
        try:
            changes = _write(run, draft, name, request, observers)
        except ReleaseRefusedError:
            observers.on_checked(run)
            raise
        if changes:
            run.progress.stage("Publishing")
    if changes:
        outcome = Outcome(site.publish(draft, name), True, *changes)
        _tell_of_withdrawal(outcome.release, request, settings.language)
    else:
        logger.info("Nothing has changed, so no release is made")
        outcome = Outcome(site.current())
    site.erase_forgotten()
    return outcome


def _write(
    run: Run, draft: Path, name: str, request: BuildRequest, observers: Observers
) -> tuple[Changes, Changes] | None:
    """Fills the draft and counts its headings' and works' changes, if it is worth publishing."""
    last, unchanged = request.baseline.release, request.unchanged_release
    captions = request.site_settings.captions
    manifest = _manifest(request, name)
    reused = reusable_release(request.baseline, manifest["cache_digest"])
    (draft / PRIVATE).mkdir(mode=0o700)
    (draft / CACHE).mkdir()
    run.record_cache = RecordCacheWriter(
        draft, reused.folder if reused else None, request.forgotten
    )
    with closing(run.record_cache):
        request.read_input(run)
        _guard_input(run, request)
        if unchanged and not run.records:
            observers.on_checked(run)
            return None
        manifest["nameless_records"] = request.load_published(run)
        run.record_cache.finish()
    logger.info("%d mapped records are reused from the last release", run.reused)
    hierarchy = run.settle_links(request.history, request.mappings, force=request.force)

    writer = ReleaseWriter(run, draft, name, manifest, request.baseline, captions, reused)
    with closing(writer):
        writer.write_headings()
        run.check_links(hierarchy)
        del hierarchy  # it is large, and the triple store needs the memory
        report_forgotten(run, request.forgotten)
        _guard_records(run, request)
        recheck = start_recheck(run, captions)
        writer.write_graph()
        shrinking: Counter[tuple[bool, str]] = Counter()
        for row_id, loss in writer.losses if request.kind in ("build", "update") else ():
            row = run.work_db.heading(row_id)
            run.work_db.add_finding(row, loss)
            shrinking[row.record_type == "work", guards.SHRINKING] += 1
        finish_validation(run, writer.shape_results, captions, recheck)
        if not run.conforms:
            raise ReleaseRefusedError(
                "the graph violates a SHACL shape; the current release is untouched"
            )
        if last and not request.force:
            guards.guard_suspects(shrinking, last)
        observers.on_checked(run)
        if unchanged and unchanged.manifest.get("content_digest") == manifest["content_digest"]:
            return None
        if last and request.kind != "forget":
            manifest["withdrawn_dumps"] = withdrawn_dumps(run, manifest, last, writer.changed_paths)
        writer.finish()
    return writer.changes(works=False), writer.changes(works=True)


def _tell_of_withdrawal(release: Release, request: BuildRequest, language: str) -> None:
    last = request.baseline.release
    known = last.manifest.get("withdrawn_dumps", ()) if last else ()
    if names := [name for name in release.manifest.get("withdrawn_dumps", ()) if name not in known]:
        logger.warning(_WITHDRAWN.translate(language).format(releases=", ".join(names)))


def _guard_input(run: Run, request: BuildRequest) -> None:
    # An update may bring part of a list, but an error in place of records is no quiet night.
    if not request.force and (request.kind == "build" or not run.records):
        guards.guard_completeness(run)
    if request.kind == "build" and not run.records:
        raise ReleaseRefusedError("the input has no records (a file of changes needs --update)")


def _guard_records(run: Run, request: BuildRequest) -> None:
    last = request.baseline.release
    if not run.work_db.count_headings() and not run.work_db.hidden_paths():
        raise ReleaseRefusedError("no record could be published")
    suspects = compare_with_published(run, last) if last else Counter()
    if not request.force:
        guards.guard_left_out(run)
        if last:
            guards.guard_suspects(suspects + guards.count_vanishing(run, last), last)


def _manifest(request: BuildRequest, name: str) -> Manifest:
    """Begins the manifest. The writer adds what depends on the records."""
    site_settings, restored, latest = request.site_settings, request.restored, request.baseline.name
    settings, last = site_settings.settings, request.baseline.release
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    previous = restored.manifest["previous"] if restored else last.name if last else ""
    erased_before = last.manifest.get("erased_before", "") if last else ""
    if request.kind == "forget":
        previous, erased_before = "", name
    return Manifest(
        format=FORMAT,
        software=software(),
        created=max(now, last.manifest["created"]) if last else now,  # the feed is ordered
        first_created=last.manifest["first_created"] if last else now,
        kind=request.kind,
        previous=previous,
        withdrawn=latest if restored else "",
        restored=restored.name if restored else "",
        base=settings.base,
        title=settings.title,
        description=settings.description,
        publisher=settings.publisher,
        licence=settings.licence,
        contact=settings.contact,
        catalogue_url=settings.catalogue_url,
        default_language=settings.default_language,
        editorial_notes=settings.editorial_notes,
        private_fields=list(settings.private_fields),
        public_fields=list(settings.public_fields),
        living_persons=settings.living_persons,
        hidden_when=list(settings.hidden_when),
        keep_releases=settings.keep_releases or 0,
        mappings_digest=site_settings.mappings_digest,
        settings_digest=site_settings.digest(),
        cache_digest=site_settings.cache_digest(),
        harvests=dict(request.harvests),
        forgotten=sorted(request.forgotten),
        erased_before=erased_before,
        counts={},
        changes={},
        schemes=[],
        example="",
        dumps=[],
    )

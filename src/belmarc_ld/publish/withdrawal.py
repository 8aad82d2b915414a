"""Finds the older releases whose dumps hold what a new one has made private."""

from collections.abc import Iterator
from contextlib import suppress

from belmarc_ld.mapping.privacy import BY_SETTING, public_form
from belmarc_ld.publish.run import Run
from belmarc_ld.records.model import Record
from belmarc_ld.store.folder import Release
from belmarc_ld.store.manifest import Manifest
from belmarc_ld.store.schema import READ_ERRORS
from belmarc_ld.store.site import Site


def withdrawn_dumps(run: Run, manifest: Manifest, last: Release, changed: list[str]) -> list[str]:
    """Names the kept releases whose dumps may no longer be served.

    Under the same settings and software, only the `changed` paths can have taken something back.
    Otherwise any record can, even one that has left the file since.
    """
    site, withdrawn = Site(run.settings.site), []
    has_new_rules = manifest["settings_digest"] != last.manifest.get("settings_digest")
    for name in site.names():
        is_clean = False  # a damaged release cannot show that it is
        if name not in last.manifest.get("withdrawn_dumps", ()):
            with suppress(*READ_ERRORS):
                older = Release(site.releases / name)
                is_clean = not (
                    _names_hidden(older, run)
                    or any(_made_private(older, run, changed))
                    or (has_new_rules and any(_private_by_rule(older, run)))
                )
        if not is_clean:
            withdrawn.append(name)
    return withdrawn


def _names_hidden(older: Release, run: Run) -> bool:
    headings = map(older.index().heading_at, run.work_db.hidden_paths())
    return any(heading and heading.label for heading in headings)


def _made_private(older: Release, run: Run, paths: list[str]) -> Iterator[bool]:
    """Tells of each record whether it now keeps private a text that it published."""
    index, privacy = older.index(), run.options.privacy
    has_new_fields = not set(older.manifest.get("private_fields", ())) >= {*privacy.private_fields}
    for path in paths:
        stored, row = index.document(path), run.work_db.heading_at(path)
        source = run.work_db.record(row.row_id) if stored and row else None
        if not stored or not source:
            continue
        public = public_form(source, privacy)
        if old := stored.document.record():
            yield not _texts(old).isdisjoint(_texts(source) - _texts(public.record))
        else:  # a work, of which a release has only triples
            yield has_new_fields and any(one.fate == BY_SETTING for one in public.withheld)


def _texts(record: Record) -> set[str]:
    return {value for field in record.fields for _, value in field.subfields}


def _private_by_rule(older: Release, run: Run) -> Iterator[bool]:
    index = older.index()
    for stored in filter(None, map(index.document, index.record_paths())):
        if old := stored.document.record():
            yield public_form(old, run.options.privacy).record != old

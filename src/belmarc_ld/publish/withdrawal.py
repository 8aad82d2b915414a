"""Finds the older releases whose dumps hold what a new one has made private."""

from collections.abc import Iterator

from belmarc_ld.mapping.privacy import BY_SETTING, public_form
from belmarc_ld.publish.run import Run
from belmarc_ld.records.model import Record
from belmarc_ld.store.manifest import Manifest
from belmarc_ld.store.release import Release
from belmarc_ld.store.site import manifest_of


def withdrawn_dumps(run: Run, live: Release, manifest: Manifest, changed: list[str]) -> list[str]:
    """Names the releases that are kept, or have the latest dumps, and may no longer be served.

    Under the same settings and software, only the `changed` paths can have taken something back.
    Otherwise any record can, even one that has left the file since.
    """
    has_new_rules, withdrawn = manifest["digest"] != live.manifest["digest"], []
    for name in sorted({*live.manifest["kept"], live.dumps()["release"]} - {""}):
        older = Release(live.site, manifest_of(live.database(), int(name)))
        if (
            name in live.manifest["withdrawn_dumps"]
            or _names_hidden(older, run)
            or any(_made_private(older, run, changed))
            or (has_new_rules and any(_private_by_rule(older, run)))
        ):
            withdrawn.append(name)
    return withdrawn


def _names_hidden(older: Release, run: Run) -> bool:
    headings = map(older.index().heading_at, run.work_db.hidden)
    return any(heading and heading.label for heading in headings)


def _made_private(older: Release, run: Run, paths: list[str]) -> Iterator[bool]:
    """Tells of each record whether it now keeps private a text that it published."""
    index, privacy = older.index(), run.options.privacy
    has_new_fields = not set(older.manifest["private_fields"]) >= {*privacy.private_fields}
    for path in paths:
        stored, row = index.document(path), run.work_db.heading_at(path)
        source = run.work_db.record(row.row_id) if stored and row else None
        if not stored or not source:
            continue
        public = public_form(source, privacy)
        if old := stored.record():
            yield not _texts(old).isdisjoint(_texts(source) - _texts(public.record))
        else:  # a work, of which a release has only triples
            yield has_new_fields and any(one.fate == BY_SETTING for one in public.withheld)


def _texts(record: Record) -> set[str]:
    return {value for field in record.fields for _, value in field.subfields}


def _private_by_rule(older: Release, run: Run) -> Iterator[bool]:
    index = older.index()
    for stored in filter(None, map(index.document, index.paths())):
        if old := stored.record():
            yield public_form(old, run.options.privacy).record != old

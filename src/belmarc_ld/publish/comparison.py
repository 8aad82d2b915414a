"""Reports each URI that a build would make say something else than it has said."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from hashlib import blake2b

from belmarc_ld.links.versions import are_other_kinds, latest_believable
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.publish.reuse import are_related, cannot_be_an_edit, is_another_record
from belmarc_ld.publish.run import Run
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store import databases
from belmarc_ld.store.folder import Release
from belmarc_ld.store.index import Index
from belmarc_ld.store.schema import IndexedHeading, attach_index
from belmarc_ld.store.tables import HeadingRow, Origin

# How many records have each kind of change, by whether they are works.
Suspects = Counter[tuple[bool, str]]
OTHER_THING, OLDER = "other thing", "older"


def compare_with_published(run: Run, last: Release) -> Suspects:
    """Adds a finding for each record of the input that is another thing, or an older version."""
    suspects: Suspects = Counter()
    horizon, index = latest_believable(), last.index()
    retitled: list[int] = []  # works, by row id
    lost_titles: dict[bytes, str] = {}  # each with the id of the work that had it
    for row in map(run.work_db.heading, _changed_rows(run, last)):
        was = index.heading_at(row.path)
        if not was or was.record_type == "cited":
            continue
        is_work = row.record_type == "work"
        if is_work and row.label != was.label and not row.deleted:
            retitled.append(row.row_id)
            lost_titles[_hashed(was.label)] = was.id
        elif finding := _other_thing(run, index, row, was):
            run.work_db.add_finding(row, finding)
            suspects[is_work, OTHER_THING] += 1
        if "" < row.version < was.modified <= horizon and not _has_two_clocks(run, row):
            details = {**_labels(row, was), "version": row.version, "published": was.modified}
            run.work_db.add_finding(row, RawFinding("version-went-back", details, "005"))
            suspects[is_work, OLDER] += 1
    # Many works share a title, so only one that another work has just lost is a sign.
    for row in map(run.work_db.heading, retitled):
        if not (was := index.heading_at(row.path)):
            continue
        if owner := lost_titles.get(_hashed(row.label)):
            finding = RawFinding("label-taken", {**_labels(row, was), "id": owner}, "001")
        elif cannot_be_an_edit(row, was) and not are_related(row.label, was.label):
            finding = RawFinding("heading-replaced", _labels(row, was), "001")
        else:
            continue
        run.work_db.add_finding(row, finding)
        suspects[True, OTHER_THING] += 1
    return suspects


def _changed_rows(run: Run, last: Release) -> list[int]:
    """Lists the input's records whose label or kind differs from the published, or is older."""
    run.work_db.commit()
    with closing(databases.read(run.work_db.path)) as db:
        attach_index(db, last.index_path)
        rows = db.execute(
            f"""SELECT h.row_id FROM heading h CROSS JOIN index_heading was USING (path)
                WHERE origin = {Origin.INPUT} AND (h.label != was.label
                      OR h.entity_type != was.entity_type OR h.version < was.modified)
                ORDER BY h.row_id"""
        )
        return [row_id for (row_id,) in rows]


def _other_thing(run: Run, index: Index, row: HeadingRow, was: IndexedHeading) -> RawFinding | None:
    if are_other_kinds(row.entity_type, was.entity_type):
        return RawFinding("kind-changed", _labels(row, was), "001")
    if row.label == was.label or not was.label or row.key in ("", heading_key(was.label)):
        return None
    has_merged = False
    for owner in index.with_key(row.key):
        if owner.record_type == "cited" or owner.language != row.language:
            continue
        if _is_merged(run, owner.path, row):
            has_merged = True
        elif not owner.deleted:
            return RawFinding("label-taken", {**_labels(row, was), "id": owner.id}, "001")
    if has_merged or row.deleted or are_related(row.label, was.label):
        return None
    record = run.work_db.record(row.row_id)
    if record and is_another_record(row, record, was, index):
        return RawFinding("heading-replaced", _labels(row, was), "001")
    return None


def _has_two_clocks(run: Run, row: HeadingRow) -> bool:
    """A provider's deletion is dated in UTC, which says nothing against a local 005.

    That holds for tonight's deletion, and for a published one that the provider now takes back.
    """
    arrival = run.arrivals.of(row)
    if arrival.bare or not arrival.datestamp:
        return bool(arrival.bare)
    published = run.arrivals.of(row._replace(origin=Origin.KEPT))
    return bool(published.bare) and arrival.datestamp >= published.datestamp


def _is_merged(run: Run, path: str, successor: HeadingRow) -> bool:
    """The heading that survives a merge may well take the other's label."""
    query = f"""SELECT count(*) FROM heading CROSS JOIN edge ON source = row_id
                WHERE path = ? AND relation = {Relation.SUCCESSOR} AND target = ?"""
    return bool(run.work_db.value(query, path, successor.row_id))


def _labels(row: HeadingRow, was: IndexedHeading) -> dict[str, str]:
    return {"heading": row.label or row.id, "other": was.name}


def _hashed(title: str) -> bytes:
    return blake2b(title.encode(), digest_size=8).digest()


def report_forgotten(run: Run, forgotten: Iterable[str]) -> None:
    """Adds a finding for each record that publishes the text of a forgotten one again."""
    work_db = run.work_db
    rows = list(filter(None, map(work_db.heading_at, sorted(forgotten))))
    for row in rows:
        if not row.deleted and row.record_type != "cited":
            work_db.add_finding(row, RawFinding("forgotten-in-use", {"heading": row.label}))
    if gone := [row.row_id for row in rows if row.deleted or row.record_type == "cited"]:
        work_db.report(
            "forgotten-cited",
            f"""SELECT l.source AS row_id, l.tag, l.field_index, t.id
                FROM link l CROSS JOIN heading t ON t.row_id = l.target
                WHERE l.target IN {databases.sql_list(gone)} AND l.label != ''""",
        )

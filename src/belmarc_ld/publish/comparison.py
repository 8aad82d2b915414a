"""Reports each URI that a build would make say something else than it has said."""

from collections import Counter
from collections.abc import Iterable
from hashlib import blake2b

from belmarc_ld.links.agreement import are_other_kinds
from belmarc_ld.mapping.model import Relation
from belmarc_ld.publish.identity import are_related, cannot_be_an_edit, is_another_record
from belmarc_ld.publish.run import Run
from belmarc_ld.publish.versions import latest_believable
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store import databases
from belmarc_ld.store.index import Index
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.tables import HeadingRow, Origin
from belmarc_ld.store.work_database import WorkDatabase

# How many records have each kind of change, by whether they are works.
Suspects = Counter[tuple[bool, str]]
OTHER_THING, OLDER, VANISHING = "other thing", "older", "vanishing"


def compare_with_published(run: Run, index: Index, changed: list[str]) -> Suspects:
    """Adds a finding for each record of the input that is another thing, or an older version.

    It counts those, and the records that vanish.
    """
    suspects: Suspects = Counter()
    horizon = latest_believable()
    retitled: list[int] = []  # works, by row id
    lost_titles: dict[bytes, str] = {}  # each with the id of the work that had it
    for row in filter(None, map(run.work_db.heading_at, changed)):
        was = index.heading_at(row.path)
        if not was or was.record_type == "cited":
            continue
        is_work = row.record_type == "work"
        if row.deleted and not was.deleted and row.path not in run.work_db.hidden:
            suspects[is_work, VANISHING] += 1
        if row.origin != Origin.RECORD:
            continue
        if is_work and row.label != was.label and not row.deleted:
            retitled.append(row.row_id)
            lost_titles[_hashed(was.label)] = was.id
        elif finding := _other_thing(run, index, row, was):
            run.add_finding(row.path, finding)
            suspects[is_work, OTHER_THING] += 1
        if "" < row.version < was.modified <= horizon and not _has_two_clocks(run, row.path):
            details = {**_labels(row, was), "version": row.version, "published": was.modified}
            run.add_finding(row.path, RawFinding("version-went-back", details, "005"))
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
        run.add_finding(row.path, finding)
        suspects[True, OTHER_THING] += 1
    return suspects


def _other_thing(run: Run, index: Index, row: HeadingRow, was: IndexedHeading) -> RawFinding | None:
    if are_other_kinds(row.entity_type, was.entity_type):
        return RawFinding("kind-changed", _labels(row, was), "001")
    if row.label == was.label or not was.label or row.key in ("", was.key):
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


def _has_two_clocks(run: Run, path: str) -> bool:
    """A provider's deletion is dated in UTC, which says nothing against a local 005.

    That holds for tonight's deletion, and for a published one that the provider now takes back.
    """
    entry, stored = run.inbox.arrived(path), run.inbox.stored(path)
    if not entry or entry.source.bare or not entry.source.datestamp:
        return bool(entry and entry.source.bare)
    return bool(stored and stored.bare and entry.source.datestamp >= stored.datestamp)


def _is_merged(run: Run, path: str, successor: HeadingRow) -> bool:
    """The heading that survives a merge may well take the other's label."""
    query = f"""SELECT count(*) FROM heading CROSS JOIN edge ON source = row_id
                WHERE path = ? AND relation = {Relation.SUCCESSOR} AND target = ?"""
    return bool(run.work_db.value(query, path, successor.row_id))


def _labels(row: HeadingRow, was: IndexedHeading) -> dict[str, str]:
    return {"heading": row.label or row.id, "other": was.name}


def _hashed(title: str) -> bytes:
    return blake2b(title.encode(), digest_size=8).digest()


def report_forgotten(work_db: WorkDatabase, forgotten: Iterable[str]) -> None:
    """Adds a finding for each record that publishes the text of a forgotten one again."""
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

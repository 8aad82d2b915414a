"""Finds headings and variants that read alike, but for case and punctuation."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from belmarc_ld.links.queries import MARC21, heading_tag
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.databases import insert
from belmarc_ld.store.tables import FindingRow, Origin
from belmarc_ld.store.work_database import WorkDatabase


class _Label(NamedTuple):
    key: str
    language: str
    cataloguing: str
    entity_type: str
    scheme: str
    library: str
    row_id: int
    group: int  # of parallels, which may well be spelt alike
    role: str
    text: str
    tag: str
    field_index: int
    record_type: str
    scope: str
    heading: str
    id: str
    dialect: str


_ALIKE = attrgetter("key", "language", "cataloguing", "entity_type", "scheme", "library")
_SHARED = f"""
    SELECT l.key, l.language, cataloguing, entity_type, scheme, library, h.row_id,
           coalesce(root, h.row_id), role, l.label,
           tag, field_index, record_type, scope, h.label, id, dialect
    FROM label l CROSS JOIN heading h ON h.row_id = l.row_id
                 LEFT JOIN parallel p ON p.row_id = l.row_id
    WHERE role != 'hidden' AND origin = {Origin.RECORD} AND l.key IN (
        SELECT key FROM label WHERE role != 'hidden' AND key != ''
        GROUP BY key HAVING min(row_id) != max(row_id))
    ORDER BY 1, 2, 3, 4, 5, 6, 7, l.rowid"""


def check_labels(work_db: WorkDatabase) -> None:
    """Adds the findings about duplicate headings and ambiguous variants."""
    insert(work_db.db, "finding", _findings(work_db))


def _findings(work_db: WorkDatabase) -> Iterator[FindingRow]:
    for _, group in groupby(map(_Label._make, work_db.db.execute(_SHARED)), _ALIKE):
        for label, code, other in _clashes(list(group)):
            if code == "variant-is-other-heading" and _is_explained(work_db, other):
                continue
            if code == "ambiguous-variant" and label.dialect == MARC21:
                continue  # the format has no rule against it, and national files do it freely
            details = {"heading": label.heading, "text": label.text}
            details |= {"other": other.heading, "other_id": other.id}
            details["scope_field"] = "680" if label.dialect == MARC21 else "330"
            tag = label.tag
            if label.role == "pref":
                tag = heading_tag(label.dialect, label.entity_type)
            yield FindingRow.of(label.row_id, RawFinding(code, details, tag, label.field_index))


def _is_explained(work_db: WorkDatabase, heading: _Label) -> bool:
    """Tells whether a general or a staff note tells a homonym apart, as in the subjects manual."""
    record = work_db.record(heading.row_id)
    notes = ("667", "680") if heading.dialect == MARC21 else ("300", "820")
    return bool(record and any(map(record.field, notes)))


def _clashes(labels: list[_Label]) -> Iterator[tuple[_Label, str, _Label]]:
    """Yields the clashes among labels of one text, language, entity type and vocabulary."""
    homonyms: defaultdict[tuple[str, str], list[_Label]] = defaultdict(list)
    variants: dict[int, _Label] = {}
    for label in labels:
        if label.role == "pref":
            homonyms[label.record_type, label.scope].append(label)
        elif label.record_type == "authority":
            variants.setdefault(label.row_id, label)
    for first, *others in homonyms.values():
        yield from ((one, "duplicate-heading", first) for one in others if one.group != first.group)

    # A heading with a scope note may be the homonym of a variant (subjects manual, 2.3.2).
    headings = _two_groups(homonyms.get(("authority", ""), []))
    has_reference = any(record_type == "reference" for record_type, _ in homonyms)
    sharers = [] if has_reference else _two_groups(list(variants.values()))
    for variant in variants.values():
        for code, rivals in (
            ("variant-is-other-heading", headings),
            ("ambiguous-variant", sharers),
        ):
            if other := next((one for one in rivals if one.group != variant.group), None):
                yield variant, code, other


def _two_groups(labels: list[_Label]) -> list[_Label]:
    """Picks enough labels to give any label a rival outside its own group, if it has one."""
    return labels[:1] + [one for one in labels if one.group != labels[0].group][:1]

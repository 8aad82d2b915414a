"""Tells when a published id has come to name an unrelated heading of the same kind.

A new heading alone proves nothing, since a cataloguer may change one in any way. It takes a second
sign that no cataloguer edited the published record.
"""

from difflib import SequenceMatcher

from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.records.model import Record
from belmarc_ld.store.index import Index
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.tables import HeadingRow

_RELATED = 0.5  # of two labels' letters


def are_related(label: str, other: str) -> bool:
    """Tells whether one label may be a correction, an inversion or a shortening of the other."""
    one, two = _words(label), _words(other)
    if set(one) <= set(two) or set(two) <= set(one):
        return True
    return SequenceMatcher(None, "".join(one), "".join(two), autojunk=False).ratio() >= _RELATED


def cannot_be_an_edit(row: HeadingRow, was: IndexedHeading) -> bool:
    """Tells whether the published record was deleted, or has the same 005 as the new one."""
    return bool(was.deleted or (row.version and row.version == was.modified))


def is_another_record(row: HeadingRow, record: Record, was: IndexedHeading, index: Index) -> bool:
    """Tells whether a record whose heading is unrelated to the published one is no edit of it."""
    old = [one.label for one in index.labels(was.row_id) if one.role != "pref"]
    new = [
        " ".join(text for code, text in field.subfields if code.isalpha())
        for field in record.fields
        if field.tag.startswith("4")
    ]
    if not _forms([was.label, *old]).isdisjoint(_forms([row.label, *new])):
        return False  # a form of the name has stayed, as a heading or as a variant
    if cannot_be_an_edit(row, was):
        return True
    if row.created and was.created and row.created != was.created:
        return True
    is_dated = bool(row.version and was.modified)
    return not is_dated and bool(old and new)


def _words(label: str) -> list[str]:
    """Leaves dates out, since any two of them look alike."""
    return [word for word in heading_key(label).split() if not word.isdigit()]


def _forms(labels: list[str]) -> set[frozenset[str]]:
    return {frozenset(_words(label)) for label in labels}

"""Matches the headings that a reference record's notes name with the records that it links to."""

from collections.abc import Iterable
from typing import NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.see_references import NamedHeading, SeeReference
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.server.pages.lists import first_linked
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

_MOST_LINKS = 500


class ReferenceTarget(NamedTuple):
    """Holds a heading as a note names it, with its record if the file has one."""

    named: NamedHeading
    heading: IndexedHeading | None


class ShownReference(NamedTuple):
    """Holds a note with every heading that it names, found or not."""

    note: SeeReference
    targets: list[ReferenceTarget]


def match_references(
    release: Release, heading: IndexedHeading, notes: Iterable[SeeReference]
) -> list[ShownReference]:
    """Pairs each named heading with the one link whose target has that label or variant."""
    if not (notes := list(notes)):
        return []
    index = release.index()
    linked = first_linked(release, heading.row_id, Relation.SEE_ALSO, _MOST_LINKS).members
    by_label: dict[str, set[IndexedHeading]] = {}
    by_other_name: dict[str, set[IndexedHeading]] = {}
    for one in linked:
        by_label.setdefault(heading_key(one.label), set()).add(one)
        for name in (f"{one.label} ({one.scope})", *(x.label for x in index.labels(one.row_id))):
            by_other_name.setdefault(heading_key(name), set()).add(one)

    def target(named: NamedHeading) -> ReferenceTarget:
        key = heading_key(named.label)
        found = by_label.get(key) or by_other_name.get(key, set())
        merged = (one for one in found if one.deleted)
        heirs = {heir for one in merged for heir in index.linked(one.row_id, Relation.SUCCESSOR)}
        found = heirs if len(heirs) == len(found) == 1 else found
        return ReferenceTarget(named, next(iter(found)) if len(found) == 1 else None)

    def targets(note: SeeReference) -> list[ReferenceTarget]:
        return [*{one.heading or one.named: one for one in map(target, note.headings)}.values()]

    return [ShownReference(note, targets(note)) for note in notes]

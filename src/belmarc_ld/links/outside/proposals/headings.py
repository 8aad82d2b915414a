"""Reads from a release what `link` needs to know of our own headings."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from belmarc_ld.links.outside.sssom.terms import EXACT, SAME_AS, source_of
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.outside_ids import comparable_uri, names_concept
from belmarc_ld.mapping.text.normalising import id_key
from belmarc_ld.mapping.uris import beside, id_in
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

Dates = tuple[Sequence[str], Sequence[str]]  # of birth and of death, in ISO 8601 or EDTF

_YEAR = re.compile(r"\+?(\d{3,4})(?:$|-\d\d)", re.ASCII)


class OwnHeading(NamedTuple):
    """Holds a heading in use, with all that can tell it from a namesake."""

    row: IndexedHeading
    thing: str  # the same for a heading and its parallels
    variants: tuple[str, ...]
    born: frozenset[int]
    died: frozenset[int]
    ids: frozenset[str]  # its canonical URIs elsewhere
    has_entity: bool
    dates: Dates  # as fully or as roughly as known

    def identity_with(self, uri: str) -> str:
        """Chooses the property that says "the same". Only two things can be owl:sameAs."""
        is_thing = not names_concept(uri) if source_of(uri).is_registry else uri.endswith("#entity")
        return SAME_AS if self.has_entity and is_thing else EXACT


def years(texts: Sequence[str]) -> frozenset[int]:
    """Reads the year of each date that is certain of it."""
    return frozenset(int(match[1]) for match in map(_YEAR.match, texts) if match)


def own_heading(release: Release, row: IndexedHeading, but_in: str = "") -> OwnHeading:
    """Describes a heading. Its mappings into the source `but_in` must not prove themselves."""
    index = release.index()
    stored = index.document(row.path)
    node = stored.own_node() if stored else {}
    entity = node.get("entity", [{}])[0]
    uris = {*entity.get("sameAs", ()), *(match["id"] for match in node.get("exactMatch", ()))}
    uris -= {m.uri for m in index.mappings(row.row_id) if source_of(m.uri).name == but_in}
    labels = sorted(index.labels(row.row_id), key=lambda label: label.role != "pref")
    variants = (one.label for one in labels if one.role != "hidden" and one.label != row.label)
    return OwnHeading(
        row=row,
        thing=min(one.path for one in index.parallel_group(row.row_id)),
        variants=tuple(dict.fromkeys(variants)),
        born=years([entity.get("birthDate", "")]),
        died=years([entity.get("deathDate", "")]),
        ids=frozenset(comparable_uri(uri) for uri in uris if not uri.startswith(release.base)),
        has_entity=bool(entity),
        dates=(_date(entity, "birthDate"), _date(entity, "deathDate")),
    )


def _date(entity: Mapping[str, Any], key: str) -> tuple[str, ...]:
    date = entity.get(f"{key}Edtf") or entity.get(key)
    return (str(date),) if date else ()


def heading_in_use(release: Release, path: str) -> IndexedHeading | None:
    """Finds the heading that a path means today: itself, or the one that has replaced it."""
    index = release.index()
    folded = beside(path, id_key(id_in(path)))
    for spelling in (path, index.taken_over(path), folded):
        row = index.heading_at(spelling)
        if row and row.deleted:
            heirs = list(index.linked(row.row_id, Relation.SUCCESSOR))
            is_merged = len(heirs) == 1 and row.entity_type in ("", heirs[0].entity_type)
            row = heirs[0] if is_merged else None
        if row and row.is_in_use:
            return row
    return None

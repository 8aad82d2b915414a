"""Names headings and their types as the protocol does, and reads what is said of them."""

from functools import cached_property
from typing import Any

from belmarc_ld.mapping.rdf.framing import Node, frame
from belmarc_ld.mapping.uris import library_in
from belmarc_ld.search.addresses import own_paths
from belmarc_ld.search.hits import Hit
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.search_index import FORMER, REPLACED, VARIANT

Json = dict[str, Any]

TYPE_NAMES = {
    "PersonalName": "Person",
    "FamilyName": "Family",
    "CorporateName": "Corporate body",
    "ConferenceName": "Meeting",
    "Geographic": "Place",
    "HierarchicalGeographic": "Place of publication",
    "Name": "Trademark",
    "Title": "Title",
    "NameTitle": "Name and title",
    "Topic": "Topic",
    "GenreForm": "Genre or form",
    "Medium": "Medium of performance",
    "Temporal": "Period",
    "ComplexSubject": "Subject with subdivisions",
}
_FOUND_BY = {VARIANT: "variant", REPLACED: "replaces", FORMER: "former label"}
_NOT_HEADINGS = {"reference": "Reference record", "explanatory": "Explanatory record"}


def as_type(name: str) -> Json:
    """Names a MADS class as the protocol does."""
    return {"id": name, "name": TYPE_NAMES.get(name, name)}


def as_entity(release: Release, hit: Hit) -> Json:
    """Names a heading, with a description that tells namesakes apart."""
    found_by = f"{_FOUND_BY[hit.role]}: {hit.matched}" if hit.role in _FOUND_BY else ""
    kind, library = _NOT_HEADINGS.get(hit.record_type), library_in(hit.path)
    parts = kind, hit.scope, hit.language, hit.scheme, library, found_by
    description = " · ".join(filter(None, parts))
    # An id is spelt as in its URI, so that the identifier space and the id make the URI.
    return {"id": release.uris.local_name(hit.path), "name": hit.label, "description": description}


class DescribedHeading:
    """Reads what a release says of a heading, only as it is asked for."""

    def __init__(self, release: Release, row: IndexedHeading) -> None:
        self.release, self.row = release, row

    @cached_property
    def node(self) -> Node:
        """Frames its JSON-LD without the links, of which there may be thousands."""
        stored = self.release.index().document(self.row.path)
        uri = self.release.uris.of(self.row.path)
        return frame(stored.without_links(), uri) if stored else {}

    @property
    def thing(self) -> Node:
        """Gives the person, body or place that the heading names."""
        things: list[Node] = self.node.get("entity", [{}])
        return things[0]


def find_heading(release: Release, identifier: str) -> DescribedHeading | None:
    """Finds a heading by its id, even a deleted or cited one: a client may hold an old id."""
    # An entity's id is spelt as in its URI, so that reading goes first.
    paths = own_paths(identifier, release.uris)[::-1]
    for path in dict.fromkeys([*paths, *map(release.index().taken_over, paths)]):
        if row := release.index().heading_at(path):
            return DescribedHeading(release, row)
    return None

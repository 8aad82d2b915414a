"""Lists what a client can fetch of a heading, or state about the one that it means.

A row of the property registry that names a `column` appears here by itself. Only values that
have to be worked out, such as a bare VIAF id, need a row in this file.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf import framing
from belmarc_ld.mapping.rdf.framing import Node
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES, PROPERTIES, Property
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.search.reconciliation.names import PLACES
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

Json = dict[str, Any]
# A page's label for these links would be unclear as the title of a column.
_LINK_TITLES = {
    "parallel": "Heading in another language",
    "broader": "Broader heading",
    "narrower": "Narrower headings",
    "related": "Related headings",
    "earlier": "Earlier name",
    "later": "Later name",
    "isReplacedBy": "Replaced by",
}
_PROPOSED_FIRST = ("parallel", "broader", "birthDate", "deathDate")


class DescribedHeading:
    """Reads what a release says of a heading, only as it is asked for."""

    def __init__(self, release: Release, row: IndexedHeading) -> None:
        self.release, self.row = release, row

    @cached_property
    def node(self) -> Node:
        """Frames its JSON-LD without the links, of which there may be thousands."""
        stored = self.release.index().document(self.row.path)
        return stored.own_node() if stored else {}

    @property
    def thing(self) -> Node:
        """Gives the person, body or place that the heading names."""
        things: list[Node] = self.node.get("entity", [{}])
        return things[0]

    def values(self, key: str) -> list[framing.Value]:
        """Lists what is said under a JSON-LD key, of the heading and then of the thing."""
        return framing.values(self.node, key) + framing.values(self.thing, key)


class Column(NamedTuple):
    """Describes one property of the protocol, which OpenRefine adds to a table as a column."""

    name: str
    cells: Callable[[DescribedHeading], Iterable[Json]]
    mads_classes: tuple[str, ...] = ()  # for which it is proposed; none means all
    relation: Relation | None = None
    datatype: str = ""


def _text_column(
    name: str, read: Callable[[DescribedHeading], Iterable[str]], *mads_classes: str
) -> Column:
    return Column(name, lambda heading: ({"str": t} for t in read(heading) if t), mads_classes)


def _link_column(name: str, relation: Relation) -> Column:
    def cells(heading: DescribedHeading) -> Iterator[Json]:
        for target in heading.release.index().linked(heading.row.row_id, relation):
            identifier = heading.release.uris.local_name(target.path)
            yield {"id": identifier, "name": target.label or identifier}

    return Column(name, cells, relation=relation)


def _registered_column(row: Property) -> Column:
    """Gives the values as text, since a date cell of the protocol cannot hold a year alone."""

    def read(heading: DescribedHeading) -> Iterable[str]:
        language = primary(heading.row.language)
        return dict.fromkeys(_as_text(value, language) for value in heading.values(row.key))

    column = _text_column(row.label.text if row.label else row.key, read, *row.mads_classes)
    return column._replace(datatype=row.datatype)


def _as_text(value: framing.Value, language: str) -> str:
    label = value.labels.get(language) or next(iter(value.labels.values()), "")
    return value.text or label or value.uri


def outside_uris(heading: DescribedHeading) -> list[str]:
    """Lists the URIs elsewhere that name the heading or its entity."""
    found = [*framing.values(heading.thing, "sameAs"), *framing.values(heading.node, "exactMatch")]
    uris = dict.fromkeys(value.uri for value in found)
    return [uri for uri in uris if not uri.startswith(heading.release.base)]


def _outside_id_column(name: str, site: str) -> Column:
    pattern = re.compile(rf"https?://(?:www\.)?{re.escape(site)}/(?:.*/)?([^/]+)/?")
    return _text_column(
        name, lambda heading: (m[1] for m in map(pattern.fullmatch, outside_uris(heading)) if m)
    )


def _geometries(heading: DescribedHeading) -> list[str]:
    return [geometry["asWKT"] for geometry in heading.thing.get("hasGeometry", ())]


def _modified(heading: DescribedHeading) -> list[Json]:
    return [{"date": value.text} for value in heading.values("modified")]


def _variants(heading: DescribedHeading) -> list[str]:
    return [value.text for value in heading.values("altLabel")]


def build_columns() -> dict[str, Column]:
    """Joins the worked-out columns with those of the registry, in the order they are proposed."""
    columns = {
        "sameAs": _text_column("Outside URIs", outside_uris),
        "wikidata": _outside_id_column("Wikidata id", "wikidata.org"),
        "viaf": _outside_id_column("VIAF id", "viaf.org"),
        "isni": _outside_id_column("ISNI", "isni.org"),
        "uri": _text_column("URI", lambda heading: [heading.release.uris.of(heading.row.path)]),
        "identifier": _text_column("Record id", lambda heading: [heading.row.id]),
        "prefLabel": _text_column("Heading", lambda heading: [heading.row.label]),
        "altLabel": _text_column("Variants", _variants),
        "language": _text_column("Language of the heading", lambda h: [primary(h.row.language)]),
        "scheme": _text_column("Scheme", lambda heading: [heading.row.scheme]),
        "scopeNote": _text_column("Scope note", lambda heading: [heading.row.scope]),
        "geometry": _text_column("Coordinates (WKT)", _geometries, *PLACES),
    }
    for relation, link in sorted(LINK_PROPERTIES.items()):
        if link.column:
            title = _LINK_TITLES.get(link.column) or (link.label and link.label.text)
            columns.setdefault(link.column, _link_column(title or link.column, Relation(relation)))
    columns["modified"] = Column("Last changed", _modified)
    for row in PROPERTIES.values():
        if row.column:
            columns.setdefault(row.column, _registered_column(row))
    return {key: columns[key] for key in _PROPOSED_FIRST} | columns


COLUMNS = build_columns()

"""Reads a release's mappings and linksets. A release with no outside link has no file of them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from belmarc_ld.links.outside.sssom.publishing import MAPPING_TABLES, StoredMappings
from belmarc_ld.links.outside.sssom.rows import MappingRow, MappingSetRow
from belmarc_ld.store.folder import Release

MAPPINGS = "mappings.sqlite"


class OutsideLink(NamedTuple):
    """Holds a published mapping of a heading, with its source."""

    property: str  # a SKOS mapping property, or owl:sameAs
    uri: str
    label: str  # of the outside resource, if the file gave one
    source: str  # the title of the mapping set, or else the name of its file
    source_url: str
    date: str


class Linkset(NamedTuple):
    """Counts the links of one property to one outside source, from records and from mappings."""

    source: str  # its short name
    property: str
    uri_space: str  # how all its URIs begin
    triples: int


def mappings_of(release: Release, path: str) -> list[OutsideLink]:
    """Returns the links that files of mappings have given to a heading."""
    query = """SELECT property, uri, label, title, url, date
               FROM mapped JOIN mapping_set USING (set_id) WHERE path = ? ORDER BY property, uri"""
    return list(map(OutsideLink._make, _rows(release, query, path)))


def stored_mappings(release: Release) -> StoredMappings:
    """Returns the mappings as their files stated them, for the next release to resolve anew."""

    def every(table: str) -> Iterator[Any]:
        return _rows(release, f"SELECT {MAPPING_TABLES[table].columns} FROM {table}")

    sets = list(map(MappingSetRow._make, every("mapping_set")))
    return StoredMappings(sets, map(MappingRow._make, every("mapping")))


def linksets(release: Release) -> list[Linkset]:
    """Returns the release's linksets, by source and property."""
    query = f"SELECT {', '.join(Linkset._fields)} FROM linkset ORDER BY source, property"
    return list(map(Linkset._make, _rows(release, query)))


def _rows(release: Release, query: str, *parameters: str) -> Iterator[Any]:
    if (release.folder / MAPPINGS).exists():
        yield from release.database(MAPPINGS).execute(query, parameters)

"""Joins a heading's own triples with its links, into what is dumped, checked and served."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from belmarc_ld.links.details import details_in, with_details
from belmarc_ld.mapping.rdf.describe import Description
from belmarc_ld.mapping.rdf.properties import MATCH_PROPERTIES
from belmarc_ld.mapping.rdf.relations import LINK_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import Pair, block, literal
from belmarc_ld.mapping.uris import SCHEME, path_of
from belmarc_ld.store import databases
from belmarc_ld.store.packing import unpack_description
from belmarc_ld.store.tables import DetailRow

PathRange = tuple[str, str]  # the first and the last path of a chunk


class Neighbour(NamedTuple):
    """Holds the heading at the other end of an edge."""

    relation: int
    path: str
    skos: int
    record_type: str
    label: str
    language: str
    incoming: int = 0  # whether the edge comes from the neighbour


class StoredRecord(NamedTuple):
    """Holds a published record, with what a release needs to store it."""

    row_id: int
    record_type: str
    deleted: int
    file: str
    position: int
    packed: bytes  # for `unpack_record`


class Ingredients(NamedTuple):
    """Holds all that a resource is made from, as the work database has it."""

    row_id: int
    description: bytes | None  # packed
    path: str
    record_type: str
    deleted: int
    scheme: str
    label: str
    language: str
    is_top: int
    neighbours: tuple[Neighbour, ...]
    outside: Sequence[tuple[str, str]]
    details: Sequence[DetailRow]


class Resource(NamedTuple):
    """Holds everything that is published about one URI."""

    path: str
    subject: str  # its IRI, in angle brackets
    own: Description
    links: Description = Description()
    row_id: int = 0  # in the work database; 0 for a scheme, class or code
    record_type: str = ""
    deleted: bool = False
    scheme: str = ""
    neighbours: tuple[Neighbour, ...] = ()

    def turtle(self, vocabulary: str = "both") -> str:
        """Writes the resource and its nodes as Turtle, without prefixes."""
        own, links = self.own, self.links
        statements = own.statements(vocabulary) + links.statements(vocabulary)
        return block(self.subject, statements) + own.nodes(vocabulary) + links.common_nodes

    def terms(self, vocabulary: str = "both") -> tuple[str, ...]:
        """Returns the paths of the schemes, classes and codes that it mentions."""
        return self.own.terms + (self.own.mads_terms if vocabulary != "skos" else ())


def path_ranges(db: sqlite3.Connection, size: int) -> Iterator[PathRange]:
    """Yields chunks in the order of their paths, so that neither input order nor workers show."""
    paths = db.execute("SELECT path FROM heading ORDER BY path")
    while chunk := paths.fetchmany(size):
        yield chunk[0][0], chunk[-1][0]


def resources(db: sqlite3.Connection, span: PathRange, base: str) -> Iterator[Resource]:
    """Yields the resources of a chunk, in the order of their paths."""
    return (resource_of(one, base) for one in ingredients(db, span))


def ingredients(db: sqlite3.Connection, span: PathRange) -> Iterator[Ingredients]:
    """Yields what the resources of a chunk are made from, in the order of their paths."""
    neighbours = _neighbours(db, span)
    outside, details = _outside_links(db, span), details_in(db, span)
    for row in db.execute(
        """SELECT row_id, description, path, record_type, deleted, scheme, label, language,
                  EXISTS (SELECT 1 FROM top WHERE top.row_id = h.row_id)
           FROM heading h LEFT JOIN body USING (row_id) WHERE path BETWEEN ? AND ? ORDER BY path""",
        span,
    ):
        row_id = row[0]
        linked = neighbours.get(row_id, ()), outside.get(row_id, ()), details.get(row_id, ())
        yield Ingredients._make(row + linked)


def resource_of(one: Ingredients, base: str) -> Resource:
    """Makes a resource from its ingredients."""
    path, record_type, deleted, scheme = one.path, one.record_type, bool(one.deleted), one.scheme
    if one.description is None:  # a cited heading has no record
        label = [_label(record_type, one.label, one.language)] if one.label else []
        own, links = Description.of(common=label), Description()
    else:
        own = unpack_description(one.description)
        is_concept = record_type == "authority" and bool(one.label)
        if one.outside:
            own = _with_outside_links(own, base + path, one.outside, is_concept and not deleted)
        if one.details:
            own = with_details(own, base, path, one.details, is_concept)
        links = _links(base, path, is_concept, scheme if one.is_top else "", one.neighbours)
    subject = f"<{base}{path}>"
    return Resource(
        path, subject, own, links, one.row_id, record_type, deleted, scheme, one.neighbours
    )


def _neighbours(db: sqlite3.Connection, span: PathRange) -> dict[int, tuple[Neighbour, ...]]:
    """Returns the neighbours of each heading in a chunk, in the order in which they are written."""
    query = """
        SELECT h.row_id, e.relation, n.path, e.skos, n.record_type, n.label, n.language, {incoming}
        FROM heading h CROSS JOIN {table} e ON e.{here} = h.row_id
                       CROSS JOIN heading n ON n.row_id = e.{there}
        WHERE h.path BETWEEN ? AND ?"""
    outgoing = query.format(table="edge", here="source", there="target", incoming=0)
    incoming = query.format(table="incoming", here="target", there="source", incoming=1)
    rows = sorted(db.execute(outgoing, span))
    rows += db.execute(f"{incoming} ORDER BY h.path, e.relation DESC, n.path", span)
    return {
        row_id: tuple([Neighbour._make(row[1:]) for row in group])
        for row_id, group in groupby(rows, itemgetter(0))
    }


def _outside_links(db: sqlite3.Connection, span: PathRange) -> dict[int, list[tuple[str, str]]]:
    """Returns the property and the URI of each outside link in a chunk, by row id."""
    rows = db.execute(
        """SELECT row_id, property, uri FROM heading CROSS JOIN outside USING (row_id)
           WHERE path BETWEEN ? AND ?""",
        span,
    )
    return {
        row_id: [(name, uri) for _, name, uri in group]
        for row_id, group in groupby(sorted(rows), itemgetter(0))
    }


def _with_outside_links(
    own: Description, uri: str, links: Sequence[tuple[str, str]], is_in_use: bool
) -> Description:
    """Adds outside links to a description. Only a concept in use can have a SKOS match."""
    matches = [
        (name, f"<{other}>") for name, other in links if name in MATCH_PROPERTIES and is_in_use
    ]
    more = Description.of(
        skos=matches, mads=[(MATCH_PROPERTIES[name], iri) for name, iri in matches]
    )
    entity = [
        f"<{uri}#entity> {name} <{other}> .\n" for name, other in links if name == "owl:sameAs"
    ]
    return own._replace(
        skos=own.skos + more.skos,
        mads=own.mads + more.mads,
        common_nodes=own.common_nodes + "".join(entity),
    )


def stored_records(db: sqlite3.Connection, span: PathRange) -> Iterator[StoredRecord]:
    """Yields the records of a chunk, in the order of their paths."""
    rows = db.execute(
        """SELECT row_id, record_type, deleted, file, position, record
           FROM heading CROSS JOIN body USING (row_id)
           WHERE path BETWEEN ? AND ? AND record NOT NULL ORDER BY path""",
        span,
    )
    return map(StoredRecord._make, rows)


def turtle_of(
    work_db: Path, base: str, span: PathRange, vocabulary: str = "both"
) -> tuple[str, set[str], int]:
    """Returns a chunk's Turtle, the terms that it mentions, and how many resources it has."""
    with closing(databases.read(work_db)) as db:
        chunk = list(resources(db, span, base))
    mentioned = {term for resource in chunk for term in resource.terms(vocabulary)}
    return "".join([resource.turtle(vocabulary) for resource in chunk]), mentioned, len(chunk)


def _label(record_type: str, label: str, language: str) -> Pair:
    name = {"authority": "skos:prefLabel", "work": "dct:title"}.get(record_type, "rdfs:label")
    return name, literal(label, language)


def surroundings(resource: Resource, base: str) -> str:
    """Writes the neighbours' labels, and who cites a cited heading."""
    out = []
    for relation, path, skos, record_type, label, language, incoming in resource.neighbours:
        if label:
            name, value = _label(record_type, label, language)
            out.append(f"<{base}{path}> {name} {value} .\n")
        if incoming:
            names = _properties(relation, skos, record_type == "authority" and bool(label))
            out += [f"<{base}{path}> {name} {resource.subject} .\n" for name in names if name]
    return "".join(dict.fromkeys(out))


@cache
def _properties(relation: int, skos: int, between_authorities: bool) -> tuple[str, str, str]:
    """Returns the SKOS, MADS and common property of an edge; each is empty where it has none."""
    names = LINK_PROPERTIES[relation]
    return names.skos if skos else "", names.mads if between_authorities else "", names.common


def _links(
    base: str, path: str, is_concept: bool, top_of: str, neighbours: tuple[Neighbour, ...]
) -> Description:
    if not neighbours:
        return Description()
    skos, mads, common, nodes = [], [], [], ""
    for relation, target, in_skos, record_type, _, _, _ in neighbours:
        if name := LINK_PROPERTIES[relation].entity:
            nodes += f"<{base}{path}#entity> {name} <{base}{target}#entity> .\n"
        between_authorities = is_concept and record_type in ("authority", "cited")
        skos_name, mads_name, common_name = _properties(relation, in_skos, between_authorities)
        iri = f"<{base}{target}>"
        if skos_name:
            skos.append((skos_name, iri))
        if mads_name:
            mads.append((mads_name, iri))
        if common_name:
            common.append((common_name, iri))
    if top_of:
        iri = f"<{base}{path_of(SCHEME, top_of)}>"
        skos.append(("skos:topConceptOf", iri))
        mads.append(("madsrdf:isTopMemberOfMADSScheme", iri))
    return Description.of(skos=skos, mads=mads, common=common, common_nodes=nodes)


def top_concepts(db: sqlite3.Connection, table: str = "top") -> dict[str, list[str]]:
    """Returns the paths of the top concepts, by scheme."""
    tops: dict[str, list[str]] = {}
    for scheme, path in db.execute(
        f"SELECT t.scheme, path FROM {table} t CROSS JOIN heading USING (row_id) ORDER BY path"
    ):
        tops.setdefault(scheme, []).append(path)
    return tops

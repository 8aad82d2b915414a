"""Joins a heading's own triples with its links, into what is dumped, checked and served."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from msgspec import json

from belmarc_ld.mapping.model import SEMANTIC_RELATIONS, Relation, code_of
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES, MATCH_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import Description, Pair, block, fingerprint, literal, pair_lines
from belmarc_ld.mapping.uris import CODE, SCHEME, Naming, path_of
from belmarc_ld.store import databases
from belmarc_ld.store.databases import json_rows
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.packing import unpack_description
from belmarc_ld.store.work_database import TABLES, DetailRow

PathRange = tuple[str, str]  # the first and the last path of a chunk
IN_SPAN = "h.path BETWEEN ? AND ? AND h.affected"  # SQL for a heading `h` of a work database
_ENDS = "{} e CROSS JOIN heading n ON n.row_id = e.{} WHERE e.{} = h.row_id"
_NEIGHBOUR = "e.relation, n.path, e.skos, n.record_type, n.label, n.language"
# Most is one text, since sqlite3 gives up the GIL for each row and column.
RESOURCE_ROW = f"""
    SELECT h.row_id, {{packed}}, json_array(
        h.path, record_type, deleted, scheme, label, language, {{is_top}},
        {json_rows(f"{_NEIGHBOUR}, 0", _ENDS.format("edge", "target", "source"))},
        {json_rows(f"{_NEIGHBOUR}, 1", _ENDS.format("incoming", "source", "target"))},
        {{outside}}, {{details}})"""
_IN_WORK = RESOURCE_ROW.format(
    packed="description",
    is_top="EXISTS (SELECT 1 FROM top WHERE top.row_id = h.row_id)",
    outside=json_rows("property, uri", "outside o WHERE o.row_id = h.row_id"),
    details=json_rows(TABLES["detail"].columns, "detail WHERE source = h.row_id"),
)
_IN_WORK += f"FROM heading h LEFT JOIN body USING (row_id) WHERE {IN_SPAN} ORDER BY path"


class Neighbour(NamedTuple):
    """Holds the heading at the other end of an edge."""

    relation: int
    path: str
    skos: int
    record_type: str
    label: str
    language: str
    incoming: int = 0  # whether the edge comes from the neighbour


_Ends = list[Neighbour]
_read_rest = json.Decoder(
    tuple[str, str, int, str, str, str, int, _Ends, _Ends, list[list[str]], list[DetailRow]]
).decode


class ResourceRow(NamedTuple):
    """Holds all that a resource is made from, as the work database or a site has it."""

    row_id: int
    description: bytes | None  # packed
    path: str
    record_type: str
    deleted: int
    scheme: str
    label: str
    language: str
    is_top: int
    neighbours: tuple[Neighbour, ...] = ()
    outside: Sequence[Sequence[str]] = ()  # a site has these two in the description
    details: Sequence[DetailRow] = ()

    @classmethod
    def read(cls, row_id: int, description: bytes | None, rest: str) -> Self:
        """Reads a row of `RESOURCE_ROW`, and puts its lists in the order of writing."""
        *heading, outgoing, incoming, outside, details = _read_rest(rest)
        incoming.sort(key=lambda one: (-one.relation, one.path))
        more = (*sorted(outgoing), *incoming), sorted(outside), sorted(details)
        return cls._make((row_id, description, *heading, *more))


class Resource(NamedTuple):
    """Holds everything that is published about one URI."""

    path: str
    subject: str  # its IRI, in angle brackets
    own: Description
    links: Description = Description()
    row_id: int = 0  # 0 for a scheme, class or code
    record_type: str = ""
    deleted: bool = False
    scheme: str = ""
    neighbours: tuple[Neighbour, ...] = ()
    packed: bytes | None = None  # `own`, if that is at hand

    def turtle(self, vocabulary: str = "both") -> str:
        """Writes the resource and its nodes as Turtle, without prefixes."""
        own, links = self.own, self.links
        statements = own.statements(vocabulary) + links.statements(vocabulary)
        return block(self.subject, statements) + own.nodes(vocabulary) + links.common_nodes


def path_ranges(db: sqlite3.Connection, size: int) -> Iterator[PathRange]:
    """Yields chunks of the affected headings of a work database, in the order of their paths."""
    paths = db.execute("SELECT path FROM heading WHERE affected ORDER BY path")
    while chunk := paths.fetchmany(size):
        yield chunk[0][0], chunk[-1][0]


def resources(db: sqlite3.Connection, span: PathRange, base: str) -> Iterator[Resource]:
    """Yields the resources of a chunk of a work database, in the order of their paths."""
    uris = Uris(Naming(base), db)
    for row in db.execute(_IN_WORK, span):
        yield resource_of(ResourceRow.read(*row), uris)


def resource_of(one: ResourceRow, uris: Uris) -> Resource:
    """Makes a resource from its row."""
    path, record_type, deleted, scheme = one.path, one.record_type, bool(one.deleted), one.scheme
    uri, packed = uris.of(path), None if one.outside or one.details else one.description
    if one.description is None or record_type == "cited":
        label = [_label(record_type, one.label, one.language)] if one.label else []
        own, links = Description.of(common=label), Description()
    else:
        own = unpack_description(one.description)
        if uri != uris.base + path:
            own, packed = own.with_uri(uris.base + path, uri), None
        is_concept = record_type == "authority" and bool(one.label)
        if one.outside:
            own = own.union(_outside_links(uri, one.outside, is_concept and not deleted))
        if one.details:
            own = own.union(_details(uris, uri, one.details, is_concept))
        links = _links(uris, uri, is_concept, scheme if one.is_top else "", one.neighbours)
    if uris.has_names:
        links = links.union(_former_uris(uri, uris.former(path), own))
    about = one.row_id, record_type, deleted, scheme, one.neighbours, packed
    return Resource(path, f"<{uri}>", own, links, *about)


def rows_by_heading(
    db: sqlite3.Connection, condition: str, values: Sequence[object], columns: str, tables: str
) -> defaultdict[int, list[Any]]:
    """Joins some headings, as `h`, with other tables, and sorts the rows by heading."""
    found: defaultdict[int, list[Any]] = defaultdict(list)
    query = f"SELECT h.row_id, {columns} FROM heading h CROSS JOIN {tables} WHERE {condition}"
    for row in sorted(db.execute(query, values)):
        found[row[0]].append(row[1:])
    return found


def _former_uris(uri: str, former: list[str], own: Description) -> Description:
    """Says that a resource, and its entity, are what their URIs before a move named."""
    entities = [f"<{uri}#entity> owl:sameAs <{one}#entity> .\n" for one in former]
    return Description.of(
        common=[("owl:sameAs", f"<{one}>") for one in former],
        common_nodes="".join(entities) if "foaf:focus" in dict(own.pairs()) else "",
    )


def _outside_links(uri: str, links: Sequence[Sequence[str]], is_in_use: bool) -> Description:
    """Describes a heading's outside links. Only a concept in use can have a SKOS match."""
    matches = [
        (name, f"<{other}>") for name, other in links if name in MATCH_PROPERTIES and is_in_use
    ]
    entity = [
        f"<{uri}#entity> {name} <{other}> .\n" for name, other in links if name == "owl:sameAs"
    ]
    mads = [(MATCH_PROPERTIES[name], iri) for name, iri in matches]
    return Description.of(skos=matches, mads=mads, common_nodes="".join(entity))


def _details(uris: Uris, uri: str, details: Sequence[DetailRow], is_concept: bool) -> Description:
    """Describes a heading's qualified links, and its links elsewhere that are no match."""
    base, common, nodes, terms = uris.base, [], {}, []
    for detail in details:
        target = f"<{detail.uri or uris.of(detail.path)}>"
        if detail.uri and not (is_concept and detail.relation in SEMANTIC_RELATIONS):
            common.append((LINK_PROPERTIES[detail.relation].common or "rdfs:seeAlso", target))
        roles = detail.roles.split()
        is_only_named = not (detail.uri or detail.path)
        if is_only_named:  # no other triple says what the link is
            roles.insert(0, path_of(CODE, "relation", code_of(Relation(detail.relation))))
        if detail.kind:
            roles.insert(0, path_of(CODE, "relation", code_of(Relation(detail.kind))))
        pairs = [("dcat:hadRole", f"<{base}{role}>") for role in dict.fromkeys(roles)]
        if detail.words:
            pairs.append(("rdfs:label", literal(detail.words, detail.language)))
        if detail.title:
            pairs.append(("dct:title", literal(detail.title, detail.title_language)))
        if pairs:
            leads_to = [] if is_only_named else [("dct:relation", target)]
            text = pair_lines([("a", "dcat:Relationship"), *leads_to, *pairs])
            node = f"<{uri}#link-{fingerprint(text.replace(base, ''))}>"
            common.append(("dcat:qualifiedRelation", node))
            nodes[node] = block(node, text)
            terms += roles
    return Description.of(common=common, common_nodes="".join(nodes.values()), terms=terms)


def turtle_of(
    work_db: Path, base: str, span: PathRange, vocabulary: str = "both"
) -> tuple[str, set[str], int]:
    """Returns a chunk's Turtle, the terms that it mentions, and how many resources it has."""
    with closing(databases.read(work_db)) as db:
        chunk = list(resources(db, span, base))
    mentioned = {term for resource in chunk for term in resource.own.mentioned(vocabulary)}
    return "".join([resource.turtle(vocabulary) for resource in chunk]), mentioned, len(chunk)


def _label(record_type: str, label: str, language: str) -> Pair:
    name = {"authority": "skos:prefLabel", "work": "dct:title"}.get(record_type, "rdfs:label")
    return name, literal(label, language)


def surroundings(resource: Resource, uris: Uris) -> str:
    """Writes the neighbours' labels, and who cites a cited heading."""
    out = []
    for relation, path, skos, record_type, label, language, incoming in resource.neighbours:
        other = uris.of(path)
        if label:
            name, value = _label(record_type, label, language)
            out.append(f"<{other}> {name} {value} .\n")
        if incoming:
            names = _properties(relation, skos, record_type == "authority" and bool(label))
            out += [f"<{other}> {name} {resource.subject} .\n" for name in names if name]
    return "".join(dict.fromkeys(out))


@cache
def _properties(relation: int, skos: int, between_authorities: bool) -> tuple[str, str, str]:
    """Returns the SKOS, MADS and common property of an edge; each is empty where it has none."""
    names = LINK_PROPERTIES[relation]
    return names.skos if skos else "", names.mads if between_authorities else "", names.common


def _links(
    uris: Uris, uri: str, is_concept: bool, top_of: str, neighbours: tuple[Neighbour, ...]
) -> Description:
    if not neighbours:
        return Description()
    skos, mads, common, nodes = [], [], [], ""
    for one in neighbours:
        other = uris.of(one.path)
        if name := LINK_PROPERTIES[one.relation].entity:
            nodes += f"<{uri}#entity> {name} <{other}#entity> .\n"
        between_authorities = is_concept and one.record_type in ("authority", "cited")
        skos_name, mads_name, common_name = _properties(one.relation, one.skos, between_authorities)
        iri = f"<{other}>"
        if skos_name:
            skos.append((skos_name, iri))
        if mads_name:
            mads.append((mads_name, iri))
        if common_name:
            common.append((common_name, iri))
    if top_of:
        iri = f"<{uris.base}{path_of(SCHEME, top_of)}>"
        skos.append(("skos:topConceptOf", iri))
        mads.append(("madsrdf:isTopMemberOfMADSScheme", iri))
    return Description.of(skos=skos, mads=mads, common=common, common_nodes=nodes)


def top_concepts(db: sqlite3.Connection, table: str = "top") -> dict[str, list[str]]:
    """Returns the names of the top concepts under the base, by scheme."""
    uris = Uris(Naming(""), db)
    tops: dict[str, list[str]] = {}
    for scheme, path in db.execute(
        f"SELECT t.scheme, path FROM {table} t CROSS JOIN heading USING (row_id) ORDER BY path"
    ):
        tops.setdefault(scheme, []).append(uris.name(path))
    return tops

"""Frames a description as JSON-LD for people who know no RDF: a tree with the resource at the top.

A registered key always has the same shape, whether it holds one value or many. What has no row
in the registry, or does not fit its row, stands under the property's own name as a list of plain
JSON-LD values, so that nothing is lost or retyped.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode

from belmarc_ld.mapping.rdf.formats import language_of_term, parse
from belmarc_ld.mapping.rdf.properties import PROPERTIES, Property, Shape
from belmarc_ld.mapping.rdf.standard_codes import STANDARD_CODES
from belmarc_ld.mapping.rdf.turtle import PREFIXES, compact, expand

Node = dict[str, Any]

_NO_LANGUAGE = "@none"
_DEFINITIONS: dict[Shape, Node] = {
    Shape.TEXT: {},
    Shape.FLAG: {},
    Shape.TEXTS: {"@container": "@set"},
    Shape.NAME: {"@container": "@language"},
    Shape.NAMES: {"@container": ["@language", "@set"]},
    Shape.NODES: {"@container": "@set"},
    Shape.URIS: {"@type": "@id", "@container": "@set"},
    Shape.LIST: {"@container": "@list"},
}


def _definition(row: Property) -> Node:
    typed = {"@type": row.datatype} if row.datatype else {}
    return {"@id": row.name, **typed, **_DEFINITIONS[row.shape]}


CONTEXT_PATH = "context.jsonld"  # under the base URL
CONTEXT: Node = {
    "@version": 1.1,
    **PREFIXES,
    "id": "@id",
    "type": {"@id": "@type", "@container": "@set"},
    **{key: _definition(row) for key, row in PROPERTIES.items()},
}

_CODED = ("language", "nationality", "spatial", "gender")
_BY_IRI = {row.iri: row for row in PROPERTIES.values()}
_ORDER = {iri: place for place, iri in enumerate(_BY_IRI)}
_TYPE, _FIRST, _REST, _NIL = map(expand, ("rdf:type", "rdf:first", "rdf:rest", "rdf:nil"))
_STRING, _BOOLEAN = expand("xsd:string"), expand("xsd:boolean")


class Value(NamedTuple):
    """Holds one value of a key in any shape: a literal, or a resource with its known labels."""

    text: str = ""
    language: str = ""
    datatype: str = ""  # with its prefix
    uri: str = ""
    labels: Mapping[str, str] = {}  # by language, or "@none"


class LinkDetail(NamedTuple):
    """Holds what a record says about one of its own links."""

    words: list[Value]
    roles: list[Value]  # its kind and its relator codes
    title: list[Value]  # what the record calls a target that lives elsewhere


def frame(turtle: str, uri: str) -> Node:
    """Builds the tree without its context. What the top does not reach is in `@included`."""
    graph = _Graph(turtle)
    top = graph.node(uri, ())
    rest = [graph.node(subject, (uri,)) for subject in graph.said if subject not in graph.placed]
    return {**top, "@included": rest} if rest else top


def unregistered(node: Node) -> list[str]:
    """Lists the keys of a framed node that the registry does not know."""
    return [key for key in node if ":" in key]


def values(node: Node, key: str) -> list[Value]:
    """Lists the values under a key of a framed node, so that a caller need not know its shape.

    The standard URI of a coded fact is left out, since our own resource stands beside it.
    """
    if key not in node:
        return []
    held, row = node[key], PROPERTIES.get(key)
    if row and row.shape in (Shape.NAME, Shape.NAMES):
        return [
            Value(text, "" if tag == _NO_LANGUAGE else tag)
            for tag, texts in held.items()
            for text in ([texts] if isinstance(texts, str) else texts)
        ]
    found = _listed_values(held if isinstance(held, list) else [held], row)
    return [one for one in found if key not in _CODED or not one.uri.startswith(STANDARD_CODES)]


def link_details(tree: Node) -> dict[str, list[LinkDetail]]:
    """Lists the details of a framed heading's links, by the URI of each target."""
    details: dict[str, list[LinkDetail]] = {}
    for node in tree.get("qualifiedRelation", ()):
        detail = LinkDetail(values(node, "label"), values(node, "hadRole"), values(node, "title"))
        for target in node.get("relation", ()):
            details.setdefault(target, []).append(detail)
    return details


def _listed_values(members: list[Any], row: Property | None) -> Iterator[Value]:
    for member in members:
        if isinstance(member, bool):
            yield Value(str(member).lower(), datatype="xsd:boolean")
        elif isinstance(member, str) and row and row.shape is Shape.URIS:
            yield Value(uri=member)
        elif isinstance(member, str):
            yield Value(member, datatype=row.datatype if row else "")
        elif "@value" in member:
            yield Value(member["@value"], member.get("@language", ""), member.get("@type", ""))
        else:
            labels = member.get("prefLabel") or member.get("label") or member.get("name", {})
            yield Value(uri=member.get("id", ""), labels=labels)


class _Graph:
    def __init__(self, turtle: str) -> None:
        self.said: dict[str, defaultdict[str, list[Any]]] = {}
        self.placed: set[str] = set()
        for quad in parse(turtle):
            subject = _name(quad.subject)
            if subject not in self.said:
                self.said[subject] = defaultdict(list)
            self.said[subject][quad.predicate.value].append(quad.object)

    def node(self, name: str, above: tuple[str, ...]) -> Node:
        node: Node = {} if name.startswith("_:") else {"id": name}
        if name in above or name not in self.said:
            return node
        self.placed.add(name)
        said, above = self.said[name], (*above, name)
        if _TYPE in said:
            node["type"] = [compact(term.value) for term in said[_TYPE]]
        for iri in sorted(said, key=lambda iri: _ORDER.get(iri, len(_ORDER))):
            if iri == _TYPE:
                continue
            row, terms = _BY_IRI.get(iri), [*dict.fromkeys(said[iri])]
            if row and (fitting := self._fitting(row, terms)):
                node[row.key] = self._shaped(row.shape, fitting, above)
                terms = [t for t in terms if t not in fitting] if len(fitting) < len(terms) else []
            if terms:
                node[compact(iri)] = [self._plain(term, above) for term in terms]
        return node

    def _fitting(self, row: Property, terms: list[Any]) -> list[Any]:
        """Picks the terms that the row's shape can hold without a change of meaning."""
        if row.shape is Shape.NODES:
            return [term for term in terms if not isinstance(term, Literal)]
        if row.shape is Shape.URIS:
            return [term for term in terms if isinstance(term, NamedNode)]
        if row.shape is Shape.LIST:
            return [term for term in terms if self._cells(_name(term))][:1]
        literals = [term for term in terms if isinstance(term, Literal)]
        if row.shape in (Shape.NAME, Shape.NAMES):
            texts = [term for term in literals if term.language or term.datatype.value == _STRING]
            return texts if row.shape is Shape.NAMES else [*{t.language: t for t in texts}.values()]
        datatype = _BOOLEAN if row.shape is Shape.FLAG else expand(row.datatype or "xsd:string")
        typed = [term for term in literals if term.datatype.value == datatype]
        return typed if row.shape is Shape.TEXTS else typed[:1]

    def _shaped(self, shape: Shape, terms: list[Any], above: tuple[str, ...]) -> Any:
        if shape is Shape.NODES:
            return [self.node(_name(term), above) for term in terms]
        if shape in (Shape.URIS, Shape.TEXTS):
            return [term.value for term in terms]
        if shape is Shape.NAME:
            return {language_of_term(term) or _NO_LANGUAGE: term.value for term in terms}
        if shape is Shape.NAMES:
            by_language = defaultdict(list)
            for term in terms:
                by_language[language_of_term(term) or _NO_LANGUAGE].append(term.value)
            return dict(by_language)
        if shape is Shape.LIST:
            cells = self._cells(_name(terms[0]))
            self.placed.update(cells)
            return [self._plain(self.said[cell][_FIRST][0], above) for cell in cells]
        return terms[0].value in ("true", "1") if shape is Shape.FLAG else terms[0].value

    def _cells(self, cell: str) -> list[str]:
        """Lists the cells of the RDF list that begins here; none if it is not a whole list."""
        cells: list[str] = []
        while cell != _NIL:
            said = self.said.get(cell)
            if not said or _FIRST not in said or _REST not in said or cell in cells:
                return []
            cells.append(cell)
            cell = _name(said[_REST][0])
        return cells

    def _plain(self, term: Any, above: tuple[str, ...]) -> Node:
        if not isinstance(term, Literal):
            return self.node(_name(term), above)
        if term.language:
            return {"@value": term.value, "@language": language_of_term(term)}
        if term.datatype.value == _STRING:
            return {"@value": term.value}
        return {"@value": term.value, "@type": compact(term.datatype.value)}


def _name(term: Any) -> str:
    return f"_:{term.value}" if isinstance(term, BlankNode) else str(term.value)

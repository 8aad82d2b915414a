"""Frames a description as JSON-LD for people who know no RDF: a tree with the resource at the top.

A registered key always has the same shape, whether it holds one value or many. What has no row
in the registry, or does not fit its row, stands under the property's own name as a list of plain
JSON-LD values, so that nothing is lost or retyped.
"""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from belmarc_ld.mapping.rdf.codes import STANDARD_CODES
from belmarc_ld.mapping.rdf.formats import serialize_fragments
from belmarc_ld.mapping.rdf.properties import PROPERTIES, Property, Shape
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
_BY_TERM = {f"<{row.iri}>": row for row in PROPERTIES.values()}
_ORDER = {term: place for place, term in enumerate(_BY_TERM)}
_TYPE, _FIRST, _REST, _NIL = (
    f"<{expand(f'rdf:{name}')}>" for name in ("type", "first", "rest", "nil")
)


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
    top = graph.node(own := f"<{uri}>", ())
    rest = [graph.node(subject, (own,)) for subject in graph.said if subject not in graph.placed]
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
    """Holds each term as N-Triples writes it, since text is several times quicker than objects."""

    def __init__(self, turtle: str) -> None:
        self.said: dict[str, dict[str, list[str]]] = {}
        self.placed: set[str] = set()
        lines = serialize_fragments(turtle, ["ntriples"])["ntriples"].decode().split(" .\n")
        for line in dict.fromkeys(lines[:-1]):
            subject, predicate, value = line.split(" ", 2)
            self.said.setdefault(subject, {}).setdefault(predicate, []).append(value)

    def node(self, term: str, above: tuple[str, ...]) -> Node:
        node: Node = {"id": term[1:-1]} if term[0] == "<" else {}
        said = self.said.get(term)
        if not said or term in above:
            return node
        self.placed.add(term)
        above = (*above, term)
        if _TYPE in said:
            node["type"] = [*map(_compact, said[_TYPE])]
        for predicate, row in _in_order(tuple(said)):
            rest = self._put(node, row, said[predicate], above) if row else said[predicate]
            if rest:
                node[_compact(predicate)] = [self._plain(one, above) for one in rest]
        return node

    def _put(
        self, node: Node, row: Property, terms: list[str], above: tuple[str, ...]
    ) -> list[str]:
        """Gives a key the terms that fit its shape as they are, and returns the rest."""
        key, shape, rest = row.key, row.shape, []
        for term in terms:
            if term[0] == '"':
                if not _put_literal(node, row, *_literal(term)):
                    rest.append(term)
            elif shape is Shape.NODES:
                node.setdefault(key, []).append(self.node(term, above))
            elif shape is Shape.URIS and term[0] == "<":
                node.setdefault(key, []).append(term[1:-1])
            elif shape is Shape.LIST and key not in node and (cells := self._cells(term)):
                self.placed.update(cells)
                node[key] = [self._plain(self.said[cell][_FIRST][0], above) for cell in cells]
            else:
                rest.append(term)
        return rest

    def _cells(self, cell: str) -> list[str]:
        """Lists the cells of the RDF list that begins here; none if it is not a whole list."""
        cells: list[str] = []
        while cell != _NIL:
            said = self.said.get(cell)
            if not said or _FIRST not in said or _REST not in said or cell in cells:
                return []
            cells.append(cell)
            cell = said[_REST][0]
        return cells

    def _plain(self, term: str, above: tuple[str, ...]) -> Node:
        if term[0] != '"':
            return self.node(term, above)
        text, language, datatype = _literal(term)
        if language:
            return {"@value": text, "@language": language}
        return {"@value": text, "@type": datatype} if datatype else {"@value": text}


def _put_literal(node: Node, row: Property, text: str, language: str, datatype: str) -> bool:
    """Puts a literal under its key, and tells whether it fits there."""
    key, shape = row.key, row.shape
    if shape is Shape.NAMES and not datatype:
        node.setdefault(key, {}).setdefault(language or _NO_LANGUAGE, []).append(text)
    elif (
        shape is Shape.NAME and not datatype and (language or _NO_LANGUAGE) not in node.get(key, ())
    ):
        node.setdefault(key, {})[language or _NO_LANGUAGE] = text
    elif shape is Shape.FLAG and datatype == "xsd:boolean" and key not in node:
        node[key] = text in ("true", "1")
    elif language or datatype != row.datatype:
        return False
    elif shape is Shape.TEXTS:
        node.setdefault(key, []).append(text)
    elif shape is Shape.TEXT and key not in node:
        node[key] = text
    else:
        return False
    return True


def _literal(term: str) -> tuple[str, str, str]:
    """Gives a literal's text, language and datatype. The escapes of N-Triples are JSON's."""
    quoted, _, rest = term.rpartition('"')
    text = json.loads(quoted + '"', strict=False) if "\\" in quoted else quoted[1:]
    return (text, "", _compact(rest[2:])) if rest[:1] == "^" else (text, rest[1:], "")


@lru_cache(maxsize=1 << 12)
def _compact(term: str) -> str:
    return compact(term[1:-1])


@lru_cache(maxsize=1 << 12)
def _in_order(predicates: tuple[str, ...]) -> list[tuple[str, Property | None]]:
    """Gives a node's predicates in the order of the registry, each with its row."""
    ordered = sorted(predicates, key=lambda one: _ORDER.get(one, len(_ORDER)))
    return [(one, _BY_TERM.get(one)) for one in ordered if one != _TYPE]

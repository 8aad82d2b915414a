"""Reads a library's custom shapes, tries them out, and runs them on pySHACL. Nothing is fetched."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyoxigraph as ox
from pyparsing import ParseException, ParseResults
from rdflib import RDF, RDFS, SH, XSD, BNode, Graph, Literal, URIRef
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.sparql import Query
from rdflib.query import Result
from rdflib.store import Store
from rdflib.term import Node

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.shapes.engines import ShapeResult
from belmarc_ld.shapes.pyshacl_engine import results_of

_FETCHING = {"ServiceGraphPattern": "SERVICE", "DatasetClause": "FROM"}
_PLAIN = str(XSD.string)

_TARGETS = (SH.targetClass, SH.targetNode, SH.targetSubjectsOf, SH.targetObjectsOf)
_BEYOND_SHACL = re.compile("target|rule|expression|js.*")  # its Advanced Features, and JavaScript
_TRIAL = "urn:belmarc-ld:trial"

# These terms read only the triples of the focus node.
_LOCAL_TERMS = frozenset(
    {
        *("targetClass", "targetSubjectsOf", "path", "alternativePath"),
        *("message", "severity", "deactivated", "name", "description", "order", "group"),
        *("minCount", "maxCount", "datatype", "nodeKind", "in", "hasValue", "uniqueLang"),
        *("minLength", "maxLength", "pattern", "flags", "languageIn", "ignoredProperties"),
        *("minInclusive", "maxInclusive", "minExclusive", "maxExclusive"),
        *("equals", "disjoint", "lessThan", "lessThanOrEquals"),
    }
)
# These read the triples of a value: the focus node's own in a node shape, another's after a path.
_LOCAL_WITHOUT_PATH = frozenset({"class", "node", "property", "not", "and", "or", "xone", "closed"})


@dataclass(frozen=True)
class CustomShapes:
    """Holds the shapes of all the files as one graph."""

    names: str  # of the files
    graph: Graph
    need_whole_store: bool

    def validate(self, store: ox.Store, language: str) -> list[ShapeResult]:
        """Checks the triples in a store."""
        with _as_settings_error(self.names):
            return results_of(_graph_of(store), self.graph, language)


def read_custom_shapes(paths: Sequence[str]) -> CustomShapes:
    """Reads the files, or raises a SettingsError that says what is wrong with them."""
    graph, names = Graph(bind_namespaces="core"), ", ".join(paths)
    for path in paths:
        with _as_settings_error(path):
            one = _read(Path(path))
            _check_terms(one)
        graph += one
    with _as_settings_error(names):
        _try_out(graph)
        return CustomShapes(names, graph, _need_whole_store(graph))


@contextmanager
def _as_settings_error(names: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SettingsError(f"{names}: {error.strerror or error}") from error
    except MemoryError:
        raise
    except Exception as error:  # for a bad shape, pySHACL and rdflib raise even bare Exceptions
        reason = str(getattr(error, "message", "") or getattr(error, "msg", "") or error)
        raise SettingsError(f"{names}: unusable shapes: {' '.join(reason.split())}") from error


def _read(path: Path) -> Graph:
    """Parses a file with Oxigraph, which loads no remote context or entity."""
    extension = {".owl": "rdf", ".xml": "rdf"}.get(path.suffix.lower(), path.suffix[1:])
    syntax = ox.RdfFormat.from_extension(extension) or ox.RdfFormat.TURTLE
    content = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    graph = Graph()
    base = path.resolve().as_uri()
    for quad in ox.parse(content, syntax, base_iri=base, rename_blank_nodes=True):
        graph.add((_from_ox(quad.subject), _from_ox(quad.predicate), _from_ox(quad.object)))
    if not any(str(predicate).startswith(str(SH)) for predicate in graph.predicates()):
        raise ValueError("the file has no SHACL in it")
    return graph


def _check_terms(graph: Graph) -> None:
    """Refuses unknown terms: an engine would skip them, and the data would seem to conform."""
    for predicate in sorted(set(map(str, graph.predicates()))):
        name = predicate.removeprefix(str(SH))
        if name != predicate and name not in SH:
            raise ValueError(f"SHACL has no sh:{name}")
        if _BEYOND_SHACL.fullmatch(name):
            raise ValueError(f"sh:{name} is in neither SHACL Core nor SHACL-SPARQL")
    for query in (*graph.objects(None, SH.select), *graph.objects(None, SH.ask)):
        _parsed_query(str(query))


def _try_out(graph: Graph) -> None:
    """Runs each shape once, since pySHACL reads a constraint only when it has a focus node."""
    shapes = {subject for target in _TARGETS for subject in graph.subjects(target)}
    if not shapes and (None, RDF.type, RDFS.Class) not in graph:  # a class is its own target
        raise ValueError("no shape has a target, so nothing would be checked")
    for kind in (SH.NodeShape, SH.PropertyShape):
        shapes.update(graph.subjects(RDF.type, kind))
    for predicate in (SH.property, SH.node, SH["not"], SH.qualifiedValueShape):
        shapes.update(graph.objects(None, predicate))
    for predicate in (SH["and"], SH["or"], SH.xone):
        for members in graph.objects(None, predicate):
            shapes.update(graph.items(members))
    trial = graph + Graph()
    for shape in shapes:
        trial.add((shape, SH.targetNode, URIRef(_TRIAL)))
    results_of(_graph_of(ox.Store()), trial)


def _need_whole_store(shapes: Graph) -> bool:
    """Tells whether the shapes can see beyond the triples of their focus node.

    All triples of a subject are in one chunk. A term that is not known to stay within them is taken
    to see further, so a mistake costs time and never a result.
    """
    for subject, predicate, value in shapes:
        name = str(predicate).removeprefix(str(SH))
        if name == str(predicate):
            if predicate == RDFS.subClassOf:
                return True
        elif name in _LOCAL_WITHOUT_PATH:
            if (subject, SH.path, None) in shapes:
                return True
        elif name not in _LOCAL_TERMS or (name == "path" and _is_long_path(shapes, value)):
            return True
    return False


def _is_long_path(shapes: Graph, path: object) -> bool:
    """Tells whether a path is more than a property or a choice of properties."""
    if not isinstance(path, BNode):
        return False
    choices = shapes.value(path, SH.alternativePath)
    return choices is None or any(isinstance(one, BNode) for one in shapes.items(choices))


def _parsed_query(text: str) -> ParseResults:
    """Parses a query. Raises ValueError if it is malformed, or could fetch something."""
    try:
        tree = parseQuery(text)
    except ParseException as error:
        raise ValueError(f"a query is not valid SPARQL near {error.line.strip()!r}") from error
    waiting: list[Any] = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, CompValue):
            if keyword := _FETCHING.get(node.name):
                raise ValueError(f"a query has {keyword}, but shapes can read only the data")
            waiting += node.values()
        elif isinstance(node, list | tuple | ParseResults):
            waiting.extend(node)
    return tree


@lru_cache(maxsize=256)
def _prepared(text: str) -> Query:
    return translateQuery(_parsed_query(text), initNs=PREFIXES)


def _graph_of(store: ox.Store) -> Graph:
    """Wraps a store in a read-only graph."""
    return Graph(_ReadOnly(store), bind_namespaces="none")


class _ReadOnly(Store):
    context_aware = graph_aware = True  # pySHACL wraps the one graph in a dataset

    def __init__(self, store: ox.Store) -> None:
        super().__init__()
        self._store = store

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        try:
            quads: Iterable[ox.Quad] = self._store.quads_for_pattern(*map(_to_ox, triple_pattern))
        except (TypeError, ValueError):  # such as a literal for a subject, which nothing matches
            return
        for quad in quads:
            yield tuple(map(_from_ox, (quad.subject, quad.predicate, quad.object))), iter(())

    def query(
        self, query: Query | str, initNs: Any, initBindings: Any, queryGraph: str, **_: Any
    ) -> Result:
        """Sees each query as pySHACL finally words it, and parses it once for all focus nodes."""
        prepared = _prepared(query) if isinstance(query, str) else query
        graph = Graph(self, bind_namespaces="none")
        return graph.query(prepared, initBindings=initBindings, use_store_provided=False)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        return ((prefix, URIRef(iri)) for prefix, iri in PREFIXES.items())

    def prefix(self, namespace: URIRef) -> str | None:
        return next((prefix for prefix, iri in PREFIXES.items() if iri == str(namespace)), None)

    def namespace(self, prefix: str) -> URIRef | None:
        return URIRef(PREFIXES[prefix]) if prefix in PREFIXES else None

    def __len__(self, context: Any = None) -> int:
        return len(self._store)


def _to_ox(term: Node | None) -> Any:
    if isinstance(term, Literal):
        if term.language:
            return ox.Literal(str(term), language=term.language)
        return ox.Literal(str(term), datatype=ox.NamedNode(str(term.datatype or _PLAIN)))
    if isinstance(term, BNode):
        return ox.BlankNode(str(term))
    return None if term is None else ox.NamedNode(str(term))


def _from_ox(term: object) -> Node:
    """Converts an Oxigraph term to an rdflib one."""
    if isinstance(term, ox.NamedNode):
        return URIRef(term.value)
    if isinstance(term, ox.BlankNode):
        return BNode(term.value)
    if not isinstance(term, ox.Literal):
        raise ValueError("triple terms are not part of SHACL 1.0")
    if term.language:  # Oxigraph has be-latn where the dumps have be-Latn
        first, *rest = term.language.split("-")
        subtags = [subtag.title() if len(subtag) == 4 else subtag for subtag in rest]
        return Literal(term.value, lang="-".join([first, *subtags]))
    datatype = term.datatype.value
    return Literal(term.value, datatype=None if datatype == _PLAIN else URIRef(datatype))

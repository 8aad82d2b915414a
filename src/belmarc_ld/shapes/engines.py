"""Runs the built-in shapes on a chunk of the graph.

A shape either stays within one description, or follows links in search of a clash. Cutting a graph
can hide such a clash but never make one; `rules.links.cross_chunk` finds the hidden ones.
"""

from functools import cache
from hashlib import blake2b
from importlib.resources import files
from typing import NamedTuple

from pyoxigraph import Literal, RdfFormat, parse

from belmarc_ld.mapping.rdf.turtle import HEADER

SHAPES = "urn:belmarc-ld:shapes:"  # a built-in shape's IRI is this and its rule's code
SH = "http://www.w3.org/ns/shacl#"
PYSHACL = "pyshacl"  # the other engine is "fast"

_REMEMBERED = 1024
_conforming: set[bytes] = set()  # digests of the graphs in which pySHACL has found nothing


class ShapeResult(NamedTuple):
    """Holds one result, with each term as an IRI or a literal's text.

    A blank node is empty, since engines name them at random.
    """

    focus: str
    shape: str
    message: str = ""  # of a custom shape; the rule registry words the built-in ones
    value: str = ""
    path: str = ""  # if it is a single property
    component: str = ""
    severity: str = SH + "Violation"


@cache
def built_in_shapes() -> str:
    """Reads the SKOS and MADS/RDF shapes as one Turtle text."""
    folder = files("belmarc_ld.shapes").joinpath("shacl")
    return "\n".join(file.read_text("utf-8") for file in sorted(folder.iterdir(), key=str))


def validate(turtle: str, engine: str) -> list[ShapeResult]:
    """Checks whole descriptions, in Turtle without the prefixes, and sorts the results."""
    run = _with_pyshacl if engine == PYSHACL else _with_shacl_rust
    return sorted(set(run(HEADER + turtle)))


def _with_shacl_rust(turtle: str) -> list[ShapeResult]:
    """Runs the fast engine. It hangs in a process forked from one that has run it."""
    import shacl_rust

    report = shacl_rust.validate(turtle, built_in_shapes(), experimental_index=True)
    return [
        ShapeResult(
            _text(row["focusNode"]),
            _text(row["sourceShape"]),
            value=_text(row.get("value") or ""),
            component=_text(row["sourceConstraintComponent"]),
        )
        for row in report["results"]
    ]


def _text(term: str) -> str:
    """Takes an IRI or a literal's text from a term in N-Triples."""
    if not term.startswith('"'):
        return term[1:-1] if term.startswith("<") else ""
    literal = next(parse(f"<a:s> <a:p> {term} .", RdfFormat.N_TRIPLES, lenient=True)).object
    return literal.value if isinstance(literal, Literal) else ""


def _with_pyshacl(turtle: str) -> list[ShapeResult]:
    from belmarc_ld.shapes.pyshacl_engine import built_in_results

    digest = blake2b(turtle.encode(errors="surrogatepass")).digest()
    if digest in _conforming:  # a program may check its records and then build them
        return []
    results = built_in_results(turtle)
    if not results and len(_conforming) < _REMEMBERED:
        _conforming.add(digest)
    return results

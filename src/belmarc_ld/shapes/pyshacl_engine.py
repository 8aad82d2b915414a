"""Runs pySHACL, which rechecks the fast engine and checks the custom shapes."""

import logging
from collections.abc import Iterator
from functools import cache

import pyshacl
from rdflib import RDF, SH, BNode, Graph, Literal
from rdflib.term import Node

from belmarc_ld.shapes.engines import ShapeResult, built_in_shapes

# pySHACL would print each error as well as raise it.
logging.getLogger("pyshacl-validate").disabled = True


def built_in_results(turtle: str) -> list[ShapeResult]:
    """Runs the built-in shapes with rdflib's parser, so that the two engines share no code."""
    results = results_of(Graph().parse(data=turtle, format="turtle"), _built_in_graph())
    return [result._replace(message="", path="") for result in results]


@cache
def _built_in_graph() -> Graph:
    return Graph().parse(data=built_in_shapes(), format="turtle")


def results_of(data: Graph, shapes: Graph, language: str = "en") -> list[ShapeResult]:
    """Validates a graph, and gives each result its message in the language nearest to this."""
    _, report, _ = pyshacl.validate(data, shacl_graph=shapes, inference="none", inplace=True)
    if isinstance(report, Exception):  # pySHACL returns a failure in place of the report
        raise report
    whole = report.value(predicate=RDF.type, object=SH.ValidationReport)
    return [
        ShapeResult(
            focus=_owner(data, report.value(result, SH.focusNode)),
            shape=_owner(shapes, report.value(result, SH.sourceShape)),
            message=_message(report.objects(result, SH.resultMessage), language),
            value=_text(report.value(result, SH.value)),
            path=_text(report.value(result, SH.resultPath)),
            component=_text(report.value(result, SH.sourceConstraintComponent)),
            severity=_text(report.value(result, SH.resultSeverity)),
        )
        for result in report.objects(whole, SH.result)
    ]


def _text(term: Node | None) -> str:
    return "" if term is None or isinstance(term, BNode) else str(term)


def _owner(graph: Graph, node: Node | None) -> str:
    """Finds the resource that a blank node hangs from: a list's heading, a property's shape."""
    seen = set()
    while isinstance(node, BNode) and node not in seen:
        seen.add(node)
        node = min(graph.subjects(None, node), key=str, default=None)
    return _text(node)


def _message(messages: Iterator[Literal], language: str) -> str:
    def preference(message: Literal) -> tuple[bool, bool, str]:
        tag = (message.language or "en").partition("-")[0]
        return tag != language, tag != "en", str(message)

    return str(min(messages, key=preference, default=""))

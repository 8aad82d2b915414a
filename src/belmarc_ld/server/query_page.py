"""Renders the SPARQL endpoint's page for people."""

import csv
import io
from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

import pyoxigraph
from flask import Response, request
from pyoxigraph import Literal, NamedNode, QueryBoolean, QueryResultsFormat, RdfFormat

from belmarc_ld.links.outside.urls import service_name
from belmarc_ld.mapping.rdf.turtle import PREFIXES, compact
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.spreadsheet import BYTE_ORDER_MARK, csv_lines
from belmarc_ld.server import context
from belmarc_ld.server.pages import language, rendering
from belmarc_ld.sparql.errors import MalformedQueryError, QueryError
from belmarc_ld.sparql.examples import examples
from belmarc_ld.sparql.job import GRAPH_FORMATS, RESULT_FORMATS
from belmarc_ld.translations import Message

MOST_CELLS = 3000
LONGEST_CELL = 2000
LONGEST_LINK = 6000  # proxies commonly refuse a request line of 8 KB
_EXTENSIONS = {"json": "srj", "xml": "srx", "turtle": "ttl", "rdfxml": "rdf", "ntriples": "nt"}
_REASONS = {
    "syntax": Message("query error", "The query has a mistake."),
    "nesting": Message("query error", "The query is nested too deeply."),
    "forbidden": Message("query error", "This endpoint only reads."),
    "service": Message("query error", "The query calls an endpoint that is not allowed."),
    "too-long": Message("query error", "The query is too long."),
    "too-large": Message("query error", "The result is too large. Add a LIMIT."),
    "memory": Message("query error", "The query needs too much memory."),
    "endpoint": Message("query error", "The other endpoint did not answer in full."),
    "busy": Message("query error", "The server is busy. Try again in a moment."),
    "timeout": Message("query error", "The query was stopped at the time limit."),
    "failure": Message("query error", "The query could not be run."),
}
_DATASET = ("default-graph-uri", "named-graph-uri")


class ResultCell(NamedTuple):
    """Holds one term of a result, as the page shows it."""

    text: str
    address: str = ""
    language: str = ""
    datatype: str = ""


class ResultTable(NamedTuple):
    """Holds the first rows of a result, and whether they are all of it."""

    columns: list[str]
    rows: list[list[ResultCell]]
    is_whole: bool


def render(
    query: str = "",
    media_type: str = "",
    *,
    answer: bytes | None = None,
    error: QueryError | None = None,
    added: str = "",
) -> Response:
    """Renders the editor, with an error or with the beginning of `answer` as a table.

    `added` are the PREFIX lines that were put before what the person wrote.
    """
    settings = context.settings()
    offered = examples(context.release().base, settings.allow_service)
    chosen = next((one for one in offered if one.key == request.args.get("example")), offered[0])
    is_graph = RdfFormat.from_media_type(media_type) is not None
    result = None if answer is None else _read(answer, media_type, is_graph)
    dataset = {name: request.values.getlist(name) for name in _DATASET} if query else {}
    asked = {"query": query, **{name: graphs for name, graphs in dataset.items() if any(graphs)}}
    fits = len(rendering.query_string(**asked)) <= LONGEST_LINK
    return rendering.render(
        "query.html",
        error.status if error else 200,
        editor=query or chosen.query,
        examples=offered,
        example=None if query else chosen,
        result=result,
        error=error,
        translated_error=_translated(error) if error and language.current() != "en" else "",
        added=added,
        services=[service_name(url) for url in settings.allow_service],
        formats=GRAPH_FORMATS if is_graph else RESULT_FORMATS,
        asked=asked,
        fits=fits,
        longest_link=LONGEST_LINK,
        settings=settings,
        # A posted query is in no address, so the switch has to carry it.
        switch=rendering.switch(**asked) if fits else rendering.switch(query=""),
    )


def _translated(error: QueryError) -> str:
    """Says why there is no answer, in the reader's language."""
    if isinstance(error, MalformedQueryError) and error.mistake:
        mistake, word = error.mistake
        said = mistake.translate(language.current()).format(word=word)
        return f"{_REASONS['syntax'].translate(language.current()).removesuffix('.')}: {said}."
    return _REASONS.get(error.reason, _REASONS["failure"]).translate(language.current())


def as_download(answer: bytes, format_name: str) -> tuple[bytes, str]:
    """Names a result's file. A table is made safe for a spreadsheet."""
    if format_name == "csv":
        rows = csv.reader(io.StringIO(answer.decode(), newline=""))
        answer = (BYTE_ORDER_MARK + csv_lines(rows, language.current())).encode()
    return answer, f"result.{_EXTENSIONS.get(format_name, format_name)}"


def _read(answer: bytes, media_type: str, is_graph: bool) -> ResultTable | bool:
    if is_graph:
        quads = pyoxigraph.parse(answer, RdfFormat.from_media_type(media_type), lenient=True)
        return _table(["subject", "predicate", "object"], (quad.triple for quad in quads))
    form = QueryResultsFormat.from_media_type(media_type)
    solutions = pyoxigraph.parse_query_results(answer, form)
    if isinstance(solutions, QueryBoolean):
        return bool(solutions)
    return _table([variable.value for variable in solutions.variables], solutions)


def _table(columns: list[str], rows: Iterable[Iterable[Any]]) -> ResultTable:
    most = max(1, MOST_CELLS // max(len(columns), 6))
    base = context.release().base
    read = [[_cell(term, base) for term in row] for row in islice(rows, most + 1)]
    return ResultTable(columns, read[:most], len(read) <= most)


def _cell(term: Any, base: str) -> ResultCell:
    if isinstance(term, NamedNode):
        iri = term.value
        if iri.startswith(base) and iri != base:
            path = iri.removeprefix(base)
            return ResultCell(_shortened(path), rendering.link(path))
        return ResultCell(_shortened(compact(iri)), web_address(iri))
    if isinstance(term, Literal):
        plain = term.language or term.datatype.value == PREFIXES["xsd"] + "string"
        datatype = "" if plain else compact(term.datatype.value)
        return ResultCell(_shortened(term.value), "", term.language or "", datatype)
    return ResultCell("" if term is None else _shortened(str(term)))


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_CELL else text[:LONGEST_CELL] + "…"

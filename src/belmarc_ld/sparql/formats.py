"""Lists the formats of an answer. The first of each kind is its default."""

from typing import NamedTuple


class AnswerFormat(NamedTuple):
    """Names a format, with the other media types by which clients ask for it."""

    name: str
    media_type: str
    w3c_name: str  # in http://www.w3.org/ns/formats/
    aliases: tuple[str, ...] = ()


_ANY_JSON, _ANY_XML = ("application/json",), ("application/xml", "text/xml")

JSON = AnswerFormat("json", "application/sparql-results+json", "SPARQL_Results_JSON", _ANY_JSON)
RESULT_FORMATS = (
    JSON,
    AnswerFormat("xml", "application/sparql-results+xml", "SPARQL_Results_XML", _ANY_XML),
    AnswerFormat("csv", "text/csv", "SPARQL_Results_CSV"),
    AnswerFormat("tsv", "text/tab-separated-values", "SPARQL_Results_TSV"),
)
GRAPH_FORMATS = (
    AnswerFormat("turtle", "text/turtle", "Turtle", ("application/x-turtle", "text/n3")),
    AnswerFormat("jsonld", "application/ld+json", "JSON-LD", _ANY_JSON),
    AnswerFormat("rdfxml", "application/rdf+xml", "RDF_XML", _ANY_XML),
    AnswerFormat("ntriples", "application/n-triples", "N-Triples"),
)
GRAPH_FORMS = ("CONSTRUCT", "DESCRIBE")


def formats_for(form: str) -> tuple[AnswerFormat, ...]:
    """Returns the formats that can hold the answer to a SELECT, ASK, CONSTRUCT or DESCRIBE."""
    return GRAPH_FORMATS if form in GRAPH_FORMS else RESULT_FORMATS

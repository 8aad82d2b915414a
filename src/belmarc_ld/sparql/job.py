"""Describes a query with all that a worker needs to answer it, and the formats of an answer."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from belmarc_ld.settings import Settings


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


if TYPE_CHECKING:  # a worker is started for a waiting client, so it imports little
    from belmarc_ld.store.release import Release


@dataclass(frozen=True)
class QueryDataset:
    """Holds the graphs that a request or a query names. With none, it means the published data."""

    default: tuple[str, ...] = ()
    named: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.default or self.named)


@dataclass(frozen=True)
class ReleaseSource:
    """Points to a release's store, and to the back end that answers in its place, if any."""

    store: Path
    base: str
    graph: str
    backend: str = ""
    stamp: str = ""  # tells it from an earlier draft or site that had the same path

    @classmethod
    def of(cls, release: "Release", settings: Settings) -> Self:
        """Points to this release, with the graph and back end that the settings name."""
        graph = settings.sparql_graph or release.base
        draft = release.manifest["draft"]
        backend = "" if draft else settings.sparql_backend
        stamp = f"{release.manifest['created']} {draft}"
        return cls(release.store_path, release.base, graph, backend, stamp)


@dataclass(frozen=True)
class EndpointSource:
    """Points to anyone's endpoint, which has data and a dialect of its own."""

    url: str


@dataclass(frozen=True)
class QueryJob:
    """Holds a query, where it runs, and the media type of its answer."""

    query: str
    source: ReleaseSource | EndpointSource
    media_type: str
    dataset: QueryDataset = QueryDataset()
    deadline: float = math.inf  # by time.time(); the pool sets it

"""Asks another endpoint, heeds its pauses, and accepts only a whole answer. Runs in a worker."""

import json
import math
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from xml.parsers import expat

import pyoxigraph as ox
from SPARQLWrapper import POST, SPARQLWrapper

from belmarc_ld.links.outside import http_client
from belmarc_ld.links.outside.urls import redact, service_name
from belmarc_ld.settings import Settings
from belmarc_ld.sparql import errors, guards
from belmarc_ld.sparql.job import GRAPH_FORMS, EndpointSource, QueryDataset, QueryJob
from belmarc_ld.sparql.syntax import QueryOutline

_ACCEPT_RESULTS = "application/sparql-results+json, application/sparql-results+xml;q=0.8"
_ACCEPT_GRAPH = "application/n-triples, text/turtle;q=0.9, application/rdf+xml;q=0.8"
# The limit is on what we send, and JSON can be this much longer than the same rows as CSV.
_VERBOSITY = 8
_RETRIES = 2
_WAITING_SHARE = 0.8  # of the time that a query has left; the rest is for the answer
# Of the time limit. With less left, it is our own queue or work that was slow, and not the peer.
_FAIR_SHARE = 0.5


class _QueryClient(SPARQLWrapper):
    def isSparqlUpdateRequest(self) -> bool:
        """Says no, since SPARQLWrapper's guess takes a prefix that ends in `#add` for an update."""
        return False


class RemoteEndpoint:
    """Sends queries to one SPARQL endpoint through SPARQLWrapper.

    That is an allowed `service`, or else the job's own endpoint or back end. A call that
    `is_silent` fails in time for the query to be answered without it.
    """

    def __init__(
        self,
        job: QueryJob,
        settings: Settings,
        pauses: http_client.Pauses,
        service: str | None,
        is_silent: bool,
    ) -> None:
        source = job.source
        self._settings, self._deadline, self._is_silent = settings, job.deadline, is_silent
        self._site = "" if isinstance(source, EndpointSource) else source.base
        self._pauses, self._is_backend = None, False
        if service is not None:
            guards.check_service(service, settings.allow_service)
            self._url, self._name = service, f"SERVICE <{service_name(service)}>"
            self._pauses = pauses
        elif isinstance(source, EndpointSource):
            self._url, self._name = source.url, redact(source.url)
        else:  # messages must not give its address away
            self._url, self._name, self._is_backend = source.backend, "the SPARQL back end", True
        self._gives_up: float | None = None  # set by the first request
        self.is_virtuoso = False  # as far as its answers have shown

    def ask(
        self, outline: QueryOutline, dataset: QueryDataset
    ) -> ox.QuerySolutions | ox.QueryBoolean | list[ox.Triple]:
        """Returns the endpoint's answer, or raises a QueryError if it failed or was cut off."""
        form = outline.form.keyword or "SELECT"
        headers, body = self._fetch(outline.text, form, dataset)
        try:
            if _media_type(headers).endswith("xml"):
                # The engine takes a document that breaks off for one that ends there.
                expat.ParserCreate().Parse(body, True)
            if form in GRAPH_FORMS:
                return self._graph(headers, body)
            cap, wanted = _row_cap(headers), outline.limit()
            if cap is not None and (wanted is None or wanted > cap):
                raise self._cut_off(cap)
            return _results(headers, body)
        except (SyntaxError, ValueError, LookupError, TypeError, AttributeError, expat.ExpatError):
            raise self.unreadable() from None

    def unreadable(self) -> errors.EndpointError:
        """Makes the error for an answer that is not SPARQL results."""
        return errors.EndpointError(f"{self._name} did not answer with readable SPARQL results")

    def _graph(self, headers: Mapping[str, str], body: bytes) -> list[ox.Triple]:
        syntax = ox.RdfFormat.from_media_type(_media_type(headers))
        if syntax is None:
            raise self.unreadable()
        # Relative IRIs must not give away the address of a back end either.
        base = self._site if self._is_backend else self._url.partition("?")[0]
        quads = ox.parse(body, syntax, base_iri=base, rename_blank_nodes=True)
        triples = [quad.triple for quad in quads]
        if triples and self.is_virtuoso:
            # Virtuoso 7.2 cuts a graph off one triple past its row cap without a word. It does
            # own up to the cap when asked for as many rows.
            rows = f"SELECT (1 AS ?n) {{ ?s ?p ?o . ?t ?q ?v }} LIMIT {len(triples)}"
            cap = _row_cap(self._fetch(rows, "SELECT", QueryDataset())[0])
            if cap is not None and len(triples) > cap:
                raise self._cut_off(cap)
        return triples

    def _fetch(
        self, text: str, form: str, dataset: QueryDataset
    ) -> tuple[Mapping[str, str], bytes]:
        client = _QueryClient(self._url)
        client.setQuery(text)
        client.setMethod(POST)  # as a form: Virtuoso 7.2.5 never answers a direct POST
        client.setOnlyConneg(True)
        accept = _ACCEPT_GRAPH if form in GRAPH_FORMS else _ACCEPT_RESULTS
        client.addCustomHttpHeader("Accept", accept)
        for graph in dataset.default:
            client.addParameter("default-graph-uri", graph)
        for graph in dataset.named:
            client.addParameter("named-graph-uri", graph)
        try:
            status, headers, body, _ = self._timed_client().query(client)
        except http_client.ResponseTooLargeError:
            raise errors.QueryTooCostlyError(
                f"the answer of {self._name} is larger than the result size limit of"
                f" {self._settings.sparql_max_result} bytes (sparql_max_result)"
            ) from None
        except http_client.HttpError as error:
            if error.status == 400:
                reason = error.problem.partition(": ")[2]
                refusal = f"{self._name} refused the query: {reason}"
                raise errors.RejectedByEndpointError(refusal) from None
            raise errors.EndpointError(f"{self._name} {error.problem}") from None
        # Virtuoso's "anytime" answers: whatever it had found when its own time ran out.
        if status == 206 or headers.get("X-SQL-State") == "S1TAT":
            raise errors.EndpointError(
                f"{self._name} ran out of time and gave only part of the result"
            )
        if "Virtuoso" in headers.get("Server", "") or "X-SPARQL-default-graph" in headers:
            self.is_virtuoso = True
        return headers, body

    def _timed_client(self) -> http_client.HttpClient:
        """Makes the client for one request, with the time that is left for it."""
        now, limit = time.time(), self._settings.sparql_timeout
        left = max(0, self._deadline - now)
        if self._gives_up is None:
            may_fail = self._is_silent and left >= _FAIR_SHARE * limit
            self._gives_up = now + left * _WAITING_SHARE if may_fail else math.inf
        if now >= self._gives_up:
            raise errors.EndpointError(f"{self._name} is too slow")
        return http_client.HttpClient(
            http_client.user_agent(self._settings.contact, self._site),
            # Unless it gives up, the pool's limit comes first.
            timeout=min(self._gives_up - now, limit + 2, 1e8),
            retries=0 if self._is_backend else _RETRIES,  # our own failures are reported at once
            longest_wait=left * _WAITING_SHARE,
            max_bytes=_VERBOSITY * self._settings.sparql_max_result,
            follow_redirects=False,
            retry_failures=False,
            pauses=self._pauses,
        )

    def _cut_off(self, cap: int) -> errors.ResultCutOffError:
        return errors.ResultCutOffError(
            f"{self._name} cut the result off at its limit of {cap} rows (ResultSetMaxRows);"
            " ask for less at a time with LIMIT and OFFSET"
        )


def _media_type(headers: Mapping[str, str]) -> str:
    return headers.get("Content-Type", "").partition(";")[0].strip().lower()


def _row_cap(headers: Mapping[str, str]) -> int | None:
    cap = headers.get("X-SPARQL-MaxRows")
    return None if cap is None else int(cap)


def _results(headers: Mapping[str, str], body: bytes) -> ox.QuerySolutions | ox.QueryBoolean:
    if _media_type(headers).endswith("xml"):
        return ox.parse_query_results(body, ox.QueryResultsFormat.XML)
    if b"__ASK_RETVAL" in body or b"nodeID:" in body or not _is_readable(body):
        body = json.dumps(_standard_results(json.loads(body))).encode()
    return ox.parse_query_results(body, ox.QueryResultsFormat.JSON)


def _is_readable(body: bytes) -> bool:
    """Tries the engine's own parser, which needs far less memory than Python's."""
    with suppress(SyntaxError):
        result = ox.parse_query_results(body, ox.QueryResultsFormat.JSON)
        for _ in result if isinstance(result, ox.QuerySolutions) else ():
            pass  # rows are parsed only as they are read
        return True
    return False


def _standard_results(answer: dict[str, Any]) -> dict[str, Any]:
    """Takes out what the engine cannot read.

    QLever adds a key after `results`. Virtuoso answers ASK with a table, and labels blank nodes as
    no RDF syntax can.
    """
    if "boolean" in answer:
        return {"head": {}, "boolean": answer["boolean"]}
    names, rows = answer["head"]["vars"], answer["results"]["bindings"]
    if names == ["__ASK_RETVAL"]:
        return {"head": {}, "boolean": any(row["__ASK_RETVAL"]["value"] == "1" for row in rows)}
    for row in rows:
        for term in row.values():
            if term["type"] == "bnode":
                term["value"] = "b" + term["value"].encode().hex()
    return {"head": {"vars": names}, "results": {"bindings": rows}}

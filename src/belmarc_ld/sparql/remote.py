"""Asks another endpoint, heeds its pauses, and accepts only a whole answer. Runs in a worker."""

import json
import math
import os
import struct
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import copy
from functools import partial
from typing import Any, Self
from xml.parsers import expat

import pyoxigraph as ox
from SPARQLWrapper import POST, SPARQLWrapper

from belmarc_ld.links.outside.endpoints import origin
from belmarc_ld.links.outside.http_client import (
    HttpClient,
    HttpError,
    Pauses,
    ResponseTooLargeError,
    user_agent,
)
from belmarc_ld.sparql.errors import (
    EndpointError,
    QueryTooCostlyError,
    RejectedByEndpointError,
    ResultCutOffError,
)
from belmarc_ld.sparql.formats import GRAPH_FORMS
from belmarc_ld.sparql.job import QueryDataset, QueryJob, QueryLimits, ReleaseSource
from belmarc_ld.sparql.syntax import QueryOutline

_ACCEPT_RESULTS = "application/sparql-results+json, application/sparql-results+xml;q=0.8"
_ACCEPT_GRAPH = "application/n-triples, text/turtle;q=0.9, application/rdf+xml;q=0.8"
# The limit is on what we send, and JSON can be this much longer than the same rows as CSV.
_VERBOSITY = 8
_BACKEND = "the SPARQL back end"
_RETRIES = 2
_WAITING_SHARE = 0.8  # of the time that a query has left; the rest is for the answer
# Of the time limit. With less left, it is our own queue or work that was slow, and not the peer.
_FAIR_SHARE = 0.5

_TIME = struct.Struct("d")


class RemoteEndpoint:
    """Sends queries to one SPARQL endpoint through SPARQLWrapper.

    Messages call it by `name`, since they must not give away the address of a back end.
    """

    def __init__(
        self,
        url: str,
        name: str,
        limits: QueryLimits,
        *,
        base: str,
        retries: int = 0,
        deadline: float = math.inf,
        pauses: Pauses | None = None,
    ) -> None:
        self.url, self.name, self.limits = url, name, limits
        # An answer's relative IRIs must not give away an address either.
        self._answer_base = base if name == _BACKEND else url.partition("?")[0]
        self.is_virtuoso = False  # as far as its answers have shown
        self._deadline = deadline
        self._is_expendable = False
        self._gives_up: float | None = None  # set by the first request
        self._client = partial(
            HttpClient,
            user_agent(limits.contact, base),
            retries=retries,
            max_bytes=_VERBOSITY * limits.result_bytes,
            follow_redirects=False,
            retry_failures=False,
            pauses=pauses,
        )

    @classmethod
    def backend(cls, source: ReleaseSource, limits: QueryLimits) -> Self:
        """Makes the client for our own outside store, whose failures are reported at once."""
        return cls(source.backend, _BACKEND, limits, base=source.base)

    @classmethod
    def peer(cls, url: str, name: str, job: QueryJob, limits: QueryLimits, pauses: Pauses) -> Self:
        """Makes the client for someone else's endpoint."""
        return cls(
            url,
            name,
            limits,
            base=job.source.base if isinstance(job.source, ReleaseSource) else "",
            retries=_RETRIES,
            deadline=job.deadline,
            pauses=pauses,
        )

    def expendable(self) -> Self:
        """Makes a client that fails in time for the query to be answered without it."""
        client = copy(self)
        client._is_expendable, client._gives_up = True, None
        return client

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

    def unreadable(self) -> EndpointError:
        """Makes the error for an answer that is not SPARQL results."""
        return EndpointError(f"{self.name} did not answer with readable SPARQL results")

    def _graph(self, headers: Mapping[str, str], body: bytes) -> list[ox.Triple]:
        syntax = ox.RdfFormat.from_media_type(_media_type(headers))
        if syntax is None:
            raise self.unreadable()
        quads = ox.parse(body, syntax, base_iri=self._answer_base, rename_blank_nodes=True)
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
        client = SPARQLWrapper(self.url)
        # setQuery guesses the form, and takes `PREFIX : <…#add>` on the wrong line for an update.
        client.queryString, client.queryType = text, form
        client.setMethod(POST)  # as a form: Virtuoso 7.2.5 never answers a direct POST
        client.setOnlyConneg(True)
        client.addCustomHttpHeader(
            "Accept", _ACCEPT_GRAPH if form in GRAPH_FORMS else _ACCEPT_RESULTS
        )
        for graph in dataset.default:
            client.addParameter("default-graph-uri", graph)
        for graph in dataset.named:
            client.addParameter("named-graph-uri", graph)
        try:
            status, headers, body, _ = self._timed_client().query(client)
        except ResponseTooLargeError:
            raise QueryTooCostlyError(
                f"the answer of {self.name} is larger than the result size limit of"
                f" {self.limits.result_bytes} bytes (sparql_max_result)"
            ) from None
        except HttpError as error:
            if error.status == 400:
                reason = error.problem.partition(": ")[2]
                raise RejectedByEndpointError(f"{self.name} refused the query: {reason}") from None
            raise EndpointError(f"{self.name} {error.problem}") from None
        # Virtuoso's "anytime" answers: whatever it had found when its own time ran out.
        if status == 206 or headers.get("X-SQL-State") == "S1TAT":
            raise EndpointError(f"{self.name} ran out of time and gave only part of the result")
        if "Virtuoso" in headers.get("Server", "") or "X-SPARQL-default-graph" in headers:
            self.is_virtuoso = True
        return headers, body

    def _timed_client(self) -> HttpClient:
        """Makes the client for one request, with the time that is left for it."""
        now = time.time()
        left = max(0, self._deadline - now)
        if self._gives_up is None:
            may_fail = self._is_expendable and left >= _FAIR_SHARE * self.limits.seconds
            self._gives_up = now + left * _WAITING_SHARE if may_fail else math.inf
        if now >= self._gives_up:
            raise EndpointError(f"{self.name} is too slow")
        # Unless it gives up, the pool's limit comes first.
        silence = min(self._gives_up - now, self.limits.seconds + 2, 1e8)
        return self._client(timeout=silence, longest_wait=left * _WAITING_SHARE)

    def _cut_off(self, cap: int) -> ResultCutOffError:
        return ResultCutOffError(
            f"{self.name} cut the result off at its limit of {cap} rows (ResultSetMaxRows);"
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
            pass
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


class SharedPauses:
    """Keeps one time for each allowed server, in a nameless file that the processes inherit.

    In a process's own memory, a Retry-After would be unknown to the others, and lost with it.
    """

    def __init__(self, descriptor: int, services: Iterable[str]) -> None:
        self._descriptor = descriptor
        self._offsets = {origin(url): index * _TIME.size for index, url in enumerate(services)}
        self._others: dict[str, float] = {}

    def get(self, server: str, default: float, /) -> float:
        """Returns the time before which the server is not to be called."""
        if server not in self._offsets:
            return self._others.get(server, default)
        cell = os.pread(self._descriptor, _TIME.size, self._offsets[server])
        return float(_TIME.unpack(cell)[0]) if len(cell) == _TIME.size else default

    def __setitem__(self, server: str, until: float, /) -> None:
        until = max(until, self.get(server, until))
        if server in self._offsets:
            os.pwrite(self._descriptor, _TIME.pack(until), self._offsets[server])
        else:
            self._others[server] = until

"""Talks to an outside triple store that we may write to."""

import json
import os
import re
from typing import Any
from urllib.parse import urljoin, urlsplit

from requests.auth import HTTPBasicAuth, HTTPDigestAuth

from belmarc_ld.errors import BelmarcError
from belmarc_ld.links.outside.endpoints import endpoint_url, redact
from belmarc_ld.links.outside.http_client import HttpClient, HttpError, user_agent
from belmarc_ld.settings import ENVIRONMENT_PREFIX

USER = ENVIRONMENT_PREFIX + "PUSH_USER"
PASSWORD = ENVIRONMENT_PREFIX + "PUSH_PASSWORD"
# To connect, and to answer: replacing a national file's graph is one long request.
_TIMEOUTS = (10, 3600)


class PushError(BelmarcError):
    """A release was not loaded into an outside store."""

    exit_code = 1


class GraphStore:
    """Calls a store's three services: the Graph Store Protocol at `url`, queries, and updates."""

    def __init__(self, url: str, query_url: str = "", update_url: str = "") -> None:
        self.url = endpoint_url("the store's address", url)
        path = urlsplit(url).path.rstrip("/")
        virtuoso = re.search(r"/sparql-graph-crud(-auth)?$", path)
        query, update = ["sparql" + (virtuoso[1] or "")] * 2 if virtuoso else ("query", "update")
        self.is_virtuoso = bool(virtuoso)
        beside = urljoin(url, path)
        self.query_url = endpoint_url("--query-url", query_url or urljoin(beside, query))
        self.update_url = endpoint_url("--update-url", update_url or urljoin(beside, update))
        # Nothing is repeated: triples with blank nodes would be added twice.
        self._http = HttpClient(
            user_agent(), timeout=_TIMEOUTS, retries=0, longest_wait=0, follow_redirects=False
        )

    def close(self) -> None:
        """Closes the connections to the store."""
        self._http.close()

    def add(self, graph: str, ntriples: bytes) -> None:
        """Adds triples to a graph, which is created if need be."""
        headers = {"Content-Type": "application/n-triples"}
        self._send("POST", self.url, params={"graph": graph}, data=ntriples, headers=headers)

    def delete(self, graph: str) -> None:
        """Removes a graph through the Graph Store Protocol."""
        self._send("DELETE", self.url, params={"graph": graph})

    def update(self, text: str) -> None:
        """Runs a SPARQL update."""
        self._send("POST", self.update_url, data={"update": text})

    def count(self, graph: str) -> int:
        """Counts a graph's triples through the query endpoint."""
        return self._count(f"GRAPH <{graph}> {{ ?s ?p ?o }}")

    def count_of(self, graph: str, ntriples: list[bytes]) -> int:
        """Counts how many of a few triples a graph has."""
        patterns = (
            f"{{ GRAPH <{graph}> {{ {line.decode()} }} BIND ({n} AS ?which) }}"
            for n, line in enumerate(ntriples)
        )
        return self._count(" UNION ".join(patterns)) if ntriples else 0

    def _count(self, pattern: str) -> int:
        query = f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}"
        answer = self._send(
            "POST",
            self.query_url,
            data={"query": query},
            headers={"Accept": "application/sparql-results+json"},
        )
        try:
            return sum(int(row["n"]["value"]) for row in json.loads(answer)["results"]["bindings"])
        except (ValueError, LookupError, TypeError):
            raise PushError(
                f"{redact(self.query_url)} is not a SPARQL endpoint; set --query-url"
            ) from None

    def _send(self, method: str, url: str, **request: Any) -> bytes:
        try:
            return self._http.send(method, url, **request).body
        except HttpError as error:
            if error.status != 401:
                raise PushError(str(error)) from None
            challenge = error.headers.get("WWW-Authenticate", "")
        # It waits to be asked, so that a store that speaks Digest never sees the password.
        user, password = os.environ.get(USER), os.environ.get(PASSWORD, "")
        if not user or self._http.auth:
            problem = "refused the credentials in" if user else "wants credentials: set"
            raise PushError(f"{redact(url)} {problem} {USER} and {PASSWORD}")
        if "digest" in challenge.lower():
            self._http.auth = HTTPDigestAuth(user, password)
        else:
            self._http.auth = HTTPBasicAuth(user.encode(), password.encode())
        return self._send(method, url, **request)

"""Prometheus metrics: requests, their latency, SPARQL refusals, and the current release.

Each process counts in a file of its own in the folder PROMETHEUS_MULTIPROC_DIR, which `serve`
makes, and whichever process is asked adds them all up.
"""

import os
import time
from collections.abc import Iterator
from datetime import datetime
from functools import cache

from flask import Flask, Response, g, request

from belmarc_ld.server import context
from belmarc_ld.store.schema import READ_ERRORS

_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30)  # seconds
_METHODS = frozenset({"GET", "HEAD", "POST", "OPTIONS"})
_MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def register(app: Flask) -> None:
    """Makes the application count its requests, and adds the route `metrics`."""
    # Imported late, since the library looks for its folder at that moment.
    from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
    from prometheus_client.multiprocess import MultiProcessCollector

    registry = CollectorRegistry()
    requests = Counter(
        "belmarc_ld_requests",
        "Requests that were answered.",
        ("route", "method", "status"),
        registry=registry,
    )
    latency = Histogram(
        "belmarc_ld_request_duration_seconds",
        "Time from the start of a request until its answer was ready.",
        ("route",),
        registry=registry,
        buckets=_BUCKETS,
    )
    refusals = Counter(
        "belmarc_ld_sparql_refusals",
        "SPARQL queries that were refused or stopped.",
        ("reason",),
        registry=registry,
    )
    if os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
        registry = CollectorRegistry()
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]

    # Finding a series by its labels costs more than counting in it.
    requests_of, latency_of = cache(requests.labels), cache(latency.labels)

    @app.before_request
    def start_clock() -> None:
        g.started = time.perf_counter()

    @app.after_request
    def count(response: Response) -> Response:
        route = _route()
        method = request.method if request.method in _METHODS else "other"
        requests_of(route, method, response.status_code).inc()
        if (started := g.get("started")) is not None:
            latency_of(route).observe(time.perf_counter() - started)
        if reason := g.get("sparql_refusal"):
            refusals.labels(reason).inc()
        return response

    @app.get("/metrics")
    def metrics() -> Response:
        body = generate_latest(registry) + "".join(_release_gauges()).encode()
        return Response(body, headers={"Cache-Control": "no-store"}, content_type=_MEDIA_TYPE)


def _route() -> str:
    """Names the route by its first segment. A client cannot make up a label of its own."""
    if not request.url_rule:
        return "none"
    return request.path.split("/")[1] or "home"


def _release_gauges() -> Iterator[str]:
    """A site that cannot be read still answers, since that is when its metrics matter most."""
    try:
        release = context.release()
        held = release.noted()["held"]
    except READ_ERRORS:
        yield _gauge("release_readable", "Whether the current release can be opened.", 0)
        return
    age = time.time() - datetime.fromisoformat(release.manifest["created"]).timestamp()
    yield _gauge("release_readable", "Whether the current release can be opened.", 1)
    yield _gauge("release_number", "Number of the current release.", int(release.name))
    yield _gauge("release_age_seconds", "Time since it was made.", max(0, round(age)))
    yield _gauge("release_headings", "Its headings in use.", release.manifest["counts"]["headings"])
    yield _gauge("held_records", "Records that wait for a decision.", held)


def _gauge(name: str, meaning: str, value: int) -> str:
    name = f"belmarc_ld_{name}"
    return f"# HELP {name} {meaning}\n# TYPE {name} gauge\n{name} {value}\n"

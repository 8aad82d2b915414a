"""Tells operators how the site is doing: by its health, Prometheus metrics and an access log.

Each process counts in a file of its own in the folder PROMETHEUS_MULTIPROC_DIR, which `serve`
makes, and whichever process is asked adds them all up.
"""

import logging
import os
import re
import sys
import time
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from logging.handlers import WatchedFileHandler

from flask import Blueprint, Flask, Response, g, jsonify, request

from belmarc_ld.errors import SettingsError
from belmarc_ld.server import context
from belmarc_ld.store.damage import find_damage
from belmarc_ld.store.schema import READ_ERRORS

blueprint = Blueprint("monitoring", __name__)

_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30)  # seconds
_METHODS = frozenset({"GET", "HEAD", "POST", "OPTIONS"})
_MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_UNSAFE = re.compile(r'[^ -~]|["\\]')  # what could end a field or forge a line
_LONGEST_FIELD = 2000  # a SPARQL query in a URL can be far longer
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@blueprint.get("/health")
def health() -> Response:
    """Tells a monitor whether each part of the release can be read, and what it holds."""
    release = context.release()
    manifest = release.manifest
    about = {"release": release.name, "created": manifest["created"], **manifest["counts"]}
    about["held"] = release.noted()["held"]
    if damage := find_damage(release):
        response = jsonify(status="damaged", parts=damage, **about)
        response.status_code = 503
    else:
        response = jsonify(status="ok", **about)
    response.cache_control.no_store = True
    return response


def register_metrics(app: Flask) -> None:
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

    @app.after_request
    def count(response: Response) -> Response:
        # A route is named by its first segment, so a client cannot make up a label of its own.
        route = (request.path.split("/")[1] or "home") if request.url_rule else "none"
        method = request.method if request.method in _METHODS else "other"
        requests_of(route, method, response.status_code).inc()
        latency_of(route).observe(time.perf_counter() - request.environ[context.STARTED])
        if reason := g.get("sparql_refusal"):
            refusals.labels(reason).inc()
        return response

    @app.get("/metrics")
    def metrics() -> Response:
        body = generate_latest(registry) + "".join(_release_gauges()).encode()
        return Response(body, headers={"Cache-Control": "no-store"}, content_type=_MEDIA_TYPE)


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


def register_log(app: Flask, file: str) -> None:
    """Makes the application log its requests in the combined format, to stdout if `file` is "-"."""
    handler: logging.Handler = logging.StreamHandler(sys.stdout)
    if file != "-":
        try:  # every process appends whole lines, and opens the file anew once it has been rotated
            handler = WatchedFileHandler(file, encoding="ascii")
        except OSError as error:
            raise SettingsError(f"cannot write the access log {file}: {error.strerror}") from error

    @app.after_request
    def log(response: Response) -> Response:
        handler.handle(logging.makeLogRecord({"msg": _log_line(response)}))
        return response


def _log_line(response: Response) -> str:
    environ, now = request.environ, time.gmtime()
    target = _field(environ.get("RAW_URI") or request.full_path.removesuffix("?"))
    has_body = request.method != "HEAD" and response.status_code != 304
    return '{} - - [{}] "{} {} {}" {} {} "{}" "{}"'.format(
        _field(request.remote_addr),
        time.strftime(f"%d/{_MONTHS[now.tm_mon - 1]}/%Y:%H:%M:%S +0000", now),
        _field(request.method),
        target,
        _field(environ.get("SERVER_PROTOCOL")),
        response.status_code,
        (has_body and response.content_length) or "-",
        _field(environ.get("HTTP_REFERER")),
        _field(environ.get("HTTP_USER_AGENT")),
    )


def _field(text: str | None) -> str:
    return _UNSAFE.sub(lambda found: f"\\x{ord(found[0]):02X}", (text or "-")[:_LONGEST_FIELD])

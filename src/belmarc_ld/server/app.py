"""Puts the WSGI application together."""

import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from string import punctuation
from typing import Any
from urllib.parse import quote, unquote, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask
from werkzeug.exceptions import HTTPException, NotFound

from belmarc_ld.errors import BelmarcError
from belmarc_ld.mapping.uris import is_loopback
from belmarc_ld.server import (
    changes,
    context,
    dataset,
    downloads,
    monitoring,
    negotiation,
    oai,
    problems,
    resources,
    search,
    skosmos,
    sparql,
    versions,
)
from belmarc_ld.server.pages import face, rendering
from belmarc_ld.server.search import reconciliation, routes
from belmarc_ld.settings import Settings
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import READ_ERRORS
from belmarc_ld.store.site import Site

_USUAL_HEADERS = {
    # Left to itself, a browser keeps a redirect for good, and other answers for long.
    "Cache-Control": "no-cache",
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "*",
    "X-Content-Type-Options": "nosniff",
}
_PREFLIGHT = {"Access-Control-Allow-Headers": "*", "Access-Control-Max-Age": "86400"}


def create_app(settings: Settings, *, shows_draft: bool = False) -> Flask:
    """Makes the application that serves a site's current release, whichever that is."""
    # A site that cannot be served is refused now. Its connection is closed, as a fork may follow.
    Site(settings.site, shows_draft=shows_draft).current()
    site = Site(settings.site, shows_draft=shows_draft)
    app = Flask("belmarc_ld.server", static_folder=None)
    app.url_map.merge_slashes = False  # its redirects would not know a proxy's prefix
    app.json.ensure_ascii = app.json.sort_keys = False  # type: ignore[attr-defined]
    app.extensions[context.EXTENSION] = context.Served(settings, site)
    for module in (resources, dataset, downloads, changes, versions, rendering, face, monitoring):
        app.register_blueprint(module.blueprint)
    for module in (search, routes, reconciliation, sparql, oai, skosmos):
        app.register_blueprint(module.blueprint)
    rendering.register(app)
    # Flask calls these last to first, so the log has the size that was sent.
    monitoring.register_metrics(app)
    if settings.access_log:
        monitoring.register_log(app, settings.access_log)
    app.after_request(negotiation.finish)
    app.register_error_handler(HTTPException, problems.answer)
    for failure in READ_ERRORS:
        app.register_error_handler(failure, problems.unreadable)
    app.wsgi_app = _mounted(app, app.wsgi_app, site)  # type: ignore[method-assign, assignment]
    return app


@cache
def _path_of_base(base: str) -> str:
    return unquote(urlsplit(base).path.encode(), "latin-1").rstrip("/")


def _host_of(base: str) -> str:
    return urlsplit(base).netloc


def _mounted(app: Flask, inner: WSGIApplication, site: Site) -> WSGIApplication:
    """Answers at the root and under the base URL's path, so a proxy may strip that or not."""
    adapter = app.url_map.bind("")

    def is_route(path: str, release: Release) -> bool:
        try:
            adapter.match(path)
        except HTTPException as error:
            return not isinstance(error, NotFound) or resources.is_minted(release, path[1:])
        return True

    def is_under(mount: str, path: str, release: Release) -> bool:
        return not mount or (path.startswith(mount + "/") and is_route(path[len(mount) :], release))

    def mount_of(environ: WSGIEnvironment, release: Release) -> str:
        """Gives the path of the base that a request is under, and notes if that is a former one."""
        path, host = environ.get("PATH_INFO", ""), environ.get("HTTP_HOST", "")
        bases = sorted(
            (release.base, *release.manifest["former_bases"]),
            key=lambda base: (_host_of(base) != host, -len(_path_of_base(base))),
        )
        found = (base for base in bases if is_under(_path_of_base(base), path, release))
        base = next(found, bases[0])
        mount = _path_of_base(base)
        # A proxy may strip the new path, or send its own Host. Neither must end in a loop.
        has_old_host = host == _host_of(base) != _host_of(release.base) and not is_loopback(base)
        has_old_path = mount not in ("", _path_of_base(release.base)) and path.startswith(mount)
        if has_old_host or has_old_path:
            environ[context.IS_AT_FORMER_BASE] = True
        return mount

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *more: Any) -> Any:
            given, usual = dict(headers), _USUAL_HEADERS
            if environ["REQUEST_METHOD"] == "OPTIONS":
                usual = usual | _PREFLIGHT
            headers = headers + [pair for pair in usual.items() if pair[0] not in given]
            if (shown := environ.get(context.RELEASE)) and shown.manifest["draft"]:
                headers.append(("X-Robots-Tag", "noindex, nofollow"))
            return start_response(status, headers, *more)

        environ[context.STARTED] = time.perf_counter()
        if not (query := environ.get("QUERY_STRING", "")).isascii():
            # Werkzeug fails on raw bytes that are not UTF-8.
            environ["QUERY_STRING"] = quote(query, punctuation, "latin-1")
        path = environ.get("PATH_INFO", "")
        lacks_slash = not path
        with suppress(*READ_ERRORS, BelmarcError):  # a route will say what is wrong
            release = environ[context.RELEASE] = site.current()
            has_moved = release.manifest["former_bases"]
            mount = mount_of(environ, release) if has_moved else _path_of_base(release.base)
            if mount and is_under(mount, path, release):
                environ["SCRIPT_NAME"] = environ.get("SCRIPT_NAME", "") + mount
                environ["PATH_INFO"] = path[len(mount) :]
            lacks_slash |= path == mount and not is_route(path, release)
        if lacks_slash:
            last = (environ.get("SCRIPT_NAME", "") + path).rpartition("/")[2]
            start("301 Moved Permanently", [("Location", f"./{last}/"), ("Content-Length", "0")])
            return []
        return inner(environ, start)

    return application

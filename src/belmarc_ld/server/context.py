"""Gives a request its release, the settings, and the place where the site is mounted."""

import re
from typing import NamedTuple
from urllib.parse import urlsplit

from flask import Response, current_app, request
from werkzeug.exceptions import ServiceUnavailable

from belmarc_ld.mapping.uris import document_path
from belmarc_ld.settings import Settings
from belmarc_ld.store.history import History
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.release import Release
from belmarc_ld.store.site import Site

EXTENSION = "belmarc_ld"
RELEASE = "belmarc_ld.release"  # the key of a request's release in its WSGI environment
STARTED = "belmarc_ld.started"  # by `time.perf_counter`
IS_AT_FORMER_BASE = "belmarc_ld.is_at_former_base"
_EMAIL = re.compile(r"[^\s<>:@]+@(?:[\w-]+\.)+[\w-]+")
_PREFIX = re.compile(r"(/[\w.~%-]+)+/?", re.ASCII)


class Served(NamedTuple):
    """Holds what an application serves."""

    settings: Settings
    site: Site


def settings() -> Settings:
    """Returns the application's settings."""
    served: Served = current_app.extensions[EXTENSION]
    return served.settings


def release() -> Release:
    """Returns one release for the whole request, so that no answer is mixed from two."""
    environ = request.environ
    if RELEASE not in environ:
        environ[RELEASE] = current_app.extensions[EXTENSION].site.current()
    pinned: Release = environ[RELEASE]
    return pinned


def uris() -> Uris:
    """Returns the URIs of the request's release."""
    return release().uris


def document(path: str, extension: str) -> str:
    """Gives the address, under the base, of a resource's document in one format."""
    return document_path(uris().name(path), extension)


def contact() -> str:
    """Returns the e-mail address of whoever runs the site, if that is known."""
    found = _EMAIL.search(settings().contact or release().manifest["contact"])
    return found[0] if found else ""


def past() -> History:
    """Returns the history up to the request's release, unless it still has something to lose."""
    current = release()
    if current.manifest["is_redacting"] and current.noted()["is_redacting"]:
        raise ServiceUnavailable("The history is being rewritten.", retry_after=60)
    return History(current)


def link(path: str = "") -> str:
    """Makes a relative reference to a path under the base: right on any host, port or prefix."""
    environ = request.environ
    raw = environ.get("RAW_URI", "").partition("?")[0]
    depth = environ["PATH_INFO"].count("/") - 1 - raw.lower().count("%2f")
    return ("../" * depth or "./") + path


def address() -> str:
    """Returns where the client reached the site, for protocols that must have whole URLs."""
    base = release().base
    if urlsplit(base).netloc == request.host:
        return base
    prefix = request.headers.get("X-Forwarded-Prefix", "")
    if _PREFIX.fullmatch(prefix):
        return request.host_url.rstrip("/") + prefix.rstrip("/") + "/"
    return request.url_root


def redirect(path: str, status: int = 303) -> Response:
    """Redirects to a path under the base, by a relative reference."""
    location = link(path)
    return Response(f"See {location}\n", status, {"Location": location}, "text/plain")

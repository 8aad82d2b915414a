"""Serves the dumps. Only a name that a manifest lists ever becomes a path on disk."""

from pathlib import Path

from flask import Blueprint, Response, abort, jsonify, send_file
from werkzeug.exceptions import NotFound

from belmarc_ld.server import context, pages
from belmarc_ld.server.negotiation import HTML, choose
from belmarc_ld.store.folder import DUMPS, Release

blueprint = Blueprint("downloads", __name__)

CHECKSUMS = "SHA256SUMS"
_A_DAY = 24 * 3600  # the longest that data is cached, since any of it may have to be taken back


@blueprint.get(f"/{DUMPS}")
def without_slash() -> Response:
    """Redirects to the list, whose relative links need the slash."""
    return context.redirect(f"{DUMPS}/", 301)


@blueprint.get(f"/{DUMPS}/")
def listing() -> Response:
    """Lists the downloads as a page or as JSON."""
    release = context.release()
    if choose((HTML, "application/json")) == HTML:
        response = pages.downloads()
    else:
        folder = f"{context.address()}{DUMPS}/"
        dumps = [
            {**dump, "url": folder + name, "release_url": f"{folder}{release.name}/{name}"}
            for dump in release.manifest["dumps"]
            for name in [dump["name"]]
        ]
        response = jsonify(release=release.name, created=release.manifest["created"], dumps=dumps)
    response.vary.add("Accept")
    return response


@blueprint.get(f"/{DUMPS}/<name>")
def latest(name: str) -> Response:
    """Serves a download of the current release."""
    return _dump(context.release(), name, is_numbered=False)


@blueprint.get(f"/{DUMPS}/<number>/<name>")
def of_release(number: str, name: str) -> Response:
    """Serves a download of a numbered release, which never changes."""
    if number in context.release().manifest.get("withdrawn_dumps", ()):
        abort(410, f"The dumps of release {number} are withdrawn. The latest are at {DUMPS}/.")
    if release := context.site().release(number):
        return _dump(release, name, is_numbered=True)
    current = context.release().name
    if number.isdigit() and len(number) == len(current) and "000000" < number < current:
        abort(410, f"Release {number} is no longer kept. The latest is at {DUMPS}/.")
    raise NotFound


def _dump(release: Release, name: str, *, is_numbered: bool) -> Response:
    dumps = release.manifest["dumps"]
    if name == CHECKSUMS:
        sums = "".join(f"{dump['sha256']}  {dump['name']}\n" for dump in dumps)
        return Response(sums, mimetype="text/plain")
    for dump in dumps:
        if dump["name"] == name:
            path = release.folder / DUMPS / name
            if name.endswith(".gz"):
                return send_gzip(path, dump["sha256"], is_numbered=is_numbered)
            age = _A_DAY if is_numbered else None
            return send_file(path, dump["media_type"], etag=dump["sha256"], max_age=age)
    raise NotFound


def send_gzip(path: Path, etag: str, *, is_numbered: bool) -> Response:
    """Sends a file to keep, and not an encoding that the client would undo."""
    age = _A_DAY if is_numbered else None
    response = send_file(path, "application/gzip", as_attachment=True, etag=etag, max_age=age)
    response.accept_ranges = "bytes"
    return response

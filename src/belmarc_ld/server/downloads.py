"""Serves the dumps. Only a name that their list has ever becomes a path on disk."""

from pathlib import Path

from flask import Blueprint, Response, abort, jsonify, send_file
from werkzeug.exceptions import NotFound, ServiceUnavailable

from belmarc_ld.server import context, pages
from belmarc_ld.server.negotiation import HTML, choose
from belmarc_ld.store.manifest import DumpList
from belmarc_ld.store.release import DUMPS, Release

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
        folder, listed = f"{context.address()}{DUMPS}/", release.dumps()
        dumps = [
            {**dump, "url": folder + name, "release_url": f"{folder}{listed['release']}/{name}"}
            for dump in listed["dumps"]
            for name in [dump["name"]]
        ]
        response = jsonify(release=listed["release"], created=listed["created"], dumps=dumps)
    response.vary.add("Accept")
    return response


@blueprint.get(f"/{DUMPS}/<name>")
def latest(name: str) -> Response:
    """Serves one of the latest downloads, and says which release it holds."""
    release = context.release()
    listed = release.dumps()
    if not listed["release"]:
        raise ServiceUnavailable("The dumps are being written.", retry_after=60)
    response = _dump(release, listed, name, is_numbered=False)
    response.headers["Content-Location"] = f"{listed['release']}/{name}"
    return response


@blueprint.get(f"/{DUMPS}/<number>/<name>")
def of_release(number: str, name: str) -> Response:
    """Serves a download of a numbered release, which never changes."""
    release = context.release()
    if not (number.isascii() and number.isdigit() and len(number) == len(release.name)):
        raise NotFound
    if number in release.manifest["withdrawn_dumps"]:
        abort(410, f"The dumps of release {number} are withdrawn. The latest are at {DUMPS}/.")
    listed = release.dumps(number)
    if listed["release"]:
        return _dump(release, listed, name, is_numbered=True)
    if "000000" < number < release.name:
        abort(410, f"The dumps of release {number} are not kept. The latest are at {DUMPS}/.")
    raise NotFound


def _dump(release: Release, listed: DumpList, name: str, *, is_numbered: bool) -> Response:
    dumps = listed["dumps"]
    if name == CHECKSUMS:
        sums = "".join(f"{dump['sha256']}  {dump['name']}\n" for dump in dumps)
        return Response(sums, mimetype="text/plain")
    for dump in dumps:
        if dump["name"] == name:
            path = release.site / DUMPS / listed["release"] / name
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

"""Serves the dumps. Only a name that their list has ever becomes a path on disk."""

from pathlib import Path

from flask import Blueprint, Response, abort, jsonify, send_file
from werkzeug.exceptions import NotFound, ServiceUnavailable

from belmarc_ld.server import context
from belmarc_ld.server.negotiation import HTML, choose
from belmarc_ld.server.pages.rendering import render
from belmarc_ld.store.manifest import DumpList
from belmarc_ld.store.release import DUMPS

blueprint = Blueprint("downloads", __name__)

CHECKSUMS = "SHA256SUMS"
A_DAY = 24 * 3600  # the longest that data is cached, since any of it may have to be taken back


@blueprint.get(f"/{DUMPS}")
def without_slash() -> Response:
    """Redirects to the list, whose relative links need the slash."""
    return context.redirect(f"{DUMPS}/", 301)


@blueprint.get(f"/{DUMPS}/")
def listing() -> Response:
    """Lists the downloads as a page or as JSON."""
    release = context.release()
    listed, folder = release.dumps(), f"{context.address()}{DUMPS}/"
    if choose((HTML, "application/json")) == HTML:
        return render("downloads.html", canonical=f"{release.base}{DUMPS}/", listed=listed)
    numbered = f"{folder}{listed['release']}/"
    dumps = [
        {**dump, "url": folder + dump["name"], "release_url": numbered + dump["name"]}
        for dump in listed["dumps"]
    ]
    return jsonify(release=listed["release"], created=listed["created"], dumps=dumps)


@blueprint.get(f"/{DUMPS}/<name>")
def latest(name: str) -> Response:
    """Serves one of the latest downloads, and says which release it holds."""
    listed = context.release().dumps()
    if not listed["release"]:
        raise ServiceUnavailable("The dumps are being written.", retry_after=60)
    response = _dump(listed, name, max_age=None)
    response.headers["Content-Location"] = f"{listed['release']}/{name}"
    return response


@blueprint.get(f"/{DUMPS}/<number>/<name>")
def of_release(number: str, name: str) -> Response:
    """Serves a download of a numbered release, which never changes."""
    release, number = context.release(), release_name(number)
    if number in release.manifest["withdrawn_dumps"]:
        abort(410, f"The dumps of release {number} are withdrawn. The latest are at {DUMPS}/.")
    listed = release.dumps(number)
    if listed["release"]:
        return _dump(listed, name, max_age=A_DAY)
    if "000000" < number < release.name:
        abort(410, f"The dumps of release {number} are not kept. The latest are at {DUMPS}/.")
    raise NotFound


def _dump(listed: DumpList, name: str, max_age: int | None) -> Response:
    if name == CHECKSUMS:
        sums = "".join(f"{dump['sha256']}  {dump['name']}\n" for dump in listed["dumps"])
        return Response(sums, mimetype="text/plain")
    dump = next((one for one in listed["dumps"] if one["name"] == name), None) or abort(404)
    path = context.release().site / DUMPS / listed["release"] / name
    if not path.exists():
        raise ServiceUnavailable("That file is lost.", retry_after=3600)
    if name.endswith(".gz"):
        return send_gzip(path, dump["sha256"], max_age)
    return send_file(path, dump["media_type"], etag=dump["sha256"], max_age=max_age)


def send_gzip(path: Path, etag: str, max_age: int | None) -> Response:
    """Sends a file to keep, and not an encoding that the client would undo."""
    response = send_file(path, "application/gzip", as_attachment=True, etag=etag, max_age=max_age)
    response.accept_ranges = "bytes"
    return response


def release_name(number: str) -> str:
    """Reads a release's number in an address, with or without its zeros, or answers 404."""
    width = len(context.release().name)
    if not (number.isascii() and number.isdigit() and len(number) <= width):
        abort(404)
    return number.zfill(width)

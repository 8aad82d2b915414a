"""Serves the versions of a resource: as a list, and by Memento (RFC 7089)."""

from datetime import datetime
from itertools import groupby

from flask import Blueprint, Response, abort, jsonify, request
from werkzeug.exceptions import NotFound
from werkzeug.http import http_date, parse_date

from belmarc_ld.mapping.uris import AUTH, id_in, path_of
from belmarc_ld.server import context
from belmarc_ld.server.negotiation import HTML, choose
from belmarc_ld.server.pages import language
from belmarc_ld.server.pages.lists import page_of, requested_page
from belmarc_ld.server.pages.rendering import render
from belmarc_ld.store.history import PastVersion
from belmarc_ld.store.index import Document
from belmarc_ld.store.marcxml import has_marc
from belmarc_ld.store.release import Release

blueprint = Blueprint("history", __name__)

_LINK_FORMAT = "application/link-format"
_VERSIONS_ON_A_PAGE = 10


@blueprint.get("/history/<path:name>")
def versions(name: str) -> Response:
    """Lists a resource's versions, as JSON, as a page or as a TimeMap."""
    path, past = _path_named(name), context.past()
    wanted = choose(("application/json", HTML, _LINK_FORMAT))
    if wanted == HTML:
        return _versions_page(path, past.versions(path))
    if wanted == _LINK_FORMAT:
        return time_map(name)
    listed = [
        {
            "release": f"{one.release:06d}",
            "time": one.time,
            "label": one.label,
            "deprecated": one.deleted,
            "url": _memento(context.document(path, "jsonld"), one),
        }
        for one in past.versions(path)
    ]
    return jsonify(uri=context.uris().of(path), begins=f"{past.first:06d}", versions=listed)


@blueprint.get("/timemap/<path:name>")
def time_map(name: str) -> Response:
    """Lists a resource's mementos. The pages stand for all formats."""
    path = _path_named(name)
    found, original = context.past().versions(path), context.address() + context.uris().name(path)
    span = f'from="{_date(found[0])}"; until="{_date(found[-1])}"'
    links = [
        f'<{original}>; rel="original"',
        f'<{original}>; rel="timegate"',
        f'<{_time_map_of(path)}>; rel="self"; type="{_LINK_FORMAT}"; {span}',
    ]
    for one in found:
        relation = "first " * (one is found[0]) + "last " * (one is found[-1]) + "memento"
        address = _memento(context.document(path, "html"), one)
        links.append(f'<{address}>; rel="{relation}"; datetime="{_date(one)}"')
    return Response(",\n".join(links) + "\n", mimetype=_LINK_FORMAT)


def time_gate(path: str, document: str) -> Response:
    """Leads from a URI to its document: today's, or that of the time or the release asked for."""
    if asked := request.headers.get("Accept-Datetime"):
        example = "Thu, 31 May 2007 20:35:00 GMT"
        time = parse_date(asked) or abort(400, f"Accept-Datetime must be as in: {example}")
        found = context.past().versions(path)
        earlier = [one for one in found if datetime.fromisoformat(one.time) <= time]
        document += f"?release={(earlier[-1] if earlier else found[0]).release}"
        response = context.redirect(document, 302)
        # Memento clients take it for a whole address.
        response.headers["Location"] = context.address() + document
    elif "release" in request.args:
        response = context.redirect(f"{document}?release={requested_release().number}")
    else:
        response = context.redirect(document)
    response.headers["Vary"] = "Accept, Accept-Datetime"
    response.headers["Link"] = _links(path)
    return response


def requested_release() -> Release:
    """Opens the release that the parameter `release` names."""
    asked, past = request.args.get("release", ""), context.past()
    if not (asked.isascii() and asked.isdigit() and len(asked) < 10):
        abort(400, "release must be the number of a release.")
    if manifest := past.manifest(int(asked)):
        return Release(context.release().site, manifest)
    if 0 < int(asked) < context.release().number:
        abort(410, f"That release is not kept. The versions here begin with release {past.first}.")
    raise NotFound("There is no such release.")


def memento_headers(path: str, release: Release, links: list[str]) -> list[tuple[str, str]]:
    """Gives the headers of a resource's version in a release."""
    version = _version_in(release, context.past().versions(path))
    return [
        ("Link", ", ".join([*links, _links(path)])),
        ("Memento-Datetime", _date(version)),
        ("X-Robots-Tag", "noindex"),
    ]


def version_page(path: str, stored: Document, release: Release) -> Response:
    """Renders what a resource said in a release."""
    past = context.past()
    found, heading = past.versions(path), past.heading(path, release.number)
    said = past.statements(path, release.number, language.current())
    return render(
        "version.html",
        of_path=path,
        heading=heading,
        name=heading.name if heading else id_in(path),
        number=release.number,
        version=_version_in(release, found),
        replaced=next((one for one in found if one.release > release.number), None),
        said=[(title, [*group]) for title, group in groupby(said, lambda one: one.title)],
        record=stored.record(),
        has_marc=has_marc(release.index(), path, stored),
    )


def _version_in(release: Release, found: list[PastVersion]) -> PastVersion:
    return next((one for one in reversed(found) if one.release <= release.number), found[0])


def _versions_page(path: str, found: list[PastVersion]) -> Response:
    """Renders a heading's versions, newest first, each with what it removed and added."""
    past, tag = context.past(), language.current()
    page = page_of(found[::-1], list, requested_page(), _VERSIONS_ON_A_PAGE)
    return render(
        "history.html",
        of_path=path,
        newest=found[-1],
        name=found[-1].label or id_in(path),
        page=page,
        differences=[past.difference(path, one.release, tag) for one in page.members],
        begins=found[0].release == past.first > 1 and found[0],
    )


def _path_named(name: str) -> str:
    """Reads a name as a document has it, or an id as its record has it."""
    index = context.release().index()
    paths = index.uris.path_of_short_name(name), path_of(AUTH, name)
    return next(filter(index.document, [*paths, *map(index.taken_over, paths)]), "") or abort(404)


def _links(path: str) -> str:
    return (
        f'<{context.address()}{context.uris().name(path)}>; rel="original timegate", '
        f'<{_time_map_of(path)}>; rel="timemap"; type="{_LINK_FORMAT}"'
    )


def _time_map_of(path: str) -> str:
    return f"{context.address()}timemap/{context.uris().short_name(path)}"


def _memento(document: str, version: PastVersion) -> str:
    return f"{context.address()}{document}?release={version.release}"


def _date(version: PastVersion) -> str:
    return http_date(datetime.fromisoformat(version.time))

"""Serves every URI that the data mints: a 303 to its document, and the documents."""

import json
import zlib
from importlib.metadata import version

from flask import Blueprint, Response, abort, request
from werkzeug.exceptions import NotFound

from belmarc_ld.mapping.rdf import formats
from belmarc_ld.mapping.rdf.framing import CONTEXT, CONTEXT_PATH, frame
from belmarc_ld.mapping.uris import AUTH, CLASS, CODE, SCHEME, SPACES, path_of
from belmarc_ld.server import context, versions
from belmarc_ld.server.negotiation import MARCXML, MEDIA_TYPES, choose, conditional
from belmarc_ld.server.pages import browsing, heading_page, language
from belmarc_ld.server.pages.rendering import render
from belmarc_ld.store.index import Document
from belmarc_ld.store.marcxml import has_marc, to_marcxml
from belmarc_ld.store.release import Release

blueprint = Blueprint("resources", __name__)

# PyLD fails on a second rel="alternate", so only one format has that and the rest have this.
_HAS_FORMAT = "http://purl.org/dc/terms/hasFormat"
_SOFTWARE = zlib.crc32(version("belmarc-ld").encode())  # an upgrade may write documents anew
_CODE_PAGES = {SCHEME: browsing.scheme_page, CLASS: browsing.class_page, CODE: browsing.code_page}

RDF_FORMATS = {form.extension: name for name, form in formats.FORMATS.items()}
EXTENSIONS = {  # by media type, in the order in which we prefer them
    **{media_type: extension for extension, media_type in MEDIA_TYPES.items()},
    "application/xhtml+xml": "html",
    "application/json": "jsonld",
    "application/x-turtle": "ttl",
    "text/n3": "ttl",
    "application/xml": "rdf",
    "text/xml": "rdf",
    "text/plain": "nt",
}
RDF_OFFERS = tuple(media_type for media_type in EXTENSIONS if media_type != MARCXML)
_ALL_OFFERS = tuple(EXTENSIONS)


@blueprint.before_app_request
def minted_uri() -> Response | None:
    """Answers for the URIs that a template has made, which no route knows."""
    if request.url_rule or request.method not in ("GET", "HEAD", "OPTIONS"):
        return None
    name = request.path[1:]
    return _dereference(name) if is_minted(context.release(), name) else None


def is_minted(release: Release, name: str) -> bool:
    """Tells whether an address under the base is a minted URI, with an extension or without."""
    return any(release.uris.owner(written) for written, _ in _readings(name))


@blueprint.get(f"/<any({', '.join(map(repr, SPACES))}):space>/<path:name>")
def dereference(space: str, name: str) -> Response:
    """Answers for the URIs of the default form."""
    return _dereference(f"{space}/{name}")


def _dereference(name: str) -> Response:
    """Redirects a URI to the document that the client accepts, or an old one to today's."""
    index = context.release().index()
    for written, extension in _readings(name):
        path, ending = index.uris.path(written), f".{extension}" if extension else ""
        stored = index.document(path)
        if (not stored or not stored.listed) and (target := index.taken_over(path)):
            return _moved(target, ending)
        is_old = index.uris.name(path) != written or context.IS_AT_FORMER_BASE in request.environ
        if stored and is_old:
            return _moved(path, ending)
        if stored:
            offers = _ALL_OFFERS if has_marc(index, path, stored) else RDF_OFFERS
            wanted = context.document(path, extension or EXTENSIONS[choose(offers)])
            return versions.time_gate(path, wanted)
    space, _, identifier = name.partition("/")
    for path in (path_of(space, identifier), index.uris.heading_named(name)):
        if index.document(path):  # the id is as the record has it, not encoded
            return _moved(path)
    raise NotFound


def _readings(name: str) -> list[tuple[str, str]]:
    """Parts a name from its extension. An id may itself end in ".ttl", so the whole comes first."""
    stem, _, extension = name.rpartition(".")
    return [(name, ""), *([(stem, extension)] if extension in MEDIA_TYPES else [])]


def _moved(path: str, ending: str = "") -> Response:
    """Redirects to a resource's URI. Only a client at the old base is sent to another host."""
    asked = request.args.get("release", "")
    name = context.uris().name(path) + ending + (f"?release={asked}" if asked.isdecimal() else "")
    response = context.redirect(name, 301)
    if context.IS_AT_FORMER_BASE in request.environ:
        response.headers["Location"] = context.release().base + name
    return response


@blueprint.get(f"/{CONTEXT_PATH}")
def json_ld_context() -> Response:
    """Serves the context of the JSON-LD documents, which the dump of one to a line refers to."""
    return Response(json.dumps({"@context": CONTEXT}), mimetype="application/ld+json")


@blueprint.get("/doc/<path:name>")
def document(name: str) -> Response:
    """Serves a resource's page, or its description in the format that the extension names."""
    stem, _, extension = name.rpartition(".")
    if extension not in MEDIA_TYPES or stem.startswith(f"{AUTH}/"):
        abort(404)
    release, environ = context.release(), request.environ
    path = release.uris.path_of_short_name(stem)
    old = versions.requested_release() if "release=" in environ.get("QUERY_STRING", "") else None
    index, asked = (old or release).index(), f"?release={old.number}" if old else ""
    stored = index.document(path) if extension == "html" else index.linked_document(path)
    if not old and (not stored or not stored.listed) and (target := index.taken_over(path)):
        return context.redirect(context.document(target, extension), 301)
    if not stored:
        abort(404)
    with_marc = has_marc(index, path, stored)
    if extension == "marcxml" and not with_marc:
        abort(404, "This resource has no MARC record.")

    own_name = stem.rpartition("/")[2]
    alternate = "html" if extension == "jsonld" else "jsonld"
    links = [
        f"<./{own_name}.{other}{asked}>; "
        f'rel="{"alternate" if other == alternate else _HAS_FORMAT}"; type="{media_type}"'
        for other, media_type in MEDIA_TYPES.items()
        if other != extension and (with_marc or other != "marcxml")
    ]
    links.append(f'<{context.link(release.uris.name(path))}>; rel="describes"')
    headers = versions.memento_headers(path, old, links) if old else [("Link", ", ".join(links))]
    if extension == "html":
        response = versions.version_page(path, stored, old) if old else _page(path, stored)
        response.headers.extend(headers)
        return conditional(response)

    if not old and extension != "marcxml" and release.manifest["counts"]["works"]:
        number = max(1, min(request.args.get("works", 1, int), 10**6))
        works, has_more = release.browse().works_as_turtle(path, number)
        stored.turtle += works
        if has_more:
            headers.append(("Link", f'<./{own_name}.{extension}?works={number + 1}>; rel="next"'))
    said = (stored.own.marc if extension == "marcxml" else "") + stored.turtle
    etag = f"{zlib.crc32(said.encode(), _SOFTWARE):x}-{len(said):x}-{extension}"
    headers.append(("ETag", f'"{etag}"'))
    if "HTTP_IF_NONE_MATCH" in environ and request.if_none_match.contains_weak(etag):
        return Response(status=304, headers=headers)
    content_type = MEDIA_TYPES[extension] + ("" if extension == "jsonld" else "; charset=utf-8")
    return Response(_written(stored, extension), headers=headers, content_type=content_type)


def _written(stored: Document, extension: str) -> bytes:
    if extension == "jsonld":
        tree = {**frame(stored.turtle, stored.uri), "@context": CONTEXT}
        return json.dumps(tree, ensure_ascii=False).encode()
    if extension != "marcxml":
        return formats.document(stored.turtle, RDF_FORMATS[extension])
    if stored.own.marc:
        return to_marcxml(stored)
    tombstone = context.release().index().heading_at(stored.path) or abort(404)
    return to_marcxml(stored, tombstone.dialect)


def _page(path: str, stored: Document) -> Response:
    """Renders the page of a heading, a work, a scheme, a class or a code."""
    if stored.listed and (code_page := _CODE_PAGES.get(path.partition("/")[0])):
        return code_page(path)
    if stored.listed and (heading := context.release().index().heading_at(path)):
        return heading_page.page(heading, stored)
    return render(
        "retired.html", path=path, label=language.best(stored.own_node().get("label", {}))
    )

"""Reads the parameters that Skosmos's routes share, and writes their answers."""

from collections.abc import Iterable, Mapping
from typing import Any

from flask import Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException, NotFound

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.uris import encode_segment
from belmarc_ld.server import context
from belmarc_ld.server.negotiation import best
from belmarc_ld.store.manifest import Scheme
from belmarc_ld.store.schema import IndexedHeading

Json = dict[str, Any]

JSON_TYPES = ("application/json", "application/ld+json")
_NO_ROUTE = "there is no such route; rest/v1/vocabularies is the one to start with"
_CONTEXT = {
    **{name: PREFIXES[name] for name in ("skos", "madsrdf", "rdfs", "dct")},
    "onki": "http://schema.onki.fi/onki#",
    "uri": "@id",
    "type": "@type",
    **{name: f"skos:{name}" for name in ("prefLabel", "altLabel", "hiddenLabel")},
}


def answer(body: Json, terms: Mapping[str, object]) -> Response:
    """Writes JSON-LD. `terms` are what this route adds to the shared context."""
    response = jsonify({"@context": {**_CONTEXT, **terms}, **body})
    response.mimetype = best(JSON_TYPES) or JSON_TYPES[0]
    response.vary.add("Accept")
    return response


def plain_error(error: HTTPException) -> Response:
    """Writes an error as one line of text, which clients show as it is."""
    is_unrouted = isinstance(error, NotFound) and request.url_rule is None
    text = f"{error.code} {error.name} : {_NO_ROUTE if is_unrouted else error.description}\n"
    return Response(text, error.code, mimetype="text/plain")


def required(name: str) -> str:
    """Returns a parameter that must be there."""
    return request.args.get(name, "").strip() or abort(400, f"{name} parameter missing")


def number(name: str, default: int, least: int, most: int) -> int:
    """Returns a whole-number parameter, cut down to `most`."""
    text = request.args.get(name, "")
    if not text:
        return default
    if not (text.isascii() and text.isdigit() and len(text) < 20 and int(text) >= least):
        abort(400, f"{name} parameter is invalid")
    return min(int(text), most)


def vocabulary_id(scheme: str) -> str:
    """Gives the id of the vocabulary that is this scheme."""
    return encode_segment(scheme)


def vocabulary(identifier: str) -> Scheme:
    """Returns the scheme with this vocabulary id."""
    for scheme in context.release().manifest["schemes"]:
        if vocabulary_id(scheme["code"]) == identifier:
            return scheme
    raise NotFound("there is no such vocabulary")


def asked_language(name: str = "lang") -> str:
    """Returns the primary subtag of a language parameter, or an empty string."""
    return primary(request.args.get(name, "")).lower()


def heading_language(schemes: Iterable[Scheme]) -> str:
    """Returns the asked language if these schemes have headings in it, else an empty string.

    Clients send the language of their own interface, most often English. To hold them to it would
    hide every heading.
    """
    language = asked_language()
    return language if any(language in scheme["languages"] for scheme in schemes) else ""


def uri_of(heading: IndexedHeading) -> str:
    """Gives the URI of a heading."""
    return context.uris().of(heading.path)


def heading_at(uri: str) -> IndexedHeading | None:
    """Returns the record, tombstone or cited heading that a URI names."""
    release = context.release()
    path = release.uris.heading_in(uri)
    is_exact = uri in (release.uris.of(path), *release.uris.former(path))
    return release.index().heading_at(path) if is_exact else None


def asked_heading() -> IndexedHeading:
    """Returns the heading that the `uri` parameter names."""
    return heading_at(required("uri")) or abort(404, "no concept found with given uri")


def labelled(heading: IndexedHeading, key: str = "prefLabel", language: str = "") -> Json:
    """Gives a heading's URI and label, in the asked language if its record has one in that."""
    language, text, tag = language or asked_language(), heading.name, heading.language
    if language and primary(tag) != language:
        for label in context.release().index().labels(heading.row_id):
            if label.role == "pref" and primary(label.language) == language:
                text, tag = label.label, label.language
                break
    return {"uri": uri_of(heading), key: text, "lang": tag}

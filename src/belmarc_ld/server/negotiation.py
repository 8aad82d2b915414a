"""Fits answers to what clients ask for: a media type, compression, and only what has changed."""

from collections.abc import Sequence
from functools import lru_cache

from flask import Response, request
from isal import igzip
from werkzeug.exceptions import NotAcceptable
from werkzeug.http import parse_list_header

HTML, MARCXML = "text/html", "application/marcxml+xml"
MEDIA_TYPES = {  # of a resource's documents, by extension
    "html": HTML,
    "ttl": "text/turtle",
    "jsonld": "application/ld+json",
    "rdf": "application/rdf+xml",
    "nt": "application/n-triples",
    "marcxml": MARCXML,
}

_IS_NEGOTIATED = "belmarc_ld.is_negotiated"  # a key of the WSGI environment
SMALLEST = 1024  # bytes; a shorter answer fits in one packet as it is
_TEXT_TYPES = ("json", "xml", "javascript", "n-triples")  # besides all of text/*


class NothingAcceptable(NotAcceptable):
    """Answers 406, with the media types that there are."""

    def __init__(self, offers: Sequence[str]) -> None:
        super().__init__(f"This is available as {', '.join(offers)}.")
        self.offers = offers


def choose(offers: Sequence[str]) -> str:
    """Chooses the media type that the client likes best; the first offer if it does not care."""
    if chosen := best(offers):
        return chosen
    raise NothingAcceptable(offers)


def best(offers: Sequence[str]) -> str:
    """Chooses like `choose`, but gives an empty string when nothing is acceptable."""
    request.environ[_IS_NEGOTIATED] = True
    return _best(request.environ.get("HTTP_ACCEPT", "")[:2000], tuple(offers))


@lru_cache(maxsize=512)
def _best(accept: str, offers: tuple[str, ...]) -> str:
    # Werkzeug's own matching fails on parameters such as charset and profile, so they are dropped.
    ranges: dict[str, tuple[float, int]] = {}
    for place, item in enumerate(parse_list_header(accept)):
        name, *parameters = (part.strip() for part in item.lower().split(";"))
        name = "*/*" if name == "*" else name
        if name:
            ranges[name] = max((_quality(parameters), -place), ranges.get(name, (-1.0, 0)))
    if not ranges:
        return offers[0]

    def liking(offer: str) -> tuple[float, int, int]:
        for vagueness, name in enumerate((offer, offer.partition("/")[0] + "/*", "*/*")):
            if name in ranges:
                return ranges[name][0], -vagueness, ranges[name][1]
        return 0, 0, 0

    chosen = max(offers, key=liking)
    return chosen if liking(chosen)[0] > 0 else ""


def _quality(parameters: list[str]) -> float:
    for name, _, value in (parameter.partition("=") for parameter in parameters):
        if name.strip() == "q":
            try:
                return min(1.0, max(0.0, float(value)))
            except ValueError:
                break
    return 1.0


def conditional(response: Response) -> Response:
    """Tags an answer by its content, and makes it a 304 if the client has that already."""
    response.add_etag()
    response.make_conditional(request)
    return response


def finish(response: Response) -> Response:
    """Compresses an answer if that is worth it, and tells caches which headers it depends on."""
    environ, status, media_type = request.environ, response.status_code, response.mimetype or ""
    if _IS_NEGOTIATED in environ:
        response.vary.add("Accept")
    is_text = media_type.startswith("text/") or media_type.endswith(_TEXT_TYPES)
    if status != 304 and not (status == 200 and is_text):
        return response
    vary = response.headers.get("Vary")
    response.headers["Vary"] = f"{vary}, Accept-Encoding" if vary else "Accept-Encoding"
    if status == 304:
        is_compressed = request.if_none_match.is_weak(response.get_etag()[0] or "")
    else:
        takes_gzip = "HTTP_ACCEPT_ENCODING" in environ and request.accept_encodings["gzip"] > 0
        is_compressed = takes_gzip and (response.content_length or 0) >= SMALLEST
    if is_compressed and status == 200:
        response.direct_passthrough = False  # a style sheet or script, sent from its file
        response.set_data(igzip.compress(response.get_data(), 1, mtime=0))
        response.content_encoding = "gzip"
        response.headers.remove("Accept-Ranges")
    if is_compressed and (etag := response.get_etag()[0]):
        # A strong tag promises the same bytes. A weak one still matches `If-None-Match`.
        response.set_etag(etag, weak=True)
    return response

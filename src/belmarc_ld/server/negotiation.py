"""Negotiates the media type as clients really ask for it, and compresses text for them."""

from collections.abc import Sequence
from functools import lru_cache

from flask import Flask, Response, request
from isal import igzip
from werkzeug.exceptions import NotAcceptable
from werkzeug.http import parse_list_header

HTML = "text/html"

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


def register(app: Flask) -> None:
    """Makes the application compress its answers."""
    app.after_request(_compress)


def _compress(response: Response) -> Response:
    media_type = response.mimetype or ""
    is_text = media_type.startswith("text/") or media_type.endswith(_TEXT_TYPES)
    if response.status_code not in (200, 304) or not (is_text or response.status_code == 304):
        return response
    vary = response.headers.get("Vary")
    response.headers["Vary"] = f"{vary}, Accept-Encoding" if vary else "Accept-Encoding"
    if response.status_code == 304:
        return _weaken_etag(response) if _revalidates_compressed(response) else response
    if (response.content_length or 0) < SMALLEST or not _accepts_gzip():
        return response
    response.direct_passthrough = False  # a style sheet or script, sent from its file
    response.set_data(igzip.compress(response.get_data(), 1, mtime=0))
    response.content_encoding = "gzip"
    response.headers.remove("Accept-Ranges")
    return _weaken_etag(response)


def _accepts_gzip() -> bool:
    return "HTTP_ACCEPT_ENCODING" in request.environ and request.accept_encodings["gzip"] > 0


def _revalidates_compressed(response: Response) -> bool:
    etag, _ = response.get_etag()
    return bool(etag and request.if_none_match.is_weak(etag))


def _weaken_etag(response: Response) -> Response:
    """A strong tag promises the same bytes. A weak one still matches `If-None-Match`."""
    etag, _ = response.get_etag()
    if etag:
        response.set_etag(etag, weak=True)
    return response

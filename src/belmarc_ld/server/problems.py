"""Answers a request that has failed, in the form that its client can read."""

import json

from flask import Response, current_app, request
from flask_babel import lazy_gettext
from werkzeug.exceptions import HTTPException, ServiceUnavailable

from belmarc_ld.mapping.uris import decode_segment
from belmarc_ld.search import searching
from belmarc_ld.server import context, skosmos
from belmarc_ld.server.negotiation import HTML, MEDIA_TYPES, NothingAcceptable, best
from belmarc_ld.server.pages import language
from belmarc_ld.server.pages.rendering import render

_PROBLEM = "application/problem+json"
_GUESSES = 5
_TITLES = {
    400: lazy_gettext("The request was not understood"),
    404: lazy_gettext("There is nothing at this address"),
    405: lazy_gettext("This address does not take such requests"),
    410: lazy_gettext("This is no longer kept"),
}
_ANY_TITLE = lazy_gettext("The request could not be answered")


def answer(error: HTTPException) -> Response:
    """Answers with a page for a browser, and an RFC 9457 problem document for anyone else.

    The Skosmos API has errors of its own form.
    """
    wants_page = best((_PROBLEM, HTML)) == HTML and not isinstance(error, ServiceUnavailable)
    if skosmos.is_asked():
        response = skosmos.plain_error(error)
    elif wants_page:
        response = _page(error)
    else:
        problem = {"title": error.name, "status": error.code, "detail": error.description}
        if isinstance(error, NothingAcceptable):
            problem["available"] = list(error.offers)  # type: ignore[assignment]
        response = Response(json.dumps(problem, ensure_ascii=False), mimetype=_PROBLEM)
    response.status_code = error.code or 500
    response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


def unreadable(error: Exception) -> Response:
    """Answers that the site cannot be read."""
    current_app.logger.error("%s", error)  # it names paths, which are not the client's business
    return answer(ServiceUnavailable("The published data cannot be read.", retry_after=60))


def _page(error: HTTPException) -> Response:
    """Renders an error. For a wrong address it offers headings that may have been meant."""
    words = ""
    if error.code == 404:  # the end of the address is likely an id or a name
        name = request.path.rstrip("/").rpartition("/")[2]
        stem, _, extension = name.rpartition(".")
        words = decode_segment(stem if extension in MEDIA_TYPES else name)[:200]
    found = searching.search(context.release(), words, limit=_GUESSES) if words else None
    # Werkzeug's stock descriptions say, in English, what the title says already.
    detail = error.description if error.description != type(error).description else ""
    return render(
        "error.html",
        code=error.code,
        problem=_TITLES.get(error.code or 500, _ANY_TITLE),
        detail=detail if language.current() == "en" else "",
        query=words,
        hits=(found.hits or found.near)[:_GUESSES] if found else (),
    )

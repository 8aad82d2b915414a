"""Serves the SPARQL endpoint: the query operation of the SPARQL 1.1 Protocol."""

import math
import socket
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from hashlib import blake2b
from typing import TypeVar
from urllib.parse import parse_qsl

import pyoxigraph as ox
from flask import Blueprint, Flask, Response, current_app, g, request
from werkzeug import exceptions
from werkzeug.datastructures import MultiDict

from belmarc_ld.server import context, query_page
from belmarc_ld.server.negotiation import HTML, choose, conditional
from belmarc_ld.sparql.cache import AnswerCache
from belmarc_ld.sparql.errors import BusyError, ForbiddenQueryError, MalformedQueryError, QueryError
from belmarc_ld.sparql.guards import READ_ONLY, too_long_error
from belmarc_ld.sparql.job import (
    GRAPH_FORMATS,
    RESULT_FORMATS,
    AnswerFormat,
    QueryDataset,
    QueryJob,
    ReleaseSource,
    formats_for,
)
from belmarc_ld.sparql.pool import Pool
from belmarc_ld.sparql.syntax import QUERY_FORMS, declarations, query_form
from belmarc_ld.sparql.text_query import TEXT_QUERY

_FORM = "application/x-www-form-urlencoded"
_QUERY = "application/sparql-query"
_UPDATE = "application/sparql-update"
_MOST_PARAMETERS = 1000
_METHODS = "GET, HEAD, POST, OPTIONS"
_PREFLIGHT = {
    "Allow": _METHODS,
    "Access-Control-Allow-Methods": _METHODS,
    "Access-Control-Allow-Headers": "Accept, Content-Type, *",
    "Access-Control-Max-Age": "86400",
}
_POOL, _CACHE = "belmarc_ld.sparql.pool", "belmarc_ld.sparql.cache"
_making = threading.Lock()
_Shared = TypeVar("_Shared")

blueprint = Blueprint("sparql", __name__)


def use_pool(app: Flask, pool: Pool) -> None:
    """Gives the app a pool whose limits other processes share. Otherwise it makes its own."""
    app.extensions[_POOL] = pool


@blueprint.route("/sparql", methods=["GET", "POST", "OPTIONS"])
def endpoint() -> Response:
    """Answers a query. Without one, it gives the service description or the query page."""
    if request.method == "OPTIONS":
        return Response(status=204, headers=_PREFLIGHT)
    pool = _shared(_POOL, lambda: Pool(context.settings()))
    try:
        given = _parameters()
        return _respond(given, pool) if "query" in given else _description(given.getlist("format"))
    except QueryError as error:
        g.sparql_refusal = error.reason
        if isinstance(error, BusyError):
            raise exceptions.ServiceUnavailable(str(error), retry_after=_retry_after()) from None
        raise exceptions.default_exceptions[error.status](str(error)) from None


def _respond(given: MultiDict[str, str], pool: Pool) -> Response:
    query = given["query"].removeprefix("\ufeff")  # as Windows editors save a file
    form = query_form(query).keyword
    # What is no query at all deserves to hear that, and not that its Accept header is wrong.
    formats = formats_for(form) if form in QUERY_FORMS else RESULT_FORMATS + GRAPH_FORMATS
    chosen = _negotiate(formats, given.getlist("format"))
    media_type = (chosen or formats[0]).media_type
    # The forms of other endpoints send these empty, and so do the clients modelled on them.
    dataset = QueryDataset(
        tuple(filter(None, given.getlist("default-graph-uri"))),
        tuple(filter(None, given.getlist("named-graph-uri"))),
    )
    source = ReleaseSource.of(context.release(), context.settings())
    job = QueryJob(query, source, media_type, dataset)
    if not chosen:
        return _page(job, pool)
    answer = _answer(job, pool)
    headers = {}
    if "download" in request.args:
        answer, name = query_page.as_download(answer, chosen.name)
        headers["Content-Disposition"] = f'attachment; filename="{name}"'
    response = Response(answer, mimetype=media_type, headers=headers)
    response.set_etag(blake2b(media_type.encode() + answer, digest_size=16).hexdigest())
    return conditional(response)


def _answer(job: QueryJob, pool: Pool) -> bytes:
    """Returns the answer from the cache, or else from the pool."""
    cache = _shared(_CACHE, lambda: AnswerCache(context.settings().sparql_cache << 20))
    if (answer := cache.get(job)) is None:
        answer = pool.run(job, _hang_up_check())
        cache.put(job, answer)
    return answer


def _page(job: QueryJob, pool: Pool) -> Response:
    """Answers a person, and declares for them any common prefixes that they left out."""
    added = ""
    try:
        try:
            answer = _answer(job, pool)
        except MalformedQueryError as error:
            if not (added := declarations(error.undeclared_prefixes)):
                raise
            job = replace(job, query=added + job.query)
            answer = _answer(job, pool)
    except QueryError as error:
        g.sparql_refusal = error.reason
        page = query_page.render(job.query, job.media_type, error=error, added=added)
        if isinstance(error, BusyError):
            page.headers["Retry-After"] = _retry_after()
        return page
    return query_page.render(job.query, job.media_type, answer=answer, added=added)


def _shared(key: str, make: Callable[[], _Shared]) -> _Shared:
    """Returns the app's one object of this kind, which is made when it is first wanted."""
    with _making:
        if key not in current_app.extensions:
            current_app.extensions[key] = make()
    made: _Shared = current_app.extensions[key]
    return made


def _negotiate(formats: Sequence[AnswerFormat], names: Sequence[str]) -> AnswerFormat | None:
    """The format named in the request, else the one that it accepts; None is the query page.

    A name that does not fit is passed over, since clients send `format=json` with any query.
    """
    if named := next((format for format in formats if format.name in names), None):
        return named
    offers = {format.media_type: format for format in formats}
    offers |= {other: format for format in formats for other in format.aliases}
    return offers.get(choose([*offers, HTML]))


def _description(names: Sequence[str]) -> Response:
    chosen = _negotiate(GRAPH_FORMATS, names)
    if not chosen:
        return query_page.render()
    release = context.release()
    body = service_description(
        context.address() + "sparql",
        release.base,
        release.triple_count,
        chosen.media_type,
        federates=bool(context.settings().allow_service),
    )
    return Response(body, mimetype=chosen.media_type)


def _retry_after() -> int:
    """By then, every query that is now running or waiting has ended."""
    return math.ceil(context.settings().sparql_timeout)


def _parameters() -> MultiDict[str, str]:
    """Reads the parameters of the URL and the body. A direct POST's body is its `query`."""
    try:
        # Werkzeug would put U+FFFD for bad bytes, and so run a query that nobody wrote.
        pairs = _pairs(request.query_string)
        if request.method == "POST":
            body = _body(context.settings().sparql_max_query)
            pairs += _pairs(body) if request.mimetype == _FORM else [("query", body.decode())]
    except UnicodeError:
        raise MalformedQueryError("the request is not in UTF-8") from None
    except ValueError:
        raise MalformedQueryError(f"a request may have {_MOST_PARAMETERS} parameters") from None
    given = MultiDict(pairs)
    if "update" in given:
        raise ForbiddenQueryError(READ_ONLY)
    if len(given.getlist("query")) > 1 or (request.method == "POST" and "query" not in given):
        raise MalformedQueryError("a request must have exactly one query")
    return given


def _pairs(encoded: bytes) -> list[tuple[str, str]]:
    return parse_qsl(
        encoded.decode(), keep_blank_values=True, errors="strict", max_num_fields=_MOST_PARAMETERS
    )


def _body(limit: int) -> bytes:
    if request.mimetype == _UPDATE:
        raise ForbiddenQueryError(READ_ONLY)
    if request.mimetype not in (_FORM, _QUERY):
        raise exceptions.UnsupportedMediaType(f"Send a query as {_QUERY} or {_FORM}.")
    charset = request.mimetype_params.get("charset", "utf-8").lower()
    # A form's label says nothing of its escapes, and Java clients put ISO-8859-1 there.
    if request.mimetype == _QUERY and charset not in ("utf-8", "utf8", "us-ascii"):
        raise exceptions.UnsupportedMediaType("Send a query in UTF-8.")
    longest = 3 * limit + 8192  # percent-encoded, with the other parameters
    request.max_content_length = longest + 1
    try:
        body = request.get_data()
    except exceptions.RequestEntityTooLarge:
        raise too_long_error(limit) from None
    if len(body) > longest:  # a chunked body is cut off at the limit without an exception
        raise too_long_error(limit)
    return body


def _hang_up_check() -> Callable[[], bool]:
    """Returns a function that tells whether the client has gone, where the server lets us see."""
    told: Callable[[], bool] | None = request.environ.get("waitress.client_disconnected")
    if told:
        return told
    client = request.environ.get("gunicorn.socket")

    def has_hung_up() -> bool:
        try:
            return client is not None and not client.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
        except (BlockingIOError, ValueError):  # nothing to read, or TLS, which cannot peek
            return False
        except OSError:
            return True

    return has_hung_up


_FORMATS = "http://www.w3.org/ns/formats/"
_PREFIXES = {
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "void": "http://rdfs.org/ns/void#",
}


def service_description(
    endpoint: str, base: str, triple_count: int, media_type: str, *, federates: bool
) -> bytes:
    """Describes the endpoint in the RDF syntax that `media_type` names."""
    try:
        service = ox.NamedNode(endpoint)
    except ValueError:  # it is made from the client's Host header
        service = ox.NamedNode(base + "sparql")
    formats = ", ".join(f"<{_FORMATS}{one.w3c_name}>" for one in RESULT_FORMATS + GRAPH_FORMATS)
    turtle = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in _PREFIXES.items())
    turtle += f"""
        {service} a sd:Service ;
            sd:endpoint {service} ;
            sd:supportedLanguage sd:SPARQL11Query ;
            sd:resultFormat {formats} ;
            {"sd:feature sd:BasicFederatedQuery ;" if federates else ""}
            sd:propertyFeature <{TEXT_QUERY}> ;
            sd:defaultDataset _:dataset .
        _:dataset a sd:Dataset ; sd:defaultGraph _:graph ; sd:namedGraph _:named .
        _:named a sd:NamedGraph ; sd:name <{base}> ; sd:graph _:graph .
        _:graph a sd:Graph, void:Dataset ;
            void:triples {triple_count} ;
            void:uriSpace {ox.Literal(base)} .
    """
    syntax = ox.RdfFormat.from_media_type(media_type)
    prefixes = None if syntax == ox.RdfFormat.JSON_LD else _PREFIXES
    quads = ox.parse(turtle, ox.RdfFormat.TURTLE)
    return ox.serialize(quads, format=syntax, prefixes=prefixes) or b""

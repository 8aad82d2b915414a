"""Defines the reasons why a query gets no answer.

Each has the HTTP status that reports it, and a fixed word by which the metrics count it.
"""

from belmarc_ld.errors import BelmarcError
from belmarc_ld.translations import Message


class QueryError(BelmarcError):
    """The base of the failures of a query, and the failure of the engine itself."""

    status, reason = 500, "failure"
    exit_code = 1


class MalformedQueryError(QueryError):
    """The query is not SPARQL that the engine can run."""

    status, reason = 400, "syntax"
    exit_code = 2
    mistake: tuple[Message, str] | None = None  # what is wrong, and the word that it is about
    undeclared_prefixes: frozenset[str] = frozenset()


class NestingError(MalformedQueryError):
    """The query is nested too deeply."""

    reason = "nesting"


class RejectedByEndpointError(MalformedQueryError):
    """Another endpoint takes the query for a wrong one."""


class ForbiddenQueryError(QueryError):
    """An update, or something else that a public endpoint must not run."""

    status, reason = 403, "forbidden"
    exit_code = 2


class ServiceRefusedError(ForbiddenQueryError):
    """The query calls an endpoint that is not allowed."""

    reason = "service"


class UnsuitableFormatError(QueryError):
    """The result has a term that the format asked for cannot express."""

    status, reason = 406, "format"


class QueryTooLongError(QueryError):
    """The query's text is over the size limit."""

    status, reason = 413, "too-long"
    exit_code = 2


class QueryTooCostlyError(QueryError):
    """The query has a larger result than the limit allows, or needs more memory."""

    status, reason = 422, "too-large"


class QueryMemoryError(QueryTooCostlyError):
    """The query needs more memory than the limit allows."""

    reason = "memory"


class EndpointError(QueryError):
    """Another endpoint is down, failed, or gave only a part of its answer."""

    status, reason = 502, "endpoint"


class ResultCutOffError(EndpointError):
    """Another endpoint stopped at its limit of rows."""


class BusyError(QueryError):
    """Nothing is wrong with the query: asking again later may work."""

    status, reason = 503, "busy"


class QueryTimeoutError(QueryError):
    """The query was stopped at the time limit."""

    status, reason = 504, "timeout"

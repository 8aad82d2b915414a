"""Refuses a query before it runs, and finds the word at fault in one that the engine refuses.

The engine's parser backtracks, so the place that it names is often far from the mistake.
"""

import itertools
import re
import string
import uuid
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import takewhile

from pyoxigraph import Literal, Store, Variable

from belmarc_ld.links.outside.endpoints import service_name
from belmarc_ld.sparql.errors import (
    ForbiddenQueryError,
    MalformedQueryError,
    NestingError,
    QueryTooLongError,
    ServiceRefusedError,
)
from belmarc_ld.sparql.job import QueryLimits
from belmarc_ld.sparql.syntax import (
    LABEL_SERVICE,
    QUERY_FORMS,
    QueryOutline,
    Token,
    blank_tokens,
    query_form,
    replace_spans,
    tokenize,
)
from belmarc_ld.translations import Message

_AGGREGATES = frozenset({"COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"})
_KEYWORDS = _AGGREGATES | frozenset(
    """A ABS AS ASC ASK BASE BIND BNODE BOUND BY CEIL COALESCE CONCAT CONSTRUCT CONTAINS DATATYPE
    DAY DESC DESCRIBE DISTINCT ENCODE_FOR_URI EXISTS FALSE FILTER FLOOR FROM GRAPH GROUP HAVING
    HOURS IF IN IRI ISBLANK ISIRI ISLITERAL ISNUMERIC ISURI LANG LANGMATCHES LATERAL LCASE LIMIT MD5
    MINUS MINUTES MONTH NAMED NOT NOW OFFSET OPTIONAL ORDER PREFIX RAND REDUCED REGEX REPLACE ROUND
    SAMETERM SECONDS SELECT SEPARATOR SERVICE SHA1 SHA256 SHA384 SHA512 SILENT STR STRAFTER
    STRBEFORE STRDT STRENDS STRLANG STRLEN STRSTARTS STRUUID SUBSTR TIMEZONE TRUE TZ UCASE UNDEF
    UNION URI UUID VALUES VERSION WHERE YEAR""".split()  # noqa: SIM905
)
_TERMS = ("variable", "iri", "name", "string", "blank")

UNKNOWN_WORD = Message("query error", "“{word}” is no word of SPARQL")
UNGROUPED = Message("query error", "{word} stands beside an aggregate, so it must be in GROUP BY")
NO_FULL_STOP = Message(
    "query error", "a full stop, a semicolon or a comma is missing before {word}"
)
UNEXPECTED = Message("query error", "at or before the end of “{word}”")

READ_ONLY = "this endpoint is read-only: updates are refused"
_SERVICE = re.compile("(se)(rvi)(ce)", re.IGNORECASE | re.ASCII)
# Names through which Virtuoso and Jena run SQL procedures and Java classes, some of which fetch.
_STORE_FUNCTION = re.compile(
    r"(?:bif|sql|java):|https?://www\.openlinksw\.com/schemas/(?:bif|sql)", re.IGNORECASE
)
_ESCAPED_DELIMITER = re.compile(r"\\u(?:0000)?00(?:0a|0d|22|27|3c|3e|5c)", re.IGNORECASE)
# The engine lists every character that could have come next. Only its sentences help.
_REASON = re.compile(r"(?:expected|,) ((?!one of)[A-Za-z]+(?: [\w*'()-]+){2,})")


def find_mistake(outline: QueryOutline) -> tuple[Token, Message] | None:
    """Gives the token of the first of three common mistakes, and says what is wrong with it."""
    for token in tokenize(outline.text):
        if token.kind == "word" and token.keyword not in _KEYWORDS:
            return token, UNKNOWN_WORD
    for token in _fourth_terms(outline.tokens):
        return token, NO_FULL_STOP
    for token in _ungrouped(outline.tokens):
        return token, UNGROUPED
    return None


def _fourth_terms(tokens: list[Token]) -> Iterator[Token]:
    """Yields each term that follows a whole triple with no mark between."""
    count: int | None = None  # of the triple's terms so far; None outside a pattern
    is_data, last = False, ""
    for token in tokens:
        is_data = token.keyword == "VALUES" or (is_data and last != "}")
        if token.text in ("{", ".", ";", ",") and not is_data:
            count = (
                {";": 1, ",": 2}.get(token.text, 0)
                if count is not None or token.text in "{."
                else None
            )
        elif count is not None and (token.kind in _TERMS or token.text == "a"):
            count += last not in ("/", "|", "^")
            if count == 4:
                yield token
        elif token.kind != "language" and token.text not in ("/", "|", "^", "*", "+"):
            count = None
        last = token.text


def _ungrouped(tokens: list[Token]) -> Iterator[Token]:
    """Yields the plain variables that a SELECT has beside an aggregate, and does not group by."""
    selected = list(takewhile(lambda one: one.text != "{", tokens))
    keywords = [one.keyword for one in tokens]
    grouping = tokens[keywords.index("GROUP") :] if "GROUP" in keywords else []
    if grouping or _AGGREGATES.intersection(one.keyword for one in selected):
        grouped = {one.text for one in takewhile(lambda one: one.keyword != "ORDER", grouping)}
        depth = 0
        for token in selected:
            depth += (token.text == "(") - (token.text == ")")
            if token.kind == "variable" and not depth and token.text not in grouped:
                yield token


def too_long_error(limits: QueryLimits) -> QueryTooLongError:
    """Makes the error for a query that is over the size limit."""
    return QueryTooLongError(
        f"the query is longer than the query size limit of {limits.query_bytes} bytes"
        " (sparql_max_query)"
    )


def screen_query(text: str, limits: QueryLimits) -> str:
    """Refuses an update or an overlong query, and returns the form, or "" if it has none.

    This is cheap enough to run outside a worker.
    """
    try:
        if len(text.encode()) > limits.query_bytes:
            raise too_long_error(limits)
    except UnicodeError:
        raise MalformedQueryError("the query is not in UTF-8") from None
    form = query_form(text).keyword
    if form and form not in QUERY_FORMS:
        raise ForbiddenQueryError(READ_ONLY)
    return form


def check_nesting(outline: QueryOutline, limits: QueryLimits) -> None:
    """Refuses brackets nested beyond the limit, since the engine's parser recurses on them."""
    depth = 0
    for token in outline.tokens:
        if token.text in ("(", "[", "{", "<<"):
            depth += 1
        elif token.text in (")", "]", "}", ">>"):
            depth = max(0, depth - 1)
        if depth > limits.nesting:
            raise NestingError(
                f"the query goes deeper than the nesting limit of {limits.nesting}"
                f" (sparql_max_nesting) at {outline.position(token)}"
            )


def mentions_service(text: str) -> bool:
    """Tells whether the word SERVICE is anywhere in the text. Without it, no call is possible."""
    return bool(_SERVICE.search(text))


def check_service(url: str, allowed: Collection[str]) -> None:
    """Refuses an endpoint that is not exactly one of those allowed."""
    if url == LABEL_SERVICE and url not in allowed:
        raise ServiceRefusedError(
            "SERVICE wikibase:label is refused here: only Wikidata's own endpoint knows it, so"
            " move it inside the braces of the SERVICE that calls Wikidata"
        )
    if url not in allowed:
        raise _service_refusal(f"SERVICE <{url}>", allowed)


def check_no_calls(text: str, base: str) -> None:
    """Refuses a text in which the engine would find any call at all."""
    if mentions_service(text):
        _prove_no_calls(text, text, base)


def check_query(outline: QueryOutline, allowed: Collection[str]) -> None:
    """Refuses a query that is not valid, or that itself calls an endpoint that is not allowed.

    A call within a call is the peer's business. A variable's endpoints are checked when known.

    The engine takes SERVICE as a keyword in places where the grammar's tokens do not, such as
    `SERVICEe:x` and `trueSERVICE<x>`, so no scanner can be trusted to find every call. The engine
    is asked instead. The calls that were found are turned into GRAPH patterns, and the word is
    misspelt wherever else it stands. That does no harm to a string, an IRI, a comment or a name, so
    the query still parses unless one of those places was a call.
    """
    as_graphs: list[tuple[int, int, str]] = []  # as long as before, so that mistakes stay in place
    inside = outline.service_bodies()
    for first, *rest in outline.clauses("SERVICE", "SILENT"):
        if not rest or not (rest[-1].is_iri or rest[-1].kind == "variable"):
            continue
        *options, target = rest
        if not any(first.start in body for body in inside):
            if target.is_iri:
                check_service(outline.iri(target), allowed)
            elif not allowed:
                raise _service_refusal(f"SERVICE {target.text}", allowed)
        as_graphs.append((first.start, first.end, "GRAPH  "))
        as_graphs += ((option.start, option.end, " " * len(option.text)) for option in options)
    _prove_no_calls(replace_spans(outline.text, as_graphs), outline.text, outline.base)


def for_backend(outline: QueryOutline) -> QueryOutline:
    """Removes or refuses what another engine might read differently, or use to leave the data."""
    comments = [token for token in tokenize(outline.text) if token.kind == "comment"]
    # Virtuoso adds the graphs in FROM to those of the request, which are meant to replace them.
    graphs = [token for clause in outline.clauses("FROM", "NAMED") for token in clause]
    text = blank_tokens(blank_tokens(outline.text, comments), graphs)
    outline = QueryOutline(f"BASE <{outline.base}> {text}", outline.base)
    if escape := _ESCAPED_DELIMITER.search(outline.text):
        # Some engines decode these before they look for the end of a string, and some after.
        raise MalformedQueryError(f"write {escape[0]} as the character itself or its short escape")
    for token in outline.tokens:
        if token.is_iri and any(map(_STORE_FUNCTION.match, (token.text, outline.iri(token)))):
            raise ForbiddenQueryError(f"{token.text} is refused: only standard SPARQL is passed on")
    return outline


def check_syntax(text: str, base: str) -> None:
    """Raises SyntaxError unless the engine accepts the query.

    pyoxigraph has no call that only parses, but it gives up between parsing and evaluating when
    asked to substitute a variable that the query lacks. Safety does not rest on that: callers
    pass no text with the word SERVICE in it, and the store is empty.
    """
    absent = Variable("v" + uuid.uuid4().hex)
    with suppress(RuntimeError):
        Store().query(text, base_iri=base, substitutions={absent: Literal("")})


def syntax_error(error: SyntaxError, outline: QueryOutline) -> MalformedQueryError:
    """Puts the engine's syntax error in words that a person can act on."""
    place = re.match(r"error at (\d+):(\d+)", str(error))
    if found := find_mistake(outline):
        token, mistake = found
        return _mistaken(outline.position(token), mistake, token.text[:60])
    if not place:
        return MalformedQueryError(f"syntax error: {' '.join(str(error).split())[:200]}")
    line, column = int(place[1]), int(place[2])
    offset = sum(len(row) + 1 for row in outline.text.split("\n")[: line - 1]) + column - 1
    for token in outline.tokens:
        if token.kind == "name" and token.start <= offset:
            outline.iri(token)  # raises for the commonest mistake, a prefix never declared
    reasons = _REASON.findall(str(error))
    before = " ".join(outline.text[max(0, offset - 30) : offset].split())
    return _mistaken(f"line {line}, column {column}", UNEXPECTED, before, *reasons[:1])


def _mistaken(place: str, mistake: Message, word: str, reason: str = "") -> MalformedQueryError:
    error = MalformedQueryError(
        f"syntax error at {place}: {reason or mistake.text.format(word=word)}"
    )
    error.mistake = mistake, word
    return error


def _prove_no_calls(text: str, as_written: str, base: str) -> None:
    try:
        check_syntax(_misspelt(text), base)
    except SyntaxError as error:
        as_graphs = re.sub(r"(?ai)service(?:(?:\s|#[^\r\n]*+)*+silent)?", "graph", text)
        try:
            check_syntax(_misspelt(as_graphs), base)
        except SyntaxError:
            raise syntax_error(error, QueryOutline(as_written, base)) from None
        raise _service_refusal("SERVICE, as it is written here,") from None


def _misspelt(text: str) -> str:
    """Every "service" as a word that the text lacks, so that no two names become one."""
    taken = set(re.findall("(?=se([a-z]{3})ce)", text.lower())) | {"rvi"}
    middles = map("".join, itertools.product(string.ascii_lowercase[::-1], repeat=3))
    middle = next((middle for middle in middles if middle not in taken), None)
    if middle is None:
        raise _service_refusal("SERVICE")

    def misspell(word: re.Match[str]) -> str:
        pairs = zip(middle, word[2], strict=True)
        return word[1] + "".join(n.upper() if old.isupper() else n for n, old in pairs) + word[3]

    return _SERVICE.sub(misspell, text)


def _service_refusal(call: str, allowed: Collection[str] | None = None) -> ServiceRefusedError:
    message = f"{call} is refused: a query may call only the endpoints named with --allow-service"
    if allowed is not None:
        listed = ", ".join(f"<{service_name(url)}>" for url in allowed)
        message += f", which are {listed}" if allowed else ", and none is named"
    return ServiceRefusedError(message)

"""Refuses a query before it runs, and finds the word at fault in one that the engine refuses.

The engine's parser backtracks, so the place that it names is often far from the mistake.
"""

import re
import string
import uuid
from collections.abc import Collection
from contextlib import suppress
from itertools import product, takewhile

from pyoxigraph import Literal, Store, Variable

from belmarc_ld.links.outside.urls import service_name
from belmarc_ld.sparql import syntax
from belmarc_ld.sparql.errors import (
    ForbiddenQueryError,
    MalformedQueryError,
    NestingError,
    QueryTooLongError,
    ServiceRefusedError,
)
from belmarc_ld.sparql.syntax import QueryOutline, Token, replace_spans, tokenize
from belmarc_ld.translations import Message

_KEYWORDS = syntax.AGGREGATES | frozenset(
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


def too_long_error(limit: int) -> QueryTooLongError:
    """Makes the error for a query that is over the size limit."""
    return QueryTooLongError(
        f"the query is longer than the query size limit of {limit} bytes (sparql_max_query)"
    )


def screen_query(text: str, limit: int) -> str:
    """Refuses an update or an overlong query, and returns the form, or "" if it has none.

    This is cheap enough to run outside a worker.
    """
    try:
        if len(text.encode()) > limit:
            raise too_long_error(limit)
    except UnicodeError:
        raise MalformedQueryError("the query is not in UTF-8") from None
    form = syntax.query_form(text).keyword
    if form and form not in syntax.QUERY_FORMS:
        raise ForbiddenQueryError(READ_ONLY)
    return form


def check_nesting(outline: QueryOutline, limit: int) -> None:
    """Refuses brackets nested beyond the limit, since the engine's parser recurses on them."""
    depth = 0
    for token in outline.tokens:
        if token.text in ("(", "[", "{", "<<"):
            depth += 1
        elif token.text in (")", "]", "}", ">>"):
            depth = max(0, depth - 1)
        if depth > limit:
            raise NestingError(
                f"the query goes deeper than the nesting limit of {limit}"
                f" (sparql_max_nesting) at {outline.position(token)}"
            )


def mentions_service(text: str) -> bool:
    """Tells whether the word SERVICE is anywhere in the text. Without it, no call is possible."""
    return bool(_SERVICE.search(text))


def check_service(url: str, allowed: Collection[str]) -> None:
    """Refuses an endpoint that is not exactly one of those allowed."""
    if url == syntax.LABEL_SERVICE and url not in allowed:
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
    for first, *rest in outline.clauses("SERVICE", "SILENT"):
        if not rest or not (rest[-1].is_iri or rest[-1].kind == "variable"):
            continue
        *options, target = rest
        if not outline.is_in_service(first):
            if target.is_iri:
                check_service(outline.iri(target), allowed)
            elif not allowed:
                raise _service_refusal(f"SERVICE {target.text}", allowed)
        as_graphs += [(first.start, first.end, "GRAPH  "), *map(_blanked, options)]
    _prove_no_calls(replace_spans(outline.text, as_graphs), outline.text, outline.base)


def for_backend(outline: QueryOutline) -> QueryOutline:
    """Removes or refuses what another engine might read differently, or use to leave the data."""
    comments = [token for token in tokenize(outline.text) if token.kind == "comment"]
    # Virtuoso adds the graphs in FROM to those of the request, which are meant to replace them.
    graphs = [token for clause in outline.clauses("FROM", "NAMED") for token in clause]
    text = replace_spans(outline.text, sorted(map(_blanked, comments + graphs)))
    outline = QueryOutline(f"BASE <{outline.base}> {text}", outline.base)
    if escape := _ESCAPED_DELIMITER.search(outline.text):
        # Some engines decode these before they look for the end of a string, and some after.
        raise MalformedQueryError(f"write {escape[0]} as the character itself or its short escape")
    for token in outline.tokens:
        if token.is_iri and any(map(_STORE_FUNCTION.match, (token.text, outline.iri(token)))):
            raise ForbiddenQueryError(f"{token.text} is refused: only standard SPARQL is passed on")
    return outline


def _blanked(token: Token) -> tuple[int, int, str]:
    """Makes the edit that turns a token into spaces, so that all others stay where they were."""
    return token.start, token.end, " " * len(token.text)


def _prove_no_calls(text: str, as_written: str, base: str) -> None:
    try:
        _check_syntax(text, base)
    except SyntaxError as error:
        as_graphs = re.sub(r"(?ai)service(?:(?:\s|#[^\r\n]*+)*+silent)?", "graph", text)
        try:
            _check_syntax(as_graphs, base)
        except SyntaxError:
            raise syntax_error(error, QueryOutline(as_written, base)) from None
        raise _service_refusal("SERVICE, as it is written here,") from None


def _check_syntax(text: str, base: str) -> None:
    """Raises SyntaxError unless the engine accepts the query with every "service" misspelt.

    pyoxigraph has no call that only parses, but it gives up between parsing and evaluating when
    asked to substitute a variable that the query lacks. Safety does not rest on that: it gets no
    text with the word SERVICE in it, and the store is empty.
    """
    absent = Variable("v" + uuid.uuid4().hex)
    with suppress(RuntimeError):
        Store().query(_misspelt(text), base_iri=base, substitutions={absent: Literal("")})


def _misspelt(text: str) -> str:
    """Every "service" as a word that the text lacks, so that no two names become one."""
    taken = set(re.findall("(?=se([a-z]{3})ce)", text.lower())) | {"rvi"}
    middles = map("".join, product(string.ascii_lowercase[::-1], repeat=3))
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


def syntax_error(error: SyntaxError, outline: QueryOutline) -> MalformedQueryError:
    """Puts the engine's syntax error in words that a person can act on."""
    for token in tokenize(outline.text):
        if token.kind == "word" and token.keyword not in _KEYWORDS:
            return _mistaken(outline.position(token), UNKNOWN_WORD, token.text)
    for find, mistake in ((_fourth_term, NO_FULL_STOP), (_ungrouped, UNGROUPED)):
        if found := find(outline.tokens):
            return _mistaken(outline.position(found), mistake, found.text)
    place = re.match(r"error at (\d+):(\d+)", str(error))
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
    word = word[:60]
    problem = reason or mistake.text.format(word=word)
    error = MalformedQueryError(f"syntax error at {place}: {problem}")
    error.mistake = mistake, word
    return error


def _fourth_term(tokens: list[Token]) -> Token | None:
    """Finds the first term that follows a whole triple with no mark between."""
    count: int | None = None  # of the triple's terms so far; None outside a pattern
    is_data, last = False, ""
    for token in tokens:
        is_data = token.keyword == "VALUES" or (is_data and last != "}")
        if token.text in ("{", ".", ";", ",") and not is_data:
            if count is not None or token.text in "{.":
                count = {";": 1, ",": 2}.get(token.text, 0)
        elif count is not None and (token.kind in _TERMS or token.text == "a"):
            count += last not in ("/", "|", "^")
            if count == 4:
                return token
        elif token.kind != "language" and token.text not in ("/", "|", "^", "*", "+"):
            count = None
        last = token.text
    return None


def _ungrouped(tokens: list[Token]) -> Token | None:
    """Finds a plain variable that a SELECT has beside an aggregate, and does not group by."""
    selected = list(takewhile(lambda one: one.text != "{", tokens))
    keywords = [one.keyword for one in tokens]
    grouping = tokens[keywords.index("GROUP") :] if "GROUP" in keywords else []
    if grouping or syntax.AGGREGATES.intersection(one.keyword for one in selected):
        grouped = {one.text for one in takewhile(lambda one: one.keyword != "ORDER", grouping)}
        for token in syntax.outside_brackets(selected, "(", ")"):
            if token.kind == "variable" and token.text not in grouped:
                return token
    return None

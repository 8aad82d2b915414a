"""Finds the word at fault in a query that the engine has refused.

The engine's parser backtracks, so the place that it names is often far from the mistake.
"""

from collections.abc import Iterator
from itertools import takewhile

from belmarc_ld.sparql.syntax import QueryOutline, Token, tokenize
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

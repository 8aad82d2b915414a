"""Reads the outline of a query by the token rules of the SPARQL grammar.

This is no parser. Whether a query is valid, and what it really calls, is left to the engine.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import urljoin

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.sparql.errors import MalformedQueryError
from belmarc_ld.sparql.job import QueryDataset

QUERY_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
AGGREGATES = frozenset({"COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"})
LABEL_SERVICE = "http://wikiba.se/ontology#label"  # Wikidata's
SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")  # with which an absolute IRI begins
COMMON_PREFIXES = {
    "text": "http://jena.apache.org/text#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "mads": "http://www.loc.gov/mads/rdf/v1#",
    "skosxl": "http://www.w3.org/2008/05/skos-xl#",
    "void": "http://rdfs.org/ns/void#",
    "wd": "http://www.wikidata.org/entity/",
    "wdt": "http://www.wikidata.org/prop/direct/",
    "wdtn": "http://www.wikidata.org/prop/direct-normalized/",
    "wds": "http://www.wikidata.org/entity/statement/",
    "p": "http://www.wikidata.org/prop/",
    "ps": "http://www.wikidata.org/prop/statement/",
    "psv": "http://www.wikidata.org/prop/statement/value/",
    "pq": "http://www.wikidata.org/prop/qualifier/",
    "pqv": "http://www.wikidata.org/prop/qualifier/value/",
    "pr": "http://www.wikidata.org/prop/reference/",
    "prov": "http://www.w3.org/ns/prov#",
    "hint": "http://www.bigdata.com/queryHints#",
    "wikibase": "http://wikiba.se/ontology#",
    "bd": "http://www.bigdata.com/rdf#",
    **PREFIXES,
}

_COMMENT = r"\#[^\r\n]*+"
_GAP = rf"(?:\s|{_COMMENT})*+"
_IRI = r"<(?:[^<>\"{}|^`\\\x00-\x20]|\\[uU])*+>"
_STRING = "|".join(
    rf"{q}{{3}}(?:[^{q}\\]|\\.|{q}(?!{q}{q}))*+{q}{{3}}|{q}(?:[^{q}\\\r\n]|\\.)*+{q}" for q in "\"'"
)
_LETTER = r"[^\x00-@\[-`{-\xb6]"  # an ASCII letter, or anything past the Latin-1 punctuation
_PART = rf"(?:{_LETTER}|[0-9_-])"
_PREFIX = rf"(?:{_LETTER}(?:\.*+{_PART})*+)?"
_LOCAL = rf"(?:{_PART}|[:%]|\\.)"
_TOKEN = re.compile(
    "|".join(
        f"(?P<{kind}>{pattern})"
        for kind, pattern in {
            "comment": _COMMENT,
            "string": _STRING,
            "iri": _IRI,
            "variable": rf"[?$](?:{_LETTER}|[0-9_])++",
            "blank": rf"_:{_PART}(?:\.*+{_PART})*+",
            "name": rf"{_PREFIX}:(?:(?!-){_LOCAL}(?:\.*+{_LOCAL})*+)?",
            "language": r"@[A-Za-z]++(?:-++[A-Za-z0-9]++)*+",
            "number": r"[0-9]++(?:\.?[0-9]*+[eE][+-]?[0-9]++)?",
            "word": r"[A-Za-z][A-Za-z0-9_]*+",
            "mark": r"<<|>>|\S",
        }.items()
    ),
    re.DOTALL,
)
# The engine needs no space after a keyword, so neither do these.
_DECLARATION = re.compile(
    rf"{_GAP}(?:(?:PREFIX{_GAP}(?P<prefix>{_PREFIX}):|BASE){_GAP}(?P<iri>{_IRI})"
    rf"|VERSION{_GAP}(?:{_STRING}))",
    re.IGNORECASE | re.ASCII,
)
_FORM = re.compile(
    rf"{_GAP}(SELECT|ASK|CONSTRUCT|DESCRIBE|(?:INSERT|DELETE|WITH|LOAD|CLEAR|CREATE|DROP|COPY"
    r"|MOVE|ADD)\b)?",
    re.IGNORECASE | re.ASCII,
)


def declarations(names: Iterable[str]) -> str:
    """Writes a PREFIX line for each of these names that is a common prefix."""
    wanted = set(names)
    return "".join(f"PREFIX {n}: <{iri}>\n" for n, iri in COMMON_PREFIXES.items() if n in wanted)


class Token(NamedTuple):
    """Holds one token of a query, and its place in the text."""

    kind: str
    text: str
    start: int
    end: int

    @property
    def keyword(self) -> str:
        """Gives a bare word in upper case, and "" for any other token."""
        return self.text.upper() if self.kind == "word" else ""

    @property
    def is_iri(self) -> bool:
        """Tells whether this is an IRI or a prefixed name."""
        return self.kind in ("iri", "name")


def tokenize(text: str, start: int = 0) -> Iterator[Token]:
    """Yields the tokens of a text, comments included."""
    for match in _TOKEN.finditer(text, start):
        yield Token(match.lastgroup or "", match[0], *match.span())


def outside_brackets(tokens: Iterable[Token], opening: str, closing: str) -> list[Token]:
    """Leaves out the brackets of one kind, and all that is in them."""
    outside, depth = [], 0
    for token in tokens:
        depth += (token.text == opening) - (token.text == closing)
        if not depth and token.text != closing:
            outside.append(token)
    return outside


def query_form(text: str) -> Token:
    """Finds the keyword that opens a query or an update, or an empty token, in linear time."""
    position = 0
    while declaration := _DECLARATION.match(text, position):
        position = declaration.end()
    match = _FORM.match(text, position)
    if match and match[1]:
        return Token("word", match[1], *match.span(1))
    return Token("word", "", position, position)


def replace_spans(text: str, edits: Iterable[tuple[int, int, str]]) -> str:
    """Replaces spans of the text, given in order as (start, end, new text)."""
    parts, position = [], 0
    for start, end, new in edits:
        parts += [text[position:start], new]
        position = end
    return "".join([*parts, text[position:]])


class QueryOutline:
    """Holds a query's declarations, its form, and the tokens that follow the form's keyword."""

    def __init__(self, text: str, base: str) -> None:
        self.text = text
        self.base = self.declared_base = base
        self.prefixes: dict[str, str] = {}
        position = 0
        while declaration := _DECLARATION.match(text, position):
            position = declaration.end()
            if declaration["prefix"] is not None:
                self.prefixes[declaration["prefix"]] = self._absolute(declaration["iri"])
            elif declaration["iri"]:
                self.declared_base = self._absolute(declaration["iri"])
        self.form = query_form(text)
        self.prologue = text[: self.form.start]
        self.tokens = [token for token in tokenize(text, self.form.end) if token.kind != "comment"]
        self.keywords = {token.keyword for token in self.tokens}

    def iri(self, token: Token) -> str:
        """Resolves an IRI or a prefixed name."""
        if token.kind == "iri":
            return self._absolute(token.text)
        prefix, _, local = token.text.partition(":")
        if prefix not in self.prefixes:
            advice = declarations([prefix]).strip()
            error = MalformedQueryError(
                f"syntax error at {self.position(token)}: the prefix {prefix}: is not declared"
                + (f"; begin the query with {advice}" if advice else "")
            )
            used = {one.text.partition(":")[0] for one in self.tokens if one.kind == "name"}
            error.undeclared_prefixes = frozenset(used - self.prefixes.keys())
            raise error
        return self.prefixes[prefix] + local.replace("\\", "")

    def position(self, token: Token) -> str:
        """Says where a token is, by line and column."""
        line = self.text.count("\n", 0, token.start) + 1
        column = token.start - self.text.rfind("\n", 0, token.start)
        return f"line {line}, column {column}"

    def clauses(self, keyword: str, option: str | None = None) -> Iterator[list[Token]]:
        """Yields each run of a keyword, the optional second keyword, and the token after them."""
        for index, token in enumerate(self.tokens):
            if token.keyword == keyword:
                run = self.tokens[index : index + 3]
                yield run if len(run) == 3 and run[1].keyword == option else run[:2]

    def is_in_service(self, token: Token) -> bool:
        """Tells whether a token is in a pattern that is sent to another endpoint."""
        return any(token.start in body for body in self._service_bodies)

    @cached_property
    def _service_bodies(self) -> list[range]:
        bodies, depth, start = [], 0, None
        for token in self.tokens:
            if start is None and token.keyword == "SERVICE":
                start = token.end
            elif start is not None and token.text in ("{", "}"):
                depth += 1 if token.text == "{" else -1
                if depth <= 0:
                    bodies.append(range(start, token.end))
                    depth, start = 0, None
        return bodies if start is None else [*bodies, range(start, len(self.text))]

    def dataset(self) -> QueryDataset:
        """Returns the graphs that FROM and FROM NAMED name."""
        clauses = [clause for clause in self.clauses("FROM", "NAMED") if clause[-1].is_iri]
        return QueryDataset(
            default=tuple(self.iri(clause[-1]) for clause in clauses if len(clause) == 2),
            named=tuple(self.iri(clause[-1]) for clause in clauses if len(clause) == 3),
        )

    def limit(self) -> int | None:
        """Returns the LIMIT of the query itself, not that of a subquery."""
        for token, following in pairwise(outside_brackets(self.tokens, "{", "}")):
            if token.keyword == "LIMIT" and following.text.isdecimal():
                return int(following.text[:18])
        return None

    def _absolute(self, reference: str) -> str:
        try:
            iri = re.sub(
                r"\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})",
                lambda escape: chr(int(escape[1] or escape[2], 16)),
                reference[1:-1],
            )
            if SCHEME.match(iri):
                return iri
            # urljoin drops an empty fragment, which is how most namespaces end.
            path, mark, fragment = iri.partition("#")
            return urljoin(self.declared_base.partition("#")[0], path) + mark + fragment
        except (ValueError, OverflowError):
            raise MalformedQueryError(f"syntax error: {reference} is not an IRI") from None

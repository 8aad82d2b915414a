"""Reads a query as a tree of graph patterns, and puts tables of solutions in their place.

The tree keeps the query's own text, and knows only where each pattern is and which variables it
binds. It is made from queries that the engine has already accepted.
"""

import re
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, get_args

import pyoxigraph as ox

from belmarc_ld.sparql.errors import MalformedQueryError
from belmarc_ld.sparql.syntax import (
    AGGREGATES,
    QueryOutline,
    Token,
    outside_brackets,
    replace_spans,
)

RdfTerm = ox.NamedNode | ox.BlankNode | ox.Literal | ox.Triple
Solution = Mapping[str, RdfTerm]  # by the variable's name; an unbound one is absent
Variables = frozenset[str]
NO_VARIABLES: Variables = frozenset()

_GROUPING = AGGREGATES | {"GROUP", "HAVING"}
_VOLATILE = {"RAND", "NOW", "UUID", "STRUUID", "BNODE", "SAMPLE", "GROUP_CONCAT", "REDUCED"}
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_Keyword = Literal["optional", "minus", "lateral", "graph", "service", "filter", "bind", "values"]
_KEYWORDS = {kind.upper(): kind for kind in get_args(_Keyword)}
# "triples" is one subject with its properties, and "select" a subquery or the whole query.
Kind = Literal["group", "union", "triples", "select", _Keyword]


@dataclass(eq=False)
class Pattern:
    """Holds one pattern: its place, its own tokens, and the patterns inside it.

    The children of FILTER and BIND are their EXISTS groups. Those of SELECT are its `where`, its
    trailing VALUES, and the EXISTS groups of its expressions.
    """

    kind: Kind
    source: str  # the whole query
    start: int
    end: int = 0
    tokens: list[Token] = field(default_factory=list)
    children: list["Pattern"] = field(default_factory=list)
    where: "Pattern | None" = None
    replacement: str | None = None
    certain: Variables = frozenset()  # bound in every solution
    possible: Variables = frozenset()  # bound in some; the standard's "in scope"

    def walk(self, *, into_services: bool = True) -> Iterator["Pattern"]:
        """Yields this pattern and all those inside it."""
        yield self
        if into_services or self.kind != "service":
            for child in self.children:
                yield from child.walk(into_services=into_services)

    def find(self, kind: Kind) -> list["Pattern"]:
        """Lists the patterns of one kind, among this one and those inside it."""
        return [one for one in self.walk() if one.kind == kind]

    def mentioned(self) -> Variables:
        """Returns every variable that is written anywhere in the pattern."""
        return NO_VARIABLES.union(*(one.possible | variables_in(one.tokens) for one in self.walk()))

    def assigned(self) -> Variables:
        """Returns the variables to which the pattern itself gives values, not those inside it."""
        if self.kind in ("triples", "values", "graph"):
            return variables_in(self.tokens)
        return _named_by_as(self.tokens)

    def keywords(self) -> set[str]:
        """Returns the bare words of the pattern itself, in upper case."""
        return {token.keyword for token in self.tokens}

    def aggregates(self) -> bool:
        """Tells whether a SELECT groups its solutions."""
        return self.kind == "select" and bool(self.keywords() & _GROUPING)

    def slices(self) -> bool:
        """Tells whether a SELECT keeps only some of its solutions."""
        return self.kind == "select" and bool(self.keywords() & {"LIMIT", "OFFSET"})

    def is_joined(self) -> bool:
        """Tells whether a group joins this element to the others, so its place does not matter."""
        return self.kind not in ("optional", "minus", "lateral", "filter", "bind")

    def is_volatile(self) -> bool:
        """Tells whether the pattern could give other solutions if it were evaluated again."""
        return any(one.slices() or one.keywords() & _VOLATILE for one in self.walk())

    def render(self) -> str:
        """Writes the pattern as the query has it, but for the parts that were replaced."""
        if self.replacement is not None:
            return self.replacement
        edits = ((c.start - self.start, c.end - self.start, c.render()) for c in self.children)
        return replace_spans(self.source[self.start : self.end], edits)

    def update(self) -> None:
        """Works out which variables the pattern binds, from those that its children bind."""
        if self.replacement is not None:
            return
        certain, possible = certain_in(self.children), possible_in(self.children)
        own = variables_in(self.tokens)
        match self.kind:
            case "values" if "UNDEF" in self.keywords():
                certain, possible = NO_VARIABLES, own
            case "triples" | "values":
                certain = possible = own
            case "union":
                certain = frozenset.intersection(*(child.certain for child in self.children))
            case "optional":
                certain = NO_VARIABLES
            case "minus" | "filter":
                certain = possible = NO_VARIABLES
            case "bind":
                certain, possible = NO_VARIABLES, variables_in(self.tokens[-2:])
            case "graph":
                certain, possible = certain | own, possible | own
            case "service" if "SILENT" in self.keywords():
                certain = NO_VARIABLES
            case "select":
                certain, possible = self._projected()
        self.certain, self.possible = certain, possible

    def _projected(self) -> tuple[Variables, Variables]:
        inner = [c for c in self.children if c is self.where or c.kind == "values"]
        head = [t for t in self.tokens if self.where and t.start < self.where.start]
        selected = outside_brackets(head, "(", ")")
        if any(token.text == "*" for token in selected):
            return certain_in(inner), possible_in(inner)
        plain = variables_in(selected)
        return certain_in(inner) & plain, plain | _named_by_as(head)


def _named_by_as(tokens: list[Token]) -> Variables:
    return variables_in(name for word, name in pairwise(tokens) if word.keyword == "AS")


def certain_in(patterns: Iterable[Pattern]) -> Variables:
    """Returns the variables that these patterns, joined, bind in every solution."""
    return frozenset().union(*(pattern.certain for pattern in patterns))


def possible_in(patterns: Iterable[Pattern]) -> Variables:
    """Returns the variables that any of these patterns may bind."""
    return frozenset().union(*(pattern.possible for pattern in patterns))


def variables_in(tokens: Iterable[Token]) -> Variables:
    """Returns the names of the variables among these tokens."""
    names = set()
    for token in tokens:
        if token.kind == "variable":
            names.add(token.text[1:])
        elif token.kind == "iri" and "&&" in token.text:  # the engine's ?a<?b&&?c>?d is no IRI
            names.update(re.findall(r"[?$](\w+)", token.text))
    return frozenset(names)


def parse_patterns(outline: QueryOutline) -> Pattern:
    """Returns the tree of a valid query. Its root renders as the whole query."""
    return _PatternParser(outline).query()


class _PatternParser:
    def __init__(self, outline: QueryOutline) -> None:
        self._outline = outline
        end = len(outline.text)
        self._tokens = [*outline.tokens, *[Token("end", "", end, end)] * 2]
        self._at = 0

    def query(self) -> Pattern:
        root = self._begin("select")
        if self._outline.form.keyword == "CONSTRUCT" and self._next.text == "{":
            self._bracket(root)
            root.tokens.clear()  # a template binds nothing
        self._select(root)
        if self._next.kind != "end" or root.where is None:
            raise self._unexpected()
        root.start, root.end = 0, len(self._outline.text)
        return root

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self) -> Token:
        token = self._next
        if token.kind == "end":
            raise self._unexpected()
        if token.kind == "name":
            self._outline.iri(token)  # or GRAPH:g would pass for a name
        self._at += 1
        return token

    def _begin(self, kind: Kind) -> Pattern:
        return Pattern(kind, self._outline.text, self._next.start)

    def _finish(self, pattern: Pattern) -> Pattern:
        pattern.end = self._tokens[self._at - 1].end
        pattern.update()
        return pattern

    def _select(self, select: Pattern) -> Pattern:
        while self._next.kind != "end" and self._next.text != "}":
            if self._next.text == "{" and self._tokens[self._at - 1].keyword != "EXISTS":
                select.where = self._group()
                select.children.append(select.where)
            elif self._next.keyword == "VALUES":
                select.children.append(self._element())
            else:
                self._term(select)
        return self._finish(select)

    def _group(self) -> Pattern:
        if self._next.text != "{":
            raise self._unexpected()
        group = self._begin("group")
        self._take()
        if self._next.keyword == "SELECT":
            group.children.append(self._select(self._begin("select")))
        while self._next.text != "}":
            if self._next.text == ".":
                self._take()
            else:
                group.children.append(self._element())
        self._take()
        return self._finish(group)

    def _element(self) -> Pattern:
        if self._next.text == "{":
            union = self._begin("union")
            union.children.append(self._group())
            while self._next.keyword == "UNION":
                self._take()
                union.children.append(self._group())
            return self._finish(union) if union.children[1:] else union.children[0]
        if self._next.keyword not in _KEYWORDS:
            return self._triples()
        pattern = self._begin(_KEYWORDS[self._next.keyword])
        opening = ("(", "{") if pattern.kind in ("filter", "bind") else ("{",)
        while self._next.text not in opening:
            pattern.tokens.append(self._take())
        if pattern.kind == "values":
            self._bracket(pattern)
        else:
            self._term(pattern)
        return self._finish(pattern)

    def _triples(self) -> Pattern:
        triples = self._begin("triples")
        while self._next.text != "}" and self._next.keyword not in _KEYWORDS:
            token, following = self._next, self._tokens[self._at + 1]
            touching = token.end == following.start
            if token.text == "." and not (touching and following.kind == "number"):
                break
            if token.text == "{" and not (touching and following.text == "|"):
                break
            if token.keyword not in ("", "A", "TRUE", "FALSE"):
                raise self._unexpected()
            self._bracket(triples)
        return self._finish(triples)

    def _bracket(self, pattern: Pattern) -> None:
        """Takes one token, or a bracket with all that is in it."""
        depth = 0
        while True:
            pattern.tokens.append(token := self._take())
            depth += (token.text in _OPENING) - (token.text in _CLOSING)
            if depth <= 0:
                return

    def _term(self, pattern: Pattern) -> None:
        """Takes one token, group or round bracket. In an expression, a group follows EXISTS."""
        depth = 0
        while True:
            if self._next.text == "{":
                pattern.children.append(self._group())
            else:
                pattern.tokens.append(token := self._take())
                depth += (token.text == "(") - (token.text == ")")
            if depth <= 0:
                return

    def _unexpected(self) -> MalformedQueryError:
        return MalformedQueryError(
            f"syntax error at {self._outline.position(self._next)}: put spaces around keywords"
            " and around the operators < and >"
        )


class UnportableTableError(Exception):
    """A table is meant for an outside store, and has blank nodes or unbound values."""


def solutions_of(result: ox.QuerySolutions) -> Iterable[Solution]:
    """Reads the engine's rows one by one."""
    names = [variable.value for variable in result.variables]
    for row in result:
        yield {name: term for name, term in zip(names, row, strict=True) if term is not None}


def has_blank_node(term: RdfTerm) -> bool:
    """Tells whether a term is a blank node, or a triple term with one."""
    if isinstance(term, ox.Triple):
        return has_blank_node(term.subject) or has_blank_node(term.object)
    return isinstance(term, ox.BlankNode)


def write_term(term: RdfTerm) -> str:
    """Writes a term as SPARQL does."""
    return f"<<( {term} )>>" if isinstance(term, ox.Triple) else str(term)


def write_values(names: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """Writes a VALUES block of terms that are already text."""
    head = " ".join(f"?{name}" for name in names)
    body = "".join(f"({' '.join(row)})\n" for row in rows)
    return f"VALUES ({head}) {{\n{body}}}"


class TableWriter:
    """Puts tables of solutions in the place of patterns, for one query.

    VALUES cannot hold a blank node. So each gets an IRI, which the engine turns back with
    one of `functions`. Tables that must be `portable` to an outside store can have neither those
    nor UNDEF, which Virtuoso joins wrongly.
    """

    def __init__(self, *, portable: bool) -> None:
        self._portable = portable
        self._secret = secrets.token_hex(8)
        self._restore = ox.NamedNode(f"urn:belmarc-ld:blank:{self._secret}")
        self._blank_nodes: dict[RdfTerm, RdfTerm] = {}

    @property
    def functions(self) -> dict[ox.NamedNode, Any]:
        """Gives the custom functions that the engine needs to read the tables."""
        return {self._restore: lambda term: self._blank_nodes.get(term, term)}

    def replace(self, pattern: Pattern, rows: Sequence[Solution], variables: Variables) -> None:
        """Makes the pattern a table of these rows. Its ancestors need `update` then."""
        names = sorted(variables)
        blank = {n for n in names if any(n in row and has_blank_node(row[n]) for row in rows)}
        certain = [name for name in names if all(name in row for row in rows)]
        if self._portable and (blank or certain != names):
            raise UnportableTableError
        if not names:  # not every engine reads a VALUES without variables
            table = " UNION ".join(["{}"] * len(rows)) or "FILTER (false)"
        else:
            columns = [f"{name}_{self._secret}" if name in blank else name for name in names]
            table = write_values(columns, ([self._cell(row.get(n)) for n in names] for row in rows))
        if blank:
            restored = (f"BIND ({self._restore}(?{n}_{self._secret}) AS ?{n})" for n in blank)
            selected = " ".join(f"?{name}" for name in names)
            table = f"SELECT {selected} {{ {table} {' '.join(restored)} }}"
        pattern.kind, pattern.replacement = "values", f" {{ {table} }} "
        pattern.tokens, pattern.children, pattern.where = [], [], None
        pattern.certain, pattern.possible = frozenset(certain), variables

    def _cell(self, term: RdfTerm | None) -> str:
        if term is None:
            return "UNDEF"
        if not has_blank_node(term):
            return write_term(term)
        stand_in = ox.NamedNode(f"{self._restore.value}:{len(self._blank_nodes)}")
        self._blank_nodes[stand_in] = term
        return str(stand_in)

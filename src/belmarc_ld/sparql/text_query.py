"""Answers Jena's `?s text:query "words"` from the release's search index."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import pyoxigraph as ox

from belmarc_ld.sparql import guards
from belmarc_ld.sparql.bindings import is_volatile
from belmarc_ld.sparql.errors import MalformedQueryError
from belmarc_ld.sparql.patterns import Pattern, PatternKind, Variables, parse_patterns, variables_in
from belmarc_ld.sparql.syntax import QueryOutline, Token
from belmarc_ld.sparql.tables import (
    RdfTerm,
    Solution,
    UnportableTableError,
    solutions_of,
    write_term,
    write_values,
)

FORMS = 'write ?s text:query "words", or (?s ?score ?label) text:query (skos:prefLabel "words" 10)'
PROPERTIES = {
    role: f"http://www.w3.org/2004/02/skos/core#{role}Label" for role in ("pref", "alt", "hidden")
}

_ROLES = {iri: role for role, iri in PROPERTIES.items()}
_XSD = "http://www.w3.org/2001/XMLSchema#"
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
# Lucene's ways to ask for something else than all the words. Taken as words, they would mislead.
_OPERATOR = re.compile(
    r"\b(?:OR|NOT)\b|\|\||~|\^[0-9]"
    r"|(?<![^\s(])(?:[-!][\w\"(]|\*|\?\w)|\w[*?]+\w"  # exclusions and wildcards
    r"|[\[{]\S+ TO \S+[\]}]|^/.+/$"  # a range, and a regular expression
    # Fields go by name, since an id or an address has a colon too.
    r"|(?<![^\s(+])(?:\w*[Ll]abel|pref|alt|hidden|text|title|name|lang|uri|graph):"
)

TEXT_QUERY = "http://jena.apache.org/text#query"

_FLOAT = "<http://www.w3.org/2001/XMLSchema#float>"
_OUTPUTS = ("heading", "score", "label", "graph", "property")


class TextArgumentError(Exception):
    """A text:query cannot be answered as it is written. The message says what to do."""


class TextSearch(NamedTuple):
    """Holds one search of the index."""

    words: str
    limit: int
    language: str
    role: str  # of the labels to search in; all of them if it is empty
    with_label: bool


def read_searches(
    outline: QueryOutline, tokens: list[Token], given: Solution, *, with_label: bool
) -> list[TextSearch]:
    """Returns a search for each property named, with the `given` values for any variables."""
    is_list = tokens[0].text == "(" and tokens[-1].text == ")"
    terms = list(_terms(outline, tokens[1:-1] if is_list else tokens, given))
    roles = []
    while terms and isinstance(first := terms[0], ox.NamedNode):
        if first.value not in _ROLES:
            raise TextArgumentError(
                "it searches in skos:prefLabel, skos:altLabel and skos:hiddenLabel"
            )
        roles.append(_ROLES[first.value])
        del terms[0]
    literals = [term for term in terms if isinstance(term, ox.Literal)]
    if not literals or literals != terms:
        raise TextArgumentError(FORMS)
    words, *options = literals
    limit, language = sys.maxsize, words.language or ""
    if not language and words.datatype.value != _XSD + "string":
        raise TextArgumentError(FORMS)
    for option in options:
        if option.value.startswith("lang:"):
            # Skosmos writes lang:be* to take in be-Latn too, as the index does anyway.
            language = option.value.removeprefix("lang:").removesuffix("*")
        elif option.value.isdecimal() and limit == sys.maxsize:
            limit = int(option.value[:18])
        elif option.value:  # Skosmos gives an empty string for no language
            raise TextArgumentError(FORMS)
    plain = _plain_words(words.value)
    return [TextSearch(plain, limit, language.lower(), r, with_label) for r in roles or [""]]


def _terms(outline: QueryOutline, tokens: list[Token], given: Solution) -> Iterator[RdfTerm]:
    rest = list(tokens)
    while rest:
        token = rest.pop(0)
        if token.kind == "variable":
            yield given[token.text[1:]]
        elif token.is_iri:
            yield ox.NamedNode(outline.iri(token))
        elif token.text.isdecimal():
            yield ox.Literal(token.text, datatype=ox.NamedNode(_XSD + "integer"))
        elif token.kind == "string":
            suffix = ""
            if rest and rest[0].kind == "language":
                suffix = rest.pop(0).text
            elif rest[2:] and rest[0].text == "^":
                suffix, rest = f"^^<{outline.iri(rest[2])}>", rest[3:]
            [quad] = ox.parse(f"<a:s> <a:p> {token.text}{suffix} .", ox.RdfFormat.TURTLE)
            yield quad.object
        else:
            raise TextArgumentError(FORMS)


def _plain_words(query: str) -> str:
    """Takes the words out of a query in Lucene's syntax, where a backslash escapes an operator."""
    if operator := _OPERATOR.search(_ESCAPE.sub("_", query)):
        raise TextArgumentError(
            f"it finds all the words or their beginnings, and cannot do “{operator[0]}”"
        )
    return _ESCAPE.sub(r"\1", re.sub(r"(?<!\\ )\bAND\b(?!\\)", " ", query))


class TextMatch(NamedTuple):
    """Holds a heading that was found, and the label that matched if that was asked for."""

    uri: str
    score: float
    label: ox.Literal | None
    role: str  # of the label


TextSearcher = Callable[[TextSearch], Sequence[TextMatch]]


def has_text_query(outline: QueryOutline) -> bool:
    """Tells whether a valid query names text:query anywhere."""
    return any(is_text_query(outline, token) for token in outline.tokens)


def with_text_matches(outline: QueryOutline, search: TextSearcher, *, portable: bool) -> str:
    """Puts a table of the headings found in the place of each text:query, but for a peer's.

    A table that must be `portable` is one that an outside store can be trusted to join.
    """
    root = parse_patterns(outline)
    _TextTables(outline, search, portable).visit(root, [])
    return root.render(outline.text)


class _TextTables(NamedTuple):
    outline: QueryOutline
    search: TextSearcher
    portable: bool

    def visit(self, pattern: Pattern, constants: list[Pattern]) -> None:
        """Replaces the calls in a pattern. `constants` are the VALUES and BINDs that it follows."""
        if pattern.kind is PatternKind.TRIPLES:
            self._answer(pattern, constants)
        elif pattern.kind is not PatternKind.SERVICE:
            if pattern.kind in (PatternKind.SELECT, PatternKind.MINUS):
                constants = []
            for child in pattern.children:
                self.visit(child, constants)
                if _is_constant(child):
                    constants = [*constants, child]

    def _answer(self, triples: Pattern, constants: list[Pattern]) -> None:
        outline, tokens = self.outline, triples.tokens
        if not (calls := [token for token in tokens if is_text_query(outline, token)]):
            return
        texts = [token.text for token in tokens]
        subject = tokens[: texts.index(")") + 1] if texts[0] == "(" else tokens[:1]
        tables, rest = [], []
        for part in _properties(tokens[len(subject) :]):
            if part[0] in calls:
                calls.remove(part[0])
                try:
                    tables.append(self._table(subject, part[1:], constants))
                except TextArgumentError as error:
                    raise _misuse(outline, part[0], str(error)) from None
            else:
                rest.append(outline.text[part[0].start : part[-1].end])
        if calls or (rest and subject[1:]):
            raise _misuse(outline, (calls or tokens)[0], FORMS)
        triples.replacement = " ".join(tables) + (f" {texts[0]} {' ; '.join(rest)}" if rest else "")

    def _table(self, subject: list[Token], arguments: list[Token], constants: list[Pattern]) -> str:
        # The "[" of a [] holds the place of an output that is not wanted.
        outputs = [one for one in (subject[1:-1] if subject[1:] else subject) if one.text != "]"]
        columns = [at for at, token in enumerate(outputs) if token.kind == "variable"]
        fixed = self.outline.iri(outputs[0]) if outputs and outputs[0].is_iri else ""
        inputs = sorted(variables_in(arguments))
        names = [outputs[at].text[1:] for at in columns] + inputs
        unwanted = sum(token.text == "[" for token in outputs[1:])
        if (
            not 0 < len(outputs) <= len(_OUTPUTS)
            or len(columns) + bool(fixed) + unwanted < len(outputs)
            or len(set(names)) < len(names)
        ):
            raise TextArgumentError(FORMS)
        with_label = len(outputs) > _OUTPUTS.index("label")
        rows = []
        for given in self._values(frozenset(inputs), constants):
            searches = read_searches(self.outline, arguments, given, with_label=with_label)
            for match in self._best(searches):
                if fixed in ("", match.uri):
                    cells = _cells(match, self.outline.base)
                    rows.append(
                        [cells[at] for at in columns] + [write_term(given[n]) for n in inputs]
                    )
        # Virtuoso joins UNDEF wrongly, and so it does two VALUES on one variable.
        if self.portable and (inputs or any("UNDEF" in row for row in rows)):
            raise UnportableTableError
        if not names:
            return "{}" if rows else "{ FILTER (false) }"
        return f"{{ {write_values(names, rows)} }}"

    def _values(self, names: Variables, constants: list[Pattern]) -> list[Solution]:
        """Lists the values that the constants give to these variables."""
        if not names:
            return [{}]
        text, base = self.outline.text, self.outline.base
        groups = " ".join(f"{{ {one.render(text)} }}" for one in constants if one.possible & names)
        selected = " ".join(f"?{name}" for name in names)
        query = f"{text[: self.outline.form.start]} SELECT DISTINCT {selected} {{ {groups} }}"
        guards.check_no_calls(query, base)
        result = ox.Store().query(query, base_iri=base)
        assert isinstance(result, ox.QuerySolutions)
        rows = list(solutions_of(result))
        if missing := [name for row in rows for name in sorted(names - row.keys())]:
            raise TextArgumentError(
                f"?{missing[0]} must get its value from a VALUES, or a BIND of a constant, that"
                " stands before it"
            )
        return rows

    def _best(self, searches: list[TextSearch]) -> list[TextMatch]:
        """Merges the searches in several properties, which share one limit."""
        best: dict[object, TextMatch] = {}
        found = (match for search in searches for match in self.search(search))
        for match in sorted(found, key=lambda match: -match.score):
            label = (match.label, match.role) if searches[0].with_label else None
            best.setdefault((match.uri, label), match)
        return list(best.values())[: searches[0].limit]


def _is_constant(pattern: Pattern) -> bool:
    """Tells whether the query's text alone decides what the pattern binds."""
    if pattern.kind is PatternKind.BIND:
        uses = variables_in(pattern.tokens[:-2])
        return not (uses or pattern.children or is_volatile(pattern))
    return pattern.kind is PatternKind.VALUES


def _cells(match: TextMatch, graph: str) -> list[str]:
    """Writes a match as Jena's five outputs."""
    label = "UNDEF" if match.label is None else str(match.label)
    predicate = "UNDEF" if match.label is None else f"<{PROPERTIES[match.role]}>"
    return [f"<{match.uri}>", f'"{match.score:.6g}"^^{_FLOAT}', label, f"<{graph}>", predicate]


def is_text_query(outline: QueryOutline, token: Token) -> bool:
    if token.kind == "name" and token.text.partition(":")[0] not in outline.prefixes:
        return False
    return token.is_iri and outline.iri(token) == TEXT_QUERY


def _properties(tokens: list[Token]) -> Iterator[list[Token]]:
    """Splits what follows a subject at its semicolons."""
    part: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if depth or token.text != ";":
            part.append(token)
        elif part:
            yield part
            part = []
    if part:
        yield part


def _misuse(outline: QueryOutline, token: Token, advice: str) -> MalformedQueryError:
    return MalformedQueryError(
        f"text:query at {outline.position(token)} is not understood: {advice}"
    )

"""Answers Jena's `?s text:query "words"` from the release's search index."""

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import pyoxigraph as ox

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.sparql import guards, patterns
from belmarc_ld.sparql.errors import MalformedQueryError
from belmarc_ld.sparql.patterns import Pattern, RdfTerm, Solution, Variables, variables_in
from belmarc_ld.sparql.syntax import QueryOutline, Token

if TYPE_CHECKING:  # a worker is started for a waiting client, so it imports these when needed
    from belmarc_ld.search.searching import ScoredHeading
    from belmarc_ld.store.release import Release

TEXT_QUERY = "http://jena.apache.org/text#query"
FORMS = 'write ?s text:query "words", or (?s ?score ?label) text:query (skos:prefLabel "words" 10)'
_OUTPUTS = ("heading", "score", "label", "graph", "property")
_SKOS, _XSD = PREFIXES["skos"], PREFIXES["xsd"]
_ROLES = {f"{_SKOS}{role}Label": role for role in ("pref", "alt", "hidden")}
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
# Lucene's ways to ask for something else than all the words. Taken as words, they would mislead.
_OPERATOR = re.compile(
    r"\b(?:OR|NOT)\b|\|\||~|\^[0-9]"
    r"|(?<![^\s(])(?:[-!][\w\"(]|\*|\?\w)|\w[*?]+\w"  # exclusions and wildcards
    r"|[\[{]\S+ TO \S+[\]}]|^/.+/$"  # a range, and a regular expression
    # Fields go by name, since an id or an address has a colon too.
    r"|(?<![^\s(+])(?:\w*[Ll]abel|pref|alt|hidden|text|title|name|lang|uri|graph):"
)

Opener = Callable[[], "Release"]  # called only if there is something to search for


class TextArgumentError(Exception):
    """A text:query cannot be answered as it is written. The message says what to do."""


def is_text_query(outline: QueryOutline, token: Token) -> bool:
    """Tells whether a token is the property text:query."""
    if token.kind == "name" and token.text.partition(":")[0] not in outline.prefixes:
        return False
    return token.is_iri and outline.iri(token) == TEXT_QUERY


def has_text_query(outline: QueryOutline) -> bool:
    """Tells whether a valid query names text:query anywhere."""
    return any(is_text_query(outline, token) for token in outline.tokens)


def with_text_matches(outline: QueryOutline, release: Opener, *, portable: bool) -> str:
    """Puts a table of the headings found in the place of each text:query, but for a peer's.

    A table that must be `portable` is one that an outside store can be trusted to join.
    """
    root = patterns.parse_patterns(outline)
    _TextTables(outline, release, portable).visit(root, [])
    return root.render()


@dataclass
class _TextTables:
    outline: QueryOutline
    release: Opener
    portable: bool

    def visit(self, pattern: Pattern, constants: list[Pattern]) -> None:
        """Replaces the calls in a pattern. `constants` are the VALUES and BINDs that it follows."""
        if pattern.kind == "triples":
            self._answer(pattern, constants)
        elif pattern.kind != "service":
            if pattern.kind in ("select", "minus"):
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
        found, rest = [], []
        for part in _properties(tokens[len(subject) :]):
            if part[0] in calls:
                calls.remove(part[0])
                try:
                    found.append(self._table(subject, part[1:], constants))
                except TextArgumentError as error:
                    raise _misuse(outline, part[0], str(error)) from None
            else:
                rest.append(outline.text[part[0].start : part[-1].end])
        if calls or (rest and subject[1:]):
            raise _misuse(outline, (calls or tokens)[0], FORMS)
        triples.replacement = " ".join(found) + (f" {texts[0]} {' ; '.join(rest)}" if rest else "")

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
            values = [patterns.write_term(given[name]) for name in inputs]
            for match in self._search(list(_terms(self.outline, arguments, given)), with_label):
                uri = self.release().uris.of(match.path)
                if fixed in ("", uri):
                    cells = _cells(uri, match, self.outline.base)
                    rows.append([cells[at] for at in columns] + values)
        # Virtuoso joins UNDEF wrongly, and so it does two VALUES on one variable.
        if self.portable and (inputs or any("UNDEF" in row for row in rows)):
            raise patterns.UnportableTableError
        if not names:
            return "{}" if rows else "{ FILTER (false) }"
        return f"{{ {patterns.write_values(names, rows)} }}"

    def _values(self, names: Variables, constants: list[Pattern]) -> list[Solution]:
        """Lists the values that the constants give to these variables."""
        if not names:
            return [{}]
        base = self.outline.base
        groups = " ".join(f"{{ {one.render()} }}" for one in constants if one.possible & names)
        selected = " ".join(f"?{name}" for name in names)
        query = f"{self.outline.prologue} SELECT DISTINCT {selected} {{ {groups} }}"
        guards.check_no_calls(query, base)
        result = ox.Store().query(query, base_iri=base)
        assert isinstance(result, ox.QuerySolutions)
        rows = list(patterns.solutions_of(result))
        if missing := [name for row in rows for name in sorted(names - row.keys())]:
            raise TextArgumentError(
                f"?{missing[0]} must get its value from a VALUES, or a BIND of a constant, that"
                " stands before it"
            )
        return rows

    def _search(self, terms: list[RdfTerm], with_label: bool) -> list["ScoredHeading"]:
        """Searches in each property named, or else in all. They share one limit."""
        from belmarc_ld.search.searching import score_headings

        roles, words, limit, language = _read_arguments(terms)
        search = partial(score_headings, self.release(), words, limit, language)
        found = [one for role in roles or [""] for one in search(role=role, with_label=with_label)]
        best: dict[object, ScoredHeading] = {}
        for match in sorted(found, key=lambda match: -match.score):
            best.setdefault((match.path, match.label if with_label else None), match)
        return list(best.values())[:limit]


def _is_constant(pattern: Pattern) -> bool:
    """Tells whether the query's text alone decides what the pattern binds."""
    if pattern.kind == "bind":
        uses = variables_in(pattern.tokens[:-2])
        return not (uses or pattern.children or pattern.is_volatile())
    return pattern.kind == "values"


def _cells(uri: str, match: "ScoredHeading", graph: str) -> list[str]:
    """Writes a match as Jena's five outputs."""
    label = predicate = "UNDEF"
    if match.label:
        label = str(ox.Literal(match.label.text, language=match.label.language or None))
        predicate = f"<{_SKOS}{match.label.role}Label>"
    return [f"<{uri}>", f'"{match.score:.6g}"^^<{_XSD}float>', label, f"<{graph}>", predicate]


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


def _read_arguments(terms: list[RdfTerm]) -> tuple[list[str], str, int, str]:
    """Returns the roles of the labels to search in, the words, the limit and the language."""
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
    return roles, _plain_words(words.value), limit, language.lower()


def _terms(outline: QueryOutline, tokens: list[Token], given: Solution) -> Iterator[RdfTerm]:
    """Reads what follows text:query, with the `given` values for any variables."""
    rest = tokens[1:-1] if tokens[0].text == "(" and tokens[-1].text == ")" else list(tokens)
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

"""Rewrites the parts of a query that the store would answer wrongly as they stand."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import count, groupby, islice, pairwise, product
from typing import NamedTuple

from belmarc_ld.sparql.errors import MalformedQueryError
from belmarc_ld.sparql.patterns import (
    Pattern,
    TableWriter,
    Variables,
    parse_patterns,
    possible_in,
    variables_in,
)
from belmarc_ld.sparql.syntax import QueryOutline, Token, replace_spans
from belmarc_ld.sparql.text_query import is_text_query

_BEFORE_COMPARISON = ("(", "&", "|", ",")
_AFTER_COMPARISON = (")", "&", "|", ",", "AS")
_MOST_ALTERNATIVES = 1000
_RDF = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#{}>"
_NUMBER = re.compile(r"[+-]?([0-9]*\.?[0-9]+|[0-9]+\.(?=[eE][+-]?[0-9]))([eE][+-]?[0-9]+)?")
# The store finds this path of length zero only if it has the term.
_IN_GRAPH = "{{ {0} <urn:belmarc-ld:none>? {0} }}"


def corrected(outline: QueryOutline, ask: Callable[[str], bool]) -> QueryOutline:
    """Returns a query that the store answers as the standard says. `ask` runs an ASK there."""
    with_paths = partial(_with_standard_paths, ask=ask)
    steps = _with_caseless_languages, _with_plain_concatenations, _with_closed_scopes, with_paths
    for step in steps:
        if (text := step(outline)) != outline.text:
            outline = QueryOutline(text, outline.base)
    return outline


def without_graph_patterns(outline: QueryOutline, names: Sequence[str], *, is_default: bool) -> str:
    """Turns GRAPH patterns into patterns on the store's one graph.

    GRAPH finds the release by any of `names`, and gives a variable the first of them. Patterns
    outside GRAPH find it only if it `is_default` too.
    """
    tables = TableWriter(portable=True)

    def visit(pattern: Pattern, sees_release: bool) -> None:
        if pattern.kind == "triples" and not sees_release:
            tables.replace(pattern, [], pattern.possible)
        elif pattern.kind == "graph":
            name, group = pattern.tokens[-1], pattern.children[0]
            if not names or (name.is_iri and outline.iri(name) not in names):
                tables.replace(pattern, [], pattern.possible)
                return
            visit(group, sees_release=True)
            bound = "" if name.is_iri else f"VALUES {name.text} {{ <{names[0]}> }}"
            # The empty group keeps a FILTER inside from becoming the condition of an OPTIONAL.
            pattern.replacement = f"{{ {group.render()} {bound or '{}'} }}"
        elif pattern.kind != "service":
            for child in pattern.children:
                visit(child, sees_release)

    root = parse_patterns(outline)
    visit(root, is_default)
    return root.render()


def _with_plain_concatenations(outline: QueryOutline) -> str:
    """Joins each GROUP_CONCAT to "", which takes off the language tag that the store leaves."""
    tokens, edits = outline.tokens, []
    closing = _closing_brackets(tokens)
    for index, token in enumerate(tokens):
        is_call = token.keyword.endswith("GROUP_CONCAT") and index + 1 in closing
        if is_call and not outline.is_in_service(token):
            start, end = token.end - len("GROUP_CONCAT"), tokens[closing[index + 1]].end
            edits += [(start, start, ' CONCAT("", '), (end, end, ")")]
            if tokens[closing[index + 1] - 3].keyword != "SEPARATOR":  # Virtuoso has no default
                edits.append((end - 1, end - 1, '; SEPARATOR=" "'))
    return replace_spans(outline.text, sorted(edits))


def _with_closed_scopes(outline: QueryOutline) -> str:
    """Makes a subquery of each group through which the store would let the wrong values pass.

    It shows an EXISTS in an inner group the variables of the groups around, and it shows
    COUNT(DISTINCT *) the blank nodes of patterns and the inner nodes of paths.
    """

    def visit(pattern: Pattern, around: Variables) -> None:
        if pattern.kind in ("service", "lateral", "filter", "bind"):
            return
        for child in [pattern.where] if pattern.where else pattern.children:
            others = around | possible_in(one for one in pattern.children if one is not child)
            visit(child, others)
            if pattern.where:
                leaks = _counts_distinct_rows(pattern.tokens)
            else:
                is_inner_group = child.kind == "group" and pattern.is_joined()
                leaks = is_inner_group and bool(_used_by_exists(child) & (others - child.certain))
            if leaks:
                child.replacement = f"{{ SELECT * {child.render()} }}"

    if "EXISTS" not in outline.keywords and not _counts_distinct_rows(outline.tokens):
        return outline.text
    root = parse_patterns(outline)
    visit(root, frozenset())
    return root.render()


def _counts_distinct_rows(tokens: list[Token]) -> bool:
    return "( DISTINCT *" in " ".join(token.keyword or token.text[0] for token in tokens)


def _used_by_exists(group: Pattern) -> Variables:
    tests = (one for one in group.walk() if one.kind in ("filter", "bind") and one.children)
    return frozenset().union(*(test.mentioned() for test in tests))


def _with_caseless_languages(outline: QueryOutline) -> str:
    """Makes =, != and IN ignore case where they compare LANG(…) with a string or a variable.

    The store keeps language tags in lower case, so LANG(?label) = "be-Latn" would be false.
    A variable that only LANG(…) binds counts as the call itself.
    """
    tokens, edits = outline.tokens, {}
    closing = _closing_brackets(tokens)
    texts = [token.keyword or token.text for token in tokens] + [""] * 4
    calls = [
        _with_wrappers(texts, index, closing[index + 1], closing)
        for index, token in enumerate(tokens)
        if token.keyword == "LANG" and index + 1 in closing
    ]
    tags = _tag_variables(outline, [last for _, last in calls if texts[last + 1] == "AS"])
    uses = [(at, at) for at, one in enumerate(tokens) if variables_in([one]) & tags]
    for first, last in calls + uses:
        token = tokens[first]
        if (token.start, token.end) in edits or outline.is_in_service(token):
            continue  # it is done, or goes to a peer, which has its own way with tags
        compared = _compared_with(texts, first, last, closing)
        others = [tokens[at] for at in compared if at < len(tokens)]
        if not any(one.kind == "variable" or one.text != one.text.lower() for one in others):
            continue
        if all(one.kind in ("string", "variable") for one in others):
            end = tokens[last].end
            edits[token.start, token.start] = "LCASE("
            edits[end, end] = ")"
            for one in others:
                lowered = f"LCASE({one.text})"
                if one.kind == "variable":
                    lowered = f"COALESCE({lowered}, {one.text})"
                edits[one.start, one.end] = lowered
    return replace_spans(outline.text, ((*span, new) for span, new in sorted(edits.items())))


def _with_wrappers(
    texts: list[str], first: int, last: int, closing: dict[int, int]
) -> tuple[int, int]:
    """Widens a call to take in the brackets and the STR around it, which change nothing."""
    while closing.get(first - 1) == last + 1:
        if texts[first - 2] == "STR":
            first -= 1
        elif texts[first - 2] not in (*_BEFORE_COMPARISON, "="):
            break
        first, last = first - 1, last + 1
    return first, last


def _tag_variables(outline: QueryOutline, ends: list[int]) -> set[str]:
    """Returns the variables that are bound by nothing but the calls that end at these tokens."""
    assigned = Counter(outline.tokens[end + 2].text[1:] for end in ends)
    if not assigned:
        return set()
    try:
        bound = Counter(name for one in parse_patterns(outline).walk() for name in one.assigned())
    except MalformedQueryError:  # the engine needs fewer spaces than the tree does
        return set()
    return {name for name, times in assigned.items() if bound[name] == times}


def _compared_with(texts: list[str], first: int, last: int, closing: dict[int, int]) -> list[int]:
    """Finds the single tokens with which the call from `first` to `last` is compared."""
    if texts[first - 1] == "=" and texts[last + 1] in _AFTER_COMPARISON:
        at = first - (3 if texts[first - 2] == "!" else 2)
        return [at] if texts[at - 1] in _BEFORE_COMPARISON else []
    if texts[first - 1] not in _BEFORE_COMPARISON:
        return []
    at = last + (2 if texts[last + 1] in ("!", "NOT") else 1)
    if texts[at] == "=" and texts[at + 2] in _AFTER_COMPARISON:
        return [at + 1]
    if texts[at] == "IN" and at + 1 in closing:
        return [one for one in range(at + 2, closing[at + 1]) if texts[one] != ","]
    return []


def _closing_brackets(tokens: list[Token]) -> dict[int, int]:
    closing, opened = {}, []
    for index, token in enumerate(tokens):
        if token.text == "(":
            opened.append(index)
        elif token.text == ")" and opened:
            closing[opened.pop()] = index
    return closing


class _Step(NamedTuple):
    """Holds a part of a path that the store gets as it is: a property, or a path with * + or ?."""

    text: str
    is_inverse: bool = False
    may_be_empty: bool = False


_Path = list[list[_Step]]  # alternatives, each a sequence


class _Triple(NamedTuple):
    subject: str
    path: _Path
    object: str


class _Link(NamedTuple):
    subject: str
    step: _Step
    object: str


def _with_standard_paths(outline: QueryOutline, ask: Callable[[str], bool]) -> str:
    """Turns alternatives into a UNION, and adds the paths of length zero that the store misses.

    It gives one row where `p|q` should give two, and none for a term that is not in the graph. No
    variable is made up: the inner nodes of a path stay blank, and so cannot show in `SELECT *`.
    """
    if not _has_path_marks(outline.tokens):
        return outline.text
    root = parse_patterns(outline)
    _PathWriter(outline, ask).visit(root, in_exists=False)
    return root.render()


def has_repeated_path(outline: QueryOutline) -> bool:
    """Tells whether the query has a path with *, + or ?, outside any SERVICE."""
    if not _has_path_marks(outline.tokens, "*+?"):
        return False
    patterns = parse_patterns(outline).walk(into_services=False)
    return any(p.kind == "triples" and _has_path_marks(p.tokens, "*+?") for p in patterns)


def _has_path_marks(tokens: list[Token], marks: str = "|*?") -> bool:
    """Tells whether one of these marks follows a property or a bracket. || does not count."""
    for index, (token, mark) in enumerate(pairwise(tokens)):
        is_or = [one.text for one in tokens[index + 1 : index + 3]] == ["|", "|"]
        ends_path = token.is_iri or token.text in ("a", ")", "+")
        if ends_path and mark.text in marks and not is_or:
            return True
    return False


class _PathWriter:
    def __init__(self, outline: QueryOutline, ask: Callable[[str], bool]) -> None:
        self._outline, self._ask = outline, ask
        taken = {token.text for token in outline.tokens}
        self._labels = (f"_:b{number}" for number in count() if f"_:b{number}" not in taken)

    def visit(self, pattern: Pattern, in_exists: bool) -> None:
        if pattern.kind == "service":
            return
        # A blank node's label holds through neighbouring triples, also across a FILTER.
        parts = (child for child in pattern.children if child.kind != "filter")
        for kind, run in groupby(parts, lambda child: child.kind):
            if kind == "triples":
                self._rewrite(list(run), in_exists)
        for child in pattern.children:
            is_expression = pattern.kind in ("filter", "bind") or pattern.where not in (None, child)
            self.visit(child, in_exists or is_expression)

    def _rewrite(self, run: list[Pattern], in_exists: bool) -> None:
        if not any(_has_path_marks(one.tokens) for one in run):
            return
        labelled = {one for one in run if any(token.kind == "blank" for token in one.tokens)}
        run = [one for one in run if _has_path_marks(one.tokens) or one in labelled]
        reader = _TriplesReader(self._outline, self._labels)
        triples = [triple for one in run for triple in reader.read(one.tokens)]
        unions = [self._alternatives(joined, in_exists) for joined in _by_blank_nodes(triples)]
        if all(len(union) == 1 for union in unions):
            return
        for one in run:
            one.replacement = "{}"
        run[0].replacement = " ".join(" UNION ".join(union) for union in unions)

    def _alternatives(self, triples: list[_Triple], in_exists: bool) -> list[str]:
        """Writes a group for each way to choose among the alternatives of these triples."""
        groups = []
        for choice in _choices(triple.path for triple in triples):
            # Two groups may not share a label.
            labels = {node: next(self._labels) for node in _blank_nodes(triples)}
            links = []
            for triple, steps in zip(triples, choice, strict=True):
                nodes = [triple.subject, *islice(self._labels, len(steps) - 1), triple.object]
                nodes = [labels.get(node, node) for node in nodes]
                for step, (start, end) in zip(steps, pairwise(nodes), strict=True):
                    subject, value = (end, start) if step.is_inverse else (start, end)
                    links.append(_Link(subject, step, value))
            groups.append(" . ".join(f"{s} {step.text} {o}" for s, step, o in links))
            if all(link.step.may_be_empty for link in links):
                groups += self._outside_the_graph(links, in_exists)
        return [f"{{ {group} }}" for group in groups]

    def _outside_the_graph(self, links: list[_Link], in_exists: bool) -> Iterator[str]:
        """Yields patterns for the row in which all these links have no length, at an absent term.

        Each link needs that term at one end, since two free ends range over the graph alone.
        In EXISTS, a variable that is bound outside is such a term.
        """
        ends = list(dict.fromkeys(end for link in links for end in (link.subject, link.object)))
        in_graph = (_IN_GRAPH.format(end) for end in ends if _is_term(end))
        if any(self._ask(f"{self._outline.prologue} ASK {pattern}") for pattern in in_graph):
            return
        for free in ["", *(end for end in ends if not _is_term(end))]:
            fixed = [end for end in ends if end != free]
            if any(link.subject == link.object == free for link in links):
                continue
            if not all(_is_term(end) or (in_exists and end[0] == "?") for end in fixed):
                continue
            tests = [f"sameTerm({fixed[0]}, {end})" for end in fixed]
            tests.append("NOT EXISTS " + _IN_GRAPH.format(fixed[0]))
            if free.startswith("?"):
                test = " && ".join([f"!BOUND({free})", *tests] if in_exists else tests)
                yield f"{{ FILTER ({test}) }} BIND ({fixed[0]} AS {free})"
            else:
                yield f"FILTER ({' && '.join(tests)})"


def _is_term(node: str) -> bool:
    return not node.startswith(("?", "_:"))


def _blank_nodes(triples: list[_Triple]) -> set[str]:
    return {node for one in triples for node in (one.subject, one.object) if node.startswith("_:")}


def _by_blank_nodes(triples: list[_Triple]) -> list[list[_Triple]]:
    """Puts together the triples that blank nodes connect, since those must stay in one group."""
    groups: list[list[_Triple]] = []
    for triple in triples:
        connected = [group for group in groups if _blank_nodes(group) & _blank_nodes([triple])]
        groups = [group for group in groups if group not in connected]
        groups.append([*(one for group in connected for one in group), triple])
    return groups


def _choices(paths: Iterable[_Path]) -> list[tuple[list[_Step], ...]]:
    """Lists the ways to take one alternative of each path."""
    choices = list(islice(product(*paths), _MOST_ALTERNATIVES + 1))
    if len(choices) > _MOST_ALTERNATIVES:
        raise MalformedQueryError(
            f"a path has over {_MOST_ALTERNATIVES} ways through its alternatives: cut it into"
            " shorter paths, joined by variables"
        )
    return choices


class _TriplesReader:
    """Spells out `;`, `,`, `[…]` and lists, in a pattern that the engine has accepted."""

    def __init__(self, outline: QueryOutline, labels: Iterator[str]) -> None:
        self._outline, self._labels = outline, labels

    def read(self, tokens: list[Token]) -> list[_Triple]:
        for token in tokens:
            if token.text in ("<<", "~", "{"):
                raise MalformedQueryError(
                    f"at {self._outline.position(token)}: a path with |, * or ? cannot be answered"
                    " rightly beside a triple term or an annotation; give it a pattern of its own"
                )
        self._tokens, self._at = [*tokens, Token("end", "]", tokens[-1].end, 0)], 0
        self._triples: list[_Triple] = []
        self._properties(self._node())
        return self._triples

    def _take(self, *texts: str) -> bool:
        """Passes the next token, if it is one of these."""
        found = self._tokens[self._at].text in texts
        self._at += found
        return found

    def _text_from(self, first: int) -> str:
        return self._outline.text[self._tokens[first].start : self._tokens[self._at - 1].end]

    def _properties(self, subject: str) -> None:
        while not self._take("]"):
            if self._take(";"):
                continue
            is_search = is_text_query(self._outline, self._tokens[self._at])
            path = self._path()
            while True:
                value = self._arguments() if is_search else self._node()
                self._triples.append(_Triple(subject, path, value))
                if not self._take(","):
                    break

    def _arguments(self) -> str:
        """Reads what follows text:query, where brackets make no list."""
        first = self._at
        if not self._take("("):
            return self._node()
        while not self._take(")"):
            self._node()
        return self._text_from(first)

    def _node(self) -> str:
        if self._take("["):
            self._properties(node := next(self._labels))
            return node
        return self._list() if self._take("(") else self._term()

    def _list(self) -> str:
        if self._take(")"):
            return _RDF.format("nil")
        cell = next(self._labels)
        for name, value in (("first", self._node()), ("rest", self._list())):
            self._triples.append(_Triple(cell, [[_Step(_RDF.format(name))]], value))
        return cell

    def _term(self) -> str:
        first, token = self._at, self._tokens[self._at]
        number = _NUMBER.match(self._outline.text, token.start)
        while self._tokens[self._at].start < (number.end() if number else token.end):
            self._at += 1
        if token.kind == "string" and self._tokens[self._at].kind == "language":
            self._at += 1
        elif token.kind == "string" and [t.text for t in self._tokens[self._at :][:2]] == ["^"] * 2:
            self._at += 3
        return "?" + token.text[1:] if token.kind == "variable" else self._text_from(first)

    def _path(self) -> _Path:
        path: _Path = []
        while not path or self._take("|"):
            parts = [self._element()]
            while self._take("/"):
                parts.append(self._element())
            path += ([step for steps in choice for step in steps] for choice in _choices(parts))
        return path

    def _element(self) -> _Path:
        is_inverse, first = self._take("^"), self._at
        if self._take("!"):
            path = self._negated()
        elif self._take("("):
            path = self._path()
            self._take(")")
        else:
            path = [[_Step(self._term())]]
        if self._take("*", "?"):
            path = [[_Step(self._text_from(first), may_be_empty=True)]]
        elif self._take("+"):
            may_be_empty = any(len(steps) == 1 and steps[0].may_be_empty for steps in path)
            path = [[_Step(self._text_from(first), may_be_empty=may_be_empty)]]
        if is_inverse:
            return [[s._replace(is_inverse=not s.is_inverse) for s in way[::-1]] for way in path]
        return path

    def _negated(self) -> _Path:
        """Reads what follows !. With properties in both directions, it is two alternatives."""
        names: dict[bool, list[str]] = {}
        in_brackets = self._take("(")
        while not names or (in_brackets and self._take("|")):
            names.setdefault(self._take("^"), []).append(self._term())
        self._at += in_brackets
        return [[_Step(f"!({'|'.join(names[is_inverse])})", is_inverse)] for is_inverse in names]

"""Fetches the solutions of a query's SERVICE patterns one by one, and puts them in their place.

The engine itself never calls anybody. It would send a pattern without the values that the query
has found, and take a result that was cut off for a whole one.

A *context* of a pattern is a local pattern with this promise: a solution that is compatible with
none of the context's solutions makes no difference to the query's answer. So a SERVICE need fetch
only the solutions that agree with its context, and the query itself stays as it was written.
Leaving anything out of a context keeps the promise; it only costs more rows.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import pyoxigraph as ox

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.sparql import errors, patterns
from belmarc_ld.sparql.job import QueryDataset
from belmarc_ld.sparql.patterns import (
    NO_VARIABLES,
    Pattern,
    RdfTerm,
    Solution,
    Variables,
    certain_in,
    has_blank_node,
    possible_in,
    variables_in,
)
from belmarc_ld.sparql.remote import RemoteEndpoint
from belmarc_ld.sparql.syntax import LABEL_SERVICE, SCHEME, QueryOutline, replace_spans

BATCH_SIZE = 250
# With more values than this, the pattern may well be the smaller side. That is tried first.
MANY_VALUES = 2500
_LARGEST_FIXED_SUBQUERY = 100_000  # rows

_XSD = PREFIXES["xsd"]
# The store keeps these by value: it has 1.5 for our 1.50, which a peer would not then find.
_RESPELT_TYPES = {
    _XSD + name
    for name in ("decimal", "double", "float", "boolean", "dateTime", "time", "duration")
} | {_XSD + "dayTimeDuration", _XSD + "yearMonthDuration"}

JoinKey = tuple[RdfTerm, ...]
LimitTest = Callable[[list[Solution]], bool]


class JoinContext(NamedTuple):
    """Holds a context's text and the variables that it may bind. The empty one excludes nothing."""

    text: str = ""
    variables: Variables = NO_VARIABLES

    def joined(self, other: "JoinContext") -> "JoinContext":
        """Returns the context that demands both."""
        return JoinContext(f"{self.text} {other.text}", self.variables | other.variables)

    def projected(self, variables: Variables) -> "JoinContext":
        """Returns the context that says nothing about any other variables."""
        if self.variables <= variables:
            return self
        if not (kept := self.variables & variables):
            return JoinContext()
        return JoinContext(f"{{ {self.select(kept)} }}", kept)

    def select(self, variables: Variables) -> str:
        """Writes the query for the values of these variables."""
        names = " ".join(f"?{name}" for name in sorted(variables))
        return f"SELECT DISTINCT {names} {{ {self.text} }}"


class PatternScope(NamedTuple):
    """Holds what a pattern's surroundings mean for it."""

    context: JoinContext = JoinContext()
    around: Variables = NO_VARIABLES  # what the patterns around it may bind
    left: Variables = NO_VARIABLES  # what its filters see, as the body of an OPTIONAL or EXISTS
    substituted: Variables = NO_VARIABLES  # what an enclosing EXISTS puts values in place of
    substitutes: JoinContext = JoinContext()  # and those values
    in_named_graph: bool = False
    never_bound: Variables = NO_VARIABLES  # by any pattern, though a peer's extension may bind them


def _order_sensitive(elements: Sequence[Pattern], seen: Variables = NO_VARIABLES) -> Variables:
    """Returns the variables for which a value given beforehand does not act as a join afterwards.

    They are those that an expression, OPTIONAL or MINUS uses before it is sure to be bound.
    `seen` is what the filters of these elements can take as bound, though the elements do not.
    """
    found, bound = set[str](), NO_VARIABLES
    for element in elements:
        if element.where:  # a subquery with LIMIT or grouping is evaluated once, on its own
            if not (element.slices() or element.aggregates()):
                found |= _order_sensitive(element.where.children) & element.possible
        elif element.kind == "group":
            found |= _order_sensitive(element.children)
        elif element.kind != "filter":
            if not element.is_joined():
                found |= element.mentioned() - bound
            if element.kind != "bind":
                left = bound if element.kind == "optional" else NO_VARIABLES
                for group in element.children:
                    found |= _order_sensitive(group.children, left)
        bound |= element.certain
    for element in elements:
        if element.kind == "filter":
            found |= element.mentioned() - bound - seen
    return frozenset(found)


def _scope_of(element: Pattern, elements: list[Pattern], scope: PatternScope) -> PatternScope:
    """Returns the scope of one of a group's elements, given that of the group."""
    context = _context_of(element, elements, scope) if element.find("service") else JoinContext()
    left = possible_in(elements[: elements.index(element)])
    if element.kind == "filter":
        left = possible_in(elements) | scope.left
    elif element.is_joined() or element.kind == "minus":
        left = frozenset()
    around = scope.around | possible_in(one for one in elements if one is not element)
    inner = scope._replace(context=context, around=around, left=left)
    if element.kind in ("filter", "bind", "lateral"):
        return inner._replace(substituted=scope.substituted | left, substitutes=context)
    return inner


def _context_of(element: Pattern, elements: Sequence[Pattern], scope: PatternScope) -> JoinContext:
    """Returns the context of one of a group's elements, or of the groups that it holds."""
    if scope.in_named_graph:
        return JoinContext()
    others = [one for one in elements if one.kind != "filter"]
    before = others if element.kind == "filter" else others[: others.index(element)]
    chosen = _choose(element, before, others, scope)
    # A filter can be applied early if nothing that was left out could change what it sees.
    unsettled = possible_in(one for one in others if one not in chosen) | scope.around
    unsettled = (unsettled | scope.never_bound) - certain_in(chosen)
    filters = (one for one in elements if one.kind == "filter" and _is_repeatable(one))
    early = [one for one in filters if not one.mentioned() & unsettled]
    text = "".join(f"{one.render()} .\n" for one in chosen + early)
    context = scope.context.joined(JoinContext(f"{{ {text} }}", possible_in(chosen)))
    if element.is_joined():
        return context
    # What OPTIONAL, MINUS and EXISTS find matters wherever it fits the solution on their left,
    # whatever comes later. So only that solution's own values may narrow them.
    left = [one for one in chosen if one in before]
    elsewhere = possible_in(one for one in chosen if one not in before) | scope.context.variables
    kept = certain_in(left) | (possible_in(left) - elsewhere)
    if element.kind == "filter":
        kept |= scope.left
    return context.projected(kept)


def _choose(
    element: Pattern, before: Sequence[Pattern], others: Sequence[Pattern], scope: PatternScope
) -> list[Pattern]:
    """Chooses the elements of a context: the group's beginning, and later joins that bear on it."""
    chosen: list[Pattern] = []
    for one in before:
        if not _is_repeatable(one) or _needs_substitution([*chosen, one], scope):
            break
        chosen.append(one)
    joins = (one for one in others[len(chosen) :] if one is not element and one.is_joined())
    later = [one for one in joins if _is_repeatable(one) and not _needs_substitution([one], scope)]
    # Two parts that meet only in the SERVICE would be multiplied, so they are not both taken.
    known, wanted = possible_in(chosen) | scope.context.variables, element.mentioned()
    if not known & wanted:
        known |= next((one.possible for one in later if one.possible & wanted), NO_VARIABLES)
    while connected := [one for one in later if one not in chosen and one.possible & known]:
        chosen += connected
        known |= possible_in(connected)
    return [one for one in others if one in chosen]


def _is_repeatable(pattern: Pattern) -> bool:
    return not pattern.find("service") and not pattern.is_volatile()


def _needs_substitution(elements: Sequence[Pattern], scope: PatternScope) -> bool:
    """Tells whether elements inside EXISTS would mean something else if evaluated on their own."""
    if not scope.substituted:
        return False
    selects = (one for element in elements for one in element.walk() if one.where)
    hidden = NO_VARIABLES.union(*(select.mentioned() for select in selects))
    return bool((_order_sensitive(elements) | hidden) & scope.substituted)


class Federation:
    """Resolves the SERVICE patterns of one query.

    `select` runs a local query. `endpoint` gives the client for an allowed URL and a call that is
    silent or not, and refuses any other URL. Each step leaves a query with the same answer, so the
    steps can build on each other.
    """

    def __init__(
        self,
        outline: QueryOutline,
        tables: patterns.TableWriter,
        select: Callable[[str], Iterable[Solution]],
        endpoint: Callable[[str, bool], RemoteEndpoint],
    ) -> None:
        self._outline, self._tables = outline, tables
        self._select_locally, self._endpoint = select, endpoint
        self._root = patterns.parse_patterns(outline)
        self._variables = self._root.mentioned()

    def resolve(self) -> str:
        """Returns the query with tables where its SERVICE patterns were."""
        never_bound = self._variables.difference(*map(Pattern.assigned, self._root.walk()))
        self._visit_select(self._root, PatternScope(never_bound=never_bound))
        return self._root.render()

    def _visit(self, pattern: Pattern, scope: PatternScope) -> None:
        if pattern.kind == "service":
            self._call(pattern, scope)
        elif pattern.kind == "group":
            self._visit_group(pattern, scope)
        elif pattern.kind == "select":
            self._visit_subquery(pattern, scope)
        else:
            if pattern.kind == "graph":
                scope = scope._replace(in_named_graph=True)
            for child in pattern.children:
                self._visit(child, scope)
        pattern.update()

    def _visit_group(self, group: Pattern, scope: PatternScope) -> None:
        # What is resolved can narrow what is not, and a filter sees the whole group.
        nested = (one for one in group.children if one.children)
        for element in sorted(nested, key=lambda e: (bool(e.find("service")), e.kind == "filter")):
            inner = _scope_of(element, group.children, scope)
            is_lateral_call = element.kind == "lateral" and bool(element.find("service"))
            if is_lateral_call and _needs_substitution(element.children, inner):
                raise errors.MalformedQueryError(
                    "a LATERAL that holds a SERVICE must be a plain join"
                )
            self._visit(element, inner)
            if is_lateral_call:  # the engine takes no VALUES for an outer variable in a LATERAL
                element.replacement = element.children[0].render()

    def _visit_subquery(self, select: Pattern, scope: PatternScope) -> None:
        # Which solutions a LIMIT keeps, or a COUNT counts, depends on all of them.
        shared = select.possible & (select.where.possible if select.where else frozenset())
        is_opaque = select.slices() or select.aggregates()
        inner = scope._replace(
            context=JoinContext() if is_opaque else scope.context.projected(shared),
            left=frozenset(),
            substituted=scope.substituted & select.possible,
        )
        self._visit_select(select, inner)
        stands_alone = not (scope.substituted or scope.in_named_graph)
        if stands_alone and select.is_volatile() and self._root.find("service"):
            # Evaluated once and for all, so that the values sent are the values joined.
            rows = self._select(select.render())
            if len(kept := list(islice(rows, _LARGEST_FIXED_SUBQUERY))) < _LARGEST_FIXED_SUBQUERY:
                with suppress(patterns.UnportableTableError):
                    self._tables.replace(select, kept, select.possible)

    def _visit_select(self, select: Pattern, scope: PatternScope) -> None:
        if select.where is None:
            return
        values = [child for child in select.children if child.kind == "values"]
        # A trailing VALUES is joined after grouping, and expressions then see the groups.
        elements = [select.where] if select.aggregates() else [select.where, *values]
        self._visit(select.where, _scope_of(select.where, elements, scope))
        for group in select.children:
            if group is not select.where and group not in values:
                exists = Pattern("filter", group.source, group.start, group.end, children=[group])
                seen = [] if select.aggregates() else elements
                inner = _scope_of(exists, [*seen, exists], scope)
                everything = inner.substituted | select.possible | select.where.possible
                self._visit(group, inner._replace(substituted=everything))

    def _call(self, service: Pattern, scope: PatternScope) -> None:
        body = service.children[0]
        assigned = possible_in(body.find("bind"))
        correlated = (_order_sensitive(body.children) - assigned) & scope.substituted
        context = scope.substitutes if correlated else scope.context
        is_silent = "SILENT" in service.keywords()
        labels = _label_variables(self._outline, body) & (scope.never_bound - scope.around)
        rows: list[Solution] = []
        for url, chosen, narrowed in self._endpoints(service, context):
            endpoint = self._endpoint(url, is_silent)
            call = ServiceCall(self._outline, body, endpoint, correlated, labels)
            try:
                found = call.fetch(self._values(narrowed, call.bindable), self._limit_test(service))
            except (errors.EndpointError, errors.RejectedByEndpointError):
                if not is_silent:
                    raise
                found = [{}]
            agreeing = (r for r in found if all(r.get(n, t) == t for n, t in chosen.items()))
            rows += ({**row, **chosen} for row in agreeing)
        self._fill(service, rows)

    def _fill(self, service: Pattern, rows: list[Solution]) -> None:
        # A peer's own extension, such as a label service, may bind what the pattern does not.
        returned = frozenset().union(*rows) & self._variables
        names = service.possible | variables_in(service.tokens) | returned
        self._tables.replace(service, rows, names)

    def _limit_test(self, service: Pattern) -> LimitTest | None:
        """Returns a test of whether some of a SERVICE's rows already fill the query's LIMIT.

        There is one only where fewer rows can give nothing but fewer answers, and any will do.
        """
        root, limit = self._root, self._outline.limit()
        calls = [one for one in root.walk(into_services=False) if one.kind == "service"]
        if (
            limit is None
            or root.where is None
            or self._outline.form.keyword != "SELECT"
            or root.keywords() & {"ORDER", "OFFSET"}
            or root.aggregates()
            or root.where.is_volatile()
            or calls != [service]
            or variables_in(service.tokens)
            or not _is_only_joined(service, root.where)
        ):
            return None

        def fills_limit(rows: list[Solution]) -> bool:
            self._fill(trial := copy(service), rows)
            service.replacement = trial.replacement
            text, service.replacement = root.render(), None
            return sum(1 for _ in self._select_locally(text)) >= limit

        return fills_limit

    def _endpoints(
        self, service: Pattern, context: JoinContext
    ) -> Iterator[tuple[str, Solution, JoinContext]]:
        """Yields each endpoint to call, the binding that chose it, and the context for it."""
        target = service.tokens[-1]
        if target.kind != "variable":
            yield self._outline.iri(target), {}, context
            return
        name = target.text[1:]
        rows = list(self._values(context, frozenset({name})))
        urls = [term.value for row in rows if isinstance(term := row.get(name), ox.NamedNode)]
        if len(urls) < len(rows):
            raise errors.MalformedQueryError(
                f"SERVICE {target.text} needs an IRI in {target.text} from the patterns before it"
            )
        for url in urls:
            self._endpoint(url, False)  # none is called unless all are allowed
        for url, row in zip(urls, rows, strict=True):
            only = JoinContext(f"VALUES ?{name} {{ <{url}> }}", frozenset({name}))
            yield url, row, context.joined(only)

    def _values(self, context: JoinContext, variables: Variables) -> Iterable[Solution]:
        shared = context.variables & variables
        return self._select(context.select(shared)) if shared else [{}]

    def _select(self, query: str) -> Iterable[Solution]:
        return self._select_locally(self._outline.prologue + query)


def _is_only_joined(service: Pattern, pattern: Pattern) -> bool:
    """Tells whether nothing but groups and unions stand between a pattern and this SERVICE."""
    return pattern is service or (
        pattern.kind in ("group", "union")
        and any(_is_only_joined(service, child) for child in pattern.children)
    )


def _label_variables(outline: QueryOutline, body: Pattern) -> Variables:
    """Returns the variables, such as ?itemLabel, that a label service in this pattern could bind.

    It binds them only if they are selected by name, and never for `SELECT *`.
    """
    targets = (one.tokens[-1] for one in body.find("service"))
    if not any(target.is_iri and outline.iri(target) == LABEL_SERVICE for target in targets):
        return frozenset()
    suffixes = "Label", "AltLabel", "Description"
    return frozenset(name + suffix for name in body.possible for suffix in suffixes)


@dataclass
class ServiceCall:
    """Asks an endpoint for one pattern."""

    outline: QueryOutline
    body: Pattern
    endpoint: RemoteEndpoint
    correlated: Variables  # whose values from an enclosing EXISTS change what the pattern means
    labels: Variables  # that the pattern lacks, but that the endpoint binds when they are asked for

    @cached_property
    def bindable(self) -> Variables:
        """Gives the variables to send: the correlated, and those for which that acts as a join."""
        body = self.body
        if any(one.slices() or one.aggregates() for one in body.walk()):
            return self.correlated
        # Virtuoso joins two VALUES on one variable wrongly, and one is narrow enough.
        listed = possible_in(body.find("values"))
        return self.correlated | (body.certain - _order_sensitive(body.children) - listed)

    def fetch(self, values: Iterable[Solution], suffice: LimitTest | None) -> list[Solution]:
        """Returns all the pattern's solutions that agree with any of the values, and maybe more.

        It stops early if those found so far `suffice`, which is asked after 1, 2, 4… batches.
        """
        values = iter(values)
        rows = list(islice(values, MANY_VALUES + 1))
        if not rows:
            return []
        if not self._names(rows):
            return self._ask()
        if len(rows) > MANY_VALUES and not self.correlated:
            with suppress(errors.EndpointError):
                if len(whole := self._ask(modifier=f"LIMIT {MANY_VALUES}")) < MANY_VALUES:
                    return whole
        rows += values
        # No peer has our blank nodes.
        certain = self.body.certain
        rows = [r for r in rows if not any(has_blank_node(r[n]) for n in r.keys() & certain)]
        if not rows:  # the call is still made, since under SILENT a failure keeps them all
            return self._ask(modifier="LIMIT 0")
        self._check_correlated(rows)
        if not (names := self._names(rows)):
            return self._ask()
        keys = list(dict.fromkeys(tuple(row[name] for name in names) for row in rows))
        answers: list[list[Solution]] = []
        for number, start in enumerate(range(0, len(keys), BATCH_SIZE), 1):
            answers += self._ask_batch(names, keys[start : start + BATCH_SIZE])
            # A label names a blank node in one answer only, so two answers cannot be joined.
            if sum(map(_has_blank_nodes, answers)) > 1:
                return self._ask(names, _spelt(keys)) if self.correlated else self._ask()
            is_time_to_ask = number.bit_count() == 1 and start + BATCH_SIZE < len(keys)
            if suffice and is_time_to_ask and suffice(_merged(answers)):
                break
        return _merged(answers)

    def _check_correlated(self, rows: Sequence[Solution]) -> None:
        for name in sorted(self.correlated):
            if any(name not in row or has_blank_node(row[name]) for row in rows):
                raise errors.MalformedQueryError(
                    f"a SERVICE inside EXISTS needs the value of ?{name} from outside, which may"
                    f" be unbound or a blank node; move what uses ?{name} out of the SERVICE"
                )

    def _names(self, rows: Sequence[Solution]) -> list[str]:
        """Returns the variables that have a value in every row, and one that can be sent."""
        return sorted(
            name
            for name in self.bindable
            if name in self.correlated or all(_keeps_its_spelling(row.get(name)) for row in rows)
        )

    def _ask_batch(self, names: list[str], keys: list[JoinKey]) -> list[list[Solution]]:
        """Returns the answers for these values: one, unless they have a second spelling."""
        try:
            usual = _spelt(keys)
            answers = [self._ask(names, usual)]
            other = _spelt(keys, other_way=True, types_strings=self.endpoint.is_virtuoso)
            if other := [row for row, first in zip(other, usual, strict=True) if row != first]:
                answers.append(self._ask(names, other))
        except errors.ResultCutOffError:
            if len(keys) == 1:
                raise
            half = len(keys) // 2
            return self._ask_batch(names, keys[:half]) + self._ask_batch(names, keys[half:])
        if any(name not in row for answer in answers for row in answer for name in names):
            raise self.endpoint.unreadable()
        return answers

    def _ask(
        self, names: Sequence[str] = (), rows: Sequence[Sequence[str]] = (), modifier: str = ""
    ) -> list[Solution]:
        selected = "*"
        if self.labels:
            wanted = self.body.possible | self.labels | set(names)
            selected = " ".join(f"?{name}" for name in sorted(wanted))
        query = f"SELECT {selected} WHERE {self._bound_pattern(names, rows)} {modifier}"
        outline = QueryOutline(self._prologue() + query, self.outline.declared_base)
        result = self.endpoint.ask(outline, QueryDataset())
        if not isinstance(result, ox.QuerySolutions):
            raise self.endpoint.unreadable()
        renamed: dict[RdfTerm, RdfTerm] = {}
        try:
            return [
                {name: _with_own_blank_nodes(term, renamed) for name, term in row.items()}
                for row in patterns.solutions_of(result)
            ]
        except SyntaxError:
            raise self.endpoint.unreadable() from None

    def _bound_pattern(self, names: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        """Writes the pattern with VALUES first, and also in each group that EXISTS would change."""
        body, edits = self.body, []
        for group, wanted in [(body, frozenset(names)), *_groups_using(body, self.correlated)]:
            if not wanted:
                continue
            columns = [index for index, name in enumerate(names) if name in wanted]
            distinct = dict.fromkeys(tuple(row[index] for index in columns) for row in rows)
            values = patterns.write_values([names[index] for index in columns], distinct)
            start, end = group.start + 1 - body.start, group.end - 1 - body.start
            if any(child.kind == "select" for child in group.children):
                edits += [(start, start, f" {values} {{"), (end, end, "} ")]
            else:
                edits.append((start, start, f" {values} "))
        return replace_spans(self.outline.text[body.start : body.end], sorted(edits))

    def _prologue(self) -> str:
        """Declares the prefixes that the pattern has, and the base if it has a relative IRI."""
        outline, text = self.outline, self.outline.text[self.body.start : self.body.end]
        lines = [f"PREFIX {p}: <{iri}>\n" for p, iri in outline.prefixes.items() if f"{p}:" in text]
        for token in (token for one in self.body.walk() for token in one.tokens):
            is_relative = token.kind == "iri" and not SCHEME.match(token.text, 1)
            if is_relative or token.keyword in ("IRI", "URI"):
                return f"BASE <{outline.declared_base}>\n" + "".join(lines)
        return "".join(lines)


def _groups_using(pattern: Pattern, variables: Variables) -> Iterator[tuple[Pattern, Variables]]:
    """Yields the groups inside a pattern, each with those of the variables that reach into it."""
    if pattern.slices() or pattern.aggregates():
        return
    if pattern.where:
        variables &= pattern.possible
    for child in pattern.children:
        if child.kind == "group":
            yield child, child.mentioned() & variables
        yield from _groups_using(child, variables)


def _keeps_its_spelling(term: RdfTerm | None) -> bool:
    if isinstance(term, ox.Literal):
        return term.datatype.value not in _RESPELT_TYPES and term.direction is None
    return isinstance(term, ox.NamedNode | ox.BlankNode)


def _spelt(
    keys: Iterable[JoinKey], *, other_way: bool = False, types_strings: bool = False
) -> list[list[str]]:
    """Writes values as a peer is likely to hold them, or in the other way that means the same.

    Our store has be-latn for be-Latn, which some peers tell apart. Virtuoso also tells a string
    from the same string with the type xsd:string.
    """

    def spell(term: RdfTerm) -> str:
        if isinstance(term, ox.Literal):
            if term.language and term.direction is None and not other_way:
                return f"{ox.Literal(term.value)}@{_usual_case(term.language)}"
            if types_strings and term.datatype.value == _XSD + "string":
                return f"{term}^^{term.datatype}"
        return patterns.write_term(term)

    return [[spell(term) for term in key] for key in keys]


def _usual_case(tag: str) -> str:
    """Writes a tag as BCP 47 does: a script with a capital, and a region all in capitals."""
    main, private = re.split(r"(?=-\w-)|$", tag, maxsplit=1)
    first, *rest = main.split("-")
    cased = (p.upper() if len(p) == 2 else p.capitalize() if len(p) == 4 else p for p in rest)
    return "-".join([first, *cased]) + private


def _with_own_blank_nodes(term: RdfTerm, renamed: dict[RdfTerm, RdfTerm]) -> RdfTerm:
    """Renames an answer's blank nodes, whose labels another answer may use for others."""
    if isinstance(term, ox.Triple):
        subject, value = (_with_own_blank_nodes(t, renamed) for t in (term.subject, term.object))
        assert not isinstance(subject, ox.Literal)
        return ox.Triple(subject, term.predicate, value)
    return renamed.setdefault(term, ox.BlankNode()) if isinstance(term, ox.BlankNode) else term


def _has_blank_nodes(rows: Iterable[Solution]) -> bool:
    return any(has_blank_node(term) for row in rows for term in row.values())


def _merged(answers: Iterable[list[Solution]]) -> list[Solution]:
    """Puts answers together. Two share a row only if the peer takes two values sent for one."""
    merged = Counter[frozenset[tuple[str, RdfTerm]]]()
    for rows in answers:
        for row, count in Counter(frozenset(row.items()) for row in rows).items():
            merged[row] = max(merged[row], count)
    return [dict(row) for row in merged.elements()]

"""Works out which values the rest of a query can give to a SERVICE.

A *context* of a pattern is a local pattern with this promise: a solution that is compatible with
none of the context's solutions makes no difference to the query's answer. So a SERVICE need fetch
only the solutions that agree with its context, and the query itself stays as it was written.
Leaving anything out of a context keeps the promise; it only costs more rows.
"""

from collections.abc import Sequence
from typing import NamedTuple

from belmarc_ld.sparql.patterns import NO_VARIABLES, Pattern, Variables, certain_in, possible_in

_VOLATILE = {"RAND", "NOW", "UUID", "STRUUID", "BNODE", "SAMPLE", "GROUP_CONCAT", "REDUCED"}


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


def is_joined(pattern: Pattern) -> bool:
    """Tells whether a group joins this element to the others, so that its place does not matter."""
    return pattern.kind not in ("optional", "minus", "lateral", "filter", "bind")


def is_volatile(pattern: Pattern) -> bool:
    """Tells whether the pattern could give other solutions if it were evaluated again."""
    return any(one.slices() or one.keywords() & _VOLATILE for one in pattern.walk())


def order_sensitive(elements: Sequence[Pattern], seen: Variables = NO_VARIABLES) -> Variables:
    """Returns the variables for which a value given beforehand does not act as a join afterwards.

    They are those that an expression, OPTIONAL or MINUS uses before it is sure to be bound.
    `seen` is what the filters of these elements can take as bound, though the elements do not.
    """
    found, bound = set[str](), NO_VARIABLES
    for element in elements:
        if element.where:  # a subquery with LIMIT or grouping is evaluated once, on its own
            if not (element.slices() or element.aggregates()):
                found |= order_sensitive(element.where.children) & element.possible
        elif element.kind == "group":
            found |= order_sensitive(element.children)
        elif element.kind != "filter":
            if not is_joined(element):
                found |= element.mentioned() - bound
            if element.kind != "bind":
                left = bound if element.kind == "optional" else NO_VARIABLES
                for group in element.children:
                    found |= order_sensitive(group.children, left)
        bound |= element.certain
    for element in elements:
        if element.kind == "filter":
            found |= element.mentioned() - bound - seen
    return frozenset(found)


def context_of(
    element: Pattern, elements: Sequence[Pattern], scope: PatternScope, source: str
) -> JoinContext:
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
    text = "".join(f"{_as_element(one, source)} .\n" for one in chosen + early)
    context = scope.context.joined(JoinContext(f"{{ {text} }}", possible_in(chosen)))
    if is_joined(element):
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
        if not _is_repeatable(one) or needs_substitution([*chosen, one], scope):
            break
        chosen.append(one)
    joins = (one for one in others[len(chosen) :] if one is not element and is_joined(one))
    later = [one for one in joins if _is_repeatable(one) and not needs_substitution([one], scope)]
    # Two parts that meet only in the SERVICE would be multiplied, so they are not both taken.
    known, wanted = possible_in(chosen) | scope.context.variables, element.mentioned()
    if not known & wanted:
        known |= next((one.possible for one in later if one.possible & wanted), NO_VARIABLES)
    while connected := [one for one in later if one not in chosen and one.possible & known]:
        chosen += connected
        known |= possible_in(connected)
    return [one for one in others if one in chosen]


def _is_repeatable(pattern: Pattern) -> bool:
    return not pattern.find("service") and not is_volatile(pattern)


def needs_substitution(elements: Sequence[Pattern], scope: PatternScope) -> bool:
    """Tells whether elements inside EXISTS would mean something else if evaluated on their own."""
    if not scope.substituted:
        return False
    selects = (one for element in elements for one in element.walk() if one.where)
    hidden = NO_VARIABLES.union(*(select.mentioned() for select in selects))
    return bool((order_sensitive(elements) | hidden) & scope.substituted)


def _as_element(pattern: Pattern, source: str) -> str:
    text = pattern.render(source)
    return f"{{ {text} }}" if pattern.kind == "select" else text

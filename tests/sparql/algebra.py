"""Section 18.5 of SPARQL 1.1, written out for the queries of `random_queries`.

Oxigraph lets a variable of an outer group leak into some inner filters. Where it disagrees with
our answer, this decides.
"""

from collections import Counter

import pyoxigraph as ox

from belmarc_ld.sparql.patterns import parse_patterns
from belmarc_ld.sparql.syntax import QueryOutline


def evaluate(query, store):
    """The solutions, as dicts of terms in N-Triples. GRAPH chooses among the store's graphs."""
    root = parse_patterns(QueryOutline(query, "a:"))
    return Evaluation(store, "", {}).select(root)


def compatible(left, right):
    return all(left[name] == right[name] for name in left.keys() & right.keys())


def join(lefts, rights):
    return [left | right for left in lefts for right in rights if compatible(left, right)]


class Evaluation:
    """`given` holds the values that EXISTS has put in the place of variables."""

    def __init__(self, store, graph, given):
        self.store, self.graph, self.given = store, graph, given

    def inside(self, graph=None, given=None):
        given = self.given if given is None else given
        return Evaluation(self.store, graph or self.graph, given)

    def group(self, group, *, filtered=True):
        rows = [{}]
        for part in group.children:
            if part.kind == "optional":
                body = part.children[0]
                rights = self.group(body, filtered=False)
                rows = [r for row in rows for r in self.passing(body, join([row], rights)) or [row]]
            elif part.kind == "minus":
                rights = self.group(part.children[0])
                rows = [
                    row
                    for row in rows
                    if not any(row.keys() & r.keys() and compatible(row, r) for r in rights)
                ]
            elif part.kind == "bind":
                old, new = (token.text for token in part.tokens if token.kind == "variable")
                values = [(self.given | row).get(old) for row in rows]
                rows = [r | {new: v} if v else r for r, v in zip(rows, values, strict=True)]
            elif part.kind != "filter":
                rows = join(rows, self.joined(part))
        return self.passing(group, rows) if filtered else rows

    def joined(self, part):
        if part.kind in ("group", "union"):
            groups = [part] if part.kind == "group" else part.children
            return [row for group in groups for row in self.group(group)]
        if part.kind == "graph":
            return self.inside(graph=part.tokens[-1].text).group(part.children[0])
        if part.kind == "select":
            return self.select(part)
        dataset = f"FROM {self.graph}" if self.graph else ""
        found = self.store.query(f"SELECT * {dataset} {{ {part.render()} }}")
        rows = [
            {str(v): str(row[v]) for v in found.variables if row[v] is not None} for row in found
        ]
        return [row for row in rows if compatible(row, self.given)]

    def passing(self, group, rows):
        filters = [part for part in group.children if part.kind == "filter"]
        return [row for row in rows if all(self.holds(one, self.given | row) for one in filters)]

    def holds(self, test, row):
        words = test.keywords()
        negated = "NOT" in words or any(token.text == "!" for token in test.tokens)
        values = [row.get(token.text) for token in test.tokens if token.kind == "variable"]
        if "EXISTS" in words:
            return bool(self.inside(given=row).group(test.children[0])) != negated
        if "BOUND" in words:
            return bool(values[0]) != negated
        if not all(values):
            return False
        return values[0].startswith("<") if "ISIRI" in words else values[0] != values[1]

    def select(self, select):
        names = [token.text for token in select.tokens if token.kind == "variable"]
        given = {name: value for name, value in self.given.items() if name in names}
        rows = self.inside(given=given).group(select.where)
        for values in select.children[1:]:
            rows = join(rows, self.joined(values))
        if not names:
            return rows
        if select.aggregates():
            counts = Counter(row.get(names[0]) for row in rows).items()
            rows = [{names[0]: key, names[1]: str(ox.Literal(count))} for key, count in counts]
        rows = [{name: row[name] for name in names if row.get(name)} for row in rows]
        if "DISTINCT" in select.keywords():
            rows = [dict(row) for row in {frozenset(row.items()) for row in rows}]
        return sorted(rows, key=str)[:2] if select.slices() else rows

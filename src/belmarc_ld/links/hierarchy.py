"""Finds cycles, ancestors and groups among numbered headings, in time linear in their links."""

from array import array
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping


class Hierarchy:
    """Answers which headings are above which.

    One depth-first walk (Tarjan's) numbers the headings so that few questions need a search.
    Headings on a cycle share a number. All numbers from `first` up to a heading's own are its
    descendants, and none below `lowest` is.
    """

    def __init__(self, links: Iterable[tuple[int, int]]) -> None:
        """Number the headings. `links` are pairs of a heading and one of its broader headings."""
        self.parents: dict[int, list[int]] = {}
        children: defaultdict[int, list[int]] = defaultdict(list)
        for child, parent in links:
            self.parents.setdefault(child, []).append(parent)
            children[parent].append(child)
        self._number: dict[int, int] = {}
        self._first: list[int] = []
        self._lowest: list[int] = []
        self._components: dict[int, list[int]] = {}
        below = dict(children)
        for roots_only in (True, False):
            for node in below:
                if node not in self._number and not (roots_only and node in self.parents):
                    self._walk(node, below)

    def is_ancestor(self, upper: int, lower: int) -> bool:
        """Tells whether one or more broader links lead from `lower` to `upper`."""
        top, number = self._number.get(upper), self._number
        if top is None or lower not in number:
            return False
        if number[lower] == top:
            return top in self._components
        first, lowest = self._first[top], self._lowest[top]
        waiting, seen = [lower], {lower}
        while waiting:
            node = waiting.pop()
            if first <= number[node] <= top:
                return True
            if lowest <= number[node] < first:
                unseen = [parent for parent in self.parents.get(node, ()) if parent not in seen]
                seen.update(unseen)
                waiting += unseen
        return False

    def are_in_line(self, one: int, other: int) -> bool:
        """Tells whether either of two headings is above the other."""
        return self.is_ancestor(one, other) or self.is_ancestor(other, one)

    def on_cycle(self, node: int) -> bool:
        """Tells whether a heading is its own ancestor."""
        return self._number.get(node) in self._components

    def strongly_connected_components(self) -> Iterator[list[int]]:
        """Yields each set of headings that are all one another's ancestors."""
        return iter(self._components.values())

    def cycle(self, start: int) -> list[int]:
        """Finds a shortest path of broader links from a heading on a cycle back to it."""
        came_from: dict[int, int] = {}
        waiting = deque([start])
        while start not in came_from:
            node = waiting.popleft()
            for parent in self.parents[node]:
                if parent not in came_from and self._number[parent] == self._number[start]:
                    came_from[parent] = node
                    waiting.append(parent)
        path = [start, came_from[start]]
        while path[-1] != start:
            path.append(came_from[path[-1]])
        return path[::-1]

    def _walk(self, root: int, children: dict[int, list[int]]) -> None:
        number = self._number
        place = {root: 0}  # in `open_nodes`
        open_nodes, reach = [root], [0]
        path = [(root, iter(children[root]), len(self._first))]
        while path:
            node, remaining, first = path[-1]
            for child in remaining:
                if child in place:
                    reach[-1] = min(reach[-1], place[child])
                elif child not in number:
                    place[child] = len(open_nodes)
                    reach.append(len(open_nodes))
                    open_nodes.append(child)
                    path.append((child, iter(children.get(child, ())), len(self._first)))
                    break
            else:
                path.pop()
                earliest = reach.pop()
                if earliest < place[node]:
                    reach[-1] = min(reach[-1], earliest)
                    continue
                members = open_nodes[earliest:]
                del open_nodes[earliest:]
                for member in members:
                    del place[member]
                self._close(members, first, children)

    def _close(self, members: list[int], first: int, children: dict[int, list[int]]) -> None:
        own = len(self._first)
        self._number.update(dict.fromkeys(members, own))
        self._first.append(first)
        self._lowest.append(first)
        for member in members:
            for child in children.get(member, ()):
                self._lowest[own] = min(self._lowest[own], self._lowest[self._number[child]])
        if len(members) > 1:
            self._components[own] = members


def groups(size: int, pairs: Iterable[tuple[int, int]]) -> "array[int]":
    """Joins the pairs by union-find, and returns the lowest row id in each heading's group."""
    root = array("q", range(size + 1))

    def find(row_id: int) -> int:
        while root[row_id] != row_id:
            root[row_id] = root[root[row_id]]
            row_id = root[row_id]
        return row_id

    for one, other in pairs:
        one, other = find(one), find(other)
        root[max(one, other)] = min(one, other)
    for row_id in range(len(root)):  # a root is lower than its members, so it is already final
        root[row_id] = root[root[row_id]]
    return root


def reached(starts: Iterable[int], steps: Mapping[int, list[int]]) -> dict[int, int]:
    """Finds all that one or more steps lead to, each with the first start that leads there."""
    found: dict[int, int] = {}
    for start in starts:
        waiting = [start]
        while waiting:
            for node in steps.get(waiting.pop(), ()):
                if node not in found:
                    found[node] = start
                    waiting.append(node)
    return found

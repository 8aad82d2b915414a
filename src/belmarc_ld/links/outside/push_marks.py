"""Tells a site when the graph in its outside store may be incomplete.

Virtuoso shows readers a MOVE or an update that is half done. So `push` marks the graph as begun
before it changes it, and as done only when it has checked the result. The site takes the store's
answer only if the marks were the same before and after it, and none said "begun". The marks are
in the store, where they outlast a killed push and are seen from any machine.
"""

BEGUN, DONE = "begun ", "done "  # each followed by the id of a push
_MARKS = "urn:belmarc-ld:marks"  # the graph that holds them, and their property


def query(graph: str) -> str:
    """Writes the query for the marks of a graph."""
    return f"SELECT ?mark WHERE {_pattern(graph, '?mark')}"


def begin(graph: str, push_id: str) -> str:
    """Writes the update that puts this push's mark in the place of all others."""
    others = _pattern(graph, "?mark")
    return (
        f"INSERT DATA {_pattern(graph, repr(BEGUN + push_id))} ;"
        f" DELETE {others} WHERE {{ {others} FILTER (STR(?mark) != {BEGUN + push_id!r}) }}"
    )


def end(graph: str, push_id: str) -> str:
    """Writes the update that marks this push as done. That of a later push stays as it is."""
    return (
        f"INSERT DATA {_pattern(graph, repr(DONE + push_id))} ;"
        f" DELETE DATA {_pattern(graph, repr(BEGUN + push_id))}"
    )


def _pattern(graph: str, mark: str) -> str:
    return f"{{ GRAPH <{_MARKS}> {{ <{graph}> <{_MARKS}> {mark} }} }}"

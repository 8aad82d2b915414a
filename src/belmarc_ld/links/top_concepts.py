"""Chooses the top concepts of each scheme, from which its whole hierarchy can be reached."""

import sqlite3

from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.mapping.model import Relation


def mark_top_concepts(
    db: sqlite3.Connection, edges: str = "edge", tops: str = "top", other_schemes: str = ""
) -> None:
    """Fills the table `tops` with the headings of a hierarchy that have no parent in their scheme.

    A parent that is only cited, or is in another scheme, leads nobody to its children. A cycle
    with nothing above it is entered at its first member by path. The table `other_schemes` gives
    concepts a scheme beside their own.
    """
    db.execute(
        """CREATE TEMP TABLE member (row_id INTEGER, scheme TEXT, PRIMARY KEY (row_id, scheme))
           WITHOUT ROWID"""
    )
    db.execute(
        f"""INSERT INTO member
            SELECT row_id, scheme FROM heading WHERE record_type = 'authority' AND row_id IN (
                SELECT source FROM {edges}
                WHERE relation IN ({Relation.BROADER}, {Relation.NARROWER}))"""
    )
    if other_schemes:
        db.execute(
            f"""INSERT OR IGNORE INTO member SELECT row_id, scheme FROM {other_schemes}
                WHERE row_id IN (SELECT row_id FROM member)"""
        )
    parents = f"""{edges} e CROSS JOIN member p
                  WHERE (e.source, e.relation) = (m.row_id, {Relation.BROADER})
                    AND (p.row_id, p.scheme) = (e.target, m.scheme)"""
    add = f"INSERT INTO {tops} (row_id, scheme)"
    db.execute(f"{add} SELECT * FROM member m WHERE NOT EXISTS (SELECT 1 FROM {parents})")
    above_branches: dict[str, list[tuple[int, int]]] = {}  # a leaf is on no cycle
    for scheme, child, parent in db.execute(
        f"""SELECT m.scheme, m.row_id, p.row_id FROM member m CROSS JOIN {parents} AND EXISTS (
                SELECT 1 FROM {edges} WHERE (source, relation) = (m.row_id, {Relation.NARROWER}))"""
    ):
        above_branches.setdefault(scheme, []).append((child, parent))
    path = "SELECT path FROM heading WHERE row_id = ?"
    for scheme, links in above_branches.items():
        hierarchy = Hierarchy(links)
        for cycle in map(set, hierarchy.strongly_connected_components()):
            if all(cycle.issuperset(hierarchy.parents[row_id]) for row_id in cycle):
                first = min(cycle, key=lambda row_id: db.execute(path, (row_id,)).fetchone())
                db.execute(f"{add} VALUES (?, ?)", (first, scheme))
    db.execute("DROP TABLE member")

"""Checks the hierarchy for cycles, short cuts, changes of language, and headings outside it."""

from collections.abc import Iterator

from belmarc_ld.links.hierarchy import Hierarchy, reached
from belmarc_ld.links.queries import QUOTED_HEADINGS, STATED_BACK, in_use, quoted
from belmarc_ld.mapping.model import SEMANTIC_RELATIONS, Relation
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.databases import LISTED, json_list, sql_list
from belmarc_ld.store.tables import Origin
from belmarc_ld.store.work_database import WorkDatabase

_LONGEST_PATH = 20  # headings of a cycle that a message names
_FEW_PARENTS = 50  # up to this many are compared in pairs; more are covered by one walk upwards


def check_hierarchy(work_db: WorkDatabase, hierarchy: Hierarchy) -> None:
    """Adds the findings about broader and narrower links."""
    for members in hierarchy.strongly_connected_components():
        _report_cycle(work_db, hierarchy.cycle(min(members)))
    for child, parents in hierarchy.parents.items():
        if len(parents) > 1 and not hierarchy.on_cycle(child):
            for upper, lower in _short_cuts(hierarchy, parents):
                target, through = work_db.heading(upper).label, work_db.heading(lower).label
                details = {"target": target, "through": through}
                _report_link(work_db, "redundant-broader", child, upper, details)
    _check_languages(work_db)
    _check_orphans(work_db)


def _report_link(
    work_db: WorkDatabase, code: str, child: int, parent: int, details: dict[str, str]
) -> None:
    """Reports at the field that states the link: the child's, or failing that the parent's."""
    query = "SELECT tag, field_index FROM stated WHERE (source, target, relation) = (?, ?, ?)"
    details = {"heading": work_db.heading(child).label, **details}
    for link in ((child, parent, Relation.BROADER), (parent, child, Relation.NARROWER)):
        if field := work_db.db.execute(query, link).fetchone():
            if (row := work_db.heading(link[0])).origin == Origin.RECORD:
                work_db.add_finding(row, RawFinding(code, details, *field))
            return


def _report_cycle(work_db: WorkDatabase, path: list[int]) -> None:
    labels = [row.label or row.id for row in map(work_db.heading, path[:_LONGEST_PATH])]
    if len(path) > _LONGEST_PATH:
        labels += [f"… ({len(path) - 1})", labels[0]]
    _report_link(work_db, "hierarchy-cycle", path[0], path[1], {"path": " → ".join(labels)})


def _short_cuts(hierarchy: Hierarchy, parents: list[int]) -> Iterator[tuple[int, int]]:
    """Yields each parent that is above another, with that other."""
    # On a cycle everything is above everything, and the cycle is the thing to correct.
    uppers = [parent for parent in parents if not hierarchy.on_cycle(parent)]
    if len(parents) <= _FEW_PARENTS:
        for upper in uppers:
            lower = next((one for one in parents if hierarchy.is_ancestor(upper, one)), None)
            if lower is not None:
                yield upper, lower
        return
    reached_from = reached(parents, hierarchy.parents)
    yield from ((upper, reached_from[upper]) for upper in uppers if upper in reached_from)


def _check_languages(work_db: WorkDatabase) -> None:
    """Compares the records' languages, since a heading itself may be foreign, as OPAC is."""
    pairs = f"""SELECT * FROM stated a WHERE relation = {Relation.BROADER}
                OR relation = {Relation.NARROWER} AND NOT {STATED_BACK}"""
    languages = "s.cataloguing AS language, t.cataloguing AS target_language"
    work_db.report(
        "hierarchy-crosses-languages",
        f"""{quoted(pairs, languages)} WHERE s.cataloguing != t.cataloguing
            AND '' NOT IN (s.cataloguing, t.cataloguing) AND {in_use("s")} AND {in_use("t")}""",
    )


def _check_orphans(work_db: WorkDatabase) -> None:
    """Reports terms with no link. Names stand alone, as do the terms of a foreign flat list."""
    semantic = f"relation IN {sql_list(SEMANTIC_RELATIONS - {Relation.PARALLEL})}"
    linked = f"EXISTS (SELECT 1 FROM edge WHERE source = h.row_id AND {semantic})"
    terms = f"h.mads_class IN ('Topic', 'GenreForm') AND {in_use('h')}"
    with_links = work_db.schemes_with("linked", f"NOT national AND {terms} AND {linked}")
    work_db.report(
        "orphan",
        f"""{QUOTED_HEADINGS} WHERE {terms} AND NOT {linked}
              AND row_id NOT IN (SELECT target FROM meant WHERE {semantic})
              AND row_id NOT IN (SELECT source FROM link WHERE {semantic})
              AND (national OR scheme IN {LISTED})""",
        json_list(with_links),
    )

"""Checks the rules that need the whole file, on the tables of the work database."""

from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.links.queries import heading_tag
from belmarc_ld.shapes.rules.links.hierarchies import check_hierarchy
from belmarc_ld.shapes.rules.links.labels import check_labels
from belmarc_ld.shapes.rules.links.parallels import check_parallels
from belmarc_ld.shapes.rules.links.tracings import check_tracings
from belmarc_ld.store.work_database import WorkDatabase


def check_file(work_db: WorkDatabase, hierarchy: Hierarchy) -> None:
    """Adds the findings about links, hierarchies, parallels and labels."""
    work_db.db.create_function("heading_tag", 2, heading_tag, deterministic=True)
    check_tracings(work_db)  # first, since the others read its tables
    check_hierarchy(work_db, hierarchy)
    check_parallels(work_db)
    check_labels(work_db)

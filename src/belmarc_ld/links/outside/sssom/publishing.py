"""Resolves the mappings of a run to its headings, and publishes those that are sound."""

import logging
from collections.abc import Iterable, Iterator
from itertools import islice

from belmarc_ld.links.outside.sssom.conflicts import LINK_TABLE, report_links, withhold_conflicts
from belmarc_ld.links.outside.sssom.rows import (
    mapping_set,
    read_mappings,
)
from belmarc_ld.links.outside.sssom.terms import EXACT, IS_IDENTITY, SAME_AS
from belmarc_ld.links.outside.sssom.tsv import open_sssom
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.outside_ids import comparable_uri, names_concept
from belmarc_ld.mapping.text.normalising import id_key
from belmarc_ld.mapping.uris import beside, id_in, library_in
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.tables import AliasRank, HeadingRow, MappingRow, MappingSetRow
from belmarc_ld.store.uris import Uris
from belmarc_ld.store.work_database import WorkDatabase

log = logging.getLogger(__name__)

_BATCH = 5000


def check_mapping_files(files: Iterable[str]) -> None:
    """Reads the head of each file, so that a wrong one stops a run before the records are read."""
    for name in files:
        with open_sssom(name):
            pass


def read_mapping_files(
    files: Iterable[str], uris: Uris
) -> Iterator[MappingSetRow | MappingRow | RawFinding]:
    """Yields what is known of each file, and then its rows and their faults."""
    for set_id, name in enumerate(dict.fromkeys(files), 1):
        log.info("Reading the mappings in %s", name)
        with open_sssom(name) as file:
            yield mapping_set(file, set_id)
            yield from read_mappings(file, set_id, uris)


def publish_mappings(work_db: WorkDatabase) -> None:
    """Adds the loaded mappings to the outside links, once links and successors are settled."""
    db = work_db.db
    if not db.execute("SELECT 1 FROM mapping LIMIT 1").fetchone():
        return
    db.create_function("canonical_uri", 1, comparable_uri, deterministic=True)
    db.create_function("names_concept", 1, names_concept, deterministic=True)
    db.execute(LINK_TABLE)
    _resolve(work_db)
    withhold_conflicts(work_db)
    report_links(work_db, "mapping-moved", "moved")
    report_links(work_db, "mapping-no-entity", "weakened")
    db.execute(
        """INSERT OR IGNORE INTO outside (row_id, property, uri)
           SELECT row_id, l.property, m.uri
           FROM outside_link l JOIN mapping m USING (set_id, line)"""
    )
    db.execute(
        f"""INSERT INTO alias (row_id, rank, id)
            SELECT row_id, iif({IS_IDENTITY}, {AliasRank.OUTSIDE}, {AliasRank.MAPPED}), uri
            FROM outside_link WHERE set_id NOT NULL
            EXCEPT SELECT row_id, rank, id FROM alias WHERE rank = {AliasRank.OUTSIDE}"""
    )
    db.execute(
        """INSERT OR IGNORE INTO mapped
           SELECT row_id, l.property, m.uri, m.label, title, url, m.date
           FROM outside_link l JOIN mapping m USING (set_id, line) JOIN mapping_set USING (set_id)
           ORDER BY moved, set_id, line"""
    )
    db.execute("DROP TABLE outside_link")


def _resolve(work_db: WorkDatabase) -> None:
    """Fills `outside_link` with the records' own links, and the mappings that have a heading."""
    db = work_db.db
    db.execute("CREATE TEMP TABLE mapped_path (path TEXT PRIMARY KEY, row_id, moved) WITHOUT ROWID")
    db.execute(
        """INSERT OR IGNORE INTO mapped_path SELECT path, row_id, 0
           FROM mapping CROSS JOIN heading USING (path)
           WHERE record_type = 'authority' AND NOT deleted"""
    )
    rest = db.execute(
        """SELECT file, line, path, uri, denied FROM mapping JOIN mapping_set USING (set_id)
           WHERE path NOT IN (SELECT path FROM mapped_path) ORDER BY set_id, line"""
    )
    moved = {}
    while batch := list(islice(rest, _BATCH)):
        for file, line, path, uri, denied in batch:
            found = _heading_for(work_db, path)
            if isinstance(found, HeadingRow):
                moved[path] = found.row_id
            elif not denied:
                finding = RawFinding(found, {"uri": uri}, "", -1, file, line, id_in(path))
                work_db.add_finding(None, finding, path)
    db.executemany("INSERT INTO mapped_path VALUES (?, ?, 1)", moved.items())
    weakened = f"property = '{SAME_AS}' AND (NOT has_entity OR names_concept(uri))"
    db.execute(
        f"""INSERT INTO outside_link
                (row_id, root, entity_type, property, uri, set_id, line, denied, moved, weakened)
            SELECT row_id, coalesce(root, row_id), entity_type, property, canonical_uri(uri),
                   NULL, NULL, 0, 0, 0
                FROM outside CROSS JOIN heading USING (row_id) LEFT JOIN parallel USING (row_id)
                WHERE NOT deleted
            UNION ALL
            SELECT row_id, coalesce(root, row_id), entity_type,
                   iif({weakened}, '{EXACT}', property), canonical_uri(uri),
                   set_id, line, denied, moved, {weakened}
                FROM mapping CROSS JOIN mapped_path USING (path) CROSS JOIN heading USING (row_id)
                LEFT JOIN parallel USING (row_id)"""
    )
    db.execute("DROP TABLE mapped_path")


def _heading_for(work_db: WorkDatabase, path: str) -> HeadingRow | str:
    """Finds the heading in use that has taken a path's place, or else a finding's code."""
    old = work_db.heading_at(path)
    if old and old.deleted:
        heirs = work_db.headings(
            "row_id IN (SELECT target FROM edge WHERE source = ? AND relation = ?)",
            old.row_id,
            int(Relation.SUCCESSOR),
        )
    else:
        identifier = id_in(path)
        heirs = work_db.headings(
            f"""NOT deleted AND library = ? AND row_id IN (
                    SELECT row_id FROM heading WHERE path = ?
                    UNION SELECT row_id FROM alias
                    WHERE id = ? AND rank IN ({AliasRank.FORMER}, {AliasRank.LOOK_ALIKE}))""",
            library_in(path),
            beside(path, id_key(identifier)),
            identifier,
        )
    found = [heir for heir in heirs if heir.record_type != "cited"]
    is_heir = len(found) == 1 and found[0].record_type == "authority"
    if not (old and old.deleted):
        return found[0] if is_heir else "mapping-unknown-heading"
    if is_heir and old.entity_type in ("", found[0].entity_type):
        return found[0]
    return "mapping-deleted-heading"

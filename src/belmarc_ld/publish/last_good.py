"""Keeps the last good version of each published record that a full export has spoilt."""

from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AUTH, WORK, path_of
from belmarc_ld.publish.guards import is_many, published_count
from belmarc_ld.publish.run import Run
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.store.folder import RECORDS, Release
from belmarc_ld.store.packing import stored_reading
from belmarc_ld.store.tables import Origin


def count_nameless(run: Run) -> int:
    """Counts the records that were left out and have nothing to be recognised by."""
    return sum(not one.record_id and not one.identifier for one in run.arrivals.left_out())


def keep_last_good(run: Run, last: Release, *, force: bool) -> int:
    """Loads the published versions of the records that were left out.

    A record with no readable id may be any that the export lacks. So if there are more of those
    than usual, all the missing records stay. Returns how many are to count as usual from now on.
    """
    work_db, index = run.work_db, last.index()
    reasons: dict[str, str] = {}  # the code of a finding, by path
    nameless, usual = count_nameless(run), last.manifest.get("nameless_records", 0)
    if run.left_out:
        run.index_paths()
    if nameless > usual and not force:
        missing = [
            heading.path
            for heading in index.records()
            if not heading.deleted and not work_db.heading_at(heading.path)
        ]
        for works in (False, True):  # many are for the loss guard to refuse
            paths = [path for path in missing if path.startswith(f"{WORK}/") == works]
            if not is_many(len(paths), published_count(last, works=works)):
                reasons.update(dict.fromkeys(paths, "missing-but-kept"))
    for arrival in list(run.arrivals.left_out()):
        paths = run.arrivals.paths_with(arrival.identifier) if arrival.identifier else []
        if arrival.record_id and not paths:
            paths = [path_of(space, arrival.record_id) for space in (AUTH, WORK)]
        for path in paths:
            was = index.heading_at(path)
            if was and not was.deleted and not work_db.heading_at(path):
                reasons[path] = "last-good-version"
    if reasons:
        lines = last.stored_records(RECORDS)
        wanted = (line for line in lines if record_path(stored_reading(line).record) in reasons)
        run.load(wanted, Origin.KEPT)
    for path, code in reasons.items():
        if row := work_db.heading_at(path):
            work_db.add_finding(row, RawFinding(code, {"heading": row.label}))
    return usual if "missing-but-kept" in reasons.values() else nameless


def record_path(record: Record | None) -> str:
    """Gives the path under which a stored record is published."""
    if record is None:
        return ""
    return path_of(WORK if record.is_bibliographic else AUTH, plain(record.control("001")))

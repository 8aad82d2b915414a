"""Decides which of several records with one id is published."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from difflib import SequenceMatcher
from itertools import groupby
from typing import NamedTuple

from belmarc_ld.links.arrivals import ArrivalRow, Arrivals
from belmarc_ld.links.tombstones import History, LastKnown
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.tables import AliasRank, HeadingRow, Origin
from belmarc_ld.store.work_database import WorkDatabase

_PRECEDENCE = (Origin.INPUT, Origin.KEPT, Origin.DELETED_EARLIER)
_TIME_ZONES = timedelta(hours=14)  # an 005 is local time, up to this far from UTC
_DAY = timedelta(days=1)
_ALIKE = 0.8  # of two labels' letters, for one to be a correction of the other


class Versions(NamedTuple):
    """Tells what became of the records that share an id."""

    replaced: int  # records of the input that gave way to another version
    last_headings: dict[str, HeadingRow]  # by path, for deletions that bring no heading


class _Version(NamedTuple):
    row: HeadingRow
    arrival: ArrivalRow
    is_future: bool


def latest_believable() -> str:
    """Returns the time after which an 005 is in the future in every time zone, and so a slip."""
    return (datetime.now(UTC) + _DAY).strftime("%Y-%m-%dT%H:%M:%S")


def are_other_kinds(entity_type: str, other: str) -> bool:
    """Tells whether two headings name different kinds of thing. A meeting is a kind of body."""
    one, two = ("body" if name == "meeting" else name for name in (entity_type, other))
    return bool(one and two and one != two)


def settle_versions(
    work_db: WorkDatabase, arrivals: Arrivals, history: History | None, *, force: bool = False
) -> Versions:
    """Keeps one record for each id, and reports the others.

    With `force`, the input replaces a kept record even if it is another thing.
    """
    horizon = latest_believable()
    rivals = work_db.headings(
        "path IN (SELECT path FROM heading GROUP BY path HAVING count(*) > 1) ORDER BY path, row_id"
    )
    last_headings, findings, heirs = {}, [], []
    dropped: dict[int, bool] = {}  # whether each was replaced, and not left out
    for path, group in groupby(rivals, key=lambda row: row.path):
        rows = sorted(group, key=lambda row: _PRECEDENCE.index(row.origin))
        versions = [_Version(row, arrivals.of(row), row.version > horizon) for row in rows]
        published = history.last_known(path) if history else None
        own = _of_one_thing(versions, published, force)
        winner = _winner(own, published)
        for version in versions:
            if version is not winner:
                code = _fate(version, winner) if version in own else "duplicate-id"
                is_input = version.row.origin == Origin.INPUT
                dropped[version.row.row_id] = not is_input or code != "duplicate-id"
                if is_input:
                    findings.append((version.row, code, winner.row))
        if not winner.row.label and (labelled := [one for one in own if one.row.label]):
            last_headings[path] = _winner(labelled, published).row
            heirs.append((winner.row.row_id, last_headings[path].row_id))

    _pass_on_merges(work_db, heirs)
    drop_records(work_db, dropped)
    work_db.db.execute("CREATE TEMP TABLE replaced (row_id INTEGER PRIMARY KEY)")
    gave_way = [(row_id,) for row_id, is_replaced in dropped.items() if is_replaced]
    if gave_way:
        work_db.db.executemany("INSERT INTO replaced VALUES (?)", gave_way)
        work_db.db.execute("DELETE FROM finding WHERE row_id IN replaced")
    for row, code, other in findings:
        work_db.add_finding(row, RawFinding(code, _details(row, other), "001"))
    work_db.report(
        "future-version",
        "SELECT row_id, '005' AS tag, -1 AS field_index, version FROM heading WHERE version > ?",
        horizon,
    )
    return Versions(sum(code != "duplicate-id" for _, code, _ in findings), last_headings)


def drop_superseded(work_db: WorkDatabase, arrivals: Arrivals, history: History) -> None:
    """Takes out the records that a bare tombstone is to replace.

    They are the deleted records whose text is forgotten, and the kept ones to which their provider
    has given another id.
    """
    forgotten = filter(None, map(work_db.heading_at, history.forgotten()))
    renamed = filter(None, map(work_db.heading_at, arrivals.renamed_paths()))
    row_ids = [row.row_id for row in forgotten if row.deleted]
    row_ids += [row.row_id for row in renamed if row.origin == Origin.KEPT and not row.deleted]
    drop_records(work_db, row_ids)


def drop_records(work_db: WorkDatabase, row_ids: Iterable[int]) -> None:
    """Takes records out of the run, with their labels, other ids and links."""
    db = work_db.db
    db.execute("CREATE TEMP TABLE IF NOT EXISTS dropped (row_id INTEGER PRIMARY KEY)")
    if db.executemany("INSERT OR IGNORE INTO dropped VALUES (?)", zip(row_ids)).rowcount > 0:
        for table in ("heading", "label", "alias"):
            db.execute(f"DELETE FROM {table} WHERE row_id IN dropped")
        db.execute("DELETE FROM link WHERE source IN dropped")
        db.execute("DELETE FROM dropped")


def _pass_on_merges(work_db: WorkDatabase, heirs: list[tuple[int, int]]) -> None:
    """Gives each bare deletion the former ids and successors of the version that it replaces."""
    if heirs:
        db = work_db.db
        db.execute("CREATE TEMP TABLE heir (new INTEGER, old INTEGER PRIMARY KEY)")
        db.executemany("INSERT INTO heir VALUES (?, ?)", heirs)
        db.execute(
            f"UPDATE alias SET row_id = new FROM heir WHERE row_id = old AND rank = "
            f"{AliasRank.FORMER}"
        )
        db.execute(
            f"""UPDATE link SET source = new FROM heir
                WHERE source = old AND relation = {Relation.SUCCESSOR} AND new NOT IN (
                    SELECT source FROM link WHERE relation = {Relation.SUCCESSOR})"""
        )


def _of_one_thing(
    versions: list[_Version], published: LastKnown | None, force: bool
) -> list[_Version]:
    """Keeps the versions of the thing that the URI has named, or else of the first."""
    arrived = [one.row for one in versions if one.row.origin == Origin.INPUT and one.row.label]
    kept = [one.row for one in versions if one.row.origin == Origin.KEPT and one.row.label]
    if kept and not force:
        arrived = [row for row in arrived if not _are_other_things(row, kept[0])]
    if published:
        arrived.sort(
            key=lambda row: (
                are_other_kinds(row.entity_type, published.entity_type),
                row.key != heading_key(published.label),
            )
        )
    return [
        one
        for one in versions
        if not one.row.label or not _are_other_things(one.row, [*arrived, *kept, one.row][0])
    ]


def _are_other_things(one: HeadingRow, other: HeadingRow) -> bool:
    """A new heading alone proves nothing, since a heading may be corrected in any way."""
    are_of_one_input = one.origin == other.origin
    words, other_words = set(one.key.split()), set(other.key.split())
    are_alike = words <= other_words or other_words <= words
    if are_other_kinds(one.entity_type, other.entity_type):
        return are_of_one_input or not are_alike  # an update may correct a heading's tag
    if are_of_one_input and one.created and other.created and one.created != other.created:
        return not are_alike and SequenceMatcher(None, one.key, other.key).ratio() < _ALIKE
    return False


def _winner(versions: list[_Version], published: LastKnown | None) -> _Version:
    """Chooses the version to publish. Those of the input come first, in their order."""
    winner = versions[0]
    for version in versions[1:]:
        if version.row.origin == Origin.DELETED_EARLIER:
            continue
        if order := _order(version, winner):
            is_better = order > 0
        elif version.row.origin != winner.row.origin or winner.arrival.bare:
            is_better = False
        elif _are_in_conflict(version, winner):
            is_better = published is not None and version.row.label == published.label
        else:
            is_better = True
        winner = version if is_better else winner
    return winner


def _order(one: _Version, other: _Version) -> int:
    """Gives 1 if `one` is newer, -1 if it is older, and 0 if nothing tells."""
    first, second = one.arrival, other.arrival
    have_one_clock = first.identifier == second.identifier and first.datestamp and second.datestamp
    if have_one_clock:
        length = min(len(first.datestamp), len(second.datestamp))  # one may give only the day
        order = _compare(first.datestamp[:length], second.datestamp[:length])
        if order or first.bare or second.bare:
            return order
    if not one.row.version or not other.row.version or one.is_future or other.is_future:
        return 0
    if first.bare or second.bare:  # its version is a datestamp, in UTC
        leeway = _TIME_ZONES + _DAY * (first if first.bare else second).envelope.is_day
        times = [datetime.fromisoformat(version.row.version[:19]) for version in (one, other)]
        if abs(times[0] - times[1]) <= leeway:
            return 0
    return _compare(one.row.version + first.tenths, other.row.version + second.tenths)


def _compare(one: str, other: str) -> int:
    return (one > other) - (one < other)


def _are_in_conflict(one: _Version, other: _Version) -> bool:
    if not one.row.label or not other.row.label or one.is_future or other.is_future:
        return False
    return (one.row.label, one.row.language) != (other.row.label, other.row.language)


def _fate(version: _Version, winner: _Version) -> str:
    if winner.row.origin != version.row.origin:
        return "older-than-published"
    if _are_in_conflict(version, winner) and not _order(version, winner):
        return "duplicate-id"
    return "replaced-by-newer"


def _details(row: HeadingRow, winner: HeadingRow) -> dict[str, str]:
    place = f"{winner.file}:{winner.position}"
    return {"heading": row.label, "other": winner.label, "place": place, "version": winner.version}

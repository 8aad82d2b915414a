"""Checks that each access point cites a heading in use, of its type, in that heading's words."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from belmarc_ld.links.targets import ACCESS_POINT
from belmarc_ld.mapping.entity_types import ENTITY_TYPES
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.unimarc.heading_tags import DIGITS
from belmarc_ld.mapping.uris import id_in
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.shapes.rules.bibliographic.codes import NAMES, VOCABULARIES
from belmarc_ld.shapes.rules.bibliographic.headings import (
    HeadingLookup,
    Headings,
    KnownHeading,
    is_of_type,
)
from belmarc_ld.store.index import Index
from belmarc_ld.store.tables import Origin, Rows
from belmarc_ld.store.work_database import WorkDatabase

_BATCH = 5000
_HEADING_TAGS = {entity_type: f"2{digits}" for entity_type, digits in DIGITS.items()}
_WITH_SYSTEM = ("600", "601", "602", "604", "605", "606", "607", "608", "616")
_SYSTEM_OPTIONAL = ("601", "602", "604", "605")  # the list asks for $2 in the others only
_NO_VOCABULARY = {entity_type.scheme for entity_type in ENTITY_TYPES.values()}


class AccessPointRow(NamedTuple):
    """Holds an access point with the place of its record."""

    rowid: int
    source: int
    path: str
    resolved: int | None
    label: str
    language: str
    entity_type: str
    tag: str
    field_index: int
    system: str
    local_path: str  # what its $9 would cite
    is_from_koha: int  # whether some $9 of its record is known to be a link
    is_disbelieved: int  # whether linking has already reported its id

    @property
    def id_subfield(self) -> str:
        """Names the subfield that holds the heading's id, or that should."""
        if self.path:
            return "$9" if self.path == self.local_path else "$3"
        return "$9" if self.is_from_koha else "$3"


def check_access_points(work_db: WorkDatabase, site: Index | None) -> None:
    """Checks the catalogue records on the headings in the input, and in a published site."""
    records = "record_type NOT IN ('work', 'cited')"
    in_input = work_db.schemes_with("authority", f"{records} AND origin = {Origin.RECORD}")
    in_site = site and any(site.select(f"heading h WHERE {records} LIMIT 1"))
    if (in_input or in_site) and work_db.count_headings("record_type = 'work'"):
        published = Headings(site.db, is_published=True) if site else None
        _check(work_db, HeadingLookup(Headings(work_db.db), published))


def _check(work_db: WorkDatabase, headings: HeadingLookup) -> None:
    # Where an item of the list has already given the right $2, once is enough.
    work_db.db.execute(
        """CREATE TEMP TABLE advised AS
           SELECT row_id, field_index, json_extract(details, '$.advised_system') AS system
           FROM finding WHERE system != ''"""
    )
    work_db.db.execute("CREATE INDEX temp.advised_field ON advised (row_id, field_index)")
    advised = "SELECT count(*) FROM advised WHERE row_id = ? AND field_index = ? AND system = ?"
    work_db.db.execute("CREATE TEMP TABLE from_koha (source INTEGER PRIMARY KEY)")
    work_db.db.execute(
        """INSERT OR IGNORE INTO from_koha
           SELECT source FROM link WHERE local_path != '' AND local_path = target_path"""
    )
    last_field = (0, 0)
    for batch in _access_points(work_db):
        rows = Rows()
        for row in batch:
            one = _with_local_id(row, headings)
            field = one.source, one.field_index
            for code, details in _findings(one, headings, is_subdivision=field == last_field):
                if code == "bib-heading-system" and work_db.value(
                    advised, *field, details["right"]
                ):
                    continue
                quoted = {"tag": one.tag, "value": one.label, "id": id_in(one.path)}
                quoted |= {"link_id": one.id_subfield, **details}
                finding = RawFinding(code, quoted, one.tag, one.field_index)
                rows.add_findings(one.source, [finding])
            last_field = field
        work_db.add(rows)


def _access_points(work_db: WorkDatabase) -> Iterator[list[AccessPointRow]]:
    """Yields whole batches, so that no statement is still running while tables are made."""
    query = f"""
        SELECT l.rowid, source, target_path, iif(t.record_type = 'cited', NULL, t.row_id), l.label,
               l.language, l.entity_type, tag, field_index, system,
               local_path, source IN from_koha, by_id NOT NULL
        FROM link l CROSS JOIN heading s ON s.row_id = source
                    LEFT JOIN disbelieved d ON d.link = l.rowid
                    LEFT JOIN heading t ON t.row_id = coalesce(by_id, target)
        WHERE l.rowid > ? AND {ACCESS_POINT} AND NOT s.deleted AND s.affected
        ORDER BY l.rowid LIMIT {_BATCH}"""
    last = 0
    while batch := list(map(AccessPointRow._make, work_db.db.execute(query, (last,)))):
        last = batch[-1].rowid
        yield batch


def _with_local_id(one: AccessPointRow, headings: HeadingLookup) -> AccessPointRow:
    """Takes a $9 that led nowhere for an id, if the record or the text shows that it is one.

    Systems other than Koha keep numbers of their own there.
    """
    if one.path or not one.local_path:
        return one
    heading = headings.at_path(one.local_path)
    is_id = (
        one.is_from_koha
        or (heading and is_of_type(heading, one.entity_type))
        or (one.label and headings.by_text(one.label, one.language, one.entity_type))
    )
    if not is_id:
        return one
    in_input = heading.row_id if heading and not heading.is_published else None
    return one._replace(path=one.local_path, resolved=in_input)


def _findings(
    one: AccessPointRow, headings: HeadingLookup, *, is_subdivision: bool
) -> Iterator[tuple[str, dict[str, str]]]:
    heading = headings.by_id(one.path, one.resolved) if one.path else None
    if heading is None:
        fitting = headings.by_text(one.label, one.language, one.entity_type) if one.label else None
        if one.path or fitting:
            code = "bib-heading-unknown" if one.path else "bib-heading-proposed"
            yield code, _suggestion(one, [fitting] if fitting else [])
        return
    named = {"heading": heading.label}
    if heading.deleted:
        successors = headings.source_of(heading).link_targets(heading, Relation.SUCCESSOR)
        yield "bib-heading-deleted", named | _suggestion(one, successors)
    elif heading.record_type != "authority":
        meant = headings.source_of(heading).link_targets(heading, Relation.SEE_ALSO)
        yield "bib-heading-reference", named | _suggestion(one, meant)
    elif not (is_subdivision or is_of_type(heading, one.entity_type)):
        tags = {
            "found": _HEADING_TAGS[heading.entity_type],
            "wanted": _HEADING_TAGS[one.entity_type],
        }
        yield "bib-heading-kind", named | tags
    elif not one.is_disbelieved:
        if heading.path != one.path and not _is_bnf_number(id_in(one.path), heading):
            yield "bib-heading-id", _suggestion(one, [heading])
        if not _is_current(one.label, heading, headings):
            yield "bib-heading-text", named
        right = "" if is_subdivision else _right_system(one, heading)
        if right and right != one.system:
            yield "bib-heading-system", named | {"system": one.system, "right": right}


def _is_bnf_number(cited: str, heading: KnownHeading) -> bool:
    """Tells whether an id is cited as BnF does it, with no prefix or check character."""
    return len(cited) == 8 and cited.isdigit() and heading.id[-9:-1] == cited


def _suggestion(one: AccessPointRow, headings: list[KnownHeading]) -> dict[str, str]:
    offers = "; ".join(sorted(f"{one.id_subfield}{h.id} {h.label}" for h in headings))
    return {"fix": offers and f" → {offers}"}


def _is_current(label: str, heading: KnownHeading, headings: HeadingLookup) -> bool:
    """Tells whether a text begins with the heading. A cataloguer may add subdivisions."""
    if label == heading.label:
        return True
    keys = [heading_key(start) for start in accumulate(label.split(" -- "), "{} {}".format)]
    return heading_key(heading.label) in keys or any(
        other.row_id == heading.row_id
        for key in keys
        for other in headings.source_of(heading).with_other_name(key, preferred=True)
    )


def _right_system(one: AccessPointRow, heading: KnownHeading) -> str:
    """Gives the right $2, or nothing if none can be told: Koha has its own types in 152 $b."""
    if one.tag not in _WITH_SYSTEM or (one.tag in _SYSTEM_OPTIONAL and not one.system):
        return ""
    if not (heading.id.startswith("BY-") or heading.scheme in VOCABULARIES):
        return ""
    if heading.scheme not in _NO_VOCABULARY:
        return heading.scheme
    return "" if heading.entity_type in ("topic", "genre", "trademark") else NAMES

"""Checks that each access point cites a heading in use, of its type, in that heading's words."""

import re
import sqlite3
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from belmarc_ld.links.queries import ACCESS_POINT
from belmarc_ld.mapping.model import ENTITY_TYPES, Relation
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import heading_key, id_key
from belmarc_ld.mapping.unimarc.heading_tags import DIGITS
from belmarc_ld.mapping.uris import beside, id_in, library_in
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.shapes.rules.bibliographic.codes import NAMES, VOCABULARIES
from belmarc_ld.store.databases import insert
from belmarc_ld.store.index import Index
from belmarc_ld.store.work_database import AliasRank, FindingRow, Origin, WorkDatabase

_IS_RECORD = "h.record_type NOT IN ('work', 'cited')"
_REMEMBERED = 20_000  # a few headings draw most of the citations; the rest must not fill memory
_NAME = re.compile(r"([^,(]+), ([^(]+)(?:\((.*)\))?")
_BATCH = 5000
_WITH_SYSTEM = ("600", "601", "602", "604", "605", "606", "607", "608", "616")
_SYSTEM_OPTIONAL = ("601", "602", "604", "605")  # the list asks for $2 in the others only
_NO_VOCABULARY = {entity_type.scheme for entity_type in ENTITY_TYPES.values()}


class KnownHeading(NamedTuple):
    """Holds an authority record's heading, or its tombstone, as an access point may cite it."""

    row_id: int
    path: str
    id: str
    record_type: str
    deleted: int
    entity_type: str
    scheme: str
    label: str
    language: str
    source: "Headings"  # which also has its links and labels


class Headings:
    """Finds headings in a work database or in a release, whose tables agree in this."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._has_other_names = False

    def select(self, condition: str, *parameters: object, join: str = "") -> list[KnownHeading]:
        """Finds the headings `h` that meet an SQL condition."""
        query = f"""
            SELECT h.row_id, h.path, h.id, h.record_type, h.deleted, h.entity_type, h.scheme,
                   h.label, h.language
            FROM {join} heading h WHERE {condition} AND {_IS_RECORD}"""
        return [KnownHeading._make((*row, self)) for row in self._db.execute(query, parameters)]

    def at_path(self, path: str) -> KnownHeading | None:
        """Finds the heading with this path."""
        return next(iter(self.select("h.path = ?", path)), None)

    def with_alias(self, path: str, rank: AliasRank) -> KnownHeading | None:
        """Finds the heading that alone in its source has a path's id as another id."""
        condition = "a.id = ? AND rank = ? AND h.row_id = a.row_id"
        found = self.select(condition, id_in(path), int(rank), join="alias a CROSS JOIN")
        found = [one for one in found if library_in(one.path) == library_in(path)]
        return found[0] if len(found) == 1 else None

    def with_other_name(self, key: str, *, preferred: bool = False) -> list[KnownHeading]:
        """Finds headings by a variant, or by their form in another language or script."""
        if not self._has_other_names:
            self._has_other_names = True
            self._db.create_function("heading_key", 1, heading_key)
            self._db.execute(
                """CREATE TEMP TABLE other_name AS
                   SELECT heading_key(l.label) AS key, row_id, role = 'pref' AS preferred
                   FROM label l CROSS JOIN heading h USING (row_id)
                   WHERE l.label != h.label AND role != 'replaced'"""
            )
            self._db.execute("CREATE INDEX temp.other_name_key ON other_name (key)")
        condition = "o.key = ? AND o.preferred >= ? AND h.row_id = o.row_id"
        return self.select(condition, key, int(preferred), join="other_name o CROSS JOIN")

    def link_targets(self, heading: KnownHeading, relation: Relation) -> list[KnownHeading]:
        """Finds the headings, other than deleted ones, that a heading links to in this way."""
        condition = "source = ? AND relation = ? AND h.row_id = target AND NOT h.deleted"
        return self.select(condition, heading.row_id, int(relation), join="edge CROSS JOIN")


class HeadingLookup:
    """Looks in both sources. A record of the input replaces the published one of its id."""

    def __init__(self, in_input: Headings, in_site: Headings | None) -> None:
        self.input, self.site = in_input, in_site
        self.by_id = lru_cache(_REMEMBERED)(self._by_id)
        self.by_text = lru_cache(_REMEMBERED)(self._by_text)

    def _by_id(self, path: str, resolved: int | None) -> KnownHeading | None:
        """Finds what a $3 cites. `resolved` is the row of the input that it leads to, if any."""
        in_input = self.input.select("h.row_id = ?", resolved)[0] if resolved else None
        if not self.site or (in_input and in_input.path == path):
            return in_input
        found = (
            self.site.at_path(path)
            or in_input
            or self.site.at_path(beside(path, id_key(id_in(path))))
            or self.site.with_alias(path, AliasRank.FORMER)
            or self.site.with_alias(path, AliasRank.WITHOUT_PREFIX)
        )
        return self._newest(found) if found else None

    def _newest(self, heading: KnownHeading) -> KnownHeading:
        if heading.source is self.input:
            return heading
        return self.input.at_path(heading.path) or heading

    def _by_text(self, label: str, language: str, entity_type: str) -> KnownHeading | None:
        """Finds the one heading in use that a text can mean. A looser search breaks no tie."""
        sources = [self.input, self.site] if self.site else [self.input]
        for search in _searches(label, entity_type):
            found = {
                heading.path: heading
                for source in sources
                for heading in search(source)
                if heading.record_type == "authority"
                and not heading.deleted
                and _is_of_type(heading, entity_type)
                if self._newest(heading) is heading
            }.values()
            if found:
                best = [one for one in found if primary(one.language) == primary(language)]
                best = best or list(found)
                return best[0] if len(best) == 1 else None
        return None


def _is_of_type(heading: KnownHeading, entity_type: str) -> bool:
    """Tells whether a field for this type may cite the heading. Bodies and meetings share tags."""
    return entity_type in (heading.entity_type, heading.entity_type.replace("meeting", "body"))


def _searches(label: str, entity_type: str) -> Iterator[Callable[[Headings], list[KnownHeading]]]:
    key = heading_key(label)
    yield lambda source: source.select("h.key = ?", key)
    yield lambda source: source.with_other_name(key)
    if entity_type == "person" and (name := _NAME.fullmatch(label)):
        surname = heading_key(name[1])
        longer = "h.key > ? AND h.key < ?", surname + " ", surname + "!"
        yield lambda source: [one for one in source.select(*longer) if _is_fuller(one.label, name)]


def _is_fuller(label: str, name: re.Match[str]) -> bool:
    """Tells whether a heading spells out a name's initials and contradicts no qualifier."""
    full = _NAME.fullmatch(label)
    if not full or heading_key(full[1]) != heading_key(name[1]):
        return False
    given, spelt = heading_key(name[2]).split(), heading_key(full[2]).split()
    return (
        0 < len(given) <= len(spelt)
        and all(
            word == whole or (len(word) <= 2 and whole.startswith(word))
            for word, whole in zip(given, spelt, strict=False)
        )
        and set(heading_key(name[3] or "").split()) <= set(heading_key(full[3] or "").split())
    )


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
    in_input = work_db.schemes_with("authority", f"{_IS_RECORD} AND origin = {Origin.RECORD}")
    in_site = site and any(site.select(f"heading h WHERE {_IS_RECORD} LIMIT 1"))
    if (in_input or in_site) and work_db.count_headings("record_type = 'work'"):
        headings = HeadingLookup(Headings(work_db.db), Headings(site.db) if site else None)
        insert(work_db.db, "finding", _check(work_db, headings))


def _check(work_db: WorkDatabase, headings: HeadingLookup) -> Iterator[FindingRow]:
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
    for row in _access_points(work_db):
        one = _with_local_id(row, headings)
        field = one.source, one.field_index
        for code, details in _findings(one, headings, is_subdivision=field == last_field):
            if code == "bib-heading-system" and work_db.value(advised, *field, details["right"]):
                continue
            quoted = {"tag": one.tag, "value": one.label, "id": id_in(one.path)}
            quoted |= {"link_id": one.id_subfield, **details}
            yield FindingRow.of(one.source, RawFinding(code, quoted, one.tag, one.field_index))
        last_field = field


def _access_points(work_db: WorkDatabase) -> Iterator[AccessPointRow]:
    """Reads whole batches, so that no statement is still running while tables are made."""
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
        yield from batch


def _with_local_id(one: AccessPointRow, headings: HeadingLookup) -> AccessPointRow:
    """Takes a $9 that led nowhere for an id, if the record or the text shows that it is one.

    Systems other than Koha keep numbers of their own there.
    """
    if one.path or not one.local_path:
        return one
    own = headings.input.at_path(one.local_path)
    heading = own or (headings.site and headings.site.at_path(one.local_path))
    is_id = (
        one.is_from_koha
        or (heading and _is_of_type(heading, one.entity_type))
        or (one.label and headings.by_text(one.label, one.language, one.entity_type))
    )
    return one._replace(path=one.local_path, resolved=own.row_id if own else None) if is_id else one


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
        successors = heading.source.link_targets(heading, Relation.SUCCESSOR)
        yield "bib-heading-deleted", named | _suggestion(one, successors)
    elif heading.record_type != "authority":
        meant = heading.source.link_targets(heading, Relation.SEE_ALSO)
        yield "bib-heading-reference", named | _suggestion(one, meant)
    elif not (is_subdivision or _is_of_type(heading, one.entity_type)):
        tags = {"found": f"2{DIGITS[heading.entity_type]}", "wanted": f"2{DIGITS[one.entity_type]}"}
        yield "bib-heading-kind", named | tags
    elif not one.is_disbelieved:
        if heading.path != one.path and not _is_bnf_number(id_in(one.path), heading):
            yield "bib-heading-id", _suggestion(one, [heading])
        if not _is_current(one.label, heading):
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


def _is_current(label: str, heading: KnownHeading) -> bool:
    """Tells whether a text begins with the heading. A cataloguer may add subdivisions."""
    if label == heading.label:
        return True
    keys = [heading_key(start) for start in accumulate(label.split(" -- "), "{} {}".format)]
    return heading_key(heading.label) in keys or any(
        other.row_id == heading.row_id
        for key in keys
        for other in heading.source.with_other_name(key, preferred=True)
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

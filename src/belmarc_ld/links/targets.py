"""Finds the heading that each link means, and never guesses between two."""

import re
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from belmarc_ld.links.agreement import Agreement, agreement, may_be_one_kind
from belmarc_ld.links.queries import ACCESS_POINT, ANSWERED, QUOTED_LINKS
from belmarc_ld.mapping.model import AGENTS, ENTITY_TYPES, MATCH_RELATIONS, Relation
from belmarc_ld.mapping.outside_ids import canonical_uri, is_source
from belmarc_ld.mapping.private_fields import is_private_address
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import heading_key, id_key
from belmarc_ld.mapping.unimarc.heading_tags import DIGITS
from belmarc_ld.mapping.unimarc.tables import NATIONAL_VOCABULARIES
from belmarc_ld.mapping.uris import (
    AGENCY_AND_ID,
    AUTH,
    SCHEME,
    beside,
    id_in,
    library_in,
    names_agency,
    path_of,
    record_path,
)
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.databases import column, insert, sql_list
from belmarc_ld.store.work_database import (
    LINKING_RANKS,
    AliasRank,
    HeadingRow,
    Origin,
    WorkDatabase,
)

_SUBDIVISIONS = "subdivisions"
# Names, and headings whose record names no vocabulary, serve every vocabulary.
_SHARED = frozenset({"", *(entity_type.scheme for entity_type in ENTITY_TYPES.values())})
_EXTENDS = {"lcshac": "lcsh"}  # LC's children's headings are used together with LCSH

_STEM = re.compile(r"\D{3,}")  # what the ids of one file begin with
_LONGEST_NUMBER = 14  # to which a number is padded with zeros

_Fit = tuple[bool, ...]  # whether a record can be meant at all, and then what speaks for it


class _OpenLink(NamedTuple):
    """Holds a link that no record's 001 settles at once, or whose id is in doubt."""

    rowid: int
    source: int
    source_id: str
    library: str  # of the source
    relation: int
    path: str
    local_path: str
    uri: str
    label: str
    language: str
    entity_type: str
    vocabulary: str
    scheme: str  # of the source
    is_access_point: int
    is_foreign: int  # whether its vocabulary is none of ours
    tag: str
    is_marc21: int
    optional: int
    cited_as: str
    target: int  # 0 until its id has been looked up


_OPEN_LINKS = f"""
    SELECT l.rowid, source, s.id, s.library, relation, target_path, local_path, target_uri, l.label,
           l.language, l.entity_type, system, s.scheme, {ACCESS_POINT}, system IN foreign_system,
           l.tag, s.dialect = 'marc21', optional, cited_as, coalesce(target, 0)
    FROM link l CROSS JOIN heading s ON s.row_id = l.source"""


class _Resolution(NamedTuple):
    """Says where a link leads: to a record, or else to a cited heading at `path`, or to `uri`."""

    target: int | None = None
    path: str = ""
    uri: str = ""
    finding: str = ""


def resolve_targets(work_db: WorkDatabase) -> None:
    """Fills in the target of each link, and adds a row for each heading that is only cited."""
    db = work_db.db
    db.execute("CREATE INDEX alias_id ON alias (id)")
    db.execute("CREATE INDEX heading_key ON heading (key)")
    db.execute("CREATE INDEX deleted_key ON heading (key) WHERE deleted")
    ours = _unify_schemes(work_db)
    db.execute("CREATE TEMP TABLE foreign_system (name TEXT PRIMARY KEY)")
    systems = db.execute("SELECT DISTINCT system FROM link WHERE system != ''").fetchall()
    foreign = [row for row in systems if row[0].lower() not in ours]
    db.executemany("INSERT INTO foreign_system VALUES (?)", foreign)
    # A tombstone comes last: a record may have taken over its id.
    db.execute(
        f"""UPDATE link SET target = (
                SELECT row_id FROM heading
                WHERE path = target_path AND origin != {Origin.VANISHED})
            WHERE system = '' OR system NOT IN foreign_system"""
    )
    db.execute("CREATE TEMP TABLE found (link INTEGER PRIMARY KEY, target, path, uri, finding)")
    names = _Names(work_db)
    open_links = db.execute(
        f"{_OPEN_LINKS} WHERE target IS NULL AND relation != {Relation.PART_OF} ORDER BY l.label"
    )
    links = map(_OpenLink._make, open_links)
    insert(db, "found", ((link.rowid, *_resolve(work_db, names, link)) for link in links))
    db.create_function("is_private_address", 1, is_private_address, deterministic=True)
    work_db.report(
        "private-address",
        """SELECT source AS row_id, tag, field_index, target_uri AS value
           FROM found f CROSS JOIN link l ON l.rowid = f.link
           WHERE f.target IS NULL AND NOT optional AND is_private_address(target_uri)""",
    )
    db.execute(
        """UPDATE link SET (target, target_path, target_uri) = (f.target, f.path, f.uri)
           FROM found f WHERE link.rowid = f.link"""
    )
    db.execute("CREATE INDEX link_ends ON link (source, target)")
    _check_ids(work_db, names)
    _add_cited(work_db)
    _report(work_db)


def _resolve(work_db: WorkDatabase, names: "_Names", link: _OpenLink) -> _Resolution:
    identifier = id_in(link.path)
    uri = link.uri or (canonical_uri(identifier, link.vocabulary) if link.is_foreign else "")
    prefixed = AGENCY_AND_ID.fullmatch(identifier)
    # A catalogue has many a code of its own for the library's authority file.
    is_foreign = bool(link.is_foreign) and not _is_our_kind_of_id(identifier, link.source_id)
    is_foreign &= not link.is_access_point or is_source(link.vocabulary)
    if link.path and (found := _by_id(work_db, link, identifier, must_agree=is_foreign)):
        return found
    claimants = _claimants(work_db, link, uri) if uri else []
    if len(claimants) == 1:
        return _Resolution(claimants[0].row_id, claimants[0].path)
    if found := _in_other_source(work_db, names.libraries, link, identifier):
        return found
    local = work_db.heading_at(link.local_path) if link.local_path else None
    if local and _is_of_type(local, link.entity_type):
        return _Resolution(local.row_id, local.path)
    if uri and not is_private_address(uri):
        return _Resolution(uri=uri)
    if prefixed:
        agency, number = prefixed.groups()
        has_own_agency = number.startswith(agency) or link.source_id.startswith(agency)
        is_ours = has_own_agency and not is_foreign
        if found := _by_id(work_db, link, number, must_agree=not is_ours):
            return found._replace(path=beside(link.path, number))
        if is_ours:
            return _Resolution(path=beside(link.path, number))
    if link.path and not (is_foreign or prefixed or "://" in identifier):
        return _by_number(work_db, link, identifier) or _Resolution(path=link.path)
    if link.is_marc21 and link.relation in (Relation.PARALLEL, *MATCH_RELATIONS):
        return _Resolution()  # its text is a heading of another file
    # For a catalogue record, a heading without an id is only proposed.
    target = None if link.is_access_point else names.only(link)
    if not target and link.is_marc21 and link.label and link.relation != Relation.SEE_ALSO:
        return names.without_record(link)
    if not target and link.relation == Relation.SUCCESSOR and not link.path:
        target = names.only_deleted(link)
    if not target and link.tag == "310" and not link.path and (target := names.only_deleted(link)):
        return _Resolution(target, finding="stale-reference")
    if link.path and not target:
        return _Resolution(finding="foreign-link")
    return _Resolution(target, finding="inexact-id" if link.path or link.local_path else "")


def _by_id(
    work_db: WorkDatabase, link: _OpenLink, identifier: str, *, must_agree: bool
) -> _Resolution | None:
    """Finds a record by its id or an alias. An id that may be another's needs the same heading."""
    path, key = beside(link.path, identifier), id_key(identifier)
    exact = work_db.heading_at(path)
    target, finding = None, ""
    if exact and exact.origin != Origin.VANISHED:
        target = exact.row_id
    else:
        candidates = work_db.db.execute(
            f"""SELECT {AliasRank.LOOK_ALIKE}, row_id FROM heading
                    WHERE path = ?1 AND origin != {Origin.VANISHED}
                UNION SELECT rank, row_id FROM alias CROSS JOIN heading USING (row_id)
                    WHERE alias.id IN (?2, ?3) AND row_id != ?4 AND NOT deleted AND library = ?5
                      AND rank IN {sql_list(LINKING_RANKS)}""",
            (beside(path, key), identifier, key, link.source, library_in(path)),
        ).fetchall()
        first = min((rank for rank, _ in candidates), key=LINKING_RANKS.index, default=None)
        if target := _only([row_id for rank, row_id in candidates if rank == first]):
            finding = "" if first == AliasRank.WITHOUT_PREFIX else "inexact-id"
        elif exact:
            target = exact.row_id
    if target is None or (must_agree and not _reads_alike(work_db.heading(target), link)):
        return None
    return _Resolution(target, link.path, finding=finding)


def _claimants(work_db: WorkDatabase, link: _OpenLink, uri: str) -> list[HeadingRow]:
    """Finds the other headings that are the same as a URI: in the link's source, or else in any."""
    rows = work_db.headings(
        f"""row_id IN (SELECT row_id FROM alias WHERE id = ?1 AND rank = {AliasRank.OUTSIDE})
            AND row_id != ?2 ORDER BY library != ?3 LIMIT 2""",
        *(uri, link.source, link.library),
    )
    found = list(rows)
    return [row for row in found if row.library == link.library] or found


def _in_other_source(
    work_db: WorkDatabase, libraries: list[str], link: _OpenLink, identifier: str
) -> _Resolution | None:
    """Finds the record of another source that an id names with its agency. A local id stays."""
    prefixed = AGENCY_AND_ID.fullmatch(identifier)
    number = prefixed[2] if prefixed else identifier
    if len(libraries) < 2 or not (prefixed or names_agency(number)):
        return None
    paths = [record_path(AUTH, library, number) for library in libraries]
    rows = [row for row in map(work_db.heading_at, paths) if row]
    if not names_agency(number):  # then the record must say that it is that agency's
        query = f"SELECT row_id FROM alias WHERE id = ? AND rank = {AliasRank.WITHOUT_PREFIX}"
        owners = column(work_db.db, query, identifier)
        rows = [row for row in rows if row.row_id in owners]
    if len(rows) > 1 and all(row.library != link.library for row in rows):
        rows = [row for row in rows if not row.library]  # the others are copies of our own
    is_found = len(rows) == 1 and rows[0].library != link.library
    return _Resolution(rows[0].row_id, rows[0].path) if is_found else None


def _by_number(work_db: WorkDatabase, link: _OpenLink, identifier: str) -> _Resolution | None:
    """Finds the record whose number differs only in its leading zeros."""
    if not identifier.isascii() or not identifier.isdigit():
        return None
    number = identifier.lstrip("0")
    sizes = range(len(number), _LONGEST_NUMBER + 1)
    paths = [beside(link.path, number.zfill(size)) for size in sizes]
    rows = work_db.headings(f"path IN ({', '.join('?' * len(paths))})", *paths)
    target = _only([row.row_id for row in rows if not link.label or _reads_alike(row, link)])
    return _Resolution(target, link.path, finding="inexact-id") if target else None


class _Names:
    """Finds records by the text of a link.

    Links come in the order of their texts, and the best few namesakes are remembered, so that a
    name that many records share is looked up once.
    """

    def __init__(self, work_db: WorkDatabase) -> None:
        self._work_db = work_db
        self.libraries: list[str] = column(work_db.db, "SELECT DISTINCT library FROM heading")
        self._best = lru_cache(maxsize=1000)(self._find_best)

    def only(self, link: _OpenLink) -> int | None:
        """Gives the record in use that fits the text better than any other."""
        fits = {row.row_id: fit for fit, row in self._namesakes(link) if fit[0]}
        fits.pop(link.source, None)
        return _only([row_id for row_id, fit in fits.items() if fit == max(fits.values())])

    def only_deleted(self, link: _OpenLink) -> int | None:
        """Gives the one other record with the text, if it has been deleted in its turn."""
        rows = [row for _, row in self._namesakes(link) if row.row_id != link.source]
        return rows[0].row_id if len(rows) == 1 and rows[0].deleted else None

    def without_record(self, link: _OpenLink) -> _Resolution:
        """Tells a heading outside the input, which is no fault in MARC 21, from a faulty link.

        A link to the heading itself or to a deleted one gets that target, and so its finding.
        """
        rows = [row for _, row in self._namesakes(link)]
        if link.relation == Relation.SUCCESSOR:  # an old heading often has its successor's words
            rows = [row for row in rows if row.row_id != link.source]
        if not rows:
            return _Resolution(finding="" if link.optional else "outside-link")
        [first, *others] = rows
        is_faulty = not others and (first.deleted or first.row_id == link.source)
        return _Resolution(first.row_id if is_faulty and not link.optional else None)

    def _namesakes(self, link: _OpenLink) -> list[tuple[_Fit, HeadingRow]]:
        if not link.label:
            return []
        return self._best(
            link._replace(rowid=0, source=0, source_id="", path="", local_path="", uri="", target=0)
        )

    def _find_best(self, link: _OpenLink) -> list[tuple[_Fit, HeadingRow]]:
        """Gives the three best, which show a tie even if one is the link's own record."""
        key = heading_key(link.label)
        rows = [*self._work_db.headings("key = ? AND record_type NOT IN ('work', 'cited')", key)]
        rows = [row for row in rows if _is_of_type(row, link.entity_type)]
        if link.relation == Relation.SUCCESSOR and all(row.deleted for row in rows):
            # A note of deletion may name the successor without its qualifiers.
            condition = "key > ? AND key < ? AND NOT deleted AND record_type = 'authority'"
            longer = self._work_db.headings(condition, key + " ", key + "!")
            rows += [row for row in longer if row.label.startswith(link.label + " (")]
        rows = [row for row in rows if row.library == link.library]
        if link.is_marc21:
            scheme = link.vocabulary or link.scheme
            rows = [row for row in rows if may_mean(link.tag, scheme, row.scheme)]
        return sorted([(_fit(link, row), row) for row in rows], reverse=True)[:3]


def _fit(link: _OpenLink, row: HeadingRow) -> _Fit:
    in_language = primary(row.language) == primary(link.language)
    # A note can name a heading of any language; a tracing says which it means.
    is_possible = not row.deleted and (in_language or not (link.entity_type and link.language))
    if link.relation == Relation.WORK_CREATOR and row.entity_type not in AGENTS:
        is_possible = False
    in_scheme = row.scheme.lower() == (link.vocabulary or link.scheme).lower()
    is_authority = row.record_type == "authority"
    return is_possible, in_language, is_authority, in_scheme, row.label == link.label


def _check_ids(work_db: WorkDatabase, names: _Names) -> None:
    """Leads each link whose id is not believed to the record that its text names, or nowhere."""
    db = work_db.db
    db.execute("CREATE TEMP TABLE disbelieved (link INTEGER PRIMARY KEY, by_id, by_text)")
    doubtful = db.execute(
        f"""{_OPEN_LINKS} CROSS JOIN heading t ON t.row_id = l.target
            WHERE t.label != '' AND relation != {Relation.PART_OF} AND field_index >= 0
              AND (coalesce(nullif(cited_as, ''), l.label) NOT IN ('', t.label)
                   OR l.entity_type NOT IN ('', t.entity_type))
            ORDER BY coalesce(nullif(cited_as, ''), l.label)"""
    )
    for link in map(_OpenLink._make, doubtful):
        link = link._replace(label=link.cited_as or link.label)
        if (target := _believed_target(work_db, names, link)) != link.target:
            insert(db, "disbelieved", [(link.rowid, link.target, target)])
    quoted = f"""
        SELECT l.source AS row_id, l.tag, l.field_index, s.label AS heading, l.tag AS link_tag,
               coalesce(nullif(l.label, ''), cited_as) AS text, t.id AS target_id,
               t.label AS target, named.id AS other_id
        FROM disbelieved d CROSS JOIN link l ON l.rowid = d.link
        CROSS JOIN heading s ON s.row_id = l.source CROSS JOIN heading t ON t.row_id = by_id
        LEFT JOIN heading named ON named.row_id = by_text
        WHERE (NOT s.deleted OR relation = {Relation.SUCCESSOR})"""
    work_db.report("id-of-another", f"{quoted} AND by_text NOT NULL")
    work_db.report("id-contradicts-text", f"{quoted} AND by_text IS NULL")
    db.execute(
        "UPDATE link SET target = by_text, target_uri = '' FROM disbelieved WHERE link.rowid = link"
    )
    db.execute("DELETE FROM found WHERE link IN (SELECT link FROM disbelieved)")


def _believed_target(work_db: WorkDatabase, names: _Names, link: _OpenLink) -> int | None:
    """Chooses between the record that a link's id leads to and the one that its text names."""
    target = work_db.heading(link.target)
    is_of_kind = may_be_one_kind(link.entity_type, target.entity_type)
    if link.label in ("", id_in(link.path)):
        return link.target if is_of_kind else None
    forms = [target.label, *target.other_names.splitlines()]
    texts = [link.label]
    if link.is_access_point:  # which may add subdivisions of its own to a heading
        texts = [*accumulate(link.label.split(" -- "), "{} -- {}".format)]
    fit = max(agreement(text, forms, is_person=target.entity_type == "person") for text in texts)
    if is_of_kind and fit == Agreement.FULL:
        return link.target
    named = names.only(link)
    if not is_of_kind:  # where id and text agree to the letter, only the tag is wrong
        return named or (link.target if target.key in map(heading_key, texts) else None)
    is_vouched_for = _is_vouched_for(work_db, link, target)
    if fit == Agreement.NEAR:
        return link.target if is_vouched_for else named or link.target
    return named or (link.target if is_vouched_for else None)


def _is_vouched_for(work_db: WorkDatabase, link: _OpenLink, target: HeadingRow) -> bool:
    """Tells whether the target links back, or took the place of the record that the link cites."""
    query = f"""
        SELECT (SELECT {ANSWERED} FROM link l WHERE l.rowid = :link)
            OR EXISTS (SELECT 1 FROM alias
                       WHERE id = :id AND rank = {AliasRank.FORMER} AND row_id = :target)
            OR EXISTS (
                SELECT 1 FROM heading gone INDEXED BY deleted_key
                WHERE key = :key AND deleted AND (
                    EXISTS (SELECT 1 FROM link WHERE source = gone.row_id AND target = :target
                            AND relation = {Relation.SUCCESSOR} AND rowid != :link)
                    OR EXISTS (SELECT 1 FROM alias WHERE id = gone.id AND row_id = :target
                               AND rank = {AliasRank.FORMER})))"""
    values = {"link": link.rowid, "id": id_in(link.path), "key": heading_key(link.label)}
    return bool(work_db.db.execute(query, values | {"target": target.row_id}).fetchone()[0])


def _only(row_ids: list[int]) -> int | None:
    return row_ids[0] if len(row_ids) == 1 else None


def _is_of_type(row: HeadingRow, entity_type: str) -> bool:
    return not entity_type or DIGITS.get(row.entity_type) == DIGITS[entity_type]


def _reads_alike(row: HeadingRow, link: _OpenLink) -> bool:
    return bool(link.label) and row.key == heading_key(link.label)


def _is_our_kind_of_id(identifier: str, own_id: str) -> bool:
    """Tells whether an id is of the same file as the record's own, whatever its vocabulary."""
    stem, own_stem = _STEM.match(identifier), _STEM.match(own_id)
    return identifier.startswith("BY-") or bool(stem and own_stem and stem[0] == own_stem[0])


def _add_cited(work_db: WorkDatabase) -> None:
    """Adds a row for each heading that is cited by id but absent, with a tracing's label."""
    tracings = work_db.db.execute(
        f"""SELECT target_path, coalesce(nullif(cited_as, ''), l.label), l.language, l.entity_type,
                   min((l.label = '') || s.path || ' ' || printf('%05d', field_index))
            FROM found f CROSS JOIN link l ON l.rowid = f.link JOIN heading s ON s.row_id = l.source
            WHERE f.target IS NULL AND target_path != '' AND relation != {Relation.COVERED_BY}
              AND NOT (s.deleted AND relation != {Relation.SUCCESSOR})
            GROUP BY target_path"""
    )
    rows = (
        HeadingRow(
            row_id=work_db.reserve(1),
            path=path,
            id=id_in(path),
            library=library_in(path),
            record_type="cited",
            entity_type=entity_type,
            mads_class=ENTITY_TYPES[entity_type].mads_class if entity_type else "",
            label=label,
            language=language if label else "",
            key=heading_key(label),
            origin=Origin.CITED,
        )
        for path, label, language, entity_type, _ in tracings
    )
    insert(work_db.db, "heading", rows)
    work_db.db.execute(
        f"""UPDATE link SET target = (SELECT row_id FROM heading WHERE path = target_path)
            WHERE rowid IN (SELECT link FROM found WHERE target IS NULL)
              AND relation != {Relation.COVERED_BY}"""
    )


def _report(work_db: WorkDatabase) -> None:
    def opened(finding: str = "") -> str:
        condition = f"WHERE finding = '{finding}'" if finding else "WHERE finding != 'foreign-link'"
        return f"l.rowid IN (SELECT link FROM found {condition})"

    work_db.db.create_function("id_in", 1, id_in, deterministic=True)
    of_headings = f"NOT {ACCESS_POINT} AND NOT optional"
    dangling = f"{opened()} AND {of_headings} AND t.record_type = 'cited'"
    work_db.report("dangling-link", f"{QUOTED_LINKS} WHERE {dangling}")
    work_db.report("inexact-id", f"{QUOTED_LINKS} WHERE {opened('inexact-id')} AND {of_headings}")
    unresolved = """
        SELECT l.source AS row_id, l.tag, l.field_index, s.label AS heading, l.label AS target,
               id_in(target_path) AS target_id, local_path != '' AS is_kohas
        FROM link l CROSS JOIN heading s ON s.row_id = l.source
        WHERE l.target IS NULL AND target_uri = ''"""
    work_db.report("foreign-link", f"{unresolved} AND {opened('foreign-link')} AND NOT optional")
    work_db.report("outside-link", f"{unresolved} AND {opened('outside-link')}")
    unresolved += f" AND {opened()} AND NOT {opened('outside-link')} AND {of_headings}"
    work_db.report("unresolved-reference", f"{unresolved} AND l.tag = '310'")
    work_db.report("unresolved-reference", f"{QUOTED_LINKS} WHERE {opened('stale-reference')}")
    work_db.report("absent-reference", f"{unresolved} AND l.relation = {Relation.COVERED_BY}")
    others = sql_list((Relation.SEE_ALSO, Relation.COVERED_BY))
    unresolved += f" AND l.relation NOT IN {others}"
    in_9 = "(tag = '835' OR is_kohas)"  # UNIMARC's 835 has the id there too
    work_db.report("unresolved-link", f"SELECT * FROM ({unresolved}) WHERE NOT {in_9}")
    work_db.report("unresolved-link", f"SELECT *, '$9' AS link_id FROM ({unresolved}) WHERE {in_9}")


def may_mean(tag: str, own_scheme: str, other_scheme: str) -> bool:
    """Tells whether a field of a heading in one scheme may name, by text, a heading in another.

    MeSH and LCSH have many words in common, and so have headings and subdivisions. A link across
    them would be a guess.
    """
    if tag[0] == "5" and (tag[1] == "8") != other_scheme.endswith(_SUBDIVISIONS):
        return False
    own, other = _vocabulary(own_scheme), _vocabulary(other_scheme)
    return own in _SHARED or other in _SHARED or other in (own, _EXTENDS.get(own))


def _vocabulary(scheme: str) -> str:
    return scheme.lower().removesuffix(_SUBDIVISIONS).removesuffix("-")


def _unify_schemes(work_db: WorkDatabase) -> set[str]:
    """Gives each scheme its official or commonest spelling.

    Returns the names of our schemes and of the national ones, in lower case.
    """
    spellings = {name.lower(): name for name in NATIONAL_VOCABULARIES}
    counts = work_db.schemes_with("spelling", "1")
    for scheme in sorted(counts, key=lambda scheme: (-counts[scheme], scheme)):
        right = spellings.setdefault(scheme.lower(), scheme)
        if scheme != right:
            _rename(work_db, scheme, right)
    return set(spellings)


def _rename(work_db: WorkDatabase, old: str, new: str) -> None:
    paths = path_of(SCHEME, old), path_of(SCHEME, new)
    row_ids = work_db.db.execute("SELECT row_id FROM heading WHERE scheme = ?", (old,)).fetchall()
    for (row_id,) in row_ids:
        work_db.set_description(row_id, work_db.description(row_id).with_term_renamed(*paths))
        work_db.update_heading(row_id, scheme=new)
        if (heading := work_db.heading(row_id)).origin == Origin.RECORD:
            details = {"value": old, "expected": new}
            tag = "152" if heading.dialect == "unimarc" else "040"
            work_db.add_finding(heading, RawFinding("scheme-spelling", details, tag))

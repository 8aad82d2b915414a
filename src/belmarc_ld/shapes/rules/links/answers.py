"""Checks that the two records of a link both state it, with codes that answer each other."""

from typing import NamedTuple

from belmarc_ld.mapping.dialect import DIALECTS
from belmarc_ld.mapping.model import (
    EXCLUSIVE_KINDS,
    INVERSES,
    KIN,
    KIND_ANSWERS,
    ONE_SIDED,
    Relation,
)
from belmarc_ld.mapping.unimarc.tables import KIND_CODES, RELATIONS
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field
from belmarc_ld.shapes.rules.links.queries import INVERSE, MARC21, heading_tag, id_subfield, in_use
from belmarc_ld.store.databases import sql_list
from belmarc_ld.store.tables import HeadingRow, Origin
from belmarc_ld.store.work_database import WorkDatabase

# MARC 21's $w shares a, b, g and h with UNIMARC's $5.
_CODES = {relation: code for code, relation in RELATIONS.items()}
_NO_CODE = "–"

# Only the work states these, and no manual asks the person or the subject to list their works.
_ROLES = frozenset(
    {
        Relation.WORK_CREATOR,
        Relation.WORK_CONTRIBUTOR,
        Relation.CREATOR_OF,
        Relation.CONTRIBUTOR_TO,
        Relation.WORK_SUBJECT,
        Relation.EXPRESSION_OF,
    }
)


class _Unanswered(NamedTuple):
    """Holds a link that has no inverse, with the field of a link back that contradicts it."""

    source: int
    target: int
    relation: int
    kind: int
    tag: str
    field_index: int
    answer_index: int | None


def check_answers(work_db: WorkDatabase) -> None:
    """Reports links that their inverse does not answer. Two such in one pair contradict."""
    db = work_db.db
    # LIMIT keeps SQLite from reading the two headings of every link before it looks for answers.
    # A link with a mistyped id still answers, and needs no answer from the record that it hit.
    # MARC 21 files state a hierarchy from below alone, and a 7XX in one direction.
    db.execute(
        f"""CREATE TEMP TABLE unanswered AS SELECT a.*, s.dialect = '{MARC21}' AND (a.relation IN (
                {Relation.BROADER}, {Relation.NARROWER}, {Relation.PARALLEL})) AS is_enough
            FROM (SELECT * FROM stated a WHERE NOT EXISTS (
                      SELECT 1 FROM stated b
                      WHERE (b.source, b.target, b.relation) = (a.target, a.source, {INVERSE}))
                  LIMIT -1) a
            CROSS JOIN heading s ON s.row_id = a.source CROSS JOIN heading t ON t.row_id = a.target
            WHERE {in_use("s")} AND {in_use("t")} AND s.dialect = t.dialect
              AND NOT EXISTS (SELECT 1 FROM meant m
                              WHERE (m.source, m.target) = (a.target, a.source))
              AND (a.source, a.field_index) NOT IN (SELECT source, field_index FROM meant)"""
    )
    db.execute("CREATE INDEX temp.unanswered_pair ON unanswered (source, target)")
    links = db.execute(
        """SELECT source, target, relation, kind, tag, field_index,
                  (SELECT min(field_index) FROM unanswered b
                   WHERE (b.source, b.target) = (a.target, a.source)) AS answer
           FROM unanswered a WHERE answer NOT NULL OR NOT is_enough
           ORDER BY answer NOT NULL, rowid"""
    )
    for link in map(_Unanswered._make, links):
        _report(work_db, link)
    _check_opposites(work_db)
    _check_kinds(work_db)
    _check_opposite_kinds(work_db)


def _check_kinds(work_db: WorkDatabase) -> None:
    """Reports related links whose kinds cannot both be true, such as two parents of each other."""
    work_db.db.execute(
        f"""CREATE TEMP TABLE exclusive_link AS
            SELECT source, target, relation, kind, tag, field_index
            FROM link CROSS JOIN heading s ON s.row_id = source
            WHERE kind IN {sql_list((*KIN, *ONE_SIDED))} AND relation = {Relation.RELATED}
              AND target != source AND s.dialect != '{MARC21}' AND {in_use("s")}"""
    )
    work_db.db.execute("CREATE INDEX temp.exclusive_pair ON exclusive_link (source, target)")
    answered = work_db.db.execute(
        """SELECT a.*, b.field_index, b.kind FROM exclusive_link a CROSS JOIN exclusive_link b
               ON (b.source, b.target) = (a.target, a.source)
           ORDER BY a.rowid, b.rowid"""
    )
    for *row, answer in answered:
        link = _Unanswered._make(row)
        if link.kind in KIN and answer in KIN:
            contradicts = answer != KIND_ANSWERS[Relation(link.kind)]
        else:
            contradicts = answer == link.kind
        if contradicts:
            _report(work_db, link)


def _check_opposite_kinds(work_db: WorkDatabase) -> None:
    """Reports a record that gives one target two kinds of link that exclude each other."""
    work_db.db.execute(
        f"""CREATE TEMP TABLE twice_linked AS SELECT source, target, kind, tag, field_index
            FROM link WHERE kind IN {sql_list(sorted({kind for kind, _ in EXCLUSIVE_KINDS}))}"""
    )
    work_db.db.execute("CREATE INDEX temp.twice_linked_pair ON twice_linked (source, target)")
    pairs = work_db.db.execute(
        f"""SELECT a.source, a.target, a.kind, b.kind, a.field_index, b.field_index, b.tag
            FROM twice_linked a CROSS JOIN twice_linked b USING (source, target)
            CROSS JOIN heading s ON s.row_id = a.source
            WHERE a.field_index < b.field_index AND a.kind != b.kind AND {in_use("s")}"""
    ).fetchall()
    for row_id, target_id, kind, other_kind, first, second, tag in pairs:
        source, target = work_db.heading(row_id), work_db.heading(target_id)
        if (kind, other_kind) not in EXCLUSIVE_KINDS or source.origin != Origin.RECORD:
            continue
        fields = [_field(work_db, row_id, index) for index in (first, second)]
        code = "5" if source.dialect != MARC21 else "i" if fields[1].first("i") else "4"
        one, other = (
            (field.first(code) or field.first("i") or field.first("4")).rstrip(": ")
            for field in fields
        )
        details = {"heading": source.label, "target": target.label, "target_id": target.id}
        details |= {"relation_subfield": f"${code}", "expected": one, "code": other}
        work_db.add_finding(source, RawFinding("link-both-ways", details, tag, second))


def _report(work_db: WorkDatabase, link: _Unanswered) -> None:
    source, target = work_db.heading(link.source), work_db.heading(link.target)
    if source.origin != Origin.RECORD:
        return
    tags = DIALECTS[source.dialect].tags
    field = _field(work_db, link.source, link.field_index)
    code = field.first(tags.relation[1:]).rstrip()
    if link.answer_index is None and _needs_no_answer(link, field, source):
        return
    expected = _answer_to(link, code)
    details = {"heading": source.label, "target": target.label, "target_id": target.id}
    if link.answer_index is None:
        rule, subfields = "one-way-link", [f"{id_subfield(field, source.dialect)} {source.id}"]
        if expected and not link.tag.startswith("7"):
            subfields.append(f"{tags.relation} {expected}")
        details["tag"] = link.tag[0] + heading_tag(source.dialect, source.entity_type)[1:]
        details["expected"] = ", ".join(subfields)
    else:
        rule = "contradictory-link"
        answer = _field(work_db, link.target, link.answer_index).first(tags.relation[1:]).rstrip()
        codes = {"code": code, "answer": answer, "expected": expected}
        details |= {name: value or _NO_CODE for name, value in codes.items()}
    work_db.add_finding(source, RawFinding(rule, details, link.tag, link.field_index))


def _field(work_db: WorkDatabase, row_id: int, index: int) -> Field:
    record = work_db.record(row_id)
    return record.fields[index] if record and index >= 0 else Field("")


def _needs_no_answer(link: _Unanswered, field: Field, source: HeadingRow) -> bool:
    """Tells a link that only one record states, such as that of a work to its author."""
    if source.scheme.lower() == "mesh":  # its "see related" is meant to lead one way
        return True
    if source.dialect == MARC21 and (link.kind or field.first("i") or field.first("w")[:1] == "r"):
        return True
    return link.kind in _ROLES or bool(field.first("4"))


def _answer_to(link: _Unanswered, code: str) -> str:
    """Gives the code that the other record should have, or nothing if it needs none."""
    if link.relation != Relation.RELATED:
        return _CODES[INVERSES[Relation(link.relation)]]
    if link.kind:
        answer = KIND_ANSWERS.get(Relation(link.kind))
        return KIND_CODES.get(answer, "") if answer else ""
    return code[:1] if code[:1] in ("c", "u", "z") else ""


def _check_opposites(work_db: WorkDatabase) -> None:
    for relation in (Relation.BROADER, Relation.EARLIER):
        opposite = INVERSES[relation]
        work_db.report(
            "link-both-ways",
            f"""SELECT b.source AS row_id, b.tag, b.field_index, s.label AS heading,
                       t.label AS target, t.id AS target_id, ? AS expected, ? AS code
                FROM stated a CROSS JOIN stated b
                    ON (b.source, b.target, b.relation) = (a.source, a.target, {opposite})
                CROSS JOIN heading s ON s.row_id = a.source
                CROSS JOIN heading t ON t.row_id = a.target
                WHERE a.relation = {relation} AND {in_use("s")}""",
            _CODES[relation],
            _CODES[opposite],
        )

"""Checks the rules that need the whole file, on the tables of the work database.

Three tables serve several rules. `stated` has each link between two headings, `doubtful` each link
whose text may name another heading than its id does, and `meant` the headings that those name.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import partial
from itertools import groupby, product
from operator import attrgetter
from typing import NamedTuple

from belmarc_ld.links.hierarchy import Hierarchy, reached
from belmarc_ld.links.queries import (
    LINKS,
    MARC21,
    QUOTED_HEADINGS,
    SEMANTIC,
    STATED_BACK,
    heading_tag,
    in_use,
    quoted,
    sql_case,
    sql_pairs,
)
from belmarc_ld.mapping.dialect import DIALECTS
from belmarc_ld.mapping.model import (
    ENTITY_TYPES,
    EXCLUSIVE_KINDS,
    INVERSES,
    KIN,
    KIND_ANSWERS,
    ONE_SIDED,
    SEMANTIC_RELATIONS,
    Relation,
)
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.unimarc.heading_tags import DIGITS
from belmarc_ld.mapping.unimarc.tables import KIND_CODES, RELATIONS
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field
from belmarc_ld.store.databases import LISTED, insert, json_list, sql_list
from belmarc_ld.store.work_database import FindingRow, HeadingRow, Origin, WorkDatabase

_SIMILAR = 0.85  # of difflib's ratio: a letter or two in a short heading
_NAMESAKES = 50  # a name that more records share points to none of them
_LONGEST_PATH = 20  # headings of a cycle that a message names
_FEW_PARENTS = 50  # up to this many are compared in pairs; more are covered by one walk upwards
_LINK_ID = "id_subfield(p.source, p.field_index) AS link_id"
_TRACED = f"relation IN {sql_list({*INVERSES, Relation.COVERED_BY})}"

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

# The kinds of a link and of the link back that cannot both be true.
_CONTRADICTIONS = [
    *((kind, answer) for kind, answer in product(KIN, KIN) if answer != KIND_ANSWERS[kind]),
    *((kind, kind) for kind in ONE_SIDED),
]

_BODIES = "('body', 'meeting')"
# A subject's reference may stand for a combination of terms, none of which has it as a variant.
_NAMES = "('body', 'meeting', 'place', 'family')"

_YEAR = re.compile("(?<![0-9])[0-9]{4}(?![0-9])")
# A library may keep a vocabulary of its own in one language; the national ones are in two.
_BILINGUAL = ("DVNLB", "BYGNR", ENTITY_TYPES["topic"].scheme, ENTITY_TYPES["genre"].scheme)


def check_file(work_db: WorkDatabase, hierarchy: Hierarchy) -> None:
    """Adds the findings about links, hierarchies, parallels and labels."""
    db = work_db.db
    db.create_function("heading_tag", 2, heading_tag, deterministic=True)
    db.create_function("heading_key", 1, heading_key, deterministic=True)
    db.create_function("gist", 1, _gist, deterministic=True)
    db.create_function("is_similar", 2, _is_similar, deterministic=True)
    db.create_function("id_subfield", 2, partial(_id_subfield_at, work_db))
    db.create_function("tracing_tag", 3, _tracing_tag, deterministic=True)
    db.create_function("years_differ", 2, _years_differ, deterministic=True)
    _make_tables(work_db)
    _check_differences(work_db)
    _check_mistyped_ids(work_db)
    _check_answers(work_db)
    _check_opposites(work_db)
    _check_kinds(work_db)
    _check_opposite_kinds(work_db)
    _check_references(work_db)
    _check_variants(work_db)
    _check_hierarchy(work_db, hierarchy)
    _check_languages(work_db)
    _check_orphans(work_db)
    _check_missing_parallels(work_db)
    _check_parallel_conflicts(work_db)
    _check_parallel_hierarchies(work_db)
    _check_parallel_dates(work_db)
    insert(db, "finding", _label_findings(work_db))


def _make_tables(work_db: WorkDatabase) -> None:
    db = work_db.db
    db.execute(
        """CREATE TEMP TABLE stated (source INTEGER, target INTEGER, relation INTEGER, tag TEXT,
               field_index INTEGER, kind INTEGER,
               PRIMARY KEY (source, target, relation)) WITHOUT ROWID"""
    )
    db.execute(
        f"""INSERT OR IGNORE INTO stated SELECT source, target, relation, tag, field_index, kind
            FROM link WHERE {SEMANTIC} AND target != source"""
    )
    db.execute(
        f"""CREATE TEMP TABLE differing AS
            SELECT l.rowid AS link,
                   l.target = l.source OR t.record_type = 'cited' OR t.row_id IS NULL AS is_astray,
                   heading_key(l.label) != t.key
                   AND gist(l.label) != gist(coalesce(t.label, '')) AS in_text
            FROM link l LEFT JOIN heading t ON t.row_id = l.target
            WHERE {_TRACED} AND l.label != '' AND (is_astray OR t.label != ''
                  AND (l.label != t.label OR l.entity_type != t.entity_type))"""
    )
    # A text that is near to its target's heading is only out of date, whatever else has that name.
    db.execute(
        """CREATE TEMP TABLE doubtful AS
           SELECT link, l.* FROM differing CROSS JOIN link l ON l.rowid = differing.link
           WHERE is_astray OR in_text AND NOT is_similar(
               l.label, coalesce((SELECT label FROM heading WHERE row_id = l.target), ''))"""
    )
    db.execute("CREATE INDEX temp.doubtful_source ON doubtful (source)")
    db.execute(
        f"""CREATE TABLE meant AS
            SELECT l.source, h.row_id AS target, l.relation, l.tag, l.field_index,
                   l.target_path != '' AS has_id, count(*) OVER (PARTITION BY l.link) AS choices
            FROM doubtful l CROSS JOIN heading h ON h.key = heading_key(l.label)
            WHERE {SEMANTIC} AND NOT EXISTS (
                SELECT 1 FROM heading n WHERE key = heading_key(l.label) AND {in_use("n")}
                LIMIT 1 OFFSET {_NAMESAKES})
              AND h.row_id != l.source AND {in_use("h")}
              AND replace(h.entity_type, 'meeting', 'body')
                  = replace(l.entity_type, 'meeting', 'body')"""
    )
    db.execute("CREATE INDEX meant_pair ON meant (target, source)")
    db.execute("CREATE INDEX meant_source ON meant (source)")
    # The links that would answer another, but for a wrong id and a loose text.
    db.execute(
        f"""INSERT INTO meant
            SELECT l.source, a.source, l.relation, l.tag, l.field_index, l.target_path != '', 0
            FROM (SELECT * FROM stated a
                  WHERE +target IN (SELECT source FROM doubtful) AND NOT {STATED_BACK} LIMIT -1) a
            CROSS JOIN doubtful l
                ON (l.source, l.relation) = (a.target, {sql_case("a.relation", INVERSES)})
            CROSS JOIN heading h ON h.row_id = a.source
            WHERE NOT {_means_another("l")} AND {in_use("h")} AND is_similar(l.label, h.label)"""
    )


def _means_another(link: str) -> str:
    """Writes the condition that a link is in `meant`. With a pair, NOT IN would scan the table."""
    return f"""EXISTS (SELECT 1 FROM meant m
                       WHERE (m.source, m.field_index) = ({link}.source, {link}.field_index))"""


def _is_similar(label: str, other: str) -> bool:
    """Tells whether two headings differ only in their qualifiers, or by a slip of the hand."""
    name, other_name = (heading_key(text.partition("(")[0]) for text in (label, other))
    matcher = SequenceMatcher(None, name, other_name)
    return matcher.quick_ratio() >= _SIMILAR and matcher.ratio() >= _SIMILAR


def _gist(label: str) -> str:
    """Makes a key that ignores case, punctuation and the order of qualifiers."""
    name, _, qualifiers = label.partition("(")
    return " ".join([*heading_key(name).split(), *sorted(heading_key(qualifiers).split())])


# Tracings, and the links that answer them


def _id_subfield_at(work_db: WorkDatabase, row_id: int, index: int) -> str:
    record = work_db.record(row_id)
    return _id_subfield(record.fields[index], record.dialect) if record else ""


def _id_subfield(field: Field, dialect: str) -> str:
    """Names the subfield in which a tracing gives its target's id. Koha has it in $9."""
    usual = DIALECTS[dialect].tags.link_id
    return "$9" if field.first("9") and not field.first(usual[1:]) else usual


def _tracing_tag(tag: str, dialect: str, entity_type: str) -> str:
    """Gives the tag in the block of `tag` that cites a heading of this type."""
    digits = DIGITS.get(entity_type) if dialect != MARC21 else None
    return tag[:1] + (digits or heading_tag(dialect, entity_type)[1:])


def _check_differences(work_db: WorkDatabase) -> None:
    """Reports tracings whose text or tag is not that of the heading that they lead to."""
    pairs = """SELECT l.*, in_text FROM differing CROSS JOIN link l ON l.rowid = differing.link
               WHERE NOT is_astray"""
    # Each format punctuates and orders a heading in its own way.
    wanted = "NOT s.deleted AND s.dialect = t.dialect"
    stale = quoted(pairs, "p.label AS tracing", _LINK_ID)
    work_db.report("stale-tracing", f"{stale} WHERE in_text AND {wanted}")
    tagged = quoted(pairs, "tracing_tag(p.tag, s.dialect, t.entity_type) AS expected")
    work_db.report(
        "tracing-tag",
        f"""{tagged} WHERE NOT in_text AND {wanted} AND expected != p.tag
            AND expected NOT LIKE '_XX'
            AND expected != tracing_tag(p.tag, s.dialect, p.entity_type)""",
    )


def _check_mistyped_ids(work_db: WorkDatabase) -> None:
    """Offers the id of the heading that a link names, if only one does, or one links back."""
    pairs = f"""SELECT * FROM meant a WHERE has_id AND {STATED_BACK}
                UNION SELECT * FROM meant WHERE has_id AND choices = 1"""
    work_db.report(
        "mistyped-id",
        f"""{quoted(pairs, _LINK_ID)} WHERE NOT s.deleted AND s.scheme = t.scheme
            AND (s.cataloguing != t.cataloguing) = (p.relation = {Relation.PARALLEL})""",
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


def _check_answers(work_db: WorkDatabase) -> None:
    """Reports links that their inverse does not answer. Two such in one pair contradict."""
    db = work_db.db
    # LIMIT keeps SQLite from reading the two headings of every link before it looks for answers.
    # A link with a mistyped id still answers, and needs no answer from the record that it hit.
    # MARC 21 files state a hierarchy from below alone, and a 7XX in one direction.
    db.execute(
        f"""CREATE TEMP TABLE unanswered AS SELECT a.*, s.dialect = '{MARC21}' AND (a.relation IN (
                {Relation.BROADER}, {Relation.NARROWER}, {Relation.PARALLEL})) AS is_enough
            FROM (SELECT * FROM stated a WHERE NOT {STATED_BACK} LIMIT -1) a
            CROSS JOIN heading s ON s.row_id = a.source CROSS JOIN heading t ON t.row_id = a.target
            WHERE {in_use("s")} AND {in_use("t")} AND s.dialect = t.dialect
              AND NOT EXISTS (SELECT 1 FROM meant m
                              WHERE (m.source, m.target) = (a.target, a.source))
              AND NOT {_means_another("a")}"""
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
        _report_unanswered(work_db, link)


def _check_opposites(work_db: WorkDatabase) -> None:
    """Reports a record that makes one target both broader and narrower, or earlier and later."""
    for relation in (Relation.BROADER, Relation.EARLIER):
        opposite = INVERSES[relation]
        pairs = f"""SELECT b.* FROM stated a CROSS JOIN stated b USING (source, target)
                    WHERE a.relation = {relation} AND b.relation = {opposite}"""
        query = f"{quoted(pairs, '? AS expected', '? AS code')} WHERE {in_use('s')}"
        work_db.report("link-both-ways", query, _CODES[relation], _CODES[opposite])


def _check_kinds(work_db: WorkDatabase) -> None:
    """Reports related links whose kinds cannot both be true, such as two parents of each other."""
    links = work_db.db.execute(
        f"""SELECT l.source, l.target, l.relation, l.kind, l.tag, l.field_index, b.field_index
            {LINKS} CROSS JOIN link b ON (b.source, b.target) = (l.target, l.source)
            WHERE l.kind IN {sql_list((*KIN, *ONE_SIDED))} AND l.target != l.source
              AND l.relation = {Relation.RELATED} AND b.relation = {Relation.RELATED}
              AND (l.kind, b.kind) IN {sql_pairs(_CONTRADICTIONS)}
              AND '{MARC21}' NOT IN (s.dialect, t.dialect) AND {in_use("s")} AND {in_use("t")}
            ORDER BY l.rowid, b.rowid"""
    )
    for link in map(_Unanswered._make, links):
        _report_unanswered(work_db, link)


def _check_opposite_kinds(work_db: WorkDatabase) -> None:
    """Reports a record that gives one target two kinds of link that exclude each other."""
    pairs = work_db.db.execute(
        f"""SELECT source, target, a.field_index, b.field_index, b.tag
            FROM link a CROSS JOIN link b USING (source, target)
            CROSS JOIN heading s ON s.row_id = source
            WHERE a.kind IN {sql_list({kind for kind, _ in EXCLUSIVE_KINDS})}
              AND (a.kind, b.kind) IN {sql_pairs(EXCLUSIVE_KINDS)}
              AND a.field_index < b.field_index AND {in_use("s")} AND origin = {Origin.RECORD}"""
    ).fetchall()
    for row_id, target_id, first, second, tag in pairs:
        source, target = work_db.heading(row_id), work_db.heading(target_id)
        fields = [_field(work_db, row_id, index) for index in (first, second)]
        code = "5" if source.dialect != MARC21 else "i" if fields[1].first("i") else "4"
        one, other = (
            (field.first(code) or field.first("i") or field.first("4")).rstrip(": ")
            for field in fields
        )
        details = {"heading": source.label, "target": target.label, "target_id": target.id}
        details |= {"relation_subfield": f"${code}", "expected": one, "code": other}
        work_db.add_finding(source, RawFinding("link-both-ways", details, tag, second))


def _report_unanswered(work_db: WorkDatabase, link: _Unanswered) -> None:
    source, target = work_db.heading(link.source), work_db.heading(link.target)
    if source.origin != Origin.RECORD:
        return
    tags = DIALECTS[source.dialect].tags
    field = _field(work_db, link.source, link.field_index)
    code = field.first(tags.relation_subfield[1:]).rstrip()
    if link.answer_index is None and _needs_no_answer(link, field, source):
        return
    expected = _answer_to(link, code)
    details = {"heading": source.label, "target": target.label, "target_id": target.id}
    if link.answer_index is None:
        rule, subfields = "one-way-link", [f"{_id_subfield(field, source.dialect)} {source.id}"]
        if expected and not link.tag.startswith("7"):
            subfields.append(f"{tags.relation_subfield} {expected}")
        details["tag"] = link.tag[0] + heading_tag(source.dialect, source.entity_type)[1:]
        details["expected"] = ", ".join(subfields)
    else:
        rule = "contradictory-link"
        answer = (
            _field(work_db, link.target, link.answer_index)
            .first(tags.relation_subfield[1:])
            .rstrip()
        )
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


# References


def _check_references(work_db: WorkDatabase) -> None:
    """Adds the findings about notes that name no record, and references with no variant."""
    work_db.db.execute(
        f"""CREATE TEMP TABLE mention AS
            SELECT l.source, l.target, l.tag, l.field_index, l.label, s.entity_type
            FROM link l CROSS JOIN heading s ON s.row_id = l.source
            WHERE l.relation = {Relation.SEE_ALSO} AND l.tag IN ('305', '310')
              AND s.national AND NOT s.deleted"""
    )
    work_db.db.execute("CREATE INDEX temp.mention_source ON mention (source, target)")
    # The 305 of a place or a family may give mere examples.
    work_db.report(
        "unresolved-reference",
        """SELECT source AS row_id, m.tag, m.field_index, s.label AS heading, m.label AS target
            FROM mention m CROSS JOIN heading s ON s.row_id = source
            WHERE m.tag = '305' AND m.target IS NULL
              AND m.entity_type IN ('body', 'meeting', 'topic', 'genre')""",
    )
    unlinked = f"""
        SELECT * FROM mention m WHERE tag = '305' AND entity_type IN {_BODIES}
        AND NOT EXISTS (SELECT 1 FROM stated b WHERE (b.source, b.target) = (m.source, m.target))
        AND NOT EXISTS (SELECT 1 FROM meant b WHERE (b.source, b.target) = (m.source, m.target))"""
    work_db.report("note-without-link", f"{quoted(unlinked)} WHERE {in_use('t')}")


def _check_variants(work_db: WorkDatabase) -> None:
    """Pairs each reference record with the variants that stand for it in the other records."""
    db = work_db.db
    db.execute(
        f"""CREATE TEMP TABLE covering AS
            SELECT l.source, l.target, l.tag, l.field_index
            FROM link l CROSS JOIN heading t ON t.row_id = l.target
            WHERE l.relation = {Relation.COVERED_BY} AND t.record_type = 'reference'
              AND t.national AND NOT t.deleted"""
    )
    db.execute("CREATE INDEX temp.covering_source ON covering (source)")
    db.execute(
        """CREATE TEMP TABLE naming AS
           SELECT m.target AS row_id, m.source AS reference, r.key, NULL AS field_index
           FROM mention m CROSS JOIN heading r ON r.row_id = m.source
           WHERE m.tag = '310' AND r.record_type = 'reference'
           UNION SELECT source, target, NULL, field_index FROM covering"""
    )
    if not work_db.value("SELECT count(*) FROM naming"):
        return
    db.execute("CREATE INDEX temp.naming_row ON naming (row_id)")
    db.execute(
        """CREATE TEMP TABLE standing AS
           SELECT DISTINCT l.row_id AS source, n.reference AS target, l.tag, l.field_index, l.role
           FROM label l CROSS JOIN naming n ON n.row_id = l.row_id
           WHERE l.tag LIKE '4%' AND (l.key = n.key OR l.field_index = n.field_index)"""
    )
    db.execute("CREATE INDEX temp.standing_pair ON standing (source, target)")
    work_db.report("variant-not-suppressed", quoted("SELECT * FROM standing WHERE role = 'alt'"))
    lacking = f"""
        SELECT * FROM mention m WHERE tag = '310' AND entity_type IN {_NAMES}
        AND NOT EXISTS (SELECT 1 FROM standing v WHERE (v.source, v.target) = (m.target, m.source))
        AND NOT EXISTS (SELECT 1 FROM covering v WHERE (v.source, v.target) = (m.target, m.source))
    """
    query = f"{quoted(lacking, 's.id')} WHERE s.record_type = 'reference' AND {in_use('t')}"
    work_db.report("reference-without-variant", query)
    # A heading in 310 that fits no record may be this one, misspelt.
    unlisted = """
        SELECT * FROM covering c
        WHERE EXISTS (SELECT 1 FROM mention m WHERE m.source = c.target) AND NOT EXISTS (
            SELECT 1 FROM mention m
            WHERE m.source = c.target AND (m.target = c.source OR m.target IS NULL))"""
    work_db.report("variant-not-in-reference", f"{quoted(unlisted)} WHERE {in_use('s')}")


# The hierarchy


def _check_hierarchy(work_db: WorkDatabase, hierarchy: Hierarchy) -> None:
    """Reports cycles, and broader links that another path makes needless."""
    for members in hierarchy.strongly_connected_components():
        _report_cycle(work_db, hierarchy.cycle(min(members)))
    for child, parents in hierarchy.parents.items():
        if len(parents) > 1 and not hierarchy.on_cycle(child):
            for upper, lower in _short_cuts(hierarchy, parents):
                target, through = work_db.heading(upper).label, work_db.heading(lower).label
                details = {"target": target, "through": through}
                _report_broader(work_db, "redundant-broader", child, upper, details)


def _report_broader(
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
    _report_broader(work_db, "hierarchy-cycle", path[0], path[1], {"path": " → ".join(labels)})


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


# Belarusian and Russian parallels


def _check_missing_parallels(work_db: WorkDatabase) -> None:
    """Reports missing parallels. Bodies and families get one only when a document needs it."""
    # The subjects manual (2.1.2) does not link the two records of a term in a third language.
    terms = """h.entity_type IN ('topic', 'genre')
               AND substr(h.language, 1, 2) = substr(h.cataloguing, 1, 2)"""
    paired = work_db.schemes_with("paired", "row_id IN (SELECT row_id FROM parallel)")
    work_db.report(
        "missing-parallel",
        f"""{QUOTED_HEADINGS}
            WHERE row_id NOT IN (SELECT row_id FROM parallel) AND national AND {in_use("h")}
              AND (entity_type IN ('place', 'imprint-place') OR {terms} AND scheme IN {LISTED})
              AND row_id NOT IN (SELECT target FROM meant WHERE relation = {Relation.PARALLEL})
              AND row_id NOT IN (SELECT source FROM link WHERE relation = {Relation.PARALLEL})""",
        json_list([*_BILINGUAL, *paired]),
    )


def _check_parallel_conflicts(work_db: WorkDatabase) -> None:
    """Reports parallels that agree in the language of both their records and their headings."""
    work_db.report(
        "parallel-conflict",
        f"""SELECT h.row_id, heading_tag(h.dialect, h.entity_type) AS tag, -1 AS field_index,
                   h.label AS heading, h.language, other.label AS other, other.id AS other_id
            FROM (SELECT min(row_id) AS first, json_group_array(row_id) AS members
                  FROM parallel CROSS JOIN heading USING (row_id)
                  WHERE record_type = 'authority' AND language != '' AND dialect != '{MARC21}'
                  GROUP BY root, cataloguing, language HAVING count(*) > 1) alike
            CROSS JOIN json_each(members) member CROSS JOIN heading h ON h.row_id = member.value
            CROSS JOIN heading other ON other.row_id = first WHERE h.row_id != first""",
    )


def _check_parallel_dates(work_db: WorkDatabase) -> None:
    """Reports parallel persons and meetings whose headings give different years."""
    pairs = f"""SELECT * FROM stated a WHERE relation = {Relation.PARALLEL}
                AND (source < target OR NOT {STATED_BACK})"""
    work_db.report(
        "parallel-dates-differ",
        f"""{quoted(pairs)} WHERE s.entity_type IN ('person', 'meeting') AND {in_use("s")}
            AND {in_use("t")} AND years_differ(s.label, t.label)""",
    )


def _years_differ(label: str, other: str) -> bool:
    """Tells whether each label has a year that the other lacks. One may just be fuller."""
    years, others = set(_YEAR.findall(label)), set(_YEAR.findall(other))
    return bool(years - others and others - years)


def _check_parallel_hierarchies(work_db: WorkDatabase) -> None:
    """Reports a broader heading of one parallel that has no counterpart above the other."""
    db = work_db.db
    # What is above an absent record's parallel cannot be known, which group 0 stands for.
    db.execute(
        """CREATE TEMP TABLE above (row_id INTEGER, root INTEGER, parent INTEGER,
                                    PRIMARY KEY (row_id, root)) WITHOUT ROWID"""
    )
    db.execute(
        f"""INSERT OR IGNORE INTO above
            SELECT source, iif(t.record_type = 'cited', 0, coalesce(p.root, target)), target
            FROM edge CROSS JOIN heading t ON t.row_id = target
                      LEFT JOIN parallel p ON p.row_id = target
            WHERE relation = {Relation.BROADER}"""
    )
    pairs = f"""
        SELECT a.row_id AS source, a.parent AS target, a.twin,
               coalesce(field.tag, '') AS tag, coalesce(field.field_index, -1) AS field_index
        FROM (SELECT a.row_id, a.parent, e.target AS twin FROM above a
              CROSS JOIN edge e ON e.source = a.row_id AND e.relation = {Relation.PARALLEL}
              WHERE a.root AND NOT EXISTS (
                  SELECT 1 FROM above b WHERE b.row_id = e.target AND b.root IN (a.root, 0))
              LIMIT -1) a
        LEFT JOIN stated field
            ON (field.source, field.target) = (a.row_id, a.parent)
           AND field.relation = {Relation.BROADER}"""
    work_db.report(
        "parallel-hierarchy-differs",
        f"""{quoted(pairs, "twin.label AS other, twin.id AS other_id")}
            CROSS JOIN heading twin ON twin.row_id = p.twin WHERE {in_use("twin")}
            AND s.dialect != '{MARC21}' AND twin.row_id NOT IN (
                SELECT source FROM meant WHERE relation = {Relation.BROADER})""",
    )


# Headings and variants that read alike, but for case and punctuation


class _Label(NamedTuple):
    kind: str  # its key, languages, entity type, vocabulary and library
    row_id: int
    group: int  # of parallels, which may well be spelt alike
    role: str
    text: str
    tag: str
    field_index: int
    record_type: str
    scope: str
    heading: str
    id: str
    dialect: str


_SHARED = f"""
    SELECT json_array(l.key, l.language, cataloguing, entity_type, scheme, library), h.row_id,
           coalesce(root, h.row_id), role, l.label,
           iif(role = 'pref', heading_tag(dialect, entity_type), tag), field_index,
           record_type, scope, h.label, id, dialect
    FROM label l CROSS JOIN heading h ON h.row_id = l.row_id
                 LEFT JOIN parallel p ON p.row_id = l.row_id
    WHERE role != 'hidden' AND origin = {Origin.RECORD} AND l.key IN (
        SELECT key FROM label WHERE role != 'hidden' AND key != ''
        GROUP BY key HAVING min(row_id) != max(row_id))
    ORDER BY l.key, l.language, cataloguing, entity_type, scheme, library, h.row_id, l.rowid"""


def _label_findings(work_db: WorkDatabase) -> Iterator[FindingRow]:
    """Yields the findings about duplicate headings and ambiguous variants."""
    for _, group in groupby(map(_Label._make, work_db.db.execute(_SHARED)), attrgetter("kind")):
        for label, code, other in _clashes(list(group)):
            if code == "variant-is-other-heading" and _is_explained(work_db, other):
                continue
            if code == "ambiguous-variant" and label.dialect == MARC21:
                continue  # the format has no rule against it, and national files do it freely
            details = {"heading": label.heading, "text": label.text}
            details |= {"other": other.heading, "other_id": other.id}
            details["scope_field"] = "680" if label.dialect == MARC21 else "330"
            finding = RawFinding(code, details, label.tag, label.field_index)
            yield FindingRow.of(label.row_id, finding)


def _is_explained(work_db: WorkDatabase, heading: _Label) -> bool:
    """Tells whether a general or a staff note tells a homonym apart, as in the subjects manual."""
    record = work_db.record(heading.row_id)
    notes = ("667", "680") if heading.dialect == MARC21 else ("300", "820")
    return bool(record and any(map(record.field, notes)))


def _clashes(labels: list[_Label]) -> Iterator[tuple[_Label, str, _Label]]:
    """Yields the clashes among labels of one text, language, entity type and vocabulary."""
    homonyms: defaultdict[tuple[str, str], list[_Label]] = defaultdict(list)
    variants: dict[int, _Label] = {}
    for label in labels:
        if label.role == "pref":
            homonyms[label.record_type, label.scope].append(label)
        elif label.record_type == "authority":
            variants.setdefault(label.row_id, label)
    for first, *others in homonyms.values():
        yield from ((one, "duplicate-heading", first) for one in others if one.group != first.group)

    # A heading with a scope note may be the homonym of a variant (subjects manual, 2.3.2).
    headings = _two_groups(homonyms.get(("authority", ""), []))
    has_reference = any(record_type == "reference" for record_type, _ in homonyms)
    sharers = [] if has_reference else _two_groups(list(variants.values()))
    for variant in variants.values():
        for code, rivals in (
            ("variant-is-other-heading", headings),
            ("ambiguous-variant", sharers),
        ):
            if other := next((one for one in rivals if one.group != variant.group), None):
                yield variant, code, other


def _two_groups(labels: list[_Label]) -> list[_Label]:
    """Picks enough labels to give any label a rival outside its own group, if it has one."""
    return labels[:1] + [one for one in labels if one.group != labels[0].group][:1]

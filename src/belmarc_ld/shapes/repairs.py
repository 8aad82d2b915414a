"""Finds the repairs that have one right answer. Whatever is in doubt is left to a cataloguer."""

import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import cached_property
from typing import NamedTuple

from belmarc_ld.links.queries import LINKS, SEMANTIC, in_use
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.uris import beside
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules.authority.letters import mixed_words
from belmarc_ld.store.work_database import HeadingRow, WorkDatabase

CODE_RULES = ("lookalike-code", "upper-case-code", "space-in-code")  # which reading has repaired
_LINK_RULES = ("one-way-link", "stale-tracing", "inexact-id", "link-to-deprecated")
WITHOUT_ID = "link-without-id"  # a repair that no finding asks for, since such a link is allowed
REPAIRED_RULES = (*CODE_RULES, "mixed-script", *_LINK_RULES, WITHOUT_ID)

_LATIN, _CYRILLIC = "aceiopxyABCEHIKMOPTX", "асеіорхуАВСЕНІКМОРТХ"
_WORD = re.compile(r"[^\W\d_]+(?:['’ʼ][^\W\d_]+)*")
_STRAY_CAPITAL = re.compile("[А-ЯЁІЎA-Z]{2}[а-яёіўa-z]{2}").match
_ANSWERS = dict(zip("abghwcuz", "bahgwcuz", strict=True)) | {"": ""}
_SUBDIVISIONS = {*"jvxyz"}


class Repair(NamedTuple):
    """Gives a record one field: in place of that at a `place`, or with none as a new one."""

    record: str  # the path
    rule: str
    place: int | None
    field: Field
    about: str = ""  # the id of the record at the other end


class Repairer:
    """Proposes repairs for the findings of a linked file."""

    def __init__(self, work_db: WorkDatabase) -> None:
        self._work_db = work_db

    def of_record(self, path: str, record: Record, findings: list[RawFinding]) -> Iterator[Repair]:
        """Yields the repairs that a record's findings call for. A link back goes to the other."""
        by_field = defaultdict(list)
        for one in findings:
            if 0 <= one.field_index < len(record.fields):
                by_field[one.field_index].append(one)
        for index, found in by_field.items():
            field, rules = record.fields[index], {one.code for one in found}
            for rule in rules.intersection(CODE_RULES):
                yield Repair(path, rule, index, field)
            words = self._words if "stale-tracing" in rules else None
            if "mixed-script" in rules and (mended := _in_one_script(field, words)) != field:
                yield Repair(path, "mixed-script", index, mended)
            # Any other finding on a link may mean that it leads to the wrong record.
            is_sure = len(rules) == 1 or rules == {"link-to-deprecated", "stale-tracing"}
            link = min(found, key=lambda one: one.code)
            if is_sure and link.code in _LINK_RULES and not record.is_bibliographic:
                yield from self._of_link(path, record, index, link)

    def without_ids(self) -> Iterator[Repair]:
        """Yields an id for each UNIMARC link whose text is the heading of exactly one record."""
        rows = self._work_db.db.execute(
            f"""SELECT s.row_id, s.path, l.field_index, t.id {LINKS}
                WHERE {SEMANTIC} AND l.tag GLOB '5*' AND l.target_path = '' AND l.local_path = ''
                  AND l.label = t.label AND l.entity_type = t.entity_type AND s.row_id != t.row_id
                  AND s.dialect = 'unimarc' AND {in_use("t")}
                  AND NOT EXISTS (SELECT 1 FROM heading n
                                  WHERE n.key = t.key AND n.row_id != t.row_id)"""
        )
        for row_id, path, index, target_id in rows.fetchall():
            record = self._work_db.record(row_id)
            if record and not any(map(record.fields[index].first, "0139")):
                field = record.fields[index]
                with_id = field._replace(subfields=(("3", target_id), *field.subfields))
                yield Repair(path, WITHOUT_ID, index, with_id, target_id)

    def _of_link(
        self, path: str, record: Record, index: int, found: RawFinding
    ) -> Iterator[Repair]:
        field = record.fields[index]
        target = self._work_db.heading_at(beside(path, found.details["target_id"]))
        if found.code == "link-to-deprecated" and target:
            target = self._only_successor(target)
        other = self._work_db.record(target.row_id) if target else None
        if not target or not other or target.path == path or other.dialect != record.dialect:
            return
        if found.code == "one-way-link":
            if back := _link_back(record, field, other, found.details["tag"]):
                yield Repair(target.path, found.code, None, back, record.control("001"))
            return
        if found.code == "stale-tracing" and self._may_be_right(found.details["tracing"], target):
            return
        mended: Field | None = field
        if found.code != "stale-tracing":
            mended = _with_id(field, target.id)
        if mended and found.code != "inexact-id":
            mended = _with_heading(mended, _heading_of(other))
        if mended and mended not in record.fields:
            yield Repair(path, found.code, index, mended, target.id)

    def _may_be_right(self, text: str, target: HeadingRow) -> bool:
        """The slip may be the heading's, if the link only spells a word as other headings do."""
        words, others = fold(text).split(), fold(target.label).split()
        differing = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
        if len(words) != len(others) or text in target.other_names.splitlines():
            return False
        return all(
            one.isalpha()
            and one in self._words
            and SequenceMatcher(None, one, other).ratio() >= 0.4
            for one, other in differing
        )

    @cached_property
    def _words(self) -> set[str]:
        in_use = self._work_db.headings("record_type = 'authority' AND NOT deleted")
        return {word for one in in_use for word in fold(one.label).split()}

    def _only_successor(self, deleted: HeadingRow) -> HeadingRow | None:
        ends = f"SELECT target FROM edge WHERE source = ? AND relation = {Relation.SUCCESSOR}"
        found = list(self._work_db.headings(f"row_id IN ({ends})", deleted.row_id))
        is_sure = len(found) == 1 and found[0].record_type == "authority" and not found[0].deleted
        return found[0] if is_sure else None


def _in_one_script(field: Field, words: set[str] | None) -> Field:
    """Retypes each mixed word that can be written in just one of the two alphabets.

    A capital within a word is a stray letter. A link that is wrong anyway needs one of `words`.
    """

    def retyped(word: re.Match[str]) -> str:
        tables = str.maketrans(_LATIN, _CYRILLIC), str.maketrans(_CYRILLIC, _LATIN)
        ways = [one for one in map(word[0].translate, tables) if not mixed_words(one, "", -1)]
        is_sure = mixed_words(word[0], "", -1) and len(ways) == 1 and not _STRAY_CAPITAL(ways[0])
        return ways[0] if is_sure and (words is None or fold(ways[0]) in words) else word[0]

    pairs = (
        (code, _WORD.sub(retyped, text) if code.isalpha() else text)
        for code, text in field.subfields
    )
    return field._replace(subfields=tuple(pairs))


def _heading_of(record: Record) -> Field:
    block = "1" if record.dialect == "marc21" else "2"
    return next((one for one in record.fields if one.tag[0] == block), Field(""))


def _is_text(code: str, heading: Field) -> bool:
    """In MARC 21, $i and $w say what the link is."""
    return code.isalpha() and not (heading.tag[:1] == "1" and code in "iw")


def _with_heading(link: Field, heading: Field) -> Field | None:
    """Gives a link the text of a heading, unless that would take a subdivision from it."""
    text = [pair for pair in heading.subfields if _is_text(pair[0], heading) and pair[0] != "p"]
    codes = [code for code, _ in link.subfields]
    lost = set(codes) - {code for code, _ in text}
    if link.tag[1:] != heading.tag[1:] or heading.first("1") or not text or lost & _SUBDIVISIONS:
        return None
    start = next((n for n, code in enumerate(codes) if _is_text(code, heading)), len(codes))
    rest = [pair for pair in link.subfields[start:] if not _is_text(pair[0], heading)]
    return link._replace(subfields=(*link.subfields[:start], *text, *rest))


def _with_id(link: Field, identifier: str) -> Field | None:
    """Gives a link another id, in the subfield that has one and after the same agency's code."""
    codes = "0" if link.first("w") or (link.first("0").startswith("(")) else "39"
    places = [n for n, (code, _) in enumerate(link.subfields) if code in codes]
    if len(places) != 1 or "/" in (old := link.subfields[places[0]])[1]:
        return None
    new = old[0], old[1][: old[1].rfind(")") + 1] + identifier
    return link._replace(subfields=tuple(new if pair is old else pair for pair in link.subfields))


def _link_back(source: Record, link: Field, target: Record, tag: str) -> Field | None:
    """Mirrors a link whose relation has one inverse. Words and roles have none."""
    heading = _heading_of(source)
    relation, ids = ("w", "0") if source.dialect == "marc21" else ("5", "39")
    said = [pair for pair in link.subfields if not _is_text(pair[0], heading)]
    is_plain = all(code in (relation, *ids, "8") for code, _ in said)
    has_answer = all(text in _ANSWERS for text in link.values(relation))
    if not is_plain or not has_answer or "X" in tag or link.tag[0] != "5":
        return None
    theirs, own = ((one.field("100") or Field("")).first("a")[9:12] for one in (target, source))
    needs_languages = relation == "5" and (link.first("8") or theirs != own)
    if needs_languages and not (theirs.isalpha() and own.isalpha()):
        return None
    control = [
        (code, _ANSWERS[text] if code == relation else text) for code, text in said if code != "8"
    ]
    if needs_languages:
        control.append(("8", theirs + (heading.first("8")[3:6] or own)))
    back = Field(tag, heading.indicators, tuple(control))
    cited = _with_id(back, source.control("001").strip()) if any(map(back.first, ids)) else back
    return _with_heading(cited, heading) if cited else None

"""Reads the fields that hold other headings: variants (4XX), links (5XX, 6XX) and 7XX."""

import re
from functools import lru_cache

from belmarc_ld.mapping.coverage import (
    PUBLISHED,
    REPEATS,
    SAYS_NOTHING,
    left_out,
    reported,
)
from belmarc_ld.mapping.model import (
    AGENTS,
    KIND_INVERSES,
    WORKS,
    Code,
    Heading,
    Link,
    Relation,
    Variant,
    code_of,
)
from belmarc_ld.mapping.outside_ids import identify
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.heading_tags import SUBDIVISIONS, HeadingTag, row_of
from belmarc_ld.mapping.unimarc.headings import authors_of
from belmarc_ld.mapping.unimarc.identifiers import NAMED_BY_ID
from belmarc_ld.mapping.unimarc.reader import FILL, PART_ID, RecordReader
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field
from belmarc_ld.translations import Message

Kinds = tuple[Relation, ...]

LOCAL = left_out(Message("coverage", "It has a meaning only in the system that wrote it."))
VOCABULARY_OF_A_LABEL = left_out(
    Message("coverage", "It names the vocabulary of a label that has no id there.")
)

_OTHER_CATALOGUING_LANGUAGE = {"be": "ru", "ru": "be"}
_VOCABULARY_LANGUAGES = {
    **dict.fromkeys(("lcsh", "lcgft", "fast"), "en"),
    **dict.fromkeys(("rameau", "fmesh"), "fr"),
    "gnd": "de",
}
_CYRILLIC = re.compile("[Ѐ-ӿ]").search
PLACEHOLDER = re.compile(r"\.\s*\.|…|\?\?|^[\W_]+$|^BY-[A-Z0-9]+-ar$").search
_WHOLE_ID = re.compile(r"[\w-]*[0-9]").fullmatch  # the usual id, tested quickly
_KOHA_ID = re.compile(r"[1-9][0-9]*").fullmatch
MARC21_CONTROL = re.compile(r"[abgh][abn|]{0,3}").fullmatch
_ID_STEM = re.compile(r"BY-|\D*")
_MORE_THAN_A_LINK = frozenset("0249p")
_UNCODED = FILL + "x"
_EXPRESSIONS = ("32", "42")  # whose $3 is the work


def read_variant(reader: RecordReader, field: Field, index: int) -> None:
    """Reads a 4XX. Its $3 is the reference record that covers it."""
    heading = reader.heading(field, index, row_of(field.tag))
    if heading is None:
        reader.report("empty-tracing", field, index)
        return
    role, hidden = "", False
    if control := field.first("5"):
        role, hidden = tables.VARIANT_ROLES.get(control[0], ""), control[1:2] == "0"
        if not _is_known(control[:2]) or control[2:].strip(_UNCODED):
            reader.undefined_code(field, index, "5", control)
        elif not role and not hidden:
            reader.ledger.mark(index, SAYS_NOTHING, "5")
    words = plain(" ".join(field.values("0")))
    reader.authority.variants.append(Variant(heading, role, hidden, field.tag, index, words))
    if not field.first("3"):
        return
    if field.tag[1:] in ("41", *_EXPRESSIONS):  # the author or the work, as in the heading
        reader.ledger.mark(index, PART_ID, "3")
    elif target := _target_id(reader, field, index):
        reader.authority.links.append(_link(Relation.COVERED_BY, target, heading, field, index))


def read_link(reader: RecordReader, field: Field, index: int) -> None:
    """Reads a 5XX."""
    control = field.first("5")
    if not control and MARC21_CONTROL(field.first("w")):
        control = field.first("w")
        details = {"value": control, "code": control[0]}
        reader.findings.append(RawFinding("marc21-control", details, field.tag, index))
        position = [code for code, _ in field.subfields].index("w")
        reader.ledger.mark_at(index, position, reported("marc21-control"))
        subfields = [*field.subfields]
        subfields[position] = "5", control[0]
        field = field._replace(subfields=tuple(subfields))
    if control[:1] not in tables.LINK_CODES + FILL:
        reader.report("unknown-relation", field, index, value=control)
        return
    row = row_of(field.tag)
    relation, kinds, known = _read_control(field.first("5"), reader.entity_type, row.entity_type)
    if not known:
        reader.undefined_code(field, index, "5", control)
    elif relation is Relation.RELATED and not kinds:
        reader.ledger.mark(index, SAYS_NOTHING, "5")
    language = reader.authority.language
    if relation is Relation.PARALLEL:  # the manuals let $8 be left out here
        language = _OTHER_CATALOGUING_LANGUAGE.get(language, "")
    _add_links(reader, field, index, row, relation, kinds, language)


def read_responsibility(reader: RecordReader, field: Field, index: int) -> None:
    """Reads the creator of a work (5X1) or a contributor to an expression (5X2)."""
    relation, row = tables.RESPONSIBILITIES[field.tag]
    _add_links(reader, field, index, row, relation, (), reader.authority.language)


def read_subject(reader: RecordReader, field: Field, index: int) -> None:
    """Reads a 6XX that cites a heading as the subject."""
    row = tables.SUBJECTS[field.tag]
    _add_links(reader, field, index, row, Relation.WORK_SUBJECT, (), reader.authority.language)


def read_linking_heading(reader: RecordReader, field: Field, index: int) -> None:
    """Reads a 7XX: another label, and with an id a parallel or a match in another vocabulary."""
    authority, row = reader.authority, row_of(field.tag)
    if tables.RELATIONS.get(field.first("5")[:1], Relation.PARALLEL) is not Relation.PARALLEL:
        reader.report("unknown-relation", field, index, value=field.first("5"))
        return
    heading = reader.heading(field, index, row, _vocabulary_language(reader, field))
    if heading:
        add_other_heading(reader, heading, field, index)
    target = _target_id(reader, field, index)
    vocabulary = plain(field.first("2"))
    local_id = _local_id(reader, field, index, target)
    if not target and not local_id:
        if not heading:
            reader.report("empty-tracing", field, index)
        reader.ledger.mark(index, VOCABULARY_OF_A_LABEL, "2")
    elif row.digits == "41":
        reader.ledger.mark(index, PART_ID, "239")
    elif (found := identify(target, vocabulary)) and found.names_thing and found.uri:
        authority.add_outside_id(found, field.tag, index)
    else:
        link = _link(Relation.PARALLEL, target, heading, field, index, row)
        if target and not vocabulary and not found and _stem(target) != _stem(authority.id):
            link, local_id = link._replace(target_id=""), target  # it may be anybody's id
        authority.links.append(link._replace(vocabulary=vocabulary, local_id=local_id))


def _vocabulary_language(reader: RecordReader, field: Field) -> str | None:
    """Gives the language of another vocabulary in $2, which is empty if we do not know it.

    None stands for the record's language, which a Cyrillic translation of a term is also in.
    """
    vocabulary = plain(field.first("2")).lower()
    if not vocabulary or _CYRILLIC(field.first("a")):
        return None
    is_own = vocabulary == reader.authority.scheme.lower()
    return _VOCABULARY_LANGUAGES.get(vocabulary, None if is_own else "")


def add_other_heading(reader: RecordReader, heading: Heading, field: Field, index: int) -> None:
    """Adds another preferred label if it has a language and that is free, and else a variant."""
    authority = reader.authority
    if authority.heading is None:
        return
    taken = {one.language for one in (authority.heading, *authority.other_headings)}
    if heading.language and heading.language not in taken:
        authority.other_headings.append(heading)
    else:
        authority.variants.append(Variant(heading, "", False, field.tag, index))
        if heading.initials:
            reader.ledger.mark(index, REPEATS, "b")


def read_heading_links(reader: RecordReader, field: Field, index: int) -> None:
    """Links the heading of a work to its authors, or that of an expression to its work."""
    authority, row = reader.authority, row_of(field.tag)
    if row.digits in _EXPRESSIONS:
        if target := _target_id(reader, field, index):
            authority.links.append(_link(Relation.EXPRESSION_OF, target, None, field, index, row))
            _mark_id(reader, field, index, target)
    elif row.entity_type == "name-title":
        for target, label, entity_type in authors_of(field, row):
            target = "" if PLACEHOLDER(target) else target
            place = entity_type, field.tag, index
            link = Link(Relation.WORK_CREATOR, target, label, authority.language, *place)
            authority.links.append(link._replace(optional=not target))
            _mark_id(reader, field, index, target)


def _mark_id(reader: RecordReader, field: Field, index: int, target: str) -> None:
    for position, (code, value) in enumerate(field.subfields):
        if target and (code, plain(value)) in (("3", target), ("1", "001" + target)):
            reader.ledger.mark_at(index, position, PUBLISHED)


def _is_known(control: str) -> bool:
    return control[0] in tables.RELATIONSHIP_CODES + FILL and control[1:2] in _UNCODED + "0"


@lru_cache(maxsize=4096)
def _read_control(control: str, source: str, target: str) -> tuple[Relation, Kinds, bool]:
    """Reads the five positions of a $5 between headings of two entity types.

    Gives the relation, the kinds that say more of it, and whether every code is known.
    """
    if not control:
        return Relation.RELATED, (), True
    kinds = [tables.FIRST_KINDS[control[0]]] if control[0] in tables.FIRST_KINDS else []
    known = _is_known(control[:2]) and len(control) <= 5
    for position, code in enumerate(control[2:5], 2):
        if code in _UNCODED:
            continue
        table = tables.RESPONSIBILITY_KINDS if position == 4 else tables.AGENT_KINDS
        # Position 2 is for works, but ABES writes the family codes there.
        if code not in table or (position == 2 and not AGENTS.issuperset((source, target))):
            known = False
        elif position == 4 and target in WORKS and source in AGENTS:
            kinds.append(KIND_INVERSES[table[code]])
        else:
            kinds.append(table[code])
    return tables.RELATIONS.get(control[0], Relation.RELATED), tuple(kinds), known


def _add_links(
    reader: RecordReader,
    field: Field,
    index: int,
    row: HeadingTag,
    relation: Relation,
    kinds: Kinds,
    language: str,
) -> None:
    codes = [code for code, _ in field.subfields]
    if not kinds and codes.count("3") == 1 and _MORE_THAN_A_LINK.isdisjoint(codes):  # as most are
        heading, target = (
            reader.heading(field, index, row, language),
            _target_id(reader, field, index),
        )
        if heading or target:
            reader.authority.links.append(_link(relation, target, heading, field, index, row))
        else:
            reader.report("empty-tracing", field, index)
        return
    words, roles, vocabulary, ids = [], [Code("relation", code_of(k)) for k in kinds[1:]], "", 0
    for code, value in field.subfields:
        if code == "4" and len(value) == 3 and value.isascii() and value.isdigit():
            roles.append(Code("relator", value))
        elif code in "04" or (code == "p" and field.tag[0] == "5"):
            words.append(plain(value))
        elif code == "2":
            vocabulary = vocabulary or plain(value)
        ids += code == "3"
    for part in _parts(reader, field, index, row) if ids > 1 else [field]:
        heading = reader.heading(part, index, row, language)
        target = _target_id(reader, part, index)
        local_id = _local_id(reader, part, index, target)
        if local_id and not target and _KOHA_ID(local_id) and _KOHA_ID(reader.authority.id):
            target, local_id = local_id, ""
        if heading is None and not target and not local_id:
            reader.report("empty-tracing", field, index)
            continue
        if vocabulary and target.startswith("BY-"):  # an id of ours, whatever the vocabulary
            reader.ledger.mark(index, NAMED_BY_ID, "2")
        link = _link(relation, target, heading, field, index, row)
        if kinds or words or roles or vocabulary or local_id:
            link = link._replace(
                kind=kinds[0] if kinds else None,
                words="; ".join(filter(None, words)),
                roles=tuple(roles),
                vocabulary=vocabulary,
                local_id=local_id,
            )
        reader.authority.links.append(link)


def _parts(reader: RecordReader, field: Field, index: int, row: HeadingTag) -> list[Field]:
    """Splits a field with several $3, which are of several targets or of the parts of one."""
    codes = [code for code, _ in field.subfields]
    ids = [position for position, code in enumerate(codes) if code == "3"]
    if row.entity_type == "name-title":  # the work's, and then its author's
        for position in ids[1:]:
            reader.ledger.mark_at(index, position, PART_ID)
        return [field]
    if codes.count("a") != len(ids) or not SUBDIVISIONS.keys().isdisjoint(codes):
        reader.ledger.mark(index, PART_ID, "3")
        return [field._replace(subfields=tuple(s for s in field.subfields if s[0] != "3"))]
    opener = "3" if ids[0] < codes.index("a") else "a"
    starts = [position for position, code in enumerate(codes) if code == opener][1:]
    return [
        field._replace(subfields=field.subfields[start:end])
        for start, end in zip([0, *starts], [*starts, len(codes)], strict=True)
    ]


def _link(
    relation: Relation,
    target: str,
    heading: Heading | None,
    field: Field,
    index: int,
    row: HeadingTag | None = None,
) -> Link:
    if heading is None:
        return Link(relation, target, "", "", row.entity_type if row else "", field.tag, index)
    label, language = heading.label, heading.language
    return Link(relation, target, label, language, heading.entity_type, field.tag, index)


def _target_id(reader: RecordReader, field: Field, index: int) -> str:
    """Gives the id in $3 or in an embedded 001. One that is yet to be filled in is a finding."""
    target = plain(field.first("3"))
    if not target:
        target = plain(next((value[3:] for value in field.values("1") if value[:3] == "001"), ""))
        _mark_id(reader, field, index, target)
    if target and not _WHOLE_ID(target) and PLACEHOLDER(target):
        reader.report("placeholder-id", field, index, "3", value=target)
        return ""
    return target


def _local_id(reader: RecordReader, field: Field, index: int, target: str) -> str:
    """Gives Koha's $9, the 001 of the target. The Sudoc has small codes there."""
    local_id = plain(next(filter(is_link_id, field.values("9")), ""))
    if not local_id:
        return ""
    is_code = local_id == "0" or (local_id == "1" and not _KOHA_ID(reader.authority.id))
    if reader.is_idref or is_code:
        reader.ledger.mark(index, LOCAL, "9")
        return ""
    if target:
        reader.ledger.mark(index, REPEATS, "9")
    return local_id


def is_link_id(value: str) -> bool:
    """Tells Koha's id in the $9 of a link from a note there. An id is one word with a digit."""
    return bool(re.fullmatch(r"[^\s0-9]*[0-9]\S*", value.strip()))


def _stem(identifier: str) -> str:
    """Gives what the ids of one agency have in common."""
    stem = _ID_STEM.match(identifier)
    return stem[0] if stem else ""

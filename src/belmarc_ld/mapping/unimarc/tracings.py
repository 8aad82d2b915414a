"""Reads the fields that hold other headings: variants (4XX), links (5XX, 6XX) and 7XX."""

import re
from functools import lru_cache

from belmarc_ld.mapping.coverage import PUBLISHED, REPEATS, SAYS_NOTHING
from belmarc_ld.mapping.model import AGENTS, KIND_INVERSES, WORKS, Code, Heading, Relation, code_of
from belmarc_ld.mapping.outside_ids import identify
from belmarc_ld.mapping.record_reader import RecordReader, numbered, text_of
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.heading_tags import SUBDIVISIONS, HeadingTag, row_of
from belmarc_ld.mapping.unimarc.headings import authors_of, read_heading
from belmarc_ld.mapping.unimarc.tables import FILL
from belmarc_ld.records.model import Field, Record

Kinds = tuple[Relation, ...]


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
_WORD_WITH_DIGIT = re.compile(r"[^\s0-9]*[0-9]\S*").fullmatch
MARC21_CONTROL = re.compile(r"[abgh][abn|]{0,3}").fullmatch
_ID_STEM = re.compile(r"BY-|\D*")
_UNCODED = FILL + "x"
_EXPRESSIONS = ("32", "42")  # whose $3 is the work


def read_variant(reader: RecordReader, field: Field) -> None:
    """Reads a 4XX. Its $3 is the reference record that covers it."""
    heading = read_heading(reader, field, row_of(field.tag))
    if heading is None:
        reader.report("empty-tracing")
        return
    role, hidden = "", False
    if control := field.first("5"):
        role, hidden = tables.VARIANT_ROLES.get(control[0], ""), control[1:2] == "0"
        if not _is_known(control[:2]) or control[2:].strip(_UNCODED):
            reader.withhold("undefined-code", "5", control, at="5")
        elif not role and not hidden:
            reader.mark(SAYS_NOTHING, "5")
    reader.add_variant(heading, role, text_of(field, "0"), hidden=hidden)
    if not field.first("3"):
        return
    if field.tag[1:] in ("41", *_EXPRESSIONS):  # the author or the work, as in the heading
        reader.mark(tables.PART_ID, "3")
    elif target := _target_id(reader, field):
        reader.authority.links.append(reader.link(Relation.COVERED_BY, target, heading, ""))


def read_link(reader: RecordReader, field: Field) -> None:
    """Reads a 5XX."""
    control = field.first("5")
    if not control and MARC21_CONTROL(field.first("w")):
        position, _, typed = numbered(field, "w")[0]
        reader.report("marc21-control", position, value=typed, code=typed[0])
        control, subfields = typed[0], [*field.subfields]
        subfields[position] = "5", control
        field = field._replace(subfields=tuple(subfields))
    if control[:1] not in tables.LINK_CODES + FILL:
        reader.report("unknown-relation", value=control)
        return
    relation, kinds, known = _read_control(control, reader.entity_type, field.tag)
    if not known:
        reader.withhold("undefined-code", "5", control, at="5")
    elif relation is Relation.RELATED and not kinds:
        reader.mark(SAYS_NOTHING, "5")
    _add_links(reader, field, field.tag, relation, kinds)


def read_citation(reader: RecordReader, field: Field) -> None:
    """Reads a work's creator (5X1), an expression's contributor (5X2) or a subject (6XX)."""
    relation, cited = tables.CITATIONS[field.tag]
    _add_links(reader, field, cited, relation, ())


def read_linking_heading(reader: RecordReader, field: Field) -> None:
    """Reads a 7XX: another label, and with an id a parallel or a match in another vocabulary."""
    authority, row = reader.authority, row_of(field.tag)
    if tables.RELATIONS.get(field.first("5")[:1], Relation.PARALLEL) is not Relation.PARALLEL:
        reader.report("unknown-relation", value=field.first("5"))
        return
    heading = read_heading(reader, field, row, _vocabulary_language(reader, field))
    if heading:
        add_other_heading(reader, heading)
    target = _target_id(reader, field)
    vocabulary = plain(field.first("2"))
    local_id = _local_id(reader, field, target)
    if not target and not local_id:
        if not heading:
            reader.report("empty-tracing")
        reader.mark(tables.VOCABULARY_OF_A_LABEL, "2")
    elif row.digits == "41":
        reader.mark(tables.PART_ID, "239")
    elif (found := identify(target, vocabulary)) and found.names_thing and found.uri:
        authority.add_outside_id(found, field.tag, reader.index)
    else:
        link = reader.link(Relation.PARALLEL, target, heading, row.entity_type)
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


def add_other_heading(reader: RecordReader, heading: Heading) -> None:
    """Adds another preferred label if it has a language and that is free, and else a variant."""
    authority = reader.authority
    if authority.heading is None:
        return
    taken = {one.language for one in (authority.heading, *authority.other_headings)}
    if heading.language and heading.language not in taken:
        authority.other_headings.append(heading)
    else:
        reader.add_variant(heading)
        if heading.initials:
            reader.mark(REPEATS, "b")


def read_heading_links(reader: RecordReader, field: Field) -> None:
    """Links the heading of a work to its authors, or that of an expression to its work."""
    authority, row = reader.authority, row_of(field.tag)
    if row.digits in _EXPRESSIONS:
        if target := _target_id(reader, field):
            link = reader.link(Relation.EXPRESSION_OF, target, None, row.entity_type)
            authority.links.append(link)
            _mark_id(reader, field, target)
    elif row.entity_type == "name-title":
        for target, label, entity_type in authors_of(field, row):
            target = "" if PLACEHOLDER(target) else target
            link = reader.mention(Relation.WORK_CREATOR, label, target)
            authority.links.append(link._replace(entity_type=entity_type, optional=not target))
            _mark_id(reader, field, target)


def _mark_id(reader: RecordReader, field: Field, target: str) -> None:
    for position, (code, value) in enumerate(field.subfields):
        if target and (code, plain(value)) in (("3", target), ("1", "001" + target)):
            reader.mark(PUBLISHED, position)


def _is_known(control: str) -> bool:
    return control[0] in tables.RELATIONSHIP_CODES + FILL and control[1:2] in _UNCODED + "0"


@lru_cache(maxsize=4096)
def _read_control(control: str, source: str, tag: str) -> tuple[Relation, Kinds, bool]:
    """Reads the five positions of a $5, by the record's entity type and the tag of the link.

    Gives the relation, the kinds that say more of it, and whether every code is known.
    """
    if not control:
        return Relation.RELATED, (), True
    kinds = [tables.FIRST_KINDS[control[0]]] if control[0] in tables.FIRST_KINDS else []
    target = row_of(tag).entity_type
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
    reader: RecordReader, field: Field, tag: str, relation: Relation, kinds: Kinds
) -> None:
    """Adds a link for each heading that a field cites, which is read as one with this `tag`."""
    roles = [Code("relation", code_of(kind)) for kind in kinds[1:]] if kinds else []
    words, vocabulary, ids = [], "", 0
    for code, value in field.subfields:
        if code == "3":
            ids += 1
        elif code == "2":
            vocabulary = vocabulary or plain(value)
        elif code == "4" and len(value) == 3 and value.isascii() and value.isdigit():
            roles.append(Code("relator", value))
        elif code in "04" or (code == "p" and field.tag[0] == "5"):
            words.append(plain(value))
    row, language = row_of(tag), reader.authority.language
    if relation is Relation.PARALLEL:  # the manuals let $8 be left out here
        language = _OTHER_CATALOGUING_LANGUAGE.get(language, "")
    for part in _parts(reader, field, row) if ids > 1 else [field]:
        heading = read_heading(reader, part, row, language)
        target = _target_id(reader, part)
        local_id = _local_id(reader, part, target)
        if local_id and not target and _KOHA_ID(local_id) and _KOHA_ID(reader.authority.id):
            target, local_id = local_id, ""
        if heading is None and not target and not local_id:
            reader.report("empty-tracing")
            continue
        if vocabulary and target.startswith("BY-"):  # an id of ours, whatever the vocabulary
            reader.mark(tables.NAMED_BY_ID, "2")
        link = reader.link(relation, target, heading, row.entity_type)
        if kinds or words or roles or vocabulary or local_id:
            link = link._replace(
                kind=kinds[0] if kinds else None,
                words="; ".join(filter(None, words)),
                roles=tuple(roles),
                vocabulary=vocabulary,
                local_id=local_id,
            )
        reader.authority.links.append(link)


def _parts(reader: RecordReader, field: Field, row: HeadingTag) -> list[Field]:
    """Splits a field with several $3, which are of several targets or of the parts of one."""
    codes = [code for code, _ in field.subfields]
    ids = [position for position, code in enumerate(codes) if code == "3"]
    if row.entity_type == "name-title":  # the work's, and then its author's
        for position in ids[1:]:
            reader.mark(tables.PART_ID, position)
        return [field]
    if codes.count("a") != len(ids) or not SUBDIVISIONS.keys().isdisjoint(codes):
        reader.mark(tables.PART_ID, "3")
        return [field._replace(subfields=tuple(s for s in field.subfields if s[0] != "3"))]
    opener = "3" if ids[0] < codes.index("a") else "a"
    starts = [position for position, code in enumerate(codes) if code == opener][1:]
    return [
        field._replace(subfields=field.subfields[start:end])
        for start, end in zip([0, *starts], [*starts, len(codes)], strict=True)
    ]


def _target_id(reader: RecordReader, field: Field) -> str:
    """Gives the id in $3 or in an embedded 001. One that is yet to be filled in is a finding."""
    target = plain(field.first("3"))
    if not target and field.first("1"):
        target = plain(next((value[3:] for value in field.values("1") if value[:3] == "001"), ""))
        _mark_id(reader, field, target)
    if target and not _WHOLE_ID(target) and PLACEHOLDER(target):
        reader.report("placeholder-id", "3", value=target)
        return ""
    return target


def _local_id(reader: RecordReader, field: Field, target: str) -> str:
    """Gives Koha's $9, the 001 of the target. The Sudoc has small codes there."""
    ids = [plain(value) for code, value in field.subfields if code == "9" and is_link_id(value)]
    if not ids:
        return ""
    local_id = ids[0]
    is_code = local_id == "0" or (local_id == "1" and not _KOHA_ID(reader.authority.id))
    if is_idref(reader.record) or is_code:
        reader.mark(tables.LOCAL, "9")
        return ""
    if target:
        reader.mark(REPEATS, "9")
    return local_id


def is_idref(record: Record) -> bool:
    """Tells whether a record is from the Sudoc, which has uses of its own for $9."""
    return "idref.fr" in record.control("003") or record.control("008")[:1] == "T"


def is_link_id(value: str) -> bool:
    """Tells Koha's id in the $9 of a link from a note there. An id is one word with a digit."""
    return bool(_WORD_WITH_DIGIT(value.strip()))


def _stem(identifier: str) -> str:
    """Gives what the ids of one agency have in common."""
    stem = _ID_STEM.match(identifier)
    return stem[0] if stem else ""

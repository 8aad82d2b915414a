"""Turns the subfields of a heading into its label and its MADS parts.

UNIMARC stores no punctuation, so it is supplied here, and never doubled where a system stores it.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from belmarc_ld.mapping.coverage import LOST_TEXT, REPEATS
from belmarc_ld.mapping.model import AGENTS, ENTITY_TYPES, Component, Element, Heading
from belmarc_ld.mapping.record_reader import RecordReader
from belmarc_ld.mapping.text.languages import label_language, language_tag
from belmarc_ld.mapping.text.normalising import id_key, plain
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.heading_tags import (
    BROAD_TO_NARROW,
    HEADING_TAGS,
    OCCASIONS,
    PLACE_LEVELS,
    QUALIFIER,
    SUBDIVISIONS,
    HeadingTag,
    usual_tag,
)
from belmarc_ld.mapping.unimarc.tables import FILL
from belmarc_ld.records.model import Field

Pairs = list[tuple[str, str]]

# Words that do not file stand between the C1 marks, in <<…>>, or before an "@". Since names have
# that sign too, it is a mark only at the start, or after an article or a short preposition.
_ARTICLES = (
    "a|al|an|as|das|de|dei|del|dell|dem|den|der|des|det|die|du|een|ein|eine|el|els|en|ett|gli|he|"
    "het|ho|i|il|l|la|las|le|les|lo|los|o|os|ta|the|to|um|uma|un|una|une|uno|аб|из|на|о|об|пра"
)
_NON_SORT = re.compile(
    r"[\x88\x98]([^\x89\x9c]*)[\x89\x9c]|<<(.*?)>>"
    rf"|^(\W*?(?:(?:{_ARTICLES})[\s'’-]\W*?)?)@(?=\S)",
    re.IGNORECASE,
)
_may_be_marked = re.compile(r"[\x88\x98@<]").search
_INITIAL = re.compile(r"(?<!\w)\w{1,2}\.|^\w$")
_WORD = re.compile(r"[^\s.,\-‐–]+\.?")
_ENDS_SENTENCE = (".", "?", "!", "…", ",", ";", ":")
_ISNI = re.compile(r"ISNI|[0-9]{4} ?[0-9]{4} ?[0-9]{4}").match


def stated_language(reader: RecordReader, field: Field) -> str | None:
    """Gives the language in a field's $8: its second code, or else its first."""
    value = field.first("8")
    code = value[3:].strip(FILL) or value[:3].strip(FILL)
    if not code:
        return None
    tag = language_tag(code)
    if tag is None:
        reader.report("unknown-code", "8", value=code)
    return tag


def read_heading(
    reader: RecordReader, field: Field, row: HeadingTag, language: str | None = None
) -> Heading | None:
    """Reads a field as a heading, which is in `language` or the record's unless $8 says."""
    language = reader.authority.language if language is None else language
    script, stated = "", False
    for code, value in field.subfields:
        if code == "8" and not stated:
            if (own := stated_language(reader, field)) is not None:
                # Alone, the record's own code may only say what it is catalogued in.
                stated = own != language or bool(value[3:].strip(FILL))
                language = own
        elif code == "7":
            script = tables.SCRIPTS.get(value[4:6] or value[:2], "")
    heading = heading_of(field, row, language, script, stated=stated)
    if row.entity_type == "name-title":
        for position in _unread_positions(field, row):
            is_id = field.subfields[position][0] in "1o"
            reader.mark(tables.PART_ID if is_id else LOST_TEXT, position)
    if heading and heading.initials and field.tag[0] not in "27":
        agree = id_key(field.first("b")[:1].upper()) in id_key(field.first("g").upper())
        reader.mark(REPEATS if agree else LOST_TEXT, "b")
    if heading and heading.language.startswith("und-") and field.tag[0] in "247":
        reader.notice("script-without-language", "", heading.label)
    return heading


def heading_of(
    field: Field, row: HeadingTag, language: str, script: str = "", *, stated: bool = False
) -> Heading | None:
    """Reads a field as a heading of the row's tag; None if it has no text.

    `script` is the declared one, which the letters overrule. `stated` says that the field itself
    gives the language.
    """
    entity_type = _entity_type_of(row, field.indicators)
    subfields = field.subfields
    text = [pair for pair in subfields if pair[0] > "9"]
    if len(text) == 1 and text[0][0] == "a" and row.parts and entity_type != "person":
        value = text[0][1]
        if not _may_be_marked(value) and (label := plain(value)):  # most headings, so kept short
            elements: tuple[Element, ...] = ((row.parts["a"].element, label),)
            tag = label_language(language, label, stated=stated, declared=script)
            mads_class = ENTITY_TYPES[entity_type].mads_class
            return Heading(entity_type, mads_class, label, tag, label, elements)

    shown = _shown(subfields)
    mads_class, label, components = _compose(row, shown, field.indicators)
    if not label:
        return None
    filing = label
    if any(_may_be_marked(value) for _, value in text):
        filed = _shown((code, _NON_SORT.sub("", value)) for code, value in subfields)
        filing = _compose(row, filed, field.indicators)[1] or label
    name = label if entity_type == "imprint-place" else components[0].elements[0][1]
    tag = label_language(language, name, stated=stated, declared=script)
    if mads_class != components[0].mads_class:
        return Heading(entity_type, mads_class, label, tag, filing, (), tuple(components))
    parts = dict(shown) if entity_type == "person" else {}
    elements, initials = components[0].elements, ""
    if "a" in parts and "g" in parts and _INITIAL.search(parts.get("b", "")):  # the label has $g
        initials = _joined(parts["a"], ", ", parts["b"].rstrip(", "))
    return Heading(entity_type, mads_class, label, tag, filing, elements, (), initials)


def _shown(subfields: Iterable[tuple[str, str]]) -> Pairs:
    """Gives the subfields that have text, without the marks of non-sorting words."""
    return [
        (code, shown)
        for code, value in subfields
        if (shown := plain(_NON_SORT.sub(r"\1\2\3", value) if _may_be_marked(value) else value))
    ]


def _entity_type_of(row: HeadingTag, indicators: str) -> str:
    """Gives a heading's type, which for X10 and X19 depends on the first indicator."""
    if indicators[0] == "1":
        return {"10": "meeting", "19": "topic"}.get(row.digits, row.entity_type)
    return row.entity_type


def _compose(row: HeadingTag, pairs: Pairs, indicators: str) -> tuple[str, str, list[Component]]:
    """Gives the MADS class, the label and the components of a heading."""
    entity_type, subdivisions = _entity_type_of(row, indicators), SUBDIVISIONS
    if entity_type == "imprint-place":
        subdivisions = SUBDIVISIONS | OCCASIONS
        label = place_label([name for one in PLACE_LEVELS for code, name in pairs if code == one])
        components = [
            Component(PLACE_LEVELS[code], value, (("GeographicElement", value),))
            for wanted in BROAD_TO_NARROW
            for code, value in pairs
            if code == wanted
        ]
    elif entity_type == "name-title":
        parts = [_component(pairs, group) for group in _groups(pairs, row)]
        components, label = [part for part in parts if part.label], ""
        for part in components:
            label = _joined(label, ". " if part.mads_class == "Title" else "; ", part.label)
    else:
        part = _simple_component(row, pairs, indicators)
        label = part.label
        components = [part] if label else []

    mads_class = ENTITY_TYPES[entity_type].mads_class
    for code, value in pairs:
        if subdivision := subdivisions.get(code):
            mads_class = "ComplexSubject"
            components.append(Component(subdivision, value, ((f"{subdivision}Element", value),)))
            label = f"{label} -- {value.removeprefix('-- ')}" if label else value
    return mads_class, label, components


def place_label(names: list[str]) -> str:
    """Gives the narrowest place, with the broader ones in brackets."""
    return f"{names[0]} ({' ; '.join(names[1:])})" if len(names) > 1 else "".join(names)


def _simple_component(row: HeadingTag, pairs: Pairs, indicators: str) -> Component:
    """Builds a name or a title from its subfields, supplying the punctuation."""
    entity_type, table = _entity_type_of(row, indicators), row.parts
    pairs = [pair for pair in pairs if pair[0] in table]
    if entity_type == "person":
        pairs = _person_order(row, pairs)
    label, after_qualifier = "", False
    elements: list[Element] = []
    for code, value in pairs:
        separator, element = table[code]
        if separator != QUALIFIER or not label:
            label = _joined(label, separator, value)
        elif value := _bare_qualifier(value):
            label = label.rstrip(",;: ")
            # Brackets at the end of a body's name are a part of that name.
            if label.endswith(")") and (after_qualifier or entity_type not in ("body", "meeting")):
                label = f"{label[:-1]}; {value})"
            else:
                label = f"{label} ({value})"
        after_qualifier = separator == QUALIFIER and (after_qualifier or bool(value))
        if value:
            elements.append((element, value))
    begins_with_name = entity_type == "person" and elements and pairs[0][0] == "a"
    if begins_with_name and indicators[1] != "1" and not any(code in "bg" for code, _ in pairs):
        elements[0] = ("FullNameElement", elements[0][1])  # since nothing shows it to be a surname
    return Component(ENTITY_TYPES[entity_type].mads_class, label, tuple(elements))


def _joined(label: str, separator: str, value: str) -> str:
    """Adds a part to a label, and never doubles the punctuation between them."""
    if not label:
        return value
    mark = separator.strip()
    if mark and value.startswith(mark + " "):
        value = value[2:]
    punctuated = label.endswith(_ENDS_SENTENCE if mark == "." else (",", ";", ":"))
    return label + (" " if punctuated or value.startswith("(") else separator) + value


def _bare_qualifier(value: str) -> str:
    """Strips the brackets and separators that some systems store."""
    value = value.strip(" ;:,")
    if value.startswith("(") and value.endswith(")."):
        value = value[:-1]
    if value.startswith("(") and value.endswith(")") and {*"()"}.isdisjoint(value[1:-1]):
        return value[1:-1].strip()
    if value.count("(") > value.count(")"):
        return value.removeprefix("(")
    if value.count(")") > value.count("("):
        return value.removesuffix(")")
    return value


def _person_order(row: HeadingTag, pairs: Pairs) -> Pairs:
    """Puts names before qualifiers. Initials give way to the forenames that spell them out."""
    codes = [code for code, _ in pairs]
    if "b" in codes and "g" in codes:
        if any(code == "b" and _INITIAL.search(value) for code, value in pairs):
            initials = " ".join(value for code, value in pairs if code == "b")
            pairs = [(c, _forenames(initials, v) if c == "g" else v) for c, v in pairs if c != "b"]
        else:
            pairs = [("c" if code == "g" else code, value) for code, value in pairs]
    return sorted(pairs, key=lambda pair: row.parts[pair[0]].separator == QUALIFIER)


def personal_names(field: Field) -> tuple[str, str]:
    """Gives a person's family name and given names, where the heading tells them apart."""
    parts = {code: value.strip(",;: ") for code, value in reversed(_shown(field.subfields))}
    given = parts.get("b", "")
    if field.indicators[1] == "0" or not (field.indicators[1] == "1" or given or "g" in parts):
        return "", ""
    if "g" in parts and (_INITIAL.search(given) or not _unspelt(given, parts["g"])):
        given = _bare_qualifier(parts["g"])
    elif all(len(word) == 1 or word.endswith(".") for word in _WORD.findall(given)):
        given = ""
    return parts.get("a", ""), given


def _unspelt(initials: str, names: str) -> list[str]:
    """Lists the initials and particles that the full names do not spell out."""
    words = [word.lower() for word in _WORD.findall(names)]
    return [
        one
        for one in _WORD.findall(initials)
        if not any(id_key(word).startswith(id_key(one.lower().rstrip("."))) for word in words)
    ]


def _forenames(initials: str, names: str) -> str:
    """Gives the names in $g, with what $b has beyond them: a further initial, or a particle."""
    names = _bare_qualifier(names)
    more = _WORD.findall(initials)[len(_WORD.findall(names)) :]
    return " ".join([names, *(one for one in more if one in _unspelt(initials, names))])


class _Group(NamedTuple):
    """Holds the subfields of one name or of the title, in a name-title heading."""

    row: HeadingTag | None  # None for a name that is given whole, in $a
    indicators: str
    positions: list[int]
    id: str = ""


def authors_of(field: Field, row: HeadingTag) -> Iterator[tuple[str, str, str]]:
    """Yields the id, the label and the entity type of each name in a name-title heading."""
    pairs = _shown(field.subfields)
    for group in _groups(pairs, row):
        entity_type = _entity_type_of(group.row, group.indicators) if group.row else ""
        if entity_type in ("", *AGENTS) and (label := _component(pairs, group).label):
            yield group.id, label, entity_type


def _unread_positions(field: Field, row: HeadingTag) -> list[int]:
    """Lists the text subfields and $1 of a name-title heading that its label has no place for."""
    pairs = [*field.subfields]
    read = {
        position
        for group in _groups(pairs, row)
        for position in group.positions
        if not group.row or pairs[position][0] in ("1", *group.row.parts)
    }
    return [
        position
        for position, (code, value) in enumerate(pairs)
        if position not in read and value and (code == "1" or _is_text(code))
    ]


def _is_text(code: str) -> bool:
    """Tells the subfields of a name or a title from subdivisions, and from an affiliation in $p."""
    return code.islower() and code not in SUBDIVISIONS and code != "p"


def _groups(pairs: Pairs, row: HeadingTag) -> list[_Group]:
    """Splits a name-title heading into its names and its title."""
    codes = [code for code, _ in pairs]
    if "1" in codes:
        return _embedded_groups(pairs)
    title_at = codes.index("t") if "t" in codes else 0
    names: list[_Group] = []
    title, waiting_id = _Group(usual_tag("title"), "  ", []), ""
    for position, (code, value) in enumerate(pairs):
        if code == "a":
            names.append(_Group(None, "  ", [position], waiting_id))
            waiting_id = ""
        elif code == "3":
            waiting_id = value
        elif not _is_text(code) or (code == "o" and (position < title_at or _ISNI(value))):
            continue
        elif position < title_at and names:
            name_row = usual_tag("body" if row.digits == "43" else "person")
            names[-1] = names[-1]._replace(row=name_row)
            names[-1].positions.append(position)
        else:
            title.positions.append(position)
    return [*names, title]


def _embedded_groups(pairs: Pairs) -> list[_Group]:
    groups: list[_Group] = []
    is_open, waiting_id = False, ""
    for position, (code, value) in enumerate(pairs):
        if code == "1":
            row = HEADING_TAGS.get(value[1:3]) if value[:1] in "2457" else None
            if is_open := bool(row and row.parts):
                groups.append(_Group(row, value[3:5].ljust(2), [position], waiting_id))
            waiting_id = value[3:] if value[:3] == "001" else ""
        elif is_open and code == "3":
            groups[-1] = groups[-1]._replace(id=value)
        elif is_open:
            groups[-1].positions.append(position)
    return groups


def _component(pairs: Pairs, group: _Group) -> Component:
    own = [pairs[position] for position in group.positions]
    if group.row:
        return _simple_component(group.row, own, group.indicators)
    return Component("Name", own[0][1], (("FullNameElement", own[0][1]),))


def embedded_fields(field: Field) -> list[Field]:
    """Lists the fields that a linking field holds, each opened by a $1."""
    opened: list[tuple[str, Pairs]] = []
    for code, value in field.subfields:
        if code == "1":
            opened.append((value, []))
        elif opened:
            opened[-1][1].append((code, value))
    return [
        Field(head[:3], data=head[3:])
        if head.startswith("00")
        else Field(head[:3], head[3:5].ljust(2), tuple(pairs))
        for head, pairs in opened
    ]

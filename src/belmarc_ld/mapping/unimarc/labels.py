"""Builds the label of one name or title from its subfields."""

import re
from collections.abc import Iterable

from belmarc_ld.mapping.entity_types import ENTITY_TYPES
from belmarc_ld.mapping.model import Component, Element
from belmarc_ld.mapping.text.normalising import id_key, plain
from belmarc_ld.mapping.unimarc.heading_tags import (
    QUALIFIER,
    HeadingTag,
)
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
may_be_marked = re.compile(r"[\x88\x98@<]").search
_INITIAL = re.compile(r"(?<!\w)\w{1,2}\.|^\w$")
_WORD = re.compile(r"[^\s.,\-‐–]+\.?")
_ENDS_SENTENCE = (".", "?", "!", "…", ",", ";", ":")
_BODIES = ("body", "meeting")


def shown_subfields(subfields: Iterable[tuple[str, str]]) -> Pairs:
    """Gives the subfields that have text, without the marks of non-sorting words."""

    def unmarked(mark: re.Match[str]) -> str:
        return mark[1] or mark[2] or mark[3] or ""

    return [
        (code, shown)
        for code, value in subfields
        if (shown := plain(_NON_SORT.sub(unmarked, value) if may_be_marked(value) else value))
    ]


def filed_subfields(subfields: Iterable[tuple[str, str]]) -> Pairs:
    """Gives the subfields that have text, without their non-sorting words."""
    return shown_subfields((code, _NON_SORT.sub("", value)) for code, value in subfields)


def entity_type_of(row: HeadingTag, indicators: str) -> str:
    """Gives a heading's type, which for X10 and X19 depends on the first indicator."""
    if indicators[0] != "1":
        return row.entity_type
    return "topic" if row.digits == "19" else "meeting" if row.digits == "10" else row.entity_type


def simple_component(row: HeadingTag, pairs: Pairs, indicators: str) -> Component:
    """Builds a name or a title from its subfields, supplying the punctuation."""
    entity_type, table = entity_type_of(row, indicators), row.parts
    pairs = [pair for pair in pairs if pair[0] in table]
    if entity_type == "person":
        pairs = _person_order(row, pairs)
    label, after_qualifier = "", False
    elements: list[Element] = []
    for code, value in pairs:
        separator, element = table[code]
        if separator == QUALIFIER and label:
            value = _bare_qualifier(value)
            # Brackets at the end of a body's name are a part of that name.
            label = _qualified(label, value, after_qualifier or entity_type not in _BODIES)
        else:
            label = joined(label, separator, value)
        after_qualifier = separator == QUALIFIER and (after_qualifier or bool(value))
        if value:
            elements.append((element, value))
    surname = indicators[1] == "1" or any(code in "bg" for code, _ in pairs)
    if entity_type == "person" and elements and pairs[0][0] == "a" and not surname:
        elements[0] = ("FullNameElement", elements[0][1])
    return Component(ENTITY_TYPES[entity_type].mads_class, label, tuple(elements))


def _person_order(row: HeadingTag, pairs: Pairs) -> Pairs:
    """Puts names before qualifiers. Initials give way to the forenames that spell them out."""
    if any(code == "g" for code, _ in pairs):
        spelt_out = any(code == "b" and _INITIAL.search(value) for code, value in pairs)
        if spelt_out:
            initials = " ".join(value for code, value in pairs if code == "b")
            pairs = [(c, _forenames(initials, v) if c == "g" else v) for c, v in pairs if c != "b"]
        elif any(code == "b" for code, _ in pairs):
            pairs = [("c" if code == "g" else code, value) for code, value in pairs]
    return sorted(pairs, key=lambda pair: row.parts[pair[0]].separator == QUALIFIER)


def with_initials(parts: dict[str, str]) -> str:
    """Gives a surname with its initials, where the label has the full names instead."""
    if "a" in parts and "g" in parts and _INITIAL.search(parts.get("b", "")):
        return joined(parts["a"], ", ", parts["b"].rstrip(", "))
    return ""


def personal_names(field: Field) -> tuple[str, str]:
    """Gives a person's family name and given names, where the heading tells them apart."""
    parts = {
        code: value.strip(",;: ") for code, value in reversed(shown_subfields(field.subfields))
    }
    given = parts.get("b", "")
    if field.indicators[1] == "0" or not (field.indicators[1] == "1" or given or "g" in parts):
        return "", ""
    if "g" in parts and (not given or _is_initials(given, parts["g"])):
        given = _bare_qualifier(parts["g"])
    elif all(len(word) == 1 or word.endswith(".") for word in _WORD.findall(given)):
        given = ""
    return parts.get("a", ""), given


def _is_initials(short: str, full: str) -> bool:
    return bool(_INITIAL.search(short)) or not _unspelt(short, full)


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


def joined(label: str, separator: str, value: str) -> str:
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


def _qualified(label: str, value: str, may_join: bool) -> str:
    if not value:
        return label
    label = label.rstrip(",;: ")
    return f"{label[:-1]}; {value})" if may_join and label.endswith(")") else f"{label} ({value})"

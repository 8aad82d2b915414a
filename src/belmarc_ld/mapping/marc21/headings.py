"""Turns the subfields of a MARC 21 heading into its label and its MADS parts.

MARC 21 stores its punctuation, so a label is its subfields in order. A separator is added only
where the producer stores none, as in the GND.
"""

import re
from itertools import pairwise
from typing import NamedTuple
from unicodedata import normalize

from belmarc_ld.mapping.marc21.tables import HEADING_TAGS, SUBDIVISION_TAGS, SUBDIVISIONS
from belmarc_ld.mapping.model import ENTITY_TYPES, Component, Heading
from belmarc_ld.mapping.text.languages import label_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field, Record

Pairs = list[tuple[str, str]]

_BRACKETS = "()"


class _Subfield(NamedTuple):
    separator: str  # for where the producer stores none
    element: str  # its MADS class


_NAME, _QUALIFIER = _Subfield(". ", "NameElement"), _Subfield(_BRACKETS, "NameElement")
_MEETING = {"n": _QUALIFIER, "c": _QUALIFIER, "d": _Subfield(_BRACKETS, "DateNameElement")}
_PERSON = {
    "a": _Subfield(", ", "FullNameElement"),
    "b": _Subfield(" ", "TermsOfAddressNameElement"),
    **dict.fromkeys("cj", _Subfield(", ", "TermsOfAddressNameElement")),
    "d": _Subfield(", ", "DateNameElement"),
    "q": _Subfield(_BRACKETS, "FullNameElement"),
    "g": _QUALIFIER,
}
_TITLE = {
    **dict.fromkeys("at", _Subfield(". ", "MainTitleElement")),
    "n": _Subfield(", ", "PartNumberElement"),
    "p": _Subfield(". ", "PartNameElement"),
    "l": _Subfield(". ", "LanguageElement"),
    **dict.fromkeys("fhks", _Subfield(". ", "TitleElement")),
    **dict.fromkeys("mr", _Subfield(", ", "TitleElement")),
    "o": _Subfield("; ", "TitleElement"),
    **dict.fromkeys("dg", _Subfield(_BRACKETS, "TitleElement")),
}


def _term(element: str, more: str = "") -> dict[str, _Subfield]:
    return {
        **dict.fromkeys("ab", _Subfield(". ", element)),
        **dict.fromkeys("g" + more, _Subfield(_BRACKETS, element)),
    }


_SUBFIELDS = {
    "person": _PERSON,
    "family": _PERSON,
    "body": {"a": _NAME, "b": _NAME, "g": _QUALIFIER, **_MEETING},
    # Only older records and the GND have $b, for a number or a subordinate unit.
    "meeting": {**dict.fromkeys("abeq", _NAME), "g": _QUALIFIER, **_MEETING},
    "title": _TITLE,
    "event": _term("TopicElement", "cd"),
    "temporal": _term("TemporalElement"),
    "topic": _term("TopicElement"),
    "place": _term("GeographicElement"),
    "genre": _term("GenreFormElement"),
    "medium": _term("TopicElement"),
    "other": _term("Element", "cdfhjklmnopqrstu"),
}
_NAMES = frozenset({"person", "family", "body", "meeting"})
_OPENS_TITLE = frozenset("tk")  # a form, such as "Selections", may stand without a title
_NON_SORT = re.compile(r"\x98([^\x9c]*)\x9c|<<(.*?)>>")
_ENDS_WITH_STOP = re.compile(r"[\w)]{3}\.$").search  # and not with an initial
_STORED = {".": ".?!,;:-", ",": ",;:-", ";": ",;:"}  # what makes a separator needless


def text_codes(digits: str) -> str:
    """Lists the subfields that are part of the label, in a heading with this end of a tag."""
    codes = "".join(SUBDIVISIONS)
    if digits not in SUBDIVISION_TAGS:
        entity_type = HEADING_TAGS[digits]
        codes += "".join({**_SUBFIELDS[entity_type], **(_TITLE if entity_type in _NAMES else {})})
    return codes


_TEXT_CODES = {digits: frozenset(text_codes(digits)) for digits in HEADING_TAGS}


def relator_code(digits: str) -> str:
    """Gives the subfield of the relator term in a heading with this end of a tag."""
    return "j" if digits == "11" else "e"


def entity_type_of(field: Field) -> str:
    """Tells what a heading field names, before any title or subdivision is counted."""
    entity_type = HEADING_TAGS[field.tag[1:]]
    return "family" if entity_type == "person" and field.indicators[0] == "3" else entity_type


def stores_punctuation(record: Record) -> bool:
    """Tells whether a record has its own marks between the subfields of its headings.

    A comma or a colon shows it. A full stop may end an abbreviation, as in "Arr.", so full stops
    show it only if no mark is missing anywhere.
    """
    if record.leader[18] in "cn":  # "punctuation omitted"
        return False
    stops = []
    for field in record.fields:
        if len(field.subfields) < 2 or field.tag[0] not in "145":
            continue
        parts = [pair for pair in field.subfields if pair[0].isalpha() and pair[0] not in "iw"]
        for (_, value), (code, following) in pairwise(parts):
            if value.endswith((",", ":", "،")):
                return True
            if code in SUBDIVISIONS or following.startswith("("):
                continue
            if _ENDS_WITH_STOP(value):
                stops.append(code not in "cdmr")  # which follow a comma
            elif value[-1:].isalnum():
                stops.append(False)
    return bool(stops) and all(stops)


def heading_of(
    field: Field, language: str, *, stated: bool = False, punctuated: bool = False
) -> Heading | None:
    """Reads a 1XX, 4XX, 5XX or 7XX; None if it has no text.

    Unless the field itself has `stated` the language, a foreign script overrules it. A field
    that is `punctuated` gets nothing but a space between its subfields.
    """
    codes, entity_type = _TEXT_CODES[field.tag[1:]], entity_type_of(field)
    typed = [pair for pair in field.subfields if pair[0] in codes]
    components, label, has_title = _compose(entity_type, _cleaned(typed, r"\1\2"), punctuated)
    if not label:
        return None
    filing = label
    if any("\x98" in value or "<<" in value for _, value in typed):
        filing = _compose(entity_type, _cleaned(typed, ""), punctuated)[1] or label
    elif field.tag in ("130", "430", "530") and field.indicators[1] in "123456789":
        # The indicator counts each accent as a character of its own.
        filing = plain(normalize("NFD", label)[int(field.indicators[1]) :]) or label
    tag = label_language(language, components[0].label, stated=stated)
    entity_type = "name-title" if has_title else entity_type
    if len(components) == 1:
        [(mads_class, _, elements)] = components
        return Heading(entity_type, mads_class, label, tag, filing, elements)
    mads_class = "NameTitle" if has_title and len(components) == 2 else "ComplexSubject"
    return Heading(entity_type, mads_class, label, tag, filing, (), tuple(components))


def _cleaned(pairs: Pairs, non_sorting: str) -> Pairs:
    cleaned = [
        (code, plain(_NON_SORT.sub(non_sorting, text) if "\x98" in text or "<" in text else text))
        for code, text in pairs
    ]
    return [pair for pair in cleaned if pair[1]]


def _compose(entity_type: str, pairs: Pairs, punctuated: bool) -> tuple[list[Component], str, bool]:
    """The components, the label, and whether a name is followed by a title."""
    name: Pairs = []
    title: Pairs = []
    subdivisions: list[Component] = []
    table = _SUBFIELDS[entity_type]
    for code, value in pairs:
        if code in SUBDIVISIONS:
            mads_class = SUBDIVISIONS[code]
            subdivisions.append(Component(mads_class, value, ((f"{mads_class}Element", value),)))
        elif subdivisions and code == "g":  # the GND qualifies a subdivision so
            last = subdivisions.pop()
            subdivisions.append(last._replace(label=_joined(last.label, _BRACKETS, value)))
        elif entity_type in _NAMES and (title or code in _OPENS_TITLE or code not in table):
            title.append((code, value))
        else:
            name.append((code, value))
    components = []
    if name:
        components.append(_component(ENTITY_TYPES[entity_type].mads_class, table, name, punctuated))
    if title:
        components.append(_component("Title", table | _TITLE, title, punctuated))
    label = ""
    for component in components:
        label = _joined(label, " " if punctuated else ". ", component.label)
    label = "--".join(filter(None, [label, *(one.label for one in subdivisions)]))
    return components + subdivisions, label, bool(name and title)


def _component(
    mads_class: str, table: dict[str, _Subfield], pairs: Pairs, punctuated: bool
) -> Component:
    label, bracketed = "", False
    for code, value in pairs:
        separator = " " if punctuated else table[code].separator
        if separator == _BRACKETS and bracketed and not value.startswith("("):
            label = f"{label[:-1]} : {value})"  # into the brackets that were added for the last
            continue
        label = _joined(label, separator, value)
        bracketed = separator == _BRACKETS and not label.endswith(value)
    elements = tuple([(table[code].element, value) for code, value in pairs])
    # A last comma belongs to a relator term, which is no part of the label.
    return Component(mads_class, label.removesuffix(",").rstrip(), elements)


def _joined(label: str, separator: str, value: str) -> str:
    if not label:
        return value
    if value[0] in "([" or label.count("(") > label.count(")"):
        return f"{label} {value}"
    if separator == _BRACKETS:
        return f"{label} {value}" if label[-1] in ",;:" else f"{label} ({value})"
    return label + (" " if label[-1] in _STORED.get(separator[0], "") else separator) + value

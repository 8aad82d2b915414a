"""Turns the subfields of a heading into its label and its MADS parts."""

from belmarc_ld.mapping.entity_types import ENTITY_TYPES
from belmarc_ld.mapping.model import Component, Heading
from belmarc_ld.mapping.text.languages import label_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc.heading_tags import (
    BROAD_TO_NARROW,
    OCCASIONS,
    PLACE_LEVELS,
    SUBDIVISIONS,
    HeadingTag,
)
from belmarc_ld.mapping.unimarc.labels import (
    Pairs,
    entity_type_of,
    filed_subfields,
    joined,
    may_be_marked,
    shown_subfields,
    simple_component,
    with_initials,
)
from belmarc_ld.mapping.unimarc.name_titles import name_title_components
from belmarc_ld.records.model import Field


def heading_of(
    field: Field, row: HeadingTag, language: str, script: str = "", *, stated: bool = False
) -> Heading | None:
    """Reads a field as a heading of the row's tag; None if it has no text.

    `script` is the declared one, which the letters overrule. `stated` says that the field itself
    gives the language.
    """
    entity_type = entity_type_of(row, field.indicators)
    subfields = field.subfields
    text = [pair for pair in subfields if pair[0] > "9"]
    if len(text) == 1 and text[0][0] == "a" and row.parts and entity_type != "person":
        value = text[0][1]
        if not may_be_marked(value) and (label := plain(value)):  # most headings, so kept short
            elements = ((row.parts["a"].element, label),)
            tag = label_language(language, label, stated=stated, declared=script)
            mads_class = ENTITY_TYPES[entity_type].mads_class
            return Heading(entity_type, mads_class, label, tag, label, elements)

    shown = shown_subfields(subfields)
    mads_class, label, components = _compose(row, shown, field.indicators)
    if not label:
        return None
    filing = label
    if any(may_be_marked(value) for _, value in text):
        filing = _compose(row, filed_subfields(subfields), field.indicators)[1] or label
    name = label if entity_type == "imprint-place" else components[0].elements[0][1]
    tag = label_language(language, name, stated=stated, declared=script)
    if mads_class != components[0].mads_class:
        return Heading(entity_type, mads_class, label, tag, filing, (), tuple(components))
    initials = with_initials(dict(shown)) if entity_type == "person" else ""
    return Heading(
        entity_type, mads_class, label, tag, filing, components[0].elements, (), initials
    )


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


def _compose(row: HeadingTag, pairs: Pairs, indicators: str) -> tuple[str, str, list[Component]]:
    entity_type, subdivisions = entity_type_of(row, indicators), SUBDIVISIONS
    if entity_type == "imprint-place":
        subdivisions = SUBDIVISIONS | OCCASIONS
        names = [value for wanted in PLACE_LEVELS for code, value in pairs if code == wanted]
        label = "".join(names[:1]) + (f" ({' ; '.join(names[1:])})" if names[1:] else "")
        components = [
            Component(PLACE_LEVELS[code], value, (("GeographicElement", value),))
            for wanted in BROAD_TO_NARROW
            for code, value in pairs
            if code == wanted
        ]
    elif entity_type == "name-title":
        components, label = name_title_components(pairs, row), ""
        for part in components:
            label = joined(label, ". " if part.mads_class == "Title" else "; ", part.label)
    else:
        components = [c for c in [simple_component(row, pairs, indicators)] if c.label]
        label = components[0].label if components else ""

    mads_class = ENTITY_TYPES[entity_type].mads_class
    for code, value in pairs:
        if subdivision := subdivisions.get(code):
            mads_class = "ComplexSubject"
            components.append(Component(subdivision, value, ((f"{subdivision}Element", value),)))
            label = f"{label} -- {value.removeprefix('-- ')}" if label else value
    return mads_class, label, components

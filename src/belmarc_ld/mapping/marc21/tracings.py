"""Reads the variants (4XX), links (5XX) and equivalents (7XX) of a MARC 21 heading."""

import re
from functools import lru_cache

from belmarc_ld.mapping.coverage import PUBLISHED, REPEATS, SAYS_NOTHING
from belmarc_ld.mapping.marc21 import tables
from belmarc_ld.mapping.marc21.facts import read_life_dates
from belmarc_ld.mapping.marc21.headings import entity_type_of, text_codes
from belmarc_ld.mapping.marc21.identifiers import read_target, split_id
from belmarc_ld.mapping.marc21.reader import Handler, Marc21Reader, remarks_and_id, stated_language
from belmarc_ld.mapping.marc21.subfields import OF_THE_TARGET, QUALIFIES, relator_code
from belmarc_ld.mapping.model import (
    PLACE_RELATIONS,
    SEMANTIC_RELATIONS,
    WORKS,
    Address,
    Code,
    Heading,
    PlainText,
    Relation,
    Source,
    Statement,
    Variant,
)
from belmarc_ld.mapping.record_reader import numbered
from belmarc_ld.mapping.text.languages import setting_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field

_WORK_KINDS = frozenset({Relation.WORK_CREATOR, Relation.WORK_CONTRIBUTOR})
# By what a 7XX says, its property for an address, and its relation to a record of the input.
_MATCHES = {
    "exact": ("skos:exactMatch", Relation.PARALLEL),
    "equivalent": ("skos:closeMatch", Relation.PARALLEL),
    "close": ("skos:closeMatch", Relation.CLOSE_MATCH),
    "broad": ("skos:broadMatch", Relation.BROAD_MATCH),
    "narrow": ("skos:narrowMatch", Relation.NARROW_MATCH),
    "related": ("skos:relatedMatch", Relation.RELATED_MATCH),
}


def _control(reader: Marc21Reader, field: Field, index: int) -> str:
    """The four positions of $w, with "n" for each that is absent or unknown."""
    typed = field.first("w")
    if not typed:
        return "nnnn"
    given = re.sub("[ |#]", "n", typed.rstrip()).ljust(4, "n")
    pairs = zip(given, tables.CONTROL_CODES, strict=False)
    control = "".join(code if code in known else "n" for code, known in pairs)
    if control != given:
        reader.report("unknown-code", index, "w", value=typed)
    elif control == "nnnn":
        reader.mark(index, SAYS_NOTHING, "w")
    return control


def _relationship(reader: Marc21Reader, field: Field, index: int) -> tuple[list[str], list[str]]:
    """The codes of $4, and the words of $i and of the relator term.

    A URI in $4 stands for its last part, and beside a code it only repeats it.
    """
    codes, words = [], []
    relator = "i" + relator_code(field.tag[1:])
    has_code = any("/" not in value for value in field.values("4"))
    for position, (code, value) in enumerate(field.subfields):
        if code == "4" and has_code and "/" in value:
            reader.mark(index, REPEATS, position)
        elif code == "4":
            codes.append(_last_part(value))
        elif code in relator:
            words.append(plain(value).rstrip(":,. "))
    return [*filter(None, codes)], [*filter(None, dict.fromkeys(words))]


def _last_part(uri: str) -> str:
    return re.split("[/#]", plain(uri).rstrip("/"))[-1]


@lru_cache(maxsize=1 << 12)
def _usual_name(name: str) -> str:
    """Spells a relation as the tables do: "hasBroaderAuthority" is "broader"."""
    words = re.sub("(?<=[a-z])(?=[A-Z])", " ", name.split(":")[-1]).lower().removeprefix("has ")
    return next((one for one, form in tables.SYNONYMS.items() if re.fullmatch(form, words)), words)


def _names(field: Field, words: list[str]) -> list[str]:
    """Lists all that a field calls its relation, codes and URIs before words."""
    return [_usual_name(name) for name in (*map(_last_part, field.values("4")), *words)]


def _variant(reader: Marc21Reader, field: Field, index: int) -> None:
    heading = reader.heading(field, index)
    if heading is None:
        reader.report("empty-tracing", index)
        return
    control = _control(reader, field, index)
    codes, words = _relationship(reader, field, index)
    roles = (tables.VARIANT_DESIGNATORS.get(name.lower()) for name in (*codes, *words))
    role = tables.VARIANT_ROLES.get(control[0]) or next(filter(None, roles), "")
    if not role and control[2] in tables.EARLIER_FORMS:
        role = "earlier-form"
    said = "; ".join(words + [code for code in codes if code not in tables.VARIANT_DESIGNATORS])
    hidden = control[3] in tables.NOT_DISPLAYED
    reader.authority.variants.append(Variant(heading, role, hidden, field.tag, index, said))


def _link(reader: Marc21Reader, field: Field, index: int) -> None:
    authority = reader.authority
    remarks, koha_id = remarks_and_id(field)
    codes, words = _relationship(reader, field, index)
    if field.tag == "548" and not field.first("0") and any(code[:3] == "dat" for code in codes):
        read_life_dates(reader, field, index, codes[0])
        return
    heading = reader.heading(field, index)
    own_id, other_id, uris = read_target(reader, index, numbered(field, "01"))
    if heading is None and not (own_id or other_id or uris or koha_id):
        reader.report("empty-tracing", index)
        return
    for position, _ in uris[1:]:
        reader.mark(index, OF_THE_TARGET, position)
    words += remarks
    names = _names(field, words)
    relation, kind = _relation(reader, _control(reader, field, index), names)
    only_uris = codes and all("/" in value for value in field.values("4"))
    if only_uris and relation is Relation.RELATED and not kind and "related" not in names:
        reader.notice("undefined-code", index, "4", field.first("4"))
    fact = next(filter(None, map(tables.FACTS_IN_LINKS.get, (*codes, *names))), "")
    if fact and heading:
        period = "".join(f" ({value[2:]})" for value in field.values("9") if value[:2] == "Z:")
        reader.state(fact, PlainText(heading.label + period, heading.language))
    uri = uris[0][1] if uris else ""
    # A target that has an address of its own gets none of ours while it is absent.
    target_id = "" if uri else own_id or other_id
    link = reader.link(relation, index, target_id, heading, entity_type_of(field))._replace(
        kind=kind,
        words="; ".join(words),
        roles=tuple([Code("relator", code) for code in codes if _is_role(code, relation)]),
        vocabulary="" if uri or target_id else plain(field.first("2")),
        target_uri=uri,
        local_id=(own_id if uri else "") or koha_id,
        optional=bool(fact),
    )
    authority.links.append(link)
    place = "schema:location" if tables.SEATS.intersection(codes) else fact
    if place in PLACE_RELATIONS and authority.entity:
        link = link._replace(kind=None, words="", roles=(), optional=True)
        authority.links.append(link._replace(relation=PLACE_RELATIONS[place]))


def _is_role(code: str, relation: Relation) -> bool:
    name = _usual_name(code)
    return name != "related" and tables.DESIGNATORS.get(name) is not relation


def _relation(
    reader: Marc21Reader, control: str, names: list[str]
) -> tuple[Relation, Relation | None]:
    """The relation and its kind, by $w or else by the first code or word that is known."""
    if control[0] in tables.RELATIONS:
        return tables.RELATIONS[control[0]]
    for name in names:
        named = tables.DESIGNATORS.get(name)
        if named and named in SEMANTIC_RELATIONS:
            return named, None
        if named and (named not in _WORK_KINDS or reader.entity_type in WORKS):
            return Relation.RELATED, named
    return Relation.RELATED, None


def _vocabulary(field: Field) -> tuple[str, str]:
    """The vocabulary of a 7XX and its language, which $2 may give as in "yso/swe"."""
    named, _, suffix = plain(field.first("2")).lower().partition("/")
    vocabulary = tables.THESAURI_BY_INDICATOR.get(field.indicators[1], named)
    if vocabulary == "cash" and field.tag < "748":  # Canada has its names in two languages
        return vocabulary, ""
    return vocabulary, setting_language(suffix) or tables.VOCABULARY_LANGUAGES.get(vocabulary, "")


def _equivalent(reader: Marc21Reader, field: Field, index: int) -> None:
    """A 7XX is a mapping if its target has an address, and else a translation if it can be."""
    authority = reader.authority
    vocabulary, language = _vocabulary(field)
    is_ours = vocabulary == authority.scheme.lower().partition("/")[0]
    is_own = is_ours or field.indicators[1] in " 4"
    heading = reader.heading(field, index, language)
    target = read_target(reader, index, numbered(field, "01"), vocabulary)
    if heading is None and not any(target):
        reader.report("empty-tracing", index)
        return
    if field.indicators[1] in tables.THESAURI_BY_INDICATOR:
        reader.mark(index, REPEATS, "2")
    name, relation = _MATCHES[_match(reader, field, index)]
    # The record's own address says that this is the same heading in another language.
    own = authority.matches if relation is Relation.PARALLEL else []
    uris = [(position, uri) for position, uri in target.uris if uri not in own]
    is_itself = uris != target.uris
    # A bare number is one of the vocabulary that the field names.
    numbers = map(split_id, field.values("0"))
    is_prefixed = reader.agency and (reader.agency, target.own_id) in numbers
    local_id = target.own_id if is_own or (is_prefixed and not uris) else ""
    uri = uris[0][1] if uris and (is_own or relation is not Relation.PARALLEL) else ""
    label, tag = (heading.label, heading.language) if heading else ("", "")
    if uri or target.other_id or local_id:  # the target may be a record of the input
        number = "" if uri else target.other_id
        link = reader.link(relation, index, number, heading, entity_type_of(field))
        authority.links.append(link._replace(local_id=local_id, target_uri=uri, optional=True))
    for position, one in uris:
        authority.id_fields.setdefault(one, (field.tag, index))
        is_thing = field.subfields[position][0] == "1" and relation is Relation.PARALLEL
        if is_thing and authority.entity and one != uri:
            authority.entity.same_as.append(one)
        else:
            authority.statements.append(Statement(name, Address(one)))

    is_other_language = tag != authority.language
    fits_vocabulary = language and (not uris or (is_own and is_other_language))
    in_language = stated_language(field) or fits_vocabulary
    is_translation = (is_own or is_other_language) if in_language else (is_own and not any(target))
    if heading and relation is Relation.PARALLEL and (is_itself or is_translation):
        if in_language or is_ours or is_other_language:
            add_other_heading(reader, heading, field, index)
        else:  # the record's language says nothing about a heading of another file
            untagged = heading._replace(language="")
            authority.variants.append(Variant(untagged, "", False, field.tag, index))
    elif target.uris:
        reader.mark(index, OF_THE_TARGET, text_codes(field.tag[1:]))
    else:
        number = target.other_id or target.own_id
        note = " ".join(filter(None, (label, number and f"[{number}]")))
        authority.sources.append(Source(vocabulary, note))
        return
    is_linked = is_own or target.other_id or local_id
    for position, _, _ in numbered(field, "0"):
        if not is_linked and position not in dict(uris):
            reader.mark(index, OF_THE_TARGET, position)


def _match(reader: Marc21Reader, field: Field, index: int) -> str:
    """The kind of match that $4, $i or $w gives. A code that is not known is no equivalence."""
    codes, words = _relationship(reader, field, index)
    match = next(filter(None, map(tables.MATCHES.get, _names(field, [] if codes else words))), "")
    # $w says that 788 explains a complex link, or that to swap the headings needs a review.
    control = field.first("w").ljust(2)
    limited = "related" if control[0] == "b" else "close" if control[1] == "b" else ""
    if limited and not codes and not match:
        return limited
    reader.mark(index, QUALIFIES, "w")
    if codes and not match:
        reader.report("unknown-code", index, "4", value=codes[0])
        return "related"
    if match and not codes:
        for position, _, _ in numbered(field, "i"):
            reader.mark(index, PUBLISHED, position)
    return match or "equivalent"


def add_other_heading(reader: Marc21Reader, heading: Heading, field: Field, index: int) -> None:
    """Adds another preferred label if its language is free, and else a variant."""
    authority = reader.authority
    preferred = [one for one in (authority.heading, *authority.other_headings) if one]
    if all(heading.language != one.language for one in preferred):
        authority.other_headings.append(heading)
    else:
        authority.variants.append(Variant(heading, "", False, field.tag, index))
        if field.tag[0] == "1" and not field.first("6"):
            reader.add_finding("repeated-field", index, tag="1XX", heading=preferred[0].label)


HANDLERS: dict[str, Handler] = {
    **{f"4{digits}": _variant for digits in tables.HEADING_TAGS},
    **{f"5{digits}": _link for digits in tables.HEADING_TAGS},
    **{f"7{one}": _equivalent for one in tables.HEADING_TAGS.keys() - tables.SUBDIVISION_TAGS},
}

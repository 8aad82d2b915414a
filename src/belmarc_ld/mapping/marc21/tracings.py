"""Reads the variants (4XX), links (5XX) and equivalents (7XX) of a MARC 21 heading."""

import re
from functools import lru_cache

from belmarc_ld.mapping.coverage import PUBLISHED, REPEATS, SAYS_NOTHING
from belmarc_ld.mapping.dates import read_life
from belmarc_ld.mapping.marc21 import tables
from belmarc_ld.mapping.marc21.headings import entity_type_of, relator_code, text_codes
from belmarc_ld.mapping.marc21.reader import Marc21Reader, remarks_and_id, split_id, stated_language
from belmarc_ld.mapping.marc21.tables import OF_THE_TARGET, QUALIFIES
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
)
from belmarc_ld.mapping.record_reader import numbered, text_of
from belmarc_ld.mapping.text.languages import setting_language
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field

_WORK_KINDS = frozenset({Relation.WORK_CREATOR, Relation.WORK_CONTRIBUTOR})


def _control(reader: Marc21Reader, field: Field) -> str:
    """The four positions of $w, with "n" for each that is absent or unknown."""
    typed = field.first("w")
    if not typed:
        return "nnnn"
    given = re.sub("[ |#]", "n", typed.rstrip()).ljust(4, "n")
    pairs = zip(given, tables.CONTROL_CODES, strict=False)
    control = "".join(code if code in known else "n" for code, known in pairs)
    if control != given:
        reader.report("unknown-code", "w", value=typed)
    elif control == "nnnn":
        reader.mark(SAYS_NOTHING, "w")
    return control


def _relationship(reader: Marc21Reader, field: Field) -> tuple[list[str], list[str]]:
    """The codes of $4, and the words of $i and of the relator term.

    A URI in $4 stands for its last part, and beside a code it only repeats it.
    """
    codes, words = [], []
    relator = "i" + relator_code(field.tag[1:])
    for position, (code, value) in enumerate(field.subfields):
        if code == "4" and "/" in value and any("/" not in one for one in field.values("4")):
            reader.mark(REPEATS, position)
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


def read_variant(reader: Marc21Reader, field: Field) -> None:
    """Reads a 4XX."""
    heading = reader.heading(field)
    if heading is None:
        reader.report("empty-tracing")
        return
    control = _control(reader, field)
    codes, words = _relationship(reader, field)
    roles = (tables.VARIANT_DESIGNATORS.get(name.lower()) for name in (*codes, *words))
    role = tables.VARIANT_ROLES.get(control[0]) or next(filter(None, roles), "")
    if not role and control[2] in tables.EARLIER_FORMS:
        role = "earlier-form"
    said = "; ".join(words + [code for code in codes if code not in tables.VARIANT_DESIGNATORS])
    reader.add_variant(heading, role, said, hidden=control[3] in tables.NOT_DISPLAYED)


def read_link(reader: Marc21Reader, field: Field) -> None:
    """Reads a 5XX."""
    authority = reader.authority
    remarks, koha_id = remarks_and_id(field)
    codes, words = _relationship(reader, field)
    if field.tag == "548" and not field.first("0") and any(code[:3] == "dat" for code in codes):
        _life_dates(reader, field, codes[0])
        return
    heading = reader.heading(field)
    own_id, other_id, uris = reader.target(numbered(field, "01"))
    if heading is None and not (own_id or other_id or uris or koha_id):
        reader.report("empty-tracing")
        return
    for position, _ in uris[1:]:
        reader.mark(OF_THE_TARGET, position)
    words += remarks
    names = _names(field, words)
    relation, kind = _relation(reader, _control(reader, field), names)
    only_uris = codes and all("/" in value for value in field.values("4"))
    if only_uris and relation is Relation.RELATED and not kind and "related" not in names:
        reader.notice("undefined-code", "4", field.first("4"))
    fact = next(filter(None, map(tables.FACTS_IN_LINKS.get, (*codes, *names))), "")
    if fact and heading:
        period = "".join(f" ({value[2:]})" for value in field.values("9") if value[:2] == "Z:")
        reader.state(fact, PlainText(heading.label + period, heading.language))
    uri = uris[0][1] if uris else ""
    # A target that has an address of its own gets none of ours while it is absent.
    target_id = "" if uri else own_id or other_id
    link = reader.link(relation, target_id, heading, entity_type_of(field))._replace(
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


def _life_dates(reader: Marc21Reader, field: Field, kind: str) -> None:
    """Reads a 548 of the GND, which gives dates and is no link. Other periods stay as text."""
    text = text_of(field, text_codes("48"))
    life = read_life(text) if kind in tables.LIFE_DATES and reader.authority.entity else None
    reader.mark(QUALIFIES, "14ew")
    if life and (life.born or life.died):
        reader.mark(QUALIFIES, "i")
        reader.add_date("start", life.born, "a", life.born)
        reader.add_date("end", life.died, "a", life.died)
    elif text:
        words = text_of(field, "i", "; ").rstrip(": ")
        period = f"{words}: {text}" if words else text
        reader.state("dct:coverage", PlainText(period, reader.authority.language))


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


def read_equivalent(reader: Marc21Reader, field: Field) -> None:
    """A 7XX is a mapping if its target has an address, and else a translation if it can be."""
    authority = reader.authority
    vocabulary, language = _vocabulary(field)
    is_ours = vocabulary == authority.scheme.lower().partition("/")[0]
    is_own = is_ours or field.indicators[1] in " 4"
    heading = reader.heading(field, language)
    target = reader.target(numbered(field, "01"), vocabulary)
    if heading is None and not any(target):
        reader.report("empty-tracing")
        return
    if field.indicators[1] in tables.THESAURI_BY_INDICATOR:
        reader.mark(REPEATS, "2")
    name, relation = tables.MATCHES[_match(reader, field)]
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
        link = reader.link(relation, number, heading, entity_type_of(field))
        authority.links.append(link._replace(local_id=local_id, target_uri=uri, optional=True))
    for position, one in uris:
        authority.id_fields.setdefault(one, (field.tag, reader.index))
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
            add_other_heading(reader, heading, field)
        else:  # the record's language says nothing about a heading of another file
            reader.add_variant(heading._replace(language=""))
    elif target.uris:
        reader.mark(OF_THE_TARGET, text_codes(field.tag[1:]))
    else:
        number = target.other_id or target.own_id
        note = " ".join(filter(None, (label, number and f"[{number}]")))
        authority.sources.append(Source(vocabulary, note))
        return
    is_linked = is_own or target.other_id or local_id
    for position, _, _ in numbered(field, "0"):
        if not is_linked and position not in dict(uris):
            reader.mark(OF_THE_TARGET, position)


def _match(reader: Marc21Reader, field: Field) -> str:
    """The kind of match that $4, $i or $w gives. A code that is not known is no equivalence."""
    codes, words = _relationship(reader, field)
    names = _names(field, [] if codes else words)
    match = next((name for name in names if name in tables.MATCHES), "")
    # $w says that 788 explains a complex link, or that to swap the headings needs a review.
    control = field.first("w").ljust(2)
    limited = "related" if control[0] == "b" else "close" if control[1] == "b" else ""
    if limited and not codes and not match:
        return limited
    reader.mark(QUALIFIES, "w")
    if codes and not match:
        reader.report("unknown-code", "4", value=codes[0])
        return "related"
    if match and not codes:
        for position, _, _ in numbered(field, "i"):
            reader.mark(PUBLISHED, position)
    return match or "equivalence"


def add_other_heading(reader: Marc21Reader, heading: Heading, field: Field) -> None:
    """Adds another preferred label if its language is free, and else a variant."""
    authority = reader.authority
    preferred = [one for one in (authority.heading, *authority.other_headings) if one]
    if all(heading.language != one.language for one in preferred):
        authority.other_headings.append(heading)
    else:
        reader.add_variant(heading)
        if field.tag[0] == "1" and not field.first("6"):
            reader.add_finding("repeated-field", tag="1XX", heading=preferred[0].label)

"""Models an authority, and the types of thing that it can name, in terms of no MARC format.

Tags appear only to tell a cataloguer where to look.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from itertools import permutations
from typing import Literal, NamedTuple

from belmarc_ld.mapping.dates import certain_year
from belmarc_ld.mapping.outside_ids import OutsideId
from belmarc_ld.translations import Message

# "cited" is a heading that others link to but that is not in the input; "work" a catalogue record.
RecordType = Literal["authority", "reference", "explanatory", "cited", "work"]
Element = tuple[str, str]  # a MADS element class, and its text


class EntityType(NamedTuple):
    """Says how the headings of one type are published."""

    mads_class: str
    scheme: str  # where a heading goes when its record names no vocabulary
    classes: tuple[str, ...] = ()  # of the real thing; with none, the heading has no entity
    label: Message | None = None  # where the name of its MADS class would mislead a reader


ENTITY_TYPES = {
    "person": EntityType("PersonalName", "persons", ("schema:Person",)),
    "body": EntityType("CorporateName", "bodies", ("schema:Organization",)),
    "meeting": EntityType("ConferenceName", "bodies", ("schema:Event",)),
    "place": EntityType("Geographic", "places", ("schema:Place",)),
    "trademark": EntityType("Name", "trademarks"),
    "family": EntityType("FamilyName", "families", ("schema:Organization", "foaf:Group")),
    "title": EntityType("Title", "titles"),
    "name-title": EntityType("NameTitle", "name-titles"),
    "topic": EntityType("Topic", "topics"),
    "imprint-place": EntityType("HierarchicalGeographic", "imprint-places", ("schema:Place",)),
    "genre": EntityType("GenreForm", "genres"),
    "device": EntityType("Name", "devices", (), Message("type", "Printer’s or publisher’s device")),
    "character": EntityType("PersonalName", "characters", (), Message("type", "Character")),
    "temporal": EntityType("Temporal", "periods", (), Message("type", "Period")),
    "event": EntityType("Topic", "events", ("schema:Event",), Message("type", "Event")),
    "medium": EntityType("Medium", "mediums", (), Message("type", "Medium of performance")),
    "other": EntityType("SimpleType", "others"),  # under a tag that we do not know
}

ORGANISATIONS = frozenset({"body", "meeting", "family"})  # which can have members
AGENTS = ORGANISATIONS | {"person"}
WORKS = frozenset({"title", "name-title"})


class Relation(IntEnum):
    """Says what the target is to the source.

    Releases store the numbers, so they never change. Their order means nothing.
    """

    BROADER = 1
    NARROWER = 2
    PARALLEL = 3
    EARLIER = 4
    LATER = 5
    RELATED = 6
    SEE_ALSO = 7  # from a note, a reference record, or a link that cannot be a semantic one
    SUCCESSOR = 8
    SAME_ENTITY = 9
    COVERED_BY = 10  # a variant cites the reference record that covers it
    SUBJECT = 11
    CREATOR = 12
    CONTRIBUTOR = 13
    GENRE = 14
    PLACE = 15
    # Between the entities of two headings.
    SPOUSE = 16
    PARENT = 17
    CHILD = 18
    SIBLING = 19
    ANCESTOR = 20
    DESCENDANT = 21
    MEMBER_OF = 22
    MEMBER = 23
    FOUNDER = 24
    FOUNDED = 25
    PARENT_BODY = 26
    SUBORDINATE_BODY = 27
    OWNER = 28
    OWNS = 29
    MERGED = 30  # the target was merged into the source
    MERGED_INTO = 31
    # Between two names of one person.
    PSEUDONYM = 32
    REAL_NAME = 33
    RELIGIOUS_NAME = 34
    SECULAR_NAME = 35
    MARRIED_NAME = 36
    BIRTH_NAME = 37
    SHARED_PSEUDONYM = 38
    OTHER_RULES_NAME = 39
    # Between the heading of a work and other headings.
    WORK_CREATOR = 40
    CREATOR_OF = 41
    WORK_CONTRIBUTOR = 42
    CONTRIBUTOR_TO = 43
    WORK_SUBJECT = 44
    EXPRESSION_OF = 45
    EXPRESSION = 46
    # Between catalogue records.
    PART_OF = 47
    HAS_PART = 48
    # From an entity to a place.
    BIRTH_PLACE = 50
    DEATH_PLACE = 51
    WORK_PLACE = 52
    FOUNDING_PLACE = 53
    LOCATION = 54  # the seat of a body, or where a meeting was held
    # Mappings to a heading of the input that is no parallel.
    CLOSE_MATCH = 60
    BROAD_MATCH = 61
    NARROW_MATCH = 62
    RELATED_MATCH = 63
    EXACT_MATCH = 64  # a heading of another source, with the same outside id


def _both_ways(*pairs: tuple[Relation, Relation]) -> dict[Relation, Relation]:
    return {**dict(pairs), **{second: first for first, second in pairs}}


INVERSES = _both_ways(
    (Relation.BROADER, Relation.NARROWER),
    (Relation.PARALLEL, Relation.PARALLEL),
    (Relation.EARLIER, Relation.LATER),
    (Relation.RELATED, Relation.RELATED),
)
SEMANTIC_RELATIONS = frozenset(INVERSES)  # between concepts, and published in both directions
ASSOCIATIVE_RELATIONS = frozenset({Relation.EARLIER, Relation.LATER, Relation.RELATED})
MATCH_RELATIONS = frozenset(
    {Relation.CLOSE_MATCH, Relation.BROAD_MATCH, Relation.NARROW_MATCH, Relation.RELATED_MATCH}
)
# By the property that has a place as text, the relation that links to the place's record.
PLACE_RELATIONS = {
    "schema:birthPlace": Relation.BIRTH_PLACE,
    "schema:deathPlace": Relation.DEATH_PLACE,
    "schema:workLocation": Relation.WORK_PLACE,
    "schema:foundingLocation": Relation.FOUNDING_PLACE,
    "schema:location": Relation.LOCATION,
}
ACCESS_POINT_RELATIONS = frozenset(  # from a catalogue record to a heading
    {Relation.SUBJECT, Relation.CREATOR, Relation.CONTRIBUTOR, Relation.GENRE, Relation.PLACE}
)


# The kinds of link whose other direction follows for certain, and is published too.
KIND_INVERSES = _both_ways(
    (Relation.SPOUSE, Relation.SPOUSE),
    (Relation.PARENT, Relation.CHILD),
    (Relation.SIBLING, Relation.SIBLING),
    (Relation.ANCESTOR, Relation.DESCENDANT),
    (Relation.MEMBER_OF, Relation.MEMBER),
    (Relation.FOUNDER, Relation.FOUNDED),
    (Relation.PARENT_BODY, Relation.SUBORDINATE_BODY),
    (Relation.OWNER, Relation.OWNS),
    (Relation.MERGED, Relation.MERGED_INTO),
    (Relation.WORK_CREATOR, Relation.CREATOR_OF),
    (Relation.WORK_CONTRIBUTOR, Relation.CONTRIBUTOR_TO),
    (Relation.EXPRESSION_OF, Relation.EXPRESSION),
    (Relation.PART_OF, Relation.HAS_PART),
)
# The kinds of name, each with its usual answer. That is only advice: what has a pseudonym may be
# another pseudonym.
NAME_KINDS = {
    **_both_ways(
        (Relation.PSEUDONYM, Relation.REAL_NAME),
        (Relation.RELIGIOUS_NAME, Relation.SECULAR_NAME),
        (Relation.MARRIED_NAME, Relation.BIRTH_NAME),
        (Relation.OTHER_RULES_NAME, Relation.OTHER_RULES_NAME),
    ),
    Relation.SHARED_PSEUDONYM: Relation.REAL_NAME,
}
KIND_ANSWERS = KIND_INVERSES | NAME_KINDS

# Two persons are at most one of these to each other.
KIN = (Relation.SPOUSE, Relation.SIBLING, Relation.PARENT, Relation.CHILD)
# Two headings cannot each be this to the other. They may own each other, or be fellow pseudonyms.
ONE_SIDED = (
    *(Relation.ANCESTOR, Relation.DESCENDANT, Relation.PARENT_BODY, Relation.SUBORDINATE_BODY),
    *(Relation.MERGED, Relation.MERGED_INTO, Relation.REAL_NAME),
)
# The pairs of kinds that one record cannot give to one target.
EXCLUSIVE_KINDS = frozenset(
    [
        *permutations(KIN, 2),
        *(pair for kind in ONE_SIDED for pair in permutations((kind, KIND_ANSWERS[kind]))),
    ]
)


def code_of(relation: Relation) -> str:
    """Gives the name of a relation under code/relation/, which is also a variant's role."""
    return relation.name.lower().replace("_", "-")


class PlainText(NamedTuple):
    """Holds a text, in a language if that is known."""

    text: str
    language: str = ""


class TypedText(NamedTuple):
    """Holds a literal of a datatype, which is a prefixed name or a full IRI."""

    text: str
    datatype: str


class Address(NamedTuple):
    """Holds the IRI of a resource elsewhere."""

    uri: str


class Code(NamedTuple):
    """Holds a coded value, which is published as the resource `code/{code_list}/{value}`."""

    code_list: str
    value: str


class Statement(NamedTuple):
    """Says one more thing of a heading or of its entity, with no need of a field in the model."""

    property: str  # a prefixed name
    value: PlainText | TypedText | Address | Code


class Component(NamedTuple):
    """Holds one part of a complex heading, such as a subdivision."""

    mads_class: str
    label: str
    elements: tuple[Element, ...]


class Heading(NamedTuple):
    """Holds a label and its parts: elements in a simple heading, components in a complex one."""

    entity_type: str  # a key of ENTITY_TYPES
    mads_class: str
    label: str
    language: str  # BCP 47, or empty
    filing: str  # the label without its non-sorting words
    elements: tuple[Element, ...] = ()
    components: tuple[Component, ...] = ()
    initials: str = ""  # a person's surname and initials, where the label spells the names out


class Variant(NamedTuple):
    """Holds a form of the heading that is not the preferred one."""

    heading: Heading
    role: str  # "", "acronym", "abbreviation", or a name under code/variant/
    hidden: bool
    tag: str
    field_index: int
    words: str = ""  # with which the record introduces it


class Link(NamedTuple):
    """Holds a link as the record states it: by id, by heading, or by both."""

    relation: Relation
    target_id: str
    label: str
    language: str
    entity_type: str
    tag: str
    field_index: int
    kind: Relation | None = None  # what more is known of a related heading, such as SPOUSE
    words: str = ""  # in which the record says what the link is
    roles: tuple[Code, ...] = ()
    vocabulary: str = ""  # the target's, where the field names one
    target_uri: str = ""  # where the target lives elsewhere
    local_id: str = ""  # an id that counts only if the input has a record of the right type with it
    optional: bool = False  # whether it is no fault that nothing fits
    cited_as: str = ""  # the target's heading, where that is not `label`


class Note(NamedTuple):
    """Holds a note for readers, or with the role "editorial" one for staff."""

    role: str  # a key of NOTE_PROPERTIES
    text: str
    language: str = ""  # where it is not the language of cataloguing


class Source(NamedTuple):
    """Cites a source in which the cataloguer looked for the heading."""

    citation: str
    note: str = ""
    found: bool = True
    address: str = ""


class Action(NamedTuple):
    """Says what an agency did to the record, and when."""

    function: str
    agency: str
    date: str


@dataclass(slots=True)
class Entity:
    """Describes the person, body, family or place that a heading names."""

    languages: list[str] = field(default_factory=list)
    countries: list[str] = field(default_factory=list)
    areas: list[str] = field(default_factory=list)
    geometries: list[str] = field(default_factory=list)  # WKT
    same_as: list[str] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)
    dates: dict[str, str] = field(default_factory=dict)  # in EDTF, under "start" and "end"
    years: dict[str, str] = field(default_factory=dict)  # of those, the ones that are certain
    statements: list[Statement] = field(default_factory=list)

    def add_date(self, which: Literal["start", "end"], edtf: str) -> bool:
        """Adds the date of a birth or founding, or of a death or end; the fullest is kept.

        Returns False, and adds nothing, if it contradicts one that is already certain.
        """
        year, known = certain_year(edtf), self.dates.get(which, "")
        if year and self.years.setdefault(which, year) != year:
            return False
        if year and certain_year(known) and known[: len(edtf)] != edtf[: len(known)]:
            return False
        if edtf and (bool(year), len(edtf)) > (bool(certain_year(known)), len(known)):
            self.dates[which] = edtf
        return True


@dataclass(slots=True)
class Authority:
    """Holds all that one authority record says. Every dialect fills this same model."""

    id: str
    record_type: RecordType
    heading: Heading | None  # a bare deletion has none
    deleted: bool = False
    scheme: str = ""
    language: str = ""  # of cataloguing, and so of the notes
    created: str = ""
    modified: str = ""
    other_headings: list[Heading] = field(default_factory=list)  # each in a language of its own
    variants: list[Variant] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    classes: list[tuple[str, str]] = field(default_factory=list)  # system and number
    codes: list[str] = field(default_factory=list)  # "list/value", as under code/
    actions: list[Action] = field(default_factory=list)
    matches: list[str] = field(default_factory=list)  # the record's URIs elsewhere
    id_fields: dict[str, tuple[str, int]] = field(default_factory=dict)  # of each outside URI
    former_ids: list[str] = field(default_factory=list)
    other_ids: list[str] = field(default_factory=list)  # by which links may rightly cite it
    statements: list[Statement] = field(default_factory=list)
    entity: Entity | None = None
    library: str = ""  # the code of its source

    def add_outside_id(self, found: OutsideId, tag: str = "", field_index: int = -1) -> None:
        """Adds a valid outside id: to the entity if both are things, and else as an exact match."""
        self.id_fields.setdefault(found.uri, (tag, field_index))
        if found.names_thing and self.entity:
            self.entity.same_as.append(found.uri)
        else:
            self.matches.append(found.uri)


def initial_forms(authority: Authority) -> list[Heading]:
    """Lists the preferred headings as surname and initials, where no other label reads so."""
    heading = authority.heading
    if not heading or not heading.initials:
        return []
    preferred = (heading, *authority.other_headings)
    taken = {one.label for one in preferred} | {one.heading.label for one in authority.variants}
    return [
        Heading(one.entity_type, one.mads_class, one.initials, one.language, one.initials)
        for one in preferred
        if one.initials and one.initials not in taken
    ]

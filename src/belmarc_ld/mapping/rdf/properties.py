"""Registers each published property, and what each relation between headings is published as.

JSON-LD, linking, the pages and data extension all follow these tables, so they agree. A property
with no row is still published and shown, in a plain way.
"""

from enum import Enum, auto
from typing import NamedTuple

from belmarc_ld.mapping.dates import EDTF
from belmarc_ld.mapping.model import PLACE_RELATIONS, Relation
from belmarc_ld.mapping.rdf.turtle import expand
from belmarc_ld.translations import Message

_Classes = tuple[str, ...]  # of MADS


class Shape(Enum):
    """Names the form of a JSON-LD key's value, which is the same for one value as for many."""

    TEXT = auto()  # one string, of the row's datatype if it has one
    FLAG = auto()  # true or false
    TEXTS = auto()  # a list of strings, of the row's datatype if it has one
    NAME = auto()  # one string for each language
    NAMES = auto()  # a list of strings for each language
    NODES = auto()  # a list of objects, with what the document knows of them
    URIS = auto()  # a list of addresses
    LIST = auto()  # an ordered list of objects


class Section(Enum):
    """Names the part of a heading's page that lists a property under its label."""

    NOTES = auto()
    FACTS = auto()
    RECORD = auto()


class Property(NamedTuple):
    """Describes one published property."""

    name: str  # with its prefix, as Turtle has it
    key: str  # in JSON-LD
    shape: Shape
    datatype: str = ""
    label: Message | None = None
    section: Section | None = None  # None if the page places it by hand, or it repeats another
    column: str = ""  # its id in data extension; empty if it is not offered from this row
    mads_classes: _Classes = ()  # for which the column is proposed; none means all

    @property
    def iri(self) -> str:
        """Gives the property's full IRI."""
        return expand(self.name)


def _plain(prefix: str, shape: Shape, names: str, datatype: str = "") -> list[Property]:
    """Makes the rows of properties that need no label and whose keys are their own names."""
    return [Property(f"{prefix}:{name}", name, shape, datatype) for name in names.split()]


def _shown(
    name: str, shape: Shape, label: Message, section: Section, datatype: str = ""
) -> Property:
    """Makes the row of a property that pages list."""
    return Property(name, name.partition(":")[2], shape, datatype, label, section)


def _note(name: str, label: Message) -> Property:
    """Makes the row of a kind of note."""
    return _shown(name, Shape.NAMES, label, Section.NOTES)


def _fact(
    name: str, shape: Shape, label: Message, of: _Classes = (), datatype: str = "", key: str = ""
) -> Property:
    """Makes the row of a fact that pages list, and data extension proposes for the classes `of`."""
    key = key or name.partition(":")[2]
    return Property(name, key, shape, datatype, label, Section.FACTS, key, of)


def _date(name: str, shape: Shape, label: Message, of: _Classes) -> Property:
    """Makes the row of a date in EDTF. Two need another key than schema.org's plain years."""
    keys = {"madsrdf:birthDate": "birthDateEdtf", "madsrdf:deathDate": "deathDateEdtf"}
    return _fact(name, shape, label, of, EDTF, keys.get(name, ""))


_PERSONS = ("PersonalName",)
_BODIES = ("CorporateName", "ConferenceName", "FamilyName")
_MEETINGS = ("ConferenceName",)
_WORKS = ("Title", "NameTitle")
_YEAR = "xsd:gYear"

# In the order of the keys in JSON-LD, and of the rows within each section of a page.
_ROWS = [
    *_plain("skos", Shape.NAME, "prefLabel"),
    *_plain("rdfs", Shape.NAME, "label"),
    *_plain("dct", Shape.NAME, "title"),
    *_plain("schema", Shape.NAME, "name"),
    *_plain("dct", Shape.TEXT, "identifier"),
    *_plain("skos", Shape.TEXT, "notation"),
    *_plain("owl", Shape.FLAG, "deprecated"),
    *_plain("dct", Shape.NODES, "isReplacedBy"),
    *_plain("skos", Shape.NAMES, "altLabel hiddenLabel"),
    *_plain("skos", Shape.NODES, "broader narrower related exactMatch"),
    *_plain("skos", Shape.NODES, "closeMatch broadMatch narrowMatch relatedMatch"),
    Property("madsrdf:hasEarlierEstablishedForm", "earlier", Shape.NODES),
    Property("madsrdf:hasLaterEstablishedForm", "later", Shape.NODES),
    *_plain("rdfs", Shape.NODES, "seeAlso"),
    _note("skos:definition", Message("property", "Definition")),
    _note("skos:scopeNote", Message("property", "Scope")),
    _note("skos:note", Message("property", "Notes")),
    _note("skos:historyNote", Message("property", "History")),
    _note("skos:example", Message("property", "Examples")),
    _note("skos:changeNote", Message("property", "Changes")),
    _note("skos:editorialNote", Message("property", "Editorial notes")),
    *_plain("madsrdf", Shape.NAMES, "deletionNote"),
    *_plain("skos", Shape.NODES, "inScheme hasTopConcept"),
    *_plain("skos", Shape.URIS, "topConceptOf"),
    *_plain("dct", Shape.NODES, "creator contributor subject language spatial"),
    Property("dct:type", "code", Shape.NODES),
    Property("foaf:focus", "entity", Shape.NODES),
    *_plain("schema", Shape.NODES, "nationality locationCreated"),
    _fact("schema:birthDate", Shape.TEXT, Message("property", "Year of birth"), _PERSONS, _YEAR),
    _fact("schema:deathDate", Shape.TEXT, Message("property", "Year of death"), _PERSONS, _YEAR),
    _date("madsrdf:birthDate", Shape.TEXT, Message("property", "Date of birth"), _PERSONS),
    _date("madsrdf:deathDate", Shape.TEXT, Message("property", "Date of death"), _PERSONS),
    _fact("schema:birthPlace", Shape.NAMES, Message("property", "Place of birth"), _PERSONS),
    _fact("schema:deathPlace", Shape.NAMES, Message("property", "Place of death"), _PERSONS),
    _date("madsrdf:establishDate", Shape.TEXT, Message("property", "Established"), _BODIES),
    _date("madsrdf:terminateDate", Shape.TEXT, Message("property", "Ended"), _BODIES),
    _fact(
        "schema:foundingLocation", Shape.NAMES, Message("property", "Place of founding"), _BODIES
    ),
    Property(
        "rdaa:P50019",
        "meetingNumber",
        Shape.TEXTS,
        "",
        Message("property", "Number"),
        Section.FACTS,
    ),
    _fact("schema:startDate", Shape.TEXT, Message("property", "Held in"), _MEETINGS, _YEAR),
    _shown("schema:endDate", Shape.TEXT, Message("property", "Held until"), Section.FACTS, _YEAR),
    _fact("schema:location", Shape.NAMES, Message("property", "Place"), _MEETINGS),
    _date("madsrdf:activityStartDate", Shape.TEXTS, Message("property", "Active from"), _PERSONS),
    _date("madsrdf:activityEndDate", Shape.TEXTS, Message("property", "Active until"), _PERSONS),
    _date(
        "madsrdf:creationDateStart", Shape.TEXTS, Message("property", "Date of the work"), _WORKS
    ),
    _date("madsrdf:creationDateEnd", Shape.TEXTS, Message("property", "Work completed"), _WORKS),
    _fact("schema:familyName", Shape.NAMES, Message("property", "Family name"), _PERSONS),
    _fact("schema:givenName", Shape.NAMES, Message("property", "Given name"), _PERSONS),
    _fact("schema:alternateName", Shape.NAMES, Message("property", "Fuller name"), _PERSONS),
    _fact("schema:gender", Shape.NODES, Message("property", "Gender"), _PERSONS),
    _fact("schema:hasOccupation", Shape.NAMES, Message("property", "Occupation"), _PERSONS),
    _fact("schema:jobTitle", Shape.NAMES, Message("property", "Position"), _PERSONS),
    _fact("schema:affiliation", Shape.NAMES, Message("property", "Affiliation"), _PERSONS),
    _fact(
        "schema:knowsAbout",
        Shape.NAMES,
        Message("property", "Field of activity"),
        _PERSONS + _BODIES,
    ),
    _fact("schema:workLocation", Shape.NAMES, Message("property", "Place of activity"), _PERSONS),
    _fact("dct:coverage", Shape.NAMES, Message("property", "Associated places and dates")),
    _fact("schema:keywords", Shape.NAMES, Message("property", "Keywords"), _WORKS),
    _fact(
        "schema:identifier", Shape.TEXTS, Message("property", "Other ids"), key="otherIdentifier"
    ),
    *_plain("schema", Shape.URIS, "spouse parent children sibling memberOf member founder"),
    *_plain("schema", Shape.URIS, "parentOrganization subOrganization owns"),
    *_plain("dct", Shape.NODES, "isVersionOf hasVersion isPartOf hasPart"),
    *_plain("dcat", Shape.NODES, "qualifiedRelation hadRole"),
    *_plain("dct", Shape.URIS, "relation"),
    *_plain("rdfs", Shape.NAMES, "comment"),
    *_plain("dct", Shape.NODES, "publisher"),
    *_plain("dct", Shape.URIS, "license"),
    _shown("dct:issued", Shape.TEXT, Message("property", "Year"), Section.FACTS, _YEAR),
    *_plain("schema", Shape.TEXTS, "isbn"),
    *_plain("foaf", Shape.URIS, "isPrimaryTopicOf"),
    *_plain("owl", Shape.URIS, "sameAs"),
    *_plain("geo", Shape.NODES, "hasGeometry"),
    *_plain("geo", Shape.TEXT, "asWKT", "geo:wktLiteral"),
    _shown("schema:provider", Shape.NODES, Message("property", "Record of"), Section.RECORD),
    _shown("dct:created", Shape.TEXT, Message("property", "Created"), Section.RECORD, "xsd:date"),
    *_plain("dct", Shape.TEXT, "date", "xsd:date"),
    _shown(
        "dct:modified", Shape.TEXT, Message("property", "Changed"), Section.RECORD, "xsd:dateTime"
    ),
    *_plain("madsrdf", Shape.NAME, "authoritativeLabel deprecatedLabel variantLabel elementValue"),
    Property("madsrdf:hiddenLabel", "hiddenVariantLabel", Shape.NAME),
    *_plain("madsrdf", Shape.LIST, "elementList componentList"),
    *_plain("madsrdf", Shape.NODES, "hasVariant hasAcronymVariant hasAbbreviationVariant"),
    *_plain("madsrdf", Shape.NODES, "hasHiddenVariant hasSource adminMetadata"),
    *_plain("madsrdf", Shape.TEXT, "citationSource citationNote citationStatus"),
    *_plain("ri", Shape.NODES, "recordContentSource"),
    # MADS says again what SKOS has said above, so these are kept short and last.
    *_plain("madsrdf", Shape.URIS, "hasBroaderAuthority hasNarrowerAuthority useInstead"),
    *_plain("madsrdf", Shape.URIS, "hasReciprocalAuthority hasExactExternalAuthority"),
    *_plain("madsrdf", Shape.URIS, "hasCloseExternalAuthority hasBroaderExternalAuthority"),
    *_plain("madsrdf", Shape.URIS, "hasNarrowerExternalAuthority hasReciprocalExternalAuthority"),
    *_plain("madsrdf", Shape.NAMES, "definitionNote exampleNote"),
    *_plain("madsrdf", Shape.URIS, "isMemberOfMADSScheme isTopMemberOfMADSScheme identifiesRWO"),
    *(
        Property(f"madsrdf:{name}", f"mads{name[0].upper()}{name[1:]}", Shape.NAMES)
        for name in ("note", "scopeNote", "historyNote", "changeNote", "editorialNote")
    ),
]
PROPERTIES = {row.key: row for row in _ROWS}

# By the role of a note: its SKOS property and its MADS property.
NOTE_PROPERTIES = {
    "general": ("skos:note", "madsrdf:note"),
    "scope": ("skos:scopeNote", "madsrdf:scopeNote"),
    "definition": ("skos:definition", "madsrdf:definitionNote"),
    "example": ("skos:example", "madsrdf:exampleNote"),
    "history": ("skos:historyNote", "madsrdf:historyNote"),
    "change": ("skos:changeNote", "madsrdf:changeNote"),
    "deletion": ("skos:changeNote", "madsrdf:deletionNote"),
    "editorial": ("skos:editorialNote", "madsrdf:editorialNote"),
}

# By the role of a variant. Any other role is madsrdf:hasVariant, with the role as a code.
VARIANT_PROPERTIES = {
    "acronym": "madsrdf:hasAcronymVariant",
    "abbreviation": "madsrdf:hasAbbreviationVariant",
}

# By each SKOS mapping property, the MADS property that says the same.
MATCH_PROPERTIES = {
    "skos:exactMatch": "madsrdf:hasExactExternalAuthority",
    "skos:closeMatch": "madsrdf:hasCloseExternalAuthority",
    "skos:broadMatch": "madsrdf:hasBroaderExternalAuthority",
    "skos:narrowMatch": "madsrdf:hasNarrowerExternalAuthority",
    "skos:relatedMatch": "madsrdf:hasReciprocalExternalAuthority",
}


class LinkProperties(NamedTuple):
    """Says what one relation is published as, and where it is shown."""

    skos: str = ""
    mads: str = ""
    common: str = ""  # published with either vocabulary
    entity: str = ""  # between the two headings' entities
    label: Message | None = None
    view: str = ""  # the name of its list on a heading's page
    column: str = ""  # its id in data extension


def _kind(view: str, label: Message, column: str = "", *, common: str = "") -> LinkProperties:
    """Makes the row of a relation that SKOS and MADS have no property for."""
    return LinkProperties(common=common, label=label, view=view, column=column)


def _named(view: str, label: Message, name: str) -> LinkProperties:
    """Makes the row of a relation whose property is also its column. schema.org's join entities."""
    prefix, _, column = name.partition(":")
    row = _kind(view, label, column)
    return row._replace(entity=name) if prefix == "schema" else row._replace(common=name)


def _semantic(name: str, label: Message, skos: str, mads: str) -> LinkProperties:
    """Makes the row of a relation between concepts, whose list and column have one name."""
    return LinkProperties(skos, mads, label=label, view=name, column=name)


def _match(kind: str, label: Message) -> LinkProperties:
    """Makes the row of a mapping to a heading of the input, which is "exact", "close" or so on."""
    skos = f"skos:{kind}Match"
    return LinkProperties(skos, MATCH_PROPERTIES[skos], label=label, view=f"{kind}-matches")


def _place(name: str) -> LinkProperties:
    """Makes the row of a link to a place, whose list has the name of the key with its text."""
    key = name.partition(":")[2]
    return LinkProperties(entity=name, label=PROPERTIES[key].label, view=key)


# In the order of a heading's page.
LINK_PROPERTIES: dict[int, LinkProperties] = {
    Relation.SUCCESSOR: LinkProperties(
        mads="madsrdf:useInstead",
        common="dct:isReplacedBy",
        label=Message("property", "Use instead"),
        view="successors",
        column="isReplacedBy",
    ),
    Relation.PARALLEL: _semantic(
        "parallel",
        Message("property", "In other languages"),
        "skos:exactMatch",
        "madsrdf:hasExactExternalAuthority",
    ),
    Relation.SAME_ENTITY: LinkProperties(entity="owl:sameAs"),
    Relation.BROADER: _semantic(
        "broader", Message("property", "Broader"), "skos:broader", "madsrdf:hasBroaderAuthority"
    ),
    Relation.NARROWER: _semantic(
        "narrower", Message("property", "Narrower"), "skos:narrower", "madsrdf:hasNarrowerAuthority"
    ),
    Relation.EARLIER: _semantic(
        "earlier",
        Message("property", "Earlier names"),
        "skos:related",
        "madsrdf:hasEarlierEstablishedForm",
    ),
    Relation.LATER: _semantic(
        "later",
        Message("property", "Later names"),
        "skos:related",
        "madsrdf:hasLaterEstablishedForm",
    ),
    Relation.REAL_NAME: _kind("real-name", Message("property", "Real name"), "realName"),
    Relation.PSEUDONYM: _kind("pseudonyms", Message("property", "Pseudonyms"), "pseudonym"),
    Relation.SHARED_PSEUDONYM: _kind(
        "shared-pseudonyms", Message("property", "Shared pseudonyms"), "sharedPseudonym"
    ),
    Relation.RELIGIOUS_NAME: _kind(
        "religious-name", Message("property", "Name in religion"), "religiousName"
    ),
    Relation.SECULAR_NAME: _kind(
        "secular-name", Message("property", "Secular name"), "secularName"
    ),
    Relation.MARRIED_NAME: _kind(
        "married-name", Message("property", "Married name"), "marriedName"
    ),
    Relation.BIRTH_NAME: _kind(
        "birth-name", Message("property", "Name before marriage"), "birthName"
    ),
    Relation.OTHER_RULES_NAME: _kind(
        "other-rules", Message("property", "Form under other rules"), "otherRulesName"
    ),
    Relation.SPOUSE: _named("spouses", Message("property", "Spouse"), "schema:spouse"),
    Relation.PARENT: _named("parents", Message("property", "Parents"), "schema:parent"),
    Relation.CHILD: _named("children", Message("property", "Children"), "schema:children"),
    Relation.SIBLING: _named(
        "siblings", Message("property", "Brothers and sisters"), "schema:sibling"
    ),
    **{relation: _place(name) for name, relation in PLACE_RELATIONS.items()},
    Relation.ANCESTOR: _kind("ancestors", Message("property", "Ancestors"), "ancestor"),
    Relation.DESCENDANT: _kind("descendants", Message("property", "Descendants"), "descendant"),
    Relation.MEMBER_OF: _named("member-of", Message("property", "Member of"), "schema:memberOf"),
    Relation.MEMBER: _named("members", Message("property", "Members"), "schema:member"),
    Relation.FOUNDER: _named("founders", Message("property", "Founders"), "schema:founder"),
    Relation.FOUNDED: _kind("founded", Message("property", "Founder of"), "founderOf"),
    Relation.PARENT_BODY: _named(
        "parent-bodies", Message("property", "Parent body"), "schema:parentOrganization"
    ),
    Relation.SUBORDINATE_BODY: _named(
        "subordinate-bodies", Message("property", "Subordinate bodies"), "schema:subOrganization"
    ),
    Relation.OWNER: _kind("owners", Message("property", "Owners"), "owner"),
    Relation.OWNS: _named("owns", Message("property", "Owner of"), "schema:owns"),
    Relation.MERGED: _kind("merged", Message("property", "Absorbed"), "absorbed"),
    Relation.MERGED_INTO: _kind("merged-into", Message("property", "Merged into"), "mergedInto"),
    Relation.WORK_CREATOR: _named("work-creators", Message("property", "Authors"), "dct:creator"),
    Relation.WORK_CONTRIBUTOR: _named(
        "work-contributors", Message("property", "Contributors"), "dct:contributor"
    ),
    Relation.WORK_SUBJECT: _named("work-subjects", Message("property", "Subjects"), "dct:subject"),
    Relation.CREATOR_OF: _kind("creator-of", Message("property", "Author of"), "creatorOf"),
    Relation.CONTRIBUTOR_TO: _kind(
        "contributor-to", Message("property", "Contributor to"), "contributorTo"
    ),
    Relation.EXPRESSION_OF: _named(
        "expression-of", Message("property", "Expression of"), "dct:isVersionOf"
    ),
    Relation.EXPRESSION: _named(
        "expressions", Message("property", "Expressions"), "dct:hasVersion"
    ),
    Relation.PART_OF: _kind("part-of", Message("property", "Part of"), common="dct:isPartOf"),
    Relation.HAS_PART: _kind("parts", Message("property", "Parts"), common="dct:hasPart"),
    Relation.RELATED: _semantic(
        "related", Message("property", "Related"), "skos:related", "madsrdf:hasReciprocalAuthority"
    ),
    Relation.EXACT_MATCH: _match("exact", Message("property", "At other libraries")),
    Relation.CLOSE_MATCH: _match("close", Message("property", "Close equivalents")),
    Relation.BROAD_MATCH: _match("broad", Message("property", "Broader equivalents")),
    Relation.NARROW_MATCH: _match("narrow", Message("property", "Narrower equivalents")),
    Relation.RELATED_MATCH: _match("related", Message("property", "Related equivalents")),
    Relation.CREATOR: _kind("creators", Message("property", "Authors"), common="dct:creator"),
    Relation.CONTRIBUTOR: _kind(
        "contributors", Message("property", "Contributors"), common="dct:contributor"
    ),
    Relation.SUBJECT: _kind("subjects", Message("property", "Subjects"), common="dct:subject"),
    Relation.GENRE: _kind("genres", Message("property", "Form or genre"), common="dct:type"),
    Relation.PLACE: _kind(
        "places", Message("property", "Place of publication"), common="schema:locationCreated"
    ),
    Relation.SEE_ALSO: _named("see-also", Message("property", "See also"), "rdfs:seeAlso"),
}

"""Registers each published property, and what each relation between headings is published as.

JSON-LD, the pages and data extension all follow these tables. A property with no row is still
published and shown, in a plain way.

Linking, the pages and data extension all follow this table, so they agree on each link.
"""

from enum import Enum, auto
from typing import NamedTuple

from belmarc_ld.mapping.dates import EDTF
from belmarc_ld.mapping.model import PLACE_RELATIONS, Relation
from belmarc_ld.mapping.rdf.turtle import expand
from belmarc_ld.translations import Message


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
    mads_classes: tuple[str, ...] = ()  # for which the column is proposed; none means all

    @property
    def iri(self) -> str:
        """Gives the property's full IRI."""
        return expand(self.name)


def _plain(prefix: str, shape: Shape, names: str, datatype: str = "") -> list[Property]:
    """Makes the rows of properties that need no label and whose keys are their own names."""
    return [Property(f"{prefix}:{name}", name, shape, datatype) for name in names.split()]


def _shown(
    name: str,
    shape: Shape,
    label: Message,
    section: Section = Section.FACTS,
    *,
    datatype: str = "",
    key: str = "",
    column: bool = False,
    of: tuple[str, ...] = (),
) -> Property:
    """Makes the row of a property that pages list, and with `column` data extension too."""
    key = key or name.partition(":")[2]
    return Property(name, key, shape, datatype, label, section, key if column else "", of)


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
    _shown("skos:definition", Shape.NAMES, Message("property", "Definition"), Section.NOTES),
    _shown("skos:scopeNote", Shape.NAMES, Message("property", "Scope"), Section.NOTES),
    _shown("skos:note", Shape.NAMES, Message("property", "Notes"), Section.NOTES),
    _shown("skos:historyNote", Shape.NAMES, Message("property", "History"), Section.NOTES),
    _shown("skos:example", Shape.NAMES, Message("property", "Examples"), Section.NOTES),
    _shown("skos:changeNote", Shape.NAMES, Message("property", "Changes"), Section.NOTES),
    _shown(
        "skos:editorialNote", Shape.NAMES, Message("property", "Editorial notes"), Section.NOTES
    ),
    *_plain("madsrdf", Shape.NAMES, "deletionNote"),
    *_plain("skos", Shape.NODES, "inScheme hasTopConcept"),
    *_plain("skos", Shape.URIS, "topConceptOf"),
    *_plain("dct", Shape.NODES, "creator contributor subject language spatial"),
    Property("dct:type", "code", Shape.NODES),
    Property("foaf:focus", "entity", Shape.NODES),
    *_plain("schema", Shape.NODES, "nationality locationCreated"),
    _shown(
        "schema:birthDate",
        Shape.TEXT,
        Message("property", "Year of birth"),
        datatype=_YEAR,
        column=True,
        of=_PERSONS,
    ),
    _shown(
        "schema:deathDate",
        Shape.TEXT,
        Message("property", "Year of death"),
        datatype=_YEAR,
        column=True,
        of=_PERSONS,
    ),
    _shown(
        "madsrdf:birthDate",
        Shape.TEXT,
        Message("property", "Date of birth"),
        column=True,
        datatype=EDTF,
        of=_PERSONS,
        key="birthDateEdtf",
    ),
    _shown(
        "madsrdf:deathDate",
        Shape.TEXT,
        Message("property", "Date of death"),
        column=True,
        datatype=EDTF,
        of=_PERSONS,
        key="deathDateEdtf",
    ),
    _shown(
        "schema:birthPlace",
        Shape.NAMES,
        Message("property", "Place of birth"),
        column=True,
        of=_PERSONS,
    ),
    _shown(
        "schema:deathPlace",
        Shape.NAMES,
        Message("property", "Place of death"),
        column=True,
        of=_PERSONS,
    ),
    _shown(
        "madsrdf:establishDate",
        Shape.TEXT,
        Message("property", "Established"),
        column=True,
        datatype=EDTF,
        of=_BODIES,
    ),
    _shown(
        "madsrdf:terminateDate",
        Shape.TEXT,
        Message("property", "Ended"),
        column=True,
        datatype=EDTF,
        of=_BODIES,
    ),
    _shown(
        "schema:foundingLocation",
        Shape.NAMES,
        Message("property", "Place of founding"),
        column=True,
        of=_BODIES,
    ),
    _shown("rdaa:P50019", Shape.TEXTS, Message("property", "Number"), key="meetingNumber"),
    _shown(
        "schema:startDate",
        Shape.TEXT,
        Message("property", "Held in"),
        datatype=_YEAR,
        column=True,
        of=_MEETINGS,
    ),
    _shown("schema:endDate", Shape.TEXT, Message("property", "Held until"), datatype=_YEAR),
    _shown("schema:location", Shape.NAMES, Message("property", "Place"), column=True, of=_MEETINGS),
    _shown(
        "madsrdf:activityStartDate",
        Shape.TEXTS,
        Message("property", "Active from"),
        column=True,
        datatype=EDTF,
        of=_PERSONS,
    ),
    _shown(
        "madsrdf:activityEndDate",
        Shape.TEXTS,
        Message("property", "Active until"),
        column=True,
        datatype=EDTF,
        of=_PERSONS,
    ),
    _shown(
        "madsrdf:creationDateStart",
        Shape.TEXTS,
        Message("property", "Date of the work"),
        column=True,
        datatype=EDTF,
        of=_WORKS,
    ),
    _shown(
        "madsrdf:creationDateEnd",
        Shape.TEXTS,
        Message("property", "Work completed"),
        column=True,
        datatype=EDTF,
        of=_WORKS,
    ),
    _shown(
        "schema:familyName",
        Shape.NAMES,
        Message("property", "Family name"),
        column=True,
        of=_PERSONS,
    ),
    _shown(
        "schema:givenName", Shape.NAMES, Message("property", "Given name"), column=True, of=_PERSONS
    ),
    _shown(
        "schema:alternateName",
        Shape.NAMES,
        Message("property", "Fuller name"),
        column=True,
        of=_PERSONS,
    ),
    _shown("schema:gender", Shape.NODES, Message("property", "Gender"), column=True, of=_PERSONS),
    _shown(
        "schema:hasOccupation",
        Shape.NAMES,
        Message("property", "Occupation"),
        column=True,
        of=_PERSONS,
    ),
    _shown(
        "schema:jobTitle", Shape.NAMES, Message("property", "Position"), column=True, of=_PERSONS
    ),
    _shown(
        "schema:affiliation",
        Shape.NAMES,
        Message("property", "Affiliation"),
        column=True,
        of=_PERSONS,
    ),
    _shown(
        "schema:knowsAbout",
        Shape.NAMES,
        Message("property", "Field of activity"),
        column=True,
        of=_PERSONS + _BODIES,
    ),
    _shown(
        "schema:workLocation",
        Shape.NAMES,
        Message("property", "Place of activity"),
        column=True,
        of=_PERSONS,
    ),
    _shown(
        "dct:coverage", Shape.NAMES, Message("property", "Associated places and dates"), column=True
    ),
    _shown("schema:keywords", Shape.NAMES, Message("property", "Keywords"), column=True, of=_WORKS),
    _shown(
        "schema:identifier",
        Shape.TEXTS,
        Message("property", "Other ids"),
        column=True,
        key="otherIdentifier",
    ),
    *_plain("schema", Shape.URIS, "spouse parent children sibling memberOf member founder"),
    *_plain("schema", Shape.URIS, "parentOrganization subOrganization owns"),
    *_plain("dct", Shape.NODES, "isVersionOf hasVersion isPartOf hasPart"),
    *_plain("dcat", Shape.NODES, "qualifiedRelation hadRole"),
    *_plain("dct", Shape.URIS, "relation"),
    *_plain("rdfs", Shape.NAMES, "comment"),
    *_plain("dct", Shape.NODES, "publisher"),
    *_plain("dct", Shape.URIS, "license"),
    _shown("dct:issued", Shape.TEXT, Message("property", "Year"), datatype=_YEAR),
    *_plain("schema", Shape.TEXTS, "isbn"),
    *_plain("foaf", Shape.URIS, "isPrimaryTopicOf"),
    *_plain("owl", Shape.URIS, "sameAs"),
    *_plain("geo", Shape.NODES, "hasGeometry"),
    *_plain("geo", Shape.TEXT, "asWKT", "geo:wktLiteral"),
    _shown("schema:provider", Shape.NODES, Message("property", "Record of"), Section.RECORD),
    _shown(
        "dct:created",
        Shape.TEXT,
        Message("property", "Created"),
        Section.RECORD,
        datatype="xsd:date",
    ),
    *_plain("dct", Shape.TEXT, "date", "xsd:date"),
    _shown(
        "dct:modified",
        Shape.TEXT,
        Message("property", "Changed"),
        Section.RECORD,
        datatype="xsd:dateTime",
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


def _kind(
    view: str, label: Message, column: str, *, entity: str = "", common: str = ""
) -> LinkProperties:
    """Makes the row of a relation that SKOS and MADS have no property for."""
    return LinkProperties(common=common, entity=entity, label=label, view=view, column=column)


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
    Relation.PARALLEL: LinkProperties(
        "skos:exactMatch",
        "madsrdf:hasExactExternalAuthority",
        label=Message("property", "In other languages"),
        view="parallel",
        column="parallel",
    ),
    Relation.SAME_ENTITY: LinkProperties(entity="owl:sameAs"),
    Relation.BROADER: LinkProperties(
        "skos:broader",
        "madsrdf:hasBroaderAuthority",
        label=Message("property", "Broader"),
        view="broader",
        column="broader",
    ),
    Relation.NARROWER: LinkProperties(
        "skos:narrower",
        "madsrdf:hasNarrowerAuthority",
        label=Message("property", "Narrower"),
        view="narrower",
        column="narrower",
    ),
    Relation.EARLIER: LinkProperties(
        "skos:related",
        "madsrdf:hasEarlierEstablishedForm",
        label=Message("property", "Earlier names"),
        view="earlier",
        column="earlier",
    ),
    Relation.LATER: LinkProperties(
        "skos:related",
        "madsrdf:hasLaterEstablishedForm",
        label=Message("property", "Later names"),
        view="later",
        column="later",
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
    Relation.SPOUSE: _kind(
        "spouses", Message("property", "Spouse"), "spouse", entity="schema:spouse"
    ),
    Relation.PARENT: _kind(
        "parents", Message("property", "Parents"), "parent", entity="schema:parent"
    ),
    Relation.CHILD: _kind(
        "children", Message("property", "Children"), "children", entity="schema:children"
    ),
    Relation.SIBLING: _kind(
        "siblings", Message("property", "Brothers and sisters"), "sibling", entity="schema:sibling"
    ),
    **{relation: _place(name) for name, relation in PLACE_RELATIONS.items()},
    Relation.ANCESTOR: _kind("ancestors", Message("property", "Ancestors"), "ancestor"),
    Relation.DESCENDANT: _kind("descendants", Message("property", "Descendants"), "descendant"),
    Relation.MEMBER_OF: _kind(
        "member-of", Message("property", "Member of"), "memberOf", entity="schema:memberOf"
    ),
    Relation.MEMBER: _kind(
        "members", Message("property", "Members"), "member", entity="schema:member"
    ),
    Relation.FOUNDER: _kind(
        "founders", Message("property", "Founders"), "founder", entity="schema:founder"
    ),
    Relation.FOUNDED: _kind("founded", Message("property", "Founder of"), "founderOf"),
    Relation.PARENT_BODY: _kind(
        "parent-bodies",
        Message("property", "Parent body"),
        "parentOrganization",
        entity="schema:parentOrganization",
    ),
    Relation.SUBORDINATE_BODY: _kind(
        "subordinate-bodies",
        Message("property", "Subordinate bodies"),
        "subOrganization",
        entity="schema:subOrganization",
    ),
    Relation.OWNER: _kind("owners", Message("property", "Owners"), "owner"),
    Relation.OWNS: _kind("owns", Message("property", "Owner of"), "owns", entity="schema:owns"),
    Relation.MERGED: _kind("merged", Message("property", "Absorbed"), "absorbed"),
    Relation.MERGED_INTO: _kind("merged-into", Message("property", "Merged into"), "mergedInto"),
    Relation.WORK_CREATOR: _kind(
        "work-creators", Message("property", "Authors"), "creator", common="dct:creator"
    ),
    Relation.WORK_CONTRIBUTOR: _kind(
        "work-contributors",
        Message("property", "Contributors"),
        "contributor",
        common="dct:contributor",
    ),
    Relation.WORK_SUBJECT: _kind(
        "work-subjects", Message("property", "Subjects"), "subject", common="dct:subject"
    ),
    Relation.CREATOR_OF: _kind("creator-of", Message("property", "Author of"), "creatorOf"),
    Relation.CONTRIBUTOR_TO: _kind(
        "contributor-to", Message("property", "Contributor to"), "contributorTo"
    ),
    Relation.EXPRESSION_OF: _kind(
        "expression-of",
        Message("property", "Expression of"),
        "isVersionOf",
        common="dct:isVersionOf",
    ),
    Relation.EXPRESSION: _kind(
        "expressions", Message("property", "Expressions"), "hasVersion", common="dct:hasVersion"
    ),
    Relation.PART_OF: _kind("part-of", Message("property", "Part of"), "", common="dct:isPartOf"),
    Relation.HAS_PART: _kind("parts", Message("property", "Parts"), "", common="dct:hasPart"),
    Relation.RELATED: LinkProperties(
        "skos:related",
        "madsrdf:hasReciprocalAuthority",
        label=Message("property", "Related"),
        view="related",
        column="related",
    ),
    Relation.EXACT_MATCH: LinkProperties(
        "skos:exactMatch",
        "madsrdf:hasExactExternalAuthority",
        label=Message("property", "At other libraries"),
        view="exact-matches",
    ),
    Relation.CLOSE_MATCH: LinkProperties(
        "skos:closeMatch",
        "madsrdf:hasCloseExternalAuthority",
        label=Message("property", "Close equivalents"),
        view="close-matches",
    ),
    Relation.BROAD_MATCH: LinkProperties(
        "skos:broadMatch",
        "madsrdf:hasBroaderExternalAuthority",
        label=Message("property", "Broader equivalents"),
        view="broad-matches",
    ),
    Relation.NARROW_MATCH: LinkProperties(
        "skos:narrowMatch",
        "madsrdf:hasNarrowerExternalAuthority",
        label=Message("property", "Narrower equivalents"),
        view="narrow-matches",
    ),
    Relation.RELATED_MATCH: LinkProperties(
        "skos:relatedMatch",
        "madsrdf:hasReciprocalExternalAuthority",
        label=Message("property", "Related equivalents"),
        view="related-matches",
    ),
    Relation.CREATOR: LinkProperties(
        common="dct:creator", label=Message("property", "Authors"), view="creators"
    ),
    Relation.CONTRIBUTOR: LinkProperties(
        common="dct:contributor", label=Message("property", "Contributors"), view="contributors"
    ),
    Relation.SUBJECT: LinkProperties(
        common="dct:subject", label=Message("property", "Subjects"), view="subjects"
    ),
    Relation.GENRE: LinkProperties(
        common="dct:type", label=Message("property", "Form or genre"), view="genres"
    ),
    Relation.PLACE: LinkProperties(
        common="schema:locationCreated",
        label=Message("property", "Place of publication"),
        view="places",
    ),
    Relation.SEE_ALSO: LinkProperties(
        common="rdfs:seeAlso",
        label=Message("property", "See also"),
        view="see-also",
        column="seeAlso",
    ),
}

"""Registers each published property.

JSON-LD, the pages and data extension all follow these tables. A property with no row is still
published and shown, in a plain way.
"""

from enum import Enum, auto
from typing import NamedTuple

from belmarc_ld.mapping.dates import EDTF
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

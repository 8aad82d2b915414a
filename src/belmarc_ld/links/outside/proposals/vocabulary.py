"""Tells which types and properties of a reconciliation service correspond to ours."""

import re

BORN, DIED, SAME, VARIANTS, LANGUAGE = "birthDate", "deathDate", "sameAs", "altLabel", "language"
REGISTRY_ROLES = ("viaf", "isni", "orcid", "wikidata")  # properties that hold a bare id

# The ids and names that services use, in lower case and without spaces or punctuation.
TYPE_NAMES = {
    "PersonalName": "personalname person human people differentiatedperson q5",
    "FamilyName": "familyname family q8436",
    "CorporateName": "corporatename corporatebody organization organisation q43229",
    "ConferenceName": "conferencename conference meeting conferenceorevent q2020153",
    "Geographic": "geographic geographicname place location placeorgeographicname q2221906",
    "HierarchicalGeographic": "hierarchicalgeographic",
    "Name": "trademark q167270",
    "Title": "title uniformtitle work creativework",
    "NameTitle": "nametitle work creativework",
    "Topic": "topic concept subject subjectheading",
    "GenreForm": "genreform genre q483394",
    "ComplexSubject": "complexsubject",
}
PROPERTY_NAMES = {
    BORN: "birthdate dateofbirth yearofbirth birthyear born p569",
    DIED: "deathdate dateofdeath yearofdeath deathyear died p570",
    SAME: "sameas exactmatch",
    VARIANTS: "altlabel variantname alternatename",
    LANGUAGE: "language",
    "viaf": "viaf viafid p214",
    "isni": "isni p213",
    "orcid": "orcid orcidid p496",
    "wikidata": "wikidata wikidataid",
}
# Wikidata's manifest names one type for everything, and it has too many properties to propose.
WIKIDATA = {
    "PersonalName": "Q5",
    "FamilyName": "Q8436",
    "CorporateName": "Q43229",
    "Geographic": "Q2221906",
    BORN: "P569",
    DIED: "P570",
    "viaf": "P214",
    "isni": "P213",
    "orcid": "P496",
}


def mads_classes_of(identifier: str, name: str) -> set[str]:
    """Returns the MADS classes that a service's type can stand for."""
    return _listed(TYPE_NAMES, identifier) or _listed(TYPE_NAMES, name)


def role_of(identifier: str, name: str) -> str:
    """Returns the key of PROPERTY_NAMES that a service's property stands for, or nothing."""
    return min(_listed(PROPERTY_NAMES, identifier) or _listed(PROPERTY_NAMES, name), default="")


def _listed(table: dict[str, str], text: str) -> set[str]:
    word = re.sub(r"[\W_]", "", re.split("[/#:]", text)[-1]).lower()
    return {ours for ours, names in table.items() if word in names.split()}

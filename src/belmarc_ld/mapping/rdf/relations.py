"""Registers what each relation between headings is published as, and where it is shown.

Linking, the pages and data extension all follow this table, so they agree on each link.
"""

from typing import NamedTuple

from belmarc_ld.mapping.model import PLACE_RELATIONS, Relation
from belmarc_ld.mapping.rdf.properties import PROPERTIES
from belmarc_ld.translations import Message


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

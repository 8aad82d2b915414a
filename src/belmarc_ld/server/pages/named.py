"""Lists the headings that a record links to by name alone, since the site has no record of them."""

from typing import NamedTuple

from belmarc_ld.mapping.model import SEMANTIC_RELATIONS, Relation, code_of
from belmarc_ld.mapping.rdf.framing import Node, values
from belmarc_ld.mapping.rdf.relations import LINK_PROPERTIES
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.uris import CODE, path_of
from belmarc_ld.server.pages import names
from belmarc_ld.server.pages.facts import Facts
from belmarc_ld.server.pages.names import TaggedText

_RELATIONS = {path_of(CODE, "relation", code_of(relation)): relation for relation in Relation}


class UnlinkedHeading(NamedTuple):
    """Holds the name of a link's target, and the record's own words about the link."""

    label: TaggedText
    words: list[TaggedText]


def named_headings(facts: Facts) -> dict[str, list[UnlinkedHeading]]:
    """Lists them by the view that would hold each if it had a record."""
    views: dict[str, list[UnlinkedHeading]] = {}
    for node in facts.tree.get("qualifiedRelation", ()):
        if "relation" not in node:
            view = _view(node, facts.base)
            title = heading_key(names.list_title(view))
            words = [TaggedText(one.text, one.language) for one in values(node, "label")]
            words = [one for one in words if heading_key(one.text) != title]
            views.setdefault(view, []).append(UnlinkedHeading(names.best(node["title"]), words))
    return {view: sorted(members) for view, members in views.items()}


def _view(node: Node, base: str) -> str:
    """A kind of link, such as spouse, is more exact than the relation that it comes with."""
    roles = (_RELATIONS.get(role.uri.removeprefix(base)) for role in values(node, "hadRole"))
    exact_first = sorted(filter(None, roles), key=lambda role: role in SEMANTIC_RELATIONS)
    return next(filter(None, (LINK_PROPERTIES[role].view for role in exact_first)))

"""Answers the routes about one concept's labels and links."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path

from flask import Blueprint, Response, request

from belmarc_ld.mapping.model import INVERSES, Relation
from belmarc_ld.mapping.rdf.relations import LINK_PROPERTIES
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.server import context
from belmarc_ld.server.skosmos.answers import (
    Json,
    answer,
    asked_heading,
    asked_language,
    heading_language,
    labelled,
    number,
    uri_of,
    vocabulary,
)
from belmarc_ld.store.browse import ListKind
from belmarc_ld.store.schema import IndexedHeading

blueprint = Blueprint("concepts", __name__)

MOST_TRANSITIVE = 1000  # concepts in one answer, as in Skosmos
_REMEMBERED_TOPS = 32  # lists
_TOP_TERMS = {"topconcepts": "skos:hasTopConcept", "label": "skos:prefLabel"}
SKOS_RELATIONS = {
    name: [relation for relation, row in LINK_PROPERTIES.items() if row.skos == f"skos:{name}"]
    for name in ("broader", "narrower", "related")
}


@blueprint.get("/label")
@blueprint.get("/<identifier>/label")
def label(identifier: str = "") -> Response:
    """Gives a concept's labels in the asked language, or else in that of its heading."""
    if identifier:
        vocabulary(identifier)
    heading = asked_heading()
    body = labelled(heading)
    language = primary(body["lang"])
    for one in context.release().index().labels(heading.row_id):
        if one.role != "pref" and (not asked_language() or primary(one.language) == language):
            body.setdefault(f"{one.role}Label", []).append(one.label)
    return answer(body, {})


@blueprint.get("/<identifier>/topConcepts")
def top_concepts(identifier: str) -> Response:
    """Lists the headings where the scheme's trees begin."""
    scheme, release = vocabulary(identifier), context.release()
    uri = release.base + scheme["path"]
    if request.args.get("scheme", "") not in ("", uri):
        return answer({"uri": uri, "topconcepts": []}, _TOP_TERMS)
    languages = heading_language([scheme]), asked_language()
    response = answer({}, {})
    response.data = _top_concepts(
        release.store_path, release.manifest["created"], identifier, *languages
    )
    return response


@lru_cache(maxsize=_REMEMBERED_TOPS)
def _top_concepts(
    _folder: Path, _created: str, identifier: str, language: str, _label: str
) -> bytes:
    """Writes the list once for each release and language, since it can be thousands long."""
    scheme, browse = vocabulary(identifier), context.release().browse()
    uri, row_ids = context.release().base + scheme["path"], list[int]()
    for tag in [language] if language else browse.languages(ListKind.TOP, scheme["code"]):
        row_ids += browse.top_headings(scheme["code"], tag)[:]
    tops = [{**one, "topConceptOf": uri} for one in _branches(row_ids, "label")]
    return answer({"uri": uri, "topconcepts": tops}, _TOP_TERMS).get_data()


@blueprint.get("/<identifier>/children")
def children(identifier: str) -> Response:
    """Lists a concept's narrower ones for a tree, each with whether it can be opened."""
    vocabulary(identifier)
    heading = asked_heading()
    below = _branches([one.row_id for one in _tree_children(heading)], "prefLabel")
    terms = {"narrower": "skos:narrower", "hasChildren": "onki:hasChildren"}
    return answer({"uri": uri_of(heading), "narrower": below}, terms)


@blueprint.get("/<identifier>/<any(broader, narrower, related):name>")
def linked(identifier: str, name: str) -> Response:
    """Lists the concepts at the other end of one SKOS property."""
    vocabulary(identifier)
    heading = asked_heading()
    body = {"uri": uri_of(heading), name: linked_concepts(heading, name)}
    return answer(body, {name: f"skos:{name}"})


def linked_concepts(heading: IndexedHeading, name: str) -> list[Json]:
    """Lists the values of skos:broader, skos:narrower or skos:related."""
    relations = map(Relation, SKOS_RELATIONS[name])
    found = (one for relation in relations for one in _linked(heading, relation))
    return [labelled(one) for one in dict.fromkeys(found)]


@blueprint.get("/<identifier>/<any(broaderTransitive, narrowerTransitive):name>")
def transitive(identifier: str, name: str) -> Response:
    """Gives a concept and all that are above or below it, by URI."""
    vocabulary(identifier)
    heading, step = asked_heading(), name.removesuffix("Transitive")
    limit = number("limit", MOST_TRANSITIVE, 1, MOST_TRANSITIVE)
    relation, concepts = Relation.BROADER if step == "broader" else Relation.NARROWER, {}
    for one, next_ones in reachable(heading, relation, limit).items():
        concepts[uri_of(one)] = labelled(one) | (
            {step: [*map(uri_of, next_ones)]} if next_ones else {}
        )
    terms = {
        name: {"@id": f"skos:{name}", "@container": "@index"},
        step: {"@id": f"skos:{step}", "@type": "@id"},
    }
    return answer({"uri": uri_of(heading), name: concepts}, terms)


def _linked(
    heading: IndexedHeading, relation: Relation, most: int | None = None
) -> list[IndexedHeading]:
    """Lists a heading's links in filing order. A cited heading has those that others state."""
    release = context.release()
    if heading.record_type == "cited":
        stated = release.index().citing(heading.row_id, INVERSES[relation])
        return list(islice(stated, most))
    return release.index().headings(release.browse().linked(heading.row_id, relation)[:most])


def _tree_children(heading: IndexedHeading) -> list[IndexedHeading]:
    """Lists the narrower concepts, without those that would make a client's tree endless.

    A child that is also above its parent is in a cycle with it, and is kept only if it lies
    further from the top. So every request cuts a cycle at the same link, and hides no concept.
    """
    above = reachable(heading, Relation.BROADER)
    return [
        child
        for child in _linked(heading, Relation.NARROWER)
        if child not in above or (_depth(child), child.path) > (_depth(heading), heading.path)
    ]


def cut_links(heading: IndexedHeading) -> set[tuple[str, str]]:
    """Returns the property and the target of each link of a heading that its tree leaves out."""
    below = context.release().browse().linked(heading.row_id, Relation.NARROWER)[:]
    above = reachable(heading, Relation.BROADER) if below else ()
    if {one.row_id for one in above}.isdisjoint(below):
        return set()
    children = set(_linked(heading, Relation.NARROWER)) - set(_tree_children(heading))
    parents = (
        one for one in _linked(heading, Relation.BROADER) if heading not in _tree_children(one)
    )
    return {
        *(("skos:narrower", uri_of(one)) for one in children),
        *(("skos:broader", uri_of(one)) for one in parents),
    }


def _depth(heading: IndexedHeading) -> int:
    """Counts the links on the shortest way up to a top concept."""
    browse = context.release().browse()
    level, seen, depth = {heading}, {heading}, 0
    while level and len(seen) <= MOST_TRANSITIVE:
        if any(
            one.row_id in browse.top_headings(one.scheme, one.filing_language)[:] for one in level
        ):
            break
        level = {parent for one in level for parent in _linked(one, Relation.BROADER)} - seen
        seen |= level
        depth += 1
    return depth


def _branches(row_ids: Sequence[int], key: str) -> list[Json]:
    release = context.release()
    return [
        {
            **labelled(one, key),
            "hasChildren": bool(release.browse().count_narrower(one.row_id)),
        }
        for one in release.index().headings(row_ids)
    ]


def reachable(
    start: IndexedHeading, relation: Relation, limit: int = MOST_TRANSITIVE
) -> dict[IndexedHeading, list[IndexedHeading]]:
    """Walks the links depth first, and gives each concept that it meets with its next ones.

    Cocoda follows these links with no guard. So a link that would close a cycle is left out, and
    so is one to a concept beyond the limit.
    """
    found: dict[IndexedHeading, list[IndexedHeading]] = {start: []}
    path = {start: iter(_linked(start, relation, limit))}
    while path:
        heading = next(reversed(path))
        other = next(path[heading], None)
        if other is None:
            del path[heading]
        elif other not in path and (other in found or len(found) < limit):
            found[heading].append(other)
            if other not in found:
                found[other] = []
                path[other] = iter(_linked(other, relation, limit))
    return found

"""Answers `search` and `lookup`, which find concepts by a label or a pattern of one."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from flask import Blueprint, Response, abort, request
from werkzeug.exceptions import NotFound

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf.turtle import compact
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.search.patterns import (
    PatternMatch,
    PatternTooBroadError,
    comparable,
    find_labels,
    label_matches,
)
from belmarc_ld.server import context
from belmarc_ld.server.skosmos import answers
from belmarc_ld.server.skosmos.answers import Json, answer, labelled
from belmarc_ld.server.skosmos.concepts import SKOS_RELATIONS, linked_concepts, reachable
from belmarc_ld.store.manifest import Scheme
from belmarc_ld.store.schema import IndexedHeading

blueprint = Blueprint("search", __name__)

USUAL_HITS, MOST_HITS, LAST_OFFSET = 100, 1000, 10_000
SMALL_TREE = 500  # concepts; under a larger parent, the pattern's matches are sifted instead
_LONGEST_QUERY = 1000


class _Query(NamedTuple):
    pattern: str
    schemes: Sequence[str]  # none means all
    language: str
    mads_classes: Sequence[str] = ()
    unique: bool = False

    def matches(self, offset: int, limit: int) -> list[PatternMatch]:
        options = self._asdict()
        del options["pattern"]
        try:
            return find_labels(
                context.release(), self.pattern, offset=offset, limit=limit, **options
            )
        except PatternTooBroadError as error:
            abort(400, str(error))


@blueprint.get("/search")
@blueprint.get("/<identifier>/search")
def search(identifier: str = "") -> Response:
    """Finds concepts whose label is the query, in which `*` stands for any text."""
    arguments = request.args
    parent, group = arguments.get("parent"), arguments.get("group")
    pattern = arguments.get("query") or "*" if parent or group else answers.required("query")
    limit = answers.number("maxhits", 0, 0, MOST_HITS) or USUAL_HITS
    offset = answers.number("offset", 0, 0, LAST_OFFSET + 1)
    if offset > LAST_OFFSET:
        abort(400, f"offset can be at most {LAST_OFFSET}; the dumps have every concept")
    types = [compact(name) for name in arguments.get("type", "").split()]
    classes = [name.removeprefix("madsrdf:") for name in types]
    query = _query(pattern, identifier.split() or arguments.get("vocab", "").split())._replace(
        mads_classes=() if "skos:Concept" in types else classes,
        unique=arguments.get("unique", "").lower() in ("1", "true", "yes", "on"),
    )
    if group:  # no scheme has groups
        found = []
    elif parent:
        found = list(islice(_matches_under(parent, query), offset, offset + limit))
    else:
        found = query.matches(offset, limit)
    terms = {name: f"skos:{name}" for name in SKOS_RELATIONS}
    results = {"@id": "onki:results", "@container": "@list"}
    return answer({"uri": "", "results": [*map(_result, found)]}, {"results": results, **terms})


@blueprint.get("/<identifier>/lookup")
def lookup(identifier: str) -> Response:
    """Finds a whole label: a heading before a variant, and the same case before another."""
    label = plain(answers.required("label"))
    found = _query(label, [identifier]).matches(0, MOST_HITS)
    for role in ("pref", "alt"):
        for spelling in (str, str.casefold, comparable):
            hits = [
                one for one in found if one.role == role and spelling(one.label) == spelling(label)
            ]
            if hits:
                return answer({"result": [*map(_result, hits)]}, {"result": "onki:results"})
    raise NotFound("could not find that label")


def _query(pattern: str, identifiers: list[str]) -> _Query:
    schemes: list[Scheme] = [*map(answers.vocabulary, identifiers)]
    language = answers.heading_language(schemes or context.release().manifest["schemes"])
    return _Query(plain(pattern[:_LONGEST_QUERY]), [one["code"] for one in schemes], language)


def _matches_under(parent_uri: str, query: _Query) -> Iterator[PatternMatch]:
    """Yields the matches below a concept, from whichever side has less to go through."""
    parent = answers.heading_at(parent_uri)
    if parent is None:
        return
    _, *below = reachable(parent, Relation.NARROWER, SMALL_TREE + 2)
    if len(below) <= SMALL_TREE:
        for heading in below:
            yield from islice(_matches_in(heading, query), 1 if query.unique else None)
        return
    for offset in range(0, LAST_OFFSET, USUAL_HITS):
        matches = query.matches(offset, USUAL_HITS)
        for match in matches:
            if match.heading != parent and parent in reachable(match.heading, Relation.BROADER):
                yield match
        if len(matches) < USUAL_HITS:
            return
    abort(400, "too many labels fit the query to look for them under that parent; give more of it")


def _matches_in(heading: IndexedHeading, query: _Query) -> Iterator[PatternMatch]:
    if query.schemes and heading.scheme not in query.schemes:
        return
    if query.mads_classes and heading.mads_class not in query.mads_classes:
        return
    for label in context.release().index().labels(heading.row_id):
        if query.language in ("", primary(label.language)) and label_matches(
            query.pattern, label.label
        ):
            yield PatternMatch(heading, label.label, label.role, label.language)


def _result(match: PatternMatch) -> Json:
    heading = match.heading
    wanted = answers.asked_language("labellang") or primary(match.language)
    result = {
        **labelled(heading, language=wanted),
        "type": ["skos:Concept", f"madsrdf:{heading.mads_class}"],
        "localname": context.uris().local_name(heading.path),
        "vocab": answers.vocabulary_id(heading.scheme),
    }
    if match.role != "pref":
        result[f"{match.role}Label"] = match.label
    elif match.label != result["prefLabel"]:
        result["matchedPrefLabel"] = match.label
    for name in request.args.get("fields", "").split():
        if name in SKOS_RELATIONS and (linked := linked_concepts(heading, name)):
            result[name] = linked
    return result

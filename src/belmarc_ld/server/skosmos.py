"""Serves the Skosmos REST API, which vocabulary plug-ins of other programs already speak.

A vocabulary is a scheme, and its id is the scheme's code as URIs spell it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Response, abort, jsonify, request
from flask_babel import force_locale, gettext
from pyoxigraph import BlankNode, Literal
from werkzeug.exceptions import HTTPException, NotFound

from belmarc_ld.mapping.model import INVERSES, Relation
from belmarc_ld.mapping.rdf import formats
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import PREFIXES, block, compact, expand, literal, pair_lines
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import encode_segment
from belmarc_ld.search.patterns import (
    LabelQuery,
    PatternTooBroadError,
    comparable,
    find_labels,
    label_matches,
)
from belmarc_ld.search.reader import Filters, SearchIndex
from belmarc_ld.server import context
from belmarc_ld.server.negotiation import MARCXML, best
from belmarc_ld.server.pages.language import TYPES
from belmarc_ld.settings import LANGUAGES
from belmarc_ld.store.browse import ListKind
from belmarc_ld.store.index import Document
from belmarc_ld.store.manifest import SCHEME, Scheme
from belmarc_ld.store.marcxml import to_marcxml
from belmarc_ld.store.schema import IndexedHeading, IndexedLabel
from belmarc_ld.translations import SOURCE_LANGUAGE

Json = dict[str, Any]

_PREFIX = "/rest/v1"
blueprint = Blueprint("skosmos", __name__, url_prefix=_PREFIX)

MOST_TRANSITIVE = 1000  # concepts in one answer, as in Skosmos
USUAL_HITS, MOST_HITS, LAST_OFFSET = 100, 1000, 10_000
SMALL_TREE = 500  # concepts; under a larger parent, the pattern's matches are sifted instead
_LONGEST_QUERY = 1000
_REMEMBERED_TOPS = 32  # lists
_NO_ROUTE = "there is no such route; rest/v1/vocabularies is the one to start with"

_JSON_TYPES = ("application/json", "application/ld+json")
_RDF_FORMATS = {"application/rdf+xml": "rdfxml", "text/turtle": "turtle"}
_OFFERS = (*_RDF_FORMATS, *_JSON_TYPES, MARCXML)

SKOS_RELATIONS = {
    name: [relation for relation, row in LINK_PROPERTIES.items() if row.skos == f"skos:{name}"]
    for name in ("broader", "narrower", "related")
}
_CONTEXT = {
    **{name: PREFIXES[name] for name in ("skos", "madsrdf", "rdfs", "dct")},
    "onki": "http://schema.onki.fi/onki#",
    "uri": "@id",
    "type": "@type",
    **{name: f"skos:{name}" for name in ("prefLabel", "altLabel", "hiddenLabel")},
}
_TOP_TERMS = {"topconcepts": "skos:hasTopConcept", "label": "skos:prefLabel"}
_SHORT_NAMES = (
    "prefLabel altLabel hiddenLabel broader narrower related inScheme "
    "exactMatch closeMatch broadMatch narrowMatch relatedMatch"
)
_KEYS = {"rdf:type": "type", "rdfs:label": "label"}
_KEYS |= {f"skos:{name}": name for name in _SHORT_NAMES.split()}
_TERMS = {
    **PREFIXES,
    **{key: name for name, key in _KEYS.items() if key != "type"},
    "lang": "@language",
    "value": "@value",
    "graph": "@graph",
}


def is_asked() -> bool:
    """Tells whether the request is for this API, even if it fits none of its routes."""
    return f"{request.path}/".startswith(f"{_PREFIX}/")


def plain_error(error: HTTPException) -> Response:
    """Writes an error as one line of text, which clients show as it is."""
    is_unrouted = isinstance(error, NotFound) and request.url_rule is None
    text = f"{error.code} {error.name} : {_NO_ROUTE if is_unrouted else error.description}\n"
    return Response(text, error.code, mimetype="text/plain")


def answer(body: Json, terms: Mapping[str, object]) -> Response:
    """Writes JSON-LD. `terms` are what this route adds to the shared context."""
    response = jsonify({"@context": {**_CONTEXT, **terms}, **body})
    response.mimetype = best(_JSON_TYPES) or _JSON_TYPES[0]
    return response


def required(name: str) -> str:
    """Returns a parameter that must be there."""
    return request.args.get(name, "").strip() or abort(400, f"{name} parameter missing")


def number(name: str, default: int, least: int, most: int) -> int:
    """Returns a whole-number parameter, cut down to `most`."""
    text = request.args.get(name, "")
    if not text:
        return default
    if not (text.isascii() and text.isdigit() and len(text) < 20 and int(text) >= least):
        abort(400, f"{name} parameter is invalid")
    return min(int(text), most)


def vocabulary(identifier: str) -> Scheme:
    """Returns the scheme with this vocabulary id."""
    for scheme in context.release().manifest["schemes"]:
        if encode_segment(scheme["code"]) == identifier:
            return scheme
    raise NotFound("there is no such vocabulary")


def asked_language(name: str = "lang") -> str:
    """Returns the primary subtag of a language parameter, or an empty string."""
    return primary(request.args.get(name, "")).lower()


def heading_language(schemes: Iterable[Scheme]) -> str:
    """Returns the asked language if these schemes have headings in it, else an empty string.

    Clients send the language of their own interface, most often English. To hold them to it would
    hide every heading.
    """
    language = asked_language()
    return language if any(language in scheme["languages"] for scheme in schemes) else ""


def uri_of(heading: IndexedHeading) -> str:
    """Gives the URI of a heading."""
    return context.uris().of(heading.path)


def heading_at(uri: str) -> IndexedHeading | None:
    """Returns the record, tombstone or cited heading that a URI names."""
    release = context.release()
    path = release.uris.heading_in(uri)
    is_exact = uri in (release.uris.of(path), *release.uris.former(path))
    return release.index().heading_at(path) if is_exact else None


def asked_heading(identifier: str) -> IndexedHeading:
    """Returns the heading that the `uri` parameter names, if the route's vocabulary exists."""
    if identifier:
        vocabulary(identifier)
    return heading_at(required("uri")) or abort(404, "no concept found with given uri")


def labelled(heading: IndexedHeading, key: str = "prefLabel", language: str = "") -> Json:
    """Gives a heading's URI and label, in the asked language if its record has one in that."""
    language, text, tag = language or asked_language(), heading.name, heading.language
    if language and primary(tag) != language:
        for label in context.release().index().labels(heading.row_id):
            if label.role == "pref" and primary(label.language) == language:
                text, tag = label.label, label.language
                break
    return {"uri": uri_of(heading), key: text, "lang": tag}


# Vocabularies


@blueprint.get("/vocabularies")
def list_vocabularies() -> Response:
    """Lists the schemes."""
    listed = [
        {"uri": name, "id": name, "title": _title(scheme)}
        for scheme in context.release().manifest["schemes"]
        for name in [encode_segment(scheme["code"])]
    ]
    terms = {
        "@base": f"{context.address()}rest/v1/vocabularies",
        "title": "rdfs:label",
        "id": "onki:vocabularyIdentifier",
        "vocabularies": "onki:hasVocabulary",
    }
    return answer({"uri": "", "vocabularies": listed}, terms)


@blueprint.get("/<identifier>")
def add_slash(identifier: str) -> Response:
    """Redirects to the scheme's description. Flask's own redirect would lose a proxy's prefix."""
    vocabulary(identifier)
    path, query = f"rest/v1/{identifier}/", urlencode(list(request.args.items(multi=True)))
    return context.redirect(f"{path}?{query}" if query else path, 308)


@blueprint.get("/<identifier>/")
def describe_vocabulary(identifier: str) -> Response:
    """Describes a scheme. Its default language is the one that most of its headings are in."""
    scheme = vocabulary(identifier)
    title, counts = _title(scheme), scheme["languages"]
    languages = sorted(filter(None, counts), key=lambda tag: (-counts[tag], tag))
    uri = context.release().base + scheme["path"]
    names = dict.fromkeys(("label", "prefLabel", "title"), title)
    body = {
        "uri": "",
        "id": identifier,
        "title": title,
        "defaultLanguage": languages[0] if languages else "",
        "languages": languages,
        "conceptschemes": [{"uri": uri, "type": "skos:ConceptScheme", **names}],
    }
    terms = {
        "label": "rdfs:label",
        "title": "dct:title",
        "id": "onki:vocabularyIdentifier",
        "defaultLanguage": "onki:defaultLanguage",
        "languages": "onki:language",
        "conceptschemes": "onki:hasConceptScheme",
    }
    return answer(body, terms)


@blueprint.get("/types")
@blueprint.get("/<identifier>/types")
def list_types(identifier: str = "") -> Response:
    """Lists skos:Concept, and the MADS classes of the headings as its subclasses."""
    scheme = vocabulary(identifier)["code"] if identifier else ""
    language, concept = _interface_language(), expand("skos:Concept")
    with force_locale(language):
        types = [{"uri": concept, "label": gettext("Heading")}]
        for name in filter(None, SearchIndex(context.release(), Filters(scheme=scheme)).types()):
            label = str(TYPES.get(name, name))
            types.append({"uri": expand(f"madsrdf:{name}"), "label": label, "superclass": concept})
    terms = {
        "@language": language,
        "label": "rdfs:label",
        "superclass": {"@id": "rdfs:subClassOf", "@type": "@id"},
        "types": "onki:hasType",
    }
    return answer({"uri": "", "types": types}, terms)


@blueprint.get("/<identifier>/groups")
def list_groups(identifier: str) -> Response:
    """Lists a scheme's skos:Collections, of which an authority file has none."""
    vocabulary(identifier)
    return answer({"uri": "", "groups": []}, {"groups": "onki:hasGroup"})


@blueprint.get("/<identifier>/groupMembers")
def list_group_members(identifier: str) -> Response:
    """Says that there is no such group."""
    vocabulary(identifier)
    abort(404, "no group found with given uri")


def _interface_language() -> str:
    return asked_language() if asked_language() in LANGUAGES else SOURCE_LANGUAGE


def _title(scheme: Scheme) -> str:
    return scheme["labels"].get(_interface_language(), scheme["code"])


# Concepts and their links


@blueprint.get("/label")
@blueprint.get("/<identifier>/label")
def label(identifier: str = "") -> Response:
    """Gives a concept's labels in the asked language, or else in that of its heading."""
    heading = asked_heading(identifier)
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
    response, created = answer({}, {}), release.manifest["created"]
    response.data = _top_concepts(release.store_path, created, identifier, asked_language())
    return response


@lru_cache(maxsize=_REMEMBERED_TOPS)
def _top_concepts(_folder: Path, _created: str, identifier: str, _language: str) -> bytes:
    """Writes the list once for each release and language, since it can be thousands long."""
    scheme, release = vocabulary(identifier), context.release()
    uri, browse, row_ids = release.base + scheme["path"], release.browse(), list[int]()
    language = heading_language([scheme])
    for tag in [language] if language else browse.languages(ListKind.TOP, scheme["code"]):
        row_ids += browse.top_headings(scheme["code"], tag)[:]
    branches = _branches(release.index().headings(row_ids), "label")
    tops = [{**one, "topConceptOf": uri} for one in branches]
    return answer({"uri": uri, "topconcepts": tops}, _TOP_TERMS).get_data()


@blueprint.get("/<identifier>/children")
def children(identifier: str) -> Response:
    """Lists a concept's narrower ones for a tree, each with whether it can be opened."""
    heading = asked_heading(identifier)
    below = _branches(_tree_children(heading), "prefLabel")
    terms = {"narrower": "skos:narrower", "hasChildren": "onki:hasChildren"}
    return answer({"uri": uri_of(heading), "narrower": below}, terms)


@blueprint.get("/<identifier>/<any(broader, narrower, related):name>")
def linked(identifier: str, name: str) -> Response:
    """Lists the concepts at the other end of one SKOS property."""
    heading = asked_heading(identifier)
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
    heading, step = asked_heading(identifier), name.removesuffix("Transitive")
    limit = number("limit", MOST_TRANSITIVE, 1, MOST_TRANSITIVE)
    relation, concepts = Relation.BROADER if step == "broader" else Relation.NARROWER, {}
    for one, next_ones in reachable(heading, relation, limit).items():
        concepts[uri_of(one)] = labelled(one)
        if next_ones:
            concepts[uri_of(one)][step] = [*map(uri_of, next_ones)]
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
    cut = {("skos:narrower", uri_of(one)) for one in children}
    for parent in _linked(heading, Relation.BROADER):
        if heading not in _tree_children(parent):
            cut.add(("skos:broader", uri_of(parent)))
    return cut


def _depth(heading: IndexedHeading) -> int:
    """Counts the links on the shortest way up to a top concept."""
    browse = context.release().browse()
    level, seen, depth = {heading}, {heading}, 0
    while level and len(seen) <= MOST_TRANSITIVE:
        tops = ((one.row_id, browse.top_headings(one.scheme, one.filing_language)) for one in level)
        if any(row_id in listed[:] for row_id, listed in tops):
            break
        level = {parent for one in level for parent in _linked(one, Relation.BROADER)} - seen
        seen |= level
        depth += 1
    return depth


def _branches(headings: Iterable[IndexedHeading], key: str) -> list[Json]:
    count = context.release().browse().count_narrower
    return [{**labelled(one, key), "hasChildren": bool(count(one.row_id))} for one in headings]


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


# Whole descriptions


@blueprint.get("/data")
@blueprint.get("/<identifier>/data")
def data(identifier: str = "") -> Response:
    """Describes the resource at `uri`. Without one, it leads to the vocabulary's dump."""
    release = context.release()
    scheme = vocabulary(identifier) if identifier else None
    if scheme and not request.args.get("uri"):
        for dump in release.dumps()["dumps"]:
            if (dump["content"], dump["scheme"]) == (SCHEME, scheme["code"]):
                return context.redirect(f"dumps/{dump['name']}", 302)
    uri = required("uri")
    # A "+" that the client did not escape arrives as a space.
    media_type = request.args.get("format", "").replace(" ", "+") or best(_OFFERS)
    if media_type not in _OFFERS:
        abort(406, f"Unsupported format. Supported MIME types are: {' '.join(_OFFERS)}")
    path = release.uris.heading_in(uri) or uri.removeprefix(release.base)
    stored = release.index().document(path)
    if not stored or uri not in (stored.uri, *release.uris.former(stored.path)):
        abort(404, "no concept found with given uri")
    response = _represent(stored, media_type)
    response.mimetype = media_type
    return response


def _represent(document: Document, media_type: str) -> Response:
    if media_type == MARCXML:
        return Response(to_marcxml(document)) if document.own.marc else abort(404, "no MARC record")
    release = context.release()
    heading = release.index().heading_at(document.path)
    turtle = document.turtle + _scheme_triples(heading)
    if media_type in _RDF_FORMATS:
        return Response(formats.document(turtle, _RDF_FORMATS[media_type]))
    return answer({"graph": _flatten(turtle, cut_links(heading) if heading else set())}, _TERMS)


def _scheme_triples(heading: IndexedHeading | None) -> str:
    """Says what the heading's scheme is, since Dataverse looks for it in the same graph."""
    release = context.release()
    for scheme in release.manifest["schemes"]:
        if heading and scheme["code"] == heading.scheme:
            labels = (literal(text, tag) for tag, text in scheme["labels"].items())
            said = [("a", "skos:ConceptScheme"), *(("skos:prefLabel", one) for one in labels)]
            return block(f"<{release.base}{scheme['path']}>", pair_lines(said))
    return ""


def _flatten(turtle: str, cut: set[tuple[str, str]]) -> list[Json]:
    """Gives a node for each subject. Single values stand without a list, as Skosmos has them.

    Cocoda fills its tree from this answer too, so the `cut` links of a cycle are left out.
    """
    said: dict[str, dict[str, dict[Any, None]]] = defaultdict(lambda: defaultdict(dict))
    for subject, predicate, value, _ in formats.parse(turtle):
        name = compact(predicate.value)
        if cut and (name, _name(value)) in cut:
            continue
        said[_name(subject)][_KEYS.get(name, name)][value] = None
        if name in ("skos:broader", "skos:narrower"):
            said.setdefault(_name(value), defaultdict(dict))  # Cocoda needs a node for each
    graph = []
    for uri, properties in said.items():
        node: Json = {"uri": uri}
        for key, terms in properties.items():
            values = [compact(term.value) if key == "type" else _value(term) for term in terms]
            node[key] = values[0] if len(values) == 1 else values
        graph.append(node)
    return graph


def _name(term: Any) -> str:
    return f"_:{term.value}" if isinstance(term, BlankNode) else str(term.value)


def _value(term: Any) -> Json | str:
    if not isinstance(term, Literal):
        return {"uri": _name(term)}
    if term.language:
        return {"lang": formats.language_of_term(term), "value": term.value}
    datatype = compact(term.datatype.value)
    return term.value if datatype == "xsd:string" else {"type": datatype, "value": term.value}


# Search


@blueprint.get("/search")
@blueprint.get("/<identifier>/search")
def search(identifier: str = "") -> Response:
    """Finds concepts whose label is the query, in which `*` stands for any text."""
    arguments = request.args
    parent, group = arguments.get("parent"), arguments.get("group")
    pattern = arguments.get("query") or "*" if parent or group else required("query")
    limit = number("maxhits", 0, 0, MOST_HITS) or USUAL_HITS
    offset = number("offset", 0, 0, LAST_OFFSET + 1)
    if offset > LAST_OFFSET:
        abort(400, f"offset can be at most {LAST_OFFSET}; the dumps have every concept")
    types = [compact(name) for name in arguments.get("type", "").split()]
    classes = [name.removeprefix("madsrdf:") for name in types]
    query = _query(pattern, identifier.split() or arguments.get("vocab", "").split())._replace(
        mads_classes=() if "skos:Concept" in types else classes,
        unique=arguments.get("unique", "").lower() in ("1", "true", "yes", "on"),
    )
    matches = _matches_under(parent, query) if parent else _matches(query)
    found = [] if group else list(islice(matches, offset, offset + limit))  # no scheme has groups
    terms = {name: f"skos:{name}" for name in SKOS_RELATIONS}
    results = {"@id": "onki:results", "@container": "@list"}
    return answer({"uri": "", "results": _results(found)}, {"results": results, **terms})


@blueprint.get("/<identifier>/lookup")
def lookup(identifier: str) -> Response:
    """Finds a whole label: a heading before a variant, and the same case before another."""
    label = plain(required("label"))
    found = list(islice(_matches(_query(label, [identifier])), MOST_HITS))
    for role in ("pref", "alt"):
        for spelling in (str, str.casefold, comparable):
            hits = [one for one in found if one.role == role]
            hits = [one for one in hits if spelling(one.label) == spelling(label)]
            if hits:
                return answer({"result": _results(hits)}, {"result": "onki:results"})
    raise NotFound("could not find that label")


def _query(pattern: str, identifiers: list[str]) -> LabelQuery:
    schemes: list[Scheme] = [*map(vocabulary, identifiers)]
    language = heading_language(schemes or context.release().manifest["schemes"])
    codes = [one["code"] for one in schemes]
    return LabelQuery(plain(pattern[:_LONGEST_QUERY]), codes, language=language)


def _matches(query: LabelQuery) -> Iterator[IndexedLabel]:
    try:
        yield from find_labels(context.release(), query)
    except PatternTooBroadError as error:
        abort(400, str(error))


def _matches_under(parent_uri: str, query: LabelQuery) -> Iterator[IndexedLabel]:
    """Yields the matches below a concept, from whichever side has less to go through."""
    parent, index = heading_at(parent_uri), context.release().index()
    if parent is None:
        return
    _, *below = reachable(parent, Relation.NARROWER, SMALL_TREE + 2)
    if len(below) <= SMALL_TREE:
        for heading in below:
            matches = (
                label
                for label in index.labels(heading.row_id)
                if query.allows(heading.mads_class, heading.scheme, label.language)
                and label_matches(query.pattern, label.label)
            )
            yield from islice(matches, 1 if query.unique else None)
        return
    for count, label in enumerate(_matches(query), 1):
        heading = index.heading(label.row_id)
        if heading != parent and parent in reachable(heading, Relation.BROADER):
            yield label
        if count == LAST_OFFSET:
            problem = "too many labels fit the query to look for them under that parent"
            abort(400, f"{problem}; give more of it")


def _results(matches: list[IndexedLabel]) -> list[Json]:
    headings = context.release().index().headings([match.row_id for match in matches])
    return list(map(_result, headings, matches))


def _result(heading: IndexedHeading, match: IndexedLabel) -> Json:
    wanted = asked_language("labellang") or primary(match.language)
    result = {
        **labelled(heading, language=wanted),
        "type": ["skos:Concept", f"madsrdf:{heading.mads_class}"],
        "localname": context.uris().local_name(heading.path),
        "vocab": encode_segment(heading.scheme),
    }
    if match.role != "pref":
        result[f"{match.role}Label"] = match.label
    elif match.label != result["prefLabel"]:
        result["matchedPrefLabel"] = match.label
    for name in request.args.get("fields", "").split():
        if name in SKOS_RELATIONS and (linked := linked_concepts(heading, name)):
            result[name] = linked
    return result

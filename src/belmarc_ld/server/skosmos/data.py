"""Answers `data`: all that is said of one URI, in RDF or in Skosmos's flat JSON-LD."""

from collections import defaultdict
from typing import Any

from flask import Blueprint, Response, abort, request
from pyoxigraph import BlankNode, Literal

from belmarc_ld.mapping.rdf import formats
from belmarc_ld.mapping.rdf.turtle import PREFIXES, block, compact, literal, pair_lines
from belmarc_ld.server import context
from belmarc_ld.server.negotiation import best
from belmarc_ld.server.skosmos.answers import JSON_TYPES, Json, answer, required, vocabulary
from belmarc_ld.server.skosmos.concepts import cut_links
from belmarc_ld.store.documents import Document
from belmarc_ld.store.manifest import SCHEME
from belmarc_ld.store.marcxml import to_marcxml
from belmarc_ld.store.schema import IndexedHeading

blueprint = Blueprint("data", __name__)

_RDF_FORMATS = {"application/rdf+xml": "rdfxml", "text/turtle": "turtle"}
_MARCXML = "application/marcxml+xml"
_OFFERS = (*_RDF_FORMATS, *JSON_TYPES, _MARCXML)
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
    stored = release.index().document(
        release.uris.heading_in(uri) or uri.removeprefix(release.base)
    )
    if not stored or uri not in (stored.uri, *release.uris.former(stored.path)):
        abort(404, "no concept found with given uri")
    response = _represent(stored, media_type)
    response.mimetype = media_type
    response.vary.add("Accept")
    return response


def _represent(document: Document, media_type: str) -> Response:
    if media_type == _MARCXML:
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
            labels = [
                ("skos:prefLabel", literal(text, tag)) for tag, text in scheme["labels"].items()
            ]
            said = pair_lines([("a", "skos:ConceptScheme"), *labels])
            return block(f"<{release.base}{scheme['path']}>", said)
    return ""


def _flatten(turtle: str, cut: set[tuple[str, str]]) -> list[Json]:
    """Gives a node for each subject. Single values stand without a list, as Skosmos has them.

    Cocoda fills its tree from this answer too, so the `cut` links of a cycle are left out.
    """
    said: defaultdict[str, defaultdict[str, dict[Any, None]]] = defaultdict(
        lambda: defaultdict(dict)
    )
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

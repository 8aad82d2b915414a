"""Serves the reconciliation endpoint, its manifest, and the services that it names."""

from collections.abc import Iterable
from importlib.metadata import version

from flask import Blueprint, Response, abort, jsonify, request

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.search import searching
from belmarc_ld.search.ranking import LAST_OFFSET
from belmarc_ld.search.reader import Filters, SearchIndex
from belmarc_ld.search.reconciliation import protocol
from belmarc_ld.search.reconciliation.columns import COLUMNS, Json
from belmarc_ld.search.reconciliation.matching import reconcile
from belmarc_ld.search.reconciliation.protocol import as_entity, as_property, as_type
from belmarc_ld.server import context
from belmarc_ld.server.pages import heading_page
from belmarc_ld.server.search.routes import asked_filters, asked_limit, asked_number, under_base
from belmarc_ld.store.void import title_of

blueprint = Blueprint("reconciliation", __name__, url_prefix="/reconcile")

_LONGEST_BODY = 1 << 20
_SUGGESTIONS = 10


@blueprint.route("", methods=["GET", "POST"])
def endpoint() -> Response:
    """Answers a batch of queries, a request for data extension, or else the manifest."""
    if request.method == "POST":
        request.max_content_length = request.max_form_memory_size = _LONGEST_BODY
    given, release, filters = request.values, context.release(), asked_filters()
    try:
        if "queries" in given:
            batch = protocol.parse_batch(given["queries"])
            found = {key: reconcile(release, _under_base(q), filters) for key, q in batch.items()}
            return jsonify({key: {"result": result} for key, result in found.items()})
        if "extend" in given:
            return jsonify(protocol.extend(release, given["extend"]))
    except protocol.BadQueryError as error:
        abort(413 if isinstance(error, protocol.RequestTooLargeError) else 400, str(error))
    if request.method == "POST" or "query" in given:
        abort(400, "Send a form field named queries or extend, with JSON in it.")
    return jsonify(_manifest())


@blueprint.get("/suggest/entity")
def suggest_entity() -> Response:
    """Completes the name or id of a heading."""
    mads_classes = tuple(map(protocol.type_name, filter(None, request.args.getlist("type"))))
    prefix = under_base(request.args.get("prefix", ""))
    release, filters = context.release(), Filters(mads_classes, source=asked_filters().source)
    results = searching.search(release, prefix, filters, _cursor(), _SUGGESTIONS, typing=True)
    hits = results.hits or results.near[_cursor() :]
    found = [
        {**as_entity(release, hit), "notable": [as_type(hit.heading.mads_class)]} for hit in hits
    ]
    return jsonify(result=found)


@blueprint.get("/suggest/type")
def suggest_type() -> Response:
    """Completes the name of a type."""
    return _suggested(map(as_type, SearchIndex(context.release(), Filters()).types()))


@blueprint.get("/suggest/property")
def suggest_property() -> Response:
    """Completes the name of a property."""
    return _suggested(map(as_property, COLUMNS))


@blueprint.get("/properties")
def propose_properties() -> Response:
    """Lists the properties that can be fetched for a type, or for any."""
    given, limit = request.args.get("type", ""), asked_limit(len(COLUMNS))
    mads_class = protocol.type_name(given)
    columns = [
        as_property(key)
        for key, column in COLUMNS.items()
        if not (mads_class and column.mads_classes) or mads_class in column.mads_classes
    ]
    return jsonify(type=given, limit=limit, properties=columns[:limit])


@blueprint.get("/preview")
def preview() -> Response:
    """Shows the small page that OpenRefine puts beside a candidate."""
    heading = protocol.find_heading(context.release(), request.args.get("id", "")) or abort(404)
    return heading_page.preview(heading.row)


def _under_base(query: protocol.ReconciliationQuery) -> protocol.ReconciliationQuery:
    properties = {key: [*map(under_base, v)] for key, v in query.properties.items()}
    return query._replace(text=under_base(query.text), properties=properties)


def _manifest() -> Json:
    release, site, filters = context.release(), context.address(), asked_filters()
    service = f"{site}reconcile"
    name = title_of(release.manifest)
    # OpenRefine lists services by name, and one site may be added once for each language.
    narrowed = (*filters.types, filters.scheme, filters.language, filters.source)
    part = ", ".join(filter(None, narrowed))
    return {
        "versions": ["0.2"],
        "name": f"{name} ({part})" if part else name,
        "identifierSpace": release.uris.space,
        "schemaSpace": PREFIXES["madsrdf"],
        "documentation": site,
        "serviceVersion": version("belmarc-ld"),
        "batchSize": protocol.BATCH_SIZE,
        "defaultTypes": [*map(as_type, SearchIndex(release, filters).types())],
        "view": {"url": site + release.uris.space.removeprefix(release.base) + "{{id}}"},
        "preview": {"url": f"{service}/preview?id={{{{id}}}}", "width": 400, "height": 200},
        "suggest": {
            what: {"service_url": service, "service_path": f"/suggest/{what}"}
            for what in ("entity", "type", "property")
        },
        "extend": {
            "propose_properties": {"service_url": service, "service_path": "/properties"},
            "property_settings": [],
        },
    }


def _cursor() -> int:
    return asked_number("cursor", 0, LAST_OFFSET)


def _suggested(choices: Iterable[Json]) -> Response:
    """Keeps the choices with a word, in the id or the name, that begins with what was typed."""
    typed = " " + fold(protocol.type_name(request.args.get("prefix", "")))
    found = [one for one in choices if typed in " " + fold(f"{one['id']} {one['name']}")]
    return jsonify(result=found[_cursor() :])

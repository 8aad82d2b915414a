"""Serves `search`, `suggest` and `label/{text}`."""

from typing import Any

from flask import Blueprint, Response, abort, jsonify, request
from flask_babel import gettext
from werkzeug.routing import PathConverter

from belmarc_ld.mapping.uris import library_in
from belmarc_ld.search import lookup, searching
from belmarc_ld.search.addresses import own_paths
from belmarc_ld.search.hits import Hit, load_hit
from belmarc_ld.search.ranking import LAST_OFFSET
from belmarc_ld.search.reader import SearchIndex
from belmarc_ld.search.searching import Results
from belmarc_ld.server import context
from belmarc_ld.server.negotiation import HTML, best
from belmarc_ld.server.pages import language
from belmarc_ld.server.pages.rendering import here, render
from belmarc_ld.server.search import parameters
from belmarc_ld.settings import OWN_SOURCE
from belmarc_ld.store.search_index import FORMER

blueprint = Blueprint("search", __name__)

PAGE, SUGGESTIONS = 20, 10


class _AnyText(PathConverter):
    """Takes any text: a label may begin with a slash, and a pasted one may end in a line break."""

    regex = r"[\s\S]+"
    part_isolating = False


blueprint.record_once(lambda state: state.app.url_map.converters.update(text=_AnyText))


@blueprint.get("/search")
def search() -> Response:
    """Answers a search with a page for a browser, and JSON for any other client."""
    query = request.args.get("q", "")
    given = {name: value for name in parameters.FILTERS if (value := request.args.get(name))}
    offset, limit = parameters.number("offset", 0, LAST_OFFSET), parameters.limit(PAGE)
    release, asked, filters = context.release(), parameters.under_base(query), parameters.filters()
    if _wants_page():
        results = searching.search_groups(
            release, asked, filters, language.current(), offset, limit
        )
        response = _search_page(query, given, limit, results)
    else:
        response = _as_json(searching.search(release, asked, filters, offset, limit))
    response.vary.add("Accept")
    return response


@blueprint.get("/suggest")
def suggest() -> Response:
    """Answers a query that is still being typed."""
    page = parameters.number("offset", 0, LAST_OFFSET), parameters.limit(SUGGESTIONS)
    query = parameters.under_base(request.args.get("q", ""))
    return _as_json(searching.suggest(context.release(), query, parameters.filters(), *page))


@blueprint.get("/label/<text:text>")
def label(text: str) -> Response:
    """Redirects to the heading that has this label, or lists them if there are several."""
    index = SearchIndex(context.release(), parameters.filters())
    hits = [load_hit(index, entry) for entry in lookup.find_best_by_label(index, text)]
    if not hits:
        abort(404, "No heading has this label. A search may find one that is close.")
    if len(hits) == 1:
        return context.redirect(context.uris().name(hits[0].path))
    if _wants_page():
        response = render("choices.html", query=text, hits=hits)
    else:
        response = _as_json(Results(len(hits), hits, []))
    response.status_code = 300
    response.vary.add("Accept")
    return response


def _wants_page() -> bool:
    return best(("application/json", HTML)) == HTML


def _search_page(query: str, filters: dict[str, str], limit: int, results: Results) -> Response:
    """Renders a page of search results, with the filters."""
    offset, reachable = results.offset, min(results.total, LAST_OFFSET + 1)
    manifest = context.release().manifest
    schemes = manifest["schemes"]
    tags = {tag for scheme in schemes for tag in scheme["languages"]}
    tags.update(results.counts.get("lang", ()))
    paths = own_paths(filters["under"], context.uris()) if "under" in filters else ()
    options = {
        "type": {name: str(title) for name, title in language.TYPES.items()},
        "scheme": {scheme["code"]: language.best(scheme["labels"]).text for scheme in schemes},
        "lang": {tag: language.language_name(tag) for tag in sorted(tags) if tag},
        "source": {
            code or OWN_SOURCE: code or manifest["publisher"] or gettext("This library")
            for code in sorted(manifest["by_source"])
        },
    }
    return render(
        "search.html",
        query=query,
        filters=filters,
        offset=offset,
        results=results,
        branch=next(filter(None, map(context.release().index().heading_at, paths)), None),
        options={
            name: _counted(titles, name, filters.get(name, ""), results)
            for name, titles in options.items()
        },
        earlier=offset > 0 and here(offset=max(0, min(offset, results.total) - limit)),
        later=results.hits and offset + limit < reachable and here(offset=offset + limit),
    )


def _counted(titles: dict[str, str], name: str, chosen: str, results: Results) -> dict[str, str]:
    """Adds to each choice of a filter how many hits it gives, and drops those that give none."""
    titles = {**titles, chosen: titles.get(chosen, chosen)} if chosen else titles
    if not (counts := results.counts.get(name)):
        return titles
    more = "+" if results.counts_capped else ""
    return {
        value: f"{title} ({language.number(count)}{more})" if count or not more else title
        for value, title in titles.items()
        if (count := counts.get(value, 0)) or more or value == chosen
    }


def _as_json(results: Results) -> Response:
    return jsonify(
        total=results.total,
        capped=results.capped,
        results=[*map(_result, results.hits)],
        near=[*map(_result, results.near)],
    )


def _result(hit: Hit) -> dict[str, Any]:
    return {
        "uri": context.uris().of(hit.path),
        "id": hit.id,
        "label": hit.label,
        "lang": hit.language,
        "type": hit.type,
        "matched": hit.matched,
        "path": context.uris().name(hit.path),
        "scope": hit.scope,
        "scheme": hit.scheme,
        "form": hit.record_type,
        **({"source": library_in(hit.path)} if library_in(hit.path) else {}),
        **({"deleted": True} if hit.deleted else {}),
        **({"former": True} if hit.role == FORMER else {}),
    }

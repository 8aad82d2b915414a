"""Serves `search`, `suggest` and `label/{text}`, and reads the parameters of all that find."""

import re
from typing import Any

from flask import Blueprint, Response, abort, jsonify, request
from flask_babel import gettext
from werkzeug.routing import PathConverter

from belmarc_ld.search import lookup, searching
from belmarc_ld.search.addresses import headings_named
from belmarc_ld.search.ranking import LAST_OFFSET
from belmarc_ld.search.reader import Filters, SearchIndex
from belmarc_ld.search.searching import LARGEST_PAGE, Hit, Results, load_hit
from belmarc_ld.server import context
from belmarc_ld.server.negotiation import HTML, best
from belmarc_ld.server.pages import language
from belmarc_ld.server.pages.rendering import here, render
from belmarc_ld.settings import OWN_SOURCE
from belmarc_ld.store.search_index import FORMER

blueprint = Blueprint("search", __name__)

PAGE, SUGGESTIONS = 20, 10
FILTERS = ("type", "scheme", "lang", "from", "to", "under", "source")


class _AnyText(PathConverter):
    """Takes any text: a label may begin with a slash, and a pasted one may end in a line break."""

    regex = r"[\s\S]+"
    part_isolating = False


blueprint.record_once(lambda state: state.app.url_map.converters.update(text=_AnyText))


@blueprint.get("/search")
def search() -> Response:
    """Answers a search with a page for a browser, and JSON for any other client."""
    offset, limit = asked_number("offset", 0, LAST_OFFSET), asked_limit(PAGE)
    release, query = context.release(), under_base(request.args.get("q", ""))
    filters = asked_filters()
    if not _wants_page():
        return _as_json(searching.search(release, query, filters, offset, limit))
    results = searching.search_groups(release, query, filters, language.current(), offset, limit)
    return _search_page(results, limit)


@blueprint.get("/suggest")
def suggest() -> Response:
    """Answers a query that is still being typed."""
    page = asked_number("offset", 0, LAST_OFFSET), asked_limit(SUGGESTIONS)
    query = under_base(request.args.get("q", ""))
    return _as_json(searching.search(context.release(), query, asked_filters(), *page, typing=True))


@blueprint.get("/label/<text:text>")
def label(text: str) -> Response:
    """Redirects to the heading that has this label, or lists them if there are several."""
    index = SearchIndex(context.release(), asked_filters())
    hits = [load_hit(index, entry) for entry in lookup.find_best_by_label(index, text)]
    if not hits:
        abort(404, "No heading has this label. A search may find one that is close.")
    if len(hits) == 1:
        return context.redirect(context.uris().name(hits[0].heading.path))
    if _wants_page():
        return render("choices.html", 300, query=text, hits=hits)
    response = _as_json(Results(len(hits), hits, []))
    response.status_code = 300
    return response


def _wants_page() -> bool:
    return best(("application/json", HTML)) == HTML


def _search_page(results: Results, limit: int) -> Response:
    """Renders a page of search results, with the filters."""
    filters = {name: request.args[name] for name in FILTERS if request.args.get(name)}
    offset, reachable = results.offset, min(results.total, LAST_OFFSET + 1)
    manifest = context.release().manifest
    schemes = manifest["schemes"]
    tags = {tag for scheme in schemes for tag in scheme["languages"]}
    tags.update(results.counts.get("lang", ()))
    tops = headings_named(context.release().index(), filters["under"]) if "under" in filters else []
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
        query=request.args.get("q", ""),
        filters=filters,
        offset=offset,
        results=results,
        branch=tops and tops[0],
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
    hits, near = [*map(_result, results.hits)], [*map(_result, results.near)]
    return jsonify(total=results.total, capped=results.capped, results=hits, near=near)


def _result(hit: Hit) -> dict[str, Any]:
    heading, uris = hit.heading, context.uris()
    return {
        "uri": uris.of(heading.path),
        "id": heading.id,
        "label": heading.label,
        "lang": heading.language,
        "type": heading.mads_class,
        "matched": hit.matched,
        "path": uris.name(heading.path),
        "scope": heading.scope,
        "scheme": heading.scheme,
        "form": heading.record_type,
        **({"source": heading.library} if heading.library else {}),
        **({"deleted": True} if heading.deleted else {}),
        **({"former": True} if hit.role == FORMER else {}),
    }


def asked_filters() -> Filters:
    """Reads the filters. A year that is not given is open."""
    mads_class, scheme, language, *years, under, source = (
        request.args.get(name, "").strip() for name in FILTERS
    )
    if not all(re.fullmatch(r"(-?[0-9]{1,4})?", year) for year in years):
        abort(400, "from and to must be years, such as 1911.")
    first, last = sorted((int(years[0] or -9999), int(years[1] or 9999)))
    span = (first, last) if any(years) else None
    return Filters(
        (mads_class,) if mads_class else (), scheme, language, span, under_base(under), source
    )


def under_base(text: str) -> str:
    """Moves an address at which the client sees this site under the base URL.

    What a reader copies from the browser has that address, which need not be the base.
    """
    address = context.address()
    if text.lstrip().startswith(address):
        return context.release().base + text.lstrip().removeprefix(address)
    return text


def asked_number(name: str, default: int, most: int | None = None) -> int:
    """Reads a whole number. Empty counts as absent, as a form sends a field left alone."""
    text = request.args.get(name, "")
    if not text:
        return default
    if not (text.isascii() and text.isdigit() and len(text) < 1000):
        abort(400, f"{name} must be a whole number, 0 or more.")
    if most is not None and int(text) > most:
        abort(400, f"{name} may be {most} at most. Narrow the query, or use the dumps.")
    return int(text)


def asked_limit(default: int) -> int:
    """Reads the size of a page, and cuts it to the largest that is given."""
    return min(asked_number("limit", default), LARGEST_PAGE)

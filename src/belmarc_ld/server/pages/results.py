"""Renders the pages that offer headings: for a search, a shared name, or a wrong address."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from flask import Response, request
from flask_babel import gettext, lazy_gettext
from werkzeug.exceptions import HTTPException

from belmarc_ld.mapping.uris import decode_segment
from belmarc_ld.search import searching
from belmarc_ld.search.addresses import own_paths
from belmarc_ld.search.hits import Hit
from belmarc_ld.search.ranking import LAST_OFFSET
from belmarc_ld.server import context
from belmarc_ld.server.pages import language
from belmarc_ld.server.pages.rendering import here, render
from belmarc_ld.settings import OWN_SOURCE

if TYPE_CHECKING:
    from belmarc_ld.search.searching import Results

_GUESSES = 5
_EXTENSIONS = ("html", "ttl", "jsonld", "rdf", "nt", "marcxml")
_PROBLEMS = {
    400: lazy_gettext("The request was not understood"),
    404: lazy_gettext("There is nothing at this address"),
    405: lazy_gettext("This address does not take such requests"),
    410: lazy_gettext("This is no longer kept"),
}
_ANY_PROBLEM = lazy_gettext("The request could not be answered")


def search(
    query: str, filters: Mapping[str, str], offset: int, limit: int, results: Results
) -> Response:
    """Renders a page of search results, with the filters."""
    reachable = min(results.total, LAST_OFFSET + 1)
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


def choices(text: str, hits: Sequence[Hit]) -> Response:
    """Renders the headings that share a name, with status 300."""
    return render("choices.html", 300, query=text, hits=hits)


def error(problem: HTTPException) -> Response:
    """Renders an error. For a wrong address it offers headings that may have been meant."""
    status = problem.code or 500
    words = _sought() if status == 404 else ""
    # Werkzeug's stock descriptions say, in English, what the title says already.
    detail = problem.description if problem.description != type(problem).description else ""
    title = _PROBLEMS.get(status, _ANY_PROBLEM)
    return render(
        "error.html",
        status,
        code=status,
        problem=title,
        detail=detail if language.current() == "en" else "",
        query=words,
        hits=_guesses(words) if words else (),
    )


def _sought() -> str:
    """Returns the end of the address, which is likely an id or a name."""
    name = request.path.rstrip("/").rpartition("/")[2]
    stem, _, extension = name.rpartition(".")
    return decode_segment(stem if extension in _EXTENSIONS else name)[:200]


def _guesses(words: str) -> Sequence[Hit]:
    results = searching.search(context.release(), words, limit=_GUESSES)
    return (results.hits or results.near)[:_GUESSES]

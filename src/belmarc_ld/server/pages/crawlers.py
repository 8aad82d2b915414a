"""Serves the sitemap and robots.txt."""

from math import ceil
from urllib.parse import urlsplit

from flask import Blueprint, Response, abort, request
from markupsafe import escape

from belmarc_ld.server import context
from belmarc_ld.server.pages.lists import page_of_headings
from belmarc_ld.server.pages.rendering import conditional
from belmarc_ld.store.release import DUMPS

blueprint = Blueprint("crawlers", __name__)

PAGE_SIZE = 10_000  # a fifth of what the protocol allows, to keep each answer quick
_COSTLY = ("sparql", "search", "suggest", "reconcile", f"{DUMPS}/*.gz", "changes?", "changes/*.ru")


@blueprint.get("/robots.txt")
def robots() -> Response:
    """Keeps crawlers out of what is costly to answer."""
    address = context.address()
    closed = "".join(f"Disallow: {urlsplit(address).path}{path}\n" for path in _COSTLY)
    text = f"User-agent: *\n{closed}\nSitemap: {address}sitemap.xml\n"
    if context.release().manifest["draft"]:
        text = "User-agent: *\nDisallow: /\n"
    return Response(text, mimetype="text/plain")


@blueprint.get("/sitemap.xml")
def sitemap() -> Response:
    """Serves one page of the sitemap, or without `page` the index of its pages."""
    release = context.release()
    in_use = release.browse().in_use()
    numbers = range(1, max(1, ceil(len(in_use) / PAGE_SIZE)) + 1)
    if "page" not in request.args:
        return _xml("sitemapindex", "sitemap", [(f"sitemap.xml?page={n}", "") for n in numbers])
    number = request.args.get("page", 0, int)
    if number not in numbers:
        abort(404)
    headings = page_of_headings(in_use, number, PAGE_SIZE).members
    entries = [(context.document(one.path, "html"), one.modified[:10]) for one in headings]
    if number == 1:
        entrances = ["", f"{DUMPS}/", "about"] if "about" in release.face else ["", f"{DUMPS}/"]
        entrances += [context.document(one["path"], "html") for one in release.manifest["schemes"]]
        entries = [(path, release.manifest["created"][:10]) for path in entrances] + entries
    return _xml("urlset", "url", entries)


def _xml(root: str, element: str, entries: list[tuple[str, str]]) -> Response:
    # Only the address needs escaping: paths are spelt in safe characters, and dates were checked.
    address = str(escape(context.address()))
    body = "".join(
        f"<{element}><loc>{address}{path}</loc>{day and f'<lastmod>{day}</lastmod>'}</{element}>\n"
        for path, day in entries
    )
    text = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{body}</{root}>\n'
    )
    return conditional(Response(text, mimetype="application/xml"))

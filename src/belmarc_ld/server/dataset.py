"""Serves the site as a whole: its home page, its VoID and DCAT description, and its sitemap."""

from math import ceil
from urllib.parse import urlsplit

from flask import Blueprint, Response, abort, request
from flask_babel import gettext
from markupsafe import escape

from belmarc_ld.mapping.rdf import formats
from belmarc_ld.server import context
from belmarc_ld.server.negotiation import MEDIA_TYPES, choose, conditional
from belmarc_ld.server.pages import browsing, language
from belmarc_ld.server.pages.lists import page_of_headings
from belmarc_ld.server.pages.rendering import render, site_title
from belmarc_ld.server.resources import EXTENSIONS, RDF_FORMATS, RDF_OFFERS
from belmarc_ld.settings import in_language
from belmarc_ld.store import void
from belmarc_ld.store.manifest import ALL
from belmarc_ld.store.release import DUMPS

blueprint = Blueprint("dataset", __name__)
SITEMAP_PAGE_SIZE = 10_000  # a fifth of what the protocol allows, to keep each answer quick
_COSTLY = ("sparql", "search", "suggest", "reconcile", f"{DUMPS}/*.gz", "changes?", "changes/*.ru")


@blueprint.get("/")
def home() -> Response:
    """Serves the home page to a browser, and the dataset's description to a program."""
    extension = EXTENSIONS[choose(RDF_OFFERS)]
    return _home_page() if extension == "html" else _description(extension)


@blueprint.get(f"/{void.PATH}")
def dataset_description() -> Response:
    """Serves the dataset's description at its well-known address."""
    extension = EXTENSIONS[choose(("text/turtle", *RDF_OFFERS))]
    return context.redirect("") if extension == "html" else _description(extension)


def _description(extension: str) -> Response:
    body = formats.document(void.describe_dataset(context.release()), RDF_FORMATS[extension])
    return conditional(Response(body, mimetype=MEDIA_TYPES[extension]))


def _home_page() -> Response:
    """Renders the home page, and describes the release with its downloads for search engines."""
    release = context.release()
    manifest, base = release.manifest, release.base
    publisher = manifest["publisher"]
    dataset = {
        "@type": "Dataset",
        "@id": base + void.DATASET,
        "name": site_title(),
        "description": in_language(manifest["description"], language.current())[1]
        or gettext(
            "The agreed names of people, organisations, places and subjects, each with a "
            "permanent address and open as linked data."
        ),
        "url": base,
        "version": release.name,
        "dateModified": manifest["created"],
        "license": manifest["licence"],
        "publisher": publisher and {"@type": "Organization", "name": publisher},
        "distribution": [
            {
                "@type": "DataDownload",
                "contentUrl": f"{base}{DUMPS}/{dump['name']}",
                "encodingFormat": dump["media_type"],
            }
            for dump in release.dumps()["dumps"]
            if dump["content"] == ALL
        ],
    }
    page = render(
        "home.html",
        canonical=base,
        example=release.index().heading_at(manifest["example"]),
        classifications=browsing.classifications(),
        about={"mainEntity": dataset},
    )
    return conditional(page)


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
    numbers = range(1, max(1, ceil(len(in_use) / SITEMAP_PAGE_SIZE)) + 1)
    if "page" not in request.args:
        return _xml("sitemapindex", "sitemap", [(f"sitemap.xml?page={n}", "") for n in numbers])
    number = request.args.get("page", 0, int)
    if number not in numbers:
        abort(404)
    headings = page_of_headings(in_use, number, SITEMAP_PAGE_SIZE).members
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

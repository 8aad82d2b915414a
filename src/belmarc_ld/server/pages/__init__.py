"""Renders the pages for people: those of resources here, and the others in their routes."""

from itertools import groupby

from flask import Blueprint, Flask, Response, request
from flask_babel import lazy_gettext
from werkzeug.exceptions import HTTPException

from belmarc_ld.mapping.uris import CLASS, CODE, SCHEME, decode_segment, id_in
from belmarc_ld.search import searching
from belmarc_ld.server import context
from belmarc_ld.server.pages import browsing, crawlers, face, headings, language, rendering
from belmarc_ld.server.pages.rendering import render
from belmarc_ld.store.documents import Document
from belmarc_ld.store.marcxml import has_marc
from belmarc_ld.store.release import Release

_blueprint = Blueprint("pages", __name__, static_folder="static", template_folder="templates")
_CODE_PAGES = {SCHEME: browsing.scheme_page, CLASS: browsing.class_page, CODE: browsing.code_page}
_GUESSES = 5
_EXTENSIONS = ("html", "ttl", "jsonld", "rdf", "nt", "marcxml")
_PROBLEMS = {
    400: lazy_gettext("The request was not understood"),
    404: lazy_gettext("There is nothing at this address"),
    405: lazy_gettext("This address does not take such requests"),
    410: lazy_gettext("This is no longer kept"),
}
_ANY_PROBLEM = lazy_gettext("The request could not be answered")


@_blueprint.after_app_request
def _keep_assets(response: Response) -> Response:
    """Lets a browser keep an asset for good, since pages ask for it by its checksum."""
    if request.path.startswith("/static/") and "v" in request.args and response.status_code == 200:
        response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
    return response


def register(app: Flask) -> None:
    """Adds the templates, the catalogues, and the routes that only pages have."""
    language.register(app)
    rendering.register(app)
    app.register_blueprint(_blueprint, url_prefix="/")
    app.register_blueprint(crawlers.blueprint)
    app.register_blueprint(face.blueprint)


def resource(path: str, stored: Document) -> Response:
    """Renders the page of a heading, a work, a scheme, a class or a code."""
    if stored.listed and (code_page := _CODE_PAGES.get(path.partition("/")[0])):
        return code_page(path)
    if stored.listed and (heading := context.release().index().heading_at(path)):
        return headings.page(heading, stored)
    return render(
        "retired.html", path=path, label=language.best(stored.own_node().get("label", {}))
    )


def old_version(path: str, stored: Document, release: Release) -> Response:
    """Renders what a resource said in a release."""
    past = context.past()
    found, heading = past.versions(path), past.heading(path, release.number)
    said = past.statements(path, release.number, language.current())
    return render(
        "version.html",
        of_path=path,
        heading=heading,
        name=heading.name if heading else id_in(path),
        number=release.number,
        version=[found[0], *(one for one in found if one.release <= release.number)][-1],
        replaced=next((one for one in found if one.release > release.number), None),
        said=[(title, [*group]) for title, group in groupby(said, lambda one: one.title)],
        record=stored.record(),
        has_marc=has_marc(release.index(), path, stored),
    )


def error(problem: HTTPException) -> Response:
    """Renders an error. For a wrong address it offers headings that may have been meant."""
    status = problem.code or 500
    words = _sought() if status == 404 else ""
    found = searching.search(context.release(), words, limit=_GUESSES) if words else None
    # Werkzeug's stock descriptions say, in English, what the title says already.
    detail = problem.description if problem.description != type(problem).description else ""
    return render(
        "error.html",
        status,
        code=status,
        problem=_PROBLEMS.get(status, _ANY_PROBLEM),
        detail=detail if language.current() == "en" else "",
        query=words,
        hits=(found.hits or found.near)[:_GUESSES] if found else (),
    )


def _sought() -> str:
    """Returns the end of the address, which is likely an id or a name."""
    name = request.path.rstrip("/").rpartition("/")[2]
    stem, _, extension = name.rpartition(".")
    return decode_segment(stem if extension in _EXTENSIONS else name)[:200]

"""Renders the pages for people."""

from flask import Blueprint, Flask, Response, request

from belmarc_ld.mapping.uris import CLASS, CODE, SCHEME
from belmarc_ld.server import context
from belmarc_ld.server.pages import browsing, crawlers, face, facts, headings, language, rendering
from belmarc_ld.server.pages.facts import Facts
from belmarc_ld.server.pages.headings import preview
from belmarc_ld.server.pages.past import changes, old_version, versions
from belmarc_ld.server.pages.rendering import render
from belmarc_ld.server.pages.results import choices, error, search
from belmarc_ld.store.documents import Document

__all__ = [
    "changes",
    "choices",
    "downloads",
    "error",
    "home",
    "old_version",
    "preview",
    "register",
    "resource",
    "search",
    "versions",
]

_blueprint = Blueprint("pages", __name__, static_folder="static", template_folder="templates")
_CODE_PAGES = {SCHEME: browsing.scheme_page, CLASS: browsing.class_page, CODE: browsing.code_page}


@_blueprint.after_request
def _keep_assets(response: Response) -> Response:
    """Lets a browser keep an asset for good, since pages ask for it by its checksum."""
    if "v" in request.args and response.status_code == 200:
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
    release = context.release()
    if stored.listed and (code_page := _CODE_PAGES.get(path.partition("/")[0])):
        return code_page(path)
    if stored.listed and (heading := release.index().heading_at(path)):
        return headings.page(heading, stored)
    return render("retired.html", path=path, facts=Facts(release, stored))


def home() -> Response:
    """Renders the home page."""
    release = context.release()
    return render(
        "home.html",
        canonical=release.base,
        example=release.index().heading_at(release.manifest["example"]),
        classifications=browsing.classifications(release),
        about=facts.of_dataset(release),
    )


def downloads() -> Response:
    """Renders the list of downloads."""
    release = context.release()
    return render("downloads.html", canonical=f"{release.base}dumps/", listed=release.dumps())

"""Serves the library's own logo, style sheet and `about` page."""

import base64

from flask import Blueprint, Response, abort
from markdown_it import MarkdownIt
from markupsafe import Markup

from belmarc_ld.server import context
from belmarc_ld.server.pages import language
from belmarc_ld.server.pages.rendering import keep_assets, render
from belmarc_ld.settings import in_language

blueprint = Blueprint("face", __name__)
blueprint.after_request(keep_assets)

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


@blueprint.get("/about")
def about() -> Response:
    """Renders the library's page, in the reader's language if it has one in that."""
    release = context.release()
    tag, text = in_language(release.face.get("about") or abort(404), language.current())
    tokens = _MARKDOWN.parse(text)
    return render(
        "about.html",
        canonical=f"{release.base}about",
        text=Markup(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})),
        text_language=tag,
        has_title=any(token.tag == "h1" for token in tokens),
    )


@blueprint.get("/static/library.css")
def stylesheet() -> Response:
    """Serves the style sheet that follows ours."""
    found = context.release().face.get("stylesheet") or abort(404)
    return Response(found["text"], mimetype="text/css")


@blueprint.get("/static/logo")
def logo() -> Response:
    """Serves the logo. An SVG file that is opened by itself may run no script."""
    found = context.release().face.get("logo") or abort(404)
    policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox"}
    return Response(base64.b64decode(found["base64"]), headers=policy, mimetype=found["type"])

"""Turns a template into a response, and gives templates their links."""

import re
import zlib
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlencode, urlsplit

from flask import Blueprint, Flask, Response, g, render_template, request
from flask_babel import gettext
from markupsafe import Markup

from belmarc_ld.mapping.uris import web_address
from belmarc_ld.server import context
from belmarc_ld.server.pages import language
from belmarc_ld.settings import in_language

blueprint = Blueprint(
    "pages", __name__, static_folder="static", template_folder="templates", url_prefix="/"
)

STATIC = Path(__file__).with_name("static")

_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; "
    "font-src data:; connect-src 'self'; form-action 'self'; base-uri 'none'"
)
_JOINT = re.compile(r"(?<=[^/]/)(?!/)|(?<=//)|(?<=\w)(?=[.?&=#~_%]\w)")
_WORD = re.compile(r"[^\s\-–—\u2e80-\U0003ffff]+")
_WORD_WIDTHS = (11, 13, 15, 17, 20, 23, 28)  # in em; the style sheet has a size for each
_LONG_WORD = re.compile(r"[^\W\d]{19}")  # fewer letters fit any list at its own size
_CAPITAL, _SMALL_LETTER = 0.9, 0.7  # in em, in a wide bold font


def register(app: Flask) -> None:
    """Gives templates their functions, their filters and the reader's language."""
    language.register(app)
    environment = app.jinja_env
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False}
    environment.policies["ext.i18n.trimmed"] = True
    environment.globals.update(
        link=link,
        href=href,
        document=document,
        here=here,
        asset=asset,
        names=language,
        uris=context.uris,
        history=history,
        mistake=mistake,
    )
    environment.filters.update(
        number=language.number,
        day=language.day,
        best=language.best,
        breakable=breakable,
        fit=fit,
        fitted=fitted,
    )
    environment.tests["web_address"] = web_address


@blueprint.after_request
def keep_assets(response: Response) -> Response:
    """Lets a browser keep an asset for good, since pages ask for it by its checksum."""
    if request.path.startswith("/static/") and "v" in request.args and response.status_code == 200:
        response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
    return response


def render(template: str, status: int = 200, *, framed: bool = False, **values: Any) -> Response:
    """Renders a page with the headers of every page. Other sites may frame a `framed` one.

    Search engines index only a page with a `path` or a `canonical` address. `about` has its
    schema.org nodes, whose empty values are left out.
    """
    release = context.release()
    values = {
        "ui": language.current(),
        "base": release.base,
        "face": release.face,
        "manifest": release.manifest,
        "site_title": site_title(),
        "switch": switch(),
        **values,
    }
    if "path" in values:  # `of` is the part of the query string that makes it another page
        page = context.document(values["path"], "html")
        values["canonical"] = release.base + page + values.get("of", "")
    structured = values["structured"] = {"@context": "https://schema.org", "@type": "WebPage"}
    if "canonical" in values:
        structured.update(url=values["canonical"], inLanguage=values["ui"])
        for name, node in values.get("about", {}).items():
            structured[name] = {key: value for key, value in node.items() if value}
    response = Response(render_template(template, **values), status, mimetype="text/html")
    ancestors = "" if framed else "; frame-ancestors 'self'"
    response.headers["Content-Security-Policy"] = _POLICY + ancestors
    language.declare(response)
    return response


def breakable(text: str) -> Markup:
    """Lets a line break between the parts of an address, so that it need not break inside one."""
    return Markup("<wbr/>").join(_JOINT.split(text))


def fit(title: str) -> str:
    """Names the classes that make a title small enough for its longest word to fit a phone."""
    widths = (
        sum(_CAPITAL if letter.isupper() else _SMALL_LETTER for letter in word)
        for word in _WORD.findall(title)
    )
    widest = max(widths, default=0)
    # A run that no legible size would fit is no word, and may break.
    width = next((width for width in _WORD_WIDTHS if widest <= width), _WORD_WIDTHS[0])
    return f"word-{width}" + (" long" if len(title) > 60 else "")


def fitted(label: str) -> str:
    """Wraps a label with a very long word, so that a narrow list shrinks it and cuts nothing."""
    if not _LONG_WORD.search(label):
        return label
    return Markup('<span class="fitted {}">{}</span>').format(fit(label), label)


def site_title() -> str:
    """Returns the title of the site, or the default in the reader's language."""
    _, title = in_language(context.release().manifest["title"], language.current())
    return title or str(gettext("Authority file"))


def link(path: str = "", /, **parameters: object) -> str:
    """Makes a relative link to a path under the base. Empty parameters are left out."""
    if "root" not in g:
        g.root = context.link() + _prefix_in_path()
    return f"{g.root}{path}{query_string(**parameters)}"


def _prefix_in_path() -> str:
    """Returns the base's path, where an address still has it because it matched no route."""
    prefix = urlsplit(context.release().base).path
    is_unmounted = not request.url_rule and request.path.startswith(unquote(prefix))
    return prefix[1:] if is_unmounted else ""


def href(path: str, /, **parameters: object) -> str:
    """Links straight to the page of a resource, which spares the reader its URI's redirect."""
    return link(context.document(path, "html"), **parameters)


def document(path: str, extension: str) -> str:
    """Links to a resource's document in one format."""
    return link(context.document(path, extension))


def history(path: str) -> str:
    """Links to the list of a resource's versions."""
    return link(f"history/{context.uris().short_name(path)}")


def mistake(path: str, label: str) -> str:
    """Makes a mail link that tells the site's contact of a heading, if there is a contact."""
    if not (address := context.contact()):
        return ""
    message = {"subject": label, "body": f"{label}\r\n{context.uris().of(path)}\r\n\r\n"}
    return f"mailto:{quote(address, '@')}?{urlencode(message, quote_via=quote)}"


def here(**changes: object) -> str:
    """Links to this page with some parameters changed. An empty value removes one."""
    return query_string(**{**request.args.to_dict(), language.SWITCH: "", **changes}) or "?"


def query_string(**parameters: object) -> str:
    """Writes the parameters that have values, with the question mark."""
    given = {name: value for name, value in parameters.items() if value}
    return f"?{urlencode(given, doseq=True)}" if given else ""


def asset(name: str) -> str:
    """Links to a static file by its checksum, so that browsers may keep it."""
    return link(f"static/{name}", v=_version(name))


@cache
def _version(name: str) -> str:
    return f"{zlib.crc32((STATIC / name).read_bytes()):x}"


def switch(**kept: object) -> dict[str, str]:
    """Links to this page in each language of the interface."""
    return {tag: here(**kept, **{language.SWITCH: tag}) for tag in language.OWN_NAMES}

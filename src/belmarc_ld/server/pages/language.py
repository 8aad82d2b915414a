"""Chooses the language of the interface."""

from functools import cached_property

import flask_babel
from babel import Locale
from babel.support import NullTranslations
from flask import Flask, Response, request

from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.settings import LANGUAGES
from belmarc_ld.translations import SOURCE_LANGUAGE, load_catalogue

SWITCH = "ui"  # the name of the parameter, and of the cookie that remembers it
_A_YEAR = 365 * 24 * 3600


class _Domain(flask_babel.Domain):  # type: ignore[misc]
    def get_translations(self) -> NullTranslations:
        return load_catalogue(current())


class _Babel(flask_babel.Babel):  # type: ignore[misc]
    @cached_property
    def domain_instance(self) -> _Domain:
        return _Domain()


def register(app: Flask) -> None:
    """Makes gettext in pages use our catalogues and the reader's language."""
    _Babel(app, default_locale=SOURCE_LANGUAGE, locale_selector=_wanted)


def _wanted() -> str:
    # Werkzeug's best_match would take "en;q=0.1" over "ru-RU", as the exacter match.
    accepted = [primary(tag).lower() for tag, quality in request.accept_languages if quality]
    wishes = [request.args.get(SWITCH), request.cookies.get(SWITCH), *accepted]
    return next((wish for wish in wishes if wish in LANGUAGES), SOURCE_LANGUAGE)


def locale() -> Locale:
    """Returns the locale of this request."""
    chosen: Locale = flask_babel.get_locale()
    return chosen


def current() -> str:
    """Returns the code of this request's language."""
    return locale().language


def declare(response: Response) -> None:
    """Tells caches what the page depends on, and keeps a choice made with the switch."""
    response.headers["Content-Language"] = current()
    response.vary.update(("Accept-Language", "Cookie"))
    if request.args.get(SWITCH) in LANGUAGES:
        response.set_cookie(SWITCH, current(), max_age=_A_YEAR, samesite="Lax", httponly=True)

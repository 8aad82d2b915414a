"""Chooses the language of the interface, and names things, numbers and dates in it."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import flask_babel
from babel.dates import format_date
from babel.numbers import format_decimal
from babel.support import NullTranslations
from babel.units import format_unit
from flask import Flask, Response, request
from flask_babel import get_locale, gettext, lazy_gettext

from belmarc_ld.mapping.model import ENTITY_TYPES
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.settings import LANGUAGES
from belmarc_ld.translations import SOURCE_LANGUAGE, load_catalogue

SWITCH = "ui"  # the name of the parameter, and of the cookie that remembers it
_A_YEAR = 365 * 24 * 3600

# Every language is named in itself on the switch, for the reader who cannot read the page.
OWN_NAMES = {"be": "Беларуская", "ru": "Русский", "en": "English"}
NO_LANGUAGE = "und"
# The names of these schemes only repeat the type of their headings.
SCHEMES_OF_A_TYPE = {entity_type.scheme for entity_type in ENTITY_TYPES.values()}

TYPES = {
    "PersonalName": lazy_gettext("Person"),
    "CorporateName": lazy_gettext("Corporate body"),
    "ConferenceName": lazy_gettext("Meeting"),
    "FamilyName": lazy_gettext("Family"),
    "Geographic": lazy_gettext("Place"),
    "HierarchicalGeographic": lazy_gettext("Place of publication"),
    "Name": lazy_gettext("Trademark"),
    "Title": lazy_gettext("Title"),
    "NameTitle": lazy_gettext("Name and title"),
    "Topic": lazy_gettext("Topic"),
    "GenreForm": lazy_gettext("Form or genre"),
    "Temporal": lazy_gettext("Period"),
    "Medium": lazy_gettext("Medium of performance"),
    "ComplexSubject": lazy_gettext("Heading with subdivisions"),
}
_LINK_LISTS = {row.view: row.label for row in LINK_PROPERTIES.values() if row.view}
_OTHER_LISTS = {
    "cited-by": lazy_gettext("Cited by"),
    "works-by": lazy_gettext("Works by"),
    "works-about": lazy_gettext("Works about"),
    "works-genre": lazy_gettext("Works in this form or genre"),
    "works-place": lazy_gettext("Works published here"),
}


class TaggedText(NamedTuple):
    """Holds a text with its language tag, which the page declares."""

    text: str
    language: str = ""


class _Domain(flask_babel.Domain):  # type: ignore[misc]
    def get_translations(self) -> NullTranslations:
        return load_catalogue(current())


def register(app: Flask) -> None:
    """Makes gettext in pages use our catalogues and the reader's language."""
    babel = flask_babel.Babel(app, default_locale=SOURCE_LANGUAGE, locale_selector=_wanted)
    babel.domain_instance = _Domain()


def _wanted() -> str:
    # Werkzeug's best_match would take "en;q=0.1" over "ru-RU", as the exacter match.
    accepted = [primary(tag).lower() for tag, quality in request.accept_languages if quality]
    wishes = [request.args.get(SWITCH), request.cookies.get(SWITCH), *accepted]
    return next((wish for wish in wishes if wish in LANGUAGES), SOURCE_LANGUAGE)


def current() -> str:
    """Returns the code of this request's language."""
    return str(get_locale().language)


def declare(response: Response) -> None:
    """Tells caches what the page depends on, and keeps a choice made with the switch."""
    response.headers["Content-Language"] = current()
    response.vary.update(("Accept-Language", "Cookie"))
    if request.args.get(SWITCH) in LANGUAGES:
        response.set_cookie(SWITCH, current(), max_age=_A_YEAR, samesite="Lax", httponly=True)


def type_name(mads_class: str, entity_type: str = "") -> str:
    """Names the type of a heading. Some entity types have a better name than their MADS class."""
    known = ENTITY_TYPES.get(entity_type)
    if known and known.label and mads_class == known.mads_class:
        return known.label.translate(current())
    return str(TYPES.get(mads_class) or gettext("Heading"))


def list_title(view: str) -> str:
    """Names one of a heading's lists."""
    message = _LINK_LISTS.get(view)
    return message.translate(current()) if message else str(_OTHER_LISTS.get(view, view))


def best(labels: Mapping[str, str]) -> TaggedText:
    """Chooses the label in the language of the interface, or else in the nearest one."""
    for tag in (current(), "ru", "be", *labels):
        if tag in labels:
            return TaggedText(labels[tag], "" if tag == "@none" else tag)
    return TaggedText("")


def language_name(tag: str) -> str:
    """Names a language, with its script if the tag has one."""
    if tag in ("", NO_LANGUAGE):
        return str(gettext("no language"))
    code, _, script = tag.partition("-")
    known = get_locale()
    if code == NO_LANGUAGE:
        return str(known.scripts.get(script, script))
    name: str = known.languages.get(code, code)
    return f"{name}, {known.scripts.get(script, script)}" if script else name


def site_languages() -> dict[str, str]:
    """Names the site's own languages, by tag."""
    return {tag: language_name(tag) for tag in OWN_NAMES}


def number(value: float) -> str:
    """Writes a number with the locale's separators."""
    return format_decimal(value, locale=get_locale())


def day(iso: str) -> str:
    """Writes the day of an ISO date or time in words."""
    return format_date(date.fromisoformat(iso[:10]), "long", get_locale())


def file_size(size: int) -> str:
    """Writes a size in bytes with a unit that suits it."""
    units = (("gigabyte", 10**9), ("megabyte", 10**6), ("kilobyte", 10**3))
    unit, factor = next((pair for pair in units if size >= pair[1]), units[-1])
    return format_unit(size / factor, unit, "short", "#,##0.#", get_locale())

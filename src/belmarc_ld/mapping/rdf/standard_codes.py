"""Gives a coded fact the URI by which other datasets know it, beside our own `code/` resource."""

import re
from functools import cache

from babel.core import get_global

_LANGUAGES = "http://id.loc.gov/vocabulary/iso639-2/"
_AREAS = "http://id.loc.gov/vocabulary/geographicAreas/"
_COUNTRIES = "http://publications.europa.eu/resource/authority/country/"
_GENDERS = {"female": "http://schema.org/Female", "male": "http://schema.org/Male"}
# Codes for private use, and those of former states, which CLDR leads to their successors.
_NO_COUNTRY = re.compile("AAA|Q[M-Z].|X..|ZZZ|BUR|DDR|FXX|TMP|YMD|ZAR").fullmatch
STANDARD_CODES = (_LANGUAGES, _AREAS, _COUNTRIES, *_GENDERS.values())  # how those URIs begin


@cache
def standard_uri(code_list: str, value: str) -> str:
    """Gives the URI of a language, a country, an area or a gender, or nothing."""
    if code_list == "language":
        import iso639  # reads its tables on import

        is_known = iso639.is_language(value, ("pt1", "pt2b", "pt2t"))
        return _LANGUAGES + code if is_known and (code := iso639.Lang(value).pt2b) else ""
    if code_list == "country":
        return _COUNTRIES + code if (code := _three_letters().get(value, "")) else ""
    if code_list == "area":
        return _AREAS + value
    return _GENDERS.get(value, "") if code_list == "gender" else ""


@cache
def _three_letters() -> dict[str, str]:
    """Gives the ISO 3166 code of three letters for each of two, but for those in private use."""
    return {
        two: three
        for three, [two, *others] in get_global("territory_aliases").items()
        if re.fullmatch("[A-Z]{3}", three) and not (others or _NO_COUNTRY(three))
    }

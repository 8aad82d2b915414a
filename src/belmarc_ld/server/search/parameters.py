"""Reads the parameters that the search routes share."""

import re

from flask import abort, request

from belmarc_ld.search.reader import Filters
from belmarc_ld.search.searching import LARGEST_PAGE
from belmarc_ld.server import context

FILTERS = ("type", "scheme", "lang", "from", "to", "under", "source")


def filters() -> Filters:
    """Reads the filters. A year that is not given is open."""
    mads_class, scheme, language, *years, under, source = (
        request.args.get(name, "").strip() for name in FILTERS
    )
    if not all(re.fullmatch(r"(-?[0-9]{1,4})?", year) for year in years):
        abort(400, "from and to must be years, such as 1911.")
    first, last = sorted((int(years[0] or -9999), int(years[1] or 9999)))
    span = (first, last) if any(years) else None
    return Filters(
        (mads_class,) if mads_class else (), scheme, language, span, under_base(under), source
    )


def under_base(text: str) -> str:
    """Moves an address at which the client sees this site under the base URL.

    What a reader copies from the browser has that address, which need not be the base.
    """
    address = context.address()
    if text.lstrip().startswith(address):
        return context.release().base + text.lstrip().removeprefix(address)
    return text


def number(name: str, default: int, most: int | None = None) -> int:
    """Reads a whole number. Empty counts as absent, as a form sends a field left alone."""
    text = request.args.get(name, "")
    if not text:
        return default
    if not (text.isascii() and text.isdigit() and len(text) < 1000):
        abort(400, f"{name} must be a whole number, 0 or more.")
    if most is not None and int(text) > most:
        abort(400, f"{name} may be {most} at most. Narrow the query, or use the dumps.")
    return int(text)


def limit(default: int) -> int:
    """Reads the size of a page, and cuts it to the largest that is given."""
    return min(number("limit", default), LARGEST_PAGE)

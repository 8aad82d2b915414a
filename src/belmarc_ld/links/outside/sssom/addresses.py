"""Spells outside URIs in one way, and tells to which source one belongs."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from belmarc_ld.mapping import outside_ids
from belmarc_ld.mapping.uris import web_address

_SITE = re.compile(r"[A-Za-z]+://(?:[^/?#@]*@)?(?:www\.)?([^/?#]*)")


class OutsideSource(NamedTuple):
    """Describes a registry that we know, or else a site."""

    name: str  # fit for a file name
    prefix: str  # of its URIs; for a site, of this one URI
    suffix: str = ""
    is_registry: bool = False


def outside_uri(text: str) -> str:
    """Returns the dataset's own URI for the concept or the thing that a web address names.

    A bad id, or any other text, gives nothing.
    """
    uri = outside_ids.canonical_uri(text) if web_address(text) else ""
    thing = outside_ids.thing_uri(uri)
    return thing if thing and _without_site_spelling(text) == _without_site_spelling(thing) else uri


def loose_address(uri: str) -> str:
    """Drops what differs between addresses of one id, so that a denial meets them all."""
    return _without_site_spelling(outside_ids.comparable_uri(uri))


def _without_site_spelling(uri: str) -> str:
    site = _SITE.match(uri)
    return site[1].lower() + unquote(uri[site.end() :]).removesuffix("/") if site else uri


def source_of(uri: str) -> OutsideSource:
    """Returns the source of a published URI."""
    if known := outside_ids.source_of(uri):
        return OutsideSource(known.key, known.prefix, known.suffix, True)
    site = _SITE.match(uri)
    start = uri[: site.end()] if site else ""
    folder = uri[len(start) :].partition("#")[0].rstrip("/")
    return OutsideSource(
        _site_name(site[1] if site else ""), start + folder[: folder.rfind("/") + 1]
    )


@lru_cache(maxsize=1024)
def _site_name(host: str) -> str:
    with suppress(UnicodeError):
        host = host.encode("idna").decode()
    return re.sub(r"[^a-z0-9.]+", "-", host.lower()).strip("-.") or "site"

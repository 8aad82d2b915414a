"""Spells the properties, prefixes and outside URIs that mappings have."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from belmarc_ld.mapping import outside_ids
from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.mapping.uris import web_address

SAME_AS = "owl:sameAs"
EXACT, CLOSE = "skos:exactMatch", "skos:closeMatch"
BROAD, NARROW, RELATED = "skos:broadMatch", "skos:narrowMatch", "skos:relatedMatch"

# Each property that can be published, with what it is when read from the other side.
INVERSES = {
    SAME_AS: SAME_AS,
    EXACT: EXACT,
    CLOSE: CLOSE,
    BROAD: NARROW,
    NARROW: BROAD,
    RELATED: RELATED,
}
IDENTITIES = (SAME_AS, EXACT)
IS_IDENTITY = f"property IN {IDENTITIES}"  # as SQL

# SSSOM lets a file use these without declaring them.
BUILT_IN_PREFIXES = {
    **{name: PREFIXES[name] for name in ("owl", "rdf", "rdfs", "skos", "xsd")},
    "linkml": "https://w3id.org/linkml/",
    "semapv": "https://w3id.org/semapv/vocab/",
    "sssom": "https://w3id.org/sssom/",
}

# A row for review has both marks. The first is our own column, which an SSSOM tool may discard.
ACCEPTED = "accepted"
NEEDS_REVIEW = "needs review"  # in the standard column curation_rule_text
DECISIONS = {
    **dict.fromkeys(("yes", "y", "true", "1", "так", "да", "истина", "ісціна"), True),
    **dict.fromkeys(("no", "n", "false", "0", "не", "нет", "ложь", "хлусня"), False),
}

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

"""Reads the ways in which people write the address of a heading, here or elsewhere."""

import re
from urllib.parse import unquote

from belmarc_ld.mapping.outside_ids import SOURCES, canonical_uri
from belmarc_ld.mapping.uris import AUTH, record_path
from belmarc_ld.store.index import Index
from belmarc_ld.store.minted_uris import Uris, without_scheme
from belmarc_ld.store.schema import IndexedHeading

_PREVIEW = re.compile(r"reconcile/preview\?id=([^&#]+)$").search
_HAS_HOST = re.compile(r"[\w-]+(\.[\w-]+)+(:\d+)?/\S+").fullmatch


def own_paths(text: str, uris: Uris) -> list[str]:
    """Lists the paths that a text may name: as an id, as its URI spells it, or as an address."""
    address = re.split(r"[?#]", text.strip("<>"))[0]
    if preview := _PREVIEW(text):
        address = f"doc/{unquote(preview[1])}.html"
    paths = [record_path(AUTH, library, text) for library in (*uris.naming.sources, "")]
    paths.append(uris.heading_named(f"doc/{text.removesuffix('#entity')}.html"))
    paths.append(uris.heading_in(address) or uris.heading_named(address.removeprefix("/")))
    return list(dict.fromkeys(filter(None, paths)))


def headings_named(index: Index, text: str) -> list[IndexedHeading]:
    """Lists the headings, in use or not, at the paths that a text may name."""
    return list(filter(None, map(index.heading_at, own_paths(text, index.uris))))


def outside_uris(text: str, source: str = "") -> list[str]:
    """Lists the URIs under which a release may have an outside id or address.

    `source` is the registry that a bare id belongs to. An address of a registry that we do not
    know is tried with either scheme, and with and without `www.` and a last slash.
    """
    text = text.strip("<>")
    uris = [canonical_uri(text, source)]
    if uris[0].startswith(SOURCES["orcid"].prefix):  # its numbers are ISNIs, and look the same
        uris.append(canonical_uri(uris[0].rpartition("/")[2], "isni"))
    if _HAS_HOST(rest := without_scheme(text)):
        uris += [text, canonical_uri(f"http://{rest}")]
        host, _, path = rest.partition("/")
        uris += [
            f"{scheme}://{www}{host.lower()}/{spelt}{slash}"
            for scheme in ("http", "https")
            for www in ("", "www.")
            for spelt in (path.removesuffix("/"), unquote(path).removesuffix("/"))
            for slash in ("", "/")
        ]
    return list(dict.fromkeys(filter(None, uris)))

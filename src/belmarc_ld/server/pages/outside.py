"""Lists a heading's addresses on other sites, each once: its matches, and its sources."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import unquote

from flask_babel import lazy_gettext

from belmarc_ld.mapping.outside_ids import SOURCES, identify, page_of
from belmarc_ld.mapping.rdf.framing import Node, values
from belmarc_ld.server.pages.facts import Facts
from belmarc_ld.store.tables import MappedRow

# By JSON-LD key, the title of a row. An address stands in the first row that has it.
_SAME = lazy_gettext("Elsewhere")
_TITLES = {
    "exactMatch": _SAME,
    "sameAs": _SAME,
    "closeMatch": lazy_gettext("Close matches elsewhere"),
    "broadMatch": lazy_gettext("Broader elsewhere"),
    "narrowMatch": lazy_gettext("Narrower elsewhere"),
    "relatedMatch": lazy_gettext("Related elsewhere"),
    "seeAlso": lazy_gettext("See also elsewhere"),
}
_SCHEME = re.compile(r"^https?://(www\.)?", re.IGNORECASE)


class OutsideMatch(NamedTuple):
    """Holds a URI elsewhere, with what the record or a file of mappings says of it."""

    address: str
    name: str  # the site and the id, or the address itself
    label: str
    mapping: MappedRow | None

    @property
    def page(self) -> str:
        """Gives the address for a reader, which may not be the URI."""
        return page_of(self.address)


class ShownSource(NamedTuple):
    """Holds a source that the record cites."""

    citation: str
    note: str
    found: bool
    address: str  # to which the citation itself leads
    further: list[tuple[str, str]]  # other addresses, each with its host


def matches(facts: Facts, mappings: Sequence[MappedRow]) -> dict[str, list[OutsideMatch]]:
    """Lists the heading's URIs elsewhere, under the title of each kind of match."""
    mapped = {one.uri: one for one in mappings}
    rows: dict[str, list[OutsideMatch]] = {}
    seen = set()
    for key, title in _TITLES.items():
        for value in values(facts.tree, key) + values(facts.entity, key):
            page = _bare(page_of(value.uri))
            if value.uri and not value.uri.startswith(facts.base) and page not in seen:
                seen.add(page)
                mapping = mapped.get(value.uri)
                label = mapping.label if mapping and mapping.label else facts.title_of(value.uri)
                match = OutsideMatch(value.uri, name_of(value.uri), label, mapping)
                rows.setdefault(str(title), []).append(match)
    return rows


def successors(facts: Facts) -> list[OutsideMatch]:
    """Lists the headings on other sites that replace a deleted one."""
    addresses = (one.uri for one in values(facts.tree, "isReplacedBy"))
    return [
        OutsideMatch(address, name_of(address), facts.title_of(address), None)
        for address in addresses
        if not address.startswith(facts.base)
    ]


def name_of(address: str) -> str:
    """Names an address by its registry and id, or else gives it without its scheme."""
    known = identify(address)
    if known and known.source and known.uri:
        source = SOURCES[known.source]
        return f"{source.name} {source.id_in(known.uri)}"
    return _bare(address)


def sources(tree: Node, listed: Sequence[str]) -> list[ShownSource]:
    """Lists the sources. One that is only an address is left out if that is listed already."""
    shown, seen = [], {_bare(page_of(address)) for address in listed}
    for node in tree.get("hasSource", ()):
        citation, note = node.get("citationSource", ""), node.get("citationNote", "")
        found = node.get("citationStatus") == "found"
        addresses = [page["id"] for page in node.get("seeAlso", ())]
        own = next((one for one in addresses if _bare(one) in unquote(citation)), "")
        if own and _bare(own) == _bare(citation) and _bare(own) in seen and found and not note:
            continue
        seen.add(_bare(own))
        further = [(one, _bare(one).partition("/")[0]) for one in addresses if one != own]
        shown.append(ShownSource(citation, note, found, own, further))
    return shown


def _bare(address: str) -> str:
    return unquote(_SCHEME.sub("", address)).rstrip("/")

"""Writes a record in the metadata formats that OAI-PMH offers."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from belmarc_ld.mapping.rdf.framing import Node, frame
from belmarc_ld.mapping.rdf.turtle import block
from belmarc_ld.store.documents import Document
from belmarc_ld.store.marcxml import to_marcxml

XSI = "http://www.w3.org/2001/XMLSchema-instance"
_DC = "http://purl.org/dc/elements/1.1/"
_OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
_OAI_DC_SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
# Each Dublin Core element, with the JSON-LD keys whose texts it takes.
_TEXTS = {
    "title": ("prefLabel", "label"),
    "subject": ("altLabel",),
    "description": ("scopeNote", "note", "historyNote"),
}
_XML_DECLARATION = re.compile(r"^<\?xml[^>]*\?>\s*")
_GENERAL_TYPES = ("skos:Concept", "madsrdf:Authority")


class MetadataFormat(NamedTuple):
    """Describes a format, and writes a record in it as one XML element."""

    schema: str
    namespace: str
    write: Callable[[Document], str]


def element(name: str, text: str, attributes: dict[str, str] | None = None) -> str:
    """Writes an element that holds text."""
    written = "".join(f" {key}={quoteattr(value)}" for key, value in (attributes or {}).items())
    return f"<{name}{written}>{escape(text)}</{name}>"


def _marcxml(document: Document) -> str:
    return _XML_DECLARATION.sub("", to_marcxml(document).decode(), count=1)


def _dublin_core(document: Document) -> str:
    node = frame(block(document.subject, document.own.statements()), document.uri)
    return (
        f'<oai_dc:dc xmlns:oai_dc="{_OAI_DC}" xmlns:dc="{_DC}" xmlns:xsi="{XSI}" '
        f'xsi:schemaLocation="{_OAI_DC} {_OAI_DC_SCHEMA}">'
        f"{''.join(_dc_elements(node))}</oai_dc:dc>"
    )


def _dc_elements(node: Node) -> Iterator[str]:
    for name, keys in _TEXTS.items():
        for language, texts in (pair for key in keys for pair in node.get(key, {}).items()):
            attributes = {} if language == "@none" else {"xml:lang": language}
            for text in [texts] if isinstance(texts, str) else texts:
                yield element(f"dc:{name}", text, attributes)
    for name in node.get("type", ()):
        if name not in _GENERAL_TYPES:
            yield element("dc:type", name.partition(":")[2])
    yield element("dc:identifier", node["id"])
    yield element("dc:identifier", node["identifier"])
    if "modified" in node:
        yield element("dc:date", node["modified"].partition("T")[0])


FORMATS = {
    "marcxml": MetadataFormat(
        "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
        "http://www.loc.gov/MARC21/slim",
        _marcxml,
    ),
    "oai_dc": MetadataFormat(_OAI_DC_SCHEMA, _OAI_DC, _dublin_core),
}

"""Packs and unpacks a resource's description as a release stores it, ready to serve."""

import json
from hashlib import blake2b
from typing import NamedTuple, Self

from isal import isal_zlib

from belmarc_ld.mapping.rdf.formats import literal_pairs, serialize_fragments
from belmarc_ld.mapping.rdf.framing import Node, frame
from belmarc_ld.mapping.rdf.turtle import block, pair_lines
from belmarc_ld.records.model import Record
from belmarc_ld.store.packing import record_from_json, to_json
from belmarc_ld.store.resources import Resource

_BETWEEN = "\x1e"  # which neither Turtle nor JSON text of ours can hold


class Document(NamedTuple):
    """Holds Turtle without its prefixes, in parts, so that a page need not read 20,000 links."""

    subject: str
    statements: str
    links: str = ""
    nodes: str = ""
    neighbours: str = ""  # from here on, triples that belong to other resources
    terms: str = ""
    marc: str = ""  # the public fields, as JSON

    @classmethod
    def of(cls, resource: Resource, neighbours: str, terms: str, record: Record | None) -> Self:
        """Makes the document of a resource. `record` holds its public fields alone."""
        own, links = resource.own, resource.links
        marc = to_json(record) if record else ""
        statements = own.statements("both"), links.statements("both")
        nodes = own.nodes("both") + links.common_nodes
        return cls(resource.subject, *statements, nodes, neighbours, terms, marc)

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        """Reads what `pack` wrote."""
        return cls._make(isal_zlib.decompress(packed).decode().split(_BETWEEN))

    def pack(self) -> bytes:
        """Compresses the document for the index."""
        return isal_zlib.compress(_BETWEEN.join(self).encode(), 1)

    def description(self) -> str:
        """Returns the triples that this resource adds to the dumps."""
        return block(self.subject, self.statements + self.links) + self.nodes

    def triples(self) -> set[bytes]:
        """Returns the description as lines of N-Triples."""
        lines = serialize_fragments(self.description(), ["ntriples"])["ntriples"]
        return set(lines.splitlines(keepends=True))

    def turtle(self) -> str:
        """Returns all that is served: the description, and the labels of what it mentions."""
        return self.description() + self.neighbours + self.terms

    def without_links(self) -> str:
        """Returns what the resource says of itself, without its links to other headings."""
        return block(self.subject, self.statements) + self.nodes + self.terms

    @property
    def uri(self) -> str:
        """Returns the URI of the resource."""
        return self.subject.strip("<>")

    def own_node(self) -> Node:
        """Returns `without_links` as a JSON-LD tree."""
        return frame(self.without_links(), self.uri)

    def retired(self) -> Self:
        """Keeps the labels: all that is still true of a cited heading or code that none cites."""
        labels = literal_pairs(block(self.subject, self.statements), "rdfs:label")
        return type(self)(self.subject, pair_lines(labels))

    def record(self) -> Record | None:
        """Returns the public fields of the MARC record, if the resource has one."""
        return record_from_json(*json.loads(self.marc)) if self.marc else None


class StoredDocument(NamedTuple):
    """Holds a document as the index has it."""

    document: Document
    packed: bytes
    listed: bool  # false once it has left the dumps and only its URI answers


def digest(description: str) -> bytes:
    """Hashes a description, so that a release can tell quickly that it has not changed."""
    return blake2b(description.encode(), digest_size=12).digest()

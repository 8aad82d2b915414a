"""Joins what a site stores of one resource into the document that is served."""

from functools import cached_property
from typing import TYPE_CHECKING

from belmarc_ld.mapping.rdf.formats import triples_of
from belmarc_ld.mapping.rdf.framing import Node, frame
from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.records.model import Record
from belmarc_ld.store.code_resources import CodeResources
from belmarc_ld.store.packing import read_record_json, unpack_description
from belmarc_ld.store.resources import Resource, surroundings
from belmarc_ld.store.uris import Uris

if TYPE_CHECKING:
    from belmarc_ld.store.index import Index


class Document:
    """Gives a resource as Turtle without its prefixes.

    Its links are read only when they are asked for, since a page need not read 20,000 of them.
    """

    def __init__(self, index: "Index", path: str, listed: int, packed: bytes) -> None:
        self._index, self.path, self.listed, self.packed = index, path, bool(listed), packed
        self.uri = index.uris.of(path)
        self.subject = f"<{self.uri}>"

    @cached_property
    def own(self) -> Description:
        """Gives what the resource says of itself."""
        return unpack_description(self.packed)

    @cached_property
    def resource(self) -> Resource:
        """Gives the resource with its links."""
        linked = self._index.resources("h.path = ?", self.path)
        return next(linked, None) or Resource(self.path, self.subject, self.own)

    def triples(self) -> set[bytes]:
        """Returns what the resource adds to the graph, as lines of N-Triples."""
        return triples_of(self.resource.turtle()) if self.listed else set()

    @cached_property
    def turtle(self) -> str:
        """Gives all that is served: the description, and the labels of what it mentions."""
        return served_turtle(self.resource, self._index.codes, self._index.uris)

    def without_links(self) -> str:
        """Returns what the resource says of itself, without its links to other headings."""
        turtle = Resource(self.path, self.subject, self.own).turtle()
        return turtle + _terms(self.own, self._index.codes)

    def own_node(self) -> Node:
        """Returns `without_links` as a JSON-LD tree."""
        return frame(self.without_links(), self.uri)

    def record(self) -> Record | None:
        """Returns the public fields of the MARC record, if the resource has one."""
        return public_record(self.own)


def served_turtle(one: Resource, codes: CodeResources, uris: Uris) -> str:
    """Writes a resource with the labels of all that it mentions."""
    return one.turtle() + surroundings(one, uris) + _terms(one.own, codes)


def _terms(own: Description, codes: CodeResources) -> str:
    return "".join(map(codes.label_triples, own.mentioned()))


def public_record(description: Description) -> Record | None:
    """Returns the public fields of the MARC record that a description was made from."""
    return read_record_json(description.marc) if description.marc else None

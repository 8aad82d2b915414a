"""Joins what a site stores of one resource into the document that is served."""

from collections.abc import Callable
from functools import cached_property

from belmarc_ld.mapping.rdf.formats import triples_of
from belmarc_ld.mapping.rdf.framing import Node, frame
from belmarc_ld.mapping.rdf.turtle import Description, block
from belmarc_ld.records.model import Record
from belmarc_ld.store.code_resources import CodeResources
from belmarc_ld.store.packing import read_record_json, unpack_description
from belmarc_ld.store.resources import Resource, surroundings
from belmarc_ld.store.schema import DocumentRow
from belmarc_ld.store.uris import Uris


class Document:
    """Gives a resource as Turtle without its prefixes.

    Its links are read only when they are asked for, since a page need not read 20,000 of them.
    """

    def __init__(
        self,
        row: DocumentRow,
        codes: CodeResources,
        uris: Uris,
        linked: Callable[[], Resource | None],
    ) -> None:
        self.path, self.listed, self.packed = row.path, bool(row.listed), row.packed
        self.uri = uris.of(row.path)
        self.subject = f"<{self.uri}>"
        self._codes, self._uris, self._linked = codes, uris, linked

    @cached_property
    def own(self) -> Description:
        """Gives what the resource says of itself."""
        return unpack_description(self.packed)

    @cached_property
    def resource(self) -> Resource:
        """Gives the resource with its links."""
        return self._linked() or Resource(self.path, self.subject, self.own)

    def triples(self) -> set[bytes]:
        """Returns what the resource adds to the graph, as lines of N-Triples."""
        return triples_of(self.resource.turtle()) if self.listed else set()

    @cached_property
    def turtle(self) -> str:
        """Gives all that is served: the description, and the labels of what it mentions."""
        return served_turtle(self.resource, self._codes, self._uris)

    def without_links(self) -> str:
        """Returns what the resource says of itself, without its links to other headings."""
        return (
            block(self.subject, self.own.statements())
            + self.own.nodes()
            + _terms(self.own, self._codes)
        )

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

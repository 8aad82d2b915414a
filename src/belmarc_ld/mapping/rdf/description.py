"""Holds what is said of one resource, in a form that is cheap to store, join and write."""

import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from belmarc_ld.mapping.rdf.turtle import Pair, pair_lines

_LITERAL_OR_NODE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|<[^<>#]*#')


class Description(NamedTuple):
    """Holds as Turtle what is said of a resource, by vocabulary, and what is said of its nodes."""

    skos: str = ""  # these three have a line for each statement, to stand under the subject
    mads: str = ""
    common: str = ""
    mads_nodes: str = ""
    common_nodes: str = ""
    terms: str = ""  # the paths of the schemes, classes and codes that it mentions, with blanks
    mads_terms: str = ""
    marc: str = ""  # the public fields of its record, as JSON

    @classmethod
    def of(
        cls,
        *,
        skos: Iterable[Pair] = (),
        mads: Iterable[Pair] = (),
        common: Iterable[Pair] = (),
        mads_nodes: str = "",
        common_nodes: str = "",
        terms: Iterable[str] = (),
        mads_terms: Iterable[str] = (),
    ) -> Self:
        """Makes a description, in which each statement and each term stands once."""
        return cls(
            pair_lines(dict.fromkeys(skos)),
            pair_lines(dict.fromkeys(mads)),
            pair_lines(dict.fromkeys(common)),
            mads_nodes,
            common_nodes,
            "".join([f"{path} " for path in dict.fromkeys(terms)]),
            "".join([f"{path} " for path in dict.fromkeys(mads_terms)]),
        )

    def statements(self, vocabulary: str = "both") -> str:
        """Gives the statements about the resource itself, in the order of publication."""
        skos = self.skos if vocabulary != "mads" else ""
        return skos + (self.mads if vocabulary != "skos" else "") + self.common

    def nodes(self, vocabulary: str = "both") -> str:
        """Gives the Turtle about the resource's entity, variants, sources and lists."""
        return (self.mads_nodes if vocabulary != "skos" else "") + self.common_nodes

    def mentioned(self, vocabulary: str = "both") -> list[str]:
        """Lists the paths of the schemes, classes and codes that it mentions, each once."""
        paths = self.terms + (self.mads_terms if vocabulary != "skos" else "")
        return list(dict.fromkeys(paths.split()))

    def pairs(self, vocabulary: str = "both") -> list[Pair]:
        """Splits the statements into their predicates and objects."""
        parts = [line[2:].partition(" ") for line in self.statements(vocabulary).split(" ;\n")]
        return [(name, value) for name, _, value in parts if name]

    def objects(self, predicate: str) -> list[str]:
        """Gives a property's values. Of preferred labels, the record's own heading is first."""
        return [value for name, value in self.pairs() if name == predicate]

    def union(self, other: Self) -> Self:
        """Adds what another description says of the same resource."""
        return type(self)(*map(str.__add__, self, other))

    def with_uri(self, old: str, new: str) -> Self:
        """Gives the description with its nodes under another URI. A literal is left as it is."""

        def renamed(found: re.Match[str]) -> str:
            return f"<{new}#" if found[0] == f"<{old}#" else found[0]

        turtle = zip(self._fields, self[:5], strict=False)
        return self._replace(**{name: _LITERAL_OR_NODE.sub(renamed, text) for name, text in turtle})

    def with_term_renamed(self, old: str, new: str) -> Self:
        """Gives the description with one scheme, class or code in place of another."""
        skos, mads, common = (lines.replace(f"/{old}> ;\n", f"/{new}> ;\n") for lines in self[:3])
        terms = "".join([f"{new if term == old else term} " for term in self.terms.split()])
        return self._replace(skos=skos, mads=mads, common=common, terms=terms)

"""Writes and holds Turtle as text, which is much quicker than a graph and is what is served."""

import re
from collections.abc import Iterable
from hashlib import blake2b
from typing import NamedTuple, Self

Pair = tuple[str, str]  # a predicate and one object, each a Turtle term

PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "madsrdf": "http://www.loc.gov/mads/rdf/v1#",
    "ri": "http://id.loc.gov/ontologies/RecordInfo#",
    "dct": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "schema": "http://schema.org/",
    "geo": "http://www.opengis.net/ont/geosparql#",
    "dcat": "http://www.w3.org/ns/dcat#",
    "rdaa": "http://rdaregistry.info/Elements/a/",
}
HEADER = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in PREFIXES.items()) + "\n"

_LITERAL_OR_NODE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|<[^<>#]*#')


def expand(name: str) -> str:
    """Gives the IRI of a prefixed name; a full IRI stays as it is."""
    prefix, _, local = name.partition(":")
    return PREFIXES[prefix] + local if prefix in PREFIXES else name


def compact(iri: str) -> str:
    """Gives the prefixed name of an IRI, or the IRI itself if none of our prefixes fits."""
    names = (f"{p}:{iri[len(ns) :]}" for p, ns in PREFIXES.items() if iri.startswith(ns))
    return next(names, iri)


def literal(text: str, language: str = "") -> str:
    """Quotes a text that has been through `plain`, and so has no line break or control code."""
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{text}"@{language}' if language else f'"{text}"'


def typed_literal(text: str, datatype: str) -> str:
    """Quotes a text with its datatype, which is a prefixed name or a full IRI."""
    return f"{literal(text)}^^{datatype if expand(datatype) != datatype else f'<{datatype}>'}"


def language_of(term: str) -> str:
    """Gives the language tag of a literal that `literal` wrote; empty if it has none."""
    suffix = term.rpartition('"')[2]
    return suffix[1:] if suffix.startswith("@") else ""


def pair_lines(pairs: Iterable[Pair]) -> str:
    """Writes statements as they stand under their subject."""
    return "".join([f"  {name} {value} ;\n" for name, value in pairs])


def lines(statements: list[str]) -> str:
    """Writes statements, each a predicate and one object in one text, under their subject."""
    return "  " + " ;\n  ".join(statements) + " ;\n" if statements else ""


def block(subject: str, text: str) -> str:
    """Writes a subject with its lines; nothing if it has none."""
    return f"{subject}\n{text}.\n" if text else ""


def fingerprint(text: str, size: int = 6) -> str:
    """Gives a short hash, by which a node is named after its content."""
    return blake2b(text.encode(), digest_size=size).hexdigest()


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

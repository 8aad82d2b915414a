"""Writes Turtle as text, which is many times quicker than a graph and is what is served."""

from collections.abc import Iterable
from hashlib import blake2b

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

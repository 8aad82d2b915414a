"""Writes the RDF formats in fragments, so that several workers can make one file."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import pyoxigraph
from pyoxigraph import Literal, Quad, RdfFormat

from belmarc_ld.mapping.rdf.turtle import HEADER, PREFIXES, expand


class Format(NamedTuple):
    """Describes an RDF format, with what stands around and between its fragments."""

    extension: str
    media_type: str
    title: str
    engine: RdfFormat
    head: bytes = b""
    separator: bytes = b""
    foot: bytes = b""


def _xml_head() -> bytes:
    sample = pyoxigraph.parse("<a:s> <a:p> <a:o> .", RdfFormat.N_TRIPLES)
    whole = pyoxigraph.serialize(sample, format=RdfFormat.RDF_XML, prefixes=PREFIXES) or b""
    return whole[: whole.index(b">", whole.index(b"<rdf:RDF")) + 1]


FORMATS = {
    "turtle": Format("ttl", "text/turtle", "Turtle", RdfFormat.TURTLE, HEADER.encode()),
    "ntriples": Format("nt", "application/n-triples", "N-Triples", RdfFormat.N_TRIPLES),
    "jsonld": Format(
        "jsonld", "application/ld+json", "JSON-LD", RdfFormat.JSON_LD, b"[", b",\n", b"]\n"
    ),
    "rdfxml": Format(
        "rdf",
        "application/rdf+xml",
        "RDF/XML",
        RdfFormat.RDF_XML,
        _xml_head(),
        b"",
        b"\n</rdf:RDF>\n",
    ),
}

# We write each statement as a predicate and one object, with no list and no nested node.
_STATEMENT = re.compile(r' (?:a (\S++)|(\S++) (?:"(?:[^"\\]++|\\.)*+")?+\S*+) [;.](?=\s)')
# Oxigraph writes rdf:type as any other property, where JSON-LD has a keyword.
_JSON_TYPES = re.compile(rb'"%s":\[([^\]]*)\]' % re.escape(expand("rdf:type")).encode())
_HAS_SCRIPT = re.compile(r'"@[a-z]{2,3}-[A-Z]').search
# Oxigraph writes be-latn for be-Latn. Quotes within text are escaped, so only tags can match.
_SCRIPT_IN = {
    "ntriples": re.compile(rb'("@[a-z]{2,3}-)([a-z]{4})(?= \.\n)'),
    "jsonld": re.compile(rb'(\{"@language":"[a-z]{2,3}-)([a-z]{4})(?=")'),
    "rdfxml": re.compile(rb'( xml:lang="[a-z]{2,3}-)([a-z]{4})(?=")'),
}


def parse(turtle: str) -> Iterable[Quad]:
    """Parses our own Turtle leniently, since its IRIs were checked when they were made."""
    return pyoxigraph.parse(HEADER + turtle, RdfFormat.TURTLE, lenient=True)


def language_of_term(term: Literal) -> str:
    """Gives a parsed literal's language tag, with the capital that Oxigraph takes from a script."""
    language, *rest = (term.language or "").split("-")
    return "-".join([language, *(part.title() if len(part) == 4 else part for part in rest)])


def serialize_fragments(turtle: str, names: Iterable[str]) -> dict[str, bytes]:
    """Turns Turtle without its prefixes into each named format, without its head and foot."""
    out = dict.fromkeys(names, b"")
    others = [name for name in out if name != "turtle"]
    quads = list(parse(turtle)) if len(others) > 1 else parse(turtle)
    if "turtle" in out:
        out["turtle"] = turtle.encode()
    for name in others if turtle else ():
        form = FORMATS[name]
        prefixes = PREFIXES if name == "rdfxml" else None
        whole = pyoxigraph.serialize(quads, format=form.engine, prefixes=prefixes) or b""
        out[name] = whole[len(form.head) : len(whole) - len(form.foot.removesuffix(b"\n"))]
        if name == "jsonld":
            out[name] = _JSON_TYPES.sub(_as_json_types, out[name])
        if _HAS_SCRIPT(turtle):
            out[name] = _SCRIPT_IN[name].sub(lambda tag: tag[1] + tag[2].title(), out[name])
    return out


def _as_json_types(found: re.Match[bytes]) -> bytes:
    return b'"@type":[%s]' % found[1].replace(b'{"@id":', b"").replace(b"}", b"")


def triples_of(turtle: str) -> set[bytes]:
    """Turns Turtle without its prefixes into lines of N-Triples."""
    return set(serialize_fragments(turtle, ["ntriples"])["ntriples"].splitlines(keepends=True))


def count_statements(turtle: str) -> Counter[tuple[str, str]]:
    """Counts the triples of our own Turtle by ("", property), and its types by (class, "")."""
    return Counter(_STATEMENT.findall(turtle))


def document(turtle: str, name: str) -> bytes:
    """Turns Turtle without its prefixes into a whole document in the named format."""
    body = turtle.encode() if name == "turtle" else serialize_fragments(turtle, [name])[name]
    return FORMATS[name].head + body + FORMATS[name].foot

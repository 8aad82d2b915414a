"""Writes the SPARQL 1.1 service description of a site's endpoint."""

import pyoxigraph as ox

from belmarc_ld.sparql.formats import GRAPH_FORMATS, RESULT_FORMATS
from belmarc_ld.sparql.text_query import TEXT_QUERY

_FORMATS = "http://www.w3.org/ns/formats/"
_PREFIXES = {
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "void": "http://rdfs.org/ns/void#",
}


def service_description(
    endpoint: str, base: str, triple_count: int, media_type: str, *, federates: bool
) -> bytes:
    """Describes the endpoint in the RDF syntax that `media_type` names."""
    try:
        service = ox.NamedNode(endpoint)
    except ValueError:  # it is made from the client's Host header
        service = ox.NamedNode(base + "sparql")
    formats = ", ".join(f"<{_FORMATS}{one.w3c_name}>" for one in RESULT_FORMATS + GRAPH_FORMATS)
    turtle = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in _PREFIXES.items())
    turtle += f"""
        {service} a sd:Service ;
            sd:endpoint {service} ;
            sd:supportedLanguage sd:SPARQL11Query ;
            sd:resultFormat {formats} ;
            {"sd:feature sd:BasicFederatedQuery ;" if federates else ""}
            sd:propertyFeature <{TEXT_QUERY}> ;
            sd:defaultDataset _:dataset .
        _:dataset a sd:Dataset ; sd:defaultGraph _:graph ; sd:namedGraph _:named .
        _:named a sd:NamedGraph ; sd:name <{base}> ; sd:graph _:graph .
        _:graph a sd:Graph, void:Dataset ;
            void:triples {triple_count} ;
            void:uriSpace {ox.Literal(base)} .
    """
    syntax = ox.RdfFormat.from_media_type(media_type)
    prefixes = None if syntax == ox.RdfFormat.JSON_LD else _PREFIXES
    quads = ox.parse(turtle, ox.RdfFormat.TURTLE)
    return ox.serialize(quads, format=syntax, prefixes=prefixes) or b""

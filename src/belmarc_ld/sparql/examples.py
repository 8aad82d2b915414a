"""Offers queries to start from. None names a heading, so each works on any library's site.

None reads a whole class of headings either, so each is quick on a national file too.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from textwrap import dedent

from belmarc_ld.links.outside.urls import service_name
from belmarc_ld.sparql.syntax import declarations
from belmarc_ld.translations import Message


@dataclass(frozen=True)
class ExampleQuery:
    """Holds one example of the query page."""

    key: str
    titles: Mapping[str, str]  # by language: be, ru and en
    query: str
    federated: bool  # it runs only where its endpoint is allowed


def examples(base: str, services: Sequence[str] = ()) -> list[ExampleQuery]:
    """Writes the examples for the site at `base`. The federated one calls the first service."""
    shown = (url for url in services if url == service_name(url))  # the others may hold a key
    peer = next(shown, "https://library.example/sparql")
    found = []
    for key, (title, text) in _EXAMPLES.items():
        body = dedent(text).strip().replace("%BASE%", base).replace("%PEER%", peer)
        prologue = declarations(re.findall(r"\b([a-z]+):[A-Za-z]", body))
        query = f"{prologue}\n{body}\n"
        found.append(ExampleQuery(key, title.translations(), query, federated="%PEER%" in text))
    return found


_EXAMPLES = {
    "types": (
        Message("query example", "Headings by type, in a sample"),
        """
        SELECT ?type (COUNT(*) AS ?headings) WHERE {
          # Without this LIMIT it counts all headings, which is slow in a large file.
          { SELECT ?heading WHERE { ?heading a madsrdf:Authority } LIMIT 2000 }
          ?heading a ?type .
          FILTER (?type NOT IN (madsrdf:Authority, skos:Concept))
        }
        GROUP BY ?type
        ORDER BY DESC(?headings) ?type
        """,
    ),
    "word": (
        Message("query example", "Find headings by words"),
        """
        SELECT ?heading ?label ?found ?score WHERE {
          # The beginning of a word is enough, and so is another spelling.
          (?heading ?score ?found) text:query ("беларус" 100) .
          ?heading skos:prefLabel ?label .
        }
        ORDER BY DESC(?score) ?label
        """,
    ),
    "subtree": (
        Message("query example", "A subtree"),
        """
        SELECT DISTINCT ?top ?heading ?label WHERE {
          # Some topics that have grandchildren; or put VALUES ?root { <…> } here.
          {
            SELECT DISTINCT ?root WHERE {
              ?root skos:narrower ?child ; a madsrdf:Topic .
              ?child skos:narrower [] .
            }
            LIMIT 3
          }
          ?root skos:prefLabel ?top ; skos:narrower+ ?heading .
          ?heading skos:prefLabel ?label .
        }
        ORDER BY ?top ?label
        LIMIT 1000
        """,
    ),
    "languages": (
        Message("query example", "Both languages of a heading"),
        """
        SELECT ?heading ?belarusian ?parallel ?russian WHERE {
          ?heading skos:exactMatch ?parallel ; skos:prefLabel ?belarusian .
          ?parallel skos:prefLabel ?russian .
          FILTER (LANG(?belarusian) = "be" && LANG(?russian) = "ru")
        }
        LIMIT 100
        """,
    ),
    "earlier-names": (
        Message("query example", "Organisations' earlier names"),
        """
        SELECT DISTINCT ?organisation ?name ?earlier ?earlierName WHERE {
          {
            SELECT DISTINCT ?organisation WHERE {
              ?organisation madsrdf:hasEarlierEstablishedForm [] ; a madsrdf:CorporateName .
              FILTER NOT EXISTS { ?organisation madsrdf:hasLaterEstablishedForm [] }
            }
            LIMIT 50
          }
          ?organisation madsrdf:hasEarlierEstablishedForm+ ?earlier ; skos:prefLabel ?name .
          ?earlier skos:prefLabel ?earlierName .
        }
        ORDER BY ?name ?earlierName
        """,
    ),
    "variants": (
        Message("query example", "Headings with the most variants, in a sample"),
        """
        SELECT ?heading ?label (GROUP_CONCAT(STR(?variant); SEPARATOR = " | ") AS ?variants) WHERE {
          { SELECT DISTINCT ?heading WHERE { ?heading skos:altLabel [] } LIMIT 1000 }
          ?heading skos:prefLabel ?label ; skos:altLabel ?variant .
        }
        GROUP BY ?heading ?label
        ORDER BY DESC(COUNT(?variant)) ?label
        LIMIT 50
        """,
    ),
    "people": (
        Message("query example", "People born in the 19th century"),
        """
        SELECT ?heading ?name ?born ?died WHERE {
          {
            SELECT ?person ?born WHERE {
              ?person schema:birthDate ?born .
              FILTER (STR(?born) > "1800" && STR(?born) <= "1900")
            }
            LIMIT 100
          }
          ?heading foaf:focus ?person ; skos:prefLabel ?name .
          OPTIONAL { ?person schema:deathDate ?died }
        }
        ORDER BY STR(?born) ?name
        """,
    ),
    "born-in": (
        Message("query example", "Who was born in this place"),
        """
        SELECT ?town ?heading ?name WHERE {
          # Or put VALUES ?found { <…> } here.
          ?found text:query ("Полацк" 10) .
          ?found foaf:focus ?place ; skos:prefLabel ?town .
          ?person schema:birthPlace ?place .
          ?heading foaf:focus ?person ; skos:prefLabel ?name .
        }
        LIMIT 100
        """,
    ),
    "meetings": (
        Message("query example", "Meetings held in a year"),
        """
        SELECT ?heading ?name ?number ?place WHERE {
          ?meeting schema:startDate "2013"^^xsd:gYear .
          ?heading foaf:focus ?meeting ; skos:prefLabel ?name .
          OPTIONAL { ?meeting rdaa:P50019 ?number }
          OPTIONAL { ?meeting schema:location ?place }
        }
        LIMIT 100
        """,
    ),
    "authors": (
        Message("query example", "Who wrote this work"),
        """
        SELECT ?work ?title ?author ?name WHERE {
          # Some works; or put VALUES ?work { <…> } in place of the inner SELECT.
          { SELECT ?work WHERE { ?work dct:creator [] } LIMIT 100 }
          ?work dct:creator ?author ; dct:title|skos:prefLabel ?title .
          ?author skos:prefLabel ?name .
        }
        """,
    ),
    "places": (
        Message("query example", "Places with coordinates"),
        """
        SELECT ?heading ?name ?coordinates WHERE {
          ?heading foaf:focus/geo:hasGeometry/geo:asWKT ?coordinates ; skos:prefLabel ?name .
        }
        LIMIT 100
        """,
    ),
    "replaced": (
        Message("query example", "Deleted headings and what to use instead"),
        """
        SELECT ?deleted ?label ?successor ?useInstead WHERE {
          ?deleted a madsrdf:DeprecatedAuthority ; skos:prefLabel ?label .
          OPTIONAL { ?deleted dct:isReplacedBy ?successor . ?successor skos:prefLabel ?useInstead }
        }
        LIMIT 100
        """,
    ),
    "describe": (
        Message("query example", "Everything about one heading"),
        """
        DESCRIBE ?heading WHERE {
          ?heading a madsrdf:PersonalName ; madsrdf:hasVariant [] ; madsrdf:hasSource [] .
        }
        LIMIT 1
        """,
    ),
    "thesaurus": (
        Message("query example", "Genres as a SKOS thesaurus"),
        """
        CONSTRUCT { ?genre a skos:Concept ; ?property ?value } WHERE {
          { SELECT ?genre WHERE { ?genre a madsrdf:GenreForm, madsrdf:Authority } LIMIT 200 }
          ?genre ?property ?value .
          FILTER (?property IN (skos:prefLabel, skos:altLabel, skos:broader, skos:exactMatch))
        }
        """,
    ),
    "federated": (
        Message("query example", "The same places at another library"),
        """
        SELECT ?name ?ours ?theirs WHERE {
          {
            SELECT ?ours ?name WHERE {
              ?ours a madsrdf:Geographic ; skos:prefLabel ?name .
              FILTER STRSTARTS(STR(?ours), "%BASE%")
            }
            LIMIT 250
          }
          # The names found above are sent with the pattern.
          # This site calls only the endpoints that it was given with --allow-service.
          SERVICE <%PEER%> {
            ?theirs a madsrdf:Geographic ; skos:prefLabel ?name .
          }
        }
        LIMIT 100
        """,
    ),
}

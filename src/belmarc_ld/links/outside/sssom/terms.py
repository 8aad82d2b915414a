"""Names the properties, prefixes and columns that the reader and the writer of SSSOM share."""

from belmarc_ld.mapping.rdf.turtle import PREFIXES

SAME_AS = "owl:sameAs"
EXACT, CLOSE = "skos:exactMatch", "skos:closeMatch"
BROAD, NARROW, RELATED = "skos:broadMatch", "skos:narrowMatch", "skos:relatedMatch"

# Each property that can be published, with what it is when read from the other side.
INVERSES = {
    SAME_AS: SAME_AS,
    EXACT: EXACT,
    CLOSE: CLOSE,
    BROAD: NARROW,
    NARROW: BROAD,
    RELATED: RELATED,
}
IDENTITIES = (SAME_AS, EXACT)
IS_IDENTITY = f"property IN {IDENTITIES}"  # as SQL

# SSSOM lets a file use these without declaring them.
BUILT_IN_PREFIXES = {
    **{name: PREFIXES[name] for name in ("owl", "rdf", "rdfs", "skos", "xsd")},
    "linkml": "https://w3id.org/linkml/",
    "semapv": "https://w3id.org/semapv/vocab/",
    "sssom": "https://w3id.org/sssom/",
}

# A row for review has both marks. The first is our own column, which an SSSOM tool may discard.
ACCEPTED = "accepted"
NEEDS_REVIEW = "needs review"  # in the standard column curation_rule_text
DECISIONS = {
    **dict.fromkeys(("yes", "y", "true", "1", "так", "да", "истина", "ісціна"), True),
    **dict.fromkeys(("no", "n", "false", "0", "не", "нет", "ложь", "хлусня"), False),
}

"""Each code of a country that the rules accept has a name."""

from rdflib import RDFS, Literal, URIRef

from belmarc_ld.shapes.rules.authority.tables import OTHER_COUNTRIES
from tests.examples import BASE, graph_of, record


def test_former_countries_have_names():
    former = sorted(OTHER_COUNTRIES - {"XX", "ZZ"})
    graph = graph_of(record("1", *(f"102 ##$a{code}" for code in former), "210 02$aЗавод"))
    names = {c: set(graph.objects(URIRef(f"{BASE}code/country/{c}"), RDFS.label)) for c in former}
    assert Literal("Soviet Union", "en") in names["SU"]
    assert all("en" in {name.language for name in one} for one in names.values())

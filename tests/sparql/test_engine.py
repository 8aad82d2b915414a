"""What queries mean here: mistakes, updates, datasets and DESCRIBE."""

import pyoxigraph as ox
import pytest

from belmarc_ld.sparql.errors import ForbiddenQueryError, MalformedQueryError
from belmarc_ld.sparql.job import QueryJob
from tests.sparql.asking import BASE, ask, graph, published

MINSK = """
    <auth/1> <label> "Мінск" ; <variant> <auth/1#variant> ; <focus> <auth/1#entity> ;
        <elements> ( [ <value> "Мінск" ] ) ; <broader> <auth/10> ; <seeAlso> <auth/10#entity> .
    <auth/1#variant> <elements> ( [ <value> "Менск" ] [ <value> "горад" ] ) .
    <auth/1#entity> <geometry> <auth/1#geometry> ; <of> <auth/1> .
    <auth/1#geometry> <wkt> "POINT(27 53)" .
"""
BELARUS = """
    <auth/10> <label> "Беларусь" ; <narrower> <auth/1> ; <focus> <auth/10#entity> .
    <auth/10#entity> <name> "Беларусь" .
"""


@pytest.fixture(scope="module")
def places(tmp_path_factory):
    return published(tmp_path_factory.mktemp("places"), MINSK + BELARUS)


@pytest.fixture(scope="module")
def labels(tmp_path_factory):
    return published(tmp_path_factory.mktemp("labels"), '<a> <label> "Мінск"@be, "Minsk"@be-Latn .')


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("DESCRIBE <auth/1>", MINSK),
        ("PREFIX a: <auth/> describe a:1 a:10", MINSK + BELARUS),
        ("PREFIXa:<auth/>DESCRIBEa:10", BELARUS),
        ("BASE <auth/> DESCRIBE <10> # the country", BELARUS),
        ("DESCRIBE ?x WHERE { ?x <label> 'Мінск' }", MINSK),
        ("DESCRIBE $x <auth/10> { ?x <broader> ?y }", MINSK + BELARUS),
        ("DESCRIBE * { ?x <label> ?label } ORDER BY ?label LIMIT 1", BELARUS),
        ("DESCRIBE ?x VALUES ?x { <auth/10> 1 }", BELARUS),
        ("DESCRIBE ?x FROM <> { ?x <narrower> [] }", BELARUS),
        ("DESCRIBE <auth/1> FROM <other>", ""),
        ("DESCRIBE <auth/2> ?unbound", ""),
    ],
)
def test_describe_gives_a_heading_with_its_own_parts_only(pool, places, query, expected):
    answer = pool.run(QueryJob(query, places, "application/n-triples"))
    assert graph(answer) == graph(expected, ox.RdfFormat.TURTLE)
    assert len(answer.splitlines()) == len(graph(answer))


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT * {\n  'ўў' ?p }", "line 2, column 1[01]"),
        ("SELECT * {\n  ?service ?p }", "line 2, column 1[56]"),
        ("DESCRIBE ?x {\n\n ?x }", "line 3"),
        (
            "SELECT * {\n?s skos:prefLabel ?o }",
            "line 2, column 4: the prefix skos: is not declared",
        ),
        ("SELECT ?x {} GROUP BY ?y", r"\?x .* must be in GROUP BY"),
        ("", "line 1, column 1"),
        (r"ASK { <\UFFFFFFFF> ?p ?o } FROM <\UFFFFFFFF>", "syntax error"),
        ("ASK { FILTER (<a:f>(1)) }", "<a:f> is not supported"),
        ("ASK { \ud800 }", "UTF-8"),
    ],
)
def test_a_mistake_is_one_short_line_that_says_where(pool, small, query, message):
    with pytest.raises(MalformedQueryError, match=message) as caught:
        ask(pool, small, query)
    assert len(str(caught.value)) < 200
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "update",
    ["CLEAR ALL", "PREFIX a: <a:> # SELECT\ninsert data { a:s a:p 1 }", "DELETE WHERE {?s ?p ?o}"],
)
def test_updates_are_refused(pool, small, update):
    with pytest.raises(ForbiddenQueryError, match="read-only"):
        ask(pool, small, update)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?o { GRAPH <> { <auth/1> ?p ?o } }", [("Мінск",)]),
        ("SELECT ?g ?o { GRAPH ?g { <auth/1> ?p ?o } }", [(BASE, "Мінск")]),
        ("SELECT ?o FROM NAMED <> { GRAPH <> { <auth/1> ?p ?o } }", [("Мінск",)]),
        ("SELECT ?g ?o FROM NAMED <> { GRAPH ?g {} OPTIONAL { ?s ?p ?o } }", [(BASE, None)]),
        (
            "SELECT ?o FROM <> FROM NAMED <> { ?s ?p 'Мінск'@be GRAPH <> { ?s ?p ?o } }",
            [("Мінск",)],
        ),
        ("SELECT ?o { GRAPH <other> { ?s ?p ?o } }", []),
        ("SELECT ?o FROM <> { GRAPH <> { ?s ?p ?o } }", []),
        ("SELECT ?o FROM NAMED <other> { GRAPH ?g { ?s ?p ?o } }", []),
        (
            "SELECT ?o { <auth/1> ?p ?l OPTIONAL { GRAPH <> { ?s ?p ?o FILTER BOUND(?l) } } }",
            [(None,)],
        ),
    ],
)
def test_the_release_is_also_a_named_graph(pool, small, query, expected):
    assert ask(pool, small, query) == expected


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ('LANG(?l) = "be-Latn"', ["Minsk"]),
        ('lang(?l)="be-latn"', ["Minsk"]),
        ("'be-Latn' = LANG(?l)", ["Minsk"]),
        ('LANG(?l) != "be-Latn"', ["Мінск"]),
        ('"be-Latn" != LANG(?l) && true', ["Мінск"]),
        ('LANG(?l) IN ("ru", "be-Latn")', ["Minsk"]),
        ('LANG(?l) NOT IN ("be-Latn")', ["Мінск"]),
        ("LANG(?l) = ?tag", ["Minsk"]),
        ('(LANG(?l)) = "be-Latn"', ["Minsk"]),
        ('"be-Latn" = STR((LANG(?l)))', ["Minsk"]),
        ('UCASE(LANG(?l)) = "Be"', []),
        ("LANG(?l) != ?s", ["Minsk", "Мінск"]),
        ('LANG(?l) = "be" && STR(?l) != "be-Latn" && ?tag = "be-Latn"', ["Мінск"]),
    ],
)
def test_a_language_is_compared_as_it_is_published(pool, labels, test, expected):
    query = f"SELECT ?l {{ VALUES ?tag {{ 'be-Latn' }} ?s ?p ?l FILTER ({test}) }} ORDER BY STR(?l)"
    assert [label for (label,) in ask(pool, labels, query)] == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?s ?p ?l BIND (LANG(?l) AS ?t) FILTER (?t = 'be-Latn')", ["Minsk"]),
        ("{ SELECT ?l (LANG(?l) AS ?t) { ?s ?p ?l } } FILTER (?t NOT IN ('be-Latn'))", ["Мінск"]),
        ("?s ?p ?l BIND (LANG(?l) AS ?t) FILTER (LANG(?l) = ?t && ?t = ?t)", ["Minsk", "Мінск"]),
        ("{ BIND (LANG('a') AS ?t) } UNION { ?s ?p ?l BIND ('x' AS ?t) } FILTER (?t = 'X')", []),
    ],
)
def test_so_is_a_variable_that_holds_only_languages(pool, labels, pattern, expected):
    rows = ask(pool, labels, f"SELECT ?l {{ {pattern} }} ORDER BY STR(?l)")
    assert [label for (label,) in rows] == expected


def test_the_data_is_the_default_graph_and_is_named_by_the_base_url(pool, small):
    anything = "ASK { ?s ?p ?o }"
    assert ask(pool, small, anything, default=(BASE,))
    assert ask(pool, small, f"ASK FROM <{BASE}> {{ ?s ?p ?o }}")
    assert not ask(pool, small, anything, default=(BASE + "other",))
    assert not ask(pool, small, anything, named=(BASE,))
    assert not ask(pool, small, f"ASK FROM <{BASE}> {{ ?s ?p ?o }}", default=(BASE + "other",))
    with pytest.raises(MalformedQueryError, match="not an absolute IRI"):
        ask(pool, small, anything, default=("no iri",))

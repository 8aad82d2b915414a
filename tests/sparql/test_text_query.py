"""Jena's text:query, answered from the search index of the demo."""

from dataclasses import replace

import pytest

from belmarc_ld.settings import Settings
from belmarc_ld.sparql.errors import MalformedQueryError
from belmarc_ld.sparql.job import ReleaseSource
from belmarc_ld.sparql.syntax import declarations
from belmarc_ld.store.site import Site
from tests.examples import dumped
from tests.sparql.asking import BASE, ask

PROLOGUE = declarations(["text", "skos", "madsrdf"])
VITSEBSK = (BASE + "auth/BY-DEMO-ar13", "Віцебск, горад")


@pytest.fixture(scope="module")
def demo(demo_site):
    return ReleaseSource.of(Site(demo_site).current(), Settings())


@pytest.mark.parametrize(
    "pattern",
    [
        '?s text:query "віцебск горад" . ?s skos:prefLabel ?l',
        "?s skos:prefLabel ?l ; text:query 'ВIЦЕБСК гор*' ; a madsrdf:Geographic",  # a Latin I
        '?s <http://jena.apache.org/text#query> ("Viciebsk AND horad" 1) ; skos:prefLabel ?l',
        '(?s ?score) text:query ("Віцебск, горад" 1) . ?s skos:prefLabel ?l FILTER (?score > 0)',
        '(?s ?score ?l) text:query (skos:prefLabel "віцебск горад" "lang:be" 10)',
        'GRAPH <> { ?s text:query """віцебск\nгорад"""@be ; skos:prefLabel ?l }',
        r"(?s [] ?l) text:query (skos:prefLabel 'Віцебск,\\ гор*' 100000 'lang:be*')",
        r"(?s [] ?l) text:query (skos:hiddenLabel skos:prefLabel 'Віцебск\\~горад')",
        "(?s ?n ?l ?g ?p) text:query 'віцебск горад' GRAPH ?g { ?s ?p ?l }",
        "?s text:query 'віцебск горад'^^<http://www.w3.org/2001/XMLSchema#string> ;"
        " skos:prefLabel ?l",
        "BIND ('віцебск горад' AS ?words) ?s text:query (?words 1) ; skos:prefLabel ?l",
        "GRAPH <urn:x-arq:UnionGraph> { (?s ?n ?l) text:query (skos:prefLabel 'віцебск горад') }",
    ],
)
def test_each_form_finds_with_the_indexs_folding(pool, demo, pattern):
    assert VITSEBSK in (rows := ask(pool, demo, f"{PROLOGUE} SELECT ?s ?l {{ {pattern} }}"))
    assert all("ебск" in label for _, label in rows)


def test_the_best_come_first_and_a_limit_keeps_them(pool, demo):
    query = PROLOGUE + "SELECT * { (?s ?score) text:query ('беларусь' %s) }"
    rows = ask(pool, demo, query % "")
    scores = [float(score) for _, score in rows]
    assert len(rows) > 2
    assert scores == sorted(scores, reverse=True)
    assert ask(pool, demo, query % 2) == rows[:2]


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("?s text:query (skos:altLabel 'Луцэвіч')", True),
        ("?s text:query (skos:hiddenLabel 'Віцебск, горад')", False),
        ("<auth/BY-DEMO-ar13> text:query 'віцебск'", True),
        ("<auth/BY-DEMO-ar7> text:query 'віцебск'", False),
        ("?s text:query ('віцебск' 'lang:fr')", False),
        ("?s text:query ''", False),
        ("GRAPH <other> { ?s text:query 'віцебск' }", False),
    ],
)
def test_what_narrows_a_search(pool, demo, pattern, found):
    assert ask(pool, demo, f"{PROLOGUE} ASK {{ {pattern} }}") is found


def test_arguments_come_from_values_as_skosmos_gives_them(pool, demo):
    query = """SELECT ?words ?rank ?l {
        VALUES ?p { skos:prefLabel skos:altLabel }
        VALUES (?p ?rank ?in) {
            (skos:prefLabel 1 'lang:be*') (skos:altLabel 2 '') (skos:note 3 '')
        }
        VALUES ?words { 'Віцебск, горад' 'Niasviž' }
        GRAPH <urn:x-arq:UnionGraph> { (?s ?score ?l) text:query (?p ?words 1 ?in) }
        ?s ?p ?l
    }"""
    rows = ask(pool, demo, PROLOGUE + query)
    assert {("Віцебск, горад", "1", VITSEBSK[1]), ("Niasviž", "2", "Niasviž")} <= set(rows)
    assert len({row[:2] for row in rows}) == len(rows)


def test_every_label_that_matches_is_a_row(pool, demo):
    query = PROLOGUE + "SELECT ?s ?l { %s FILTER STRSTARTS(LCASE(?l), 'р') }"
    labels = ask(pool, demo, query % "?s skos:altLabel ?l")
    assert len(dict(labels)) < len(labels)
    found = ask(pool, demo, query % "(?s [] ?l) text:query (skos:altLabel 'р*')")
    assert sorted(found) == sorted(labels)


def test_properties_share_a_limit_and_give_a_heading_once(pool, demo):
    query = PROLOGUE + "SELECT ?s { ?s text:query (skos:prefLabel skos:altLabel 'Купала' %s) }"
    assert sorted(ask(pool, demo, query % "")) == [(f"{BASE}auth/BY-DEMO-ar{n}",) for n in (43, 44)]
    assert len(ask(pool, demo, query % 1)) == 1


def test_another_graph_has_no_index(pool, demo):
    assert not ask(pool, demo, PROLOGUE + "ASK FROM <other> { ?s text:query 'віцебск' }")


@pytest.mark.parametrize(
    "pattern",
    [
        "?s text:query ?words",
        "?s text:query ('a' 1.5)",
        "?s text:query 'a', 'b'",
        "?s text:query (skos:note 'a')",
        "?s text:query 'a OR b'",
        "?s text:query 'a -b'",
        "?s text:query '*ебск'",
        "?s skos:broader/text:query 'a'",
        "[ text:query 'a' ] ?p ?o",
        "(?s ?a ?b ?c ?d ?e) text:query 'a'",
        "(?s ?s) text:query 'a'",
        "?s text:query ('a' 'highlight:')",
        "?s text:query 'prefLabel:a'",
        "?s text:query 'a^2'",
        "?s text:query '*'",
        "?s text:query '[a TO b]'",
        "?s text:query '/a.+/'",
        "?s text:query 'a -(b c)'",
        "VALUES ?words { 'a' UNDEF } ?s text:query ?words",
        "?x ?p ?o BIND (COALESCE(?o, 'a') AS ?words) ?s text:query ?words",
        "VALUES ?words { 'a' } { SELECT ?s { ?s text:query ?words } }",
    ],
)
def test_what_is_not_understood_is_not_answered_with_nothing(pool, demo, pattern):
    with pytest.raises(MalformedQueryError, match="text:query at line 4"):
        ask(pool, demo, f"{PROLOGUE} ASK {{ {pattern} }}")


def test_a_peers_text_query_is_its_own(pool_with, demo, mock):
    query = f"{PROLOGUE} ASK {{ SERVICE <{mock.url}> {{ ?x text:query 'a OR b' }} }}"
    assert ask(pool_with(allow_service=[mock.url]), demo, query)
    assert "text:query 'a OR b'" in mock.received[0].query


def test_it_works_with_a_back_end(pool, demo, demo_site, peer):
    dump = dumped(demo_site).decode()
    peer.load(BASE + "labels", "".join(t for t in dump.splitlines(True) if "#prefLabel>" in t))
    backed = replace(demo, graph=BASE + "labels", backend=peer.query_url)
    query = PROLOGUE + "SELECT ?s ?l { (?s ?score) text:query ('%s' 1) . ?s skos:prefLabel ?l }"
    assert ask(pool, backed, query % "Віцебск, горад") == [VITSEBSK]
    assert ask(pool, backed, query % "нямаслова") == []
    given = "SELECT ?s ?l { VALUES ?w { 'Віцебск, горад' 'няма' } (?s [] ?l) text:query (?w 1) }"
    assert ask(pool, backed, PROLOGUE + given) == [VITSEBSK]

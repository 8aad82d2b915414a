"""The query page's examples find what the demo's records say."""

from dataclasses import replace

from belmarc_ld.settings import LANGUAGES, Settings
from belmarc_ld.sparql.examples import examples
from belmarc_ld.sparql.job import QueryJob, ReleaseSource, formats_for
from belmarc_ld.sparql.syntax import query_form
from belmarc_ld.store.site import Site
from tests.sparql.asking import BASE, invoked

# Words that stand together on one line of the answer. The federated one is in test_federation.
FINDS = {
    "types": ["FamilyName>\t4"],
    "word": ["Нацыянальная бібліятэка Беларусі"],
    "subtree": ["МАСТАЦТВА", "ПОМНІКІ АРХІТЭКТУРЫ"],
    "languages": ["Мінск, горад", "Минск, город"],
    "earlier-names": ["Нацыянальная акадэмія навук Беларусі", "Акадэмія навук Беларускай ССР"],
    "variants": ["Купала", "Луцэвіч"],
    "people": ["Колас", "1882", "1956"],
    "born-in": ["Полацк, горад", "Скарына"],
    "meetings": ["Міжнародны з’езд славістаў", '"15"', "Мінск"],
    "authors": ["Новая зямля", "Колас, Якуб ("],
    "places": ["Мінск, горад", "POINT"],
    "replaced": ["ФАРТЫФІКАЦЫЙНЫЯ ЗБУДАВАННІ", "АБАРОНЧЫЯ ЗБУДАВАННІ"],
    "describe": ["#variant-", "variantLabel"],
    "thesaurus": ["BY-DEMO-ar79", "broader", "BY-DEMO-ar77"],
}


def run_all(pool, source):
    for example in examples(BASE):
        if not example.federated:
            by_line = formats_for(query_form(example.query).keyword)[-1]
            answer = pool.run(QueryJob(example.query, source, by_line.media_type)).decode()
            words = FINDS[example.key]
            assert any(all(w in line for w in words) for line in answer.splitlines()), example.key


def test_each_has_a_title_in_three_languages():
    assert [example.key for example in examples(BASE)] == [*FINDS, "federated"]
    for example in examples(BASE):
        assert len({example.titles[language] for language in LANGUAGES}) == 3


def test_they_run_on_the_demo(pool, demo_site):
    run_all(pool, ReleaseSource.of(Site(demo_site).current(), Settings()))


def test_they_run_on_the_demo_pushed_to_an_outside_store(pool, demo_site, peer):
    graph = BASE + "demo"
    pushed = invoked("push", peer.store_url, "--site", demo_site, "--sparql-graph", graph)
    assert (pushed.exit_code, pushed.stdout) == (0, ""), pushed.stderr
    source = ReleaseSource.of(Site(demo_site).current(), Settings())
    run_all(pool, replace(source, graph=graph, backend=peer.query_url))

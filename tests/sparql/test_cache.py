"""Repeated queries are answered from memory, within a bound, and only if that is right."""

from dataclasses import replace

import pytest

import belmarc_ld
from belmarc_ld.server.app import create_app
from belmarc_ld.server.sparql import use_pool
from belmarc_ld.settings import Settings
from belmarc_ld.sparql.cache import AnswerCache
from belmarc_ld.sparql.job import QueryJob
from tests.sparql.asking import values
from tests.sparql.peers import RESULTS

RECORD = "LDR 00000nx##c2200000###450#\n001 p1\n100 ##$a20200101abely50######ca0\n215 ##$a%s\n"
LABEL = "SELECT ?l { <auth/p1> <http://www.w3.org/2004/02/skos/core#prefLabel> ?l }"


class CountingPool:
    def __init__(self, pool):
        self.pool, self.runs = pool, 0

    def run(self, *arguments):
        self.runs += 1
        return self.pool.run(*arguments)


@pytest.fixture
def counting(pool):
    return CountingPool(pool)


def getter(site, pool, **settings):
    app = create_app(Settings(site=site, **settings))
    use_pool(app, pool)
    return lambda query, headers=None, **more: app.test_client().get(
        "/sparql", query_string={"query": query, **more}, headers=headers
    )


def test_an_answer_and_its_etag_last_as_long_as_the_release(tmp_path, counting):
    def publish(label):
        (file := tmp_path / "place.txt").write_text(RECORD % label, encoding="utf-8")
        belmarc_ld.build([file], settings=Settings(site=tmp_path / "site", workers=1))

    publish("Менск")
    get = getter(tmp_path / "site", counting)
    first = get(LABEL)
    known = {"If-None-Match": first.headers["ETag"]}
    assert (get(LABEL).data, get(LABEL, known).status_code, counting.runs) == (first.data, 304, 1)
    assert get(LABEL, known, format="csv").text == "l\r\nМенск\r\n"
    assert values(get(LABEL, **{"default-graph-uri": "a:other"}).data) == []
    publish("Мінск")
    assert values(get(LABEL, known).data) == [("Мінск",)]


def test_a_cache_of_no_size_keeps_nothing(demo_site, counting):
    get = getter(demo_site, counting, sparql_cache=0)
    assert (get("ASK {}").status_code, get("ASK {}").status_code, counting.runs) == (200, 200, 2)


@pytest.mark.parametrize(
    "call", ["RAND()", "now ()", "UUID()", "STRUUID#\n()", "BNODE()", "EXISTS { SERVICE <a:> {} }"]
)
def test_what_may_differ_next_time_is_not_kept(small, call):
    cache, job = AnswerCache(1 << 20), QueryJob(f"SELECT ({call} AS ?x) {{}}", small, RESULTS)
    cache.put(job, b"answer")
    assert cache.get(job) is None


def test_a_back_ends_answer_is_not_kept(small):
    cache, job = AnswerCache(1 << 20), QueryJob("ASK {}", replace(small, backend="a:"), RESULTS)
    cache.put(job, b"answer")
    assert cache.get(job) is None


def test_the_least_recently_used_go_and_a_large_one_never_comes(small):
    cache = AnswerCache(800_000)
    jobs = [QueryJob(f"ASK {{}} #{n}", small, RESULTS) for n in range(10)]
    for job in jobs[:9]:
        cache.put(job, bytes(98_000))
        cache.get(jobs[0])
    cache.put(jobs[9], bytes(100_001))
    assert [n for n, job in enumerate(jobs) if cache.get(job) is None] == [1, 9]

"""A site never answers from a graph that a push has changed only in part."""

import threading
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest
from click.testing import CliRunner

from belmarc_ld.cli import commands
from belmarc_ld.publish.push import GraphStore, push
from belmarc_ld.store.site import Site
from tests.examples import built, topic
from tests.sparql.asking import ask, published, release_with
from tests.sparql.test_push import passing_on

COUNT = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
OWN = 1  # triples in the site's own store, by which a test sees who has answered


@pytest.fixture
def site(peer, tmp_path):
    own = published(tmp_path / "own", "<a:s> <a:p> <a:o> .")
    return replace(own, graph=f"http://library.example/{uuid.uuid4().hex}/", backend=peer.query_url)


@pytest.fixture
def pushing(peer, site, tmp_path):
    def pushing(size, **options):
        release = release_with(f'<a:s{n}> <a:p> "{size}"' for n in range(size))
        with closing(GraphStore(peer.store_url)) as store:
            push(release, store, site.graph, **options)

    return pushing


def count(pool, site):
    return int(ask(pool, site, COUNT)[0][0])


def dying_in(monkeypatch, start, rest=""):
    """Makes a push end, as if killed, when the store has done only `rest` of an update."""
    update = GraphStore.update

    def half_done(store, text):
        if not text.startswith(start):
            return update(store, text)
        update(store, rest)
        raise SystemExit

    monkeypatch.setattr(GraphStore, "update", half_done)


@pytest.mark.parametrize("peer", ["virtuoso"], indirect=True)
def test_readers_get_a_whole_graph_while_virtuoso_moves(pool, site, pushing):
    pushing(30_000)
    seen, done = Counter(), threading.Event()

    def read():
        while not done.wait(0.05):
            seen[count(pool, site)] += 1

    with ThreadPoolExecutor() as threads:
        reader = threads.submit(read)
        try:
            pushing(40_000)
        finally:
            done.set()
        reader.result()
    assert seen.keys() <= {30_000, OWN, 40_000}
    assert count(pool, site) == 40_000


def test_the_store_is_asked_while_it_loads_but_not_before_its_first_graph(pool, site, pushing):
    seen = []
    for size in (5, 7):
        pushing(size, on_loaded=lambda _: seen.append(count(pool, site)))
    assert (seen, count(pool, site)) == ([OWN, 5], 7)


def test_a_push_that_dies_in_its_move(pool, peer, site, pushing, monkeypatch):
    pushing(5)
    with monkeypatch.context() as patch, closing(GraphStore(peer.store_url)) as store:
        dying_in(patch, "MOVE", f"DELETE WHERE {{ GRAPH <{site.graph}> {{ <a:s0> ?p ?o }} }}")
        with pytest.raises(SystemExit):
            pushing(7)
        assert (store.count(site.graph), count(pool, site)) == (4, OWN)
        for left in peer.select("SELECT DISTINCT ?g { GRAPH ?g { ?s <a:p> '7' } }"):
            if left["g"].startswith("urn:belmarc-ld:push:"):
                store.delete(left["g"])
    pushing(7)
    assert count(pool, site) == 7


def test_a_push_of_changes_that_dies(pool, peer, site, tmp_path, monkeypatch):
    def pushed(*labels):
        built(tmp_path / "site", *(topic(str(n), label) for n, label in enumerate(labels)))
        arguments = [peer.store_url, "--site", str(tmp_path / "site"), "--sparql-graph", site.graph]
        return CliRunner().invoke(commands.push, arguments).stderr

    pushed("ЛЕС")
    assert "changed triples" in pushed("ЛЕС", "ЛУГ")
    assert count(pool, site) == Site(tmp_path / "site").current().triple_count
    with monkeypatch.context() as patch:
        dying_in(patch, "DELETE", f"INSERT DATA {{ GRAPH <{site.graph}> {{ <a:s> <a:p> 1 }} }}")
        assert "Pushed" not in pushed("БОР", "ЛУГ")
    assert count(pool, site) == OWN
    assert "Pushed" in pushed("БОР", "ЛУГ")
    assert count(pool, site) == Site(tmp_path / "site").current().triple_count


@pytest.mark.parametrize("peer", ["oxigraph"], indirect=True)
def test_an_answer_is_dropped_if_a_whole_push_went_by(pool, peer, site, pushing, mock):
    pushing(5)
    mock.reply = passing_on(peer, lambda call: "COUNT" in call.query and pushing(7))
    assert count(pool, replace(site, backend=mock.root + "query")) == OWN

"""A push sends only the changes to a store that holds the release before."""

import shutil
import uuid
from contextlib import closing

import pytest
from click.testing import CliRunner

import belmarc_ld
from belmarc_ld.cli import commands
from belmarc_ld.publish.push import GraphStore
from belmarc_ld.store.site import Site
from tests.examples import MADS, built, record, topic
from tests.sparql.peers import Reply

FIRST = record("1", "250 ##$aЛЕС$xГісторыя", "450 ##$aбор$yЛіда"), topic("2", "ЛУГ", "g 1")
SECOND = record("1", '250 ##$aЛЯСЫ "_:x"$xАхова', "450 ##$aбор$yЛіда"), topic("3", "Minsk", "g 1")


@pytest.fixture
def graph():
    return f"http://library.example/{uuid.uuid4().hex}/"


@pytest.fixture
def push(tmp_path, graph):
    def push(peer, *flags):
        arguments = [peer.store_url, "--site", str(tmp_path), "--sparql-graph", graph, *flags]
        said = CliRunner().invoke(commands.push, arguments, catch_exceptions=False).stderr
        with closing(GraphStore(peer.store_url)) as store:
            assert store.count(graph) == Site(tmp_path).current().triple_count
        return "changed triples" in said

    built(tmp_path, *FIRST)
    return push


def elements(peer, graph):
    pattern = f"GRAPH <{graph}> {{ ?node <{MADS.elementValue}> ?text }}"
    return sorted(row["text"] for row in peer.select(f"SELECT ?text {{ {pattern} }}"))


def test_changes_and_a_rollback_arrive_with_their_lists(peer, push, graph, tmp_path):
    assert not push(peer)
    built(tmp_path, *SECOND)
    assert push(peer)
    assert elements(peer, graph) == ["Minsk", "Ахова", 'ЛЯСЫ "_:x"', "Ліда", "бор"]
    belmarc_ld.rollback(tmp_path)
    assert push(peer)
    assert elements(peer, graph) == ["Гісторыя", "ЛЕС", "ЛУГ", "Ліда", "бор"]


def test_only_virtuoso_gets_the_whole_release_for_over_9000_changed_triples(peer, push, tmp_path):
    push(peer)
    variants = [f"450 ##$aпушча {number}" for number in range(10)]
    built(tmp_path, *SECOND, *(record(f"n{n}", f"250 ##$aБОР {n}", *variants) for n in range(200)))
    assert Site(tmp_path).current().triple_count > 9100
    assert push(peer) == ("sparql-graph-crud" not in peer.store_url)


@pytest.mark.parametrize("why", ["--full", "edited", "too many", "forgotten", "escape", "same"])
def test_everything_is_sent_when_the_changes_will_not_do(
    oxigraph, push, graph, tmp_path, monkeypatch, why
):
    push(oxigraph)
    if why != "same":
        built(tmp_path, *SECOND, *[topic("4", "C:\\u0041")] * (why == "escape"))
    if why == "edited":
        with closing(GraphStore(oxigraph.store_url)) as store:
            store.add(graph, b"<a:s> <a:p> <a:o> .\n")
    elif why == "too many":
        monkeypatch.setattr("belmarc_ld.publish.push.MOST_TRIPLES", 10)
    elif why == "forgotten":
        belmarc_ld.forget(site=tmp_path)
    assert not push(oxigraph, *["--full"] * (why == "--full"))


def test_a_site_that_is_restored_from_a_backup_pushes_everything(
    oxigraph, push, graph, tmp_path, tmp_path_factory
):
    push(oxigraph)
    backup = shutil.copytree(tmp_path, tmp_path_factory.mktemp("backup") / "site")
    built(tmp_path, FIRST[0], topic("2", "ПОЛЕ", "g 1"))  # as many triples as before
    assert push(oxigraph)
    shutil.rmtree(tmp_path)
    shutil.copytree(backup, tmp_path)
    built(tmp_path, topic("3", "ГАЙ"), update=True)
    assert not push(oxigraph)
    assert {"ЛУГ", "ПОЛЕ"} & {*elements(oxigraph, graph)} == {"ЛУГ"}


def test_an_update_that_is_accepted_and_not_done_is_no_push(oxigraph, mock, push, tmp_path):
    push(oxigraph)
    built(tmp_path, FIRST[0], topic("2", "ПОЛЕ", "g 1"))  # as many triples as before
    mock.reply = Reply(b"OK")
    with pytest.raises(belmarc_ld.BelmarcError, match="--update-url"):
        push(oxigraph, "--update-url", mock.url)
    assert not push(oxigraph)
    for graph in oxigraph.select("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }"):
        assert not graph["g"].startswith("urn:belmarc-ld:push:")

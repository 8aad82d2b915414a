"""The triple store: loaded in batches, and patched."""

import subprocess
import sys

import pyoxigraph
import pytest

import belmarc_ld
from belmarc_ld.publish import graph
from belmarc_ld.publish.graph import graph_patch
from belmarc_ld.store.site import Site
from benchmarks.generator import records, write_iso2709
from tests.examples import built, dumped, topic
from tests.publish.sites import many

# A build on one core whose every chunk is a batch; then the niceness of the caller's threads.
IN_BATCHES = """
import os, sys, psutil, belmarc_ld
from belmarc_ld.publish import graph
graph._BATCH_TRIPLES = (9000, 9000)
belmarc_ld.build(sys.argv[1], site=sys.argv[2], settings=belmarc_ld.Settings(workers=1))
threads = psutil.Process().threads() if sys.platform == "linux" else []
print({os.getpriority(os.PRIO_PROCESS, thread.id) for thread in threads} <= {os.nice(0)})
"""


@pytest.fixture(scope="module")
def built_in_batches(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    write_iso2709(records(1200, faults=0), folder / "in.mrc")
    arguments = sys.executable, "-c", IN_BATCHES, folder / "in.mrc", folder / "site"
    return folder / "site", subprocess.check_output(arguments, text=True)


def test_batches_keep_every_triple_and_each_list_whole(built_in_batches):
    site, _ = built_in_batches
    loaded = pyoxigraph.Store.read_only(str(Site(site).current().store_path))
    at_once = pyoxigraph.Store()
    at_once.load(dumped(site), pyoxigraph.RdfFormat.N_TRIPLES)
    assert len(loaded) == len(at_once) == Site(site).current().triple_count
    assert not loaded.query(
        "ASK { ?s ?p ?node FILTER(isBlank(?node) && NOT EXISTS { ?node ?q ?o }) }"
    )
    elements = """PREFIX m: <http://www.loc.gov/mads/rdf/v1#>
                  PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
                  SELECT ?s ?text { ?s m:elementList/rdf:rest*/rdf:first/m:elementValue ?text
                                    FILTER(isIRI(?s)) }"""
    ours, expected = ({tuple(row) for row in one.query(elements)} for one in (loaded, at_once))
    assert len(expected) > 1000
    assert ours == expected


def test_the_batches_are_merged(built_in_batches):
    """Or each triple pattern would be looked up in every one."""
    site, _ = built_in_batches
    files = list((Site(site).current().store_path).glob("*.sst"))
    assert len(files) == 5  # three orders of the triples, the strings, and the store's version


def test_no_thread_of_the_caller_loses_priority(built_in_batches):
    assert built_in_batches[1] == "True\n"


@pytest.mark.parametrize(
    ("limit", "patched"), [("MOST_TRIPLES_IN_A_PATCH", [False] * 3), ("", [True, True, False])]
)
def test_a_much_patched_store_is_loaded_afresh(tmp_path, monkeypatch, limit, patched):
    """Each night adds a tenth, so the third passes a quarter."""
    if limit:
        monkeypatch.setattr(graph, limit, 5)
    built(tmp_path, *many(50))
    found = []
    for night in range(3):
        built(tmp_path, *(topic(f"{night}-{n}", f"Н {night} {n}") for n in range(6)), update=True)
        found.append(bool(Site(tmp_path).current().manifest["patched_triples"]))
    assert found == patched


def test_a_patched_store_is_whole_without_the_one_whose_files_it_shares(tmp_path):
    built(tmp_path, *many(50))
    built(tmp_path, topic("new", "НОВАЕ"), update=True)
    assert any(path.stat().st_nlink > 1 for path in tmp_path.glob("graph/000002/*"))
    built(tmp_path, topic("new", "НАВЕЙШАЕ"), update=True)
    assert sorted(path.name for path in tmp_path.glob("graph/*")) == ["000002", "000003"]
    assert belmarc_ld.verify(tmp_path) == {}


def test_a_value_that_stays_in_another_spelling_is_put_back():
    one, other = (b'<a:s> <a:p> "%s"^^<a:integer> .\n' % text for text in (b"1", b"01"))
    assert graph_patch({one, other}, {one}) == ([other], [one])


def test_a_stray_file_among_the_dumps_stops_neither_the_server_nor_a_build(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"))
    (tmp_path / "dumps/000001.zip").touch()
    assert belmarc_ld.create_app(tmp_path).test_client().get("/health").status_code == 200
    assert built(tmp_path, topic("1", "БОР"), force=True).release == "000002"

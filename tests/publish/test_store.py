"""The triple store, loaded in batches from stretches of the Turtle dump."""

import subprocess
import sys

import pyoxigraph
import pytest

from belmarc_ld.store.site import Site
from benchmarks.generator import records, write_iso2709
from tests.examples import dumped

# A build on one core whose every chunk is a batch; then the niceness of the caller's threads.
IN_BATCHES = """
import os, sys, psutil, belmarc_ld
from belmarc_ld.publish import graph as store
store._BATCH_MEGABYTES = (0, 0)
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
    loaded = pyoxigraph.Store.read_only(str(Site(site).current().folder / "store"))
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
    files = list((Site(site).current().folder / "store").glob("*.sst"))
    assert len(files) == 5  # three orders of the triples, the strings, and the store's version


def test_no_thread_of_the_caller_loses_priority(built_in_batches):
    assert built_in_batches[1] == "True\n"

"""Short ways to make a store and to ask it."""

import json
from collections import Counter
from types import SimpleNamespace

import psutil
import pyoxigraph as ox
from click.testing import CliRunner

from belmarc_ld.cli import main
from belmarc_ld.sparql.job import QueryDataset, QueryJob, ReleaseSource
from belmarc_ld.store.databases import batches
from tests.sparql.peers import RESULTS

BASE = "http://library.example/"
# Ten thousand million rows, none of which is kept.
RUNAWAY = "SELECT (COUNT(*) AS ?n) {{ {} }}".format(
    " ".join(f"VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }}" for n in range(10))
)


def published(folder, trig):
    store = ox.Store(folder)
    store.load(trig, ox.RdfFormat.TRIG, base_iri=BASE)
    store.flush()
    return ReleaseSource(folder, BASE, BASE)


def values(answer):
    """An ASK's boolean, or a SELECT's rows as tuples of plain values."""
    answer = json.loads(answer)
    if "boolean" in answer:
        return answer["boolean"]
    names = answer["head"]["vars"]
    rows = answer["results"]["bindings"]
    return [tuple(row.get(name, {}).get("value") for name in names) for row in rows]


def ask(pool, source, query, **dataset):
    return values(pool.run(QueryJob(query, source, RESULTS, QueryDataset(**dataset))))


def invoked(*arguments, **options):
    """A command's result, without the cost of starting the program."""
    return CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False, **options)


def solutions(answer):
    """Rows as a multiset of their terms in N-Triples, with every blank node written alike."""
    if isinstance(answer, bytes):
        answer = ox.parse_query_results(answer, ox.QueryResultsFormat.JSON)
    if isinstance(answer, ox.QuerySolutions):
        names = answer.variables
        answer = [{str(v): str(row[v]) for v in names if row[v] is not None} for row in answer]
    return Counter(
        frozenset((name, "_:" if term.startswith("_:") else term) for name, term in row.items())
        for row in answer
    )


def graph(data, syntax=ox.RdfFormat.N_TRIPLES):
    """A set of triples that equals another if the two differ only in blank node labels."""
    dataset = ox.Dataset(ox.parse(data, syntax, base_iri=BASE))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def query_processes(parent=None):
    found = set()
    for child in psutil.Process(parent).children(recursive=True):
        try:
            if "belmarc_ld.sparql.worker" in child.cmdline():
                found.add(child)
        except psutil.NoSuchProcess:
            continue
    return found


def has_ended(process):
    """Linux calls a process a zombie while its other threads still run, and it cannot be reaped."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() == 1
    except psutil.NoSuchProcess:
        return True


def release_with(triples):
    """Stands for a release that has these triples, for `push`."""
    lines = [f"{triple} .\n" for triple in triples]
    texts = ["".join(batch) for batch in batches(lines, 1000)]
    return SimpleNamespace(name="000001", triple_count=len(lines), turtle=lambda _: texts)

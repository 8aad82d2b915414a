"""Everyday queries, uncached, beside Virtuoso on the same dump: `python -m benchmarks.sparql_mix`.

Both servers are started here, on loopback, and are asked over HTTP by one client. The exit status
is 1 if the two disagree on a number of rows, an example of the query page takes 2 s, or a
text:query takes 50 ms.
"""

import math
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from string import Template
from typing import NamedTuple

import click
import psutil
import requests

import belmarc_ld
from belmarc_ld.sparql.examples import examples
from belmarc_ld.sparql.syntax import declarations
from belmarc_ld.store.release import Release
from belmarc_ld.store.site import Site
from benchmarks.generator import records, write_iso2709
from tests.running import serving
from tests.sparql import peers

EXAMPLE_SECONDS = 2
TEXT_QUERY_SECONDS = 0.05
SHORTEST_MEASUREMENT = 0.5  # seconds, since processor time is counted only in hundredths
PROLOGUE = declarations(["skos", "madsrdf", "dct", "foaf", "schema", "owl", "xsd", "text"])
SAMPLE = """
    SELECT ?heading ?label ?id ?parent WHERE {
      ?parent skos:narrower ?heading . ?heading skos:prefLabel ?label ; dct:identifier ?id
      FILTER (LANG(?label) = "be" && REGEX(?label, "^\\\\p{L}{6}"))
    } LIMIT 1
"""
EVERYDAY = {
    "one heading": "SELECT ?p ?o { $heading ?p ?o }",
    "by label": "SELECT ?s { ?s skos:prefLabel $label }",
    "by id": "SELECT ?s { ?s dct:identifier $id }",
    "links to a heading": "SELECT ?s ?p { ?s ?p $heading }",
    "children": "SELECT * { $parent skos:narrower ?s . ?s skos:prefLabel ?l }",
    "ancestors": "SELECT DISTINCT * { $heading skos:broader+ ?s . ?s skos:prefLabel ?l }",
    "a page of a class": "SELECT * { ?s a madsrdf:Geographic ; skos:prefLabel ?l } LIMIT 100",
    "a page of pairs": """SELECT * { ?s skos:exactMatch ?t ; skos:prefLabel ?be .
        ?t skos:prefLabel ?ru FILTER (LANG(?be) = "be" && LANG(?ru) = "ru") } LIMIT 100""",
    "count a class": "SELECT (COUNT(*) AS ?n) { ?s a madsrdf:Authority }",
    "count by scheme": "SELECT ?c (COUNT(*) AS ?n) { ?s skos:inScheme ?c } GROUP BY ?c",
    "count by type": "SELECT ?c (COUNT(*) AS ?n) { ?s a madsrdf:Authority, ?c } GROUP BY ?c",
    "latest changes": "SELECT * { ?s dct:modified ?t } ORDER BY DESC(?t) LIMIT 100",
    "a class in order": """SELECT * { ?s a madsrdf:Topic ; skos:prefLabel ?l }
        ORDER BY ?l LIMIT 100""",
    "part of a label": "SELECT * { ?s skos:prefLabel ?l FILTER CONTAINS(STR(?l), '$word') }",
    "topics with no parent": """SELECT (COUNT(*) AS ?n) { ?s a madsrdf:Topic, madsrdf:Authority
        FILTER NOT EXISTS { ?s skos:broader ?b } }""",
    "most variants": """SELECT ?s (COUNT(*) AS ?n) { ?s skos:altLabel ?l }
        GROUP BY ?s ORDER BY DESC(?n) LIMIT 50""",
}
SEARCHES = {
    "a word": "SELECT * { ?s text:query ('$word' 100) ; skos:prefLabel ?l }",
    "three letters": "SELECT * { ?s text:query ('$start' 100) ; skos:prefLabel ?l }",
}


class Timing(NamedTuple):
    """Holds one query's median time, and the server's mean processor time for it."""

    seconds: float = math.inf  # if it ran into the time limit
    processor_seconds: float = math.inf
    rows: int | None = None

    def __str__(self) -> str:
        if math.isinf(self.seconds):
            return f"{'over the limit':>22}"
        return f"{self.seconds * 1000:>11,.1f}{self.processor_seconds * 1000:>11,.1f}"


class MeasuredEndpoint:
    """Asks a server whose processes we can watch."""

    def __init__(self, url: str, pid: int, graph: str, rounds: int) -> None:
        self._url, self._process, self._graph = url, psutil.Process(pid), graph
        self._rounds, self._session = rounds, requests.Session()

    def ask(self, query: str) -> requests.Response:
        form = {"query": query, "default-graph-uri": self._graph}
        accept = {"Accept": f"{peers.RESULTS}, application/n-triples;q=0.5"}
        answer = self._session.post(self._url, form, headers=accept, timeout=3600)
        if answer.status_code not in (200, 504):
            raise click.ClickException(f"{answer.status_code} for {query}: {answer.text[:300]}")
        return answer

    def measure(self, query: str) -> Timing:
        """Ask once to warm the disk's cache, and then time the rounds."""
        if not (answer := self.ask(query)).ok:
            return Timing()
        is_table = "json" in answer.headers["Content-Type"]
        rows = len(answer.json()["results"]["bindings"]) if is_table else None
        times: list[float] = []
        before = self._processor_seconds()
        while len(times) < self._rounds or sum(times) < SHORTEST_MEASUREMENT:
            start = time.perf_counter()
            if not self.ask(query).ok:
                return Timing()
            times.append(time.perf_counter() - start)
        used = self._processor_seconds() - before
        return Timing(statistics.median(times), used / len(times), rows)

    def _processor_seconds(self) -> float:
        """Add up the server's processes, with those that have ended, such as a replaced worker."""
        family = 0.0
        for process in (self._process, *self._process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                family += sum(process.cpu_times()[:4])
        return family


@contextmanager
def loaded_virtuoso(release: Release, folder: Path, rounds: int) -> Iterator[MeasuredEndpoint]:
    """Start Virtuoso with buffers for all the data, and load the release's N-Triples."""
    dump = release.site / "dumps" / release.name / "all.nt.gz"
    buffers = max(20_000, release.triple_count // 80)  # of 8 KB each
    parameters = (
        f"NumberOfBuffers = {buffers}\nMaxDirtyBuffers = {buffers * 3 // 4}\n"
        f"DirsAllowed = {dump.parent}\n"
    )
    with peers.virtuoso(folder, parameters, max_rows=1_000_000) as peer:
        peer.sql(
            f"ld_dir('{dump.parent}', '{dump.name}', '{release.base}');"
            " rdf_loader_run(); checkpoint;"
        )
        [row] = peer.select(f"SELECT (COUNT(*) AS ?n) FROM <{release.base}> {{ ?s ?p ?o }}")
        if int(row["n"]) != release.triple_count:
            raise click.ClickException(f"Virtuoso loaded {row['n']} of the release's triples")
        yield MeasuredEndpoint(peer.query_url, peer.pid, release.base, rounds)


def sample_terms(ours: MeasuredEndpoint) -> dict[str, str]:
    """Pick a heading of this site for the queries that name one."""
    [row] = ours.ask(PROLOGUE + SAMPLE).json()["results"]["bindings"]
    heading, label, id, parent = (row[n]["value"] for n in ("heading", "label", "id", "parent"))
    quoted = label.replace("\\", "\\\\").replace('"', '\\"')
    return {
        "heading": f"<{heading}>",
        "parent": f"<{parent}>",
        "label": f'"{quoted}"@be',
        "id": f'"{id}"',
        "word": label[:6],
        "start": label[:3],
    }


def compare(
    ours: MeasuredEndpoint, theirs: MeasuredEndpoint | None, terms: dict[str, str]
) -> list[str]:
    """Print the everyday queries' times, and return the names of those whose answers differ."""
    ratios, differing = [], []
    for name, template in EVERYDAY.items():
        query = PROLOGUE + Template(template).substitute(terms)
        own, other = ours.measure(query), theirs and theirs.measure(query)
        click.echo(f"{name:<24}{own}{other or ''}")
        if other and math.isfinite(own.seconds + other.seconds):
            processor = own.processor_seconds / max(other.processor_seconds, 1e-4)
            ratios.append((own.seconds / other.seconds, processor))
            differing += [f"{name}: {own.rows} rows against {other.rows}"] * (
                own.rows != other.rows
            )
    for clock, column in zip(("Time", "Processor time"), zip(*ratios, strict=True), strict=False):
        click.echo(
            f"{clock} against Virtuoso's, over {len(column)} queries: geometric mean"
            f" {statistics.geometric_mean(column):.1f}, at most {max(column):.0f}"
        )
    return differing


@click.command()
@click.option("--site", type=click.Path(path_type=Path), help="A site to use as it is.")
@click.option("--records", "count", default=100_000, show_default=True, help="Without --site.")
@click.option("--rounds", default=3, show_default=True, help="Least runs of each query.")
@click.option("--limit", default=30.0, show_default=True, help="Time limit of our queries.")
@click.option("--virtuoso/--no-virtuoso", default=True, help="Load and ask Virtuoso too.")
@click.option("--everyday/--no-everyday", default=True, help="Run more than the examples.")
def main(
    site: Path | None, count: int, rounds: int, limit: float, virtuoso: bool, everyday: bool
) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if site is None:
            write_iso2709(records(count), folder / "records.mrc")
            belmarc_ld.build([folder / "records.mrc"], site=(site := folder / "site"))
        release = Site(site).current()
        flags = ("--sparql-cache", 0, "--server-workers", 1, "--sparql-timeout", limit)
        server = stack.enter_context(serving("--site", site, *flags))
        ours = MeasuredEndpoint(server.url + "sparql", server.process.pid, release.base, rounds)
        terms, missed = sample_terms(ours), []
        click.echo(
            f"{release.triple_count:,} triples. Milliseconds by the clock and the processor."
        )
        offered = {e.key: e.query for e in examples(release.base) if not e.federated}
        searches = {n: PROLOGUE + Template(t).substitute(terms) for n, t in SEARCHES.items()}
        for title, queries, target in (
            ("Examples", offered, EXAMPLE_SECONDS),
            ("text:query", searches, TEXT_QUERY_SECONDS),
        ):
            click.echo(f"\n{title}")
            for name, query in queries.items():
                click.echo(f"{name:<24}{(timing := ours.measure(query))}")
                missed += [name] * (timing.seconds >= target)
        if everyday:
            loading = loaded_virtuoso(release, folder, rounds)
            theirs = stack.enter_context(loading) if virtuoso else None
            click.echo(f"\n{'Everyday queries':<24}{'belmarc-ld':>22}{'Virtuoso' * virtuoso:>22}")
            missed += compare(ours, theirs, terms)
    if missed:
        raise click.ClickException("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()

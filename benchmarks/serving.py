"""Throughput, latency and start-up of a served site, all on loopback."""

import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable
from http.client import HTTPConnection
from pathlib import Path
from random import Random
from statistics import median, quantiles
from urllib.parse import quote, urlsplit

import click

from belmarc_ld.store.site import Site
from benchmarks.measuring import PROGRAM, Table
from tests.running import listening, serving

_REQUESTS = 500
_RANDOM_PATHS = """
local paths = {}
for line in io.lines("%s") do paths[#paths + 1] = line end
request = function() return wrk.format("GET", paths[math.random(#paths)]) end
"""


def measure_serving(table: Table, site: Path, rounds: int) -> None:
    headings = _headings(site)
    (paths := site.parent / "paths").write_text("".join(f"/doc/{one}.ttl\n" for one, _ in headings))
    (script := site.parent / "random.lua").write_text(_RANDOM_PATHS % paths)

    with serving("--site", site) as server:
        for work, limit, asked in _requests(headings):
            p95 = _p95(milliseconds(server.url, asked))
            table.show(f"{work}, p95 of {len(asked)}", p95, "ms", most=limit)
        with listening([sys.executable, "-m", "benchmarks.bare"]) as bare:
            rates = [(_rate(server.url, script), _rate(bare.url, script)) for _ in range(rounds)]
    ours, yardstick = map(median, zip(*rates, strict=True))
    table.show("Turtle documents", ours, "a s")
    table.show("a bare Flask route", yardstick, "a s")
    table.show("  documents against the bare route", ours / yardstick, "times", 0.7)

    table.show("serve, until its first answer", median(_start(site) for _ in range(5)), "s", most=2)
    table.show("--help", median(_help() for _ in range(9)), "s", most=0.2)


def compare_latencies(table: Table, site: Path, other: Path, other_site: Path) -> None:
    """Asks this site and one that another checkout serves, ten requests each by turns."""
    with (
        serving("--site", site) as ours,
        serving("--site", other_site, env={"PYTHONPATH": str(other / "src")}) as theirs,
    ):
        for work, _, asked in _requests(_headings(site)):
            own, others = [], []
            for start in range(0, len(asked), 10):
                own += milliseconds(ours.url, asked[start : start + 10])
                others += milliseconds(theirs.url, asked[start : start + 10])
            table.show(f"{work}, p95 of {len(asked)}", _p95(own), "ms")
            table.show("  against the other checkout", _p95(own) / _p95(others), "times", most=1)


def _headings(site: Path) -> list[tuple[str, str]]:
    query = "SELECT id, label FROM heading WHERE record_type = 'authority' AND NOT deleted"
    return Site(site).current().database().execute(query).fetchall()


def _requests(headings: list[tuple[str, str]]) -> list[tuple[str, int, list[str]]]:
    """Lists each kind of request with its target in milliseconds, and a seeded sample of it."""
    random = Random(1)
    sample = random.sample(headings, min(_REQUESTS, len(headings)))
    words = [re.findall(r"\w+", label) for _, label in sample]
    return [
        ("heading page", 30, [f"/doc/{one}.html" for one, _ in sample]),
        ("suggest from one letter", 20, [f"/suggest?q={quote(w[0][0])}" for w in words]),
        ("search", 50, [f"/search?q={quote(_query(w, random))}" for w in words]),
    ]


def _p95(times: list[float]) -> float:
    return quantiles(times, n=20)[-1]


def _query(words: list[str], random: Random) -> str:
    """Up to three words of a heading, in any order; half the time the last is unfinished."""
    chosen = " ".join(random.sample(words, random.randint(1, min(3, len(words)))))
    return chosen[: max(3, len(chosen) - 4)] if random.random() < 0.5 else chosen


def milliseconds(url: str, paths: Iterable[str], accept: str = "*/*") -> list[float]:
    connection, spent = HTTPConnection(urlsplit(url).netloc), []
    for path in paths:
        began = time.perf_counter()
        connection.request("GET", path, headers={"Accept": accept})
        with connection.getresponse() as answer:
            answer.read()
        spent.append(1000 * (time.perf_counter() - began))
        if answer.status != 200:
            raise click.ClickException(f"{path} answered {answer.status}")
    connection.close()
    return spent


def _rate(url: str, script: Path) -> float:
    if not shutil.which("wrk"):
        raise click.ClickException("wrk is not installed (Debian package wrk)")
    said = subprocess.check_output(["wrk", "-t1", "-c16", "-d8s", "-s", script, url], text=True)
    if "Non-2xx" in said or "Socket errors" in said:
        raise click.ClickException(said)
    return float(said.partition("Requests/sec:")[2].split()[0])


def _start(site: Path) -> float:
    began = time.perf_counter()
    with serving("--site", site) as server:
        milliseconds(server.url, ["/health"])
        return time.perf_counter() - began


def _help() -> float:
    began = time.perf_counter()
    subprocess.run([*PROGRAM, "--help"], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began

"""Converting, building and checking shapes, beside mc2skos and pySHACL."""

import shutil
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import median

import psutil

from belmarc_ld.publish.run import open_run
from belmarc_ld.publish.validation import validate_run
from belmarc_ld.settings import Settings
from benchmarks.generator import records, write_iso2709, write_marc21, write_marcxml
from benchmarks.measuring import PROGRAM, Cost, Table, measure, middle

_PEER_PACKAGES = (
    ("setuptools<58", "wheel"),
    ("--no-build-isolation", "mc2skos==0.12.0", "rdflib<6", "rdflib-jsonld==0.5.0", "pyparsing<3"),
)
_SAME_FILE = "convert of the same MARC 21 file"
_BASE = "http://example.org/"
_PEER_OPTIONS = (
    *("--uri", _BASE + "auth/{control_number}"),
    *("--scheme", _BASE + "scheme/DVNLB"),
    *("--altlabels", "-o", "turtle"),
)


def peer_program(venv: Path) -> Path:
    """mc2skos needs an older rdflib than ours, so it has a venv of its own."""
    if not (venv / "bin/mc2skos").exists():
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
        for packages in _PEER_PACKAGES:
            subprocess.run([venv / "bin/pip", "install", "--quiet", *packages], check=True)
    return venv / "bin/mc2skos"


def against_mc2skos(table: Table, folder: Path, peer: Path, size: int, rounds: int) -> None:
    iso, xml, marc21, out, site = (
        folder / n for n in ("t.mrc", "t.xml", "21.xml", "out", "topics")
    )
    for write, path in ((write_iso2709, iso), (write_marcxml, xml), (write_marc21, marc21)):
        write(records(size, topics_only=True), path)
    convert = (*PROGRAM, "convert", "--vocab", "skos", "--fail-on", "never", "-o", out)
    one_core = psutil.Process().cpu_affinity()[:1]
    costs: defaultdict[str, list[Cost]] = defaultdict(list)
    for _ in range(rounds):  # by turns, so that a slow spell of the machine falls on all alike
        costs["mc2skos"].append(measure(peer, *_PEER_OPTIONS, marc21, out))
        costs[_SAME_FILE].append(measure(*convert, "--base", _BASE, marc21))
        costs["convert"].append(measure(*convert, iso))
        costs["convert on one core"].append(measure(*convert, iso, cores=one_core))
        costs["convert from MARCXML"].append(measure(*convert, xml))
        costs["build"].append(measure(*PROGRAM, "build", iso, "--site", site))
        shutil.rmtree(site)
    for name, runs in costs.items():
        table.show(f"{name}, {size:,} topics", middle(runs), "s")
        table.show("  processor time", median(run.processor_seconds for run in runs), "s")
        for stage in runs[0].stages:
            table.show(f"  {stage}", median(run.stages.get(stage, 0) for run in runs), "s")
        table.show(
            "  memory",
            max(run.peak for run in runs) / 1e6,
            "MB",
            most=1500 if name == "build" else None,
        )
        if name != "mc2skos":
            target = {"convert": 20, "build": 3.5}.get(name, 0)
            table.show(
                "  against mc2skos", middle(costs["mc2skos"]) / middle(runs), "times", target
            )


def against_pyshacl(table: Table, folder: Path, size: int, rounds: int) -> None:
    write_iso2709(records(size), path := folder / "shapes.mrc")
    seconds: defaultdict[str, list[float]] = defaultdict(list)
    with open_run(Settings()) as run:
        run.read([path])
        run.link_input()
        for engine in ("fast", "pyshacl") * rounds:
            run.settings = replace(run.settings, engine=engine)
            began = time.perf_counter()
            validate_run(run)
            seconds[engine].append(time.perf_counter() - began)
    for engine, runs in seconds.items():
        table.show(f"SHACL stage, {size:,} records, {engine}", median(runs), "s")
    table.show(
        "  fast against pyshacl", median(seconds["pyshacl"]) / median(seconds["fast"]), "times", 15
    )

"""`make bench`: every measurement in docs/performance.md, each against its target."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import click
import psutil

from benchmarks.converting import against_mc2skos, against_pyshacl, peer_program
from benchmarks.measuring import Table
from benchmarks.scale import at_scale
from benchmarks.updating import MOST_NIGHTS

HOME = Path(".bench")
# Each is a command of its own.
MODULES = ("reading", "rules", "catalogue", "pages", "sparql_load", "identity", "years")
PARTS = ("convert", "shapes", *MODULES, "scale")  # the longest last


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--size", default=100_000, show_default=True, help="For convert, shapes and scale.")
@click.option("--rounds", default=3, show_default=True, help="Runs to take the median of.")
@click.option(
    "--nights",
    default=MOST_NIGHTS,
    type=click.IntRange(0, MOST_NIGHTS),
    show_default=True,
    help="Releases after which the store is measured.",
)
@click.option(
    "--against",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    help="Another checkout, which scale measures beside this one at the smaller size.",
)
def main(parts: tuple[str, ...], size: int, rounds: int, nights: int, against: Path | None) -> None:
    """Run these parts, or all. Exit 1 if a target is missed."""
    memory = psutil.virtual_memory().total / 2**30
    click.echo(f"{os.cpu_count()} cores, {memory:.0f} GiB, Python {platform.python_version()}")
    HOME.mkdir(exist_ok=True)
    table = Table()
    for part in parts or PARTS:
        click.echo(f"\n{part}")
        with tempfile.TemporaryDirectory(dir=HOME.absolute()) as name:
            if part == "convert":
                against_mc2skos(table, Path(name), peer_program(HOME / "peer"), size, rounds)
            elif part == "shapes":
                against_pyshacl(table, Path(name), size // 5, rounds)
            elif part == "scale":
                at_scale(table, Path(name), size, rounds, nights, against)
            elif subprocess.run([sys.executable, "-m", f"benchmarks.{part}"]).returncode:
                table.missed.append(part)
    if table.missed:
        raise click.ClickException("missed: " + "; ".join(map(str.strip, table.missed)))


main()

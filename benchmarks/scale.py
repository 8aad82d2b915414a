"""A first build at two sizes, and what the later ones cost beside it."""

import shutil
from pathlib import Path
from statistics import median

from belmarc_ld.store.site import Site
from benchmarks.measuring import PROGRAM, Cost, Table, measure, middle
from benchmarks.protocols import measure_history, measure_protocols
from benchmarks.serving import measure_serving
from benchmarks.updating import Nights, file_sizes


def at_scale(
    table: Table, folder: Path, size: int, rounds: int, nights: int, other: Path | None = None
) -> None:
    """Measures `size` records of every kind, and then ten times as many.

    The many nights come last, so that the two first builds are compared close together in time.
    The belmarc-ld in an `other` checkout is measured beside this one at the smaller size.
    """
    small = Nights(folder / "small", size)
    runs = _first_builds(table, small, rounds, most_megabytes=1500)
    small_update = small.measure_changes(table, middle(runs), other)

    large = Nights(folder / "large", 10 * size)
    (whole,) = _first_builds(table, large, 1, most_megabytes=2500)
    ratio = whole.seconds / middle(runs)
    table.show("  time against a tenth of the records", ratio, "times", most=11)
    for part in sorted(large.site.iterdir()):
        table.show(f"  on disk: {part.name}", sum(file_sizes(part).values()) / 1e6, "MB")
    measure_serving(table, large.site, rounds)
    measure_protocols(table, large.site)
    update = large.measure_changes(table, whole.seconds, None)
    table.show("an update against the first build", update / whole.seconds, "", most=0.02)
    table.show("  against one of a tenth of the records", update / small_update, "times", most=2)
    measure_history(table, large.site)
    shutil.rmtree(large.folder)

    small.measure_wear(table, nights)


def _first_builds(table: Table, nights: Nights, rounds: int, most_megabytes: int) -> list[Cost]:
    """Builds the site from nothing, as often as asked, and leaves the last."""
    runs = []
    for _ in range(rounds):
        shutil.rmtree(nights.site, ignore_errors=True)
        runs.append(measure(*PROGRAM, "build", nights.first_export, "--site", nights.site))
    table.show(f"first build, {nights.size:,} records of every kind", middle(runs), "s")
    table.show("  triples", Site(nights.site).current().triple_count / 1e6, "million")
    table.show("  processor time", median(run.processor_seconds for run in runs), "s")
    table.show("  memory", max(run.peak for run in runs) / 1e6, "MB", most=most_megabytes)
    table.show("  disk", sum(file_sizes(nights.site).values()) / 1e6, "MB")
    table.show("  disk, with scratch files", max(run.disk for run in runs) / 1e6, "MB")
    for stage in runs[0].stages:
        table.show(f"  {stage}", median(run.stages.get(stage, 0) for run in runs), "s")
    return runs

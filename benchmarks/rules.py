"""What the rules and shapes cost, and whether the worst hierarchies and names take linear time.

python -m benchmarks.rules
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from belmarc_ld.links.edges import complete_edges
from belmarc_ld.links.targets import resolve_targets
from belmarc_ld.mapping.unimarc.authority import to_authority
from belmarc_ld.publish.run import CHUNK, Run, open_run
from belmarc_ld.publish.settling import Settler
from belmarc_ld.publish.validation import validate_run
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.engines import validate
from belmarc_ld.shapes.rules.authority import check_record, is_belmarc
from belmarc_ld.shapes.rules.links import check_file
from belmarc_ld.store.resources import path_ranges, resources
from benchmarks.generator import records, write_iso2709

Fields = Callable[[int, int], list[str]]  # the 2XX and 5XX of heading n, in a file of some size


def _topic(n: int, links: list[tuple[str, int]]) -> list[str]:
    """Writes a heading with links, each of which is a $5 code and a target."""
    tracings = [f"550 ##$3BY-SYN-ar{target}$5{code}$aТЭМА {target}" for code, target in links]
    return [f"250 ##$aТЭМА {n}", *tracings]


def chain(n: int, size: int) -> list[str]:
    return _topic(n, [("g", n - 1)] if n else [])


def tangled_chain(n: int, size: int) -> list[str]:
    """Each heading also has a short cut to the top, and is related to one outside the chain."""
    return _topic(n, [("g", n - 1), ("g", 1), ("z", 0)] if n > 1 else [])


def ring(n: int, size: int) -> list[str]:
    return _topic(n, [("g", (n + 1) % size)])


def wide_parent(n: int, size: int) -> list[str]:
    """Each child is also related to the one before it."""
    return _topic(n, [("g", 0)] * (n > 0) + [("z", n - 1)] * (n > 1))


def namesakes(n: int, size: int) -> list[str]:
    """Half of the headings share one name. The rest cite it, with no id and with a wrong one."""
    if n % 2:
        return ["250 ##$aЦЁЗКА"]
    return [f"250 ##$aТЭМА {n}", "550 ##$5g$aЦЁЗКА", f"550 ##$3BY-SYN-ar{(n + 2) % size}$aЦЁЗКА"]


CASES: dict[str, tuple[Fields, int]] = {
    "chain": (chain, 5_000),
    "chain with short cuts and related links": (tangled_chain, 5_000),
    "cycle": (ring, 5_000),
    "wide parent": (wide_parent, 20_000),
    "links by a shared name": (namesakes, 20_000),
}


def _text(fields: Fields, size: int) -> Iterator[str]:
    for n in range(size):
        yield f"LDR 00000nx##j2200000###45##\n001 BY-SYN-ar{n}\n"
        yield "100 ##$a20200101abely50######ca0\n152 ##$bSYN\n"
        yield "\n".join(fields(n, size))
        yield "\n801 #0$aBY$bSYN$c20200101\n\n"


def _cpu(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


@contextmanager
def _linked(path: Path) -> Iterator[tuple[Run, float, float]]:
    """A run in this process alone, and the seconds of linking and of the whole-file rules."""
    with open_run(Settings(workers=1)) as run:
        run.read([path])
        Settler(run.inbox, run.options).settle_input()
        run.load_work(run.all_members(), [], [])
        linking = _cpu(lambda: resolve_targets(run.work_db))
        hierarchy = complete_edges(run.work_db)
        seconds = _cpu(lambda: check_file(run.work_db, hierarchy))
        run.work_db.db.commit()
        yield run, linking, seconds


def _growth(folder: Path, fields: Fields, size: int) -> str:
    times = []
    for count in (size // 4, size):
        path = folder / "case.txt"
        path.write_text("".join(_text(fields, count)), "utf-8")
        with _linked(path) as (run, linking, rules):
            times.append((linking, rules, _cpu(lambda run=run: validate_run(run))))
    return "; ".join(
        f"{stage} {large:.2f} s, ×{large / small:.1f}"
        for stage, small, large in zip(("targets", "rules", "shapes"), *times, strict=True)
    )


def _costs(folder: Path, count: int, sample: int) -> Iterator[str]:
    made = list(records(count, topics_only=True))
    mapped = [(one, authority) for one in made if (authority := to_authority(one, []))]
    seconds = _cpu(lambda: sum(len(check_record(r, a, is_belmarc(r))) for r, a in mapped))
    yield f"record rules: {seconds / len(mapped) * 1e6:.1f} µs a record"
    write_iso2709(made, folder / "topics.mrc")
    with _linked(folder / "topics.mrc") as (run, _, seconds):
        db = run.work_db.db
        chunks = [
            "".join(one.turtle() for one in resources(db, span, run.base))
            for span in path_ranges(db, CHUNK)
        ]
    yield f"file rules: {seconds:.2f} s for {count:,} topics"
    whole = _cpu(lambda: [validate(chunk, "fast") for chunk in chunks])
    yield f"fast engine: {whole:.2f} s for {count:,} topics"
    fast, slow = (
        _cpu(lambda engine=engine: [validate(chunk, engine) for chunk in chunks[:sample]])
        for engine in ("fast", "pyshacl")
    )
    yield f"pySHACL: ×{slow / fast:.0f} the fast engine, on {sample} chunks"


@click.command()
@click.option("--count", default=20_000, show_default=True, help="Generated topics.")
@click.option("--sample", default=3, show_default=True, help="Chunks to give pySHACL.")
def main(count: int, sample: int) -> None:
    """Print processor times. Four times the headings should take about ×4; quadratic is ×16."""
    with tempfile.TemporaryDirectory() as folder:
        for line in _costs(Path(folder), count, sample):
            click.echo(line)
        for name, (fields, size) in CASES.items():
            click.echo(f"{name}, {size:,} against {size // 4:,}: ", nl=False)
            click.echo(_growth(Path(folder), fields, size))


if __name__ == "__main__":
    main()

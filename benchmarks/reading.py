"""Speed and memory of every reader: `python -m benchmarks.reading`.

Each measurement runs in a fresh process, so that its peak memory is its own. Times are processor
time. The exit status is 1 if a reader needs more memory for the larger file.
"""

import gzip
import shutil
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle, islice
from multiprocessing import get_context
from pathlib import Path

import click
import psutil

from belmarc_ld.mapping.reading import read_record
from belmarc_ld.records.interop import to_pymarc
from belmarc_ld.records.model import Record
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.records.splitting import split_records
from benchmarks.generator import records, write_iso2709, write_marcxml

DISTINCT = 5000  # records that are generated; a file repeats them, as no reader remembers any
LEEWAY = 1.1


def write_text(
    encode_segment: Callable[[Record], str], encoding: str, some: Iterable[Record], path: Path
) -> None:
    spelt: dict[Record, str] = {}
    with path.open("w", encoding=encoding, errors="replace") as file:
        for record in some:
            file.write(spelt.get(record) or spelt.setdefault(record, encode_segment(record)))


def as_json(record: Record) -> str:
    return to_pymarc(record).as_json(ensure_ascii=False) + "\n"


def as_mrk(record: Record) -> str:
    return f"{to_pymarc(record)}\n"


def as_notation(record: Record) -> str:
    lines = ["LDR " + record.leader.replace(" ", "#")]
    for tag, indicators, subfields, data in record.fields:
        text = "".join(f"${code}{value}" for code, value in subfields)
        text = text.replace(" ", "#") if tag < "200" else text
        lines.append(f"{tag} {data or indicators.replace(' ', '#') + text}")
    return "\n".join(lines) + "\n\n"


def write_gzip(some: Iterable[Record], path: Path) -> None:
    plain = path.with_suffix(".plain")
    write_iso2709(some, plain)
    with plain.open("rb") as source, gzip.open(path, "wb", compresslevel=1) as packed:
        shutil.copyfileobj(source, packed)


def write_zip(some: Iterable[Record], path: Path) -> None:
    plain = path.with_suffix(".plain")
    write_iso2709(some, plain)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(plain, "records")


WRITERS: dict[str, Callable[[Iterable[Record], Path], object]] = {
    "iso2709": write_iso2709,
    "iso2709-gzip": write_gzip,
    "iso2709-zip": write_zip,
    "marcxml": write_marcxml,
    "json": partial(write_text, as_json, "utf-8"),
    "mrk": partial(write_text, as_mrk, "utf-8"),
    "line": partial(write_text, as_notation, "utf-8"),
    "line-cp1251": partial(write_text, as_notation, "cp1251"),
    "line-utf-16": partial(write_text, as_notation, "utf-16"),
}


def measure(path: Path) -> tuple[int, float, float, int]:
    """Records read, seconds in splitting and in decoding, and the most memory held, in bytes."""
    process = psutil.Process()
    stream = split_records([path])
    count, cutting, decoding, peak = 0, 0.0, 0.0, 0
    while True:
        started = time.process_time()
        batch = list(islice(stream, 200))
        cut = time.process_time()
        count += sum(
            bool(read_record(item).record) for item in batch if isinstance(item, RawRecord)
        )
        cutting, decoding = cutting + cut - started, decoding + time.process_time() - cut
        peak = max(peak, process.memory_info().rss)
        if not batch:
            return count, cutting, decoding, peak


def measure_apart(name: str, sample: list[Record], count: int) -> tuple[float, float, int]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records")
        WRITERS[name](islice(cycle(sample), count), path)
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            read, cutting, decoding, peak = pool.submit(measure, path).result()
    if read != count:
        raise click.ClickException(f"{name}: {read} of {count} records were read")
    return cutting / count, decoding / count, peak


@click.command()
@click.argument("readers", nargs=-1, type=click.Choice(list(WRITERS)))
@click.option("--records", "large", default=100_000, show_default=True, type=click.IntRange(10))
def main(readers: tuple[str, ...], large: int) -> None:
    """Measure READERS, or all of them, on a file and on one a tenth its size."""
    sample = list(records(DISTINCT))
    fields = sum(len(record.fields) for record in sample) / len(sample)
    click.echo(f"{fields:.1f} fields a record; one core; µs a record at {large:,}")
    click.echo(f"{'':14}{'split':>8}{'decode':>8}{'records/s':>11}{'MB, tenth':>11}{'MB, all':>9}")
    growing = []
    for name in readers or WRITERS:
        *_, small_peak = measure_apart(name, sample, large // 10)
        cutting, decoding, peak = measure_apart(name, sample, large)
        click.echo(
            f"{name:14}{cutting * 1e6:8.1f}{decoding * 1e6:8.1f}{1 / (cutting + decoding):11,.0f}"
            f"{small_peak / 1e6:11.1f}{peak / 1e6:9.1f}"
        )
        if peak > small_peak * LEEWAY:
            growing.append(name)
    if growing:
        raise click.ClickException(f"memory grows with the file: {', '.join(growing)}")


if __name__ == "__main__":
    main()

"""What a night's changes cost beside the first build, and how the store bears many of them."""

import random
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import pyoxigraph

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.publish.graph import load_graph
from belmarc_ld.records.model import Field, Record
from belmarc_ld.store.release import DUMPS
from belmarc_ld.store.site import Site, link_or_copy
from benchmarks.generator import records, write_iso2709
from benchmarks.measuring import PROGRAM, Table, measure
from benchmarks.serving import compare_latencies
from benchmarks.synthetic.containers import iso2709, xml_content
from tests.publish.provider import providing

_SHARE = 0.001  # of the records, changed in a full export
_CHANGES = 100  # in an update, whatever the size of the site
_UNTIL_LIVE = ("--dump-hours", 24)
MOST_NIGHTS = 100
_RECORD = '<record xmlns="http://www.loc.gov/MARC21/slim">{}</record>'
_QUERIES = (
    "SELECT (COUNT(*) AS ?n) { ?s skos:prefLabel ?label }",
    "SELECT (COUNT(*) AS ?n) { ?s skos:broader ?b . ?b skos:prefLabel ?label }",
    "SELECT (COUNT(*) AS ?n) { ?s a madsrdf:Geographic ; skos:broader+ ?above }",
)


class Nights:
    """Changes a site of generated records: each night, a seeded share gets a new heading."""

    def __init__(self, folder: Path, size: int) -> None:
        folder.mkdir()
        self.folder, self.size = folder, size
        self.file, self.site = folder / "records.mrc", folder / "site"
        self._night = 0
        self._corrected: dict[int, Record] = {}  # by place in the file
        self._chosen = [
            random.Random(night).sample(
                range(size),
                max(1, round(size * _SHARE) if night == 1 else min(_CHANGES, size // 50)),
            )
            for night in range(MOST_NIGHTS + 1)
        ]
        self._originals: dict[int, Record] = {}  # of those that some night will change
        self.first_export = folder / "first.mrc"
        write_iso2709(self._generate(), self.first_export)

    def measure_changes(self, table: Table, first_seconds: float, other: Path | None) -> float:
        """Measures each way of changing a site that has had its first build.

        The belmarc-ld in the `other` checkout does the first three too. Gives an update's seconds.
        """
        first_disk = sum(file_sizes(self.site).values())
        first_store = self._keep_store("first")
        other_site = self.folder / "other"

        def beside(seconds: float, *arguments: object) -> None:
            if other:
                program = ("env", f"PYTHONPATH={other / 'src'}", *PROGRAM)
                cost = measure(*program, *arguments, "--site", other_site)
                table.show("  against the other checkout", seconds / cost.seconds, "times", most=1)
                table.show("  which takes", cost.seconds, "s")
                table.show("  and in memory", cost.peak / 1e6, "MB")

        def compare(work: str, *arguments: object) -> float:
            before, known = Site(self.site).current(), file_sizes(self.site)
            cost = measure(*PROGRAM, *arguments, "--site", self.site)
            assert Site(self.site).current().name != before.name
            dumps, sizes = file_sizes(self.site / DUMPS), file_sizes(self.site)
            added = sum(max(0, sizes[one] - known.get(one, 0)) for one in sizes.keys() - dumps)
            table.show(f"{work}, {self.size:,} records", cost.seconds, "s")
            table.show("  against the first build", cost.seconds / first_seconds, "")
            table.show("  processor time", cost.processor_seconds, "s")
            table.show("  memory", cost.peak / 1e6, "MB", most=2500)
            table.show("  disk added, without dumps", 100 * added / first_disk, "%", most=1)
            for stage, seconds in cost.stages.items():
                table.show(f"  {stage}", seconds, "s")
            return cost.seconds

        beside(first_seconds, "build", self.first_export)
        if other:
            table.show("  and on disk", sum(file_sizes(other_site).values()) / 1e6, "MB")
            compare_latencies(table, self.site, other, other_site)
        self._next_changes()
        self._write_export()
        beside(compare("full export, with dumps", "build", self.file), "build", self.file)
        updates = []
        for _ in range(3):
            write_iso2709(self._next_changes(), self.file)
            updates.append(
                compare("update, until live", "build", self.file, "--update", *_UNTIL_LIVE)
            )
        beside(median(updates), "build", self.file, "--update")
        before_harvest = dict(self._corrected)
        with providing() as provider:
            provider.page_size = 50
            for record in self._next_changes():
                provider.put(record.control("001"), _RECORD.format(xml_content(record)))
            compare("harvest, until live", "harvest", provider.url)
        compare("rollback, until live", "rollback")
        self._corrected = before_harvest
        _compare_stores(table, "after these", Site(self.site).current().store_path, first_store)
        shutil.rmtree(first_store)
        shutil.rmtree(other_site, ignore_errors=True)
        return median(updates)

    def measure_wear(self, table: Table, nights: int) -> None:
        """Updates the site until it has had so many releases since its first, and times SPARQL."""
        seconds = []
        for _ in range(int(Site(self.site).current().name), nights + 1):
            write_iso2709(self._next_changes(), self.file)
            seconds.append(
                measure(*PROGRAM, "build", self.file, "--update", "--site", self.site).seconds
            )
        if not seconds:
            return
        table.show(f"{len(seconds)} more updates, their median", median(seconds), "s")
        table.show("  the slowest", max(seconds), "s")
        release, fresh = Site(self.site).current(), self.folder / "fresh"
        load_graph(release, fresh, 2)
        _compare_stores(table, f"night {nights}", release.store_path, fresh)

    def _keep_store(self, name: str) -> Path:
        """Links the current store's files into a folder that outlives its release."""
        store, kept = Site(self.site).current().store_path, self.folder / f"store-{name}"
        return shutil.copytree(store, kept, copy_function=link_or_copy)

    def _next_changes(self) -> list[Record]:
        """Corrects the records of the next night."""
        self._night += 1
        changes = {
            place: self._correct(self._originals[place]) for place in self._chosen[self._night]
        }
        self._corrected.update(changes)
        return list(changes.values())

    def _generate(self) -> Iterator[Record]:
        wanted = {place for places in self._chosen for place in places}
        for place, record in enumerate(records(self.size)):
            if place in wanted:
                self._originals[place] = record
            yield record

    def _write_export(self) -> None:
        """Copies the first export with the corrections so far: generating it takes minutes."""
        with self.first_export.open("rb") as first, self.file.open("wb") as export:
            for place in range(self.size):
                length = first.read(5)
                data = length + first.read(int(length) - 5)
                export.write(iso2709(self._corrected[place]) if place in self._corrected else data)

    def _correct(self, record: Record) -> Record:
        return record._replace(fields=tuple(_corrected_fields(record, self._night)))


def _corrected_fields(record: Record, night: int) -> Iterator[Field]:
    for field in record.fields:
        if field.tag == "005":
            yield field._replace(data=f"20260101{night // 60:02}{night % 60:02}00.0")
        elif field.tag[0] == "2":
            texts = ((c, f"{text} {night}" if c == "a" else text) for c, text in field.subfields)
            yield field._replace(subfields=tuple(texts))
        else:
            yield field


def file_sizes(path: Path) -> dict[int, int]:
    """Gives the size of a file, or of each in a folder, by inode: hard links count once."""
    files = (one.stat() for one in (path, *path.rglob("*")) if one.is_file())
    return {status.st_ino: status.st_size for status in files}


def _compare_stores(table: Table, name: str, patched: Path, fresh: Path) -> None:
    used, new = _query_seconds(patched, fresh)
    table.show(f"{name}: SPARQL time against fresh", used / new, "times", most=1.2)
    used, new = (sum(file_sizes(one).values()) for one in (patched, fresh))
    table.show("  the store's size", used / new, "times", most=1.5)


def _query_seconds(*stores: Path) -> list[float]:
    """Times the queries on each store by turns, and adds up their medians."""
    opened = [pyoxigraph.Store.read_only(str(path)) for path in stores]

    def seconds(store: pyoxigraph.Store, query: str) -> float:
        start = time.process_time()
        list(store.query(query, prefixes=PREFIXES))  # type: ignore[arg-type]
        return time.process_time() - start

    runs = [[[seconds(store, query) for store in opened] for _ in range(7)] for query in _QUERIES]
    return [sum(median(run[n] for run in query) for query in runs) for n in range(len(stores))]

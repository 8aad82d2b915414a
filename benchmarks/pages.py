"""Times of the pages that are hardest to render: `python -m benchmarks.pages`.

Pages are asked of the application in this process, so the times leave the network out. They are
processor time, unless --wall is given. The exit status is 1 if a page misses its target.
"""

import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import click

import belmarc_ld
from belmarc_ld.mapping.uris import document_path
from belmarc_ld.records.model import Field, Record
from belmarc_ld.store.site import Site
from benchmarks.generator import records, write_iso2709
from benchmarks.synthetic.words import Lexicon

ANY_PAGE_MS, HEADING_P95_MS = 200, 30
BROWSER = {"Accept": "text/html", "Accept-Language": "be"}
LAYERS, LAYER_WIDTH = 30, 8  # every heading is under all of the layer above: 8 ** 29 paths

PAGES = {
    "home": "",
    "20,000 narrower": "doc/wide.html",
    "20,000 narrower, last page": "doc/wide.html?view=narrower&page=9999",
    "20,000 narrower, in the tree": "doc/scheme/HARD.html?view=tree&under=wide",
    "a cycle": "doc/cycle0.html",
    "a chain of 5,000, deepest": "doc/chain0.html",
    "a succession of 5,000": "doc/name2500.html",
    "polyhierarchy": "doc/layer0-0.html",
    "cited by 100,000 works": "doc/famous.html",
    "cited by 100,000 works, last page": "doc/famous.html?view=works-about&page=9999",
    "large scheme, A–Z": "doc/scheme/DVNLB.html",
    "large scheme, end of a letter": "doc/scheme/DVNLB.html?letter=Н&page=9999",
    "large scheme, from a word": "doc/scheme/DVNLB.html?from=мама",
    "large scheme, tree": "doc/scheme/DVNLB.html?view=tree",
    "large scheme, classes": "doc/scheme/DVNLB.html?view=classes",
    "a class of 20,000": "doc/class/rugasnti/99.html?page=9999",
    "20,000 classes": "doc/class/udc.html?page=9999",
    "sitemap": "sitemap.xml?page=1",
    "not found": "auth/мама",
}


def _field(tag: str, **subfields: str) -> Field:
    return Field(tag, "  ", tuple((code[-1], value) for code, value in subfields.items()))


def _topic(identifier: str, label: str, *fields: Field) -> Record:
    general = _field("100", a="20250101abely50      ca0")
    own = Field("001", data=identifier), general, _field("152", b="HARD"), _field("250", a=label)
    return Record("00000nx  j2200000   45  ", (*own, *fields))


def _link(relation: str, target: str) -> Field:
    return _field("550", _3=target, _5=relation, a=target)


def hard_cases(narrower: int = 20_000, depth: int = 5000, works: int = 100_000) -> Iterator[Record]:
    stem = Lexicon(seed=7).stem
    yield _topic("wide", "шырокі")
    for n in range(narrower):
        classes = _field("675", a=f"{n}"), _field("686", a="99.01", _2="rugasnti")
        yield _topic(f"narrow{n}", stem(n, 0), _link("g", "wide"), *classes)
    for n in range(3):
        yield _topic(f"cycle{n}", f"цыкл {n}", _link("g", f"cycle{(n + 1) % 3}"))
    for n in range(depth):
        more = n + 1 < depth
        yield _topic(f"chain{n}", f"звяно {n}", *[_link("g", f"chain{n + 1}")] * more)
        yield _topic(f"name{n}", f"назва {n}", *[_link("b", f"name{n + 1}")] * more)
    for layer in range(LAYERS):
        above = [_link("g", f"layer{layer + 1}-{n}") for n in range(LAYER_WIDTH)]
        for n in range(LAYER_WIDTH):
            yield _topic(f"layer{layer}-{n}", f"пласт {layer} {n}", *above * (layer + 1 < LAYERS))
    yield _topic("famous", "славуты", _link("w", "famous-too"))
    yield _topic("famous-too", "знакаміты", _link("w", "famous"))
    for n in range(works):
        fields = (
            Field("001", data=f"work{n}"),
            _field("100", a=f"20250101d{1900 + n % 125}    u  y0bely50      ca"),
            _field("200", a=stem(n, 0).capitalize()),
            _field("606", _3=("famous", "famous-too")[n % 2], a="славуты"),
        )
        yield Record("00000nam0 2200000   450 ", fields)


@click.command()
@click.option("--records", "count", default=100_000, show_default=True, help="Ordinary topics.")
@click.option("--site", type=click.Path(path_type=Path), help="Keep the site here, or reuse it.")
@click.option("--wall", is_flag=True, help="Time by the clock.")
def main(count: int, site: Path | None, wall: bool) -> None:
    clock = time.perf_counter if wall else time.process_time
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        site = site or scratch / "site"
        if not site.exists():
            file = scratch / "records.mrc"
            write_iso2709(chain(records(count, topics_only=True, faults=0), hard_cases()), file)
            belmarc_ld.build(file, site=site)
        release = Site(str(site)).current()
        client = belmarc_ld.create_app(site).test_client()

        def milliseconds(address: str) -> float:
            start = clock()
            answer = client.get(f"/{address}", headers=BROWSER)
            taken = 1000 * (clock() - start)
            assert answer.status_code == (404 if address == PAGES["not found"] else 200), address
            return taken

        click.echo(", ".join(f"{n:,} {what}" for what, n in release.manifest["counts"].items()))
        click.echo(f"{'page':36}{'first, ms':>10}{'median':>8}")
        slowest = 0.0
        for title, address in PAGES.items():
            first, *later = (milliseconds(address) for _ in range(8))
            slowest = max(slowest, statistics.median(later))
            click.echo(f"{title:36}{first:10.1f}{statistics.median(later):8.1f}")

        query = "SELECT path FROM heading WHERE scheme = 'DVNLB'"
        paths = random.Random(1).choices(release.database().execute(query).fetchall(), k=500)
        times = [milliseconds(document_path(path, "html")) for (path,) in paths]
        p95 = statistics.quantiles(times, n=20)[-1]
        click.echo(f"\nrandom headings: median {statistics.median(times):.1f}, p95 {p95:.1f} ms")
    raise SystemExit(int(slowest > ANY_PAGE_MS or p95 > HEADING_P95_MS))


if __name__ == "__main__":
    main()

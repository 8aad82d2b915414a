"""How often search puts the right heading first, among 100,000 with dozens like it.

Run it as `python -m benchmarks.ranking DATA`, where DATA has `belmarc/`. The queries are the
model-labelled ones of word-forms.tsv. Each file of examples is a source, since their ids clash.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import click

import belmarc_ld
from belmarc_ld.store.site import Site
from benchmarks.finding import word_form_queries
from benchmarks.generator import records, write_iso2709
from tests.examples import record

_EACH = 12  # neighbours of each of the four kinds


def neighbours(name: str, query: str) -> Iterator[str]:
    """Yields headings that begin with the letters of a name or of its form, or contain them."""
    word = re.findall(r"\w+", name)[0].title()
    for number in range(1, _EACH + 1):
        yield f"{word}ская городская библиотека № {number}"
        yield f"{word}, производственное объединение № {number}"
        yield f"{query} общество № {number}"
        yield f"Музей {query} № {number}"


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--size", default=100_000, show_default=True)
@click.option("--site", type=click.Path(path_type=Path), help="Build it here, unless it is there.")
def main(data: Path, size: int, site: Path | None) -> None:
    """Prints the share of first places, and each query that had none."""
    rows, firsts = word_form_queries(), Counter[str]()
    with TemporaryDirectory() as scratch:
        site = site or Path(scratch, "site")
        if not Site(site).current_if_any():
            _build(data, size, site, Path(scratch))
        client = belmarc_ld.create_app(site).test_client()
        for row in rows:
            query, wanted = row["query"], f"{row['file']}/{row['wanted']}"
            index = Site(site).current().index()
            heading = index.heading_at(f"auth/{wanted}")
            # The files share some headings, and a record has its parallel.
            same = {one.label for one in index.parallel_group(heading.row_id)}
            asked = {"queries": json.dumps({"q": {"query": query}})}
            found = {
                route: [
                    hit["label"]
                    for hit in client.get(f"/{route}", query_string={"q": query}).json["results"]
                ]
                for route in ("search", "suggest")
            }
            found["reconcile"] = [
                one["name"] for one in client.post("/reconcile", data=asked).json["q"]["result"]
            ]
            for route, labels in found.items():
                firsts[route] += bool(same.intersection(labels[:1]))
                if not same.intersection(labels[:1]):
                    click.echo(f"{route}: {query}: {labels[:1]}, not {heading.label}")
        click.echo(f"{Site(site).current().manifest['counts']['headings']:,} headings")
    for route, count in firsts.items():
        click.echo(f"{route}: first for {count} of {len(rows)}")


def _build(data: Path, size: int, site: Path, scratch: Path) -> None:
    rows = word_form_queries()
    for name in sorted({row["file"] for row in rows}):
        settings = belmarc_ld.Settings(source=name)
        belmarc_ld.build(data / "belmarc" / f"{name}.txt", site=site, settings=settings)
    index = Site(site).current().index()
    labels: set[str] = set()
    for row in rows:
        name = index.heading_at(f"auth/{row['file']}/{row['wanted']}").label
        # No file has headings in the wrong keyboard layout.
        labels.update(neighbours(name, name if row["kind"] == "layout" else row["query"]))
    near, rest = scratch / "near.txt", scratch / "rest.mrc"
    texts = (
        record(f"n{n}", f"210 02$a{one}", language="rus") for n, one in enumerate(sorted(labels))
    )
    near.write_text("".join(texts), "utf-8")
    write_iso2709(records(max(0, size - len(labels))), rest)
    belmarc_ld.build([near, rest], site=site, force=True, keep_findings=False)


if __name__ == "__main__":
    main()

"""Latency of the Skosmos API and of OAI-PMH on a built site, on loopback.

python -m benchmarks.protocols SITE
"""

import re
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median, quantiles
from urllib.parse import urlencode

import click

from belmarc_ld.mapping.model import Relation
from belmarc_ld.server.oai import Selection
from belmarc_ld.sparql.examples import examples
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.site import Site
from benchmarks.measuring import Table
from benchmarks.serving import milliseconds
from tests.running import serving

_REQUESTS = 200
_LIMIT = 50  # ms


def measure_protocols(table: Table, site: Path) -> None:
    """Asks each route about the same random headings, one request at a time."""
    release, random = Site(site).current(), Random(1)
    in_use = release.browse().in_use()
    places = sorted(random.sample(range(len(in_use)), min(_REQUESTS, len(in_use))))
    sample = release.index().headings([in_use[place] for place in places])
    sample = [heading for heading in sample if heading.is_in_use]
    asked: dict[str, list[str]] = {}
    for heading in sample:
        for work, path, parameters in _requests(heading, release.base, int(release.name)):
            asked.setdefault(work, []).append(f"/{path}?{urlencode(parameters)}")

    with serving("--site", site) as server:
        for work, paths in asked.items():
            spent = milliseconds(server.url, paths)
            table.show(
                f"{work}, p95 of {len(paths)}", quantiles(spent, n=20)[-1], "ms", most=_LIMIT
            )
            if work == "ListRecords, marcxml":  # the sample is in the order of the list
                tenth = max(1, len(spent) // 10)
                ratio = median(spent[-tenth:]) / median(spent[:tenth])
                table.show("  its last tenth against its first", ratio, "times", most=1.5)
        for work, paths in _narrowed(release, sample).items():
            p95 = quantiles(milliseconds(server.url, paths), n=20)[-1]
            table.show(f"search {work}, p95 of {len(paths)}", p95, "ms", most=100)
        for example in examples(release.base):
            if not example.federated:
                [spent] = milliseconds(
                    server.url, [f"/sparql?{urlencode({'query': example.query})}"]
                )
                table.show(f"example query {example.key}", spent, "ms", most=2000)


def _narrowed(release: Release, sample: list[IndexedHeading]) -> dict[str, list[str]]:
    """Searches for the first letters of each heading: within ten years, and under its parent."""
    asked: dict[str, list[dict[str, object]]] = {"by years": [], "in a branch": []}
    for number, heading in enumerate(sample):
        word = max(re.findall(r"\w+", heading.label), key=len)[:4]
        asked["by years"].append({"q": word, "from": 1800 + number, "to": 1810 + number})
        for parent in release.index().linked(heading.row_id, Relation.BROADER):
            asked["in a branch"].append({"q": word, "under": parent.id})
    return {work: [f"/search?{urlencode(one)}" for one in some] for work, some in asked.items()}


def measure_history(table: Table, site: Path) -> None:
    """Asks for the history and the first version of headings that have changed."""
    query = "SELECT path FROM item WHERE release > 1 LIMIT ?"
    rows = Site(site).current().database().execute(query, (_REQUESTS,))
    names = [path.partition("/")[2] for (path,) in rows]
    with serving("--site", site) as server:
        for work, path in (
            ("history page", "/history/{}"),
            ("old version, page", "/doc/{}.html?release=1"),
            ("old version, Turtle", "/doc/{}.ttl?release=1"),
        ):
            spent = milliseconds(server.url, map(path.format, names), accept="text/html")
            table.show(
                f"{work}, p95 of {len(names)}", quantiles(spent, n=20)[-1], "ms", most=_LIMIT
            )


def _requests(
    heading: IndexedHeading, base: str, release: int
) -> Iterator[tuple[str, str, dict[str, object]]]:
    vocabulary, uri = f"rest/v1/{heading.scheme}", {"uri": base + heading.path}
    word = max(re.findall(r"\w+", heading.label), key=len)
    for pattern, query in (("term*", f"{heading.label[:4]}*"), ("*term*", f"*{word[1:4]}*")):
        parameters = {"vocab": heading.scheme, "query": query, "unique": 1}
        yield f"search {pattern}", "rest/v1/search", parameters
    yield "lookup", f"{vocabulary}/lookup", {"label": heading.label}
    yield "data", "rest/v1/data", {**uri, "format": "application/json"}
    for route in ("label", "children", "broaderTransitive"):
        yield route, f"{vocabulary}/{route}", {**uri}
    yield "topConcepts", f"{vocabulary}/topConcepts", {"lang": heading.language}

    identifier = f"oai:localhost:{heading.path.partition('/')[2]}"
    arguments = {"verb": "GetRecord", "metadataPrefix": "marcxml", "identifier": identifier}
    yield "GetRecord", "oai", {**arguments}
    for verb, prefix, scheme in (
        ("ListRecords", "marcxml", ""),
        ("ListRecords", "oai_dc", ""),
        ("ListIdentifiers", "marcxml", heading.scheme),
    ):
        whole = Selection.of({"metadataPrefix": prefix, "set": scheme})
        token = whole._replace(release=release, path=heading.path).token()
        work = f"{verb}, {'one set' if scheme else prefix}"
        yield work, "oai", {"verb": verb, "resumptionToken": token}


@click.command()
@click.argument("site", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(site: Path) -> None:
    """Measure a site that has one release, under the default base URL."""
    table = Table()
    measure_protocols(table, site)
    if table.missed:
        raise click.ClickException("missed: " + "; ".join(map(str.strip, table.missed)))


if __name__ == "__main__":
    main()

"""Measures `link --reconcile` on a real authority file that is split into two sites.

    python -m benchmarks.linking sample-859.xml [SEED]

Each record goes to both sites or to one. All ids are taken away, the far site's names are varied,
and it gets namesakes of some of the records that it lacks.
"""

import logging
import random
import re
import sys
import tempfile
import threading
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from werkzeug.serving import make_server

import belmarc_ld
from belmarc_ld.links.outside.http_client import HttpClient
from belmarc_ld.links.outside.proposals.reconciling import link_by_reconciling
from belmarc_ld.links.outside.sssom.reading import open_sssom
from belmarc_ld.store.site import Site

IN_BOTH, ONLY_HERE = 0.6, 0.2  # the rest is only on the far site
KINDS = {"200": "persons", "210": "bodies", "215": "places", "230": "titles", "240": "titles"}
_KEPT = re.compile(r"10[03]|[24]\d\d")


@contextmanager
def served(site: Path) -> Iterator[str]:
    """Serves a site from a thread, on a free loopback port."""
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    server = make_server("127.0.0.1", 0, belmarc_ld.create_app(site))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}/"
    finally:
        server.shutdown()
        server.server_close()


def measure(sample: Path, folder: Path, seed: int = 1) -> dict[str, Counter[str]]:
    """Counts, for each kind of heading, the true pairs and what `link` made of them."""
    choice = random.Random(seed)
    here, there = Element("records"), Element("records")
    kinds, truth = {}, {}
    records = [*ElementTree.parse(sample).getroot()]
    far_ids = choice.sample(range(100_000, 1_000_000), len(records))
    for number, (record, far_id) in enumerate(zip(records, far_ids, strict=True)):
        own, far, lot = f"a{number}", f"b{far_id}", choice.random()
        kinds[own] = KINDS[_heading(record).get("tag", "")]
        if lot < IN_BOTH + ONLY_HERE:
            here.append(_without_ids(record, own))
        if lot < IN_BOTH:
            truth[own] = far
        if not IN_BOTH <= lot < IN_BOTH + ONLY_HERE:
            there.append(_varied(_without_ids(record, far), choice))
        elif choice.random() < 0.5:
            there.append(_namesake(_without_ids(record, far), choice))
    for name, root in (("here", here), ("there", there)):
        ElementTree.ElementTree(root).write(folder / f"{name}.xml", "utf-8")
        belmarc_ld.build(
            folder / f"{name}.xml",
            site=folder / name,
            base=f"http://{name}.example/",
            settings=belmarc_ld.Settings(workers=1),
        )
    output = folder / "links.sssom.tsv"
    with served(folder / "there") as url:
        release = Site(folder / "here").current()
        outcome = link_by_reconciling(release, url + "reconcile", output, HttpClient("benchmark"))

    counts: dict[str, Counter[str]] = {kind: Counter() for kind in KINDS.values()}
    for own in truth:
        counts[kinds[own]]["pairs"] += 1
    for path, right, wrong in (
        (output, "right", "wrong"),
        (outcome.review_file, "review", "other"),
    ):
        with open_sssom(str(path)) as file:
            for _, cells in file.rows():
                own, far = (cells[c].partition(":")[2] for c in ("subject_id", "object_id"))
                counts[kinds[own]][right if truth.get(own) == far else wrong] += 1
    return counts | {"all": sum(counts.values(), Counter())}


def _heading(record: Element) -> Element:
    return next(field for field in record if field.get("tag", "").startswith("2"))


def _drop(parent: Element, attribute: str, pattern: str) -> None:
    parent[:] = [child for child in parent if not re.fullmatch(pattern, child.get(attribute, ""))]


def _without_ids(record: Element, identifier: str) -> Element:
    """Copies a record's dates, heading and variants, and nothing that could identify it."""
    copy = Element("record")
    SubElement(copy, "leader").text = record.findtext("leader")
    SubElement(copy, "controlfield", tag="001").text = identifier
    copy.extend(deepcopy(field) for field in record if _KEPT.fullmatch(field.get("tag", "")))
    # A heading in a second script would escape the changes that are made to the first.
    for field in [field for field in copy if field.get("tag", "").startswith("2")][1:]:
        copy.remove(field)
    for field in copy:
        _drop(field, "code", "[3ou]")
    return copy


def _rewrite(field: Element, codes: str, pattern: str, replacement: str) -> None:
    for subfield in field:
        if subfield.get("code", "") in codes:
            text = unicodedata.normalize("NFD", subfield.text or "")
            subfield.text = re.sub(pattern, replacement, text)


def _varied(record: Element, choice: random.Random) -> Element:
    """Changes a heading in one of the ways in which two libraries differ."""
    heading = _heading(record)
    tag = heading.get("tag", "")
    variant = record.find(f"*[@tag='4{tag[1:]}']")
    ways = ["accents", "capitals", *(["variant"] if variant is not None else [])]
    match choice.choice(ways + (["initials", "living", "undated"] if tag == "200" else ["bare"])):
        case "accents":
            _rewrite(heading, "abct", "[\u0300-\u036f]", "")
            _rewrite(heading, "abct", "-", " ")
        case "capitals":
            for subfield in heading.findall("*[@code='a']"):
                subfield.text = (subfield.text or "").upper()
        case "variant" if variant is not None:
            heading.set("tag", f"4{tag[1:]}")
            variant.set("tag", tag)
            if variant.find("*[@code='f']") is None:
                variant.extend(deepcopy(heading.findall("*[@code='f']")))
        case "initials":
            _rewrite(heading, "b", r"(\w)[\w\u0300-\u036f]+", r"\1.")
        case "living":
            _rewrite(heading, "f", "-.*", "-....")
            _drop(record, "tag", "103")
        case "undated":
            _drop(heading, "code", "f")
            _drop(record, "tag", "103")
        case "bare":
            _drop(heading, "code", "[cfk]")
            _rewrite(heading, "at", r" *\(.*\)", "")
    return record


def _namesake(record: Element, choice: random.Random) -> Element:
    """Makes another thing of the same name: a person of another age, or of none; or elsewhere."""
    heading = _heading(record)
    _drop(record, "tag", r"103|4\d\d")
    if heading.get("tag") == "200":
        _drop(heading, "code", "f")
        if choice.random() < 0.5:
            born = choice.randrange(1400, 1990)
            SubElement(heading, "subfield", code="f").text = f"{born}-{min(born + 60, 2020)}"
    else:
        _rewrite(heading, "at", r" *\(.*\)", "")
        _drop(heading, "code", "c")
        last = heading.findall("*[@code='t']") or heading.findall("*[@code='a']")
        last[-1].text = f"{last[-1].text} (Québec)"
    return record


def main() -> None:
    """Prints the counts as a Markdown table."""
    with tempfile.TemporaryDirectory() as folder:
        counts = measure(Path(sys.argv[1]), Path(folder), *map(int, sys.argv[2:]))
    print("| Kind | True pairs | Sure and right | Sure and wrong | Recall | With review |")
    print("|---|---|---|---|---|---|")
    for kind, n in counts.items():
        recall, reviewed = n["right"] / n["pairs"], (n["right"] + n["review"]) / n["pairs"]
        cells = kind, n["pairs"], n["right"], n["wrong"], f"{recall:.0%}", f"{reviewed:.0%}"
        print("|", " | ".join(map(str, cells)), "|")
    print(f"\nRows for review: {counts['all']['review'] + counts['all']['other']}")


if __name__ == "__main__":
    main()

"""Ways to look at a site in tests."""

import gzip
import sqlite3
import subprocess
import zlib
from contextlib import closing

import pyoxigraph
import zstandard
from rdflib import OWL, SKOS, Graph

import belmarc_ld
from belmarc_ld.store.packing import unpack
from tests.examples import AUTH, published, topic

BARE_DELETION = "LDR 00000dx##j2200000###45##\n001 {}\n\n"


def answer(site, path):
    return belmarc_ld.create_app(site).test_client().get(path)


def document(site, name):
    response = answer(site, f"/doc/{name}.ttl")
    assert response.status_code == 200
    return Graph().parse(data=response.text, format="turtle")


def labels(site):
    """The label of each heading by its id. A deprecated one's begins with a dagger."""
    graph = published(site)
    deprecated = set(graph.subjects(OWL.deprecated))
    return {
        uri.removeprefix(AUTH): "†" * (uri in deprecated) + (graph.value(uri, SKOS.prefLabel) or "")
        for uri in {*graph.subjects(SKOS.prefLabel), *deprecated}
        if uri.startswith(AUTH) and "#" not in uri
    }


def records_with(report, code):
    return [finding.record for finding in report.findings if finding.code == code]


def many(count, **options):
    return [topic(n, f"ТЭМА {n}", **options) for n in range(count)]


def files_holding(site, *texts):
    """Searches every byte of every file, and again with whatever is packed in it unpacked."""
    cases = {case for text in texts for case in (text, text.lower())}
    spellings = {one for case in cases for one in (case.encode(), _escaped(case))}
    found = {
        path.relative_to(site).as_posix()
        for path in site.rglob("*")
        if path.is_file()
        for content in [b"\n".join(contents_of(path))]
        if any(spelling in content for spelling in spellings)
    }
    for folder in site.glob("graph/*"):
        quads = "\n".join(map(str, pyoxigraph.Store.read_only(str(folder))))
        if any(text in quads for text in texts):
            found.add(f"graph/{folder.name}")
    return found


def _escaped(text):
    return text.encode("ascii", "backslashreplace")


def contents_of(path):
    # Closing a file drops this process's locks on it, so another one reads a database.
    is_open = ".sqlite" in path.name
    yield subprocess.check_output(["cat", path]) if is_open else path.read_bytes()
    if path.suffix == ".gz":
        yield gzip.decompress(path.read_bytes())
    if path.suffix == ".sqlite":
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as db:
            query = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage"
            for (table,) in db.execute(query).fetchall():
                for value in (one for row in db.execute(f'SELECT * FROM "{table}"') for one in row):
                    yield from (
                        _unpacked(value) if isinstance(value, bytes) else [str(value).encode()]
                    )


def _unpacked(value):
    if value.startswith(zstandard.FRAME_HEADER):
        yield unpack(value)
    for window in (47, -15):  # zlib or gzip, and bare deflate
        try:
            yield zlib.decompressobj(window).decompress(value)
        except zlib.error:
            continue

"""Reads all that a site gives out, by the application's own map of routes."""

import gzip
import json
from collections import defaultdict
from itertools import product
from urllib.parse import quote, urlencode

import belmarc_ld
from belmarc_ld.mapping.uris import SPACES, document_path
from belmarc_ld.store.site import Site
from tests.publish.sites import contents_of

EXTENSIONS = ("html", "ttl", "jsonld", "rdf", "nt", "marcxml")
ACCEPTS = ("application/json", "text/html", "text/turtle")
ALWAYS_EMPTY = {"skosmos.list_group_members"}  # a site has no groups
OF_THE_LIBRARY = {"face.about", "face.logo", "face.stylesheet"}  # its files, if it has given any


def everything_served(site, words=()):
    """Gives each answer's text by its address, and fails if some route never answered.

    `words` are asked for wherever a route takes a query.
    """
    app = belmarc_ld.create_app(site)
    client, adapter = app.test_client(), app.url_map.bind("localhost")
    values, answers, answered = _values(site, words), {}, set()
    queries = _queries(site, client, words)
    last = Site(site).current().number  # of a long history, about ten releases are asked for
    releases = [f"release={n + 1}" for n in range(0, last, max(1, last // 10))]
    for rule in app.url_map.iter_rules():
        names = sorted(rule.arguments)
        for chosen in product(*(_candidates(rule, name, values) for name in names)):
            path = rule.build(dict(zip(names, chosen, strict=True)))[1]
            takes_queries = not names or names[0] == "identifier"
            past = releases if path.startswith(("/doc/", "/changes")) else []
            for query in [*(queries if takes_queries else [""]), *past]:
                if (path, query, ACCEPTS[0]) in answers:
                    continue
                for accept in ACCEPTS:
                    with client.get(f"{path}?{query}", headers={"Accept": accept}) as response:
                        answers[path, query, accept] = _text_of(response)
                    assert response.status_code < 500, (path, query)
                    if response.status_code < 400:
                        answered.add(adapter.match(path)[0])
                    if response.status_code == 404 or "Accept" not in response.vary:
                        break
    silent = {rule.endpoint for rule in app.url_map.iter_rules()} - answered - ALWAYS_EMPTY
    assert silent <= OF_THE_LIBRARY, f"no request reached {silent}"
    return answers


def _text_of(response):
    body = response.get_data()
    body = gzip.decompress(body) if body[:2] == b"\x1f\x8b" else body
    return f"{response.headers}{body.decode(errors='replace')}"


def public_files(site):
    """Gives the bytes of each file that a second server gets, with all that is packed in it."""
    return {
        path.relative_to(site).as_posix(): b"\n".join(contents_of(path))
        for path in site.rglob("*")
        if path.is_file() and not path.name.startswith("private.sqlite")
    }


def _paths(site):
    rows = Site(site).current().database().execute("SELECT path FROM document ORDER BY path")
    return [path for (path,) in rows]


def _values(site, words):
    """Lists what may stand for an argument. One that is not named here is tried with them all."""
    release, paths = Site(site).current(), _paths(site)
    documents = [
        document_path(release.uris.name(path), one)[4:] for path in paths for one in EXTENSIONS
    ]
    dumps = [dump["name"] for dump in release.dumps()["dumps"]]
    schemes = [scheme["code"] for scheme in release.manifest["schemes"]]
    feed = release.feed()
    pages = range(feed.first_page(), release.manifest["last_page"] + 1)
    numbers = [*Site(site).names(), *{*pages, *range(1, release.number + 1)}]
    known = {
        "space": list(SPACES),
        "number": numbers,
        "identifier": schemes,
        "filename": ["site.css"],
        "patch": ["added", "removed"],
        "text": list(words),
    }
    names = [
        *documents,
        *dumps,
        *numbers,
        *(path.partition("/")[2] for path in paths),
        *map(release.uris.short_name, paths),
    ]
    return defaultdict(lambda: [*names, *schemes, *words], known)


def _candidates(rule, name, values):
    converter = rule._converters[name]
    if choices := getattr(converter, "items", None):
        return sorted(choices)
    is_number = hasattr(converter, "min")
    return [one for one in values[name] if isinstance(one, int) == is_number]


def _queries(site, client, words):
    uris = Site(site).current().uris
    paths = [path for path in _paths(site) if path.startswith("auth/")]
    ids = [path.partition("/")[2] for path in paths]
    properties = client.get("/reconcile/properties").json
    extension = {"ids": ids, "properties": [{"id": p["id"]} for p in properties["properties"]]}
    asked = [
        {},
        {"query": "SELECT * { ?s ?p ?o }"},
        {"extend": json.dumps(extension)},
        {"queries": json.dumps({word: {"query": word} for word in words})},
        *({"verb": "ListRecords", "metadataPrefix": one} for one in ("marcxml", "oai_dc")),
        *({"q": word, "prefix": word, "query": f"{word}*", "label": word} for word in words),
        *({"uri": uris.of(path), "id": one} for path, one in zip(paths, ids, strict=True)),
    ]
    return [urlencode(one, quote_via=quote) for one in asked]

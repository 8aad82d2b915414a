"""Collects the links that another dataset makes to us, from its SPARQL endpoint."""

import json
import time
from pathlib import Path
from typing import Any, NamedTuple

from pyoxigraph import Literal
from SPARQLWrapper import JSON, SPARQLWrapper

from belmarc_ld.errors import InputError, SettingsError
from belmarc_ld.links.outside.http_client import HttpClient, HttpError
from belmarc_ld.links.outside.proposals.evidence import heading_in_use, own_heading
from belmarc_ld.links.outside.proposals.output import LinkCounts, Proposal, open_journal, set_id
from belmarc_ld.links.outside.sssom.terms import EXACT, INVERSES, SAME_AS, outside_uri
from belmarc_ld.links.outside.urls import redact, service_name
from belmarc_ld.mapping.rdf.turtle import compact
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import AUTH, path_of, web_address
from belmarc_ld.records.progress import Progress
from belmarc_ld.store.release import Release

PAGE_SIZE = 5000

# Beside owl:sameAs, how the properties begin whose value is the same thing under another URI.
_SAME_THING = (
    "http://schema.org/sameAs",
    "https://schema.org/sameAs",
    "http://www.wikidata.org/prop/direct/P2888",
    "http://www.wikidata.org/prop/direct-normalized/",
)


class _Statement(NamedTuple):
    """Holds one row of an answer."""

    item: str
    value: str
    is_literal: bool


def link_by_endpoint(
    release: Release,
    url: str,
    property_iri: str,
    output: Path,
    client: HttpClient,
    *,
    progress: Progress,
    pause: float = 0,
    restart: bool = False,
) -> LinkCounts:
    """Writes a mapping for each resource whose `property_iri` is an id or a URI of ours."""
    if web_address(property_iri) != property_iri or not property_iri:
        raise SettingsError(f"--property must be a full http or https IRI, not {property_iri!r}")
    own = Literal(release.base.partition(":")[2])
    pattern = f"""?item <{property_iri}> ?value .
        FILTER (isIRI(?item) && (isLiteral(?value) || CONTAINS(STR(?value), {own})))"""
    source = f"{property_iri} at {redact(url)}"
    identifier = set_id(release, f"{property_iri} at {service_name(url)}")
    task = [url, property_iri, release.base]
    with open_journal(release, output, identifier, task, restart=restart) as journal:
        total = _count(client, url, pattern)
        progress.stage("Collecting links", total)
        progress.advance(journal.done)
        # Only an empty page is the end, since an endpoint may cut any page short.
        while True:
            time.sleep(pause)
            last = json.loads(journal.place or "null")
            page = _page(client, url, pattern, last)
            if not page:
                break
            if any([one.item, one.value] == last for one in page):
                raise InputError(f"{redact(url)} sent the same rows again, so it cannot be paged")
            found = (_proposal(release, property_iri, statement) for statement in page)
            journal.save(filter(None, found), json.dumps(page[-1][:2]), len(page))
            progress.advance(len(page))
        if total and journal.done < total and journal.done < (_count(client, url, pattern) or 0):
            raise InputError(
                f"{redact(url)} counts {total} links but sent {journal.done}; "
                "try again with --restart"
            )
        return journal.write_results(source)


def _count(client: HttpClient, url: str, pattern: str) -> int | None:
    """Asks how many rows there are. An endpoint that finds that too much work may refuse."""
    try:
        rows = _select(client, url, f"SELECT (COUNT(*) AS ?count) WHERE {{ {pattern} }}")
        return int(rows[0]["count"]["value"])
    except HttpError as error:
        if error.status in (0, 429):
            raise
    except (LookupError, TypeError, ValueError):
        pass
    return None


def _page(client: HttpClient, url: str, pattern: str, last: list[str] | None) -> list[_Statement]:
    """Fetches the rows after the last one. OFFSET would skip some if the data changed meanwhile."""
    if last:
        item, value = map(Literal, last)
        pattern += f"""
        FILTER (STR(?item) > {item} || (STR(?item) = {item} && STR(?value) > {value}))"""
    order = f"ORDER BY STR(?item) STR(?value) LIMIT {PAGE_SIZE}"
    rows = _select(client, url, f"SELECT ?item ?value WHERE {{ {pattern} }} {order}")
    try:
        pairs = ((row["item"], row["value"]) for row in rows)
        return [_Statement(str(s["value"]), str(o["value"]), o["type"] != "uri") for s, o in pairs]
    except (KeyError, TypeError) as error:
        raise InputError(f"{redact(url)} sent rows without ?item and ?value") from error


def _select(client: HttpClient, url: str, query: str) -> list[Any]:
    wrapper = SPARQLWrapper(url, returnFormat=JSON)
    wrapper.setOnlyConneg(True)
    wrapper.setQuery(query)
    try:
        return list(json.loads(client.query(wrapper).body)["results"]["bindings"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{redact(url)} did not answer with SPARQL results in JSON") from error


def _proposal(release: Release, property_iri: str, statement: _Statement) -> Proposal | None:
    value, uri = plain(statement.value), outside_uri(statement.item)
    uris, name = release.uris, compact(property_iri)
    path = uris.heading_in(value)
    if not path and value and statement.is_literal and not web_address(value):
        path = uris.owner(value) or path_of(AUTH, value)
    if not path or not uri or uri.startswith(release.base):
        return None
    evidence = f"its {name} is {value}"
    # An id may be written as it stands in our URIs.
    row = heading_in_use(release, path) or heading_in_use(release, uris.path_of_short_name(value))
    if row is None:
        return Proposal(path, uri, EXACT, evidence=f"{evidence}; no heading in use has this id")
    heading = own_heading(release, row)
    match, is_sure = heading.identity_with(uri), True
    if name == SAME_AS:
        match = SAME_AS if heading.has_entity and value.endswith("#entity") else match
    elif name in INVERSES:
        match = INVERSES[name]
    elif not statement.is_literal and not property_iri.startswith(_SAME_THING):
        is_sure, evidence = False, f"{evidence}; that property may not mean the same thing"
    return Proposal(
        row.path, uri, match, row.label, thing=heading.thing, sure=int(is_sure), evidence=evidence
    )

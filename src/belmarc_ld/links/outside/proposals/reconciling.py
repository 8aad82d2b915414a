"""Asks a reconciliation service about each of our headings, in its own types and properties."""

import json
import logging
import re
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from belmarc_ld.errors import InputError, SettingsError
from belmarc_ld.links.outside.http_client import HttpClient, HttpError
from belmarc_ld.links.outside.proposals.evidence import (
    BORN,
    DIED,
    LANGUAGE,
    SAME,
    VARIANTS,
    OwnHeading,
    RemoteCandidate,
    Weighed,
    bare_name,
    is_latin,
    own_heading,
    sure_match,
    weigh,
)
from belmarc_ld.links.outside.proposals.output import LinkCounts, Proposal, open_journal, set_id
from belmarc_ld.links.outside.sssom.terms import outside_uri, source_of
from belmarc_ld.links.outside.urls import redact
from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.progress import Progress
from belmarc_ld.store.databases import batches
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

CANDIDATES = 10  # asked for, so that namesakes show
FOR_REVIEW = 3  # of them, at most, are written for each heading
VARIANTS_TRIED = 2
_USUAL_BATCH, _LARGEST_BATCH = 10, 50
_IDS_AT_ONCE = 100

# The ids and names that services use, in lower case and without spaces or punctuation.
TYPE_NAMES = {
    "PersonalName": "personalname person human people differentiatedperson q5",
    "FamilyName": "familyname family q8436",
    "CorporateName": "corporatename corporatebody organization organisation q43229",
    "ConferenceName": "conferencename conference meeting conferenceorevent q2020153",
    "Geographic": "geographic geographicname place location placeorgeographicname q2221906",
    "HierarchicalGeographic": "hierarchicalgeographic",
    "Name": "trademark q167270",
    "Title": "title uniformtitle work creativework",
    "NameTitle": "nametitle work creativework",
    "Topic": "topic concept subject subjectheading",
    "GenreForm": "genreform genre q483394",
    "ComplexSubject": "complexsubject",
}
PROPERTY_NAMES = {
    BORN: "birthdate dateofbirth yearofbirth birthyear born p569",
    DIED: "deathdate dateofdeath yearofdeath deathyear died p570",
    SAME: "sameas exactmatch",
    VARIANTS: "altlabel variantname alternatename",
    LANGUAGE: "language",
    "viaf": "viaf viafid p214",
    "isni": "isni p213",
    "orcid": "orcid orcidid p496",
    "wikidata": "wikidata wikidataid",
}
# Wikidata's manifest names one type for everything, and it has too many properties to propose.
WIKIDATA = {
    "PersonalName": "Q5",
    "FamilyName": "Q8436",
    "CorporateName": "Q43229",
    "Geographic": "Q2221906",
    BORN: "P569",
    DIED: "P570",
    "viaf": "P214",
    "isni": "P213",
    "orcid": "P496",
}

log = logging.getLogger(__name__)

Json = dict[str, Any]


class Service:
    """Asks one reconciliation service, one request at a time."""

    def __init__(
        self, url: str, client: HttpClient, pause: float, aliases: Mapping[str, str]
    ) -> None:
        """Reads the manifest. `aliases` gives the service's ids for types and roles of ours."""
        self._url, self._client, self._pause = url, client, pause
        manifest = self._json(client.send("GET", url, headers={"Accept": "application/json"}).body)
        self._space = _text(manifest.get("identifierSpace"))
        self._view = _text(_member(manifest, "view").get("url"))
        if not self.uri_of("1"):
            raise InputError(
                f"{redact(url)} is not a reconciliation service, or its manifest does not say "
                "what URIs its ids have"
            )
        self.name = _text(manifest.get("name")) or redact(url)
        self.source = source_of(self.uri_of("1")).name
        size = manifest.get("batchSize")
        self.batch_size = (
            min(size, _LARGEST_BATCH) if type(size) is int and size > 0 else _USUAL_BATCH
        )
        self._takes_ids_alone = self._takes_properties = True
        self._can_extend = isinstance(manifest.get("extend"), dict)
        self._is_like_ours = manifest.get("schemaSpace") == PREFIXES["madsrdf"]

        self.types: dict[str, str] = {}  # by MADS class
        for one in _objects(manifest.get("defaultTypes")):
            for mads_class in self._classes(one):
                self.types.setdefault(mads_class, _text(one.get("id")))
        self.properties: dict[str, str] = {}  # by role
        known = WIKIDATA if "wikidata.org" in self._space else self._proposed(manifest)
        for ours, theirs in {**known, **aliases}.items():
            (self.properties if ours in PROPERTY_NAMES else self.types)[ours] = theirs
        log.info(
            "%s has the types %s and the properties %s", self.name, self.types, self.properties
        )

    def uri_of(self, identifier: str) -> str:
        """Makes the URI of one of the service's ids, or nothing if it cannot be told."""
        if web_address(identifier):
            return outside_uri(identifier)
        local = quote(identifier, safe="/:~@,=+()")
        if self._space.endswith(("/", "#", "=")) and web_address(self._space):
            address = self._space + local
        else:
            address = self._view.replace("{{id}}", local) if "{{id}}" in self._view else ""
        return outside_uri(address) or web_address(address)

    def reconcile(self, queries: Sequence[Json]) -> list[list[RemoteCandidate]]:
        """Returns the candidates of each query, in batches of a size that the service takes."""
        found: list[list[RemoteCandidate]] = []
        while batch := queries[len(found) : len(found) + self.batch_size]:
            keyed = {f"q{n}": self._acceptable(query) for n, query in enumerate(batch)}
            sent = {key: query for key, query in keyed.items() if query}
            try:
                answer = self._post("queries", sent) if sent else {}
            except HttpError as error:
                if not self._ask_less(error, list(sent.values())):
                    raise
                continue
            for key in keyed:
                results = _member(answer, key).get("result") if key in sent else []
                if not isinstance(results, list):
                    raise InputError(f"{redact(self._url)} left a query without a result")
                found.append([one for one in map(self._candidate, _objects(results)) if one.uri])
        return found

    def _acceptable(self, query: Json) -> Json:
        """Leaves out what the service has refused before; of some queries nothing remains."""
        if "query" not in query:
            return query if self._takes_ids_alone else {}
        return {k: v for k, v in query.items() if k != "properties" or self._takes_properties}

    def _ask_less(self, error: HttpError, queries: list[Json]) -> bool:
        """Gives up one thing that a service need not take, and tells whether there was one."""
        is_refused, are_guessed = error.status in (400, 422), not self.properties
        if error.status == 413 and len(queries) > 1:
            self.batch_size = len(queries) // 2
        elif is_refused and any("query" not in query for query in queries):
            self._takes_ids_alone = False
        elif is_refused and are_guessed and any("properties" in query for query in queries):
            self._takes_properties = False
        else:
            return False
        log.warning("Asking for less, because %s", error)
        return True

    def facts(self, identifiers: Iterable[str]) -> dict[str, dict[str, list[str]]]:
        """Fetches the dates, ids and other names of candidates, by id and then by role."""
        ids = sorted(set(identifiers)) if self._can_extend and self.properties else []
        wanted = [{"id": pid} for pid in dict.fromkeys(self.properties.values())]
        found: dict[str, dict[str, list[str]]] = {}
        for batch in batches(ids, _IDS_AT_ONCE):
            rows = _member(self._post("extend", {"ids": batch, "properties": wanted}), "rows")
            for identifier in rows:
                found[identifier] = {
                    role: [*filter(None, map(_cell, _objects(_member(rows, identifier).get(pid))))]
                    for role, pid in self.properties.items()
                }
        return found

    def _proposed(self, manifest: Json) -> dict[str, str]:
        """Asks which properties the service has, at the host that the user named and no other."""
        proposer = _member(_member(manifest, "extend"), "propose_properties")
        if not proposer:
            return {}
        own = urlsplit(self._url)
        try:
            path = urlsplit(_text(proposer.get("service_url")) or self._url).path
        except ValueError:
            path = own.path
        url = own._replace(path=path + _text(proposer.get("service_path"))).geturl()
        found: dict[str, str] = {}
        for type_id in dict.fromkeys(self.types.values()) or [""]:
            try:
                answer = self._json(self._client.get(url, params={"type": type_id}).body)
            except (HttpError, InputError) as error:
                if isinstance(error, HttpError) and error.status not in (400, 404, 405, 501):
                    raise
                log.warning("The service proposes no properties for %s: %s", type_id, error)
                continue
            for one in _objects(answer.get("properties")):
                pid, name = _text(one.get("id")), _text(one.get("name"))
                role = min(our_terms(PROPERTY_NAMES, pid, name), default="")
                # Elsewhere, "language" may be that of a work and not of its name.
                if role and (role != "language" or self._is_like_ours):
                    found.setdefault(role, pid)
        return found

    def _classes(self, given: Json) -> frozenset[str]:
        type_id = _text(given.get("id"))
        if self._is_like_ours:
            return frozenset([type_id])
        named = {ours for ours, theirs in self.types.items() if theirs == type_id}
        return frozenset(named | our_terms(TYPE_NAMES, type_id, _text(given.get("name"))))

    def _candidate(self, given: Json) -> RemoteCandidate:
        identifier = _text(given.get("id"))
        types = [t if isinstance(t, dict) else {"id": t} for t in _list(given.get("type"))]
        return RemoteCandidate(
            id=identifier,
            uri=outside_uri(self.uri_of(identifier)) if identifier else "",
            name=_text(given.get("name")),
            description=_text(given.get("description")),
            mads_classes=frozenset().union(*map(self._classes, types)),
            score=_text(given.get("score")),
            match=given.get("match") is True,
        )

    def _post(self, field: str, value: Json) -> Json:
        time.sleep(self._pause)
        data = {field: json.dumps(value, ensure_ascii=False)}
        return self._json(self._client.send("POST", self._url, data=data).body)

    def _json(self, body: bytes) -> Json:
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        if not isinstance(answer, dict):
            raise InputError(f"{redact(self._url)} did not answer with a JSON object")
        return answer


def our_terms(table: dict[str, str], *texts: str) -> set[str]:
    """Finds the keys under which a table lists the first of these texts that it has."""
    for text in texts:
        word = re.sub(r"[\W_]", "", re.split("[/#:]", text)[-1]).lower()
        if found := {ours for ours, names in table.items() if word in names.split()}:
            return found
    return set()


def _member(given: Json, key: str) -> Json:
    return member if isinstance(member := given.get(key), dict) else {}


def _list(given: Any) -> list[Any]:
    return given if isinstance(given, list) else []


def _objects(given: Any) -> list[Json]:
    return [one for one in _list(given) if isinstance(one, dict)]


def _text(given: Any) -> str:
    return plain(str(given)) if isinstance(given, str | int | float) else ""


def _cell(cell: Json) -> str:
    return next((_text(cell[key]) for key in ("str", "date", "int", "id") if key in cell), "")


def link_by_reconciling(
    release: Release,
    url: str,
    output: Path,
    client: HttpClient,
    *,
    schemes: Collection[str] = (),
    aliases: Mapping[str, str] = {},
    progress: Progress | None = None,
    pause: float = 0,
    restart: bool = False,
) -> LinkCounts:
    """Writes the sure matches of the headings in use as mappings, and the rest for review."""
    progress = progress or Progress()
    sizes = {scheme["code"]: scheme["headings"] for scheme in release.manifest["schemes"]}
    _check_names("--scheme", schemes, sizes)
    _check_names("--term", aliases, [*TYPE_NAMES, *PROPERTY_NAMES])
    service = Service(url, client, pause, aliases)
    if service.uri_of("1").startswith(release.base):
        raise SettingsError(f"that service is this site itself: its URIs are under {release.base}")
    task = [url, release.base, *sorted(schemes), *map("=".join, sorted(aliases.items()))]
    identifier = set_id(release, service.source, *sorted(set(schemes)))
    with open_journal(release, output, identifier, task, restart=restart) as journal:
        progress.stage("Reconciling", sum(sizes[code] for code in set(schemes) or sizes))
        progress.advance(journal.done)
        rows = _headings_after(release, journal.place, schemes)
        while batch := list(islice(rows, service.batch_size)):
            headings = [own_heading(release, row, but_in=service.source) for row in batch]
            journal.save(list(_link(service, headings)), batch[-1].path, len(batch))
            progress.advance(len(batch))
        return journal.write_results(service.name)


def _check_names(flag: str, given: Collection[str], known: Collection[str]) -> None:
    if unknown := [name for name in given if name not in known]:
        raise SettingsError(f"{flag}: there is no {unknown[0]!r}; there are {', '.join(known)}")


def _headings_after(
    release: Release, place: str, schemes: Collection[str]
) -> Iterator[IndexedHeading]:
    """Yields the headings in use by path, which a new release between two runs cannot upset."""
    in_use = "heading h WHERE path > ? AND record_type = 'authority' AND NOT deleted"
    while rows := list(release.index().select(f"{in_use} ORDER BY path LIMIT 1000", place)):
        yield from (row for row in rows if not schemes or row.scheme in schemes)
        place = rows[-1].path


def _link(service: Service, headings: list[OwnHeading]) -> Iterator[Proposal]:
    """Asks by each heading, and then by the variants and ids of those that found no sure match."""
    found: dict[OwnHeading, dict[str, Weighed]] = {heading: {} for heading in headings}
    _ask(service, [(one, _query(service, one, one.row.label)) for one in headings], found)
    unsure = [one for one in headings if not sure_match(one, [*found[one].values()])]
    _ask(service, [(one, q) for one in unsure for q in _other_queries(service, one)], found)
    for heading, by_uri in found.items():
        weighed = list(by_uri.values())
        best = sure_match(heading, weighed)
        likely = [one for one in weighed if one.likeness or one.shared_ids or one.candidate.match]
        likely.sort(key=lambda one: (not one.shared_ids, len(one.against), -one.likeness))
        for one in [best] if best else (likely or weighed[:1])[:FOR_REVIEW]:
            matching = "Composite" if one.years or one.shared_ids else "Lexical"
            yield Proposal(
                path=heading.row.path,
                uri=one.candidate.uri,
                property=heading.identity_with(one.candidate.uri),
                label=heading.row.label,
                other_label=one.candidate.name,
                thing=heading.thing,
                sure=int(one is best),
                justification=f"semapv:{matching}Matching",
                evidence=one.in_words(),
            )


def _ask(
    service: Service,
    queries: list[tuple[OwnHeading, Json]],
    found: dict[OwnHeading, dict[str, Weighed]],
) -> None:
    """Adds the candidates of some queries to `found`. A heading's first answer on a URI stands."""
    answers = service.reconcile([query for _, query in queries])
    new = [
        # That a variant is matched is no verdict on the heading.
        (heading, one._replace(match=False) if found[heading] else one)
        for (heading, _), candidates in zip(queries, answers, strict=True)
        for one in candidates
        if one.uri not in found[heading]
    ]
    facts = service.facts(candidate.id for _, candidate in new)
    for heading, candidate in new:
        weighed = weigh(heading, candidate._replace(facts=facts.get(candidate.id, {})))
        found[heading].setdefault(candidate.uri, weighed)


def _other_queries(service: Service, heading: OwnHeading) -> Iterator[Json]:
    # A name in the other script is the likeliest to be known elsewhere.
    variants = sorted(heading.variants, key=lambda v: is_latin(v) == is_latin(heading.row.label))
    yield from (_query(service, heading, label) for label in variants[:VARIANTS_TRIED])
    if ids := _ids(service.properties, heading):
        yield {"properties": ids, "limit": CANDIDATES}


def _query(service: Service, heading: OwnHeading, label: str) -> Json:
    mads_class = heading.row.mads_class
    query: Json = {
        "query": bare_name(label) if mads_class == "PersonalName" else label,
        "limit": CANDIDATES,
    }
    if mads_class in service.types:
        query |= {"type": service.types[mads_class], "type_strict": "should"}
    # A service that does not list its properties is sent ours, which it is free to ignore.
    pids = service.properties or {role: role for role in (BORN, DIED, SAME)}
    properties = [
        {"pid": pids[role], "v": str(min(years))}
        for role, years in ((BORN, heading.born), (DIED, heading.died))
        if years and role in pids
    ]
    if properties := properties + _ids(pids, heading):
        query["properties"] = properties
    return query


def _ids(pids: Mapping[str, str], heading: OwnHeading) -> list[Json]:
    """States a heading's outside ids: bare where the service has a property for the registry."""
    values: dict[str, list[str]] = {}
    for uri in sorted(heading.ids):
        source = source_of(uri)
        if source.name in pids:
            values.setdefault(pids[source.name], []).append(uri.removeprefix(source.prefix))
        elif SAME in pids:
            values.setdefault(pids[SAME], []).append(uri)
    return [{"pid": pid, "v": ids[0] if len(ids) == 1 else ids} for pid, ids in values.items()]

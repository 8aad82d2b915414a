"""Speaks the Reconciliation API as a client, in the types and properties of the service."""

import json
import logging
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

from belmarc_ld.errors import InputError
from belmarc_ld.links.outside.endpoints import redact
from belmarc_ld.links.outside.http_client import HttpClient, HttpError
from belmarc_ld.links.outside.sssom.terms import outside_uri, source_of
from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.store.databases import batches

BORN, DIED, SAME, VARIANTS, LANGUAGE = "birthDate", "deathDate", "sameAs", "altLabel", "language"
REGISTRY_ROLES = ("viaf", "isni", "orcid", "wikidata")  # properties that hold a bare id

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

_USUAL_BATCH, _LARGEST_BATCH = 10, 50
_IDS_AT_ONCE = 100


class RemoteCandidate(NamedTuple):
    """Holds one answer of a service, and what data extension has told of it, by role."""

    id: str
    uri: str
    name: str
    description: str = ""
    mads_classes: frozenset[str] = frozenset()  # those of ours that its types correspond to
    score: str = ""
    match: bool = False
    facts: Mapping[str, Sequence[str]] = {}


class Service:
    """Asks one reconciliation service, one request at a time."""

    def __init__(
        self, url: str, client: HttpClient, pause: float, aliases: Mapping[str, str]
    ) -> None:
        """Reads the manifest. `aliases` gives the service's ids for types and roles of ours."""
        self._url, self._client, self._pause = url, client, pause
        manifest = self._json(client.get(url, headers={"Accept": "application/json"}).body)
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
        path = urlsplit(_text(proposer.get("service_url")) or self._url).path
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
                role = min(_listed(PROPERTY_NAMES, pid, name), default="")
                # Elsewhere, "language" may be that of a work and not of its name.
                if role and (role != "language" or self._is_like_ours):
                    found.setdefault(role, pid)
        return found

    def _classes(self, given: Json) -> frozenset[str]:
        type_id = _text(given.get("id"))
        if self._is_like_ours:
            return frozenset([type_id])
        named = {ours for ours, theirs in self.types.items() if theirs == type_id}
        return frozenset(named | mads_classes_of(type_id, _text(given.get("name"))))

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
        return self._json(self._client.post(self._url, data=data).body)

    def _json(self, body: bytes) -> Json:
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        if not isinstance(answer, dict):
            raise InputError(f"{redact(self._url)} did not answer with a JSON object")
        return answer


def mads_classes_of(identifier: str, name: str) -> set[str]:
    """Returns the MADS classes that a service's type can stand for."""
    return _listed(TYPE_NAMES, identifier, name)


def _listed(table: dict[str, str], *texts: str) -> set[str]:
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

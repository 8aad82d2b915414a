"""Asks a reconciliation service about each of our headings."""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from pathlib import Path

from belmarc_ld.errors import SettingsError
from belmarc_ld.links.outside.http_client import HttpClient
from belmarc_ld.links.outside.proposals.evidence import (
    Weighed,
    bare_name,
    is_latin,
    sure_match,
    weigh,
)
from belmarc_ld.links.outside.proposals.headings import OwnHeading, own_heading
from belmarc_ld.links.outside.proposals.output import LinkCounts, Proposal, open_journal, set_id
from belmarc_ld.links.outside.proposals.service import (
    BORN,
    DIED,
    PROPERTY_NAMES,
    SAME,
    TYPE_NAMES,
    Json,
    Service,
)
from belmarc_ld.links.outside.sssom.terms import source_of
from belmarc_ld.records.progress import Progress
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

CANDIDATES = 10  # asked for, so that namesakes show
FOR_REVIEW = 3  # of them, at most, are written for each heading
VARIANTS_TRIED = 2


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

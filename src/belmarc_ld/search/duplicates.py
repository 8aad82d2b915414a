"""Lists for review the headings of different sources that may name one thing."""

from collections.abc import Iterator
from pathlib import Path

from belmarc_ld.errors import SettingsError
from belmarc_ld.links.outside.proposals.evidence import (
    BORN,
    DIED,
    SAME,
    VARIANTS,
    OwnHeading,
    RemoteCandidate,
    bare_name,
    own_heading,
    weigh,
)
from belmarc_ld.links.outside.proposals.output import LinkCounts, Proposal, open_journal, set_id
from belmarc_ld.links.outside.sssom.terms import EXACT
from belmarc_ld.mapping.model import Relation
from belmarc_ld.records.progress import Progress
from belmarc_ld.search.reader import Filters
from belmarc_ld.search.searching import search
from belmarc_ld.settings import OWN_SOURCE
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading

_CANDIDATES, _VARIANTS = 20, 2  # for each name, and of each heading


def list_duplicates(
    release: Release, output: Path, progress: Progress, *, restart: bool
) -> LinkCounts:
    """Looks for each partner's heading in the sources before it. No pair is ever sure."""
    sources = sorted(release.manifest["by_source"])
    if len(sources) < 2:
        raise SettingsError("--duplicates compares sources, and the site has only one")
    identifier = set_id(release, "duplicates")
    progress.stage("Comparing")
    with open_journal(
        release, output, identifier, [identifier, release.name], restart=restart
    ) as journal:
        in_use = "heading h WHERE record_type = 'authority' AND NOT deleted AND path > ?"
        for row in release.index().select(f"{in_use} ORDER BY path", journal.place):
            if others := sources[: sources.index(row.library)]:
                journal.save(list(_proposals(release, row, others)), row.path, 1)
                progress.advance(1)
        return journal.write_results("Duplicates between sources")


def _proposals(release: Release, row: IndexedHeading, sources: list[str]) -> Iterator[Proposal]:
    index, heading = release.index(), own_heading(release, row)
    matched = {one.path for one in index.linked(row.row_id, Relation.EXACT_MATCH)}
    filters = [Filters((row.mads_class,), source=source or OWN_SOURCE) for source in sources]
    hits = (
        hit
        for name in (row.label, *heading.variants[:_VARIANTS])
        for query in _queries(row, name)
        for one in filters
        for hit in search(release, query, one, limit=_CANDIDATES).hits
    )
    for other in map(index.heading_at, sorted({hit.heading.path for hit in hits} - matched)):
        if other and other.is_in_use:
            weighed = weigh(heading, _as_candidate(release, own_heading(release, other)))
            if weighed.likeness and not weighed.against:
                yield Proposal(
                    path=row.path,
                    uri=weighed.candidate.uri,
                    property=EXACT,
                    label=row.label,
                    other_label=other.label,
                    thing=heading.thing,
                    justification="semapv:LexicalMatching",
                    evidence="; ".join(weighed.reasons()),
                )


def _queries(row: IndexedHeading, name: str) -> set[str]:
    """Gives a name without its dates, and a person's with one initial, as another may have it."""
    surname, comma, forenames = bare_name(name).partition(", ")
    is_person = comma and row.entity_type == "person"
    return {bare_name(name), f"{surname} {forenames[:1]}" if is_person else bare_name(name)}


def _as_candidate(release: Release, heading: OwnHeading) -> RemoteCandidate:
    row, (born, died) = heading.row, heading.dates
    facts = {BORN: born, DIED: died, SAME: sorted(heading.ids), VARIANTS: heading.variants}
    return RemoteCandidate(row.id, release.uris.of(row.path), row.label, facts=facts)

"""Refuses an input that is probably not what the library meant to publish."""

import logging
from collections import Counter
from collections.abc import Iterable

from belmarc_ld.errors import ReleaseRefusedError
from belmarc_ld.mapping.uris import AUTH, WORK, Naming, is_loopback, record_path
from belmarc_ld.publish.run import Run
from belmarc_ld.records.raw import INCOMPLETE
from belmarc_ld.store.databases import column
from belmarc_ld.store.manifest import Manifest, SourceCounts
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.tables import Rows

MOST_RECORDS = 100
MOST_SHARE = 0.05
_FEW_MISSING = 5

# How many records have each kind of change, by whether they are works.
Suspects = Counter[tuple[bool, str]]
OTHER_THING, OLDER, VANISHING, SHRINKING = "other thing", "older", "vanishing", "shrinking"

_REASONS = {
    OTHER_THING: (
        "would change their kind, or take another's label or an unrelated one "
        "(were the ids renumbered, or is the encoding wrong?)"
    ),
    OLDER: "would go back to an older 005 (is this an old export?)",
    VANISHING: "would be deleted",
    SHRINKING: "would lose much of their content (did the export drop fields or letters?)",
}
_OVERRIDE = "the current release is untouched; if this is meant, add --force"

logger = logging.getLogger(__name__)


def is_many(part: int, whole: int) -> bool:
    """Tells whether so many records are more likely an accident than the work of cataloguers."""
    return part > MOST_RECORDS and part > MOST_SHARE * whole


def is_work(path: str) -> bool:
    """Tells the path of a catalogue record from that of a heading."""
    return path.startswith(WORK)


def _published(release: Manifest | None, library: str) -> SourceCounts:
    by_source = release["by_source"] if release else {}
    return by_source.get(library) or SourceCounts(headings=0, works=0, schemes={})


def guard_naming(naming: Naming, current: Manifest | None) -> None:
    """Refuses the settings from before a move, and a new base for a site that was no trial."""
    base, template = naming.base, naming.uri_template
    if current and template != current["uri_template"] and template in current["former_templates"]:
        raise ReleaseRefusedError(
            f"the site has moved from the uri_template {template!r} to "
            f"{current['uri_template']!r}; name the new one, or none"
        )
    if current and base != current["base"] and base in current["former_bases"]:
        raise ReleaseRefusedError(
            f"the site has moved from {base} to {current['base']}; name the new base, or none"
        )
    if current and base != current["base"] and not is_loopback(current["base"]):
        raise ReleaseRefusedError(
            f"the base URL would change from {current['base']} to {base}, and every URI with it. "
            f"To keep the old URIs true, use: belmarc-ld move --base {base} ; else {_OVERRIDE}"
        )


def guard_source(run: Run, live: Release) -> None:
    """Refuses a partner's file that came without its source, since its URIs would be for good."""
    if run.options.library or "" in live.manifest["by_source"]:
        return
    query = "SELECT record_id FROM entry WHERE record_id != '' LIMIT 100"
    ids = column(run.inbox.db, query)
    for library in live.manifest["by_source"]:
        paths = (record_path(space, library, one) for one in ids for space in (AUTH, WORK))
        published = [one for one in map(live.index().heading_at, paths) if one]
        arrived = (run.inbox.arrived(record_path(one.path[:4], "", one.id)) for one in published)
        labels = {
            row.label for one in arrived if one for row in Rows.unpack(one.source.rows).heading
        }
        if 2 * sum(one.label in labels for one in published) > len(ids):
            raise ReleaseRefusedError(
                f"these look like the records of {library}, and would be published again as the "
                f"library's own (is --source {library} missing?); {_OVERRIDE}"
            )


def guard_completeness(run: Run) -> None:
    """Refuses an input that says that it is not all there. A provider's own words come first."""
    for code in sorted(INCOMPLETE, key=lambda code: (code != "provider-error", code)):
        for _, raw in run.inbox.findings(code):
            reason = run.rules.finding(raw)  # switching the rule off does not lift the guard
            raise ReleaseRefusedError(
                f"the input is incomplete. {raw.file}: {reason.message if reason else code} "
                + _OVERRIDE.capitalize()
            )


def guard_left_out(run: Run) -> None:
    """Refuses an input of which many records cannot be published."""
    if is_many(run.left_out, run.records):
        raise ReleaseRefusedError(
            f"{run.left_out} of {run.records} records are unreadable or were left out; {_OVERRIDE}"
        )


def guard_missing(
    missing: Iterable[IndexedHeading], current: Manifest, library: str, percent: float
) -> None:
    """Refuses a full export that lacks over max_missing of its source, half of it, or a scheme."""
    published = _published(current, library)
    counts: Counter[bool | str] = Counter()
    for one in missing:
        counts.update([is_work(one.path), *[one.scheme] * one.is_in_use])
    reasons = []
    for works, name in ((False, "headings"), (True, "works")):
        count, whole = counts[works], published["works" if works else "headings"]
        figures = f"{count} of {whole} published {name} would vanish"
        if 2 * count > whole:
            reasons.append(f"{figures}, which is over half")
        elif count > _FEW_MISSING and 100 * count > percent * whole:
            reasons.append(f"{figures}, which is over max_missing ({percent:g}%)")
    reasons += [
        f"the whole scheme {code} would vanish"
        for code, size in published["schemes"].items()
        if code and size == counts[code]
    ]
    if reasons:
        raise ReleaseRefusedError(f"{reasons[0]} (a file of changes needs --update); {_OVERRIDE}")


def guard_suspects(suspects: Suspects, current: Manifest | None, library: str) -> None:
    """Refuses a build in which many published headings, or many works, have one kind of change."""
    for kind, reason in _REASONS.items():
        for works, name in ((False, "headings"), (True, "works")):
            count = suspects[works, kind]
            published = _published(current, library)["works" if works else "headings"]
            figures = f"{count} of {published} published {name} {reason}"
            if is_many(count, published):
                raise ReleaseRefusedError(f"{figures}; {_OVERRIDE}")
            if count:
                logger.info("%s", figures)

"""Refuses an input that is probably not what the library meant to publish."""

import logging
from collections import Counter
from collections.abc import Iterable
from typing import Final, Literal

from belmarc_ld.errors import ReleaseRefusedError
from belmarc_ld.mapping.dialect import dialect_of
from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.rdf.formats import triples_of
from belmarc_ld.mapping.uris import AUTH, WORK, Naming, is_loopback, record_path
from belmarc_ld.publish.run import Run
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.records.raw import INCOMPLETE
from belmarc_ld.store.databases import column
from belmarc_ld.store.index import public_record
from belmarc_ld.store.manifest import Manifest, SourceCounts
from belmarc_ld.store.release import Release
from belmarc_ld.store.resources import Resource
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.work_database import Rows

MOST_RECORDS = 100
MOST_SHARE = 0.05
_FEW_MISSING = 5

_BLOCKS = "345678"  # notes, variants, links, classes and sources, in every dialect
_FEWEST_LETTERS = 40  # so that a heading may simply get shorter
_FEWEST_SUBFIELDS = 2
_FEWEST_MARKS = 3
_MARKS = "?\ufffd"
_LANGUAGE_FIELDS = {"unimarc": "100", "marc21": "040"}  # without it, no label has a language

_COUNTED_APART: Final = ("headings", "works")
Suspects = Counter[tuple[str, str]]  # how many headings or works have each kind of change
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


def counted_as(path: str) -> Literal["headings", "works"]:
    """Names the records that the one at a path is counted among."""
    return "works" if path.startswith(WORK) else "headings"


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
    counts, by_scheme = Counter[str](), Counter[str]()
    for one in missing:
        counts[counted_as(one.path)] += 1
        by_scheme[one.scheme] += one.is_in_use
    reasons = []
    for name in _COUNTED_APART:
        count, whole = counts[name], published[name]
        figures = f"{count} of {whole} published {name} would vanish"
        if 2 * count > whole:
            reasons.append(f"{figures}, which is over half")
        elif count > _FEW_MISSING and 100 * count > percent * whole:
            reasons.append(f"{figures}, which is over max_missing ({percent:g}%)")
    reasons += [
        f"the whole scheme {code} would vanish"
        for code, size in published["schemes"].items()
        if code and size == by_scheme[code]
    ]
    if reasons:
        raise ReleaseRefusedError(f"{reasons[0]} (a file of changes needs --update); {_OVERRIDE}")


def guard_suspects(suspects: Suspects, current: Manifest | None, library: str) -> None:
    """Refuses a build in which many published headings, or many works, have one kind of change."""
    for kind, reason in _REASONS.items():
        for name in _COUNTED_APART:
            count, published = suspects[name, kind], _published(current, library)[name]
            figures = f"{count} of {published} published {name} {reason}"
            if is_many(count, published):
                raise ReleaseRefusedError(f"{figures}; {_OVERRIDE}")
            if count:
                logger.info("%s", figures)


def lost_content(before: Resource, after: Resource, privacy: Privacy) -> RawFinding | None:
    """Reports the loss of a whole block of fields, a third of the subfields or half the letters.

    Letters that an encoding has turned into question marks are lost too. A catalogue record's
    fields are not published, so there a third of the triples counts. Elsewhere it compares fields,
    so that no new setting or software looks like a loss.
    """
    old_record, new_record = public_record(before.own), public_record(after.own)
    if not old_record or not new_record:
        old_count, new_count = (len(triples_of(one.turtle())) for one in (before, after))
        is_lost = not old_record and not new_record and 3 * new_count <= 2 * old_count
        return RawFinding("content-lost", {"fields": "2XX–7XX"}) if is_lost else None
    old, new = _data_fields(public_form(old_record, privacy).record), _data_fields(new_record)
    # Text that has moved is not lost: a variant may have become the heading.
    kept = {text for field in new for _, text in field.subfields}
    gone = [field for field in old if any(text not in kept for text in _words(field))]
    blocks = {field.tag[0] for field in gone} - {field.tag[0] for field in new}
    old_subfields, new_subfields = (sum(len(f.subfields) for f in side) for side in (old, new))
    tags_gone = {field.tag for field in gone} - {field.tag for field in new}
    if gone and (
        not blocks.isdisjoint(_BLOCKS)
        or _LANGUAGE_FIELDS.get(dialect_of(old_record).name) in tags_gone
        or old_subfields - new_subfields >= max(old_subfields / 3, _FEWEST_SUBFIELDS)
        or _letters(old) - _letters(new) >= max(_letters(new), _FEWEST_LETTERS)
        or _lost_letters(new) - _lost_letters(old) >= _FEWEST_MARKS
        or any(_is_masked(text, gone) for text in kept if "?" in text or "\ufffd" in text)
    ):
        tags = ", ".join(sorted({field.tag for field in gone}))
        return RawFinding("content-lost", {"fields": tags})
    return None


def _data_fields(record: Record) -> list[Field]:
    return [field for field in record.fields if field.subfields]


def _words(field: Field) -> list[str]:
    return [text for code, text in field.subfields if code.isalpha()]


def _letters(fields: list[Field]) -> int:
    return sum(char.isalpha() for field in fields for text in _words(field) for char in text)


def _lost_letters(fields: list[Field]) -> int:
    return sum(text.count(mark) for field in fields for text in _words(field) for mark in _MARKS)


def _is_masked(text: str, gone: list[Field]) -> bool:
    """Tells whether a text is an old one with marks in place of letters beyond ASCII."""
    return any(
        len(old) == len(text)
        and old != text
        and all(
            was == now or (now in _MARKS and was.isalpha() and not was.isascii())
            for was, now in zip(old, text, strict=True)
        )
        for field in gone
        for old in _words(field)
    )

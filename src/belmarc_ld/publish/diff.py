"""Tells what a release or a draft changes, heading by heading, for a person or as JSON."""

import json
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined

from belmarc_ld.errors import SettingsError, SiteError
from belmarc_ld.mapping.uris import full_id
from belmarc_ld.publish.decisions import holds_of
from belmarc_ld.records.files import atomic_write
from belmarc_ld.shapes.reports.content import words_in
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.store.feed import RECORD_TYPES
from belmarc_ld.store.history import History, Said
from belmarc_ld.store.holds import HELD
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import PRIVATE, file_of
from belmarc_ld.store.site import Site

_CHANGES = {"Add": "created", "Create": "created", "Update": "updated", "Deprecate": "deprecated"}


class HeadingChange(NamedTuple):
    """Says what became of one record. `was` and `now` are its labels."""

    record: str
    change: str  # "created", "updated", "deprecated" or "held"
    was: str
    now: str
    uri: str
    removed: list[Said]
    added: list[Said]
    reason: str = ""  # for a hold


def release_named(site: Site, name: str) -> Release:
    """Finds a release by its number. With none, it is the draft or else the live release."""
    latest = site.draft() or site.current()
    if not name:
        return latest
    manifest = History(latest).manifest(int(name)) if name.isdecimal() and len(name) < 10 else None
    if not manifest or not latest.feed().release(int(name)):
        raise SiteError(f"{site.path} has no release {name!r} in its history")
    return Release(latest.site, manifest)


def changes_of(release: Release, language: str) -> Iterator[HeadingChange]:
    """Yields the held records, and then those that the release changes."""
    holds = holds_of(release) if file_of(release.site, PRIVATE).exists() else {}
    for path, hold in holds.items():
        if hold.decision == HELD:
            labels = hold.details["other"], hold.details["heading"]
            reason = all_rules()[hold.code].message(hold.details, language)
            yield HeadingChange(
                full_id(path), "held", *labels, release.uris.of(path), [], [], reason
            )
    feed, history, number = release.feed(), History(release), release.number
    records = (
        one for one in feed.activities(*feed.span(number)) if one.record_type in RECORD_TYPES
    )
    for path, (*_, last) in groupby(records, lambda one: one.path):
        was, now = (history.heading(path, one) for one in (number - 1, number))
        labels = was.label if was else "", now.label if now and not now.deleted else ""
        difference = history.difference(path, number, language)
        yield HeadingChange(
            full_id(path), _CHANGES[last.type], *labels, release.uris.of(path), *difference
        )


def write_diff(release: Release, path: Path, language: str) -> None:
    """Writes the changes as a page or as JSON. What is not live is for the owner alone to read."""
    if path.suffix.lower() not in (".html", ".json"):
        raise SettingsError(f"{path}: the name must end in .html or .json")
    write = _as_html if path.suffix.lower() == ".html" else _as_json
    with atomic_write(path, private=True) as file:
        file.writelines(text.encode() for text in write(release, language))


def _as_json(release: Release, language: str) -> Iterator[str]:
    about = {"release": release.name, "draft": bool(release.manifest["draft"])}
    yield json.dumps(about)[:-1] + ', "changes": ['
    for place, one in enumerate(changes_of(release, language)):
        said = {
            name: [{"property": x.title, "value": x.text} for x in getattr(one, name)]
            for name in ("removed", "added")
        }
        yield ",\n"[not place :] + json.dumps(one._asdict() | said, ensure_ascii=False)
    yield "\n]}\n"


def _as_html(release: Release, language: str) -> Iterator[str]:
    template, style = (
        files("belmarc_ld.shapes.reports").joinpath(name).read_text("utf-8")
        for name in ("diff.html", "report.css")
    )
    counts = Counter({"held": release.noted()["held"]})
    for name, count in release.manifest["changes"].items():
        counts[_CHANGES[name]] += count
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.from_string(template).generate(
        language=language,
        words=words_in(language),
        style=style,
        release=release.name,
        counts=+counts,
        changes=changes_of(release, language),
    )

"""Renders the past: a heading's versions, one old version, and what each release changed."""

from itertools import groupby, islice

from flask import Response, abort, request

from belmarc_ld.mapping.uris import id_in
from belmarc_ld.server import context
from belmarc_ld.server.pages import language, lists
from belmarc_ld.server.pages.rendering import render
from belmarc_ld.store.documents import Document
from belmarc_ld.store.history import PastVersion
from belmarc_ld.store.marcxml import has_marc
from belmarc_ld.store.release import Release

_VERSIONS, _RELEASES = 10, 30  # on a page


def versions(path: str, found: list[PastVersion]) -> Response:
    """Renders a heading's versions, newest first, each with what it removed and added."""
    past, page = context.past(), lists.page_of(found[::-1], lists.requested_page(), _VERSIONS)
    return render(
        "history.html",
        of_path=path,
        newest=found[-1],
        name=found[-1].label or id_in(path),
        page=page,
        differences=[
            past.difference(path, one.release, language.current()) for one in page.members
        ],
        begins=found[0].release == past.first > 1 and found[0],
    )


def old_version(path: str, stored: Document, release: Release) -> Response:
    """Renders what a resource said in a release."""
    past = context.past()
    found, heading = past.versions(path), past.heading(path, release.number)
    said = past.statements(path, release.number, language.current())
    return render(
        "version.html",
        of_path=path,
        heading=heading,
        name=heading.name if heading else id_in(path),
        number=release.number,
        version=[found[0], *(one for one in found if one.release <= release.number)][-1],
        replaced=next((one for one in found if one.release > release.number), None),
        said=[(title, [*group]) for title, group in groupby(said, lambda one: one.title)],
        record=stored.record(),
        has_marc=has_marc(release.index(), path, stored),
    )


def changes() -> Response:
    """Renders the list of releases, or with `release` the headings that one of them changed."""
    current, past = context.release(), context.past()
    feed, number = current.feed(), max(1, min(lists.requested_page(), 100_000))
    if not (asked := request.args.get("release", 0, int)):
        numbers = [
            one for one in reversed(feed.published) if one >= int(current.manifest["history_from"])
        ]
        page = lists.page_of(numbers, number, _RELEASES)
        return render(
            "changes.html",
            page=page,
            releases=[feed.release(one) for one in page.members],
            first=past.first,
        )
    source = (feed.release(asked) and past.manifest(asked)) or abort(404)
    chosen = {name: request.args.get(name, "") for name in ("change", "kind", "scheme")}
    start = (number - 1) * lists.PAGE_SIZE
    rows = list(islice(past.changed_in(asked, **chosen), start, start + lists.PAGE_SIZE + 1))
    return render(
        "release.html",
        source=source,
        chosen=chosen,
        rows=rows[: lists.PAGE_SIZE],
        number=number,
        has_more=len(rows) > lists.PAGE_SIZE,
    )

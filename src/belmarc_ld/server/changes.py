"""Serves the change feed as the Entity Metadata Management API 1.0 lays it out, and its pages."""

import json
import re
from itertools import islice
from typing import Any

from flask import Blueprint, Response, abort, request
from werkzeug.exceptions import ServiceUnavailable

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.server import context
from belmarc_ld.server.downloads import A_DAY, release_name, send_gzip
from belmarc_ld.server.negotiation import HTML, best, conditional
from belmarc_ld.server.pages.lists import PAGE_SIZE, page_of, requested_page
from belmarc_ld.server.pages.rendering import render
from belmarc_ld.store.feed import PATCHES, patch_name
from belmarc_ld.store.history import UpdateWriter
from belmarc_ld.store.manifest import ALL, dump_name
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.release import CHANGES, DUMPS, Release
from belmarc_ld.store.void import DATASET, title_of

blueprint = Blueprint("changes", __name__)

_CONTEXT = ["https://www.w3.org/ns/activitystreams", "https://emm-spec.org/1.0/context.json"]
_MEDIA_TYPES = ("application/json", "application/ld+json", "application/activity+json")
_PART = re.compile(r"([1-9][0-9]{0,9})(?:-([0-9]{1,9}))?")
_UPDATE = "application/sparql-update"
_RELEASES_ON_A_PAGE = 30
_OBJECT_TYPES = {  # all else is an rdfs:Resource
    "authority": PREFIXES["skos"] + "Concept",
    "reference": PREFIXES["madsrdf"] + "Variant",
    "work": PREFIXES["dct"] + "BibliographicResource",
    "scheme": PREFIXES["skos"] + "ConceptScheme",
    "dataset": "http://rdfs.org/ns/void#Dataset",
}


@blueprint.get(f"/{CHANGES}")
def entry_point() -> Response:
    """Answers with the collection, which names its first and last pages, or a browser's list."""
    if best((*_MEDIA_TYPES, HTML)) == HTML:
        asked = request.args.get("release", 0, int)
        return _release_page(asked) if asked else _releases_page()
    release = context.release()
    feed = release.feed()
    summary = f"Changes: {title_of(release.manifest)}"
    return _answer(
        id=release.base + CHANGES,
        type="OrderedCollection",
        summary=f"{summary}. {_load_afresh()}" if feed.first_page() > 1 else summary,
        url=f"{release.base}{DUMPS}/{dump_name(ALL, 'ntriples')}",
        totalItems=feed.activity_count(),
        first=_page_link(feed.first_page()),
        last=_page_link(release.manifest["last_page"]),
    )


@blueprint.get(f"/{CHANGES}/<int(min=1, max=999999999):number>")
def page(number: int) -> Response:
    """Answers with a page of activities, and the patch files of their release."""
    release = context.release()
    feed, address = release.feed(), release.base + CHANGES
    if number < feed.first_page():
        abort(410, _load_afresh())
    found = feed.page(number) or abort(404)
    source = found.release
    summary = f"Release {source['name']}"
    if source["withdrawn"]:
        summary += f", a rollback: it withdraws release {source['withdrawn']}"
        summary += f" and restores {source['restored']}"
    if feed.first_page() > 1 and source["name"] == release.manifest["history_from"]:
        summary += f". {_load_afresh()}"
    uris = Uris.in_release(release.database(), source)
    before = Uris.in_release(release.database(), feed.before(source) or source)
    if source["kind"] == "move":
        summary += ", a move: each old URI is removed, and its new one added"
    activities = [
        {
            "type": activity.type,
            "published": source["created"],
            "summary": summary,
            "object": {
                "id": (before if activity.type == "Remove" else uris).of(activity.path or DATASET),
                "type": _OBJECT_TYPES.get(activity.record_type, PREFIXES["rdfs"] + "Resource"),
                "updated": source["created"],
            },
        }
        for activity in found.activities
    ]
    patches = [
        {
            "type": "Link",
            "name": patch,
            "mediaType": "application/gzip",
            "href": f"{address}/{patch_name(source['name'], patch)}",
        }
        for patch in PATCHES
    ]
    return _answer(
        **_page_link(number),
        summary=summary,
        partOf={"id": address, "type": "OrderedCollection"},
        **({"prev": _page_link(number - 1)} if number > feed.first_page() else {}),
        **({"next": _page_link(number + 1)} if number < release.manifest["last_page"] else {}),
        attachment=patches,
        url={"type": "Link", "mediaType": _UPDATE, "href": f"{address}/{source['name']}.ru"},
        totalItems=len(activities),
        orderedItems=activities,
    )


@blueprint.get(f"/{CHANGES}/<name>-<any({', '.join(PATCHES)}):patch>.nt.gz")
def triples(name: str, patch: str) -> Response:
    """Sends the triples that a release added or removed."""
    release, name = context.release(), release_name(name)
    if "000000" < name < release.manifest["history_from"]:
        abort(410, _load_afresh())
    source = release.feed().release(int(name)) or abort(404)
    context.past()
    path = release.site / CHANGES / patch_name(name, patch)
    if not path.exists():
        raise ServiceUnavailable("That file is not written yet.", retry_after=60)
    etag = f"{name}-{patch}-{source['created']}-{release.manifest['redacted_in']}"
    return send_gzip(path, etag, A_DAY)


@blueprint.get(f"/{CHANGES}/<int(min=1, max=999999999):number>.ru")
def update(number: int) -> Response:
    """Sends a release as a SPARQL Update: whole, or with `part` in parts that any store takes."""
    release, past = context.release(), context.past()
    if number < int(release.manifest["history_from"]):
        abort(410, _load_afresh())
    if number > release.number:
        abort(404)
    manifest = past.manifest(number)
    if not manifest or (manifest["graph"] == {} and number != release.number):
        abort(410, "That release is older than the site's versions. Begin with a dump.")
    writer = UpdateWriter(Release(release.site, manifest), release.feed())
    if "part" not in request.args:
        first = {"Link": '<?part=1>; rel="first"'}
        return Response(writer.whole(), headers=first, mimetype=_UPDATE)
    if not (place := _PART.fullmatch(request.args["part"])):
        abort(400, "The first part is 1, and each names the next in its Link header.")
    text, following = writer.part(int(place[1]), int(place[2] or 0))
    response = Response(text, mimetype=_UPDATE)
    if following:
        response.headers["Link"] = '<?part={}-{}>; rel="next"'.format(*following)
    return response


def _releases_page() -> Response:
    """Renders the list of releases, newest first."""
    feed, oldest = context.release().feed(), int(context.release().manifest["history_from"])
    numbers = [one for one in reversed(feed.published) if one >= oldest]
    shown = page_of(numbers, list, requested_page(), _RELEASES_ON_A_PAGE)
    releases = map(feed.release, shown.members)
    return render("changes.html", page=shown, releases=releases, first=context.past().first)


def _release_page(asked: int) -> Response:
    """Renders a page of the headings that one release changed."""
    past, number = context.past(), max(1, min(requested_page(), 100_000))
    source = (context.release().feed().release(asked) and past.manifest(asked)) or abort(404)
    chosen = {name: request.args.get(name, "") for name in ("change", "kind", "scheme")}
    start = (number - 1) * PAGE_SIZE
    rows = list(islice(past.changed_in(asked, **chosen), start, start + PAGE_SIZE + 1))
    shown, has_more = rows[:PAGE_SIZE], len(rows) > PAGE_SIZE
    return render(
        "release.html", source=source, chosen=chosen, rows=shown, number=number, has_more=has_more
    )


def _load_afresh() -> str:
    release = context.release()
    start, first = release.manifest["history_from"], _page_link(release.feed().first_page())
    return (
        f"The history starts anew with release {start}. Discard your copy of the "
        f"data, and load it afresh from {first['id']} or from a dump."
    )


def _page_link(number: int) -> dict[str, str]:
    return {"id": f"{context.release().base}{CHANGES}/{number}", "type": "OrderedCollectionPage"}


def _answer(**members: Any) -> Response:
    body = json.dumps({"@context": _CONTEXT, **members}, ensure_ascii=False)
    return conditional(Response(body, mimetype=best(_MEDIA_TYPES) or _MEDIA_TYPES[0]))

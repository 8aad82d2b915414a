"""Renders the page of a record of any type, of a cited heading, or of a work."""

from collections.abc import Iterable, Sequence

from flask import Response, abort, request

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf.relations import LINK_PROPERTIES
from belmarc_ld.mapping.ready_fields import ready_fields
from belmarc_ld.mapping.see_references import see_references
from belmarc_ld.server import context
from belmarc_ld.server.pages import browsing, hierarchy, lists, names, outside, picture, schema_org
from belmarc_ld.server.pages.facts import Facts
from belmarc_ld.server.pages.lists import Page
from belmarc_ld.server.pages.named import named_headings
from belmarc_ld.server.pages.references import match_references
from belmarc_ld.server.pages.rendering import query_string, render
from belmarc_ld.server.pages.succession import succession
from belmarc_ld.shapes.rules.bibliographic.codes import NAMES, VOCABULARIES
from belmarc_ld.store.browse import WORK_ROLES
from belmarc_ld.store.documents import Document
from belmarc_ld.store.marcxml import has_marc
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.tables import AliasRank

SHOWN = 20  # of each list, on the heading's own page

_RELATIONS = {row.view: Relation(number) for number, row in LINK_PROPERTIES.items() if row.view}
_WORKS = {f"works-{role}": role for role in WORK_ROLES.values()}
VIEWS = (*_RELATIONS, "cited-by", *_WORKS)
_PLACED_BY_HAND = ("successors", "parallel", "earlier", "later")

Links = dict[str, Page[IndexedHeading]]


def page(heading: IndexedHeading, stored: Document) -> Response:
    """Renders a heading, or with `view` one page of one of its lists."""
    release = context.release()
    view = request.args.get("view", "")
    if view in VIEWS:
        members = _members(release, heading, view)
        listed = lists.page_of_headings(release, members, lists.requested_page())
        canonical = query_string(view=view, page=listed.number > 1 and listed.number)
        return render(
            "list.html", path=heading.path, heading=heading, view=view, page=listed, of=canonical
        )

    links = _links(release, heading, VIEWS, SHOWN)
    if heading.record_type == "cited" and (below := _members(release, heading, "narrower")):
        links["narrower"] = lists.page_of_headings(release, below, size=SHOWN)
        _drop(links, "cited-by", links["narrower"].members)
    _drop(links, "see-also", _all_but(links, "see-also"))
    _drop(links, "related", _all_but(links, "related", "see-also"))
    neighbourhood = picture.draw(links)

    facts, record = Facts(release, stored), stored.record()
    is_reference = heading.record_type != "authority" and not heading.deleted
    notes = see_references(record) if record and is_reference else []
    references = match_references(release, heading, notes)
    _drop(links, "see-also", [one.heading for note in references for one in note.targets])
    if references and "see-also" in links:  # a note shows what has replaced these
        _drop(links, "see-also", [one for one in links["see-also"].members if one.deleted])
    line = succession(release, heading) if {"earlier", "later"} & {*links} else None
    for view in ("earlier", "later"):
        _drop(links, view, line.names if line else ())

    trails = hierarchy.trails(release, heading) if "broader" in links else None
    matches = outside.matches(facts, release.index().mappings(heading.row_id))
    addresses = [match.address for row in matches.values() for match in row]
    uri, named = stored.uri, named_headings(facts)
    filled = [view for view in VIEWS if view in links or view in named]
    return render(
        "heading.html",
        path=heading.path,
        heading=heading,
        facts=facts,
        links=links,
        named=named,
        successors_elsewhere=outside.successors(facts),
        plain_lists=[view for view in filled if view not in _PLACED_BY_HAND],
        references=references,
        notes=facts.rows("NOTES", without=[note.text for note in notes]),
        trails=trails,
        tree=hierarchy.tree_at(release, heading, trails),
        succession=line,
        picture=neighbourhood,
        classes=[browsing.class_with_system(release, one.path) for one in facts.classes()],
        matches=matches,
        sources=outside.sources(facts.tree, addresses),
        fields=ready_fields(record, uri, _system(heading)) if record and heading.is_in_use else (),
        has_marc=has_marc(release.index(), heading.path, stored),
        record=record,
        former_ids=release.index().aliases(heading.row_id, AliasRank.FORMER)[:SHOWN],
        about=schema_org.of_heading(heading, facts),
    )


def preview(path: str) -> Response:
    """Renders what tells one candidate from another, small enough for OpenRefine's frame."""
    release = context.release()
    heading, stored = release.index().heading_at(path), release.index().document(path)
    if not heading or not stored:
        abort(404)
    links = _links(release, heading, ("successors", "parallel", "broader", "see-also"), 3)
    facts = Facts(release, stored)
    return render("preview.html", framed=True, heading=heading, facts=facts, links=links)


def _links(release: Release, heading: IndexedHeading, views: Iterable[str], most: int) -> Links:
    """Reads the beginning of each of these lists that is not empty."""
    relations = release.index().relations(heading.row_id)
    return {
        view: lists.page_of_headings(release, members, size=most)
        for view in views
        if view not in _RELATIONS or _RELATIONS[view] in relations
        if (members := _members(release, heading, view))
    }


def _all_but(links: Links, *left_out: str) -> list[IndexedHeading]:
    return [one for view, listed in links.items() if view not in left_out for one in listed.members]


def _drop(links: Links, view: str, shown: Iterable[IndexedHeading | None]) -> None:
    """Takes out of a short list the headings that the page shows in a more exact place."""
    if view in links and links[view].last == 1:
        shown = set(shown)
        if rest := [one for one in links[view].members if one not in shown]:
            links[view] = Page(rest, len(rest))
        else:
            del links[view]


def _members(release: Release, heading: IndexedHeading, view: str) -> Sequence[int]:
    browse = release.browse()
    if view in _RELATIONS:
        return browse.linked(heading.row_id, _RELATIONS[view])
    if view == "cited-by":
        return browse.citing(heading.row_id) if heading.record_type == "cited" else ()
    return browse.works(heading.row_id, _WORKS[view]) if release.manifest["counts"]["works"] else ()


def _system(heading: IndexedHeading) -> str:
    """Gives the $2 of a subject field, if it can be told: Koha has its own types in 152 $b."""
    is_national = heading.id.startswith("BY-")
    if heading.scheme in names.SCHEMES_OF_A_TYPE:
        is_name = heading.entity_type not in ("topic", "genre", "trademark")
        return NAMES if is_national and is_name else ""
    is_known = is_national or heading.scheme in VOCABULARIES or heading.scheme.islower()
    return heading.scheme if is_known else ""

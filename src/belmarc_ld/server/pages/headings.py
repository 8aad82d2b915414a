"""Renders the page of a record of any type, of a cited heading, or of a work."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flask import Response, abort, request

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES
from belmarc_ld.mapping.ready_fields import ready_fields
from belmarc_ld.mapping.see_references import NamedHeading, SeeReference, see_references
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.server import context
from belmarc_ld.server.pages import browsing, hierarchy, language
from belmarc_ld.server.pages.facts import Facts
from belmarc_ld.server.pages.lists import Page, first_linked, page_of_headings, requested_page
from belmarc_ld.server.pages.rendering import query_string, render
from belmarc_ld.shapes.rules.bibliographic.codes import NAMES, VOCABULARIES
from belmarc_ld.store.browse import WORK_ROLES
from belmarc_ld.store.documents import Document
from belmarc_ld.store.marcxml import has_marc
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.tables import AliasRank

SHOWN = 20  # of each list, on the heading's own page
MOST_BOXES = 4  # on each side of the picture
_MOST_LINKS = 500  # among which the headings of a reference are sought

# A view is one of a heading's lists.
_RELATIONS_BY_VIEW = {
    row.view: Relation(number) for number, row in LINK_PROPERTIES.items() if row.view
}
_WORKS = {f"works-{role}": role for role in WORK_ROLES.values()}
VIEWS = (*_RELATIONS_BY_VIEW, "cited-by", *_WORKS)
_PLACED_BY_HAND = ("successors", "parallel", "earlier", "later")
_ON_THE_LEFT = ("parallel", "earlier", "cited-by")

Links = dict[str, Page[IndexedHeading]]


class Box(NamedTuple):
    """Holds a neighbour, or the number of those that a side has no room for."""

    view: str  # the list that it comes from; empty for the rest of several lists
    heading: IndexedHeading | None
    rest: int = 0


class ReferenceTarget(NamedTuple):
    """Holds a heading as a note names it, with its record if the file has one."""

    named: NamedHeading
    heading: IndexedHeading | None


class ShownReference(NamedTuple):
    """Holds a note with every heading that it names, found or not."""

    note: SeeReference
    targets: list[ReferenceTarget]


def page(heading: IndexedHeading, stored: Document) -> Response:
    """Renders a heading, or with `view` one page of one of its lists."""
    view = request.args.get("view", "")
    if view in VIEWS:
        listed = page_of_headings(_members(heading, view), requested_page())
        of = query_string(view=view, page=listed.number > 1 and listed.number)
        return render(
            "list.html", path=heading.path, heading=heading, view=view, page=listed, of=of
        )

    links = _links(heading, VIEWS, SHOWN)
    if heading.record_type == "cited" and (below := _members(heading, "narrower")):
        links["narrower"] = page_of_headings(below, size=SHOWN)
        _drop(links, "cited-by", links["narrower"].members)
    _drop(links, "see-also", _all_but(links, "see-also"))
    _drop(links, "related", _all_but(links, "related", "see-also"))
    picture = _picture(links)

    index, facts, record = context.release().index(), Facts(stored), stored.record()
    is_reference = heading.record_type != "authority" and not heading.deleted
    notes = list(see_references(record)) if record and is_reference else []
    references = _match_references(heading, notes) if notes else []
    _drop(links, "see-also", [one.heading for note in references for one in note.targets])
    if references and "see-also" in links:  # a note shows what has replaced these
        _drop(links, "see-also", [one for one in links["see-also"].members if one.deleted])
    line = hierarchy.NameChanges().through(heading) if {"earlier", "later"} & {*links} else None
    if line:
        _drop(links, "earlier", line.names)
        _drop(links, "later", line.names)

    trails = hierarchy.trails(heading, links["broader"].members if "broader" in links else [])
    matches, named = facts.matches(index.mappings(heading.row_id)), facts.unlinked()
    filled = [view for view in VIEWS if view in links or view in named]
    system = _system(heading)
    return render(
        "heading.html",
        path=heading.path,
        heading=heading,
        facts=facts,
        links=links,
        named=named,
        successors_elsewhere=facts.successors_elsewhere(),
        plain_lists=[view for view in filled if view not in _PLACED_BY_HAND],
        references=references,
        notes=facts.rows("NOTES", without=[note.text for note in notes]),
        trails=trails,
        tree=hierarchy.tree_at(heading, links.get("narrower"), trails.shown),
        succession=line,
        picture=picture,
        classes=[browsing.class_with_system(one.path) for one in facts.classes()],
        matches=matches,
        sources=facts.sources(match for row in matches.values() for match in row),
        fields=ready_fields(record, stored.uri, system) if record and heading.is_in_use else (),
        has_marc=has_marc(index, heading.path, stored),
        record=record,
        former_ids=index.aliases(heading.row_id, AliasRank.FORMER)[:SHOWN],
        about=facts.schema_org(heading),
    )


def preview(heading: IndexedHeading) -> Response:
    """Renders what tells one candidate from another, small enough for OpenRefine's frame."""
    facts = Facts(context.release().index().document(heading.path) or abort(404))
    links = _links(heading, ("successors", "parallel", "broader", "see-also"), 3)
    return render("preview.html", framed=True, heading=heading, facts=facts, links=links)


def _links(heading: IndexedHeading, views: Iterable[str], most: int) -> Links:
    """Reads the beginning of each of these lists that is not empty."""
    relations = context.release().index().relations(heading.row_id)
    return {
        view: page_of_headings(members, size=most)
        for view in views
        if view not in _RELATIONS_BY_VIEW or _RELATIONS_BY_VIEW[view] in relations
        if (members := _members(heading, view))
    }


def _members(heading: IndexedHeading, view: str) -> Sequence[int]:
    release = context.release()
    browse = release.browse()
    if view in _RELATIONS_BY_VIEW:
        return browse.linked(heading.row_id, _RELATIONS_BY_VIEW[view])
    if view == "cited-by":
        return browse.citing(heading.row_id) if heading.record_type == "cited" else ()
    return browse.works(heading.row_id, _WORKS[view]) if release.manifest["counts"]["works"] else ()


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


def _picture(links: Links) -> dict[str, list[Box]]:
    """Puts the hierarchy above and below a heading, and its other links beside it.

    The browser lays the boxes out, since only it can measure the reader's font and so cut no word.
    """
    placed = ("broader", "narrower", *_ON_THE_LEFT)
    others = [view for view in links if view not in placed and view not in _WORKS]
    sides = {"above": ["broader"], "below": ["narrower"], "left": _ON_THE_LEFT, "right": others}
    picture = {side: _boxes(links, views) for side, views in sides.items()}
    return picture if any(picture.values()) else {}


def _boxes(links: Links, views: Sequence[str]) -> list[Box]:
    views = [view for view in views if view in links]
    total = sum(links[view].total for view in views)
    room = MOST_BOXES - (total > MOST_BOXES)
    boxes = [Box(view, one) for view in views for one in links[view].members][:room]
    if total > room:
        boxes.append(Box(views[0] if len(views) == 1 else "", None, total - room))
    return boxes


def _match_references(heading: IndexedHeading, notes: list[SeeReference]) -> list[ShownReference]:
    """Pairs each named heading with the one link whose target has that label or variant."""
    index = context.release().index()
    by_label: dict[str, set[IndexedHeading]] = {}
    by_other_name: dict[str, set[IndexedHeading]] = {}
    for one in first_linked(heading.row_id, Relation.SEE_ALSO, _MOST_LINKS).members:
        by_label.setdefault(heading_key(one.label), set()).add(one)
        for name in (f"{one.label} ({one.scope})", *(x.label for x in index.labels(one.row_id))):
            by_other_name.setdefault(heading_key(name), set()).add(one)

    def target(named: NamedHeading) -> ReferenceTarget:
        key = heading_key(named.label)
        found = by_label.get(key) or by_other_name.get(key, set())
        merged = (one for one in found if one.deleted)
        heirs = {heir for one in merged for heir in index.linked(one.row_id, Relation.SUCCESSOR)}
        found = heirs if len(heirs) == len(found) == 1 else found
        return ReferenceTarget(named, next(iter(found)) if len(found) == 1 else None)

    def targets(note: SeeReference) -> list[ReferenceTarget]:
        return [*{one.heading or one.named: one for one in map(target, note.headings)}.values()]

    return [ShownReference(note, targets(note)) for note in notes]


def _system(heading: IndexedHeading) -> str:
    """Gives the $2 of a subject field, if it can be told: Koha has its own types in 152 $b."""
    is_national = heading.id.startswith("BY-")
    if heading.scheme in language.SCHEMES_OF_A_TYPE:
        is_name = heading.entity_type not in ("topic", "genre", "trademark")
        return NAMES if is_national and is_name else ""
    is_known = is_national or heading.scheme in VOCABULARIES or heading.scheme.islower()
    return heading.scheme if is_known else ""

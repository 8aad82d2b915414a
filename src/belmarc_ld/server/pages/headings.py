"""Renders the page of a record of any type, of a cited heading, or of a work.

The browser lays the boxes out, since only it can measure the reader's font and so cut no word.

A record often links to all of its earlier names at once, so the order is not that of the walk.
The line ends where the links stop giving one order: at a merger, a split, or missing links.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote

from flask import Response, abort, request
from flask_babel import lazy_gettext

from belmarc_ld.mapping.model import INVERSES, SEMANTIC_RELATIONS, Relation, code_of
from belmarc_ld.mapping.outside_ids import SOURCES, identify, page_of
from belmarc_ld.mapping.rdf.framing import Node, values
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES
from belmarc_ld.mapping.ready_fields import ready_fields
from belmarc_ld.mapping.see_references import NamedHeading, SeeReference, see_references
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.uris import CODE, path_of
from belmarc_ld.server import context
from belmarc_ld.server.pages import browsing, hierarchy, language, lists
from belmarc_ld.server.pages.facts import Facts, of_heading
from belmarc_ld.server.pages.language import TaggedText
from belmarc_ld.server.pages.lists import Page, first_linked
from belmarc_ld.server.pages.rendering import query_string, render
from belmarc_ld.shapes.rules.bibliographic.codes import NAMES, VOCABULARIES
from belmarc_ld.store.browse import WORK_ROLES
from belmarc_ld.store.documents import Document
from belmarc_ld.store.index import Index
from belmarc_ld.store.marcxml import has_marc
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.tables import AliasRank, MappedRow

_RELATIONS_BY_PATH = {
    path_of(CODE, "relation", code_of(relation)): relation for relation in Relation
}

MOST_BOXES = 4  # on each side
_LEFT = ("parallel", "earlier", "cited-by")

_MOST_LINKS = 500

MOST_STEPS = 6  # in each direction
MOST_COMPARED = 40  # names whose links are read to choose one step

# By JSON-LD key, the title of a row. An address stands in the first row that has it.
_SAME = lazy_gettext("Elsewhere")
_TITLES = {
    "exactMatch": _SAME,
    "sameAs": _SAME,
    "closeMatch": lazy_gettext("Close matches elsewhere"),
    "broadMatch": lazy_gettext("Broader elsewhere"),
    "narrowMatch": lazy_gettext("Narrower elsewhere"),
    "relatedMatch": lazy_gettext("Related elsewhere"),
    "seeAlso": lazy_gettext("See also elsewhere"),
}
_SCHEME = re.compile(r"^https?://(www\.)?", re.IGNORECASE)

SHOWN = 20  # of each list, on the heading's own page

_RELATIONS_BY_VIEW = {
    row.view: Relation(number) for number, row in LINK_PROPERTIES.items() if row.view
}
_WORKS = {f"works-{role}": role for role in WORK_ROLES.values()}
VIEWS = (*_RELATIONS_BY_VIEW, "cited-by", *_WORKS)
_PLACED_BY_HAND = ("successors", "parallel", "earlier", "later")

Links = dict[str, Page[IndexedHeading]]


class UnlinkedHeading(NamedTuple):
    """Holds the name of a link's target, and the record's own words about the link."""

    label: TaggedText
    words: list[TaggedText]


def named_headings(facts: Facts) -> dict[str, list[UnlinkedHeading]]:
    """Lists them by the view that would hold each if it had a record."""
    views: dict[str, list[UnlinkedHeading]] = {}
    for node in facts.tree.get("qualifiedRelation", ()):
        if "relation" not in node:
            view = _view(node, facts.base)
            title = heading_key(language.list_title(view))
            words = [TaggedText(one.text, one.language) for one in values(node, "label")]
            words = [one for one in words if heading_key(one.text) != title]
            views.setdefault(view, []).append(UnlinkedHeading(language.best(node["title"]), words))
    return {view: sorted(members) for view, members in views.items()}


def _view(node: Node, base: str) -> str:
    """A kind of link, such as spouse, is more exact than the relation that it comes with."""
    roles = (
        _RELATIONS_BY_PATH.get(role.uri.removeprefix(base)) for role in values(node, "hadRole")
    )
    exact_first = sorted(filter(None, roles), key=lambda role: role in SEMANTIC_RELATIONS)
    return next(filter(None, (LINK_PROPERTIES[role].view for role in exact_first)))


class Box(NamedTuple):
    """Holds a neighbour, or the number of those that a side has no room for."""

    view: str  # the list that it comes from; empty for the rest of several lists
    heading: IndexedHeading | None
    rest: int = 0


class Picture(NamedTuple):
    """Holds the boxes on each side of the heading."""

    above: list[Box]
    below: list[Box]
    left: list[Box]
    right: list[Box]


def draw(links: Mapping[str, Page[IndexedHeading]]) -> Picture | None:
    """Puts the hierarchy above and below a heading, and its other links beside it."""
    placed = ("broader", "narrower", *_LEFT)
    others = [view for view in links if view not in placed and not view.startswith("works-")]
    sides = [_boxes(links, views) for views in (["broader"], ["narrower"], _LEFT, others)]
    return Picture(*sides) if any(sides) else None


def _boxes(links: Mapping[str, Page[IndexedHeading]], views: Sequence[str]) -> list[Box]:
    views = [view for view in views if view in links]
    total = sum(links[view].total for view in views)
    room = MOST_BOXES - (total > MOST_BOXES)
    boxes = [Box(view, one) for view in views for one in links[view].members][:room]
    if total > room:
        boxes.append(Box(views[0] if len(views) == 1 else "", None, total - room))
    return boxes


class ReferenceTarget(NamedTuple):
    """Holds a heading as a note names it, with its record if the file has one."""

    named: NamedHeading
    heading: IndexedHeading | None


class ShownReference(NamedTuple):
    """Holds a note with every heading that it names, found or not."""

    note: SeeReference
    targets: list[ReferenceTarget]


def match_references(
    release: Release, heading: IndexedHeading, notes: Iterable[SeeReference]
) -> list[ShownReference]:
    """Pairs each named heading with the one link whose target has that label or variant."""
    if not (notes := list(notes)):
        return []
    index = release.index()
    linked = first_linked(release, heading.row_id, Relation.SEE_ALSO, _MOST_LINKS).members
    by_label: dict[str, set[IndexedHeading]] = {}
    by_other_name: dict[str, set[IndexedHeading]] = {}
    for one in linked:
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


class Succession(NamedTuple):
    """Holds names that follow one another. The heading itself is one of them."""

    names: list[IndexedHeading]  # from the earliest
    goes_back: bool
    goes_on: bool


class _LoopError(Exception):
    """Says that the links lead round in a ring."""


def succession(release: Release, heading: IndexedHeading) -> Succession | None:
    """Finds the line of names through a heading, if the links put any other name next to it."""
    index = release.index()
    line = _line(index, heading)
    if not line and len(others := _returning(index, heading)) == 1:
        line = _line(index, others.pop())
    if not line:
        return None
    names, is_open = [], False
    for name in line.names:
        between = _returning(index, name)
        is_open |= len(between) > 1 or any(_line(index, other) for other in between)
        names += [name, *between, name] if len(between) == 1 else [name]
    return Succession(names, line.goes_back or is_open, line.goes_on or is_open)


def _returning(index: Index, name: IndexedHeading) -> set[IndexedHeading]:
    """Finds the names that are both earlier and later, as when a body takes an old name again."""
    earlier, later = (_next_to(index, name, one) for one in (Relation.EARLIER, Relation.LATER))
    return earlier & later


def _next_to(index: Index, name: IndexedHeading, relation: Relation) -> set[IndexedHeading]:
    if name.record_type == "cited":  # only the others' links say where it stands
        linked = index.citing(name.row_id, INVERSES[relation])
    else:
        linked = index.linked(name.row_id, relation)
    return set(islice(linked, MOST_COMPARED + 1))


def _line(index: Index, heading: IndexedHeading) -> Succession | None:
    """Orders the names by the links that go only one way."""
    try:
        earlier, goes_back = _walk(index, heading, Relation.EARLIER)
        later, goes_on = _walk(index, heading, Relation.LATER)
    except _LoopError:
        return None
    if set(earlier) & set(later) or not (earlier or later):
        return None
    return Succession([*reversed(earlier), heading, *later], goes_back, goes_on)


def _walk(
    index: Index, heading: IndexedHeading, relation: Relation
) -> tuple[list[IndexedHeading], bool]:
    """Lists the names in one direction, nearest first, and tells whether there are more."""

    @cache
    def beyond(name: IndexedHeading) -> frozenset[IndexedHeading]:
        return frozenset(_next_to(index, name, relation) - _returning(index, name))

    def reaches_all(name: IndexedHeading, others: set[IndexedHeading]) -> bool:
        seen, waiting = {name}, [name]
        while waiting and len(seen) <= MOST_COMPARED and not others <= seen:
            fresh = sorted(beyond(waiting.pop(0)) - seen)
            seen.update(fresh)
            waiting += fresh
        return others <= seen

    line, ahead = [heading], set(beyond(heading))
    while 0 < len(ahead) <= MOST_COMPARED and len(line) <= MOST_STEPS:
        if ahead.intersection(line):
            raise _LoopError
        nearest = [name for name in ahead if reaches_all(name, ahead)]
        if len(nearest) != 1:
            break
        line += nearest
        ahead = (ahead - set(nearest)) | beyond(nearest[0])
    return line[1:], bool(ahead)


class OutsideMatch(NamedTuple):
    """Holds a URI elsewhere, with what the record or a file of mappings says of it."""

    address: str
    name: str  # the site and the id, or the address itself
    label: str
    mapping: MappedRow | None

    @property
    def page(self) -> str:
        """Gives the address for a reader, which may not be the URI."""
        return page_of(self.address)


class ShownSource(NamedTuple):
    """Holds a source that the record cites."""

    citation: str
    note: str
    found: bool
    address: str  # to which the citation itself leads
    further: list[tuple[str, str]]  # other addresses, each with its host


def matches(facts: Facts, mappings: Sequence[MappedRow]) -> dict[str, list[OutsideMatch]]:
    """Lists the heading's URIs elsewhere, under the title of each kind of match."""
    mapped = {one.uri: one for one in mappings}
    rows: dict[str, list[OutsideMatch]] = {}
    seen = set()
    for key, title in _TITLES.items():
        for value in values(facts.tree, key) + values(facts.entity, key):
            page = _bare(page_of(value.uri))
            if value.uri and not value.uri.startswith(facts.base) and page not in seen:
                seen.add(page)
                mapping = mapped.get(value.uri)
                label = mapping.label if mapping and mapping.label else facts.title_of(value.uri)
                match = OutsideMatch(value.uri, name_of(value.uri), label, mapping)
                rows.setdefault(str(title), []).append(match)
    return rows


def successors(facts: Facts) -> list[OutsideMatch]:
    """Lists the headings on other sites that replace a deleted one."""
    addresses = (one.uri for one in values(facts.tree, "isReplacedBy"))
    return [
        OutsideMatch(address, name_of(address), facts.title_of(address), None)
        for address in addresses
        if not address.startswith(facts.base)
    ]


def name_of(address: str) -> str:
    """Names an address by its registry and id, or else gives it without its scheme."""
    known = identify(address)
    if known and known.source and known.uri:
        source = SOURCES[known.source]
        return f"{source.name} {source.id_in(known.uri)}"
    return _bare(address)


def sources(tree: Node, listed: Sequence[str]) -> list[ShownSource]:
    """Lists the sources. One that is only an address is left out if that is listed already."""
    shown, seen = [], {_bare(page_of(address)) for address in listed}
    for node in tree.get("hasSource", ()):
        citation, note = node.get("citationSource", ""), node.get("citationNote", "")
        found = node.get("citationStatus") == "found"
        addresses = [page["id"] for page in node.get("seeAlso", ())]
        own = next((one for one in addresses if _bare(one) in unquote(citation)), "")
        if own and _bare(own) == _bare(citation) and _bare(own) in seen and found and not note:
            continue
        seen.add(_bare(own))
        further = [(one, _bare(one).partition("/")[0]) for one in addresses if one != own]
        shown.append(ShownSource(citation, note, found, own, further))
    return shown


def _bare(address: str) -> str:
    return unquote(_SCHEME.sub("", address)).rstrip("/")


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
    neighbourhood = draw(links)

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
    elsewhere = matches(facts, release.index().mappings(heading.row_id))
    addresses = [match.address for row in elsewhere.values() for match in row]
    uri, named = stored.uri, named_headings(facts)
    filled = [view for view in VIEWS if view in links or view in named]
    return render(
        "heading.html",
        path=heading.path,
        heading=heading,
        facts=facts,
        links=links,
        named=named,
        successors_elsewhere=successors(facts),
        plain_lists=[view for view in filled if view not in _PLACED_BY_HAND],
        references=references,
        notes=facts.rows("NOTES", without=[note.text for note in notes]),
        trails=trails,
        tree=hierarchy.tree_at(release, heading, trails),
        succession=line,
        picture=neighbourhood,
        classes=[browsing.class_with_system(release, one.path) for one in facts.classes()],
        matches=elsewhere,
        sources=sources(facts.tree, addresses),
        fields=ready_fields(record, uri, _system(heading)) if record and heading.is_in_use else (),
        has_marc=has_marc(release.index(), heading.path, stored),
        record=record,
        former_ids=release.index().aliases(heading.row_id, AliasRank.FORMER)[:SHOWN],
        about=of_heading(heading, facts),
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
        if view not in _RELATIONS_BY_VIEW or _RELATIONS_BY_VIEW[view] in relations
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
    if view in _RELATIONS_BY_VIEW:
        return browse.linked(heading.row_id, _RELATIONS_BY_VIEW[view])
    if view == "cited-by":
        return browse.citing(heading.row_id) if heading.record_type == "cited" else ()
    return browse.works(heading.row_id, _WORKS[view]) if release.manifest["counts"]["works"] else ()


def _system(heading: IndexedHeading) -> str:
    """Gives the $2 of a subject field, if it can be told: Koha has its own types in 152 $b."""
    is_national = heading.id.startswith("BY-")
    if heading.scheme in language.SCHEMES_OF_A_TYPE:
        is_name = heading.entity_type not in ("topic", "genre", "trademark")
        return NAMES if is_national and is_name else ""
    is_known = is_national or heading.scheme in VOCABULARIES or heading.scheme.islower()
    return heading.scheme if is_known else ""

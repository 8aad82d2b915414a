"""Renders the page of a record of any type, of a cited heading, or of a work.

The property registry decides which facts are listed and under which title, so a new row there
needs no change here. A property with no row is listed under its own name.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from flask import Response, abort, request
from flask_babel import gettext, lazy_gettext

from belmarc_ld.mapping import dates
from belmarc_ld.mapping.model import SEMANTIC_RELATIONS, Relation, code_of
from belmarc_ld.mapping.outside_ids import SOURCES, identify, page_of
from belmarc_ld.mapping.rdf.framing import Node, Value, link_details, unregistered, values
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES, PROPERTIES, Section
from belmarc_ld.mapping.ready_fields import ready_fields
from belmarc_ld.mapping.see_references import NamedHeading, SeeReference, see_references
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.uris import CLASS, CODE, path_of
from belmarc_ld.server import context
from belmarc_ld.server.pages import browsing, hierarchy, language
from belmarc_ld.server.pages.language import TaggedText
from belmarc_ld.server.pages.lists import Page, first_linked, page_of_headings, requested_page
from belmarc_ld.server.pages.rendering import query_string, render
from belmarc_ld.shapes.rules.bibliographic.codes import NAMES, VOCABULARIES
from belmarc_ld.store.browse import WORK_ROLES
from belmarc_ld.store.index import Document
from belmarc_ld.store.marcxml import has_marc
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.work_database import AliasRank, MappedRow
from belmarc_ld.translations import Message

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

_FULLER = {"birthDate": "birthDateEdtf", "deathDate": "deathDateEdtf"}  # these repeat the year
# The manuals have a name of their own for the history note of these.
_AGENTS = {f"madsrdf:{name}Name" for name in ("Personal", "Corporate", "Conference", "Family")}
_ACTIVITY = Message("note on a person or body", "History")
_POINT = re.compile(r"(-?[\d.]+) (-?[\d.]+)")
_SCHEME = re.compile(r"^https?://(www\.)?", re.IGNORECASE)
_RELATIONS_BY_PATH = {path_of(CODE, "relation", code_of(one)): one for one in Relation}
# By JSON-LD key, the title of a row. An address stands in the first row that has it.
_SAME = lazy_gettext("Elsewhere")
_MATCH_TITLES = {
    "exactMatch": _SAME,
    "sameAs": _SAME,
    "closeMatch": lazy_gettext("Close matches elsewhere"),
    "broadMatch": lazy_gettext("Broader elsewhere"),
    "narrowMatch": lazy_gettext("Narrower elsewhere"),
    "relatedMatch": lazy_gettext("Related elsewhere"),
    "seeAlso": lazy_gettext("See also elsewhere"),
}

Links = dict[str, Page[IndexedHeading]]


class ShownValue(NamedTuple):
    """Holds a value as a page shows it: a text, which may lead to a page of ours or elsewhere."""

    label: TaggedText
    path: str = ""
    address: str = ""


class FactRow(NamedTuple):
    """Holds the values of one property, under its title."""

    title: str
    values: list[ShownValue]
    key: str


class ShownName(NamedTuple):
    """Holds a variant or the target of a link, with the record's own words about it."""

    label: TaggedText
    words: list[TaggedText]
    role: str = ""  # the kind of a variant


class OutsideMatch(NamedTuple):
    """Holds a URI elsewhere, with what the record or a file of mappings says of it."""

    address: str
    page: str  # the address for a reader, which may not be the URI
    name: str  # the site and the id, or the address itself
    label: str
    mapping: MappedRow | None


class ShownSource(NamedTuple):
    """Holds a source that the record cites."""

    citation: str
    note: str
    found: bool
    address: str  # to which the citation itself leads
    further: list[tuple[str, str]]  # other addresses, each with its host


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


class Facts:
    """Gives templates the statements of a resource and of the entity that it names."""

    def __init__(self, document: Document) -> None:
        self._release = context.release()
        self.base = self._release.base
        self.tree = document.own_node()
        self.entity: Node = self.tree.get("entity", [{}])[0]
        self._link_details = link_details(self.tree)

    def texts(self, key: str) -> list[TaggedText]:
        """Lists the resource's own texts under a key."""
        return _texts(self.tree, key)

    def shown(self, node: Node, *keys: str) -> list[ShownValue]:
        """Lists a node's values under some keys, each once."""
        found = (self._shown(value) for key in keys for value in values(node, key))
        return [one for one in dict.fromkeys(found) if one.label.text]

    def rows(self, section_name: str, without: Iterable[str] = ()) -> list[FactRow]:
        """Lists the properties of one section of the page, in the order of the registry.

        `without` has the texts that the page shows in another place.
        """
        section = Section[section_name]
        titles = {
            key: row.label.translate(language.current()) if row.label else row.name
            for key, row in PROPERTIES.items()
            if row.section is section and (key in self.tree or key in self.entity)
        }
        if section is Section.FACTS:
            titles |= {key: key for key in unregistered(self.tree) + unregistered(self.entity)}
        if "historyNote" in titles and _AGENTS.intersection(self.tree.get("type", ())):
            titles["historyNote"] = _ACTIVITY.translate(language.current())
        # A full date takes the place of its year, so that a birth stays before a death.
        keys = (
            _FULLER[key] if _FULLER.get(key) in titles else key for key in [*PROPERTIES, *titles]
        )
        titles = {key: titles[key] for key in keys if key in titles}
        elsewhere = {*map(_letters, [*without, *(one.text for one in self.texts("deletionNote"))])}
        rows = []
        for key, title in titles.items():
            found = dict.fromkeys(self.shown(self.tree, key) + self.shown(self.entity, key))
            if listed := [one for one in found if _letters(one.label.text) not in elsewhere]:
                rows.append(FactRow(title, listed, key))
        return rows

    def codes(self) -> list[ShownValue]:
        """Lists the coded values of the record and of its entity."""
        return self.shown(self.tree, "code") + self.shown(self.entity, "code")

    def agencies(self) -> list[ShownValue]:
        """Lists the agencies that made or changed the record."""
        actions = self.tree.get("adminMetadata", ())
        found = (one for node in actions for one in self.shown(node, "recordContentSource"))
        return list(dict.fromkeys(found))

    def variants(self) -> list[ShownName]:
        """Lists the variants, but never the hidden ones, which only a search may know."""
        known: dict[TaggedText, ShownName] = {}
        for key, role in (
            ("hasVariant", ""),
            ("hasAcronymVariant", gettext("acronym")),
            ("hasAbbreviationVariant", gettext("abbreviation")),
        ):
            for node in self.tree.get(key, ()):
                coded = ", ".join(code.label.text.lower() for code in self.shown(node, "code"))
                label = language.best(node.get("variantLabel", {}))
                words = [*map(_without_colon, _texts(node, "comment"))]
                known[label] = ShownName(label, words, role or coded)
        return [known.get(one) or ShownName(one, []) for one in self.texts("altLabel")]

    def unlinked(self) -> dict[str, list[ShownName]]:
        """Lists the targets of links that have no record, by the view that would hold each."""
        views: dict[str, list[ShownName]] = {}
        for node in self.tree.get("qualifiedRelation", ()):
            if "relation" not in node:
                view = self._view(node)
                title = heading_key(language.list_title(view))
                words = [one for one in _texts(node, "label") if heading_key(one.text) != title]
                views.setdefault(view, []).append(ShownName(language.best(node["title"]), words))
        return {view: sorted(members) for view, members in views.items()}

    def classes(self) -> list[ShownValue]:
        """Lists the classes that the heading is in."""
        return [one for one in self.shown(self.tree, "subject") if one.path.startswith(f"{CLASS}/")]

    def link_words(self, uri: str, title: str = "") -> list[TaggedText]:
        """Lists what the record says of its link to a URI, unless a list's title says the same."""
        words = []
        for detail in self._link_details.get(uri, ()):
            roles = [self._shown(role).label for role in detail.roles]
            words += [self._shown(value).label for value in detail.words]
            # A role with no language is a bare code, which adds nothing to the record's words.
            words += [role for role in roles if role.language or not detail.words]
        by_key = {heading_key(one.text): _without_colon(one) for one in words}
        return [one for key, one in by_key.items() if key and key != heading_key(title)]

    def matches(self, mappings: Sequence[MappedRow]) -> dict[str, list[OutsideMatch]]:
        """Lists the heading's URIs elsewhere, under the title of each kind of match."""
        mapped = {one.uri: one for one in mappings}
        rows: dict[str, list[OutsideMatch]] = {}
        seen = set()
        for key, title in _MATCH_TITLES.items():
            for value in values(self.tree, key) + values(self.entity, key):
                if value.uri and not value.uri.startswith(self.base):
                    match = self._match(value.uri, mapped.get(value.uri))
                    if _bare(match.page) not in seen:
                        seen.add(_bare(match.page))
                        rows.setdefault(str(title), []).append(match)
        return rows

    def successors_elsewhere(self) -> list[OutsideMatch]:
        """Lists the headings on other sites that replace a deleted one."""
        found = values(self.tree, "isReplacedBy")
        return [self._match(one.uri, None) for one in found if not one.uri.startswith(self.base)]

    def sources(self, listed: Iterable[OutsideMatch]) -> list[ShownSource]:
        """Lists the sources. One that is only an address is left out if that is listed already."""
        shown, seen = [], {_bare(match.page) for match in listed}
        for node in self.tree.get("hasSource", ()):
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

    def locations(self) -> list[ShownValue]:
        """Lists the coordinates of a place in words, each with the address of a map."""
        return [_location(node["asWKT"]) for node in self.entity.get("hasGeometry", ())]

    def schema_org(self, heading: IndexedHeading) -> Node:
        """Describes a heading in use, or a work. Nobody should index a rejected or deleted form."""
        tree, entity = self.tree, self.entity
        if heading.deleted or heading.record_type not in ("authority", "work"):
            return {}
        if heading.record_type == "work":
            work = {
                "@type": "CreativeWork",
                "@id": tree["id"],
                "name": heading.label,
                "datePublished": heading.year,
                "identifier": [f"urn:isbn:{isbn}" for isbn in tree.get("isbn", ())],
            }
            return {"mainEntity": work}
        same_as = [uri for uri in entity.get("sameAs", ()) if not uri.startswith(self.base)]
        exact = (node["id"] for node in tree.get("exactMatch", ()))
        matches = [uri for uri in exact if not uri.startswith(self.base)]
        term = {
            "@type": "DefinedTerm",
            "@id": tree["id"],
            "name": heading.label,
            "alternateName": [label.text for label in self.texts("altLabel")],
            "description": heading.scope,
            "termCode": heading.id,
            "inDefinedTermSet": [scheme["id"] for scheme in tree.get("inScheme", ())],
            "sameAs": [uri for uri in matches if uri not in same_as],
        }
        types = [name for name in entity.get("type", ()) if name.startswith("schema:")]
        if not types:
            return {"mainEntity": term}
        thing = {
            "@type": types[0].removeprefix("schema:"),
            "@id": entity["id"],
            "name": heading.label,
            "birthDate": entity.get("birthDate"),
            "deathDate": entity.get("deathDate"),
            "sameAs": same_as,
        }
        return {"mainEntity": term, "about": thing}

    def _view(self, node: Node) -> str:
        """A kind of link, such as spouse, is more exact than the relation that it comes with."""
        paths = (role.uri.removeprefix(self.base) for role in values(node, "hadRole"))
        roles = filter(None, map(_RELATIONS_BY_PATH.get, paths))
        exact_first = sorted(roles, key=lambda role: role in SEMANTIC_RELATIONS)
        return next(filter(None, (LINK_PROPERTIES[role].view for role in exact_first)))

    def _match(self, uri: str, mapping: MappedRow | None) -> OutsideMatch:
        """Names a URI by its registry and id, and labels it as its mapping or the record does."""
        name, known = _bare(uri), identify(uri)
        if known and known.source and known.uri:
            source = SOURCES[known.source]
            name = f"{source.name} {source.id_in(known.uri)}"
        titles = (one.text for detail in self._link_details.get(uri, ()) for one in detail.title)
        label = mapping.label if mapping and mapping.label else next(titles, "")
        return OutsideMatch(uri, page_of(uri), name, label, mapping)

    def _shown(self, value: Value) -> ShownValue:
        if value.datatype in ("xsd:date", "xsd:dateTime"):
            return ShownValue(TaggedText(language.day(value.text)))
        if value.datatype == dates.EDTF:
            return ShownValue(TaggedText(dates.readable(value.text, language.current())))
        label = TaggedText(value.text, value.language)
        if value.labels:
            label = language.best(value.labels)
        if not value.uri.startswith(self.base):
            return ShownValue(label if label.text else TaggedText(value.uri), address=value.uri)
        path = self._release.uris.path(value.uri.removeprefix(self.base).partition("#")[0])
        if not label.text:
            heading = self._release.index().heading_at(path)
            label = TaggedText(heading.name, heading.language) if heading else TaggedText(path)
        return ShownValue(label, path)


def _texts(node: Node, key: str) -> list[TaggedText]:
    return [TaggedText(one.text, one.language) for one in values(node, key)]


def _without_colon(words: TaggedText) -> TaggedText:
    return words._replace(text=words.text.rstrip(": "))


def _bare(address: str) -> str:
    return unquote(_SCHEME.sub("", address)).rstrip("/")


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text)) or text


def _location(wkt: str) -> ShownValue:
    """Describes a point, or a box by its south-western and north-eastern corners."""
    points = [(float(east), float(north)) for east, north in _POINT.findall(wkt)]
    west, south = min(points)
    east, north = max(points)
    if wkt.startswith("MULTI"):  # two boxes that meet at the 180th meridian
        west, east = min(points[:5])[0], max(points[5:])[0]
    corners = dict.fromkeys([(west, south), (east, north)])
    latitudes, longitudes = (gettext("N"), gettext("S")), (gettext("E"), gettext("W"))
    text = " — ".join(f"{_degrees(y, *latitudes)}, {_degrees(x, *longitudes)}" for x, y in corners)
    where = f"minlon={west}&minlat={south}&maxlon={east}&maxlat={north}"
    if len(corners) == 1:
        where = f"mlat={south}&mlon={west}"
    return ShownValue(TaggedText(text), address=f"https://www.openstreetmap.org/?{where}")


def _degrees(angle: float, above_zero: str, below_zero: str) -> str:
    minutes, seconds = divmod(round(abs(angle) * 3600), 60)
    text = f"{minutes // 60}°{minutes % 60:02}′" + (f"{seconds:02}″" if seconds else "")
    return f"{text}\N{NO-BREAK SPACE}{below_zero if angle < 0 else above_zero}"

"""Reads what a resource says of itself, for its page and for search engines.

The property registry decides what is listed and under which title, so a new row there needs no
change here. A property with no row is listed under its own name.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from flask_babel import gettext

from belmarc_ld.mapping import dates
from belmarc_ld.mapping.rdf.framing import Node, Value, link_details, unregistered, values
from belmarc_ld.mapping.rdf.properties import PROPERTIES, Section
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.uris import CLASS
from belmarc_ld.server.pages import language
from belmarc_ld.server.pages.language import TaggedText
from belmarc_ld.server.pages.rendering import site_title
from belmarc_ld.settings import in_language
from belmarc_ld.store.documents import Document
from belmarc_ld.store.manifest import ALL
from belmarc_ld.store.release import DUMPS, Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.void import DATASET
from belmarc_ld.translations import Message

_FULLER = {"birthDate": "birthDateEdtf", "deathDate": "deathDateEdtf"}  # these repeat the year
# The manuals have a name of their own for the history note of these.
_AGENTS = {f"madsrdf:{name}Name" for name in ("Personal", "Corporate", "Conference", "Family")}
_ACTIVITY = Message("note on a person or body", "History")
_POINT = re.compile(r"(-?[\d.]+) (-?[\d.]+)")


class ShownValue(NamedTuple):
    """Holds a value as a page shows it: a text, which may lead to a page of ours or elsewhere."""

    label: TaggedText
    path: str = ""
    address: str = ""


class FactRow(NamedTuple):
    """Holds the values of one property, under its title."""

    title: str
    values: list[ShownValue]
    key: str = ""


class ShownVariant(NamedTuple):
    """Holds a variant, with its kind and the record's own words about it."""

    label: TaggedText
    role: str
    words: list[TaggedText]


class Location(NamedTuple):
    """Holds coordinates in words, and the address of a map that shows them."""

    text: str
    map: str


class Facts:
    """Gives templates the statements of a resource and of the entity that it names."""

    def __init__(self, release: Release, document: Document) -> None:
        self._release, self.base = release, release.base
        self.tree = document.own_node()
        self.entity: Node = self.tree.get("entity", [{}])[0]
        self._link_details = link_details(self.tree)

    def texts(self, key: str) -> list[TaggedText]:
        """Lists the resource's own texts under a key."""
        return [TaggedText(one.text, one.language) for one in values(self.tree, key)]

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
            key: language.translated(row.label) if row.label else row.name
            for key, row in PROPERTIES.items()
            if row.section is section and (key in self.tree or key in self.entity)
        }
        if section is Section.FACTS:
            titles |= {key: key for key in unregistered(self.tree) + unregistered(self.entity)}
        if "historyNote" in titles and _AGENTS.intersection(self.tree.get("type", ())):
            titles["historyNote"] = language.translated(_ACTIVITY)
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
        return [*{one: 0 for node in actions for one in self.shown(node, "recordContentSource")}]

    def variants(self) -> list[ShownVariant]:
        """Lists the variants, but never the hidden ones, which only a search may know."""
        known: dict[TaggedText, ShownVariant] = {}
        for key, role in (
            ("hasVariant", ""),
            ("hasAcronymVariant", gettext("acronym")),
            ("hasAbbreviationVariant", gettext("abbreviation")),
        ):
            for node in self.tree.get(key, ()):
                coded = ", ".join(code.label.text.lower() for code in self.shown(node, "code"))
                label = language.best(node.get("variantLabel", {}))
                words = [
                    TaggedText(x.text.rstrip(": "), x.language) for x in values(node, "comment")
                ]
                known[label] = ShownVariant(label, role or coded, words)
        return [known.get(one) or ShownVariant(one, "", []) for one in self.texts("altLabel")]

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
        by_key = {heading_key(one.text): one._replace(text=one.text.rstrip(": ")) for one in words}
        return [one for key, one in by_key.items() if key and key != heading_key(title)]

    def title_of(self, uri: str) -> str:
        """Gives the heading by which the record names a URI elsewhere, if it names one."""
        titles = [one.text for detail in self._link_details.get(uri, ()) for one in detail.title]
        return titles[0] if titles else ""

    def locations(self) -> list[Location]:
        """Lists the coordinates of a place."""
        return [_location(node["asWKT"]) for node in self.entity.get("hasGeometry", ())]

    def _shown(self, value: Value) -> ShownValue:
        if value.datatype in ("xsd:date", "xsd:dateTime"):
            return ShownValue(TaggedText(language.day(value.text)))
        if value.datatype == dates.EDTF:
            return ShownValue(TaggedText(dates.readable(value.text, language.current())))
        label = (
            language.best(value.labels) if value.labels else TaggedText(value.text, value.language)
        )
        if not value.uri.startswith(self.base):
            return ShownValue(label if label.text else TaggedText(value.uri), address=value.uri)
        path = self._release.uris.path(value.uri.removeprefix(self.base).partition("#")[0])
        if not label.text:
            heading = self._release.index().heading_at(path)
            label = TaggedText(heading.name, heading.language) if heading else TaggedText(path)
        return ShownValue(label, path)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text)) or text


def _location(wkt: str) -> Location:
    """Describes a point, or a box by its south-western and north-eastern corners."""
    points = [(float(east), float(north)) for east, north in _POINT.findall(wkt)]
    west, south = min(points)
    east, north = max(points)
    if wkt.startswith("MULTI"):  # two boxes that meet at the 180th meridian
        west, east = min(points[:5])[0], max(points[5:])[0]
    corners = dict.fromkeys([(west, south), (east, north)])
    latitudes, longitudes = (gettext("N"), gettext("S")), (gettext("E"), gettext("W"))
    text = " — ".join(f"{_degrees(y, *latitudes)}, {_degrees(x, *longitudes)}" for x, y in corners)
    where = f"mlat={south}&mlon={west}" if len(corners) == 1 else ""
    where = where or f"minlon={west}&minlat={south}&maxlon={east}&maxlat={north}"
    return Location(text, f"https://www.openstreetmap.org/?{where}")


def _degrees(angle: float, above_zero: str, below_zero: str) -> str:
    minutes, seconds = divmod(round(abs(angle) * 3600), 60)
    text = f"{minutes // 60}°{minutes % 60:02}′" + (f"{seconds:02}″" if seconds else "")
    return f"{text}\N{NO-BREAK SPACE}{below_zero if angle < 0 else above_zero}"


def _without_empty(node: Node) -> Node:
    return {key: value for key, value in node.items() if value}


def of_heading(heading: IndexedHeading, facts: Facts) -> Node:
    """Describes a heading in use, or a work. Nobody should index a rejected or deleted form."""
    tree, entity = facts.tree, facts.entity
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
        return {"mainEntity": _without_empty(work)}
    same_as = [uri for uri in entity.get("sameAs", ()) if not uri.startswith(facts.base)]
    matches = [node["id"] for node in tree.get("exactMatch", ())]
    term = {
        "@type": "DefinedTerm",
        "@id": tree["id"],
        "name": heading.label,
        "alternateName": [label.text for label in facts.texts("altLabel")],
        "description": heading.scope,
        "termCode": heading.id,
        "inDefinedTermSet": [scheme["id"] for scheme in tree.get("inScheme", ())],
        "sameAs": [uri for uri in matches if uri not in same_as and not uri.startswith(facts.base)],
    }
    types = [name for name in entity.get("type", ()) if name.startswith("schema:")]
    thing = types and {
        "@type": types[0].removeprefix("schema:"),
        "@id": entity["id"],
        "name": heading.label,
        "birthDate": entity.get("birthDate"),
        "deathDate": entity.get("deathDate"),
        "sameAs": same_as,
    }
    return _without_empty(
        {"mainEntity": _without_empty(term), "about": thing and _without_empty(thing)}
    )


def of_term(uri: str, name: str, *, is_set: bool) -> Node:
    """Describes a scheme, a class or a code."""
    kind = "DefinedTermSet" if is_set else "DefinedTerm"
    return {"mainEntity": {"@type": kind, "@id": uri, "name": name}}


def of_dataset(release: Release) -> Node:
    """Describes the whole release, with its downloads."""
    manifest, base = release.manifest, release.base
    publisher = manifest["publisher"]
    dataset = {
        "@type": "Dataset",
        "@id": base + DATASET,
        "name": site_title(),
        "description": in_language(manifest["description"], language.current())[1]
        or gettext(
            "The agreed names of people, organisations, places and subjects, each with a "
            "permanent address and open as linked data."
        ),
        "url": base,
        "version": release.name,
        "dateModified": manifest["created"],
        "license": manifest["licence"],
        "publisher": publisher and {"@type": "Organization", "name": publisher},
        "distribution": [
            {
                "@type": "DataDownload",
                "contentUrl": f"{base}{DUMPS}/{dump['name']}",
                "encodingFormat": dump["media_type"],
            }
            for dump in release.dumps()["dumps"]
            if dump["content"] == ALL
        ],
    }
    return {"mainEntity": _without_empty(dataset)}

"""Reads the past: a heading's versions in a cataloguer's words, and a release as a SPARQL Update.

An update drops all of a changed resource and inserts it anew. So it never says what is dropped,
needs no names for a store's blank nodes, and may be run twice. A resource's triples are those of
its URI, of its URI's fragments, and of their lists.
"""

from collections.abc import Iterator
from typing import NamedTuple

from belmarc_ld.mapping.rdf.framing import Node, Value, frame, values
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES, PROPERTIES
from belmarc_ld.mapping.rdf.turtle import PREFIXES, Description, block
from belmarc_ld.store.databases import column
from belmarc_ld.store.feed import Feed
from belmarc_ld.store.index import HEADING_COLUMNS
from belmarc_ld.store.manifest import Manifest, last_manifest
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.packing import unpack_description
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.translations import Message

MOST_LINKS = 200  # of one version, or of one change
_HEADING, _ELSEWHERE = Message("property", "Heading"), Message("property", "Elsewhere")
_LANGUAGES, _AREA = Message("property", "Languages"), Message("property", "Country or area")
_TITLES = {
    **dict.fromkeys(("prefLabel", "label", "title"), _HEADING),
    "deprecated": Message("property", "Status"),
    "altLabel": Message("property", "Variants"),
    **{key: row.label for key, row in PROPERTIES.items() if row.label and key != "modified"},
    "language": _LANGUAGES,
    **dict.fromkeys(("nationality", "spatial"), _AREA),
    "asWKT": Message("property", "Coordinates"),
    "inScheme": Message("property", "Scheme"),
    "subject": Message("property", "Classification"),
    "code": Message("property", "Coded as"),
    **dict.fromkeys(("sameAs", "exactMatch", "closeMatch", "broadMatch"), _ELSEWHERE),
    **dict.fromkeys(("narrowMatch", "relatedMatch", "seeAlso"), _ELSEWHERE),
    **dict.fromkeys(("citationSource", "citationNote"), Message("property", "Sources")),
}
_DELETED = Message("property", "deleted")
_AT = "since <= ?2 AND until > ?2"  # the rows of the release that is the second parameter

PART_TRIPLES = 4000  # Virtuoso compiles no more than 10,000 lines
_PART_RESOURCES = 200
_MARKED = "<urn:belmarc-ld:drop> <urn:belmarc-ld:drop>"
_REST = f"<{PREFIXES['rdf']}rest>"
# Each step marks what the marked nodes lead to. A list's member may have a list of its own.
_OWN = 'CONCAT(STRBEFORE(CONCAT(STR(?s), "#"), "#"), "#")'
_FRAGMENTS = f"?s ?p ?n FILTER (isIRI(?n) && STRSTARTS(STR(?n), {_OWN}))"
_BLANKS = "?s ?p ?n FILTER (isBlank(?n))"
_CELLS = f"FILTER (isBlank(?s)) ?s {_REST}+ ?n FILTER (isBlank(?n))"
_STEPS = (_FRAGMENTS, _FRAGMENTS, *(_BLANKS, _CELLS, _BLANKS) * 2)

Place = tuple[int, int]  # an activity's place in the release, from 1, and a triple's in that


class PastVersion(NamedTuple):
    """Names a release in which a heading came or changed."""

    release: int
    time: str
    label: str
    language: str
    deleted: bool


class Said(NamedTuple):
    """Holds one thing that a version says, such as a variant or a link."""

    title: str
    text: str
    language: str = ""
    path: str = ""  # of the heading that it links to


class Difference(NamedTuple):
    """Holds what a release took from a heading, and what it gave."""

    removed: list[Said]
    added: list[Said]


class History:
    """Sees every release up to one, back to that with which the site's versions begin."""

    def __init__(self, release: Release) -> None:
        self._release, self._db = release, release.database()
        self.first = int(release.manifest["versions_from"])

    def manifest(self, number: int) -> Manifest | None:
        """Finds a release whose rows the site has. A migrated site may lack some."""
        if not self.first <= number <= self._release.number:
            return None
        return last_manifest(self._db, "number = ? AND manifest ->> 'kept' NOT NULL", number)

    def versions(self, path: str) -> list[PastVersion]:
        """Lists a resource's versions, oldest first. A migration packs all anew, and makes none."""
        rows = self._db.execute(
            """SELECT number, coalesce(published, manifest ->> 'created') FROM release
               WHERE number <= ?2 AND manifest ->> 'kept' NOT NULL AND number IN (
                   SELECT max(release, ?3) FROM site.item WHERE path = ?1 AND release = since
                   UNION SELECT max(since, ?3)
                   FROM site.document CROSS JOIN release ON number = since
                   WHERE path = ?1 AND (manifest ->> 'kind' != 'migration' OR since = (
                       SELECT min(since) FROM site.document WHERE path = ?1)))
               ORDER BY number""",
            (path, self._release.number, self.first),
        )
        found = []
        for number, time in rows.fetchall():
            one = self.heading(path, number) or IndexedHeading(0, path, "", "cited")
            found.append(PastVersion(number, time, one.label, one.language, bool(one.deleted)))
        return found

    def heading(self, path: str, number: int) -> IndexedHeading | None:
        """Returns the heading that a path had in a release."""
        query = f"SELECT {HEADING_COLUMNS} FROM site.heading h WHERE path = ?1 AND {_AT}"
        row = self._db.execute(query, (path, number)).fetchone()
        return IndexedHeading._make(row) if row else None

    def last_in_use(self, heading: IndexedHeading) -> tuple[IndexedHeading, Description]:
        """Gives a heading with its description; for a tombstone, as it was before its deletion."""
        number = self._release.number
        if heading.deleted and heading.label:
            # After a restore, the last version in use may not be the one that the tombstone names.
            query = """SELECT until - 1 FROM site.heading
                       WHERE path = ? AND NOT deleted AND record_type != 'cited' AND until <= ?
                       ORDER BY label = ? DESC, until DESC LIMIT 1"""
            [number] = column(self._db, query, heading.path, number, heading.label) or [number]
            heading = self.heading(heading.path, number) or heading
        return heading, self._own(heading.path, number)

    def statements(self, path: str, number: int, language: str) -> list[Said]:
        """Lists what a heading said in a release, with the first of its links."""
        return [*self._said(path, number, language), *self._links(path, number, _AT, language)]

    def difference(self, path: str, number: int, language: str) -> Difference:
        """Tells what a release changed in a heading."""
        before, after = (list(self._said(path, one, language)) for one in (number - 1, number))
        removed = [one for one in before if one not in after]
        added = [one for one in after if one not in before]
        if (manifest := self.manifest(number)) and manifest["kind"] != "migration":
            removed += self._links(path, number - 1, "until = ?2 + 1", language)
            added += self._links(path, number, "since = ?2", language)
        # A link whose row is only replaced, as when it enters SKOS, has not changed.
        kept = {(one.title, one.path) for one in removed if one.path}
        kept &= {(one.title, one.path) for one in added}
        return Difference(
            [one for one in removed if (one.title, one.path) not in kept],
            [one for one in added if (one.title, one.path) not in kept],
        )

    def changed_in(
        self, number: int, change: str = "", kind: str = "", scheme: str = ""
    ) -> Iterator[tuple[str, IndexedHeading]]:
        """Yields the records that a release "added", "changed" or "removed", as it left them."""
        rows = self._db.execute(
            f"""SELECT iif(type = 'Update', 'changed', iif(type = 'Deprecate', 'removed', 'added'))
                       AS change, {HEADING_COLUMNS}
                FROM activity a CROSS JOIN site.heading h USING (path)
                WHERE number BETWEEN ?5 AND ?6 AND h.since <= ?4 AND h.until > ?4
                  AND a.record_type = h.record_type AND h.record_type != 'cited'
                  AND type != 'Remove'
                  AND ?1 IN ('', change) AND ?2 IN ('', mads_class) AND ?3 IN ('', scheme)
                ORDER BY number""",
            (change, kind, scheme, number, *self._release.feed().span(number)),
        )
        return ((row[0], IndexedHeading._make(row[1:])) for row in rows)

    def _own(self, path: str, number: int) -> Description:
        query = f"SELECT packed FROM site.document WHERE path = ?1 AND {_AT} AND listed"
        found = column(self._db, query, path, number)
        return unpack_description(found[0]) if found else Description()

    def _said(self, path: str, number: int, language: str) -> Iterator[Said]:
        own = self._own(path, number)
        if not own.statements():
            return
        uris = Uris.in_release(self._db, self.manifest(number) or self._release.manifest)
        tree = frame(block(f"<{uris.of(path)}>", own.statements()) + own.nodes(), uris.of(path))
        entity: Node = tree.get("entity", [{}])[0]
        nodes = [tree, entity, *tree.get("hasSource", ()), *entity.get("hasGeometry", ())]
        found = (
            self._in_words(title.translate(language), key, value, language, uris)
            for key, title in _TITLES.items()
            for node in (nodes[:1] if title is _HEADING else nodes)
            for value in values(node, key)
        )
        yield from dict.fromkeys(one for one in found if one.text)

    def _in_words(self, title: str, key: str, value: Value, language: str, uris: Uris) -> Said:
        if key == "deprecated":
            return Said(title, _DELETED.translate(language), language)
        if not value.uri.startswith(uris.base):
            return Said(title, value.text or value.uri, value.language)
        path = uris.path(value.uri.removeprefix(uris.base))
        is_code = not path.startswith(("auth/", "work/"))  # else it is a link, which is told apart
        labels = self._release.codes.labels(path) if is_code else {}
        return Said(title, labels.get(language) or next(iter(labels.values()), ""), language)

    def _links(self, path: str, number: int, condition: str, language: str) -> Iterator[Said]:
        if not (heading := self.heading(path, number)):
            return
        rows = self._db.execute(
            f"""SELECT relation, path, iif(label = '', id, label), language
                FROM (SELECT relation, target FROM site.edge WHERE source = ?1 AND {condition}
                      LIMIT {MOST_LINKS})
                CROSS JOIN site.heading ON row_id = target AND {_AT} ORDER BY relation, sort""",
            (heading.row_id, number),
        )
        for relation, target, label, tag in rows:
            if title := LINK_PROPERTIES[relation].label:
                yield Said(title.translate(language), label, tag, target)


class UpdateWriter:
    """Writes the update of one release from its own rows."""

    def __init__(self, release: Release, feed: Feed) -> None:
        self._release = release
        self._first, self._last = feed.span(release.number)
        before = feed.before(release.manifest)
        self._old_uris = Uris.in_release(release.database(), before or release.manifest)
        is_first = release.manifest["history_from"] == release.name
        self._is_new = is_first or self._old_uris.base != release.base
        self._clears = self._is_new and bool(before)

    def whole(self) -> Iterator[bytes]:
        """Yields all the parts as one request."""
        place: Place | None = (1, 0)
        while place:
            text, place = self.part(*place)
            yield text + (b";\n" if text and place else b"")

    def part(self, start: int, skipped: int) -> tuple[bytes, Place | None]:
        """Writes the part that begins at a place, and gives the place of the next."""
        release, index = self._release, self._release.index()
        dropped: list[str] = []
        lines: list[bytes] = []
        following, last_path = None, ""
        activities = release.feed().activities(self._first + start - 1, self._last)
        for place, activity in enumerate(activities, start):
            if activity.path in ("", last_path):
                continue
            if len(lines) >= PART_TRIPLES or len(dropped) >= _PART_RESOURCES:
                following = place, 0
                break
            last_path, document = activity.path, index.document(activity.path)
            # The blank nodes go first, since they must stand in one operation.
            own = sorted(document.triples() if document else (), key=lambda x: (b"_:" not in x, x))
            if not skipped and not self._is_new:
                uris = self._old_uris.of(activity.path), release.uris.of(activity.path)
                dropped += [f"<{uri}>" for uri in dict.fromkeys(uris)]  # two in a move
            end = skipped + max(PART_TRIPLES, sum(b"_:" in line for line in own))
            lines, skipped = lines + own[skipped:end], 0
            if end < len(own):
                following = place, end
                break
        return self._operations(dropped, lines, clears=self._clears and start == 1), following

    def _operations(self, dropped: list[str], lines: list[bytes], *, clears: bool) -> bytes:
        operations = ["DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }"] if clears else []
        if dropped:
            operations.append(f"INSERT DATA {{ {_MARKED} {', '.join(dropped)} }}")
            operations += [
                f"INSERT {{ {_MARKED} ?n }} WHERE {{ {_MARKED} ?s . {one} }}" for one in _STEPS
            ]
            operations.append(f"DELETE {{ ?s ?p ?o }} WHERE {{ {_MARKED} ?s . ?s ?p ?o }}")
            operations.append(f"DELETE {{ {_MARKED} ?s }} WHERE {{ {_MARKED} ?s }}")
        if lines:  # Virtuoso takes no blank node in INSERT DATA
            triples = b"".join(lines).decode()
            operations.append(f"INSERT {{\n{triples}}} WHERE {{ BIND (1 AS ?once) }}")
        return " ;\n".join(operations).encode() + b"\n" if operations else b""

"""Writes a release as a SPARQL Update: drop all of each resource that it changes, and insert that.

So an update never says what is dropped, and needs no names for a store's blank nodes. It may be run
twice. A resource's triples are those of its URI, of its URI's fragments, and of their lists.
"""

from collections.abc import Iterator

from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.store.feed import Feed
from belmarc_ld.store.release import Release
from belmarc_ld.store.uris import Uris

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
        operations = ["DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }"] * clears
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
        return " ;\n".join(operations).encode() + b"\n" * bool(operations)

"""Finds the heading that an access point means: in the input, and then in a published site."""

import re
import sqlite3
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import heading_key, id_key
from belmarc_ld.mapping.uris import beside, id_in, library_in
from belmarc_ld.store.tables import AliasRank

_COLUMNS = (
    "h.row_id, h.path, h.id, h.record_type, h.deleted, h.entity_type, h.scheme, h.label, h.language"
)
_IS_RECORD = "h.record_type NOT IN ('work', 'cited')"
_REMEMBERED = 20_000  # a few headings draw most of the citations; the rest must not fill memory
_NAME = re.compile(r"([^,(]+), ([^(]+)(?:\((.*)\))?")


class KnownHeading(NamedTuple):
    """Holds an authority record's heading, or its tombstone, as an access point may cite it."""

    row_id: int
    path: str
    id: str
    record_type: str
    deleted: int
    entity_type: str
    scheme: str
    label: str
    language: str
    is_published: bool  # in a release, and not in the input


class Headings:
    """Finds headings in a work database or in a release, whose tables agree in this."""

    def __init__(self, db: sqlite3.Connection, *, is_published: bool = False) -> None:
        self._db, self._is_published = db, is_published
        self._has_other_names = False

    def at_row(self, row_id: int) -> KnownHeading:
        """Gives the heading that a link was resolved to."""
        return self._select("h.row_id = ?", row_id)[0]

    def at_path(self, path: str) -> list[KnownHeading]:
        """Finds the heading with this path."""
        return self._select("h.path = ?", path)

    def with_alias(self, path: str, rank: AliasRank) -> list[KnownHeading]:
        """Finds the heading that alone in its source has a path's id as another id."""
        condition = "a.id = ? AND rank = ? AND h.row_id = a.row_id"
        found = self._select(condition, id_in(path), int(rank), join="alias a CROSS JOIN")
        found = [one for one in found if library_in(one.path) == library_in(path)]
        return found if len(found) == 1 else []

    def with_key(self, key: str) -> list[KnownHeading]:
        """Finds the headings that have this `heading_key`."""
        return self._select("h.key = ?", key)

    def with_first_words(self, key: str) -> list[KnownHeading]:
        """Finds the headings whose key begins with these words and has more."""
        return self._select("h.key > ? AND h.key < ?", key + " ", key + "!")

    def with_other_name(self, key: str, *, preferred: bool = False) -> list[KnownHeading]:
        """Finds headings by a variant, or by their form in another language or script."""
        if not self._has_other_names:
            self._has_other_names = True
            self._db.create_function("heading_key", 1, heading_key)
            self._db.execute(
                """CREATE TEMP TABLE other_name AS
                   SELECT heading_key(l.label) AS key, row_id, role = 'pref' AS preferred
                   FROM label l CROSS JOIN heading h USING (row_id)
                   WHERE l.label != h.label AND role != 'replaced'"""
            )
            self._db.execute("CREATE INDEX temp.other_name_key ON other_name (key)")
        condition = "o.key = ? AND o.preferred >= ? AND h.row_id = o.row_id"
        return self._select(condition, key, int(preferred), join="other_name o CROSS JOIN")

    def link_targets(self, heading: KnownHeading, relation: Relation) -> list[KnownHeading]:
        """Finds the headings, other than deleted ones, that a heading links to in this way."""
        condition = "source = ? AND relation = ? AND h.row_id = target AND NOT h.deleted"
        return self._select(condition, heading.row_id, int(relation), join="edge CROSS JOIN")

    def _select(self, condition: str, *parameters: object, join: str = "") -> list[KnownHeading]:
        query = f"SELECT {_COLUMNS} FROM {join} heading h WHERE {condition} AND {_IS_RECORD}"
        return [
            KnownHeading._make((*row, self._is_published))
            for row in self._db.execute(query, parameters)
        ]


class HeadingLookup:
    """Looks in both sources. A record of the input replaces the published one of its id."""

    def __init__(self, in_input: Headings, in_site: Headings | None) -> None:
        self._input = in_input
        self._site = in_site
        self.by_id = lru_cache(_REMEMBERED)(self._by_id)
        self.by_text = lru_cache(_REMEMBERED)(self._by_text)

    def source_of(self, heading: KnownHeading) -> Headings:
        """Gives the source that a heading was found in, which also has its links and labels."""
        return self._site if self._site and heading.is_published else self._input

    def at_path(self, path: str) -> KnownHeading | None:
        """Finds the heading with exactly this path."""
        found = self._input.at_path(path) or (self._site.at_path(path) if self._site else [])
        return found[0] if found else None

    def _by_id(self, path: str, resolved: int | None) -> KnownHeading | None:
        """Finds what a $3 cites. `resolved` is the row of the input that it leads to, if any."""
        in_input = self._input.at_row(resolved) if resolved else None
        if not self._site or (in_input and in_input.path == path):
            return in_input
        found = (
            self._site.at_path(path)
            or ([in_input] if in_input else [])
            or self._site.at_path(beside(path, id_key(id_in(path))))
            or self._site.with_alias(path, AliasRank.FORMER)
            or self._site.with_alias(path, AliasRank.WITHOUT_PREFIX)
        )
        return self._newest(found[0]) if found else None

    def _newest(self, heading: KnownHeading) -> KnownHeading:
        if not heading.is_published:
            return heading
        return next(iter(self._input.at_path(heading.path)), heading)

    def _by_text(self, label: str, language: str, entity_type: str) -> KnownHeading | None:
        """Finds the one heading in use that a text can mean. A looser search breaks no tie."""
        sources: list[Headings] = [self._input, *filter(None, [self._site])]
        for search in _searches(label, entity_type):
            found = {
                heading.path: heading
                for source in sources
                for heading in search(source)
                if heading.record_type == "authority"
                and not heading.deleted
                and is_of_type(heading, entity_type)
                if self._newest(heading) is heading
            }.values()
            if found:
                best = [one for one in found if primary(one.language) == primary(language)]
                best = best or list(found)
                return best[0] if len(best) == 1 else None
        return None


def is_of_type(heading: KnownHeading, entity_type: str) -> bool:
    """Tells whether a field for this type may cite the heading. Bodies and meetings share tags."""
    return entity_type == heading.entity_type or (
        entity_type == "body" and heading.entity_type == "meeting"
    )


def _searches(label: str, entity_type: str) -> Iterator[Callable[[Headings], list[KnownHeading]]]:
    key = heading_key(label)
    yield lambda source: source.with_key(key)
    yield lambda source: source.with_other_name(key)
    if entity_type == "person" and (name := _NAME.fullmatch(label)):
        yield lambda source: [
            heading
            for heading in source.with_first_words(heading_key(name[1]))
            if _is_fuller(heading.label, name)
        ]


def _is_fuller(label: str, name: re.Match[str]) -> bool:
    """Tells whether a heading spells out a name's initials and contradicts no qualifier."""
    full = _NAME.fullmatch(label)
    if not full or heading_key(full[1]) != heading_key(name[1]):
        return False
    given, spelt = heading_key(name[2]).split(), heading_key(full[2]).split()
    return (
        0 < len(given) <= len(spelt)
        and all(
            word == whole or (len(word) <= 2 and whole.startswith(word))
            for word, whole in zip(given, spelt, strict=False)
        )
        and set(heading_key(name[3] or "").split()) <= set(heading_key(full[3] or "").split())
    )

"""Reads the search index. Rows come best first, so a caller stops when it has enough."""

from collections.abc import Iterator
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

from belmarc_ld.errors import SiteError
from belmarc_ld.mapping.text import folding
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.search.terms import Choices, quoted
from belmarc_ld.search.vocabulary import AFTER_ALL, Vocabulary
from belmarc_ld.store.folder import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.search_index import BY_ID, FACET_MARK, PREFERRED, REPLACED, SEARCH

_WINDOW = 300  # entries, in alphabetical order, that are ranked for beginning with the query


class Filters(NamedTuple):
    """Narrows a search. What is empty lets everything through."""

    types: tuple[str, ...] = ()
    scheme: str = ""
    language: str = ""


class Facet(NamedTuple):
    """Holds one combination of the values that filters select by."""

    mads_class: str
    scheme: str
    language: str
    filing_language: str = ""  # of the catalogue that the heading is in, if the index has it


class IndexEntry(NamedTuple):
    """Holds one label or id of a heading, as the index has it."""

    row_id: int
    folded: str | None  # None where it is not a label of the index that was found
    facet: int
    role: str = BY_ID  # of `text`
    text: str = ""  # what was found instead, unless that is the heading's own id


class SearchLabel(NamedTuple):
    """Holds a label that finds a heading, as its record spells it."""

    role: str  # one of ROLES
    text: str
    language: str


class SearchIndex:
    """Reads the part of the index that passes some filters, for one query."""

    def __init__(self, release: Release, filters: Filters) -> None:
        self.release, self.filters = release, filters
        self.language = primary(filters.language).lower()
        self._db = release.database(SEARCH)
        (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if version > folding.VERSION:
            raise SiteError(
                f"{release.folder / SEARCH} has folding {version}, which is newer than this "
                f"belmarc-ld knows (folding {folding.VERSION}); upgrade belmarc-ld"
            )
        self.vocabulary = Vocabulary(self._db)
        self._facets = self._passing(filters) if any(filters) else None
        listed = ", ".join(map(str, self._facets or ()))
        self._passes = "1" if self._facets is None else f"facet IN ({listed})"

    def has_table(self, name: str) -> bool:
        """Tells whether the index has one of the tables that format 1 lacks."""
        return name in self._tables

    def facets(self) -> dict[int, Facet]:
        """Lists every facet by its number, whatever the filters."""
        return {row[0]: Facet(*row[1:]) for row in self._db.execute("SELECT * FROM facet")}

    def labels(self, row_id: int) -> list[SearchLabel]:
        """Lists a heading's own labels, and then those of the headings that it replaces."""
        own = self.release.index().labels(row_id)
        labels = [SearchLabel(label.role, label.text, label.language) for label in own]
        if self.has_table("replaced"):
            query = f"SELECT '{REPLACED}', label, language FROM replaced WHERE n = ?"
            labels += starmap(SearchLabel, self._db.execute(query, (row_id,)))
        return labels

    def speaks(self, label: SearchLabel) -> bool:
        """Tells whether a label passes the filter of language by itself, whatever its record's."""
        is_own = label.role == PREFERRED and primary(label.language) == self.language
        return is_own or not self.language

    def entries_of(
        self, heading: IndexedHeading, role: str = BY_ID, text: str = ""
    ) -> Iterator[IndexEntry]:
        """Yields the entry of a heading that was found in another way, if it passes the filters."""
        for entry in self.with_id(folding.fold_id(heading.id)):
            if entry.row_id == heading.row_id:
                yield entry._replace(role=role, text=text)

    def types(self) -> list[str]:
        """Lists the MADS classes that have headings."""
        query = f"SELECT DISTINCT type FROM facet WHERE {self._passes} ORDER BY 1"
        return [name for (name,) in self._db.execute(query)]

    def equal_to(self, folded: str) -> Iterator[IndexEntry]:
        """Finds the labels that fold to this text."""
        query = (
            f"SELECT n, folded, facet FROM entry WHERE folded = ? AND {self._passes} ORDER BY place"
        )
        return self._entries(query, folded)

    def any_begins(self, start: str) -> bool:
        """Tells whether any label begins with this folded text, whatever the filters."""
        query = "SELECT 1 FROM entry WHERE folded >= ? AND folded < ?"
        return (
            self._db.execute(query + " LIMIT 1", (start, start + AFTER_ALL)).fetchone() is not None
        )

    def beginning(self, starts: list[str]) -> Iterator[IndexEntry]:
        """Ranks the first few labels that begin with one of these texts.

        Ranking them all would take too long, so the rest are left for `having` to find.
        """
        rows = [
            row
            for start in starts
            for row in self._db.execute(
                f"""SELECT place, n, folded, facet
                    FROM (SELECT * FROM entry WHERE folded >= ? AND folded < ?
                          ORDER BY folded LIMIT ?)
                    WHERE {self._passes}""",
                (start, start + AFTER_ALL, _WINDOW // len(starts)),
            )
        ]
        return (IndexEntry(*row[1:]) for row in sorted(rows))

    def with_beginning(self, start: str, most: int) -> Iterator[IndexEntry]:
        """Finds the labels that begin with a folded text, in alphabetical order."""
        return self._entries(
            f"""SELECT n, folded, facet FROM entry
                WHERE folded >= ? AND folded < ? AND {self._passes} ORDER BY folded LIMIT ?""",
            start,
            start + AFTER_ALL,
            most,
        )

    def having(self, choices: Choices) -> Iterator[IndexEntry]:
        """Finds the labels that have a word from each list."""
        if self._facets is not None:
            choices = [*choices, [quoted(f"{FACET_MARK}{facet}") for facet in self._facets]]
        if not all(choices):
            return iter(())
        return self._entries(
            """SELECT n, folded, facet FROM posting CROSS JOIN entry ON place = posting.rowid
               WHERE posting MATCH ? ORDER BY posting.rowid""",
            " AND ".join(f"({' OR '.join(strings)})" for strings in choices),
        )

    def with_id(self, key: str) -> Iterator[IndexEntry]:
        """Finds the headings whose whole id folds to this key."""
        query = f"SELECT n, NULL, facet FROM identifier WHERE key = ? AND whole AND {self._passes}"
        return self._entries(query, key)

    def with_id_beginning(self, key: str, most: int) -> Iterator[IndexEntry]:
        """Finds the headings whose folded id, or its last part, begins with this key."""
        return self._entries(
            f"""SELECT n, NULL, facet
                FROM (SELECT * FROM identifier WHERE key >= ? AND key < ? LIMIT ?)
                WHERE {self._passes}""",
            key,
            key + AFTER_ALL,
            most,
        )

    @cached_property
    def _tables(self) -> set[str]:
        return {name for (name,) in self._db.execute("SELECT name FROM sqlite_master")}

    def _entries(self, query: str, *parameters: str | int) -> Iterator[IndexEntry]:
        return starmap(IndexEntry, self._db.execute(query, parameters))

    def _passing(self, filters: Filters) -> list[int]:
        return [
            number
            for number, facet in self.facets().items()
            if (not filters.types or facet.mads_class in filters.types)
            and filters.scheme in ("", facet.scheme)
            and self.language in ("", facet.language, facet.filing_language)
        ]

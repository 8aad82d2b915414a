"""Reads the search index. Rows come best first, so a caller stops when it has enough."""

import sqlite3
from collections.abc import Iterable, Iterator
from functools import cache, partial
from heapq import merge
from itertools import islice, starmap
from typing import Any, NamedTuple

from belmarc_ld.errors import SiteError
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text import folding
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.search.addresses import headings_named
from belmarc_ld.search.terms import Choices, Vocabulary, one_of_each, quoted
from belmarc_ld.settings import OWN_SOURCE
from belmarc_ld.store.browse import ListKind
from belmarc_ld.store.databases import AFTER_ALL, LISTED, column, json_list, sql_list
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading, list_name
from belmarc_ld.store.search_index import (
    AMONG_EQUALS,
    BUCKET,
    BY_ID,
    FORMER,
    PREFERRED,
    ROLES,
    VARIANT,
    facet_word,
    matching,
    period_words,
)
from belmarc_ld.store.work_database import AliasRank

_PARENTS = f"SELECT target FROM edge WHERE source = ? AND relation = {Relation.BROADER}"
_SMALL_BRANCH = 2000  # headings, which take about 50 ms to list among a million
WINDOW = 300  # entries, in alphabetical order, that are ranked for beginning with the query


class Filters(NamedTuple):
    """Narrows a search. What is empty lets everything through."""

    types: tuple[str, ...] = ()
    scheme: str = ""
    language: str = ""
    years: tuple[int, int] | None = None  # in some of which the thing lived, existed or was held
    under: str = ""  # the id or the URI of a heading above it
    source: str = ""  # the code of a partner, or OWN_SOURCE


class Facet(NamedTuple):
    """Holds one combination of the values that filters select by."""

    mads_class: str
    scheme: str
    language: str
    filing_language: str  # of the catalogue that the heading is in
    library: str

    def values(self, name: str) -> set[str]:
        """Gives the values of a filter that let it through."""
        if name == "lang":
            return {self.language, self.filing_language} - {""}
        if name == "source":
            return {self.library or OWN_SOURCE}
        return {self.mads_class if name == "type" else self.scheme}


@cache
def facet_named(name: str) -> Facet:
    """Reads a facet as the index writes it."""
    return Facet(*name.split("\t"))


class IndexEntry(NamedTuple):
    """Holds one label or id of a heading, as the index has it."""

    row_id: int
    folded: str | None  # None where it is not a label of the index that was found
    facet: str
    role: str = BY_ID  # of what was found instead
    text: str = ""  # that, unless it is the heading's own id; from `having`, the label as spelt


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
        self._db, self.headings = release.database(), release.index()
        if (version := release.manifest["folding"]) > folding.VERSION:
            raise SiteError(
                f"{release.site} has folding {version}, which is newer than this "
                f"belmarc-ld knows (folding {folding.VERSION}); upgrade belmarc-ld"
            )
        self.vocabulary = Vocabulary(self._db)
        self._facets = self._passing() if any(filters[:3]) or filters.source else None
        listed = ", ".join("'" + facet.replace("'", "''") + "'" for facet in self._facets or ())
        self._passes = "1" if self._facets is None else f"facet IN ({listed})"  # of a label
        self._in_years = self._in_branch = "1"
        if filters.years:
            self._in_years = "max(first_year, {}) <= min(last_year, {})".format(*filters.years)
        if filters.under:
            self._tops = {one.row_id for one in headings_named(self.headings, filters.under)}
            self._parents = cache(partial(column, self._db, _PARENTS))
            self._in_branch = _may_be_under(self._db, self._tops)
        self._passes += f" AND {self._in_years}"

    def matched_labels(self, entry: IndexEntry) -> list[SearchLabel]:
        """Lists the labels that an entry stands for, the best first. Its own id is none."""
        if entry.folded is None:
            return [SearchLabel(entry.role, entry.text, "")] if entry.text else []
        query = """SELECT role, label, language FROM label
                   WHERE row_id = ? AND +folded = ? ORDER BY ordinal"""
        return sorted(
            starmap(SearchLabel, self._db.execute(query, (entry.row_id, entry.folded))),
            key=lambda label: (ROLES.index(label.role), primary(label.language) != self.language),
        )

    def entries_of(
        self, heading: IndexedHeading, role: str = BY_ID, text: str = ""
    ) -> Iterator[IndexEntry]:
        """Yields the entry of a heading that was found in another way, if it passes the filters."""
        if heading.facet and self._allows(heading.row_id, heading.facet):
            yield IndexEntry(heading.row_id, None, heading.facet, role, text)

    def types(self) -> list[str]:
        """Lists the MADS classes that have headings."""
        return sorted({facet.partition("\t")[0] for facet in self._passing()})

    def equal_to(self, folded: str) -> Iterator[IndexEntry]:
        """Finds the labels that fold to this text."""
        query = f"""SELECT row_id, folded, facet FROM label WHERE folded = ? AND {self._passes}
                    ORDER BY {BUCKET}, {AMONG_EQUALS}"""
        return self._entries(query, folded)

    def any_begins(self, start: str) -> bool:
        """Tells whether any label begins with this folded text, whatever the filters."""
        query = "SELECT 1 FROM label WHERE folded >= ? AND folded < ? LIMIT 1"
        return bool(column(self._db, query, start, start + AFTER_ALL))

    def beginning(self, starts: list[str]) -> Iterator[IndexEntry]:
        """Ranks the first few labels that begin with one of these texts.

        Ranking them all would take too long, so the rest are left for `having` to find.
        """
        query = f"""SELECT {BUCKET}, folded, {AMONG_EQUALS}, row_id, facet
                    FROM (SELECT * FROM label WHERE folded >= ? AND folded < ?
                          ORDER BY folded, path LIMIT ?)
                    WHERE {self._passes}"""
        rows: list[Any] = []
        for start in starts:
            rows += self._db.execute(query, (start, start + AFTER_ALL, WINDOW // len(starts)))
        for _, folded, _, row_id, facet in sorted(rows):
            if self._is_under(row_id):
                yield IndexEntry(row_id, folded, facet)

    def with_beginning(self, start: str, most: int) -> Iterator[IndexEntry]:
        """Finds the labels that begin with a folded text, in alphabetical order."""
        query = f"""SELECT row_id, folded, facet FROM label
                    WHERE folded >= ? AND folded < ? AND {self._passes}
                    ORDER BY folded, path LIMIT ?"""
        return self._entries(query, start, start + AFTER_ALL, most)

    def having(self, choices: Choices) -> Iterator[IndexEntry]:
        """Finds the labels that have a word from each list."""
        if self._facets is not None:
            choices = [*choices, [quoted(facet_word(facet)) for facet in self._facets]]
        if self.filters.years:
            choices = [*choices, [*map(quoted, period_words(*self.filters.years))]]
        if not all(choices):
            return
        condition = f"{self._in_branch} AND {self._in_years}"
        rows = matching(
            self._db, "posting", one_of_each(choices), "row_id, facet, label", condition
        )
        for _, folded, _, row_id, facet, label in rows:
            if self._is_under(row_id):
                yield IndexEntry(row_id, folded, facet, text=label)

    def out_of_use(self, headings: Iterable[IndexedHeading]) -> Iterator[IndexEntry]:
        """Yields the deleted and the cited ones of some headings, if they pass the filters."""
        for one in headings:
            language, role = primary(one.language), PREFERRED if one.label else BY_ID
            facet = list_name(
                one.mads_class, one.scheme, language, one.filing_language, one.library
            )
            if not one.facet and one.record_type != "work" and self._allows(one.row_id, facet):
                yield IndexEntry(one.row_id, None, facet, role, one.label)

    def formerly(self, folded: str, *, whole: bool = False) -> Iterator[IndexEntry]:
        """Finds the headings that once had this label, and then those that had all of its words."""
        columns = "row_id, label"
        is_former = f"until <= {self.release.number} AND role IN ('{PREFERRED}', '{VARIANT}')"
        query = f"SELECT {columns} FROM site.label WHERE folded = ? AND {is_former} ORDER BY place"
        rows = self._db.execute(query, (folded,)).fetchall()
        if folded and not whole:
            query = f"""SELECT {columns} FROM posting p CROSS JOIN site.label ON place = p.rowid
                        WHERE posting MATCH ? AND {is_former} LIMIT {WINDOW}"""
            rows += self._db.execute(query, (" ".join(map(quoted, folded.split())),))
        if rows and self.release.manifest["is_redacting"] and self.release.noted()["is_redacting"]:
            return
        for row_id, label in dict.fromkeys(rows):
            if label not in [one.label for one in self.headings.labels(row_id, with_replaced=True)]:
                for heading in self.headings.select("heading h WHERE row_id = ?", row_id):
                    yield from self.entries_of(heading, FORMER, label)

    def with_id_beginning(self, key: str, most: int) -> Iterator[IndexEntry]:
        """Finds the headings whose folded id, or its last part, begins with this key."""
        query = """SELECT a.id, path, row_id, facet FROM alias a CROSS JOIN heading USING (row_id)
                    WHERE rank = ? AND a.id >= ? AND a.id < ? ORDER BY a.id, path"""
        ranks = AliasRank.FOLDED, AliasRank.NUMBER
        rows = merge(*(self._db.execute(query, (rank, key, key + AFTER_ALL)) for rank in ranks))
        for _, _, row_id, facet in islice(rows, most):
            if self._allows(row_id, facet):
                yield IndexEntry(row_id, None, facet)

    def _is_under(self, row_id: int) -> bool:
        """Tells whether a heading is in the branch that the filters name, if they name one."""
        if not self.filters.under:
            return True
        seen, above = {row_id}, {row_id}
        while above and self._tops.isdisjoint(above):
            above = {parent for one in above for parent in self._parents(one)} - seen
            seen |= above
        return bool(above)

    def _allows(self, row_id: int, facet: str) -> bool:
        """Tells whether a heading that was not found by a label passes all the filters."""
        if not (self._facets is None or self._passes_filters(facet)) or not self._is_under(row_id):
            return False
        query = f"SELECT 1 FROM label WHERE row_id = ? AND {self._in_years}"
        return not self.filters.years or bool(column(self._db, query, row_id))

    def _entries(self, query: str, *parameters: str | int) -> Iterator[IndexEntry]:
        rows = self._db.execute(query, parameters)
        return (IndexEntry(*row) for row in rows if self._is_under(row[0]))

    def _passing(self) -> list[str]:
        return list(filter(self._passes_filters, self.headings.counts("facet")))

    def _passes_filters(self, name: str) -> bool:
        facet = facet_named(name)
        return (
            (not self.filters.types or facet.mads_class in self.filters.types)
            and self.filters.scheme in ("", facet.scheme)
            and self.filters.source.lower() in ("", facet.library.lower() or OWN_SOURCE)
            and self.language in ("", facet.language, facet.filing_language)
        )


def _may_be_under(db: sqlite3.Connection, tops: set[int]) -> str:
    """Writes SQL that spares `_is_under` most labels. It lists those of a small branch."""
    below = column(
        db,
        f"""WITH RECURSIVE below (own) AS (
                SELECT value FROM json_each(?) UNION SELECT row_id FROM below
                CROSS JOIN listing ON list = '{ListKind.NARROWER}' || char(9) || own LIMIT ?)
            SELECT own FROM below""",
        json_list(tops),
        _SMALL_BRANCH,
    )
    if len(below) == _SMALL_BRANCH:
        return f"(EXISTS ({_PARENTS.replace('?', 'row_id')}) OR row_id IN {sql_list(tops)})"
    places = column(db, f"SELECT place FROM label WHERE row_id IN {LISTED}", json_list(below))
    return f"+p.rowid IN (SELECT value FROM json_each('{json_list(places)}'))"

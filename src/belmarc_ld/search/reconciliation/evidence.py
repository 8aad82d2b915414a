"""Weighs what the dates and properties of a query say for or against a heading."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping import years
from belmarc_ld.mapping.dates import EDTF
from belmarc_ld.mapping.model import INVERSES
from belmarc_ld.mapping.outside_ids import canonical_uri, source_of
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.years import LifeYears, Year
from belmarc_ld.search import addresses, lookup
from belmarc_ld.search.reader import Filters, IndexEntry, SearchIndex
from belmarc_ld.search.reconciliation import names
from belmarc_ld.search.reconciliation.columns import COLUMNS, DescribedHeading, Json, outside_uris
from belmarc_ld.store.release import Release

_OUTSIDE_IDS = ("sameAs", "wikidata", "viaf", "isni")
IDENTIFYING = ("identifier", "uri", *_OUTSIDE_IDS)
_LINKS = {key: INVERSES[p.relation] for key, p in COLUMNS.items() if p.relation in INVERSES}
SEARCHABLE = (*IDENTIFYING, "prefLabel", "altLabel", *_LINKS)
_BIRTH, _DEATH = ("birthDate", "birthDateEdtf"), ("deathDate", "deathDateEdtf")
_TELLING = ("prefLabel", "altLabel", "scopeNote")  # with the links: few headings share a value
_MOST_CELLS = 500


class Evidence(NamedTuple):
    """Counts what a query states, by its verdict on one heading."""

    ids: int = 0  # that agree
    dates: int = 0  # of a life, that agree
    telling: int = 0  # links, labels and notes that agree
    common: int = 0  # other properties that agree, such as a language, which many headings share
    disagreeing: int = 0
    unknown: int = 0  # the heading has no value for it

    @property
    def agreeing(self) -> int:
        """Counts all that agrees."""
        return self.ids + self.dates + self.telling + self.common


class Claims:
    """Holds what one query states about the heading that it means, ready to be compared.

    A property that we do not know is passed over.
    """

    def __init__(self, release: Release, properties: dict[str, list[str]]) -> None:
        self._release = release
        self._properties = {key: values for key, values in properties.items() if key in COLUMNS}
        self.has_dates = any(key in self._properties for key in _BIRTH + _DEATH)
        self.life = LifeYears(self._years(_BIRTH), self._years(_DEATH))
        self._everything, headings = SearchIndex(release, Filters()), release.index()
        self._holders: dict[str, set[int]] = {}  # the row ids that each stated id names
        for key in filter(self._properties.__contains__, IDENTIFYING):
            found = {entry.row_id for entry in self.find(self._everything, key)}
            if key in _OUTSIDE_IDS:  # which often only one of the parallel records has
                found = {one.row_id for row in found for one in headings.parallel_group(row)}
            self._holders[key] = found
        self.identified = sorted(set().union(*self._holders.values()))

    def find(self, index: SearchIndex, key: str) -> Iterator[IndexEntry]:
        """Finds headings by the stated values of a SEARCHABLE property."""
        for value in self._properties[key]:
            if key in _OUTSIDE_IDS:
                yield from lookup.find_by_outside_uri(index, _uris(key, value))
            elif key in IDENTIFYING:
                yield from lookup.find_by_id(index, value)
            elif key not in _LINKS:
                yield from lookup.find_by_label(index, value)
            else:
                others = lookup.find_by_id(self._everything, value)
                for other in others or lookup.find_best_by_label(self._everything, value):
                    targets = self._release.index().linked(other.row_id, _LINKS[key])
                    for target in islice(targets, _MOST_CELLS):
                        yield from index.entries_of(target)

    def weigh(self, heading: DescribedHeading, in_name: LifeYears) -> Evidence:
        """Compares the properties, and the dates that stood in the name, with a heading."""
        ids = [self._weigh_id(key, heading) for key in self._holders]
        dates = _weigh_life(self.life, heading) or [None] * self.has_dates
        dates += _weigh_life(years.without_repeats(in_name, self.life), heading)
        telling, common = list[bool | None](), list[bool | None]()
        for key in self._properties.keys() - {*IDENTIFYING, *_BIRTH, *_DEATH}:
            cells = list(islice(COLUMNS[key].cells(heading), _MOST_CELLS))
            agrees = any(_agrees(key, v, cell) for v in self._properties[key] for cell in cells)
            verdict = agrees if agrees or 0 < len(cells) < _MOST_CELLS else None
            (telling if key in _TELLING or COLUMNS[key].relation else common).append(verdict)
        every = ids + dates + telling + common
        agreeing = [verdicts.count(True) for verdicts in (ids, dates, telling, common)]
        return Evidence._make([*agreeing, every.count(False), every.count(None)])

    def _years(self, keys: tuple[str, ...]) -> tuple[Year, ...]:
        values = (value for key in keys for value in self._properties.get(key, ()))
        return tuple(year for value in values for year in years.from_cell(value))

    def _weigh_id(self, key: str, heading: DescribedHeading) -> bool | None:
        """An outside id disagrees only with another id of the same registry."""
        if heading.row.row_id in self._holders[key]:
            return True
        if key not in _OUTSIDE_IDS:
            return False
        stated = (uri for value in self._properties[key] for uri in _uris(key, value)[:1])
        registries = {key, *map(_registry, stated)}
        for row in self._release.index().parallel_group(heading.row.row_id):
            member = heading if row == heading.row else DescribedHeading(self._release, row)
            if registries.intersection(map(_registry, outside_uris(member))):
                return False
        return None


def _uris(key: str, value: str) -> list[str]:
    return addresses.outside_uris(value, "" if key == "sameAs" else key)


def _registry(uri: str) -> str:
    """Names the registry of a URI, or else its host."""
    source = source_of(canonical_uri(uri))
    return source.key if source else uri.partition("//")[2].removeprefix("www.").partition("/")[0]


def _weigh_life(asked: LifeYears, heading: DescribedHeading) -> list[bool | None]:
    """Reads the record's document only if the dates of its label do not already agree."""
    if not any(asked):
        return []
    held = names.life_in(heading.row.label) if heading.row.mads_class == names.PERSON else None
    if held and all(verdicts := years.compare_lives(asked, held)):
        return verdicts
    born, died, either = held or LifeYears()
    born, died = born + _published(heading, _BIRTH), died + _published(heading, _DEATH)
    return years.compare_lives(asked, LifeYears(born, died, either))


def _published(heading: DescribedHeading, keys: tuple[str, ...]) -> tuple[Year, ...]:
    values = (value for key in keys for value in heading.values(key))
    return tuple(year for value in values for year in years.from_edtf(value.text))


def _agrees(key: str, value: str, cell: Json) -> bool:
    if "id" in cell:  # by its id, its URI, or the first words of its name
        begins_name = f"{fold(cell['name'])} ".startswith(f"{fold(value)} ")
        return begins_name or cell["id"] == value.rpartition("/")[2]
    if "date" in cell:
        return bool(cell["date"].startswith(value))
    if COLUMNS[key].datatype in (EDTF, "xsd:gYear"):
        return bool(years.compare_years(years.from_cell(value), years.from_edtf(cell["str"])))
    return _bare(value) == _bare(cell["str"])


def _bare(text: str) -> str:
    """Drops what varies in print: spaces, and the scheme of a URI."""
    return fold(text.replace("https://", "http://", 1)).replace(" ", "")

"""Reads years of birth and death from names, cells and records, and compares them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from belmarc_ld.mapping.dates import LONGEST_LIFE, YEAR, read_coded, read_span

_SLACK = 10  # years by which a rough or doubtful date may be out
_EDTF_YEAR = re.compile(r"(?<![0-9X])-?[0-9X]{4}")
_NUMBER = re.compile(r"([+-]?[0-9]{1,4})(?:\.0)?").fullmatch
_SEGMENT = re.compile(r"[^,;()]+")
_WORD_START = re.compile(r"(?<![^\s,;(])\S")
_LONGEST_DATES = 60


class Year(NamedTuple):
    """Holds the years that a date names, and the range that it allows."""

    named: frozenset[int]  # empty for a date such as "19.."
    earliest: int
    latest: int


class LifeYears(NamedTuple):
    """Holds what is said of a life. Any of the years given for one event may be the right one."""

    born: tuple[Year, ...] = ()
    died: tuple[Year, ...] = ()
    either: tuple[Year, ...] = ()  # a year that stands alone after a name


def from_edtf(edtf: str | None) -> tuple[Year, ...]:
    """Reads an EDTF date or an xsd:gYear as one year, or as none."""
    if not edtf or not (years := _EDTF_YEAR.findall(edtf)):
        return ()
    bounds = [int(year.replace("X", digit)) for year in years for digit in "09"]
    slack = _SLACK if edtf.endswith(("?", "~", "%")) else 0
    earliest = min(bounds) - (LONGEST_LIFE if edtf.startswith("[..") else slack)
    latest = max(bounds) + (LONGEST_LIFE if edtf.endswith("..]") else slack)
    return (Year(frozenset(int(year) for year in years if "X" not in year), earliest, latest),)


def from_cell(text: str) -> tuple[Year, ...]:
    """Reads a year or a date as a spreadsheet may hold it: 1901, 02.03.1901 or "каля 1490"."""
    if number := _NUMBER(text):
        year = int(number[1])
        # With a minus it is either a year BC, or EDTF's number, which counts a year 0.
        years = {year, year + 1} if year < 0 else {year}
        return (Year(frozenset(years), min(years), max(years)),)
    span = read_span(text + "-")
    found = from_edtf(read_coded(text)) or from_edtf(span and span[0])
    if not found and len(written := YEAR.findall(text)) == 1:
        return from_edtf(written[0])
    return found


def split_dates(text: str) -> tuple[str, LifeYears]:
    """Takes the dates out of a name. They end it, or stand between commas or brackets."""
    for segment in _SEGMENT.finditer(text):
        if not any(map(str.isdigit, segment[0])):
            continue
        first = max(segment.start(), segment.end() - _LONGEST_DATES)
        for word in _WORD_START.finditer(text, first, segment.end()):
            life = _read_life(text[word.start() : segment.end()].strip())
            if life is not None and word.start():
                return text[: word.start()] + text[segment.end() :], life
    return text, LifeYears()


def _read_life(dates: str) -> LifeYears | None:
    if span := read_span(dates):
        return LifeYears(from_edtf(span[0]), from_edtf(span[1]))
    if (span := read_span(dates + "-")) and span[0]:
        return LifeYears(either=from_edtf(span[0]))
    return None


def without_repeats(life: LifeYears, stated: LifeYears) -> LifeYears:
    """Drops the years that are already stated, since one year said twice is not two facts."""

    def unstated(given: tuple[Year, ...], known: tuple[Year, ...]) -> tuple[Year, ...]:
        named = {year for one in known for year in one.named}
        return tuple(one for one in given if not (named and named <= one.named))

    born, died = unstated(life.born, stated.born), unstated(life.died, stated.died)
    return LifeYears(born, died, unstated(unstated(life.either, stated.born), stated.died))


def compare_years(asked: Iterable[Year], held: Iterable[Year]) -> bool | None:
    """Tells whether two dates agree. None means that they may: one is unknown or rough."""
    pairs = [(one, other) for one in asked for other in held]
    if any(one.named & other.named for one, other in pairs):
        return True
    if not pairs or any(a.earliest <= b.latest and b.earliest <= a.latest for a, b in pairs):
        return None
    return False


def compare_lives(asked: LifeYears, held: LifeYears) -> list[bool | None]:
    """Gives a verdict on each date that was asked for."""
    born = held.born + held.either
    verdicts = []
    if asked.born:
        verdicts.append(_compare_event(asked.born, born, held.died, -LONGEST_LIFE, 0))
    if asked.died:
        verdicts.append(_compare_event(asked.died, held.died, born, 0, LONGEST_LIFE))
    if asked.either:
        verdicts.append(compare_years(asked.either, born + held.died))
    return verdicts


def _compare_event(
    asked: tuple[Year, ...], held: tuple[Year, ...], other: tuple[Year, ...], low: int, high: int
) -> bool | None:
    """Where the record has only the other end of the life, that still limits this one."""
    possible = [Year(frozenset(), year.earliest + low, year.latest + high) for year in other]
    return compare_years(asked, held or possible)

"""Finds where two statements of a life cannot both be true."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from belmarc_ld.mapping.years import LifeYears, compare_lives, from_edtf

Dates = tuple[Sequence[str], Sequence[str]]  # of birth and of death, in ISO 8601 or EDTF

_DAY = re.compile(r"\+?(\d{4}-\d\d-\d\d)(?:T.*)?", re.ASCII)
_CALENDARS_APART = 13  # days between the Julian and the Gregorian calendar, at most


def contradictions(ours: Dates, theirs: Dates) -> Iterator[str]:
    """Words what speaks against one life: other days, or years that even rough dates rule out."""
    for word, here, there in zip(("born", "died"), ours, theirs, strict=True):
        pairs = [(one, other) for one in _days(here) for other in _days(there)]
        if pairs and all(abs((one - other).days) > _CALENDARS_APART for one, other in pairs):
            yield f"{word} {pairs[0][0]} here but {pairs[0][1]} there"
            return
    if False in compare_lives(_life(ours), _life(theirs)):
        yield f"the life {_span(ours)} here cannot be {_span(theirs)} there"


def _days(texts: Sequence[str]) -> Iterator[date]:
    """Yields the exact days. Services write a bare year or month as its first day."""
    for match in map(_DAY.fullmatch, texts):
        if match and not match[1].endswith("-01"):
            try:
                yield date.fromisoformat(match[1])
            except ValueError:
                continue


def _life(dates: Dates) -> LifeYears:
    born, died = (
        tuple(year for text in texts for year in from_edtf(text.lstrip("+"))) for texts in dates
    )
    return LifeYears(born, died)


def _span(dates: Dates) -> str:
    return "–".join(min(texts, default="") for texts in dates)

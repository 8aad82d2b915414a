"""Reads the dates and coordinates that both MARC formats have."""

import re
from datetime import date, datetime
from functools import lru_cache
from typing import Literal

from belmarc_ld.mapping.dates import EDTF, is_future, is_in_order, is_possible_life, read_life
from belmarc_ld.mapping.model import Entity, PlainText, Statement, TypedText
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field

End = Literal["start", "end"]
ACTIVITY = {"start": "madsrdf:activityStartDate", "end": "madsrdf:activityEndDate"}
CREATION = {"start": "madsrdf:creationDateStart", "end": "madsrdf:creationDateEnd"}

_YEAR = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9?])")
_TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(?:(\d\d)(?:\.\d*)?)?)?", re.ASCII)
_ANGLE = re.compile(r"([wens])(\d{3})([0-5]\d)([0-5]\d)", re.ASCII)
_DECIMAL = re.compile(r"[+-]?\d{1,3}(\.\d+)?", re.ASCII)


@lru_cache(maxsize=1 << 14)
def iso_date(text: str) -> str:
    """Gives YYYYMMDD as an xsd:date; empty if it is no date."""
    try:
        return date.fromisoformat(text).isoformat() if len(text) == 8 and text.isdigit() else ""
    except ValueError:
        return ""


def iso_time(text: str) -> str:
    """Gives an 005 as an xsd:dateTime; empty if it is no time."""
    match = _TIMESTAMP.fullmatch(text)
    if not match:
        return ""
    stamp = "{}-{}-{}T{}:{}:{}".format(*match.groups("00"))
    try:
        return datetime.fromisoformat(stamp).isoformat()
    except ValueError:
        return ""


def add_date(entity: Entity, entity_type: str, end: End, edtf: str) -> str:
    """Adds the date on which a thing began or ended, or returns the finding that forbids it.

    Of two dates that cannot both be right, neither stays.
    """
    if is_future(edtf):
        return "impossible-dates"
    if not entity.add_date(end, edtf):
        return "dates-disagree"
    can_be = is_possible_life if entity_type == "person" else is_in_order
    if can_be(entity.dates.get("start", ""), entity.dates.get("end", "")):
        return ""
    entity.dates.clear()
    entity.years.clear()
    return "impossible-dates"


def add_meeting(entity: Entity, field: Field, codes: str, language: str) -> None:
    """Adds a meeting's number, years and places, from those three subfields of its heading."""
    numbers, dates, places = (
        [text for value in field.values(code) if (text := _bare(value))] for code in codes
    )
    said = entity.statements
    said += [Statement("rdaa:P50019", PlainText(number)) for number in numbers]
    years = sorted(set(_YEAR.findall(" ".join(dates))))  # of "1995-96" only the first is read
    if years:
        said.append(Statement("schema:startDate", TypedText(years[0], "xsd:gYear")))
    if len(years) > 1:
        said.append(Statement("schema:endDate", TypedText(years[-1], "xsd:gYear")))
    said += [Statement("schema:location", PlainText(place, language)) for place in places]


def _bare(text: str) -> str:
    """Takes off the marks that MARC 21 stores around a qualifier."""
    text = plain(text).lstrip("(").rstrip(" :;,")
    return re.sub(r"\)\.?$", "", text) if text.count(")") > text.count("(") else text


def add_life(person: Entity, text: str) -> str:
    """Adds the dates that a person's heading gives, and returns the finding about them, if any."""
    life = read_life(text)
    if life is None:
        return "unread-dates"
    if not is_possible_life(life.active_from, life.active_until):
        return "impossible-dates"
    for end, edtf in (("start", life.active_from), ("end", life.active_until)):
        if edtf:
            person.statements.append(Statement(ACTIVITY[end], TypedText(edtf, EDTF)))
    fault = add_date(person, "person", "start", life.born)
    return fault or add_date(person, "person", "end", life.died)


def geometry(field: Field) -> str:
    """Gives a 123 as WKT; empty if its coordinates are incomplete or out of range."""
    angles = (_angle(field.first(code), "we" if code in "de" else "ns") for code in "defg")
    known = [angle for angle in angles if angle is not None]
    if len(known) < 4:
        known = [float(text) for text in map(field.first, "qrst") if _DECIMAL.fullmatch(text)]
    if len(known) < 4 or max(map(abs, known[:2])) > 180 or max(map(abs, known[2:])) > 90:
        return ""
    west, east = known[:2]
    south, north = sorted(known[2:])  # the manuals' examples have them the wrong way round
    if west == east and south == north:
        return f"POINT({_number(west)} {_number(south)})"
    if west > 0 > east:  # across the 180th meridian
        return f"MULTIPOLYGON({_box(west, 180, south, north)}, {_box(-180, east, south, north)})"
    return f"POLYGON{_box(min(west, east), max(west, east), south, north)}"


def _angle(text: str, hemispheres: str) -> float | None:
    match = _ANGLE.fullmatch(text.lower())
    if not match or match[1] not in hemispheres:
        return None
    degrees = int(match[2]) + int(match[3]) / 60 + int(match[4]) / 3600
    return -degrees if match[1] in "ws" and degrees else degrees


def _box(west: float, east: float, south: float, north: float) -> str:
    ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return "((" + ", ".join(f"{_number(x)} {_number(y)}" for x, y in ring) + "))"


def _number(degrees: float) -> str:
    return f"{degrees:.6f}".rstrip("0").rstrip(".")

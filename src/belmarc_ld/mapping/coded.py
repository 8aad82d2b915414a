"""Reads the dates and coordinates that both MARC formats have."""

import re
from datetime import date, datetime
from functools import lru_cache
from typing import Literal

from belmarc_ld.records.model import Field

End = Literal["start", "end"]
ACTIVITY = {"start": "madsrdf:activityStartDate", "end": "madsrdf:activityEndDate"}
CREATION = {"start": "madsrdf:creationDateStart", "end": "madsrdf:creationDateEnd"}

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

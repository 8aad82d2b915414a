"""Puts the parts of an authority record's 100 $a back into their positions.

The layout is: date 0-7, status 8, language 9-11, transliteration 12, character sets 13-20,
script 21-22, direction 23. Digits and letters alternate, so a shifted part can be told by kind.
"""

import re

from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import excerpt

# The languages to which a cataloguing language with one letter too many may be mended.
CATALOGUING_LANGUAGES = frozenset({"bel", "rus", "ukr", "pol", "lit", "eng", "fre", "ger"})

AUTHORITY_LAYOUT = re.compile(r"[0-9]{8}[a-z |][a-z]{3}[a-z |][0-9 |]{8}[a-z |]{2}[01 |]")
_UNDATED = re.compile(r"[ |]{8}[a-z |][a-z]{3}.{12}|[0-9 |]{8}[a-z |][ |]{3}[a-z |][0-9 |]{8}.{3}")
_BIBLIOGRAPHIC_LAYOUT = re.compile(r"[0-9 ]{8}[a-z |][0-9 |u?]{8}[a-z0-9 |]{5}[a-z]{3}.{0,11}")
# Every value is there and only the blanks are miscounted, as in all the manuals' own examples.
_AS_PRINTED = re.compile(r"[0-9]{8}[a-z]{5}[0-9]* +[a-z]{2}[01]")
_PARTS = re.compile(
    r" *(?P<date>[0-9]*) *(?P<letters>[a-z]{0,7})(?P<sets>[0-9 |]*?)"
    r"(?:(?P<script>[a-z]{2}) ?(?P<direction>[01])?)? *"
)


def repair_general_data(value: str) -> tuple[str, RawFinding | None]:
    """Returns the value in 24 characters, or in 36 if it has Koha's bibliographic layout."""
    typed = value
    value = value.replace("#", " ").replace("\\", " ")
    if AUTHORITY_LAYOUT.fullmatch(value) or _UNDATED.fullmatch(value):
        return value, None
    if _BIBLIOGRAPHIC_LAYOUT.fullmatch(value.rstrip()):
        return value.rstrip().ljust(36), None
    meant, certain = _in_positions(value.lower()) if len(value) < 100 else (" " * 24, False)
    details = {"typed": excerpt(typed.replace(" ", "#")), "meant": meant.replace(" ", "#")}
    code = "general-data-blanks" if _AS_PRINTED.fullmatch(value) else "general-data-shifted"
    return meant, RawFinding(code if certain else "general-data-unclear", details)


def _in_positions(value: str) -> tuple[str, bool]:
    """A part that has more than one reading is left blank."""
    parts = _PARTS.fullmatch(value)
    if not parts:
        start = re.match(r" *([0-9]{8})(?![0-9])([acx][a-z]{3})?", value)
        return ("".join(start.groups("")) if start else "").ljust(24), False
    date = parts["date"] if len(parts["date"]) == 8 else ""
    letters = _letters(parts["letters"])
    sets = parts["sets"].strip(" |")
    usable = len(sets) <= 8 and len(sets) % 2 == 0
    script, direction = parts["script"] or "", parts["direction"] or ""
    meant = f"{date:8}{letters:5}{sets if usable else '':8}{script:2}{direction:1}"
    return meant, bool(date and letters and usable)


def _letters(letters: str) -> str:
    """Status, language and transliteration, of which the first and the last may be lost."""
    if len(letters) == 5:
        return letters
    readings = set()
    if letters[:3] in CATALOGUING_LANGUAGES and len(letters) <= 4:
        readings.add(" " + letters)
    if letters[:1] in ("a", "c", "x"):
        if len(letters) == 4:
            readings.add(letters)
        elif len(letters) == 6:
            shortened = {letters[:at] + letters[at + 1 :] for at in range(1, 5)}
            readings |= {one for one in shortened if one[1:4] in CATALOGUING_LANGUAGES}
    return readings.pop() if len(readings) == 1 else ""

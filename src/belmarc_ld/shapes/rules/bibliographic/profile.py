"""Tells what kind of catalogue record this is, and so which typical errors it can have."""

import re
from collections.abc import Callable

from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules.bibliographic.codes import ELECTRONIC, KNOWN_SYSTEMS, latin_capitals

ISIL = re.compile(r"BY-[0-9A-Za-z:/-]{1,13}")
_COUNTRY = re.compile(r"[A-Za-z]{2}")
_FOREIGN_ID = re.compile(r"RU[\\/]|FRBN")
_ELECTRONIC = {word.lower() for word in ELECTRONIC}


class BibProfile:
    """Holds a catalogue record with the indexes of its fields by tag."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.leader = record.leader
        self.indexes: dict[str, list[int]] = {}
        for index, field in enumerate(record.fields):
            self.indexes.setdefault(field.tag, []).append(index)
        self.general = self.first("100", "a")

    def fields(self, tag: str) -> list[Field]:
        """Gives the fields with a tag."""
        return [self.record.fields[index] for index in self.indexes.get(tag, ())]

    def values(self, tag: str, code: str) -> list[str]:
        """Gives a subfield's values in all the fields with a tag."""
        return [value for field in self.fields(tag) for value in field.values(code)]

    def first(self, tag: str, code: str) -> str:
        """Gives a subfield's first value in the first field with a tag."""
        indexes = self.indexes.get(tag)
        return self.record.fields[indexes[0]].first(code) if indexes else ""

    def creator(self) -> str:
        """Gives the agency that made the record."""
        made = (field for field in self.fields("801") if field.indicators[1] == "0")
        return next((latin_capitals(field.first("b")) for field in made), "")

    def traits(self) -> frozenset[str]:
        """Names the rows of TRAITS that hold for the record."""
        return frozenset([name for name, has in TRAITS.items() if has(self)])


def _is_belmarc(profile: BibProfile) -> bool:
    """Takes a record for BELMARC unless it says that it is foreign and nothing says otherwise.

    001 and 801 are among the things that libraries get wrong, so neither decides alone.
    """
    identifier = profile.record.control("001")
    countries = [latin_capitals(country) for country in profile.values("801", "a")]
    if _of_belarus(identifier) or "BY" in countries:
        return True
    if not (_FOREIGN_ID.match(identifier) or any(map(_COUNTRY.fullmatch, countries))):
        return True
    if profile.general[22:25] == "bel" or profile.leader[19].isalpha():  # UNIMARC has no /19
        return True
    agencies = profile.values("801", "b") + profile.values("690", "9") + profile.values("899", "a")
    return any(map(_of_belarus, agencies)) or any(
        _of_belarus(value) if code == "3" else value.upper() in KNOWN_SYSTEMS
        for field in profile.record.fields
        for code, value in field.subfields
        if code in "23"
    )


def _of_belarus(code: str) -> bool:
    return latin_capitals(code[:3]) == "BY-"


def _is_electronic(profile: BibProfile) -> bool:
    """Looks for any one of the marks that the list demands together."""
    return (
        profile.leader[6] == "l"
        or "135" in profile.indexes
        or "230" in profile.indexes
        or profile.first("106", "a") == "s"
        or profile.first("200", "b").strip("[]").lower() in _ELECTRONIC
    )


def _leader(position: int, codes: str) -> Callable[[BibProfile], bool]:
    return lambda profile: profile.leader[position] in codes


TRAITS: dict[str, Callable[[BibProfile], bool]] = {
    "belmarc": _is_belmarc,
    "electronic": _is_electronic,
    "text": _leader(6, "ab"),
    "manuscript": _leader(6, "b"),
    "kit": _leader(6, "m"),
    # Software and kits can hold material of any kind.
    "may-be-film": _leader(6, "glm"),
    "may-be-music": _leader(6, "cdijlm"),
    "may-be-sound": _leader(6, "ijlm"),
    "part": _leader(7, "a"),
    "serial": _leader(7, "si"),
    "special": _leader(19, "gnmv"),
    "graphic": lambda profile: profile.leader[6] == "k" or profile.leader[19] == "g",
    "map": lambda profile: profile.leader[6] in "ef" or profile.leader[19] == "m",
    "handwritten": lambda profile: profile.leader[19] == "h" or profile.first("106", "a") == "h",
    "microform": lambda profile: "130" in profile.indexes,
}

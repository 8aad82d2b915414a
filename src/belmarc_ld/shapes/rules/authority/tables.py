"""Lists what the manuals require of an authority record."""

import re
from typing import NamedTuple

LEADER_CODES = {5: "ncd", 6: "xyz", 17: " 3"}

# By the type of a record: its letter in leader/6, and what it may have in 100 $a/8.
RECORD_TYPES = {"authority": "x", "reference": "y", "explanatory": "z"}
STATUSES = {"authority": "ac", "reference": "x", "explanatory": "x"}

REQUIRED_BY_RECORD_TYPE = {"authority": (), "reference": ("310",), "explanatory": ("320",)}
REQUIRED_NATIONALLY = ("100", "152", "801")
# Only these manuals' text calls 999 mandatory; the organisations manual does not list it.
REQUIRED_BY_ENTITY_TYPE = dict.fromkeys(("place", "imprint-place", "family"), ("999",))

# Tags, or their first digits, that belong to another type of record.
FOREIGN_FIELDS = {
    "authority": ("310", "320"),
    "reference": ("320", "4", "5"),
    "explanatory": ("310", "4", "5"),
}
NOT_REPEATABLE = frozenset({"001", "005", "100", "101", "102", "106", "150", "152", "160"})


class FieldFormat(NamedTuple):
    """Says which indicators and subfields BELMARC allows in a field."""

    indicators: tuple[str, str] = (" ", " ")  # the first one's values, and the second's
    required: tuple[str, ...] = ()  # each item is a code, or several of which one is enough
    once: str = ""  # the subfields that are not repeatable


_NOTE = ("01", " ")
_CONTROL = "023578"

# By the last two digits of a 2XX, 4XX or 5XX.
_HEADING_FORMATS = {
    "00": FieldFormat((" ", "01"), once="a"),
    "10": FieldFormat(("01", "012"), once="a"),
    **dict.fromkeys(("15", "16", "50", "80"), FieldFormat(once="a")),
    "20": FieldFormat(once="af"),
    "60": FieldFormat(once="abcd"),
}
FIELD_FORMATS = {
    **dict.fromkeys(("100", "106", "150"), FieldFormat(once="a")),
    **dict.fromkeys(("101", "102", "160"), FieldFormat(required=("a",))),
    "123": FieldFormat(once="defg"),
    "152": FieldFormat(once="ab"),
    "300": FieldFormat(_NOTE, once="a"),
    **dict.fromkeys(("305", "310", "330"), FieldFormat(_NOTE)),
    **dict.fromkeys(("320", "340", "356", "815", "820", "825", "830"), FieldFormat()),
    "686": FieldFormat(required=("a", "2")),
    "801": FieldFormat((" ", "0123"), ("a", "b", "c"), "abc"),
    **dict.fromkeys(("810", "835"), FieldFormat(once="ab")),
    "836": FieldFormat(required=("b",), once="bd"),
    "999": FieldFormat(required=("afg", "t"), once="aft"),
    **{
        block + digits: row._replace(once=row.once + _CONTROL)
        for block in "245"
        for digits, row in _HEADING_FORMATS.items()
    },
}

# 152 names the vocabulary of a subject, and the cataloguing rules of a name.
SUBFIELD_OF_152 = {
    **dict.fromkeys(("topic", "genre", "trademark"), "b"),
    **dict.fromkeys(("body", "meeting", "place", "imprint-place", "family"), "a"),
}

# The union catalogue's own ids come with and without "ar".
ID = re.compile(r"BY-(?:[A-Z0-9]+-ar|SEK-)[0-9]+")

# Parts of 100 $a after the date: where each begins and ends, its pattern, and its usual value.
# The character sets may be blank, as in the organisations manual's text and all its examples.
GENERAL_DATA = (
    (8, 9, "[acx]", "a, c, x"),
    (9, 12, "bel|rus", "bel, rus"),
    (12, 13, "[a-fy]", "y"),
    (21, 23, "ca", "ca"),
    (23, 24, "0", "0"),
)

NO_RELATIONSHIP = "x| "  # in $5/0
# The codes that the manuals give each field. "Unknown" and "other" fit any, and the variants of
# places may have all of a, b, d and t, of which their manual shows some for each field.
RELATIONSHIPS_BY_TAG = {
    "410": "abdtuwz",
    "415": "abdtuz",
    "420": "uz",
    "460": "abdtuz",
    "510": "abdghrsuwz",
    "515": "abghuwz",
    "520": "ghuwz",
}
# In the other fields: a variant is in no hierarchy, and a link leads to no abridged form.
RELATIONSHIPS_NOT_IN_BLOCK = {"4": "cghrs", "5": "t"}

GRNTI_NUMBER = re.compile(r"[0-9]{2}(?:\.[0-9]{2}){0,2}|XX")
# Unknown and several countries, then states that are no more but whose bodies are catalogued.
OTHER_COUNTRIES = frozenset({"XX", "ZZ", "AN", "CS", "DD", "SU", "YU"})

PLACE_LEVELS = "acdeh"  # 150 $a of a place; the other codes are for bodies
MOST_AREAS = 3  # in 160
IMPRINT_ORDER = "dcba"  # in 260: the town, its district, its region, its country

# A body whose name begins with one of these, and goes on in $b, is an organ of state.
JURISDICTIONS = frozenset(
    {
        *("Республика Беларусь", "Рэспубліка Беларусь", "БССР", "СССР", "РСФСР"),
        *("Российская Федерация", "Расійская Федэрацыя"),
    }
)
# The six regions of Belarus, in both state languages.
REGION = re.compile(
    "(?:Брэсц|Віцебс|Гомельс|Гродзенс|Магілёўс|Мінс)кая вобласць"
    "|(?:Брест|Витеб|Гомель|Гроднен|Могил[её]в|Мин)ская область"
)
# Common abbreviations in the names of places and bodies. After a number, г. is a year.
ABBREVIATION = re.compile(
    r"(?<![\w.-])(?<![0-9] )"
    r"(?:(?:г|д|в|р|дер|пос|пас|обл|вобл|оз|воз|губ|[Гг]ос|[Дд]зярж|[Нн]ауч|[Нн]авук|[Нн]ац)\."
    r"|(?:р-н|[ИиІі]н-т|[Уу]н-т|[Бб]-ка|[Мм]-в[оа])(?!\w))"
)

FOREIGN_LETTERS = {"be": "ищъ", "ru": "іў"}

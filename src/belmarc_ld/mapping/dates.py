"""Reads dates as cataloguers write and code them, into the Extended Date/Time Format (EDTF).

EDTF counts years as astronomers do, so 384 BC is -0383. A date that cannot be read with
certainty gives nothing, since a wrong year is worse than none.
"""

import re
from datetime import date
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from belmarc_ld.translations import Message

EDTF = "http://id.loc.gov/datatypes/edtf/EDTF"
LONGEST_LIFE = 125  # years
YEAR = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9])")

_words = partial(re.compile, flags=re.IGNORECASE)
_DASH = re.compile(r"\s*[-‐‑‒–—―−]+\s*")
_PLAIN_YEARS = re.compile(r"[0-9]{4}[-–—](?:[0-9.]{4})?")
_BC = _words(
    r"\s*(?<![^\W\d])(?:д[ао] ?н\.? ?э|да нашай эры|до нашей эры"
    r"|до р\.? ?х|av\.? ?j\.?-?c|b\.? ?c(?:\.? ?e)?"
    r"|v\. ?chr|p\. ?n\. ?e)\b\.?"
)
_AD = _words(r"\s*(?<![^\W\d])(?:н\.? ?э|apr?\.? ?j\.?-?c|a\.? ?d|n\. ?chr)\b\.?")
_BC_MARK, _AD_MARK = "<", ">"  # stand for the words, some of which hold a dash
_WORD_END = r"(?![^\W\d])\.?:? ?(?:(?:[уўв]|en) )?"
_BORN = _words(r"(?:нар(?:адзі\w+|адж|адз|одж)?|род(?:ил\w+)?|р|born|b|née?|geb|ur|\*)" + _WORD_END)
_DIED = _words(r"(?:пам(?:ерл?а?|ёр)?|ум(?:ерл?а?)?|died|d|morte?|gest|zm|†)" + _WORD_END)
_ACTIVE = _words(
    r"(?:active|actif|flourished|floruit|fl|czynn[ya]|дзейнасць|деятельность)" + _WORD_END
)
_YEAR_WORD = _words(r"(?<=[0-9?X])\s*(?:гг?|рр?|года?|гады|годы|r)\b\.?")
_UNKNOWN = _words(r"[?.…\s]*|н\. ?[вч]\.?|наш час|наст(?:\.|оящее) ?вр(?:\.|емя)|present")
_CENTURY = _words(
    r"(?P<words>.*?)\b(?P<number>[0-9]{1,2}|[IVXХІ]+)(?:st|nd|rd|th|e|\.)? ?"
    r"(?P<unit>стст|ст|стагоддз\w+|вв?|век\w*|siècles?|s|centur(?:y|ies)|cent|Jh|w)\b\.?"
)
# What may stand before a century, and leaves the date within it.
_PART_OF_CENTURY = _words(
    r"(?:(?:early|late|mid|пач(?:атак)?|нач(?:ало)?|сяр(?:эдзіна)?|сер(?:едина)?|к[ао]н(?:ец)?"
    r"|[12] ?п[ао]л(?:ова|овина)?)\.? ?)?"
)
_TWO_CENTURIES = _words(r"([0-9]{1,2}(?:st|nd|rd|th|e|\.)?|[IVXХІ]+) ?[-–—/] ?(.+)")
_ROMAN_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN = ["X" * tens + ones for tens in range(3) for ones in _ROMAN_ONES]
_HALF = _words(
    r"(?:(?P<about>каля|кал|около|ок|прыбл|близько|бл|ca|c|circa|approx(?:imately)?|vers|um|ok)"
    r"\.? ?|(?P<after>пасля|после|не раней(?: за)?|не ранее|after|not before|après) "
    r"|(?P<before>да|до|раней|ранее|не пазней(?: за)?|не позднее|не позже"
    r"|before|not after|avant) )?"
    r"(?:(?:(?P<day>[0-9]{1,2})\.)?(?P<month>[0-9]{1,2})\.(?=[0-9]{4}))?"
    r"(?P<year>[0-9][0-9.?XХ]{2}[.?XХ](?<![0-9]{3}\?)|[0-9]{1,4})"
    r"(?: ?(?:/|ці|або|или|or|ou) ?(?P<other>[0-9]{1,4}))?"
    r" ?(?P<doubt>\(?\?\)?)?\.?"
)
_BETWEEN = _words(
    r"(?:паміж|між|между|between|entre|zwischen) ([0-9]{3,4}) (?:і|и|i|and|et|und) ([0-9]{3,4})"
)
_MONTHS = (  # as they follow a day, in Belarusian and Russian
    *("студзеня|января", "лютага|февраля", "сакавіка|марта", "красавіка|апреля", "мая|траўня"),
    *("чэрвеня|июня", "ліпеня|июля", "жніўня|августа", "верасня|сентября", "кастрычніка|октября"),
    *("лістапада|ноября", "снежня|декабря"),
)
_ENGLISH_MONTHS = (  # as they follow a year, in RDA and AACR2
    *("January|Jan", "February|Feb", "March|Mar", "April|Apr", "May", "June", "July"),
    *("August|Aug", "September|Sept?", "October|Oct", "November|Nov", "December|Dec"),
)
# Other ways to write a thing, each with the way that the patterns above read.
_RESPELLINGS = (
    (_words(r"^(.*[0-9?]) ?(?:г\. ?[нр]|года (?:нараджэння|рождения))\.?$"), r"нар. \1"),
    (_words(r"[,;] ?(?=(?:пам|ум|d\.|died|mort|†))"), "-"),
    (_words(r"\b([0-9]{3})0-(?:я|ыя|е|ые|х|ых)\b"), r"\1X"),  # a decade
    (_words(r"\b([0-9]{1,2})-(?:я|ая|й|ай|ой|е|га|го)\b"), r"\1"),  # an ordinal holds no dash
    (_words(r"\b([0-9]{4})-([0-9]{2})-([0-9]{2})\b"), r"\3.\2.\1"),
    # The old style, then the new. In December the two may not share their year.
    (_words(r"\b[0-9]{1,2}\.(?!12)[0-9]{1,2}\.? ?\(([0-9]{1,2}\.[0-9]{1,2})\.?\)\.? ?"), r"\1."),
    *(
        (_words(rf"(?<=[0-9]) (?:{names}) (?=[0-9]{{4}})"), f".{number}.")
        for number, names in enumerate(_MONTHS, 1)
    ),
    *(
        (_words(rf"([0-9]{{4}}) \(?(?:{names})\b\.?(?: ([0-9]{{1,2}}))?\)?"), rf"\2.{number}.\1")
        for number, names in enumerate(_ENGLISH_MONTHS, 1)
    ),
    (_words(r"(?<![^\s–—-])(?:XX\.XX|XX)?\.(?=[0-9]+\.[0-9]{4}|[0-9]{4})"), ""),  # an unknown day
    (re.compile(r"\bv([0-9]+)"), r"\1 B.C."),  # as in the GND
)
_CODED = re.compile(
    r"(?P<era>-?) ?(?P<year>[0-9][0-9.?Xx ]{0,3})"
    r"(?:-?(?P<month>[0-9]{2}|[.Xx]{2})(?:-?(?P<day>[0-9]{2}|[.Xx]{2}))?)? *(?P<doubt>[?~%]?)-?"
)
_CERTAIN = re.compile(r"([0-9]{4})(?:-[0-9]{2}){0,2}")
_PARTS = re.compile(r"(-?)([0-9X]{4})(?:-([0-9]{2}))?(?:-([0-9]{2}))?([?~%]?)")
_DAY = r"-?[0-9][0-9X]{3}(?:-(?:0[1-9]|1[0-2]|2[1-4]|XX)(?:-(?:[0-9]{2}|XX))?)?[?~%]?"
_EDTF = re.compile(
    rf"{_DAY}|(?:{_DAY}|\.\.)?/(?:{_DAY}|\.\.)?(?<!^/)"
    rf"|[\[{{](?:\.\.)?{_DAY}(?:(?:,|\.\.){_DAY})*(?:\.\.)?[]}}]"
)
_Day = tuple[int, int, int]


class Life(NamedTuple):
    """Holds the dates in a person's heading, each in EDTF or empty."""

    born: str = ""
    died: str = ""
    active_from: str = ""
    active_until: str = ""


@lru_cache(maxsize=1 << 14)
def read_life(text: str) -> Life | None:
    """Reads the dates of a heading, such as "1936 May 5-"; None if their meaning is unclear.

    Each half is judged alone, and is empty where it is unknown. Centuries with no year and no word
    of birth or death tell when the person was active.
    """
    text = re.sub(r"[<>\[\]]", "", text).strip(" ,;:")
    if text.startswith("(") and text.endswith((")", ").")):
        text = text.rstrip(".")[1:-1].strip()
    if not _PLAIN_YEARS.fullmatch(text):
        for pattern, usual in _RESPELLINGS:
            text = pattern.sub(usual, text)
    text = _YEAR_WORD.sub("", _AD.sub(_AD_MARK, _BC.sub(_BC_MARK, text)))
    opening = _BORN.match(text) or _ACTIVE.match(text)
    halves = _halves(text[opening.end() :] if opening else text)
    if len(halves) == 1 and _DIED.match(text):
        halves.insert(0, "")
    if len(halves) > 2:
        return None
    first, second = halves[0], "".join(halves[1:])
    died = _DIED.match(second)
    has_era = _BC_MARK in text or _AD_MARK in text
    start = _read_half(first, _BC_MARK in text, has_era)
    end = _read_half(second[died.end() :] if died else second, _BC_MARK in second, has_era)
    if start is None or end is None:
        return None
    in_centuries = all(_CENTURY.match(half) for half in halves if half) and any(halves)
    if _ACTIVE.match(text) or (in_centuries and not (opening or died)):
        return Life(active_from=start, active_until=end) if start or end else None
    return Life(start, end) if opening or len(halves) == 2 else None


def read_span(text: str) -> tuple[str, str] | None:
    """Reads the dates of a heading as a birth and a death; None if they are no such thing."""
    life = read_life(text)
    if not life or life.active_from or life.active_until or not is_in_order(life.born, life.died):
        return None
    return life.born, life.died


def _halves(text: str) -> list[str]:
    """Splits at the dash. In "12th/13th cent." both halves get the word that they share."""
    pair = _TWO_CENTURIES.fullmatch(text)
    century = _CENTURY.match(pair[2]) if pair else None
    return [f"{pair[1]} {century['unit']}", pair[2]] if pair and century else _DASH.split(text)


def _read_half(text: str, is_bc: bool, has_era: bool) -> str | None:
    text = text.replace(_BC_MARK, "").replace(_AD_MARK, "").strip()
    if _UNKNOWN.fullmatch(text):
        return ""
    if century := _CENTURY.fullmatch(text):
        numeral = century["number"].upper().replace("Х", "X").replace("І", "I")
        number = _ROMAN.index(numeral) if numeral in _ROMAN else int(numeral.strip("IVX") or 0)
        is_certain = 0 < number <= 21 and _PART_OF_CENTURY.fullmatch(century["words"])
        return f"{'-' * is_bc}{number - 1:02}XX" if is_certain else ""
    if between := _BETWEEN.fullmatch(text):
        earliest, latest = (_edtf(year, None, None, is_bc) for year in between.groups())
        is_range = earliest and latest and is_in_order(earliest, latest)
        return f"[{earliest}..{latest}]" if is_range else None
    match = _HALF.fullmatch(text)
    if not match or (len(match["year"]) < 3 and not has_era):
        return None
    year, other = match["year"], match["other"]
    first = last = _edtf(year, match["month"], match["day"], is_bc)
    if other:
        full = year[: max(len(year) - len(other), 0)] + other
        if full.isdigit() and len(other) < len(year) and full < year and not is_bc:
            full = str(int(full) + 10 ** len(other))  # "1699 or 00"
        last = _edtf(full, None, None, is_bc)
    if not first or not last:
        return None
    if match["after"] or match["before"]:
        return f"[{first}..]" if match["after"] else f"[..{last}]"
    marks = {(True, True): "%", (True, False): "~", (False, True): "?"}
    mark = marks.get((bool(match["about"]), bool(match["doubt"])), "")
    return f"[{first}{mark},{last}{mark}]" if other else first + mark


def read_iso(text: str, *, is_edtf: bool) -> str | None:
    """Reads a date in ISO 8601 or in EDTF, where "-0383" is 384 BC and "17" the 18th century.

    The result is empty if the date is not known, and None if it is no date.
    """
    # Drafts of EDTF wrote an unknown digit as u or x.
    text = re.sub("[ux]", "X", text).replace(", ", ",").replace("?~", "%")
    if (is_edtf or not text[:1].isdigit() or "/" in text) and _EDTF.fullmatch(text):
        parts = [*_PARTS.finditer(text)]
        exist = all(_exists(*part.group(2, 3, 4)) for part in parts if part[4])
        return text if exist and all(is_in_order(a[0], b[0]) for a, b in pairwise(parts)) else None
    digits = text.removeprefix("-")
    found = None if len(digits) == 3 and digits.isdigit() else read_coded(digits)
    return found and "-" * (digits != text) + found


def read_coded(text: str) -> str | None:
    """Reads a coded date, such as "18490122", "1835-11-30", "-0460" or "19..    ?".

    A minus means BC. The result is empty if the date is not known, and None if it is no date.
    """
    if _UNKNOWN.fullmatch(re.sub("[#|Xx-]", "", text)):
        return ""
    match = _CODED.fullmatch(text.replace("#", " ").strip())
    if not match or len(match["year"].rstrip()) == 1:
        return None
    month, day = (
        part if part and part.isdigit() and int(part) else None
        for part in match.group("month", "day")
    )
    year = match["year"].ljust(4).replace(" ", "X")
    found = _edtf(year, month, day if month else None, bool(match["era"]))
    return found and found + match["doubt"]


def _edtf(year: str, month: str | None, day: str | None, is_bc: bool) -> str | None:
    if not year.isdigit():
        digits = re.sub("[^0-9]", "X", year)
        return "-" * is_bc + digits if re.fullmatch("[0-9]+X+", digits) else None
    if (month, day) in (("2", "29"), ("02", "29")) and year in ("1500", "1700", "1800", "1900"):
        month = day = None  # a day of the Julian calendar alone, which EDTF cannot write
    if not 0 < int(year) < (9999 if is_bc else 2200) or not _exists(year, month or "1", day or "1"):
        return None
    number = 1 - int(year) if is_bc else int(year)
    parts = [f"{'-' * (number < 0)}{abs(number):04}", *(p.zfill(2) for p in (month, day) if p)]
    return "-".join(parts)


def _exists(year: str, month: str, day: str) -> bool:
    try:
        date(2000 + int(year) % 400 if year.isdigit() else 2000, int(month), int(day))
    except ValueError:
        return False
    return True


@lru_cache(maxsize=1 << 14)
def _bounds(edtf: str) -> tuple[_Day, _Day]:
    """Gives the first and the last day that a date allows."""
    days = []
    for era, year, month, day, _ in _PARTS.findall(edtf):
        days.append((int(era + year.replace("X", "0")), int(month or 1), int(day or 1)))
        days.append((int(era + year.replace("X", "9")), int(month or 12), int(day or 31)))
    if not days or edtf.lstrip("[{").startswith(("..", "/")):
        days.append((-9999, 1, 1))
    if len(days) == 1 or edtf.rstrip("]}").endswith(("..", "/")):
        days.append((9999, 12, 31))
    return min(days), max(days)


def earliest_year(edtf: str) -> int:
    """Gives the first year that a date allows: 1900 for "19XX"."""
    return _bounds(edtf)[0][0]


def latest_year(edtf: str) -> int:
    """Gives the last year that a date allows: 1999 for "19XX", and 9999 if it sets no limit."""
    return _bounds(edtf)[1][0]


def is_future(edtf: str) -> bool:
    """Tells whether a date can only be in a year that has not begun."""
    return earliest_year(edtf) > date.today().year


def is_in_order(start: str, end: str) -> bool:
    """Tells whether the end can be on or after the start."""
    return _bounds(start)[0] <= _bounds(end)[1]


def is_possible_life(start: str, end: str) -> bool:
    """Tells whether a person can have these dates. A mistyped digit often makes them absurd."""
    is_rough = any(mark in start + end for mark in "?~%")
    is_too_long = earliest_year(end) - latest_year(start) > LONGEST_LIFE and not is_rough
    return is_in_order(start, end) and not (is_too_long or is_future(start) or is_future(end))


def certain_year(edtf: str) -> str:
    """Gives the year of a date that is neither rough, nor doubtful, nor BC; else nothing."""
    match = _CERTAIN.fullmatch(edtf)
    return match[1] if match and match[1] != "0000" else ""


_ABOUT = Message("date", "about {date}")
_BEFORE_CHRIST = Message("date", "{date} BC")
_NOT_BEFORE = Message("date", "after {date}")
_NOT_AFTER = Message("date", "before {date}")
_WITHIN = Message("date", "between {first} and {last}")


def readable(edtf: str, language: str) -> str:
    """Writes an EDTF date for a reader of this language. A form that we never write stays."""

    def worded(message: Message, text: str) -> str:
        return message.translate(language).format(date=text)

    if edtf.startswith("[..") and edtf.endswith("]"):
        return worded(_NOT_AFTER, readable(edtf[3:-1], language))
    if edtf.startswith("[") and edtf.endswith("..]"):
        return worded(_NOT_BEFORE, readable(edtf[1:-3], language))
    if within := re.fullmatch(r"\[([^,.]+)\.\.([^,.]+)\]", edtf):
        first, last = (readable(one, language) for one in within.groups())
        return _WITHIN.translate(language).format(first=first, last=last)
    if edtf.startswith("[") and edtf.endswith("]"):
        return " / ".join(readable(one, language) for one in edtf[1:-1].split(","))
    if not (match := _PARTS.fullmatch(edtf)):
        return edtf
    era, year, month, day, mark = match.groups()
    is_bc = bool(era) or year == "0000"
    year = str(int(year) + is_bc) if year.isdigit() else year.replace("X", "?")
    if language == "en":
        text = "-".join(filter(None, (year, month, day)))
    else:
        text = ".".join(filter(None, (day, month, year)))
    text = worded(_BEFORE_CHRIST, text) if is_bc else text
    text = worded(_ABOUT, text) if mark in ("~", "%") else text
    return f"{text} (?)" if mark in ("?", "%") else text

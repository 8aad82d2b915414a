"""Tells whether a record is about a person who may be alive, and cuts such a one's dates."""

import re
from collections.abc import Iterator
from datetime import date
from enum import Enum, auto
from functools import lru_cache

from belmarc_ld.mapping import dates
from belmarc_ld.mapping.dates import YEAR, Life, latest_year, read_coded, read_iso
from belmarc_ld.mapping.marc21.tables import LIFE_DATES
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field, Record

_OLDEST = 110  # years, beyond which a person counts as dead
_UNKNOWN_DEATH = "XXXX"
_CODED_DAY = re.compile(r"(?<![0-9])([0-9]{4})-?[0-9X.]{2}(?:-?[0-9X.]{2})?")
FULL_DATE = re.compile(
    r"""(?x) \b\d\d?[./-]\d\d?[./-]\d{4}\b | \b\d{4}[./-]\d\d[./-]\d\d\b
    | \b\d\d?\.?\ [^\W\d]{3,}\.?\ \d{4}\b | \b[^\W\d]{3,}\.?\ \d\d?,\ \d{4}\b"""
)
_NAME_TITLES = ("240", "241", "242", "245")


class About(Enum):
    """Says whom a record is about, as far as that decides what is withheld."""

    LIVING = auto()  # a person who may be alive
    WORK_OF_LIVING = auto()  # whose sources and dates are often the author's
    DEAD = auto()
    OTHER = auto()
    ANYONE = auto()  # the library publishes the living in full


def whom_about(record: Record) -> About:
    """Judges by all dates in a record. With no sign of death or of great age, a person lives."""
    if record.is_bibliographic:
        return About.OTHER
    is_marc21 = record.dialect == "marc21"
    block = "1" if is_marc21 else "2"
    heading = next((field for field in record.fields if field.tag[0] == block), Field(""))
    is_name = heading.tag == block + "00" and not (is_marc21 and heading.indicators[0] == "3")
    if heading.tag in _NAME_TITLES or (is_name and heading.first("t")):
        texts = heading.values("d" if is_marc21 else "f")
        texts += re.findall(r"\(([^;)]*)", heading.first("a"))
        is_recent = any(life.born and may_be_alive([life]) for life in map(written_life, texts))
        return About.WORK_OF_LIVING if is_recent else About.OTHER
    if not is_name:
        return About.OTHER
    lives = _marc21_lives(record) if is_marc21 else _unimarc_lives(record)
    return About.LIVING if may_be_alive(list(lives)) else About.DEAD


def may_be_alive(lives: list[Life]) -> bool:
    """Tells that no date is a death, and that not all put the birth over 110 years ago."""
    if any(life.died and not dates.is_future(life.died) for life in lives):  # 9999 stands for none
        return False
    years = [latest_year(life.born) for life in lives if life.born]
    if not years:
        active = (life.active_from or life.active_until for life in lives)
        years = [latest_year(edtf) for edtf in active if edtf]
    return not years or max(years) >= date.today().year - _OLDEST


@lru_cache(maxsize=1 << 14)
def written_life(text: str) -> Life:
    """Reads the dates of a name. Of unclear ones, the last year is still one of the life."""
    return dates.read_life(plain(text)) or Life(active_from=max(YEAR.findall(text), default=""))


def _unimarc_lives(record: Record) -> Iterator[Life]:
    for field in record.fields:
        if field.tag == "200":
            yield written_life(field.first("f"))
        elif field.tag in ("103", "104"):
            born, died, *active = map(field.first, "abcd")
            if len(born) > 15:  # BnF packs both dates into $a
                born, died = born[:10], born[10:]
            yield Life(*(read_coded(text) or "" for text in (born, died, *active)))
        elif field.tag == "640":
            day = read_coded(field.first("f")) or ""
            if field.indicators[0] == "2":
                has_place = any(_is_name(field.first(code)) for code in "abcd")
                yield Life(died=day or (_UNKNOWN_DEATH if has_place else ""))
            else:
                yield Life(born=day) if field.indicators[0] == "1" else Life(active_from=day)


def _is_name(text: str) -> bool:
    """Tells a place from the blanks or dots that a form puts where there is none."""
    return any(map(str.isalpha, text))


def _marc21_lives(record: Record) -> Iterator[Life]:
    for field in record.fields:
        if field.tag == "100":
            yield written_life(field.first("d"))
        elif field.tag == "046":
            yield Life(*(read_iso(plain(field.first(c)), is_edtf=True) or "" for c in "fgst"))
        elif field.tag == "548" and not LIFE_DATES.isdisjoint(field.values("4")):
            yield written_life(field.first("a"))
        elif (field.tag == "370" and _is_name(field.first("b"))) or "orts" in field.values("4"):
            yield Life(died=_UNKNOWN_DEATH)  # it has a place


@lru_cache(maxsize=1 << 14)
def without_day(text: str) -> str:
    """Cuts the dates of a name that may be a living person's: "1958 May 21-" gives "1958-"."""
    life = written_life(text)
    years: list[str] = YEAR.findall(text)
    if not years or not may_be_alive([life]) or not may_be_alive([Life(born=min(years))]):
        return text
    text = FULL_DATE.sub(lambda day: YEAR.findall(day[0])[0], text)
    if re.match("[0-9]{4}-[0-9]", written_life(text).born):  # the month follows the year
        return years[0] + (re.findall("[–—]", text) or "-")[-1]
    return text


def coded_year(text: str, *, keeps_length: bool) -> str | None:
    """Takes the month and day out of a coded date; None if it is no date, and so cannot be cut."""
    first = text[:10] if keeps_length and len(text) > 15 else text
    if read_coded(first) is None and read_iso(plain(first), is_edtf=True) is None:
        return None
    return _CODED_DAY.sub(lambda day: day[1].ljust(len(day[0]) * keeps_length), text)

"""Reads the notes by which a reference record sends its reader to other headings."""

import re
from typing import Literal, NamedTuple

from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field, Record

Choice = Literal["all", "one", ""]

# By dialect and tag: the subfield that starts a heading, and the one with the note's own words.
_NOTES = {
    ("unimarc", "310"): ("b", "a"),
    ("marc21", "260"): ("a", "i"),
    ("marc21", "664"): ("b", "a"),
}
# No code says how the headings are meant, so the cataloguer's words have to.
_ALL = re.compile(
    r"\b(сочетани|совокупност|комбинаци|спалучэнн|сукупнасц|камбінацы|combin|поєднанн"
    r"|(вместе|разам|одновременно|адначасова|оба|абодва|both|together|ensemble)\b)"
)
_ONE = re.compile(
    r"\b((одн\w+|один) (из|з)|(адн\w+|адзін) (з|са)|одного|one of|either|l['’]une? des?"
    r"|в зависимости|[уў] залежнасці|depending|selon)\b"
)
_AND, _OR = {"и", "і", "and", "et", "+"}, {"или", "або", "ці", "or", "ou"}


class NamedHeading(NamedTuple):
    """Holds a heading as a note names it, and the words that follow it there."""

    label: str
    words: str = ""


class SeeReference(NamedTuple):
    """Holds one note: its opening words, its headings, and whether to use all or one of them."""

    words: str
    headings: list[NamedHeading]
    choice: Choice  # empty if the note does not say
    text: str  # all of it


def see_references(record: Record) -> list[SeeReference]:
    """Lists a record's complex see references, in its order."""
    return [
        _reference(field, *codes)
        for field in record.fields
        if (codes := _NOTES.get((record.dialect, field.tag)))
    ]


def _reference(field: Field, heading_code: str, words_code: str) -> SeeReference:
    opening, headings, parts = "", list[NamedHeading](), []
    for code, value in field.subfields:
        if code not in (heading_code, words_code, "t") or not (text := plain(value)):
            continue
        parts.append(text)
        if code == heading_code:
            headings.append(NamedHeading(text.rstrip(",; ")))
        elif not headings:
            opening = f"{opening} {text}".strip()
        elif code == "t":
            headings[-1] = NamedHeading(f"{headings[-1].label} {text}")
        else:
            headings[-1] = headings[-1]._replace(words=f"{headings[-1].words} {text}".strip())
    between = {one.words.strip(",; ").lower() for one in headings[:-1]} - {""}
    is_all = bool(_ALL.search(opening.lower()) or (between and between <= _AND))
    is_one = bool(_ONE.search(opening.lower()) or (between and between <= _OR))
    choice: Choice = ""
    if len(headings) > 1 and is_all != is_one and (between <= _AND or between <= _OR):
        choice = "all" if is_all else "one"
        headings = [*(NamedHeading(one.label) for one in headings[:-1]), headings[-1]]
    return SeeReference(opening, headings, choice, " ".join(parts))

"""Finds letters that do not belong in a heading: of another script, or another language."""

import re
from collections.abc import Iterator

from belmarc_ld.mapping.dialect import UNIMARC, Dialect
from belmarc_ld.mapping.model import Authority, Heading, Relation
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules.authority.tables import FOREIGN_LETTERS

_LATIN, _CYRILLIC = "A-Za-zÀ-ÖØ-öø-ž", "\u0400-\u045f\u0490\u0491"
_GREEK = "ΆΈ-ώ\u1f00-\u1fbc\u1fc2-\u1ffc"
_LETTER = f"[{_LATIN}{_CYRILLIC}{_GREEK}]"
_NOT_CYRILLIC = re.compile(f"[{_LATIN}{_GREEK}]")
_JOINT = re.compile(
    "|".join(f"[{one}]['’ʼ]?(?![{one}]){_LETTER}" for one in (_LATIN, _CYRILLIC, _GREEK))
)
_WORD = re.compile(f"{_LETTER}+(?:['’ʼ]{_LETTER}+)*")
_SYMBOL = "[βγδεζηθλμξπστφψωΓΔΘΛΞΠΣΦΨΩ]"  # the Greek letters that pass for no Latin one
_MEANT = re.compile(
    # A Roman numeral, which typists make of either alphabet, perhaps with a Cyrillic ending.
    "[IVXLІХ]+(?:вв?|ст|стст|[ымг]?[йяео])?"
    # A compound of a whole part in each script: SMSки, БелТАNews, WebМинск, MacOS'е.
    f"|[A-Z]{{3,}}[а-яёіў]{{1,3}}|[{_CYRILLIC}]{{3,}}[A-Z][A-Za-z]{{2,}}"
    f"|[A-Za-z]{{3,}}(?:[А-ЯЁІЎ][а-яёіў]{{2,}}|['’ʼ][а-яёіў]+)"
    # A Greek letter as a scientific symbol: μm, TNFα, NF-κB.
    f"|[{_LATIN}]*{_SYMBOL}[{_LATIN}]*|[A-Z]*[ακ][A-Z]*"
)
_FOREIGN = {
    language: re.compile(f"[{letters}{letters.upper()}]")
    for language, letters in FOREIGN_LETTERS.items()
}
_NAME_SUBFIELDS = {"00": "abg", "10": "ab", "60": "d"}  # by the tag's last digits; else $a
# A name in quotation marks keeps its own language, and І is also a Roman numeral.
_OTHER_LANGUAGE = re.compile(r'«[^«»]*»|[“„][^“„”]*[”“]|"[^"]*"|\b[IVXLІХ]+\b')


def check_letters(record: Record, authority: Authority, dialect: Dialect) -> Iterator[RawFinding]:
    """Checks the letters of the heading, its variants and its links."""
    if authority.heading and _may_be_wrong(authority.heading):
        block = dialect.tags.heading_field[0]
        index = next((n for n, f in enumerate(record.fields) if f.tag[0] == block), -1)
        yield from _check_heading(authority.heading, record, index, dialect)
    for variant in authority.variants:
        # The manuals keep misspellings in hidden variants on purpose.
        if not variant.hidden and _may_be_wrong(variant.heading):
            yield from _check_heading(variant.heading, record, variant.field_index, dialect)
    # A tracing's language is not checked: the manuals let it go without $8.
    tracings = [
        (link.label, link.tag, link.field_index)
        for link in authority.links
        if link.relation is not Relation.COVERED_BY and _NOT_CYRILLIC.search(link.label)
    ]
    for tracing in dict.fromkeys(tracings):  # one field may make several links
        yield from mixed_words(*tracing)


def _may_be_wrong(heading: Heading) -> bool:
    foreign = _FOREIGN.get(heading.language)
    return bool(_NOT_CYRILLIC.search(heading.label) or (foreign and foreign.search(heading.label)))


def _check_heading(
    heading: Heading, record: Record, index: int, dialect: Dialect
) -> list[RawFinding]:
    field = record.fields[index]
    found = mixed_words(heading.label, field.tag, index)
    # MARC 21 gives no language to a heading, so none can be contradicted.
    if dialect is UNIMARC and (foreign := _FOREIGN.get(heading.language)):
        languages = field.first("8")
        text = _name_in(field) if languages[:3] != languages[3:6] else heading.label
        if letters := foreign.findall(_OTHER_LANGUAGE.sub("", text)):
            details = {"text": heading.label, "letters": _listed(letters)}
            details["language"] = heading.language
            found.append(RawFinding("foreign-letter", details, field.tag, index))
    return found


def _name_in(field: Field) -> str:
    """Gives the part of a heading that $8 is about. The qualifiers are in the record's language."""
    codes = _NAME_SUBFIELDS.get(field.tag[1:], "a")
    name = " ".join([value for code, value in field.subfields if code in codes]).partition("(")[0]
    return name.partition(", ")[0] if field.tag[1:] == "15" else name


def mixed_words(text: str, tag: str, index: int) -> list[RawFinding]:
    """Reports the words of a text that mix Latin, Cyrillic or Greek letters."""
    if not _JOINT.search(text):
        return []
    words = [one for one in _WORD.findall(text) if _JOINT.search(one) and not _MEANT.fullmatch(one)]
    if not words:
        return []
    marked = [_marked(word) for word in words]
    return [RawFinding("mixed-script", {"text": text, "words": _listed(marked)}, tag, index)]


def _marked(word: str) -> str:
    """Brackets the Latin letters, or else the Greek, as the scripts look alike on the screen."""
    script = _LATIN if re.search(f"[{_LATIN}]", word) else _GREEK
    return re.sub(f"[{script}]+", r"[\g<0>]", word)


def _listed(items: list[str]) -> str:
    return ", ".join(dict.fromkeys(items))

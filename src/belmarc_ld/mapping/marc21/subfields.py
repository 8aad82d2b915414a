"""Says what becomes of each subfield of a MARC 21 authority record."""

import re

from belmarc_ld.mapping.coverage import PUBLISHED, REPEATS, Fate, FieldRule, left_out
from belmarc_ld.mapping.marc21 import tables
from belmarc_ld.mapping.marc21.headings import text_codes
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field
from belmarc_ld.translations import Message

HOUSEKEEPING = left_out(Message("coverage", "It serves the handling of the record itself."))
TREATMENT = left_out(Message("coverage", "It tells cataloguers how to apply the heading."))
QUALIFIES = left_out(Message("coverage", "It only qualifies or documents a value of its field."))
OWN_LIST = left_out(Message("coverage", "Its codes come from a list that is not read."))
OF_THE_TARGET = left_out(Message("coverage", "It describes the target, which has its own address."))
CANCELLED_ELSEWHERE = left_out(Message("coverage", "The id is cancelled or wrong."))
FORMER_ID = left_out(Message("coverage", "A former id leads to the heading, but is in no triple."))
OTHER_BEARER = left_out(Message("coverage", "It is about another bearer of the name."))

_LINKAGE = re.compile(r"([0-9]{3})-[0-9]{2}")
# In any field: the institution that it applies to, links between fields, and its provenance.
_EVERYWHERE = dict.fromkeys("5678", HOUSEKEEPING)
_DOCUMENTATION = "0123istuv"  # of a value in 3XX: its id, source, period and evidence


def relator_code(digits: str) -> str:
    """Gives the subfield of the relator term in a heading with this end of a tag."""
    return "j" if digits == "11" else "e"


def _rule(
    once: str = "", repeated: str = "", *, text: bool = False, **others: tuple[str, Fate]
) -> FieldRule:
    fates = {code: fate for codes, fate in others.values() for code in codes}
    fates = {
        code: fate for code, fate in (_EVERYWHERE | fates).items() if code not in once + repeated
    }
    return FieldRule(once, repeated, fates, None, text)


def _unused(codes: str, fate: Fate) -> FieldRule:
    return FieldRule(others=dict.fromkeys(codes + "5678", fate))


def _heading_rules(digits: str) -> dict[str, FieldRule]:
    text, relator = text_codes(digits), relator_code(digits)
    ids = "012", QUALIFIES
    equivalent = _rule("2w", text + "014", text=True, words=("i" + relator, QUALIFIES))
    if digits in tables.SUBDIVISION_TAGS:
        equivalent = _unused(text + "0124iw", TREATMENT)
    return {
        f"1{digits}": _rule("", text, text=True, ids=ids, role=("4" + relator, QUALIFIES)),
        f"4{digits}": _rule("w", text + "4i" + relator, text=True, ids=ids),
        f"5{digits}": _rule("w", text + "014i" + relator, text=True, source=("2", QUALIFIES)),
        f"7{digits}": equivalent,
    }


# The fields that the graph has no use for, with their subfields. The GND's 079 is not in the
# format, but all its records have one.
_HOUSEKEEPING_CODES = {
    "014": "a",
    "042": "a",
    "066": "abc",
    "079": "abcquvz",
    "883": "acdquwx01",
    "884": "agkqu",
    "885": "abcdwz012",
}
_OWN_LIST_CODES = {
    "031": "abcdegmnopqrstuyz2",
    "045": "abc",
    "052": "abd012",
    "075": "ab012",
    "335": "ab0123",
    "387": "abcdefghijklm0123",
}
_TREATMENT_CODES = {
    "073": "az",
    **dict.fromkeys(("640", "641"), "az"),
    **dict.fromkeys(("642", "645", "646"), "ad"),
    **dict.fromkeys(("643", "644"), "abd"),
}
_CALL_NUMBER = _rule("ab", more=("012cdq", QUALIFIES))
RULES: dict[str, FieldRule] = {
    **dict.fromkeys(("001", "005", "008"), FieldRule(others={"": PUBLISHED})),
    "003": FieldRule(others={"": HOUSEKEEPING}),
    "010": _rule("", "az"),
    "016": _rule("2", "az"),
    "020": _rule("", "a", more=("cq", QUALIFIES), old=("z", CANCELLED_ELSEWHERE)),
    "022": _rule("", "a", more=("012l", QUALIFIES), old=("myz", CANCELLED_ELSEWHERE)),
    "024": _rule("2", "a01", more=("cdq", QUALIFIES), old=("z", CANCELLED_ELSEWHERE)),
    "034": _rule("defg", more=("0123jkmnprstxyz", QUALIFIES)),
    "035": _rule("", "az"),
    "040": _rule("bf", "acd", rules=("e", HOUSEKEEPING)),
    "043": _rule("", "ac", own=("b", OWN_LIST), more=("012", QUALIFIES)),
    "046": _rule("", "fgklopqrst", more=("23uvz", QUALIFIES)),
    **dict.fromkeys(("050", "053", "055", "060", "070", "082"), _CALL_NUMBER),
    **dict.fromkeys(("065", "087"), _rule("ab2", more=("01c", QUALIFIES))),
    "072": _rule("a2", "x"),
    "080": _rule("ab", "x", more=("012", QUALIFIES)),
    "083": _rule("abz", more=("0124cdqy", QUALIFIES)),
    "086": _rule("a2", more=("d", QUALIFIES), old=("z", CANCELLED_ELSEWHERE)),
    **{tag: _unused(codes, HOUSEKEEPING) for tag, codes in _HOUSEKEEPING_CODES.items()},
    **{tag: _unused(codes, OWN_LIST) for tag, codes in _OWN_LIST_CODES.items()},
    **{tag: _unused(codes, TREATMENT) for tag, codes in _TREATMENT_CODES.items()},
    **{tag: rule for digits in tables.HEADING_TAGS for tag, rule in _heading_rules(digits).items()},
    **{
        tag: _rule(
            "st" if tag in tables.DATED_ATTRIBUTES else "",
            "".join(codes) + "3i",
            more=(_DOCUMENTATION + "4bdemnr", QUALIFIES),
        )
        for tag, codes in tables.ATTRIBUTES.items()
    },
    "375": _rule("", "a", more=(_DOCUMENTATION, QUALIFIES)),
    "377": _rule("", "al", more=(_DOCUMENTATION, QUALIFIES)),
    **{tag: _rule("", codes, ids=("012", QUALIFIES)) for tag, (_, codes) in tables.NOTES.items()},
    **{tag: _rule("", tables.NOTES[tag][1] + "u") for tag in ("677", "678")},
    **{
        tag: _rule("", "".join(codes) + "t", ids=("01", QUALIFIES))
        for tag, codes in tables.REFERENCE_NOTES.items()
    },
    **dict.fromkeys(("670", "672"), _rule("", "abfu", ids=("014iw", QUALIFIES))),
    "673": _unused("abf01w", OTHER_BEARER),
    "675": _rule("", "a"),
    "682": _rule("", "ai0"),
    "856": _rule("", "3uyz", access=("2acdefgijnopqrstvw", QUALIFIES)),
    "857": _rule("", "3uyz", access=("2bcdefghlmnqrst", QUALIFIES)),
}
# What gives a field a meaning that its triples cannot carry: the codes of such subfields, and
# the values that do no harm.
LIMITS = {
    # Another planet or the sky, a border that has ended, or a part of the place.
    "034": ("zjkmnpry3", ("earth",)),
    # The dates of a part, or in another scheme or calendar.
    "046": ("32", ("edtf", "iso8601", "w3cdtf", "marc")),
    "083": ("y", ()),  # a notation from an add table, which is no class by itself
    "375": ("t", ()),  # it no longer holds
}
REPEATED_LINK = "88L"  # stands for the tag of an 880 that repeats a link in another script


def rule_of(tag: str) -> FieldRule | None:
    """Gives the rule for a tag; None if the tag is undefined."""
    return FieldRule(rest=REPEATS) if tag == REPEATED_LINK else RULES.get(tag)


def limit_of(field: Field) -> tuple[str, str] | None:
    """Finds the code and value for which a field of LIMITS is withheld."""
    codes, harmless = LIMITS[field.tag]
    if field.tag == "034" and field.indicators[1] == "1":  # a ring that is cut out of the place
        return "", field.indicators.replace(" ", "#")
    for code, value in field.subfields:
        if code in codes and plain(value).lower() not in harmless:
            return code, value
    return None


def linked_tag(field: Field) -> str:
    """Gives the tag of the field that an 880 repeats in another script, or else the field's own."""
    if field.tag == "880" and (linkage := _LINKAGE.match(field.first("6"))) and linkage[1] >= "010":
        return linkage[1]
    return field.tag

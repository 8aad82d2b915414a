"""Says what becomes of each subfield of a MARC 21 authority record."""

import re

from belmarc_ld.mapping.coverage import PUBLISHED, REPEATS, Fate, FieldRule, left_out
from belmarc_ld.mapping.marc21 import tables
from belmarc_ld.mapping.marc21.headings import text_codes
from belmarc_ld.mapping.record_reader import CANCELLED_ID
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.model import Field
from belmarc_ld.translations import Message

HOUSEKEEPING = left_out(Message("coverage", "It serves the handling of the record itself."))
TREATMENT = left_out(Message("coverage", "It tells cataloguers how to apply the heading."))
QUALIFIES = left_out(Message("coverage", "It only qualifies or documents a value of its field."))
OWN_LIST = left_out(Message("coverage", "Its codes come from a list that is not read."))
OF_THE_TARGET = left_out(Message("coverage", "It describes the target, which has its own address."))
OTHER_BEARER = left_out(Message("coverage", "It is about another bearer of the name."))

REPEATED_LINK = "88L"  # stands for the tag of an 880 that repeats a link in another script
_LINKAGE = re.compile(r"([0-9]{3})-[0-9]{2}")
# In any field: the institution that it applies to, links between fields, and its provenance.
_EVERYWHERE = dict.fromkeys("5678", HOUSEKEEPING)
_DOCUMENTATION = "0123istuv"  # of a value in 3XX: its id, source, period and evidence


def relator_code(digits: str) -> str:
    """Gives the subfield of the relator term in a heading with this end of a tag."""
    return "j" if digits == "11" else "e"


def _rule(once: str, repeated: str = "", qualifiers: str = "", **others: Fate) -> FieldRule:
    """Makes a rule of the codes that are published, those that only qualify them, and others."""
    fates = _EVERYWHERE | dict.fromkeys(qualifiers, QUALIFIES) | others
    unused = {code: fate for code, fate in fates.items() if code not in once + repeated}
    return FieldRule(once, repeated, unused)


def _unused(codes: str, fate: Fate) -> FieldRule:
    return FieldRule(others=dict.fromkeys(codes + "5678", fate))


def _heading_rules(digits: str) -> dict[str, FieldRule]:
    text, relator = text_codes(digits), relator_code(digits)
    rules = {
        f"1{digits}": _rule("", text, "0124" + relator),
        f"4{digits}": _rule("w", text + "4i" + relator, "012"),
        f"5{digits}": _rule("w", text + "014i" + relator, "2"),
        f"7{digits}": _rule("2w", text + "014", "i" + relator),
    }
    rules = {tag: rule._replace(text=True) for tag, rule in rules.items()}
    if digits in tables.SUBDIVISION_TAGS:
        rules[f"7{digits}"] = _unused(text + "0124iw", TREATMENT)
    return rules


def _attribute_rule(tag: str) -> FieldRule:
    period = "st" if tag in tables.DATED_ATTRIBUTES else ""
    return _rule(period, "".join(tables.ATTRIBUTES[tag]) + "3i", _DOCUMENTATION + "4bdemnr")


RULES: dict[str, FieldRule] = {
    **dict.fromkeys(("001", "005", "008"), FieldRule(others={"": PUBLISHED})),
    "003": FieldRule(others={"": HOUSEKEEPING}),
    "010": _rule("", "az"),
    "016": _rule("2", "az"),
    "020": _rule("", "a", "cq", z=CANCELLED_ID),
    "022": _rule("", "a", "012l", **dict.fromkeys("myz", CANCELLED_ID)),
    "024": _rule("2", "a01", "cdq", z=CANCELLED_ID),
    "034": _rule("defg", "", "0123jkmnprstxyz"),
    "035": _rule("", "az"),
    "040": _rule("bf", "acd", e=HOUSEKEEPING),
    "043": _rule("", "ac", "012", b=OWN_LIST),
    "046": _rule("", "fgklopqrst", "23uvz"),
    **dict.fromkeys(("050", "053", "055", "060", "070", "082"), _rule("ab", "", "012cdq")),
    **dict.fromkeys(("065", "087"), _rule("ab2", "", "01c")),
    "072": _rule("a2", "x"),
    "080": _rule("ab", "x", "012"),
    "083": _rule("abz", "", "0124cdqy"),
    "086": _rule("a2", "", "d", z=CANCELLED_ID),
    **{tag: rule for digits in tables.HEADING_TAGS for tag, rule in _heading_rules(digits).items()},
    **{tag: _attribute_rule(tag) for tag in tables.ATTRIBUTES},
    "375": _rule("", "a", _DOCUMENTATION),
    "377": _rule("", "al", _DOCUMENTATION),
    **{tag: _rule("", codes, "012") for tag, (_, codes) in tables.NOTES.items()},
    **{tag: _rule("", tables.NOTES[tag][1] + "u") for tag in ("677", "678")},
    **{tag: _rule("", a + b + "t", "01") for tag, (a, b) in tables.REFERENCE_NOTES.items()},
    **dict.fromkeys(("670", "672"), _rule("", "abfu", "014iw")),
    "675": _rule("", "a"),
    "682": _rule("", "ai0"),
    "856": _rule("", "3uyz", "2acdefgijnopqrstvw"),
    "857": _rule("", "3uyz", "2bcdefghlmnqrst"),
    REPEATED_LINK: FieldRule(rest=REPEATS),
    # The fields that the graph has no use for.
    **dict.fromkeys(("014", "042"), _unused("a", HOUSEKEEPING)),
    "066": _unused("abc", HOUSEKEEPING),
    "079": _unused("abcquvz", HOUSEKEEPING),  # not in the format, but in all records of the GND
    "883": _unused("acdquwx01", HOUSEKEEPING),
    "884": _unused("agkqu", HOUSEKEEPING),
    "885": _unused("abcdwz012", HOUSEKEEPING),
    "031": _unused("abcdegmnopqrstuyz2", OWN_LIST),
    "045": _unused("abc", OWN_LIST),
    "052": _unused("abd012", OWN_LIST),
    "075": _unused("ab012", OWN_LIST),
    "335": _unused("ab0123", OWN_LIST),
    "387": _unused("abcdefghijklm0123", OWN_LIST),
    **dict.fromkeys(("073", "640", "641"), _unused("az", TREATMENT)),
    **dict.fromkeys(("642", "645", "646"), _unused("ad", TREATMENT)),
    **dict.fromkeys(("643", "644"), _unused("abd", TREATMENT)),
    "673": _unused("abf01w", OTHER_BEARER),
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


def rule_of(tag: str) -> FieldRule | None:
    """Gives the rule for a tag; None if the tag is undefined."""
    return RULES.get(tag)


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

"""Recognises MARC 21, which gives UNIMARC's tags other meanings, and its kinds of record.

An 008 proves nothing (IdRef has one), nor does the namespace (everyone borrows it). What differs
is where the heading stands: in MARC 21 it is text in a 1XX, or a title in 245.
"""

import re

from belmarc_ld.records.raw import ParsedRecord

_HEADINGS = frozenset(
    {"100", "110", "111", "130", "147", "148", "150", "151", "155", "162"}
    | {"180", "181", "182", "185"}
)
_UNIMARC_HEADINGS = frozenset(map(str, range(200, 300))) - {"260"}  # there, a see reference
_HOLDINGS_TAGS = frozenset({"004", "852", "853", "863", "866", "876"})
_DATE_ENTERED = re.compile(r"[^\x1f]*\x1f\D[ #\\]*[0-9]{6}").match
_TEXT = re.compile(r"\x1f[avxyz][^\x1f]{3}", re.I)
_CODES_ONLY = re.compile(r"..(?:\x1f.[a-z0-9 #|\\]*)*")
_HAS_SUBFIELDS = re.compile(r"[\x1f$]").search
# What only one format has, in a record spelt as its leader and then a line for each field.
_OTHER_FORMATS = {
    "MAB2": re.compile(r"\A.{6}M2\.0"),
    "INTERMARC": re.compile(
        r"\A.{5}[a-z][0-9]...22"  # a level of validation, where others have the type of record
        r"|^1.....*\x1fw[a-z0-9 .#]{5,10}(?:\x1f|$)"  # coded data in the heading itself
        r"|\A(?=(?s:.*)^001FRBNF)(?s:.*)^(?:1[0-7]...\x1fa[A-ZÀ-Þ]|245)",  # the BnF's id, and text
        re.M,
    ),
    "danMARC2": re.compile(r"^00[48]00 ?[\x1f$]", re.M),
    "COMARC": re.compile(r"^001.{0,3}[\x1f$]a[a-z] ?[\x1f$]b[a-z]", re.M),
    "PICA": re.compile(r"^005T[bfgnpsu][1-7z]e?$", re.M),  # the GND as its cataloguers type it
}

AUTHORITY = "authority"
# The other kinds, each by the finding that refuses it.
BIBLIOGRAPHIC = "marc21-record"
HOLDINGS = "holdings-record"
CLASSIFICATION = "classification-record"
COMMUNITY = "community-record"


def other_format(parsed: ParsedRecord) -> str:
    """Names the format of a record that only looks like MARC 21 or UNIMARC, or returns "".

    Such formats come in the same containers, but give the tags and codes other meanings.
    """
    leader = parsed.leader or ""
    is_authority = leader[6:7] in ("x", "y", "z") and not _HAS_SUBFIELDS(parsed.bodies[0])
    if is_authority or has_unimarc_100(parsed):
        return ""
    text = "\n".join([leader, *map(str.__add__, parsed.tags, parsed.bodies)])
    return next((name for name, sign in _OTHER_FORMATS.items() if sign.search(text)), "")


def has_unimarc_100(parsed: ParsedRecord) -> bool:
    """Tells whether field 100 begins with a date, as no name in MARC 21 does."""
    tags = parsed.tags
    return "100" in tags and _DATE_ENTERED(parsed.bodies[tags.index("100")]) is not None


def marc21_kind(parsed: ParsedRecord) -> str:
    """Returns the kind of MARC 21 record that this is, or "" if it is not one."""
    tags, bodies = parsed.tags, parsed.bodies
    if "200" in tags or has_unimarc_100(parsed):
        return ""
    leader = (parsed.leader or "").ljust(24)
    fixed = "040" in tags or ("008" in tags and len(bodies[tags.index("008")]) >= 30)
    if leader[6] == "z" and fixed and not _HEADINGS.isdisjoint(tags):
        return AUTHORITY
    if leader[6] in "wq":
        return kind_by_leader(leader)
    if "245" in tags and leader[6] not in "xyz":
        return BIBLIOGRAPHIC if fixed or leader[6].isalpha() else ""
    if not _UNIMARC_HEADINGS.isdisjoint(tags):
        return ""
    # UNIMARC has short codes in 1XX, so a short or plain text needs other signs beside it.
    texts = [body for tag, body in zip(tags, bodies, strict=True) if tag in _HEADINGS]
    has_heading = any(fixed or not _CODES_ONLY.fullmatch(one) for one in texts if _TEXT.search(one))
    if not has_heading and leader[6] in "uvxy " and not _HOLDINGS_TAGS.isdisjoint(tags):
        return HOLDINGS
    if has_heading or (fixed and leader[6] not in "xy" and "260" not in tags):
        return kind_by_leader(leader)
    # A deletion may be no more than a leader and an id.
    return AUTHORITY if leader[6] == "z" and leader[20:] == "4500" and "260" not in tags else ""


def kind_by_leader(leader: str) -> str:
    """Returns the kind of a MARC 21 record that has no other sign of being holdings."""
    if leader[10:12] != "22":  # it is shifted, so its position 6 says nothing
        return AUTHORITY
    if leader[6] in "acdefgijkmoprt":
        return BIBLIOGRAPHIC
    kinds = {"w": CLASSIFICATION, "q": COMMUNITY, "u": HOLDINGS, "v": HOLDINGS}
    return kinds.get(leader[6], AUTHORITY)

"""Makes a UNIMARC leader of 24 characters from whatever was typed."""

import re

from belmarc_ld.records.codes import LEADER_BLANKS, LOOKALIKES
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import ParsedRecord, excerpt

_SOUND = re.compile(r"[ -~]{5}[a-z ]{2}[a-z0-9 |]{3}22[ -~]{5}[a-z0-9 |]{3}[ -\"$-\[]{4}")
_IN_PLACE = re.compile(r"[0-9 ]{5}[a-z ]{2}[ -~]{17}")
_SHIFTED = re.compile(
    r"(?:[0-9]{0,7}| {0,7})([a-z][a-z])([a-z0-9 ]{0,5}?)22[0-9]{4,5}([a-z0-9 ]*?)(?:(45.{0,2}) *)?"
)
_BEGINNING = re.compile(r"[0-9 ]{0,7}([acdnop][a-z])(?![a-z]{3})")
_KIND_IN_ID = re.compile(r"^BY-\w+-(ar|br|rr)[0-9]", re.I)
_AUTHORITY_100 = re.compile(r"..\x1fa[0-9]{8}[acx][a-z]{3}")
# Fields and subfields that a title in 200 has around it, and a person's name has not.
_OF_A_BOOK = frozenset({"205", "210", "215", "225", "461", "463", "606", "700", "701", "702"})
_RESPONSIBILITY = re.compile(r"\x1f(?:e|f[^\x1f0-9]{5}[^\x1f0-9]*(?![^\x1f]))")
_BIBLIOGRAPHIC_100 = re.compile(r"..\x1fa[0-9]{8}[a-lu][0-9]{2}")


def repair_leader(parsed: ParsedRecord, findings: list[RawFinding]) -> str:
    """Returns a sound leader. Its two lengths become zeros: they describe only a container."""
    leader = parsed.leader
    if leader is None or not _SOUND.fullmatch(leader):
        leader = _mend(parsed, findings)
    return f"00000{leader[5:12]}00000{leader[17:]}"


def _mend(parsed: ParsedRecord, findings: list[RawFinding]) -> str:
    typed = parsed.leader or ""
    blanked = typed.translate(LEADER_BLANKS)
    if not blanked.strip():
        findings.append(RawFinding("leader-missing", {}, "LDR"))
        return _plain("n" + _record_type(parsed))
    leader = blanked.translate(LOOKALIKES)
    if leader != blanked:
        details = {"typed": excerpt(typed), "meant": excerpt(typed.translate(LOOKALIKES))}
        findings.append(RawFinding("lookalike-code", details, "LDR"))
    leader = leader.lower()
    shifted = _SHIFTED.fullmatch(leader.strip("\r\n\t"))
    if _SOUND.fullmatch(leader) or (not shifted and _IN_PLACE.fullmatch(leader)):
        return leader
    if shifted:
        kind, middle, level, end = shifted.groups("45")
        # An authority leader has only position 9 to fill here; a bibliographic one begins at 7.
        middle = middle.strip().rjust(3) if kind[1] in "xyz" else middle.ljust(3)
        mended = f"00000{kind}{middle[:3]}2200000{level:3.3}{end:4}"
    elif beginning := _BEGINNING.match(leader):
        mended = _plain(beginning[1])
    elif _IN_PLACE.fullmatch(leader.ljust(24)) and leader[10:12] == "22":
        mended = leader.ljust(24)
    else:
        findings.append(RawFinding("leader-unreadable", {"typed": excerpt(typed)}, "LDR"))
        return _plain("n" + _record_type(parsed))
    mended = re.sub(r"[^ -~]", " ", mended)
    details = {"typed": excerpt(typed.replace(" ", "#")), "meant": mended.replace(" ", "#")}
    findings.append(RawFinding("leader-shifted", details, "LDR"))
    return mended


def _plain(status_and_type: str) -> str:
    return f"00000{status_and_type}   2200000   450 "


def _record_type(parsed: ParsedRecord) -> str:
    """Leader/6, as the fields show it."""
    fields = dict(zip(parsed.tags, parsed.bodies, strict=True))
    if _BIBLIOGRAPHIC_100.match(fields.get("100", "")) or _is_catalogue_record(fields):
        return "a"
    if "310" in parsed.tags:
        return "y"
    return "z" if "320" in parsed.tags else "x"


def _is_catalogue_record(fields: dict[str, str]) -> bool:
    """By the National Library's id, or else by a 200 that is a title and not a name."""
    if "200" not in fields:
        return False
    if kind := _KIND_IN_ID.match(fields.get("001", "").strip()):
        return kind[1].lower() != "ar"
    if {"210", "215"} <= fields.keys():
        return True
    if _AUTHORITY_100.match(fields.get("100", "")) or fields["200"][:2] not in ("0 ", "1 "):
        return False
    return not _OF_A_BOOK.isdisjoint(fields) or bool(_RESPONSIBILITY.search(fields["200"]))

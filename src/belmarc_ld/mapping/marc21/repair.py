"""Repairs the typing of a MARC 21 authority record, where there is only one reading."""

import re
from itertools import product

from belmarc_ld.records.codes import LEADER_BLANKS
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.records.raw import DELIMITER, ParsedRecord, excerpt
from belmarc_ld.records.repairs import FieldRepair, finish_record

NAME = "marc21"

_IN_PLACE = re.compile(r"[ -~]{5}[a-z ][xyz ][ -~]{3}(?:22|  )[ -~]{12}")
_STATUS = re.compile(r"[0-9 ]{0,7}([acdnosx])z")
_INDICATORS = {f"{a}{b}{DELIMITER}": a + b for a, b in product("0123456789 |", repeat=2)}
_SUBFIELDS = re.compile(r"\x1f(.)([^\x1f]*)", re.S).findall
# Whatever Marc21FieldRepair would change in a field with sound indicators must match this.
_SUSPECT = re.compile(r"\x1f(?:[^0-9a-z]|.(?:[ \x1f]|$)|w[a-z|]*[^a-z|\x1f]|$)| \x1f|  | $")
_CONTROL_TAGS = frozenset(f"00{digit}" for digit in range(1, 10))
_DATA_TAGS = frozenset(f"{number:03}" for number in range(10, 1000))
_PADDED_ID = re.compile(r"[a-z]{1,3}[ #\\]*[0-9]{8,10}[ #\\]*")


class Marc21FieldRepair(FieldRepair):
    """Repairs one field. Blanks stay in ids and in $w, where they hold positions."""

    def _control(self, data: str) -> str:
        return data if _PADDED_ID.fullmatch(data) else super()._control(data)

    def _value(self, code: str, value: str) -> str:
        if not value.strip(" "):
            return ""
        if self.tag[0] not in "1457" or code.isdigit():
            return value
        return self._lower_case(self._latin(value)) if code == "w" else self._trimmed(value)


def repair_record(parsed: ParsedRecord, findings: list[RawFinding]) -> Record:
    """Makes a record of a parsed one. Fields that one search proves clean skip the repairs."""
    leader = _repair_leader(parsed.leader or "", findings)
    fields: list[Field | None] = []
    for tag, body in zip(parsed.tags, parsed.bodies, strict=True):
        if parsed.blank:
            body = _with_blanks(tag, body, parsed.blank)
        indicators = _INDICATORS.get(body[:3])
        if indicators and tag in _DATA_TAGS and not _SUSPECT.search(body, 2):
            fields.append(Field(tag, indicators, tuple(_SUBFIELDS(body))))
        elif tag in _CONTROL_TAGS and body.isalnum() and body.isascii():
            fields.append(Field(tag, data=body))
        else:
            repair = Marc21FieldRepair(tag, True)
            fields.append(repair.field(body))
            findings += repair.findings_at(len(fields) - 1)
    return finish_record(parsed, Record(leader, (), NAME), fields, findings)


def _with_blanks(tag: str, body: str, blank: str) -> str:
    """A text form's sign for a blank means one only in a control number and in $w."""
    if blank not in body:
        return body
    if tag == "010" or (tag == "001" and _PADDED_ID.fullmatch(body)):
        return body.replace(blank, " ")
    pattern = r"\x1fw[^\x1f]{1,4}(?![^\x1f])|\x1f[0az]\(DLC\)[^\x1f]*"
    return re.sub(pattern, lambda match: match[0].replace(blank, " "), body)


def _repair_leader(typed: str, findings: list[RawFinding]) -> str:
    """The lengths become zeros, and position 9 says Unicode, which the text now is."""
    leader = typed.translate(LEADER_BLANKS).lower()
    if _IN_PLACE.fullmatch(leader):
        return f"00000{leader[5]}z{leader[7:9]}a2200000{leader[17:20]}4500"
    status = _STATUS.match(leader)
    mended = f"00000{status[1] if status else 'n'}z  a2200000n  4500"
    if status:
        details = {"typed": excerpt(typed.replace(" ", "#")), "meant": mended.replace(" ", "#")}
        findings.append(RawFinding("leader-shifted", details, "LDR"))
    elif leader.strip():
        findings.append(RawFinding("leader-unreadable", {"typed": excerpt(typed)}, "LDR"))
    else:
        findings.append(RawFinding("leader-missing", {}, "LDR"))
    return mended

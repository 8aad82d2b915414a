"""Repairs the typing of a UNIMARC record, where there is only one reading."""

import re
from itertools import product

from belmarc_ld.mapping.unimarc.repair_fields import UnimarcFieldRepair
from belmarc_ld.mapping.unimarc.repair_general_data import AUTHORITY_LAYOUT
from belmarc_ld.mapping.unimarc.repair_leader import repair_leader
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.records.raw import DELIMITER, FIELD_END, ParsedRecord
from belmarc_ld.records.repairs import finish_record

NAME = "unimarc"

# Whatever UnimarcFieldRepair would change must fail one of the checks below.
_SUSPECT = re.compile(
    r"""\x1f(?:
        (?<=[ ]\x1f)(?<!\x1e[^\x1f][ ]\x1f)
        | [^0-9a-z]
        | .[ \x1e\x1f]
        | [23][!-~]*+[^\x1e\x1f]
        | [578][!-@\[-~]*+[^\x1e\x1f]
        | [wghdz]0\x1f
        | b[a-z]{3,6}\x1f
    )""",
    re.X,
)
_SUBFIELDS = re.compile(r"\x1f(.)([^\x1f]*)", re.S).findall
_INDICATORS = {f"{a}{b}{DELIMITER}": a + b for a, b in product("0123456789 |", repeat=2)}
_TEXT_TAGS = frozenset(f"{number:03}" for number in (*range(10, 100), *range(200, 1000))) - {"801"}
_CONTROL_TAGS = frozenset(f"00{digit}" for digit in range(1, 10))
_CODED_TAGS = frozenset(map(str, range(101, 200))) | {"801"}
_PLAIN_CONTROL = re.compile(r"[!\"$-~]+").fullmatch
_PLAIN_100 = re.compile(r"  \x1fa" + AUTHORITY_LAYOUT.pattern).fullmatch
_new = tuple.__new__  # a third of the cost of a named tuple's own constructor


def repair_record(parsed: ParsedRecord, findings: list[RawFinding]) -> Record:
    """Makes a record of a parsed one. Fields that quick searches prove clean skip the repairs."""
    tags, bodies = parsed.tags, _with_blanks(parsed) if parsed.blank else parsed.bodies
    leader = repair_leader(parsed, findings)
    suspect = _is_suspect(FIELD_END.join(bodies))

    fields: list[Field | None] = []
    for tag, body in zip(tags, bodies, strict=False):
        indicators = _INDICATORS.get(body[:3])
        if indicators is None:
            if tag in _CONTROL_TAGS and _PLAIN_CONTROL(body):
                fields.append(_new(Field, (tag, "  ", (), body)))
                continue
        else:
            if tag in _TEXT_TAGS:
                plain = body[-1] != " " and "  " not in body[3:]
            elif tag in _CODED_TAGS:
                plain = body.isascii() and " " not in body[3:]
            else:
                plain = tag == "100" and bool(_PLAIN_100(body))
            if plain and not (suspect and _is_suspect(body)):
                fields.append(_new(Field, (tag, indicators, tuple(_SUBFIELDS(body)), "")))
                continue
        repair = UnimarcFieldRepair(tag, not Record(leader, ()).is_bibliographic)
        fields.append(repair.field(body))
        findings += repair.findings_at(len(fields) - 1)
    if findings:
        return finish_record(parsed, Record(leader, ()), fields, findings)
    return _new(Record, (leader, tuple(fields), NAME))


def _with_blanks(parsed: ParsedRecord) -> list[str]:
    """In the coded data of 1XX, a text form's sign for a blank is a blank."""
    bodies = list(parsed.bodies)
    for index, tag in enumerate(parsed.tags):
        if "100" <= tag < "200" and parsed.blank in bodies[index]:
            head, delimiter, rest = bodies[index].partition(DELIMITER)
            bodies[index] = head + delimiter + rest.replace(parsed.blank, " ")
    return bodies


def _is_suspect(text: str) -> bool:
    return _SUSPECT.search(f"\x1e{text}\x1e") is not None

"""Repairs the typing of a UNIMARC record, where there is only one reading."""

import re
from itertools import product

from belmarc_ld.records.codes import LEADER_BLANKS, LOOKALIKES, POSITIONAL_SUBFIELDS
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.records.raw import DELIMITER, FIELD_END, ParsedRecord, excerpt
from belmarc_ld.records.repairs import FieldRepair, Pairs, finish_record

NAME = "unimarc"

_BARE_LEADER = "00000{}   2200000   450 "  # around a status and a type of record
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

# The languages to which a cataloguing language with one letter too many may be mended.
_CATALOGUING_LANGUAGES = frozenset({"bel", "rus", "ukr", "pol", "lit", "eng", "fre", "ger"})

_AUTHORITY_LAYOUT = re.compile(r"[0-9]{8}[a-z |][a-z]{3}[a-z |][0-9 |]{8}[a-z |]{2}[01 |]")
_UNDATED = re.compile(r"[ |]{8}[a-z |][a-z]{3}.{12}|[0-9 |]{8}[a-z |][ |]{3}[a-z |][0-9 |]{8}.{3}")
_BIBLIOGRAPHIC_LAYOUT = re.compile(r"[0-9 ]{8}[a-z |][0-9 |u?]{8}[a-z0-9 |]{5}[a-z]{3}.{0,11}")
# Every value is there and only the blanks are miscounted, as in all the manuals' own examples.
_AS_PRINTED = re.compile(r"[0-9]{8}[a-z]{5}[0-9]* +[a-z]{2}[01]")
_PARTS = re.compile(
    r" *(?P<date>[0-9]*) *(?P<letters>[a-z]{0,7})(?P<sets>[0-9 |]*?)"
    r"(?:(?P<script>[a-z]{2}) ?(?P<direction>[01])?)? *"
)

# Subfields of authority records that hold a plain code, in which a space means nothing.
_PLAIN_CODES = {
    "101": "abcdefghijl",
    "102": "ab",
    "106": "a",
    "123": "defg",
    "150": "a",
    "160": "a",
    "801": "ac",
}

# Subfields that name a list or a set of rules: a Latin code as a rule, but not always.
_NAMED_CODES = {"152": "ab"}

# The relationships of $5 that get typed as subfields of their own. The other letters are left
# out because they are ordinary subfields that are often left empty.
_RELATIONSHIPS = frozenset("wghdz")

_BARE_CODES = {"152": re.compile(r"[ab](?=...)"), "101": re.compile(r"a(?=[a-z]{3}$)")}
# A control subfield with the heading run on to it.
_RUN_ON = {
    "3": re.compile(r"([!-~]+[0-9]) *([Ѐ-џ«“].{2,})"),
    "5": re.compile(r"([a-z]0?) *([Ѐ-џ«“].{2,})"),
    "8": re.compile(r"([a-z]{6}) *([Ѐ-џ«“A-Z].{2,})"),
}
_CODES = re.compile(r"[A-Za-z0-9 |]{1,8}")  # and not, say, a library's code in $5
_LANGUAGES = re.compile(r"(?:bel|rus)[a-z]{3}")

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
_PLAIN_100 = re.compile(r"  \x1fa" + _AUTHORITY_LAYOUT.pattern).fullmatch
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


def repair_leader(parsed: ParsedRecord, findings: list[RawFinding]) -> str:
    """Returns a sound leader. Its two lengths become zeros: they describe only a container."""
    leader = parsed.leader
    if leader is None or not _SOUND.fullmatch(leader):
        leader = _mend_leader(parsed, findings)
    return f"00000{leader[5:12]}00000{leader[17:]}"


def _mend_leader(parsed: ParsedRecord, findings: list[RawFinding]) -> str:
    typed = parsed.leader or ""
    blanked = typed.translate(LEADER_BLANKS)
    if not blanked.strip():
        findings.append(RawFinding("leader-missing", {}, "LDR"))
        return _BARE_LEADER.format("n" + _record_type(parsed))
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
        mended = _BARE_LEADER.format(beginning[1])
    elif _IN_PLACE.fullmatch(leader.ljust(24)) and leader[10:12] == "22":
        mended = leader.ljust(24)
    else:
        findings.append(RawFinding("leader-unreadable", {"typed": excerpt(typed)}, "LDR"))
        return _BARE_LEADER.format("n" + _record_type(parsed))
    mended = re.sub(r"[^ -~]", " ", mended)
    details = {"typed": excerpt(typed.replace(" ", "#")), "meant": mended.replace(" ", "#")}
    findings.append(RawFinding("leader-shifted", details, "LDR"))
    return mended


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


class UnimarcFieldRepair(FieldRepair):
    """Repairs one field by what its tag and subfields mean in UNIMARC."""

    def __init__(self, tag: str, authority: bool) -> None:
        super().__init__(tag, authority)
        self.access_point = authority and tag[:1] in ("2", "4", "5", "7")
        self.bare_code = _BARE_CODES.get(tag, self.bare_code)

    def _is_miscased(self, code: str, value: str) -> bool:
        """IdRef gives a link's BnF number in a real $Q."""
        return super()._is_miscased(code, value) and not (code == "Q" and value[:5] == "FRBNF")

    def _mend_subfields(self, pairs: Pairs) -> Pairs:
        if not self.access_point:
            return pairs
        return self._language(self._relationship(self._run_on(pairs)))

    def _run_on(self, pairs: Pairs) -> Pairs:
        if pairs and all(code.isdigit() for code, _ in pairs):
            code, value = pairs[-1]
            if code in _RUN_ON and (match := _RUN_ON[code].fullmatch(value)):
                self._note("lost-subfield-code", code="a", text=excerpt(match[2]))
                return [*pairs[:-1], (code, match[1]), ("a", match[2])]
        return pairs

    def _relationship(self, pairs: Pairs) -> Pairs:
        """$w, $g, $h, $d or $z0 ahead of the heading, where $5w and so on was meant."""
        at = next((at for at, (code, _) in enumerate(pairs) if not code.isdigit()), None)
        if at is None or self.tag[0] not in "45":
            return pairs
        code, value = pairs[at][0], pairs[at][1].strip(" ")
        heading_follows = any(later.isalpha() and text for later, text in pairs[at + 1 :])
        if code not in _RELATIONSHIPS or value not in ("", "0") or not heading_follows:
            return pairs
        if any(other == "5" for other, _ in pairs):
            self._note("relationship-twice", typed=f"${code}{value}")
            return pairs[:at] + pairs[at + 1 :]
        self._note("relationship-as-subfield", typed=f"${code}{value}", meant=f"$5{code}{value}")
        return [*pairs[:at], ("5", code + value), *pairs[at + 1 :]]

    def _language(self, pairs: Pairs) -> Pairs:
        """Scanning takes $8 for $b. Language codes ahead of the heading give it away."""
        at = next((at for at, (code, _) in enumerate(pairs) if not code.isdigit()), len(pairs))
        if at + 1 >= len(pairs) or pairs[at][0] != "b" or any(code == "8" for code, _ in pairs):
            return pairs
        value = pairs[at][1]
        if _LANGUAGES.fullmatch(value) or (
            re.fullmatch("[a-z]{3}", value) and pairs[at + 1][0] == "7"
        ):
            self._note("language-as-subfield", value=value)
            return [*pairs[:at], ("8", value), *pairs[at + 1 :]]
        return pairs

    def _value(self, code: str, value: str) -> str:
        tag = self.tag
        if code == "1" and not value.startswith("00"):
            return value  # an embedded field's tag and indicators
        if not self.authority:
            positional = "100" <= tag < "200" and tag not in _PLAIN_CODES
            return value if positional else self._trimmed(value)
        if tag == "100" and code == "a":
            value, finding = repair_general_data(self._latin(value))
            self.findings += [finding] if finding else []
            return value
        if code in _PLAIN_CODES.get(tag, ""):
            return self._latin(self._unspaced(value))
        if code == "2" or code in _NAMED_CODES.get(tag, ""):
            return self._latin_if_mixed(self._trimmed(value))
        if "100" <= tag < "200":
            return self._latin(value)
        if code == "3":
            return self._id(value)
        if code in POSITIONAL_SUBFIELDS and self.access_point:
            # A blank may hold a position, as in $5 with no relationship but a display code.
            padded = len(value.strip()) > 1 or value[:1] != " " or value[1:2].isalpha()
            value = self._latin(self._trimmed(value) if padded and "  " not in value else value)
            return self._lower_case(value) if _CODES.fullmatch(value) else value
        return self._trimmed(value)


def repair_general_data(value: str) -> tuple[str, RawFinding | None]:
    """Returns 100 $a in 24 characters, or in 36 if it has Koha's bibliographic layout.

    The layout is: date 0-7, status 8, language 9-11, transliteration 12, character sets 13-20,
    script 21-22, direction 23. Digits and letters alternate, so a shifted part can be told by kind.
    """
    typed = value
    value = value.replace("#", " ").replace("\\", " ")
    if _AUTHORITY_LAYOUT.fullmatch(value) or _UNDATED.fullmatch(value):
        return value, None
    if _BIBLIOGRAPHIC_LAYOUT.fullmatch(value.rstrip()):
        return value.rstrip().ljust(36), None
    meant, certain = _in_positions(value.lower()) if len(value) < 100 else (" " * 24, False)
    details = {"typed": excerpt(typed.replace(" ", "#")), "meant": meant.replace(" ", "#")}
    code = "general-data-blanks" if _AS_PRINTED.fullmatch(value) else "general-data-shifted"
    return meant, RawFinding(code if certain else "general-data-unclear", details)


def _in_positions(value: str) -> tuple[str, bool]:
    """A part that has more than one reading is left blank."""
    parts = _PARTS.fullmatch(value)
    if not parts:
        start = re.match(r" *([0-9]{8})(?![0-9])([acx][a-z]{3})?", value)
        return ("".join(start.groups("")) if start else "").ljust(24), False
    date = parts["date"] if len(parts["date"]) == 8 else ""
    letters = _letters(parts["letters"])
    sets = parts["sets"].strip(" |")
    usable = len(sets) <= 8 and len(sets) % 2 == 0
    script, direction = parts["script"] or "", parts["direction"] or ""
    meant = f"{date:8}{letters:5}{sets if usable else '':8}{script:2}{direction:1}"
    return meant, bool(date and letters and usable)


def _letters(letters: str) -> str:
    """Status, language and transliteration, of which the first and the last may be lost."""
    if len(letters) == 5:
        return letters
    readings = set()
    if letters[:3] in _CATALOGUING_LANGUAGES and len(letters) <= 4:
        readings.add(" " + letters)
    if letters[:1] in ("a", "c", "x"):
        if len(letters) == 4:
            readings.add(letters)
        elif len(letters) == 6:
            shortened = {letters[:at] + letters[at + 1 :] for at in range(1, 5)}
            readings |= {one for one in shortened if one[1:4] in _CATALOGUING_LANGUAGES}
    return readings.pop() if len(readings) == 1 else ""

"""Repairs the typing of one field, where there is one reading. A heading's letters never change."""

import re
from string import punctuation

from belmarc_ld.records.codes import LEADER_BLANKS, LOOKALIKES
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.records.raw import DELIMITER, ParsedRecord, UnreadableError, excerpt, printable

Pairs = list[tuple[str, str]]

_TAG = re.compile(r"[0-9A-Za-z]{3}")
_INDICATORS = re.compile(r"[0-9a-z |]{2}")
_RUN_OF_SPACES = re.compile(r"  +")
_MIXED_WORD = re.compile(r"[A-Za-z][а-џЀ-Я]|[а-џЀ-Я][A-Za-z]|^ВУ-")
_AFTER_ID = re.compile(r"(?<=[0-9]) +[^\w\s]$")
# A subfield that lost only its $ sign: the code is still there, and plainly not part of a word.
_BARE_CODE = re.compile(r"a(?=[A-ZЀ-џ«“\"0-9])|u(?= ?https?:)|[0-9](?=[A-Z]{2}-)")
_LATIN_WORD = re.compile(r"[a-z]{2}")
# MARC 21 leaves the signs to each library. A question mark is a code that was lost.
_LOCAL_CODES = frozenset(punctuation) - {"?"}
_LONGEST_QUOTE = 2000


class FieldRepair:
    """Repairs the indicators, subfield codes and spaces of one field, as in any MARC format.

    A dialect's subclass adds what its own tags mean. A field that is not of an `authority`
    record keeps the faults in its values, so that the rules can name them.
    """

    def __init__(self, tag: str, authority: bool) -> None:
        self.tag = tag
        self.authority = authority
        self.bare_code = _BARE_CODE
        self.findings: list[RawFinding] = []

    def field(self, body: str) -> Field | None:
        """Returns the repaired field, or None if nothing is left of it."""
        tag = self.tag
        if not _TAG.fullmatch(tag):
            self._note("tag-unreadable", tag=excerpt(tag), text=excerpt(body))
            return None
        if tag == "001" or ((tag < "010" or not tag.isdigit()) and DELIMITER not in body):
            return Field(tag, data=self._control(body))
        head, *parts = body.split(DELIMITER)
        indicators, loose = self._indicators(head)
        pairs = [(part[0], part[1:]) for part in parts if part]
        pairs = self._mend_subfields(self._codes(self._loose_text(loose, pairs)))
        subfields = []
        for code, value in pairs:
            if value := self._value(code, value):
                subfields.append((code, value))
            else:
                self._note("empty-subfield", code=code)
        if not pairs:
            self._note("empty-subfield", code="a")
        return Field(tag, indicators, tuple(subfields)) if subfields else None

    def findings_at(self, index: int) -> list[RawFinding]:
        """Returns the findings of the repair, as being about the field at this index."""
        return [one._replace(field=self.tag, field_index=index) for one in self.findings]

    def _note(self, rule: str, /, **details: str) -> None:
        self.findings.append(RawFinding(rule, details))

    def _control(self, data: str) -> str:
        if self.tag not in ("001", "003", "005"):
            return data
        if match := re.match(r"(?:##|  (?=\x1f)) *(?:[\x1f$]a)?", data):
            self._note("stray-text", text=excerpt(match[0].replace(" ", "#")))
            data = data[match.end() :]
        data = data.replace(DELIMITER, "$")
        return self._id(data) if self.tag == "001" else self._trimmed(data)

    def _indicators(self, head: str) -> tuple[str, str]:
        """The indicators, and any text between them and the first subfield."""
        typed = head[:2]
        if len(head) > 2 and typed.isalpha():
            return "  ", head
        blanked = typed.translate(LEADER_BLANKS) if self.authority else typed
        if len(typed) < 2 or (self.authority and not _INDICATORS.fullmatch(blanked)):
            blanked = re.sub("[ОоO]", "0", blanked)
            blanked = re.sub(r"[^0-9a-z |]", " ", blanked).ljust(2)
            self._note("bad-indicators", typed=excerpt(typed), meant=blanked.replace(" ", "#"))
        return blanked, head[2:].strip(" ")

    def _loose_text(self, text: str, pairs: Pairs) -> Pairs:
        if not text:
            return pairs
        bare = self.bare_code.match(text)
        has_a = any(code in "aаAА" for code, _ in pairs)
        if bare and not (bare[0] == "a" and has_a):
            self._note("lost-subfield-code", code=bare[0], text=excerpt(text))
            return [(bare[0], text[1:].lstrip(" ")), *pairs]
        if has_a or not text.strip("#") or (pairs and len(text) == 1):
            self._note("stray-text", text=excerpt(text))
            return pairs
        self._note("lost-subfield-code", code="a", text=excerpt(text))
        return [("a", text), *pairs]

    def _codes(self, pairs: Pairs) -> Pairs:
        mended: Pairs = []
        lacks_a = not any(code in "aаAА" for code, _ in pairs)
        for code, value in pairs:
            if code.isascii() and code.isalnum() and not self._is_miscased(code, value):
                mended.append((code, value))
                continue
            latin = code.translate(LOOKALIKES).lower()
            # In $Мінск or $стихи the letter begins the word: it is the code that is missing.
            begins_word = code.isalpha() and (
                value[:1].islower() or (code.isupper() and value[:2].isupper())
            )
            opens = lacks_a and not any(earlier.isalpha() for earlier, _ in mended)
            if code.isascii():
                is_word = code != "A" and self.tag[0] in "2457" and bool(_LATIN_WORD.match(value))
            else:
                is_word = code != "а" and not value[:1].isascii()
            if opens and begins_word and is_word:
                self._note("lost-subfield-code", code="a", text=excerpt(code + value))
                code, value = "a", code + value
            elif latin.isascii() and latin.isalpha():
                rule = "upper-case-code" if code.isascii() else "lookalike-code"
                self._note(rule, typed="$" + code, meant="$" + latin)
                code = latin
            elif code not in _LOCAL_CODES or (opens and code in "\"'([<"):  # or they begin the text
                self._note("bad-subfield-code", text=excerpt(f"${code}{value}"))
                continue
            mended.append((code, value))
        return mended

    def _is_miscased(self, code: str, value: str) -> bool:
        """A library's own fields may have codes in both cases, as Koha's items do."""
        return code.isupper() and self.tag < "9"

    def _mend_subfields(self, pairs: Pairs) -> Pairs:
        """Repairs what only a format can tell, once every subfield has a code."""
        return pairs

    def _value(self, code: str, value: str) -> str:
        return self._trimmed(value)

    def _trimmed(self, value: str) -> str:
        trimmed = _RUN_OF_SPACES.sub(" ", value.strip(" "))
        if trimmed and trimmed != value:
            self._note("stray-space", text=excerpt(value))
        return trimmed

    def _unspaced(self, value: str) -> str:
        meant = "".join(value.split())
        if meant and meant != value:
            self._note("space-in-code", typed=value[:60], meant=excerpt(meant))
        return meant

    def _id(self, value: str) -> str:
        meant = value.strip(" ")
        if meant and meant != value:
            self._note("space-in-code", typed=value[:60], meant=excerpt(meant))
        if stray := _AFTER_ID.search(meant):
            self._note("stray-text", text=excerpt(stray[0]))
            meant = meant[: stray.start()]
        return self._latin_if_mixed(meant)

    def _latin(self, value: str) -> str:
        meant = value.translate(LOOKALIKES)
        if meant == value or not meant.isascii():
            return value
        self._note("lookalike-code", typed=excerpt(value), meant=excerpt(meant))
        return meant

    def _lower_case(self, value: str) -> str:
        meant = value.lower()
        if meant == value or not value.isascii():
            return value
        self._note("upper-case-code", typed=excerpt(value), meant=excerpt(meant))
        return meant

    def _latin_if_mixed(self, value: str) -> str:
        """An id may be Cyrillic by right; only a word in two scripts is a slip."""
        return self._latin(value) if _MIXED_WORD.search(value) else value


def finish_record(
    parsed: ParsedRecord, empty: Record, fields: list[Field | None], findings: list[RawFinding]
) -> Record:
    """Puts the fields that are left into the `empty` record, and keeps each finding once.

    A finding about a field gains the detail `as_typed`, which a report shows beside the repair.
    """
    kept = {index: field for index, field in enumerate(fields) if field}
    if not kept:
        raise UnreadableError("record-empty")
    new_indexes = {old: new for new, old in enumerate(kept)}
    distinct: dict[object, RawFinding] = {}
    for finding in findings:
        code, details = finding.code, finding.details
        # A stray space is reported only once for a record.
        key = code if code == "stray-space" else (code, finding.field_index, *details.values())
        if typed := _as_typed(parsed, finding):
            details = {**details, "as_typed": typed}
        tag = finding.field if finding.field.isascii() and finding.field.isalnum() else ""
        index = new_indexes.get(finding.field_index, -1)
        distinct.setdefault(key, finding._replace(details=details, field=tag, field_index=index))
    findings[:] = distinct.values()
    return empty._replace(fields=tuple(kept.values()))


def _as_typed(parsed: ParsedRecord, finding: RawFinding) -> str:
    """The finding's field in the manuals' notation, as it was before any cleaning or repair."""
    index = finding.field_index
    if finding.field == "LDR" and parsed.leader:
        return printable("LDR " + parsed.leader.replace(" ", "#"))
    if not 0 <= index < len(parsed.tags):
        return ""
    tag, body = parsed.tags[index], (parsed.typed or parsed.bodies)[index][:_LONGEST_QUOTE]
    if DELIMITER in body or tag >= "010":
        body = body[:2].replace(" ", "#") + body[2:]
    return printable(f"{tag} {body.replace(DELIMITER, '$')}")

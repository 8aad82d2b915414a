"""Holds an Authority while a MARC 21 record is read into it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from belmarc_ld.mapping.coverage import Fate, Ledger, reported
from belmarc_ld.mapping.marc21.headings import heading_of
from belmarc_ld.mapping.model import Authority, Heading, Statement
from belmarc_ld.mapping.text.languages import setting_language
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field

# The uses of the local subfield $9 that are understood: a language, as the GND and the University
# of Oslo write it; the GND's remark on a link; and the id of a link's target in Koha.
_LANGUAGE = re.compile(r"(?:L:|language=)([a-z]{2,3})")
_PROVENANCE = re.compile(r"\((?:dpeloe|bcp47)\) ?([a-z]{2,3})(?:-.*)?")  # a language in $7
_REMARK = re.compile(r"[vZ]:(.+)")
_TARGET = re.compile(r"([0-9]+)")
_UNDERSTOOD = {
    "1": (_LANGUAGE,),
    "4": (_LANGUAGE,),
    "5": (_LANGUAGE, _REMARK, _TARGET),
    "7": (_LANGUAGE,),
}

WITHHELD = "withheld-field"


class Local(NamedTuple):
    """Holds what the $9 of a heading field say."""

    language: str = ""
    remarks: tuple[str, ...] = ()
    target_id: str = ""


def is_understood(tag: str, value: str) -> bool:
    """Tells whether a $9 is one that is published. Any other is a library's own, and private."""
    return any(form.fullmatch(value) for form in _UNDERSTOOD.get(tag[0], ()))


def local_data(field: Field) -> Local:
    """Reads the $9 of a heading field."""
    values = [value for value in field.values("9") if is_understood(field.tag, value)]
    if not values:
        return Local()
    languages, remarks, targets = (
        [match[1] for value in values if (match := form.fullmatch(value))]
        for form in (_LANGUAGE, _REMARK, _TARGET)
    )
    return Local(next(iter(languages), ""), tuple(remarks), next(iter(targets), ""))


def stated_language(field: Field) -> str:
    """Gives the code of the language that a heading field names in $9 or $7."""
    for value in field.values("7"):
        if match := _PROVENANCE.fullmatch(value):
            return match[1]
    return local_data(field).language


@dataclass(slots=True)
class Marc21Reader:
    """Gives each field's handler the Authority so far, and a place for what it cannot use."""

    authority: Authority
    findings: list[RawFinding]
    ledger: Ledger
    agency: str = ""  # whose number the 001 is
    from_lc: bool = False  # whether a number in the form of an LC control number is one
    cancelled: frozenset[str] = frozenset()  # the addresses of the record's cancelled numbers
    punctuated: bool = False  # whether the headings store their punctuation

    @property
    def entity_type(self) -> str:
        """Gives the type of the record's heading."""
        return self.authority.heading.entity_type if self.authority.heading else ""

    def withhold(self, field: Field, index: int, at: int | str, code: str, value: str) -> None:
        """Leaves out what is `at`, since the subfield `code` gives it a meaning we cannot write."""
        self.ledger.notice(WITHHELD, field.tag, index, code, value)
        self.mark(index, at, reported(WITHHELD))

    def report(self, code: str, field: Field, index: int, at: int | str, **details: str) -> None:
        """Names in a finding the subfield at a position, or those with some codes; "" is all."""
        self.findings.append(RawFinding(code, details, field.tag, index))
        self.mark(index, at, reported(code))

    def mark(self, index: int, at: int | str, fate: Fate) -> None:
        """Sets the fate of the subfield at a position, or of those with some codes."""
        if isinstance(at, int):
            self.ledger.mark_at(index, at, fate)
        else:
            self.ledger.mark(index, fate, at)

    def heading(self, field: Field, index: int, language: str = "") -> Heading | None:
        """Reads a heading in its own language, else in `language`, else in the record's."""
        if code := stated_language(field):
            stated = setting_language(code)
            if stated is None:
                self.findings.append(RawFinding("unknown-code", {"value": code}, field.tag, index))
            language = stated or language
        language = language or self.authority.language
        return heading_of(field, language, stated=bool(code), punctuated=self.punctuated)

    def state(self, statement: Statement) -> None:
        """Says something of the entity, or of the heading itself if it names none."""
        (self.authority.entity or self.authority).statements.append(statement)


Handler = Callable[[Marc21Reader, Field, int], None]

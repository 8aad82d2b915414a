"""Accounts for every subfield: it is published, private, left out on purpose, or in a finding.

A dialect gives a FieldRule for each tag that it knows. What no rule covers is private and gets a
finding, so a mapping can neither lose nor leak a subfield by forgetting it.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.translations import Message


class Fate(NamedTuple):
    """Says what became of a subfield."""

    outcome: Literal["published", "private", "left-out", "finding"]
    reason: str = ""  # a rule's code, or the English text of a message in the context "coverage"


def left_out(reason: Message) -> Fate:
    """Makes the fate of a subfield that is left out on purpose."""
    return Fate("left-out", reason.text)


def private(reason: Message) -> Fate:
    """Makes the fate of a subfield that no outlet has."""
    return Fate("private", reason.text)


def reported(code: str) -> Fate:
    """Makes the fate of a subfield that a finding of this rule names."""
    return Fate("finding", code)


GAP = Field("---")  # holds the place of a private field in a record that is being mapped

PUBLISHED = Fate("published")
PRIVATE = Fate("private")
LOST_TEXT = reported("lost-heading-text")
SURPLUS = reported("surplus-subfield")
EMPTY = left_out(Message("coverage", "It is empty."))
REPEATS = left_out(Message("coverage", "It repeats what the record says elsewhere."))
SAYS_NOTHING = left_out(Message("coverage", "Its code means unknown, several or nothing special."))
NOT_IN_USE = left_out(Message("coverage", "Only a heading in use can have it."))
UNMAPPED = left_out(Message("coverage", "It is public, but the mapping has no place for it."))
NO_ENTITY = left_out(Message("coverage", "The heading names no person, body, family or place."))
FORMER_ID = left_out(Message("coverage", "A former id leads to the heading, but is in no triple."))
CANCELLED_ID = left_out(Message("coverage", "The id is cancelled or wrong."))


class FieldRule(NamedTuple):
    """Says what becomes of each subfield of one tag."""

    once: str = ""  # the codes of which the first is published
    repeated: str = ""  # the codes of which each is published
    others: Mapping[str, Fate] = {}  # by some codes, as in {"67": ...}, unless those are published
    data: Fate | None = None  # of a control field, which counts as a subfield with the code ""
    rest: Fate | None = None  # for any other code of a catalogue record, which shows no fields
    text: bool = False  # whether an unknown letter subfield is lost heading or link text

    def fate(self, code: str, is_repeat: bool = False) -> Fate | None:
        """Gives the fate of a subfield; None if the rule does not know its code."""
        if not code:
            return self.data or self.rest
        if code in self.repeated or (code in self.once and not is_repeat):
            return PUBLISHED
        if code in self.once:
            return LOST_TEXT if self.text and code.isalpha() else SURPLUS
        return next((fate for codes, fate in self.others.items() if code in codes), self.rest)


class FieldAccount(NamedTuple):
    """Gives the code and the fate of each subfield of one field."""

    tag: str
    codes: tuple[str, ...]
    fates: tuple[Fate, ...]


class CoverageRow(NamedTuple):
    """Counts the subfields of one tag and code that met one fate."""

    format: str  # a dialect's name, or "catalogue"
    tag: str
    code: str  # empty for a control field
    outcome: str  # as in a Fate
    reason: str
    count: int  # type: ignore[assignment]


class Notice(NamedTuple):
    """Holds one case of a finding that is reported once for each rule, tag and subfield."""

    code: str
    tag: str
    field_index: int
    subfield: str = ""
    value: str = ""


RuleOfTag = Callable[[str], FieldRule | None]
Where = int | str  # the position of one subfield, or the codes of several; "" is the whole field
_Marks = tuple[tuple[Where, Fate], ...]


class Ledger:
    """Gathers the fates of one record's subfields while a dialect maps it."""

    def __init__(self) -> None:
        self.format = ""
        self.accounts: list[FieldAccount] = []  # one for each field, once the ledger is closed
        self.notices: list[Notice] = []
        self._marks: dict[int, _Marks] = {}

    def mark(self, index: int, fate: Fate, at: Where = "") -> None:
        """Sets the fate of subfields in the field with this index.

        A mark by position always holds. One by codes changes nothing that a rule or an earlier
        mark keeps from publication.
        """
        self._marks[index] = (*self._marks.get(index, ()), (at, fate))

    def notice(self, code: str, tag: str, index: int, subfield: str = "", value: str = "") -> None:
        """Counts one case of a finding that would drown the report if each case had a line."""
        self.notices.append(Notice(code, tag, index, subfield, value))

    def close(
        self,
        format_name: str,
        record: Record,
        rule_of: RuleOfTag,
        findings: list[RawFinding],
        lost: str = "",
    ) -> None:
        """Settles every subfield's fate, and reports those that nothing explains.

        `lost` is the code of the finding for which the whole record was left out.
        """
        self.format = format_name
        for index, field in enumerate(record.fields):
            if field.tag == GAP.tag:
                self.accounts.append(FieldAccount(field.tag, (), ()))
                continue
            codes, values = zip(*field.subfields, strict=True) if field.subfields else ((), ())
            if "" in values:
                codes = tuple([code if value else code + " " for code, value in field.subfields])
            account, unexplained = _account(rule_of, field.tag, codes, self._marks.get(index, ()))
            if lost:
                account = account._replace(fates=(reported(lost),) * len(account.fates))
            elif unexplained:
                self._report(field, index, account, findings)
            self.accounts.append(account)

    def _report(
        self, field: Field, index: int, account: FieldAccount, findings: list[RawFinding]
    ) -> None:
        subfields = field.subfields or (("", field.data),)
        lost = ""
        for (code, value), fate in zip(subfields, account.fates, strict=True):
            if fate == LOST_TEXT:
                lost += f"${code}{value}"
            elif fate == SURPLUS:
                self.notice(fate.reason, field.tag, index, code, value)
        if lost:
            findings.append(lost_text(field.tag, index, lost))


def lost_text(tag: str, index: int, text: str) -> RawFinding:
    """Makes the finding that quotes what a field's heading has no place for."""
    return RawFinding(LOST_TEXT.reason, {"tag": tag, "text": text}, tag, index)


@lru_cache(maxsize=1 << 14)  # a file has few different layouts of a field
def _account(
    rule_of: RuleOfTag, tag: str, codes: tuple[str, ...], marks: _Marks
) -> tuple[FieldAccount, bool]:
    """Gives a field's account, and whether it has a finding.

    The code of an empty subfield ends in a blank.
    """
    rule = rule_of(tag) or FieldRule()
    bare = tuple([code.removesuffix(" ") for code in codes]) or ("",)
    fates = [
        EMPTY if code.endswith(" ") else rule.fate(code, code in bare[:position]) or UNMAPPED
        for position, code in enumerate(codes or bare)
    ]
    for where, fate in marks:
        if isinstance(where, int):
            fates[where] = fate
            continue
        for position, code in enumerate(bare):
            if fates[position] == PUBLISHED and (not where or code in where):
                fates[position] = fate
    return FieldAccount(tag, bare, tuple(fates)), any(one.outcome == "finding" for one in fates)

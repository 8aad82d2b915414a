"""Turns a source record into its public form, which is all that any outlet sees of it.

Only what is known to be public stays: a subfield that the mapping has no rule for is private.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from operator import itemgetter
from string import ascii_letters, digits
from typing import NamedTuple, Self

from belmarc_ld.mapping.coverage import (
    GAP,
    LOST_TEXT,
    PRIVATE,
    PUBLISHED,
    UNDEFINED_FIELD,
    UNDEFINED_SUBFIELD,
    Fate,
    FieldAccount,
    Ledger,
    private,
)
from belmarc_ld.mapping.living import About, whom_about
from belmarc_ld.mapping.marc21.subfields import linked_tag
from belmarc_ld.mapping.private_fields import (
    CONTACT,
    FORMATS,
    HIDING_FLAGS,
    NO_DATE,
    OF_THE_LIVING,
    STAFF_NOTES,
    is_among,
    is_local,
)
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.settings import Settings
from belmarc_ld.translations import Message

BY_SETTING = private(Message("coverage", "The setting private_fields names it."))
UNKNOWN = private(Message("coverage", "We do not know it."))
HIDDEN = private(Message("coverage", "The library system hides the record."))

_CODE = itemgetter(0)
_QUALIFYING_CODES = frozenset("25678")  # which say nothing without the rest of their field


class Privacy(NamedTuple):
    """Holds the settings that say what may leave a site."""

    private_fields: tuple[str, ...] = ()
    public_fields: tuple[str, ...] = ()
    hidden_when: tuple[str, ...] = ()
    protects_living: bool = True

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Takes them from all the settings."""
        staff_notes = STAFF_NOTES if settings.editorial_notes else ()
        return cls(
            settings.private_fields,
            settings.public_fields + staff_notes,
            settings.hidden_when,
            settings.living_persons != "full",
        )


class Withheld(NamedTuple):
    """Names a subfield of the source record that is private, and why."""

    field_index: int
    code: str  # empty for a control field
    value: str
    fate: Fate


class PublicForm(NamedTuple):
    """Holds what may leave of a record, and an account of the rest."""

    in_place: Record  # with GAP for a private field, so that findings point into the source
    withheld: list[Withheld]
    is_hidden: bool = False
    is_living: bool = False  # whether it lost details of a person who may be alive
    may_be_alive: bool = False  # whether it is about one, and such details are withheld

    @property
    def record(self) -> Record:
        """Gives the record as it is published."""
        return self.without(())

    def without(self, indexes: Iterable[int]) -> Record:
        """Gives the record as it is published, less some more fields."""
        gone, fields = set(indexes), enumerate(self.in_place.fields)
        kept = [field for index, field in fields if field is not GAP and index not in gone]
        return self.in_place._replace(fields=tuple(kept))


def public_form(record: Record, privacy: Privacy) -> PublicForm:
    """Takes out of a record all that may not leave. Of a hidden one, a bare deletion remains."""
    screen = _screen(privacy, "catalogue" if record.is_bibliographic else record.dialect)
    if screen.hides(record):
        return _as_deletion(record)
    about = whom_about(record) if privacy.protects_living else About.ANYONE
    fields, withheld, is_cut = [], [], False
    for index, field in enumerate(record.fields):
        if not screen.is_plainly_public(field, about):
            kept = []
            verdicts = screen.judge(field, record, about)
            for (code, value), (fate, shown) in zip(_pairs(field), verdicts, strict=True):
                if fate == PUBLISHED:
                    kept.append((code, shown))
                    is_cut = is_cut or shown != value
                else:
                    withheld.append(Withheld(index, code, value, fate))
            if not kept:
                field = GAP
            elif field.subfields:
                field = field._replace(subfields=tuple(kept))
        fields.append(field)
    is_living = about in (About.LIVING, About.WORK_OF_LIVING) and (
        is_cut or any(one.fate in (OF_THE_LIVING, NO_DATE, CONTACT) for one in withheld)
    )
    return PublicForm(
        record._replace(fields=tuple(fields)), withheld, False, is_living, about is About.LIVING
    )


def _as_deletion(record: Record) -> PublicForm:
    """Keeps the id and the version, by which the record takes the place of a published one."""
    fields, withheld = [], []
    for index, field in enumerate(record.fields):
        fields.append(field if field.tag in ("001", "005") else GAP)
        if fields[-1] is GAP:
            withheld += [Withheld(index, *pair, HIDDEN) for pair in _pairs(field)]
    leader = f"{record.leader[:5]}d{record.leader[6:]}"
    return PublicForm(Record(leader, tuple(fields), record.dialect), withheld, is_hidden=True)


def account_for(
    source: Record, public: PublicForm, ledger: Ledger, findings: list[RawFinding]
) -> None:
    """Adds the withheld subfields to a closed ledger, and reports those that we do not know."""
    lost: dict[int, str] = {}
    unknown_fields = set()
    for index, code, value, fate in public.withheld:
        tag = source.fields[index].tag
        ledger.accounts.append(FieldAccount(tag, (code,), (fate,)))
        if fate == CONTACT:
            ledger.notice("contact-withheld", tag, index, code, value)
        elif fate == NO_DATE:
            findings.append(RawFinding("bad-date", {"value": value.strip()}, tag, index))
        elif fate == UNKNOWN and value:
            lists = FORMATS[ledger.format]
            rule = lists.rule_of(lists.tag_to_judge_by(source.fields[index], source))
            if rule and rule.text and code.isalpha():
                lost[index] = lost.get(index, "") + f"${code}{value}"
            elif rule:
                ledger.notice(UNDEFINED_SUBFIELD, tag, index, code, value)
            elif index not in unknown_fields:
                unknown_fields.add(index)
                ledger.notice(UNDEFINED_FIELD, tag, index)
    for index, text in lost.items():
        tag = source.fields[index].tag
        findings.append(RawFinding(LOST_TEXT, {"tag": tag, "text": text}, tag, index))


def _pairs(field: Field) -> tuple[tuple[str, str], ...]:
    return field.subfields or (("", field.data),)


class _Screen:
    """Judges the fields of one format under one set of settings."""

    def __init__(self, privacy: Privacy, format_name: str) -> None:
        self._privacy, self._lists = privacy, FORMATS[format_name]
        self._flags: dict[str, list[tuple[str, str]]] = {}
        for flag in (*HIDING_FLAGS, *privacy.hidden_when):
            place, _, value = flag.partition("=")
            self._flags.setdefault(place[:3], []).append((place[4:], value.casefold()))
        # A file has few different tags and codes.
        self._plain_codes = cache(self._find_plain_codes)
        self._by_place = cache(self._find_by_place)
        self._named = cache(self._find_named)

    def hides(self, record: Record) -> bool:
        """Tells whether a record has a flag that hides it."""
        return any(
            wanted_code in ("", code) and value.strip() and wanted in ("", value.strip().casefold())
            for field in record.fields
            if field.tag in self._flags
            for wanted_code, wanted in self._flags[field.tag]
            for code, value in _pairs(field)
        )

    def is_plainly_public(self, field: Field, about: About) -> bool:
        """Tells by their codes alone that most fields stay as they are."""
        if not field.subfields and not field.data:  # it gets a finding from the mapping
            return bool(self._plain_codes(field.tag, about))
        return self._plain_codes(field.tag, about).issuperset(map(_CODE, _pairs(field)))

    def judge(self, field: Field, record: Record, about: About) -> list[tuple[Fate, str]]:
        """Gives the fate of each subfield, and its value as it may be shown."""
        host, verdicts = self._lists.tag_to_judge_by(field, record), []
        for tag, code, value in self._with_embedded_tags(field, host):
            if fate := self._named(linked_tag(field), code) or self._named(tag, code):
                verdicts.append((fate, value))
            else:
                verdicts.append(self._by_default(field, tag, code, value, about))
        kept = {
            code
            for (code, _), (fate, _) in zip(_pairs(field), verdicts, strict=True)
            if fate == PUBLISHED
        }
        fates = [fate for fate, _ in verdicts if fate != PUBLISHED]
        if fates and kept <= _QUALIFYING_CODES:
            rest = PRIVATE if fates[0] == UNKNOWN else fates[0]
            return [(rest if fate == PUBLISHED else fate, value) for fate, value in verdicts]
        return verdicts

    def _with_embedded_tags(self, field: Field, host: str) -> Iterator[tuple[str, str, str]]:
        """Yields each subfield with the tag to judge it by, which after a $1 is that one's."""
        tag = host
        for code, value in _pairs(field):
            if code == "1" and "://" not in value and is_among(self._lists.embedding, host):
                tag = value[:3]
                yield tag, "" if tag < "010" else "a", value  # it goes with its field's text
                tag = host if tag == "001" else tag
            else:
                yield tag, code, value

    def _by_default(
        self, field: Field, tag: str, code: str, value: str, about: About
    ) -> tuple[Fate, str]:
        fate = self._by_place(tag, code, about)
        if fate in (PRIVATE, UNKNOWN) and self._lists.understands(tag, code, value):
            fate = OF_THE_LIVING if is_among(self._lists.withheld_of(about), tag) else PUBLISHED
        if fate == PUBLISHED and self._lists.depends_on_text(tag, code, about):
            return self._lists.judge_text(field, tag, code, value, about)
        return fate, value

    def _find_by_place(self, tag: str, code: str, about: About) -> Fate:
        """Gives the fate that the built-in lists have for a subfield, whatever it holds."""
        lists, rule = self._lists, self._lists.rule_of(tag)
        if is_among(lists.private, tag, code) or (not rule and is_local(tag)):
            return PRIVATE
        if not rule or not rule.knows(code):
            return UNKNOWN
        return OF_THE_LIVING if is_among(lists.withheld_of(about), tag, code) else PUBLISHED

    def _find_plain_codes(self, tag: str, about: About) -> frozenset[str]:
        return frozenset(
            code
            for code in ("", *digits, *ascii_letters)
            if self._by_place(tag, code, about) == PUBLISHED
            and self._named(tag, code) != BY_SETTING
            and not self._lists.depends_on_text(tag, code, about)
            and not (code == "1" and is_among(self._lists.embedding, tag))
        )

    def _find_named(self, tag: str, code: str) -> Fate | None:
        """Gives the fate that a setting names. A subfield beats a tag, and private beats public.

        A tag does not open a subfield that is private in any field of it, such as a password.
        """
        privacy, subfield = self._privacy, f"{tag}${code}"
        for place in (subfield, tag):
            if _is_named(privacy.private_fields, place):
                return BY_SETTING
            if _is_named(privacy.public_fields, place):
                single = " ".join(name for name in self._lists.private.split() if "$" in name)
                return None if place == tag and is_among(single, tag, code) else PUBLISHED
        return None


def _is_named(names: tuple[str, ...], place: str) -> bool:
    """Tells whether a setting names a tag or a subfield. In 9XX, an X is any digit."""
    return any(re.fullmatch(_pattern(name), place) for name in names)


def _pattern(name: str) -> str:
    tag = name[:3].replace("X", "[0-9]") if set(name[:3]) <= {*digits, "X"} else name[:3]
    return tag + re.escape(name[3:])


_screen = cache(_Screen)

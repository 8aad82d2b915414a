"""Turns a source record into its public form, which is all that any outlet sees of it.

Only what is known to be public stays: a subfield that the mapping has no rule for is private.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from enum import Enum, auto
from functools import cache, lru_cache
from operator import itemgetter
from string import ascii_letters, digits
from typing import NamedTuple, Self

from belmarc_ld.mapping import coverage, dates, private_fields
from belmarc_ld.mapping.coverage import GAP, PRIVATE, PUBLISHED, Fate, FieldAccount, Ledger, private
from belmarc_ld.mapping.dates import YEAR, Life, latest_year, read_coded, read_iso
from belmarc_ld.mapping.marc21.fields import linked_tag
from belmarc_ld.mapping.marc21.tables import LIFE_DATES
from belmarc_ld.mapping.private_fields import CONTACT_LINK, FORMATS, has_contact, is_among
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.settings import Settings
from belmarc_ld.translations import Message

BY_SETTING = private(Message("coverage", "The setting private_fields names it."))
UNKNOWN = private(Message("coverage", "We do not know it."))
HIDDEN = private(Message("coverage", "The library system hides the record."))
OF_THE_LIVING = private(Message("coverage", "It is about a person who may be alive."))
CONTACT = private(Message("coverage", "It holds an address, a telephone number or an e-mail."))
NO_DATE = private(Message("coverage", "It is a faulty date of a person who may be alive."))

_CODE = itemgetter(0)
_QUALIFYING_CODES = frozenset("25678")  # which say nothing without the rest of their field
_OLDEST = 110  # years, beyond which a person counts as dead
_UNKNOWN_DEATH = "XXXX"
_CODED_DAY = re.compile(r"(?<![0-9])([0-9]{4})-?[0-9X.]{2}(?:-?[0-9X.]{2})?")
_FULL_DATE = re.compile(
    r"""(?x) \b\d\d?[./-]\d\d?[./-]\d{4}\b | \b\d{4}[./-]\d\d[./-]\d\d\b
    | \b\d\d?\.?\ [^\W\d]{3,}\.?\ \d{4}\b | \b[^\W\d]{3,}\.?\ \d\d?,\ \d{4}\b"""
)
_NAME_TITLES = ("240", "241", "242", "245")


class _About(Enum):
    """Says whom a record is about, as far as that decides what is withheld."""

    LIVING = auto()  # a person who may be alive
    WORK_OF_LIVING = auto()  # whose sources and dates are often the author's
    DEAD = auto()
    OTHER = auto()
    ANYONE = auto()  # the library publishes the living in full


class Privacy(NamedTuple):
    """Holds the settings that say what may leave a site."""

    private_fields: tuple[str, ...] = ()
    public_fields: tuple[str, ...] = ()
    hidden_when: tuple[str, ...] = ()
    protects_living: bool = True

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Takes them from all the settings."""
        staff_notes = private_fields.STAFF_NOTES if settings.editorial_notes else ()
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
    if _is_hidden(record, privacy):
        return _as_deletion(record)
    about = _whom_about(record) if privacy.protects_living else _About.ANYONE
    screen = _screen(privacy, "catalogue" if record.is_bibliographic else record.dialect, about)
    fields, withheld, is_cut = list(record.fields), [], False
    for index, field in enumerate(record.fields):
        if screen.is_plainly_public(field):
            continue
        kept = []
        for code, value, fate, shown in screen.judge(field, record):
            if fate == PUBLISHED:
                kept.append((code, shown))
                is_cut = is_cut or shown != value
            else:
                withheld.append(Withheld(index, code, value, fate))
        if not kept:
            fields[index] = GAP
        elif field.subfields:
            fields[index] = Field(field.tag, field.indicators, tuple(kept), field.data)
    is_living = screen.is_of_the_living and (
        is_cut or any(one.fate in (OF_THE_LIVING, NO_DATE, CONTACT) for one in withheld)
    )
    in_place = Record(record.leader, tuple(fields), record.dialect)
    return PublicForm(in_place, withheld, False, is_living, about is _About.LIVING)


def _is_hidden(record: Record, privacy: Privacy) -> bool:
    flags = _hiding_flags(privacy.hidden_when)
    return any(
        wanted_code in ("", code) and value.strip() and wanted in ("", value.strip().casefold())
        for field in record.fields
        if field.tag in flags
        for wanted_code, wanted in flags[field.tag]
        for code, value in _pairs(field)
    )


@cache
def _hiding_flags(hidden_when: tuple[str, ...]) -> dict[str, list[tuple[str, str]]]:
    """Lists by tag the code and the value of each flag. An empty one stands for any."""
    flags: dict[str, list[tuple[str, str]]] = {}
    for flag in (*private_fields.HIDING_FLAGS, *hidden_when):
        place, _, value = flag.partition("=")
        flags.setdefault(place[:3], []).append((place[4:], value.casefold()))
    return flags


def _as_deletion(record: Record) -> PublicForm:
    """Keeps the id and the version, by which the record takes the place of a published one."""
    fields, withheld = [], []
    for index, field in enumerate(record.fields):
        if field.tag in ("001", "005"):
            fields.append(field)
        else:
            fields.append(GAP)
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
                ledger.notice("undefined-subfield", tag, index, code, value)
            elif index not in unknown_fields:
                unknown_fields.add(index)
                ledger.notice("undefined-field", tag, index)
    for index, text in lost.items():
        findings.append(coverage.lost_text(source.fields[index].tag, index, text))


def _pairs(field: Field) -> tuple[tuple[str, str], ...]:
    return field.subfields or (("", field.data),)


class _Screen:
    """Judges fields under one set of settings, for one format and one kind of subject."""

    def __init__(self, privacy: Privacy, format_name: str, about: _About) -> None:
        lists = FORMATS[format_name]
        self._privacy, self._lists, self._about = privacy, lists, about
        self.is_of_the_living = about in (_About.LIVING, _About.WORK_OF_LIVING)
        # What is withheld whatever it says, and what `_by_text` may withhold or cut.
        self._personal = lists.quotes if self.is_of_the_living else ""
        if about is _About.LIVING:
            self._personal += f" {lists.personal}"
        texts = f"{lists.name_dates} {lists.notes} {lists.sources} {lists.coded_dates} 120 640"
        self._texts = "" if about is _About.ANYONE else texts
        # A file has few different tags and codes.
        self._plain_codes = cache(self._find_plain_codes)
        self._by_place = cache(self._find_by_place)
        self._named = cache(self._find_named)

    def is_plainly_public(self, field: Field) -> bool:
        """Tells by their codes alone that most fields stay as they are."""
        codes = self._plain_codes(field.tag)
        if field.subfields:
            return codes.issuperset(map(_CODE, field.subfields))
        return "" in codes if field.data else bool(codes)  # the mapping reports an empty field

    def judge(self, field: Field, record: Record) -> list[tuple[str, str, Fate, str]]:
        """Gives each subfield's code, value and fate, and its value as it may be shown."""
        own_tag = linked_tag(field)
        host = embedded = self._lists.tag_to_judge_by(field, record)
        verdicts, lost = [], []
        for code, value in _pairs(field):
            tag, judged_as = embedded, code
            if code == "1" and "://" not in value and is_among(self._lists.embedding, host):
                tag = value[:3]
                judged_as = "" if tag < "010" else "a"  # a $1 goes with its field's text
                embedded = host if tag == "001" else tag
            named = self._named(own_tag, judged_as) or self._named(tag, judged_as)
            fate, shown = (named, value) if named else self._by_lists(field, tag, judged_as, value)
            verdicts.append((code, value, fate, shown))
            if fate != PUBLISHED:
                lost.append(fate)
        kept = (code for code, _, fate, _ in verdicts if fate == PUBLISHED)
        if not lost or not _QUALIFYING_CODES.issuperset(kept):
            return verdicts
        rest = PRIVATE if lost[0] == UNKNOWN else lost[0]
        return [
            (code, value, rest if fate == PUBLISHED else fate, shown)
            for code, value, fate, shown in verdicts
        ]

    def _by_lists(self, field: Field, tag: str, code: str, value: str) -> tuple[Fate, str]:
        """Gives the fate of a subfield that no setting names, and its value as it may be shown."""
        fate = self._by_place(tag, code)
        if fate in (PRIVATE, UNKNOWN) and self._lists.understands(tag, code, value):
            fate = OF_THE_LIVING if is_among(self._personal, tag) else PUBLISHED
        if fate == PUBLISHED and is_among(self._texts, tag, code):
            return self._by_text(field, tag, code, value)
        return fate, value

    def _by_text(self, field: Field, tag: str, code: str, value: str) -> tuple[Fate, str]:
        """Judges a subfield that may be public by what it says."""
        lists = self._lists
        is_note, is_source = is_among(lists.notes, tag, code), is_among(lists.sources, tag, code)
        if tag == "856":
            is_email_or_dial_up = field.indicators[0] in "03"
            if is_email_or_dial_up or CONTACT_LINK(" ".join(field.values("u"))):
                return CONTACT, value
        if is_source and private_fields.is_private_address(value.strip()):
            return PRIVATE, value
        if self._about is _About.DEAD and field.tag[0] != "5":
            return PUBLISHED, value
        if (is_note or is_source) and has_contact(value):
            return CONTACT, value
        if is_among(lists.name_dates, tag, code):
            return PUBLISHED, _without_day(value)
        if not self.is_of_the_living:
            return PUBLISHED, value
        if is_among(lists.coded_dates, tag, code):
            year = _coded_year(value, keeps_length=tag != "046")
            if year is None:
                return NO_DATE, value
            value = year
        if tag == "120":  # its second position says whether several persons share the name
            return (PUBLISHED, "|b") if value[1:2] == "b" else (OF_THE_LIVING, value)
        has_day = is_note and self._about is _About.LIVING and _FULL_DATE.search(value)
        tells_of_life = has_day or ((is_note or is_source) and private_fields.LIFE_WORDS(value))
        if tells_of_life or (tag == "640" and field.indicators[0] not in "13"):  # birth, activity
            return OF_THE_LIVING, value
        return PUBLISHED, value

    def _find_by_place(self, tag: str, code: str) -> Fate:
        """Gives the fate that the built-in lists have for a subfield, whatever it holds."""
        rule = self._lists.rule_of(tag)
        if is_among(self._lists.private, tag, code) or (not rule and private_fields.is_local(tag)):
            return PRIVATE
        if not rule or not rule.fate(code):
            return UNKNOWN
        return OF_THE_LIVING if is_among(self._personal, tag, code) else PUBLISHED

    def _find_plain_codes(self, tag: str) -> frozenset[str]:
        return frozenset(
            code
            for code in ("", *digits, *ascii_letters)
            if self._by_place(tag, code) == PUBLISHED
            and self._named(tag, code) != BY_SETTING
            and not is_among(self._texts, tag, code)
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


def _whom_about(record: Record) -> _About:
    """Judges by all dates in a record. With no sign of death or of great age, a person lives."""
    if record.is_bibliographic:
        return _About.OTHER
    is_marc21 = record.dialect == "marc21"
    lists = FORMATS[record.dialect]
    block = (field for field in record.fields if field.tag[0] == lists.heading_block)
    heading = next((field for field in block if lists.knows(field.tag)), Field(""))  # no local one
    is_name = heading.tag[1:] == "00" and not (is_marc21 and heading.indicators[0] == "3")
    if heading.tag in _NAME_TITLES or (is_name and heading.first("t")):
        texts = heading.values("d" if is_marc21 else "f")
        texts += re.findall(r"\(([^;)]*)", heading.first("a"))
        is_recent = any(life.born and _may_be_alive([life]) for life in map(_written_life, texts))
        return _About.WORK_OF_LIVING if is_recent else _About.OTHER
    if not is_name:
        return _About.OTHER
    lives = _marc21_lives(record) if is_marc21 else _unimarc_lives(record)
    return _About.LIVING if _may_be_alive(list(lives)) else _About.DEAD


def _may_be_alive(lives: list[Life]) -> bool:
    """Tells that no date is a death, and that not all put the birth over 110 years ago."""
    if any(life.died and not dates.is_future(life.died) for life in lives):  # 9999 stands for none
        return False
    years = [latest_year(life.born) for life in lives if life.born]
    if not years:
        active = (life.active_from or life.active_until for life in lives)
        years = [latest_year(edtf) for edtf in active if edtf]
    return not years or max(years) >= date.today().year - _OLDEST


@lru_cache(maxsize=1 << 14)
def _written_life(text: str) -> Life:
    """Reads the dates of a name. Of unclear ones, the last year is still one of the life."""
    return dates.read_life(plain(text)) or Life(active_from=max(YEAR.findall(text), default=""))


def _unimarc_lives(record: Record) -> Iterator[Life]:
    for field in record.fields:
        if field.tag == "200":
            yield _written_life(field.first("f"))
        elif field.tag in ("103", "104"):
            born, died, *active = map(field.first, "abcd")
            if len(born) > 15:  # BnF packs both dates into $a
                born, died = born[:10], born[10:]
            yield Life(*(read_coded(text) or "" for text in (born, died, *active)))
        elif field.tag == "640":
            day = read_coded(field.first("f")) or ""
            if field.indicators[0] == "2":
                has_place = any(_is_name(field.first(code)) for code in "abcd")
                yield Life(died=day or (_UNKNOWN_DEATH if has_place else ""))
            else:
                yield Life(born=day) if field.indicators[0] == "1" else Life(active_from=day)


def _is_name(text: str) -> bool:
    """Tells a place from the blanks or dots that a form puts where there is none."""
    return any(map(str.isalpha, text))


def _marc21_lives(record: Record) -> Iterator[Life]:
    for field in record.fields:
        if field.tag == "100":
            yield _written_life(field.first("d"))
        elif field.tag == "046":
            yield Life(*(read_iso(plain(field.first(c)), is_edtf=True) or "" for c in "fgst"))
        elif field.tag == "548" and not LIFE_DATES.isdisjoint(field.values("4")):
            yield _written_life(field.first("a"))
        elif (field.tag == "370" and _is_name(field.first("b"))) or "orts" in field.values("4"):
            yield Life(died=_UNKNOWN_DEATH)  # it has a place


@lru_cache(maxsize=1 << 14)
def _without_day(text: str) -> str:
    """Cuts the dates of a name that may be a living person's: "1958 May 21-" gives "1958-"."""
    life = _written_life(text)
    years: list[str] = YEAR.findall(text)
    if not years or not _may_be_alive([life]) or not _may_be_alive([Life(born=min(years))]):
        return text
    text = _FULL_DATE.sub(lambda day: YEAR.findall(day[0])[0], text)
    if re.match("[0-9]{4}-[0-9]", _written_life(text).born):  # the month follows the year
        return years[0] + (re.findall("[–—]", text) or "-")[-1]
    return text


def _coded_year(text: str, *, keeps_length: bool) -> str | None:
    """Takes the month and day out of a coded date; None if it is no date, and so cannot be cut."""
    first = text[:10] if keeps_length and len(text) > 15 else text
    if read_coded(first) is None and read_iso(plain(first), is_edtf=True) is None:
        return None
    return _CODED_DAY.sub(lambda day: day[1].ljust(len(day[0]) * keeps_length), text)

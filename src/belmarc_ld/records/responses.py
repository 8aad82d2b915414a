"""Reads what OAI-PMH and SRU say around the records: each one's header, and each page's place.

A provider gives a long list in pages. A harvest that stopped half way leaves well-formed files,
so only the pages' own tokens and positions show that records are missing.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from html import unescape
from typing import NamedTuple

from belmarc_ld.records.findings import RawFinding

PREFIX = rb"(?:[\w.-]{1,64}:)?"
DELETED = rb"header\s[^<>]*status\s*=\s*[\"']deleted[\"']"
is_deleted = re.compile(rb"\s*<%b%b" % (PREFIX, DELETED)).match
ROOTS = (b"OAI-PMH", b"searchRetrieveResponse")
# The elements outside the records that say where a page stands in its list.
ELEMENTS = (
    rb"request|resumptionToken|error|ListRecords"
    rb"|numberOfRecords|recordPosition|nextRecordPosition|diagnostic"
)
_HEADER = re.compile(rb"\s*<%bheader(?:\s[^<>]*)?>(.*?)</%bheader\s*>" % (PREFIX, PREFIX), re.S)
_DIAGNOSTIC_END = re.compile(rb"</%bdiagnostic\s*>" % PREFIX)
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*(["'])(.*?)\2""", re.S)
_CDATA = re.compile(rb"\s*<!\[CDATA\[(.*?)]]>", re.S)
_DAY = len("2024-01-31")
_LONGEST_QUOTE = 300

_Key = tuple[object, ...]


class Envelope(NamedTuple):
    """Holds what an OAI-PMH provider said about a record."""

    identifier: str
    datestamp: str  # "2024-01-31" or "2024-01-31T10:30:00Z"; empty if there is no valid one
    deleted: bool = False
    bare: bool = False  # it is deleted, and no record came with it

    @property
    def is_day(self) -> bool:
        """Tells whether the datestamp gives only a day, and so may mean any time in it."""
        return len(self.datestamp) == _DAY

    @property
    def id_guesses(self) -> tuple[str, ...]:
        """Lists the 001s that the identifier may stand for, the likeliest first.

        They are only guesses: OAI-PMH ties an identifier to nothing in its record.
        """
        # In oai:repository:local, the local part may have colons.
        is_standard = self.identifier.startswith("oai:") and self.identifier.count(":") > 1
        last = re.split("[:/]", self.identifier)[-1]
        local = self.identifier.split(":", 2)[-1] if is_standard else last
        aleph = re.sub(r"^[A-Z]{3}[0-9]{2}-(?=[0-9]{9}$)", "", last)  # library and system number
        return tuple(filter(None, dict.fromkeys((local, last, aleph))))


def unwrap(data: bytes) -> tuple[Envelope | None, bytes]:
    """Takes the header off the front of a record's XML, if it has one."""
    header = _HEADER.match(data)
    if header is None:
        return None, data
    rest = data[header.end() :]
    deleted = bool(is_deleted(data))
    identifier = "".join(filter(str.isprintable, _text_of(b"identifier", header[1])))
    bare = deleted and bool(identifier) and not rest.strip()
    return Envelope(identifier, _in_utc(_text_of(b"datestamp", header[1])), deleted, bare), rest


def _text_of(name: bytes, markup: bytes) -> str:
    """The text of the first element with this name, or ""."""
    start = re.search(rb"<%b%b(?:\s[^<>]*)?>" % (PREFIX, name), markup)
    return _text(markup[start.end() :]) if start else ""


def _text(content: bytes) -> str:
    """The text with which an element's content begins."""
    literal = _CDATA.match(content)
    text = (literal[1] if literal else content.partition(b"<")[0]).decode(errors="replace")
    return (text if literal else unescape(text)).strip()


def _in_utc(datestamp: str) -> str:
    try:
        moment = datetime.fromisoformat(datestamp)
        if len(datestamp) <= _DAY:
            return moment.date().isoformat()
        if moment.tzinfo:
            moment = moment.astimezone(UTC)
    except (ValueError, OverflowError):
        return ""
    return moment.replace(tzinfo=None).isoformat(timespec="seconds") + "Z"


@dataclass(slots=True, eq=False)
class ResponsePage:
    """Holds what one response says about its place in a list."""

    sru: bool
    file: str = ""
    count: int = 0  # of its records
    first_record: int = 0  # a hash, which tells a page that was saved twice
    start: int | None = None  # how many records of the list come before it
    total: int | None = None
    opens_list: bool = False  # it answers a request that had no token
    asked_with: str = ""  # the token of the request
    goes_on: str | None = None  # the token or position of the next page; "" at the list's end
    empty: bool = False  # the provider says that there is nothing to give
    errors: list[RawFinding] = field(default_factory=list)  # in the provider's own words

    def note(self, name: str, start_tag: str, content: bytes) -> None:
        """Takes in one element. Its `content` may run on beyond its end tag."""
        attributes = {key: unescape(value) for key, _, value in _ATTRIBUTE.findall(start_tag)}
        text = " ".join(_text(content).split())
        match name:
            case "request":
                self.asked_with = " ".join(attributes.get("resumptionToken", "").split())
                self.opens_list = "metadataPrefix" in attributes and not self.asked_with
            case "resumptionToken":
                self.goes_on, self.start = text, _number(attributes.get("cursor", ""))
                self.total = _number(attributes.get("completeListSize", ""))
            case "error" if attributes.get("code") != "noRecordsMatch":
                self._add_error(attributes.get("code", ""), text)
            case "error" | "ListRecords":
                self.empty = True  # until a record is counted
            case "numberOfRecords":
                self.total = _number(text)
                self.empty = self.total == 0
            case "recordPosition" if self.start is None:
                self.start = max((_number(text) or 1) - 1, 0)
            case "nextRecordPosition":
                self.goes_on = text if _number(text) else ""
            case "diagnostic":
                content = _DIAGNOSTIC_END.split(content)[0]
                words = filter(None, (_text_of(b"message", content), _text_of(b"details", content)))
                self._add_error(_text_of(b"uri", content), ": ".join(words))

    def add_record(self, data: bytes) -> None:
        """Counts a record of this page."""
        if not self.count:
            self.first_record = hash(data)
        self.count += 1

    def _add_error(self, code: str, text: str) -> None:
        details = {"error": _quote(code), "text": _quote(text)}
        self.errors.append(RawFinding("provider-error", details))


def check_lists(pages: list[ResponsePage]) -> Iterator[RawFinding]:
    """Yields a finding for each page whose next or previous page is not in the input."""
    distinct = {
        (page.sru, page.asked_with, page.goes_on, page.start, page.first_record): page
        for page in pages
        if not page.errors or page.count
    }.values()
    yield from _check_oai([page for page in distinct if not page.sru])
    yield from _check_sru([page for page in distinct if page.sru and page.count])


def _check_oai(pages: list[ResponsePage]) -> Iterator[RawFinding]:
    """Each page continues at most one other, since a provider may give one token throughout."""
    waiting: defaultdict[_Key, deque[ResponsePage]] = defaultdict(deque)
    for page in sorted(pages, key=lambda page: not page.goes_on):  # a last page is tried last
        for key in _continues(page):
            waiting[key].append(page)
    continuing: set[ResponsePage] = set()
    for page in pages:
        if not page.goes_on:
            continue
        wanted: list[_Key] = [("token", page.goes_on)]
        if page.start is not None:
            wanted += [("begins", page.start + page.count), ("ends", page.start)]
        candidates = (other for key in (*wanted, ("any",)) for other in waiting[key])
        if following := next((other for other in candidates if other is not page), None):
            continuing.add(following)
            for key in _continues(following):
                waiting[key].remove(following)
        else:
            yield _unfinished(page, page.goes_on)
    for page in pages:
        if page not in continuing and (page.asked_with or (page.start and not page.opens_list)):
            yield RawFinding("list-start-missing", {}, file=page.file)


def _continues(page: ResponsePage) -> list[_Key]:
    """The marks by which the page before this one can know it, the surest that it has."""
    if page.asked_with:
        return [("token", page.asked_with)]
    if page.opens_list or page.goes_on is None or page.start == 0:
        return []
    if page.start is None:
        return [("any",)]
    # Some providers give the cursor after a page's records, and not before them.
    return [("begins", page.start), ("ends", page.start - page.count)]


def _check_sru(pages: list[ResponsePage]) -> Iterator[RawFinding]:
    """The pages of a search cover its positions from the first to the last, and may overlap."""
    spans = {page: _span(page) for page in pages}
    ends = {end for span in spans.values() for end in (span[0], span[-1])}

    def covered(position: int) -> bool:
        return position in ends or any(position in span for span in spans.values())

    # With no positions at all, only the number of records can show a gap.
    unplaced = sum(page.count for page in pages if page.start is None)
    for page, span in spans.items():
        more = span.stop < page.total if page.total is not None else bool(page.goes_on)
        if page.start is None and page.total is not None and unplaced >= page.total:
            continue
        if more and not covered(span.stop):
            yield _unfinished(page, str(span.stop + 1))
        if span.start and not covered(span.start - 1):
            yield RawFinding("list-start-missing", {}, file=page.file)


def _span(page: ResponsePage) -> range:
    start = page.start
    if start is None:
        start = max(int(page.goes_on) - 1 - page.count, 0) if page.goes_on else 0
    return range(start, start + page.count)


def _unfinished(page: ResponsePage, place: str) -> RawFinding:
    return RawFinding("list-unfinished", {"next": _quote(place)}, file=page.file)


def _number(text: str) -> int | None:
    return int(text) if re.fullmatch(r"\s*[0-9]{1,15}\s*", text) else None


def _quote(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())[:_LONGEST_QUOTE]))

"""Tells whether the OAI-PMH and SRU responses in the input make up whole lists.

A provider gives a long list in pages. A harvest that stopped half way leaves well-formed files,
so only the pages' own tokens and positions show that records are missing.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape

from belmarc_ld.records.findings import RawFinding

ROOTS = (b"OAI-PMH", b"searchRetrieveResponse")
# The elements outside the records that say where a page stands in its list.
ELEMENTS = (
    rb"request|resumptionToken|error|ListRecords"
    rb"|numberOfRecords|recordPosition|nextRecordPosition|diagnostic"
)
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*(["'])(.*?)\2""", re.S)
_DIAGNOSTIC = re.compile(r"<(?:[\w.-]+:)?(uri|message|details)\b[^<>]*>([^<]*)")
_LONGEST_QUOTE = 300

_Key = tuple[object, ...]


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

    def note(self, name: str, markup: str, text: str) -> None:
        """Takes in one element. `markup` is its attributes, or all that a diagnostic holds."""
        attributes = {key: unescape(value) for key, _, value in _ATTRIBUTE.findall(markup)}
        text = " ".join(unescape(text).split())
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
                parts = {key: unescape(value).strip() for key, value in _DIAGNOSTIC.findall(markup)}
                words = filter(None, (parts.get("message"), parts.get("details")))
                self._add_error(parts.get("uri", ""), ": ".join(words))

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
    starts = {span.start for span in spans.values()}
    stops = {span.stop for span in spans.values()}

    def covered(position: int) -> bool:
        return any(position in span for span in spans.values())

    # With no positions at all, only the number of records can show a gap.
    unplaced = sum(page.count for page in pages if page.start is None)
    for page, span in spans.items():
        more = span.stop < page.total if page.total is not None else bool(page.goes_on)
        if page.start is None and page.total is not None and unplaced >= page.total:
            continue
        if more and span.stop not in starts and not covered(span.stop):
            yield _unfinished(page, str(span.stop + 1))
        if span.start and span.start not in stops and not covered(span.start - 1):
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

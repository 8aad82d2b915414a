"""Fetches a list of records from an OAI-PMH provider, page by page.

It looks only at what surrounds the records, and keeps each page's bytes. Clients that parse a
whole page either fail on one ill-formed record, or repair it in silence.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from html import unescape
from typing import NamedTuple

from belmarc_ld.errors import BelmarcError
from belmarc_ld.links.outside.endpoints import first_line
from belmarc_ld.links.outside.http_client import HttpClient, redact

_PREFIX = rb"(?:[\w.-]+:)?"
_ROOT = re.compile(rb"<%bOAI-PMH[\s>]" % _PREFIX)
_END = re.compile(rb"</%bOAI-PMH\s*>" % _PREFIX)
_LIST = re.compile(rb"<%bListRecords[\s>/]" % _PREFIX)
_HEADER = re.compile(rb"<%bheader[\s>]" % _PREFIX)
_AFTER_RECORDS = re.compile(rb".*</%brecord\s*>" % _PREFIX, re.S)
_CODE = re.compile(r"""code\s*=\s*["']([^"']*)""")
_OWN_ADDRESS = re.compile(rb"(<%brequest(?:\s[^<>]*)?>)[^<]*" % _PREFIX)


class HarvestError(BelmarcError):
    """A provider did not give its whole list, so nothing was published."""

    exit_code = 1


class Repository(NamedTuple):
    """Holds what a provider says of itself."""

    now: datetime | None  # by its own clock
    has_seconds: bool  # its granularity; every provider takes days
    deleted_record: str  # "no", "transient" or "persistent"


class ListPage(NamedTuple):
    """Holds one answer to ListRecords."""

    body: bytes
    response_date: datetime | None
    records: int
    list_size: int | None  # the provider's estimate of the whole list
    is_no_match: bool = False  # the answer is noRecordsMatch


class OaiClient:
    """Asks one provider."""

    def __init__(self, url: str, http: HttpClient) -> None:
        self._url, self._http = url, http
        self._urls: tuple[str, ...] = ()  # of the last answer, with its redirects

    def identify(self) -> Repository:
        """Asks for the provider's clock, granularity and memory of deletions."""
        body = self._ask({"verb": "Identify"})
        if errors := _errors(body):
            raise self._refusal(errors)
        granularity, deleted_record = _text(body, "granularity"), _text(body, "deletedRecord")
        return Repository(_response_date(body), "hh" in granularity, deleted_record)

    def list_records(self, arguments: dict[str, str]) -> Iterator[ListPage]:
        """Yields every page of a list, and fails if it cannot reach the end."""
        tokens = set()
        while True:
            body = self._ask({"verb": "ListRecords", **arguments})
            if not _LIST.search(body):
                errors = _errors(body)
                if {code for code, _ in errors} != {"noRecordsMatch"}:
                    raise self._refusal(errors)
                yield ListPage(body, _response_date(body), 0, None, is_no_match=True)
                return
            records = _AFTER_RECORDS.match(body)
            tail = body[records.end() :] if records else body
            attributes, token = next(_elements(tail, "resumptionToken"), ("", ""))
            size = re.search(r"""completeListSize\s*=\s*["']([0-9]{1,12})""", attributes)
            count = len(_HEADER.findall(body))
            yield ListPage(body, _response_date(body), count, int(size[1]) if size else None)
            if not token:
                return
            if token in tokens:
                raise self._failure("gave a resumption token twice, so its list would never end")
            tokens.add(token)
            arguments = {"resumptionToken": token}

    def _ask(self, arguments: dict[str, str]) -> bytes:
        answer = self._http.get(self._url, arguments)
        self._urls = answer.urls
        # Pages are saved, and the provider's address in them may hold a key.
        body = _OWN_ADDRESS.sub(rb"\1", answer.body, count=1)
        if not _ROOT.search(body):
            raise self._failure("does not answer in OAI-PMH. Koha's address ends in /oai.pl")
        if not _END.search(body):
            raise self._failure("gave an answer that breaks off")
        return body

    def _refusal(self, errors: list[tuple[str, str]]) -> HarvestError:
        quotes = (f"{code}: “{text}”".encode() for code, text in errors)
        said = "; ".join(first_line(quote, *self._urls) for quote in quotes)
        if any(code == "cannotDisseminateFormat" for code, _ in errors):
            with suppress(BelmarcError):
                formats = _elements(self._ask({"verb": "ListMetadataFormats"}), "metadataPrefix")
                said += f". For --metadata-prefix it offers {', '.join(t for _, t in formats)}"
        return self._failure(f"answered {said}" if errors else "answered with no list and no error")

    def _failure(self, problem: str) -> HarvestError:
        return HarvestError(f"{redact(self._url)} {problem}. Nothing was published")


def _elements(body: bytes, name: str) -> Iterator[tuple[str, str]]:
    """Yields the attributes and the text of each element of a name."""
    text = rb"\s*(?:<!\[CDATA\[(.*?)]]>|([^<]*))"
    pattern = rb"<%b%b(\s[^<>]*?)?(?:/>|>%b)" % (_PREFIX, name.encode(), text)
    for found in re.finditer(pattern, body, re.S):
        attributes, literal, escaped = (part.decode(errors="replace") for part in found.groups(b""))
        yield attributes, (literal or unescape(escaped)).strip()


def _text(body: bytes, name: str) -> str:
    return next(_elements(body, name), ("", ""))[1]


def _errors(body: bytes) -> list[tuple[str, str]]:
    return [
        (code[1] if (code := _CODE.search(attributes)) else "an error", " ".join(text.split()))
        for attributes, text in _elements(body, "error")
    ]


def _response_date(body: bytes) -> datetime | None:
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(_text(body, "responseDate"))
        return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    return None

"""Publishes what an OAI-PMH provider has changed since the site last asked it.

It looks only at what surrounds the records, and keeps each page's bytes. Clients that parse a
whole page either fail on one ill-formed record, or repair it in silence.
"""

import json
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from html import unescape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from belmarc_ld.errors import BelmarcError, InputError, ReleaseRefusedError, SettingsError
from belmarc_ld.links.outside.http_client import HttpClient, user_agent
from belmarc_ld.links.outside.urls import first_line, is_http_url, redact
from belmarc_ld.mapping.reading import split_input
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.publish.apply import Observers, Outcome
from belmarc_ld.publish.build import building, harvests_of, publish_input
from belmarc_ld.publish.opening import drafting
from belmarc_ld.publish.run import Run
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.progress import Progress
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.settings import Settings

_PREFIX = rb"(?:[\w.-]+:)?"
_ROOT = re.compile(rb"<%bOAI-PMH[\s>]" % _PREFIX)
_END = re.compile(rb"</%bOAI-PMH\s*>" % _PREFIX)
_LIST = re.compile(rb"<%bListRecords[\s>/]" % _PREFIX)
_HEADER = re.compile(rb"<%bheader[\s>]" % _PREFIX)
_AFTER_RECORDS = re.compile(rb".*</%brecord\s*>" % _PREFIX, re.S)
_CODE = re.compile(r"""code\s*=\s*["']([^"']*)""")
_OWN_ADDRESS = re.compile(rb"(<%brequest(?:\s[^<>]*)?>)[^<]*" % _PREFIX)

_LARGEST_PAGE = 1 << 29  # bytes
_RETRIES = 5
_LONGEST_WAIT = 3600  # seconds
# The client has followed the tokens to their end, and has not kept the pages without records.
_ANSWERED_BY_THE_CLIENT = ("list-unfinished", "list-start-missing")

logger = logging.getLogger(__name__)


class HarvestError(BelmarcError):
    """A provider did not give its whole list, so nothing was published."""

    exit_code = 1


class HarvestSource(NamedTuple):
    """Names a list of records at a provider."""

    url: str
    set: str
    metadata_prefix: str

    @property
    def key(self) -> str:
        """Identifies the list in a site, without the password or key that its URL may hold."""
        address = re.sub(r"(?<=//)[^/?#]*@", "", self.url, count=1)
        return sha256(json.dumps([address, self.set, self.metadata_prefix]).encode()).hexdigest()


def harvest(
    source: HarvestSource,
    settings: Settings,
    observers: Observers,
    *,
    full: bool,
    force: bool,
    as_draft: bool,
    clear: Iterable[str],
    timeout: float,
) -> Outcome:
    """Fetches every page, and only then builds. The time moves on only with a success."""
    if not is_http_url(source.url):
        shown = redact(source.url)
        raise SettingsError(f"a provider's address is an http or https URL, not {shown!r}")
    if re.search(r"(^|&)verb=", urlsplit(source.url).query):
        raise SettingsError("give the provider's base URL, without ?verb= and what follows it")
    with drafting(settings.site, recover=force) as draft:
        last = draft.last
        update = bool(last) and not full
        library = settings.source
        library = (last and Naming.of(last).library_named(library)) or library
        key = f"@{library} {source.key}" if library else source.key
        if full and last and not force and harvests_of(last["harvests"], library) - {key}:
            raise ReleaseRefusedError(
                "the site also harvests another address or set, and --full would deprecate the "
                "records that came from there; if this is meant, add --force"
            )
        with building(
            draft, settings, observers, update=update, force=force, clear=clear
        ) as change:
            run, times = change.run, change.manifest["harvests"]
            since, folder = times.get(key, ""), draft.site.scratch_folder()
            provider = _Provider(source, user_agent(run.settings.contact, run.base), timeout)
            began, doubt = provider.download(since, folder, run.progress)
            if doubt and not force:
                if full and last:
                    raise ReleaseRefusedError(
                        f"the input may be incomplete: {doubt}. The current release is untouched; "
                        "if this is meant, add --force"
                    )
                logger.warning(
                    "Records may be missing: %s. The next harvest asks for the same changes again; "
                    "if the list is whole, add --force.",
                    doubt,
                )
                began = None
            times[key] = began.isoformat() if began else since
            _read_pages(run, sorted(folder.iterdir()))
            return publish_input(change, update=update, force=force, as_draft=as_draft)


def _read_pages(run: Run, pages: list[Path]) -> None:
    """Loads the pages under their own names, since their folder is gone after the build."""

    def items() -> Iterator[RawRecord | RawFinding]:
        settings = run.settings
        for item in split_input(pages, encoding=settings.encoding, dialect=settings.dialect):
            if isinstance(item, RawRecord) or item.code not in _ANSWERED_BY_THE_CLIENT:
                yield item._replace(file=item.file.rpartition("/")[2])

    try:
        run.read_items(items())
    except InputError as error:
        problem = str(error).replace(f"{pages[0].parent}/", "") if pages else str(error)
        problem = problem.replace("name the container with --from", "check --metadata-prefix")
        raise InputError(f"the provider's {problem}") from None


class _Provider:
    """Asks one provider for one list of records."""

    def __init__(self, source: HarvestSource, agent: str, timeout: float) -> None:
        self._source = source
        self._urls: tuple[str, ...] = ()  # of the last answer, with its redirects
        self._http = HttpClient(
            agent,
            timeout=timeout,
            retries=_RETRIES,
            longest_wait=_LONGEST_WAIT,
            max_bytes=_LARGEST_PAGE,
            on_wait=lambda seconds, why: logger.warning("Waiting %.0f s: %s", seconds, why),
        )

    def download(self, since: str, folder: Path, progress: Progress) -> tuple[datetime | None, str]:
        """Saves the pages that have records.

        Returns the provider's time at the first page, and any reason to doubt that the list is
        whole. A doubt is no error: a list's size is an estimate, and some providers end with an
        empty page.
        """
        progress.stage("Harvesting")
        identity = self._ask({"verb": "Identify"})
        if errors := _errors(identity):
            raise self._refusal(errors)
        start = _from_argument(since, identity)
        if start and _text(identity, "deletedRecord") == "no":
            logger.warning("The provider tells of no deletions. To find them, run harvest --full.")
        logger.info("Harvesting %s from %s", redact(self._source.url), start or "the beginning")
        began, received, size, doubt = None, 0, None, ""
        for number, (page, announced) in enumerate(self._pages(start), 1):
            if number == 1:
                began = _response_date(page) or _response_date(identity)
                progress.stage("Harvesting", announced)
            is_list = _LIST.search(page)
            records = len(_HEADER.findall(page)) if is_list else 0
            if records:
                (folder / f"page-{number:07d}.xml").write_bytes(page)
            progress.advance(records)
            received, size = received + records, announced or size
            if not is_list and number > 1 and size is None:
                doubt = "the provider answered noRecordsMatch to its own resumption token"
        if size and received < size:
            doubt = f"the provider announced {size} records and gave {received}"
        return began, doubt

    def _pages(self, start: str) -> Iterator[tuple[bytes, int | None]]:
        """Yields each page with its estimate of the list's size, and fails short of the end."""
        source, tokens = self._source, set()
        arguments = {"metadataPrefix": source.metadata_prefix, "set": source.set, "from": start}
        arguments = {name: value for name, value in arguments.items() if value}
        while _LIST.search(page := self._ask({"verb": "ListRecords", **arguments})):
            records = _AFTER_RECORDS.match(page)
            tail = page[records.end() :] if records else page
            attributes, token = next(_elements(tail, "resumptionToken"), ("", ""))
            size = re.search(r"""completeListSize\s*=\s*["']([0-9]{1,12})""", attributes)
            yield page, int(size[1]) if size else None
            if not token:
                return
            if token in tokens:
                raise self._failure("gave a resumption token twice, so its list would never end")
            tokens.add(token)
            arguments = {"resumptionToken": token}
        errors = _errors(page)
        if {code for code, _ in errors} != {"noRecordsMatch"}:
            raise self._refusal(errors)
        yield page, None

    def _ask(self, arguments: dict[str, str]) -> bytes:
        answer = self._http.get(self._source.url, arguments)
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
        return HarvestError(f"{redact(self._source.url)} {problem}. Nothing was published")


def _from_argument(since: str, identity: bytes) -> str:
    """Overlaps the last harvest by one unit of the provider's granularity."""
    if not since:
        return ""
    moment, now = datetime.fromisoformat(since), _response_date(identity)
    if now and now < moment:
        logger.warning("The provider's clock has gone back, so everything is harvested again.")
        return ""
    if "hh" in _text(identity, "granularity"):  # every provider takes days
        return (moment - timedelta(seconds=1)).strftime("%Y-%m-%dT%H:%M:%SZ")
    return (moment - timedelta(days=1)).strftime("%Y-%m-%d")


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

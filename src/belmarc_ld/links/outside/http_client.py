"""Calls other people's servers politely: it says who we are, and waits when it is asked to.

A URL may hold a password or a key, so no message or log line shows one without `redact`.
"""

import gzip
import io
import logging
import math
import time
import urllib.request
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast
from urllib.parse import quote, unquote_to_bytes, urlsplit

import requests
import urllib3
from requests.auth import AuthBase, HTTPBasicAuth
from urllib3.exceptions import InvalidHeader

from belmarc_ld.errors import BelmarcError
from belmarc_ld.links.outside.urls import first_line, origin, redact

if TYPE_CHECKING:
    from SPARQLWrapper import SPARQLWrapper


_SLOW_DOWN = (429, 503)
_TRANSIENT = (0, 502, 504)
_MOST_REDIRECTS = 5


class HttpResponse(NamedTuple):
    """Holds a whole answer, with its body decompressed."""

    status: int
    headers: Mapping[str, str]
    body: bytes
    urls: tuple[str, ...] = ()  # the one that was given, and those to which it redirected


class HttpError(BelmarcError):
    """A server gave no whole, successful answer. `status` is 0 if it gave none at all."""

    exit_code = 1

    def __init__(
        self, url: str, problem: str, status: int = 0, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(redact(url), problem)
        self.url, self.problem = redact(url), problem
        self.status, self.headers = status, headers or {}

    def __str__(self) -> str:
        return f"{self.url} {self.problem}"


class ResponseTooLargeError(HttpError):
    """An answer is longer than the client's `max_bytes`."""


class Pauses(Protocol):
    """Remembers, by `origin`, the time before which a server does not want to be called."""

    def get(self, origin: str, default: float, /) -> float: ...

    def __setitem__(self, origin: str, until: float, /) -> None: ...


class HttpClient:
    """Sends requests, and repeats them a bounded number of times.

    429 and 503 are repeated after their Retry-After. Without that header the wait is a second,
    doubled each time, and so it is after a 502, a 504 or a broken connection if `retry_failures`
    is set. A server that asks for more than `longest_wait` is not called again until that time is
    up. `timeout` is the longest silence, in seconds.
    """

    def __init__(
        self,
        agent: str,
        *,
        timeout: float | tuple[float, float] = 60,
        retries: int = 4,
        longest_wait: float = 300,
        max_bytes: float = math.inf,
        follow_redirects: bool = True,
        retry_failures: bool = True,
        on_wait: Callable[[float, str], None] = lambda seconds, reason: None,
        pauses: Pauses | None = None,
    ) -> None:
        self.auth: AuthBase | None = None  # in place of the URL's own login
        self._timeout, self._max_bytes = timeout, max_bytes
        self._longest_wait, self._on_wait = longest_wait, on_wait
        self._follow_redirects = follow_redirects
        self._pauses: Pauses = dict[str, float]() if pauses is None else pauses
        self._retry = urllib3.Retry(
            retries,
            allowed_methods=None,
            status_forcelist=_SLOW_DOWN + (_TRANSIENT if retry_failures else ()),
            backoff_factor=1,
            backoff_max=longest_wait,
            retry_after_max=10**9,
        )
        self._session = requests.Session()
        self._session.headers.update({"User-Agent": agent, "Accept-Encoding": "gzip"})
        self._session.max_redirects = _MOST_REDIRECTS

    def close(self) -> None:
        """Closes the connections that are kept open."""
        self._session.close()

    def get(self, url: str, params: Mapping[str, str] | None = None) -> HttpResponse:
        """Fetches a URL, with `params` added to its own query."""
        return self.send("GET", url, params=params)

    def query(self, wrapper: "SPARQLWrapper") -> HttpResponse:
        """Runs SPARQLWrapper's query, with this client as the opener that urllib gives it."""
        send, url = self.send, wrapper.endpoint

        class Opener(urllib.request.OpenerDirector):
            def open(self, request: Any, data: Any = None, timeout: Any = None) -> HttpResponse:
                params = request.full_url[len(url) + 1 :]  # it would add a second question mark
                headers = {name.title(): value for name, value in request.header_items()}
                del headers["User-Agent"]
                method = request.get_method()
                return send(method, url, params=params, data=request.data, headers=headers)

        urllib.request.install_opener(Opener())
        try:
            return cast(HttpResponse, wrapper.query().response)
        finally:
            urllib.request.install_opener(None)

    def send(self, method: str, url: str, **request: Any) -> HttpResponse:
        """Returns a successful answer, or raises HttpError. The keywords are those of requests.

        `Retry` decides, but is not mounted on the session: there it would not repeat an answer
        that breaks off, and would sleep through any pause unseen.
        """
        server, retry = origin(url), self._retry
        wait = self._pauses.get(server, 0.0) - time.time()
        if wait > self._longest_wait:
            raise HttpError(url, f"asked not to be called for another {math.ceil(wait)} s", 429)
        reason = f"{redact(url)} asked for a pause"
        while True:
            if wait > 0:
                self._on_wait(wait, reason)
                time.sleep(wait)
            try:
                return self._exchange(method, url, request)
            except ResponseTooLargeError:
                raise
            except HttpError as failure:
                error = failure
            is_repeated = retry.total and retry.is_retry(method, error.status)
            if retry.total:
                retry = retry.increment(method)
            wait = min(max(1, retry.get_backoff_time()), self._longest_wait)
            if error.status in _SLOW_DOWN:
                with suppress(KeyError, InvalidHeader):
                    wait = retry.parse_retry_after(error.headers["Retry-After"])
                    error.problem += f" (it asks for a pause of {math.ceil(wait)} s)"
                self._pauses[server] = time.time() + wait
            if not is_repeated or wait > self._longest_wait:
                raise error
            reason = str(error)

    def _exchange(self, method: str, url: str, request: dict[str, Any]) -> HttpResponse:
        try:
            with (
                _urllib3_silenced(),
                self._session.request(
                    method,
                    url,
                    auth=self.auth or _login(url),
                    timeout=self._timeout,
                    allow_redirects=self._follow_redirects,
                    hooks={"response": self._before_redirect},
                    stream=True,
                    **request,
                ) as answer,
            ):
                body = self._read(answer.raw, url)
            # urllib3 would take a gzip stream that breaks off for a whole one.
            if answer.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"):
                body = self._read(gzip.GzipFile(fileobj=io.BytesIO(body)), url)
        except requests.TooManyRedirects:
            raise HttpError(url, f"redirected more than {_MOST_REDIRECTS} times", 302) from None
        except (OSError, ValueError, EOFError, zlib.error, urllib3.exceptions.HTTPError) as error:
            raise HttpError(url, _problem(error)) from None
        status = answer.status_code
        urls = (url, *(earlier.headers.get("Location", "") for earlier in answer.history))
        if 200 <= status < 300:
            return HttpResponse(status, answer.headers, body, urls)
        if answer.is_redirect:
            raise HttpError(url, f"answered {status}, a redirect, which is never followed", status)
        said = first_line(body, *urls) or first_line(answer.reason.encode(), *urls)
        raise HttpError(url, f"answered {status}: {said}", status, answer.headers)

    def _before_redirect(self, answer: requests.Response, **_: Any) -> None:
        """Keeps requests from reading a redirect's body without limit, and from dropping a form."""
        if answer.is_redirect:
            answer.close()
            if self._follow_redirects and answer.status_code != 303:
                answer.status_code = 307

    def _read(self, stream: io.BufferedIOBase | urllib3.HTTPResponse, url: str) -> bytes:
        content = bytearray()
        while chunk := stream.read(1 << 16):
            content += chunk
            if len(content) > self._max_bytes:
                raise ResponseTooLargeError(url, f"sent more than {self._max_bytes} bytes")
        return bytes(content)


@cache  # it reads our version from the disk
def user_agent(contact: str = "", base: str = "") -> str:
    """Names this program, its version and whom to write to, as Wikimedia's policy asks."""
    # A header is ASCII, and a bracket would end the comment.
    ways = [quote(way, " %/:?&=#+,@<>~") for way in (base, contact) if way]
    product = f"belmarc-ld/{metadata.version('belmarc-ld')}"
    return f"{product} ({'; '.join(ways)})" if ways else product


def _login(url: str) -> Callable[[requests.PreparedRequest], requests.PreparedRequest]:
    """Gives the URL's own login, or none. Else requests would prefer one from ~/.netrc."""
    parts = urlsplit(url)
    if parts.username is None:
        return lambda request: request
    return HTTPBasicAuth(unquote_to_bytes(parts.username), unquote_to_bytes(parts.password or ""))


def _problem(error: BaseException) -> str:
    """Says why a call failed, without the error's own text, which may quote any URL."""
    if isinstance(error, urllib3.exceptions.ProtocolError | EOFError | zlib.error):
        return "hung up before the end of its answer"
    while error.__context__ and not isinstance(error, TimeoutError):
        error = error.__context__
    if isinstance(error, TimeoutError):
        return "is not answering: it was silent for too long"
    return f"is not answering: {getattr(error, 'strerror', None) or type(error).__name__}"


@contextmanager
def _urllib3_silenced() -> Iterator[None]:
    """Holds back urllib3's log lines, which quote whole URLs, from a caller's own handlers."""
    logger = logging.getLogger("urllib3")
    was, logger.propagate = logger.propagate, False
    try:
        yield
    finally:
        logger.propagate = was

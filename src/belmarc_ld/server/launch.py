"""Serves the application with waitress in several processes, on a socket that is bound already.

The server is waitress. It takes in a whole request before a thread sees it, and sends answers
without one, so slow clients stall nobody. Granian and gunicorn give each of them a thread.
"""

import errno
import logging
import math
import multiprocessing
import os
import re
import resource
import signal
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask
from waitress import wasyncore
from waitress.buffers import ReadOnlyFileBasedBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server

from belmarc_ld.errors import ResourceError, SettingsError
from belmarc_ld.server.sparql import use_pool
from belmarc_ld.settings import Settings, core_count
from belmarc_ld.sparql.pool import Pool

_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_IS_DOCUMENT = re.compile(r"/doc/.*\.(?:ttl|nt|rdf|jsonld)$").search
_LONG_SECONDS = 0.02
_SILENT_SECONDS = 20
# A proxy's socket holds megabytes, so a slow download behind it seems to stand still for minutes.
_STALLED_ANSWER_SECONDS = 600
_FREE_THREADS = 16  # of each HTTP process, which no query, running or waiting, can ever hold
_POLL_SECONDS = 0.25
_LAST_ANSWERS_SECONDS = 3
_BACKLOG = 2048
_MOST_CONNECTIONS = 2000  # of each HTTP process
_FILES_PER_CONNECTION = 4  # its socket, its buffers on disk, and a share of the databases
_LARGEST_BODY = 16 << 20
_LOOPBACK = ("127.0.0.1", "::1")

_log = logging.getLogger(__name__)


class _EncodingParser(HTTPRequestParser):
    """Percent-encodes each address as a browser would have.

    curl and many scripts send `?query=лес*` as it was typed, and waitress alone answers "Bad URI".
    """

    def parse_header(self, header_plus: bytes) -> None:
        request_line, line_end, headers = header_plus.partition(b"\r\n")
        if not request_line.isascii():
            request_line = _NOT_ASCII.sub(lambda byte: b"%%%02X" % ord(byte[0]), request_line)
        super().parse_header(request_line + line_end + headers)


class Channel(HTTPChannel):
    """Reads a connection's requests, and sends their answers."""

    parser_class = _EncodingParser
    _is_sending = False
    _is_put_off = False

    def is_answering(self) -> bool:
        """Tells whether an answer is being made or sent."""
        return bool(self.requests or self.total_outbufs_len)

    def service(self) -> None:
        """Answers the next request, but not before the client has taken the last answer."""
        if self.total_outbufs_len:
            self._is_put_off = True
            self.server.pull_trigger()
        else:
            super().service()

    def send(self, data: bytes, do_close: bool = True) -> int:
        """Sends what the socket takes at once."""
        self._is_sending = True
        try:
            return super().send(data, do_close)
        finally:
            self._is_sending = False

    def writable(self) -> bool:
        """Tells the loop whether there is anything for it to send.

        While a request's thread sends, the loop would spin on the same bytes and keep the GIL from
        that thread. The thread wakes the loop if it leaves any.
        """
        if self._is_put_off and not self.total_outbufs_len:
            self._is_put_off = False
            self.server.add_task(self)  # type: ignore[arg-type]
        return not self._is_sending and super().writable()


class DocumentQueue:
    """Answers the requests for RDF documents in one thread, and passes on all others.

    A document takes under a millisecond, and threads that fight for the GIL nearly double that.
    While a large one is being written, the others are passed on too, so that they need not wait.
    """

    def __init__(self, pass_on: Callable[[Channel], None]) -> None:
        self._pass_on = pass_on
        self._waiting: SimpleQueue[Channel] = SimpleQueue()
        self._busy_since = math.inf
        threading.Thread(target=self._answer, daemon=True).start()

    def add(self, channel: Channel) -> None:
        """Takes a connection whose next request is to be answered."""
        path = getattr(channel.requests[0], "path", "") if channel.requests else ""
        if _IS_DOCUMENT(path) and time.monotonic() - self._busy_since < _LONG_SECONDS:
            self._waiting.put(channel)
        else:
            self._pass_on(channel)

    def _answer(self) -> None:
        while True:
            channel = self._waiting.get()
            self._busy_since = time.monotonic()
            try:
                channel.service()
            except Exception:
                _log.exception("A document could not be sent.")
            self._busy_since = math.inf


def drop_silent(channels: Iterable[Channel], now: float) -> None:
    """Closes the connections whose clients have long sent and taken nothing.

    waitress's own rule cuts a slow download short, and never closes one that has stopped.
    """
    for channel in list(channels):
        silence = now - channel.last_activity
        if channel.total_outbufs_len:
            if silence > _STALLED_ANSWER_SECONDS:
                channel.handle_close()
        elif not channel.requests and silence > _SILENT_SECONDS:
            channel.handle_close()


def listen(settings: Settings) -> socket.socket:
    """Opens a listening socket. With port 0, its `getsockname()` tells which port was free."""
    try:
        family, _, _, _, address = min(  # IPv4 first, where a name has both
            socket.getaddrinfo(
                settings.host or None,
                settings.port,
                type=socket.SOCK_STREAM,
                flags=socket.AI_PASSIVE,
            )
        )
        return socket.create_server(address, family=family, backlog=_BACKLOG)
    except (socket.gaierror, UnicodeError) as error:
        raise SettingsError(f"cannot listen on {settings.host}: no such host") from error
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            problem = f"port {settings.port} is already in use; choose another with --port"
        else:
            reason = os.strerror(error.errno or 0)
            problem = f"cannot listen on {settings.host} port {settings.port}: {reason}"
        raise SettingsError(problem) from error


def run(
    settings: Settings,
    listener: socket.socket,
    make_app: Callable[[], Flask],
    on_ready: Callable[[], None],
) -> None:
    """Serves until SIGINT or SIGTERM, and replaces any HTTP process that is killed.

    `make_app` is called once in this process, so that a failure is reported once and imports
    are shared, and then in each HTTP process, so that none inherits an open database.
    """
    parent, pool = os.getpid(), Pool(settings)
    signals: list[int] = []  # each forked process notes its own in its copy

    def serve() -> None:
        app = make_app()
        use_pool(app, pool)
        _serve(app, settings, listener, lambda: bool(signals) or os.getppid() != parent)

    def start() -> BaseProcess:
        process = multiprocessing.get_context("fork").Process(target=serve, daemon=True)
        process.start()
        return process

    with tempfile.TemporaryDirectory(prefix="belmarc-ld-metrics-") as counters:
        # prometheus_client reads this when it is imported, which making the app does.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = counters
        make_app()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, _: signals.append(number))
        processes = [start() for _ in range(settings.server_workers or core_count())]
        try:
            on_ready()
            while not signals:
                for place, process in enumerate(processes):
                    if process.exitcode == 1:  # it raised, and the next one would do the same
                        raise ResourceError("an HTTP process failed; its error is above")
                    if process.exitcode is not None and not signals:
                        _log.warning("An HTTP process ended with status %s.", process.exitcode)
                        processes[place] = start()
                time.sleep(_POLL_SECONDS)
        finally:
            listener.close()
            _stop(processes)


def _stop(processes: list[BaseProcess]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + _LAST_ANSWERS_SECONDS + 1
    for process in processes:
        process.join(deadline - time.monotonic())
        process.kill()
        process.join()


def _serve(
    app: Flask, settings: Settings, listener: socket.socket, must_stop: Callable[[], bool]
) -> None:
    """Runs waitress until it must stop, and then gives the answers under way a little time."""
    # Percent-encoding can triple a query, and it comes back as the Referer.
    longest_head = 6 * settings.sparql_max_query + (64 << 10)
    logging.getLogger("waitress.queue").disabled = True  # it warns of every burst
    sockets: dict[int, Any] = {}
    server: Any = create_server(
        partial(_answer, app),
        sockets,
        sockets=[listener],
        threads=settings.sparql_workers + settings.sparql_queue + _FREE_THREADS,
        backlog=_BACKLOG,
        connection_limit=_connection_limit(),
        cleanup_interval=5,
        channel_request_lookahead=1,  # so that a query hears that its client has gone
        outbuf_high_watermark=sys.maxsize,  # so that no thread waits for a client to read
        max_request_header_size=longest_head,
        max_request_body_size=max(_LARGEST_BODY, longest_head),
        clear_untrusted_proxy_headers=False,
        log_socket_errors=False,
        ident="belmarc-ld",
    )
    channels = server.active_channels.values()
    server.channel_class = Channel
    server.add_task = DocumentQueue(server.add_task).add
    server.maintenance = partial(drop_silent, channels)
    while not must_stop():
        wasyncore.poll2(_POLL_SECONDS, sockets)
    server.del_channel()
    listener.close()
    deadline = time.monotonic() + _LAST_ANSWERS_SECONDS
    while time.monotonic() < deadline and any(channel.is_answering() for channel in channels):
        wasyncore.poll2(_POLL_SECONDS, sockets)


def _connection_limit() -> int:
    """Raises the limit of open files as far as is useful, and says how many clients fit in it."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_CONNECTIONS * _FILES_PER_CONNECTION
    wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    return min(wanted, resource.getrlimit(resource.RLIMIT_NOFILE)[0]) // _FILES_PER_CONNECTION


def _answer(app: Flask, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    """Passes a request from waitress to the application, and the answer back."""
    if environ.get("HTTP_X_FORWARDED_PROTO") == "https" and environ["REMOTE_ADDR"] in _LOOPBACK:
        environ["wsgi.url_scheme"] = "https"  # a proxy on this machine is believed
    environ["RAW_URI"] = environ["REQUEST_URI"]
    body: Any = app(environ, start_response)
    # Werkzeug wraps a file to send a range, which waitress would copy whole into its buffers.
    # Given the file itself, waitress reads up to Content-Length as the client takes it.
    if isinstance(getattr(body, "iterable", None), ReadOnlyFileBasedBuffer):
        body.iterable.seek(body.start_byte)
        body = body.iterable
    return body  # type: ignore[no-any-return]

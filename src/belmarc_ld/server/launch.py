"""Serves the application on a socket that the caller has bound.

gunicorn starts, watches and restarts the processes. In each, waitress speaks HTTP: it takes in a
whole request before a thread sees it, and sends answers without one, so slow clients stall nobody.
"""

import errno
import logging
import os
import resource
import socket
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.workers.base import Worker
from waitress.server import create_server

from belmarc_ld.errors import SettingsError
from belmarc_ld.server.channel import Channel
from belmarc_ld.server.sparql import use_pool
from belmarc_ld.settings import Settings
from belmarc_ld.sparql.pool import Pool
from belmarc_ld.workers import core_count

_FREE_THREADS = 16  # of each HTTP process, which no query, running or waiting, can ever hold
_SILENT_CLIENT_SECONDS = 20
_LAST_ANSWERS_SECONDS = 3
_BACKLOG = 2048
_MOST_CONNECTIONS = 2000  # of each HTTP process
_FILES_PER_CONNECTION = 4  # its socket, its buffers on disk, and a share of the databases
_LARGEST_BODY = 16 << 20
_LOOPBACK = ("127.0.0.1", "::1")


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
    """Serves until SIGINT or SIGTERM. Only the calling process comes back from here.

    `make_app` is called once in this process, so that a failure is reported once and imports
    are shared, and then in each HTTP process, so that none inherits an open database.
    """
    master = os.getpid()
    with tempfile.TemporaryDirectory(prefix="belmarc-ld-metrics-") as counters:
        # prometheus_client reads this when it is imported, which making the app does.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = counters
        make_app()
        server = _Supervisor(settings, listener, make_app, on_ready)
        try:
            server.run()
        except SystemExit as stop:
            if os.getpid() != master:
                # gunicorn ends a forked process by raising, which would run the caller's clean-up.
                sys.stderr.flush()
                os._exit(stop.code if isinstance(stop.code, int) else 0)
            if stop.code:
                raise
        finally:
            if os.getpid() != master:
                os._exit(1)
            listener.close()


class _Supervisor(BaseApplication):  # type: ignore[misc]
    """Configures gunicorn from the settings."""

    def __init__(
        self,
        settings: Settings,
        listener: socket.socket,
        make_app: Callable[[], Flask],
        on_ready: Callable[[], None],
    ) -> None:
        self.settings = settings
        self._make_app = make_app
        self._pool = Pool(settings)
        self._options = {
            "bind": f"fd://{os.dup(listener.fileno())}",  # gunicorn closes what it is given
            "workers": settings.server_workers or core_count(),
            "worker_class": _WaitressWorker,
            "graceful_timeout": _LAST_ANSWERS_SECONDS,
            "loglevel": "error",
            "control_socket_disable": True,
            "when_ready": lambda _arbiter: on_ready(),
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        app = self._make_app()
        use_pool(app, self._pool)
        return app


class _WaitressWorker(Worker):  # type: ignore[misc]
    """Runs waitress in one of gunicorn's processes."""

    def run(self) -> None:
        settings: Settings = self.app.settings
        # Percent-encoding can triple a query, and it comes back as the Referer.
        longest_head = 6 * settings.sparql_max_query + (64 << 10)
        logging.getLogger("waitress.queue").disabled = True  # it warns of every burst
        server: Any = create_server(
            _with_proxy_scheme(self.wsgi),
            sockets=[listener.sock for listener in self.sockets],
            threads=settings.sparql_workers + settings.sparql_queue + _FREE_THREADS,
            backlog=_BACKLOG,
            connection_limit=_connection_limit(),
            asyncore_use_poll=True,
            channel_timeout=_SILENT_CLIENT_SECONDS,
            cleanup_interval=_SILENT_CLIENT_SECONDS // 4,
            channel_request_lookahead=1,  # so that a query hears that its client has gone
            max_request_header_size=longest_head,
            max_request_body_size=max(_LARGEST_BODY, longest_head),
            clear_untrusted_proxy_headers=False,
            log_socket_errors=False,
            ident="belmarc-ld",
        )
        server.channel_class = Channel
        serving = threading.Thread(target=server.run, daemon=True)
        serving.start()
        while self.alive and self.ppid == os.getppid() and serving.is_alive():
            self.notify()
            serving.join(0.5)
        logging.getLogger("waitress").setLevel(logging.ERROR)  # a running query may be cut short
        server.task_dispatcher.shutdown(timeout=_LAST_ANSWERS_SECONDS)


def _connection_limit() -> int:
    """Raises the limit of open files as far as is useful, and says how many clients fit in it."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_CONNECTIONS * _FILES_PER_CONNECTION
    wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    return min(wanted, resource.getrlimit(resource.RLIMIT_NOFILE)[0]) // _FILES_PER_CONNECTION


def _with_proxy_scheme(app: WSGIApplication) -> WSGIApplication:
    """Believes a proxy on this machine that says the client came by https."""

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ.get("HTTP_X_FORWARDED_PROTO") == "https" and environ["REMOTE_ADDR"] in _LOOPBACK:
            environ["wsgi.url_scheme"] = "https"
        environ["RAW_URI"] = environ["REQUEST_URI"]
        return app(environ, start_response)

    return application

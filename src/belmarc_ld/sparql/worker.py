"""Runs queries in a process of its own: `python -m belmarc_ld.sparql.worker FD FD FD`."""

import fcntl
import os
import resource
import signal
import struct
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from belmarc_ld.links.outside.urls import origin
from belmarc_ld.settings import Settings
from belmarc_ld.sparql.engine import answer, open_release
from belmarc_ld.sparql.errors import QueryError
from belmarc_ld.sparql.job import QueryJob, ReleaseSource

_TIME = struct.Struct("d")
_IDLE_SECONDS = 60
_MEGABYTE = 1 << 20
# Memory that a query has freed seldom goes back to the system, unless the process ends.
_RETIRE_AFTER_GROWTH = 256 * _MEGABYTE


class SharedPauses:
    """Keeps one time for each allowed server, in a nameless file that the processes inherit.

    In a process's own memory, a Retry-After would be unknown to the others, and lost with it.
    """

    def __init__(self, descriptor: int, services: Iterable[str]) -> None:
        self._descriptor = descriptor
        self._offsets = {origin(url): index * _TIME.size for index, url in enumerate(services)}

    def get(self, server: str, default: float, /) -> float:
        """Returns the time before which the server is not to be called."""
        cell = os.pread(self._descriptor, _TIME.size, self._offsets[server])
        return float(_TIME.unpack(cell)[0]) if len(cell) == _TIME.size else default

    def __setitem__(self, server: str, until: float, /) -> None:
        until = max(until, self.get(server, until))
        os.pwrite(self._descriptor, _TIME.pack(until), self._offsets[server])


def main(jobs: Connection, lifeline: int, pauses_file: int) -> None:
    """Answers jobs one by one, each within the memory limit, until the pool closes the pipe."""
    _die_with_parent(lifeline)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    settings: Settings = jobs.recv()
    pauses = SharedPauses(pauses_file, settings.allow_service)
    at_rest = 0
    while True:
        if not jobs.poll(_IDLE_SECONDS):
            open_release.cache_clear()  # an open store keeps the disk space of a deleted release
        job: QueryJob = jobs.recv()
        # The pool kills this process on time. The alarm is for a pool that has itself stopped.
        signal.setitimer(signal.ITIMER_REAL, min(settings.sparql_timeout + 1, 1e8))
        try:
            if isinstance(job.source, ReleaseSource) and not job.source.backend:
                open_release(job.source).store()  # so that it is not counted as the query's memory
            at_rest = at_rest or _data_size()
            with _memory_limit(settings.sparql_memory * _MEGABYTE):
                body, failure = answer(job, settings, pauses), None
        except QueryError as error:
            body, failure = b"", error
        jobs.send((failure, bool(at_rest) and _data_size() - at_rest > _RETIRE_AFTER_GROWTH))
        jobs.send_bytes(body)
        del body
        signal.setitimer(signal.ITIMER_REAL, 0)


def _die_with_parent(lifeline: int) -> None:
    """Has the kernel end this process when the pipe closes, even in the middle of Rust code."""
    for number in (signal.SIGIO, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    with suppress(BlockingIOError):
        os.read(lifeline, 1)
        raise EOFError  # it closed before we asked to be told


def _data_size() -> int:
    """What RLIMIT_DATA counts, or 0 on a system that does not tell."""
    try:
        return int(Path("/proc/self/statm").read_bytes().split()[5]) * resource.getpagesize()
    except OSError:
        return 0


@contextmanager
def _memory_limit(allowance: int) -> Iterator[None]:
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    wanted = min(_data_size() + allowance, sys.maxsize)
    if sys.platform == "linux" and (soft == resource.RLIM_INFINITY or wanted < soft):
        resource.setrlimit(resource.RLIMIT_DATA, (wanted, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))


if __name__ == "__main__":
    try:
        main(Connection(int(sys.argv[1])), int(sys.argv[2]), int(sys.argv[3]))
    except (EOFError, ConnectionError):
        pass
    except BaseException:
        traceback.print_exc()  # the pool reads this to learn the cause
    finally:
        os._exit(0)  # closing a store waits for threads that have nothing to save

"""Runs queries in a process of its own: `python -m belmarc_ld.sparql.worker FD FD FD`."""

import fcntl
import os
import resource
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from belmarc_ld.sparql.engine import QueryEngine
from belmarc_ld.sparql.errors import QueryError
from belmarc_ld.sparql.job import QueryJob, QueryLimits, ReleaseSource
from belmarc_ld.sparql.remote import SharedPauses

_IDLE_SECONDS = 60
_MEGABYTE = 1 << 20
# Memory that a query has freed seldom goes back to the system, unless the process ends.
_RETIRE_AFTER_GROWTH = 256 * _MEGABYTE


def main(jobs: Connection, lifeline: int, pauses: int) -> None:
    """Answers jobs one by one, each within the memory limit, until the pool closes the pipe."""
    _die_with_parent(lifeline)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    limits: QueryLimits = jobs.recv()
    engine = QueryEngine(limits, SharedPauses(pauses, limits.services))
    at_rest = 0
    while True:
        if not jobs.poll(_IDLE_SECONDS):
            engine.close()  # an open store keeps the disk space of a deleted release
        job: QueryJob = jobs.recv()
        # The pool kills this process on time. The alarm is for a pool that has itself stopped.
        signal.setitimer(signal.ITIMER_REAL, min(limits.seconds + 1, 1e8))
        try:
            if isinstance(job.source, ReleaseSource) and not job.source.backend:
                engine.store(job.source)
            at_rest = at_rest or _data_size()
            with _memory_limit(limits.memory_mb * _MEGABYTE):
                body, failure = engine.answer(job), None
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

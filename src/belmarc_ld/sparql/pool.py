"""Runs queries, first come first served, in processes that are killed when a limit is passed."""

import fcntl
import logging
import os
import signal
import struct
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from itertools import islice
from multiprocessing import Pipe
from typing import Self

from belmarc_ld.links.outside.urls import endpoint_url
from belmarc_ld.settings import Settings
from belmarc_ld.sparql import errors
from belmarc_ld.sparql.guards import screen_query
from belmarc_ld.sparql.job import QueryJob

_NUMBER = struct.Struct("q")
_POLL_SECONDS = 0.05
# The last words of Rust, C++ and Python when they are refused memory.
_OUT_OF_MEMORY = ("memory allocation of", "bad_alloc", "MemoryError", "can't start new thread")

logger = logging.getLogger(__name__)


class QueryQueue:
    """Gives queries their turns. Made before a fork, it holds for all the processes that follow.

    Each place in the queue is a cell of a nameless file, with the number of arrival of whoever
    holds a lock on it. The kernel drops the locks of a process that dies, so unlike with a
    semaphore no place is ever lost. Cell 0 holds the last number given, and guards the rest.
    """

    def __init__(self, running: int, waiting: int) -> None:
        self._running, self._waiting = running, waiting
        self._places = range(1, running + waiting + 1)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._file.truncate((len(self._places) + 1) * _NUMBER.size)
        # File locks belong to a process, so its own threads are told apart here.
        self._threads = threading.Lock()
        self._ours: set[int] = set()

    @contextmanager
    def place(self) -> Iterator[Callable[[], bool]]:
        """Joins the queue. Gives a function that tells whether the turn has come."""
        with self._exclusive():
            place = next((p for p in self._places if p not in self._ours and self._lock(p)), None)
            if place is None:
                raise errors.BusyError(
                    f"the queue of queries is full: {self._waiting} may wait (sparql_queue)"
                )
            self._ours.add(place)
            number = self._numbers()[0] + 1
            for cell in (0, place):
                os.pwrite(self._file.fileno(), _NUMBER.pack(number), cell * _NUMBER.size)
        try:
            yield lambda: self._is_turn_of(number)
        finally:
            with self._exclusive():
                self._ours.remove(place)
                self._unlock(place)

    def _is_turn_of(self, number: int) -> bool:
        with self._exclusive():
            numbers = self._numbers()
            ahead = (p for p in self._places if 0 < numbers[p] < number and self._is_held(p))
            return len(list(islice(ahead, self._running))) < self._running

    def _is_held(self, place: int) -> bool:
        if place in self._ours or not self._lock(place):
            return True
        self._unlock(place)
        return False

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        with self._threads:
            fcntl.lockf(self._file, fcntl.LOCK_EX, 1, 0)
            try:
                yield
            finally:
                self._unlock(0)

    def _lock(self, cell: int) -> bool:
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, cell)
        except (BlockingIOError, PermissionError):
            return False
        return True

    def _unlock(self, cell: int) -> None:
        fcntl.lockf(self._file, fcntl.LOCK_UN, 1, cell)

    def _numbers(self) -> list[int]:
        cells = os.pread(self._file.fileno(), (len(self._places) + 1) * _NUMBER.size, 0)
        return [number for (number,) in _NUMBER.iter_unpack(cells)]


class Pool:
    """Queues queries and runs them in worker processes, for any number of threads.

    If it is made before a fork, its limits hold for all the processes together.
    """

    def __init__(self, settings: Settings) -> None:
        if settings.sparql_backend:
            endpoint_url("sparql_backend", settings.sparql_backend)
        for url in settings.allow_service:
            endpoint_url("allow_service", url)
        self._settings = settings
        self._queue = QueryQueue(settings.sparql_workers, settings.sparql_queue)
        self._lock = threading.Lock()
        self._idle: list[_QueryProcess] = []
        self._pauses = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._pauses.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().kill()

    def run(self, job: QueryJob, abandoned: Callable[[], bool] = lambda: False) -> bytes:
        """Returns the whole answer, or raises a QueryError. Waiting counts against the limit."""
        screen_query(job.query, self._settings.sparql_max_query)
        seconds = self._settings.sparql_timeout
        job = replace(job, deadline=time.time() + seconds)
        arrived = time.monotonic()
        waited = 0.0  # behind others; a pause that the machine imposes on a free pool is no wait

        def check_deadline() -> None:
            if time.monotonic() - arrived >= seconds:
                raise _out_of_time(seconds, waited)
            if abandoned():
                raise errors.BusyError("the client hung up before its query was answered")

        with self._queue.place() as is_turn:
            while not is_turn():
                time.sleep(min(0.001 + (time.monotonic() - arrived) / 10, _POLL_SECONDS))
                waited = time.monotonic() - arrived
                check_deadline()
            worker = self._worker()
            try:
                return worker.run(job, check_deadline)
            finally:
                with self._lock:
                    self._idle.append(worker)

    def _worker(self) -> "_QueryProcess":
        """Takes an idle process that is still alive, or else starts one."""
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                if worker.process.poll() is None:
                    return worker
                worker.kill()
        return _QueryProcess(self._settings, self._pauses.fileno())


def _out_of_time(seconds: float, waited: float = 0) -> errors.QueryError:
    limit = f"the time limit of {seconds:g} s (sparql_timeout)"
    if waited > seconds / 2:
        return errors.BusyError(f"the query spent most of {limit} in the queue behind others")
    return errors.QueryTimeoutError(f"the query timed out: it was stopped at {limit}")


class _QueryProcess:
    """Starts one worker process, and exchanges jobs and answers with it."""

    def __init__(self, settings: Settings, pauses: int) -> None:
        self._settings = settings
        held = ExitStack()
        self.kill = weakref.finalize(self, held.close)
        self._jobs, their_jobs = Pipe()
        their_lifeline, lifeline = Pipe(duplex=False)
        held.enter_context(self._jobs)
        held.enter_context(lifeline)
        self._stderr = held.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        with their_jobs, their_lifeline:
            shared = their_jobs.fileno(), their_lifeline.fileno(), pauses
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "belmarc_ld.sparql.worker", *map(str, shared)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self._stderr,
                pass_fds=shared,
                process_group=0,  # Ctrl-C is for the parent, which then ends us
                env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
        held.callback(self.process.wait)
        held.callback(self.process.kill)
        # Dereferencing comes first when processors are short, even before the worker's imports.
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, self.process.pid, min(os.nice(0) + 10, 19))
        self._jobs.send(settings)

    def run(self, job: QueryJob, check_deadline: Callable[[], None]) -> bytes:
        """Returns the answer. The process is killed if it is interrupted, or has grown large."""
        is_fit = False
        try:
            self._jobs.send(job)
            while not self._jobs.poll(_POLL_SECONDS):
                check_deadline()
            failure, bloated = self._jobs.recv()
            body, is_fit = self._jobs.recv_bytes(), not bloated
        except (EOFError, OSError):
            raise self._cause_of_death() from None
        finally:
            if not is_fit:
                self.kill()
        if failure:
            raise failure
        return body

    def _cause_of_death(self) -> errors.QueryError:
        code = self.process.wait()
        self._stderr.seek(0)
        stderr_tail = self._stderr.read()[-4000:].decode(errors="replace")
        if any(words in stderr_tail for words in _OUT_OF_MEMORY):
            return errors.QueryMemoryError(
                f"the query needs more than the memory limit of {self._settings.sparql_memory} MB"
                " (sparql_memory)"
            )
        if code == -signal.SIGALRM:  # its own alarm rang before this thread had a turn to kill it
            return _out_of_time(self._settings.sparql_timeout)
        if code == -signal.SIGSEGV:  # the engine recurses along chains such as 1+1+1+…
            return errors.NestingError(
                "the query is beyond the engine's own nesting limit; shorten its longest chain"
                " of operators or patterns"
            )
        logger.error("A query process ended with status %s. %s", code, stderr_tail)
        return errors.QueryError("the process that ran the query died; another takes its place")

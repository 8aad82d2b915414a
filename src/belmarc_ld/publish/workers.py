"""Spreads work over processes, with results in the order of the jobs and bounded memory.

Neither start method of `multiprocessing` suits a library. A fork hangs once its parent has used
the SHACL engine's threads, and a spawn runs the caller's script again. So each worker is a fresh
interpreter that takes pickled jobs on stdin.

Each has pipes of its own. The workers of loky share one, so that it waits for ever when one of
them is killed in the middle of a result.
"""

import fcntl
import gc
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import chain, islice
from queue import SimpleQueue
from typing import IO, Any, Self, TypeVar

from belmarc_ld.errors import ResourceError
from belmarc_ld.settings import core_count

Job = TypeVar("Job")
Result = TypeVar("Result")

GC_THRESHOLD = 200_000  # records make many small objects, and hardly a cycle
_PIPE_SIZE = 1 << 20  # the most that Linux allows by default
_PROGRAM = "from belmarc_ld.publish.workers import serve; serve()"


class Workers:
    """Runs jobs in a pool of processes.

    No process is started until there is more than one job, so small inputs stay quick.
    """

    def __init__(self, count: int = 0) -> None:
        self.count = count or core_count()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._threads = ThreadPoolExecutor(self.count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(BrokenPipeError), process:  # closes its pipes and reaps it
                pass

    def map(self, work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        """Yields each job's result in order, with at most three jobs a process under way."""
        jobs = iter(jobs)
        first = list(islice(jobs, 2))
        if self.count > 1 and len(first) > 1:
            self.start()
        running: deque[Future[Result]] = deque()
        for job in chain(first, jobs):
            running.append(self.submit(work, job))
            if len(running) > 3 * len(self._processes):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def submit(self, work: Callable[..., Result], *arguments: Any) -> Future[Result]:
        """Runs one job: in the background if the processes are running, else at once."""
        if self._processes:
            return self._threads.submit(self._run_in_process, work, arguments)
        done: Future[Result] = Future()
        done.set_result(work(*arguments))
        return done

    def start(self) -> None:
        """Starts the processes. From now on, all jobs run in them."""
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            "RAYON_NUM_THREADS": "1",  # the other cores have workers of their own
        }
        while len(self._processes) < self.count:
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                process_group=0,  # Ctrl-C is for the parent, which then ends them
            )
            _widen(process.stdin, process.stdout)
            self._processes.append(process)
            self._idle.put(process)

    def _run_in_process(self, work: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        job = pickle.dumps((work, arguments), pickle.HIGHEST_PROTOCOL)
        process = self._idle.get()
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(job)
            process.stdin.flush()
            size = int.from_bytes(process.stdout.read(8))
            result, error = pickle.loads(process.stdout.read(size))
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            advice = "; try --workers 1" if self.count > 1 else ""
            raise ResourceError(
                f"a worker process was killed, perhaps for lack of memory{advice}"
            ) from None
        finally:
            self._idle.put(process)
        if error:
            raise error
        return result


def _widen(*pipes: IO[bytes] | None) -> None:
    """Lets each pipe hold most of a job or a result, so that its writer seldom waits."""
    if sys.platform == "linux":
        for pipe in filter(None, pipes):
            with suppress(OSError):  # a user's pipes have a quota
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)


def serve() -> None:
    """Answers jobs from stdin until the parent ends. This is a worker's main function."""
    threading.Thread(target=_exit_with_parent, args=(int(sys.argv[1]),), daemon=True).start()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's print must not reach the pipe
    gc.set_threshold(GC_THRESHOLD)
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            work, arguments = pickle.load(sys.stdin.buffer)
            try:
                answer = pickle.dumps((work(*arguments), None), pickle.HIGHEST_PROTOCOL)
            except Exception as error:
                error.add_note(f"In a worker:\n{traceback.format_exc()}")
                answer = pickle.dumps((None, error))
            answers.writelines((len(answer).to_bytes(8), answer))
            answers.flush()
    os._exit(0)


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)

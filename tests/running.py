"""The real program in a process of its own."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

PROGRAM = [sys.executable, "-m", "belmarc_ld"]
# The same, for tests that build hundreds of records and are not about pySHACL's recheck of them.
SMALL_SAMPLE = "from belmarc_ld.publish import validation; validation.SAMPLE_SIZE = 10"
QUICK_PROGRAM = [sys.executable, "-c", f"{SMALL_SAMPLE}; import belmarc_ld.__main__"]


class Server(NamedTuple):
    url: str  # ends in a slash
    process: subprocess.Popen
    log: Path


def command(*arguments, **options):
    return subprocess.run(
        [*PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )


def serving(*arguments, env=None, program=PROGRAM):
    """`belmarc-ld serve` with these arguments, on a free loopback port."""
    return listening([*program, "serve", "--port", "0", *map(str, arguments)], env=env)


@contextmanager
def listening(arguments, env=None, cwd=None):
    """Any command that prints its address as `serve` does."""
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(
            arguments,
            cwd=cwd,
            stderr=log,
            env={**os.environ, **(env or {})},
            start_new_session=True,
        )
        try:
            yield Server(_address(process, Path(log.name)), process, Path(log.name))
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                raise


def _address(process, log):
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        if found := re.search(r":\n  (http\S+)\n", log.read_text(errors="replace")):
            return found[1]
        time.sleep(0.05)
    raise AssertionError(f"the server did not start:\n{log.read_text()}")

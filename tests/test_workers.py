import operator
import os
import signal
import subprocess
import sys

import psutil
import pytest

from belmarc_ld import ResourceError
from belmarc_ld.publish.workers import Workers
from tests.publish.sites import many


def test_results_come_in_the_order_of_the_jobs():
    with Workers(3) as workers:
        assert list(workers.map(abs, range(0, -50, -1))) == list(range(50))
        assert workers.submit(os.getpid).result() != os.getpid()


def test_a_workers_exception_is_raised_here():
    with Workers(2) as workers, pytest.raises(ValueError, match="x"):
        list(workers.map(int, ["1", "x"]))


def test_a_killed_worker_is_a_clear_error():
    with Workers(2) as workers, pytest.raises(ResourceError, match="killed"):
        list(workers.map(signal.raise_signal, [signal.SIGKILL] * 3))


def test_a_worker_killed_while_it_sends_a_result_is_a_clear_error():
    with Workers(2) as workers:
        worker = psutil.Process(next(workers.map(operator.call, [os.getpid] * 2)))
        results = workers.map(bytes, [8 << 20] * 200)  # sending them is nearly all the work
        next(results)
        worker.kill()
        with pytest.raises(ResourceError, match="killed"):
            sum(map(len, results))


def test_a_slow_consumer_holds_back_the_jobs():
    jobs = iter(range(1000))
    with Workers(2) as workers:
        assert next(workers.map(abs, jobs)) == 0
        assert next(jobs) < 10


def test_a_plain_script_can_check_a_small_file_and_then_a_large_one(tmp_path):
    for name, count in (("small", 5), ("large", 510)):
        (tmp_path / name).write_text("".join(many(count)), "utf-8")
    (tmp_path / "script.py").write_text(
        "import belmarc_ld\n"
        "for name in ('small', 'large'):\n"
        "    print(belmarc_ld.check(name, settings=belmarc_ld.Settings(workers=2)).summary.records)"
    )
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, timeout=120)
    assert printed.split() == [b"5", b"510"]

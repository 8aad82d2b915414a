"""Each limit gives an error that names it, and leaves the pool able to answer."""

import os
import shutil
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from belmarc_ld.sparql import errors
from belmarc_ld.sparql.job import QueryJob
from belmarc_ld.sparql.pool import QueryQueue
from tests.sparql.asking import RUNAWAY, ask, has_ended, published, query_processes
from tests.sparql.peers import RESULTS, Reply, eventually

ALL_ROWS = RUNAWAY.replace("(COUNT(*) AS ?n)", "*")


def test_a_runaway_query_is_killed_at_the_time_limit(pool_with, small):
    others = query_processes()
    pool = pool_with(sparql_timeout=0.5)
    with pytest.raises(errors.QueryTimeoutError, match=r"time limit of 0\.5 s"):
        ask(pool, small, RUNAWAY)
    assert query_processes() <= others


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_DATA")
@pytest.mark.parametrize(
    "query",
    [
        ALL_ROWS + " ORDER BY RAND()",
        'ASK { BIND ("0123456789" AS ?s0) '
        + " ".join(f"BIND (CONCAT(?s{n}, ?s{n}) AS ?s{n + 1})" for n in range(26))
        + " FILTER (STRLEN(?s26) > 0) }",
    ],
    ids=["sorting", "doubling"],
)
def test_memory(pool_with, small, query):
    pool = pool_with(sparql_memory=48)
    with pytest.raises(errors.QueryTooCostlyError, match="memory limit of 48 MB"):
        ask(pool, small, query)
    assert ask(pool, small, "ASK { ?s ?p ?o }")


def test_query_size_is_counted_in_bytes(pool_with, small):
    pool = pool_with(sparql_max_query=10)
    assert ask(pool, small, "ASK {} #ў")
    with pytest.raises(errors.QueryTooLongError, match="size limit of 10 bytes"):
        ask(pool, small, "ASK {} #ўў")


def test_nesting(pool_with, small):
    pool = pool_with(sparql_max_nesting=3)
    assert ask(pool, small, "ASK { { FILTER ('((((' != '') } { } } # {{{{")
    for query in ("ASK {{{{}}}}", "ASK { ?s ?p [ ?q (( 1 )) ] }", f"ASK {{ FILTER {'(' * 5000} }}"):
        with pytest.raises(errors.MalformedQueryError, match="nesting limit of 3"):
            ask(pool, small, query)


def test_a_query_that_overflows_the_engines_stack_costs_only_its_process(pool_with, small):
    pool = pool_with(sparql_max_nesting=100_000)
    with pytest.raises(errors.MalformedQueryError, match="engine's own nesting limit"):
        ask(pool, small, f"ASK {{ FILTER {'(' * 40_000}1{')' * 40_000} }}")
    assert ask(pool, small, "ASK {}")


def test_a_result_is_whole_or_refused(pool_with, small):
    pool = pool_with(sparql_max_result=8)
    assert pool.run(QueryJob("SELECT (123 AS ?x) {}", small, "text/csv")) == b"x\r\n123\r\n"
    for query, media_type in [
        ("SELECT (1234 AS ?x) {}", "text/csv"),
        (ALL_ROWS, RESULTS),
        ("CONSTRUCT WHERE { ?s ?p ?o }", "application/n-triples"),
        ("DESCRIBE <auth/1>", "application/rdf+xml"),
    ]:
        with pytest.raises(errors.QueryTooCostlyError, match="result size limit of 8 bytes"):
            pool.run(QueryJob(query, small, media_type))


def test_a_full_queue_refuses_and_then_recovers(pool_with, small, mock):
    pool = pool_with(sparql_workers=2, sparql_queue=0)
    mock.reply = Reply(after=threading.Event())
    with ThreadPoolExecutor() as clients:
        slow = replace(small, backend=mock.url)
        running = [clients.submit(ask, pool, slow, "SELECT * {}") for _ in range(2)]
        eventually(lambda: len(mock.received) == 2)
        with pytest.raises(errors.BusyError, match="sparql_queue"):
            ask(pool, small, "ASK {}")
        mock.reply.after.set()
        assert [query.result() for query in running] == [[("from the mock",)]] * 2
    assert ask(pool, small, "ASK {}")


def test_time_spent_in_the_queue_is_not_blamed_on_the_query(pool_with, small):
    pool = pool_with(sparql_timeout=0.1, sparql_workers=1)
    with pool._queue.place(), pytest.raises(errors.BusyError, match="in the queue"):
        ask(pool, small, "ASK {}")


def test_a_pause_of_the_machine_is_not_taken_for_a_queue(pool_with, small, monkeypatch):
    pool = pool_with(sparql_timeout=0.1)
    place = pool._queue.place
    monkeypatch.setattr(pool._queue, "place", lambda: time.sleep(0.1) or place())
    with pytest.raises(errors.QueryTimeoutError):
        ask(pool, small, RUNAWAY)


def test_a_query_that_its_own_alarm_ends_has_timed_out(pool_with, small):
    process = pool_with(sparql_timeout=0.01)._worker()
    with pytest.raises(errors.QueryTimeoutError):
        process.run(QueryJob(RUNAWAY, small, RESULTS), lambda: None)
    process.kill()


def test_turns_come_in_order_of_arrival():
    turns = QueryQueue(running=1, waiting=2)
    first, second, third, fourth = (turns.place() for _ in range(4))
    may_run = [place.__enter__() for place in (first, second, third)]
    assert [check() for check in may_run] == [True, False, False]
    with pytest.raises(errors.BusyError), turns.place():
        pass
    first.__exit__(None, None, None)
    with fourth as latecomer:  # it gets the place that the first has left
        assert [check() for check in (*may_run[1:], latecomer)] == [True, False, False]
    for place in (second, third):
        place.__exit__(None, None, None)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_turns_hold_across_processes_and_are_not_lost_with_one():
    turns = QueryQueue(running=1, waiting=1)
    if not (child := os.fork()):
        try:
            with turns.place():
                os.kill(os.getpid(), signal.SIGSTOP)
        finally:
            os._exit(0)
    os.waitpid(child, os.WUNTRACED)
    with turns.place() as may_run:
        while_it_lived = may_run()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        assert (while_it_lived, may_run()) == (False, True)


def test_a_worker_is_reused_until_it_dies_and_is_then_replaced(pool_with, small, mock):
    others = query_processes()
    pool = pool_with()
    for _ in range(3):
        assert ask(pool, small, "ASK {}")
    [idle] = query_processes() - others
    idle.kill()
    eventually(lambda: has_ended(idle))

    mock.reply = Reply(after=threading.Event())
    with ThreadPoolExecutor() as clients:
        doomed = clients.submit(ask, pool, replace(small, backend=mock.url), "SELECT * {}")
        eventually(lambda: mock.received)
        [busy] = query_processes() - others
        busy.kill()
        with pytest.raises(errors.QueryError, match="died"):
            doomed.result()
    mock.reply.after.set()
    assert ask(pool, small, "ASK {}")


def test_each_query_reads_the_store_that_it_names(pool, small, tmp_path):
    newer = published(tmp_path / "newer", '<auth/1> <label> "Менск" .')
    query = "SELECT ?label { <auth/1> <label> ?label }"
    assert [ask(pool, source, query) for source in (newer, small)] == [[("Менск",)], [("Мінск",)]]
    shutil.rmtree(newer.store)
    with pytest.raises(errors.BusyError, match="removed"):
        ask(pool, newer, query)

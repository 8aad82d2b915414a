"""The pool and the HTTP processes of a real `belmarc-ld serve`."""

import select
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from itertools import islice
from urllib.parse import quote, urlsplit

import psutil
import pytest
import requests

from belmarc_ld.errors import SettingsError
from belmarc_ld.server.launch import listen
from belmarc_ld.settings import Settings
from tests.running import serving
from tests.sparql.asking import RUNAWAY, has_ended, query_processes, values
from tests.sparql.peers import PATIENCE, Reply, eventually

PATIENT = ("--sparql-timeout", 600)


def ask(server, query):
    return requests.get(server.url + "sparql", params={"query": query}, timeout=PATIENCE)


def connect(server):
    address = urlsplit(server.url)
    return socket.create_connection((address.hostname, address.port))


def start_runaway(server):
    """The client's connection, and the process once it is at work."""
    client = connect(server)
    client.sendall(f"GET /sparql?query={quote(RUNAWAY)} HTTP/1.1\r\nHost: a\r\n\r\n".encode())
    [worker] = eventually(lambda: query_processes(server.process.pid))
    eventually(lambda: any(file.path.endswith(".sst") for file in worker.open_files()))
    before = worker.cpu_times().user
    eventually(lambda: worker.cpu_times().user > before + 0.05)
    return client, worker


@pytest.fixture(scope="module")
def server(demo_site):
    with serving("--site", demo_site, "--server-workers", 1, *PATIENT) as server:
        yield server


def test_the_limits_hold_for_all_http_processes_together(demo_site, mock):
    mock.reply = Reply(after=threading.Event())
    flags = ("--server-workers", 3, "--sparql-workers", 2, "--sparql-queue", 20, *PATIENT)
    with (
        serving("--site", demo_site, "--sparql-backend", mock.url, *flags) as server,
        ThreadPoolExecutor(30) as clients,
    ):
        try:
            asked = [clients.submit(ask, server, "SELECT * {}") for _ in range(30)]
            refused = [future.result() for future in islice(as_completed(asked, PATIENCE), 8)]
            assert {(r.status_code, r.headers["Retry-After"]) for r in refused} == {(503, "600")}
            eventually(lambda: len(mock.received) >= 2)
            for _ in range(10):
                assert requests.get(server.url + "auth/BY-DEMO-ar7.ttl", timeout=PATIENCE).ok
            assert len(mock.received) == 2
        finally:
            mock.reply.after.set()
        assert sorted(future.result().status_code for future in asked) == [200] * 22 + [503] * 8


def test_by_default_16_clients_lose_no_query_beside_a_runaway(demo_site):
    with (
        serving("--site", demo_site, *PATIENT) as server,
        ThreadPoolExecutor(16) as clients,
    ):
        client, worker = start_runaway(server)
        with client:
            answers = clients.map(lambda n: ask(server, f"SELECT ({n} AS ?n) {{}}"), range(200))
            assert [values(a.content) for a in answers] == [[(str(n),)] for n in range(200)]
            assert not has_ended(worker)


def test_a_query_ends_when_its_client_hangs_up(server):
    client, worker = start_runaway(server)
    client.close()
    eventually(lambda: has_ended(worker))
    assert values(ask(server, "ASK {}").content) is True


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_server(demo_site, how):
    with serving("--site", demo_site, "--server-workers", 1, *PATIENT) as server:
        client, _ = start_runaway(server)
        family = psutil.Process(server.process.pid).children(recursive=True)
        with client:
            server.process.send_signal(how)
            eventually(lambda: all(map(has_ended, family)))
        assert server.process.wait(PATIENCE) == (-how if how == signal.SIGKILL else 0)
        assert server.log.read_text().endswith("Ctrl-C stops it.\n")


def test_a_query_ends_and_frees_its_turn_when_its_http_process_dies(server):
    client, worker = start_runaway(server)
    with client:
        worker.parent().kill()
        eventually(lambda: has_ended(worker))
    assert values(ask(server, "ASK {}").content) is True


def test_the_longest_query_fits_into_a_get(server):
    assert values(ask(server, "ASK {} #" + "ў" * 49_996).content) is True
    assert ask(server, "ASK {} #" + "ў" * 49_997).status_code == 413


def test_a_chunked_body_is_never_cut_to_fit(server):
    body = iter([b"query=ASK{}&padding=", b"x" * 310_000])
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    assert (
        requests.post(server.url + "sparql", body, headers=headers, timeout=PATIENCE).status_code
        == 413
    )


def test_idle_connections_hold_no_thread(server):
    with ExitStack() as idle:
        connections = [idle.enter_context(connect(server)) for _ in range(400)]
        assert requests.get(server.url + "doc/BY-DEMO-ar7.ttl", timeout=PATIENCE).ok
        # Had they held threads, the request would have waited until most of them were dropped.
        poll = select.poll()  # select() takes no descriptor over 1,023
        for connection in connections:
            poll.register(connection, select.POLLIN)
        dropped = poll.poll(0)
        assert len(dropped) < 200


def test_a_busy_port_is_one_line():
    with listen(Settings(port=0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(SettingsError, match=f"port {port} is already in use"):
            listen(Settings(port=port))

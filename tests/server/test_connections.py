"""Large downloads and slow readers, under the real HTTP server."""

import http.client
import signal
import socket
import sys
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import psutil
import pytest
import requests

from tests.examples import built, topic
from tests.running import serving
from tests.sparql.peers import PATIENCE, eventually

DUMP = "dumps/all.rdf.gz"
CONTENT = bytes(range(251)) * 200_000  # far more than sockets hold
WHOLE = f"GET /{DUMP} HTTP/1.1\r\nHost: a\r\n\r\n".encode()
RANGE = WHOLE.replace(b"Host", b"Range: bytes=5-\r\nHost")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    built(site, topic("1", "ЛЕС"))
    dump = site / DUMP.replace("/", "/000001/")
    dump.unlink()
    dump.write_bytes(CONTENT)
    return site


@pytest.fixture(scope="module")
def server(site):
    with serving("--site", site, "--server-workers", 1) as running:
        yield running


def connect(server):
    address = urlsplit(server.url)
    return socket.create_connection((address.hostname, address.port), PATIENCE)


def is_refused(server):
    try:
        connect(server).close()
    except ConnectionError:
        return True
    return False


@pytest.mark.parametrize(
    ("asked", "part"),
    [
        ("0-0", slice(1)),
        ("300-40000000", slice(300, 40_000_001)),
        ("50000000-", slice(50_000_000, None)),
        ("-7", slice(-7, None)),
    ],
)
def test_a_range_has_just_its_bytes(server, asked, part):
    with requests.Session() as session:
        answer = session.get(server.url + DUMP, headers={"Range": f"bytes={asked}"})
        assert (answer.status_code, answer.content == CONTENT[part]) == (206, True)
        assert session.get(server.url + "doc/1.ttl").ok


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux counts the bytes written")
@pytest.mark.parametrize("asked", [WHOLE, RANGE, WHOLE * 2], ids=["whole", "range", "pipelined"])
def test_more_slow_readers_than_threads_stall_nobody_and_fill_no_buffer(server, asked):
    [process] = eventually(psutil.Process(server.process.pid).children)
    written = process.io_counters().write_chars  # to files; what is sent does not count
    with ExitStack() as stack:
        for _ in range(60):
            reader = stack.enter_context(connect(server))
            reader.sendall(asked)
            assert reader.recv(10) == b"HTTP/1.1 2"
        assert requests.get(server.url + "doc/1.ttl", timeout=PATIENCE).ok
        assert process.io_counters().write_chars - written < len(CONTENT)
        assert process.memory_info().rss < 10 * len(CONTENT)


def test_a_request_behind_a_download_is_answered_after_it(server):
    with connect(server) as client:
        client.sendall(WHOLE + b"GET /doc/1.nt HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")
        answers = client.makefile("rb").read()
    rest = answers.partition(b"\r\n\r\n")[2]
    assert rest.startswith(CONTENT + b"HTTP/1.1 200 OK")


@pytest.mark.parametrize(
    ("asked", "status"),
    [
        (b"GET /?" + b"a" * 700_000, 431),
        (b"POST /sparql HTTP/1.1\r\nContent-Length: 99999999\r\n\r\n", 413),
    ],
    ids=["address", "body"],
)
def test_an_overlong_request_is_refused_before_its_end(server, asked, status):
    with connect(server) as client:
        client.sendall(asked[:665_536])  # the longest head; more would reset the connection
        assert int(client.recv(100).split()[1]) == status


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_takes_no_new_client_and_finishes_the_answers_under_way(site, tmp_path, how):
    with (
        serving("--site", site, "--server-workers", 2, env={"TMPDIR": str(tmp_path)}) as server,
        closing(http.client.HTTPConnection(urlsplit(server.url).netloc)) as client,
    ):
        client.request("GET", "/" + DUMP)
        answer = client.getresponse()
        server.process.send_signal(how)
        eventually(lambda: is_refused(server))
        assert len(answer.read()) == len(CONTENT)
        assert (server.process.wait(PATIENCE), list(tmp_path.iterdir())) == (0, [])

"""What an operator relies on: compression, metrics, the access log, and slow clients."""

import gzip
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import psutil
import pytest
import requests
from prometheus_client.parser import text_string_to_metric_families

import belmarc_ld
from tests.examples import built, topic
from tests.running import serving
from tests.sparql.peers import eventually

GZIP = {"Accept-Encoding": "gzip"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    built(site, topic("1", "ЛЕС"))
    return site


@pytest.fixture(scope="module")
def server(site):
    with serving("--site", site, "--server-workers", 2, "--access-log", site / "log") as running:
        yield running


@pytest.fixture(scope="module")
def client(site):
    return belmarc_ld.create_app(site).test_client()


def samples(text):
    families = text_string_to_metric_families(text)
    return {
        (one.name, *sorted(one.labels.values())): one.value for f in families for one in f.samples
    }


@pytest.mark.parametrize("path", ["/doc/1.ttl", "/doc/1.jsonld", "/doc/1.html", "/static/site.css"])
def test_text_is_compressed_and_can_still_be_revalidated(client, path):
    plain, packed = client.get(path), client.get(path, headers=GZIP)
    assert (plain.content_encoding, packed.content_encoding) == (None, "gzip")
    assert gzip.decompress(packed.data) == plain.data
    assert "Accept-Encoding" in set(plain.vary) & set(packed.vary)
    assert packed.headers["ETag"] == "W/" + plain.headers["ETag"]
    again = client.get(path, headers={**GZIP, "If-None-Match": packed.headers["ETag"]})
    assert (again.status_code, again.headers["ETag"]) == (304, packed.headers["ETag"])


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/doc/1.ttl", {"Accept-Encoding": "gzip;q=0, br"}),
        ("/dumps/all.rdf.gz", GZIP),
        ("/health", GZIP),
        ("/static/site.css", {**GZIP, "Range": "bytes=0-1999"}),
    ],
)
def test_what_is_not_compressed(client, path, headers):
    answer = client.get(path, headers=headers)
    assert (answer.status_code // 100, answer.content_encoding) == (2, None)


def test_metrics_add_up_over_all_processes(server):
    def ask(_):
        return requests.get(server.url + "doc/1.nt").status_code

    # Each process takes its turn alone, so that both are sure to have counted.
    supervisor = psutil.Process(server.process.pid)
    eventually(lambda: len(supervisor.children()) == 2)
    for resting in supervisor.children():
        resting.suspend()
        try:
            eventually(lambda one=resting: one.status() == psutil.STATUS_STOPPED)
            with ThreadPoolExecutor(4) as clients:
                assert set(clients.map(ask, range(10))) == {200}
        finally:
            resting.resume()
    requests.get(server.url + "made-up")
    requests.get(server.url + "sparql", {"query": "SELECT"})
    found = samples(requests.get(server.url + "metrics").text)
    assert found["belmarc_ld_requests_total", "200", "GET", "doc"] == 20
    assert found["belmarc_ld_requests_total", "404", "GET", "none"] == 1
    assert found["belmarc_ld_request_duration_seconds_bucket", "+Inf", "doc"] == 20
    assert found["belmarc_ld_sparql_refusals_total", "syntax"] == 1
    assert 0 <= found["belmarc_ld_release_age_seconds",] < 24 * 3600


def test_metrics_answer_when_the_release_does_not(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"))
    client = belmarc_ld.create_app(tmp_path).test_client()
    assert samples(client.get("/metrics").text)["belmarc_ld_release_readable",] == 1
    (tmp_path / "site.sqlite").unlink()
    assert samples(client.get("/metrics").text)["belmarc_ld_release_readable",] == 0


def test_the_access_log_has_one_line_a_request_and_follows_rotation(site, server):
    requests.get(server.url + "health")
    (site / "log").rename(site / "log.1")
    answer = requests.get(server.url + "search?q=%0A1", headers={"User-Agent": 'a "b"\t\xff'})
    assert re.fullmatch(
        r'127\.0\.0\.1 - - \[\d\d/\w{3}/\d{4}(:\d\d){3} \+0000\] "GET /search\?q=%0A1 HTTP/1\.1" '
        rf'200 {answer.headers["Content-Length"]} "-" "a \\x22b\\x22\\x09\\xFF"\n',
        (site / "log").read_text(),
    )


def test_an_access_log_that_cannot_be_written_is_refused(site):
    with pytest.raises(belmarc_ld.SettingsError, match="cannot write the access log"):
        belmarc_ld.create_app(site, settings=belmarc_ld.Settings(access_log=str(site / "a/b")))


@pytest.mark.parametrize(
    "half",
    [b"GET /health HTTP/1.1\r\nHost: a", b"POST /sparql HTTP/1.1\r\nContent-Length: 9\r\n\r\nq"],
)
def test_half_sent_requests_stall_nobody(server, half):
    address = urlsplit(server.url)
    with ExitStack() as stack:
        stalled = [
            stack.enter_context(socket.create_connection((address.hostname, address.port)))
            for _ in range(300)
        ]
        for client in stalled:
            client.sendall(half)
        assert requests.get(server.url + "health").ok
        # The answer came while they were all still open, and not because they were dropped.
        for client in stalled:
            with pytest.raises(BlockingIOError):
                client.recv(1, socket.MSG_DONTWAIT)


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/rest/v1/search?query=ле*".encode(), 200),
        ("/search?q=лес".encode(), 200),
        ("/label/ЛЕС".encode(), 303),
        ("/search?q=лес".encode("cp1251"), 200),
    ],
)
def test_an_address_may_have_letters_as_curl_sends_them(server, address, status):
    where = urlsplit(server.url)
    with socket.create_connection((where.hostname, where.port)) as client:
        client.sendall(b"GET " + address + b" HTTP/1.0\r\n\r\n")
        answer = client.makefile("rb").read()
    assert int(answer.split()[1]) == status
    assert (b"auth/1" in answer) == (b"\xd0" in address)

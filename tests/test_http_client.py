"""The polite client, against a mock on loopback. Its clock is ours, so no test waits."""

import base64
import gzip
import threading
from importlib import metadata
from urllib.parse import parse_qs, urlsplit

import pytest
from SPARQLWrapper import GET, JSON, POST, SPARQLWrapper

from belmarc_ld.links.outside import http_client
from belmarc_ld.links.outside.http_client import HttpClient, HttpError, redact, user_agent
from tests.sparql import peers
from tests.sparql.peers import Reply


class Clock:
    def __init__(self):
        self.waits = []

    def time(self):
        return 1_000_000 + sum(self.waits)

    def sleep(self, seconds):
        self.waits.append(seconds)


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setattr(http_client, "time", clock := Clock())
    return clock


@pytest.fixture
def mock():
    with peers.mock() as server:
        yield server


def in_turn(*replies):
    waiting = list(replies)
    return lambda _: waiting.pop(0)


def test_it_says_who_calls(mock):
    HttpClient(user_agent("Ганна (a@library.example)\r\n", "http://library.example/")).get(mock.url)
    assert mock.received[0].headers["User-Agent"] == (
        f"belmarc-ld/{metadata.version('belmarc-ld')} (http://library.example/;"
        " %D0%93%D0%B0%D0%BD%D0%BD%D0%B0 %28a@library.example%29%0D%0A)"
    )


@pytest.mark.parametrize(
    ("value", "waits"),
    [("120", [120]), ("Sun, 06 Nov 1994 08:49:37 GMT", []), ("-1", [1]), ("soon", [1])],
)
def test_retry_after_is_seconds_or_a_date_or_else_ignored(mock, clock, value, waits):
    mock.reply = in_turn(Reply(b"", 429, {"Retry-After": value}), Reply(b"done"))
    assert (HttpClient("test").get(mock.url).body, clock.waits) == (b"done", waits)


@pytest.mark.parametrize("status", [429, 503])
def test_it_waits_as_long_as_it_is_asked(mock, clock, status):
    mock.reply = in_turn(Reply(b"", status, {"Retry-After": 7}), Reply(b"done"))
    told = []
    client = HttpClient("test", on_wait=lambda seconds, _: told.append(seconds))
    assert client.send("POST", mock.url, data={"a": "ў"}).body == b"done"
    assert clock.waits == told == [7]
    assert [call.form for call in mock.received] == [{"a": ["ў"]}] * 2


@pytest.mark.parametrize(
    ("status", "waits"),
    [*((status, [1, 2, 4, 8]) for status in (429, 502, 503, 504)), (404, []), (500, [])],
)
def test_retries_back_off_and_end(mock, clock, status, waits):
    mock.reply = Reply(b"Not now\nmore", status)
    with pytest.raises(HttpError, match=f"sparql answered {status}: Not now$") as caught:
        HttpClient("test").get(mock.url)
    assert (caught.value.status, clock.waits) == (status, waits)
    assert len(mock.received) == len(waits) + 1


def test_a_long_pause_fails_at_once_and_is_still_kept(mock, clock):
    mock.reply = in_turn(Reply(b"", 429, {"Retry-After": 301}), Reply(b"done"))
    client = HttpClient("test")
    for message in ("a pause of 301 s", "another 301 s"):
        with pytest.raises(HttpError, match=message):
            client.get(mock.url)
    assert (len(mock.received), clock.waits) == (1, [])
    clock.sleep(1)
    assert client.get(mock.url).body == b"done"
    assert clock.waits == [1, 300]


def test_only_a_whole_answer_is_returned(mock):
    packed = gzip.compress(b"x" * 1000)
    whole = Reply(packed, headers={"Content-Encoding": "gzip"})
    cut = Reply(packed[:-9], headers=whole.headers)
    mock.reply = in_turn(Reply(headers={"Content-Length": 9999}), cut, whole, whole)
    assert HttpClient("test").get(mock.url).body == b"x" * 1000
    with pytest.raises(HttpError, match="more than 999 bytes"):
        HttpClient("test", max_bytes=999).get(mock.url)


def test_a_silent_server_times_out(mock):
    mock.reply = Reply(after=threading.Event())
    with pytest.raises(HttpError, match="silent for too long"):
        HttpClient("test", timeout=0.05, retries=0).get(mock.url)
    mock.reply.after.set()


def test_the_body_of_a_redirect_is_not_read(mock):
    endless = Reply(b"", 302, {"Location": "/query", "Content-Length": 10**12})
    mock.reply = in_turn(endless, Reply(b"done"))
    assert HttpClient("test", retries=0).get(mock.url).body == b"done"


@pytest.mark.parametrize("status", [301, 302, 307])
def test_a_login_goes_to_its_own_server_only_and_a_form_goes_on(mock, status):
    with peers.mock() as other:
        mock.reply = Reply(b"", status, {"Location": other.url})
        HttpClient("test").send("POST", mock.url.replace("//", "//me:p%40ss@"), data={"a": "1"})
    login = "Basic " + base64.b64encode(b"me:p@ss").decode()
    assert mock.received[0].headers["Authorization"] == login
    assert "Authorization" not in other.received[0].headers
    assert other.received[0].form == {"a": ["1"]}


def test_a_loop_of_redirects_ends(mock):
    mock.reply = Reply(b"", 302, {"Location": "/sparql"})
    with pytest.raises(HttpError, match="redirected more than 5 times"):
        HttpClient("test").get(mock.url)
    assert len(mock.received) == 6


def test_a_redirect_opens_no_file(mock, tmp_path):
    (file := tmp_path / "mine.txt").write_text("mine")
    mock.reply = Reply(b"", 302, {"Location": file.as_uri()})
    with pytest.raises(HttpError):
        HttpClient("test").get(mock.url)


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("http://a.example:80/oai", "http://a.example:80/oai"),
        ("http://me:s3@cret@a.example/", "http://***@a.example/"),
        ("http://me:s3/c?r#et@a.example/", "http://***"),
        ("http://me:12/cret@a.example/", "http://***"),
        ("http://me:s3cret", "http://***"),
        ("https://a.example/s3cret/sparql/s3.cret", "https://a.example/***/sparql/***"),
        (
            "http://a.example/cgi-bin/koha/oai.pl?s3cret==",
            "http://a.example/cgi-bin/koha/oai.pl?***=***",
        ),
        ("me:s3cret@a.example/store", "***@a.example/store"),
        ("http://[::1]:80/?key=s3cret&s3cret#s3cret", "http://[::1]:80/?key=***&***#***"),
        ("http://a.example/x;jsessionid=s3cret", "http://a.example/***;jsessionid=***"),
    ],
)
def test_redact(url, shown):
    assert redact(url) == shown


def test_no_secret_is_in_a_message_even_if_the_server_repeats_it(mock, caplog):
    caplog.set_level("DEBUG")
    told = []
    mock.reply = lambda request: Reply(f"No {request.path} for s3cret\x1b".encode(), 503)
    with pytest.raises(HttpError) as caught:
        HttpClient("test", on_wait=lambda _, why: told.append(why)).get(
            mock.url.replace("//", "//me:s3cret@") + "?key=s3cret2", {"a": "1"}
        )
    assert "/sparql?key=*** answered 503: No /sparql?key=***&a=1 for ***" in str(caught.value)
    assert len(told) == 4
    assert "s3cret" not in caplog.text + repr(caught.value) + str(told)


@pytest.mark.parametrize("method", [GET, POST])
def test_it_sends_sparqlwrappers_requests(mock, clock, method):
    mock.reply = in_turn(Reply(b"", 429, {"Retry-After": 2}), Reply())
    wrapper = SPARQLWrapper(mock.url + "?key=1", returnFormat=JSON)
    wrapper.setQuery("ASK {}")
    wrapper.setMethod(method)
    assert HttpClient("test").query(wrapper).body == Reply().body
    call = mock.received[1]
    sent = parse_qs(urlsplit(call.path).query) | call.form
    assert (sent["key"], sent["query"], call.headers["User-Agent"]) == (["1"], ["ASK {}"], "test")
    assert clock.waits == [2]

"""When the loop sends on a connection, and when it gives one up."""

import socket
import threading
from types import SimpleNamespace

import pytest
from waitress.adjustments import Adjustments

from belmarc_ld.server import launch
from belmarc_ld.server.launch import Channel, DocumentQueue, drop_silent


def test_the_loop_polls_only_for_what_a_thread_has_left():
    while_sending, when_woken = [], []

    class Watched(socket.socket):
        def send(self, data):
            while_sending.append(bool(channel.writable()))
            return super().send(data)

    near, far = socket.socketpair()
    with Watched(fileno=near.detach()) as ours, far:
        server = SimpleNamespace(
            active_channels={}, pull_trigger=lambda: when_woken.append(bool(channel.writable()))
        )
        channel = Channel(server, ours, "", Adjustments(), map={})
        channel.write_soon(b"short")
        assert (far.recv(5), when_woken) == (b"short", [])
        channel.write_soon(bytes(4 * channel.sendbuf_len))
        assert (set(while_sending), when_woken) == ({False}, [True])
        channel.handle_close()


@pytest.mark.parametrize(
    ("state", "seconds", "is_kept"),
    [
        ("idle", 19, True),
        ("idle", 21, False),
        ("reading", 300, True),
        ("reading", 601, False),
        ("waiting for its answer", 9999, True),
    ],
)
def test_how_long_a_client_may_be_silent(state, seconds, is_kept):
    ours, far = socket.socketpair()
    with ours, far:
        server = SimpleNamespace(active_channels={}, pull_trigger=lambda: None)
        channel = Channel(server, ours, "", Adjustments(), map={})
        if state == "reading":
            channel.write_soon(bytes(4 * channel.sendbuf_len))
        if state == "waiting for its answer":
            channel.requests.append(object())
        drop_silent(server.active_channels.values(), channel.last_activity + seconds)
        assert bool(server.active_channels) == is_kept
        channel.handle_close()


def test_documents_share_a_thread_but_do_not_wait_for_a_large_one(monkeypatch):
    def asking(path, service=None):
        return SimpleNamespace(requests=[SimpleNamespace(path=path)], service=service)

    clock, passed_on = [0.0], []
    monkeypatch.setattr(launch, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    begun, may_end, answered = (threading.Event() for _ in range(3))
    queue = DocumentQueue(lambda channel: passed_on.append(channel.requests[0].path))
    queue.add(asking("/doc/large.ttl", lambda: (begun.set(), may_end.wait())))
    assert begun.wait(60)
    queue.add(asking("/doc/soon.jsonld", answered.set))
    queue.add(asking("/doc/page.html"))
    clock[0] = 1.0
    queue.add(asking("/doc/later.ttl"))
    may_end.set()
    assert answered.wait(60)
    assert passed_on == ["/doc/page.html", "/doc/later.ttl"]

"""When the loop sends on a connection, and when it gives one up."""

import socket
from types import SimpleNamespace

import pytest
from waitress.adjustments import Adjustments

from belmarc_ld.server.launch import Channel, drop_silent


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

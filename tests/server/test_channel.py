"""The loop leaves a connection alone while a thread sends on it, and sends what that leaves."""

import socket
from types import SimpleNamespace

from waitress.adjustments import Adjustments

from belmarc_ld.server.channel import Channel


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

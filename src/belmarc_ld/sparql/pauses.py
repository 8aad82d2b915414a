"""Remembers which endpoints have asked for a pause, for all the query processes of a server."""

import os
import struct
from collections.abc import Iterable

from belmarc_ld.links.outside.endpoints import origin

_TIME = struct.Struct("d")


class SharedPauses:
    """Keeps one time for each allowed server, in a nameless file that the processes inherit.

    In a process's own memory, a Retry-After would be unknown to the others, and lost with it.
    """

    def __init__(self, descriptor: int, services: Iterable[str]) -> None:
        self._descriptor = descriptor
        self._offsets = {origin(url): index * _TIME.size for index, url in enumerate(services)}
        self._others: dict[str, float] = {}

    def get(self, server: str, default: float, /) -> float:
        """Returns the time before which the server is not to be called."""
        if server not in self._offsets:
            return self._others.get(server, default)
        cell = os.pread(self._descriptor, _TIME.size, self._offsets[server])
        return float(_TIME.unpack(cell)[0]) if len(cell) == _TIME.size else default

    def __setitem__(self, server: str, until: float, /) -> None:
        until = max(until, self.get(server, until))
        if server in self._offsets:
            os.pwrite(self._descriptor, _TIME.pack(until), self._offsets[server])
        else:
            self._others[server] = until

"""Adapts waitress's handling of a connection: what it reads, and when it polls."""

import re

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

_NOT_ASCII = re.compile(rb"[\x80-\xff]")


class _EncodingParser(HTTPRequestParser):
    """Percent-encodes each address as a browser would have.

    curl and many scripts send `?query=лес*` as it was typed, and waitress alone answers "Bad URI".
    """

    def parse_header(self, header_plus: bytes) -> None:
        request_line, line_end, headers = header_plus.partition(b"\r\n")
        if not request_line.isascii():
            request_line = _NOT_ASCII.sub(lambda byte: b"%%%02X" % ord(byte[0]), request_line)
        super().parse_header(request_line + line_end + headers)


class Channel(HTTPChannel):
    """Reads a connection's requests, and sends their answers."""

    parser_class = _EncodingParser
    _is_sending = False

    def send(self, data: bytes, do_close: bool = True) -> int:
        """Sends what the socket takes at once."""
        self._is_sending = True
        try:
            return super().send(data, do_close)
        finally:
            self._is_sending = False

    def writable(self) -> bool:
        """Tells the loop whether there is anything for it to send.

        While a request's thread sends, the loop would spin on the same bytes and keep the GIL from
        that thread. The thread wakes the loop if it leaves any.
        """
        return not self._is_sending and super().writable()

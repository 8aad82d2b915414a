"""An optional line for each request, in the combined log format that log analysers read."""

import logging
import re
import sys
import time
from logging.handlers import WatchedFileHandler

from flask import Flask, Response, request

from belmarc_ld.errors import SettingsError

_UNSAFE = re.compile(r'[^ -~]|["\\]')  # what could end a field or forge a line
_LONGEST_FIELD = 2000  # a SPARQL query in a URL can be far longer
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def register(app: Flask, file: str) -> None:
    """Makes the application log its requests to a file, or to stdout for "-"."""
    handler: logging.Handler = logging.StreamHandler(sys.stdout)
    if file != "-":
        try:  # every process appends whole lines, and opens the file anew once it has been rotated
            handler = WatchedFileHandler(file, encoding="ascii")
        except OSError as error:
            raise SettingsError(f"cannot write the access log {file}: {error.strerror}") from error

    @app.after_request
    def log(response: Response) -> Response:
        handler.handle(logging.makeLogRecord({"msg": _line(response)}))
        return response


def _line(response: Response) -> str:
    environ, now = request.environ, time.gmtime()
    target = _field(environ.get("RAW_URI") or request.full_path.removesuffix("?"))
    has_body = request.method != "HEAD" and response.status_code != 304
    return '{} - - [{}] "{} {} {}" {} {} "{}" "{}"'.format(
        _field(request.remote_addr),
        time.strftime(f"%d/{_MONTHS[now.tm_mon - 1]}/%Y:%H:%M:%S +0000", now),
        _field(request.method),
        target,
        _field(environ.get("SERVER_PROTOCOL")),
        response.status_code,
        (has_body and response.content_length) or "-",
        _field(environ.get("HTTP_REFERER")),
        _field(environ.get("HTTP_USER_AGENT")),
    )


def _field(text: str | None) -> str:
    return _UNSAFE.sub(lambda found: f"\\x{ord(found[0]):02X}", (text or "-")[:_LONGEST_FIELD])

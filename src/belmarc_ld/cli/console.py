"""Writes to the terminal: messages in the language of `--language`, and progress."""

import logging
import re
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import click

from belmarc_ld.records.progress import Progress
from belmarc_ld.translations import SOURCE_LANGUAGE, Message, load_catalogue

# Record text and file names must not be able to drive the terminal or forge a line.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\ud800-\udfff]")
_QUIET_SECONDS = 1.0  # work that ends sooner shows no progress

_log = logging.getLogger("belmarc_ld")
_language = SOURCE_LANGUAGE


def set_language(language: str) -> None:
    """Chooses the language of all that is printed from now on."""
    global _language
    _language = language


def gettext(text: str, **values: object) -> str:
    """Translates a text, and fills its placeholders. English does not wait for Babel to load."""
    if _language != SOURCE_LANGUAGE:
        text = load_catalogue(_language).gettext(text)
    return text.format(**values)


def ngettext(singular: str, plural: str, count: int) -> str:
    """Translates a count of things, with the texts that the pages use too."""
    return load_catalogue(_language).ngettext(singular, plural, count) % {"count": number(count)}


def number(count: int) -> str:
    """Groups the digits by commas in English, and by spaces in Belarusian and Russian."""
    return f"{count:,}".replace(",", "," if _language == SOURCE_LANGUAGE else "\xa0")


def set_verbosity(level: int) -> None:
    """Chooses how much is printed: logging's INFO is verbose, WARNING usual and ERROR quiet."""
    _log.setLevel(level)
    _log.handlers = [_LogLines()]


def is_quiet() -> bool:
    """Tells whether only errors are to be printed."""
    return _log.level >= logging.ERROR


def say(line: str = "", *, always: bool = False) -> None:
    """Prints a line to stderr, without control characters. `always` overrules --quiet."""
    if always or not is_quiet():
        click.echo(_CONTROL.sub("\ufffd", line), err=True)


class _LogLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        time_of_day = time.strftime("%H:%M:%S", time.localtime(record.created))
        prefix = f"{time_of_day} " if _log.isEnabledFor(logging.INFO) else ""
        say(prefix + record.getMessage(), always=True)
        if record.exc_info:
            click.echo("".join(traceback.format_exception(*record.exc_info)), err=True, nl=False)


class LineProgress(Progress):
    """Prints a line now and then, which suits a log file."""

    interval = 10.0  # seconds

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._due = self._began + _QUIET_SECONDS
        self._name, self._done = "", 0
        self._total: int | None = None

    def stage(self, name: str, total: int | None = None) -> None:
        """Translates the name, which a `Progress` is told in English for programs to rely on."""
        self._name = Message("stage", name).translate(_language)
        self._total, self._done = total, 0
        if _log.isEnabledFor(logging.INFO):
            _log.info("%s%s", self._name, f": {number(total)}" if total else "")
            self._due = time.monotonic() + self.interval
        else:
            self._due = self._began + _QUIET_SECONDS
            self.advance(0)

    def advance(self, records: int) -> None:
        self._done += records
        if (now := time.monotonic()) >= self._due:
            self._due = now + self.interval
            self._show(gettext("{seconds} s", seconds=round(now - self._began)))

    def clear(self) -> None:
        """Makes room for other output."""

    def _count(self) -> str:
        if not self._done:
            return ""
        if not self._total:
            return number(self._done)
        return gettext("{done} of {total}", done=number(self._done), total=number(self._total))

    def _show(self, elapsed: str) -> None:
        say(f"[{elapsed:>6}] {self._name} {self._count()}".rstrip())


class BarProgress(LineProgress):
    """Draws a bar on a terminal."""

    interval = 0.1

    def __init__(self) -> None:
        from rich.console import Console
        from rich.live import Live

        super().__init__()
        self._live = Live(console=Console(stderr=True), transient=True, redirect_stdout=False)

    def clear(self) -> None:
        self._live.stop()

    def _show(self, elapsed: str) -> None:
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        row = Table.grid(padding=(0, 2))
        bar = ProgressBar(self._total, self._done, width=24)
        row.add_row(self._name, bar, self._count(), elapsed)
        self._live.start()
        self._live.update(row, refresh=True)


@contextmanager
def showing_progress(*, bar: bool = True) -> Iterator[LineProgress]:
    """Gives a progress display, and clears it at the end."""
    is_usual = _log.getEffectiveLevel() == logging.WARNING  # log lines would tear a bar
    progress = BarProgress() if bar and is_usual and sys.stderr.isatty() else LineProgress()
    try:
        yield progress
    finally:
        progress.clear()

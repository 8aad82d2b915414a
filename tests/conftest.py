import gc
import logging
import signal

import pytest
from flask import Flask
from hypothesis import HealthCheck, settings
from jinja2 import FileSystemBytecodeCache

from belmarc_ld.publish import apply, validation
from belmarc_ld.publish.workers import GC_THRESHOLD
from belmarc_ld.shapes.rules.registry import Rule
from tests.mapping.accounts import details_of
from tests.running import serving

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")
gc.set_threshold(GC_THRESHOLD)  # as the command does

# A shell's background job ignores SIGINT, and so would the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def no_recheck():
    """Leaves out pySHACL's second opinion, which is most of the time of a small build.

    The tests of the shapes have it back, and so has every test that runs the program.
    """
    with pytest.MonkeyPatch.context() as patch:
        start = validation.start_recheck
        for module in (apply, validation):
            patch.setattr(module, "start_recheck", lambda *_: None)
        yield start


@pytest.fixture(scope="session", autouse=True)
def compiled_templates(tmp_path_factory):
    """Lets the hundreds of applications that the tests make share their compiled templates."""
    folder = str(tmp_path_factory.mktemp("templates"))
    Flask.jinja_options = {"bytecode_cache": FileSystemBytecodeCache(folder)}


@pytest.fixture
def recheck(no_recheck, monkeypatch):
    for module in (apply, validation):
        monkeypatch.setattr(module, "start_recheck", no_recheck)


@pytest.fixture(autouse=True)
def plain_logger():
    """Undoes the level and handler that a command run in this process gives our logger."""
    log = logging.getLogger("belmarc_ld")
    log.handlers.clear()
    log.setLevel(logging.NOTSET)


@pytest.fixture(autouse=True)
def whole_messages(monkeypatch):
    """Fails a test in which a finding lacks a value that its message quotes.

    The product leaves a gap there, since it must not stop a build over one message.
    """
    word = Rule.message

    def message(rule, details, language):
        lacking = {name for name in details_of(rule) if details.get(name) is None}
        assert not lacking, f"{rule.code} has no {lacking}"
        return word(rule, details, language)

    monkeypatch.setattr(Rule, "message", message)


@pytest.fixture(scope="session")
def demo_server():
    with serving("--demo") as server:
        yield server

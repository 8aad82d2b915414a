import pytest
from click.testing import CliRunner

from belmarc_ld.cli import main


@pytest.fixture
def run(folder, monkeypatch):
    """Runs a command line in this process, which spares the start of an interpreter."""
    for name in ("signal.signal", "gc.set_threshold"):  # the test process keeps its own
        monkeypatch.setattr(name, lambda *_: None)

    def run(line, *more, env=None):
        arguments = [*line.split(), *map(str, more)]
        return CliRunner().invoke(main, arguments, env=env, catch_exceptions=False)

    return run

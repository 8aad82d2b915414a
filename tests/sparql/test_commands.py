"""`query` and `push` from the shell."""

import os
import pty
import subprocess
from contextlib import suppress

import pytest

from tests.running import PROGRAM
from tests.sparql import peers
from tests.sparql.asking import BASE, RUNAWAY, invoked

LABEL = (
    "SELECT ?label { <auth/BY-DEMO-ar7> <http://www.w3.org/2004/02/skos/core#prefLabel> ?label }"
)


def test_a_query_as_text_as_a_file_and_on_stdin(demo_site, tmp_path):
    file = tmp_path / "label.rq"
    file.write_text(LABEL, encoding="utf-8-sig")
    for argument in (LABEL + " #" + "long " * 100, file, "-"):
        done = invoked("query", argument, "--site", demo_site, "--to", "csv", input=LABEL)
        assert (done.exit_code, done.stdout) == (0, 'label\n"Мінск, горад"\n')


def test_a_graph_is_turtle(demo_site):
    done = invoked("query", "DESCRIBE <auth/BY-DEMO-ar7>", "--site", demo_site)
    assert f"<{BASE}auth/BY-DEMO-ar7> " in done.stdout
    assert 'skos:prefLabel "Мінск, горад"@be' in done.stdout


def test_a_terminal_gets_a_table_in_which_text_stays_text(mock):
    mock.reply = peers.Reply(peers.rows("[bold]Мінск", "\x1b]0;title\x07"))
    screen, terminal = pty.openpty()
    arguments = ["query", "SELECT * {}", "--endpoint", mock.url]
    done = subprocess.run([*PROGRAM, *arguments], stdout=terminal, stderr=subprocess.PIPE)
    os.close(terminal)
    output = b""
    with suppress(OSError):  # how Linux ends a terminal's output
        while more := os.read(screen, 10_000):
            output += more
    os.close(screen)
    shown = output.decode()
    assert "───" in shown
    assert "[bold]Мінск" in shown
    assert "\x1b]" not in shown
    assert done.stderr == b"2 rows\n"


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["query", "missing.rq"], 2, "neither a query nor a file"),
        (["query", "ASK {"], 2, "line 1"),
        (["query", "ASK {}", "--to", "turtle"], 2, "--to must be one of json"),
        (["query", "ASK {}", "--endpoint", "file:///x"], 2, "http or https"),
        (["query", RUNAWAY, "--sparql-timeout", "0.3"], 1, "time limit"),
        (["push", "store.example"], 2, "http or https"),
    ],
)
def test_a_failure_is_one_line(demo_site, arguments, code, message):
    done = invoked(*arguments, "--site", demo_site)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (code, "", 1)
    assert message in done.stderr

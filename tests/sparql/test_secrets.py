"""No command prints or stores a secret of an address, whatever the server makes of it."""

import json
import traceback
from dataclasses import replace
from urllib.parse import quote

import pytest
from click.testing import CliRunner

from belmarc_ld.cli.commands import harvest, link, push, query
from belmarc_ld.errors import BelmarcError
from belmarc_ld.sparql.job import QueryJob
from tests.sparql import peers
from tests.sparql.peers import Reply

PLACES = [
    "http://{host}/s3cret-ў/sparql;s3cret1?s3cret2=a+s3cret/3&s3cret4",
    "http://s3cret5:s3cret%406@{host}/sparql#s3cret7",
]
COMMANDS = {
    "push": (push, ["URL"]),
    "harvest": (harvest, ["URL"]),
    "query": (query, ["ASK {}", "--endpoint", "URL"]),
    "link": (link, ["--endpoint", "URL", "--property", "http://a.example/p", "--pause", "0"]),
    "reconcile": (link, ["--reconcile", "URL"]),
}


def echo(status):
    def reply(request):
        said = f"{request.path} {quote(request.path, '')} {request.headers.get('Authorization')}"
        if status == 200:
            said = f'<OAI-PMH><error code="badVerb">{said}</error></OAI-PMH>'
        return Reply(
            said.replace("/", r"\/").encode() if status == 400 else said.encode(),
            status,
            {"Retry-After": 0},
        )

    return reply


def redirecting(request):
    if "moved" in request.path:
        return echo(404)(request)
    return Reply(b"", 302, {"Location": "/moved/s3cret8?s3cret9"})


REPLIES = [
    *map(echo, (200, 400, 503)),
    redirecting,
    Reply(b"", 302, {"Location": "/s3cret8"}),
    Reply(b"", 404, {"Broken s3cret": "header"}),
]


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize("place", PLACES)
def test_a_command_that_fails(demo_site, tmp_path, mock, caplog, monkeypatch, name, place):
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    caplog.set_level("DEBUG")
    command, arguments = COMMANDS[name]
    url = place.format(host=f"127.0.0.1:{mock.server_port}")
    arguments = [url if one == "URL" else one for one in arguments]
    arguments += ["--site", str(tmp_path / "site" if command is harvest else demo_site)]
    arguments += ["-o", str(tmp_path / "out.sssom.tsv")] * (command is link)
    for mock.reply in REPLIES:
        result = CliRunner().invoke(command, arguments)
        assert isinstance(result.exception, BelmarcError)
        said = result.output + caplog.text + "".join(traceback.format_exception(result.exception))
        assert "cret" not in said.replace("test_secrets", "").replace("secrets.", "")
        assert "czNjcmV0" not in said  # the login, as it is sent
    files = (file for file in tmp_path.rglob("*") if file.is_file())
    assert not any(b"cret" in file.read_bytes() for file in files)


def test_the_links_that_are_written(demo_site, tmp_path, mock):
    mock.reply = Reply(json.dumps({"results": {"bindings": []}}).encode())
    url, output = PLACES[0].format(host=f"127.0.0.1:{mock.server_port}"), tmp_path / "o.sssom.tsv"
    arguments = [url if one == "URL" else one for one in COMMANDS["link"][1]]
    CliRunner().invoke(link, [*arguments, "--site", str(demo_site), "-o", str(output)])
    assert f"{mock.root}***/sparql" in output.read_text()
    assert "cret" not in output.read_text()


def test_the_answers_of_a_site_with_a_back_end(pool, small, mock):
    source = replace(small, backend=PLACES[0].format(host=f"127.0.0.1:{mock.server_port}"))
    job = QueryJob("CONSTRUCT WHERE { ?s ?p ?o }", source, "application/n-triples")
    for mock.reply in REPLIES:
        with pytest.raises(BelmarcError, match="the SPARQL back end") as caught:
            pool.run(job)
        assert "cret" not in str(caught.value)
    relative = Reply(b"<a> <a:p> 1 .", headers={"Content-Type": "text/turtle"})
    mock.reply = lambda call: relative if "CONSTRUCT" in call.query else Reply(peers.rows())
    assert pool.run(job).startswith(f"<{small.base}a> ".encode())

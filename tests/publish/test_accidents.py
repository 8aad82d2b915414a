"""Whatever befalls a build, the served release is whole and the next build clears up."""

import hashlib
import os
import resource
import signal
import subprocess
import sys
import threading

import pytest
import requests

import belmarc_ld
from belmarc_ld.mapping.reading import read_record, split_input
from belmarc_ld.store.site import Site
from benchmarks.generator import records, write_iso2709
from tests.examples import MADS, built, dumped, topic
from tests.publish.sites import many
from tests.running import QUICK_PROGRAM, SMALL_SAMPLE, command, serving

# The command line, with one function of the product made to signal its process first.
SIGNALLED = f"""
{SMALL_SAMPLE}
import os, pkgutil, sys
from belmarc_ld.cli import main
owner, name, number, *arguments = sys.argv[1:]
owner = pkgutil.resolve_name(owner)
original = getattr(owner, name)
def signalled(*more, **named):
    os.kill(os.getpid(), int(number))
    return original(*more, **named)
setattr(owner, name, signalled)
main(arguments)
"""
STAGES = {
    "reading": "belmarc_ld.publish.entries:Inbox add",
    "linking": "belmarc_ld.publish.run complete_edges",
    "writing": "belmarc_ld.publish.writer:ReleaseWriter write_codes",
    "indexing": "belmarc_ld.store.search_index add_labels",  # the rows are committed by now
    "syncing": "os fsync",
    "switching": "pathlib:Path replace",
    "publishing": "belmarc_ld.store.draft:Draft publish",
    "dumping": "belmarc_ld.publish.dump_files:DumpWriter close",
    "pruning": "belmarc_ld.store.draft:Draft prune",
}
AFTERWARDS = ("dumping", "pruning")  # once the release is live
PATCHING = "belmarc_ld.publish.graph _remove"


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    """Has the site's one record, and two chunks in all, so that workers are started."""
    path = tmp_path_factory.mktemp("export") / "in.mrc"
    path.write_text(topic("1", "ЛЕС") + "".join(many(460)[2:]), "utf-8")
    topics = [read_record(one).record for one in split_input([path])]
    write_iso2709([*topics, *records(60, faults=0)], path)
    return path


@pytest.fixture
def site(tmp_path):
    built(tmp_path / "site", topic("1", "ЛЕС"))
    return tmp_path / "site"


def assert_whole(site, name):
    release = Site(site).current()
    assert release.name == name
    client = belmarc_ld.create_app(site).test_client()
    for dump in release.dumps()["dumps"]:
        assert (
            hashlib.sha256(client.get(f"/dumps/{dump['name']}").data).hexdigest() == dump["sha256"]
        )
    assert "ЛЕС" in client.get("/doc/1.ttl").text


def assert_next_build_clears_up(site):
    built(site, topic("1", "ЛЕС"), topic("next", "ЛУГ"), update=True)
    assert belmarc_ld.verify(site) == {}
    assert {path.name for path in site.glob("*/0?????")} <= set(Site(site).names())
    assert not list(site.rglob(".*"))


def signalled(stage, number, *arguments, **options):
    process = subprocess.Popen(
        [
            sys.executable,
            "-c",
            SIGNALLED,
            *STAGES.get(stage, stage).split(),
            str(int(number)),
            *map(str, arguments),
        ],
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )
    # The workers share the pipe, so this also waits until none of them is left.
    return process.communicate(timeout=120)[1], process.returncode


@pytest.mark.parametrize("stage", STAGES)
def test_a_killed_build(site, export, stage):
    _, status = signalled(stage, signal.SIGKILL, "build", export, "--site", site, "--workers", 2)
    assert status == -signal.SIGKILL
    assert_whole(site, "000002" if stage in AFTERWARDS else "000001")
    assert_next_build_clears_up(site)


def test_a_build_killed_while_it_patches_shared_files(tmp_path):
    built(tmp_path, *many(40))
    (changes := tmp_path / "changes.txt").write_text(topic("2", "БОР"), "utf-8")
    arguments = "build", changes, "--update", "--site", tmp_path
    assert signalled(PATCHING, signal.SIGKILL, *arguments)[1] == -signal.SIGKILL
    assert belmarc_ld.verify(tmp_path) == {}
    built(tmp_path, topic("2", "БОР"), update=True)
    assert Site(tmp_path).current().manifest["patched_triples"]


@pytest.mark.parametrize(
    ("stage", "number"), [("writing", signal.SIGINT), ("indexing", signal.SIGTERM)]
)
def test_an_interrupted_build_leaves_nothing_behind(tmp_path, export, stage, number):
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    said, status = signalled(
        stage, number, "build", export, "--site", tmp_path / "new", env=environment
    )
    assert (status, "Traceback" in said, list(tmp_path.iterdir())) == (128 + number, False, [])


def test_an_interrupted_conversion_leaves_nothing_behind(tmp_path, export):
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    _, status = signalled(
        "switching", signal.SIGINT, "convert", export, "-o", tmp_path / "out", env=environment
    )
    assert (status, list(tmp_path.iterdir())) == (130, [])


@pytest.mark.parametrize("kilobytes", [0, 100, 800])
def test_writes_that_fail_as_on_a_full_disk(site, export, kilobytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (kilobytes << 10, kilobytes << 10))

    result = command("build", export, "--site", site, preexec_fn=limit)
    assert result.returncode == 1
    assert result.stderr.splitlines()[-1].startswith("Error: cannot write")
    assert "Traceback" not in result.stderr
    assert_whole(site, "000001")
    assert_next_build_clears_up(site)


@pytest.mark.parametrize(
    "victim",
    [
        "belmarc_ld.publish.dump_files.GzipFile.close",
        "belmarc_ld.publish.graph.load_graph",
        "os.fsync",
        "pathlib.Path.replace",
    ],
)
def test_a_disk_that_fills_late(site, monkeypatch, victim):
    def full(*_):
        raise OSError(28, os.strerror(28))

    with monkeypatch.context() as patch:
        patch.setattr(victim, full)
        with pytest.raises(belmarc_ld.ResourceError, match="No space left"):
            built(site, topic("1", "БОР"))
    assert_whole(site, "000001")
    assert_next_build_clears_up(site)


def test_two_builds_at_once(site, export, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    first = subprocess.Popen(
        [*QUICK_PROGRAM, "build", pipe, "--site", site], stderr=subprocess.DEVNULL
    )
    with pipe.open("wb") as feeding:  # opens once the first build holds the site and reads
        second = command("build", export, "--site", site)
        assert (second.returncode, "another build" in second.stderr) == (1, True)
        assert_whole(site, "000001")
        feeding.write(export.read_bytes())
    assert first.wait(120) == 0
    assert_whole(site, "000002")
    assert_next_build_clears_up(site)


@pytest.mark.parametrize("stage", ["writing", "indexing", "switching", "publishing", "pruning"])
def test_a_killed_first_build(tmp_path, stage):
    (export := tmp_path / "export.txt").write_text(topic("1", "ЛЕС") + topic("9", "ГАЙ"), "utf-8")
    site = tmp_path / "site"
    assert signalled(stage, signal.SIGKILL, "build", export, "--site", site)[1] == -signal.SIGKILL
    assert Site(site).names() == ["000001"] * (stage in AFTERWARDS)
    built(site, topic("1", "ЛЕС"), force=True)
    assert_next_build_clears_up(site)
    assert ("auth/9" in dumped(site).decode()) == (stage in AFTERWARDS)


def test_a_running_server_moves_to_each_release_without_a_failed_or_mixed_answer(site):
    def pair(mark):
        return topic("1", f"ЛЕС v{mark}"), topic("2", f"БОР v{mark}", "g 1")

    built(site, *pair(0))
    answers, stop = [], threading.Event()
    query = {"query": f"SELECT ?label {{ ?heading <{MADS.authoritativeLabel}> ?label }}"}
    with serving("--site", site) as server:

        def ask(path, parameters):
            with requests.Session() as client:
                while not stop.wait(0.01):
                    try:
                        answer = client.get(server.url + path, params=parameters)
                        marks = {n for n in range(5) if f" v{n}" in answer.text}
                        answers.append((answer.status_code, len(marks)))
                    except requests.RequestException as error:
                        answers.append(repr(error))

        asked = [("doc/2.ttl", {}), ("doc/2.html", {}), ("sparql", query)]
        threads = [threading.Thread(target=ask, args=one) for one in asked]
        for thread in threads:
            thread.start()
        try:
            for mark in range(1, 5):
                built(site, *pair(mark))
                for path, parameters in asked:
                    assert f"БОР v{mark}" in requests.get(server.url + path, parameters).text
        finally:
            stop.set()
            for thread in threads:
                thread.join()
    assert set(answers) == {(200, 1)}

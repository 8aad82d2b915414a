import gzip
import json
import os
import pty
import subprocess

import pyoxigraph
import pytest
import rdflib
from rdflib import DCTERMS, SKOS, Literal

import belmarc_ld
from belmarc_ld.demo import DEMO_FILE
from belmarc_ld.mapping.rdf.formats import FORMATS
from benchmarks.generator import records, write_iso2709
from tests.examples import AUTH, BASE, record, topic
from tests.needs import shared
from tests.running import PROGRAM, command, serving

FOREST = Literal("ЛЕС", "be")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.txt").write_text(topic("1", "ЛЕС", "g 2"), "utf-8")
    (tmp_path / "faulty.txt").write_text(topic("1", "ЛЕС") + record("2", "300 ##$aх"), "utf-8")
    return tmp_path


def label(text, form="turtle"):
    return rdflib.Graph().parse(data=text, format=form).value(AUTH["1"], SKOS.prefLabel)


@pytest.mark.parametrize("name", FORMATS)
def test_convert_writes_data_to_stdout_and_the_summary_to_stderr(folder, name):
    result = command("convert", "-", "--base", BASE, "--to", name, input=topic("1", "ЛЕС"))
    assert (result.returncode, label(result.stdout, FORMATS[name].media_type)) == (0, FOREST)
    assert result.stderr.splitlines()[-1].startswith("1 record: 1 published, 0 left out.")


def test_the_outputs_name_tells_its_format(folder, run):
    assert run(f"convert good.txt --base {BASE} -o out.nt.gz").stdout == ""
    assert label(gzip.decompress((folder / "out.nt.gz").read_bytes()).decode(), "nt") == FOREST


def test_a_faulty_record_is_named_and_the_output_still_written(folder):
    result = command("convert", "faulty.txt", "--base", BASE)
    assert (result.returncode, label(result.stdout)) == (1, FOREST)
    assert "faulty.txt, record 2 (2), 2XX" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("check good.txt", 0),
        ("check good.txt --fail-on warning", 1),
        ("convert good.txt --fail-on warning --rule dangling-link=info", 0),
        ("check faulty.txt --fail-on never", 0),
        ("build faulty.txt", 0),
    ],
)
def test_exit_status(run, arguments, status):
    assert run(arguments).exit_code == status


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("convert absent.mrc", "absent.mrc"),
        ("check empty.mrc", "empty.mrc"),
        ("build prose.txt", "prose.txt"),
        ("check cut.mrc", "cut.mrc: no record is readable"),
        ("convert good.txt -o good.txt", "also an input"),
        ("convert good.txt -o no/out.ttl", "no folder"),
        ("convert good.txt --base ftp://x", "base"),
        ("convert good.txt --encoding klingon", "klingon"),
        ("check good.txt --report out.pdf", "out.pdf"),
        ("check good.txt --rule no-such=off", "no-such"),
        ("check good.txt --config absent.toml", "absent.toml"),
        ("check good.txt --shapes prose.txt", "prose.txt"),
        ("build good.txt --site prose.txt", "prose.txt"),
        ("build good.txt --workers many", "whole number"),
        ("serve --port 0", "no release"),
        ("releases", "no release"),
        ("rollback", "no release"),
    ],
)
def test_a_wrong_call_gets_one_line_and_exit_2(folder, run, arguments, cause):
    (folder / "empty.mrc").touch()
    write_iso2709(records(1), folder / "cut.mrc")
    os.truncate(folder / "cut.mrc", 300)
    (folder / "prose.txt").write_text("Nothing but words.\n")
    before = set(folder.iterdir())
    result = run(arguments)
    [line] = [line for line in result.stderr.splitlines() if not line.startswith("[")]
    assert (result.exit_code, result.stdout, cause in line) == (2, "", True)
    assert set(folder.iterdir()) == before


def test_flags_beat_the_environment_which_beats_the_file(folder, run):
    (folder / "belmarc-ld.toml").write_text('base = "http://file.example/"')
    environment = {"BELMARC_LD_BASE": "http://environment.example"}
    for name, arguments, env in (
        ("file", [], None),
        ("environment", [], environment),
        ("flag", ["--base", "http://flag.example/"], environment),
    ):
        written = run("convert good.txt", *arguments, env=env).stdout
        assert f"<http://{name}.example/auth/1>" in written


def test_build_releases_and_rollback(run):
    for arguments in ("build good.txt", "build faulty.txt --update", "rollback"):
        assert run(arguments).exit_code == 0
    rows = [line.split() for line in run("releases").stdout.splitlines()]
    assert [(row[0], row[2]) for row in rows] == [
        ("000001", "build:"),
        ("000002", "withdrawn"),
        ("000003", "current"),
    ]
    assert run("build good.txt --base", BASE).exit_code == 0  # the first was a trial's
    refused = run("build good.txt --base", "https://other.example/")
    assert (refused.exit_code, "--force" in refused.stderr) == (1, True)


def test_the_demo_never_touches_a_configured_site(folder):
    (folder / "belmarc-ld.toml").write_text('site = "production"')
    (scratch := folder / "scratch").mkdir()
    with serving("--demo", env={"TMPDIR": str(scratch)}):
        assert not (folder / "production").exists()
    assert list(scratch.iterdir()) == []


def test_the_demo_has_no_finding_above_info():
    summary = belmarc_ld.check(DEMO_FILE).summary
    assert (summary.errors, summary.warnings, summary.conforms) == (0, 0, True)
    assert summary.published == DEMO_FILE.read_text("utf-8").count("LDR ")


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("belmarc/families.txt", 26),
        ("belmarc/organisations.txt", 63),
        ("belmarc/places.txt", 41),
        ("belmarc/subjects.txt", 48),
        ("idref/sample-859.xml", 859),
        ("koha/authorities-1000.mrc", 1000),
    ],
)
def test_every_real_record_is_accounted_for(folder, run, name, count):
    run("check --report report.json", shared(f"data/{name}"))
    findings = json.loads((folder / "report.json").read_bytes())["findings"]
    named = {f["position"] for f in findings if f["severity"] == "error" or "newer" in f["code"]}
    belmarc_ld.convert_to_file(shared(f"data/{name}"), "out.nt", vocab="skos")
    said = pyoxigraph.parse(path="out.nt")
    identified = {one.subject for one in said if one.predicate.value == str(DCTERMS.identifier)}
    assert len(identified) + len(named) == count


# Progress that is due at once, so that a short run shows it.
EAGER = "from belmarc_ld.cli import console, main; console._QUIET_SECONDS = 0; main()"


def test_progress_is_a_bar_on_a_terminal_and_lines_elsewhere(folder):
    write_iso2709(records(20), folder / "in.mrc")
    arguments = [PROGRAM[0], "-c", EAGER, "check", "in.mrc"]
    lines = subprocess.run(arguments, capture_output=True).stderr
    assert (b"s] Reading\n" in lines, b"\x1b" in lines) == (True, False)
    screen, terminal = pty.openpty()
    subprocess.run(arguments, stderr=terminal, env={**os.environ, "TERM": "xterm"})
    os.set_blocking(screen, False)
    assert "━".encode() in os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)


def test_help_loads_no_heavy_library():
    arguments = [PROGRAM[0], "-X", "importtime", *PROGRAM[1:], "--help"]
    imported = subprocess.run(arguments, capture_output=True, text=True).stderr.split()
    assert "click" in imported
    assert not {"rdflib", "pyoxigraph", "flask", "pymarc", "rich", "babel"} & set(imported)

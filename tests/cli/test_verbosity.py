"""What the commands print, and what they keep of a file that they write again."""

import re

import pytest

from tests.examples import record, topic


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.txt").write_text(topic("1", "ЛЕС"), "utf-8")
    (tmp_path / "faulty.txt").write_text(topic("1", "ЛЕС") + record("2", "300 ##$aх"), "utf-8")


@pytest.mark.parametrize("line", ["build good.txt --quiet", "-q check good.txt --report r.csv"])
def test_quiet_prints_nothing_when_all_is_well(run, line):
    result = run(line)
    assert (result.exit_code, result.output) == (0, "")


def test_quiet_still_prints_errors(run):
    assert "record 2 (2)" in run("build faulty.txt -q").stderr
    assert run("build none.txt -q").stderr.startswith("Error: none.txt")


@pytest.mark.parametrize("line", ["check good.txt --verbose", "-v check good.txt"])
def test_verbose_prints_each_stage_with_its_time(run, line):
    assert {"Reading", "Linking"} <= set(re.findall(r"^[\d:]{8} (\w+)", run(line).stderr, re.M))
    assert not re.search(r"^[\d:]{8} ", run("check good.txt").stderr, re.M)


@pytest.mark.parametrize(
    ("arguments", "start", "warns"),
    [
        ("out.json", "@prefix", True),
        ("out.xml", "@prefix", True),
        ("out.json --to jsonld", "[", False),
        ("out.ttl", "@prefix", False),
        ("OUT.CSV", "\ufeffuri,id", False),
    ],
)
def test_a_name_that_promises_another_format_gets_a_warning(run, tmp_path, arguments, start, warns):
    result = run(f"convert good.txt -o {arguments}")
    assert (tmp_path / arguments.split()[0]).read_text("utf-8").startswith(start)
    assert ("writing Turtle" in result.stderr) == warns


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_only_its_owner_may_read_a_report(run, tmp_path, mode):
    (report := tmp_path / "report.html").touch()
    report.chmod(mode)
    run("check faulty.txt --report report.html")
    assert (report.stat().st_mode & 0o777, report.stat().st_size > 0) == (0o600, True)


def test_verbose_names_a_stage_once(run, monkeypatch):
    monkeypatch.setattr("belmarc_ld.cli.console._QUIET_SECONDS", 0)
    monkeypatch.setattr("belmarc_ld.cli.console.LineProgress.interval", 1e9)
    assert run("check good.txt -v").stderr.count("Linking") == 1


@pytest.mark.parametrize("flag", ["", "-v"])
def test_stages_are_named_in_the_chosen_language(run, monkeypatch, flag):
    monkeypatch.setattr("belmarc_ld.cli.console._QUIET_SECONDS", 0)
    printed = run(f"check good.txt --language be {flag}").stderr
    assert "Чытанне" in printed
    assert "Reading" not in printed


def test_the_command_that_an_update_suggests_reports_what_the_update_found(run, tmp_path):
    (tmp_path / "new.txt").write_text(topic("2", "БОР", "g 1", "g 9"), "utf-8")
    run("build good.txt")
    [hint] = re.findall(r"belmarc-ld (.*) report.html", run("build --update new.txt").stderr)
    run(hint.replace("FILE...", "new.txt") + " report.csv")
    assert (tmp_path / "report.csv").read_text("utf-8").count("dangling-link") == 1

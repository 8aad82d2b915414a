import csv
import json
import re
import tracemalloc
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright
from rdflib import RDF, SH, Graph, Literal, URIRef

from belmarc_ld.publish.entries import Loaded, placed
from belmarc_ld.publish.run import open_run
from belmarc_ld.publish.validation import validate_run
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.reports import write_report
from belmarc_ld.shapes.rules.registry import Rule
from belmarc_ld.store.work_database import FindingRow
from tests.needs import program
from tests.rules.cataloguing import graph, record, written
from tests.running import command

HOSTILE = '</script><img src=x onerror="document.title=1"><!-- ;=1+1 Мiнск'
TEXT = (
    record(1, HOSTILE)
    + record(2, "ВОДЫ").replace("801 #0$aBY$bT$c20200101\n", "").replace("BY-T-ar2", "=2+2")
    .replace("LOCAL", "BYVTM")
    + record(1, "РЭКІ")
)  # fmt: skip
CODES = [
    "markup-in-text",
    "mixed-script",
    "orphan",
    "missing-field",
    "id-form",
    "orphan",
    "duplicate-id",
]
WORD_A_MESSAGE = Rule.message
TYPED = "450 ##$аставы"  # with a Cyrillic code
REPAIRED = record(1, "АЗЁРЫ", TYPED) + record(2, "$aВОДЫ$bпрэсныя")


@contextmanager
def run_check(files, settings):
    with open_run(settings) as run:
        run.read(files)
        run.link_input()
        validate_run(run)
        yield run


def report(folder, extension, text=TEXT, language="en"):
    path = folder / f"report.{extension}"
    with run_check([written(folder, text)], Settings(workers=1, language=language)) as run:
        write_report(run, path, language)
    return path


@contextmanager
def many_findings(folder, records, each):
    with run_check([written(folder, graph((1, "g", 2)))], Settings(workers=1)) as run:
        first = run.inbox.arrived("auth/BY-T-ar1")
        first = first._replace(file="many.txt", source=first.source._replace(path=""))
        entries, findings = [], []
        for n in range(10, records + 10):
            entry = first._replace(row_id=n, position=n, record_id=f"id{n}")
            finding = FindingRow.of(0, RawFinding("orphan", {"heading": f"Т{n}."}, "250"))
            entries.append(entry.flat())
            findings += [placed(finding, entry)] * each
        run.inbox.add(Loaded(entries, [], {}))
        run.inbox.add_findings(findings)
        yield run


@pytest.fixture(scope="module")
def short_and_long_run(tmp_path_factory):
    with (
        many_findings(tmp_path_factory.mktemp("short"), 1500, 1) as short,
        many_findings(tmp_path_factory.mktemp("long"), 4500, 1) as long,
    ):
        yield short, long


@pytest.fixture
def plain_messages(monkeypatch):
    """Leaves out the suite's check of each message, where a test makes up thousands of one."""
    monkeypatch.setattr(Rule, "message", WORD_A_MESSAGE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium", "chromium"))
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    page, troubles = browser.new_page(), []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on("request", lambda r: r.is_navigation_request() or troubles.append(r.url))
    yield page
    page.close()
    assert not troubles


def test_json_has_a_summary_and_the_findings(tmp_path):
    content = json.loads(report(tmp_path, "json").read_text("utf-8"))
    assert [*content] == ["summary", "findings", "coverage"]
    assert [content["summary"][key] for key in ("records", "published", "left_out")] == [3, 2, 1]
    assert [one["code"] for one in content["findings"]] == CODES
    first = content["findings"][1]
    assert [*first] == [
        "code",
        "severity",
        "file",
        "position",
        "record",
        "field",
        "message",
        "heading",
        "id",
        "status",
        "reason",
    ]
    assert (first["position"], first["record"], first["field"]) == (1, "BY-T-ar1", "250")
    assert HOSTILE in first["message"]


@pytest.mark.parametrize(("language", "separator"), [("en", ","), ("ru", ";")])
def test_no_cell_of_the_csv_is_a_formula_however_it_is_split(language, separator, tmp_path):
    content = report(tmp_path, "csv", language=language).read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    lines = content.decode("utf-8-sig").split("\r\n")[:-1]
    rows = list(csv.reader(lines, delimiter=separator))
    assert [row[0] for row in rows[1:]] == CODES
    assert rows[4][4] == "'=2+2"
    cells = [cell for line in lines for mark in ",;" for cell in line.split(mark)]
    assert not [cell for cell in cells if cell.lstrip(' "').startswith(("=", "+", "-", "@"))]


def test_turtle_is_a_validation_report(tmp_path):
    content = Graph().parse(report(tmp_path, "ttl", language="be"))
    (whole,) = content.subjects(RDF.type, SH.ValidationReport)
    assert content.value(whole, SH.conforms) == Literal(False)
    results = list(content.objects(whole, SH.result))
    assert len(results) == len(CODES)
    for result in results:
        for name in ("focusNode", "resultSeverity", "sourceConstraintComponent"):
            assert len(list(content.objects(result, SH[name]))) == 1
        assert content.value(result, SH.resultMessage).language == "be"
    assert (None, SH.focusNode, URIRef("http://localhost:8000/auth/BY-T-ar1")) in content
    (left_out,) = content.subjects(SH.resultSeverity, SH.Violation)
    assert content.value(left_out, SH.focusNode).endswith("records.txt:3")


def test_reports_of_a_clean_file(tmp_path):
    clean = graph((1, "g", 2))
    assert json.loads(report(tmp_path, "json", clean).read_bytes())["findings"] == []
    assert (None, SH.conforms, Literal(True)) in Graph().parse(report(tmp_path, "ttl", clean))
    assert "Nothing was found." in report(tmp_path, "html", clean).read_text("utf-8")


@pytest.mark.parametrize("extension", ["json", "csv", "ttl", "html"])
def test_memory_does_not_grow_with_the_findings(
    extension, short_and_long_run, plain_messages, tmp_path
):
    def peak(run):
        tracemalloc.start()
        write_report(run, tmp_path / f"report.{extension}", "en")
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    short, long = short_and_long_run
    report(tmp_path, extension)  # so that imports are not counted
    assert peak(long) < peak(short) + 500_000  # 3,000 findings that were kept take over 1 MB


def test_the_command_sums_up_and_refuses_an_unknown_format(tmp_path):
    path = written(tmp_path, TEXT)
    done = command("check", path, "--report", tmp_path / "report.csv")
    assert (done.returncode, done.stdout) == (1, "")
    assert "3 records: 2 published, 1 left out. 1 error, 4 warnings, 2 info." in done.stderr
    assert command("check", path, "--report", tmp_path / "report.pdf").returncode == 2


def test_the_page_shows_records_as_text_with_their_fields_marked(page, tmp_path):
    page.goto(report(tmp_path, "html", language="be").as_uri())
    expect(page.get_by_role("status")).to_have_text("Недахопаў: 7; запісаў: 3")
    expect(page.locator("mark")).to_have_text(
        [f"250 ##$a{HOSTILE}", "001 =2+2", "250 ##$aВОДЫ", "801 поля няма", "001 BY-T-ar1"]
    )
    assert page.locator("img").count() == 0
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        results = Axe().run(page)
        assert not results.violations_count, results.generate_report()

    page.locator("#chart").get_by_text("orphan").click()
    expect(page.get_by_role("status")).to_have_text("Недахопаў: 2; запісаў: 2")
    page.get_by_role("searchbox").fill("воды")
    expect(page.locator("mark")).to_have_text(["250 ##$aВОДЫ"])
    page.get_by_role("button", name="Скінуць").click()
    expect(page.locator("article")).to_have_count(3)
    page.locator("[name=severity]").select_option("error")
    expect(page.locator("h3")).to_contain_text(["РЭКІ"])


def test_json_says_what_became_of_each_subfield_and_how_a_field_was_typed(tmp_path):
    content = json.loads(report(tmp_path, "json", REPAIRED).read_bytes())
    assert [one["as_typed"] for one in content["findings"] if "as_typed" in one] == [TYPED]
    rows = {(row["tag"], row["subfield"]): row for row in content["coverage"]}
    assert rows["250", "a"] == {
        "format": "unimarc",
        "tag": "250",
        "subfield": "a",
        "count": 2,
        "outcome": "published",
        "rule": "",
        "reason": "",
    }
    assert (rows["999", "t"]["outcome"], rows["001", ""]["count"]) == ("private", 2)
    assert (rows["250", "b"]["outcome"], rows["250", "b"]["reason"]) == (
        "private",
        "We do not know it.",
    )


def test_the_summary_of_a_check_is_in_its_language_and_ends_with_the_coverage(tmp_path):
    lines = command("check", written(tmp_path, REPAIRED), "--language", "ru").stderr.splitlines()
    lines = [" ".join(line.split()) for line in lines if not line.startswith("[")]
    assert lines[0].startswith("2 записи: опубликовано 2, пропущено 0. 0 ошибок, 2 предупреждения,")
    assert "совет 2 orphan Термин без связей" in lines
    assert "Охват полей: Авторитетные записи, UNIMARC" in lines
    assert "250 опубликовано $a 2" in lines
    assert lines[-1] == "999 служебное $f 2, $t 2"


def test_the_page_shows_a_field_as_typed_the_rules_names_and_the_coverage(page, tmp_path):
    page.goto(report(tmp_path, "html", REPAIRED, "ru").as_uri())
    expect(page.locator(".typed")).to_have_text(f"{TYPED}как набрано")
    expect(page.locator(".typed u")).to_have_text("$аставы")
    expect(page.locator(".typed + mark")).to_have_text("450 ##$aставы")
    expect(page.locator("#chart")).to_contain_text("Термин без связей")
    expect(page.get_by_role("row").last).to_have_text(re.compile(r"999\s+служебное\s+\$f 2 \$t 2"))
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_page_draws_only_a_few_of_100_000_findings(page, plain_messages, tmp_path):
    with many_findings(tmp_path, 20_000, 5) as run:
        write_report(run, tmp_path / "report.html", "en")
    page.goto((tmp_path / "report.html").as_uri())
    status = page.get_by_role("status")
    expect(status).to_have_text("Findings: 100,000; records: 20,000", timeout=60_000)
    page.get_by_role("button", name="Next").click()
    expect(page.locator("h3").first).to_contain_text("id35")
    assert page.locator("main *").count() < 3000
    page.get_by_role("searchbox").fill("т20009.")
    expect(page.locator("mark")).to_have_text(["250 ##$aТ1"])

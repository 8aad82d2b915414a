"""A finding keeps its id, is new only once, and can be accepted; a work list is whole."""

import csv
import io
import json

import pytest
from click.testing import CliRunner

import belmarc_ld
from belmarc_ld import Settings, SettingsError
from belmarc_ld.cli import main
from tests.examples import built, record, saved
from tests.needs import shared
from tests.rules.test_reports import browser, page  # noqa: F401


def faulty(key, date="2020-13", *more):
    return record(key, f"250 ##$aТЭМА {key}", f"801 #0$aBY$bT$c{date}", *more)


def dates(report):
    return {one.record: one for one in report.findings if one.code == "bad-date"}


def checked(*records, **settings):
    with saved(*records) as path:
        return belmarc_ld.check(path, settings=Settings(workers=1, **settings))


def check(folder, records, *options):
    (folder / "in.txt").write_text("".join(records), "utf-8")
    return CliRunner().invoke(main, ["check", str(folder / "in.txt"), *map(str, options)])


def test_an_id_depends_on_the_field_alone():
    first = dates(checked(faulty(1), faulty(2)))
    later = dates(checked(faulty(2, "2020-14"), faulty(1).replace("ТЭМА", "ЛЕС"), language="ru"))
    assert (first["1"].id == later["1"].id, first["2"].id == later["2"].id) == (True, False)
    assert (first["1"].heading, later["1"].heading) == ("ТЭМА 1", "ЛЕС 1")


def test_a_baseline_tells_new_from_known_and_decides_the_exit_status(tmp_path):
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    assert (
        check(tmp_path, [faulty(1), faulty(2)], "--report", old, "--fail-on", "warning").exit_code
        == 1
    )
    assert check(tmp_path, [faulty(1)], "--baseline", old, "--fail-on", "warning").exit_code == 0
    result = check(
        tmp_path,
        [faulty(1), faulty(2, "20200101"), faulty(3)],
        "--baseline",
        old,
        "--report",
        new,
        "--fail-on",
        "warning",
    )
    report = json.loads(new.read_bytes())
    assert [one["status"] for one in report["findings"] if one["code"] == "bad-date"] == [
        "known",
        "new",
    ]
    assert (result.exit_code, report["summary"]["mended"]) == (1, 1)


def test_a_site_is_its_own_baseline(tmp_path):
    typed = faulty(4, "20200101", "450 ##$аЛЕС")
    built(tmp_path, faulty(1), faulty(2), typed)
    report = built(tmp_path, faulty(2, "20200101"), faulty(3), update=True)
    assert {key: one.status for key, one in dates(report).items()} == {"1": "known", "3": "new"}
    assert (report.summary.mended, report.summary.reaches("warning")) == (1, True)
    report = built(
        tmp_path, faulty(1), faulty(2, "20200101"), faulty(3, "2020-13", "810 ##$aКрыніца"), typed
    )
    assert (report.summary.mended, report.summary.reaches("warning")) == (0, False)


@pytest.mark.parametrize(
    ("language", "encoding", "separator"),
    [("en", "utf-8", ","), ("ru", "cp1251", ";"), ("be", "utf-16", "\t")],
)
def test_an_accepted_finding_stays_away_until_its_field_changes(
    tmp_path, language, encoding, separator
):
    file = tmp_path / "report.csv"
    check(tmp_path, [faulty(1), faulty(2), faulty(3)], "--report", file, "--language", language)
    with pytest.raises(SettingsError, match="no row has a reason"):
        checked(faulty(1), accepted=file)
    rows = [
        *csv.reader(
            io.StringIO(file.read_text("utf-8-sig")), delimiter="," if language == "en" else ";"
        )
    ]
    for row in rows:
        row[-1] = "так задумано" if row[0] == "bad-date" and row[4] in "12" else row[-1]
    with file.open("w", encoding=encoding, errors="replace", newline="") as saving:
        csv.writer(saving, delimiter=separator).writerows(rows)
    records = faulty(1), faulty(2, "2020-14"), faulty(3)
    report = checked(*records, accepted=file)
    assert {key: one.status for key, one in dates(report).items()} == {
        "1": "accepted",
        "2": "new",
        "3": "new",
    }
    assert (dates(report)["1"].reason, report.summary.rules["bad-date"]) == ("так задумано", 2)
    assert [one.record for one in report.findings if one.code == "acceptance-unused"] == ["2"]
    built(tmp_path / "site", *records, settings=Settings(accepted=file))
    assert built(tmp_path / "site", faulty(4), update=True).summary.accepted == 1


def test_every_record_of_a_rule_is_listed():
    report = checked(*(faulty(n, "20200101", "371 ##$aх") for n in range(40)))
    assert len({one.record for one in report.findings if one.code == "undefined-field"}) == 40


def test_a_finding_says_what_to_type():
    report = checked(record(1, "250 ##$aЛЕС", language="gus"), language="ru")
    [message] = [one.message for one in report.findings if one.code == "unknown-code"]
    assert ("100 $a" in message, "rus" in message) == (True, True)


def test_a_cataloguers_morning(tmp_path, page):  # noqa: F811
    files = sorted(shared("data").glob("belmarc*/*.txt"))
    CliRunner().invoke(
        main, ["check", *map(str, files), "--language", "ru", "--report", str(tmp_path / "r.html")]
    )
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((tmp_path / "r.html").as_uri())
    page.click('#chart button[value="leader-shifted"]')
    page.wait_for_function("location.hash.includes('leader-shifted') && scrollY > 0")
    assert -1 <= page.locator("#findings").bounding_box()["y"] < 100
    assert "UNIMARC" in page.inner_text("#list")
    page.reload()
    page.wait_for_selector("#status:has-text('90')")
    with page.expect_download() as download:
        page.click("#download")
    rows = [*csv.reader(io.StringIO(download.value.path().read_text("utf-8-sig")), delimiter=";")]
    assert (len(rows), {row[0] for row in rows[1:]}, len({*map(len, rows)})) == (
        91,
        {"leader-shifted"},
        1,
    )
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#printed tr").count() == 91
    page.click("button[type=reset]")
    for text, shown in (
        ("Минский завод холодильников", "Минский завод холодильников"),
        ("BY-NLB-ar20", "сначала исправьте"),
        ("missing-field", "Руководство по"),
    ):
        page.fill("[name=text]", text)
        page.wait_for_selector(f"#list:has-text('{shown}')", timeout=20_000)

from pathlib import Path

import pytest

import belmarc_ld
from belmarc_ld.publish.run import open_run
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.rules.links import check_file
from belmarc_ld.shapes.rules.registry import all_rules
from benchmarks.generator import records, write_iso2709
from tests.needs import shared
from tests.rules.cataloguing import check, graph, link, record, written
from tests.rules.manual_cases import FROM_THE_MANUALS
from tests.rules.rule_cases import FRENCH, LAKES, LINKS, RECORDS, stamped

CASES = RECORDS + LINKS + FROM_THE_MANUALS
NATIONAL = {"missing-field", "missing-subfield", "id-form", "general-data-form", "field-order"}


@pytest.mark.parametrize("case", CASES, ids=[case.code for case in CASES])
def test_a_rule_finds_its_fault_and_not_the_near_miss(case, tmp_path):
    found = [one for one in check(tmp_path, case.wrong).findings if one.code == case.code]
    here = [one for one in found if case.number is None or one.record == f"BY-T-ar{case.number}"]
    assert [one.field for one in here] == [case.field]
    assert case.quotes in here[0].message
    assert "“”" not in here[0].message
    near = check(tmp_path, case.right)
    assert near.summary.published
    assert case.code not in near.summary.rules


def test_an_update_older_than_what_is_published_is_a_finding(tmp_path):
    def update(year):
        path = written(tmp_path, stamped(f"Т{year}", year))
        return belmarc_ld.build(path, site=tmp_path / "site", update=True).summary.rules

    belmarc_ld.build(written(tmp_path, stamped("Т", 2021)), site=tmp_path / "site")
    assert "older-than-published" in update(2020)
    assert "older-than-published" not in update(2022)


def test_every_rule_has_a_case():
    ours = {rule.code for rule in all_rules().values() if rule.group in ("record", "file")}
    assert ours <= {case.code for case in CASES} <= all_rules().keys()


@pytest.mark.parametrize(
    ("fields", "is_national"),
    [
        ("801 #0$aBY$bT$c20200101", True),
        ("152 ##$bDVNLB", True),
        ("801 #2$aBY$bT$c20200102\n801 #0$aFR$bT$c20200101", False),
    ],
)
def test_national_rules_follow_the_maker_of_a_record(fields, is_national, tmp_path):
    assert ("id-form" in check(tmp_path, FRENCH + fields).summary.rules) == is_national


def test_a_deleted_record_needs_nothing_but_its_id(tmp_path):
    text = graph((1, "g", 2)) + "LDR 00000dx##j2200000###45##\n001 BY-T-ar3\n250 ##$aМiнск\n"
    assert not check(tmp_path, text).findings


def test_a_long_cycle_is_one_short_finding(tmp_path):
    text = graph(*((n, "g", n % 1500 + 1) for n in range(1, 1501)))
    (finding,) = check(tmp_path, text).findings
    assert "Т1 → Т2" in finding.message
    assert "(1500) → Т1" in finding.message
    assert len(finding.message) < 400


def test_settings_change_and_switch_off_rules(tmp_path):
    text = LAKES + record(2, "Мiнск")
    report = check(tmp_path, text, rules={"orphan": "off", "mixed-script": "error"}, language="be")
    assert [(one.code, one.severity) for one in report.findings] == [("mixed-script", "error")]
    assert "кірыліца" in report.findings[0].message


def test_the_demo_has_nothing_above_advice():
    demo = Path(belmarc_ld.__file__).parent / "demo" / "records.txt"
    assert not belmarc_ld.check(demo).summary.reaches("warning")


def test_sound_generated_records_are_at_most_orphans(tmp_path):
    write_iso2709(records(1000, faults=0), tmp_path / "sound.mrc")
    report = belmarc_ld.check(tmp_path / "sound.mrc", settings=Settings(workers=1))
    assert report.summary.rules.keys() <= {"orphan"}


@pytest.mark.parametrize("name", ["idref/sample-859.xml", "koha/authorities-1000.mrc"])
def test_foreign_files_are_spared_the_national_rules(name):
    report = belmarc_ld.check(shared(f"data/{name}"), settings=Settings(workers=1))
    assert not report.summary.rules.keys() & {*NATIONAL, "missing-parallel", "wrong-entity-type"}


def test_the_manual_s_homonyms_are_no_duplicates():
    rules = belmarc_ld.check(shared("data/belmarc/subjects.txt")).summary.rules
    assert not rules.keys() & {"duplicate-heading", "variant-is-other-heading"}


def test_mistyped_ids_cost_work_in_proportion_to_their_number(tmp_path, monkeypatch):
    def steps(count):
        """Each even topic names the next under a wrong id. Each odd one has a one-way link."""
        text = ""
        for n in range(0, 2 * count, 2):
            text += record(n, f"Т{n}", link("z", n + 10**6, f"Т{n + 1}"))
            text += record(n + 1, f"Т{n + 1}", link("z", n + 3, f"Т{n + 3}"))
        counted = []

        def counting(work_db, hierarchy):
            work_db.db.set_progress_handler(lambda: counted.append(1), 1000)
            check_file(work_db, hierarchy)
            work_db.db.set_progress_handler(None, 0)

        monkeypatch.setattr("belmarc_ld.publish.run.check_file", counting)
        with open_run(Settings(workers=1)) as run:
            run.read([written(tmp_path, text)])
            run.link_input()
            assert run.summary().rules["mistyped-id"] == count
        return len(counted)

    assert steps(800) < 5 * steps(200)

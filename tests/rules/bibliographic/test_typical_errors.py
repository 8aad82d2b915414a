import re
from collections import Counter
from string import Formatter

import pytest

import belmarc_ld
from belmarc_ld.shapes.rules.bibliographic import check_bib_record
from belmarc_ld.shapes.rules.bibliographic.typical_errors import ROWS, TRAITS
from belmarc_ld.shapes.rules.registry import all_rules
from tests.needs import ROOT, shared
from tests.records.reading import read
from tests.rules.bibliographic.cases import CASES
from tests.rules.bibliographic.samples import book, general, saved

RULES = {code: rule for code, rule in all_rules().items() if rule.group == "bibliographic"}
ITEMS = {
    code: [int(item) for item in re.findall(r"\d+", rule.source)]
    for code, rule in RULES.items()
    if rule.source.startswith("Typical errors")
}
RUSSIAN = "LDR nam0#i#; 001 RU\\NLR\\bibl\\1; 210 ##$aМ.; 801 #0$aRU$bNLR$c20240115"


@pytest.fixture
def faults(tmp_path):
    def of(text):
        [reading] = read([saved(tmp_path, "book.txt", text)])
        return list(check_bib_record(reading.record))

    return of


@pytest.mark.parametrize(
    ("name", "kind", "wrong", "right", "said"), CASES, ids=[c[0] for c in CASES]
)
def test_a_wrong_record_and_a_right_one(faults, name, kind, wrong, right, said):
    [fault] = faults(book(kind, wrong))
    assert fault.code == f"bib-{name}"
    rule = RULES[fault.code]
    assert said in rule.message(fault.details, "en")
    for template in rule.text.translations().values():
        assert {name for _, name, _, _ in Formatter().parse(template) if name} <= {*fault.details}
    assert faults(book(kind, right)) == []


def test_the_first_field_out_of_order(faults):
    [fault] = faults(book().rstrip() + "\n035 ##$a1\n020 ##$aBY\n")
    assert (fault.code, fault.field, fault.field_index) == ("bib-field-order", "035", 8)
    assert faults(book("035 ##$a1; 020 ##$aBY")) == []


def test_every_rule_has_a_row_and_a_case():
    tested = {f"bib-{case[0]}" for case in CASES} | {"bib-field-order"}
    assert {row.code for row in ROWS} == {*ITEMS, "bib-cited-id", "bib-keyword-script"} == tested
    assert {name.lstrip("!") for row in ROWS for name in row.when.split()} == TRAITS.keys()


def test_messages_cite_their_items_and_leave_no_record_out():
    for code, items in ITEMS.items():
        for message in RULES[code].text.translations().values():
            assert message.endswith(f" {', '.join(map(str, items))}).")
    assert {rule.severity for rule in RULES.values()} == {"warning", "info"}


def test_the_manual_lists_each_item_with_its_rules():
    page = (ROOT / "docs" / "catalogue-records.md").read_text("utf-8")
    rows = re.findall(r"^\| (\d+) \|(.+?)\| (.+?) \|(.*?)\|(.*?)\|$", page, re.MULTILINE)
    assert [int(row[0]) for row in rows] == list(range(1, 48))
    for item, _, state, codes, remark in rows:
        expected = {code for code, items in ITEMS.items() if int(item) in items}
        assert set(re.findall("`(.+?)`", codes)) == expected, item
        assert state in (("checked", "partly") if expected else ("a person",)), item
        assert state == "checked" or remark.strip(), item
    assert set(re.findall("`(bib-[a-z-]+)`", page)) == RULES.keys()
    general_rules = page.partition("Any other record")[2].partition("##")[0]
    anywhere = {row.code for row in ROWS if "belmarc" not in row.when.split()}
    assert set(re.findall("`(bib-[a-z-]+)`", general_rules)) == anywhere


def test_a_foreign_record_gets_only_what_unimarc_requires(faults):
    assert faults(book(RUSSIAN)) == []
    assert [fault.code for fault in faults(book(RUSSIAN, "102 ##$aru"))] == ["bib-country-code"]


@pytest.mark.parametrize(
    "mark",
    [
        "001 by-BR0000-br1",
        "001 17; -801",
        "001 17; 801 #0$aРБ$bЦБС",
        "801 #0$aВУ$bЦБС",
        "801 #0$aRU$bBY-BR0000",
        "899 ##$aBY-BR0000",
        "700 #1$3BY-NLB-ar1$aКолас",
        "606 ##$aМЛЫНЫ$2DVCNB",
        "LDR nam0#ib",
        general(language="bel"),
    ],
)
def test_one_mark_of_belarus_brings_the_whole_list(faults, mark):
    assert "bib-place-abbreviated" in [fault.code for fault in faults(book(RUSSIAN, mark))]


def test_a_deletion_is_not_checked(faults):
    assert faults(book("LDR dam####; -100; -200")) == []


def test_a_finding_reaches_the_report_in_the_chosen_language(tmp_path):
    path = saved(tmp_path, "books.txt", book() + book("001 BY-BR0000-br2; 210 ##$aМн."))
    [found] = belmarc_ld.check(path, settings=belmarc_ld.Settings(language="be")).findings
    assert (found.position, found.record, found.field) == (2, "BY-BR0000-br2", "210")
    assert found.message.endswith("«Мн.» → Минск («Тыповыя памылкі», п. 20).")
    off = belmarc_ld.Settings(rules={found.code: "off"})
    assert belmarc_ld.check(path, settings=off).findings == ()


def test_a_real_rusmarc_file_is_read_whole_and_does_not_drown():
    path = shared("data/bibliographic/rusmarc-cp1251.iso")
    records = [reading.record for reading in read([path])]
    text = "".join(v for one in records for f in one.fields for _, v in f.subfields)
    letters = Counter(re.findall("[^\x00-\x7f]", text))
    assert letters == Counter(re.findall("[^\x00-\x7f]", path.read_bytes().decode("cp1251")))
    report = belmarc_ld.check(path)
    assert (report.summary.records, report.summary.published) == (81, 81)
    [found] = [one for one in report.findings if one.code in RULES]
    assert "“5-900776-31-х” → 5-900776-31-X" in found.message

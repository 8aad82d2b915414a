"""The rules that hold for any authority file, on MARC 21 records."""

import re

import pytest

import belmarc_ld
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.rules.registry import all_rules
from tests.needs import shared
from tests.rules.cataloguing import check

FIXED = "200101#n#azannaabn##########|a#ana######"


def record(number, heading, *fields):
    lines = ["LDR 00000nz##a2200000n##4500", f"001 {number}", f"008 {FIXED}"]
    lines += ["040 ##$aBY-T$bbel$cBY-T", heading if "$" in heading else f"150 ##$a{heading}"]
    return "\n".join([*lines, *fields, "", ""])


def lakes(*fields):
    return record("BY-1", "Азёры", *fields)


def waters(*fields):
    return record("BY-2", "Воды", *fields)


UP = "550 ##$wg$aВоды$0BY-2"


@pytest.mark.parametrize(
    ("code", "text", "field", "quotes"),
    [
        ("stale-tracing", lakes("550 ##$wg$aВады$0BY-2") + waters(), "550", "text or $0."),
        ("tracing-tag", lakes("551 ##$wg$aВоды$0BY-2") + waters(), "551", "tag to 550."),
        ("one-way-link", lakes("550 ##$wa$aВоды") + waters(), "550", "550 with $0 BY-1, $w b."),
        ("one-way-link", lakes("550 ##$aВоды") + waters(), "550", "550 with $0 BY-1."),
        (
            "contradictory-link",
            lakes("550 ##$wa$aВоды") + waters("550 ##$wa$aАзёры"),
            "550",
            "with $w a, and is answered with a instead of b",
        ),
        ("link-both-ways", lakes(UP, UP.replace("$wg", "$wh")) + waters(), "550", "$w codes"),
        ("hierarchy-cycle", lakes(UP) + waters("550 ##$wg$aАзёры"), "550", "Азёры → Воды"),
        ("duplicate-heading", lakes() + record("BY-2", "Азёры"), "150", "field 680."),
        ("variant-is-other-heading", lakes("450 ##$aВоды") + waters(), "450", "BY-2"),
        ("orphan", lakes(UP) + waters() + record("BY-3", "Рэкі"), "150", "Рэкі"),
        ("mixed-script", record("BY-1", "151 ##$aМiнск"), "151", "М[i]нск"),
        ("not-marked-deleted", lakes("682 ##$iЗаменены"), "682", "Field 682"),
    ],
)
def test_a_general_rule_names_marc_21_s_tags(code, text, field, quotes, tmp_path):
    findings = check(tmp_path, text).findings
    finding = next(one for one in findings if one.code == code)
    assert finding.field == field
    assert quotes in finding.message
    assert not [one for one in findings if re.search(r"\$[358]|2XX", one.message)]


def test_a_belarusian_marc_21_record_is_spared_the_rules_of_belmarc(tmp_path):
    """It has no 152 or 801, no parallel, and only the lower record states the hierarchy."""
    variants = ("450 ##$aLakes", "450 ##$aводохранилища")
    assert not check(tmp_path, lakes(*variants, UP) + waters(*variants)).findings


@pytest.mark.parametrize("folder", ["gnd", "lc", "others"])
def test_real_records_break_none_of_these_rules(folder):
    files = sorted(shared(f"data/marc21/{folder}").iterdir())
    for path in (one for one in files if one.suffix in (".xml", ".mrc", ".iso2709")):
        rules = belmarc_ld.check(path, settings=Settings(workers=1)).summary.rules
        found = [code for code in rules if all_rules()[code].group in ("record", "file")]
        # Chekhov's patronymic really has a Latin a.
        assert found == (["mixed-script"] if path.stem == "201439" else []), path


def test_a_682_that_speaks_of_no_deletion_is_only_a_note(tmp_path):
    assert not check(tmp_path, lakes("682 ##$iзацверджана")).findings

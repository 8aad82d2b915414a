"""Each tag of each format, with the subfields that docs/coverage.md and docs/marc21.md give it."""

from string import ascii_lowercase, digits

import pytest

from belmarc_ld.mapping import bibliographic
from belmarc_ld.mapping.coverage import Ledger
from belmarc_ld.mapping.marc21 import fields as marc21_fields
from belmarc_ld.mapping.privacy import Privacy, account_for, public_form
from belmarc_ld.mapping.unimarc import fields
from belmarc_ld.records.model import Field, Record

CODES = ascii_lowercase + digits
REST = "*"

# Tags: the subfields that are published / left out on purpose . Any other is private.
UNIMARC = """
    004 006 007 008 009 815: /
    127: /ab
    128: /abcd2
    154: /a
    010: a/bdyz2
    017 033: a2/bdyz
    035: az29/d
    100 120: a/
    101: a/bcdjl2
    102: ab/
    103 104: abcd/
    106: a/bc
    123: defgqrst/abchijkmnopxyz2
    150: a/b
    152: b/a
    160: a/b
    200: abcdfgkjxyz58/23467
    400: abcdfgkjxyz0358/2467
    500: abcdfgkjxyz023458/o67
    700: abcdfgkjxyz238/4567
    250 280: ajxyz58/23467
    260: abcdefghikmnojxyz58/23467
    240 241 242 243 245: abcdefghiklmnoqrstuvwjxyz158/23467
    300 320 330 356 610: a8/67
    305 310: ab8/67
    340: abcd8/267
    501 502: abcdfgkjxyz02348/o67
    606: ajxyz02348/o67
    640: abcdefghikmno08/2367
    675 676 680: ab/cvz3
    686: ab2/cvz3
    801: abc/g2
    810: abuz/678
    820 825 830 886 090 299 390 590 689 898 900 999: /
    822: auv23/d
    835: ab89/d
    836: abd/
    856: uz/acdefgijnopqrstvwy2
"""
MARC21 = """
    014 042: /a5678
    045 066: /abc5678
    073 640 641: /az5678
    642 645 646: /ad5678
    643 644: /abd5678
    673: /abfw015678
    885: /abcdwz0125678
    010 035: az/5678
    016: az2/5678
    020: a/cqz5678
    022: a/lmyz0125678
    024: a012/cdqz5678
    034: defg/jkmnprstxyz01235678
    040: abcdf/e5678
    043: ac/b0125678
    046: fgklopqrst/uvz235678
    050 053 055 060 070 082: ab/cdq0125678
    065 087: ab2/c015678
    072: ax2/5678
    080: abx/0125678
    083: abz/cdqy01245678
    086: a2/dz5678
    150: abgvxyz/e01245678
    450: abgvxyzeiw4/0125678
    550: abgvxyzeiw014/25678
    750: abgvxyzw0124/ei5678
    180 181 182 185: vxyz/e01245678
    260 360: ait/015678
    663 664: abt/015678
    374: aist3/bdemnruv01245678
    375: a/istuv01235678
    377: al/istuv01235678
    665 666 688: a/0125678
    680 681 788: ai/0125678
    677: auv/5678
    678: abu/5678
    670 672: abfu/iw0145678
    682: ai0/5678
    856: uyz3/acdefgijnopqrstvw25678
    857: uyz3/bcdefghlmnqrst25678
    019 090 361 371 599 667 675 689 900: /
"""
CATALOGUE = """
    005 102 225 300 461 462 463 610 801 899: /*
    010 101: a/*
    100: a/
    200: ahi/*
    210 214: d/*
    604: abcdefghiklmnqrstuvwjxyz139/op245678
    606 608 615: ajxyz39/opr245678
    620: abcdefghikmnojxyz39/pr245678
    600 700 701 702: abcdfgkjxyz39/opr245678
    830 999: /
"""
FORMATS = {
    "unimarc": (fields.rule_of, UNIMARC, "00000nx   2200000   45  "),
    "marc21": (marc21_fields.rule_of, MARC21, "00000nz  a2200000n  4500"),
    "catalogue": (bibliographic.rule_of, CATALOGUE, "00000nam  2200000   450 "),
}


def accounted(name, tag, codes):
    """The outcome of each subfield, and the findings about them."""
    rule_of, _, leader = FORMATS[name]
    field = Field(tag, "  ", tuple((code, "http://x") for code in codes))
    source = Record(leader, (field,), "marc21" if name == "marc21" else "unimarc")
    public, ledger, findings = public_form(source, Privacy(protects_living=False)), Ledger(), []
    ledger.close(name, public.in_place, rule_of, findings)
    account_for(source, public, ledger, findings)
    outcomes = {c: f.outcome for one in ledger.accounts for c, f in zip(*one[1:], strict=True)}
    return outcomes, [one.code for one in (*findings, *ledger.notices)]


def expected_outcomes(row):
    published, left_out = row.split("/")
    rest = "left-out" if left_out == REST else "private"
    named = dict.fromkeys(left_out, "left-out") | dict.fromkeys(published, "published")
    return {code: named.get(code, rest) for code in CODES}


@pytest.mark.parametrize("name", FORMATS)
def test_each_subfield_of_each_tag(name):
    for tags, row in (line.split(": ") for line in FORMATS[name][1].strip().splitlines()):
        for tag in tags.split():
            assert accounted(name, tag, CODES)[0] == expected_outcomes(row), tag


@pytest.mark.parametrize(
    ("name", "tags"),
    [
        ("unimarc", "002 011 105 301 603 687 802 888"),
        ("marc21", "002 011 200 300 600 800"),
        ("catalogue", "002 103 201 400 603 704 800"),
    ],
)
def test_a_tag_that_the_format_does_not_define_is_private_with_a_finding(name, tags):
    for tag in tags.split():
        assert accounted(name, tag, "a") == ({"a": "private"}, ["undefined-field"]), tag


@pytest.mark.parametrize(
    ("name", "tag", "reason"),
    [
        *(("unimarc", tag, "lost-heading-text") for tag in ("250", "450", "550", "750", "606")),
        *(("unimarc", tag, "lost-heading-text") for tag in ("488", "588", "788")),
        *(("marc21", tag, "lost-heading-text") for tag in ("150", "450", "550", "750")),
        ("catalogue", "606", "lost-heading-text"),
        ("unimarc", "300", "undefined-subfield"),
        ("marc21", "680", "undefined-subfield"),
    ],
)
def test_only_a_field_with_a_heading_loses_heading_text(name, tag, reason):
    assert accounted(name, tag, "q")[1] == [reason]

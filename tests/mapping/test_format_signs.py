"""Each sign by which a record's format and kind are told, and each table of typing repairs."""

import pytest

from belmarc_ld.mapping.marc21.reader import is_understood
from belmarc_ld.mapping.reading import marc21_kind
from belmarc_ld.mapping.unimarc.repair import repair_general_data, repair_leader
from belmarc_ld.records.raw import ParsedRecord
from tests.examples import record
from tests.marc21.examples import record_of

HEADING, SOURCE = "150 ##$aWater mills", "040 ##$aXX-1"


def parsed(leader, *lines):
    bodies = [line[4:].replace("#", " ").replace("$", "\x1f") for line in lines]
    return ParsedRecord(leader and leader.replace("#", " "), [line[:3] for line in lines], bodies)


def kind(record_type, *lines, end="450#"):
    return marc21_kind(parsed(f"00000n{record_type}##a2200000n##{end}", *lines))


def test_each_heading_tag_of_marc_21():
    for tag in (100, 110, 111, 130, 147, 148, 150, 151, 155, 162, 180, 181, 182, 185):
        assert kind("z", f"{tag} ##$aWater mills") == "authority"
    assert kind("z", "152 ##$aWater mills") == ""


def test_each_type_in_the_leader_of_marc_21():
    expected = {
        **dict.fromkeys("acdefgijkmoprt", "marc21-record"),
        **dict.fromkeys("uv", "holdings-record"),
        "w": "classification-record",
        "q": "community-record",
        "z": "authority",
    }
    assert {code: kind(code, SOURCE, HEADING) for code in expected} == expected


@pytest.mark.parametrize("tag", ["004", "852", "853", "863", "866", "876"])
def test_each_field_of_holdings(tag):
    assert {kind(code, f"{tag} ##$a1") for code in "uvxy#"} == {"holdings-record"}


@pytest.mark.parametrize(
    ("record_type", "lines", "expected"),
    [
        ("z", [SOURCE, HEADING, "200 #1$aКупала"], ""),
        ("z", [SOURCE, HEADING, "100 ##$a20200131abely50"], ""),
        *(("x", [HEADING, f"{tag} ##$aЛЕС"], "") for tag in (210, 250, 299)),
        ("x", [HEADING, "260 ##$aMills"], "authority"),
        ("x", [HEADING, "300 ##$aMills"], "authority"),
        ("z", ["150 ##$amills"], ""),  # it could be UNIMARC's codes
        ("z", [SOURCE, "150 ##$aa"], "authority"),
        ("z", ["008 " + "|" * 40, "150 ##$aa"], "authority"),
        ("z", ["008 Tp5", "150 ##$aa"], ""),  # as in IdRef
        ("a", ["245 10$aMills"], "marc21-record"),
        ("x", ["245 ##$aКупала$tТворы"], ""),
        ("x", [SOURCE], ""),
    ],
)
def test_signs_of_either_format(record_type, lines, expected):
    assert kind(record_type, *lines) == expected


def test_a_bare_deletion_is_told_by_the_end_of_its_leader():
    assert [kind("z", "001 1", end=end) for end in ("4500", "450#")] == ["authority", ""]
    assert kind("x", "001 1", end="4500") == ""


@pytest.mark.parametrize(
    ("value", "blocks"),
    [("L:pol", "1457"), ("language=nn", "1457"), ("v:Vater", "5"), ("Z:1990", "5"), ("12", "5")],
)
def test_where_each_use_of_subfield_9_is_public(value, blocks):
    assert [n for n in "012345678" if is_understood(f"{n}50", value)] == list(blocks)


@pytest.mark.parametrize(
    ("lines", "record_type"),
    [
        (["250 ##$aЛЕС"], "x"),
        (["250 ##$aЛЕС", "310 ##$aГл."], "y"),
        (["250 ##$aЛЕС", "320 ##$aГл."], "z"),
        (["100 ##$a20200131d2019"], "a"),
        (["001 BY-NLB-br1", "200 #1$aВершы"], "a"),
        (["001 BY-NLB-ar1", "200 1#$aКупала", "700 #1$aKupala"], "x"),
        (["200 ##$aВершы", "210 ##$aМінск", "215 ##$a99 с."], "a"),
        (["200 #1$aКупала", "700 #1$aKupala"], "x"),
        (["100 ##$a20200131abel", "200 1#$aКупала", "700 #1$aKupala"], "x"),
        (["200 1#$aКупала$f1882—1942"], "x"),
        (["200 0#$aВершы$fЯнка Купала"], "a"),
        *(
            (["200 1#$aВершы", f"{tag} ##$aА"], "a")
            for tag in (205, 210, 215, 225, 461, 463, 606, 700, 701, 702)
        ),
    ],
)
def test_the_fields_tell_the_type_of_a_record_with_no_leader(lines, record_type):
    assert repair_leader(parsed(None, *lines), []) == f"00000n{record_type}   2200000   450 "


def test_a_short_leader_is_padded_if_its_positions_are_in_place():
    findings = []
    assert (
        repair_leader(parsed("00000#x##j22", "250 ##$aЛЕС"), findings)
        == "00000 x  j2200000" + " " * 7
    )
    assert [finding.code for finding in findings] == ["leader-shifted"]


@pytest.mark.parametrize("language", ["bel", "rus", "ukr", "pol", "lit", "eng", "fre", "ger"])
def test_general_data_with_a_letter_too_few_or_too_many(language):
    def letters(typed):
        return repair_general_data(f"20240115{typed}50      ca0")[0][8:13]

    assert letters(f"{language}y") == f" {language}y"
    for status in "acx":
        for place in range(3):
            spoilt = f"{language[:place]}q{language[place:]}"
            assert letters(f"{status}{spoilt}y") == f"{status}{language}y"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("20240115abel?", "20240115abel"),
        ("?", ""),
        ("20240115abely5 ca0", "20240115abely        ca0"),
        ("20240115abely0102030405ca0", "20240115abely        ca0"),
        ("20240115qqqqqq50 ca0", "20240115     50      ca0"),
    ],
)
def test_a_part_of_general_data_with_no_one_reading_is_blank(typed, meant):
    value, finding = repair_general_data(typed)
    assert (value, finding.code) == (meant.ljust(24), "general-data-unclear")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("101 ##$ab el", "abel"),
        ("102 ##$aB Y$bBY- HR", "aBY bBY-HR"),
        ("106 ##$a 0", "a0"),
        ("123 ##$de 0273036", "de0273036"),
        ("801 #0$aB Y$c2020 0131", "aBY c20200131"),
        ("152 ##$bDVNLВ", "bDVNLB"),
        ("101 ##abel", "abel"),
        ("550 ##$5gЛЕС", "5g aЛЕС"),
        ("750 ##$8belrusЛЕС", "8belrus aЛЕС"),
        ("450 ##$brus$7ca$aЛЕС", "8rus 7ca aЛЕС"),
        ("450 ##$brus$aЛЕС", "brus aЛЕС"),
        ("450 ##$gбор$aЛЕС", "gбор aЛЕС"),
        ("450 ##$d0", "d0"),
    ],
)
def test_each_subfield_that_holds_a_code_is_repaired(typed, meant):
    field = record_of(record("1", "250 ##$aЛЕС", typed)).fields[-1]
    assert [code + value for code, value in field.subfields] == meant.split()

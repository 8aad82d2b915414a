"""Typing repairs: a field as it was typed, the field that was meant, and the findings."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from belmarc_ld.mapping.unimarc import repair
from belmarc_ld.records.model import Field
from belmarc_ld.records.raw import ParsedRecord
from tests.records.synthetic import LEADER, collection, field, iso2709, record

TOP = "LDR 00000nx##j2200000###450#\n001 BY-TEST-ar1\n"


def spelt(one):
    subfields = "".join(f"${code}{value}" for code, value in one.subfields)
    return f"{one.tag} {one.indicators.replace(' ', '#')}{subfields}"


@pytest.mark.parametrize(
    ("typed", "meant", "code"),
    [
        ("450 ##$аветраки", "450 ##$aветраки", "lookalike-code"),
        ("260 ##$dЛіда$сЛідскі раён", "260 ##$dЛіда$cЛідскі раён", "lookalike-code"),
        ("450 ##$АВетраки", "450 ##$aВетраки", "lookalike-code"),
        ("415 ##$5а$aЛіда", "415 ##$5a$aЛіда", "lookalike-code"),
        ("415 ##$7са0уbа0у$aLida", "415 ##$7ca0yba0y$aLida", "lookalike-code"),
        ("102 ##$aВY", "102 ##$aBY", "lookalike-code"),
        ("550 ##$3ВУ-TEST-аr2$aВЕЦЕР", "550 ##$3BY-TEST-ar2$aВЕЦЕР", "lookalike-code"),
        ("160 ##$ae-bw- - -", "160 ##$ae-bw---", "space-in-code"),
        ("150 ##$aa#", "150 ##$aa", "space-in-code"),
        ("550 ##$w$3X1$aВЕЦЕР", "550 ##$5w$3X1$aВЕЦЕР", "relationship-as-subfield"),
        ("550 ##$3X1$g$aВЕЦЕР", "550 ##$3X1$5g$aВЕЦЕР", "relationship-as-subfield"),
        ("550 ##$h $aВЕЦЕР", "550 ##$5h$aВЕЦЕР", "relationship-as-subfield"),
        ("410 02$d$aБДТ", "410 02$5d$aБДТ", "relationship-as-subfield"),
        ("450 ##$z0$aвецер", "450 ##$5z0$aвецер", "relationship-as-subfield"),
        ("410 02$d$5w$aBDT", "410 02$5w$aBDT", "relationship-twice"),
        ("410 02$aБДТ$d", "410 02$aБДТ", "empty-subfield"),
        ("420 ##$bbelrus$aКишки", "420 ##$8belrus$aКишки", "language-as-subfield"),
        ("250 ##ВЕТРАКІ", "250 ##$aВЕТРАКІ", "lost-subfield-code"),
        ("250 ВЕТРАКІ", "250 ##$aВЕТРАКІ", "lost-subfield-code"),
        ("250 ##aВЕТРАКІ", "250 ##$aВЕТРАКІ", "lost-subfield-code"),
        ("250 ##atlases", "250 ##$aatlases", "lost-subfield-code"),
        ("215 ##$Мёры", "215 ##$aМёры", "lost-subfield-code"),
        ("450 ##$сховішчы", "450 ##$aсховішчы", "lost-subfield-code"),
        ("200 #1Колас$bЯ.", "200 #1$aКолас$bЯ.", "lost-subfield-code"),
        ("550 ##$5g$3X-1ВЕЦЕР", "550 ##$5g$3X-1$aВЕЦЕР", "lost-subfield-code"),
        ("152 ## apsbo", "152 ##$apsbo", "lost-subfield-code"),
        ("101 ##ara", "101 ##$aara", "lost-subfield-code"),
        ("330 0##$aМлыны", "330 0#$aМлыны", "stray-text"),
        ("210 О2$aМлын", "210 02$aМлын", "bad-indicators"),
        ("210 02$aМлын$жМір", "210 02$aМлын", "bad-subfield-code"),
    ],
)
def test_a_slip_with_one_reading(load, typed, meant, code):
    outcome = load(f"{TOP}{typed}\n")
    assert spelt(outcome.records[0].fields[1]) == meant
    assert [(fault.code, fault.field_index) for fault in outcome.findings] == [(code, 1)]


@pytest.mark.parametrize(
    "typed",
    [
        "215 ##$aNарач, вoзера",  # Latin letters in a heading are the heading's own
        "250 ##$aC# і F#",
        "550 ##$3РОС-1$aВЕЦЕР",  # an id in Cyrillic
        "460 ##$dЛіда$aБеларусь",
        "450 ##$aвойны$z0",
        "500 #1$5xxxk$8fre$QFRBNF1$9#$a@Le Roy",
        "550 ##$5g|xxx$a<<Les >>moulins",
        "801 #0$aBY$bНББ",
        "152 ##$aНББ",
    ],
)
def test_what_may_be_right_is_left_alone(load, typed):
    outcome = load(f"{TOP}{typed}\n")
    assert (spelt(outcome.records[0].fields[1]), outcome.codes) == (typed, [])


@pytest.mark.parametrize(
    ("typed", "meant", "codes"),
    [
        ("20240115abely50######ca0", "20240115abely50######ca0", []),
        ("20240115abely50#####ca0", "20240115abely50######ca0", ["general-data-blanks"]),
        ("20240115abely#####ca0#####", "20240115abely########ca0", ["general-data-shifted"]),
        ("20240115abely0189ca", "20240115abely0189####ca#", ["general-data-shifted"]),
        ("#20240115abely50#####ca0", "20240115abely50######ca0", ["general-data-shifted"]),
        ("20240115bely50######ca0", "20240115#bely50######ca0", ["general-data-shifted"]),
        ("20240115abel", "20240115abel############", ["general-data-shifted"]),
        ("20240115аbеlу50######са0", "20240115abely50######ca0", ["lookalike-code"]),
        ("202401115abely50#####ca0", "########abely50######ca0", ["general-data-unclear"]),
        ("20240115##############frey50", "20240115##############frey50########", []),
    ],
)
def test_general_data(load, typed, meant, codes):
    outcome = load(f"{TOP}100 ##$a{typed}\n")
    assert outcome.records[0].field("100").first("a") == meant.replace("#", " ")
    assert outcome.codes == codes


@pytest.mark.parametrize(
    ("typed", "meant", "codes"),
    [
        ("00512cx##j22001213##450#", "00000cx##j22000003##450#", []),
        ("0000dx##j22001213##45##", "00000dx##j22000003##45##", ["leader-shifted"]),
        ("00000ny###e2200000####45##", "00000ny##e2200000###45##", ["leader-shifted"]),
        ("00000nz##b2200000##45##", "00000nz##b2200000###45##", ["leader-shifted"]),
        ("00000сх##с2200000###450#", "00000cx##c2200000###450#", ["lookalike-code"]),
        ("00000dx", "00000dx###2200000###450#", ["leader-shifted"]),
        ("0000nam0#2200000#i#450#", "00000nam0#2200000#i#450#", ["leader-shifted"]),
        ("???", "00000nx###2200000###450#", ["leader-unreadable"]),
    ],
)
def test_leaders(load, typed, meant, codes):
    outcome = load(f"LDR {typed}\n001 X\n250 ##$aМЛЫНЫ\n")
    assert (outcome.records[0].leader, outcome.codes) == (meant.replace("#", " "), codes)


def test_stray_spaces_in_data(load):
    typed = record(" X1", field("250", "  ", "a МЛЫНЫ  ВАДЗЯНЫЯ", "xгісторыя\xa0"))
    for outcome in (load(iso2709(typed)), load(collection([typed]))):
        assert outcome.records == [record("X1", field("250", "  ", "aМЛЫНЫ ВАДЗЯНЫЯ", "xгісторыя"))]
        assert outcome.codes == ["space-in-code", "stray-space"]


def test_a_bibliographic_record_keeps_its_faults_for_checking(load):
    typed = record(
        "BY-TEST-br1",
        field("010", "  ", "a985-00-0000-Х"),
        field("101", "##", "aрус."),
        field("102", "  ", "aВY"),
        field("463", " 1", "12001 ", "aВеснік", "1210  ", "d2024"),
        field("517", "1 ", "z0", "aМлыны"),
        leader="00000nam0 2200000 i 450 ",
        general="20240115d2024\\\\\\\\u  y0rusy50",
    )
    outcome = load(iso2709(typed))
    assert (outcome.records, outcome.codes) == ([typed], [])


@pytest.mark.parametrize(
    ("tag", "printed", "meant", "codes"),
    [
        ("250", "ВАДЗЯНЫЯ/МЛЫНЫ", "ВАДЗЯНЫЯ МЛЫНЫ", []),
        ("250", "ВОДОХРАНИЛИ-/ЩА", "ВОДОХРАНИЛИЩА", ["split-heading"]),
        ("250", "ГИ-/ДРОТЕХНИКА", "ГИДРОТЕХНИКА", ["split-heading"]),
        ("250", "ИСТОРИКО-/КУЛЬТУРНЫЕ", "ИСТОРИКО-КУЛЬТУРНЫЕ", ["split-heading"]),
        ("250", "генерал-/адъютанты", "генерал-адъютанты", ["split-heading"]),
        ("300", "на рацэ, пабуда-/ваны", "на рацэ, пабудаваны", ["split-word"]),
        ("215", "Буда-/Кашалёва", "Буда-Кашалёва", []),
        ("300", "вода- /і газазабеспячэнне", "вода- і газазабеспячэнне", []),
        ("300", "жар-птица, жар-/птица", "жар-птица, жар-птица", []),
        ("300", "самоходный, само-/ходный", "самоходный, самоходный", []),
        ("300", "млы\xad/ны", "млыны", []),
        ("300", "у 1920—/1946, 2-/я", "у 1920—1946, 2-я", []),
        ("300", "млын -/пабудова", "млын - пабудова", []),
        ("300", "каля/300 млыноў,/001 і/1996$bх", "каля 300 млыноў, 001 і 1996$bх", []),
        ("550", "X$3BY-TEST-/ar1", "X$3BY-TEST-ar1", []),
    ],
)
def test_wrapped_lines(load, tag, printed, meant, codes):
    outcome = load(f"{TOP}{tag} ##$a" + printed.replace("/", "\n    ") + "\n")
    assert [spelt(one) for one in outcome.records[0].fields[1:]] == [f"{tag} ##$a{meant}"]
    assert outcome.codes == codes


def test_lines_without_a_tag(load):
    outcome = load(f"{TOP}300 ##$aМлын на\nрацэ\n45O ##$aвятрак\n    стары\n686 ##$a68\n")
    assert [spelt(one) for one in outcome.records[0].fields[1:]] == [
        "300 ##$aМлын на рацэ",
        "686 ##$a68",
    ]
    assert outcome.codes == ["line-joined", "line-unreadable", "line-unreadable"]


def test_a_fault_points_at_its_field_after_another_was_dropped(load):
    outcome = load(f"{TOP}450 ##$a\n450 ##$aвятрак\n450 ##$амлын\n")
    assert outcome.records[0].fields[0] == Field("001", data="BY-TEST-ar1")
    assert [(fault.code, fault.field_index) for fault in outcome.findings] == [
        ("empty-subfield", -1),
        ("lookalike-code", 2),
    ]


VALUES = st.lists(
    st.sampled_from(["", " ", "\xa0", "0", "g", "bel", "rus", "X-1", "а", "Млын", "#", "÷"]),
    max_size=3,
).map("".join)
BODIES = st.builds(
    lambda head, parts: "\x1f".join([head, *parts]),
    st.sampled_from(["  ", "  ", "02", " 1", "##", "1", "  x"]),
    st.lists(st.builds(str.__add__, st.sampled_from("aabdwz123578а "), VALUES), max_size=3),
)


@settings(max_examples=1000)
@given(st.sampled_from(["001", "005", "101", "150", "152", "250", "550", "686", "801"]), BODIES)
def test_the_quick_checks_skip_no_repair(tag, body):
    parsed = ParsedRecord(LEADER, ["001", "200", tag], ["X", "  \x1faX", body])
    quick, slow = [], []
    quickly = repair.repair_record(parsed, quick)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(repair, "_SUSPECT", re.compile(""))
        assert (quickly, quick) == (repair.repair_record(parsed, slow), slow)

"""Each repair of UNIMARC: what comes of the text, and what the finding quotes."""

import pytest

from belmarc_ld.mapping.unimarc.repair import repair_general_data, repair_record
from belmarc_ld.records.raw import ParsedRecord
from tests.examples import record
from tests.mapping.accounts import quoted, reading_of

SOUND = record("1", "250 ##$aЛЕС")
LEADER, GENERAL = "00000nx##j2200000###45##", "20200131abely50######ca0"


def written(field):
    return "".join(f"${code}{value}" for code, value in field.subfields)


@pytest.mark.parametrize(
    ("typed", "meant", "said"),
    [
        ("550 ##$32 БОР", "$32 БОР", ""),
        ("550 ##$5g$3n2БОР", "$5g$3n2$aБОР", "lost-subfield-code a БОР"),
        ("250 ##$8belbelБОР", "$8belbel$aБОР", "lost-subfield-code a БОР"),
        ("550 ##$aБОР$5gГАЙ!", "$aБОР$5gГАЙ!", ""),
        ("550 ##$32$g$aБОР", "$32$5g$aБОР", "relationship-as-subfield $g $5g"),
        ("450 ##$z0$aБОР", "$5z0$aБОР", "relationship-as-subfield $z0 $5z0"),
        ("550 ##$5g$h$aБОР", "$5g$aБОР", "relationship-twice $h"),
        ("750 ##$z0$aБОР", "$z0$aБОР", ""),
        ("450 ##$z1$aБОР ", "$z1$aБОР", "stray-space БОР"),
        ("450 ##$32$z0$5d", "$32$z0$5d", ""),
        ("450 ##$x$aБОР", "$aБОР", "empty-subfield x"),
        ("750 ##$bbeleng$aWood", "$8beleng$aWood", "language-as-subfield beleng"),
        ("750 ##$8beleng$bbeleng$aWood", "$8beleng$bbeleng$aWood", ""),
        ("750 ##$5W$bbeleng", "$5w$bbeleng", "upper-case-code W w"),
        ("750 ##$abeleng$5W", "$abeleng$5w", "upper-case-code W w"),
        ("550 ##$5G", "$5g", "upper-case-code G g"),
        ("550 ##$5g $aБОР", "$5g$aБОР", "stray-space g"),
        ("550 ##$5 g$aБОР", "$5g$aБОР", "stray-space g"),
        ("450 ##$5 0$aБОР", "$5 0$aБОР", ""),
        ("450 ##$5BY-NLB$aБОР", "$5BY-NLB$aБОР", ""),
        ("550 ##$3 2$aБОР", "$32$aБОР", "space-in-code  2 2"),
        ("550 ##$aБОР$QFRBNF1", "$aБОР$QFRBNF1", ""),
        ("550 ##$aБОР$Q1", "$aБОР$q1", "upper-case-code $Q $q"),
        ("550 ##$aБОР$2DVNLВ", "$aБОР$2DVNLB", "lookalike-code DVNLВ DVNLB"),
        ("300 0#aНататка", "$aНататка", "lost-subfield-code a aНататка"),
        ("152 ##bDVNLB", "$bDVNLB", "lost-subfield-code b bDVNLB"),
        ("540 ##$1001 2 $aКолас", "$1001 2$aКолас", "stray-space 001 2"),
        ("152 ##$bСА", "$bСА", ""),
        ("120 ##$aва", "$aва", ""),
        ("300 0#$aА  Б", "$aА Б", "stray-space А Б"),
        ("540 ##$1200 1$aКолас$1230  $aПаэмы", "$1200 1$aКолас$1230  $aПаэмы", ""),
    ],
)
def test_a_field(typed, meant, said):
    """The fields are given as ISO 2709 has them, since the line notation drops stray spaces."""
    body = typed[4:].replace("#", " ").replace("$", "\x1f")
    parsed = ParsedRecord(LEADER.replace("#", " "), [typed[:3], "810"], [body, "  \x1faА"])
    findings = []
    field, _ = repair_record(parsed, findings).fields
    assert (written(field), quoted(findings)) == (meant, said)
    assert all((one.field, one.field_index) == (field.tag, 0) for one in findings)


@pytest.mark.parametrize(
    ("typed", "meant", "code"),
    [
        ("20200131abely50##ca0", GENERAL, "blanks"),
        ("20200131bely50ca0", "20200131#bely50######ca0", "shifted"),
        ("20200131abely", "20200131abely###########", "shifted"),
        ("20200131abeely50ca0", GENERAL, "shifted"),
        ("20200131abely50||ca0", GENERAL, "shifted"),
        ("20200131abel01020304ca0", "20200131abel#01020304ca0", "shifted"),
        ("2020013abely50ca0", "########abely50######ca0", "unclear"),
        ("20200131abely501ca0", "20200131abely########ca0", "unclear"),
        ("20200131?", "20200131################", "unclear"),
        ("20200131abely50" + "#" * 82 + "ca0", "#" * 24, "unclear"),
    ],
)
def test_the_general_data(typed, meant, code):
    reading = reading_of(SOUND.replace(GENERAL, typed))
    [finding] = reading.findings
    assert reading.record.field("100").first("a") == meant.replace("#", " ")
    assert (finding.code, finding.details["meant"]) == (f"general-data-{code}", meant)
    assert finding.details["typed"].startswith(typed[:30])


def test_kohas_general_data_keeps_its_positions():
    reading = reading_of(SOUND.replace(GENERAL, "########d2020####k##y0rusy50"))
    assert reading.record.field("100").first("a") == "        d2020    k  y0rusy50".ljust(36)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("0000cxj2200000###450#", "00000cx##j2200000###450#"),
        ("00000cx###j2200000###", "00000cx##j2200000###45##"),
        ("0000cam2200000###450#", "00000cam##2200000###450#"),
        ("dy", "00000dy###2200000###450#"),
    ],
)
def test_a_shifted_leader(typed, meant):
    reading = reading_of(SOUND.replace(LEADER, typed))
    assert reading.record.leader == meant.replace("#", " ")
    assert quoted(reading.findings) == f"leader-shifted {typed} {meant}"
    assert reading.findings[0].field == "LDR"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("LDR what-is-this\n", "leader-unreadable what-is-this"),
        ("", "leader-missing"),
        (
            "LDR 00000nх###2200000###450#\n",
            "lookalike-code 00000nх 2200000 450 00000nx 2200000 450",
        ),
    ],
)
def test_a_leader_that_is_not_sound_becomes_that_of_a_new_authority(line, said):
    reading = reading_of(line + SOUND.partition("\n")[2])
    assert reading.record.leader == "00000nx   2200000   450 "
    assert (quoted(reading.findings), reading.findings[0].field) == (said, "LDR")


def test_a_backslash_or_a_hash_in_the_general_data_is_a_blank():
    typed = GENERAL.replace("###", "\\" * 3, 1)
    assert repair_general_data(typed) == (GENERAL.replace("#", " "), None)


def test_only_coded_data_has_a_sign_for_a_blank():
    fields = reading_of(record("1", "160 ##$ae#bw", "120 ##$a#a", "200 #0$aC#")).record.fields
    assert [written(field) for field in fields[2:]] == ["$aebw", "$a a", "$aC#"]


def test_a_catalogue_record_keeps_its_positions_and_its_mistakes():
    bodies = ["  \x1fay   z ", "  \x1fa А ", "  \x1fg\x1faБ"]
    parsed = ParsedRecord("00000nam  2200000   450 ", ["105", "300", "500"], bodies)
    findings = []
    fields = repair_record(parsed, findings).fields
    assert [written(field) for field in fields] == ["$ay   z ", "$aА", "$aБ"]
    assert [finding.code for finding in findings] == ["stray-space", "empty-subfield"]

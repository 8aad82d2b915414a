"""Telling the dialect, MARC-8, and the kinds of MARC 21 that are refused."""

import re
import subprocess
from unicodedata import normalize

import pymarc
import pytest

from belmarc_ld.errors import InputError
from belmarc_ld.records.interop import to_pymarc
from belmarc_ld.records.marc8 import decode_marc8
from belmarc_ld.records.model import Field, Record
from tests import needs
from tests.records.conftest import load as load
from tests.records.reading import read
from tests.records.synthetic import RUSSIAN, TEXT_FORMS, aleph, collection, field, iso2709

LEADER = "00000nz  a2200000n  4500"
FIXED = Field("008", data="200131nn azannaabn           a aaa     c")


def authority(*fields, leader=LEADER, identifier="n1"):
    return Record(leader, (Field("001", data=identifier), *fields), "marc21")


SHARP = authority(
    FIXED,
    field("150", "  ", "aC# (Computer program language)"),
    field("550", "  ", "wg", "aLanguages", "1http://example.org/a_b#it"),
)
NAME = authority(FIXED, field("100", "1 ", "aDvořák, Antonín,", "d1841-1904", "0118528432"))


@pytest.mark.parametrize("form", [*TEXT_FORMS, "iso2709", "aleph"])
def test_both_dialects_in_one_file_of_each_container(load, form):
    records = [SHARP, RUSSIAN[0], NAME]
    if form == "iso2709":
        data = b"".join(map(iso2709, records))
    elif form == "aleph":
        data = "".join(aleph(one, n) for n, one in enumerate(records)).replace("k,^A", "k, A")
    else:  # the tests' writers take every 1XX for coded data, as it is in UNIMARC
        data = TEXT_FORMS[form](records)
        for text in ("C# (Computer program language)", "Dvořák, Antonín,"):
            data = data.replace(text.replace(" ", "#"), text).replace(text.replace(" ", "\\"), text)
    outcome = load(data)
    own = [
        one._replace(fields=tuple(each for each in one.fields if each.tag != "FMT"))
        for one in outcome.records
    ]
    assert (own, outcome.codes) == (records, [])


def test_blanks_in_lc_numbers_are_no_fault(load):
    text = (
        "=LDR  00000nz\\\\a2200000n\\\\4500\n=001  n\\\\79021164\\\n=010  \\\\$an\\\\79021164\\\n"
    )
    outcome = load(text + "=100  1\\$aDvo{caron}r{acute}ak, {Lstrok}{acute}{ostrok}\n")
    [one] = outcome.records
    assert (one.control("001"), one.field("010").first("a")) == ("n  79021164 ",) * 2
    assert (one.field("100").first("a"), outcome.codes) == ("Dvořák, Łǿ", [])


def test_an_unreadable_record_is_named_by_its_published_id(load):
    text = collection([SHARP, authority(identifier="n  79021164 ")])
    assert load(text.replace("164 </controlfield>", "164 </c>")).findings[0].record == "n79021164"


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"Dvo\xe9r\xe2ak \xa1\xe2od\xe2z", "Dvořák Łódź"),
        (b"Vi\xf2\xe3et", "Việt"),
        (b"\xebi\xeca", "i\ufe20a\ufe21"),
        (b"\x1b(NmINSK\x1b(B 1", "Минск 1"),
        (b"\x1b(Nm\x1b)Q\xc6NSK\x1b(B", "Мінск"),
        (b"\x1b(Nm\x1fbm", "М\x1fbm"),
        (b"H\x1bb2\x1bsO", "H₂O"),
        (b"\x1b$1!0! !0!\x1b(B", "一 一"),
        (b"&#x04D8;\xe2&#x0430;", "Әа\u0301"),
        (b"a\xafb", "a\ufffdb"),
    ],
)
def test_marc8_as_its_code_tables_give_it(data, text):
    assert normalize("NFC", decode_marc8(data)) == text


def in_marc8(name):
    """The bytes are put in as Latin-1, under a leader that says MARC-8."""
    one = authority(FIXED, field("100", "1 ", "a" + name), leader=LEADER.replace("a22", " 22"))
    return iso2709(one, "latin-1")


def test_each_record_is_in_its_own_encoding(load):
    blank = NAME._replace(leader=LEADER.replace("a22", " 22"))
    parts = [in_marc8("Dvo\xe9r\xe2ak"), iso2709(NAME), iso2709(blank), in_marc8("\x1b(NmINSK")]
    names = ["Dvořák", "Dvořák, Antonín,", "Dvořák, Antonín,", "Минск"]
    for times in (1, 20):  # so that either encoding is the file's
        outcome = load(parts[0] * times + b"".join(parts[1:]))
        assert [one.field("100").first("a") for one in outcome.records[-4:]] == names
        assert (outcome.codes, {one.leader for one in outcome.records}) == ([], {LEADER})


def test_a_code_page_under_a_blank_leader_is_not_taken_for_marc8(load):
    label = "Водяные мельницы и плотины на реках Белоруссии"
    one = authority(FIXED, field("150", "  ", "a" + label), leader=LEADER.replace("a22", " 22"))
    assert load(iso2709(one, "cp1251")).records[0].field("150").first("a") == label
    with pytest.raises(InputError, match="--encoding"):
        load(in_marc8("Société française, café à Besançon"))


def test_pymarc_records_that_were_left_in_marc8():
    [raw] = pymarc.MARCReader(in_marc8("Dvo\xe9r\xe2ak"), to_unicode=False)
    readings = read([raw, to_pymarc(NAME)])
    assert [one.record.field("100").first("a")[:6] for one in readings] == ["Dvořák"] * 2


def test_real_marc8_reads_as_yaz_reads_it(load):
    path = needs.shared("data/marc21/lc/namemrc.derived-marc8.mrc")
    command = [needs.program("yaz-marcdump", "yaz"), "-f", "marc8", "-t", "utf8", "-o", "marcxml"]
    theirs = subprocess.run([*command, path], capture_output=True, check=True).stdout
    # yaz writes the two halves of a ligature as one mark, and LC's XML keeps them.
    halves = re.sub("\u0361(.)", "\ufe20\\1\ufe21", theirs.decode())
    assert load(path).records == load(halves).records


@pytest.mark.parametrize(
    ("leader", "fields", "code", "name"),
    [
        ("nam a", [field("245", "10", "aMills")], "marc21-record", "bibliographic"),
        ("nam a", [FIXED, field("100", "1 ", "aSmith, J.")], "marc21-record", "bibliographic"),
        (
            "nx  a",
            [Field("004", data="1"), field("852", "8 ", "bA")],
            "holdings-record",
            "holdings",
        ),
        ("ny  a", [field("852", "8 ", "bA")], "holdings-record", "holdings"),
        ("nw  a", [field("153", "  ", "a003.3")], "classification-record", "classification"),
        ("nqo a", [field("245", "00", "aA club")], "community-record", "community information"),
    ],
)
def test_other_kinds_of_marc21_are_refused_by_name(load, leader, fields, code, name):
    one = authority(*fields, leader=f"00000{leader}2200000   4500", identifier="x1")
    outcome = load(collection([one, NAME]))
    assert outcome.records == [None, NAME]
    assert [(finding.code, finding.record) for finding in outcome.findings] == [(code, "x1")]
    with pytest.raises(InputError, match=f"export.dat: it holds MARC 21 {name} records"):
        load(collection([one]))


@pytest.mark.parametrize(
    ("name", "kind"), [("holdings", "holdings"), ("ddc21en-003.3", "classification")]
)
def test_real_records_of_other_kinds(load, name, kind):
    with pytest.raises(InputError, match=f"MARC 21 {kind} records"):
        load(needs.shared(f"data/marc21/not-authority/{name}.xml"))


@pytest.mark.parametrize(
    ("text", "dialect"),
    [
        ("LDR 00000dz##a2200000n##4500\n001 1", "marc21"),
        ("LDR 00000dx###2200000###4500\n001 1", "unimarc"),
        ("LDR 00000nz##j2200000###4500\n001 1\n250 ##$aМлыны\n320 ##$aНататка", "unimarc"),
        ("LDR 00000nz##a2200000n##4500\n001 1\n040 ##$aX\n150 ##$aAI\n299 ##$aLocal", "marc21"),
        ("001 1\n150 ##$aWater mills", "marc21"),
        ("001 1\n150 ##$ad", "unimarc"),
    ],
)
def test_the_dialect_of_a_sparse_record(load, text, dialect):
    assert load(text + "\n").records[0].dialect == dialect


def test_a_named_dialect_overrides_and_says_when_it_looks_wrong(load):
    unclear = load("LDR 00000nz##a2200000n##45##\n001 1\n150 ##$amills\n", dialect="marc21")
    assert (unclear.records[0].dialect, unclear.codes) == ("marc21", [])
    for one, dialect in ((RUSSIAN[0], "marc21"), (SHARP, "unimarc")):
        outcome = load(iso2709(one), dialect=dialect)
        assert (outcome.records[0].dialect, outcome.codes[0]) == (dialect, "dialect-doubtful")
    with pytest.raises(InputError, match="--dialect takes unimarc, marc21"):
        load(iso2709(SHARP), dialect="usmarc")


def test_typing_is_repaired_as_in_unimarc(load):
    outcome = load("LDR 000cz#a2200n#4500\n001 1\n040 ##$aX\n150 ##$AMills\n550 ##$wG$аWheels\n")
    [one] = outcome.records
    assert one.leader == "00000cz  a2200000n  4500"
    assert one.fields[2:] == (field("150", "  ", "aMills"), field("550", "  ", "wg", "aWheels"))
    assert sorted(outcome.codes) == ["leader-shifted", "lookalike-code", *["upper-case-code"] * 2]

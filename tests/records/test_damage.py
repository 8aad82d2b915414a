"""Damage is recovered from or reported, and stays within its record."""

import re

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from belmarc_ld.errors import InputError
from belmarc_ld.mapping.reading import read_record
from belmarc_ld.records import limits
from belmarc_ld.records.containers import CONTAINERS
from belmarc_ld.records.raw import RawRecord
from tests.records import synthetic
from tests.records.conftest import check_contract
from tests.records.synthetic import RUSSIAN, TEXT_FORMS, collection, field, iso2709, record

FIRST, SECOND, THIRD, FOURTH = map(iso2709, RUSSIAN)


@pytest.mark.parametrize(
    "between", [b"\n", b"\r\n", b"\x00" * 300, b"   ", b"\x1d", b"\xef\xbb\xbf"]
)
def test_padding_between_records(load, between):
    outcome = load(between.join([FIRST, SECOND, THIRD, FOURTH, b"\x1a"]))
    assert (outcome.records, outcome.codes) == (RUSSIAN, [])


@pytest.mark.parametrize(
    ("damaged", "codes"),
    [
        (b"00099" + SECOND[5:], ["wrong-length"]),
        (b"99999" + SECOND[5:], ["wrong-length"]),
        (SECOND[:27] + b"0001" + SECOND[31:], ["wrong-length"]),
        (iso2709(RUSSIAN[1], measure="cp1251"), ["wrong-length"]),
        (SECOND[:-1], ["no-terminator"]),
        (SECOND[:-2] + b"\x1d", ["wrong-length"]),
        (SECOND[1:], ["wrong-length", "leader-shifted"]),
        (SECOND[:23] + SECOND[24:], ["wrong-length", "leader-shifted"]),
        (SECOND[:80] + b"\r\n" + SECOND[80:160] + b"\r\n" + SECOND[160:], []),
        (b"<br>" + SECOND, ["stray-bytes"]),
    ],
    ids=range(10),
)
def test_what_is_certain_is_recovered(load, damaged, codes):
    outcome = load(FIRST + damaged + THIRD + FOURTH)
    assert (outcome.records, outcome.codes) == (RUSSIAN, codes)


def test_the_directory_may_list_fields_in_another_order(load):
    swapped = FIRST[:48] + FIRST[60:72] + FIRST[48:60] + FIRST[72:]
    one, two, three, four, *rest = RUSSIAN[0].fields
    outcome = load(swapped)
    assert (outcome.records[0].fields, outcome.codes) == ((one, two, four, three, *rest), [])


def test_a_terminator_inside_a_value(load):
    for terminator in (b"\x1d", b"\x1e"):
        outcome = load(FIRST.replace(b"DVNLB", b"DV" + terminator + b"LB") + SECOND)
        assert outcome.records[0].field("152").first("b") == "DVLB"
        assert (outcome.records[1:], outcome.codes) == ([RUSSIAN[1]], ["control-character"])


def test_fields_are_never_guessed_at(load):
    outcome = load(FIRST.replace(b"\x1e  \x1fbDVNLB", b"") + SECOND)
    assert (outcome.records, outcome.codes) == ([None, RUSSIAN[1]], ["record-damaged"])


@pytest.mark.parametrize(
    ("whole", "place"),
    [
        (FIRST + SECOND, f"byte {len(FIRST)}"),
        (collection(RUSSIAN[:2]).encode(), "line 31"),
        (TEXT_FORMS["json-lines"](RUSSIAN[:2]).encode(), "line 2"),
    ],
    ids=["iso2709", "marcxml", "json"],
)
def test_a_cut_off_last_record_is_named(load, whole, place):
    outcome = load(whole[: whole.index(b"example.org")])
    fault, about_file = outcome.findings
    assert about_file.code == "file-cut-off"
    assert outcome.records == [RUSSIAN[0], None]
    assert (fault.code, fault.record) == ("record-cut-off", "RU\\TEST\\auth\\2")
    assert fault.details["place_en"] == place


@pytest.mark.parametrize(("form", "end"), [("marcxml", "</collection>\n"), ("json-array", "]")])
def test_a_file_cut_off_between_records(load, form, end):
    outcome = load(TEXT_FORMS[form](RUSSIAN).removesuffix(end))
    assert (outcome.records, outcome.codes) == (RUSSIAN, ["file-cut-off"])


@pytest.mark.parametrize(
    ("end", "codes"),
    [
        (b"\0" * 100, ["file-cut-off"]),
        (b"\0" * (8192 - len(FIRST + SECOND)), ["file-cut-off"]),
        (b"\0" * 3_000_000, ["file-cut-off"]),
        (b"\nDBD::mysql: server has gone away\n", ["stray-bytes", "file-cut-off"]),
        (b"\0" * (-len(FIRST + SECOND) % 2048), []),
        (b"\0\r\n\x1a", []),
    ],
    ids=["zeros", "zeros to a border", "many zeros", "an error", "a filled block", "end marks"],
)
def test_what_follows_the_last_record_of_iso2709(load, end, codes):
    outcome = load(FIRST + SECOND + end)
    assert (outcome.records, outcome.codes) == (RUSSIAN[:2], codes)


def test_json_lines_that_end_in_an_error(load):
    outcome = load(TEXT_FORMS["json-lines"](RUSSIAN) + "\nDBD::mysql: server has gone away\n")
    assert (outcome.records, outcome.codes) == (RUSSIAN, ["file-cut-off"])


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("речные", "реч\x1bные", "control-character"),
        ("речные", "реч&#x1F;ные", "control-character"),
        ("&amp;", "&", "bare-ampersand"),
    ],
)
def test_what_xml_forbids_is_mended(load, old, new, code):
    outcome = load(collection(RUSSIAN).replace(old, new))
    assert (outcome.records, outcome.codes) == (RUSSIAN, [code])


def test_a_harvested_record_cut_off_before_its_fields(load):
    text = TEXT_FORMS["oai"](RUSSIAN)
    outcome = load(text[: text.index("<metadata>")] + text[text.index("\n<record><header>", 200) :])
    assert (outcome.records, outcome.codes) == ([None, *RUSSIAN[1:]], ["record-cut-off"])


def test_xml_entities_are_never_expanded(load):
    text = collection(RUSSIAN).replace("речные", "&word;")
    outcome = load(text)
    assert (outcome.records, outcome.codes) == ([None, *RUSSIAN[1:]], ["record-malformed"])
    with pytest.raises(InputError, match=r"export\.dat: the XML declares entities"):
        load('<!DOCTYPE collection [<!ENTITY word "речные">]>' + text)


@pytest.mark.parametrize("form", ["iso2709", "marcxml", "oai", "json-array", "mrk", "notation"])
@pytest.mark.parametrize("times", [1, 4])
def test_a_record_over_the_size_limit(load, form, times):
    records = [RUSSIAN[0], record("big", field("300", "  ", "aFILLER")), RUSSIAN[1]]
    data = (
        b"".join(map(iso2709, records)) if form == "iso2709" else TEXT_FORMS[form](records).encode()
    )
    outcome = load(data.replace(b"FILLER", b"x" * limits.RECORD_BYTES * times))
    assert outcome.records == [RUSSIAN[0], None, RUSSIAN[1]]
    assert [(fault.code, fault.record) for fault in outcome.findings] == [
        ("record-too-large", "big")
    ]


def test_the_size_limit_holds_for_a_record_packed_as_a_string(load):
    text = TEXT_FORMS["sru-string"](RUSSIAN).replace("речные", "x" * limits.RECORD_BYTES)
    outcome = load(text)
    assert (outcome.records, outcome.codes) == ([None, *RUSSIAN[1:]], ["record-too-large"])


@pytest.mark.parametrize("depth", [40, 50_000])
def test_a_record_nested_too_deep(load, depth):
    xml = collection(RUSSIAN).replace("речные", "<i>" * depth + "</i>" * depth)
    text = TEXT_FORMS["json-lines"](RUSSIAN).replace('"речные мельницы"', "[" * depth + "]" * depth)
    for outcome in (load(xml), load(text)):
        assert (outcome.records, outcome.codes) == ([None, *RUSSIAN[1:]], ["record-too-deep"])


# Each form as its opening, its records, and its closing.
FRAMES = {
    "iso2709": (b"", [FIRST, SECOND, THIRD, FOURTH], b""),
    "iso2709-cp1251": (b"", [iso2709(one, "cp1251") + b"\r\n" for one in RUSSIAN], b""),
    "marcxml": (b"<c>", [synthetic.marcxml(one).encode() for one in RUSSIAN], b"</c>"),
    "json": (b"", [synthetic.marcjson(one).encode() + b"\n" for one in RUSSIAN], b""),
    "aleph": (b"", [synthetic.aleph(one, n).encode() for n, one in enumerate(RUSSIAN)], b""),
    "mrk": (b"", [synthetic.mrk(one).encode() for one in RUSSIAN], b""),
    "notation": (b"", [synthetic.notation(one).encode() for one in RUSSIAN], b""),
}
MARKUP = (
    b'\x1d \x1e \x1f \x00 \n \r < > & " \\ { } [ ] $ # <!-- <![CDATA[ </record> 00000 \xff \xd0'
)
INSERTS = st.sampled_from([b"", b" ", b"\n\n", *MARKUP.split(b" ")]) | st.lists(
    st.integers(0, 255), max_size=6
).map(bytes)
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.sampled_from([0, 1, 1, 2, 12, 50, 9999]), INSERTS),
    min_size=1,
    max_size=3,
)
ILLEGAL_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def edited(data, edits):
    for at, length, insert in edits:
        at %= len(data) + 1
        data = data[:at] + insert + data[at + length :]
    return data


# In Aleph's form a damaged system number rightly moves its line to another record.
@pytest.mark.parametrize("form", sorted(FRAMES.keys() - {"aleph"}))
@settings(max_examples=250)
@given(victim=st.integers(0, 3), edits=EDITS)
def test_damage_to_one_record_never_changes_another(load, form, victim, edits):
    opening, parts, closing = FRAMES[form]
    parts = list(parts)
    # In the line forms the line break between two records belongs to both.
    ending = b"\n\n" if parts[victim].endswith(b"\n\n") else b""
    parts[victim] = edited(parts[victim].removesuffix(ending), edits) + ending
    # These marks would make it another kind of file.
    assume(not parts[0].startswith((b"\x1f\x8b", b"\xff\xfe", b"\xfe\xff")))
    readings = load(opening + b"".join(parts) + closing).readings
    after = 3 - victim
    others = readings[:victim] + readings[len(readings) - after :]
    assert [reading.record for reading in others] == RUSSIAN[:victim] + RUSSIAN[victim + 1 :]
    assert not [fault for reading in others for fault in reading.findings if not fault.file]


@settings(max_examples=500)
@given(
    container=st.sampled_from(sorted(CONTAINERS)),
    encoding=st.sampled_from(["utf-8", "cp1251", "iso5426"]),
    edits=EDITS,
)
def test_decoding_never_raises_and_gives_legal_text(container, encoding, edits):
    data = FRAMES[{"line": "notation"}.get(container, container)][1][0].rstrip(b"\x1d\n")
    reading = read_record(
        RawRecord(container, edited(data, edits), encoding, False, "file", 1, 0, "")
    )
    check_contract(reading)
    for tag, indicators, subfields, text in reading.record.fields if reading.record else ():
        assert (len(tag), len(indicators)) == (3, 2)
        assert not ILLEGAL_IN_XML.search(tag + indicators + text + "".join(map("".join, subfields)))

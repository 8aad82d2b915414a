"""The reference data, against what its own text and other readers say."""

import re
import unicodedata

import pymarc
import pytest

from belmarc_ld.errors import InputError
from belmarc_ld.records.interop import from_pymarc
from belmarc_ld.shapes.rules.registry import all_rules
from tests import needs
from tests.records.synthetic import TEXT_FORMS, iso2709

MANUALS = ["families", "organisations", "places", "subjects"]


@pytest.mark.parametrize("name", MANUALS)
def test_the_manuals_records_lose_no_field_and_no_letter(load, name):
    path = needs.shared(f"data/belmarc/{name}.txt")
    printed = path.read_text("utf-8").strip().split("\n\n")
    records = load(path).records
    for text, one in zip(printed, records, strict=True):
        fields = re.findall(r"^(\d{3})(.*(?:\n .*)*)", text, re.M)
        assert [field.tag for field in one.fields] == [tag for tag, _ in fields]
        for field, (tag, line) in zip(one.fields, fields, strict=True):
            if tag >= "200":
                words = unicodedata.normalize("NFC", re.sub(r"\$[57][^$]*|\$.", "", line))
                read = "".join(value for _, value in field.subfields)
                assert re.findall("[Ѐ-џ]", read) == re.findall("[Ѐ-џ]", words)


@pytest.mark.parametrize("name", MANUALS)
def test_repaired_records_need_no_second_repair(load, name):
    records = load(needs.shared(f"data/belmarc/{name}.txt")).records
    forms = [TEXT_FORMS[form](records) for form in ("marcxml", "json-lines", "mrk", "notation")]
    for data in (b"".join(map(iso2709, records)), *forms):
        outcome = load(data)
        assert (outcome.records, outcome.codes) == (records, [])


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "koi8-r", "koi8-u", "iso8859-5"])
def test_each_record_alone_is_read_rightly_or_refused(load, encoding):
    refused = 0
    text = needs.shared("data/belmarc/subjects.txt").read_text("utf-8")
    for printed in text.split("\n\n"):
        data = printed.encode(encoding, "ignore")
        try:
            assert load(data).records == load(data.decode(encoding)).records
        except InputError:
            refused += 1
    assert refused <= 8  # of 48, some with a dozen letters


def plain(records):
    return [
        [
            (
                tag,
                marks,
                data,
                [(code, text) for code, value in subfields if (text := value.split())],
            )
            for tag, marks, subfields, data in one.fields
        ]
        for one in records
    ]


@pytest.mark.parametrize(
    ("name", "encoding", "count"),
    [
        ("idref/sample-859.xml", None, 859),
        ("koha/authorities-1000.mrc", "utf-8", 1000),
        ("bibliographic/rusmarc-cp1251.iso", "cp1251", 81),
    ],
)
def test_sister_formats_read_as_pymarc_reads_them(load, name, encoding, count):
    path = needs.shared(f"data/{name}")
    if encoding:
        theirs = pymarc.MARCReader(path.read_bytes(), file_encoding=encoding)
    else:
        theirs = pymarc.parse_xml_to_array(str(path))
    outcome = load(path)
    assert len(outcome.records) == count
    assert plain(outcome.records) == plain(map(from_pymarc, theirs))
    assert {all_rules()[code].severity for code in outcome.codes} <= {"info"}
    assert {one.is_bibliographic for one in outcome.records} == {"bibliographic" in name}

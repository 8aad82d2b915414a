"""However a set of records is saved, it reads as the same records."""

import pickle
import subprocess
import sys

import pymarc
import pytest

from belmarc_ld.errors import InputError
from belmarc_ld.mapping.reading import read_record
from belmarc_ld.records.interop import from_pymarc, to_pymarc
from belmarc_ld.records.splitting import split_records
from tests import needs
from tests.records import synthetic
from tests.records.reading import read
from tests.records.synthetic import BELARUSIAN, LATIN, RUSSIAN, TEXT_FORMS, iso2709, notation

EVERYTHING = RUSSIAN + BELARUSIAN + LATIN
REPERTOIRES = {
    "utf-8": EVERYTHING,
    "utf-8-sig": EVERYTHING,
    "utf-16": EVERYTHING,
    "utf-16-le": EVERYTHING,
    "utf-16-be": EVERYTHING,
    "cp1251": RUSSIAN + BELARUSIAN,
    "iso8859-5": RUSSIAN + BELARUSIAN,
    "cp866": RUSSIAN,
    "koi8-r": RUSSIAN,
    "koi8-u": RUSSIAN,
}


@pytest.mark.parametrize("encoding", REPERTOIRES)
@pytest.mark.parametrize("form", TEXT_FORMS)
def test_each_text_form_in_each_encoding(load, form, encoding):
    records = REPERTOIRES[encoding]
    outcome = load(TEXT_FORMS[form](records).encode(encoding))
    assert (outcome.records, outcome.codes) == (records, [])
    assert [reading.position for reading in outcome.readings] == [*range(1, len(records) + 1)]


@pytest.mark.parametrize("encoding", REPERTOIRES)
def test_iso2709_in_each_encoding(load, encoding):
    records = REPERTOIRES[encoding]
    if encoding.startswith("utf"):  # as a text editor saves it
        data = b"".join(map(iso2709, records)).decode().encode(encoding)
    else:
        data = b"".join(iso2709(one, encoding) for one in records)
    outcome = load(data)
    assert (outcome.records, outcome.codes) == (records, [])


@pytest.mark.parametrize("ending", ["\r\n", "\r"])
@pytest.mark.parametrize("form", TEXT_FORMS)
def test_line_endings(load, form, ending):
    outcome = load(TEXT_FORMS[form](EVERYTHING).replace("\n", ending) + "\x1a")
    assert (outcome.records, outcome.codes) == (EVERYTHING, [])


@pytest.mark.parametrize("form", [*TEXT_FORMS, "iso2709"])
def test_records_that_straddle_blocks(load, monkeypatch, form):
    monkeypatch.setattr("belmarc_ld.records.sources.BLOCK", 1009)
    monkeypatch.setattr("belmarc_ld.records.limits.RECORD_BYTES", 4000)
    records = EVERYTHING * 30
    if form == "iso2709":
        outcome = load(b"".join(map(iso2709, records)))
    else:
        outcome = load(TEXT_FORMS[form](records).replace("\n", "\r\n"))
    assert (outcome.records, outcome.codes) == (records, [])


@pytest.mark.parametrize(("mark", "ending"), [("", "\r\r\n"), ("\ufeff", "\n")])
def test_a_block_may_end_in_a_line_break_or_before_a_joined_file(load, monkeypatch, mark, ending):
    text = "".join(mark + notation(one) for one in RUSSIAN).replace("\n", ending)
    for size in range(300, 500):
        monkeypatch.setattr("belmarc_ld.records.sources.BLOCK", size)
        outcome = load(text)
        assert (outcome.records, outcome.codes) == (RUSSIAN, []), size


def without_leaders(records):
    """yaz puts MARC 21's values into a leader's positions 9 and 23."""
    return [(one.leader[5:7], one.fields) for one in records]


@pytest.mark.parametrize(
    ("form", "encoding"),
    [(form, "utf-8") for form in ("marc", "marcxml", "marcxchange", "json", "line")]
    + [(form, page) for form in ("marc", "line") for page in ("cp1251", "cp866", "koi8-r")]
    + [("marc", "iso8859-5"), ("marc", "koi8-ru")],
)
def test_files_written_by_yaz(load, tmp_path, form, encoding):
    records = {**REPERTOIRES, "koi8-ru": RUSSIAN + BELARUSIAN}[encoding]
    source = tmp_path / "source.mrc"
    source.write_bytes(b"".join(map(iso2709, records)))
    command = [needs.program("yaz-marcdump", "yaz"), "-f", "utf-8", "-t", encoding, "-o", form]
    outcome = load(subprocess.run([*command, source], capture_output=True, check=True).stdout)
    assert (without_leaders(outcome.records), outcome.codes) == (without_leaders(records), [])


@pytest.mark.parametrize("writer", [pymarc.XMLWriter, pymarc.JSONWriter, pymarc.MARCWriter])
def test_files_written_by_pymarc(load, tmp_path, writer):
    path = tmp_path / "written"
    writing = writer(path.open("w" if writer is pymarc.JSONWriter else "wb"))
    for one in EVERYTHING:
        writing.write(to_pymarc(one))
    writing.close()
    assert load(path).records == EVERYTHING


def test_pymarc_records_are_a_source():
    handed = [to_pymarc(one) for one in EVERYTHING]
    assert [from_pymarc(one) for one in handed] == EVERYTHING
    handed[0]["250"].subfields = [pymarc.Subfield("а", "ВОДЯНЫЕ\x1f МЕЛЬНИЦЫ")]
    readings = list(read(handed))
    assert [reading.record for reading in readings] == EVERYTHING
    assert [fault.code for fault in readings[0].findings] == ["control-character", "lookalike-code"]


def test_pieces_survive_pickling(tmp_path):
    path = tmp_path / "records"
    path.write_bytes(b"".join(map(iso2709, RUSSIAN)))
    sent = pickle.loads(pickle.dumps(list(split_records([path, to_pymarc(LATIN[0])]))))
    assert [read_record(raw).record for raw in sent] == RUSSIAN + LATIN


def test_importing_leaves_pymarc_alone():
    code = "import sys, belmarc_ld.records; sys.exit('pymarc' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "Прыклады запісаў\n2024 год\n\n" + text,
        lambda text: text.replace("\n\n", "\n"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace(" #", "\t#").replace("001 ", "001\t"),
        lambda text: text.replace(" ##", "\xa0##"),
        lambda text: text.replace(" ##$", "##$"),
        lambda text: text.replace("$a", " $a ").replace("\n", "  \n"),
        lambda text: "".join("  " + line for line in text.splitlines(keepends=True)),
        lambda text: text.replace("LDR ", ""),
        lambda text: text.replace("LDR ", "").replace("\n", "   \n"),
        lambda text: text.replace("$aЩ", "$ aЩ"),
        lambda text: text.replace(" ##$", "   $"),
    ],
)
def test_layouts_of_the_notation(load, change):
    outcome = load(change("".join(map(notation, EVERYTHING))))
    assert (outcome.records, outcome.codes) == (EVERYTHING, [])


@pytest.mark.parametrize("between", ["", "\n"])
def test_notation_without_leaders(load, between):
    text = between.join(notation(one).partition("\n")[2][:-1] for one in RUSSIAN)
    outcome = load(text)
    assert [one.fields for one in outcome.records] == [one.fields for one in RUSSIAN]
    assert [one.leader[5:7] for one in outcome.records] == ["nx", "nx", "nx", "ny"]
    assert outcome.codes == ["leader-missing"] * 4


def test_a_page_break_inside_a_record(load):
    text = notation(RUSSIAN[0]).replace(" силой", "\n\n    силой").replace("\n801", "\n\n801")
    outcome = load(text + notation(RUSSIAN[1]))
    assert (outcome.records, outcome.codes) == (RUSSIAN[:2], ["blank-line-in-record"])


def test_a_caption_between_records_joins_neither(load):
    outcome = load(notation(RUSSIAN[0]) + "Пример 2\n" + notation(RUSSIAN[1]))
    assert outcome.records == RUSSIAN[:2]
    assert [(fault.code, fault.details) for fault in outcome.findings] == [
        ("text-skipped", {"place": "11"})
    ]


def test_json_with_a_last_comma(load):
    one = synthetic.record("1", synthetic.field("250", "  ", "aSigns ,] and ,}"))
    text = synthetic.marcjson(one)[:-2] + ",],}"
    assert load(text).records == [one]


def test_xml_comments_and_cdata_hide_markup(load):
    first, second = map(synthetic.marcxml, RUSSIAN[:2])
    first = first.replace("<leader>", "<!-- </record> --><leader>")
    first = first.replace("речные мельницы", "<![CDATA[</record><record>]]><!-- </record> -->")
    outcome = load(f"<!DOCTYPE c SYSTEM 'marc.dtd'><c><!-- {second} -->{first}{second}</c>")
    assert outcome.records[0].field("450").first("a") == "</record><record>"
    assert (outcome.records[1:], outcome.codes) == ([RUSSIAN[1]], [])


def test_from_overrides_the_content(load):
    with pytest.raises(InputError, match=r"read as marcxml; it looks like --from iso2709"):
        load(iso2709(RUSSIAN[0]), container="marcxml")
    assert load("001 X\n250 ##Мельницы\n", container="line").records[0].control("001") == "X"
    with pytest.raises(
        InputError, match=r"'csv'; --from takes aleph, iso2709, json, line, marcxml, mrk"
    ):
        load("", container="csv")

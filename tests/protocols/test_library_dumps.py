"""The table of headings and the MARC records, as a spreadsheet and a library system read them."""

import csv
import io
import subprocess

import pymarc
import pytest

import belmarc_ld
from belmarc_ld.publish.run import CHUNK
from tests.examples import AUTH, BASE, built, dumped, record, saved, topic
from tests.needs import program

RECORDS = (
    record(
        "007",
        "010 ##$a0000000121032683",
        "200 #1$aЛясун$bГанна$f1900-1980",
        '330 ##$aПаэтэса; "Ганна", як яе звалі',
        "400 #1$aЛясун$bГ.",
        "400 #1$aLiasun$bHanna",
        "999 ##$aсакрэт",
        version="20200131120000.0",
    ),
    topic("1", "ЛЕС", "g 2", "z 9"),
    topic("2", "ПРЫРОДА"),
    record("3", "250 ##$aПУШЧА", "835 ##$91$bЛЕС", kind="dx"),
    record("4", "250 ##$aЛЯСЫ", "310 0#$aГл.$bЛЕС", kind="ny"),
)


def table(*records, **settings):
    output = io.BytesIO()
    with saved(*records) as path:
        belmarc_ld.convert_to_file(
            path,
            output,
            to="csv",
            base=BASE,
            vocab="skos",
            settings=belmarc_ld.Settings(**settings),
        )
    return output.getvalue()


def rows(data, separator=","):
    assert data.startswith(b"\xef\xbb\xbf")
    found = csv.DictReader(io.StringIO(data.decode("utf-8-sig"), ""), delimiter=separator)
    return {row["id"]: {name: cell for name, cell in row.items() if cell} for row in found}


@pytest.mark.parametrize(("language", "separator"), [("en", ","), ("be", ";"), ("ru", ";")])
def test_one_row_a_heading(language, separator):
    found = rows(table(*RECORDS, language=language), separator)
    assert list(found) == ["007", "1", "2", "3"]
    assert found["007"] == {
        "uri": str(AUTH["007"]),
        "id": "007",
        "status": "in use",
        "type": "PersonalName",
        "scheme": "persons",
        "heading": "Лясун, Ганна (1900-1980)",
        "language": "be",
        "variants": "Лясун, Г. | Liasun, Hanna",
        "same_as": "https://isni.org/isni/0000000121032683",
        "birth_year": "1900",
        "death_year": "1980",
        "scope_note": 'Паэтэса; "Ганна", як яе звалі',
        "modified": "2020-01-31T12:00:00",
    }
    assert (found["1"]["broader"], found["1"]["related_uri"]) == ("ПРЫРОДА", str(AUTH["9"]))
    assert (found["3"]["status"], found["3"]["replaced_by"]) == ("deleted", "ЛЕС")


@pytest.mark.parametrize("separator", [",", ";"])
@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "а;=1", "а, =1", '"=1'])
def test_no_cell_is_a_formula_at_either_separator(text, separator):
    data = table(record(text, f"250 ##$a{text}", f"330 ##$a{text}"), topic("2", "ЛЕС", "g 3"))
    for row in csv.reader(io.StringIO(data.decode(), ""), delimiter=separator):
        assert not [cell for cell in row if cell.lstrip().startswith(tuple("=+-@"))]


def test_a_cell_fits_into_excel():
    variants = [f"450 ##$a{'Ж' * 200} {n}" for n in range(200)]
    cell = rows(table(record("1", "250 ##$aЛЕС", *variants)))["1"]["variants"]
    assert 30_000 < len(cell) <= 32_767
    assert cell.endswith("…")


def test_the_dump_is_the_table_that_convert_writes(tmp_path):
    records = (*RECORDS, *(topic(f"k{n}", f"ТЭМА {n}") for n in range(CHUNK)))
    built(tmp_path, *records)
    assert dumped(tmp_path, "headings.csv.gz") == table(*records)


def test_the_records_are_public_unicode_and_well_formed(tmp_path, caplog):
    in_code_page = topic("5", "МОХ").replace("50######", "0189####")
    too_long = record("0", "250 ##$aДОЎГІ", f"300 ##$a{'Ж' * 5000}")
    built(tmp_path, *RECORDS, in_code_page, too_long)
    assert "Record 0 is too long for ISO 2709" in caplog.text
    data = dumped(tmp_path, "records.mrc.gz")
    found = {one["001"].data: one for one in pymarc.MARCReader(data, force_utf8=True)}
    assert list(found) == ["007", "1", "2", "3", "4", "5"]
    assert "сакрэт".encode() not in data
    assert (found["007"]["200"]["a"], found["3"].leader[5]) == ("Лясун", "d")
    assert found["5"]["100"]["a"][13:21] == "50      "
    (tmp_path / "records.mrc").write_bytes(data)
    said = subprocess.run(
        [program("yaz-marcdump", "yaz"), "-n", tmp_path / "records.mrc"], capture_output=True
    )
    assert (said.returncode, said.stdout, said.stderr) == (0, b"", b"")


def test_a_bar_within_a_label_is_no_border_between_values():
    found = rows(table(topic("1", "ЛЕС", "g 2", "g 3"), topic("2", "А | Б"), topic("3", "В")))
    assert found["1"]["broader"].split(" | ") == [r"А \| Б", "В"]
    assert found["2"]["heading"] == "А | Б"

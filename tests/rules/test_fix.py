"""`fix` changes what its table lists and nothing else, and only where there is one answer."""

import csv
import random
import subprocess
from collections import Counter
from functools import cache

import pymarc
import pytest
from click.testing import CliRunner

import belmarc_ld
from belmarc_ld import Settings
from belmarc_ld.cli import main
from belmarc_ld.publish.fix import fix
from belmarc_ld.publish.marc_dump import as_iso2709, declaring_unicode
from tests.examples import record
from tests.marc21.examples import marc21
from tests.needs import program, shared
from tests.records.reading import read

SETTINGS = Settings(workers=1)
FOREST = record(1, "250 ##$aЛЯСЫ", "550 ##$32$5h$aДУБРОВЫ")


def oak(*fields):
    return record(2, "250 ##$aДУБРОВЫ", *fields)


def changes(folder, *records, only=()):
    (folder / "in.txt").write_text("".join(records), "utf-8")
    found = fix([folder / "in.txt"], folder / "out.mrc", SETTINGS, only=only)
    return [(one.record, one.code, one.now) for one in found]


BACK = "550 ##$31$5g$aЛЯСЫ"


@pytest.mark.parametrize(
    ("records", "code", "now"),
    [
        ([FOREST, oak("550 ##$31$5g$аЛЯСЫ")], "lookalike-code", BACK),
        ([FOREST, oak("550 ##$31$5g$AЛЯСЫ")], "upper-case-code", BACK),
        ([FOREST, oak(BACK, "450 ##$aдубoвыя лясы")], "mixed-script", "450 ##$aдубовыя лясы"),
        ([FOREST, oak("999 ##$aлакальнае")], "one-way-link", BACK),
        ([FOREST, oak("550 ##$31$5g$aЛЕС")], "stale-tracing", BACK),
        ([FOREST, oak("550 ##$5g$aЛЯСЫ")], "link-without-id", BACK),
        ([FOREST.replace("250", "035 ##$a7\n250"), oak("550 ##$37$5g$aЛЯСЫ")], "inexact-id", BACK),
        (
            [
                record(1, "250 ##$aЛЯСЫ"),
                oak("550 ##$37$5g$aПУШЧЫ"),
                record(7, "250 ##$aПУШЧЫ", "835 ##$91", kind="dx"),
            ],
            "link-to-deprecated",
            BACK,
        ),
        (
            [marc21("1", "150 ##$aForests", "550 ##$aTimber"), marc21("2", "150 ##$aTimber")],
            "one-way-link",
            "550 ##$aForests",
        ),
    ],
)
def test_a_sure_repair(tmp_path, records, code, now):
    assert ("2", code, now) in changes(tmp_path, *records)
    assert changes(tmp_path, *records, only=["space-in-code"]) == []


@pytest.mark.parametrize(
    "records",
    [
        [FOREST, oak("550 ##$31$5g$aЛЕСЫ"), record(3, "215 ##$aЛесы")],  # either may be the slip
        [FOREST, oak("550 ##$5g$aЛЯСЫ"), record(3, "250 ##$aЛЯСЫ", "330 1#$aіншыя")],
        [FOREST, oak(BACK, "450 ##$aCOPОКА")],  # which both alphabets can spell
        [FOREST, oak("450 ##загублены тэкст$аДубы", BACK)],  # read with a loss
        [FOREST, oak(), record(2, "200 #1$aДуброва")],  # two records with one id
    ],
)
def test_a_doubt_is_left(tmp_path, records):
    assert changes(tmp_path, *records) == []


def test_spaces_within_a_typed_note_stay(tmp_path):
    (tmp_path / "in.txt").write_text(record("1", "250 ##$AБАРЫ", "830 ##$aа  б"), "utf-8")
    CliRunner().invoke(main, ["fix", str(tmp_path / "in.txt"), "-o", str(tmp_path / "out.xml")])
    assert ">а  б<" in (tmp_path / "out.xml").read_text("utf-8")


def test_only_a_table_of_changes_is_overwritten(tmp_path):
    (tmp_path / "in.txt").write_text(FOREST + oak(), "utf-8")
    (tmp_path / "meant.csv").write_text("id,reason\n")
    for output, status in (("meant.mrc", 2), ("out.mrc", 0), ("out.mrc", 0)):
        arguments = ["fix", str(tmp_path / "in.txt"), "-o", str(tmp_path / output)]
        assert CliRunner().invoke(main, arguments).exit_code == status
    assert (tmp_path / "meant.csv").read_text() == "id,reason\n"


def test_the_input_is_never_overwritten_and_the_output_is_private(tmp_path):
    (tmp_path / "in.txt").write_text(FOREST + oak(), "utf-8")
    for output, status in (("in.txt", 2), ("out.csv", 2), ("out.xml", 0)):
        result = CliRunner().invoke(
            main, ["fix", str(tmp_path / "in.txt"), "-o", str(tmp_path / output)]
        )
        assert result.exit_code == status
    assert [(tmp_path / name).stat().st_mode & 0o777 for name in ("out.xml", "out.csv")] == [
        0o600
    ] * 2
    assert [one["550"]["a"] for one in pymarc.parse_xml_to_array(str(tmp_path / "out.xml"))] == [
        "ЛЯСЫ"
    ]


def damaged(one, chance):
    """Spoils a field in one of the ways in which cataloguers do."""
    fields, place = list(one.fields), chance.randrange(len(one.fields))
    field, way = fields[place], chance.randrange(4)
    if field.tag[0] == "5" and way < 2:
        fields[place : place + 1] = [
            field._replace(subfields=tuple(p for p in field.subfields if p[0] != "3"))
        ] * way
    elif field.tag[0] in "245" and way == 2:
        fields[place] = field._replace(
            subfields=tuple(
                (c, t.replace("о", "o", 1).replace("e", "е", 1) if c == "a" else t)
                for c, t in field.subfields
            )
        )
    elif field.subfields and field.tag > "199":
        fields[place] = field._replace(
            subfields=tuple((c.upper() if c == "a" else c, f"{t} ") for c, t in field.subfields)
        )
    return one._replace(fields=tuple(fields))


@cache
def sample(name):
    """The first 200 records of some shared data, with their ids."""
    records = (one.record for one in read([shared(f"data/{name}")]) if one.record)
    return [*{one.control("001"): one for one in records}.items()][:200]


def lines(data):
    """The fields of each record by its id, as pymarc alone reads them."""
    return {
        one["001"].data.strip(): [
            f"{f.tag} {f.data}"
            if f.control_field
            else f"{f.tag} {''.join(f.indicators).replace(' ', '#')}"
            + "".join(f"${c}{t}" for c, t in f.subfields)
            for f in one.fields
        ]
        for one in pymarc.MARCReader(data, force_utf8=True)
    }


@pytest.mark.parametrize("seed", [None, 1])
@pytest.mark.parametrize("name", ["belmarc", "idref/sample-859.xml", "koha/authorities-1000.mrc"])
def test_nothing_changes_but_what_the_table_lists(tmp_path, name, seed):
    chance, source, output = random.Random(seed), tmp_path / "in.mrc", tmp_path / "out.mrc"
    records = {
        key: declaring_unicode(damaged(one, chance) if seed else one) for key, one in sample(name)
    }
    written = {key: as_iso2709(one) for key, one in records.items()}
    source.write_bytes(b"".join(written.values()))
    table = fix([source], output, SETTINGS)
    before, after = lines(source.read_bytes()), lines(output.read_bytes())
    assert {one.record for one in table} == after.keys()
    assert len(after) > 10 or not seed
    for key, fields in after.items():
        expected = list(before[key])
        for one in (one for one in table if one.record == key):
            if one.was:
                expected[expected.index(one.was)] = one.now
            else:
                expected.insert(fields.index(one.now), one.now)
        assert fields == expected
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        assert len([*csv.reader(file)]) == len(table) + 1
    dumped = subprocess.run(
        [program("yaz-marcdump", "yaz"), "-n", output], capture_output=True, check=True
    )
    assert dumped.stdout + dumped.stderr == b""

    repaired = dict(zip(after, output.read_bytes().split(b"\x1d"), strict=False))
    loaded = tmp_path / "loaded.mrc"
    loaded.write_bytes(
        b"".join(
            repaired[key] + b"\x1d" if key in repaired else data for key, data in written.items()
        )
    )
    old, new = (
        Counter(
            (one.record, one.code) for one in belmarc_ld.check(path, settings=SETTINGS).findings
        )
        for path in (source, loaded)
    )
    assert not new - old
    assert all(
        new[one.record, one.code] < old[one.record, one.code]
        for one in table
        if old[one.record, one.code] and one.code != "one-way-link"
    )
    assert fix([loaded], tmp_path / "again.mrc", SETTINGS) == []


def test_a_harvested_record_is_repaired_though_its_header_is_ill_formed(tmp_path):
    (tmp_path / "in.xml").write_text(
        """<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords><record>
        <header><identifier>oai:x:1</identifier><setSpec>a & b</setSpec></header><metadata>
        <record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000nx  j2200000   450 </leader>
        <controlfield tag="001">1</controlfield><datafield tag="250" ind1=" " ind2=" ">
        <subfield code="A">ЛЯСЫ</subfield></datafield></record>
        </metadata></record></ListRecords></OAI-PMH>""",
        "utf-8",
    )
    found = fix([tmp_path / "in.xml"], tmp_path / "out.mrc", SETTINGS)
    assert [(one.code, one.now) for one in found] == [("upper-case-code", "250 ##$aЛЯСЫ")]

"""Folders, archives and pipes; and the inputs that are refused."""

import gzip
import io
import os
import sys
import threading
import zipfile
from types import SimpleNamespace

import pytest

from belmarc_ld.errors import InputError
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.records.splitting import split_records
from tests.records.reading import read
from tests.records.synthetic import RUSSIAN, collection, field, iso2709, oai, record

EXPORT = b"".join(map(iso2709, RUSSIAN))
BOOK = Record("00000nam a2200000 a 4500", (Field("001", data="b1"), field("245", "10", "aMills")))


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


PACKINGS = {
    "plain": EXPORT,
    "gzip": gzip.compress(EXPORT),
    "gzip-joined": gzip.compress(EXPORT[:500]) + gzip.compress(EXPORT[500:]),
    "zip": zipped(b=collection(RUSSIAN[1:]).encode("cp1251"), a=iso2709(RUSSIAN[0])),
    "nested": gzip.compress(zipped(a=gzip.compress(EXPORT))),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_a_file_stdin_and_a_pipe(load, monkeypatch, tmp_path, packing):
    data = PACKINGS[packing]
    assert load(data).records == RUSSIAN
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(data)))
    assert [reading.record for reading in read(["-"])] == RUSSIAN
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[data], daemon=True).start()
    assert load(pipe).records == RUSSIAN


def test_a_folder_is_read_in_order_and_other_files_are_skipped(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "more").write_bytes(zipped(notes=b"Exported on Monday", x=EXPORT))
    (tmp_path / "a").write_bytes(iso2709(RUSSIAN[0]))
    (tmp_path / "c").write_bytes(b"")
    (tmp_path / ".hidden").write_bytes(EXPORT)
    assert [
        (
            item.file.removeprefix(f"{tmp_path}/"),
            item.code if isinstance(item, RawFinding) else item.position,
        )
        for item in split_records([tmp_path])
    ] == [
        ("a", 1),
        ("b/more/notes", "file-skipped"),
        *[("b/more/x", position) for position in (1, 2, 3, 4)],
        ("c", "file-skipped"),
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf\r\n", "the file is empty"),
        (gzip.compress(b""), "the file is empty"),
        (b"id,heading\n1,Mills\n", "no MARC records .* --from"),
        (b"[]", "no MARC records"),
        (collection([]), "no MARC records"),
        (oai("<header/><metadata><dc>Mills</dc></metadata>"), "no MARC records"),
        (bytes(range(256)) * 9, "no MARC records"),
        (b"%PDF-1.7", "it is a PDF document"),
        (zipped(notes=b"Exported on Monday"), "no file in it holds MARC records"),
        (gzip.compress(EXPORT)[:-30], "damaged or cut off"),
        (gzip.compress(EXPORT)[:-8] + bytes(8), "damaged or cut off"),
        (zipped(a=EXPORT)[:-30], "damaged or cut off"),
        (zipped(a=zipped(b=zipped(c=zipped(d=EXPORT)))), "nested more than 3 deep"),
        (iso2709(BOOK) * 3, "MARC 21 bibliographic"),
        (zipped(a=EXPORT, b=collection([BOOK])), "MARC 21 bibliographic"),
    ],
    ids=range(16),
)
def test_a_refusal_is_one_line_that_names_the_file(load, data, cause):
    with pytest.raises(InputError, match=rf"\A\S*export\.dat\S*: .*{cause}.*\Z"):
        load(data)


def test_a_missing_file(load, tmp_path):
    with pytest.raises(InputError, match="absent: No such file"):
        load(tmp_path / "absent")


def test_an_archive_that_expands_too_far(load, monkeypatch):
    monkeypatch.setattr("belmarc_ld.records.limits.EXPANSION_FREE_BYTES", 1_000_000)
    for pack in (gzip.compress, lambda data: zipped(a=data)):
        with pytest.raises(InputError, match="expands more than 300 times"):
            load(pack(EXPORT + bytes(3_000_000)))


def test_tags_that_marc21_shares_prove_nothing(load):
    one = record(
        "1", Field("008", data="x" * 40), field("150", "  ", "ad"), field("245", "  ", "aX")
    )
    bare = one._replace(fields=(one.fields[0], *one.fields[2:]))
    assert load(collection([one, bare])).records == [one, bare]

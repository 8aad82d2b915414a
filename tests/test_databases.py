"""Rows that go to SQLite in batches come out whole and in order, on either side of a border."""

from contextlib import closing

import pytest

from belmarc_ld.store import databases
from belmarc_ld.store.tables import HeadingRow, Rows
from belmarc_ld.store.work_database import WorkDatabase


@pytest.mark.parametrize("count", [0, 1, 49, 50, 51, 100, 149])
def test_inserted_rows_keep_their_values_and_order(tmp_path, count):
    rows = [(-n, f"лес '{n}'", None if n % 2 else b"\x00") for n in range(count)]
    with closing(databases.create(tmp_path / "test.sqlite")) as db:
        db.execute("CREATE TABLE test (number, text, bytes)")
        databases.insert(db, "test", iter(rows))
        assert db.execute("SELECT * FROM test ORDER BY rowid").fetchall() == rows


def test_missing_paths_come_in_the_order_in_which_they_were_asked(tmp_path):
    paths = [f"auth/{n}" for n in reversed(range(2500))]
    with closing(WorkDatabase(tmp_path / "work.sqlite")) as work_db:
        present = enumerate(paths[::2], 1)
        work_db.add(Rows(heading=[HeadingRow(n, path, "", "authority") for n, path in present]))
        assert list(work_db.missing_paths(iter(paths))) == paths[1::2]

"""Rows that go to SQLite in batches come out whole and in order, on either side of a border."""

from contextlib import closing

import pytest

from belmarc_ld.store import databases


@pytest.mark.parametrize("count", [0, 1, 49, 50, 51, 100, 149])
def test_inserted_rows_keep_their_values_and_order(tmp_path, count):
    rows = [(-n, f"лес '{n}'", None if n % 2 else b"\x00") for n in range(count)]
    with closing(databases.create(tmp_path / "test.sqlite")) as db:
        db.execute("CREATE TABLE test (number, text, bytes)")
        databases.insert(db, "test", iter(rows))
        assert db.execute("SELECT * FROM test ORDER BY rowid").fetchall() == rows

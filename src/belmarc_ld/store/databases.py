"""SQLite files that are written once and then only read."""

import sqlite3
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path

_ROWS_IN_A_STATEMENT = 50


def create(path: Path, page_size: int = 16384) -> sqlite3.Connection:
    """Creates a database with no journal: an unfinished file is thrown away, never repaired."""
    connection = sqlite3.connect(path.resolve().as_uri(), uri=True)
    connection.executescript(
        f"PRAGMA page_size = {page_size}; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
        "PRAGMA cache_size = -131072;"
    )
    return connection


def insert(db: sqlite3.Connection, table: str, rows: Iterable[Sequence[object]]) -> None:
    """Inserts rows that have every column, in their order.

    Many go into one statement, since running a statement costs as much as storing a row.
    """
    remaining = iter(rows)
    while batch := list(islice(remaining, _ROWS_IN_A_STATEMENT)):
        marks = f"({','.join('?' * len(batch[0]))})"
        if len(batch) == _ROWS_IN_A_STATEMENT:
            values = ",".join([marks] * len(batch))
            db.execute(f"INSERT INTO {table} VALUES {values}", [*chain.from_iterable(batch)])
        else:  # each other length would be one more statement to compile
            db.executemany(f"INSERT INTO {table} VALUES {marks}", batch)


def finished(path: Path) -> str:
    """Gives the URI that opens, or attaches, a finished file without locks."""
    return path.resolve().as_uri() + "?mode=ro&immutable=1"


def sql_list(numbers: Iterable[int]) -> str:
    """Writes numbers, such as a set of relations, as the list that follows SQL's IN."""
    return f"({', '.join(str(int(number)) for number in sorted(numbers))})"


def read(path: Path) -> sqlite3.Connection:
    """Opens a finished file for reading, in any thread."""
    return sqlite3.connect(finished(path), uri=True, check_same_thread=False)

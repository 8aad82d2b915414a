"""Opens SQLite files, and makes their tables from the types of their rows."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, get_args

T = TypeVar("T")
Row = TypeVar("Row", bound=NamedTuple)

AFTER_ALL = "\U0010ffff"  # a prefix followed by this is above every text that has the prefix
LISTED = "(SELECT value FROM json_each(?))"  # follows IN
_ROWS_IN_A_STATEMENT = 50
_SQL_TYPES = {int: "INTEGER", bytes: "BLOB"}


class TableSchema(NamedTuple):
    """Gives a table's row type and primary key, and writes its SQL from them."""

    row_type: Any
    primary_key: tuple[str, ...] = ()

    @property
    def columns(self) -> str:
        """Lists the columns in the order of the row type's fields."""
        return ", ".join(self.row_type._fields)

    def definition(self, name: str, *more_columns: str) -> str:
        """Writes the CREATE TABLE statement."""
        parts = [*map(self._column, self.row_type._fields), *more_columns]
        if self.primary_key:
            parts.append(f"PRIMARY KEY ({', '.join(self.primary_key)})")
        options = " WITHOUT ROWID" if len(self.primary_key) > 1 else ""
        return f"CREATE TABLE {name} ({', '.join(parts)}){options}"

    def _column(self, name: str) -> str:
        annotation = self.row_type.__annotations__[name]
        sql_type = _SQL_TYPES.get((get_args(annotation) or (annotation,))[0], "TEXT")
        default = self.row_type._field_defaults.get(name)
        return f"{name} {sql_type}" + (f" DEFAULT {default!r}" if default in ("", 0, 1, -1) else "")


def create(path: Path) -> sqlite3.Connection:
    """Creates a scratch database, with no journal: an unfinished one is thrown away."""
    connection = sqlite3.connect(path.resolve().as_uri(), uri=True)
    connection.executescript(
        "PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
        "PRAGMA cache_size = -131072;"
    )
    return connection


def read(path: Path) -> sqlite3.Connection:
    """Opens a file that nothing is writing, without locks."""
    return sqlite3.connect(path.resolve().as_uri() + "?mode=ro&immutable=1", uri=True)


def insert(
    db: sqlite3.Connection, table: str, rows: Iterable[Sequence[object]], tail: str = ""
) -> None:
    """Inserts rows that have every column in order, or all but those whose values are in `tail`.

    Many go into one statement, since running a statement costs as much as storing a row.
    """
    for batch in batches(rows, _ROWS_IN_A_STATEMENT):
        marks = f"({','.join('?' * len(batch[0]))}{tail})"
        if len(batch) == _ROWS_IN_A_STATEMENT:
            values = ",".join([marks] * len(batch))
            db.execute(f"REPLACE INTO {table} VALUES {values}", [*chain.from_iterable(batch)])
        else:  # each other length would be one more statement to compile
            db.executemany(f"REPLACE INTO {table} VALUES {marks}", batch)


def batches(values: Iterable[T], size: int) -> Iterator[list[T]]:
    """Yields lists of at most `size` values."""
    remaining = iter(values)
    while batch := list(islice(remaining, size)):
        yield batch


def select(db: sqlite3.Connection, kind: type[Row], rest: str, *values: object) -> Iterator[Row]:
    """Yields rows of a type, from the columns that it names. `rest` is what follows FROM."""
    return map(kind._make, db.execute(f"SELECT {', '.join(kind._fields)} FROM {rest}", values))


def column(db: sqlite3.Connection, query: str, *parameters: object) -> list[Any]:
    """Runs a query, and lists its first column."""
    return [row[0] for row in db.execute(query, parameters)]


def sql_list(numbers: Iterable[int]) -> str:
    """Writes numbers, such as a set of relations, as the list that follows SQL's IN."""
    return f"({', '.join(str(int(number)) for number in sorted(numbers))})"


def json_list(values: Iterable[str | int]) -> str:
    """Writes any number of values as the one parameter of `LISTED`."""
    return json.dumps(list(values))


def json_rows(columns: str, rows: str) -> str:
    """Writes a subquery that gives some rows as one JSON list. `rows` is what follows FROM."""
    return f"json((SELECT json_group_array(json_array({columns})) FROM {rows}))"

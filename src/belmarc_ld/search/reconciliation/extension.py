"""Answers data extension: which columns suit a type, and their values for some headings."""

from itertools import islice

from belmarc_ld.search.reconciliation.columns import COLUMNS, as_property
from belmarc_ld.search.reconciliation.entities import Json, find_heading
from belmarc_ld.search.reconciliation.queries import RequestTooLargeError
from belmarc_ld.store.release import Release

_MOST_CELLS = 100_000


def propose_columns(mads_class: str) -> list[Json]:
    """Lists the columns that suit a type, or all of them if the type is empty."""
    return [
        as_property(key)
        for key, column in COLUMNS.items()
        if not (mads_class and column.mads_classes) or mads_class in column.mads_classes
    ]


def extend(release: Release, ids: list[str], keys: list[str]) -> Json:
    """Fetches the values of some columns. An unknown id gets a row of empty cells."""
    rows: dict[str, Json] = {}
    room = _MOST_CELLS
    for identifier in dict.fromkeys(ids):
        heading = find_heading(release, identifier)
        row = rows[identifier] = {}
        for key in dict.fromkeys(keys):
            row[key] = list(islice(COLUMNS[key].cells(heading), room + 1)) if heading else []
            room -= len(row[key])
            if room < 0:
                raise RequestTooLargeError(
                    f"The answer would have over {_MOST_CELLS} values. Send fewer ids."
                )
    return {"meta": [*map(as_property, keys)], "rows": rows}

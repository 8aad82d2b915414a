"""Writes CSV that Excel opens rightly, and in which no cell is a formula."""

import csv
import io
import re
from collections.abc import Iterable

BYTE_ORDER_MARK = "\ufeff"  # without it, Excel takes UTF-8 for a Windows code page
LONGEST_CELL = 32_000  # Excel holds 32,767 UTF-16 units, and spills the rest into new rows

SEPARATORS = {"be": ";", "ru": ";", "en": ","}  # Excel splits at its locale's list separator
# Under another locale it splits within our cells, so a cell may begin after any separator.
_FORMULA = re.compile(r"""(?:^|(?<=[,;\t\r\n]))(?=[\s"]*[=+\-@＝＋－＠])|^(?=[\t\r\n])""")
# A sign within a word, as in every id and URI, begins no formula.
_MAY_BE_FORMULA = re.compile(r"[=+\-@＝＋－＠\t\r\n](?<!\w[=+\-@])").search


def csv_lines(rows: Iterable[Iterable[object]], language: str) -> str:
    """Writes rows for the Excel of a language."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=SEPARATORS[language])
    writer.writerows([_cell(str(value)) if value != "" else "" for value in row] for row in rows)
    return text.getvalue()


def as_text(text: str) -> str:
    """Puts an apostrophe before whatever a spreadsheet could take for the start of a formula."""
    return _FORMULA.sub("'", text) if _MAY_BE_FORMULA(text) else text


def _cell(value: str) -> str:
    text = as_text(value)
    if len(text) <= LONGEST_CELL // 2:
        return text
    units = text.encode("utf-16-le", "replace")
    if len(units) <= 2 * LONGEST_CELL:
        return text
    return units[: 2 * LONGEST_CELL].decode("utf-16-le", "ignore") + "…"

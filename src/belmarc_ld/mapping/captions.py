"""Reads the library's CSV file of GRNTI numbers and their captions."""

import csv
import io
import re

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.records.files import read_text
from belmarc_ld.settings import LANGUAGES

_NUMBER = re.compile(r"\d\d(\.\d\d)*\.?|XX")
_SPOILT_NUMBER = re.compile(r"[\d.,/-]+")
_SEPARATORS = "\t;,"

_NumberedLine = tuple[int, list[str]]  # a line's number, and its cells


def read_captions(file: str) -> dict[str, dict[str, str]]:
    """Reads captions by number and then by language.

    A row has a number and a Russian caption, or the columns that a header row names.
    """
    if not file:
        return {}
    text = read_text(file)
    rows = max((_rows(file, text, separator) for separator in _SEPARATORS), key=_numbered)
    number_at, languages, has_header = 0, {"ru": 1}, False
    captions: dict[str, dict[str, str]] = {}
    for line, cells in rows:
        names = [cell.lower() for cell in cells]
        number = cells[number_at] if number_at < len(cells) else ""
        if _NUMBER.fullmatch(number):
            if not has_header and any(cells[2:]):
                raise SettingsError(
                    f"{file}, line {line}: more captions than languages; quote a caption that "
                    "holds the separator, or add a header row such as number,be,ru,en"
                )
            row = dict(enumerate(cells))
            texts = {language: row[at] for language, at in languages.items() if row.get(at)}
            captions[number.rstrip(".")] = texts
        elif captions or _SPOILT_NUMBER.fullmatch(number):
            raise SettingsError(
                f"{file}, line {line}: {number!r} is not a GRNTI number such as 03 or 17.07.41; "
                "in a spreadsheet, format the column as text"
            )
        elif named := {name: at for at, name in enumerate(names) if name in LANGUAGES}:
            languages, has_header = dict(sorted(named.items())), True
            number_at = names.index("number") if "number" in names else 0
    # Some lists write every number with three levels, as in 03.00.00.
    captions = {re.sub(r"(\.00)+$", "", number): row for number, row in captions.items()} | captions
    if not any(captions.values()):
        raise SettingsError(f"{file}: no row has a GRNTI number and a caption")
    return captions


def _rows(file: str, text: str, separator: str) -> list[_NumberedLine]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [*map(plain, row)]) for row in reader]
    except csv.Error as error:
        raise SettingsError(f"{file}, line {reader.line_num}: {error}") from error
    return [(line, cells) for line, cells in rows if any(cells)]


def _numbered(rows: list[_NumberedLine]) -> int:
    return sum(len(cells) > 1 and any(map(_SPOILT_NUMBER.fullmatch, cells)) for _, cells in rows)

"""Reads the metadata and the rows of an SSSOM/TSV file, also as a spreadsheet has saved it."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TextIO

import yaml

from belmarc_ld.errors import SettingsError
from belmarc_ld.links.outside.sssom.terms import ACCEPTED, BUILT_IN_PREFIXES
from belmarc_ld.records.files import read_text, text_encoding

REQUIRED = ("subject_id", "predicate_id", "object_id")
UNREADABLE = "\ufffd"  # stands for each byte that is not UTF-8

_SEPARATORS = "\t;,"
_MOST_LINES_ABOVE = 10_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_IRI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://")
_ROW = re.compile(r"[\t;,][\" ]*[^\s;,]+[:#](?:[a-z]+Match|sameAs|differentFrom)[\" ]*[\t;,]")
_DECLARATION = re.compile(r"#\s+([\w.-]+):\s+[\"']?(\w+://[^\s\"']+)")


class SssomFile:
    """Holds an open file's metadata, and yields its rows."""

    def __init__(self, name: str, lines: TextIO) -> None:
        self.name = name
        self._lines = lines
        above, self._separator, self.columns = self._find_header()
        self._header_line = len(above) + 1
        self.metadata = self._read_metadata(above)
        declared = self.metadata.get("curie_map") or {}
        if not isinstance(declared, dict) or not all(isinstance(v, str) for v in declared.values()):
            raise SettingsError(f"{name}: curie_map must give an address for each prefix")
        self._prefixes: dict[str, str] = {**BUILT_IN_PREFIXES, **declared}

    def text(self, slot: str) -> str:
        """Returns a value of the metadata as a cell would hold it, or nothing."""
        value = self.metadata.get(slot)
        if isinstance(value, list):
            value = "|".join(map(str, value))
        return value.strip() if isinstance(value, str) else ""

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Yields each row's line number and its cells by column. Surplus cells are under ""."""
        reader = csv.reader(self._lines, delimiter=self._separator, strict=True)
        line = self._header_line + 1
        try:
            for cells in reader:
                cells = [cell.strip() for cell in cells]
                if self._is_row(cells, line):
                    row = dict.fromkeys(self.columns, "") | dict(
                        zip(self.columns, cells, strict=False)
                    )
                    yield line, row | {"": "".join(cells[len(self.columns) :])}
                line = self._header_line + reader.line_num + 1
        except csv.Error as error:
            raise SettingsError(
                f"{self.name}, line {line}: {error}; a cell with a quotation mark must be in "
                "quotation marks, with its own doubled"
            ) from error

    def expand(self, value: str, line: int) -> str:
        """Returns the IRI of a CURIE. A full IRI, or a text with no prefix, stays as it is."""
        value = value.removeprefix("<").removesuffix(">")
        prefix, colon, local = value.partition(":")
        if not colon or _IRI.match(value) or (prefix == "urn" and prefix not in self._prefixes):
            return value
        if prefix not in self._prefixes:
            # A spreadsheet may have given the cell a capital letter.
            alike = {v for k, v in self._prefixes.items() if k.lower() == prefix.lower()}
            if len(alike) != 1:
                raise SettingsError(
                    f"{self.name}, line {line}: the prefix of {value!r} is not in curie_map"
                )
            self._prefixes[prefix] = alike.pop()
        return self._prefixes[prefix] + local.strip()

    def _is_row(self, cells: list[str], line: int) -> bool:
        """Tells a row from a comment or a repeated header, and refuses what would spoil others."""
        where = f"{self.name}, line {line}"
        if any(_ROW.search(cell) for cell in cells if "\n" in cell or "\r" in cell):
            raise SettingsError(
                f"{where}: a quotation mark opens a cell that takes in the next rows; "
                "remove it or close it"
            )
        if not any(cells):
            return False
        if cells[0].startswith("#"):
            found = _DECLARATION.match(cells[0])
            if not found or self._prefixes.get(found[1], found[2]) == found[2]:
                return False
            change = f"the prefix {found[1]} gets another address"
        else:
            names = _names(cells)
            if not set(REQUIRED) <= set(names):
                return True
            if names == self.columns:
                return False
            change = "a second header has other columns"
        raise SettingsError(f"{where}: {change}; give each table as a file of its own")

    def _find_header(self) -> tuple[list[str], str, list[str]]:
        """Returns the lines above the header, its separator and its columns."""
        above: list[str] = []
        while len(above) < _MOST_LINES_ABOVE and (line := self._lines.readline()):
            for separator in _SEPARATORS:
                columns = _names(_cells(line, separator))
                if set(REQUIRED) <= set(columns):
                    self._check_columns(columns)
                    self._check_above(above)
                    return above, separator, columns
            above.append(line.rstrip("\r\n"))
        raise SettingsError(
            f"{self.name}: not SSSOM/TSV: no line names the columns {', '.join(REQUIRED)}"
        )

    def _check_columns(self, columns: list[str]) -> None:
        """Refuses a header under which a denied or unreviewed link could pass for a good one."""
        if twice := [name for name in columns if name and columns.count(name) > 1]:
            raise SettingsError(f"{self.name}: two columns are named {twice[0]}")
        for name in ("predicate_modifier", "reviewer_agreement", "confidence", ACCEPTED):
            if name not in columns and (alike := get_close_matches(name, columns, cutoff=0.82)):
                raise SettingsError(f"{self.name}: there is a column {alike[0]}; is {name} meant?")

    def _check_above(self, above: list[str]) -> None:
        """Refuses rows above the header, where a spreadsheet's sorting may have put them."""
        for number, line in enumerate(above, 1):
            if _ROW.search(line) and not line.lstrip('" ').startswith("#"):
                raise SettingsError(
                    f"{self.name}, line {number}: a row stands above the header; move the header up"
                )

    def _read_metadata(self, above: list[str]) -> dict[str, Any]:
        """Parses the lines that begin with #, or else the YAML file beside this one."""
        block = [self._as_typed(line) for line in above]
        where = self.name
        text = "\n".join(line[1:] if line.startswith("#") else "" for line in block)
        beside = [Path(self.name).with_suffix(suffix) for suffix in (".yml", ".yaml")]
        if not text.strip() and (path := next(filter(Path.is_file, beside), None)):
            where, text = str(path), read_text(path)
        try:
            metadata = yaml.load(text, yaml.BaseLoader)  # which makes only texts, lists and dicts
        except (yaml.YAMLError, RecursionError) as error:
            mark = getattr(error, "problem_mark", None)
            place = f"{where}, line {mark.line + 1}" if mark else where
            problem = getattr(error, "problem", None) or "it cannot be read"
            raise SettingsError(f"{place}: the metadata is not valid YAML: {problem}") from error
        return metadata if isinstance(metadata, dict) else {}

    def _as_typed(self, line: str) -> str:
        """Takes off the quotation marks and the empty cells that a spreadsheet gave a line."""
        line = line.rstrip(self._separator + " ")
        if line.startswith('"'):
            line = self._separator.join(_cells(line, self._separator)).rstrip(self._separator)
        return line.replace("\xa0", " ").replace("\t", "  ")


@contextmanager
def open_sssom(name: str) -> Iterator[SssomFile]:
    """Opens a file as a stream. Where its encoding cannot be told, only its ASCII is read."""
    try:
        with Path(name).open("rb") as file:
            start = file.read(65536)
        if start[:4] in _WORKBOOKS:
            raise SettingsError(f"{name} is a workbook; save it as text with tabs, or as CSV")
        with Path(name).open(encoding=text_encoding(start), errors="replace", newline="") as lines:
            yield SssomFile(name, lines)
    except OSError as error:
        raise SettingsError(f"{name}: {error.strerror}") from error


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator), [])
    except csv.Error:
        return []


def _names(cells: list[str]) -> list[str]:
    return [cell.strip().lower().replace(" ", "_") for cell in cells]

"""Reads an SSSOM/TSV file into mappings from our headings, and reports the rows that are wrong."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path
from typing import Any, TextIO

import yaml

from belmarc_ld.errors import SettingsError
from belmarc_ld.links.outside.sssom.terms import (
    ACCEPTED,
    BUILT_IN_PREFIXES,
    DECISIONS,
    EXACT,
    IDENTITIES,
    INVERSES,
    NEEDS_REVIEW,
    SAME_AS,
    outside_uri,
)
from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.rdf.turtle import compact
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import library_in, web_address
from belmarc_ld.records.files import read_text, text_encoding
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.work_database import MappingRow, MappingSetRow

_REQUIRED = ("subject_id", "predicate_id", "object_id")
_UNREADABLE = "\ufffd"  # stands for each byte that is not UTF-8

_SEPARATORS = "\t;,"
_MOST_LINES_ABOVE = 10_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_IRI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://")
_ROW = re.compile(r"[\t;,][\" ]*[^\s;,]+[:#](?:[a-z]+Match|sameAs|differentFrom)[\" ]*[\t;,]")
_DECLARATION = re.compile(r"#\s+([\w.-]+):\s+[\"']?(\w+://[^\s\"']+)")

_NO_TERM = BUILT_IN_PREFIXES["sssom"] + "NoTermFound"
_PROPERTIES = {name.lower(): name for name in INVERSES}
_DATES = (  # with slashes and the year last, nobody can tell the day from the month
    re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d)[-/](?P<day>\d\d)", re.ASCII),
    re.compile(r"(?P<day>\d\d)\.(?P<month>\d\d)\.(?P<year>\d{4})", re.ASCII),
)
_NO_RESOURCE = ("rdfs literal", "composed entity expression")  # as a subject_type or object_type
# The slots that say how sure a row is, the weightiest first, each with its lowest value. The
# highest is 1, and halfway a row is no likelier to be right than wrong.
_SURENESS = {"reviewer_agreement": -1, "confidence": 0, "mapping_set_confidence": 0}
# The apostrophe that keeps a cell from being a formula.
_GUARD = re.compile(r"(?:^|(?<=[,;]))'(?=[\s\"]*[=+\-@])")


class _BadCellError(Exception):
    """A cell, named by its column, holds what cannot be understood."""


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

    def mapping_set(self, set_id: int) -> MappingSetRow:
        """Describes the file as the source of its mappings."""
        title = _readable(self.text("mapping_set_title")) or plain(Path(self.name).name)
        url = web_address(self.text("mapping_provider")) or web_address(self.text("mapping_set_id"))
        return MappingSetRow(set_id, plain(self.name), title, url)

    def finding(self, line: int, code: str, **details: str) -> RawFinding:
        """Makes a finding about a line of the file."""
        return RawFinding(code, details, file=plain(self.name), position=line)

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Yields each row's line number and its cells by column. Surplus cells are under ""."""
        reader = csv.reader(self._lines, delimiter=self._separator, strict=True)
        line = self._header_line + 1
        try:
            for cells in reader:
                cells = [cell.strip() for cell in cells]
                if self._is_row(cells, line):
                    row = dict(zip_longest(self.columns, cells, fillvalue=""))
                    yield line, row | {"": "".join(cells[len(self.columns) :])}
                line = self._header_line + reader.line_num + 1
        except csv.Error as error:
            advice = "a cell with a quotation mark must be in quotation marks, with its own doubled"
            raise self._error(line, f"{error}; {advice}") from error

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
                raise self._error(line, f"the prefix of {value!r} is not in curie_map")
            self._prefixes[prefix] = alike.pop()
        return self._prefixes[prefix] + local.strip()

    def _error(self, line: int, problem: str) -> SettingsError:
        return SettingsError(f"{self.name}, line {line}: {problem}")

    def _is_row(self, cells: list[str], line: int) -> bool:
        """Tells a row from a comment or a repeated header, and refuses what would spoil others."""
        if any(_ROW.search(cell) for cell in cells if "\n" in cell or "\r" in cell):
            problem = "a quotation mark opens a cell that takes in the next rows"
            raise self._error(line, f"{problem}; remove it or close it")
        if not any(cells):
            return False
        if cells[0].startswith("#"):
            found = _DECLARATION.match(cells[0])
            if not found or self._prefixes.get(found[1], found[2]) == found[2]:
                return False
            change = f"the prefix {found[1]} gets another address"
        else:
            names = _names(cells)
            if not set(_REQUIRED) <= set(names):
                return True
            if names == self.columns:
                return False
            change = "a second header has other columns"
        raise self._error(line, f"{change}; give each table as a file of its own")

    def _find_header(self) -> tuple[list[str], str, list[str]]:
        """Returns the lines above the header, its separator and its columns."""
        above: list[str] = []
        while len(above) < _MOST_LINES_ABOVE and (line := self._lines.readline()):
            for separator in _SEPARATORS:
                columns = _names(_cells(line, separator))
                if set(_REQUIRED) <= set(columns):
                    self._check_columns(columns)
                    self._check_above(above)
                    return above, separator, columns
            above.append(line.rstrip("\r\n"))
        raise SettingsError(
            f"{self.name}: not SSSOM/TSV: no line names the columns {', '.join(_REQUIRED)}"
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
                raise self._error(number, "a row stands above the header; move the header up")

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


def read_mappings(file: SssomFile, set_id: int, uris: Uris) -> Iterator[MappingRow | RawFinding]:
    """Yields a mapping or a finding for each row, but only one finding for all that wait."""
    waiting: list[int] = []
    is_garbled = has_bad_date = False
    header = {slot: file.text(slot) for slot in file.metadata}
    for line, own in file.rows():
        if not is_garbled and any(_UNREADABLE in cell for cell in own.values()):
            is_garbled = True
            yield file.finding(line, "mapping-encoding")
        cells = own | {slot: text for slot, text in header.items() if not own.get(slot)}
        written = cells.get("mapping_date")
        if not has_bad_date and written and not _date(written):
            has_bad_date = True
            yield file.finding(line, "mapping-bad-date", value=plain(written))
        if _is_waiting(cells, header):
            waiting.append(line)
            continue
        try:
            yield from _read_row(file, set_id, line, cells, uris)
        except _BadCellError as error:
            (column,) = error.args
            value = plain(cells.get(column, ""))
            yield file.finding(line, "mapping-bad-row", column=column or "…", value=value)
    if waiting:
        yield file.finding(waiting[0], "mapping-not-reviewed", count=str(len(waiting)))


def _is_waiting(cells: dict[str, str], header: dict[str, str]) -> bool:
    """Tells whether a row is for review and nobody has decided on it."""
    rules = "|".join(one.get("curation_rule_text", "") for one in (cells, header))
    return (ACCEPTED in cells or NEEDS_REVIEW in rules.lower()) and not cells.get(ACCEPTED)


def _read_row(
    file: SssomFile, set_id: int, line: int, cells: dict[str, str], uris: Uris
) -> Iterator[MappingRow | RawFinding]:
    """Yields a row's mapping, turned so that our heading is its subject, or else its finding."""
    if cells[""]:  # the row is wider than the header, so its cells may have slipped
        raise _BadCellError("")
    for column in _REQUIRED:
        if not cells.get(column) or _UNREADABLE in cells[column]:
            raise _BadCellError(column)
    for column in ("subject_type", "object_type"):
        if cells.get(column, "").lower() in _NO_RESOURCE:
            raise _BadCellError(column)
    subject, predicate, target = (file.expand(cells[column], line) for column in _REQUIRED)
    if _NO_TERM in (subject, target):
        return
    name, denied = _property(predicate, cells)
    path, other_path, side = uris.heading_in(subject), uris.heading_in(target), "object"
    if path and other_path and library_in(path) != library_in(other_path) and name in IDENTITIES:
        row = MappingRow(set_id, line, path, EXACT, uris.of(other_path), int(denied))
    elif bool(path) == bool(other_path):
        code = "mapping-both-ours" if path else "mapping-not-ours"
        yield file.finding(line, code, subject=plain(subject), object=plain(target), base=uris.base)
        return
    else:
        if other_path:
            path, name, target, side = other_path, INVERSES[name], subject, "subject"
        uri = outside_uri(target)
        if not uri or uri.startswith(uris.base):
            raise _BadCellError(f"{side}_id")
        label = _readable(_GUARD.sub("", cells.get(f"{side}_label", "")))
        date = _date(cells.get("mapping_date", ""))
        row = MappingRow(set_id, line, path, name, uri, int(denied), label, date)
    if doubt := _doubt(cells):
        slot, value = doubt
        yield file.finding(line, "mapping-doubted", column=slot, value=cells[slot])
        if value == -1 and not denied:  # a reviewer's full rejection
            yield row._replace(denied=1)
        return
    yield row
    if not denied and (other_path := uris.heading_in(row.uri)):
        # Headings of two sources are matched as if they shared an outside id.
        yield row._replace(path=other_path, line=-line)


def _doubt(cells: dict[str, str]) -> tuple[str, float] | None:
    """Finds the slot and the value by which a row is no likelier to be right than wrong."""
    decision = DECISIONS.get(cells.get(ACCEPTED, "").lower())
    slot = next((slot for slot in _SURENESS if cells.get(slot)), "")
    if not slot or decision is False or (decision and slot != "reviewer_agreement"):
        return None
    try:
        value = float(cells[slot].replace(",", "."))
    except ValueError:
        raise _BadCellError(slot) from None
    if not _SURENESS[slot] <= value <= 1:
        raise _BadCellError(slot)
    return (slot, value) if value <= (_SURENESS[slot] + 1) / 2 else None


def _property(predicate: str, cells: dict[str, str]) -> tuple[str, bool]:
    """Returns a row's property, and whether the row denies it."""
    modifier, decision = (cells.get(c, "").lower() for c in ("predicate_modifier", ACCEPTED))
    if modifier not in ("", "not"):
        raise _BadCellError("predicate_modifier")
    if decision and decision not in DECISIONS:
        raise _BadCellError(ACCEPTED)
    denied = bool(modifier) or not DECISIONS.get(decision, True)
    name = compact(predicate).lower()
    if name == "owl:differentfrom" and not denied:
        return SAME_AS, True
    if name not in _PROPERTIES:
        raise _BadCellError("predicate_id")
    return _PROPERTIES[name], denied


@lru_cache(maxsize=1024)
def _date(text: str) -> str:
    match = next(filter(None, (form.match(text) for form in _DATES)), None)
    return iso_date("".join(match.group("year", "month", "day"))) if match else ""


def _readable(text: str) -> str:
    return "" if _UNREADABLE in text else plain(text)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator), [])
    except csv.Error:
        return []


def _names(cells: list[str]) -> list[str]:
    return [cell.strip().lower().replace(" ", "_") for cell in cells]

"""Turns the rows of an SSSOM file into mappings from our headings, and reports the rest."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from belmarc_ld.links.outside.sssom.addresses import outside_uri
from belmarc_ld.links.outside.sssom.terms import (
    ACCEPTED,
    BUILT_IN_PREFIXES,
    DECISIONS,
    EXACT,
    IDENTITIES,
    INVERSES,
    NEEDS_REVIEW,
    SAME_AS,
)
from belmarc_ld.links.outside.sssom.tsv import REQUIRED, UNREADABLE, SssomFile
from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.rdf.turtle import compact
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import library_in, web_address
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.store.tables import MappingRow, MappingSetRow
from belmarc_ld.store.uris import Uris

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
_GUARD = re.compile(
    r"(?:^|(?<=[,;]))'(?=[\s\"]*[=+\-@])"
)  # which keeps a cell from being a formula


class _BadCellError(Exception):
    """A cell, named by its column, holds what cannot be understood."""


def mapping_set(file: SssomFile, set_id: int) -> MappingSetRow:
    """Describes a file as the source of its mappings."""
    title = _readable(file.text("mapping_set_title")) or plain(Path(file.name).name)
    addresses = (web_address(file.text(slot)) for slot in ("mapping_provider", "mapping_set_id"))
    return MappingSetRow(set_id, plain(file.name), title, next(filter(None, addresses), ""))


def read_mappings(file: SssomFile, set_id: int, uris: Uris) -> Iterator[MappingRow | RawFinding]:
    """Yields a mapping or a finding for each row, but only one finding for all that wait."""
    waiting: list[int] = []
    is_garbled = has_bad_date = False
    header = {slot: file.text(slot) for slot in file.metadata}
    for line, own in file.rows():
        if not is_garbled and any(UNREADABLE in cell for cell in own.values()):
            is_garbled = True
            yield _finding(file, line, "mapping-encoding")
        cells = own | {slot: text for slot, text in header.items() if not own.get(slot)}
        written = cells.get("mapping_date")
        if not has_bad_date and written and not _date(written):
            has_bad_date = True
            yield _finding(file, line, "mapping-bad-date", value=plain(written))
        try:
            if _is_waiting(cells, header):
                waiting.append(line)
                continue
            found = _mapping(file, set_id, line, cells, uris)
            if isinstance(found, MappingRow):
                for one in _unless_doubted(file, found, cells):
                    yield one
                    if isinstance(one, MappingRow) and (other := uris.heading_in(one.uri)):
                        # Headings of two sources are matched as if they shared an outside id.
                        yield from [] if one.denied else [one._replace(path=other, line=-line)]
            elif found:
                yield found
        except _BadCellError as error:
            (column,) = error.args
            value = plain(cells.get(column, ""))
            yield _finding(file, line, "mapping-bad-row", column=column or "…", value=value)
    if waiting:
        yield _finding(file, waiting[0], "mapping-not-reviewed", count=str(len(waiting)))


def _is_waiting(cells: dict[str, str], header: dict[str, str]) -> bool:
    """Tells whether a row is for review and nobody has decided on it."""
    rules = "|".join(one.get("curation_rule_text", "") for one in (cells, header))
    return (ACCEPTED in cells or NEEDS_REVIEW in rules.lower()) and not cells.get(ACCEPTED)


def _unless_doubted(
    file: SssomFile, row: MappingRow, cells: dict[str, str]
) -> Iterator[MappingRow | RawFinding]:
    """Yields the row, or a finding if it is in doubt. A reviewer's full rejection denies it."""
    decision = DECISIONS.get(cells.get(ACCEPTED, "").lower())
    slot = next((slot for slot in _SURENESS if cells.get(slot)), "")
    if not slot or decision is False or (decision and slot != "reviewer_agreement"):
        yield row
        return
    lowest = _SURENESS[slot]
    try:
        value = float(cells[slot].replace(",", "."))
    except ValueError:
        raise _BadCellError(slot) from None
    if not lowest <= value <= 1:
        raise _BadCellError(slot)
    if value > (lowest + 1) / 2:
        yield row
        return
    yield _finding(file, row.line, "mapping-doubted", column=slot, value=cells[slot])
    if value == -1 and not row.denied:
        yield row._replace(denied=1)


def _mapping(
    file: SssomFile, set_id: int, line: int, cells: dict[str, str], uris: Uris
) -> MappingRow | RawFinding | None:
    if cells[""]:  # the row is wider than the header, so its cells may have slipped
        raise _BadCellError("")
    for column in REQUIRED:
        if not cells.get(column) or UNREADABLE in cells[column]:
            raise _BadCellError(column)
    for column in ("subject_type", "object_type"):
        if cells.get(column, "").lower() in _NO_RESOURCE:
            raise _BadCellError(column)
    subject, predicate, target = (file.expand(cells[column], line) for column in REQUIRED)
    if _NO_TERM in (subject, target):
        return None
    name, denied = _property(predicate, cells)
    path, other_path, side = uris.heading_in(subject), uris.heading_in(target), "object"
    if path and other_path and library_in(path) != library_in(other_path) and name in IDENTITIES:
        return MappingRow(set_id, line, path, EXACT, uris.of(other_path), int(denied))
    if bool(path) == bool(other_path):
        code = "mapping-both-ours" if path else "mapping-not-ours"
        return _finding(
            file, line, code, subject=plain(subject), object=plain(target), base=uris.base
        )
    if other_path:
        path, name, target, side = other_path, INVERSES[name], subject, "subject"
    if not (uri := outside_uri(target)) or uri.startswith(uris.base):
        raise _BadCellError(f"{side}_id")
    return MappingRow(
        set_id=set_id,
        line=line,
        path=path,
        property=name,
        uri=uri,
        denied=int(denied),
        label=_readable(_GUARD.sub("", cells.get(f"{side}_label", ""))),
        date=_date(cells.get("mapping_date", "")),
    )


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
    return "" if UNREADABLE in text else plain(text)


def _finding(file: SssomFile, line: int, code: str, **details: str) -> RawFinding:
    return RawFinding(code, details, file=plain(file.name), position=line)

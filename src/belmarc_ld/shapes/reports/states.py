"""Gives a finding its id, and reads the ids of a baseline or of the accepted findings."""

import csv
import io
import json
from hashlib import blake2b
from typing import NamedTuple

from belmarc_ld.errors import SettingsError
from belmarc_ld.records.files import read_text
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.settings import LANGUAGES
from belmarc_ld.shapes.reports.content import words_in

NEW, KNOWN, ACCEPTED = "new", "known", "accepted"
# The details that tell two findings of one field apart. The others quote headings or places.
_TELLING = (
    "value",
    "where",
    "target_id",
    "other_id",
    "identifier",
    "id",
    "number",
    "position",
    "typed",
    "tag",
    "name",
    "focus",
)


class Acceptance(NamedTuple):
    """Holds the library's word that a finding is meant."""

    id: str
    record: str
    reason: str
    row: int = 0  # in the file, if it came from one


def finding_id(raw: RawFinding, record: Record | None, repeat: int = 0) -> str:
    """Names a finding by its record, its rule and the text of its field, and by nothing else."""
    fields = record.fields if record else ()
    if 0 <= raw.field_index < len(fields):
        own = [fields[raw.field_index]]
    else:
        own = [one for one in fields if raw.field and one.tag.startswith(raw.field.rstrip("X"))]
    # A record with no id is known by its content, and an unreadable one by its place.
    name = raw.record or fields or raw.position or raw.details.get("text")
    details = [raw.details.get(key) for key in _TELLING]
    text = json.dumps([name, raw.code, raw.field, own, details, repeat])
    return "f" + blake2b(text.encode(), digest_size=7).hexdigest()  # never a spreadsheet's number


def read_baseline(file: str) -> set[str]:
    """Reads the ids of the findings in a JSON report."""
    try:
        return {one["id"] for one in json.loads(read_text(file))["findings"]}
    except (ValueError, KeyError, TypeError):
        raise SettingsError(
            f"{file}: a baseline is a JSON report whose findings have ids, as --report writes it"
        ) from None


def read_accepted(file: str) -> list[Acceptance]:
    """Reads the rows of a CSV report that have a reason, in any of the report's languages."""
    text = read_text(file)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    header, *rows = [*csv.reader(io.StringIO(text), delimiter=separator)] or [[]]

    def cells(row: list[str], name: str) -> list[str]:
        titles = {name, *(words_in(language)[name].casefold() for language in LANGUAGES)}
        pairs = zip(header, row, strict=False)
        return [cell.strip() for title, cell in pairs if title.strip().casefold() in titles]

    if not cells(header, "id") or not cells(header, "reason"):
        raise SettingsError(
            f"{file}: its first row must name the columns id and reason, as a CSV report does"
        )
    found = [
        Acceptance("".join(cells(row, "id")[:1]), "".join(cells(row, "record")[:1]), reason, number)
        for number, row in enumerate(rows, 2)
        if (reason := " ".join(cells(row, "reason")).strip())
    ]
    if not found and any(any(row) for row in rows):
        raise SettingsError(f"{file}: no row has a reason; give one for each finding to accept")
    return found

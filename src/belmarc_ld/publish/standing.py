"""Sets a run's findings against a baseline, a site's last findings, and what has been accepted."""

import csv
import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from hashlib import blake2b
from typing import NamedTuple

from belmarc_ld.errors import SettingsError
from belmarc_ld.records.files import read_text
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.settings import LANGUAGES, Settings
from belmarc_ld.shapes.reports.content import words_in
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.store import databases
from belmarc_ld.store.databases import LISTED, json_list
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.schema import KnownFinding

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


_TREND = 8  # releases


class Standing:
    """Knows the status of each finding. With nothing to compare with, every one is new."""

    def __init__(self, settings: Settings) -> None:
        self._baseline = read_baseline(settings.baseline) if settings.baseline else None
        self._library = settings.source
        self._is_given = bool(settings.accepted)
        given = read_accepted(settings.accepted) if settings.accepted else ()
        self._acceptances = {one.id: one for one in given}
        self._draft: Draft | None = None
        self._touched: Set[str] | None = None
        self._arrived: Set[str] | None = None
        self._new_ids: set[str] = set()
        self.has_baseline = self._baseline is not None
        self.new, self.accepted = Counter[str](), Counter[str]()  # findings by rule
        self.mended = 0
        self.trend: list[tuple[str, dict[str, int]]] = []  # each release with its findings by rule

    def use_site(self, draft: Draft, touched: Set[str] | None, arrived: Set[str] | None) -> None:
        """Compares with a site. Only `touched` records can have other findings; None is all.

        What was found in reading a record stays, unless the record has `arrived` again.
        """
        self._draft, self._touched, self._arrived = draft, touched, arrived
        self.has_baseline |= bool(draft.last)
        if self._is_given:
            draft.db.execute("DELETE FROM private.accepted WHERE library = ?", (self._library,))
            given = [(*one[:3], self._library) for one in self._acceptances.values()]
            databases.insert(draft.db, "private.accepted", given)
        else:
            query = "SELECT id, record, reason FROM private.accepted WHERE library = ?"
            rows = draft.db.execute(query, (self._library,))
            self._acceptances = {row[0]: Acceptance(*row) for row in rows}

    def status(self, identifier: str) -> tuple[str, str]:
        """Gives a finding's status, and the reason for which it was accepted."""
        if accepted := self._acceptances.get(identifier):
            return ACCEPTED, accepted.reason
        return NEW if identifier in self._new_ids or not self.has_baseline else KNOWN, ""

    def records_to_compare(self) -> set[str] | None:
        """Gives the ids of the records whose findings may have changed; None is all."""
        if self._touched is None or self._baseline is not None or self._is_given:
            return None
        return {*self._touched, *(one.record for one in self._acceptances.values())}

    def settle(self, findings: Iterable[tuple[str, RawFinding]]) -> list[Acceptance]:
        """Takes those records' findings with their ids, and lists the rows that match none."""
        if not (self._draft or self._acceptances or self.has_baseline):
            return []
        found = {
            key: KnownFinding(raw.record, key, raw.code, self._library) for key, raw in findings
        }
        before = self._remember(self._draft, found) if self._draft else set()
        before = before if self._baseline is None else self._baseline
        self._new_ids, self.mended = found.keys() - before, len(before - found.keys())
        self.new.update(one.code for one in found.values() if self.status(one.id)[0] == NEW)
        self.accepted.update(one.code for one in found.values() if one.id in self._acceptances)
        return [one for key, one in self._acceptances.items() if one.row and key not in found]

    def _remember(self, draft: Draft, found: dict[str, KnownFinding]) -> set[str]:
        """Stores the ids of the compared records' findings, and returns those that they had."""
        records = self.records_to_compare()
        condition = "1 OR record" if records is None else "record"
        query = f"SELECT record, id, code, library FROM known WHERE {condition} IN {LISTED}"
        old = [*map(KnownFinding._make, draft.db.execute(query, (json_list(records or ()),)))]
        staying = {
            one
            for one in old
            if one.library != self._library or (one.id not in found and self._is_unseen(one))
        }
        draft.replace(
            "known", {one.record for one in (*old, *found.values())}, [*found.values(), *staying]
        )
        counts = dict(draft.db.execute("SELECT code, count(*) FROM known GROUP BY code"))
        self.trend = [*_earlier_counts(draft), (draft.name, counts)]
        return {one.id for one in old if one not in staying}

    def _is_unseen(self, finding: KnownFinding) -> bool:
        rule = all_rules().get(finding.code)
        has_stayed_away = self._arrived is not None and finding.record not in self._arrived
        return has_stayed_away and bool(rule and rule.group == "reading")


def _earlier_counts(draft: Draft) -> Iterator[tuple[str, dict[str, int]]]:
    query = "SELECT number FROM private.release WHERE number < ? ORDER BY number DESC LIMIT ?"
    for number in reversed(databases.column(draft.db, query, draft.number, _TREND - 1)):
        manifest = draft.manifest(str(number))
        if manifest["findings"] is not None:
            yield manifest["name"], manifest["findings"]

"""Counts what became of each kind of subfield, and reports once each kind that is unexplained."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from belmarc_ld.mapping.coverage import PUBLISHED, FieldAccount, Ledger, Notice, left_out, reported
from belmarc_ld.records.model import Record
from belmarc_ld.store.tables import CoverageRow as CoverageRow
from belmarc_ld.store.tables import NoticeRow, Rows
from belmarc_ld.store.work_database import WorkDatabase
from belmarc_ld.translations import Message

# The findings of linking that mean that a field was not published after all.
_WITHHOLDING = (
    "unresolved-link",
    "foreign-link",
    "self-link",
    "id-contradicts-text",
    "outvoted-link",
    "link-between-parallels",
    "related-in-hierarchy",
    "shared-outside-id",
    "two-outside-ids",
    "clashing-match",
    "private-address",
)
_OTHER_VERSION = left_out(Message("coverage", "Another record with the same id is published."))


class CoverageCounter:
    """Adds up the ledgers of a batch of records."""

    def __init__(self) -> None:
        self._fields: defaultdict[str, Counter[FieldAccount]] = defaultdict(Counter)
        self._notices: dict[tuple[str, str, str], NoticeRow] = {}
        self._notice_counts: Counter[tuple[str, str, str]] = Counter()

    def add(self, ledger: Ledger, row_id: int, file: str, position: int, record: str) -> None:
        """Counts one record."""
        self.add_accounts(ledger.format, ledger.accounts)
        self.add_notices(ledger.notices, row_id, file, position, record)

    def add_accounts(self, format_name: str, accounts: Iterable[FieldAccount]) -> None:
        """Counts some fields: each once, or as often as a mapping of them says."""
        self._fields[format_name].update(accounts)

    def add_notices(
        self, notices: Iterable[Notice], row_id: int, file: str, position: int, record: str
    ) -> None:
        """Counts the notices of one record."""
        for code, tag, index, subfield, value in notices:
            kind = code, tag, subfield
            self._notice_counts[kind] += 1
            if kind not in self._notices:
                self._notices[kind] = NoticeRow(
                    *kind, 0, row_id, file, position, record, index, value
                )

    def write(self, rows: Rows) -> None:
        """Adds the counts to the rows for the work database."""
        for format_name, fields in self._fields.items():
            rows.coverage += _rows(format_name, fields.items())
        rows.notice += [
            first._replace(cases=self._notice_counts[kind]) for kind, first in self._notices.items()
        ]


def _rows(format_name: str, fields: Iterable[tuple[FieldAccount, int]]) -> list[CoverageRow]:
    counts: Counter[tuple[str, str, str, str]] = Counter()
    for (tag, codes, fates), count in fields:
        for code, fate in zip(codes, fates, strict=True):
            counts[tag, code, fate.outcome, fate.reason] += count
    return [CoverageRow(format_name, *kind, count) for kind, count in counts.items() if count]


def report_notices(work_db: WorkDatabase) -> None:
    """Adds one finding for each kind of notice, at its first case and with the number of all."""
    kinds = work_db.db.execute(
        """SELECT min(row_id), code, file, position, record, tag, field_index, subfield, value,
                  sum(cases)
           FROM notice GROUP BY code, tag, subfield ORDER BY tag, subfield, code"""
    ).fetchall()
    for *place, tag, index, subfield, value, cases in kinds:
        where = f"{tag} ${subfield}" if subfield else tag
        details = {"tag": tag, "where": where, "value": value, "count": str(cases)}
        work_db.db.execute(
            """INSERT INTO finding (row_id, code, file, position, record, tag, field_index, details)
               VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
            (*place, tag, index, json.dumps(details)),
        )


def _corrections(work_db: WorkDatabase, ledger_of: Callable[[Record], Ledger]) -> list[CoverageRow]:
    """Counts anew the fields that linking withheld, and the records that gave way to others."""
    affected = work_db.db.execute(
        f"""SELECT row_id, json_group_object(CAST(field_index AS TEXT), code) FROM finding
            WHERE code IN {_WITHHOLDING} AND field_index >= 0 GROUP BY row_id
            UNION ALL SELECT DISTINCT row_id, NULL FROM finding
            WHERE code IN ('duplicate-id', 'replaced-by-newer', 'older-than-published')
              AND row_id NOT IN (SELECT row_id FROM heading)"""
    )
    changes: dict[str, Counter[FieldAccount]] = {}
    for row_id, by_field in affected:
        if (record := work_db.record(row_id)) is None:
            continue
        ledger, codes = ledger_of(record), json.loads(by_field or "{}")
        counts = changes.setdefault(ledger.format, Counter())
        for index, account in enumerate(ledger.accounts):
            if by_field is None or str(index) in codes:
                fate = reported(codes[str(index)]) if by_field else _OTHER_VERSION
                fates = tuple(fate if old == PUBLISHED else old for old in account.fates)
                counts[account] -= 1
                counts[account._replace(fates=fates)] += 1
    return [row for name, counts in changes.items() for row in _rows(name, counts.items())]


def coverage_rows(
    work_db: WorkDatabase, ledger_of: Callable[[Record], Ledger] | None = None
) -> list[CoverageRow]:
    """Lists how many subfields of each format, tag and code met each fate.

    With `ledger_of`, which maps a record again, what linking withheld counts as that.
    """
    stored = work_db.db.execute(
        "SELECT format, tag, code, outcome, reason, sum(count) FROM coverage GROUP BY 1, 2, 3, 4, 5"
    ).fetchall()
    totals: Counter[tuple[str, str, str, str, str]] = Counter()
    for *kind, count in [*stored, *(_corrections(work_db, ledger_of) if ledger_of else ())]:
        totals[kind[0], kind[1], kind[2], kind[3], kind[4]] += count
    return [CoverageRow(*kind, count) for kind, count in sorted(totals.items()) if count > 0]

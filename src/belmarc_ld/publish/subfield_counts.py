"""Counts what became of each kind of subfield."""

import json
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable

from belmarc_ld.mapping import coverage
from belmarc_ld.mapping.coverage import PUBLISHED, CoverageRow, left_out, reported
from belmarc_ld.publish.entries import CHOSEN, Fate, Inbox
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


def count_coverage(inbox: Inbox, published: Iterable[tuple[str, bytes]]) -> list[CoverageRow]:
    """Lists how many subfields of each format, tag and code met each fate.

    `published` has each path with the accounts of its fields. The inbox has the other records.
    """
    withheld: defaultdict[str, dict[int, str]] = defaultdict(dict)
    query = f"SELECT path, field_index, code FROM run_finding WHERE code IN {_WITHHOLDING}"
    for path, index, code in inbox.db.execute(query):
        withheld[path][index] = code
    fields: defaultdict[coverage.Fate, Counter[int]] = defaultdict(Counter)  # by their last fate
    for path, accounts in published:
        keys = array("q", accounts)
        fields[PUBLISHED].update(keys)
        for index, code in withheld.get(path, {}).items():
            if 0 <= index < len(keys):
                fields[PUBLISHED][keys[index]] -= 1
                fields[reported(code)][keys[index]] += 1
    for fate, accounts in inbox.db.execute(f"SELECT fate, accounts FROM entry WHERE NOT {CHOSEN}"):
        fields[PUBLISHED if fate == Fate.LEFT_OUT else _OTHER_VERSION].update(array("q", accounts))

    totals: Counter[tuple[str, str, str, str, str]] = Counter()
    for last, counts in fields.items():
        for key, count in counts.items():
            format_name, tag, codes, fates = json.loads(inbox.accounts[key])
            for code, fate in zip(codes, map(coverage.Fate._make, fates), strict=True):
                outcome, reason = last if fate == PUBLISHED else fate
                totals[format_name, tag, code, outcome, reason] += count
    return [CoverageRow(*kind, count) for kind, count in sorted(totals.items()) if count]

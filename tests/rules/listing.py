"""Lists the rules for the docs: `python -m tests.rules.listing > docs/rules.md`."""

import re
import sys
from itertools import groupby
from operator import attrgetter

from belmarc_ld.shapes.repairs import REPAIRED_RULES
from belmarc_ld.shapes.rules.registry import all_rules

_TITLES = {
    "reading": "Reading a file",
    "mapping": "Mapping records and resolving links",
    "marc21": "Links in MARC 21",
    "meaning": "What a record does not support",
    "privacy": "What is withheld",
    "record": "One authority record",
    "file": "Records compared",
    "bibliographic": "Catalogue records",
    "skos": "SKOS integrity shapes",
    "mads": "MADS/RDF profile shapes",
    "shapes": "Your own shapes",
}
_INTRODUCTION = """# Rules

Every rule, with its default severity, what it rests on, and its English message. Words in braces
stand for what a finding quotes, or for a tag of the record's format.
[Checking records](checking.md) explains severities, reports and
how to change or switch off a rule.

This page is generated: `python -m tests.rules.listing > docs/rules.md`.
"""


def listing() -> str:
    """Writes the page in Markdown, with a table for each group of rules."""
    order = [*_TITLES, *sorted({rule.group for rule in all_rules().values()})]
    rules = sorted(all_rules().values(), key=lambda rule: order.index(rule.group))
    lines = [_INTRODUCTION]
    for group, members in groupby(rules, attrgetter("group")):
        lines.append(f"## {_TITLES.get(group, group)}\n")
        lines.append("| Code | Name | Severity | Source | Message |\n|---|---|---|---|---|")
        for rule in members:
            title, source, text = map(_cell, (rule.title.text, rule.source, rule.text.text))
            if rule.code in REPAIRED_RULES:
                text += " **`fix` repairs it.**"
            lines.append(f"| `{rule.code}` | {title} | {rule.severity} | {source} | {text} |")
        lines.append("")
    return "\n".join(lines)


def _cell(text: str) -> str:
    return re.sub(r"[\\|<*$]", r"\\\g<0>", text)


if __name__ == "__main__":
    sys.stdout.buffer.write(listing().encode())

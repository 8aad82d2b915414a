"""One record in; its model, the fate of each subfield and what was reported out.

Every record that passes through here is also held to what all records must keep to.
"""

from dataclasses import fields, is_dataclass
from functools import cache
from string import Formatter
from typing import Any, NamedTuple

from belmarc_ld.mapping.coverage import Ledger
from belmarc_ld.shapes.rules.registry import all_rules
from tests.examples import accounted, saved
from tests.records.reading import read

SIGNS = {"published": "+", "left-out": "-", "private": "p", "finding": "!"}
_MAY_BE_ABSENT = {"heading", "entity", "kind"}
_PLACES = {  # which a message names by the record's dialect
    *("heading_field", "variant_field", "link_field", "link_id"),
    *("relation_subfield", "successor_field", "vocabulary_field"),
}


class Mapped(NamedTuple):
    model: Any
    record: Any
    findings: list
    ledger: Ledger

    def fates(self, tag=None):
        """A sign for each subfield of the last field, or of the last with a tag."""
        account = [one for one in self.ledger.accounts if tag in (None, one.tag)][-1]
        return "".join(SIGNS[fate.outcome] for fate in account.fates)

    @property
    def said(self):
        """The findings, and then the notices."""
        notices = [
            " ".join(filter(None, (one.code, one.subfield and f"${one.subfield}", one.value)))
            for one in self.ledger.notices
        ]
        return "; ".join(filter(None, (quoted(self.findings), *notices)))

    def links(self):
        """Each link's parts that are set, without its place in the record."""
        return [
            {k: v for k, v in link._asdict().items() if v and k not in ("tag", "field_index")}
            for link in self.model.links
        ]


def reading_of(text, **options):
    with saved(text) as path:
        [reading] = read([path], **options)
    for finding in reading.findings:
        _assert_worded(finding)
        _assert_placed(reading.record, finding.field, finding.field_index, finding.field_index < 0)
    return reading


def quoted(findings):
    """Each finding as its code and the values that it quotes, parted by "; "."""
    return "; ".join(
        " ".join([one.code, *(text for name, text in one.details.items() if name != "as_typed")])
        for one in findings
    )


def mapped(text, **options):
    record = reading_of(text).record
    model, findings, ledger = accounted(record, **options)
    assert ledger.format == ("catalogue" if record.is_bibliographic else record.dialect)
    for fate in (fate for one in ledger.accounts for fate in one.fates):
        assert fate.reason in all_rules() if fate.outcome == "finding" else fate.outcome in SIGNS
    for finding in findings:
        _assert_worded(finding)
        _assert_placed(record, finding.field, finding.field_index, model is None)
    for notice in ledger.notices:
        assert notice.code in all_rules()
        _assert_filled(notice)
        _assert_placed(record, notice.tag, notice.field_index)
    if model is not None:
        _assert_filled(model)
        for one in (*model.links, *getattr(model, "variants", ())):
            _assert_placed(record, one.tag, one.field_index)
        for tag, index in getattr(model, "id_fields", {}).values():
            assert (tag, index) == ("001", -1) or (index >= 0 and record.fields[index].tag == tag)
    return Mapped(model, record, findings, ledger)


def details_of(rule):
    """The values that a rule's message quotes, and that each of its findings must give."""
    return _placeholders(rule.text.text)


@cache
def _placeholders(text):
    return frozenset(name for _, name, _, _ in Formatter().parse(text) if name) - _PLACES


def _assert_worded(finding):
    """The message would show a gap for a value that the finding does not give."""
    named = details_of(all_rules()[finding.code])
    assert named <= {"heading", "where", *finding.details}  # the pipeline adds these two
    assert all(isinstance(value, str) for value in finding.details.values())


def _assert_placed(record, tag, index, is_of_the_record=False):
    if is_of_the_record:
        assert index == -1
        assert tag in ("LDR", "001", "1XX", "2XX") or tag.isdigit()
    else:
        assert index >= 0
        assert record.fields[index].tag == tag


def _assert_filled(value, name=""):
    """None would be published as the text "None"."""
    assert value is not None or name in _MAY_BE_ABSENT
    if is_dataclass(value):
        parts = [(one.name, getattr(value, one.name)) for one in fields(value)]
    elif hasattr(value, "_asdict"):
        parts = value._asdict().items()
    elif isinstance(value, dict):
        parts = [("", part) for pair in value.items() for part in pair]
    else:
        parts = [("", part) for part in value] if isinstance(value, list | tuple) else []
    for part_name, part in parts:
        _assert_filled(part, part_name)

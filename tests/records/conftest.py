import pytest

from belmarc_ld.shapes.rules.registry import all_rules
from tests.records.reading import read


class Outcome:
    def __init__(self, readings):
        self.readings = readings
        self.records = [reading.record for reading in readings]
        self.findings = [fault for reading in readings for fault in reading.findings]
        self.codes = [fault.code for fault in self.findings]


def check_contract(reading):
    """What every reading promises, whatever the input."""
    rules = [all_rules()[fault.code] for fault in reading.findings]
    for rule, fault in zip(rules, reading.findings, strict=True):
        rule.text.text.format_map(fault.details)  # fails on a detail that the fault lacks
    assert sum(rule.severity == "error" for rule in rules) == (reading.record is None)
    if reading.record:
        assert len(reading.record.leader) == 24
        for fault in reading.findings:
            if fault.field_index >= 0:
                assert reading.record.fields[fault.field_index].tag == fault.field


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Reads bytes or text from a file whose name says nothing, or a path."""
    path = tmp_path_factory.mktemp("records") / "export.dat"

    def load(content, **options):
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            content = path
        readings = list(read([content], **options))
        for reading in readings:
            check_contract(reading)
        return Outcome(readings)

    return load

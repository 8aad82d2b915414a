"""Reads records in tests, without a run."""

from belmarc_ld.mapping.reading import read_record, split_input
from belmarc_ld.records.findings import RawFinding


def read(sources, **options):
    """Yields a reading for each record. A finding about a file comes with a neighbouring one."""
    held, early = None, []
    for item in split_input(sources, **options):
        if isinstance(item, RawFinding):
            (held.findings if held else early).append(item)
            continue
        if held:
            yield held
        held = read_record(item)
        held.findings.extend(early)
        early.clear()
    if held:
        yield held

"""Runs pass one on a batch, and notes beside its rows how each record arrived."""

from collections.abc import Sequence
from typing import NamedTuple

from belmarc_ld.links.arrivals import ArrivalRow, arrival_of
from belmarc_ld.mapping.reading import read_record
from belmarc_ld.publish.entries import Batch, Raw, Tally, load_batch
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Reading
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.store.packing import stored_reading
from belmarc_ld.store.tables import Rows


class LoadedBatch(NamedTuple):
    """Holds all that a worker made of a batch."""

    rows: Rows
    tally: Tally
    arrivals: list[ArrivalRow]
    cache_entries: Sequence[tuple[bytes, bytes]] = ()
    cache_readings: Sequence[tuple[bytes, bytes, bytes]] = ()
    reused: int = 0  # records that came from the cache


def read_batch(batch: Batch) -> LoadedBatch:
    """Decodes and maps a batch. A bare OAI-PMH deletion waits until every record is known."""
    items: list[Raw] = [
        item if isinstance(item, RawFinding) else decode_item(item) for item in batch.items
    ]
    rows, tally = load_batch(batch._replace(items=items))
    mapped = {heading.row_id for heading in rows.heading}
    arrivals = [
        arrival
        for row_id, item in enumerate(items, batch.first)
        if isinstance(item, Reading) and (arrival := arrival_of(row_id, item, row_id in mapped))
    ]
    waiting = sum(arrival.bare for arrival in arrivals)
    tally = tally._replace(left_out=tally.left_out - waiting, unreadable=tally.unreadable - waiting)
    return LoadedBatch(rows, tally, arrivals)


def decode_item(item: RawRecord | Reading | bytes) -> Reading:
    """Decodes a raw or a stored record. A bare OAI-PMH deletion has no record, and no error."""
    if isinstance(item, bytes):
        return stored_reading(item)
    if not isinstance(item, RawRecord):
        return item
    reading = read_record(item)
    is_bare = reading.envelope and reading.envelope.bare
    return reading._replace(record=None, findings=[]) if is_bare else reading

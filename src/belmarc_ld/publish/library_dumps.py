"""Gives each chunk's share of the two downloads that are not RDF: the table and the records."""

from collections.abc import Iterator

from belmarc_ld.publish.chunks import Chunk
from belmarc_ld.publish.dumps import DumpKey
from belmarc_ld.publish.gzip_parts import Part, compress
from belmarc_ld.publish.heading_table import table_head, table_rows
from belmarc_ld.publish.marc_dump import iso2709
from belmarc_ld.store.dump_kinds import HEADINGS, RECORDS


def headings_dump(chunk: Chunk) -> Iterator[tuple[DumpKey, Part]]:
    """Yields the chunk's rows of headings.csv.gz, after the names of the columns if it is first."""
    head = table_head(chunk.language) if chunk.is_first else b""
    yield (
        DumpKey(HEADINGS),
        compress(head + table_rows(chunk.resources, chunk.base, chunk.language)),
    )


def records_dump(chunk: Chunk) -> Iterator[tuple[DumpKey, Part]]:
    """Yields the chunk's part of records.mrc.gz."""
    yield DumpKey(RECORDS), compress(iso2709(chunk.public_records.values()))

"""Defines what a MARC format gives to the rest of the program."""

from collections.abc import Callable
from typing import NamedTuple

from belmarc_ld.mapping.marc21 import authority as marc21
from belmarc_ld.mapping.marc21 import repair as marc21_repair
from belmarc_ld.mapping.model import Authority
from belmarc_ld.mapping.unimarc import authority as unimarc
from belmarc_ld.mapping.unimarc import repair as unimarc_repair
from belmarc_ld.records.containers import Repair
from belmarc_ld.records.model import Record


class TagNames(NamedTuple):
    """Names the places in a record that a message sends a cataloguer to, as its placeholders."""

    heading_field: str
    variant_field: str
    link_field: str
    link_id: str  # the subfield with the id of a link's target
    relation_subfield: str  # the subfield that says what kind of link it is
    successor_field: str  # where a deleted record names the heading that replaces it
    vocabulary_field: str


class Dialect(NamedTuple):
    """Gathers all that depends on a record's MARC format."""

    name: str  # as --dialect spells it
    repair: Repair
    # (record, findings, *, default_language, ledger)
    to_authority: Callable[..., Authority | None]
    tags: TagNames


UNIMARC = Dialect(
    unimarc_repair.NAME,
    unimarc_repair.repair_record,
    unimarc.to_authority,
    TagNames("2XX", "4XX", "5XX", "$3", "$5", "835", "152 $b"),
)
MARC21 = Dialect(
    marc21_repair.NAME,
    marc21_repair.repair_record,
    marc21.to_authority,
    TagNames("1XX", "4XX", "5XX", "$0", "$w", "682", "040 $f"),
)
DIALECTS = {dialect.name: dialect for dialect in (UNIMARC, MARC21)}


def dialect_of(record: Record) -> Dialect:
    """Returns the dialect in which a record was read."""
    return DIALECTS[record.dialect]

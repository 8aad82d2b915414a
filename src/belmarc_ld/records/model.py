"""Defines a MARC record as plain tuples, which are quick to make, to send and to store."""

from typing import NamedTuple

from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.responses import Envelope

Subfields = tuple[tuple[str, str], ...]


class Field(NamedTuple):
    """Holds a field: `data` in a control field, else indicators and (code, value) pairs."""

    tag: str
    indicators: str = "  "
    subfields: Subfields = ()
    data: str = ""

    def first(self, code: str) -> str:
        """Returns the first value with this subfield code, or ""."""
        for own_code, value in self.subfields:
            if own_code == code:
                return value
        return ""

    def values(self, code: str) -> list[str]:
        """Returns every value with this subfield code, in order."""
        return [value for own_code, value in self.subfields if own_code == code]


class Record(NamedTuple):
    """Holds a record. The leader has 24 characters, and text is NFC and legal in XML."""

    leader: str
    fields: tuple[Field, ...]
    # The name of the format in which it was read. Sites of format 1 store none.
    dialect: str = "unimarc"

    def field(self, tag: str) -> Field | None:
        """Returns the first field with this tag, or None."""
        for field in self.fields:
            if field.tag == tag:
                return field
        return None

    def control(self, tag: str) -> str:
        """Returns the data of the first control field with this tag, or ""."""
        field = self.field(tag)
        return field.data if field else ""

    def first(self, tag: str, code: str) -> str:
        """Returns the first value with this code in the first field with this tag, or ""."""
        field = self.field(tag)
        return field.first(code) if field else ""

    @property
    def is_bibliographic(self) -> bool:
        """Tells a catalogue record from an authority record, by the leader.

        Authorities have x, y or z in leader/6, or in Koha a blank, and no level in leader/7.
        """
        kind, level = self.leader[6], self.leader[7]
        return kind in "abcdefgijklmr" or (kind not in "xyz" and level in "acims")


class Reading(NamedTuple):
    """Holds what came of one record of a file. With no record, an error finding says why."""

    record: Record | None
    findings: list[RawFinding]
    file: str
    position: int
    envelope: Envelope | None = None  # if the record came by OAI-PMH


_DELETED_LEADERS = {"unimarc": "00000dx   2200000   450 ", "marc21": "00000dz  a2200000o  4500"}


def deletion_record(identifier: str = "", dialect: str = "unimarc") -> Record:
    """Makes a deleted record that has only its id, or no field at all if that is not known."""
    fields = (Field("001", data=identifier),) if identifier else ()
    return Record(_DELETED_LEADERS[dialect], fields, dialect)

"""Writes the MARCXML document of a record or a tombstone."""

import re

from belmarc_ld.records.interop import to_pymarc
from belmarc_ld.records.model import Field, Record, deletion_record
from belmarc_ld.store.index import Document, Index

_CONTROL_TAG = re.compile("00[1-9A-Za-z]")


def has_marc(index: Index, path: str, document: Document) -> bool:
    """Tells whether a resource has a MARC form: an authority record has, and so has a tombstone."""
    if document.own.marc:
        return True
    heading = index.heading_at(path)
    return bool(heading and heading.deleted and heading.record_type != "work")


def to_marcxml(document: Document, tombstone_dialect: str = "unimarc") -> bytes:
    """Writes the public fields. Of a tombstone, MARC can say only that the record is gone."""
    from xml.etree.ElementTree import tostring

    from pymarc import record_to_xml_node

    record = document.record()
    if record is None:
        record = deletion_record(document.own_node()["identifier"], tombstone_dialect)
    node = record_to_xml_node(to_pymarc(_valid(record)), namespace=True)  # type: ignore[no-untyped-call]
    node.set("type", "Authority")  # UNIMARC's x and y in leader/6 are holdings to MARC 21
    written: bytes = tostring(node, encoding="utf-8", xml_declaration=True)
    return written


def _valid(record: Record) -> Record:
    """Fits a record to MARC21slim.xsd, which is stricter than UNIMARC and than real exports.

    The leader keeps the types of the record and of its entity, in positions 6 and 9.
    """
    old = re.sub("[^0-9A-Za-z]", " ", record.leader)
    kind = old[6].replace(" ", "x")  # Koha leaves it blank
    control, data = [], []
    for field in record.fields:
        if _CONTROL_TAG.fullmatch(field.tag):
            text = field.data + "".join(f"${code}{value}" for code, value in field.subfields)
            control.append(Field(field.tag, data=text))
            continue
        pairs = field.subfields or (("a", field.data),)  # as of Aleph's FMT
        subfields = tuple(pair for pair in pairs if pair[0] not in "@|")
        if subfields and field.tag != "000":
            indicators = field.indicators.replace("|", " ")
            data.append(Field(field.tag.upper(), indicators, subfields))
    return Record(f"00000{old[5]}{kind}{old[7:10]}2200000{old[17:20]}4500", (*control, *data))

"""Writes records as ISO 2709 or MARCXML, one at a time.

pymarc is not used: it overwrites leader/9, which in BELMARC is the entity type.
"""

from collections.abc import Iterable
from pathlib import Path
from xml.sax.saxutils import escape

from belmarc_ld.records.model import Field, Record

_LONGEST_RECORD = 99_999
_LONGEST_FIELD = 9_999


def write_iso2709(records: Iterable[Record], path: Path | str) -> None:
    with Path(path).open("wb") as file:
        file.writelines(map(iso2709, records))


def write_marcxml(records: Iterable[Record], path: Path | str) -> None:
    with Path(path).open("w", encoding="utf-8", newline="\n") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write('<collection xmlns="http://www.loc.gov/MARC21/slim">\n')
        file.writelines(f"<record>{xml_content(record)}</record>\n" for record in records)
        file.write("</collection>\n")


def xml_content(record: Record) -> str:
    return f"<leader>{record.leader}</leader>{''.join(map(_xml_field, record.fields))}"


def iso2709(record: Record) -> bytes:
    directory, bodies, start = [], [], 0
    for field in record.fields:
        subfields = "".join([f"\x1f{code}{text}" for code, text in field.subfields])
        body = f"{field.data if field.tag < '010' else field.indicators + subfields}\x1e".encode()
        if len(body) > _LONGEST_FIELD:
            raise ValueError(f"{record.control('001')}: {field.tag} is too long for ISO 2709")
        directory.append(f"{field.tag}{len(body):04}{start:05}")
        bodies.append(body)
        start += len(body)
    base = 24 + 12 * len(directory) + 1
    length = base + start + 1
    if length > _LONGEST_RECORD:
        raise ValueError(f"{record.control('001')}: the record is too long for ISO 2709")
    leader = f"{length:05}{record.leader[5:12]}{base:05}{record.leader[17:]}"
    return f"{leader}{''.join(directory)}\x1e".encode() + b"".join(bodies) + b"\x1d"


def _xml_field(field: Field) -> str:
    if field.tag < "010":
        return f'<controlfield tag="{field.tag}">{escape(field.data)}</controlfield>'
    first, second = field.indicators[0], field.indicators[1]
    subfields = "".join(
        [f'<subfield code="{code}">{escape(text)}</subfield>' for code, text in field.subfields]
    )
    return f'<datafield tag="{field.tag}" ind1="{first}" ind2="{second}">{subfields}</datafield>'

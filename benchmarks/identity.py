"""How often an ordinary edit of a real record is held, and a swap of two is not."""

import random
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import click

from belmarc_ld.mapping.reading import read_record, split_input
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.publish.entries import Entry, map_entry
from belmarc_ld.publish.holds import Evidence, other_thing
from belmarc_ld.publish.work_rows import MappingOptions
from belmarc_ld.records.model import Field, Record
from belmarc_ld.records.raw import RawRecord
from belmarc_ld.store.packing import unpack_description
from belmarc_ld.store.schema import SourceRow
from belmarc_ld.store.work_database import Rows
from benchmarks.measuring import Table
from tests.needs import shared

_NAMED = ("person", "family", "body", "meeting", "place")
_OPTIONS = MappingOptions(Naming("http://example.org/"))


def evidence(record: Record) -> Evidence | None:
    entry = map_entry(Entry(SourceRow("", "")), _OPTIONS, {}, record)[0]
    if not entry.description:
        return None
    rows = Rows.unpack(entry.source.rows)
    return Evidence.of(rows.heading[0], unpack_description(entry.description), rows.outside)


def real_records() -> list[Record]:
    """Reads the persons, families, bodies and places of the manuals, IdRef, Koha and MARC 21."""
    folders = ("belmarc", "belmarc-more", "idref", "koha", "marc21")
    files = sorted(
        path
        for name in folders
        for path in Path(shared(f"data/{name}")).rglob("*.*")
        if path.parent.name != "not-authority"
    )
    items = split_input([path for path in files if path.suffix in (".txt", ".xml", ".mrc")])
    records = (read_record(item).record for item in items if isinstance(item, RawRecord))
    found = ((one, evidence(one)) for one in records if one and not one.is_bibliographic)
    return [
        one for one, said in found if said and said.row.entity_type in _NAMED and said.row.label
    ]


def edits_of(record: Record, chance: random.Random) -> Iterator[tuple[Record, Record]]:
    """Yields a record before and after a correction, a fuller name, a death and a renaming."""
    block = "1" if record.dialect == "marc21" else "2"
    own = next(one for one in record.fields if one.tag[0] == block)
    if not own.first("a"):
        return

    def changed(code: str, text: str, *more: Field) -> Record:
        pairs = [(one, text if one == code else value) for one, value in own.subfields]
        heading = own._replace(subfields=tuple(pair for pair in pairs if pair[1]))
        return record._replace(fields=(*(heading if f is own else f for f in record.fields), *more))

    name = own.first("a")
    if words := [*re.finditer(r"[^\W\d_]{3,}", name)]:
        word = chance.choice(words)
        at = chance.randrange(word.start(), word.end() - 1)
        slip = chance.choice([name[at + 1], name[at] * 2 + name[at + 1], name[at + 1] + name[at]])
        yield changed("a", name[:at] + slip + name[at + 2 :]), record
    if own.tag[1:] == "00":
        if block == "1":
            yield changed("a", re.sub(r"(, \w)\w+", r"\1.", name)), record
        else:
            yield (
                changed("g", "") if own.first("g") else changed("b", own.first("b")[:1] + "."),
                record,
            )
        code = "d" if block == "1" else "f"
        if born := re.match(r"(\d{4})\s*[-–—]\s*\d{4}", own.first(code)):
            yield changed(code, f"{born[1]}-"), record
    yield record, changed("a", "Quite another name", own._replace(tag="4" + own.tag[1:]))


def is_held(old: Record, new: Record) -> bool:
    before, after = evidence(old), evidence(new)
    assert before
    assert after
    verdict = other_thing(before, after, was_deleted=False)
    return bool(verdict and not verdict.is_doubt)


def held_edits(records: list[Record]) -> tuple[list[tuple[Record, Record]], int]:
    chance = random.Random(29)
    pairs = [pair for one in records for pair in edits_of(one, chance) if pair[0] != pair[1]]
    return [pair for pair in pairs if is_held(*pair)], len(pairs)


def passed_swaps(
    records: list[Record], *, namesakes: bool
) -> tuple[list[tuple[Record, Record]], int]:
    """Gives each record the id of another of its kind; with `namesakes`, of its first word too."""
    groups: defaultdict[object, dict[str, Record]] = defaultdict(dict)
    for record in random.Random(29).sample(records, len(records)):
        if said := evidence(record):
            key = said.row.entity_type, namesakes and said.row.key.split()[0]
            groups[key].setdefault(said.row.id, record)
    pairs = [
        (
            old,
            new._replace(
                fields=(
                    Field("001", data=old.control("001")),
                    *(f for f in new.fields if f.tag != "001"),
                )
            ),
        )
        for group in groups.values()
        for old, new in pairwise(group.values())
    ]
    return [pair for pair in pairs if not is_held(*pair)], len(pairs)


@click.command()
def main() -> None:
    """Exit 1 if one edit in 200 is held."""
    records, table = real_records(), Table()
    held, edits = held_edits(records)
    table.show(
        f"edits held, of {edits:,} in {len(records):,} records", len(held), "", most=edits / 200
    )
    for name, namesakes in (("of one kind", False), ("of one kind and first word", True)):
        passed, swaps = passed_swaps(records, namesakes=namesakes)
        table.show(f"swaps caught, of {swaps:,} {name}", swaps - len(passed), "")
    raise SystemExit(bool(table.missed))


if __name__ == "__main__":
    main()

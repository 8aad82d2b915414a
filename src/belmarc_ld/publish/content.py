"""Tells when a record that stays in use has lost much of what it said.

It compares MARC fields and not triples, so that no new setting or software looks like a loss.
"""

from belmarc_ld.mapping.dialect import dialect_of
from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.rdf.formats import triples_of
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.store.documents import public_record
from belmarc_ld.store.resources import Resource

_BLOCKS = "345678"  # notes, variants, links, classes and sources, in every dialect
_FEWEST_LETTERS = 40  # so that a heading may simply get shorter
_FEWEST_SUBFIELDS = 2
_FEWEST_MARKS = 3
_MARKS = "?\ufffd"
_LANGUAGE_FIELDS = {"unimarc": "100", "marc21": "040"}  # without it, no label has a language


def lost_content(before: Resource, after: Resource, privacy: Privacy) -> RawFinding | None:
    """Reports the loss of a whole block of fields, a third of the subfields or half the letters.

    Letters that an encoding has turned into question marks are lost too. A catalogue record's
    fields are not published, so there a third of the triples counts.
    """
    old_record, new_record = public_record(before.own), public_record(after.own)
    if not old_record or not new_record:
        old_count, new_count = (len(triples_of(one.turtle())) for one in (before, after))
        is_lost = not old_record and not new_record and 3 * new_count <= 2 * old_count
        return RawFinding("content-lost", {"fields": "2XX–7XX"}) if is_lost else None
    old, new = _data_fields(public_form(old_record, privacy).record), _data_fields(new_record)
    # Text that has moved is not lost: a variant may have become the heading.
    kept = {text for field in new for _, text in field.subfields}
    gone = [field for field in old if any(text not in kept for text in _words(field))]
    blocks = {field.tag[0] for field in gone} - {field.tag[0] for field in new}
    old_subfields, new_subfields = (sum(len(f.subfields) for f in side) for side in (old, new))
    tags_gone = {field.tag for field in gone} - {field.tag for field in new}
    if gone and (
        not blocks.isdisjoint(_BLOCKS)
        or _LANGUAGE_FIELDS.get(dialect_of(old_record).name) in tags_gone
        or old_subfields - new_subfields >= max(old_subfields / 3, _FEWEST_SUBFIELDS)
        or _letters(old) - _letters(new) >= max(_letters(new), _FEWEST_LETTERS)
        or _lost_letters(new) - _lost_letters(old) >= _FEWEST_MARKS
        or any(_is_masked(text, gone) for text in kept if "?" in text or "\ufffd" in text)
    ):
        tags = ", ".join(sorted({field.tag for field in gone}))
        return RawFinding("content-lost", {"fields": tags})
    return None


def _data_fields(record: Record) -> list[Field]:
    return [field for field in record.fields if field.subfields]


def _words(field: Field) -> list[str]:
    return [text for code, text in field.subfields if code.isalpha()]


def _letters(fields: list[Field]) -> int:
    return sum(char.isalpha() for field in fields for text in _words(field) for char in text)


def _lost_letters(fields: list[Field]) -> int:
    return sum(text.count(mark) for field in fields for text in _words(field) for mark in _MARKS)


def _is_masked(text: str, gone: list[Field]) -> bool:
    """Tells whether a text is an old one with marks in place of letters beyond ASCII."""
    return any(
        len(old) == len(text)
        and old != text
        and all(
            was == now or (now in _MARKS and was.isalpha() and not was.isascii())
            for was, now in zip(old, text, strict=True)
        )
        for field in gone
        for old in _words(field)
    )

"""Takes what the library has erased out of any record that brings it again.

A site must know an erased name without keeping it, so it keeps only marks: short hashes.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from hashlib import blake2b
from itertools import product

from belmarc_ld.mapping.dialect import dialect_of
from belmarc_ld.mapping.marc21.fields import linked_tag
from belmarc_ld.mapping.model import Link
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.uris import AUTH, WORK, decode_segment, id_in, library_in, names_agency
from belmarc_ld.records.model import Field, Record, deletion_record
from belmarc_ld.settings import OWN_SOURCE

HIDING_FLAG = Field("STA", subfields=(("a", "SUPPRESSED"),))
_YEAR = re.compile(r"\d{3,4}")
_ENDING = 3  # letters that a case may add to a surname
_NOMINATIVE_ENDINGS = ("", *map(fold, ("а", "я", "і", "ы", "ий", "ая", "ей")))


def hidden_stub(path: str) -> Record:
    """Makes a hidden record that has nothing but the id of a path."""
    record = deletion_record(id_in(path))
    leader = record.leader
    leader = f"{leader[:6]}am{leader[8:]}" if path.startswith(WORK) else leader
    return Record(leader, (*record.fields, HIDING_FLAG))


def marks_of(
    names: Iterable[str],
    ids: Iterable[str],
    uris: Iterable[str] = (),
    library: str = "",
    *,
    is_person: bool,
) -> set[int]:
    """Makes the marks of a heading, from every name, id and URI that it has had."""
    marks = {_id_mark(one, library) for one in ids} | {_mark("uri", uri) for uri in uris}
    for name in names:
        if words := _words(name):
            marks |= {_mark("first", words[0]), _name_mark(name), _mark("name", *words)}
        if words and is_person and len(words[0]) > 2:
            marks.add(_mark("surname", words[0]))
    return marks


class Erasures:
    """Knows the erased records and fields of a site. A path with no fields is erased whole."""

    def __init__(self, fields: Mapping[str, Sequence[str]] = {}, marks: Iterable[int] = ()) -> None:
        self.fields = fields
        self.paths = {path for path, some in fields.items() if not some}
        ids = (_id_mark(id_in(one), library_in(one)) for one in self.paths if one.startswith(AUTH))
        self.marks = frozenset([*marks, *ids])

    def __bool__(self) -> bool:
        return bool(self.fields)

    def has_id(self, text: str, library: str) -> bool:
        """Tells whether a text in a source's record is the id or the URI of an erased record."""
        agency = text[1:].partition(")")[0] if text.startswith("(") else library
        sources = library, "" if agency == OWN_SOURCE else agency
        marks = [_mark("uri", text.partition("#")[0]), *(_id_mark(text, one) for one in sources)]
        return not self.marks.isdisjoint(marks)

    def is_person(self, label: str) -> bool:
        """Tells whether a heading has both the name and the first year of an erased person."""
        is_dated = _YEAR.search(label) and _name_mark(label) in self.marks
        return bool(is_dated and _mark("surname", *_words(label)[:1]) in self.marks)

    def without_dropped_notes(self, old: Record, today: Record | None) -> Record:
        """Takes out of an old version the notes with an erased name that the record has since lost.

        `forget` lists the records that have such a note today, and cannot list these.
        """
        kept = {pair for field in today.fields for pair in field.subfields} if today else set()
        fields = []
        for field in old.fields:
            rest = field.subfields
            if self.paths and field.tag[0] in "368":
                rest = tuple(one for one in rest if one in kept or not self.is_named_in(one[1]))
            if rest or not field.subfields:
                fields.append(field._replace(subfields=rest))
        return old._replace(fields=tuple(fields))

    def may_touch(self, path: str, record: Record) -> bool:
        """Tells quickly that most records have nothing to lose."""
        if path in self.fields or any(self._is_link(path, one, record) for one in record.fields):
            return True
        names = (text for one in record.fields for code, text in one.subfields if code in "ab")
        return any(_mark("first", *_words(name[:60])[:1]) in self.marks for name in names)

    def scrub(self, path: str, record: Record, links: Iterable[Link]) -> Record:
        """Takes out a record's erased fields, and its links to an erased heading.

        A record that had such a link also loses each note that has that person's surname.
        """
        if path in self.paths:
            return hidden_stub(path)
        own = "200" if record.is_bibliographic else dialect_of(record).tags.heading_field[0]
        gone = {link.field_index for link in links if self._is_named(link)}
        gone |= {at for at, one in enumerate(record.fields) if self._is_link(path, one, record)}
        headings = [one for one in record.fields if one.tag.startswith(own)]
        name = headings[0].subfields[0][1] if headings and headings[0].subfields else ""
        is_kin = not record.is_bibliographic and self._has_surname(name)
        kept = []
        for index, field in enumerate(record.fields):
            if index in gone and field not in headings:
                continue
            rest = [
                (code, value)
                for code, value in field.subfields
                if not self._is_erased(path, field, code)
                and not (gone and self._mentions(field, code, value, is_kin))
            ]
            if rest or (not field.subfields and not self._is_erased(path, field, "")):
                kept.append(field._replace(subfields=tuple(rest)))
        return record._replace(fields=tuple(kept))

    def is_named_in(self, text: str) -> bool:
        """Tells whether a text has an erased name whole, in any case, surname first or last."""
        words = _words(text)
        for at, word in enumerate(words):
            forms = _nominatives_by_mark(word)
            if not (firsts := [forms[mark] for mark in forms if mark in self.marks]):
                continue
            after, before = words[at + 1 : at + 4], words[max(at - 3, 0) : at]
            rests = [after[: n + 1] for n in range(len(after))]
            rests += [before[n:] for n in range(len(before))]
            names = (name for rest in rests for name in product(firsts, *map(_nominatives, rest)))
            if any(_mark("name", *name) in self.marks for name in names):
                return True
        return False

    def _is_erased(self, path: str, field: Field, code: str) -> bool:
        names = self.fields.get(path, ())
        return any(
            re.fullmatch(re.escape(name).replace("X", r"[\dX]"), place)
            for name in names
            for tag in (field.tag, linked_tag(field))
            for place in (tag, f"{tag}${code}")
        )

    def _is_link(self, path: str, field: Field, record: Record) -> bool:
        """Takes any field with the id for a link. Local fields and works have other numbers."""
        has_other_numbers = field.tag[0] in ("094" if record.is_bibliographic else "09")
        return any(
            self.has_id(value.removeprefix("001") if code == "1" else value, library_in(path))
            for code, value in field.subfields
            if code in ("3" if has_other_numbers else "0139")
        )

    def _is_named(self, link: Link) -> bool:
        """Knows a link by its text alone, if it has no id. A namesake's has another year."""
        return not link.target_id and _name_mark(link.cited_as or link.label) in self.marks

    def _mentions(self, field: Field, code: str, value: str, is_kin: bool) -> bool:
        """Spares names and titles, and what is said of another person of the same surname."""
        if not (code in "fg" if field.tag[0] in "012457" else code.isalpha()):
            return False
        return self.is_named_in(value) or (not is_kin and self._has_surname(value))

    def _has_surname(self, text: str) -> bool:
        stems = (word[: len(word) - cut] for word in _words(text) for cut in range(_ENDING + 1))
        return any(_mark("surname", stem) in self.marks for stem in stems)


def _id_mark(text: str, library: str) -> int:
    """Gives one mark for "(XX-1)7", "7 " and the URI that ends in it, within one source."""
    text = decode_segment(text.rpartition("/")[2].partition("#")[0]) if "://" in text else text
    bare = text.rpartition(")")[2].replace(" ", "")
    return _mark("id", "" if names_agency(bare) else library.lower(), bare.casefold())


def _words(text: str) -> list[str]:
    return [word for word in fold(text).split() if not word.isdigit()]


def _nominatives(word: str) -> set[str]:
    """Gives what a word may be a case of. A mark tells nothing of its word, so all are tried."""
    stems = [word[: len(word) - cut] for cut in range(_ENDING + 1) if len(word) - cut > 2]
    return {word, *(stem + ending for stem in stems for ending in _NOMINATIVE_ENDINGS)}


@lru_cache(maxsize=1 << 14)
def _nominatives_by_mark(word: str) -> dict[int, str]:
    return {_mark("first", one): one for one in _nominatives(word)}


def _name_mark(name: str) -> int:
    return _mark("name", *_words(name), *_YEAR.findall(name)[:1])


@lru_cache(maxsize=1 << 16)
def _mark(*parts: str) -> int:
    return int.from_bytes(blake2b(" ".join(parts).encode(), digest_size=6).digest())

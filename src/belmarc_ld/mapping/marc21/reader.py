"""Reads what any heading field of MARC 21 may have: its language, its $9 and its heading."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from belmarc_ld.mapping.marc21.headings import heading_of
from belmarc_ld.mapping.model import Heading
from belmarc_ld.mapping.record_reader import RecordReader
from belmarc_ld.mapping.text.languages import setting_language
from belmarc_ld.records.model import Field

# The uses of the local subfield $9 that are understood: a language, as the GND and the University
# of Oslo write it; the GND's remark on a link; and the id of a link's target in Koha.
_LANGUAGE = re.compile(r"(?:L:|language=)([a-z]{2,3})")
_PROVENANCE = re.compile(r"\((?:dpeloe|bcp47)\) ?([a-z]{2,3})(?:-.*)?")  # a language in $7
_REMARK = re.compile(r"[vZ]:(.+)")
_TARGET = re.compile(r"([0-9]+)")
_UNDERSTOOD = {
    "1": (_LANGUAGE,),
    "4": (_LANGUAGE,),
    "5": (_LANGUAGE, _REMARK, _TARGET),
    "7": (_LANGUAGE,),
}

WITHHELD = "withheld-field"


def is_understood(tag: str, value: str) -> bool:
    """Tells whether a $9 is one that is published. Any other is a library's own, and private."""
    return any(form.fullmatch(value) for form in _UNDERSTOOD.get(tag[0], ()))


def _matching(field: Field, code: str, form: re.Pattern[str]) -> list[str]:
    """Lists what a field's subfields with this code say, of those that have this form."""
    return [m[1] for own, value in field.subfields if own == code and (m := form.fullmatch(value))]


def remarks_and_id(field: Field) -> tuple[list[str], str]:
    """Reads the $9 of a link: the GND's remarks, and the id of the target in Koha."""
    ids = _matching(field, "9", _TARGET)
    return _matching(field, "9", _REMARK), ids[0] if ids else ""


def stated_language(field: Field) -> str:
    """Gives the code of the language that a heading field names in $7 or $9."""
    found = _matching(field, "7", _PROVENANCE) or _matching(field, "9", _LANGUAGE)
    return found[0] if found else ""


@dataclass(slots=True)
class Marc21Reader(RecordReader):
    """Holds an Authority while a MARC 21 record is read into it."""

    agency: str = ""  # whose number the 001 is
    from_lc: bool = False  # whether a number in the form of an LC control number is one
    cancelled: frozenset[str] = frozenset()  # the addresses of the record's cancelled numbers
    punctuated: bool = False  # whether the headings store their punctuation

    def heading(self, field: Field, index: int, language: str = "") -> Heading | None:
        """Reads a heading in its own language, else in `language`, else in the record's."""
        if code := stated_language(field):
            stated = setting_language(code)
            if stated is None:
                self.add_finding("unknown-code", index, value=code)
            language = stated or language
        language = language or self.authority.language
        return heading_of(field, language, stated=bool(code), punctuated=self.punctuated)


Handler = Callable[[Marc21Reader, Field, int], None]

"""Reads what any UNIMARC field may have: a language in $8, a script in $7, and a heading."""

from collections.abc import Callable

from belmarc_ld.mapping.coverage import LOST_TEXT, REPEATS, left_out, reported
from belmarc_ld.mapping.model import Heading
from belmarc_ld.mapping.record_reader import RecordReader
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.text.normalising import id_key
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.heading_tags import HeadingTag
from belmarc_ld.mapping.unimarc.headings import heading_of, unread_positions
from belmarc_ld.records.model import Field
from belmarc_ld.translations import Message

PART_ID = left_out(Message("coverage", "It identifies only a part of the heading."))
FILL = " |#"  # what stands in a coded position that says nothing


def given_indicators(field: Field) -> str:
    """Gives a field's indicators as the manuals write them, or nothing if both are blank."""
    return field.indicators.replace(" ", "#") if field.indicators.strip(FILL) else ""


class UnimarcReader(RecordReader):
    """Holds an Authority while a UNIMARC record is read into it."""

    @property
    def is_idref(self) -> bool:
        """Tells whether the record is from the Sudoc, which has uses of its own for $9."""
        return "idref.fr" in self.record.control("003") or self.record.control("008")[:1] == "T"

    def stated_language(self, field: Field, index: int) -> str | None:
        """Gives the language in a field's $8: its second code, or else its first."""
        value = field.first("8")
        code = value[3:].strip(FILL) or value[:3].strip(FILL)
        if not code:
            return None
        tag = language_tag(code)
        if tag is None:
            self.report("unknown-code", index, "8", value=code)
        return tag

    def heading(
        self, field: Field, index: int, row: HeadingTag, language: str | None = None
    ) -> Heading | None:
        """Reads a field as a heading, which is in `language` or the record's unless $8 says."""
        language = self.authority.language if language is None else language
        script, stated = "", False
        for code, value in field.subfields:
            if code == "8" and not stated:
                if (own := self.stated_language(field, index)) is not None:
                    # Alone, the record's own code may only say what it is catalogued in.
                    stated = own != language or bool(value[3:].strip(FILL))
                    language = own
            elif code == "7":
                script = tables.SCRIPTS.get(value[4:6] or value[:2], "")
        heading = heading_of(field, row, language, script, stated=stated)
        if row.entity_type == "name-title":
            for position in unread_positions(field, row):
                is_id = field.subfields[position][0] in "1o"
                self.mark(index, PART_ID if is_id else reported(LOST_TEXT), position)
        if heading and heading.initials and field.tag[0] not in "27":
            agree = id_key(field.first("b")[:1].upper()) in id_key(field.first("g").upper())
            self.mark(index, REPEATS if agree else reported(LOST_TEXT), "b")
        if heading and heading.language.startswith("und-") and field.tag[0] in "247":
            self.notice("script-without-language", index, "", heading.label)
        return heading


Handler = Callable[[UnimarcReader, Field, int], None]

"""Holds an Authority while its record is being read, with what every field's handler needs."""

from dataclasses import dataclass

from belmarc_ld.mapping.coverage import LOST_TEXT, REPEATS, Ledger, left_out, reported
from belmarc_ld.mapping.model import Authority, Heading, Link, Relation
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.text.normalising import id_key
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.heading_tags import HeadingTag
from belmarc_ld.mapping.unimarc.headings import heading_of, unread_positions
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.translations import Message

PART_ID = left_out(Message("coverage", "It identifies only a part of the heading."))
FILL = " |#"  # what stands in a coded position that says nothing


def given_indicators(field: Field) -> str:
    """Gives a field's indicators as the manuals write them, or nothing if both are blank."""
    return field.indicators.replace(" ", "#") if field.indicators.strip(FILL) else ""


@dataclass(slots=True)
class RecordReader:
    """Gives handlers the Authority to fill, and the ways to say what they could not use."""

    record: Record
    authority: Authority
    findings: list[RawFinding]
    ledger: Ledger

    @property
    def entity_type(self) -> str:
        """Gives the type of the record's heading; empty for a bare deletion."""
        return self.authority.heading.entity_type if self.authority.heading else ""

    @property
    def is_idref(self) -> bool:
        """Tells whether the record is from the Sudoc, which has uses of its own for $9."""
        return "idref.fr" in self.record.control("003") or self.record.control("008")[:1] == "T"

    def report(self, code: str, field: Field, index: int, codes: str = "", **details: str) -> None:
        """Reports a field, whose subfields with these codes, or else all, were not published."""
        self.findings.append(RawFinding(code, details, field.tag, index))
        self.ledger.mark(index, reported(code), codes)

    def report_at(self, code: str, field: Field, index: int, position: int) -> None:
        """Reports the value of one subfield, which was not published."""
        details = {"value": field.subfields[position][1]}
        self.findings.append(RawFinding(code, details, field.tag, index))
        self.ledger.mark_at(index, position, reported(code))

    def undefined_code(self, field: Field, index: int, subfield: str, value: str) -> None:
        """Counts a code that has no row, where the rest of the field is published without it."""
        self.ledger.notice("undefined-code", field.tag, index, subfield, value)
        self.ledger.mark(index, reported("undefined-code"), subfield)

    def withhold(self, field: Field, index: int, what: str, codes: str = "") -> None:
        """Counts a field that is left out, since `what` gives it a meaning that we cannot state."""
        self.ledger.notice("changed-meaning", field.tag, index, "", what)
        self.ledger.mark(index, reported("changed-meaning"), codes)

    def stated_language(self, field: Field, index: int) -> str | None:
        """Gives the language in a field's $8: its second code, or else its first."""
        value = field.first("8")
        code = value[3:].strip(FILL) or value[:3].strip(FILL)
        if not code:
            return None
        tag = language_tag(code)
        if tag is None:
            self.report("unknown-code", field, index, "8", value=code)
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
                self.ledger.mark_at(index, position, PART_ID if is_id else reported(LOST_TEXT))
        if heading and heading.initials and field.tag[0] not in "27":
            agree = id_key(field.first("b")[:1].upper()) in id_key(field.first("g").upper())
            self.ledger.mark(index, REPEATS if agree else reported(LOST_TEXT), "b")
        if heading and heading.language.startswith("und-") and field.tag[0] in "247":
            self.ledger.notice("script-without-language", field.tag, index, "", heading.label)
        return heading

    def mention(self, relation: Relation, label: str, field: Field, index: int) -> None:
        """Links to a heading that a note names, whatever its type."""
        link = Link(relation, "", label, self.authority.language, "", field.tag, index)
        self.authority.links.append(link)

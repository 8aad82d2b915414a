"""Holds an Authority while its record is read, with all that the two dialects do alike."""

from dataclasses import dataclass

from belmarc_ld.mapping import coded
from belmarc_ld.mapping.coverage import (
    NO_ENTITY,
    REPEATS,
    SAYS_NOTHING,
    Fate,
    Ledger,
    left_out,
    reported,
)
from belmarc_ld.mapping.model import (
    Authority,
    Code,
    Heading,
    Link,
    PlainText,
    Relation,
    Source,
    Statement,
    TypedText,
)
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.translations import Message

FORMER_ID = left_out(Message("coverage", "A former id leads to the heading, but is in no triple."))
CANCELLED_ID = left_out(Message("coverage", "The id is cancelled or wrong."))

Where = int | str  # the position of one subfield, or the codes of several; "" is the whole field
Numbered = tuple[int, str, str]  # a subfield's position, code and value


def text_of(field: Field, codes: str, separator: str = " ") -> str:
    """Joins the subfields with these codes into one text."""
    return plain(separator.join([value for code, value in field.subfields if code in codes]))


def texts_of(field: Field, codes: str) -> list[str]:
    """Lists the texts of the subfields with these codes, but for empty ones."""
    return [text for code, value in field.subfields if code in codes and (text := plain(value))]


def numbered(field: Field, codes: str) -> list[Numbered]:
    """Lists the subfields with these codes, each after its position."""
    return [(at, code, value) for at, (code, value) in enumerate(field.subfields) if code in codes]


def running_text(field: Field, words: str, heading: str) -> str:
    """Joins a note's words and the headings that it lists. `heading[0]` opens each of those."""
    text, after_heading = "", False
    for code, value in field.subfields:
        if code in words + heading and (value := plain(value)):
            listed = after_heading and code == heading[0] and not text.endswith((",", ";"))
            text += ("; " if listed else " ") + value
            after_heading = code in heading
    return text.strip()


@dataclass(slots=True)
class RecordReader:
    """Gives handlers the Authority to fill, and the ways to say what they could not use.

    An `index` is that of a field in the record.
    """

    record: Record
    authority: Authority
    findings: list[RawFinding]
    ledger: Ledger

    @property
    def entity_type(self) -> str:
        """Gives the type of the record's heading; empty for a bare deletion."""
        return self.authority.heading.entity_type if self.authority.heading else ""

    @property
    def is_in_use(self) -> bool:
        """Tells whether the record is neither deleted nor a mere reference or explanation."""
        return self.authority.record_type == "authority" and not self.authority.deleted

    def mark(self, index: int, fate: Fate, at: Where = "") -> None:
        """Sets the fate of subfields."""
        if isinstance(at, int):
            self.ledger.mark_at(index, at, fate)
        else:
            self.ledger.mark(index, fate, at)

    def add_finding(self, rule: str, index: int, /, **details: str) -> None:
        """Reports a fault that keeps no subfield from publication."""
        self.findings.append(RawFinding(rule, details, self.record.fields[index].tag, index))

    def report(self, rule: str, index: int, at: Where = "", /, **details: str) -> None:
        """Reports the fault for which subfields were not published."""
        self.add_finding(rule, index, **details)
        self.mark(index, reported(rule), at)

    def report_value(self, rule: str, index: int, position: int) -> None:
        """Reports the value of one subfield, which was not published."""
        self.report(rule, index, position, value=self.record.fields[index].subfields[position][1])

    def notice(self, rule: str, index: int, subfield: str, value: str) -> None:
        """Counts a case of a finding that is too common to have a line for each."""
        self.ledger.notice(rule, self.record.fields[index].tag, index, subfield, value)

    def withhold(self, rule: str, index: int, subfield: str, value: str, at: Where = "") -> None:
        """Counts such a case, for which subfields were not published."""
        self.notice(rule, index, subfield, value)
        self.mark(index, reported(rule), at)

    def read_modified(self, field: Field, index: int) -> None:
        """Reads 005."""
        self.authority.modified = coded.iso_time(field.data)
        if not self.authority.modified:
            self.report("bad-date", index, value=field.data)

    def check_heading(self, heading: Heading, index: int) -> None:
        """Counts a heading of the record that is of no known type, or in no known language."""
        if heading.entity_type == "other":
            self.notice("unknown-heading-tag", index, "", heading.label)
        if not heading.language and not self.authority.deleted:
            self.notice("no-language", index, "", heading.label)

    def state(self, name: str, value: PlainText | TypedText | Code) -> None:
        """Says something of the entity, or of the heading itself if it names none."""
        (self.authority.entity or self.authority).statements.append(Statement(name, value))

    def add_names(self, family: str, given: str, language: str) -> None:
        """Adds a person's family name and given names, where they are known."""
        for name, text in (("schema:familyName", family), ("schema:givenName", given)):
            if text:
                self.state(name, PlainText(text, language))

    def add_life(self, index: int, subfield: str, written: str) -> None:
        """Adds the dates that a person's heading gives."""
        entity = self.authority.entity
        fault = coded.add_life(entity, plain(written)) if entity and written else ""
        if fault == "unread-dates":
            self.notice(fault, index, subfield, written)
        elif fault:
            self.add_finding(fault, index, value=written)

    def add_language(self, tag: str | None, index: int, position: int) -> None:
        """Adds a language of the entity, or of a work. None stands for a code that is not known."""
        if tag is None:
            self.report_value("unknown-code", index, position)
        elif not tag:
            self.mark(index, SAYS_NOTHING, position)
        elif self.authority.entity:
            self.authority.entity.languages.append(tag)
        else:
            self.state("dct:language", Code("language", tag))

    def add_geometry(self, shape: str, index: int) -> None:
        """Adds the outline of the entity, which is empty if the coordinates could not be read."""
        if not shape:
            self.report("bad-coordinates", index)
        elif self.authority.entity:
            self.authority.entity.geometries.append(shape)
        else:
            self.mark(index, NO_ENTITY)

    def add_web_sources(self, addresses: list[str], note: str = "") -> None:
        """Adds each address as a source. With none, a note is a source by itself."""
        for address in addresses or ([""] if note else []):
            self.authority.sources.append(Source(address, note, True, web_address(address)))

    def link(
        self, relation: Relation, index: int, target: str, heading: Heading | None, entity_type: str
    ) -> Link:
        """Makes the link of a tracing. `entity_type` is its tag's, for one that has no heading."""
        tag, label, language = self.record.fields[index].tag, "", ""
        if heading:
            label, language, entity_type = heading.label, heading.language, heading.entity_type
        return Link(relation, target, label, language, entity_type, tag, index)

    def mention(self, relation: Relation, index: int, label: str, target_id: str = "") -> Link:
        """Makes the link to a heading that a note names, whatever its type."""
        tag = self.record.fields[index].tag
        return Link(relation, target_id, label, self.authority.language, "", tag, index)

    def settle_variants(self, heading: Heading) -> None:
        """Gives one literal one role: preferred before shown before hidden."""
        authority = self.authority
        preferred = {(one.label, one.language) for one in (heading, *authority.other_headings)}
        variants = {}
        for variant in sorted(authority.variants, key=lambda variant: variant.hidden):
            literal = variant.heading.label, variant.heading.language
            if literal not in preferred and literal not in variants:
                variants[literal] = variant
            elif literal in preferred and variant.tag[0] == "4":
                self.report("variant-equals-heading", variant.field_index, heading=literal[0])
            elif variant.tag != "836":  # which in UNIMARC is also a note
                self.mark(variant.field_index, REPEATS)
        authority.variants = list(variants.values())

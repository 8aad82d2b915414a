"""Holds an Authority while its record is read, with all that the two dialects do alike."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass

from belmarc_ld.mapping import dates
from belmarc_ld.mapping.coded import ACTIVITY, End, iso_time
from belmarc_ld.mapping.coverage import (
    NO_ENTITY,
    REPEATS,
    SAYS_NOTHING,
    Fate,
    Ledger,
    Where,
    reported,
)
from belmarc_ld.mapping.model import (
    PLACE_RELATIONS,
    Authority,
    Code,
    Entity,
    Heading,
    Link,
    PlainText,
    Relation,
    Source,
    Statement,
    TypedText,
    Variant,
)
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import web_address
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record

_LONGEST_ID = 255
_YEAR = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9?])")

Numbered = tuple[int, str, str]  # a subfield's position, code and value


def record_id(record: Record, findings: list[RawFinding]) -> str:
    """Gives the 001; empty, with a finding, if no URI can be made of it."""
    identifier = plain(record.control("001"))
    if not identifier:
        findings.append(RawFinding("missing-id", {}, "001"))
    elif len(identifier) > _LONGEST_ID:
        findings.append(RawFinding("id-too-long", {"limit": str(_LONGEST_ID)}, "001"))
        return ""
    return identifier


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


def _qualifiers(field: Field, code: str) -> list[str]:
    """Lists the texts with a code, without the marks that MARC 21 stores around a qualifier."""
    found = []
    for text in texts_of(field, code):
        text = text.lstrip("(").rstrip(" :;,")
        found.append(re.sub(r"\)\.?$", "", text) if text.count(")") > text.count("(") else text)
    return [text for text in found if text]


@dataclass(slots=True)
class RecordReader:
    """Gives handlers the Authority to fill, and the ways to say what they could not use.

    It stands at one field at a time, which all marks, findings and links are then about.
    """

    record: Record
    authority: Authority
    findings: list[RawFinding]
    ledger: Ledger
    index: int = -1  # of that field in the record

    def fields(self, tags: Container[str]) -> Iterator[Field]:
        """Stands in turn at each field that has one of these tags."""
        for index, field in enumerate(self.record.fields):
            if field.tag in tags:
                self.index = index
                yield field

    @property
    def tag(self) -> str:
        """Gives the tag of the field at which it stands."""
        return self.record.fields[self.index].tag

    def value_at(self, position: int) -> str:
        """Gives the value of one subfield of that field."""
        return self.record.fields[self.index].subfields[position][1]

    @property
    def entity_type(self) -> str:
        """Gives the type of the record's heading; empty for a bare deletion."""
        return self.authority.heading.entity_type if self.authority.heading else ""

    @property
    def is_in_use(self) -> bool:
        """Tells whether the record is neither deleted nor a mere reference or explanation."""
        return self.authority.record_type == "authority" and not self.authority.deleted

    def mark(self, fate: Fate, at: Where = "") -> None:
        """Sets the fate of subfields."""
        self.ledger.mark(self.index, fate, at)

    def add_finding(self, rule: str, /, **details: str) -> None:
        """Reports a fault that keeps no subfield from publication."""
        self.findings.append(RawFinding(rule, details, self.tag, self.index))

    def report(self, rule: str, at: Where = "", /, **details: str) -> None:
        """Reports the fault for which subfields were not published."""
        self.add_finding(rule, **details)
        self.mark(reported(rule), at)

    def report_value(self, rule: str, position: int) -> None:
        """Reports the value of one subfield, which was not published."""
        self.report(rule, position, value=self.value_at(position))

    def notice(self, rule: str, subfield: str, value: str) -> None:
        """Counts a case of a finding that is too common to have a line for each."""
        self.ledger.notice(rule, self.tag, self.index, subfield, value)

    def withhold(self, rule: str, subfield: str, value: str, at: Where = "") -> None:
        """Counts such a case, for which subfields were not published."""
        self.notice(rule, subfield, value)
        self.mark(reported(rule), at)

    def read_modified(self, field: Field) -> None:
        """Reads 005."""
        self.authority.modified = iso_time(field.data)
        if not self.authority.modified:
            self.report("bad-date", value=field.data)

    def check_heading(self, heading: Heading) -> None:
        """Counts a heading of the record that is of no known type, or in no known language."""
        if heading.entity_type == "other":
            self.notice("unknown-heading-tag", "", heading.label)
        if not heading.language and not self.authority.deleted:
            self.notice("no-language", "", heading.label)

    def state(self, name: str, value: PlainText | TypedText | Code) -> None:
        """Says something of the entity, or of the heading itself if it names none."""
        (self.authority.entity or self.authority).statements.append(Statement(name, value))

    def add_names(self, family: str, given: str, language: str) -> None:
        """Adds a person's family name and given names, where they are known."""
        for name, text in (("schema:familyName", family), ("schema:givenName", given)):
            if text:
                self.state(name, PlainText(text, language))

    def add_meeting(self, field: Field, codes: str, language: str) -> None:
        """Adds a meeting's number, years and places, from those three subfields of its heading."""
        numbers, days, places = (_qualifiers(field, code) for code in codes)
        for number in numbers:
            self.state("rdaa:P50019", PlainText(number))
        years = sorted(set(_YEAR.findall(" ".join(days))))  # of "1995-96" only the first is read
        if years:
            self.state("schema:startDate", TypedText(years[0], "xsd:gYear"))
        if len(years) > 1:
            self.state("schema:endDate", TypedText(years[-1], "xsd:gYear"))
        for place in places:
            self.state("schema:location", PlainText(place, language))

    def add_life(self, person: Entity, subfield: str, written: str) -> None:
        """Adds the dates that a person's heading gives."""
        life = dates.read_life(plain(written)) if written else dates.Life()
        if life is None:
            self.notice("unread-dates", subfield, written)
        elif not dates.is_possible_life(life.active_from, life.active_until):
            self.add_finding("impossible-dates", value=written)
        else:
            for end, edtf in (("start", life.active_from), ("end", life.active_until)):
                if edtf:
                    self.state(ACTIVITY[end], TypedText(edtf, dates.EDTF))
            fault = self._dated(person, "start", life.born) or self._dated(person, "end", life.died)
            if fault:
                self.add_finding(fault, value=written)

    def add_date(self, end: End, edtf: str, at: Where, written: str) -> None:
        """Adds the date on which the entity began or ended. A finding quotes it as `written`."""
        if not self.authority.entity:
            self.mark(NO_ENTITY, at)
        elif fault := self._dated(self.authority.entity, end, edtf):
            self.report(fault, at, value=written)

    def _dated(self, entity: Entity, end: End, edtf: str) -> str:
        """Gives the entity a date, or returns the finding that forbids it.

        Of two dates that cannot both be right, neither stays.
        """
        if dates.is_future(edtf):
            return "impossible-dates"
        if not entity.add_date(end, edtf):
            return "dates-disagree"
        can_be = dates.is_possible_life if self.entity_type == "person" else dates.is_in_order
        if can_be(entity.dates.get("start", ""), entity.dates.get("end", "")):
            return ""
        entity.dates.clear()
        entity.years.clear()
        return "impossible-dates"

    def add_language(self, tag: str | None, position: int) -> None:
        """Adds a language of the entity, or of a work. None stands for a code that is not known."""
        if tag is None:
            self.report_value("unknown-code", position)
        elif not tag:
            self.mark(SAYS_NOTHING, position)
        elif self.authority.entity:
            self.authority.entity.languages.append(tag)
        else:
            self.state("dct:language", Code("language", tag))

    def add_geometry(self, shape: str) -> None:
        """Adds the outline of the entity, which is empty if the coordinates could not be read."""
        if not shape:
            self.report("bad-coordinates")
        elif self.authority.entity:
            self.authority.entity.geometries.append(shape)
        else:
            self.mark(NO_ENTITY)

    def add_web_sources(self, addresses: list[str], note: str = "") -> None:
        """Adds each address as a source. With none, a note is a source by itself."""
        for address in addresses or ([""] if note else []):
            self.authority.sources.append(Source(address, note, True, web_address(address)))

    def add_variant(
        self, heading: Heading, role: str = "", words: str = "", *, hidden: bool = False
    ) -> None:
        """Adds a form of the heading that is not the preferred one."""
        self.authority.variants.append(Variant(heading, role, hidden, self.tag, self.index, words))

    def link(
        self, relation: Relation, target: str, heading: Heading | None, entity_type: str
    ) -> Link:
        """Makes the link of a tracing. `entity_type` is its tag's, for one that has no heading."""
        label, language = "", ""
        if heading:
            label, language, entity_type = heading.label, heading.language, heading.entity_type
        return Link(relation, target, label, language, entity_type, self.tag, self.index)

    def mention(self, relation: Relation, label: str, target_id: str = "") -> Link:
        """Makes the link to a heading that a note names, whatever its type."""
        return Link(relation, target_id, label, self.authority.language, "", self.tag, self.index)

    def place_link(self, name: str, target_id: str, label: str, language: str) -> Link:
        """Makes the link to a place. Its text is published anyway, so it may well lead nowhere."""
        about = target_id, label, language, "place", self.tag, self.index
        return Link(PLACE_RELATIONS[name], *about, optional=True)

    def settle_variants(self, heading: Heading) -> None:
        """Gives one literal one role: preferred before shown before hidden."""
        authority = self.authority
        preferred = {(one.label, one.language) for one in (heading, *authority.other_headings)}
        variants = {}
        for variant in sorted(authority.variants, key=lambda variant: variant.hidden):
            self.index = variant.field_index
            literal = variant.heading.label, variant.heading.language
            if literal not in preferred and literal not in variants:
                variants[literal] = variant
            elif literal in preferred and variant.tag[0] == "4":
                self.report("variant-equals-heading", heading=literal[0])
            elif variant.tag != "836":  # which in UNIMARC is also a note
                self.mark(REPEATS)
        authority.variants = list(variants.values())

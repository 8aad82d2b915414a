"""Checks a catalogue record on the list of typical errors, which is a table in its own order.

`when` names the traits that a record must have, or with "!" must lack (see profile.TRAITS). A row
without "belmarc" states what UNIMARC and RUSMARC require as well. The messages are in
definitions/bibliographic.toml.
"""

from collections.abc import Iterator
from functools import lru_cache
from string import ascii_lowercase
from typing import NamedTuple

from belmarc_ld.mapping.coded import iso_date
from belmarc_ld.mapping.unimarc.tables import SCRIPTS
from belmarc_ld.records.codes import LOOKALIKES
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Record
from belmarc_ld.shapes.rules.bibliographic import checks, codes
from belmarc_ld.shapes.rules.bibliographic.checks import (
    collections,
    date_type,
    each_value,
    embedded,
    forbids,
    indicators,
    leader,
    matching,
    needs,
    needs_field,
    once,
    positions,
    system,
    unwanted,
    without,
)
from belmarc_ld.shapes.rules.bibliographic.profile import BibProfile


class BibFieldRule(NamedTuple):
    """Applies a check to each field with one of these tags."""

    code: str
    tags: str
    check: checks.FieldCheck
    when: str = ""


class BibRecordRule(NamedTuple):
    """Applies a check to the record as a whole."""

    code: str
    check: checks.RecordCheck
    when: str = ""


BY = "belmarc"
_DIGITAL = "belmarc electronic"
_LINKS = " ".join(map(str, range(400, 500)))
_NAMES = "700 701 702 710 711 712 720 721 722"
_ACCESS_POINTS = f"600 601 602 604 605 606 607 608 615 616 620 {_NAMES}"
_CITED_ID = each_value("3", without(r"^(?!BY-).*-ar[0-9]+$"), checks.id_meant)
_LATIN = without("[Ѐ-ӿ]")
_ISBN = each_value("a", _LATIN, lambda isbn: isbn.upper().translate(LOOKALIKES))
_LANGUAGES = each_value("abcdefghij", checks.is_language_or_cyrillic, checks.language_meant)
_COUNTRY = each_value("a", matching("[A-Z]{2}"), checks.country_meant)
_PAGES = each_value("a", without(r"^(?=.*\d)[\d\s,\[\]IVXLC+–—-]+$"), "{} с.".format)
_SERIES = each_value("a", lambda title: title == checks.series_title(title), checks.series_title)
# Pages, an issue or a day beside the year; a publisher beside the place.
_HOST_DATE = each_value("d", without(r"\b[СсCcPpSs]\. ?\d|№|\d{4}\W+\d{1,2} [^\W\d]{3}"))
_HOST_PLACE = each_value("a", without(":"))

ROWS: tuple[BibFieldRule | BibRecordRule, ...] = (
    BibRecordRule("bib-field-order", checks.field_order, BY),
    BibFieldRule("bib-unlisted-code", "101", _LANGUAGES),
    BibFieldRule("bib-unlisted-code", "102", each_value("a", checks.is_country_or_misspelt)),
    BibFieldRule("bib-unlisted-code", _NAMES, each_value("4", matching("[0-9]{3}")), BY),
    BibRecordRule("bib-leader-code", leader(codes.LEADER_CODES), BY),
    BibRecordRule("bib-leader-code", leader({18: " inx", 19: ascii_lowercase}), BY),
    BibRecordRule("bib-special-leader", collections(codes.SPECIAL_COLLECTIONS), BY),
    BibRecordRule("bib-graphic-leader", collections(codes.GRAPHIC_COLLECTIONS), BY),
    BibRecordRule("bib-graphic-field", needs_field("116"), "belmarc graphic"),
    BibFieldRule("bib-form-subfield", "106", needs("a")),
    BibFieldRule("bib-form-needless", "106", each_value("a", "r".__ne__), "belmarc text"),
    BibRecordRule("bib-electronic-form", checks.electronic_form, _DIGITAL),
    BibFieldRule("bib-electronic-designation", "200", checks.electronic_designation, _DIGITAL),
    BibRecordRule("bib-electronic-note", needs_field("304", "337"), _DIGITAL),
    BibFieldRule("bib-special-field", "109", unwanted, "belmarc special"),
    BibFieldRule("bib-id-form", "001", checks.id_form, BY),
    BibFieldRule("bib-isbn-cyrillic", "010", _ISBN),
    BibRecordRule("bib-general-missing", needs_field("100")),
    BibFieldRule("bib-general-length", "100", checks.general_length),
    BibFieldRule("bib-date-entered", "100", positions(0, 8, iso_date)),
    BibFieldRule("bib-date-type", "100", date_type("abcdefghijklu"), "!belmarc"),
    BibFieldRule("bib-date-type", "100", date_type("abcdefghij"), "belmarc serial"),
    BibFieldRule("bib-date-type", "100", date_type("defghij"), "belmarc !serial !part"),
    BibFieldRule("bib-date-type", "100", date_type("dj"), "belmarc part"),
    BibFieldRule("bib-publication-dates", "100", checks.publication_dates, BY),
    BibFieldRule("bib-cataloguing-language", "100", positions(22, 25, checks.is_language)),
    BibFieldRule("bib-title-script", "100", positions(34, 36, {*SCRIPTS, "zz"}.__contains__), BY),
    BibRecordRule(
        "bib-part-leader", leader({19: codes.PART_COLLECTIONS + " "}), "belmarc part text"
    ),
    BibRecordRule("bib-language-missing", needs_field("101"), "text"),
    BibFieldRule("bib-language-subfield", "101", needs("a"), "text"),
    BibFieldRule(
        "bib-language-cyrillic", "101", each_value("abcdefghij", _LATIN, checks.language_meant)
    ),
    BibRecordRule("bib-language-repeated", once("101"), BY),
    BibFieldRule("bib-language-indicators", "101", indicators("012", " "), BY),
    BibRecordRule("bib-country-missing", checks.country_given, BY),
    BibFieldRule("bib-country-subfield", "102", needs("a")),
    BibRecordRule("bib-country-repeated", once("102")),
    BibFieldRule("bib-country-code", "102", _COUNTRY),
    BibFieldRule("bib-film-field", "115", unwanted, "belmarc !may-be-film"),
    BibFieldRule("bib-music-field", "125", unwanted, "belmarc !may-be-music"),
    BibFieldRule("bib-music-indicators", "125", indicators(" ", " ")),
    BibFieldRule("bib-sound-field", "126", unwanted, "belmarc !may-be-sound"),
    BibRecordRule("bib-electronic-field", needs_field("135", "230"), _DIGITAL),
    BibRecordRule("bib-title-missing", needs_field("200")),
    BibRecordRule("bib-title-repeated", once("200"), BY),
    BibFieldRule("bib-title-subfield", "200", needs("a")),
    BibFieldRule("bib-title-responsibility", "200", forbids("g", "f", unless="f")),
    BibFieldRule("bib-title-indicators", "200", indicators("01", " ")),
    BibFieldRule("bib-title-designation", "200", needs("b"), "belmarc !electronic !text"),
    BibFieldRule("bib-title-designation", "200", needs("b"), "belmarc !electronic text microform"),
    BibFieldRule("bib-edition-subfield", "205", needs("a")),
    BibFieldRule("bib-place-abbreviated", "210", checks.place_in_full, BY),
    BibFieldRule("bib-place-abbreviated", _LINKS, embedded("210", checks.place_in_full), BY),
    BibFieldRule("bib-extent-unit", "215", _PAGES, "belmarc text"),
    BibRecordRule("bib-extent-repeated", once("215"), "belmarc !kit"),
    BibFieldRule("bib-series-indicators", "225", indicators("012", " "), BY),
    BibFieldRule("bib-series-subfield", "225", needs("a")),
    BibFieldRule("bib-series-punctuation", "225", _SERIES, BY),
    BibFieldRule("bib-note-indicators", "300", indicators(" ", " ")),
    BibFieldRule("bib-link-indicators", _LINKS, indicators(" ", "01"), BY),
    BibFieldRule("bib-host-imprint", "463", embedded("210", _HOST_DATE), BY),
    BibFieldRule("bib-host-imprint", "463", embedded("210", _HOST_PLACE), BY),
    BibFieldRule("bib-host-location", "463", needs("v"), "belmarc part"),
    BibRecordRule("bib-hierarchy-link", checks.hierarchy_link, BY),
    BibFieldRule("bib-volume-title", "200", checks.volume_title, "belmarc !part"),
    BibFieldRule("bib-cover-title-indicators", "512", indicators("01", " ")),
    BibFieldRule("bib-expanded-title-indicators", "532", indicators("01", "0123")),
    BibFieldRule("bib-person-subject-indicators", "600", indicators(" ", "01")),
    BibFieldRule("bib-person-subject-subfield", "600", needs("2", codes.NAMES, beside="3"), BY),
    BibFieldRule("bib-person-subject-system", "600", system(codes.NAMES), BY),
    BibFieldRule("bib-topic-subfield", "606", needs("2", codes.TOPICS), BY),
    BibFieldRule("bib-topic-subfield", "606", needs("3"), BY),
    BibFieldRule("bib-topic-system", "606", system(codes.TOPICS), BY),
    BibFieldRule("bib-topic-indicators", "606", indicators(" 012", " ")),
    BibFieldRule("bib-place-subject-subfield", "607", needs("2", codes.NAMES, beside="3"), BY),
    BibFieldRule("bib-place-subject-system", "607", system(codes.NAMES), BY),
    BibFieldRule("bib-place-subject-indicators", "607", indicators(" ", " ")),
    BibFieldRule("bib-genre-subfield", "608", needs("2", codes.GENRES), BY),
    BibFieldRule("bib-genre-subfield", "608", needs("3"), BY),
    BibFieldRule("bib-genre-system", "608", system(codes.GENRES), BY),
    BibFieldRule("bib-genre-language", "608", forbids("8"), BY),
    BibFieldRule("bib-keyword-indicators", "610", indicators("012", " "), BY),
    BibFieldRule("bib-keyword-script", "610", checks.mixed_script, BY),
    BibFieldRule("bib-cited-id", _ACCESS_POINTS, _CITED_ID, BY),
    BibFieldRule("bib-keyword-controlled", "610", forbids("23"), BY),
    BibFieldRule("bib-national-document", "615", checks.national_document, BY),
    BibFieldRule("bib-trademark-subfield", "616", needs("2", codes.TRADEMARKS), BY),
    BibFieldRule("bib-trademark-subfield", "616", needs("3"), BY),
    BibFieldRule("bib-udc-subfield", "675", needs("a"), BY),  # the format has no $2 here
    BibFieldRule("bib-class-subfield", "686", needs("a2"), BY),
    BibFieldRule("bib-class-edition", "686", forbids("9", "v"), BY),
    BibFieldRule("bib-database-subfield", "690", needs("a9"), BY),
    BibFieldRule("bib-database-isil", "690", checks.isil("9"), BY),
    BibFieldRule("bib-person-indicators", "700 701 702", indicators(" ", "01")),
    BibFieldRule("bib-body-indicators", "710 711 712", indicators("01", "012"), BY),
    BibRecordRule("bib-source-missing", needs_field("801"), BY),
    BibFieldRule("bib-source-indicators", "801", indicators(" ", "0123")),
    BibFieldRule("bib-source-country", "801", checks.source_country, BY),
    BibFieldRule("bib-source-agency", "801", needs("b"), BY),
    BibFieldRule("bib-source-date", "801", checks.source_date, BY),
    BibRecordRule("bib-source-repeated", once("801", "0"), BY),
    BibRecordRule("bib-source-borrower", checks.borrower_named, BY),
    BibFieldRule("bib-address-spaces", "856", each_value("u", without(" ")), BY),
    BibFieldRule("bib-holdings-subfield", "899", needs("a"), BY),
    BibFieldRule("bib-holdings-isil", "899", checks.isil("a"), BY),
    BibFieldRule("bib-staff-subfield", "999", needs("at"), BY),
    BibRecordRule("bib-map-field", needs_field("120", "123", "206"), "belmarc map"),
    BibFieldRule("bib-map-text-field", "105", unwanted, "belmarc map"),
    BibRecordRule("bib-electronic-leader", collections(codes.SOFTWARE_COLLECTIONS), BY),
    BibRecordRule(
        "bib-electronic-leader",
        collections(codes.TEXT_COLLECTIONS, both_ways=False),
        "belmarc electronic !special",
    ),
    BibRecordRule("bib-manuscript-leader", leader({6: "b"}), "belmarc handwritten text"),
    BibFieldRule("bib-manuscript-isbn", "010", unwanted, "belmarc manuscript"),
)


def check_bib_record(record: Record) -> Iterator[RawFinding]:
    """Yields the findings of the rows that apply to a record."""
    if record.leader[5] == "d":  # a deletion needs only its id
        return
    profile = BibProfile(record)
    in_record, by_tag = _rows_for(profile.traits())
    found = {
        # Two rows of one rule may see the same thing.
        (whole.code, one.tag, one.field_index, one.details.get("at")): one.details
        for whole in in_record
        for one in whole.check(profile)
    }
    for (code, tag, index, _), details in found.items():
        yield RawFinding(code, {"tag": tag, **details}, tag, index)
    for index, field in enumerate(record.fields):
        for row in by_tag.get(field.tag, ()):
            for details in row.check(field, profile):
                yield RawFinding(row.code, {"tag": field.tag, **details}, field.tag, index)


@lru_cache(maxsize=256)
def _rows_for(traits: frozenset[str]) -> tuple[list[BibRecordRule], dict[str, list[BibFieldRule]]]:
    """Picks the rows for a kind of record. A file has few kinds, hence the cache."""
    in_record: list[BibRecordRule] = []
    by_tag: dict[str, list[BibFieldRule]] = {}
    for row in ROWS:
        if all((name.lstrip("!") in traits) != name.startswith("!") for name in row.when.split()):
            if isinstance(row, BibRecordRule):
                in_record.append(row)
            else:
                for tag in row.tags.split():
                    by_tag.setdefault(tag, []).append(row)
    return in_record, by_tag

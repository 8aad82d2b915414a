"""What becomes of each subfield of a catalogue record: + published, - left out, ! reported."""

import pytest

from belmarc_ld.mapping.bibliographic import LIGHT, describe_bib_record
from belmarc_ld.mapping.coverage import REPEATS
from belmarc_ld.mapping.model import Relation
from tests.mapping.accounts import mapped
from tests.rules.bibliographic.samples import book, general

UNDATED = general("u########") + "; -210"
SUBJECT = {"relation": Relation.SUBJECT, "entity_type": "topic"}


def cited(label, target="", **more):
    return {**SUBJECT, "label": label, "language": "ru", **more} | (
        {"target_id": target} if target else {}
    )


@pytest.mark.parametrize(
    ("others", "field", "fates", "said"),
    [
        ("", "010 ##$a985-02-1234-5$anone", "+!", "undefined-code $a none"),
        ("", "101 0#$arus$aund$aq1", "+-!", "undefined-code $a q1"),
        ("", "214 #0$d2020", "-", ""),
        ("200 0#$aТ. 2", "461 #0$tЗбор$tІншы$vТ. 2", "+--", ""),
        ("200 0#$aТ. 2", "461 #0$12001#$aЗбор", "-+", ""),
        ("200 0#$aТ. 2", "462 #0$12001#$aЗбор", "--", ""),
        ("200 0#$aТ. 2", "461 #0$tЗбор; 461 #0$tІншы", "-", ""),
        ("", "461 #0$12001#$aЗбор", "--", ""),
        (UNDATED, "463 #0$12001#$v2019$v2019, № 3", "-+-", ""),
        ("", "606 ##$aМлыны$9x", "--", ""),
        ("", "606 ##$31$aМлыны$90", "++-", ""),
        ("", "606 ##$31$aМлыны$92", "++-", ""),
        ("", "606 ##$aМлыны$92", "++", ""),
        ("", "606 ##$3BY-T-ar1$aМлыны$xГісторыя", "++-", ""),
        ("", "606 ##$31$aМлыны$xГісторыя", "+++", ""),
        ("", "606 ##$31$aМлыны$xГісторыя$2DVNLB", "++--", ""),
        ("", "606 ##$31$aМлыны$qА$sБ", "++pp", "lost-heading-text 606 $qА$sБ"),
        ("", "700 #1$31$aКолас$bЯ.$gЯкуб", "++-+", ""),
        ("", "700 #1$31$aКолас$bЯ.", "+++", ""),
        ("", "702 #1$31$aКолас$4320", "---", ""),
    ],
)
def test_a_field(others, field, fates, said):
    found = mapped(book(others, field))
    assert (found.fates(field[:3]), found.said) == (fates, said)


def test_an_imprint_repeats_a_year_only_if_there_is_one():
    def fate(*changes):
        [account] = [one for one in mapped(book(*changes)).ledger.accounts if one.tag == "210"]
        return account.fates

    assert fate("210 ##$d2020") == (REPEATS,)
    assert fate(general("u########"), "210 ##$d[б. г.]") == (LIGHT,)


def test_a_deleted_record_keeps_only_its_id_and_title():
    found = mapped(book("LDR dam0#ib"))
    assert [found.fates(tag) for tag in ("001", "101", "200")] == ["+", "-", "+-"]


def test_all_of_a_record_with_no_id_is_in_its_finding():
    found = mapped(book("-001"))
    assert (found.model, found.said, found.fates("200")) == (None, "missing-id", "!!")


def test_repeated_fields_add_up():
    fields = "010 ##$a985-02-1234-5; 010 ##$a985-02-1235-3; 101 0#$arus; 101 0#$abel"
    bib = mapped(book(fields, "005 20240115102030.0")).model
    assert (bib.isbns, bib.languages) == (["9850212345", "9850212353"], ["ru", "be"])
    assert bib.modified == "2024-01-15T10:20:30"


@pytest.mark.parametrize(
    ("changes", "title"),
    [("200 0#$aТ. 2; 461 #0$tЗбор", "Збор. Т. 2"), ("200 1#$fКолас", ""), ("-200", "")],
)
def test_a_title(changes, title):
    bib = mapped(book(changes)).model
    assert (bib.title, bib.filing) == (title, title)


def test_the_default_language_serves_only_a_record_without_one():
    def language(*changes, **options):
        return mapped(book(*changes, "606 ##$31$aМлыны"), **options).model.links[0].language

    assert language(general(language="bel"), default_language="ru") == "be"
    assert language("-100", default_language="ru") == "ru"
    assert language("-100") == language(general(language="###"))


@pytest.mark.parametrize(
    ("fields", "links"),
    [
        ("461 #0$12001#$aЗбор$1001b2", [{"relation": Relation.PART_OF, "target_id": "b2"}]),
        ("606 ##$31", [{**SUBJECT, "target_id": "1"}]),
        ("606 ##$92", [{**SUBJECT, "local_id": "2"}]),
        ("606 ##$3 $32$aБ", [cited("Б", "2")]),
        (
            "604 ##$37$aКолас$tПаэмы$38$xБ",
            [cited("Колас. Паэмы", "7", entity_type="name-title"), cited("Б", "8")],
        ),
        ("606 ##$2DVNLB", []),
        ("606 ##$aА$9x$2local", [cited("А", vocabulary="local")]),
        ("606 ##$3BY-1$aА$xБ", [cited("А -- Б", "BY-1", cited_as="А")]),
        ("606 ##$3BY-1$xБ", [cited("Б", "BY-1")]),
        (
            "606 ##$31$aА$32$yБ$97",
            [cited("А", "1", local_id="7"), cited("Б", "2", entity_type="place")],
        ),
        ("606 ##$97$aА$31$xБ$32", [cited("А", "1", local_id="7"), cited("Б", "2")]),
        ("606 ##$31$aА$32", [cited("А", "1"), {**SUBJECT, "target_id": "2"}]),
        ("606 ##$31$xА$32$aБ", [cited("А", "1"), cited("Б", "2")]),
        (
            "604 ##$37$1700#1$38$aКолас$150010$aПаэмы",
            [cited("Колас. Паэмы", "7", entity_type="name-title")],
        ),
    ],
)
def test_links(fields, links):
    assert mapped(book(fields)).links() == links


def test_the_description_of_a_work():
    bib = mapped(book("001 a/1", "010 ##$a985-02-1234-5")).model
    description = describe_bib_record(bib, "http://example.org/", "https://example.org/?id={id}")
    assert description.mentioned() == ["code/language/ru"]
    assert tuple(description.pairs()) == (
        ("a", "dct:BibliographicResource"),
        ("dct:identifier", '"a/1"'),
        ("dct:title", '"Новая земля"'),
        ("dct:issued", '"2020"^^xsd:gYear'),
        ("dct:language", "<http://example.org/code/language/ru>"),
        ("dct:language", "<http://id.loc.gov/vocabulary/iso639-2/rus>"),
        ("schema:isbn", '"9850212345"'),
        ("foaf:isPrimaryTopicOf", "<https://example.org/?id=a%2F1>"),
    )

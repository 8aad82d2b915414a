"""What a cataloguer is told to do with a heading: the field to paste, or the headings to use."""

import pytest

from belmarc_ld.mapping.ready_fields import ready_fields
from belmarc_ld.mapping.see_references import NamedHeading, see_references
from tests.examples import record
from tests.marc21.examples import marc21, record_of

URI = "http://example.org/auth/1"


def pasted(text):
    fields = ready_fields(record_of(text), URI, "ours")
    assert all(field.text.startswith(field.tag) for field in fields)
    return [field.text for field in fields]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (["200 ##$7ca$aA$bB"], ["600 #1$31$aA$bB$2ours", "700 #1$31$aA$bB"]),
        (["106 ##$a1#", "200 ##$aA$gB"], ["700 #1$31$aA$gB"]),
        (["106 ##$a2", "200 ##$aA"], ["600 #0$31$aA$2ours"]),
        (["106 ##$a2", "200 #1$aA"], ["600 #1$31$aA$2ours"]),
        (["210 11$aA$xB"], ["601 11$31$aA$xB$2ours"]),
        (["106 ##$a1", "210 ##$aA"], ["710 02$31$aA"]),
        (["106 ##$a1", "260 ##$dA"], ["620 ##$31$dA"]),
        (["250 ##$aA{dollar}"], ["606 0#$31$aA{dollar}$2ours"]),
        (["240 ##$1200#1$aA$1230##$aB"], ["604 ##$31$1700#1$aA$150010$aB$2ours"]),
        (["240 ##$1215$aA$1235##$aB"], ["604 ##$31$1215##$aA$15012#$aB$2ours"]),
        (["106 ##$a10", "200 #0$aA"], ["700 #0$31$aA"]),
        (["217 ##$aA"], []),
        (["300 0#$aA"], []),
    ],
)
def test_the_fields_that_cite_a_unimarc_heading(fields, expected):
    assert pasted(record("1", *fields)) == expected


@pytest.mark.parametrize(
    ("field", "options", "expected"),
    [
        ("100 0#$aA", {}, ["600 00$aA$0(XX-1)1", "700 0#$aA$0(XX-1)1"]),
        ("130 #4$aThe A", {"fixed": {15: "b"}, "agency": ""}, [f"730 4#$aThe A$0{URI}"]),
        ("110 2#$aA", {"fixed": {14: "b", 11: "n"}}, ["610 24$aA$0(XX-1)1"]),
        ("110 2#$aA$xB", {"source": "$fours"}, ["610 20$aA$xB$0(XX-1)1"]),
        ("150 ##$aA", {"fixed": {11: "r"}}, ["650 #7$aA$2aat$0(XX-1)1"]),
        ("150 ##$aA", {"fixed": {11: "z"}, "source": "$fours"}, ["650 #7$aA$2ours$0(XX-1)1"]),
        ("150 ##$aA", {"fixed": {11: "z"}, "source": "$frswk"}, ["650 #7$aA$2gnd$0(XX-1)1"]),
        ("180 ##$xA", {}, []),
        ("680 ##$iA", {}, []),
    ],
)
def test_the_fields_that_cite_a_marc21_heading(field, options, expected):
    assert pasted(marc21("1", field, **options)) == expected


def test_a_reference_gives_its_words_and_each_heading_with_its_title():
    note = "664 ##$6x$aUse Both$bA,$aand$bB.$tWorks$bC$aas well"
    [found] = see_references(record_of(marc21("1", "100 0#$aA", note)))
    headings = [NamedHeading("A"), NamedHeading("B. Works"), NamedHeading("C", "as well")]
    assert found == ("Use Both", headings, "all", "Use Both A, and B. Works C as well")


@pytest.mark.parametrize("note", ["$aOne of$bA$bB", "$aSee$bA$a, or$bB$bC"])
def test_a_reference_to_one_of_several(note):
    [found] = see_references(record_of(marc21("1", "100 0#$aA", f"664 ##{note}")))
    assert found.choice == "one"


def test_a_title_belongs_to_the_heading_before_it():
    [found] = see_references(record_of(marc21("1", "100 0#$aA", "664 ##$aUse both$bA$bB$bC$tD")))
    assert ([one.label for one in found.headings], found.choice) == (["A", "B", "C D"], "all")

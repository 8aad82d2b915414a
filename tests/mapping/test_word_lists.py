"""Each word, code and limit by which dates, ids, coordinates and MARC 21 labels are read."""

from datetime import date

import pytest

from belmarc_ld.mapping.coded import geometry, iso_date, iso_time
from belmarc_ld.mapping.dates import is_possible_life, read_coded, read_span, readable
from belmarc_ld.mapping.marc21.headings import heading_of, stores_punctuation
from belmarc_ld.mapping.marc21.reader import compact_id, recognise
from belmarc_ld.mapping.outside_ids import SOURCES, canonical_uri, identify
from belmarc_ld.records.model import Field, Record

LC = "http://id.loc.gov/authorities/"


def field(tag, text, indicators="  "):
    return Field(tag, indicators, tuple((part[0], part[1:]) for part in text.split("$")[1:]))


@pytest.mark.parametrize(
    "months",
    [
        """студзеня лютага сакавіка красавіка мая чэрвеня ліпеня жніўня верасня кастрычніка
        лістапада снежня""",
        "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    ],
    ids=["be", "ru"],
)
def test_each_month(months):
    starts = [read_span(f"7 {month} 1882—")[0] for month in months.split()]
    assert starts == [f"1882-{number:02}-07" for number in range(1, 13)]


@pytest.mark.parametrize(
    ("start", "end", "is_possible"),
    [
        ("1800", "1925", True),
        ("1800", "1926", False),
        ("1800-01-01", "1926-01-01", False),
        ("1800~", "1926", True),  # a rough year proves nothing
        (str(date.today().year), "", True),
        (str(date.today().year + 1), "", False),
        (str(date.today().year - 50), str(date.today().year + 1), False),
        ("", "", True),
    ],
    ids=range(8),
)
def test_a_life_is_in_the_past_and_at_most_125_years_long(start, end, is_possible):
    assert is_possible_life(start, end) is is_possible


@pytest.mark.parametrize(
    ("text", "span"),
    [
        ("1900—1900", ("1900", "1900")),
        ("1901—1900", None),
        ("100—150", ("0100", "0150")),
        ("99—150", None),  # with no era, two digits may be a shortened year
        ("1 да н. э.—1 н. э.", ("0000", "0001")),
        ("2 да н. э.—1 н. э.", ("-0001", "0001")),
        ("29.02.1700—1750", ("1700", "1750")),  # EDTF has no such Julian day
        ("987/1002—1050", ("[0987,1002]", "1050")),
        ("(1900—1950", None),
        ("1900—каля", None),
    ],
)
def test_dates_at_the_edges_of_what_is_read(text, span):
    assert read_span(text) == span


@pytest.mark.parametrize(
    ("text", "edtf"),
    [("0000", None), ("0001", "0001"), ("1", None), ("19", "19XX"), ("19000007", "1900")],
)
def test_coded_dates_at_the_edges(text, edtf):
    assert read_coded(text) == edtf


@pytest.mark.parametrize(
    ("edtf", "text"),
    [("0000", "1 BC"), ("1490%", "about 1490 (?)"), ("1900/1950", "1900/1950"), ("[19", "[19")],
)
def test_rare_dates_for_a_reader(edtf, text):
    assert readable(edtf, "en") == text


def test_a_records_own_dates_have_all_their_digits():
    dates = ["20200131", "2020013", "202001311", "2020W011", "20200231"]
    assert [iso_date(one) for one in dates] == ["2020-01-31", "", "", "", ""]
    times = ["20200131", "202001311005", "20200131100507.3", "20200131250000", "2020"]
    assert [iso_time(one) for one in times] == [
        *("2020-01-31T00:00:00", "2020-01-31T10:05:00", "2020-01-31T10:05:07"),
        *("", ""),
    ]


def box(west, east, south, north):
    return f"(({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"


@pytest.mark.parametrize(
    ("corners", "shape"),
    [
        ("$de0273036$ee0273036$fn0534518$gn0534518", "POINT(27.51 53.755)"),
        ("$dw0273036$ew0273036$fs0534518$gs0534518", "POINT(-27.51 -53.755)"),
        ("$dw0000000$ew0000000$fs0000000$gs0000000", "POINT(0 0)"),
        ("$dn0273036$en0273036$fe0534518$ge0534518", ""),
        ("$q-180$r180$s90$t-90", "POLYGON" + box(-180, 180, -90, 90)),
        ("$q20$r30$s50$t50", "POLYGON" + box(20, 30, 50, 50)),
        ("$q20$r20$s50$t40", "POLYGON" + box(20, 20, 40, 50)),
        ("$q30$r20$s40$t50", "POLYGON" + box(20, 30, 40, 50)),
        ("$q0$r-5$s50$t40", "POLYGON" + box(-5, 0, 40, 50)),
        ("$q5$r0$s50$t40", "POLYGON" + box(0, 5, 40, 50)),
        (
            "$q170$r-170$s70$t60",
            f"MULTIPOLYGON({box(170, 180, 60, 70)}, {box(-180, -170, 60, 70)})",
        ),
        *((f"$q{west}$r{east}$s1$t1", "") for west, east in ((-180.5, 1), (1, 180.5))),
        *((f"$q1$r1$s{north}$t{south}", "") for north, south in ((90.5, 1), (1, -90.5))),
        ("$q1$r1$s1", ""),
    ],
)
def test_coordinates(corners, shape):
    assert geometry(field("123", corners)) == shape


@pytest.mark.parametrize(
    ("names", "number", "uri"),
    [
        ("wikidata wd wkp wikidataentity", "Q42", "http://www.wikidata.org/entity/Q42"),
        ("viaf viafid", "12345678", "http://viaf.org/viaf/12345678"),
        ("geonames", "625144", "https://sws.geonames.org/625144/"),
        ("gnd de-588", "118695940", "https://d-nb.info/gnd/118695940"),
        ("idref ppn abes fmesh rameau", "026361000", "http://www.idref.fr/026361000/id"),
        ("bnf frpbn rameau", "11862410", "http://data.bnf.fr/ark:/12148/cb11862410t"),
        ("lcnaf naf lcna lc dlc lccn", "n79021164", LC + "names/n79021164"),
        ("lcsh lc dlc lccn", "sh85138348", LC + "subjects/sh85138348"),
        ("lcgft lc dlc lccn", "gf2011026530", LC + "genreForms/gf2011026530"),
        ("lcmpt lc dlc lccn", "mp2013015550", LC + "performanceMediums/mp2013015550"),
        ("lcdgt lc dlc lccn", "dg2015060003", LC + "demographicTerms/dg2015060003"),
        ("lcshac cyac lc dlc lccn", "sj2021054178", LC + "childrensSubjects/sj2021054178"),
        ("mesh dnlm", "D000001", "http://id.nlm.nih.gov/mesh/D000001"),
        ("fast", "1204623", "http://id.worldcat.org/fast/1204623"),
        ("aat", "300006273", "http://vocab.getty.edu/aat/300006273"),
    ],
)
def test_each_name_of_each_registry(names, number, uri):
    assert {canonical_uri(number, name) for name in names.split()} == {uri}


def test_the_registries_that_name_things_and_not_records():
    of_things = {key for key, row in SOURCES.items() if row.names_thing}
    assert of_things == {"wikidata", "viaf", "isni", "orcid", "geonames", "ror"}
    assert not identify("http://lib.example/1").names_thing


@pytest.mark.parametrize(
    ("number", "registry"),
    [
        *(("0000 0001 4999 999", "isni"), ("0000 0001 5000 000", "orcid")),
        *(("0000 0003 5000 000", "orcid"), ("0000 0003 5000 001", "isni")),
        *(("0008 9999 9999 999", "isni"), ("0009 0000 0000 000", "orcid")),
        *(("0009 0010 0000 000", "orcid"), ("0009 0010 0000 001", "isni")),
    ],
)
def test_the_blocks_of_isni_that_are_orcids(number, registry):
    tried = [identify(number + check, "isni") for check in "0123456789X"]
    assert [one.source for one in tried if one.uri] == [registry]


@pytest.mark.parametrize("number", ["02636100", "02725313", "02722421"])
def test_the_check_character_of_a_sudoc_number(number):
    """The digits with the weights 9 to 2, and the check character, add up to a multiple of 11."""
    total = sum(int(digit) * weight for digit, weight in zip(number, range(9, 1, -1), strict=True))
    [check] = [sign for value, sign in enumerate("0123456789X") if (total + value) % 11 == 0]
    assert [sign for sign in "0123456789X" if canonical_uri(number + sign, "idref")] == [check]


def test_the_spellings_and_sources_of_an_lc_number():
    assert {compact_id(one) for one in ("n  79021164", "n 79-21164", "n  79021164 //r85")} == {
        "n79021164"
    }
    for source in ("", "dlc", "lccn", "lcsh", "lcshac", "lcgft", "lcnaf", "naf"):
        # MARC 21's $2 names a vocabulary, and the number itself shows which file it is in.
        assert recognise("mp2013015550", source).uri == LC + "performanceMediums/mp2013015550"
    assert recognise("n79021164", "local") is None


@pytest.mark.parametrize(
    ("tag", "text", "label", "elements"),
    [
        (
            "100",
            "$aA$bII$cC$jJ$dD$qQ",
            "A II, C, J, D (Q)",
            "FullName TermsOfAddressName TermsOfAddressName TermsOfAddressName DateName FullName",
        ),
        ("100", "$aA$gG", "A (G)", "FullName Name"),
        ("110", "$aA$gG$bB$nN$dD$cC", "A (G). B (N : D : C)", "Name Name Name Name DateName Name"),
        ("111", "$aA$qQ$bB$eE$gG$dD", "A. Q. B. E (G : D)", "Name Name Name Name Name DateName"),
        (
            "130",
            "$aA$tT$nN$pP$lL$fF$hH$kK$sS$mM$rR$oO$dD$gG",
            "A. T, N. P. L. F. H. K. S, M, R; O (D : G)",
            "MainTitle MainTitle PartNumber PartName Language" + " Title" * 9,
        ),
        ("147", "$aA$cC$dD$gG", "A (C : D : G)", "Topic " * 4),
        ("148", "$aA", "A", "Temporal"),
        ("150", "$aA$bB$gG", "A. B (G)", "Topic " * 3),
        ("151", "$aA$gG", "A (G)", "Geographic " * 2),
        ("155", "$aA", "A", "GenreForm"),
        ("162", "$aA", "A", "Topic"),
    ],
)
def test_each_subfield_of_a_marc_21_heading_that_stores_no_punctuation(tag, text, label, elements):
    heading = heading_of(field(tag, text), "en")
    assert heading.label == label
    assert [name.removesuffix("Element") for name, _ in heading.elements] == elements.split()


@pytest.mark.parametrize(
    ("code", "marks"), [("p", ".?!,;:-"), ("n", ",;:-"), ("o", ",;:")], ids=list(".,;")
)
def test_a_stored_mark_takes_the_place_of_ours(code, marks):
    for mark in marks:
        assert heading_of(field("130", f"$aA{mark}${code}B"), "en").label == f"A{mark} B"


def test_any_subfield_of_a_title_opens_the_title_after_a_marc_21_name():
    for code in "tkfl":
        heading = heading_of(field("100", f"$aPoe${code}B"), "en")
        assert [part.mads_class for part in heading.components] == ["PersonalName", "Title"]


@pytest.mark.parametrize(
    ("tag", "expected"), [("100", True), ("400", True), ("500", True), ("670", False)]
)
def test_one_mark_between_two_subfields_of_a_heading_shows_stored_punctuation(tag, expected):
    fields = (field(tag, "$aPoe, Edgar,$d1809-1849"),)
    assert stores_punctuation(Record(" " * 24, fields)) is expected
    for form in "cn":  # leader/18 says that it is omitted
        assert not stores_punctuation(Record(f"{form:>19}     ", fields))

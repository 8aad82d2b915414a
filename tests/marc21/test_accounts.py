"""What becomes of each subfield of MARC 21: + published, - left out, p private, ! reported."""

import pytest

from belmarc_ld.mapping.reading import marc21_kind
from belmarc_ld.records.raw import ParsedRecord
from tests.examples import public_record
from tests.mapping.accounts import mapped, quoted, reading_of
from tests.marc21.examples import marc21

PERSON, TOPIC, PLACE = "100 1#$aSmith, John", "150 ##$aMills", "151 ##$aMinsk"
DATED = "100 1#$aSmith, John,$d1900-1950"
CORNERS = "$dE0273400$eE0273400$fN0535400$gN0535400"
LCSH = "http://id.loc.gov/authorities/subjects/sh85085367"
VIAF, BAD_VIAF = "http://viaf.org/viaf/1", "http://viaf.org/viaf/x"


@pytest.mark.parametrize(
    ("heading", "field", "fates", "said"),
    [
        (PERSON, "005 2020", "!", "bad-date 2020"),
        (PERSON, "010 ##$an  79021164$zn  78000001", "+-", ""),
        (PERSON, "016 7#$a1$2XX-1$z2", "---", ""),
        (PERSON, f"024 7#$a{VIAF}$2uri", "+-", ""),
        (PERSON, "024 7#$a12$2viaf", "++", ""),
        (PERSON, f"024 7#$2viaf$0{VIAF}$1{BAD_VIAF}", "-+!", f"bad-outside-id {BAD_VIAF}"),
        (PERSON, f"024 7#$a{BAD_VIAF}", "!", f"bad-outside-id {BAD_VIAF}"),
        (PLACE, "034 ##$dE0273400$eE0273400", "!!", "bad-coordinates"),
        (PLACE, f"034 ##{CORNERS}$2geonames", "++++-", ""),
        (TOPIC, f"034 ##{CORNERS}", "----", ""),
        (PERSON, "035 ##$a(YY)7$z(XX-1)2$z(YY)8$z1", "+---", ""),
        (PERSON, "035 ##$a(viaf)x", "!", "bad-outside-id (viaf)x"),
        (PERSON, "043 ##$ae-bw---$asw$cXA$cBY$a?$c1", "+--+!!", "unknown-code ?; unknown-code 1"),
        (PERSON, "046 ##$2edtf$fsoon$g1950", "-!+", "bad-date soon"),
        (PERSON, "046 ##$f????$g1950", "-+", ""),
        (TOPIC, "046 ##$f1900$s1920", "-+", ""),
        (DATED, "046 ##$g1950$f1901", "+!", "dates-disagree 1901"),
        (PERSON, "046 ##$f1901-02-03$f1901-03-02", "+!", "dates-disagree 1901-03-02"),
        ("", "100 1#$aSmith,$d1700-1950", "++", "impossible-dates 1700-1950"),
        ("", "100 1#$aSmith,$eauthor.$4aut$0x$1y$2z$6a$9b", "+------p", ""),
        ("", "111 2#$aCongress.$eCouncil,$jauthor", "++-", ""),
        ("", "150 ##$aMills$tTitle$qMore", "+pp", "lost-heading-text 150 $tTitle$qMore"),
        (PERSON, "150 ##$qLost$0x", "p-", "lost-heading-text 150 $qLost"),
        (PERSON, "100 1#$aSmith, J.", "+", "repeated-field 1XX Smith, John"),
        (PERSON, "370 ##$aMinsk$s1900$t1910", "+--", ""),
        (PERSON, "377 ##$abe", "!", "unknown-code be"),
        (PERSON, "377 #7$abe", "+", ""),
        (PLACE, "034 ##$d27,5E$e27,5E$f53.5$g53.5", "!!!!", "bad-coordinates"),
        (PERSON, "150 ##$a<<>>", "!", "lost-heading-text 150 $a<<>>"),
        ("", "150 ##$aMills$9L:qz", "++", "unknown-code qz"),
        (TOPIC, f"682 ##$0{BAD_VIAF}", "+", ""),
        (TOPIC, f"550 ##$0{LCSH}$0{LCSH}$1{VIAF}$0(YY)2", "+---", ""),
        (PERSON, "375 ##$amale$t1990", "!-", "withheld-field $t 1990"),
        (PERSON, "375 ##$2iso5218$a0$a1", "--+", ""),
        (PERSON, "377 ##$aeng$aq1$aund$lEnglish$2x", "+!-+-", "unknown-code q1"),
        (TOPIC, "450 ##$aMills$wa", "!!", "variant-equals-heading Mills"),
        (TOPIC + "\n450 ##$aMill", "450 ##$aMill$wa", "--", ""),
        (TOPIC, "450 ##$wa$iSee", "!!", "empty-tracing"),
        (TOPIC, "450 ##$wq$aMill", "!+", "unknown-code q"),
        (TOPIC, "450 ##$wnnnnn$aMill", "!+", "unknown-code nnnnn"),
        (TOPIC, "450 ##$wn$aMill$0x$1y$2z", "-+---", ""),
        (TOPIC, "450 ##$wa$wb$aMill", "+!+", "lost-heading-text 450 $wb"),
        (TOPIC, "450 ##$aMill$4abku$4http://example.org/abku$iWords$eterm", "++-++", ""),
        (TOPIC, "450 ##$aMühle$9L:ger$9own", "++p", ""),
        (TOPIC, "450 ##$aMühle$9L:qz", "++", "unknown-code qz"),
        (TOPIC, "550 ##$wg$iSee", "!!", "empty-tracing"),
        (TOPIC, "550 ##$wq$aDams$2lcsh$eterm", "!+-+", "unknown-code q"),
        (TOPIC, "550 ##$aDams$4obal$4http://example.org/obal", "++-", ""),
        (TOPIC, "550 ##$aDams$qLost", "+p", "lost-heading-text 550 $qLost"),
        (TOPIC, "550 ##$aDams$9L:qz", "++", "unknown-code qz"),
        (TOPIC, f"550 ##$0{LCSH}$1{VIAF}$0{LCSH}$0(YY)2", "+---", ""),
        (TOPIC, "550 ##$0(YY)2$0(ZZ)3", "+-", ""),
        (TOPIC, "550 ##$0(YY)2$0(XX-1)3$04", "-+-", ""),
        (TOPIC, "550 ##$0(XX-1)3$0(YY)2", "+-", ""),
        (TOPIC, "550 ##$1none$03", "!+", "bad-outside-id none"),
        (TOPIC, f"550 ##$0{BAD_VIAF}$aDams", "!+", f"bad-outside-id {BAD_VIAF}"),
        (DATED, "548 ##$a1901-1950$4datl$wr$iLeben", "!---", "dates-disagree 1901"),
        (DATED, "548 ##$a1900-1951$4datl", "!-", "dates-disagree 1951"),
        (PERSON, "548 ##$a1920-1930$4datw$iWirken", "+-+", ""),
        (TOPIC, "667 ##$aAsk first", "p", ""),
        (TOPIC, "682 ##$iSplit$0x", "++", ""),
        (TOPIC, "750 #7$2ram$4EQ", "!!", "empty-tracing"),
        (TOPIC, "750 #7$aMoulins$2ram$qLost$wa$eterm", "++p--", "lost-heading-text 750 $qLost"),
        (TOPIC, "750 #7$aMoulins$2ram$9L:qz", "+++", "unknown-code qz"),
        (TOPIC, f"750 #0$aMills$xHistory$0{LCSH}$2lcsh", "--+-", ""),
        (TOPIC, f"750 #7$0{LCSH}$4odd$2x", "+!+", "unknown-code odd"),
        (TOPIC, f"750 #7$0{LCSH}$iBroader term$wa", "++-", ""),
        (TOPIC, f"750 #7$0{LCSH}$iWords$4BM$4http://example.org/BM", "+-+-", ""),
        (TOPIC, "750 #7$aMoulins$2ram$07", "++-", ""),
        (TOPIC, "750 #7$aMoulins$2ram$0(YY)7", "+++", ""),
        (TOPIC, "750 #4$aMoulins$07$9L:fre", "+++", ""),
        (TOPIC, f"750 #7$aMoulins$2x$0{BAD_VIAF}", "++!", f"bad-outside-id {BAD_VIAF}"),
        (TOPIC, "780 #0$xMills$9a", "-p", ""),
        (TOPIC, "123 ##$aUnknown$bmore", "pp", "undefined-field"),
        (
            TOPIC,
            "040 ##$bfre$bger$qodd",
            "+!p",
            "surplus-subfield $b ger; undefined-subfield $q odd",
        ),
        (TOPIC, "959 ##$aOurs", "p", ""),
        (TOPIC, "880 ##$6450-01$wq$aМлыны", "-!+", "unknown-code q"),
        (TOPIC, "880 ##$6550-01$aПлаціны$9L:bel", "---", ""),
        (TOPIC, "880 ##$6680-01$iМлыны$qodd", "-+p", "undefined-subfield $q odd"),
        (TOPIC, "880 ##$6010-00$azz2001012345", "-+", ""),
    ],
)
def test_a_field(heading, field, fates, said):
    found = mapped(marc21("1", *filter(None, (heading, field))))
    assert (found.fates(), found.said) == (fates, said)


@pytest.mark.parametrize("options", [{"status": "d"}, {"fixed": {9: "b"}}])
def test_only_a_heading_in_use_has_tracings_but_any_record_has_notes(options):
    found = mapped(marc21("1", TOPIC, "450 ##$aMill", "680 ##$iA note", **options))
    assert (found.fates("450"), found.fates("680"), found.model.variants) == ("-", "+", [])
    assert [note.text for note in found.model.notes] == ["A note"]


@pytest.mark.parametrize(
    ("fixed", "said"),
    [
        ({2: "1", 3: "3"}, "bad-date 201331"),
        (dict.fromkeys(range(6), "0"), ""),
        (dict.fromkeys(range(6), "|"), ""),
        ({9: "q"}, "unknown-code q"),
    ],
)
def test_the_fixed_data(fixed, said):
    found = mapped(marc21("1", TOPIC, fixed=fixed))
    assert (found.said, found.model.record_type, found.model.codes) == (
        said,
        "authority",
        ["subject-use/allowed"],
    )


def test_a_language_of_cataloguing_that_is_no_code():
    found = mapped(marc21("1", TOPIC, source="$aXX-1$bq1", fixed={11: "z"}))
    assert (found.fates("040"), found.said) == ("+!", "unknown-code q1; no-language Mills")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (marc21("1", "680 ##$iA note"), "missing-heading"),
        (marc21("1", "880 ##$6680-00$iA note"), "missing-heading"),
        (marc21("1", TOPIC).replace("001 1\n", ""), "missing-id"),
    ],
)
def test_all_of_a_record_that_is_not_published_is_in_its_finding(text, said):
    found = mapped(text)
    assert (found.model, found.said) == (None, said)
    assert {fate.reason for one in found.ledger.accounts for fate in one.fates} == {said}


def test_the_public_record_keeps_only_the_9_that_is_understood():
    fields = TOPIC, "450 ##$aMühle$9L:ger$9own", "667 ##$aAsk$9own", "680 ##$9own"
    record = reading_of(marc21("1", *fields)).record
    public = public_record(record)
    assert [field.tag for field in public.fields] == ["001", "003", "008", "040", "150", "450"]
    assert public.field("450").subfields == (("a", "Mühle"), ("9", "L:ger"))
    assert public_record(record, editorial_notes=True).field("667").subfields == (("a", "Ask"),)


@pytest.mark.parametrize(
    ("leader", "said"),
    [
        ("LDR 0000cz##a2200000n##4500\n", "leader-shifted 0000cz##a2200000n##4500 {}"),
        ("LDR what-is-this\n", "leader-unreadable what-is-this"),
        ("", "leader-missing"),
    ],
)
def test_a_damaged_leader_is_quoted(leader, said):
    reading = reading_of(leader + marc21("1", TOPIC).partition("\n")[2])
    assert quoted(reading.findings) == said.format("00000cz##a2200000n##4500")
    assert reading.findings[0].field == "LDR"


@pytest.mark.parametrize(
    ("line", "subfields", "data", "said"),
    [
        ("450 ##$wnn#a$aA#", (("w", "nn a"), ("a", "A#")), "", ""),
        ("550 ##$0(DLC)sh#85085367", (("0", "(DLC)sh 85085367"),), "", ""),
        ("450 ##$wA$aA", (("w", "a"), ("a", "A")), "", "upper-case-code A a"),
        ("450 ##$aA$x", (("a", "A"),), "", "empty-subfield x"),
        ("450 О1$aA", (("a", "A"),), "", "bad-indicators О1 01"),
        ("005 ##20200131", (), "20200131", "stray-space 20200131"),
        ("680 Note", (("a", "Note"),), "", "lost-subfield-code a Note"),
    ],
)
def test_a_repair(line, subfields, data, said):
    reading = reading_of(marc21("a#1", TOPIC, line))
    assert (reading.record.fields[-1][2:], quoted(reading.findings)) == ((subfields, data), said)
    assert reading.record.control("001") == "a#1"


@pytest.mark.parametrize(
    ("leader", "fields", "kind"),
    [
        ("z", {"150": "Mills", "040": "XX", "200": "Name"}, ""),
        ("z", {"150": "Mills", "040": "XX", "100": "20200131"}, ""),
        ("z", {"150": "a", "008": "x" * 30}, "authority"),
        ("z", {"150": "a", "008": "x" * 29}, ""),
        (" ", {"245": "Title"}, ""),
        ("u", {"852": "Shelf"}, "holdings-record"),
        ("z", {"852": "Shelf"}, ""),
        ("z", {"040": "XX"}, "authority"),
        ("z", {"040": "XX", "260": "Minsk"}, ""),
    ],
)
def test_the_signs_of_marc21(leader, fields, kind):
    bodies = [text if tag == "008" else f"  \x1fa{text}" for tag, text in fields.items()]
    assert marc21_kind(ParsedRecord(f"00000n{leader}   2200000   450 ", [*fields], bodies)) == kind

"""Formats and habits of other libraries: read rightly, or refused by name."""

import pytest

import belmarc_ld
from belmarc_ld.errors import InputError
from belmarc_ld.records.model import Field, Record
from belmarc_ld.shapes.rules.authority.letters import mixed_words
from tests.examples import built, graph_of
from tests.records.synthetic import RUSSIAN, TEXT_FORMS, aleph, field, iso2709, oai, record

ID = Field("001", data="1")
FORMS = {**TEXT_FORMS, "iso2709": lambda records: b"".join(map(iso2709, records))}
FORMS["aleph"] = lambda records: aleph(records[0], 1)
LOOKALIKES = [
    ("INTERMARC", "00000c0 ap22000272  45  ", ID, field("100", "  ", "aMoulin", "mLéa")),
    ("INTERMARC", "00000c1 as22000272  45  ", ID, field("166", "  ", "aMoulins")),
    ("INTERMARC", " " * 24, ID, field("170", "  ", "w.0..b.....", "aMoulins")),
    ("INTERMARC", " " * 24, Field("001", data="FRBNF990000017"), field("145", "  ", "aMoulins")),
    ("MAB2", "00000nM2.01200024      p", ID, field("800", "  ", "aMüller, Lea")),
    (
        "danMARC2",
        "00000n    2200000   4500",
        *(field("001", "00", "a1", "b870979"), field("004", "00", "rn", "ae")),
        field("100", "00", "aMøller", "hLea"),
    ),
    (
        "COMARC",
        RUSSIAN[0].leader,
        field("001", "  ", "an", "bx", "ca"),
        field("200", " 1", "aMlin"),
    ),
]


@pytest.mark.parametrize("form", ["iso2709", "marcxml", "sru", "json-lines", "mrk", "notation"])
@pytest.mark.parametrize("case", LOOKALIKES, ids=lambda case: case[0])
def test_a_format_that_looks_like_marc_is_refused_by_name(load, case, form):
    name, leader, *fields = case
    with pytest.raises(InputError, match=f"export.dat: it holds {name} records"):
        load(FORMS[form]([Record(leader, tuple(fields))]))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("MAB2", "00050nM2.01200024      p001 1\x1e800 Müller, Lea\x1e\x1d"),
        ("MAB2", "### 00050nM2.01200024      p\n001 1\n800 Müller, Lea\n"),
        ("MAB2", '<datei><datensatz typ="p"><feld nr="001" ind=" ">1</feld></datensatz></datei>'),
        ("PICA", "002@ $0Tp1\n003@ $01\n028A $dLea$aMüller\n"),
        ("PICA", "002@ \x1f0Tp1\x1e003@ \x1f01\x1e028A \x1fdLea\x1faMüller\x1e\n"),
        (
            "PICA",
            '<record><datafield tag="003@"><subfield code="0">1</subfield></datafield></record>',
        ),
        ("PICA", "005 Tp1\n100 Müller, Lea$cvon\n548 1900$b1980$4datl\n550 ##$aMühle\n"),
        ("danMARC2", "001 00 *a 1 *b 870979\n100 00 *a Møller *h Lea\n"),
    ],
)
def test_their_own_containers_are_refused_by_name(load, name, content):
    with pytest.raises(InputError, match=f"it holds {name} records"):
        load(content)


def test_one_such_record_among_others_is_left_out(load):
    _, leader, *fields = LOOKALIKES[0]
    outcome = load(FORMS["iso2709"]([RUSSIAN[0], Record(leader, tuple(fields))]))
    assert outcome.records == [RUSSIAN[0], None]
    assert [(one.code, one.details["format"]) for one in outcome.findings] == [
        ("other-format", "INTERMARC")
    ]


def test_the_same_library_s_unimarc_is_read(load):
    one = record("FRBNF990000017", field("200", " 1", "aMoulin"), leader="00000c   a2200000   45  ")
    assert load(iso2709(one)).records == [one]


MILLS = '<varfield id="150" i1=" " i2="0"><subfield label="a">mlýny</subfield></varfield>'
OF_ALEPH = (
    '<oai_marc><fixfield id="LDR">-----dz--a22-----n--4500</fixfield>'
    f'<fixfield id="001">1</fixfield>{MILLS}</oai_marc>'
)
OF_OAI = (
    '<oai_marc status="d" type="z" encLvl="n" xmlns="http://www.openarchives.org/OAI/1.1/oai_marc">'
    f'<fixfield id="001">"1"</fixfield>{MILLS}</oai_marc>'
)


@pytest.mark.parametrize("content", [OF_ALEPH, OF_OAI], ids=["aleph", "oai"])
@pytest.mark.parametrize(
    "wrap",
    [
        lambda one: one * 2,
        lambda one: "<present>{0}{0}</present>".format(
            f"<record><record_header/><metadata>{one}</metadata></record>"
        ),
        lambda one: oai(
            *[f"<header><identifier>1</identifier></header><metadata>{one}</metadata>"] * 2
        ),
    ],
)
def test_oai_marc(load, content, wrap):
    outcome = load(wrap(content))
    meant = Record("00000dz  a2200000n  4500", (ID, field("150", " 0", "amlýny")), "marc21")
    assert (outcome.records, outcome.codes) == ([meant, meant], [])


def overflowing(size, count):
    """`iso2709` lets each number take the digits that it needs, as pymarc does."""
    return record(
        "1", field("250", "  ", "aMills"), *[field("810", "  ", "a" + "w" * size)] * count
    )


@pytest.mark.parametrize(
    ("size", "count"), [(9000, 13), (9000, 14), (9000, 24), (9000, 40), (12_000, 1), (12_000, 12)]
)
def test_numbers_that_overflow_the_directory(load, size, count):
    records = [overflowing(size, count), overflowing(size, count), RUSSIAN[0]]
    assert load(b"".join(map(iso2709, records))).records == records


def test_an_overflowing_directory_that_does_not_fit_is_not_misread(load):
    data = iso2709(overflowing(9000, 13)).replace(b"Mills", b"Windmills")
    assert load(data[1:] + iso2709(RUSSIAN[0])).codes == ["record-damaged"]


def test_a_leader_may_ask_for_more_digits(load):
    data = b"00066nx  j2200053   560 " + b"00100002000000" + b"25000010000002"
    outcome = load(data + b"\x1e1\x1e  \x1faMills\x1e\x1d")
    assert (outcome.records[0].fields, outcome.codes) == ((ID, field("250", "  ", "aMills")), [])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("leader", "tag"), [("00000nx  j2200000   450 ", "250"), ("00000nz  a2200000n  4500", "150")]
)
def test_a_local_subfield_keeps_its_code(load, form, leader, tag):
    heading = field(tag, "  ", "*2", "aMills", "#0", "@x")
    outcome = load(FORMS[form]([Record(leader, (ID, heading))]))
    assert (outcome.records[0].field(tag), outcome.codes) == (heading, [])


@pytest.mark.parametrize(
    "text",
    [
        "LDR 00000nx##a2200000###450#\n001 1\n200 #1$*SECRET$aMill$#SECRET\n"
        + "".join(
            f"{tag} ##$#SECRET$aLea$*SECRET\n" for tag in (300, 400, 410, 440, 500, 700, 810)
        ),
        "LDR 00000nz##a2200000n##4500\n001 1\n100 1#$*SECRET$aMill$#SECRET\n"
        + "".join(
            f"{tag} ##$#SECRET$aLea$*SECRET\n" for tag in (370, 400, 430, 510, 670, 680, 700)
        ),
    ],
)
def test_a_local_subfield_is_read_as_no_other(text):
    triples = graph_of(text).serialize(format="nt")
    assert ('"Mill"' in triples, "SECRET" in triples) == (True, False)


@pytest.mark.parametrize("typed", ["?Mills", " Mills", '"Mills"'])
def test_a_sign_that_is_no_code(load, typed):
    assert "bad-subfield-code" in load(iso2709(record("1", field("450", "  ", typed)))).codes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Lindstr\u03bfm", ["[Lindstr]\u03bf[m]"]),
        ("\u0391nna", ["\u0391[nna]"]),
        ("Aθήνα", ["[A]θήνα"]),
        ("К\u03bfлас", ["К[\u03bf]лас"]),
        ("Αθήνα (Athens), α-helix, TNFα, NF-κB, 5 μm, γ-лучи", []),
    ],
)
def test_a_greek_letter_in_a_word_of_another_script(text, words):
    assert [one.details["words"] for one in mixed_words(text, "200", 0)] == words


def test_a_heading_with_a_greek_letter_is_found(tmp_path):
    built(tmp_path, "LDR 00000nx##a2200000###450#\n001 g1\n200 #1$aBerg\u03bfv\u03b1$bLea\n")
    client = belmarc_ld.create_app(tmp_path).test_client()
    assert "/g1" in client.get("/search?q=Bergova").text

"""What OAI-PMH and SRU say around the records, and input that is known to be incomplete."""

from xml.sax.saxutils import escape

import pytest

from belmarc_ld.errors import InputError
from belmarc_ld.mapping.reading import split_input
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import INCOMPLETE
from belmarc_ld.records.responses import Envelope
from tests.needs import shared
from tests.records import synthetic
from tests.records.synthetic import RUSSIAN, TEXT_FORMS, field, iso2709, marcxml, record


def header(identifier, stamp="2024-03-05", status=""):
    return (
        f"<header{status}><identifier>{identifier}</identifier>"
        f"<datestamp>{stamp}</datestamp></header>"
    )


def topic(number):
    return marcxml(record(str(number), field("250", "  ", "aMills")))


def page(numbers, token="", request=""):
    entries = "".join(
        f"<record>{header(n)}<metadata>{topic(n)}</metadata></record>" for n in numbers
    )
    return response(f"<ListRecords>{entries}{token}</ListRecords>", request)


def response(content, request=""):
    return f"<OAI-PMH><request {request}>http://lib.example/oai</request>{content}</OAI-PMH>"


def token(text="", cursor=None):
    attribute = "" if cursor is None else f' cursor="{cursor}"'
    return f"<resumptionToken{attribute}>{text}</resumptionToken>"


def search(positions, total, following="", pack=str):
    entries = "".join(
        f"<record><recordSchema>marcxml</recordSchema><recordData>{pack(topic(n))}</recordData>"
        f"<recordPosition>{n}</recordPosition></record>"
        for n in positions
    )
    ending = f"<nextRecordPosition>{following}</nextRecordPosition>" if following else ""
    return (
        f"<searchRetrieveResponse><numberOfRecords>{total}</numberOfRecords>"
        f"<records>{entries}</records>{ending}</searchRetrieveResponse>"
    )


@pytest.fixture
def about_files(tmp_path):
    def about_files(*contents, **options):
        for number, content in enumerate(contents):
            data = content.encode() if isinstance(content, str) else content
            (tmp_path / str(number)).write_bytes(data)
        items = split_input([tmp_path / str(n) for n in range(len(contents))], **options)
        return [item for item in items if isinstance(item, RawFinding)]

    return about_files


def test_each_record_carries_its_own_header(load):
    live = header("oai:lib.example:7&amp;8", "2024-03-05T13:20:30+03:00")
    gone = header("KOHA-OAI:4", status=" status='deleted'")
    broken = topic(9).replace("</subfield>", "</subfeld>")
    entries = [f"{live}<metadata>{topic(6)}</metadata>", gone]
    entries += [f"{gone}<metadata>{topic(4)}</metadata>", f"{header('x', 'soon')}{broken}"]
    readings = load(synthetic.oai(*entries)).readings
    assert [reading.envelope for reading in readings] == [
        Envelope("oai:lib.example:7&8", "2024-03-05T10:20:30Z"),
        Envelope("KOHA-OAI:4", "2024-03-05", deleted=True, bare=True),
        Envelope("KOHA-OAI:4", "2024-03-05", deleted=True),
        Envelope("x", ""),
    ]
    assert [reading.envelope.is_day for reading in readings[:2]] == [False, True]
    assert [reading.record.leader[5] for reading in readings[:3]] == ["n", "d", "d"]
    assert readings[1].record.fields == ()  # the identifier is no 001
    assert readings[2].record.field("250").first("a") == "Mills"
    assert (readings[3].record, readings[3].findings[0].record) == (None, "9")


def test_a_record_outside_a_harvest_has_no_envelope(load):
    text = f"<export><header><identifier>x</identifier></header>{topic(1)}</export>"
    assert [reading.envelope for reading in load(text).readings] == [None]


@pytest.mark.parametrize(
    ("identifier", "guesses"),
    [
        ("oai:lib.example:BY-TEST-ar9", ("BY-TEST-ar9",)),
        ("oai:lib.example:auth:9", ("auth:9", "9")),
        ("oai:lib.example/authorities/a2", ("a2",)),
        ("oai:lib.example:AUT10-000000003", ("AUT10-000000003", "000000003")),
        ("CATALOGUE:9", ("9",)),
    ],
)
def test_the_ids_that_an_identifier_may_mean(identifier, guesses):
    assert Envelope(identifier, "").id_guesses == guesses


FIRST = 'metadataPrefix="marcxml"'
CHAINS = {
    "tokens": [
        page([1, 2], token("b"), FIRST),
        page([3, 4], token("c"), 'resumptionToken="b"'),
        page([5], token(), 'resumptionToken="c"'),
    ],
    "one token throughout": [
        page([1, 2], token("t"), FIRST),
        page([3, 4], token("t"), 'resumptionToken="t"'),
        page([5], token(), 'resumptionToken="t"'),
    ],
    "cursors": [page([1, 2], token("b", 0)), page([3, 4], token("c", 2)), page([5], token("", 4))],
    "koha": [
        page([1, 2], token("m/2&amp;", 2), FIRST),
        page([3, 4], token("m/4", 4), 'resumptionToken="m/2&amp;"'),
        page([5], "", 'resumptionToken="m/4"'),
    ],
    "ends with no match": [
        page([1, 2], token("b"), FIRST),
        page([3, 4], token("c"), 'resumptionToken="b"'),
        response('<error code="noRecordsMatch"/>', 'resumptionToken="c"'),
    ],
    "sru": [search([1, 2], 5, 3), search([3, 4], 5, 5), search([5], 5)],
    "sru as strings, with no next position": [
        search(positions, 5, pack=escape) for positions in ([1, 2], [3, 4], [5])
    ],
}


@pytest.mark.parametrize("name", CHAINS)
def test_a_list_is_whole_only_with_all_its_pages(about_files, name):
    def codes(*pages):
        return {finding.code for finding in about_files(*pages)} & INCOMPLETE

    one, two, three = CHAINS[name]
    assert codes(one, two, three) == codes(three, one, two) == set()
    assert codes(one, one, two, two, three) == codes(one + two + three) == set()
    assert codes(one) == codes(one, two) == codes(one + two) == {"list-unfinished"}
    assert codes(two, three) == {"list-start-missing"}
    if name != "one token throughout":  # where nothing shows the gap
        assert codes(one, three) == {"list-unfinished", "list-start-missing"}


def test_a_token_in_cdata_is_taken_as_it_stands(about_files):
    one = page([1], token("<![CDATA[b&copy=2]]>"), FIRST)
    assert about_files(one, page([2], token(), 'resumptionToken="b&amp;copy=2"')) == []


def test_pages_of_a_search_may_overlap(about_files):
    assert about_files(search([1, 2, 3], 4, 4), search([3, 4], 4)) == []


def test_a_providers_error_is_quoted(about_files):
    oai = response('<error code="badResumptionToken">It has &lt;expired&gt;</error>')
    sru = (
        "<searchRetrieveResponse><diagnostics><d:diagnostic xmlns:d='d'><d:uri>info:srw/1/2</d:uri>"
        "<d:message>Unavailable</d:message></d:diagnostic></diagnostics></searchRetrieveResponse>"
    )
    assert [(finding.code, finding.details) for finding in about_files(oai, sru)] == [
        ("provider-error", {"error": "badResumptionToken", "text": "It has <expired>"}),
        ("provider-error", {"error": "info:srw/1/2", "text": "Unavailable"}),
    ]


@pytest.mark.parametrize(
    "text", [response('<error code="noRecordsMatch">None</error>'), page([]), search([], 0)]
)
def test_a_provider_with_nothing_to_give(about_files, text):
    assert [finding.code for finding in about_files(text)] == ["no-records"]


@pytest.mark.parametrize("text", ["", "\r\n", "[ ]", "<collection/>", synthetic.collection([])])
def test_an_empty_export_is_an_error_unless_it_is_allowed(about_files, text):
    assert [finding.code for finding in about_files(text, allow_empty=True)] == ["no-records"]
    with pytest.raises(InputError, match=r"empty|no MARC records"):
        about_files(text)


def test_what_is_not_marc_is_never_taken_for_empty(about_files):
    for text in ("<html>Service unavailable</html>", response("<Identify/>")):
        with pytest.raises(InputError, match="no MARC records"):
            about_files(text, allow_empty=True)


@pytest.mark.parametrize("form", ["iso2709", "marcxml", "oai", "sru", "json-array", "json-wrapped"])
def test_a_file_cut_off_anywhere_is_told(about_files, form):
    if form == "iso2709":
        data = b"".join(map(iso2709, RUSSIAN[1:3]))
    else:
        data = TEXT_FORMS[form](RUSSIAN[1:3]).encode().rstrip()
    for size in range(len(data) // 2, len(data) - 1, 3 if form == "iso2709" else 11):
        if 0x1D not in data[size - 1 : size + 1]:  # after a whole record, nothing can show it
            assert "file-cut-off" in [one.code for one in about_files(data[:size])], size
    assert about_files(data) == []


@pytest.mark.parametrize(
    ("form", "stump"),
    [
        ("notation", b"LDR 00000n"),
        ("notation", b"001 a\n250 ##$a"),
        ("notation", "001 a\n250 ##$aМлыны".encode()[:-1]),
        ("mrk", b"=001  a\n=25"),
        ("json-lines", b'{"lea'),
        ("bare-records", b"<rec"),
    ],
)
def test_a_form_with_no_closing_mark_that_stops_in_a_stump(about_files, form, stump):
    whole = TEXT_FORMS[form](RUSSIAN).encode()
    assert [finding.code for finding in about_files(whole + stump)] == ["file-cut-off"]
    assert about_files(whole.rstrip()) == []


def test_a_page_cut_off_before_its_first_record(about_files):
    assert [finding.code for finding in about_files(page([1])[:90])] == ["file-cut-off"]


def test_an_unreadable_record_gives_its_id(load):
    one = record("Ж&1", field("250", "  ", "aMills"))
    late = one._replace(fields=(one.fields[1], one.fields[0], one.fields[2]))
    for data in (
        iso2709(late)[:-5],
        marcxml(one).replace("</datafield>", "", 1),
        synthetic.sru([one], lambda text: escape(text.replace("</datafield>", "", 1))),
        synthetic.marcjson(one, ensure_ascii=True).replace('"Mills"', "Mills"),
    ):
        outcome = load(data)
        assert (outcome.records, outcome.findings[0].record) == ([None], "Ж&1")


def test_an_unreadable_record_in_a_code_page_gives_an_escaped_id(load):
    one = record("Ж1", field("250", "  ", "aМлыны"))
    text = synthetic.marcjson(one).replace("Ж", "\\u0416").replace('"Млыны"', "Млыны")
    assert load(text.encode("cp1251"), encoding="cp1251").findings[0].record == "Ж1"


@pytest.mark.parametrize(
    ("names", "codes"),
    [
        (["oai-page1.xml", "oai-page2.xml"], []),
        (["oai-page1.xml", "oai-error.xml"], ["provider-error", "list-unfinished"]),
        (["sru-page1.xml"], ["list-unfinished"]),
        (["oai-norecords.xml"], ["no-records"]),
        (["cut.xml"], ["file-cut-off"]),
    ],
)
def test_the_shared_cases(names, codes):
    items = split_input([shared(f"cases/releases/{name}") for name in names])
    assert [item.code for item in items if isinstance(item, RawFinding)] == codes

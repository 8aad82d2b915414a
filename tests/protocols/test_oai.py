"""OAI-PMH, against the protocol's schema and text, and with a harvester of others."""

import re
import tarfile
import time
from datetime import UTC, datetime
from functools import cache
from types import SimpleNamespace

import pytest
from lxml import etree
from rdflib import OWL, RDF, SKOS
from sickle import Sickle

import belmarc_ld
from belmarc_ld.records.model import Field, Record
from belmarc_ld.server import oai
from belmarc_ld.store.marcxml import to_marcxml
from tests.examples import AUTH, built, pairs, published, record, saved, topic
from tests.needs import ROOT, installed
from tests.running import serving

NAMESPACES = {
    "o": "http://www.openarchives.org/OAI/2.0/",
    "m": "http://www.loc.gov/MARC21/slim",
    "dc": "http://purl.org/dc/elements/1.1/",
}
XSI = "http://www.w3.org/2001/XMLSchema-instance"
PREFIX = "oai:example.org:"
LIST = {"verb": "ListIdentifiers", "metadataPrefix": "marcxml"}


@cache
def schema():
    """The protocol's own. The metadata formats' schemas are not at hand."""
    text = installed("share/OAI-PMH.xsd").read_bytes()
    return etree.XMLSchema(etree.XML(text))


def valid_marcxml(record):
    """Holds a record to MARC21slim.xsd 1.2, by the patterns and the order that it prescribes."""
    patterns = {
        "m:leader/text()": r"[\d ]{5}[\dA-Za-z ][\dA-Za-z][\dA-Za-z ]{3}[2 ]{2}[\d ]{5}"
        r"[\dA-Za-z ]{3}(4500|    )",
        "m:controlfield/@tag": r"00[1-9A-Za-z]",
        "m:datafield/@tag": r"(?!00)([0-9A-Z]{3}|[0-9a-z]{3})",
        "m:datafield/@ind1 | m:datafield/@ind2": r"[\da-z ]",
        "m:datafield/m:subfield/@code": r"(?![@|])[!-~]",
        "@type": "Authority",
    }
    for path, pattern in patterns.items():
        for value in record.xpath(path, namespaces=NAMESPACES):
            assert re.fullmatch(pattern, value), path
    order = " ".join(etree.QName(one).localname for one in record)
    assert re.fullmatch("leader( controlfield)*( datafield)*", order)
    assert not record.xpath("m:datafield[not(m:subfield)]", namespaces=NAMESPACES)
    return record


class Repository:
    def __init__(self, site):
        self.client = belmarc_ld.create_app(site).test_client()

    def ask(self, arguments, path="."):
        response = self.client.get("/oai", query_string=arguments)
        assert (response.status_code, response.mimetype) == (200, "text/xml")
        tree = etree.XML(response.data)
        schema().assertValid(tree)
        return tree.xpath(path, namespaces=NAMESPACES)

    def page(self, arguments):
        [tree] = self.ask(arguments)
        found = tree.xpath("//o:identifier/text()", namespaces=NAMESPACES)
        token = tree.findtext(".//o:resumptionToken", None, NAMESPACES)
        return [one.removeprefix(PREFIX) for one in found], token

    def listed(self, arguments):
        found, token = self.page(arguments)
        return found + (
            self.listed({"verb": LIST["verb"], "resumptionToken": token}) if token else []
        )

    def datestamp(self, identifier):
        arguments = {
            "verb": "GetRecord",
            "metadataPrefix": "oai_dc",
            "identifier": PREFIX + identifier,
        }
        return self.ask(arguments, "string(//o:datestamp)")


def next_second():
    """Datestamps count whole seconds."""
    time.sleep(1.05 - time.time() % 1)
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    built(
        site,
        record("1", "250 ##$aЛЕС <&> ]]>", "450 ##$aПушча", "830 ##$aсакрэт", "999 ##$aсакрэт"),
        record("RU\\2", "200 #1$aЛясун$bГанна"),
        topic("3", "МОХ", kind="dx"),
        settings=belmarc_ld.Settings(title="A & B", contact="Desk <desk@library.example>"),
    )
    return Repository(site)


def test_identify(repository):
    said = {
        etree.QName(one).localname: one.text
        for one in repository.ask({"verb": "Identify"}, "o:Identify/*")
    }
    assert (said["repositoryName"], said["adminEmail"]) == ("A & B", "desk@library.example")
    assert (said["deletedRecord"], said["baseURL"]) == ("persistent", "http://localhost/oai")
    assert said["earliestDatestamp"] <= repository.datestamp("1")


def test_formats_and_sets(repository):
    formats = repository.ask({"verb": "ListMetadataFormats"}, "//o:metadataPrefix/text()")
    assert formats == ["marcxml", "oai_dc"]
    assert repository.ask({"verb": "ListSets"}, "//o:setSpec/text()") == ["persons", "topics"]
    assert repository.listed({**LIST, "set": "persons"}) == ["RU~5C2"]


def test_records_have_their_public_fields_and_deletions_have_none(repository):
    [tree] = repository.ask({"verb": "ListRecords", "metadataPrefix": "marcxml"})
    assert "ЛЕС <&> ]]>" in tree.xpath("//m:subfield/text()", namespaces=NAMESPACES)
    assert "сакрэт" not in etree.tounicode(tree)
    [deleted] = tree.xpath("//o:record[o:header/@status='deleted']", namespaces=NAMESPACES)
    assert (deleted[0][0].text, len(deleted)) == (PREFIX + "3", 1)


@pytest.mark.parametrize(
    ("typed", "sent"),
    [
        ("00000nx##j2200000###450#", "00000nx  j2200000   4500"),
        ("00000cy##j22000003##45##", "00000cy  j22000003  4500"),
        ("00000nz##j2200000###450#", "00000nz  j2200000   4500"),
        ("00000n###|2200000|##450#", "00000nx   2200000   4500"),
    ],
)
def test_marcxml_is_valid_and_a_harvester_reads_the_same_heading(tmp_path, typed, sent):
    text = f"LDR {typed}\n001 1\n250 ||$aЛЕС$@1\n005 20200131000000.0\n=FMT  AU\n009 ##$a1\n"
    built(tmp_path / "site", text)
    repository = Repository(tmp_path / "site")
    [page] = repository.ask({"verb": "ListRecords", "metadataPrefix": "marcxml"})
    document = etree.XML(repository.client.get("/doc/1.marcxml").data)
    announced = repository.ask({"verb": "ListMetadataFormats"}, "*/o:metadataFormat[1]/*/text()")
    for one in (page.find(".//m:record", NAMESPACES), document):
        assert valid_marcxml(one).findtext("m:leader", None, NAMESPACES) == sent
        assert one.get(f"{{{XSI}}}schemaLocation").split() == [announced[2], announced[1]]

    built(tmp_path / "copy", etree.tounicode(page))
    theirs, ours = published(tmp_path / "copy"), published(tmp_path / "site")
    assert set(theirs.objects(AUTH["1"], RDF.type)) == set(ours.objects(AUTH["1"], RDF.type))
    assert sent in Repository(tmp_path / "copy").client.get("/doc/1.marcxml").text


def test_fields_that_marcxml_has_no_form_for():
    fields = (
        Field("FMT", data="AU"),
        Field("Loc", "| ", (("a", "1"), ("@", "2"), ("#", "3"))),
        Field("009", "  ", (("a", "4"),)),
        Field("999", "  ", (("|", "5"),)),
    )
    document = SimpleNamespace(record=lambda: Record("00000nx  j2200000   450 ", fields))
    written = valid_marcxml(etree.XML(to_marcxml(document)))
    assert [(one.get("tag"), "".join(one.itertext())) for one in written[1:]] == [
        ("009", "$a4"),
        ("FMT", "AU"),
        ("LOC", "13"),
    ]


def test_dublin_core(repository):
    arguments = {"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": PREFIX + "1"}
    assert [
        (etree.QName(one).localname, one.text) for one in repository.ask(arguments, "//dc:*")
    ] == [
        ("title", "ЛЕС <&> ]]>"),
        ("subject", "Пушча"),
        ("type", "Topic"),
        ("identifier", str(AUTH["1"])),
        ("identifier", "1"),
    ]


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=junk", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=topics", "badArgument"),
        ("verb=Identify&%00=1", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=a%22b", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=1", "idDoesNotExist"),
        (f"verb=GetRecord&metadataPrefix=mods&identifier={PREFIX}1", "cannotDisseminateFormat"),
        (f"verb=ListMetadataFormats&identifier={PREFIX}9", "idDoesNotExist"),
        ("verb=ListSets&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListRecords&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListRecords&resumptionToken=junk&until=2020-01-01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&metadataPrefix=oai_dc", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=junk", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-02-30", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2021-01-01&until=2020-01-01", "badArgument"),
        (
            "verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2021-01-01T00:00:00Z",
            "badArgument",
        ),
        ("verb=ListRecords&metadataPrefix=oai_dc&until=2001-01-01", "noRecordsMatch"),
        ("verb=ListIdentifiers&metadataPrefix=oai_dc&set=none", "noRecordsMatch"),
    ],
)
def test_errors(repository, query, code):
    assert repository.ask(query, "o:error/@code") == [code]
    # Section 3.2: only these two errors forbid the request's attributes.
    assert bool(repository.ask(query, "o:request/@*")) == (code not in ("badVerb", "badArgument"))


def test_a_datestamp_is_when_a_change_became_public(tmp_path):
    old = {"version": "20010101000000.0"}
    built(tmp_path, topic("1", "ЛЕС", **old), topic("2", "МОХ", **old), topic("3", "ЛУГ", **old))
    repository, during_the_build = Repository(tmp_path), []
    first = repository.datestamp("1")

    class Harvester(belmarc_ld.records.progress.Progress):
        def stage(self, name, total=None):
            if name == "Publishing":
                during_the_build.append(next_second())

    with saved(topic("1", "ЛЕС", **old), topic("2", "ІМХІ", **old)) as path:
        belmarc_ld.build(path, site=tmp_path, progress=Harvester())
    second = repository.datestamp("2")
    assert repository.listed({**LIST, "from": during_the_build[0]}) == ["2", "3"]

    later = next_second()
    built(tmp_path, topic("4", "БОР"), update=True)
    assert [repository.datestamp(one) for one in "123"] == [first, second, second]
    assert repository.listed({**LIST, "from": later}) == ["4"]
    assert repository.listed({**LIST, "from": second, "until": second}) == ["2", "3"]
    assert repository.listed({**LIST, "until": first}) == ["1"]
    assert repository.listed({**LIST, "from": first[:10], "until": "9999-12-31"}) == [*"1234"]


def test_a_token_outlives_a_new_release(tmp_path, monkeypatch):
    monkeypatch.setitem(oai.PAGE_SIZES, "ListIdentifiers", 2)
    built(tmp_path, *(topic(name, f"ТЭМА {name}") for name in "bcdef"))
    repository = Repository(tmp_path)
    found, token = repository.page(LIST)
    assert found == ["b", "c"]
    built(tmp_path, topic("a", "НОВАЯ"), topic("b", "ІНШАЯ"), topic("e", "ЯШЧЭ"), update=True)
    resumed = {"verb": "ListIdentifiers", "resumptionToken": token}
    assert repository.listed(resumed) == repository.listed(resumed) == [*"dfabe"]
    while token:
        _, token = repository.page({**resumed, "resumptionToken": token})
    assert token == ""  # section 3.5: the last part has an empty one


def test_a_site_of_format_1_can_be_harvested_across_its_first_update(tmp_path, monkeypatch):
    monkeypatch.setitem(oai.PAGE_SIZES, "ListIdentifiers", 2)
    with tarfile.open(ROOT / "tests/publish/sites/format-1.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    [site] = (pointer.parent for pointer in tmp_path.rglob("current"))
    repository = Repository(site)
    every, (found, token) = repository.listed(LIST), repository.page(LIST)
    assert len(every) == len(set(every)) > 2
    since = next_second()
    built(site, topic("new", "НОВАЯ"), update=True, base="")
    rest = repository.listed({"verb": "ListIdentifiers", "resumptionToken": token})
    [new] = set(found + rest) - set(every)
    assert new.endswith("new")
    assert set(every) <= set(found + rest)
    assert new in repository.listed({**LIST, "from": since})


def test_others_follow_the_site_over_several_releases(tmp_path):
    national, regional = tmp_path / "national", tmp_path / "regional"
    many = [topic(f"k{n}", f"ДРЭВА {n}", "g 1") for n in range(120)]
    built(national, topic("1", "ЛЕС"), topic("2", "МОХ", "z 1"), topic("3", "ЛУГ"), *many)
    nights = [
        [topic("4", "БОР", "g 1"), topic("3", "ЛУГІ", "z 4")],
        [topic("2", "МОХ", kind="dx"), topic("k7", "ДРЭВА 7", "g 4")],
    ]
    with serving("--site", national, "--server-workers", 1) as server:
        for changes in [[], *nights]:
            if changes:
                built(national, *changes, update=True)
            belmarc_ld.harvest(server.url + "oai", site=regional, base=AUTH[""][:-5])
        for method in ("GET", "POST"):
            sickle = Sickle(server.url + "oai", http_method=method)
            records = list(sickle.ListRecords(metadataPrefix="oai_dc"))
            assert len({one.header.identifier for one in records}) == len(records) == 124
            assert [one.header.identifier for one in records if one.deleted] == [PREFIX + "2"]

    theirs, ours = published(regional), published(national)
    assert pairs(ours, OWL.deprecated) == {("2", "true")}
    for name in (SKOS.prefLabel, SKOS.broader, SKOS.narrower, SKOS.related, OWL.deprecated):
        assert pairs(theirs, name) == pairs(ours, name) != set()

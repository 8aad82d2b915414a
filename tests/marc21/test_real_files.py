"""Real records of several producers: all of each is accounted for, published and served."""

import random
import re
import subprocess
from dataclasses import replace
from io import BytesIO
from unicodedata import normalize

import pymarc
import pytest
from rdflib import SKOS

import belmarc_ld
from belmarc_ld.api import rollback
from belmarc_ld.mapping.coverage import Ledger
from belmarc_ld.mapping.marc21.authority import to_authority
from belmarc_ld.mapping.marc21.reader import compact_id
from belmarc_ld.mapping.text.normalising import plain
from tests import needs
from tests.examples import AUTH, BASE, built, published, topic
from tests.marc21.examples import marc21, real_files, subject
from tests.records.reading import read

SETTINGS = belmarc_ld.Settings(workers=1)


def sources():
    """All but the long file of names."""
    return [path for path in real_files() if "namemrc" not in path.name]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marc21")
    paths = [path for path in real_files() if "derived" not in path.name]
    return folder, belmarc_ld.build(paths, site=folder, base=BASE, settings=SETTINGS)


def test_the_only_findings_are_true_ones(site):
    summary = site[1].summary
    assert (summary.published, summary.left_out, summary.conforms) == (summary.records, 0, True)
    # The files are excerpts, so most links lead out of them.
    assert {one.severity for one in site[1].findings if one.code == "outside-link"} == {"info"}
    found = {
        (finding.code, finding.record)
        for finding in site[1].findings
        if finding.code != "outside-link"
    }
    assert found == {
        ("mixed-script", "201439"),  # a Latin a in Павлович
        ("dangling-link", "HUME28807"),  # its $0 is the id of a record that is not there
        ("stray-space", "n83036730"),
        ("withheld-field", "n81086572"),  # a spirit, with the years of the person who died
    }


def test_each_record_is_served(site):
    client = belmarc_ld.create_app(site[0]).test_client()
    for reading in read(sources()):
        record = reading.record
        path = "/doc/" + compact_id(plain(record.control("001")))
        for suffix in (".html", ".jsonld", ".ttl"):
            answer = client.get(path + suffix)
            assert answer.status_code == 200, path + suffix
            assert "Ehemann Baron" not in answer.text  # from a 667
        answer = client.get(path + ".marcxml")
        [served] = pymarc.parse_xml_to_array(BytesIO(answer.data))
        assert (str(served.leader)[5:10], served["008"].data) == (
            record.leader[5:10],
            record.control("008"),
        )
        assert served.get_fields("667", "913") == []


def test_marc8_and_xml_give_one_graph(tmp_path):
    """The shared MARC-8 copy lost each letter that the XML has precomposed, so one is made here."""
    text = normalize("NFD", needs.shared("data/marc21/lc/namemrc.xml").read_text("utf-8"))
    # MARC-8 lacks a few of its signs, and has only one way to write some others.
    text = text.translate(str.maketrans("ʿʾħĦ\u0331", "ʻʼhH\u0332", "½¼¶"))
    text = re.sub(".\u031b", lambda horned: normalize("NFC", horned[0]), text)  # one letter there
    xml, mrc = tmp_path / "names.xml", tmp_path / "names.mrc"
    xml.write_text(text, "utf-8")
    command = [needs.program("yaz-marcdump", "yaz"), "-i", "marcxml", "-o", "marc", "-l", "9=32"]
    command += ["-f", "utf8", "-t", "marc8", xml]
    mrc.write_bytes(subprocess.run(command, capture_output=True, check=True).stdout)
    assert b"\xe5a" in mrc.read_bytes()  # ā
    from_xml, from_marc8 = ([one.record for one in read([path])] for path in (xml, mrc))
    assert len(from_xml) == 273
    assert [outcome(one)[0] for one in from_marc8] == [outcome(one)[0] for one in from_xml]


def outcome(record):
    findings, ledger = [], Ledger()
    return (to_authority(record, findings, ledger=ledger), findings, ledger.notices), ledger


def test_no_subfield_is_unexplained():
    for reading in read(real_files()):
        (_, findings, notices), _ = outcome(reading.record)
        assert (findings, [one for one in notices if one.value != "(Spirit)"]) == ([], [])


def test_a_published_subfield_cannot_change_or_be_added_unnoticed():
    chance, tried, silent = random.Random(21), set(), []
    for reading in read(real_files()):
        record = reading.record
        before, _ = outcome(record)
        for index, field in enumerate(record.fields):
            added = chance.choice("abcdefghijklmnopqrstuvwxyz0123456789")
            changes = [(at, code) for at, (code, _) in enumerate(field.subfields)]
            for at, code in [*changes, (len(changes), added)] if changes else ():
                if (kind := (reading.file, field.tag, code, at == len(changes))) in tried:
                    continue
                tried.add(kind)
                subfields = (*field.subfields[:at], (code, "Zq7"), *field.subfields[at + 1 :])
                fields = [*record.fields]
                fields[index] = field._replace(subfields=subfields)
                after, ledger = outcome(record._replace(fields=tuple(fields)))
                if ledger.accounts[index].fates[at].outcome in ("published", "finding"):
                    silent += [kind] * (after == before)
    assert silent == []
    assert len(tried) > 500


def test_a_record_keeps_its_dialect_through_updates_and_rollbacks(tmp_path):
    unclear = "LDR 00000nz##a2200000n##45##\n001 m1\n150 ##$amills\n\n"
    forced = replace(SETTINGS, dialect="marc21", default_language="en")
    built(tmp_path, unclear, settings=forced)
    built(
        tmp_path,
        topic("u1", "Млыны"),
        subject("m2", "150 ##$aWheels"),
        update=True,
        settings=SETTINGS,
    )
    rollback(site=tmp_path)
    built(tmp_path, topic("u2", "Колы"), update=True, settings=replace(SETTINGS, dialect="unimarc"))
    labels = published(tmp_path).subject_objects(SKOS.prefLabel)
    assert {
        node.removeprefix(AUTH): str(label) for node, label in labels if node in AUTH
    }.items() >= {
        "m1": "mills",
        "u2": "Колы",
    }.items()


def test_both_formats_share_a_site_and_belmarcs_rules_keep_to_their_own(tmp_path):
    place = marc21("BY-X-ar2", "151 ##$aЛіда", "551 ##$wg$0u1$aБеларусь", source="$aBY-X$bbel")
    unimarc = topic("u1", "Беларусь").replace("250 ", "215 ").replace("##j22", "##c22")
    report = built(tmp_path, place, unimarc, settings=SETTINGS)
    assert [finding.code for finding in report.findings if finding.record != "u1"] == []
    assert (AUTH.u1, SKOS.narrower, AUTH["BY-X-ar2"]) in published(tmp_path)

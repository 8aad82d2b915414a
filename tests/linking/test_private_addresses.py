"""An address that leads only to one machine or network is no outside id."""

import pytest
from rdflib import SKOS, Literal, URIRef

import belmarc_ld
from belmarc_ld.mapping.private_fields import is_private_address
from tests.examples import converted, record, saved
from tests.marc21.examples import marc21

PRIVATE = "http://192.168.0.5/auth/7"


@pytest.mark.parametrize(
    "host",
    [
        "localhost:8000",
        "LOCALHOST.",
        "a.localhost",
        "koha",
        "me@opac.local",
        "db.internal",
        "127.0.0.1",
        "10.1.2.3",
        "172.16.0.1",
        "192.168.0.5:80",
        "0.0.0.0",
        "[::1]:80",
        "[fd00::1]",
    ],
)
def test_private_hosts(host):
    assert is_private_address(f"http://{host}/1")


@pytest.mark.parametrize("host", ["example.org", "localhost.example.org", "172.32.0.1", "нбб.бел"])
def test_public_hosts(host):
    assert not is_private_address(f"https://{host}?from=http://localhost/")


UNIMARC = [f"003 {PRIVATE}", *(f"{tag} ##$a{PRIVATE}" for tag in ("017", "033", "035"))]
UNIMARC += [f"550 ##$3{PRIVATE}$aБ", f"750 ##$3{PRIVATE}$aБ", f"822 ##$aБ$u{PRIVATE}"]
MARC21 = [f"024 7#$a{PRIVATE}$2uri", f"550 ##$aB$0{PRIVATE}", f"750 #0$aB$0{PRIVATE}"]


@pytest.mark.parametrize(
    "text",
    [record("1", "250 ##$aА", field) for field in UNIMARC]
    + [marc21("1", "150 ##$aA", field) for field in MARC21],
    ids=UNIMARC + MARC21,
)
def test_it_is_withheld_with_a_finding(text):
    graph, findings = converted(text)
    assert URIRef(PRIVATE) not in graph.all_nodes()
    [finding] = findings["private-address"]
    assert f"\n{finding.field} " in text
    assert PRIVATE in finding.message


def test_a_marc21_link_keeps_its_name():
    graph, _ = converted(marc21("1", "150 ##$aA", MARC21[1]))
    assert Literal("B", "en") in graph.all_nodes()


def test_our_own_base_may_be_private():
    base, findings = "http://localhost:8000/", []
    records = record("1", "250 ##$aА", f"550 ##$5g$3{base}auth/2$aБ"), record("2", "250 ##$aБ")
    with saved(*records) as path:
        graph = belmarc_ld.convert(path, base=base, on_finding=findings.append)
    assert (URIRef(base + "auth/1"), SKOS.broader, URIRef(base + "auth/2")) in graph
    assert "private-address" not in {finding.code for finding in findings}

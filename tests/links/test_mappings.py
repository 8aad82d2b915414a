import csv
import io
import random

import pytest
from rdflib import URIRef

import belmarc_ld
from belmarc_ld import Settings, SettingsError
from belmarc_ld.links.outside.sssom.reading import open_sssom, read_mappings
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.shapes.engines import validate
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.site import Site
from belmarc_ld.store.work_database import AliasRank
from tests.examples import AUTH, BASE, MADS, built, converted, published, record, topic
from tests.links.files import EX, HEAD, WD, outside, person, sssom

RECORDS = (
    topic("1", "ЛЕС", "w 2"),
    topic("2", "ЛЕСА", "w 1", language="rus"),
    topic("3", "БОР", "g 1"),
    topic("4", "ГРЫБЫ", "c 5"),
    topic("5", "ЯГАДЫ"),
    record("6", "152 ##$bother", "250 ##$aЛЕС"),
    person("p", "Лясун"),
    person("q", "Бортнік", "Ян", "", f"033 ##$a{WD}Q9"),
    person("alias", "Вецер", "Ян", "", "500 #1$3p$5f$aЛясун$gЯн"),
    record("old", "250 ##$aГАЙ", "835 ##$95", kind="dx"),
    record("split", "250 ##$aДАРЫ", "835 ##$94$95", kind="dx"),
    record("odd", "200 #1$aГай", "835 ##$95", kind="dx"),
    record("ref", "250 ##$aПУШЧЫ", kind="ny"),
)
OWN = {"q#entity sameAs wd:Q9"}


def mapped(*files):
    graph, findings = converted(*RECORDS, settings=Settings(mappings=files, workers=1))
    return graph, {code: found for code, found in findings.items() if code.startswith("mapping-")}


# Rows, then the links that they add, then the findings in the order of their lines.
CASES = {
    "a CURIE, a full URI and a page's address": (
        f"own:1 exact ex:a | {AUTH}3 close <{EX}b> | {BASE}doc/4.html related ex:c",
        "1 exact ex:a | 3 close ex:b | 4 related ex:c",
        "",
    ),
    "our heading as the object": (
        "ex:a broad own:1 | ex:b narrow own:4",
        "1 narrow ex:a | 4 broad ex:b",
        "",
    ),
    "identity is the entity's": (
        "own:p owl:sameAs https://www.wikidata.org/wiki/Q1 | own:p#entity exact ex:a",
        "p#entity sameAs wd:Q1 | p exact ex:a",
        "",
    ),
    "a topic has no entity": ("own:1 owl:sameAs wd:Q1", "1 exact wd:Q1", "no-entity"),
    "what a record says already": ("own:q owl:sameAs wd:Q9", "", ""),
    "no term was found": ("own:1 exact sssom:NoTermFound", "", ""),
    "unknown headings": (
        "own:9 exact ex:a | own:ref exact ex:b",
        "",
        "unknown-heading unknown-heading",
    ),
    "no side or both": ("ex:a exact ex:b | own:1 exact own:3", "", "not-ours both-ours"),
    "bad cells": (
        "own:1 skos:broader ex:a | own:1 exact | own:1 exact wd:X | own:1 exact ex:a Maybe"
        " | own:1 exact ex:a Not more | own:1 exact urn:x:y",
        "",
        "bad-row " * 6,
    ),
    "a merge": ("own:old exact ex:a", "5 exact ex:a", "moved"),
    "a split, and an heir of another kind": (
        "own:split exact ex:a | own:odd exact ex:b",
        "",
        "deleted-heading deleted-heading",
    ),
    "a merge gives way": (
        "own:old exact wd:Q1 | own:5 exact wd:Q2",
        "5 exact wd:Q2",
        "two-identities",
    ),
    "a denial alone": ("own:1 exact ex:a Not | own:9 exact ex:a Not", "", ""),
    "a denial holds for parallels": ("own:1 exact ex:a | own:2 exact ex:a Not", "", "denied"),
    "a denial in another spelling": (
        "own:1 exact ex:a | own:1 exact https://www.Other.example/term/%61/ Not | own:1 exact ex:A",
        "1 exact ex:A",
        "denied",
    ),
    "either identity is denied": (
        "own:p owl:sameAs wd:Q1 | own:p exact wd:Q1 Not | own:p close wd:Q1",
        "p close wd:Q1",
        "denied",
    ),
    "differentFrom": ("own:p exact wd:Q1 | own:p owl:differentFrom wd:Q1", "", "denied"),
    "two things as one": (
        "own:4 exact ex:a | own:5 exact ex:a | own:p exact ex:b | own:6 exact ex:b",
        "",
        "shared-uri " * 4,
    ),
    "a record's link stands": (
        "own:p owl:sameAs wd:Q9 | own:q exact wd:Q8",
        "",
        "shared-uri two-identities",
    ),
    "parallels and other vocabularies may share": (
        "own:1 exact ex:a | own:2 exact ex:a | own:6 exact ex:a | own:4 close ex:a",
        "1 exact ex:a | 2 exact ex:a | 6 exact ex:a | 4 close ex:a",
        "",
    ),
    "a pseudonym may share": (
        "own:p exact wd:Q1 | own:alias exact wd:Q1",
        "p exact wd:Q1 | alias exact wd:Q1",
        "",
    ),
    "one thing as two items": (
        "own:1 exact wd:Q1 | own:2 exact wd:Q2",
        "",
        "two-identities two-identities",
    ),
    "S46": ("own:1 exact ex:a | own:2 broad ex:a", "", "breaks-skos breaks-skos"),
    "S46 by way of another match": (
        "own:1 exact ex:a | own:6 exact ex:a | own:6 exact ex:b | own:1 related ex:b",
        "1 exact ex:a | 6 exact ex:a",
        "breaks-skos breaks-skos",
    ),
    "S27": ("own:4 broad ex:a | own:4 related ex:a", "", "breaks-skos breaks-skos"),
    "S27 by way of our hierarchy": (
        "own:1 broad ex:a | own:3 related ex:a",
        "1 broad ex:a",
        "breaks-skos",
    ),
    "S27 between two of ours": (
        "own:4 broad ex:a | own:5 narrow ex:a",
        "",
        "breaks-skos breaks-skos",
    ),
    "a cycle": ("own:1 broad ex:a | own:3 narrow ex:a", "", "breaks-skos breaks-skos"),
}


@pytest.mark.parametrize(("rows", "links", "codes"), CASES.values(), ids=CASES)
def test_rows(tmp_path, rows, links, codes):
    graph, findings = mapped(sssom(tmp_path, *rows.split(" | ")))
    assert outside(graph) == OWN | set(filter(None, links.split(" | ")))
    found = sorted((one.position, one.code) for group in findings.values() for one in group)
    assert [code.removeprefix("mapping-") for _, code in found] == codes.split()


def test_a_denial_takes_away_a_link_of_the_record(tmp_path):
    graph, findings = mapped(sssom(tmp_path, "own:q exact wd:Q9 Not"))
    assert (outside(graph), [*findings]) == (set(), ["mapping-overrules-record"])


def test_a_finding_names_the_file_the_line_and_the_id(tmp_path):
    path = sssom(tmp_path, "own:1 exact ex:a", "own:9 exact ex:b")
    (finding,) = mapped(path)[1]["mapping-unknown-heading"]
    assert (finding.file, finding.position, finding.record) == (str(path), 7, "9")
    assert f"{EX}b" in finding.message


def test_mads_says_the_same(tmp_path):
    names = {
        "exact": "Exact",
        "close": "Close",
        "broad": "Broader",
        "narrow": "Narrower",
        "related": "Reciprocal",
    }
    graph, _ = mapped(sssom(tmp_path, *(f"own:6 {name} ex:{name}" for name in names)))
    for name, mads in names.items():
        assert graph.value(AUTH["6"], MADS[f"has{mads}ExternalAuthority"]) == URIRef(EX + name)


def test_no_random_rows_break_a_shape(tmp_path):
    choose = random.Random(1).choice
    for _ in range(25):
        rows = [
            f"own:{choose('123456')} {choose(['exact', 'broad', 'narrow', 'related'])} "
            f"ex:{choose('abc')}"
            for _ in range(5)
        ]
        turtle = mapped(sssom(tmp_path, *rows))[0].serialize(format="nt")
        assert validate(turtle, "fast") == [], rows


def test_a_row_for_review_waits_for_a_decision(tmp_path):
    rows = ["own:1 exact ex:a так", "own:3 exact ex:b", "own:4 exact ex:c No", "own:5 exact ex:d ?"]
    review = sssom(tmp_path, *rows, columns="subject_id predicate_id object_id accepted")
    graph, findings = mapped(review, sssom(tmp_path, "own:4 exact ex:c", name="sure.tsv"))
    assert outside(graph) == OWN | {"1 exact ex:a"}
    assert set(findings) == {"mapping-not-reviewed", "mapping-denied", "mapping-bad-row"}
    # An SSSOM tool may discard the column that it does not know.
    review.write_text(
        f"{HEAD}subject_id\tpredicate_id\tobject_id\tcuration_rule_text\n"
        "own:1\tskos:exactMatch\tex:a\tneeds review\n"
    )
    assert outside(mapped(review)[0]) == OWN


@pytest.mark.parametrize(
    ("separator", "encoding", "quoting"),
    [
        ("\t", "utf-16", csv.QUOTE_MINIMAL),
        (";", "utf-8-sig", csv.QUOTE_MINIMAL),
        (",", "utf-8", csv.QUOTE_ALL),
        ("\t", "cp1251", csv.QUOTE_MINIMAL),
        ("\t", "cp866", csv.QUOTE_MINIMAL),
    ],
)
def test_files_as_a_spreadsheet_saves_them(tmp_path, separator, encoding, quoting):
    lines = [*HEAD.splitlines(), '#mapping_set_title: "Лес; бор, гай"', ""]
    table = [[line, "", "", ""] for line in lines] + [
        ["Subject_id", "predicate_id ", "object_id", "object_label"],
        ["", "", "", ""],
        ["Own:1 ", "skos:exactMatch", "ex:a", 'Лес; "бор",\nгай'],
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(table)
    (tmp_path / "m.csv").write_bytes(text.getvalue().encode(encoding))
    graph, findings = mapped(tmp_path / "m.csv")
    assert outside(graph) == OWN | {"1 exact ex:a"}
    assert [*findings] == ["mapping-encoding"] * (encoding == "cp866")


def test_a_date_is_read_only_where_it_is_clear(tmp_path):
    rows = [
        f"own:1 close ex:a {date}" for date in ("03.02.2024", "2024/02/03", "03/02/2024", "45325")
    ]
    path = sssom(tmp_path, *rows, columns="subject_id predicate_id object_id mapping_date")
    with open_sssom(str(path)) as file:
        read = [getattr(one, "date", None) for one in read_mappings(file, 1, Uris(Naming(BASE)))]
    assert read == ["2024-02-03", "2024-02-03", None, "", ""]  # None is the one finding


def test_the_metadata_may_be_in_a_file_beside_it(tmp_path):
    (tmp_path / "links.sssom.yml").write_text(HEAD.replace("#", ""))
    assert outside(mapped(sssom(tmp_path, "own:1 exact ex:a", head=""))[0]) > OWN


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"id\tlink\n1\t2\n", "no line names the columns"),
        (b"PK\x03\x04", "is a workbook"),
        (b"#a: [\nsubject_id,predicate_id,object_id\n", "line 1: the metadata is not valid YAML"),
        (b"#curie_map: x\nsubject_id,predicate_id,object_id\n", "curie_map must give"),
        (b"subject_id,predicate_id,object_id,object_id\n", "two columns are named object_id"),
        (b"subject_id,predicate_id,object_id\na:1,skos:exactMatch,b:1\n", "line 2: the prefix"),
        (b'subject_id,predicate_id,object_id\n"a:1,x,y\nb,c,d\n', "line 2: .*quotation"),
        (b"subject_id,predicate_id,object_id,predicate_modifer\n", "is predicate_modifier meant"),
        (b"subject_id,predicate_id,object_id,acepted\n", "is accepted meant"),
        (b"a,skos:exactMatch,b\nsubject_id,predicate_id,object_id\n", "line 1: a row stands above"),
        (
            b'subject_id,predicate_id,object_id,comment\na,b,c,"x\na,owl:sameAs,c,y"\n',
            "line 2: a quotation mark opens",
        ),
        (
            HEAD.encode() + b"subject_id,predicate_id,object_id\n#  ex: http://else.example/\n",
            "line 6: the prefix ex gets another address",
        ),
        (
            b"subject_id,predicate_id,object_id\nobject_id,predicate_id,subject_id\n",
            "line 2: a second header",
        ),
        (None, "No such file"),
    ],
)
def test_a_file_that_cannot_be_understood_is_refused(tmp_path, content, said):
    if content:
        (tmp_path / "m.tsv").write_bytes(content)
    with pytest.raises(SettingsError, match=f"m.tsv.*{said}"):
        mapped(tmp_path / "m.tsv")


def test_tables_with_the_same_head_may_be_joined(tmp_path):
    path = sssom(tmp_path, "own:1 exact ex:a", "#own:4 exact ex:c")
    path.write_text(path.read_text() + sssom(tmp_path, "own:3 exact ex:b", name="b").read_text())
    graph, findings = mapped(path)
    assert (outside(graph), findings) == (OWN | {"1 exact ex:a", "3 exact ex:b"}, {})


def test_a_renamed_file_is_a_change_and_a_moved_one_is_not(tmp_path):
    site = tmp_path / "site"
    (tmp_path / "moved").mkdir()

    def is_new(name):
        settings = Settings(mappings=[sssom(tmp_path, "own:1 exact ex:a", name=name)], workers=1)
        return built(site, topic("1", "ЛЕС"), settings=settings).is_new

    assert [is_new(name) for name in ("old.tsv", "new.tsv", "moved/new.tsv")] == [True, True, False]
    page = belmarc_ld.create_app(site).test_client().get("/doc/1.html").text
    assert "Source: new.tsv" in page.replace("<wbr/>", "")


def test_mappings_live_through_updates_merges_and_rollbacks(tmp_path):
    site, plain = tmp_path / "site", Settings(workers=1)

    def with_rows(*rows):
        head = HEAD + "#mapping_set_title: Our links\n#mapping_date: 2024-02-29\n"
        columns = "subject_id predicate_id object_id object_label"
        return Settings(mappings=[sssom(tmp_path, *rows, head=head, columns=columns)], workers=1)

    def links():
        return outside(published(site))

    built(site, topic("1", "ЛЕС"), topic("2", "БОР"), settings=plain)
    rows = "own:1 exact ex:a '=Forest", "own:3 close ex:c"
    built(site, topic("2", "БОР"), update=True, settings=with_rows(*rows))
    (tmp_path / "links.sssom.tsv").unlink()
    release = Site(site).current()
    assert [
        one[1:] for one in release.index().mappings(release.index().heading_at("auth/1").row_id)
    ] == [("skos:exactMatch", f"{EX}a", "=Forest", "Our links", "", "2024-02-29")]
    assert [one.id for one in release.index().with_alias(f"{EX}a", AliasRank.OUTSIDE)] == ["1"]
    client = belmarc_ld.create_app(site).test_client()
    page = client.get("/doc/1.html").text
    assert "Our links" in page
    assert f'href="{EX}a"' in page
    last = client.get(client.get("/changes").json["last"]["id"].removeprefix(BASE[:-1])).json
    activity = last["orderedItems"][-1]
    assert (activity["type"], activity["object"]["id"]) == ("Update", f"{AUTH}1")

    merged = record("1", "250 ##$aЛЕС", "835 ##$92", kind="dx", version="20240101")
    built(site, merged, topic("3", "ГАЙ"), update=True, settings=plain)
    assert links() == {"2 exact ex:a", "3 close ex:c"}
    index = Site(site).current().index()
    assert [one.id for one in index.with_alias(f"{EX}c", AliasRank.MAPPED)] == ["3"]

    built(site, topic("3", "ГАЙ"), update=True, settings=with_rows("own:2 exact ex:b"))
    assert links() == {"2 exact ex:b"}
    belmarc_ld.rollback(site=site, settings=plain)
    assert links() == {"2 exact ex:a", "3 close ex:c"}

    other = Settings(mappings=[sssom(tmp_path, "own:3 exact ex:d", name="b.tsv")], workers=1)
    report = built(site, topic("2", "БОР"), topic("3", "ГАЙ"), settings=other)
    assert (links(), report.summary.rules["mapping-file-dropped"]) == ({"3 exact ex:d"}, 1)

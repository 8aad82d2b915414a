"""Updates, tombstones, refusals and rollbacks."""

import pytest
from rdflib import DCTERMS, OWL, RDF, RDFS, SKOS, Literal

import belmarc_ld
from belmarc_ld import ReleaseRefusedError, Settings, SiteError
from belmarc_ld.publish import guards
from belmarc_ld.store.site import Site
from tests.examples import AUTH, BASE, MADS, built, dumped, pairs, published, record, topic
from tests.publish.sites import BARE_DELETION, answer, document, many


def test_an_update_gives_the_bytes_of_a_full_build(tmp_path):
    first = [
        topic("1", "А"),
        topic("2", "Б", "g 1", "c 9", version="20200101"),
        topic("3", "В", "g 2"),
    ]
    changes = [
        topic("2", "Б (новае)", "g 4", version="20210101"),
        topic("4", "Г"),
        BARE_DELETION.format(3),
    ]
    built(tmp_path / "updated", *first)
    report = built(tmp_path / "updated", *changes, update=True)
    built(tmp_path / "full", *first, *changes)
    assert dumped(tmp_path / "updated") == dumped(tmp_path / "full")
    assert (report.summary.records, report.summary.published, report.summary.kept) == (3, 3, 1)
    graph = published(tmp_path / "updated")
    assert pairs(graph, SKOS.broader) == {("2", "4")}
    assert graph.value(AUTH["3"], SKOS.prefLabel) == Literal("В", "be")


def test_an_update_that_is_older_than_what_is_published_is_not_applied(tmp_path):
    built(tmp_path, topic("1", "НОВЫ", version="20210101"))
    report = built(tmp_path, topic("1", "СТАРЫ", version="20200101"), update=True)
    assert published(tmp_path).value(AUTH["1"], SKOS.prefLabel) == Literal("НОВЫ", "be")
    assert (report.summary.rules["older-than-published"], report.summary.held) == (1, 1)


def test_an_update_without_005_corrects_and_keeps_the_sites_description(tmp_path):
    built(tmp_path, topic("1", "СТАРЫ"), settings=Settings(title="Назва"))
    built(tmp_path, topic("1", "НОВЫ"), update=True, base="")
    assert published(tmp_path).value(AUTH["1"], SKOS.prefLabel) == Literal("НОВЫ", "be")
    assert Site(tmp_path).current().manifest["title"] == "Назва"


def test_an_update_needs_a_release(tmp_path):
    with pytest.raises(SiteError, match="no release"):
        built(tmp_path / "site", topic("1", "А"), update=True)
    assert not (tmp_path / "site").exists()


def test_a_missing_record_becomes_a_tombstone_and_can_come_back(tmp_path):
    whole = topic("1", "ЛЕС", "h 2"), topic("2", "БОР")
    built(tmp_path, *whole)
    before = dumped(tmp_path)
    for _ in range(2):
        built(tmp_path, whole[0])
        graph = document(tmp_path, "2")
        assert graph.value(AUTH["2"], OWL.deprecated) == Literal(True)
        assert graph.value(AUTH["2"], SKOS.prefLabel) == Literal("БОР", "be")
        assert (AUTH["2"], RDF.type, MADS.Authority) not in graph
        assert pairs(published(tmp_path), SKOS.narrower) == set()
        assert answer(tmp_path, "/search?q=бор").json["total"] == 1  # as out of use
        for extension in ("html", "jsonld", "rdf", "nt", "marcxml"):
            assert answer(tmp_path, f"/doc/2.{extension}").status_code == 200
    built(tmp_path, *whole)
    assert dumped(tmp_path) == before
    assert answer(tmp_path, "/search?q=бор").json["total"] == 1


def test_a_deletion_keeps_its_note_when_later_exports_leave_it_out(tmp_path):
    built(tmp_path, topic("1", "А"), record("2", "250 ##$aБ", "835 ##$aДублет$91", kind="dx"))
    before = dumped(tmp_path)
    built(tmp_path, topic("1", "А"))
    assert dumped(tmp_path) == before


def test_a_bare_deletion_keeps_the_last_label_from_release_to_release(tmp_path):
    built(tmp_path, topic("1", "А"), topic("2", "Б"))
    for records in ([BARE_DELETION.format(2)], []):
        built(tmp_path, topic("1", "А"), *records)
        assert published(tmp_path).value(AUTH["2"], SKOS.prefLabel) == Literal("Б", "be")


def test_a_former_id_leads_to_the_record_that_took_it_over_and_on(tmp_path):
    built(tmp_path, topic("1", "А"), topic("9", "Я", "g 1"))
    built(tmp_path, record("2", "035 ##$a1$znever", "250 ##$aБ"), topic("9", "Я", "g 1"))
    graph = published(tmp_path)
    assert pairs(graph, DCTERMS.isReplacedBy) == {("1", "2")}
    assert pairs(graph, SKOS.broader) == {("9", "2")}
    built(tmp_path, record("3", "035 ##$a2", "250 ##$aВ"))
    assert pairs(published(tmp_path), DCTERMS.isReplacedBy) == {("1", "3"), ("2", "3")}
    moved = answer(tmp_path, "/auth/never")
    assert (moved.status_code, moved.location) == (301, "../auth/2")


def test_cited_headings_and_terms_answer_after_nothing_mentions_them(tmp_path):
    fields = "152 ##$bOLD", "250 ##$aА", "550 ##$39$5g$aВЫШЭЙ", "686 ##$a17.07$2rugasnti"
    built(tmp_path, record("1", *fields, "801 #0$aBY$bNLB"))
    assert (AUTH["1"], SKOS.broader, AUTH["9"]) in document(tmp_path, "9")
    for _ in range(2):
        built(tmp_path, topic("1", "А"))
        assert set(document(tmp_path, "9")) == {(AUTH["9"], RDFS.label, Literal("ВЫШЭЙ", "be"))}
        for path in ("scheme/OLD", "class/rugasnti/17", "code/agency/BY-NLB"):
            assert len(document(tmp_path, path))
            assert answer(tmp_path, f"/doc/{path}.html").status_code == 200
            assert path.encode() not in dumped(tmp_path)


def test_the_share_that_may_be_lost_is_5_percent(tmp_path, monkeypatch):
    monkeypatch.setattr(guards, "MOST_RECORDS", 0)  # or it would take thousands of records
    headless = [record(f"x{n}", "300 ##$aняма") for n in range(6)]
    with pytest.raises(ReleaseRefusedError, match="6 of 119 records"):
        built(tmp_path, *many(113), *headless)
    built(tmp_path, *many(114), *headless)
    with pytest.raises(ReleaseRefusedError, match="6 of 114 published headings"):
        built(tmp_path, *many(6, kind="dx"), update=True)
    built(tmp_path, *many(5, kind="dx"), update=True)


def test_works_are_guarded_apart_from_headings(tmp_path, monkeypatch):
    monkeypatch.setattr(guards, "MOST_RECORDS", 0)
    book = "LDR 00000nam0#2200000###450#\n001 b1\n200 1#$aКніга\n\n"
    built(tmp_path, *many(30), book)
    with pytest.raises(ReleaseRefusedError, match="1 of 1 published works"):
        built(tmp_path, *many(30))


def test_a_refusal_carries_its_report(tmp_path):
    with pytest.raises(ReleaseRefusedError, match="no record could be published") as refusal:
        built(tmp_path, record("1", "300 ##$aняма"))
    report = refusal.value.report
    assert (report.summary.left_out, report.findings[0].record) == (1, "1")


def test_an_update_and_a_rollback_keep_the_captions(tmp_path):
    (captions := tmp_path / "grnti.csv").write_text("number,ru\n17,Литература\n", "utf-8")
    classed = record("1", "250 ##$aА", "686 ##$a17$2rugasnti")
    built(tmp_path, classed, settings=Settings(grnti_captions=captions))
    built(tmp_path, topic("2", "Б"), update=True)
    assert "Литература" in dumped(tmp_path).decode()
    belmarc_ld.rollback(tmp_path)
    assert "Литература" in dumped(tmp_path).decode()


def test_a_build_is_refused_when_over_5_percent_and_over_100_are_unreadable(tmp_path):
    headless = [record(f"x{n}", "300 ##$aняма") for n in range(101)]
    with pytest.raises(ReleaseRefusedError, match="101 of 102 records"):
        built(tmp_path, topic("1", "А"), *headless)
    assert built(tmp_path, topic("1", "А"), *headless[1:]).summary.left_out == 100
    assert built(tmp_path, topic("1", "А"), *headless, force=True).summary.left_out == 101


def test_the_base_changes_only_by_force(tmp_path):
    built(tmp_path, topic("1", "А"))
    with pytest.raises(ReleaseRefusedError, match="base URL"):
        built(tmp_path, topic("1", "А"), base="https://example.net/")
    built(tmp_path, topic("1", "А"), base="")
    assert Site(tmp_path).current().base == BASE
    built(tmp_path, topic("1", "А"), base="https://example.net/", force=True)
    assert BASE.encode() not in dumped(tmp_path)


def test_a_graph_with_a_violation_is_not_made_current_even_by_force(tmp_path):
    built(tmp_path, topic("1", "А"))
    (shapes := tmp_path / "shapes.ttl").write_text(f"""
        @prefix sh: <http://www.w3.org/ns/shacl#> .
        <urn:x:noted> a sh:NodeShape ; sh:targetClass <{MADS.Authority}> ;
            sh:property [ sh:path <{SKOS.note}> ; sh:minCount 1 ] .""")
    with pytest.raises(ReleaseRefusedError, match="SHACL"):
        built(tmp_path, topic("1", "Б"), settings=Settings(shapes=[shapes]), force=True)
    assert Site(tmp_path).names() == ["000001"]


def test_a_rollback_restores_the_release_before_and_keeps_the_withdrawn_uris(tmp_path):
    settings = Settings(site=tmp_path)
    built(tmp_path, topic("1", "ПЕРШЫ"))
    built(tmp_path, topic("1", "ДРУГІ"))
    built(tmp_path, topic("1", "ТРЭЦІ"), topic("2", "ЛІШНІ", "g 1"))
    for label in ("ДРУГІ", "ПЕРШЫ"):
        belmarc_ld.rollback(settings=settings)
        graph = published(tmp_path)
        assert graph.value(AUTH["1"], SKOS.prefLabel) == Literal(label, "be")
        assert document(tmp_path, "2").value(AUTH["2"], OWL.deprecated) == Literal(True)
    page = answer(tmp_path, "/changes/4").json
    assert "withdraws release 000003" in page["summary"]
    assert {(one["type"], one["object"]["id"]) for one in page["orderedItems"]} == {
        ("Update", f"{BASE}auth/1"),
        ("Deprecate", f"{BASE}auth/2"),
        ("Update", f"{BASE}scheme/topics"),
    }
    with pytest.raises(SiteError, match="no earlier release"):
        belmarc_ld.rollback(settings=settings)


def test_only_the_last_few_releases_are_kept(tmp_path):
    for label in "АБВГ":
        built(tmp_path, topic("1", label), settings=Settings(keep_releases=2))
    assert sorted(path.name for path in (tmp_path / "dumps").iterdir()) == ["000003", "000004"]
    statuses = [answer(tmp_path, f"/dumps/00000{n}/all.nt.gz").status_code for n in (2, 3, 5)]
    assert statuses == [410, 200, 404]
    assert answer(tmp_path, "/changes/000001-added.nt.gz").status_code == 200

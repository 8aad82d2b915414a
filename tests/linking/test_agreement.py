"""A link needs its id, its text and its kind to agree, and two records outvote one."""

import pytest
from rdflib import DCTERMS, SKOS

import belmarc_ld
from belmarc_ld.links.agreement import agreement
from belmarc_ld.store.work_database import WorkDatabase
from tests.examples import MADS, SCHEMA, converted, pairs, record, saved, topic


@pytest.mark.parametrize(
    ("text", "heading", "expected"),
    [
        ("Купала, Я.", "Купала, Янка (1882—1942)", "FULL"),
        ("Купала", "Купала, Янка", "FULL"),
        ("Twain, Mark", "Twain, Mark, 1835-1910", "FULL"),
        ("Twain, Mark, 1835-", "Twain, Mark, 1835-1910", "FULL"),
        ("Anselme (saint; 1033-1109)", "Anselme (1033-1109; saint)", "FULL"),
        ("Twain, Mark, b. 1835", "Twain, Mark, 1835-1910", "NEAR"),
        ("Купало, Я.", "Купала, Янка", "NEAR"),
        ("Doyle, Conan", "Doyle, Arthur Conan", "NEAR"),
        ("Янка Купала", "Купала, Янка", "NEAR"),
        ("Коваль, Іван (1936-)", "Коваль, Іван (1937-2001)", "NEAR"),
        ("Коваль, Іван (1955-)", "Коваль, Іван (1900-1950)", "NONE"),
        ("Коваль, Пётр", "Коваль, Іван", "NONE"),
        ("Коваль, П.", "Коваль, Іван", "NONE"),
        ("Иванов, П.", "Петров, И.", "NONE"),
        ("Пётр I", "Пётр III", "NONE"),
    ],
)
def test_names_of_persons(text, heading, expected):
    assert agreement(text, [heading], is_person=True).name == expected


@pytest.mark.parametrize(
    ("text", "heading", "expected"),
    [
        ("БОНЫ", "Боны (экан.)", "FULL"),
        ("БССР. Совет Міністраў", "БССР. Савет Міністраў", "NEAR"),
        ("Data bases", "Databases", "NEAR"),
        ("Інстытут гісторыі", "Дзяржаўны інстытут гісторыі", "NEAR"),
        ("Інстытут гісторыі НАН", "Інстытут фізікі НАН", "NONE"),
        ("ГЕАЛОГІЯ", "БІЯЛОГІЯ", "NONE"),
        ("Школа № 5 (Ліда)", "Школа № 7 (Ліда)", "NONE"),
        ("З’езд (1999; Мінск)", "З’езд (2000; Мінск)", "NONE"),
    ],
)
def test_other_names(text, heading, expected):
    assert agreement(text, [heading], is_person=False).name == expected


MILLS = record("2", "250 ##$aМЛЫНЫ", "450 ##$aВЕТРАКІ", "750 ##$8rusrus$aМЕЛЬНИЦЫ", "836 ##$bЖОРНЫ")


def broader_of(tracing, *others):
    graph, findings = converted(record("1", "250 ##$aМУКА", tracing), MILLS, *others)
    return {target for source, target in pairs(graph, SKOS.broader) if source == "1"}, findings


@pytest.mark.parametrize("text", ["МЛЫН", "ВЕТРАКІ", "МЕЛЬНИЦЫ", "ЖОРНЫ", "МЛЫНЫ (тэхн.)"])
def test_an_outdated_text_still_links(text):
    assert broader_of(f"550 ##$32$5g$a{text}")[0] == {"2"}


def test_a_text_that_names_no_record_links_nowhere():
    targets, findings = broader_of("550 ##$32$5g$aКАТЫ")
    [finding] = findings["id-contradicts-text"]
    assert targets == set()
    assert "“КАТЫ”" in finding.message
    assert "2, “МЛЫНЫ”" in finding.message


@pytest.mark.parametrize("text", ["КАТЫ", "БЛЫНЫ"])
def test_a_text_that_names_another_record_links_there(text):
    targets, findings = broader_of(f"550 ##$32$5g$a{text}", topic("3", text))
    assert (targets, len(findings["id-of-another"])) == ({"3"}, 1)


def test_namesakes_are_not_chosen_between():
    assert broader_of("550 ##$32$5g$aКАТЫ", topic("3", "КАТЫ"), topic("4", "КАТЫ"))[0] == set()


@pytest.mark.parametrize(
    ("cited", "others"),
    [
        ("9", [record("3", "035 ##$a9", "250 ##$aЗБОЖЖА")]),
        ("3", [topic("3", "ЗБОЖЖА"), record("9", "250 ##$aЖЫТА", "835 ##$93", kind="dx")]),
        ("3", [record("3", "250 ##$aЗБОЖЖА", "550 ##$31$5h$aМУКА")]),
    ],
)
def test_a_merge_or_a_link_back_vouches_for_an_id(cited, others):
    targets, findings = broader_of(f"550 ##$3{cited}$5g$aЖЫТА", *others)
    assert targets == {"3"}
    assert "id-contradicts-text" not in findings


@pytest.mark.parametrize("tracing", ["500 #1$32$5g", "500 #1$32$5g$aМлын$bІ."])
def test_an_id_of_an_impossible_kind_is_not_believed(tracing):
    assert broader_of(tracing)[0] == set()


@pytest.mark.parametrize("code", "wab")
def test_a_family_is_no_parallel_or_former_name_of_a_body(code):
    graph, findings = converted(
        record("1", "210 02$aУрад", f"520 ##$32$5{code}$aМірскія"), record("2", "220 ##$aМірскія")
    )
    same = {SKOS.exactMatch, MADS.hasEarlierEstablishedForm, MADS.hasLaterEstablishedForm}
    assert same.isdisjoint(graph.predicates())
    assert len(findings["unfit-relation"]) == 1


def marc21(identifier, *fields):
    return "\n".join(["LDR 00000nz##a2200000n##4500", f"001 {identifier}", *fields, "", ""])


@pytest.mark.parametrize("field", ["750 #4$aImpôts$07", "550 ##$wg$aRevenue$07"])
def test_marc21(field):
    graph, findings = converted(marc21("7", "150 ##$aCats"), marc21("8", "150 ##$aTaxes", field))
    assert pairs(graph, SKOS.exactMatch) | pairs(graph, SKOS.broader) == set()
    assert len(findings["id-contradicts-text"]) == 1


@pytest.mark.parametrize(
    ("text", "expected"), [("МЛЫНЫ$xГісторыя$yЛіда", {"2"}), ("КАТЫ", {"3"}), ("ПАДАТКІ", set())]
)
def test_catalogue_records(text, expected):
    book = f"LDR 00000nam0#2200000###450#\n001 b\n200 1#$aКніга\n606 ##$32$a{text}\n\n"
    graph, _ = converted(MILLS, topic("3", "КАТЫ"), book)
    assert {one.rpartition("/")[2] for one in graph.objects(None, DCTERMS.subject)} == expected


@pytest.mark.parametrize("step", [1, -1])
def test_one_way_parallels_do_not_cost_a_mutual_hierarchy(step):
    records = [topic("1", "А", "h 3", "w 2"), topic("2", "Б", "w 3"), topic("3", "В", "g 1")]
    graph, findings = converted(*records[::step])
    assert (pairs(graph, SKOS.broader), pairs(graph, SKOS.exactMatch)) == ({("3", "1")}, set())
    assert len(findings["outvoted-link"]) == 2


@pytest.mark.parametrize(
    ("own", "answer", "broader", "related"),
    [
        (["g 2", "h 2"], "h 1", {("1", "2")}, set()),
        (["g 2", "z 2"], "z 1", set(), {("1", "2"), ("2", "1")}),
        (["g 2", "z 2"], "h 1", {("1", "2")}, set()),
    ],
)
def test_the_link_that_both_records_state_wins(own, answer, broader, related):
    graph, _ = converted(topic("1", "А", *own), topic("2", "Б", answer))
    assert (pairs(graph, SKOS.broader), pairs(graph, SKOS.related)) == (broader, related)


def test_spouses_by_both_records_are_not_parent_and_child_by_one():
    graph, _ = converted(
        record("1", "200 #1$aАдам", "500 #1$32$5xxxe$aЕва", "500 #1$32$5xxxg$aЕва"),
        record("2", "200 #1$aЕва", "500 #1$31$5xxxe$aАдам"),
    )
    assert (len(pairs(graph, SCHEMA.spouse)), pairs(graph, SCHEMA.parent)) == (2, set())


def test_a_shared_name_is_looked_up_once(monkeypatch):
    headings, rows = WorkDatabase.headings, []

    def counted(self, *arguments):
        for row in headings(self, *arguments):
            rows.append(row)
            yield row

    monkeypatch.setattr(WorkDatabase, "headings", counted)
    namesakes = [record(f"n{n}", "250 ##$aЦЁЗКА", "550 ##$5g$aЦЁЗКА") for n in range(100)]
    with saved(*namesakes) as path:
        belmarc_ld.convert(path, settings=belmarc_ld.Settings(workers=1))
    assert 100 <= len(rows) < 500

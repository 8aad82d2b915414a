import pytest
from rdflib import DCTERMS, Graph, Namespace, URIRef

import belmarc_ld
from tests.needs import shared
from tests.rules.bibliographic.samples import HEADINGS, KOLAS, book, general, saved

BASE = "https://example.org/"
WORK = URIRef(f"{BASE}work/BY-BR0000-br1")
SCHEMA = Namespace("http://schema.org/")


@pytest.fixture
def converted(tmp_path):
    def convert(text, **settings):
        path = saved(tmp_path, "records.txt", text)
        return belmarc_ld.convert(path, settings=belmarc_ld.Settings(base=BASE, **settings))

    return convert


def test_the_whole_of_a_work(converted):
    record = book(
        "010 ##$a978-985-02-1234-5$d20 р.; 101 0#$abel$arus$cpol; 200 1#$aНовая зямля$eпаэма",
        "606 ##$3BY-T-ar3$aМЛЫНЫ; 606 ##$aЗАМКІ; 607 ##$aМінск, горад; 608 ##$3BY-T-ar7$aПАЭМЫ",
        f"620 ##$3BY-T-ar12$dПінск; 700 #1$3BY-T-ar1{KOLAS}; 712 12$3BY-T-ar10$aЗ’езд",
        "722 ##$3BY-T-ar13$aРадзівілы (род)$4390; 899 ##$aBY-BR0000$p17; 999 ##$a17",
    )
    graph = converted(HEADINGS + record, catalogue_url="https://opac.example.org/?id={id}")
    expected = f"""
        @base <{BASE}> . @prefix dct: <{DCTERMS}> . @prefix schema: <{SCHEMA}> .
        <work/BY-BR0000-br1> a dct:BibliographicResource ; dct:identifier "BY-BR0000-br1" ;
            dct:title "Новая зямля" ; dct:issued "2020"^^<http://www.w3.org/2001/XMLSchema#gYear> ;
            dct:language <code/language/be>, <code/language/ru>,
                <http://id.loc.gov/vocabulary/iso639-2/bel>,
                <http://id.loc.gov/vocabulary/iso639-2/rus> ;
            schema:isbn "9789850212345" ;
            dct:subject <auth/BY-T-ar3> ; dct:type <auth/BY-T-ar7> ;
            schema:locationCreated <auth/BY-T-ar12> ;
            dct:creator <auth/BY-T-ar1> ; dct:contributor <auth/BY-T-ar10> ;
            <http://xmlns.com/foaf/0.1/isPrimaryTopicOf>
                <https://opac.example.org/?id=BY-BR0000-br1> ."""
    assert set(graph.triples((WORK, None, None))) == set(Graph().parse(data=expected))


@pytest.mark.parametrize(
    ("change", "name", "values"),
    [
        ("200 1#$aТворы$hТ. 2$iПаэмы$fЯкуб Колас", DCTERMS.title, ["Творы. Т. 2. Паэмы"]),
        ("200 0#$aТ. 2; 461 #0$12001#$aЗбор твораў$vТ. 2", DCTERMS.title, ["Збор твораў. Т. 2"]),
        ("200 1#$aПаэмы; 461 #0$12001#$aЗбор твораў$vТ. 2", DCTERMS.title, ["Паэмы"]),
        ('200 1#$a"Новая \\ зямля" <b>', DCTERMS.title, ['"Новая \\ зямля" <b>']),
        ("-200", DCTERMS.title, []),
        (f"{general('d0000####')}; 210 ##$d[1923?]", DCTERMS.issued, ["1923"]),
        (f"{general('f20002017')}; 210 ##$d[2000–2017]", DCTERMS.issued, []),
        ("-100; -210; 463 #1$12001#$aЗвязда$v2014. – С. 2", DCTERMS.issued, ["2014"]),
        ("-100; -210; 463 #1$12001#$aЗвязда$vС. 1201", DCTERMS.issued, []),
        ("010 ##$a5-340-00123-х (у пер.)", SCHEMA.isbn, ["534000123X"]),
        ("010 ##$a978 985 02 1234 5", SCHEMA.isbn, ["9789850212345"]),
        ("010 ##$a5-340$z5-340-00123-X", SCHEMA.isbn, []),
        ("101 0#$aрус.", DCTERMS.language, []),
        ("606 ##$3a$aМЛЫНЫ$3b$yМінск", DCTERMS.subject, [f"{BASE}auth/a", f"{BASE}auth/b"]),
        ("604 ##$1700#1$3a$aКолас$150010$3b$aНовая зямля", DCTERMS.subject, [f"{BASE}auth/b"]),
    ],
)
def test_one_property(converted, change, name, values):
    assert sorted(map(str, converted(book(change)).objects(WORK, name))) == values


def test_a_work_is_never_a_heading():
    graph = belmarc_ld.convert(shared("data/bibliographic/rusmarc-cp1251.iso"), base=BASE)
    works = set(graph.subjects(None, DCTERMS.BibliographicResource))
    assert len(works) == 81
    assert all(work.startswith(f"{BASE}work/RU~5CNLR~5Cbibl~5C") for work in works)
    assert not [
        term for triple in graph for term in triple if "prefLabel" in term and "/auth/" in triple[0]
    ]
    first = URIRef(f"{BASE}work/RU~5CNLR~5Cbibl~5C3415")
    assert str(graph.value(first, DCTERMS.title)) == "Задачи и этюды. Вып. 13."

import re

import pymarc
import pytest
from rdflib import RDF, SKOS, Literal

import belmarc_ld
from tests.examples import AUTH, BASE, MADS, converted, graph_of, record
from tests.needs import shared

ONE_PROCESS = belmarc_ld.Settings(workers=1)  # starting workers takes longer than these files
HEADINGS = [
    (
        "200 #0$aЕўфрасіння Полацкая$f1104–1167",
        "PersonalName",
        "Еўфрасіння Полацкая (1104–1167)",
    ),
    (
        "200 #1$aДамейка$bІ. І.$gІгнат Іпалітавіч$cгеолаг$f1802—1889",
        "PersonalName",
        "Дамейка, Ігнат Іпалітавіч (геолаг; 1802—1889)",
    ),
    ("200 #1$aДамейка$bІ. І.", "PersonalName", "Дамейка, І. І."),
    ("200 #1$aКупала$bЯнка$gІван", "PersonalName", "Купала, Янка (Іван)"),
    ("200 #0$aКазімір$dIV$cкароль", "PersonalName", "Казімір IV (кароль)"),
    ("200 #1$aДамейка$f1802-1889$bІгнат", "PersonalName", "Дамейка, Ігнат (1802-1889)"),
    ("200 #1$aДамейка,$bІгнат,$f(1802-1889)", "PersonalName", "Дамейка, Ігнат (1802-1889)"),
    ("210 00$a“Спартак”$gфабрыка$cГомель", "CorporateName", "“Спартак”, фабрыка (Гомель)"),
    ("210 02$aБальніца$c7$bАптэка", "CorporateName", "Бальніца (7). Аптэка"),
    ("210 01$aБеларусь.$bУрад", "CorporateName", "Беларусь. Урад"),
    ("210 12$aЗ’езд$d2$f1928$eМінск", "ConferenceName", "З’езд (2; 1928; Мінск)"),
    ("210 12$aЗ’езд$d(2 ;$f1928 ;$eМінск)", "ConferenceName", "З’езд (2; 1928; Мінск)"),
    ("215 ##$aЛіда, горад", "Geographic", "Ліда, горад"),
    ("216 ##$aКамунарка", "Name", "Камунарка"),
    ("220 ##$aХадкевічы (род)$f15 ст.–", "FamilyName", "Хадкевічы (род; 15 ст.–)"),
    ("230 ##$aБіблія$iНовы Запавет$hЧ. 1", "Title", "Біблія. Новы Запавет. Ч. 1"),
    ("240 ##$aКупала, Я.$tПаўлінка", "NameTitle", "Купала, Я. Паўлінка"),
    ("240 ##$1200 1$aКупала$bЯнка$1230  $aПаўлінка", "NameTitle", "Купала, Янка. Паўлінка"),
    ("245 ##$121002$aМузей$cМір$1235 0$aПрацы", "NameTitle", "Музей (Мір). Працы"),
    ("250 ##$aРАСТВОР (хім.)$mлакальнае$9x", "Topic", "РАСТВОР (хім.)"),
    (
        "260 ##$dЛіда$cЛідскі раён$bГродзенская вобласць",
        "HierarchicalGeographic",
        "Ліда (Лідскі раён ; Гродзенская вобласць)",
    ),
    ("260 ##$aПольшча$dКракаў", "HierarchicalGeographic", "Кракаў (Польшча)"),
    ("260 ##$dКракаў", "HierarchicalGeographic", "Кракаў"),
    ("280 ##$aБАЛАДЫ", "GenreForm", "БАЛАДЫ"),
    ("210 02$aЗавод$z1950—1970 гг.", "ComplexSubject", "Завод -- 1950—1970 гг."),
    (
        "250 ##$aМОВА$yБеларусь$xнормы$jслоўнікі",
        "ComplexSubject",
        "МОВА -- Беларусь -- нормы -- слоўнікі",
    ),
    ("250 ##$aМУЗЕИ\u0306\u200f", "Topic", "МУЗЕЙ"),
    ("230 ##$a<<Пра >>вайну", "Title", "Пра вайну"),
    ("230 ##$aПра @вайну", "Title", "Пра вайну"),
    ("230 ##$a\x98Пра \x9cвайну", "Title", "Пра вайну"),
    ("216 ##$aПошта@дом", "Name", "Пошта@дом"),
]


@pytest.fixture(scope="module")
def headings():
    return graph_of(*(record(f"h{n}", field) for n, (field, _, _) in enumerate(HEADINGS)))


@pytest.mark.parametrize(("field", "mads_type", "label"), HEADINGS)
def test_a_heading_has_one_type_and_a_punctuated_label(headings, field, mads_type, label):
    uri = AUTH[f"h{HEADINGS.index((field, mads_type, label))}"]
    assert set(headings.objects(uri, RDF.type)) == {SKOS.Concept, MADS.Authority, MADS[mads_type]}
    for name in (SKOS.prefLabel, MADS.authoritativeLabel):
        assert list(headings.objects(uri, name)) == [Literal(label, "be")]


@pytest.mark.parametrize(
    ("cataloguing", "field", "tag"),
    [
        ("rus", "215 ##$aЛида", "ru"),
        ("bel", "215 ##$8belrus$aЛида", "ru"),
        ("bel", "215 ##$8ger$aLida", "de"),
        ("bel", "215 ##$8beldeu$aLida", "de"),
        ("bel", "215 ##$8belgrc$aἈθῆναι", "grc"),
        ("bel", "215 ##$aLida", "be-Latn"),
        ("bel", "215 ##$7ca0yba0y$aЛіда", "be"),
        ("bel", "215 ##$7ca0yba0y$a1914", "be-Latn"),
        ("bel", "215 ##$aMiнск", "be"),
        ("bel", "250 ##$aXVIII ст.", "be"),
        ("bel", "210 00$a«Atlant»$gвытворчае аб’яднанне", "be-Latn"),
        ("fre", "215 ##$8frechi$a北京", "zh"),
        ("fre", "215 ##$8frechi$aBeijing", "zh-Latn"),
        ("und", "215 ##$aЛіда", None),
    ],
)
def test_language_and_script(cataloguing, field, tag):
    graph, findings = converted(record("1", field, language=cataloguing))
    assert graph.value(AUTH["1"], SKOS.prefLabel).language == tag
    assert "unknown-code" not in findings


@pytest.mark.parametrize(("cataloguing", "tag"), [("bel", "be"), ("xyz", None)])
def test_an_unknown_language_is_a_finding_and_falls_back(cataloguing, tag):
    # "gus" is in ISO 639-3, but not in 639-2.
    graph, findings = converted(record("1", "215 ##$8belgus$aЛіда", language=cataloguing))
    assert graph.value(AUTH["1"], SKOS.prefLabel).language == tag
    assert "215" in {finding.field for finding in findings["unknown-code"]}


def test_repeated_and_linking_headings_are_preferred_while_their_tag_is_free():
    graph = graph_of(
        record(
            "1",
            "200 #1$7ba0yca0y$aГоголь",
            "200 #1$7ba0yba0y$aGogol",
            "700 #1$8frepol$aGogol",
            "700 #1$aGogol'",
            language="fre",
        )
    )
    assert set(graph.objects(AUTH["1"], SKOS.prefLabel)) == {
        Literal("Gogol", "fr"),
        Literal("Гоголь", "und-Cyrl"),
        Literal("Gogol", "pl"),
    }
    assert set(graph.objects(AUTH["1"], SKOS.altLabel)) == {Literal("Gogol'", "fr")}
    [element] = graph.items(graph.value(AUTH["1"], MADS.elementList))
    assert graph.value(element, MADS.elementValue) == Literal("Gogol", "fr")


def test_no_word_of_idrefs_own_display_strings_is_lost():
    path = shared("data/idref/sample-859.xml")
    graph = belmarc_ld.convert(path, base=BASE, vocab="skos", settings=ONE_PROCESS)

    def words(text):
        return set(re.findall(r"\w+", belmarc_ld.mapping.text.normalising.plain(text)))

    compared = 0
    for source in pymarc.parse_xml_to_array(str(path)):
        uri = AUTH[source["001"].data]
        roles = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)
        labels = [words(label) for role in roles for label in graph.objects(uri, role)]
        for display in source.fields:
            if "900" <= display.tag <= "942":
                compared += 1
                assert any(words(display["a"]) <= label for label in labels), (uri, display["a"])
    assert compared > 2500


def test_koha_records_have_their_language_in_the_bibliographic_place():
    path = shared("data/koha/authorities-1000.mrc")
    graph = belmarc_ld.convert(path, base=BASE, vocab="skos", settings=ONE_PROCESS)
    assert graph.value(AUTH["2"], SKOS.prefLabel) == Literal("Belaïdi, Alice", "fr")
    assert len({s for s in graph.subjects(RDF.type, SKOS.Concept) if s.startswith(AUTH)}) == 1000

"""A scheme by alphabet, tree and class."""

import tarfile
from pathlib import Path

import belmarc_ld
from belmarc_ld.mapping.text import collation
from belmarc_ld.store.site import Site
from tests.pages.visiting import Visitor, publish, record, text


def topics(labels, language):
    return "".join(
        record(f"{language}{n}", f"250 ##$a{label}", language=language)
        for n, label in enumerate(sorted(labels))
    )


def drawers(page):
    return {text(one[0]): [text(item) for item in one[1]] for one in page.classed("drawer")}


def test_each_language_is_filed_in_its_own_order(tmp_path):
    belarusian = ["2 лютага", "10 мая", "елка", "ехаць", "ёгурт", "зуб", "«іскра»", "ўзор", "Opus"]
    russian = ["ежевика", "ёлка", "ехидна", "игла", "йод"]
    site = publish(tmp_path, topics(belarusian, "bel") + topics(russian, "rus"))
    filed = drawers(site.open("/doc/scheme/topics.html?lang=be"))
    assert list(filed) == ["0–9", "Е", "Ё", "З", "І", "Ў", "O"]
    assert [label for labels in filed.values() for label in labels] == belarusian
    assert drawers(site.open("/doc/scheme/topics.html?ui=ru")) == {
        "Е": russian[:3],
        "И": ["игла"],
        "Й": ["йод"],
    }


def test_old_and_foreign_letters_file_in_their_places(tmp_path):
    labels = ["дом", "ђаво", "ель", "ѣда", "эхо", "ѳеатръ", "Strasbourg", "Straße", "Strauch"]
    filed = drawers(publish(tmp_path, topics(labels, "rus")).open("/doc/scheme/topics.html"))
    assert list(filed) == list("ДЂЕѢЭѲS")
    assert [label for some in filed.values() for label in some] == labels


def test_a_heading_is_filed_and_paired_in_the_catalogue_of_its_record(tmp_path):
    site = publish(
        tmp_path,
        record("ru", "250 ##$8ruseng$aOPAC", "550 ##$3be$5w$aOPAC", language="rus")
        + record("be", "250 ##$8beleng$aOPAC", "550 ##$3top$5g$aКАТАЛОГІ", "450 ##$8belrus$aёж")
        + record("top", "250 ##$aКАТАЛОГІ", "450 ##$aехаць"),
    )
    russian = site.open("/doc/scheme/topics.html?lang=ru")
    assert russian.link("OPAC") == "/doc/ru.html"
    assert russian.items("languages") == ["Belarusian 2", "Russian 1"]
    assert list(drawers(site.open("/doc/scheme/topics.html?lang=be"))) == list("ЕЁКO")
    assert site.heading("be").items("parallels") == ["OPAC English catalogued in Russian"]


def test_the_alphabet_of_a_format_1_release_keeps_its_letters_and_can_be_searched(tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "publish/sites/format-1.tar.gz") as tar:
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        tar.extractall(tmp_path)
    site = Visitor(belmarc_ld.create_app(tmp_path / "site"))
    assert list(drawers(site.open("/doc/scheme/topics.html?lang=be"))) == list("ГЛП")
    for letters, found in (("в", "ГАІ"), ("Ля", "ЛЯСЫ"), ("м", "пушчы see ЛЯСЫ")):
        page = site.open(f"/doc/scheme/topics.html?lang=be&from={letters}")
        assert page.texts("li[@id='sought']") == [found]
    assert site.heading("grove").items("beside")[-1] == "ГАІ"


def test_keys_of_another_version_of_icu_are_not_compared_with_ours(tmp_path, monkeypatch):
    site = publish(tmp_path, topics(["арол", "бусел", "верабей"], "bel"))
    assert Site(tmp_path / "site").current().manifest["collation"] == collation.VERSION
    own_key = collation.sort_key
    monkeypatch.setattr(collation, "VERSION", "ICU 99")
    monkeypatch.setattr(collation, "sort_key", lambda *given: "\xff" + own_key(*given))
    assert site.open("/doc/scheme/topics.html?from=бу").texts("li[@id='sought']") == ["бусел"]


def test_variants_are_see_entries_but_hidden_and_deleted_forms_are_not_filed(tmp_path):
    site = publish(
        tmp_path,
        record("a", "250 ##$aБУЛЬБА", "450 ##$aкартопля", "450 ##$5z0$aбульбба")
        + record("b", "250 ##$aПАСЛЁН", leader="dx"),
    )
    page = site.open("/doc/scheme/topics.html")
    assert drawers(page) == {"Б": ["БУЛЬБА"], "К": ["картопля see БУЛЬБА"]}
    assert site.heading("a").facts["Variants"] == ["картопля"]


def test_a_long_alphabet_is_paged_by_letter_and_loses_nothing(hard):
    start = hard.open("/doc/scheme/HARD.html")
    letters = [start.target(link) for link in start.classed("letters")[0]]
    pages = [page for letter in letters for page in hard.pages(letter)]
    filed = [page.target(link) for page in pages for link in page.classed("drawer")[0].iter("a")]
    assert len(pages) > len(letters)
    assert len(filed) == len(set(filed)) == 1 + 300 + 3 + 60 + 60 + 240 + 2


def test_first_letters_lead_to_the_place_where_they_would_be_filed(hard):
    def sought(letters):
        return hard.open(f"/doc/scheme/HARD.html?from={letters}").texts("li[@id='sought']")

    assert sought("Пласт 27") == ["пласт 27 0"]
    assert sought("шырок") == ["шырокі"]
    last = hard.open("/doc/scheme/HARD.html?letter=Ш&page=99").items("drawer")[-1]
    assert sought("zebra") == [last]


def test_the_reader_gets_the_main_language_if_theirs_has_few_headings(tmp_path):
    site = publish(tmp_path, topics(["oak"], "eng") + topics(list("абвгд"), "bel"))
    assert list(drawers(site.open("/doc/scheme/topics.html"))) == list("АБВГД")
    assert list(drawers(site.open("/doc/scheme/topics.html?lang=en"))) == ["O"]


def test_a_long_latin_alphabet_does_not_open_at_a_stray_cyrillic_letter(tmp_path):
    site = publish(
        tmp_path, topics(["1789", "ажур", "abri", *(f"mot {n}" for n in range(250))], "fre")
    )
    assert drawers(site.open("/doc/scheme/topics.html")) == {"A": ["abri"]}


def test_the_tree_can_be_walked_by_its_links(demo):
    page = demo.open("/doc/scheme/DVNLB.html?view=tree&lang=be")
    assert page.items("tree") == [
        "АБАРОНЧЫЯ ЗБУДАВАННІ 1",
        "МАСТАЦТВА 2",
        "СКАБЯНЫЯ ВЫРАБЫ provisional 1",
    ]
    page = demo.open(page.target(page.classed("unfold")[1]))
    assert page.items("tree") == ["АРХІТЭКТУРА 1", "ЖЫВАПІС"]
    page = demo.open(page.target(page.classed("unfold")[0]))
    assert (page.items("trail"), page.texts("main//h2")) == (["МАСТАЦТВА"], ["АРХІТЭКТУРА"])


def test_a_heading_under_one_that_is_only_cited_starts_a_tree(tmp_path):
    middle = record("b", "250 ##$aДРЭВЫ", "550 ##$3a$5g$aРАСЛІНЫ", "550 ##$3c$5h$aЛІПЫ")
    site = publish(tmp_path, middle + record("c", "250 ##$aЛІПЫ"))
    assert site.open("/doc/scheme/topics.html?view=tree").items("tree") == ["ДРЭВЫ 1"]


def test_a_cycle_with_nothing_above_it_can_be_reached_in_the_tree(hard):
    assert "цыкл 0 1" in hard.open("/doc/scheme/HARD.html?view=tree").items("tree")


def test_grnti_is_browsed_with_the_librarys_captions(demo):
    page = demo.open("/doc/scheme/BYGNR.html?view=classes&lang=be")
    assert page.items("classes") == ["17 Literature 2", "18 1"]
    page = demo.open(page.link("17 Literature"))
    assert page.texts("h1") == ["Literature"]
    assert (page.items("classes"), page.items("index")) == (["17.07 Theory 2"], ["ПАЭЗІЯ", "ПАЭМЫ"])


def test_a_heading_counts_once_in_a_class_above_two_of_its_own(tmp_path):
    classes = "686 ##$a17.07$2rugasnti", "686 ##$a17.09$2rugasnti"
    page = publish(tmp_path, record("a", "250 ##$aРЫФМА", *classes)).heading("class/rugasnti/17")
    assert (page.texts("h1"), page.items("index")) == (["GRNTI 17"], ["РЫФМА"])


def test_a_flat_classification_is_paged(hard):
    pages = hard.pages("/doc/class/udc.html")
    numbers = [item.split()[0] for page in pages for item in page.items("classes")]
    assert numbers == sorted(map(str, range(300)))

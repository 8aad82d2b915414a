"""The page of a heading, in each of its forms."""

import pytest

from belmarc_ld.mapping.rdf.properties import PROPERTIES, Section
from belmarc_ld.store.index import Document
from belmarc_ld.translations import Message
from tests.pages.visiting import BASE, publish, record, text


def test_a_heading_shows_what_its_record_says(demo):
    page = demo.heading("BY-DEMO-ar7")
    assert [(text(h1), h1.get("lang")) for h1 in page.all("h1")] == [("Мінск, горад", "be")]
    assert page.items("parallels") == ["Минск, город Russian"]
    assert page.all("a[@lang='ru']")[1].text == "Минск, город"
    assert page.all("button[@data-copy]")[0].get("data-copy") == f"{BASE}auth/BY-DEMO-ar7"
    facts = page.facts
    assert facts["Variants"] == ["Менск, горад earlier name", "Minsk English"]
    assert facts["Broader"] == ["Беларусь, Рэспубліка"]
    assert facts["Related"] == [
        "Міжнародны з’езд славістаў (15; 2013; Мінск) provisional",
        "Мінская вобласць",
        "Нацыянальная бібліятэка Беларусі",
    ]
    assert facts["Coordinates"] == ["53°54′ N, 27°34′ E on the map"]
    assert facts["Changed"] == ["September 15, 2025"]
    assert page.link("Wikidata Q2280") == "http://www.wikidata.org/entity/Q2280"
    assert page.link("MARCXML") == "/doc/BY-DEMO-ar7.marcxml"
    assert "215##$aМінск, горад" in page.texts("tr")
    assert not page.classed("notice")


def test_a_heading_with_two_broader_ones_has_two_paths(demo):
    trails = demo.heading("BY-DEMO-ar67").classed("trail")
    assert [[text(step) for step in trail] for trail in trails] == [
        ["АБАРОНЧЫЯ ЗБУДАВАННІ"],
        ["МАСТАЦТВА", "АРХІТЭКТУРА", "ПОМНІКІ АРХІТЭКТУРЫ"],
    ]


@pytest.mark.parametrize(("number", "place"), [(25, 0), (27, 1), (29, 2)])
def test_every_name_of_a_body_shows_the_whole_succession(demo, number, place):
    page = demo.heading(f"BY-DEMO-ar{number}")
    assert page.items("succession") == [
        "Акадэмія навук Беларускай ССР",
        "Акадэмія навук Беларусі",
        "Нацыянальная акадэмія навук Беларусі",
    ]
    assert page.classed("succession")[0][place].get("aria-current") == "true"


def test_the_picture_has_whole_names_and_counts_the_rest(demo, hard):
    page = demo.heading("BY-DEMO-ar67")
    assert page.items("above") == ["broader АБАРОНЧЫЯ ЗБУДАВАННІ", "broader ПОМНІКІ АРХІТЭКТУРЫ"]
    assert page.items("below") == ["narrower ЗАМКІ -- Беларусь -- гісторыя"]
    assert page.items("left") == ["Russian ЗАМКИ"]
    assert hard.heading("layer5-0").items("above")[3:] == ["others +5"]


def outline(branch):
    """A tree as nested lists of its texts."""
    items = []
    for item in branch:
        below = item.find("ul")
        name = next((text(one) for one in item if one is not below and text(one)), text(item))
        items += [name, *([] if below is None else [outline(below)])]
    return items


def test_the_tree_beside_a_heading_is_open_at_its_place(demo):
    [beside] = demo.heading("BY-DEMO-ar59").classed("beside")
    assert outline(beside.find("ul")) == ["МАСТАЦТВА", ["АРХІТЭКТУРА", "ЖЫВАПІС"]]
    assert text(beside.find(".//*[@aria-current]")) == "ЖЫВАПІС"
    deeper = ["ПОМНІКІ АРХІТЭКТУРЫ", ["ЗАМКІ", ["ЗАМКІ -- Беларусь -- гісторыя"]]]
    [beside] = demo.heading("BY-DEMO-ar67").classed("beside")
    assert outline(beside.find("ul")) == ["МАСТАЦТВА", ["АРХІТЭКТУРА", deeper, "ЖЫВАПІС"]]
    assert not demo.heading("BY-DEMO-ar43").classed("beside")


def test_the_tree_shows_the_nearest_of_many_siblings(hard):
    every = [one for page in hard.pages("/doc/wide.html?view=narrower") for one in page.all("li/a")]
    page = hard.open("/doc/" + every[150].get("href").rpartition("/")[2])
    near = [one.text for one in every[146:155]]
    assert outline(page.classed("beside")[0].find("ul")) == ["шырокі", ["…", *near, "Show all 300"]]


@pytest.mark.parametrize(
    ("number", "title", "onward"),
    [
        (83, "This is a reference, not a heading to use", "Віцебская губерня"),
        (87, "This is an explanation, not a heading to use", "Search for similar headings"),
        (89, "This heading has been deleted", "АБАРОНЧЫЯ ЗБУДАВАННІ"),
    ],
)
def test_what_is_not_a_heading_to_use_says_so_and_leads_on(demo, number, title, onward):
    page = demo.heading(f"BY-DEMO-ar{number}")
    [notice] = page.classed("notice")
    assert (text(notice[0]), text(notice.find(".//a"))) == (title, onward)
    assert "mainEntity" not in page.structured


def test_a_provisional_heading_says_so(demo):
    assert text(demo.heading("BY-DEMO-ar39").classed("notice")[0][0]).endswith("provisional")


def test_a_cited_heading_names_who_cites_it_and_outlives_them(tmp_path):
    citing = record("a", "250 ##$aЛІПЫ", "550 ##$3absent$5g$aДРЭВЫ")
    site = publish(tmp_path, citing)
    assert site.heading("a").facts["Broader"] == ["ДРЭВЫ only cited"]
    page = site.heading("absent")
    assert page.texts("h1") == ["ДРЭВЫ"]
    assert page.facts["Narrower"] == ["ЛІПЫ"]
    assert "MARCXML" not in page.texts("a")

    site = publish(tmp_path, record("b", "280 ##$aБАЙКІ"), force=True)
    assert site.heading("absent").texts("h2") == ["This is no longer in use"]
    gone = site.heading("a")
    assert "No heading in use replaces it" in text(gone.classed("notice")[0])
    assert site.client.get(gone.link("MARCXML")).status_code == 200
    assert site.open("/doc/scheme/topics.html").texts("h1") == ["Topics"]


def test_a_loop_of_names_shows_both_links_and_no_order(tmp_path):
    one = record("a", "210 02$aАльфа", "510 02$3b$5a$aБэта", "510 02$3b$5b$aБэта")
    facts = publish(tmp_path, one + record("b", "210 02$aБэта")).heading("a").facts
    assert (facts["Earlier names"], facts["Later names"]) == (["Бэта"], ["Бэта"])
    assert "Succession of names" not in facts


def test_schema_org_describes_the_term_and_the_thing(demo):
    data, uri = demo.heading("BY-DEMO-ar43").structured, f"{BASE}auth/BY-DEMO-ar43"
    name = "Купала, Янка (паэт; 1882—1942)"
    assert data["url"] == f"{BASE}doc/BY-DEMO-ar43.html"
    assert data["mainEntity"] == {
        "@type": "DefinedTerm",
        "@id": uri,
        "name": name,
        "alternateName": ["Луцэвіч, Іван Дамінікавіч", "Янка Купала"],
        "termCode": "BY-DEMO-ar43",
        "inDefinedTermSet": [f"{BASE}scheme/persons"],
    }
    assert data["about"] == {
        "@type": "Person",
        "@id": f"{uri}#entity",
        "name": name,
        "birthDate": "1882",
        "deathDate": "1942",
    }


def work(identifier, title, year, *fields):
    start = f"LDR 00000nam0#2200000###450#\n001 {identifier}\n200 1#$a{title}\n210 ##$d{year}"
    return "\n".join([start, *fields]) + "\n\n"


def test_works_are_listed_across_a_pair_of_headings(tmp_path):
    site = publish(
        tmp_path,
        record("be", "200 #1$aКолас$gЯкуб", "500 #1$3ru$5w$aКолас")
        + record("ru", "200 #1$aКолас$gЯкуб", language="rus")
        + work("w1", "Новая зямля", 1923, "700 #1$3be$aКолас", "702 #1$3ru$aКолас")
        + work("w2", "На росстанях", 1955, "700 #1$3ru$aКолас")
        + work("w3", "Жыццё паэта", 1982, "600 #1$3be$aКолас"),
        catalogue_url="https://opac.library.example/{id}",
    )
    for identifier in ("be", "ru"):
        page = site.heading(identifier)
        assert page.facts["Works by"] == ["На росстанях 1955", "Новая зямля 1923"]
        assert page.facts["Works about"] == ["Жыццё паэта 1982"]
    book = site.open(page.link("На росстанях"))
    assert (book.facts["Authors"], book.facts["Year"]) == (["Колас, Якуб"], ["1955"])
    assert book.link("Open in the library’s catalogue") == "https://opac.library.example/w2"


def test_the_preview_may_be_framed_and_other_pages_may_not(demo):
    preview = demo.open("/reconcile/preview?id=BY-DEMO-ar67")
    assert preview.texts("h1") == ["ЗАМКІ"]
    assert "архітэктура" in preview.texts("p")
    assert "frame-ancestors" not in preview.response.headers["Content-Security-Policy"]
    assert "frame-ancestors 'self'" in demo.open("/").response.headers["Content-Security-Policy"]


def test_a_property_that_the_registry_lacks_is_shown_under_its_own_name(demo, monkeypatch):
    own_text = Document.without_links
    more = ' schema:award "Прэмія <1>"@be ; <http://example.org/kin> <{}auth/BY-DEMO-ar7> .\n'
    monkeypatch.setattr(
        Document, "without_links", lambda one: own_text(one) + one.subject + more.format(BASE)
    )
    page = demo.heading("BY-DEMO-ar67")
    assert page.facts["schema:award"] == ["Прэмія <1>"]
    assert page.facts["http://example.org/kin"] == ["Мінск, горад"]
    assert page.link("Мінск, горад") == "/doc/BY-DEMO-ar7.html"


def test_a_new_row_of_the_registry_needs_no_template(demo, monkeypatch):
    row = PROPERTIES["identifier"]._replace(label=Message("", "Number"), section=Section.FACTS)
    monkeypatch.setitem(PROPERTIES, "identifier", row)
    assert demo.heading("BY-DEMO-ar67").facts["Number"] == ["BY-DEMO-ar67"]

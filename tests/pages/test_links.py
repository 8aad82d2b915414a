"""What a page says of persons, of links, and of addresses on other sites."""

import pytest

from tests.pages.visiting import BASE, publish, record, text

MAPPINGS = f"""\
#mapping_set_title: Links to Wikidata
#mapping_set_id: https://library.example/sets/1
#curie_map:
#  wd: http://www.wikidata.org/entity/
#  own: {BASE}auth/
subject_id\tpredicate_id\tobject_id\tobject_label\tmapping_justification
own:forest\tskos:closeMatch\twd:Q4421\tforest\tsemapv:ManualMappingCuration
"""
MARC_21 = """\
LDR 00000nz##a2200000n##4500
001 n1
008 860211n|#azannaabn##########|a#aaa######
040 ##$aDLC$beng
100 1#$aTwain, Mark,$d1835-1910

"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("links")
    (folder / "links.sssom.tsv").write_text(MAPPINGS, "utf-8")
    records = [
        record(
            "poet",
            "120 ##$aba",
            "200 #1$aПясняр$gЯнка$fкаля 1882—1942",
            "340 ##$aЖыў у Мінску$cпаэт",
            "400 #1$0Да 1905 г.:$5f$aЛясны$gІван",
            "500 #1$3wife$5xxxe$0Жонка з 1916 г.:$aПясняр$gУладзіслава",
            "510 02$3union$5xxxk$aСаюз",
            "550 ##$3forest$0Пісаў пра:$aЛЯСЫ",
            "810 ##$aЭнцыклапедыя",
            "856 4#$uhttps://writers.example/poet",
            "856 4#$uhttp://www.writers.example/poet/",
        ),
        record("wife", "200 #1$aПясняр$gУладзіслава"),
        record("union", "210 02$aСаюз"),
        record("poem", "230 ##$aКурган", "500 #1$3poet$5xxxxa$aПясняр$gЯнка"),
        record("forest", "033 ##$ahttps://viaf.org/viaf/123", "250 ##$aЛЯСЫ"),
    ]
    return publish(folder, "".join(records), mappings=(str(folder / "links.sssom.tsv"),))


def test_a_person_shows_dates_names_and_occupation(site):
    facts = site.heading("poet").facts
    assert (facts["Year of death"], facts["Gender"]) == (["1942"], ["Male"])
    assert facts["Date of birth"] == ["about 1882"]
    assert [*facts].index("Date of birth") < [*facts].index("Year of death")
    assert (facts["Family name"], facts["Given name"]) == (["Пясняр"], ["Янка"])
    assert facts["Occupation"] == ["паэт"]
    assert facts["Variants"] == ["Лясны, Іван real name Да 1905 г."]


def test_each_link_is_listed_once_under_its_kind_with_its_own_words(site):
    facts = site.heading("poet").facts
    assert facts["Spouse"] == ["Пясняр, Уладзіслава Жонка з 1916 г."]
    assert facts["Member of"] == ["Саюз"]
    assert facts["Related"] == ["ЛЯСЫ Пісаў пра"]
    assert facts["Author of"] == ["Курган"]
    assert site.heading("union").facts["Members"][0].startswith("Пясняр, Янка")
    assert "Classification" not in site.heading("poem").facts


def test_the_russian_page_has_the_manuals_terms(site, demo):
    assert "Примечание о деятельности" in site.heading("poet", "?ui=ru").facts
    options = demo.open("/search?ui=ru").texts("option")
    assert {"Временная организация", "Родовое имя"} <= {*options}
    assert "предыдущее название" in demo.heading("BY-DEMO-ar27", "?ui=ru").texts("small")


def test_no_address_is_printed_twice(site):
    page = site.heading("poet")
    assert text(page.classed("facts")[0]).count("writers.example") == 1
    assert page.link("https://writers.example/poet") == "https://writers.example/poet"


def test_a_mapping_shows_its_kind_and_its_source(site):
    page = site.heading("forest")
    assert page.facts["Elsewhere"] == ["VIAF 123"]
    assert page.facts["Close matches elsewhere"] == [
        "forest Wikidata Q4421 Source: Links to Wikidata"
    ]
    assert page.link("Links to Wikidata") == "https://library.example/sets/1"


def test_every_download_is_listed_and_served_as_what_it_is(site):
    page = site.open("/dumps/")
    dumps = site.client.get("/dumps/", headers={"Accept": "application/json"}).json["dumps"]
    assert any(dump["name"].startswith("beacon-") for dump in dumps)
    for dump in dumps:
        with site.client.get(page.link(dump["name"])) as answer:
            is_gzip = answer.data.startswith(b"\x1f\x8b")
            assert answer.mimetype == ("application/gzip" if is_gzip else "text/plain")


def test_a_marc_21_record_is_shown_and_served_as_marc_21(tmp_path):
    site = publish(tmp_path, MARC_21)
    page = site.heading("n1")
    assert page.texts("summary") == ["MARC 21 record"]
    assert "008860211n|#azannaabn##########|a#aaa######" in page.texts("tr")
    assert page.facts["Field 700"] == [f"700 1#$aTwain, Mark,$d1835-1910$0{BASE}auth/n1"]
    served = site.client.get(page.link("MARCXML")).text
    assert "nz  a22" in served
    assert 'tag="100"' in served
    site = publish(
        tmp_path, MARC_21.replace("001 n1", "001 n2").replace("Twain", "Other"), force=True
    )
    assert "dz  a22" in site.client.get("/doc/n1.marcxml").text

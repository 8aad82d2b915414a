"""What holds for every page, and the pages that belong to no resource."""

import re
from urllib.parse import urldefrag, urljoin
from xml.etree import ElementTree

import pytest

from belmarc_ld.server import dataset
from tests.needs import shared
from tests.pages.visiting import BASE, Page, publish, record

PREFIX = "/authorities/"


def crawl(site):
    """Every page that links lead to under the base's path. Fails on a link that is broken."""
    waiting, seen = [PREFIX], {PREFIX}
    while waiting:
        address = waiting.pop()
        answer = site.client.get(address, headers={"Accept": "text/html, */*;q=0.1"})
        assert answer.status_code == 200, address
        if answer.mimetype != "text/html":
            answer.close()
            continue
        page = Page(address, answer)
        for element in page.root.iter():
            link = element.get("href") or element.get("src") or element.get("action") or ""
            if re.match("https?://", link):
                assert element.tag == "a" or element.get("rel") == "canonical", link
                assert not link.startswith(BASE) or element.tag == "link", link
            elif link and not re.search(r"ui=|\.(rdf|nt|jsonld)$", link):
                target = urldefrag(urljoin(address, link)).url
                assert target.startswith(PREFIX), (address, link)
                waiting += {target} - seen
                seen.add(target)
        yield page


def assert_inert(page):
    assert "default-src 'none'" in page.response.headers["Content-Security-Policy"]
    assert "unsafe" not in page.response.headers["Content-Security-Policy"]
    assert len(page.all("h1")) == 1
    assert page.structured["@context"] == "https://schema.org"
    for element in page.root.iter():
        assert element.tag not in ("style", "marquee")
        assert not [name for name in element.attrib if name == "style" or name.startswith("on")]
        if element.tag == "script":
            assert element.get("src") or element.get("type") == "application/ld+json"


def test_every_heading_of_the_demo_is_reached_under_a_prefix(demo):
    reached = set()
    for page in crawl(demo):
        assert_inert(page)
        reached.update(re.findall(r"doc/BY-DEMO-ar(\d+)\.html", page.address))
    assert reached == set(map(str, range(1, 91)))


@pytest.mark.parametrize("name", ["subjects", "organisations"])
def test_the_manuals_records_have_whole_pages(tmp_path, name):
    site = publish(tmp_path, shared(f"data/belmarc/{name}.txt"))
    assert len([assert_inert(page) for page in crawl(site)]) > 50


def test_markup_in_a_record_stays_text_and_staff_fields_stay_out(tmp_path):
    markup = """</script><marquee onstart="x">'&amp{{7*7}}%(count)s"""
    fields = [f"{tag} ##$a{markup}{tag}" for tag in ("152", "250", "330", "450", "675", "810")]
    fields[0] = f"152 ##$b{markup}"
    fields += [f"{tag} ##$aSECRET" for tag in ("820", "825", "830", "999")]
    fields += ["856 4#$ujavascript:void(0)$kSECRET$xSECRET", f"550 ##$3{markup}2$5h$a{markup}"]
    site = publish(tmp_path, record(markup, *fields), title=markup, publisher=markup)
    pages = [*crawl(site), site.open("/search", query_string={"q": markup, "type": markup})]
    for page in pages:
        assert_inert(page)
        assert "SECRET" not in page.response.text
        assert not [link for link in page.all("a") if "javascript" in link.get("href")]
    heading = next(
        page
        for page in pages
        if page.texts("h1") == [f"{markup}250"] and "mainEntity" in page.structured
    )
    assert heading.structured["mainEntity"]["alternateName"] == [f"{markup}450"]
    assert heading.facts["Scope"] == [f"{markup}330"]


def test_the_home_page_counts_the_schemes_and_describes_the_dataset(demo):
    page = demo.open("/")
    assert page.items("cards")[:2] == ["Topics (DVNLB) 20 headings", "Places 18 headings"]
    assert page.link("GRNTI Browse by class") == "/doc/class/rugasnti.html"
    dataset = page.structured["mainEntity"]
    assert dataset["distribution"][0]["contentUrl"] == f"{BASE}dumps/all.ttl.gz"
    assert "license" not in dataset


def test_an_unchanged_page_is_not_sent_again_and_an_asset_not_asked_for(demo):
    page = demo.heading("BY-DEMO-ar1")
    known = {"If-None-Match": page.response.headers["ETag"]}
    assert demo.client.get(page.address, headers=known).status_code == 304
    assert demo.client.get(page.address + "?ui=be", headers=known).status_code == 200
    with demo.client.get(page.target(page.all("link[@rel='stylesheet']")[0])) as styles:
        assert (styles.mimetype, styles.cache_control.immutable) == ("text/css", True)


def test_search_pages_through_its_hits_and_keeps_the_filters(demo):
    whole = demo.open("/search?q=замкі&lang=be")
    assert whole.texts("option[@selected]") == ["Belarusian (3)"]
    assert sorted(whole.texts("li/p[@lang='be']")) == ["архітэктура", "тэхніка"]
    pages = demo.pages("/search?q=замкі&lang=be&limit=2")
    assert len(pages) == 2
    assert [hit for page in pages for hit in page.items("hits")] == whole.items("hits")


def test_parallel_records_are_one_hit_with_the_readers_language_first(demo):
    for ui, names in (("be", ["ЖЫВАПІС", "ЖИВОПИСЬ"]), ("ru", ["ЖИВОПИСЬ", "ЖЫВАПІС"])):
        first = demo.open(f"/search?q=живопись&ui={ui}").classed("hits")[0][0]
        assert [link.text for link in first.iter("a")] == names
        assert not first.findall(".//q")


def test_each_choice_of_a_filter_counts_the_hits_that_it_gives(demo):
    page = demo.open("/search?q=мінск")
    for select in page.all("select"):
        assert len(select) > 1
        for option in select[1:]:
            chosen = demo.open(f"/search?q=мінск&{select.get('name')}={option.get('value')}")
            assert option.text.endswith(f"({len(chosen.classed('hit'))})")


def test_a_query_in_the_wrong_layout_says_how_it_was_read(demo):
    assert demo.open("/search?q=;bdjgbcm").texts("q") == ["живопись"]


def test_a_near_miss_and_a_shared_name_offer_headings(demo):
    missed = demo.open("/search?q=жывапіц")
    assert missed.texts("h2") == ["Nothing was found"]
    assert "ЖЫВАПІС" in missed.texts("p[@class='hit']")
    choices = demo.open("/label/замкі", 300)
    assert sorted(choices.texts("li/p[@lang='be']")) == ["архітэктура", "тэхніка"]


@pytest.mark.parametrize("address", ["/auth/Жывапіс", "/doc/by-demo-ar59.html", "/a/b/c/жывапіс/"])
def test_a_wrong_address_offers_the_heading_that_was_meant(demo, address):
    page = demo.open(address, 404)
    assert page.link("ЖЫВАПІС") == "/doc/BY-DEMO-ar59.html"
    assert page.all("meta[@name='robots']")[0].get("content") == "noindex"


@pytest.mark.parametrize("address", ["nowhere", "no/such/place/", "auth/nobody"])
def test_a_wrong_address_under_a_prefix_links_back_under_it(demo, address):
    assert demo.open(PREFIX + address, 404).link("Browse the schemes") == PREFIX


@pytest.mark.parametrize(("address", "status"), [("/", 200), ("/search", 200), ("/sparql", 400)])
def test_raw_bytes_in_the_parameters_do_not_break_a_page(demo, address, status):
    assert demo.open(address, status, environ_overrides={"QUERY_STRING": "query=\xff"}).all("h1")


def test_another_error_gives_its_reason(demo):
    page = demo.open("/search?q=a&offset=x&ui=be", 400)
    assert page.texts("h1") == ["Запыт не ўдалося разабраць"]
    assert not page.texts("p[@lang='en']")
    assert "offset" in " ".join(demo.open("/search?q=a&offset=x&ui=en", 400).texts("p"))


def test_the_sitemap_lists_each_record_in_use_once(demo, monkeypatch):
    def locations(address):
        tree = ElementTree.fromstring(demo.client.get(address).data)
        return [one.text for one in tree.iter("{http://www.sitemaps.org/schemas/sitemap/0.9}loc")]

    monkeypatch.setattr(dataset, "SITEMAP_PAGE_SIZE", 40)
    robots = demo.client.get(f"{BASE}robots.txt").text
    assert "Disallow: /authorities/sparql\n" in robots
    pages = locations(re.search(r"Sitemap: (\S+)", robots)[1])
    listed = [address for page in pages for address in locations(page)]
    assert len(pages) == 3
    assert {BASE, f"{BASE}doc/scheme/places.html"} < set(listed)
    assert sorted(one for one in listed if "BY-DEMO" in one) == sorted(
        f"{BASE}doc/BY-DEMO-ar{n}.html" for n in range(1, 89)
    )
    assert demo.client.get("/sitemap.xml?page=4").status_code == 404

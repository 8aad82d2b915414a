"""What a reader does on a phone, in a Chromium whose back/forward cache is on."""

import re
from functools import partial

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.examples import built, record, topic
from tests.needs import program
from tests.running import serving

expect.set_options(timeout=30_000)


def body(name, *links):
    fields = (f"510 02$3{other}$5{code}$aЗавод {other}" for code, other in map(str.split, links))
    return record(name, f"210 02$aЗавод {name}", *fields)


RECORDS = (
    record("minsk", "215 ##$aМинск", language="rus"),
    record("castle", "250 ##$aЗАМКИ", language="rus"),
    *(record(f"l{n}", f"210 02$aМинская библиотека № {n}", language="rus") for n in range(25)),
    topic("top", "ПРЫРОДА", "g absent"),
    topic("wood", "ЛЯСЫ", "g top"),
    topic("oak", "ДУБРОВЫ", "g wood"),
    record("first", "250 ##$aПУШЧЫ", "835 ##$aГл.$bМАСІВЫ", kind="dx"),
    record("second", "250 ##$aМАСІВЫ", "835 ##$aГл.$bЛЯСЫ$9wood", kind="dx"),
    record("lost", "250 ##$aГАІ", "835 ##$aГл.$bНЯМА ТАКОГА", kind="dx"),
    record("see", "250 ##$aзараснікі", "310 1#$aГл.$bМАСІВЫ", kind="ny"),
    record("heir", "250 ##$aБАЛОТЫ", "035 ##$aformer"),
    body("A", "b B", "a B", "b C"),
    body("B", "a A", "b A"),
    body("C", "a A", "b D"),
    body("D", "a C"),
    topic("formula", "=1+1"),
)


@pytest.fixture(scope="module")
def new_context(tmp_path_factory):
    site = tmp_path_factory.mktemp("readers")
    built(site, *RECORDS)
    with sync_playwright() as playwright, serving("--site", site, "--server-workers", 1) as server:
        browser = playwright.chromium.launch(
            executable_path=program("chromium", "chromium"),
            ignore_default_args=["--disable-back-forward-cache"],
        )
        size = {"width": 360, "height": 700}
        yield partial(browser.new_context, base_url=server.url, locale="en", viewport=size)


@pytest.fixture
def page(new_context):
    """Closes the whole context: on a busy machine, closing one page of it may never return."""
    with new_context() as context:
        yield context.new_page()


def go_back(page):
    """A page from the cache has no load event, which Playwright's own method waits for."""
    left = page.url
    page.evaluate("history.back()")
    expect(page).not_to_have_url(left)


def run_query(page, text):
    page.locator("textarea").fill(text)
    with page.expect_navigation():
        page.locator("#query-form button").click()


def test_search(page):
    for query, first in (
        ("Минска", "Минск"),
        ("v Minske", "Минск"),
        ("zamok", "ЗАМКИ"),
        ("lost", "ГАІ deleted"),
        ("absent", "absent only cited"),
    ):
        page.goto(f"search?q={query}")
        expect(page.locator(".hit").first).to_have_text(first)
    page.goto("search?q=минск&offset=900")
    expect(page.locator(".hit")).to_have_count(6)

    page.goto("search?q=минск")
    page.get_by_label("Type").select_option("Geographic")
    page.get_by_role("button", name="Show").click()
    expect(page.locator(".hit")).to_have_count(1)
    go_back(page)
    expect(page.locator(".hit")).to_have_count(20)
    expect(page.get_by_label("Type")).to_have_value("")

    page.goto("")
    page.get_by_role("combobox").fill("зараснікі")
    expect(page.get_by_role("option")).to_contain_text(["reference", "ЛЯСЫ"])


def test_a_headings_page(page):
    for name, text in (("first", "ЛЯСЫ"), ("lost", "НЯМА ТАКОГА"), ("see", "ЛЯСЫ")):
        page.goto(f"auth/{name}")
        expect(page.locator(".notice li")).to_contain_text([text])
        expect(page.locator(".notice li a")).to_have_count(int(name != "lost"))
    for name in "ABCD":
        page.goto(f"auth/{name}")
        expect(page.locator(".succession li")).to_have_text([f"Завод {one}" for one in "ABACD"])
    page.goto("auth/absent")
    expect(page.locator("#narrower")).to_contain_text("ПРЫРОДА")
    page.goto("auth/former")
    expect(page.locator("main")).to_contain_text("merged into this one: former")
    for address in ("label/нет?ui=ru", "dumps/000009/all.nt.gz?ui=ru"):
        page.goto(address)
        assert not re.search("[a-z]{3} [a-z]{3}", page.locator("main").inner_text())
        expect(page.locator("main .chips a").first).to_be_visible()


def test_the_tree_stays_open_through_a_change_of_language_and_back(page):
    page.goto("doc/scheme/topics.html?view=tree&lang=be")
    for name in ("ПРЫРОДА", "ЛЯСЫ"):
        page.get_by_role("button", name=f"Narrower than {name}").click()
    leaf = page.get_by_role("link", name="ДУБРОВЫ")
    expect(leaf).to_be_visible()
    page.get_by_role("link", name="Русский", exact=True).first.click()
    expect(page.locator("html")).to_have_attribute("lang", "ru")
    leaf.click()
    expect(page.locator("h1")).to_have_text("ДУБРОВЫ")
    go_back(page)
    expect(page).to_have_url(re.compile("view=tree"))
    expect(leaf).to_be_visible()


def test_the_sparql_page(page):
    page.goto("sparql")
    first = "SELECT (6 * 7 AS ?n) {}"
    run_query(page, first)
    run_query(page, "SELECT (1 AS ?n) {}")
    go_back(page)
    expect(page.get_by_role("cell")).to_contain_text("42")
    expect(page.locator("textarea")).to_have_value(first)

    run_query(page, f'# {"я" * 1439}\nSELECT * {{ VALUES ?v {{ "=1+1" "ЛЯСЫ" }} }}')
    expect(page.locator("#query-form")).to_contain_text("cannot be bookmarked")
    for name, file in (("JSON", "result.srj"), ("TSV", "result.tsv"), ("CSV", "result.csv")):
        with page.expect_download() as download:
            page.get_by_role("button", name=name, exact=True).click()
        assert download.value.suggested_filename == file
    table = download.value.path().read_bytes().decode()
    assert (table[0], "'=1+1" in table) == ("\ufeff", True)

    page.goto("sparql?ui=ru")
    for query, word in (
        ("SELEC * WHERE {}", "SELEC"),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", "?s"),
        ("SELECT * { ?a ?b ?c\n ?d ?e ?f }", "?d"),
    ):
        run_query(page, query)
        said = page.get_by_role("alert").inner_text()
        assert word in said
        assert not re.search("[a-z]{3}", said)
        expect(page.locator("textarea")).to_be_focused()
        rest = page.locator("textarea").evaluate("one => one.value.slice(one.selectionStart)")
        assert rest.startswith(word)

    page.locator("textarea").fill("ASK {}")
    working = page.evaluate(
        """() => { document.querySelector("#query-form").requestSubmit();
                   return document.querySelector("#working").textContent }"""
    )
    assert working == "Запрос выполняется…"

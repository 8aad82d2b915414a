"""Long lists, cycles and tangles: nothing is lost, and a page reads only the headings it shows."""

import pytest

from belmarc_ld.mapping.text.collation import sort_key
from belmarc_ld.server import context
from benchmarks.synthetic.words import Lexicon
from tests.pages.visiting import text

WORDS = sorted((Lexicon(seed=7).stem(n, 0) for n in range(300)), key=lambda w: sort_key(w, "be"))


def test_the_pages_of_narrower_headings_hold_each_once_in_order(hard):
    page = hard.heading("wide")
    assert page.facts["Narrower 300"] == WORDS[:20]
    pages = hard.pages(page.link("Show all 300"))
    assert [word for one in pages for word in one.items("index")] == WORDS
    assert len(pages) == 3


def test_the_pages_of_works_hold_those_of_both_parallels_newest_first(hard):
    pages = hard.pages(hard.heading("famous-too").link("Show all 300"))
    works = [item.split() for one in pages for item in one.items("index")]
    assert sorted(title.lower() for title, _ in works) == sorted(WORDS)
    assert [year for _, year in works] == sorted((year for _, year in works), reverse=True)


@pytest.mark.parametrize(
    ("number", "first"), [("9" * 30, 200), ("0", 0), ("-4", 0), ("x", 0), ("", 0), ("2", 100)]
)
def test_any_page_number_gives_the_nearest_page(hard, number, first):
    assert hard.heading("wide", f"?view=narrower&page={number}").items("index")[0] == WORDS[first]


def test_a_cycle_is_shown_once_round(hard):
    assert hard.heading("cycle0").items("trail") == ["цыкл 0 cycle", "цыкл 2", "цыкл 1"]


def test_a_long_chain_shows_its_nearest_part(hard):
    assert hard.heading("chain0").items("trail") == ["…", *(f"звяно {n}" for n in range(12, 0, -1))]
    names = hard.heading("name30").items("succession")
    assert names == ["…", *(f"назва {n}" for n in range(24, 37)), "…"]


def test_countless_paths_are_cut_short_and_the_page_says_so(hard):
    page = hard.heading("layer0-0")
    assert len({text(trail) for trail in page.classed("trail")}) == 5
    assert "There are more paths than these." in page.texts("p")
    assert len(page.facts["Broader 8"]) == 8


def steps(site, address):
    """Of SQLite's virtual machine: a measure of work that no other process can disturb."""
    taken = []
    with site.app.test_request_context():
        context.release().database().set_progress_handler(lambda: taken.append(1), 10)
    site.open(address)
    return len(taken)


def test_five_times_the_data_costs_only_a_walk_along_an_index(hard, hard_site):
    larger = hard_site(1500)
    for address in ("/doc/chain0.html", "/doc/name30.html"):
        assert 0 < steps(larger, address) <= 1.25 * steps(hard, address), address
    for address in (
        "/doc/wide.html",
        "/doc/wide.html?view=narrower&page=99",
        "/doc/narrow0.html",
        "/doc/famous.html",
        "/doc/famous.html?view=works-about&page=99",
        "/doc/scheme/HARD.html?from=пласт",
        "/doc/scheme/HARD.html?view=tree&under=wide",
        "/doc/class/rugasnti/99.html?page=99",
    ):
        # An entry of an index takes about 12 steps to pass, and a heading over 50 to read.
        assert 10 * (steps(larger, address) - steps(hard, address)) <= 50 * 1200, address

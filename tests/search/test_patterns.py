import re
import sys
import tarfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from belmarc_ld.publish.opening import open_site
from belmarc_ld.search import patterns, searching
from belmarc_ld.search.patterns import LabelQuery, PatternTooBroadError, find_labels, label_matches
from belmarc_ld.search.reader import Filters
from belmarc_ld.server.context import EXTENSION
from tests.needs import ROOT


def release_of(client):
    return client.application.extensions[EXTENSION].site.current()


@pytest.fixture(scope="module")
def release(demo):
    return release_of(demo)


def matches(release, pattern, **filters):
    return list(find_labels(release, LabelQuery(pattern, **filters)))


def labels(release, pattern, **filters):
    return [match.label for match in matches(release, pattern, **filters)]


def id_of(release, match):
    return release.index().heading(match.row_id).id


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("паэзія", ["ПАЭЗІЯ"]),
        ("паэ", []),
        ("ПАЭ*", ["ПАЭМЫ", "ПАЭЗІЯ"]),
        ("*незы", ["ПАЛАНЕЗЫ", "ПОЛОНЕЗЫ"]),
        ("п*мы", ["ПАЭМЫ", "ПОЭМЫ"]),
        ("*ŁŁ*", ["Radziwiłłowie"]),
        ("*ż*", ["Nieśwież"]),
        ("Mińsk", ["Mińsk"]),
        ("Кенігс*", []),  # only case is ignored
        ("Віцебшчына*", ["Віцебшчына", "Віцебшчына"]),  # variants, but not the reference record
        ("фартыфік*", []),  # deleted
        ('*"[?%_*', []),
        ("", []),
    ],
)
def test_patterns(release, pattern, expected):
    assert labels(release, pattern) == expected


def test_a_match_and_the_filters(release):
    [match] = matches(release, "minsk", language="en")
    found = id_of(release, match), match.label, match.role, match.language
    assert found == ("BY-DEMO-ar7", "Minsk", "alt", "en")
    assert labels(release, "minsk", language="be") == []
    assert labels(release, "*мы", schemes=["BYGNR", "x"], language="ru") == ["ПОЭМЫ"]
    assert labels(release, "*мы", schemes=["x"]) == []
    assert labels(release, "*аз", mads_classes=["Name"]) == ["БелАЗ", "БелАЗ"]
    assert [m.role for m in matches(release, "архітэктурнае*")] == ["hidden"]


def test_pages_fit_together(demo, release):
    def page(offset, size):
        return demo.get(f"/rest/v1/search?query=*ск*&offset={offset}&maxhits={size}").json[
            "results"
        ]

    assert [match for at in range(0, 200, 7) for match in page(at, 7)] == page(0, 1000)
    every = matches(release, "*ск*")
    once = [id_of(release, match) for match in matches(release, "*ск*", unique=True)]
    assert once == list(dict.fromkeys(id_of(release, match) for match in every))
    assert len(once) < len(every)


@settings(max_examples=60, derandomize=True)
@given(st.lists(st.sampled_from(["*", "*", "а", "ск", "Мін", "і", "s", ", ", "я"]), max_size=5))
def test_the_index_finds_what_reading_every_label_finds(release, parts):
    pattern, index = "".join(parts).strip(), release.index()
    fits = re.compile(re.escape(pattern).replace(r"\*", ".*"), re.IGNORECASE).fullmatch
    every = [
        x.label for h in index.select("heading h") if h.is_in_use for x in index.labels(h.row_id)
    ]
    expected = {label for label in every if fits(label)}
    assert expected == {label for label in every if label_matches(pattern, label)}
    assert set(labels(release, pattern)) == expected


def test_a_pattern_that_the_index_cannot_narrow_is_refused(release, monkeypatch):
    monkeypatch.setattr(patterns, "_MOST_REJECTED", 10)
    with pytest.raises(PatternTooBroadError):
        matches(release, "*а" * 20 + "*")


def test_a_merged_heading_leads_to_its_successor_in_release_format(release):
    for query in ("фартыфікацыйныя збудаванні", "BY-DEMO-ar89"):
        assert searching.search(release, query).hits[0].heading.id == "BY-DEMO-ar65"


def test_a_site_that_format_1_wrote_is_searched_rightly(tmp_path):
    with tarfile.open(ROOT / "tests/publish/sites/format-1.tar.gz") as tar:
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        tar.extractall(tmp_path)
    old = open_site(tmp_path / "site").current()
    assert "les" in [
        hit.heading.id for hit in searching.search(old, "лесами", Filters(language="ru")).hits
    ]
    assert "les" in [id_of(old, match) for match in matches(old, "*ес*", language="ru")]
    assert groups(old, "ktc", "ru").hits[0].heading.id == "les"


def test_scores(release):
    found = searching.score_headings(release, "замкі", sys.maxsize)
    assert [one.path for one in found] == [
        h.heading.path for h in searching.search(release, "замкі").hits
    ]
    assert [one.score for one in found] == [1, 1, 0.85]
    assert len(searching.score_headings(release, "замкі", 2)) == 2
    assert searching.score_headings(release, "дойлідства", 5, role="pref") == []
    [variant] = searching.score_headings(release, "дойлід", 5, role="alt")
    assert variant.label == ("alt", "дойлідства", "be")


def groups(release, query, language, **filters):
    return searching.search_groups(release, query, Filters(**filters), language, 0, 20)


def test_parallel_records_are_one_hit_led_by_the_readers_language(release):
    for language, expected in (("be", ["ar51", "ar52"]), ("ru", ["ar52", "ar51"])):
        results = groups(release, "БелАЗ", language)
        [hit] = results.hits
        assert results.total == 1
        assert [one.id[8:] for one in (hit.heading, *hit.parallels)] == expected
    [hit] = groups(release, "зодчество", "be").hits
    assert (hit.heading.label, hit.matched) == ("АРХІТЭКТУРА", "зодчество")
    only_russian = Filters(language="ru")
    assert searching.search_groups(release, "БелАЗ", only_russian, "be", 0, 5).hits[
        0
    ].heading.id == ("BY-DEMO-ar52")


def test_each_filter_is_counted_with_the_others_kept(release):
    counts = groups(release, "Колас", "be", types=("NameTitle",)).counts
    assert counts["type"] == {"PersonalName": 1, "NameTitle": 1, "CorporateName": 1}
    assert counts["lang"] == {"be": 1, "ru": 1}
    assert list(counts["scheme"].values()) == [1]


def test_counts_say_when_they_stop(odd):
    results = groups(release_of(odd), "слабада", "be")
    assert (results.total, results.capped, results.counts_capped) == (1000, True, True)
    assert groups(release_of(odd), "Otlhby", "be").retyped == "Щедрин"

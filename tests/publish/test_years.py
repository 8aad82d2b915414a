"""A short run of the benchmark's years of nights, with each kind of accident."""

from benchmarks.years import ACCIDENTS, Library


def test_no_uri_changes_hands_and_no_erased_word_comes_back(tmp_path):
    library = Library(tmp_path, 1)
    for name in ["ordinary", "erase", *ACCIDENTS, "old_file", "ordinary"]:
        library.step(name)
    assert len(library.erased) == 2

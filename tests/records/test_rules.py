import re
from string import Formatter

from belmarc_ld.shapes.rules.registry import all_rules
from tests.needs import ROOT

RULES = [rule for rule in all_rules().values() if rule.group == "reading"]


def test_the_three_languages_quote_the_same_details():
    for rule in RULES:
        quoted = {
            frozenset(
                name.removesuffix(f"_{language}") for _, name, *_ in Formatter().parse(text) if name
            )
            for language, text in rule.text.translations().items()
        }
        assert len(quoted) == 1, rule.code


def test_the_manual_names_only_rules_that_exist():
    manual = (ROOT / "docs" / "reading.md").read_text("utf-8")
    named = set(re.findall(r"`([a-z][a-z0-9]+(?:-[a-z]+)+)`", manual)) - {"yaz-marcdump"}
    assert named
    assert named <= {rule.code for rule in RULES}


def test_a_place_is_worded_in_each_language():
    rule = all_rules()["record-cut-off"]
    for language, place in (("en", "line 31"), ("be", "радок 31"), ("ru", "строка 31")):
        assert place in rule.message({"place_en": "line 31"}, language)

from string import Formatter

import pytest

from belmarc_ld.errors import SettingsError
from belmarc_ld.settings import LANGUAGES, Settings
from belmarc_ld.shapes.rules.registry import RuleRegistry, all_rules
from tests.needs import ROOT
from tests.rules.listing import listing


def test_every_rule_says_the_same_in_three_languages():
    for rule in all_rules().values():
        quoted = {
            frozenset(
                name.removesuffix(f"_{language}")
                for _, name, *_ in Formatter().parse(rule.text.translate(language))
                if name
            )
            for language in LANGUAGES
        }
        assert len(quoted) == 1, rule.code
        assert len(set(rule.text.translations().values())) == 3, rule.code


def test_every_rule_has_a_short_title_in_three_languages():
    for rule in all_rules().values():
        titles = rule.title.translations()
        assert len({titles["en"], titles["ru"]}) == len({titles["en"], titles["be"]}) == 2, (
            rule.code
        )
        assert all(len(title) < 60 and "{" not in title for title in titles.values()), rule.code


def test_the_docs_list_the_rules_as_they_are():
    page = (ROOT / "docs" / "rules.md").read_text("utf-8")
    assert page == listing(), "run: python -m tests.rules.listing > docs/rules.md"


@pytest.mark.parametrize(
    ("rules", "said"),
    [({"orphans": "off"}, "did you mean orphan"), ({"missing-id": "off"}, "cannot be off")],
)
def test_a_wrong_setting_of_a_rule_is_refused(rules, said):
    with pytest.raises(SettingsError, match=said):
        RuleRegistry(Settings(rules=rules))

"""The two catalogues against the English text in the source."""

import re
from functools import cache

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.pofile import read_po

from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.translations import FOLDER


def stages():
    """The names of the stages that the code tells a `Progress`."""
    sources = (path.read_text("utf-8") for path in FOLDER.parent.rglob("*.py"))
    return {name for text in sources for name in re.findall(r'\.stage\(\s*"(.+?)"', text)}


@cache
def source_messages():
    """Each English text with its context, from the code, the templates and the rules."""
    methods = [("**.py", "python"), ("server/**.html", "jinja2")]
    keywords = {**DEFAULT_KEYWORDS, "lazy_gettext": None, "Message": ((1, "c"), 2)}
    found = extract_from_dir(FOLDER.parent, methods, {"server/**.html": {"silent": "no"}}, keywords)
    in_code = [(context, text) for _, _, text, _, context in found if text != "{where}: "]
    in_code += [("stage", name) for name in stages()]
    in_rules = [text for rule in all_rules().values() for text in (rule.text, rule.title)]
    return [*dict.fromkeys([*in_code, *(tuple(text) for text in in_rules)])]


def catalogue(language):
    with (FOLDER / f"{language}.po").open("rb") as file:
        return [message for message in read_po(file, abort_invalid=True) if message.id]


def placeholders(text):
    return set(re.findall(r"%\S{0,12}?\)s|%|\{\w+\}", re.sub(r"_(be|ru|en)\}", "}", text)))


@pytest.mark.parametrize("language", ["be", "ru"])
def test_every_message_is_translated_and_every_translation_is_used(language):
    assert {(one.context, one.id) for one in catalogue(language)} == set(source_messages())


@pytest.mark.parametrize("language", ["be", "ru"])
def test_a_translation_is_in_its_language_and_quotes_the_same_values(language):
    for message in catalogue(language):
        source = message.id[0] if message.pluralizable else message.id
        forms = message.string if message.pluralizable else [message.string]
        assert len(forms) == (3 if message.pluralizable else 1)
        assert not message.fuzzy
        for form in forms:
            assert re.search("[а-яёіўА-ЯЁІЎ]", form), source
            assert placeholders(form) == placeholders(source)
            unquoted = re.sub("«.*?»", "", form.lower())
            assert not re.search({"be": "[ищъ]", "ru": "[іў]"}[language], unquoted), form

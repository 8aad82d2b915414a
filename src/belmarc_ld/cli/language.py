"""Puts what the terminal says of a run into the language of `--language`."""

import click

from belmarc_ld.translations import SOURCE_LANGUAGE, Message

_KEY = "belmarc_ld.language"

# A `Progress` is told the English name, which programs may rely on.
STAGES = {
    message.text: message
    for message in (
        Message("stage", "Harvesting"),
        Message("stage", "Reading"),
        Message("stage", "Linking"),
        Message("stage", "Checking shapes"),
        Message("stage", "Checking shapes and writing"),
        Message("stage", "Rechecking with pySHACL"),
        Message("stage", "Checking your shapes"),
        Message("stage", "Writing"),
        Message("stage", "Writing dumps"),
        Message("stage", "Indexing"),
        Message("stage", "Checking files"),
        Message("stage", "Publishing"),
        Message("stage", "Erasing"),
        Message("stage", "Reconciling"),
        Message("stage", "Comparing"),
        Message("stage", "Collecting links"),
    )
}


def set_language(language: str) -> None:
    """Chooses the language for the rest of the running command."""
    click.get_current_context().meta[_KEY] = language


def current_language() -> str:
    """Gives the running command's language, or English if it has chosen none."""
    context = click.get_current_context(silent=True)
    return str(context.meta.get(_KEY, SOURCE_LANGUAGE)) if context else SOURCE_LANGUAGE


def stage_name(name: str, language: str) -> str:
    """Translates the name of a stage."""
    return STAGES[name].translate(language) if name in STAGES else name


def number(count: int, language: str) -> str:
    """Groups the digits by commas in English, and by spaces in Belarusian and Russian."""
    return f"{count:,}".replace(",", "," if language == SOURCE_LANGUAGE else "\xa0")
